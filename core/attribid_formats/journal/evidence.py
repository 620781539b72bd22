"""Checking a supplier's signed receipt, or its signed view of a round, against a journal."""

from typing import Any

from attribid_engine.wire import Positions
from attribid_formats.journal.differences import Difference, require_same
from attribid_formats.journal.replay import Replay
from attribid_formats.journal.signing import Purpose, is_signed, note_hashes
from attribid_schemas.journal import JournalHeader

Json = dict[str, Any]

_SHOWN = {"round", "phase", "asks", "bundles", "discount", "leading", "award"}
_SHOWN |= {"standing_offer", "ask", "rank", "stopped"}


def describe(evidence: Json) -> str:
    """The name of this receipt or view in messages."""
    if _purpose(evidence) == "view":
        return f"the view of round {evidence.get('round')} of lot {evidence.get('id')}"
    return f"receipt {evidence.get('id')}"


def lot_of(header: JournalHeader, evidence: Json) -> str:
    """Check that one of the journal's keys signed this receipt or view, and return its lot."""
    keys = {key.id: key.public_key for key in header.signing_keys}
    key = keys.get(str(evidence.get("key_id")))
    if key is None:
        raise Difference(f"{describe(evidence)} is signed by none of the journal's keys")
    content = {name: value for name, value in evidence.items() if name != "signature"}
    if not is_signed(key, _purpose(evidence), content, str(evidence.get("signature"))):
        raise Difference(f"{describe(evidence)} was altered: its signature does not match")
    if evidence["rfq"] != header.rfq:
        raise Difference(f"{describe(evidence)} is from {evidence['rfq']}, not {header.rfq}")
    return str(evidence["id" if _purpose(evidence) == "view" else "lot"])


def check_evidence(replay: Replay, evidence: Json) -> str:
    """Check the receipt or view against the replay, and say in a sentence what became of it."""
    name = describe(evidence)
    if evidence["chain_head"] not in replay.states:
        cause = "the journal was rewritten since, or was exported before"
        raise Difference(f"{name} carries a chain head that is not in the journal: {cause}")
    if _purpose(evidence) == "view":
        _check_view(replay, evidence)
        return f"{name} is what the journal gives"
    if evidence["id"] not in replay.fates:
        cause = "if its round was still open, export the journal again after the close"
        raise Difference(f"{name} is not in the journal; {cause}")
    for line in replay.lines:
        recorded = line.document.get("bid", {})
        if recorded.get("id") == evidence["id"]:
            copy = f"the journal's copy of {name}"
            require_same(copy, recorded, {k: evidence.get(k) for k in recorded})
            if any(recorded.get(k) != value for k, value in note_hashes(evidence).items()):
                raise Difference(f"{copy} does not cover the receipt's note and files")
    return f"{name} {replay.fates[evidence['id']]}"


def _check_view(replay: Replay, view: Json) -> None:
    require_same("the commitment in the view", view["commitment"], replay.terms.commitment)
    # A supplier that has just left is shown nothing, before the journal knows that it has.
    if view["active"] or view["award"]:
        position = Positions(replay.auction).of(replay.states[view["chain_head"]], view["supplier"])
        shown = {name: view[name] for name in _SHOWN if name in view}
        require_same("the view", shown, position.model_dump(mode="json", include=_SHOWN))


def _purpose(evidence: Json) -> Purpose:
    return "view" if "commitment" in evidence else "receipt"
