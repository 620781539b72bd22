"""Stands between the worker and Tryton, to stop the worker at a chosen call."""

import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx


class Forward(BaseHTTPRequestHandler):
    def do_POST(self):
        relay = self.server
        # Either side may be killed at any time. The other then sees a closed connection.
        with suppress(httpx.TransportError, ConnectionError):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            names = ("Authorization", "Content-Type")
            headers = {name: self.headers[name] for name in names if name in self.headers}
            answer = relay.http.post(self.path, content=body, headers=headers)
            if relay.method in body and not relay.withheld.is_set():
                relay.withheld.set()
                relay.closing.wait()
                return
            self.send_response(answer.status_code)
            self.end_headers()
            self.wfile.write(answer.content)

    def log_message(self, *arguments):
        pass


@contextmanager
def withholding(tryton, method):
    """Tryton handles the first call of ``method``, but its answer never arrives."""
    upstream = f"http://127.0.0.1:{tryton.port}"
    with (
        httpx.Client(base_url=upstream, trust_env=False, timeout=60) as http,
        ThreadingHTTPServer(("127.0.0.1", 0), Forward) as relay,
    ):
        relay.http, relay.method = http, method.encode()
        relay.withheld, relay.closing = threading.Event(), threading.Event()
        relay.url = tryton.url().replace(f":{tryton.port}/", f":{relay.server_port}/")
        threading.Thread(target=relay.serve_forever).start()
        try:
            yield relay
        finally:
            relay.closing.set()
            relay.shutdown()
