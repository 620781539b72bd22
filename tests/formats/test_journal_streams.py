"""Long journals are exported and verified piece by piece, with the same results."""

import gc
import tracemalloc
from contextlib import closing

import pytest

from attribid_formats.journal import Difference, parallel, read_lines, seen_moves, verify
from attribid_usecases import journal_lines, journals
from attribid_usecases.lookups import find_rfq
from tests.formats.forging import evidence, forged
from tests.market import Market, scenario, with_many_lots


def play(market, rounds, lots=1):
    """Two proxies bid for this many rounds. The third supplier leaves at once."""
    document = scenario(lot={"increment": "0.01", "max_rounds": rounds}, journal_format=2)
    costs = [next(iter(each["costs"].values())) for each in document["suppliers"]]
    tender = market.open(with_many_lots(document, lots))
    *bidders, tender.leaver = tender.suppliers
    tender.receipts = []
    for lot in (each["id"] for each in tender.body["lots"]):
        for supplier, own in zip(bidders, costs, strict=False):
            supplier.set_proxy(tender.id, lot, own)
        tender.receipts.append(tender.leaver.leave(tender.id, lot, 1))
    assert tender.ended().round == rounds
    return tender


@pytest.fixture(scope="module")
def tenders(stack):
    with closing(Market(stack)) as market:
        yield {"short": play(market, 80), "long": play(market, 400), "wide": play(market, 4, 8)}


def export(store, tender, is_copy=False):
    with store.work() as work:
        rfq = find_rfq(work, tender.id)
        if is_copy:
            return journals.export_copy(work, rfq, tender.leaver.id)
        return journals.export(work, rfq)


def peak_bytes(action):
    gc.collect()
    tracemalloc.start()
    try:
        action()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("is_copy", [False, True])
def test_memory_does_not_grow_with_the_journals_length(
    tenders, store, tmp_path, monkeypatch, is_copy
):
    monkeypatch.setattr(journal_lines, "BATCH_ENTRIES", 40)
    monkeypatch.setattr(seen_moves, "IDS_IN_MEMORY", 40)

    def needs(tender):
        path = tmp_path / "journal.jsonl"
        with path.open("wb") as file:
            exporting = peak_bytes(lambda: file.writelines(export(store, tender, is_copy)))
        with path.open("rb") as file:
            verifying = peak_bytes(lambda: verify(read_lines(file)))
        return path.stat().st_size, exporting, verifying

    # The first use builds validators and fills caches.
    verify(b"".join(export(store, tenders["short"], is_copy)).decode().splitlines())
    short, long = needs(tenders["short"]), needs(tenders["long"])
    file, exporting, verifying = (b - a for a, b in zip(short, long, strict=True))
    assert file > 250_000
    assert max(exporting, verifying) < file / 5, (short, long)


@pytest.mark.parametrize(("entries", "size"), [(7, 10**6), (2000, 1), (2000, 5000)])
def test_batches_of_any_size_give_the_same_lines(tenders, store, monkeypatch, entries, size):
    whole = tenders["wide"].journal()[1:-1]
    monkeypatch.setattr(journal_lines, "BATCH_ENTRIES", entries)
    monkeypatch.setattr(journal_lines, "BATCH_BYTES", size)
    _, *pieces, _ = (piece.decode().splitlines() for piece in export(store, tenders["wide"]))
    assert [line for piece in pieces for line in piece] == whole
    assert all(len(piece) <= entries and len("".join(piece[:-1])) < size for piece in pieces)


@pytest.mark.parametrize("is_copy", [False, True])
def test_an_export_that_stops_after_any_piece_does_not_verify(tenders, store, monkeypatch, is_copy):
    monkeypatch.setattr(journal_lines, "BATCH_ENTRIES", 13)
    pieces = list(export(store, tenders["wide"], is_copy))
    assert len(pieces) > 8
    assert verify(b"".join(pieces).decode().splitlines()).head
    for count in range(1, len(pieces)):
        with pytest.raises(Difference, match="cut off here"):
            verify(b"".join(pieces[:count]).decode().splitlines())


def test_an_export_whose_entries_vanish_meanwhile_gets_no_seal(market, store, sql):
    tender = market.open()
    pieces = export(store, tender)
    header = next(pieces)
    with sql.transaction():
        sql.execute("SET LOCAL session_replication_role = replica")
        deleting = "DELETE FROM journal USING lots WHERE lot_pk = pk AND rfq_id = %s AND seq = 2"
        assert sql.execute(deleting, [tender.id]).rowcount == 1
    with pytest.raises(Difference, match="cut off here"):
        verify(b"".join([header, *pieces]).decode().splitlines())


def test_a_receipt_id_is_remembered_after_it_has_left_the_memory(tenders, monkeypatch):
    def reuse_an_id(entries):
        first, *later = (each["bid"] for each in entries if each["type"] == "bid")
        later[-1]["id"] = first["id"]
        assert later[-1]["supplier"] != first["supplier"]

    monkeypatch.setattr(seen_moves, "IDS_IN_MEMORY", 10)
    with pytest.raises(Difference, match="left out, but was not voided"):
        verify(forged(tenders["short"].journal(), reuse_an_id))


def outcome(lines, receipts, processes):
    try:
        return verify(lines, receipts, processes=processes)
    except Difference as difference:
        return str(difference)


@pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
@pytest.mark.parametrize("is_copy", [False, True])
def test_several_processes_give_the_same_verdict_and_the_same_first_fault(
    tenders, store, monkeypatch, is_copy
):
    tender = tenders["wide"]
    lines = b"".join(export(store, tender, is_copy)).decode().splitlines()
    receipts, middle = evidence(*tender.receipts), len(lines) // 2
    one_lot = len("".join(lines)) // 8
    monkeypatch.setattr(parallel, "BATCH_CHARACTERS", one_lot * 3 // 2)
    pools, start = [], parallel.ProcessPoolExecutor
    monkeypatch.setattr(parallel, "ProcessPoolExecutor", lambda *a: pools.append(a) or start(*a))

    assert len(outcome(lines, receipts, 1).evidence) == 8
    two_faults = [*lines[:middle], *lines[middle + 1 : -6], "{", *lines[-5:]]
    variants = [lines, lines[:-3], lines[:middle] + lines[middle + 1 : -3], two_faults]
    for each in variants:
        assert outcome(each, receipts, 2) == outcome(each, receipts, 1)
    assert len(pools) == len(variants)
