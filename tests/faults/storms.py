"""Storms: one, two or three faults that begin and heal at random times, and mostly overlap."""

import itertools
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import UTC, datetime
from random import Random

from tests.faults.faults import FAULTS, KILL_WHILE_SOLVING

#: Shorter and longer than Redis's time-out, the shortest outage, and the time-out for connecting.
_SECONDS = (0.2, 0.8, 1.5, 2.5)
#: Longer than the time-outs for a statement and for unacknowledged data.
_LONG_BLACK_HOLE_SECONDS = 12


@dataclass(frozen=True)
class Strike:
    """A fault that took effect."""

    kind: str
    began: datetime
    healed: datetime

    def overlaps(self, began, ended):
        return began < self.healed and self.began < ended


def schedule(random, kinds):
    """Every kind once, in a random order; then those that are quick to recover from; and so on."""
    quick = [kind for kind in kinds if not FAULTS[kind].restarts_python]
    for some in itertools.cycle([kinds, quick]):
        # A killed worker's plan waits for its lease to end, so that kind should not come last.
        yield from sorted(random.sample(some, len(some)), key=KILL_WHILE_SOLVING.__ne__)


def take_storm(random, waiting, has_offers):
    """Remove the next storm's kinds from the list. Without offers, no plan can be solved yet."""
    size, storm = random.choice([1, 2, 2, 3, 3, 3]), {}
    for kind in [each for each in waiting if has_offers or each != KILL_WHILE_SOLVING]:
        if len(storm) < size and FAULTS[kind].target not in storm:
            storm[FAULTS[kind].target] = kind
            waiting.remove(kind)
    return list(storm.values())


def strike(cluster, traffic, random, kinds, *, long_share=0):
    """Returns the faults that took effect. A cut of a process that is down does not, say."""

    def inject(kind, random):
        is_long = kind.startswith("black hole") and random.random() < long_share
        seconds = _LONG_BLACK_HOLE_SECONDS if is_long else random.choice(_SECONDS)
        # The other faults could keep the solver from starting.
        if KILL_WHILE_SOLVING in kinds and kind != KILL_WHILE_SOLVING:
            time.sleep(0.5)
        time.sleep(random.uniform(0, 0.8) if kind != KILL_WHILE_SOLVING else 0)
        if not FAULTS[kind].releases_requests:
            # The fault then falls among requests, commits and closes.
            traffic.release_requests()
            time.sleep(random.uniform(0, 0.08))
        with FAULTS[kind].inject(cluster, traffic, random) as took_effect:
            began = datetime.now(UTC)
            with traffic.under_a_fault():
                time.sleep(seconds)
            healed = datetime.now(UTC)
        return Strike(kind, began, healed) if took_effect() else None

    with ThreadPoolExecutor(len(kinds)) as pool:
        randoms = [Random(random.random()) for _ in kinds]
        return list(filter(None, pool.map(inject, kinds, randoms)))


def most_at_once(strike, strikes):
    """The greatest number of faults that were in effect at one moment of this one."""
    moments = [each.began for each in strikes if strike.began <= each.began < strike.healed]
    return max(sum(each.began <= at < each.healed for each in strikes) for at in moments)
