"""How much of each experiment is run."""

from dataclasses import dataclass
from decimal import Decimal

from attribid_lab.experiments.instances import Setting

#: The paper averages over this many trials. Figure 3 is also given for as many of ours.
PAPER_TRIALS = 10


@dataclass(frozen=True)
class Plan:
    """The size of each experiment. Every count is a number of lots."""

    #: For Figure 3, the trade-offs and the baselines.
    setting: Setting
    #: The increments to choose from, the largest first.
    increments: tuple[Decimal, ...]
    #: The smallest increment tried for the bundle auction, whose rounds are slow to compute.
    finest_for_bundles: Decimal
    #: For choosing increments, and for the trade-offs. Figures 3 to 5 use other lots.
    pilots: int
    figure_3: int
    #: For each point of Figures 4 and 5.
    per_point: int
    suppliers: tuple[int, ...]
    levels: tuple[int, ...]
    #: For the baselines, with the paper's filters and without.
    worth: int
    worth_unfiltered: int
    worth_increment: Decimal
    max_rounds: tuple[int, ...]
    #: For each market in the comparison of formats.
    formats: int
    formats_increment: Decimal


FULL = Plan(
    setting=Setting(),
    increments=tuple(map(Decimal, ["20", "10", "5", "2", "1", "0.5"])),
    finest_for_bundles=Decimal(5),
    pilots=40,
    figure_3=60,
    per_point=30,
    suppliers=(3, 4, 6, 8),
    levels=(2, 3, 4, 6),
    worth=300,
    worth_unfiltered=100,
    worth_increment=Decimal(1),
    max_rounds=(5, 50, 100, 150),
    formats=80,
    formats_increment=Decimal(5),
)

#: Enough lots to see that everything runs, but too few to draw conclusions from.
QUICK = Plan(
    setting=Setting(),
    increments=(Decimal(20), Decimal(10)),
    finest_for_bundles=Decimal(10),
    pilots=2,
    figure_3=3,
    per_point=3,
    suppliers=(3, 5),
    levels=(2, 4),
    worth=20,
    worth_unfiltered=10,
    worth_increment=Decimal(5),
    max_rounds=(2, 5),
    formats=3,
    formats_increment=Decimal(20),
)
