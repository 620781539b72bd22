"""A run: disturb the cluster while bots bid, let the auctions end, and audit them.

The seed fixes the RFQs, the faults, their order and their lengths. Which request a fault
interrupts is up to the machine.
"""

import time
from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime
from random import Random

from tests.faults import audit
from tests.faults.faults import FAULTS, schedule
from tests.faults.traffic import Stalled, Traffic


@dataclass
class Run:
    #: As (kind, moment).
    strikes: list
    records: list
    traffic: Traffic
    #: By the name of each check.
    findings: dict

    @property
    def problems(self):
        return {check: found for check, found in self.findings.items() if found}

    def lots_in_play(self):
        """For each strike, how many lots took a bot's move both before and after it."""
        times = defaultdict(list)
        for tender in self.traffic.tenders:
            for receipt in tender.receipts:
                times[tender.id, receipt.lot].append(receipt.received_at)
        spans = [(min(each), max(each)) for each in times.values()]
        return [sum(first < at < last for first, last in spans) for _, at in self.strikes]

    def figures(self):
        records, in_play = self.records, self.lots_in_play()
        kinds = Counter(kind for kind, _ in self.strikes)
        return {
            "faults": len(self.strikes),
            **{f"  {kind}": kinds[kind] for kind in sorted(kinds)},
            "faults during live bidding": sum(map(bool, in_play)),
            "lots in play at a fault, mean": round(sum(in_play) / (len(in_play) or 1), 1),
            "RFQs": len(records),
            "lots": sum(len(each.lots) for each in records),
            "rounds": sum(len(rounds) for each in records for rounds in each.rounds.values()),
            "receipts": sum(len(each.tender.receipts) for each in records),
            "moves by proxies": sum(m.origin == "proxy" for each in records for m in each.history),
            "extensions for outages": sum(len(each.entries("extension")) for each in records),
            "answers to the buyer dropped": self.traffic.forwarders["rfq"].answers_lost,
            "answers to bots dropped": self.traffic.forwarders["intake"].answers_lost,
            **{check.replace("_", " "): len(found) for check, found in self.findings.items()},
        }


def run_faults(cluster, seed, count, announce=print):
    """Strike this many times, and let the cluster recover after each."""
    random = Random(seed)

    def disturb(traffic, strikes):
        for kind in schedule(random, count):
            traffic.wait_for_receipts(random.randint(20, 80))
            # Else every fault would follow an answer, and none would cut a close short.
            time.sleep(random.uniform(0, 0.05))
            strikes.append((kind, datetime.now(UTC)))
            with FAULTS[kind](cluster, random):
                announce(f"{len(strikes)}/{count} {kind}")
                # Shorter and longer than Redis's time-out, and than the shortest outage.
                time.sleep(random.choice([0.1, 0.7, 1.5, 2.5]))
            with traffic.slowed():
                cluster.wait_ready()

    return _run(cluster, Traffic(cluster, "faults", seed), disturb)


def run_replacements(cluster, seed):
    """Stop and start every process in turn, as an upgrade does."""

    def disturb(traffic, strikes):
        for name in [name for names in cluster.names.values() for name in names]:
            traffic.wait_for_receipts(20)
            strikes.append((name, datetime.now(UTC)))
            cluster.replace(name)
            with traffic.slowed():
                cluster.wait_ready()

    return _run(cluster, Traffic(cluster, "upgrade", seed), disturb)


def _run(cluster, traffic, disturb):
    strikes, stalls = [], []
    try:
        with traffic.flowing():
            disturb(traffic, strikes)
    except Stalled as stall:
        # A lost bid looks like this, since its bot waits for the next round. The audit names it.
        stalls.append(str(stall))
    stored = [tender for tender in traffic.tenders if tender.id]
    records = audit.read_records(cluster, traffic.keys.values(), stored)
    others = {"stalls": stalls, "unplanned_deaths": cluster.take_unplanned_deaths()}
    return Run(strikes, records, traffic, audit.findings(records) | others)
