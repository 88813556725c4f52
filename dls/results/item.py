"""One item with its cheapest plan, and all that its buyer should be told."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from dls.model import wording
from dls.model.errors import InfeasibleError
from dls.model.options import in_sheet_words
from dls.model.plan import Plan
from dls.model.problem import Problem
from dls.results import notes
from dls.results.advice import is_cheaper
from dls.results.notes import shortage_warning
from dls.solver.audit import price_orders
from dls.solver.needs import outlasting_stock, pace_of
from dls.workbook.cells import Area, Grid


@dataclass(frozen=True)
class ItemResult:
    name: str
    problem: Problem
    plan: Plan
    # The user's own orders priced, if they are given and keep the rules.
    current: Plan | None = None
    warnings: list[str] = field(default_factory=list)
    # Not doubts, but worth saying: how the input was read.
    notes: list[str] = field(default_factory=list)
    # Each range that was read, with its values, for the cell that says when they have changed.
    inputs: list[tuple[Area, Grid]] = field(default_factory=list)
    # What the plan may cost above the cheapest: 0 if it is proven.
    gap: float = 0.0
    # Those of `notes` that say what the plan assumes.
    plan_notes: list[str] = field(default_factory=list)


def item_result(
    name: str,
    problem: Problem,
    plan: Plan,
    current_orders: Sequence[float] | None,
    warnings: Sequence[str],
    gap: float = 0.0,
) -> ItemResult:
    """The plan beside the user's own orders. `warnings` are those of reading, to which the plan adds its own."""
    warnings, current = [*_warnings(problem, plan, gap), *warnings], None
    if current_orders is not None:
        try:
            current = price_orders(problem, current_orders)
        except InfeasibleError as error:
            warnings.append(f"Your own orders were not compared. {in_sheet_words(str(error))}")
        else:
            if is_cheaper(current, plan):
                warnings.append(_why_own_orders_win(problem, plan, current, gap))
    assumed = _notes(problem, plan)
    return ItemResult(name, problem, plan, current, warnings, assumed, gap=gap, plan_notes=assumed)


def _why_own_orders_win(problem: Problem, plan: Plan, current: Plan, gap: float) -> str:
    ends_with_least = not problem.allow_leftover and not problem.demand_continues
    if ends_with_least and current.closing_stock[-1] > plan.closing_stock[-1]:
        return (
            "Your own orders cost less because they leave more stock at the end."
            " Set Allow leftover to yes to weigh such plans too."
        )
    if gap:
        return "Your own orders cost less than this plan."
    return "Your own orders cost less because they use finer quantities than the plan may."


def _warnings(problem: Problem, plan: Plan, gap: float) -> list[str]:
    found = []
    if any(plan.shortages):
        found.append(shortage_warning(math.fsum(plan.shortages), problem.lead_time, problem.horizon))
    if gap:
        found.append(notes.unproven_warning(plan.total_cost, plan.total_cost - gap))
    if problem.shelf_life and (amount := outlasting_stock(problem, plan)):
        found.append(notes.outlasting_warning(amount, problem.shelf_life))
    return found


def _notes(problem: Problem, plan: Plan) -> list[str]:
    found = []
    if change := float(np.abs(problem.demand - plan.demand).max()):
        found.append(notes.rounding_note(change))
    if pace := pace_of(problem):
        found.append(
            f"Demand is taken to continue at its mean of {wording.about(pace)} a period, under the last period's"
            f" prices and costs. The plan ends with {wording.quantity(plan.closing_stock[-1])} in stock, which earns"
            f" a credit of {wording.money(plan.stock_credit)} for the buying that it saves later. Cheapest means the"
            " least total cost after that credit."
        )
        lasts = math.floor(max(plan.closing_stock[-1] - problem.safety_stock[-1], 0.0) / pace + 1e-9)
        if (due := problem.horizon + lasts - problem.lead_time) < problem.horizon:
            found.append(
                f"At that demand, a further order is due by {wording.period(max(due, 0), problem.periods)}."
                " It would arrive after the last period, so it is not listed. Add periods to plan it."
            )
    return found
