"""The story of an RFQ: who did what, when and why, with one line for each action."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from attribid_formats.journal import sentences
from attribid_formats.journal.endings import is_routine, status_after
from attribid_formats.journal.labels import Labels
from attribid_formats.journal.moves import LotHistory, Move
from attribid_formats.journal.sentences import Names
from attribid_schemas.activity import Activity

Json = dict[str, Any]

#: Workers handle lots one by one, and a form enters bids one by one, so their times differ a bit.
_ABOUT_THE_SAME_TIME = timedelta(minutes=1)
_ONE_BY_ONE = {"enter", "too_few_bidders", "fallback"}
_LATE_CREDENTIAL = (
    "Moves of {supplier} in {lots} were made with {credential}, which {who} issued after the "
    "opening."
)
_OTHER_CREDENTIAL = (
    "A move of {supplier} in {lots} was replaced with a different key or link ({credential})."
)
_LATE_TERMS = (
    "Volume terms of {supplier} were sent with {credential}, which {who} issued after the opening."
)
_OTHER_TERMS = (
    "Volume terms of {supplier} were replaced with a different key or link ({credential})."
)


@dataclass
class _Action:
    """What one entry tells. Equal ones of other lots are then merged into it."""

    at: datetime
    kind: str
    actor: str | None
    template: str
    blanks: dict[str, str]
    #: In order. None stands for the RFQ's own chain.
    lots: dict[str | None, None]
    rest: str = ""
    #: How much later an equal action may be, and still be the same.
    tolerance: timedelta = timedelta()


class _Told(NamedTuple):
    """An entry, the number of its round, and the move that it records or enters."""

    entry: Json
    number: int
    move: Move | None = None
    has_new_late_credential: bool = False


@dataclass
class _Ends:
    """How the lots ended."""

    lots: list[str] = field(default_factory=list)
    times: list[datetime] = field(default_factory=list)
    won: list[str] = field(default_factory=list)
    #: Those whose offers then waited for an award plan.
    awaiting: list[str] = field(default_factory=list)
    #: Who decides on the orders, if they are held.
    held_for: str | None = None

    def add(self, other: "_Ends") -> None:
        self.lots += other.lots
        self.times += other.times
        self.won += other.won
        self.awaiting += other.awaiting
        self.held_for = other.held_for if other.lots else self.held_for


class ChainStory(NamedTuple):
    """What one chain tells."""

    actions: list[_Action]
    ends: _Ends


def tell(
    chains: Iterable[Iterable[Json]], names: Names | None = None, labels: Labels | None = None
) -> list[Activity]:
    """The story that these chains of entries tell, in order of time. It does not check them.

    ``names`` has the names of actors. A lot's ``bid`` entries may be left out, unless the lot has
    an ``enter`` entry or a supplier that used two credentials in one round, or the move has
    ``issued_after_opening``.
    """
    return joined((story_of(chain, names, labels) for chain in chains), labels)


def story_of(
    chain: Iterable[Json], names: Names | None = None, labels: Labels | None = None
) -> ChainStory:
    """One chain's part of ``tell``."""
    told, ends = list(_worth_telling(chain)), _Ends()
    entries = [each.entry for each in told]
    actions = list(_actions_of(told, names or {}, labels or Labels()))
    if entries[0]["lot"] is not None:
        _note_the_end(entries, ends)
    return ChainStory([*actions, *_doubtful_terms(entries, names or {})], ends)


def joined(stories: Iterable[ChainStory], labels: Labels | None = None) -> list[Activity]:
    """The chains' stories as one."""
    actions, ends = list[_Action](), _Ends()
    for story in stories:
        actions += story.actions
        ends.add(story.ends)
    actions += _last_actions(ends)
    return [_activity(each, ends.lots, labels or Labels()) for each in _merged(actions)]


def _worth_telling(chain: Iterable[Json]) -> Iterator[_Told]:
    """Leave out the usual moves and closes, so that a long chain needs no more memory."""
    history, late_credentials = LotHistory(), set()
    for place, entry in enumerate(chain):
        number = 0 if entry["lot"] is None else history.follow(entry)
        if bid := entry.get("bid"):
            credential, move = entry.get("credential"), history.moves[bid["id"]]
            is_late = bool(entry.get("issued_after_opening")) and credential not in late_credentials
            if is_late:
                late_credentials.add(credential)
            is_unusual = is_late or move.overrides_other_credential or move.is_entered
            if is_unusual or entry["type"] != "bid" or not place:
                yield _Told(entry, number, move, is_late)
        elif entry["type"] == "enter" and "receipt" in entry:
            yield _Told(entry, number, history.moves[entry["receipt"]])
        elif not (place and is_routine(entry)):
            yield _Told(entry, number)


def _actions_of(told: Iterable[_Told], names: Names, labels: Labels) -> Iterator[_Action]:
    for entry, number, move, has_new_late_credential in told:
        if move and (bid := entry.get("bid")):
            if has_new_late_credential:
                yield _late_credential(entry, names)
            if move.overrides_other_credential:
                yield _other_credential(entry)
            if not (move.is_entered and move.entered is None):
                continue
            # No release leaves out the `enter` entry. If a forger does, the bid is still told.
            made_up = {"type": "enter", "actor": None, "supplier": bid["supplier"]}
            entry = entry | made_up | {"receipt": bid["id"]}
        if template := sentences.template_of(entry):
            action = _action(
                entry, template, sentences.blanks_of(entry, number, names, labels), names
            )
            if move:
                action.rest = sentences.sequel_of(move)
            action.rest += sentences.reason_of(entry)
            yield action


def _doubtful_terms(chain: Sequence[Json], names: Names) -> Iterator[_Action]:
    """Volume terms that someone other than their supplier may have sent."""
    late, last = set(), dict[tuple[str, int], str | None]()
    for entry in (each for each in chain if "statement" in each):
        statement, credential = entry["statement"], entry.get("credential")
        if entry.get("issued_after_opening") and credential not in late:
            late.add(credential)
            yield _late_credential(entry, names)
        whose = statement["supplier"], statement["round"]
        if last.get(whose, credential) != credential:
            yield _other_credential(entry)
        last[whose] = credential


def _action(entry: Json, template: str, blanks: dict[str, str], names: Names) -> _Action:
    kind = {"note": entry.get("action"), "end": "cancel"}.get(entry["type"]) or entry["type"]
    at, actor = datetime.fromisoformat(entry["at"]), sentences.name_of(entry.get("actor"), names)
    used = {name: value for name, value in blanks.items() if f"{{{name}}}" in template}
    action = _Action(at, kind, actor, template, used, {entry["lot"]: None})
    if kind in _ONE_BY_ONE or (kind == "extension" and entry["reason"] != "buyer"):
        action.tolerance = _ABOUT_THE_SAME_TIME
    return action


def _late_credential(entry: Json, names: Names) -> _Action:
    template = _LATE_CREDENTIAL if "bid" in entry else _LATE_TERMS
    bid = entry.get("bid") or entry["statement"]
    issuer = sentences.name_of(entry.get("issued_by"), names)
    blanks = {"supplier": bid["supplier"], "who": issuer or "the buyer"}
    blanks["credential"] = entry.get("credential") or "a key or link"
    at, lots = datetime.fromisoformat(bid["received_at"]), {entry["lot"]: None}
    return _Action(at, "late_credential", issuer, template, blanks, lots, "", timedelta.max)


def _other_credential(entry: Json) -> _Action:
    template = _OTHER_CREDENTIAL if "bid" in entry else _OTHER_TERMS
    bid = entry.get("bid") or entry["statement"]
    blanks = {"supplier": bid["supplier"], "credential": entry.get("credential", "")}
    at, lots = datetime.fromisoformat(bid["received_at"]), {entry["lot"]: None}
    return _Action(at, "other_credential", None, template, blanks, lots, "", _ABOUT_THE_SAME_TIME)


def _note_the_end(chain: Sequence[Json], ends: _Ends) -> None:
    if chain[0].get("requires_approval") or chain[0].get("hold_orders"):
        ends.held_for = "an approver" if chain[0].get("requires_approval") else "the buyer"
    ends.lots.append(chain[0]["lot"])
    for entry in chain:
        if status := status_after(entry):
            ends.times.append(datetime.fromisoformat(entry["at"]))
            ends.won += [entry["lot"]] if status == "awarded" else []
            ends.awaiting += [entry["lot"]] if status == "awaiting_award" else []


def _last_actions(ends: _Ends) -> Iterator[_Action]:
    if not ends.lots or len(ends.times) < len(ends.lots):
        return
    at, won = max(ends.times), dict.fromkeys(list[str | None](ends.won))
    if ends.awaiting:
        text = "Bidding ended, and the offers for {lots} waited for an award plan."
        yield _Action(at, "end", None, text, {}, dict.fromkeys(list[str | None](ends.awaiting)))
        return
    outcome = "a winner in {lots}" if won else "no winner"
    yield _Action(at, "end", None, f"Bidding ended, with {outcome}.", {}, won)
    if won and (who := ends.held_for):
        yield _Action(at, "held", None, f"The orders were held for {who} to decide on.", {}, won)


def _merged(actions: list[_Action]) -> list[_Action]:
    merged: list[_Action] = []
    # By what they say, the actions that can still take more lots. A lot is in each only once.
    recent: dict[tuple[Any, ...], list[_Action]] = {}
    for action in sorted(actions, key=lambda each: each.at):
        key = action.kind, action.actor, action.template, action.rest, *action.blanks.values()
        same = [each for each in recent.get(key, ()) if action.at - each.at <= action.tolerance]
        if found := next((each for each in same if each.lots.keys().isdisjoint(action.lots)), None):
            found.lots |= action.lots
        else:
            same.append(action)
            merged.append(action)
        recent[key] = same
    return merged


def _activity(action: _Action, all_lots: Sequence[str], labels: Labels) -> Activity:
    lots = [lot for lot in all_lots if lot in action.lots]
    if None in action.lots and (action.kind == "cancel" or not lots):
        where = "the RFQ"
    elif len(lots) == len(all_lots) > 1:
        where = "both lots" if len(lots) == 2 else f"all {len(lots)} lots"
    else:
        where = labels.some_lots(lots)
    # Two suppliers may have the same name, so actions are merged by id and named only now.
    blanks = action.blanks | {"supplier": labels.supplier(action.blanks.get("supplier", ""))}
    text = sentences.printable(action.template.format(**blanks, lots=where) + action.rest)
    actor = action.actor and sentences.printable(action.actor)
    return Activity(at=action.at, kind=action.kind, actor=actor, lots=lots, text=text)
