"""What a buyer could negotiate or allow. Every figure comes from solving the changed problem exactly."""

import math
from dataclasses import dataclass

import numpy as np

from dls.model.errors import InfeasibleError
from dls.model.options import ALL_UNITS
from dls.model.plan import Plan
from dls.model.problem import Problem
from dls.solver.audit import price_orders
from dls.solver.solve import Budget, solve_problem

DEMAND_SWING = 0.1


def is_cheaper(plan: Plan, other: Plan) -> bool:
    return plan.net_cost < other.net_cost - 1e-11 * other.total_cost


@dataclass(frozen=True)
class BuyMore:
    extra: float
    saving: float


def buy_more(problem: Problem, plan: Plan, budget: Budget) -> BuyMore | None:
    """What allowing leftover would buy and save, if it saves anything."""
    if problem.allow_leftover or problem.demand_continues:
        return None
    other = solve_problem(problem.changed(allow_leftover=True), budget)
    if not is_cheaper(other, plan):
        return None
    return BuyMore(math.fsum(other.orders) - math.fsum(plan.orders), plan.total_cost - other.total_cost)


def uses_tier(problem: Problem, plan: Plan, tier: int) -> bool:
    reached = {problem.tier_of(size) for size in set(plan.orders) if size}
    return tier in reached if problem.discount == ALL_UNITS else tier <= max(reached, default=-1)


def with_price_cut(problem: Problem, tier: int, cut: float) -> Problem:
    prices = problem.prices.copy()
    prices[tier] = np.maximum(prices[tier] - cut, 0.0)
    return problem.changed(prices=list(zip(problem.breaks, prices, strict=True)))


def break_even_cut(problem: Problem, plan: Plan, tier: int, budget: Budget) -> float | None:
    """How far an unused tier's price must fall, in every period, before the cheapest plan uses it. None: never.

    Each plan's cost is a line in the cut. We keep the cheapest plan on either side of the answer and solve where
    their lines cross, until nothing cheaper turns up there.
    """
    if not problem.allow_leftover and problem.breaks[tier] > math.fsum(plan.orders):
        return None
    deepest = float(problem.prices[tier].min())
    free = with_price_cut(problem, tier, deepest)

    def line(candidate: Plan) -> tuple[float, float]:
        cost = price_orders(problem, candidate.orders).total_cost
        return cost, (cost - price_orders(free, candidate.orders).total_cost) / deepest

    # Small cuts first: a deep one makes prices rise with quantity, which is far more work.
    for share in (1 / 64, 1 / 8, 1.0) if deepest else ():
        candidate = solve_problem(with_price_cut(problem, tier, share * deepest), budget)
        if uses_tier(problem, candidate, tier):
            break
    else:
        return None

    sides = {False: line(plan), True: line(candidate)}
    while True:
        (cost, fall), (other_cost, other_fall) = sides[False], sides[True]
        if other_fall <= fall:
            return None
        cut = min(max((other_cost - cost) / (other_fall - fall), 0.0), deepest)
        candidate = solve_problem(with_price_cut(problem, tier, cut), budget)
        if candidate.total_cost + fall * cut >= cost * (1 - 1e-11):
            return cut
        sides[uses_tier(problem, candidate, tier)] = line(candidate)


def rule_costs(problem: Problem, plan: Plan, budget: Budget) -> dict[str, float]:
    """What lifting each rule would save. Below 0 where a rule forces a leftover that happens to pay."""
    savings = {}
    for rule, eased in problem.without_each_rule().items():
        try:
            savings[rule] = plan.total_cost - solve_problem(eased, budget).total_cost
        except InfeasibleError:  # a stock limit may yield to a whole pack, and not to the bare minimum order
            continue
    return savings


def next_order(plan: Plan) -> tuple[int, float] | None:
    return next(((period, size) for period, size in enumerate(plan.orders) if size), None)


def under_other_demand(problem: Problem, budget: Budget) -> dict[float, Plan | None]:
    """The plan if all demand is 10% higher, and lower, by its factor. None where no plan exists."""
    plans: dict[float, Plan | None] = {}
    for factor in (1 + DEMAND_SWING, 1 - DEMAND_SWING):
        try:
            plans[factor] = solve_problem(problem.changed(demand=problem.demand * factor), budget)
        except InfeasibleError:
            plans[factor] = None
    return plans
