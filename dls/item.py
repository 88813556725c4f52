"""One item as it was read: its problem, and where each part came from."""

from collections.abc import Callable
from dataclasses import dataclass, field

from dls.model.errors import DLSError, Fault
from dls.model.problem import Problem
from dls.workbook.cells import Area, Grid


def _nowhere(error: DLSError) -> Fault:
    return Fault("", str(error))


@dataclass
class Item:
    name: str
    problem: Problem
    warnings: list[str] = field(default_factory=list)
    # Not doubts, but worth saying: which cells were used in a workbook without our names.
    notes: list[str] = field(default_factory=list)
    current_orders: tuple[float, ...] | None = None
    show_recursion: bool = False
    # Whether the periods run down a column.
    runs_down: bool = False
    # Where the order row goes. It reaches past the horizon as far as an earlier plan did.
    orders_area: Area | None = None
    # Each range that was read, of a bounded size, with its values as `Book.read` gave them.
    inputs: list[tuple[Area, Grid]] = field(default_factory=list)
    # Ties an error of the solver to the cell behind it, in the sheet's own words.
    locate: Callable[[DLSError], Fault] = _nowhere
