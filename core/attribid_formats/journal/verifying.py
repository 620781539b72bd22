"""Checking a whole journal, with no server and no network."""

import codecs
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import IO, Any, cast

from attribid_formats.journal import copies
from attribid_formats.journal.chains import Chain, Json, Numbered, RfqLine
from attribid_formats.journal.differences import Difference, require_same
from attribid_formats.journal.endings import Approval
from attribid_formats.journal.evidence import describe, lot_of
from attribid_formats.journal.frames import Frame
from attribid_formats.journal.parallel import LotChecks
from attribid_formats.journal.replayed_lots import ReplayedLot
from attribid_formats.journal.reports import Report, Task, summed_up
from attribid_formats.journal.rfq_replay import RfqReplay
from attribid_formats.journal.sentences import printable
from attribid_formats.journal.story import joined
from attribid_schemas.activity import Activity
from attribid_schemas.bids import StoredBid
from attribid_schemas.results import LotResult
from attribid_schemas.rfq_journal import PlanEntry, VolumeTermsEntry

#: Four times the largest body: an entry holds one lot's terms or one bid, with names spelt out.
LINE_CHARACTERS = 64 * 1024 * 1024
_NEEDS_OFFERS = PlanEntry, VolumeTermsEntry


@dataclass
class Verdict:
    """The result of checking a journal that has no fault."""

    rfq: str
    #: The key that signed the seal.
    key_id: str
    entries: int = 0
    rounds: int = 0
    lots: list[LotResult] = field(default_factory=list)
    #: What became of each receipt or view.
    evidence: list[str] = field(default_factory=list)
    #: Who did what, when and why.
    story: list[Activity] = field(default_factory=list)
    #: By lot, where its award stands, if it needs an approval or has a standstill. ``lots`` has
    #: only the auctions' results. Journals of release 0.1.0 do not record that orders are held.
    approvals: dict[str, Approval] = field(default_factory=dict)
    #: The hash of the ends of all chains. A journal and its copies have the same.
    head: str = ""
    #: Whose copy this is. In a copy no round is replayed, and only its own awards are known.
    supplier: str | None = None
    #: In a copy: by lot, the supplier's own moves.
    moves: dict[str, list[StoredBid]] = field(default_factory=dict)


def verify(
    lines: Iterable[str],
    evidence: Sequence[dict[str, Any]] = (),
    key: str | None = None,
    *,
    processes: int = 1,
) -> Verdict:
    """Check the chains, the signatures and the commitments, and replay every round.

    Raises ``Difference`` at the first fault. ``key`` is the id, or the base64, of a public key that
    the reader trusts. Each piece of ``evidence`` is a signed receipt or view, and the journal must
    have the key that signed it. A supplier's copy is checked as far as it can be.

    With more than one of ``processes``, a long journal's lots are checked in forked processes. Ask
    for that only in a program that has no threads.
    """
    frame = Frame(lines)
    header, keys = frame.header, frame.header.signing_keys
    if key and all(key not in (each.id, each.public_key) for each in keys):
        raise Difference(f"the journal is not signed by the key {key} or by a successor of it")
    # A bot's file of receipts covers many RFQs. If none is from this one, the first is reported.
    ours = [each for each in evidence if each.get("rfq") == header.rfq] or evidence
    check = _Check(frame, [lot_of(header, each) for each in ours], ours)
    try:
        with closing(LotChecks(processes)) as checks:
            return check.verdict(checks)
    except (TypeError, LookupError, AttributeError, ValueError, ArithmeticError) as fault:
        # No model checks the fields that a copy shows, nor those that a later release adds.
        raise Difference(f"an entry holds what no journal does: {fault!r}") from None


class _Check:
    """One pass over a journal, which keeps only a short report of each lot."""

    def __init__(self, frame: Frame, lots: Sequence[str | None], evidence: Sequence[Json]) -> None:
        self._frame, self._header = frame, frame.header
        self._lots_of_evidence = lots
        self._evidence: dict[str | None, list[Json]] = {}
        for lot, each in zip(lots, evidence, strict=True):
            self._evidence.setdefault(lot, []).append(each)
        #: The RFQ's own chain, which comes before the lots'. Format 1 has none.
        self._own_lines: list[RfqLine] = []
        self._own_entries: list[Json] = []

    def verdict(self, checks: LotChecks) -> Verdict:
        header, reports = self._header, dict[str | None, Report]()
        for report in self._reports(checks):
            self._frame.end_chain(report.lot, report.number, report.length, report.hash)
            reports[report.lot] = report
        verdict = Verdict(header.rfq, header.signing_keys[-1].id, supplier=header.supplier)
        verdict.head = self._frame.check_seal()
        lots = {lot: report for lot, report in reports.items() if lot is not None}
        replayed = {lot: each.replayed for lot, each in lots.items() if each.replayed}
        if header.supplier:
            require_same("the list of the copy's lots", list(lots), self._own_entries[0]["lots"])
            verdict.moves = {lot: each.own_moves for lot, each in lots.items()}
        else:
            self._replay_rfq(replayed)
        verdict.entries = sum(each.length for each in reports.values())
        verdict.rounds = sum(each.closed_rounds for each in replayed.values())
        verdict.lots = [each.result for each in lots.values() if each.result]
        verdict.approvals = {lot: each.approval for lot, each in lots.items() if each.approval}
        # Of actions at one moment, only a copy tells the RFQ's before the lots'.
        told = sorted(reports.values(), key=lambda each: each.lot is None and not header.supplier)
        verdict.story = joined(each.story for each in told if each.story)
        verdict.evidence = self._fates(reports)
        return verdict

    def _reports(self, checks: LotChecks) -> Iterator[Report]:
        origin, keeps_offers = None, False
        for lot, number, lines in self._frame.chains():
            evidence = self._evidence.get(lot, ())
            task = Task(self._header, lot, number, origin, evidence, keeps_offers)
            if self._header.salt and lot is None:
                yield from checks.finish()
                yield self._read_own_chain(task, lines)
                origin = self._own_entries[0]["hash"]
                keeps_offers = any(
                    isinstance(each.entry, _NEEDS_OFFERS) for each in self._own_lines
                )
            else:
                yield from checks.add(task, lines)
        yield from checks.finish()

    def _read_own_chain(self, task: Task, lines: Iterable[Numbered]) -> Report:
        chain = Chain(self._header, None, task.origin, lines)
        if self._header.supplier:
            self._own_entries = copies.checked_rfq(chain)
        else:
            self._own_lines = chain.of_rfq()
            self._own_entries = [line.document for line in self._own_lines]
        return summed_up(task, chain, self._own_entries, Report(None, task.number))

    def _replay_rfq(self, lots: Mapping[str, ReplayedLot]) -> None:
        if self._own_lines:
            RfqReplay(self._own_lines, lots)
        elif any(lot.plan_result for lot in lots.values()):
            raise Difference("lots are awarded by a plan, but the RFQ has no chain to record one")

    def _fates(self, reports: Mapping[str | None, Report]) -> list[str]:
        for lot, evidence in self._evidence.items():
            if lot not in reports:
                name = describe(evidence[0])
                where = "the RFQ's own chain" if lot is None else f"lot {lot}"
                raise Difference(f"{name} is for {where}, which the journal leaves out")
        fates = {lot: iter(reports[lot].fates) for lot in self._evidence}
        for lot in self._evidence:
            if why := reports[lot].unfit_evidence:
                raise Difference(why)
        return [printable(next(fates[lot])) for lot in self._lots_of_evidence]


def read_lines(file: IO[bytes]) -> Iterator[str]:
    """A journal file's lines, also after a shell has saved it as UTF-16 or with other line ends."""
    buffered = io.BufferedReader(cast(io.RawIOBase, file))
    is_utf_16 = buffered.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    encoding, errors = ("utf-16", "replace") if is_utf_16 else ("utf-8-sig", "surrogateescape")
    with io.TextIOWrapper(buffered, encoding, errors) as text:
        yield from iter(lambda: text.readline(LINE_CHARACTERS), "")
