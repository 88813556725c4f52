"""What the layouts hand to `assemble`: cells with their role, item and period, not yet converted or joined."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from dls.inputs.detect.roles import Roles
from dls.inputs.detect.tier_columns import TierColumns
from dls.inputs.remarks import ItemSheet
from dls.inputs.sources.located import Cell, Cells
from dls.inputs.sources.table import Column, Indices, Mask, Table, objects
from dls.inputs.tables.horizon import Horizon
from dls.inputs.tables.item_list import ItemList
from dls.model.problem import Floats


@dataclass
class Figures:
    """The cells of one role. The label may state their unit, and so may each cell or its entry in `units`."""

    role: str
    label: Cell
    values: Column
    items: Indices
    cell: Callable[[int], Cell]
    percents: Callable[[], Mask]
    # Each cell's period, or None if it holds for all.
    periods: Indices | None = None
    units: Column | None = None
    # The table whose unit of measure applies, as in `--column`, and the name under which the user can set the role.
    table: str = "items"
    name: str = ""
    is_set: bool = False
    mark: str | None = None
    # Whether an item's cells add up, as the stock of several lots does. Otherwise they must agree.
    adds_up: bool = False
    # Whether it is a table's column, as an ERP system exports one, and not a cell that a buyer has typed.
    is_column: bool = False

    @classmethod
    def of_column(cls, role: str, table: Table, column: int, items: Indices) -> "Figures":
        values, label = table.columns[column], table.label(column)
        return cls(
            role,
            label,
            values,
            items,
            lambda row: table.cell(row, column),
            lambda: table.percents(column),
            is_column=True,
        )

    @classmethod
    def of_cells(cls, role: str, label: Cell, cells: Sequence[Cell], item: int) -> "Figures":
        values, items = objects([cell.value for cell in cells]), np.full(len(cells), item)
        return cls(role, label, values, items, cells.__getitem__, lambda: np.array([c.is_percent for c in cells], bool))


@dataclass
class Demand:
    """`sizes` has a row for each line of the table. With `periods` it is one column, and else one for each period."""

    horizon: Horizon
    sizes: Floats
    items: Indices
    periods: Indices | None
    # A line's cell, for a period or for -1.
    cell: Callable[[int, int], Cell]
    # What states the unit of all lines, and each line's own.
    labels: Sequence[Cell] = ()
    units: Column | None = None
    figures: list[Figures] = field(default_factory=list)
    # In a grid, the period of each column of the source.
    period_at: dict[int, int] = field(default_factory=dict)

    def cell_of(self, item: int, period: int = -1) -> Cell:
        lines = np.flatnonzero(self.items == item)
        if self.periods is not None and period in self.periods[lines]:
            lines = lines[self.periods[lines] == period]
        return self.cell(int(lines[0]) if len(lines) else 0, period)


@dataclass
class PriceTable:
    """Rows of tiers, each of an item. A row holds one tier, or one for each of `tiers`."""

    table: Table
    roles: Roles
    items: Indices
    tiers: list[TierColumns]
    mark: str | None
    # Whether its terms of ordering are those of each offer. In Items they are the item's.
    has_terms: bool = True


@dataclass
class PriceList:
    """One list of quantities and prices for all items."""

    cells: Cells
    mark: str | None
    # From outside the list: the price that its discounts come off, and a note that says how many units a price is for.
    base_price: Cell | None = None
    basis: Cell | None = None


@dataclass
class SupplierTable:
    table: Table
    roles: Roles
    kept: Mask
    mark: str | None


@dataclass
class Records:
    """All that was found. An item takes its prices from the first of `prices` that lists it."""

    items: ItemList
    demand: Demand
    figures: list[Figures] = field(default_factory=list)
    prices: list[PriceTable | PriceList] = field(default_factory=list)
    suppliers: SupplierTable | None = None
    # Whether the result is one item's sheets, and not a catalogue's.
    is_single: bool = True
    sheet: ItemSheet | None = None
    notes: list[str] = field(default_factory=list)
