"""What reading found beside the numbers, for the result to pass on."""

from collections.abc import Callable
from dataclasses import dataclass, field

from dls.inputs.faults import Fault
from dls.model.errors import DLSError
from dls.workbook.cells import Area, Grid


@dataclass
class Remarks:
    # Ties an error of the solver to the cell behind it, given the item, or -1 for an error of no single item.
    locate: Callable[[int, DLSError], Fault]
    # By item: why it is left out, and its warnings.
    errors: dict[int, list[Fault]] = field(default_factory=dict)
    warnings: dict[int, list[str]] = field(default_factory=dict)
    # The warnings of no single item.
    general: list[str] = field(default_factory=list)
    # Columns of figures that were not understood, such as "Weight (items.csv)". The result is headed with them.
    planned_without: list[str] = field(default_factory=list)
    # Not warnings, but worth saying.
    notes: list[str] = field(default_factory=list)
    # The items that get a Recursion sheet when they are looked at closely.
    show_recursion: frozenset[int] = frozenset()
    # Whether a formula asked, which has neither an As read sheet nor flags.
    is_for_formula: bool = False

    @property
    def heading(self) -> str | None:
        if not self.planned_without:
            return None
        how = "on the As read sheet or with --column"
        if self.is_for_formula:
            how = 'by a row in the options, such as items.ignore, "Weight"'
        return f"Planned without: {', '.join(self.planned_without)}. Give each a role, or the role ignore, {how}."


@dataclass
class ItemSheet:
    """What one item's own sheet adds to its numbers."""

    current_orders: tuple[float, ...] | None = None
    # Whether the periods run down a column.
    runs_down: bool = False
    # Where the order row goes. It reaches past the horizon as far as an earlier plan did.
    orders_area: Area | None = None
    # Each range that was read, of a bounded size, with its values as `Book.read` gave them.
    inputs: list[tuple[Area, Grid]] = field(default_factory=list)
