"""Solves one item as it was read."""

from dataclasses import dataclass, replace

from dls.item import Item
from dls.item_result import ItemResult, item_result
from dls.model.errors import CellError, DLSError
from dls.solver.solve import solve_problem


@dataclass(frozen=True)
class Planned(ItemResult):
    item: Item = None  # type: ignore[assignment]


def plan_item(item: Item) -> Planned:
    """Raises `CellError`, at the cell behind the solver's error."""
    try:
        plan = solve_problem(item.problem)
    except DLSError as error:
        raise CellError([item.locate(error)]) from None
    result = item_result(item.name, item.problem, plan, item.current_orders, item.warnings)
    return Planned(**vars(replace(result, notes=item.notes, inputs=item.inputs)), item=item)
