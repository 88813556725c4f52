"""One item with its cheapest plan, and all that its buyer should be told."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from dls import wording
from dls.explain.advice import is_cheaper
from dls.model.errors import InfeasibleError
from dls.model.options import in_sheet_words
from dls.model.plan import Plan
from dls.model.problem import Problem
from dls.solver.audit import price_orders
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


def shortage_warning(amount: float, lead_time: int) -> str:
    return (
        f"{wording.quantity(amount)} of the demand cannot be met on time, because the lead time is"
        f" {wording.count(lead_time, 'period')}. The first delivery, if there is one, covers it."
    )


def item_result(
    name: str, problem: Problem, plan: Plan, current_orders: Sequence[float] | None, warnings: Sequence[str]
) -> ItemResult:
    """The plan beside the user's own orders. `warnings` are those of reading, to which the plan adds its own."""
    warnings, current = list(warnings), None
    if any(plan.shortages):
        warnings.insert(0, shortage_warning(math.fsum(plan.shortages), problem.lead_time))
    if current_orders is not None:
        try:
            current = price_orders(problem, current_orders)
        except InfeasibleError as error:
            warnings.append(f"Your own orders were not compared. {in_sheet_words(str(error))}")
        else:
            if is_cheaper(current.total_cost, plan.total_cost):
                warnings.append(
                    "Your own orders cost less because they leave more stock at the end or use finer quantities."
                    " Set Allow leftover to yes to weigh such plans too."
                )
    return ItemResult(name, problem, plan, current, warnings)
