"""The lot-sizing rules of ERP systems, as the textbooks define them. docs/method.md states each.

A rule only says how much it wants when a delivery is due. `Fitter` then keeps it to the purchasing rules.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from typing import Unpack

import numpy as np

from dls.model import limits
from dls.model.checks import NOISE
from dls.model.options import ALL_UNITS
from dls.model.plan import Plan
from dls.model.problem import PerPeriod, Prices, Problem, Rules, make_problem
from dls.solver.audit import price_orders
from dls.solver.fitting import Fitter
from dls.solver.needs import needs_of, pace_of
from dls.solver.solve import Budget, cheapest, solve_problem
from dls.solver.unit_cost import LEVEL, least_unit_cost_lot

TITLES = {
    "lot-for-lot": "Lot-for-lot",
    "eoq": "Economic order quantity",
    "period-order-quantity": "Period order quantity",
    "silver-meal": "Silver-Meal",
    "least-unit-cost": "Least unit cost",
    "part-period": "Part-period balancing",
    "groff": "Groff",
    "wagner-whitin": "Wagner-Whitin",
}
# The limit on work for finding where a rule's orders can still keep the purchasing rules.
_FITTING = 5_000_000


class _Rules:
    """Each rule takes the period of arrival and the amount delivered before it, and returns the size wanted."""

    def __init__(self, problem: Problem) -> None:
        needs = needs_of(problem)
        self.problem, self.step_size = problem, needs.step
        self.room = np.minimum.accumulate(needs.room[::-1])[::-1].tolist()
        need, holding = needs.need, problem.full_holding_cost
        if pace := pace_of(problem):  # the rules, too, see the demand go on
            later = np.arange(1, 2 * math.ceil(needs.later / pace) + 3)
            wanted = problem.safety_stock[-1] - needs.owned[-1] + pace * later
            need = np.append(need, np.maximum(wanted, need[-1]))
            holding = np.append(holding, np.full(len(later), holding[-1]))
        # Holding one unit from the start until period t, and all the need up to period t until it is used.
        held = np.append(0.0, np.cumsum(holding))
        all_held = np.cumsum(np.diff(need, prepend=0.0) * held[:-1])
        self.usage = np.array([np.append(need, np.inf), held, np.append(all_held, 0.0)])
        self.usage.flags.writeable = False
        self.need, self.held, self.all_held = need.tolist(), held.tolist(), all_held.tolist()

        placed = max(problem.horizon - problem.lead_time, 1)
        self.mean_need = pace or self.need[-1] / placed
        self.mean_order_cost = float(problem.order_cost[:placed].mean())
        self.mean_holding = float(problem.full_holding_cost[-placed:].mean())
        self.mean_prices = problem.prices[:, :placed].mean(axis=1).tolist()
        self.eoq_size = self._eoq_with_breaks()

    def most(self, t: int, have: float) -> float:
        return min(float(self.problem.max_order[t - self.problem.lead_time]), self.room[t] - have)

    def order_cost(self, t: int) -> float:
        return float(self.problem.order_cost[t - self.problem.lead_time])

    def holding(self, t: int, have: float, size: float) -> float:
        """The cost of holding a delivery until it is used. What is never used is held to the end."""

        def up_to(amount: float) -> float:
            used = bisect_right(self.need, amount)
            if used == 0:
                return amount * self.held[0]
            return self.all_held[used - 1] + (amount - self.need[used - 1]) * self.held[used]

        return max(up_to(have + size) - up_to(have) - size * self.held[t], 0.0)

    def covers(self, t: int, have: float) -> Iterator[tuple[int, float]]:
        """Each last period that a delivery could cover, with its size, as far as the caps allow."""
        cap = self.most(t, have)
        for last in range(max(t, bisect_right(self.need, have + NOISE)), len(self.need)):
            yield last, self.need[last] - have
            if self.need[last] - have >= cap:
                return

    def _plain_eoq(self, fixed_cost: float) -> float:
        if self.mean_holding == 0:
            return self.need[-1]
        return math.sqrt(2 * self.mean_need * max(fixed_cost, 0.0) / self.mean_holding)

    def _eoq_with_breaks(self) -> float:
        """Each tier's own EOQ, moved into the tier; the cheapest of these at the mean demand."""
        problem, step = self.problem, self.step_size
        starts = [problem.smallest_order, *problem.breaks[1:].tolist()]
        most = min(self.need[-1], float(problem.max_order.max()))
        best_cost, best_size, fixed = math.inf, 0.0, self.mean_order_cost
        for tier, (price, end) in enumerate(zip(self.mean_prices, [*starts[1:], math.inf], strict=True)):
            if tier and problem.discount != ALL_UNITS:
                fixed += (self.mean_prices[tier - 1] - price) * starts[tier]
            low, high = max(starts[tier], starts[0], step), min(end - step, most)
            if low <= high:
                size = min(max(round(self._plain_eoq(fixed) / step) * step, low), high)
                cost = self.mean_need * (price + fixed / size) + self.mean_holding * size / 2
                if cost < best_cost:
                    best_cost, best_size = cost, size
        return best_size

    def lot_for_lot(self, t: int, have: float) -> float:
        return 0.0

    def eoq(self, t: int, have: float) -> float:
        return min(self.eoq_size, self.need[-1] - have)

    def period_order_quantity(self, t: int, have: float) -> float:
        periods = max(math.floor(self._plain_eoq(self.mean_order_cost) / self.mean_need + 0.5), 1)
        return self.need[min(t + periods, len(self.need)) - 1] - have

    def silver_meal(self, t: int, have: float) -> float:
        """Cover one more period while the cost per period does not rise."""
        best_cost, best_size = math.inf, 0.0
        for last, size in self.covers(t, have):
            cost = (self.order_cost(t) + self.holding(t, have, size)) / (last - t + 1)
            if cost > best_cost * LEVEL:
                break
            best_cost, best_size = cost, size
        return best_size

    def least_unit_cost(self, t: int, have: float) -> float:
        problem, placed = self.problem, t - self.problem.lead_time
        terms, is_incremental = problem.rows[:, placed : placed + 1].copy(), problem.discount != ALL_UNITS
        return least_unit_cost_lot(terms, problem.breaks, is_incremental, self.usage, t, have, self.most(t, have))

    def part_period(self, t: int, have: float) -> float:
        """Cover the periods whose holding cost comes closest to the order cost."""
        best_gap, best_size = math.inf, 0.0
        for _, size in self.covers(t, have):
            gap = abs(self.holding(t, have, size) - self.order_cost(t))
            if gap > best_gap * LEVEL:
                break
            best_gap, best_size = gap, size
        return best_size

    def groff(self, t: int, have: float) -> float:
        """Cover the period n ahead while its demand times n(n + 1) is at most 2 x order cost / holding cost."""
        best_size = 0.0
        for last, size in self.covers(t, have):
            carrying = (size - best_size) * (self.held[last] - self.held[t])
            if best_size and carrying * (last - t + 1) > 2 * self.order_cost(t) * LEVEL:
                break
            best_size = size
        return best_size


def fitted_plans(problem: Problem, optimum: Plan, work: int = _FITTING) -> dict[str, Plan]:
    """The plan of each rule but Wagner-Whitin."""
    fitter, rules = Fitter(problem, optimum, work), _Rules(problem)
    orders = {key: fitter.fitted_orders(getattr(rules, key.replace("-", "_"))) for key in list(TITLES)[:-1]}
    return {key: price_orders(problem, row) for key, row in orders.items() if row is not None}


def compare_problem(problem: Problem, optimum: Plan) -> dict[str, Plan]:
    plans = fitted_plans(problem, optimum, limits.PIECES_HANDLED)
    if plain := cheapest(problem.with_prices(problem.breaks[:1], problem.prices[:1]), Budget())[1]:
        plans["wagner-whitin"] = price_orders(problem, plain.orders)
    return plans


def extra_cost(other: Plan, plan: Plan) -> float:
    """After each plan's credit for stock. It is below 0 only against a plan that is not proven cheapest."""
    extra = other.net_cost - plan.net_cost
    return round(extra, 9) if abs(extra) > 1e-11 * plan.total_cost else 0.0


def compare(
    demand: Iterable[float],
    order_cost: PerPeriod,
    holding_cost: PerPeriod,
    prices: Prices = None,
    **options: Unpack[Rules],
) -> dict[str, Plan]:
    """The plan of each rule of thumb, under the arguments of `solve`.

    Each keeps the same purchasing rules and end stock as the cheapest plan, and is priced as `plan_cost` would.
    If demand continues, each ends with its own stock: compare them by `net_cost`.
    A rule that cannot be fitted is left out.

    >>> plans = compare([10, 15, 7, 20, 13, 25], [20, 17, 10, 18, 5, 50], [1, 1, 1, 3, 1, 1])
    >>> plans["silver-meal"].total_cost, plans["wagner-whitin"].total_cost
    (122.0, 92.0)
    """
    problem = make_problem(demand, order_cost, holding_cost, prices, **options)
    return compare_problem(problem, solve_problem(problem))
