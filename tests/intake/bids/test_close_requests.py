"""Lots that fall due close together share a task."""

import asyncio
from types import SimpleNamespace

from attribid_intake.group_commit import closes


def test_other_lots_are_gathered_and_a_lot_between_bots_is_not_held_back(monkeypatch):
    monkeypatch.setattr(closes, "time", SimpleNamespace(monotonic=lambda: 100.0))

    async def ask():
        sent = asyncio.Queue()
        backend = SimpleNamespace(send_task=lambda task, lots: sent.put_nowait(lots))
        requests = closes.CloseRequests(backend)
        requests.ask([1])
        assert sent.get_nowait() == [1]
        requests.ask([3])
        requests.ask([2])
        assert sent.empty()
        assert await sent.get() == [2, 3]
        requests.ask([4])
        requests.ask([3])
        assert sent.get_nowait() == [3, 4]

    asyncio.run(ask())
