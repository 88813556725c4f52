"""All that the Policy sheet says about one plan, as data."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from dls.model.errors import InputError
from dls.model.plan import Plan
from dls.model.problem import Problem
from dls.results import advice
from dls.results.orders import Order, orders_of
from dls.results.reasons import Reason, reasons_for
from dls.results.recursion import Recursion, recurse_problem
from dls.results.rules_of_thumb import fitted_plans
from dls.results.trials import TooMuchWork, Trials
from dls.solver.audit import price_orders
from dls.solver.horizons import Horizons, horizons_within
from dls.solver.needs import needs_of

_TIERS_WEIGHED, _CUTS_SHOWN = 8, 4
# In partial policies: about a third of a second.
_RECURSION_WORK = 1_500_000


@dataclass
class Explanation:
    orders: list[Order]
    # One for each order.
    reasons: list[Reason] = field(default_factory=list)
    alternatives: dict[str, Plan] = field(default_factory=dict)
    buy_more: advice.BuyMore | None = None
    # The plan if demand continued, where the option is off and would change the next order.
    continuing: Plan | None = None
    # Only those that save money, the largest saving first.
    price_cuts: list[advice.PriceCut] = field(default_factory=list)
    rule_costs: list[advice.RuleCost] = field(default_factory=list)
    # By the factor on demand. None where no plan exists.
    other_demand: dict[float, Plan | None] = field(default_factory=dict)
    horizons: Horizons | None = None
    recursion: Recursion | None = None
    why_no_recursion: str = ""
    # The parts that would have passed the limit on work.
    left_out: list[str] = field(default_factory=list)

    @contextmanager
    def part(self, name: str) -> Iterator[None]:
        try:
            yield
        except TooMuchWork:
            if name not in self.left_out:
                self.left_out.append(name)


def explain(
    problem: Problem, plan: Plan, *, is_proven: bool = True, work: int | None = None, show_recursion: bool = False
) -> Explanation:
    """The most useful parts come first, in case the work runs out. A plan that is not proven gets no advice."""
    needs, trials = needs_of(problem), Trials(problem, plan, work if is_proven else 0)
    found = Explanation(orders_of(problem, plan, needs), alternatives=fitted_plans(problem, plan))
    with found.part("buying extra"):
        found.buy_more = advice.buy_more(trials)
    with found.part("Wagner-Whitin"):
        if is_proven and (plain := trials.without_discounts()):
            found.alternatives["wagner-whitin"] = price_orders(problem, plain.orders)
    with found.part("demand that continues"):
        found.continuing = advice.if_demand_continues(trials)
    for rule in problem.without_each_rule():
        with found.part("the cost of some rules"):
            found.rule_costs += filter(None, [advice.rule_cost(trials, rule)])
    found.rule_costs.sort(key=lambda each: -each.cost)
    for factor in (1 + advice.DEMAND_SWING, 1 - advice.DEMAND_SWING) if found.orders else ():
        with found.part("other demand"):
            found.other_demand[factor] = advice.under_other_demand(trials, factor, needs.scale)

    kept = trials.left // 3  # a reason for each order could take it all
    trials.left -= kept
    found.reasons, tried_all = reasons_for(trials, found.orders, needs)
    if not tried_all:
        found.left_out.append("the causes of some orders")
    trials.left += kept
    _add_price_cuts(found, trials)
    _add_horizons(found, trials)
    try:
        found.recursion = recurse_problem(problem, work=math.inf if show_recursion else _RECURSION_WORK)
    except InputError as error:
        found.why_no_recursion = str(error)
    return found


def _add_price_cuts(found: Explanation, trials: Trials) -> None:
    cuts = found.price_cuts
    with found.part("some price cuts"):
        for tier in advice.unused_tiers(trials.problem, trials.plan)[:_TIERS_WEIGHED]:
            cuts += filter(None, [advice.price_cut(trials, tier)])
    cuts[:] = sorted(cuts, key=lambda cut: -cut.saving)[:_CUTS_SHOWN]
    with found.part("some price cuts"):
        for index, cut in enumerate(cuts):
            cuts[index] = advice.with_least_cut(trials, cut)


def _add_horizons(found: Explanation, trials: Trials) -> None:
    problem = trials.problem
    # Under either option the end of the plan is special, so its first periods are not a shorter plan.
    if not problem.demand_continues and not problem.shelf_life:
        found.horizons = horizons_within(problem, trials.allowance()) if trials.allowance() > 0 else None
        if found.horizons is None:
            found.left_out.append("shorter horizons")
