"""Checking one chain. It keeps the moves of one round or, if it has evidence, of the whole lot."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from attribid_formats.journal import copies
from attribid_formats.journal.chains import Chain, Json, Numbered
from attribid_formats.journal.differences import Difference
from attribid_formats.journal.endings import Approval, approval_of, is_routine
from attribid_formats.journal.evidence import check_evidence
from attribid_formats.journal.replay import Replay
from attribid_formats.journal.replayed_lots import ReplayedLot
from attribid_formats.journal.story import ChainStory, story_of
from attribid_schemas.bids import StoredBid
from attribid_schemas.journal import JournalHeader
from attribid_schemas.results import LotResult


class Task(NamedTuple):
    """All that the check of a chain needs besides its lines."""

    header: JournalHeader
    lot: str | None
    #: The number of its first line, and the hash from which it must continue.
    number: int
    origin: str | None
    evidence: Sequence[Json]
    #: Whether the check of the RFQ's own chain will need the lot's offers.
    keeps_offers: bool = False


@dataclass
class Report:
    """What remains of a chain that has no fault."""

    lot: str | None
    number: int
    length: int = 0
    hash: str | None = None
    story: ChainStory | None = None
    approval: Approval | None = None
    #: What became of each piece of evidence, or why one does not fit. A fault in the journal is
    #: reported before that.
    fates: list[str] = field(default_factory=list)
    unfit_evidence: str | None = None
    result: LotResult | None = None
    #: A full journal has the first, and a supplier's copy has the second.
    replayed: ReplayedLot | None = None
    own_moves: list[StoredBid] = field(default_factory=list)


def check_lot(task: Task, lines: Iterable[Numbered]) -> Report:
    """Raises ``Difference`` at the lot's first fault."""
    report, chain = Report(task.lot, task.number), Chain(task.header, task.lot, task.origin, lines)
    if task.header.supplier:
        return summed_up(task, chain, _of_copy(chain, report), report)
    replay = Replay(task.header.format_version, keeps_states=bool(task.evidence))
    return summed_up(task, chain, _replayed(task, chain, replay, report), report, replay)


def summed_up(
    task: Task, chain: Chain, entries: Iterable[Json], report: Report, replay: Replay | None = None
) -> Report:
    """Read the chain's checked entries, and add to the report what every kind of chain has."""
    kept: list[Json] = []

    def keeping() -> Iterator[Json]:
        for entry in entries:
            if task.evidence or not (kept and is_routine(entry)):
                kept.append(entry)
            yield entry

    report.story, report.approval = story_of(keeping(), task.header.names), approval_of(kept)
    report.length, report.hash = chain.length, chain.hash
    if task.evidence:
        try:
            report.fates = list(check_evidence(task.header, kept, replay, task.evidence))
        except Difference as difference:
            report.unfit_evidence = str(difference)
    return report


def _replayed(task: Task, chain: Chain, replay: Replay, report: Report) -> Iterator[Json]:
    played = replay.play(chain.of_lot())
    yield next(played).document
    lot = ReplayedLot(replay.result, replay.auction.spec.pricing == "plan", task.keeps_offers)
    for line in played:
        lot.note(line.entry)
        yield line.document
    lot.finish(replay)
    report.replayed, report.result = lot, lot.result


def _of_copy(chain: Chain, report: Report) -> Iterator[Json]:
    kept = []
    for entry in copies.checked_lot(chain):
        if "bid" in entry:
            report.own_moves.append(StoredBid.model_validate(entry["bid"]))
        if not is_routine(entry):
            kept.append(entry)
        yield entry
    report.result = copies.result_of(kept)
