"""A run: disturb the cluster while bots bid, let the auctions end, and audit them.

The seed fixes the RFQs and the order of the faults. Which request a fault interrupts is up to the
machine.
"""

import itertools
from dataclasses import dataclass
from datetime import UTC, datetime
from random import Random

from tests.faults import audit, figures, storms
from tests.faults.faults import FAULTS, impossible_faults
from tests.faults.records import read_events, read_records
from tests.faults.tenders import IN_STEP, PATIENT
from tests.faults.traffic import Stalled, Traffic

#: How many storms a run adds, at most, for features that have not yet occurred.
_MOST_EXTRA_STORMS = 30
#: A run's faults must take effect within this many tries each, on average.
_MOST_TRIES = 3


@dataclass
class Run:
    strikes: list
    records: list
    traffic: Traffic
    #: By the name of each check.
    findings: dict
    #: How often each kind of fault and each feature occurred.
    figures: dict

    @property
    def problems(self):
        return {check: found for check, found in self.findings.items() if found}


def run_faults(cluster, seed, count, announce=print, *, long_share=0):
    """Storms, until this many faults have taken effect. The cluster recovers after each storm."""
    random, traffic = Random(seed), Traffic(cluster, "faults", seed)
    kinds = [kind for kind in FAULTS if kind not in impossible_faults(cluster)]
    schedule = storms.schedule(random, kinds)

    def storm(strikes, these):
        traffic.wait_for_receipts(random.randint(1, 6))
        struck = (
            storms.strike(cluster, traffic, random, these, long_share=long_share) if these else []
        )
        strikes += struck
        announce(f"{len(strikes)}/{count}: {'; '.join(each.kind for each in struck)}")
        cluster.wait_ready()
        return [kind for kind in these if all(each.kind != kind for each in struck)]

    def so_far(strikes):
        return figures.of_faults(strikes, kinds) | figures.of_traffic(traffic, strikes)

    def disturb(strikes):
        waiting = list(itertools.islice(schedule, count))
        for _ in range(_MOST_TRIES * count):
            if waiting:
                waiting[:0] = storm(strikes, storms.take_storm(random, waiting, traffic.has_offers))
        quick = [kind for kind in kinds if not FAULTS[kind].restarts_python]
        for _ in range(_MOST_EXTRA_STORMS):
            if not all(so_far(strikes).values()):
                storm(strikes, storms.take_storm(random, random.sample(quick, len(quick)), False))

    run = run_traffic(cluster, traffic, disturb)
    run.figures = so_far(run.strikes) | run.figures
    run.findings["never_occurred"] = [name.strip() for name, n in run.figures.items() if not n]
    return run


def run_replacements(cluster, seed):
    """Stop and start every process in turn, as an upgrade does."""
    traffic = Traffic(cluster, "upgrade", seed, kinds=(PATIENT, IN_STEP))

    def disturb(strikes):
        for name in [name for names in cluster.names.values() for name in names]:
            traffic.wait_for_receipts(1)
            began = datetime.now(UTC)
            traffic.release_requests()
            cluster.replace(name)
            strikes.append(storms.Strike(name, began, datetime.now(UTC)))
            cluster.wait_ready()

    return run_traffic(cluster, traffic, disturb)


def run_traffic(cluster, traffic, disturb):
    """``disturb`` is called while the traffic flows, and adds its strikes to the given list."""
    strikes, stalls, began = [], [], datetime.now(UTC)
    try:
        with traffic.flowing():
            disturb(strikes)
    except Stalled as stall:
        # A lost bid can look like this, since its bot waits for the next round. The audit names it.
        stalls.append(str(stall))
    events = read_events(cluster)
    records = read_records(cluster, traffic.keys.values(), traffic.tenders, events)
    findings = audit.findings(records) | {
        "gaps_in_events": list(audit.gaps_in_events(events, traffic.events)),
        "stalls": stalls,
        "unexpected_answers": traffic.failures,
        "errors_logged": cluster.errors_logged(began),
        "unplanned_deaths": cluster.take_unplanned_deaths(),
    }
    return Run(strikes, records, traffic, findings, figures.of_records(records, strikes))
