"""One item with its cheapest plan and all that its buyer should be warned of."""

import math
from dataclasses import dataclass

from dls.explain.advice import is_cheaper
from dls.inputs.layouts.one_item.ranges import in_sheet_words, shortage_warning
from dls.item import Item
from dls.model.errors import CellError, DLSError, InfeasibleError
from dls.model.plan import Plan
from dls.solver.audit import price_orders
from dls.solver.solve import solve_problem


@dataclass(frozen=True)
class Planned:
    item: Item
    plan: Plan
    # The user's own orders priced, if they are given and keep the rules.
    current: Plan | None
    warnings: list[str]


def plan_item(item: Item) -> Planned:
    """Raises `CellError`, at the cell behind the solver's error."""
    try:
        plan = solve_problem(item.problem)
    except DLSError as error:
        raise CellError([item.locate(error)]) from None
    warnings, current = list(item.warnings), None
    if any(plan.shortages):
        warnings.insert(0, shortage_warning(math.fsum(plan.shortages), item.problem.lead_time))
    if item.current_orders is not None:
        try:
            current = price_orders(item.problem, item.current_orders)
        except InfeasibleError as error:
            warnings.append(f"Your own orders were not compared. {in_sheet_words(str(error))}")
        else:
            if is_cheaper(current.total_cost, plan.total_cost):
                warnings.append(
                    "Your own orders cost less because they leave more stock at the end or use finer quantities."
                    " Set Allow leftover to yes to weigh such plans too."
                )
    return Planned(item, plan, current, warnings)
