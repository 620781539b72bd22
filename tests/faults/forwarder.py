"""A load balancer on loopback, which fails over and now and then loses an answer."""

import asyncio
from contextlib import asynccontextmanager, closing, suppress

from attribid_cli.launcher.ports import LOOPBACK, free_port, http_url


class Forwarder:
    """Gives each connection to a replica that accepts it.

    A kill seldom falls between a commit and its answer, which is where a retry could do harm. So
    the answers to ``lost_share`` of all POSTs are dropped here, after the work is done.

    Each POST first waits for ``hold``, which sets the pace of the bidding.
    """

    def __init__(self, ports, random, lost_share, hold):
        self._ports, self._random, self._lost_share = ports, random, lost_share
        self._hold, self._connections = hold, set()
        self.answers_lost = 0

    @asynccontextmanager
    async def listening(self):
        port = free_port()
        async with await asyncio.start_server(self._serve, LOOPBACK, port):
            try:
                yield http_url(LOOPBACK, port)
            finally:
                for connection in self._connections:
                    connection.cancel()
                await asyncio.gather(*self._connections, return_exceptions=True)

    async def _serve(self, from_client, to_client):
        self._connections.add(this := asyncio.current_task())
        this.add_done_callback(self._connections.discard)
        with closing(to_client), suppress(asyncio.CancelledError):
            for port in self._random.sample(self._ports, len(self._ports)):
                try:
                    from_replica, to_replica = await asyncio.open_connection(LOOPBACK, port)
                except OSError:
                    continue
                with closing(to_replica):
                    await self._relay(from_client, to_client, from_replica, to_replica)
                return

    async def _relay(self, from_client, to_client, from_replica, to_replica):
        loses_answer = False

        async def requests():
            nonlocal loses_answer
            with closing(to_replica), suppress(OSError):
                while data := await from_client.read(65536):
                    if data.startswith(b"POST "):
                        loses_answer = self._random.random() < self._lost_share
                        await self._hold()
                    to_replica.write(data)
                    await to_replica.drain()

        async def answers():
            with closing(to_client), suppress(OSError):
                while data := await from_replica.read(65536):
                    if loses_answer:
                        self.answers_lost += 1
                        return
                    to_client.write(data)
                    await to_client.drain()

        await asyncio.gather(requests(), answers())
