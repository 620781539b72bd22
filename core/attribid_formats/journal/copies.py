"""A supplier's copy of a journal: making its entries, and checking what can be checked in it."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, get_args

import orjson
from pydantic import TypeAdapter

from attribid_formats.journal import salting
from attribid_formats.journal.chains import Chain, parse
from attribid_formats.journal.differences import Difference
from attribid_formats.journal.disclosure import own_part, rule_of
from attribid_formats.journal.endings import status_after
from attribid_formats.journal.signing import canonical
from attribid_schemas.journal import JournalEntry
from attribid_schemas.results import LotAward, LotResult
from attribid_schemas.rfq_journal import CopyEntry, RfqJournalEntry

Json = dict[str, Any]

_ENTRY = TypeAdapter(CopyEntry)


def _types_of(union: Any) -> set[str]:
    models = get_args(get_args(union)[0])
    return {kind for model in models for kind in get_args(model.model_fields["type"].annotation)}


_LOT_TYPES, _RFQ_TYPES = _types_of(JournalEntry), _types_of(RfqJournalEntry)


def redact(line: str, salt: str, supplier: str) -> bytes:
    """One line of the full journal, as this supplier's copy has it."""
    entry = orjson.loads(line)
    head = entry.pop("hash")
    shown = salting.outline(entry, canonical(entry), salt) | {"hash": head}
    if (paths := entry["shown"]["own"].get(supplier)) is not None:
        shown["yours"] = own_part(entry, paths, supplier)
    # Sorted, since the order of the parts would tell the suppliers' order in a tie or an award.
    return canonical(shown)


def checked_rfq(chain: Chain) -> list[Json]:
    """The RFQ's own chain, with its entries shaped like the full journal's, less what is hidden.

    Raises ``Difference`` if the copy holds back anything that its supplier must be shown.
    """
    supplier, salt = chain.header.supplier or "", chain.header.salt or ""
    lines = list(chain.documents())
    entries = [_checked(document, number, supplier, salt) for number, document in lines]
    _check_rfq(entries, [document for _, document in lines], supplier, lines[-1][0])
    return entries


def checked_lot(chain: Chain) -> Iterator[Json]:
    """Like ``checked_rfq``, for a lot."""
    supplier, salt = chain.header.supplier or "", chain.header.salt or ""
    first, ends, number = None, 0, 0
    for number, document in chain.documents():
        entry = _checked(document, number, supplier, salt)
        first, ends = first or entry["type"], ends + bool(status_after(entry))
        yield entry
    if first != "terms" or ends != 1:
        raise Difference(f"lot {chain.lot} does not run from its terms to one end", number)


def result_of(entries: Sequence[Json]) -> LotResult:
    """How the lot stands after these entries. Only the supplier's own award is given."""
    last = next((each for each in entries if status_after(each)), None)
    if last is None:
        raise Difference(f"lot {entries[0]['lot']} has not ended at entry {len(entries)}")
    result, status = last.get("outcome", {}).get("result", {}), status_after(last)
    awards = [LotAward.model_validate(each) for each in result.get("awards", ())]
    if result.get("winner") and not awards:
        whole = {"supplier": result["winner"], "quantity": entries[0]["spec"]["quantity"]}
        awards = [LotAward.model_validate(result | whole)]
    own_offer = None
    for entry in entries:
        status = entry.get("lot_status", status)
        if entry["type"] == "plan_result":
            awards = [LotAward.model_validate(each) for each in entry.get("awards", ())]
        elif entry["type"] == "failure" and "supplier" in entry:
            awards = []
        elif entry["type"] == "fallback" and "supplier" in entry:
            share = LotAward.model_validate(entry["award"])
            held = sum((each.quantity for each in awards), Decimal(0))
            if entry["status"] == "accepted":
                awards = _holding(share, held + share.quantity)
            elif entry["status"] == "withdrawn" and own_offer != "open":
                awards = _holding(share, held - share.quantity)
            own_offer = entry["status"]
    return LotResult.model_validate({"id": last["lot"], "status": status, "awards": awards})


def _holding(share: LotAward, quantity: Decimal) -> list[LotAward]:
    return [share.model_copy(update={"quantity": quantity})] if quantity > 0 else []


def _check_rfq(
    entries: Sequence[Json], documents: Sequence[Json], supplier: str, number: int
) -> None:
    kinds = [each["type"] for each in entries]
    if kinds[0] != "publish" or "end" not in kinds:
        raise Difference("the RFQ's chain does not run from its publication to its end", number)
    # With a wrong salt, no entry would seem to concern the supplier. Its invitation must.
    if not any("yours" in each and each["type"] in ("publish", "invite") for each in documents):
        raise Difference(f"the copy has no invitation of {supplier}, so it is not its copy", number)


def _checked(document: Json, number: int, supplier: str, salt: str) -> Json:
    entry = parse(_ENTRY, document, number)
    if entry.type not in (_RFQ_TYPES if entry.lot is None else _LOT_TYPES):
        raise Difference(f"the type {entry.type} is unknown here; upgrade Attribid", number)
    rule = rule_of(entry.type, entry.public.get("action"))
    if hidden := [path for path in rule.public if path not in entry.public]:
        raise Difference(f"the {entry.type} entry hides its {hidden[0]}", number)
    is_won = "awarded" in map(entry.public.get, ("outcome.result.status", "lot_status"))
    if not entry.parts and (is_won or (rule.concerns and not rule.may_concern_nobody)):
        raise Difference(f"the {entry.type} entry is marked for no supplier", number)
    label = salting.tag(salt, entry.lot, entry.seq)
    if entry.yours is None:
        if label in entry.parts:
            raise Difference(f"the {entry.type} entry concerns you, but hides your part", number)
        return _unfolded(document, entry.public)
    if entry.parts.get(label) != salting.part_hash(salt, label, supplier, entry.yours):
        raise Difference("your part of the entry was altered: its hash does not match it", number)
    if hidden := [path for path in rule.own if path not in entry.yours]:
        raise Difference(f"the {entry.type} entry hides your {hidden[0]}", number)
    named = {path: supplier for path in rule.concerns if path in ("supplier", "subject")}
    return _unfolded(document, entry.public | entry.yours | named)


def _unfolded(document: Json, fields: Json) -> Json:
    entry: Json = {}
    for path, value in fields.items():
        *parents, name = path.split(".")
        place = entry
        for parent in parents:
            place = place.setdefault(parent, {})
        place[name] = value
    return entry | {name: document[name] for name in ("type", "lot", "seq", "prev", "at", "hash")}
