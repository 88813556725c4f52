"""What a buyer could negotiate or allow. Every figure comes from solving the changed problem exactly."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dls.model.options import ALL_UNITS
from dls.model.plan import Plan
from dls.model.problem import DEMAND, PRICES, Problem
from dls.results.trials import Trials
from dls.solver.audit import price_orders

DEMAND_SWING = 0.1
# Price cuts are counted in thousandths of the price. A supplier is not expected to give more than a tenth.
_PARTS, _DEEPEST = 1000, 100
# A saving below this reads as 0.00.
_NOTABLE = 0.005

# The period in which an order is placed, and its size. None if there is no order.
NextOrder = tuple[int, float] | None


def is_cheaper(plan: Plan, other: Plan) -> bool:
    return plan.net_cost < other.net_cost - 1e-11 * other.total_cost


def next_order(plan: Plan) -> NextOrder:
    return next(((period, size) for period, size in enumerate(plan.orders) if size), None)


@dataclass(frozen=True)
class BuyMore:
    extra: float
    saving: float


def buy_more(trials: Trials) -> BuyMore | None:
    """What allowing leftover would buy and save, if it saves anything."""
    problem, plan = trials.problem, trials.plan
    if problem.allow_leftover or problem.demand_continues:
        return None
    other = trials.solve("leftover", lambda: replace(problem, allow_leftover=True))
    if other is None or not is_cheaper(other, plan):
        return None
    return BuyMore(math.fsum(other.orders) - math.fsum(plan.orders), plan.total_cost - other.total_cost)


def if_demand_continues(trials: Trials) -> Plan | None:
    """The plan if demand went on after the last period, where that changes the next order."""
    problem = trials.problem
    if problem.demand_continues:
        return None
    other = trials.solve("continues", lambda: replace(problem, demand_continues=True))
    return other if other and next_order(other) != next_order(trials.plan) else None


def under_other_demand(trials: Trials, factor: float, scale: float) -> Plan | None:
    """The plan if all demand is times this factor. Its running total is rounded to the quantities' last decimal."""
    totals = np.floor(np.cumsum(trials.plan.demand) * factor * scale + 0.5 + 1e-9)
    return trials.solve(factor, lambda: trials.problem.with_rows(DEMAND, np.diff(totals, prepend=0.0) / scale))


@dataclass(frozen=True)
class PriceCut:
    """A cut of `share` in an unused tier's price, in every period, saves `saving`. The cuts from `least` on save."""

    tier: int
    share: float
    saving: float
    least: float | None = None


def _uses_tier(problem: Problem, plan: Plan, tier: int) -> bool:
    reached = {problem.tier_of(size) for size in set(plan.orders) if size}
    return tier in reached if problem.discount == ALL_UNITS else tier <= max(reached, default=-1)


def unused_tiers(problem: Problem, plan: Plan) -> list[int]:
    """Those that an order could reach, the nearest to one in use first."""
    used = {problem.tier_of(size) for size in set(plan.orders) if size}
    if not used:
        return []
    if problem.discount != ALL_UNITS:
        used = set(range(max(used) + 1))
    most = float(problem.max_order.max())
    if not problem.allow_leftover and not problem.demand_continues:
        most = min(most, math.fsum(plan.orders))
    in_reach = range(problem.tier_of(problem.smallest_order), problem.tier_of(min(most, 1e300)) + 1)
    return sorted(set(in_reach) - used, key=lambda tier: (min(abs(tier - each) for each in used), -tier))


def _with_cut(trials: Trials, tier: int, parts: int) -> Plan | None:
    """The plan after the cut, if it then uses the tier and costs less."""
    problem = trials.problem
    cut = problem.prices[tier] * (_PARTS - parts) / _PARTS
    other = trials.solve(("cut", tier, parts), lambda: problem.with_rows(PRICES + tier, cut))
    return other if other and _uses_tier(problem, other, tier) and is_cheaper(other, trials.plan) else None


def price_cut(trials: Trials, tier: int) -> PriceCut | None:
    """The deepest cut worth asking for, if it saves money. It stops at the price of the next larger tier."""
    prices, parts = trials.problem.prices, _DEEPEST
    if not prices[tier].any():
        return None
    if tier + 1 < len(prices):
        falls = (prices[tier + 1] <= prices[tier]) & (prices[tier] > 0)
        gap = 1.0 - (prices[tier + 1, falls] / prices[tier, falls]).max(initial=0.0)
        parts = min(parts, math.floor(gap * _PARTS + 1e-9))
    other = _with_cut(trials, tier, parts) if parts else None
    if other is None or (saving := trials.plan.net_cost - other.net_cost) < _NOTABLE:
        return None
    return PriceCut(tier, parts / _PARTS, saving)


def with_least_cut(trials: Trials, cut: PriceCut) -> PriceCut:
    """Finds the least cut that saves money.

    A plan's cost is about a line in the cut. So the best guess is where the last plan that saved would break even.
    """
    low, high = 0, round(cut.share * _PARTS)
    best, guesses = _with_cut(trials, cut.tier, high), 0
    while high - low > 1:
        assert best
        guess, guesses = (low + high) // 2, guesses + 1
        if guesses <= 4:
            uncut = price_orders(trials.problem, best.orders).net_cost
            if uncut > best.net_cost:
                even = high * (uncut - trials.plan.net_cost) / (uncut - best.net_cost)
                guess = min(max(math.floor(even), low + 1), high - 1)
        if other := _with_cut(trials, cut.tier, guess):
            best, high = other, guess
        else:
            low = guess
    return replace(cut, least=high / _PARTS)


@dataclass(frozen=True)
class RuleCost:
    """Without the rule, the plan would spend `spend` less. Of that, `goods` pays for `stock` more at the end.

    All three are below 0 where it is the plan without the rule that spends or keeps more.
    """

    rule: str
    spend: float
    stock: float
    goods: float

    @property
    def cost(self) -> float:
        return self.spend - self.goods


def rule_cost(trials: Trials, rule: str) -> RuleCost | None:
    """What lifting the rule would save, if anything."""
    problem, plan, other = trials.problem, trials.plan, trials.without(rule)
    if other is None:
        return None
    stock = round(math.fsum(plan.orders) - math.fsum(other.orders), 9)
    goods = _paid_for_last(problem, plan, stock) if stock >= 0 else -_paid_for_last(problem, other, -stock)
    found = RuleCost(rule, plan.total_cost - other.total_cost, stock, goods)
    saves = problem.demand_continues or found.spend >= _NOTABLE
    return found if saves and found.cost >= _NOTABLE + 1e-11 * plan.total_cost else None


def _paid_for_last(problem: Problem, plan: Plan, quantity: float) -> float:
    """What the last units that the plan buys cost, each at the average price of its order."""
    return math.fsum(problem.goods_cost(t, size) * part / size for t, size, part in _last_units(plan, quantity))


def _last_units(plan: Plan, quantity: float) -> Iterator[tuple[int, float, float]]:
    for t in reversed(range(len(plan.orders))):
        if (part := min(plan.orders[t], quantity)) > 0:
            yield t, plan.orders[t], part
            quantity -= part
