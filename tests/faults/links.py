"""The network between one process and PostgreSQL: a forwarder on loopback that can be cut."""

import asyncio
import ctypes
import socket
import struct
import sys
import threading
from contextlib import contextmanager, suppress

from attribid_cli.launcher.ports import LOOPBACK, free_port

#: A black hole needs Linux's socket filters.
HAS_BLACK_HOLES = sys.platform == "linux"
_ATTACH_FILTER, _DETACH_FILTER = 26, 27
#: A filter of one instruction, "keep 0 bytes of the packet".
_DROP_ALL = ctypes.create_string_buffer(struct.pack("HBBI", 0x06, 0, 0, 0))
_CLOSE_WITH_RESET = struct.pack("ii", 1, 0)
_SILENT_SECONDS = 3


@contextmanager
def running_link(database_port):
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, name="link")
    thread.start()
    link = Link(loop, database_port)
    try:
        asyncio.run_coroutine_threadsafe(link.listen(), loop).result()
        yield link
    finally:
        asyncio.run_coroutine_threadsafe(link.close(), loop).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


class Link:
    def __init__(self, loop, database_port):
        self.port, self._database_port, self._loop = free_port(), database_port, loop
        self._ends, self._connecting = set(), set()
        self._cut = self._next_cut = None
        self._messages_left = 0

    def url_for(self, database_url):
        return database_url.replace(f":{self._database_port}/", f":{self.port}/")

    async def listen(self):
        self._server = await self._loop.create_server(
            lambda: _End(self, is_service=True), LOOPBACK, self.port
        )

    async def close(self):
        self._server.close()
        await asyncio.gather(*self._connecting)
        self._begin("reset")
        await asyncio.sleep(0)

    @contextmanager
    def cut(self, how, after_messages=1):
        """Cut the link between a message to PostgreSQL and its answer.

        ``how`` is "reset" or "black hole". Yields False if the process sent too little to be cut.
        """
        has_begun = threading.Event()

        def arm():
            self._next_cut, self._messages_left = (how, has_begun), after_messages
            self._begin_if_due()

        self._loop.call_soon_threadsafe(arm)
        try:
            yield has_begun.wait(_SILENT_SECONDS)
        finally:
            self._loop.call_soon_threadsafe(self._heal)

    @contextmanager
    def cut_later(self, how, seconds):
        self._loop.call_soon_threadsafe(self._loop.call_later, seconds, self._begin, how)
        try:
            yield
        finally:
            self._loop.call_soon_threadsafe(self._heal)

    def opened(self, end):
        self._ends.add(end)
        if self._cut:
            self._break(end.transport)
        if end.is_service and self._cut != "reset":
            end.transport.pause_reading()
            self._connecting.add(task := self._loop.create_task(self._connect(end)))
            task.add_done_callback(self._connecting.discard)

    def closed(self, end):
        self._ends.discard(end)

    def passed_a_message(self):
        self._messages_left -= 1
        self._begin_if_due()

    def _begin_if_due(self):
        if self._next_cut and self._messages_left <= 0:
            (how, has_begun), self._next_cut = self._next_cut, None
            self._begin(how)
            has_begun.set()

    async def _connect(self, end):
        try:
            _, end.other = await self._loop.create_connection(
                lambda: _End(self, other=end), LOOPBACK, self._database_port
            )
        except OSError:
            end.transport.abort()
            return
        if end.transport.is_closing():
            end.other.transport.close()
        else:
            end.transport.resume_reading()

    def _begin(self, how):
        self._cut = how
        if how == "black hole":
            _drop_packets(self._server.sockets[0])
        for end in list(self._ends):
            self._break(end.transport)

    def _break(self, transport):
        ours = transport.get_extra_info("socket")
        if self._cut == "reset":
            ours.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, _CLOSE_WITH_RESET)
            transport.abort()
        else:
            _drop_packets(ours)

    def _heal(self):
        if self._cut == "black hole":
            connected = [end.transport.get_extra_info("socket") for end in self._ends]
            for ours in [self._server.sockets[0], *connected]:
                with suppress(FileNotFoundError):
                    ours.setsockopt(socket.SOL_SOCKET, _DETACH_FILTER, 0)
        self._cut = self._next_cut = None


def _drop_packets(ours):
    """Have the kernel drop all that arrives at this socket of the link, before TCP sees it.

    If the link merely stopped reading, the kernel would still acknowledge data and keepalives, and
    the peers' time-outs would behave as on a sound network.
    """
    program = struct.pack("HP", 1, ctypes.addressof(_DROP_ALL))
    ours.setsockopt(socket.SOL_SOCKET, _ATTACH_FILTER, program)


class _End(asyncio.Protocol):
    """The link's connection to the service, or to PostgreSQL."""

    def __init__(self, link, *, is_service=False, other=None):
        self._link, self.is_service, self.other = link, is_service, other

    def connection_made(self, transport):
        self.transport = transport
        self._link.opened(self)

    def data_received(self, data):
        if not self.other.transport.is_closing():
            self.other.transport.write(data)
        if self.is_service:
            self._link.passed_a_message()

    def connection_lost(self, error):
        self._link.closed(self)
        if self.other:
            self.other.transport.close()
