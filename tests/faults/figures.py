"""How often each kind of fault and each feature really occurred in a run."""

from collections import Counter

from tests.faults import audit
from tests.faults.bidders import REFUSED_LATE, SENT_LATE
from tests.faults.buyer import ANSWERED, CONTROLS, UNANSWERED
from tests.faults.storms import most_at_once
from tests.faults.tenders import BY_PLAN, IN_STEP
from tests.faults.timeline import rounds_of, time_of


def of_faults(strikes, kinds):
    counts = Counter(each.kind for each in strikes)
    at_once = [most_at_once(each, strikes) for each in strikes]
    return {
        "faults": len(strikes),
        **{f"  {kind}": counts[kind] for kind in kinds},
        "faults that overlapped another": sum(each >= 2 for each in at_once),
        "faults that were one of three at once": sum(each >= 3 for each in at_once),
    }


def of_traffic(traffic, strikes):
    """What is known while the run goes on."""
    controls = [c for each in traffic.tenders for c in each.controls if c.acknowledged_at]
    during = [c for c in controls if any(s.overlaps(c.sent_at, c.acknowledged_at) for s in strikes)]
    counts, forwarders = traffic.counts, traffic.forwarders
    return {
        "controls acknowledged": len(controls),
        **{f"  {kind}": counts[kind] for kind in CONTROLS if kind != "choose a plan"},
        "controls under way during a fault": len(during),
        **{what: counts[what] for what in (SENT_LATE, REFUSED_LATE, ANSWERED, UNANSWERED)},
        "answers to the buyer dropped": forwarders["buyer"].answers_lost,
        "answers to bots dropped": sum(forwarders[each].answers_lost for each in ("bots", "late")),
    }


def of_records(records, strikes):
    """What the journals show afterwards."""
    lots = [(each, lot, rounds_of(each.chain(lot.id))) for each in records for lot in each.lots]
    closed = [each for _, _, rounds in lots for each in rounds if each.has_closed]
    on_deadline = [each for each in closed if each.met_its_deadline and each.silent]
    spans = [(r[0].opened_at, time_of(r[-1].end["at"])) for _, _, r in lots if r[-1].end]
    extensions = [entry for each in records for entry in each.entries("extension")]
    mechanisms = Counter(record.tender.specs[lot.id]["mechanism"] for record, lot, _ in lots)
    return {
        "faults during live bidding": sum(
            any(strike.overlaps(*span) for span in spans) for strike in strikes
        ),
        "RFQs": len(records),
        "lots": len(lots),
        **{f"  {each}": mechanisms[each] for each in ("additive", "bundle", "sealed", "clock")},
        "  in step": sum(each.tender.kind in (IN_STEP, BY_PLAN) for each, _, _ in lots),
        "  with ranges": sum(lot.id == "ranges" for _, lot, _ in lots),
        "  awarded": sum(bool(lot.awards) for _, lot, _ in lots),
        "  also compared with the simulation": sum(map(len, map(audit.undisturbed_lots, records))),
        "rounds closed": len(closed),
        "  on a deadline, without a silent supplier's answer": sum(
            all(entry["type"] != "close_now" for entry in each.others) for each in on_deadline
        ),
        "receipts": sum(len(each.tender.receipts) for each in records),
        "moves by proxies": sum(m.origin == "proxy" for each in records for m in each.history),
        "extensions for outages": sum(each["reason"] == "outage" for each in extensions),
        "plans solved": sum(plan.state == "solved" for each in records for plan in each.plans),
        "awards by plan": sum(bool(each.tender.chosen_plan) for each in records),
        "orders": sum(len(each.orders) for each in records),
        "events": sum(len(each.events) for each in records),
    }
