"""All that the Policy sheet says about one plan, as data."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from dls.explain import advice
from dls.explain.reasons import Order, orders_of
from dls.explain.recursion import Recursion, recurse_problem
from dls.explain.rules_of_thumb import compare_problem
from dls.model.errors import InputError, LimitError
from dls.model.plan import Plan
from dls.model.problem import Problem
from dls.solver.horizons import Horizons, horizons
from dls.solver.solve import Budget

Result = TypeVar("Result")


@dataclass(frozen=True)
class Explanation:
    orders: list[Order]
    alternatives: dict[str, Plan]
    buy_more: advice.BuyMore | None
    # For each unused tier, the price cut from which it pays, or None if none does.
    price_cuts: dict[int, float | None]
    rule_costs: dict[str, float]
    other_demand: dict[float, Plan | None]
    horizons: Horizons | None
    recursion: Recursion | None
    why_no_recursion: str
    # The parts that would have passed the limit on work. The plan itself is proven all the same.
    left_out: list[str]


def explain(problem: Problem, plan: Plan) -> Explanation:
    budget = Budget()
    left_out: list[str] = []

    def within_limits(what: str, work: Callable[[], Result]) -> Result | None:
        try:
            return work()
        except LimitError:
            left_out.append(what)
            return None

    price_cuts: dict[int, float | None] = {}

    def weigh_tiers() -> None:
        for tier in range(len(problem.breaks)):
            if any(plan.orders) and not advice.uses_tier(problem, plan, tier):
                price_cuts[tier] = advice.break_even_cut(problem, plan, tier, budget)

    buy_more = within_limits("buying extra", lambda: advice.buy_more(problem, plan, budget))
    alternatives = compare_problem(problem, plan, budget)
    rule_costs = within_limits("the cost of each rule", lambda: advice.rule_costs(problem, plan, budget)) or {}
    other_demand = within_limits("other demand", lambda: advice.under_other_demand(problem, budget)) or {}
    within_limits("some unused tiers", weigh_tiers)
    by_horizon = within_limits("shorter horizons", lambda: horizons(problem))
    try:
        recursion, why_not = recurse_problem(problem), ""
    except InputError as error:
        recursion, why_not = None, str(error)
    orders = orders_of(problem, plan)
    return Explanation(
        orders, alternatives, buy_more, price_cuts, rule_costs, other_demand, by_horizon, recursion, why_not, left_out
    )
