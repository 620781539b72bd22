"""A webhook receiver on loopback that checks every signature with the standard's own library."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from standardwebhooks import Webhook


class Receiver:
    def __init__(self, host="127.0.0.1", tls=None):
        self.status, self.requests, self.retry_after = 204, [], None
        self.answering = threading.Event()
        self.answering.set()
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body, status = self.rfile.read(int(self.headers["Content-Length"])), receiver.status
                receiver.requests.append((status, dict(self.headers), body))
                receiver.answering.wait()
                self.send_response(status)
                self.send_header("Location", receiver.url + "/elsewhere")
                if receiver.retry_after:
                    self.send_header("Retry-After", receiver.retry_after)
                self.end_headers()

            def log_message(self, *arguments):
                pass

        self.server = ThreadingHTTPServer((host, 0), Handler)
        self.server.handle_error = lambda *arguments: None
        if tls:
            self.server.socket = tls.wrap_socket(self.server.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://{host}:{self.server.server_port}/hook"
        threading.Thread(target=self.server.serve_forever, args=[0.05]).start()

    def close(self):
        self.answering.set()
        self.server.shutdown()
        self.server.server_close()

    def accepted(self, secret):
        """The verified payloads that were answered with success."""
        return [
            Webhook(secret).verify(body, headers)
            for status, headers, body in list(self.requests)
            if status < 300
        ]
