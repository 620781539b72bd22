"""Judging the buyer's requests: an accepted one is recorded once, and a refused one never."""

from collections import Counter

#: For each control, the type of its journal entry in a lot, and of its event.
_TRACES = {
    "pause": ("pause", "round.paused"),
    "resume": ("resume", "round.resumed"),
    "extend": ("extension", None),
    "close_now": ("close_now", None),
    "void": ("void", "bid.voided"),
    "disqualify": ("disqualify", "supplier.disqualified"),
    "readmit": ("readmit", "supplier.readmitted"),
    "enter": ("enter", "bid.entered"),
    "cancel_lot": ("cancel", None),
}


def are_journalled_once(evidence):
    entries = Counter(
        (each.get("explanation") or each.get("reason"), each["type"], each["lot"])
        for each in evidence.entries
    )
    events = Counter(
        (each["data"].get("reason"), each["type"], each["data"].get("lot"))
        for each in evidence.events
    )
    for (reason, kind, _), count in (entries + events).items():
        if count > 1 and str(reason).startswith("Request"):
            yield f"control: {reason} is recorded {count} times as {kind}"
    for request in evidence.requests:
        if request.actor == "buyer" and request.kind not in ("invite", "answer"):
            yield from _traces_of(request, entries, events)
    given = [each for each in evidence.entries_of("answer") if not each["by_default"]]
    answers = sorted(request.body[:2] for request in evidence.accepted("answer"))
    if sorted((each["lot"], each["question"]["number"]) for each in given) != answers:
        yield f"control: the journal's answers are not the buyer's, which were {answers}"


def _traces_of(request, entries, events):
    reason = getattr(request.body[-1], "reason", request.body[-1])
    if not request.accepted:
        if any(key[0] == reason for key in entries + events):
            yield f"control: {reason} was refused, and is recorded"
        return
    answer = request.accepted[0]
    if any(each != answer for each in request.answers[request.answers.index(answer) :]):
        yield f"control: {reason} got two different answers"
    if request.kind in _TRACES:
        entry, event = _TRACES[request.kind]
        told = {each.id for each in answer.items} if hasattr(answer, "items") else {request.body[0]}
        found = {lot for why, kind, lot in entries if (why, kind) == (reason, entry)}
        # A disqualification that changes no running lot is journalled all the same.
        if found != told and (told or request.kind != "disqualify"):
            yield f"control: {reason} took effect in {told}, and is journalled in {found}"
        if event and {lot for why, kind, lot in events if (why, kind) == (reason, event)} != told:
            yield f"control: {reason} lacks its event"
    if request.kind != "cancel" and not any(key[0] == reason for key in entries):
        yield f"control: {reason} is not journalled"


def come_before_the_end(evidence):
    kinds = [each["type"] for each in evidence.events]
    if bool(evidence.accepted("cancel")) != ("rfq.cancelled" in kinds):
        yield "control: the buyer and the events disagree on whether the RFQ was cancelled"
    invited = [e["data"]["supplier"] for e in evidence.events if e["type"] == "invitation.sent"]
    asked = {*evidence.tender.rfq["suppliers"], *(e.body[0] for e in evidence.accepted("invite"))}
    if sorted(invited) != sorted(asked):
        yield f"control: {sorted(asked)} were invited, and invitations went to {invited}"
    if "rfq.closed" in kinds and "invitation.sent" in kinds[kinds.index("rfq.closed") :]:
        yield "control: a supplier was invited after the RFQ had closed"
    # Only a note from when no lot was running belongs to no lot.
    is_late = any(each["lot"] is None for each in evidence.entries_of("note"))
    if is_late and "award_by_plan" not in evidence.tender.rfq:
        yield "control: a supplier was disqualified after the RFQ had closed"
