"""The MAP and DMAP linear programs of section 4.4, as a check on the exact figures.

A required attribute turns its "at most one level" into "exactly one", which frees the matching
dual variables of their sign. A lot priced by bundle is the case of one required attribute.
"""

from collections.abc import Hashable, Mapping

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from attribid_engine.wire.specs import highest_value
from attribid_lab.analysis.markets import Market
from attribid_lab.analysis.models import Programs

#: As a part of the lot's highest value.
_TOLERANCE = 1e-6
_Sum = Mapping[Hashable, float]


class _Program:
    """Inequalities on named variables, which are 0 or more unless listed as ``free``."""

    def __init__(self) -> None:
        self.free: set[Hashable] = set()
        self._columns: dict[Hashable, int] = {}
        self._cells: list[tuple[int, int, float]] = []
        self._bounds: list[float] = []

    def at_most(self, terms: _Sum, bound: float = 0, *, exactly: bool = False) -> None:
        for name, factor in terms.items():
            column = self._columns.setdefault(name, len(self._columns))
            self._cells.append((len(self._bounds), column, factor))
        self._bounds.append(bound)
        if exactly:
            self.at_most({name: -factor for name, factor in terms.items()}, -bound)

    def minimum(self, objective: _Sum) -> float:
        rows, columns, factors = zip(*self._cells, strict=True)
        shape = len(self._bounds), len(self._columns)
        matrix = csr_array((np.array(factors, dtype=float), (rows, columns)), shape=shape)
        # No variable is declared an integer, so this solves the linear program.
        solved = milp(
            [objective.get(name, 0) for name in self._columns],
            constraints=LinearConstraint(matrix, ub=self._bounds),
            bounds=Bounds([-np.inf if name in self.free else 0 for name in self._columns]),
        )
        if solved.fun is None or not solved.success:
            raise ArithmeticError(f"A linear program has no optimum: {solved.message}")
        return float(solved.fun)


def check(market: Market) -> Programs:
    """Solve MAP, DMAP, and DMAP again for the optimum that pays the winner most."""
    scale = max(1, highest_value(market.terms))
    values = [value / scale for value in market.terms.values]
    # A cost above every value is never part of a trade. Capping it keeps the others precise.
    costs = {
        supplier: {item: min(cost / scale, 2) for item, cost in own.items()}
        for supplier, own in market.costs.items()
    }
    primal = _map(market, values, costs)
    dmap = _dmap(market, values, costs)
    payoffs: _Sum = {"buyer": 1} | {("payoff", supplier): 1 for supplier in costs}
    dual = dmap.minimum(payoffs)
    errors = [primal - market.surplus / scale, dual - market.surplus / scale]
    unit, price = float(market.terms.money(scale)), None
    if trade := market.efficient:
        dmap.at_most(payoffs, dual + _TOLERANCE / 1000)
        profit = -dmap.minimum({("payoff", trade.supplier): -1})
        errors.append(profit - market.marginal_product / scale)
        price = _shown(market, (trade.cost / scale + profit) * unit)
    return Programs(
        map_surplus=_shown(market, primal * unit),
        dmap_surplus=_shown(market, dual * unit),
        maximal_price=price,
        agree=max(map(abs, errors)) <= _TOLERANCE,
    )


def _shown(market: Market, amount: float) -> float:
    return round(amount, market.terms.decimals) + 0.0


def _map(market: Market, values: list[float], costs: Mapping[str, Mapping[int, float]]) -> float:
    """Constraints 6 to 9 and 11; 10 follows from them."""
    program = _Program()
    chosen: _Sum = {("chosen", supplier): 1 for supplier in costs}
    program.at_most(chosen, 1)
    for supplier in costs:
        program.at_most({("trades", supplier): 1, ("chosen", supplier): -1})
    for group in market.terms.groups:
        required = not group.optional
        for supplier, own in costs.items():
            sold: _Sum = {("sells", supplier, item): 1 for item in group.items if item in own}
            program.at_most({**sold, ("trades", supplier): -1}, exactly=required)
        bought: _Sum = {("buys", item): 1 for item in group.items}
        program.at_most({**bought, **dict.fromkeys(chosen, -1)}, exactly=required)
    for item in range(len(values)):
        supply: _Sum = {("sells", name, item): -1 for name, own in costs.items() if item in own}
        program.at_most({("buys", item): 1, **supply})
    loss: dict[Hashable, float] = {("buys", item): -value for item, value in enumerate(values)}
    for supplier, own in costs.items():
        loss.update({("sells", supplier, item): cost for item, cost in own.items()})
    return -program.minimum(loss)


def _dmap(
    market: Market, values: list[float], costs: Mapping[str, Mapping[int, float]]
) -> _Program:
    """Constraints 12 to 15, with one discount for all."""
    program, groups = _Program(), range(len(market.terms.groups))
    gains: _Sum = {("gain", group): 1 for group in groups}
    program.at_most({**gains, "discount": 1, "buyer": -1})
    for item, group in enumerate(market.terms.group_of):
        program.at_most({("gain", group): -1, ("price", item): -1}, -values[item])
    for supplier, own in costs.items():
        margins: _Sum = {("margin", supplier, group): 1 for group in groups}
        program.at_most({**margins, "discount": -1, ("payoff", supplier): -1})
        for item, cost in own.items():
            margin = "margin", supplier, market.terms.group_of[item]
            program.at_most({("price", item): 1, margin: -1}, cost)
    for group in groups:
        if not market.terms.groups[group].optional:
            program.free |= {("gain", group), *(("margin", name, group) for name in costs)}
    return program
