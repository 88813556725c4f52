"""What applying a mapping gives: cells with their role, item and period, not yet converted or put together."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from dls.inputs.reading import Entry
from dls.inputs.remarks import ItemSheet
from dls.inputs.sources.column import Column, Indices, Mask, first_rows
from dls.inputs.sources.located import Cell
from dls.inputs.tables.horizon import Horizon
from dls.inputs.tables.item_list import ItemList
from dls.inputs.tables.mapping import Setting
from dls.inputs.tables.part import Part
from dls.model.options import ALL_OPTIONS
from dls.model.problem import Floats
from dls.model.supply import TERMS

# The roles that belong to one offer of an item, and all those that hold a figure or a fact of an item.
_OFFERED = ("supplier", "pack_size", "min_packs", "min_line_value", "lead_time_days", "lead_time_weeks")
OF_AN_OFFER = (*TERMS, *_OFFERED, "safety_lead_time")
_FACTS = ("shelf_life_days", "reserved_stock", "due_now", "past_due", "expiry", "purchase_unit")
OF_AN_ITEM = frozenset((*ALL_OPTIONS, *OF_AN_OFFER, *_FACTS))


@dataclass
class Figures:
    """The cells of one role. Their label may state a unit, and so may each cell or its entry in `units`."""

    role: str
    column: Column
    items: Indices
    # The setting that gave them the role, if the user can change it.
    entry: Entry | None = None
    mark: str | None = None
    # Each cell's period, or None if it holds for all.
    periods: Indices | None = None
    units: Column | None = None
    # Whether an item's cells add up, as the stock of several lots does. Otherwise they must agree.
    adds_up: bool = False
    # The table that it is a column of, as an ERP system exports one. None for cells that a buyer has typed.
    part: Part | None = None

    @property
    def is_column(self) -> bool:
        return self.part is not None

    @property
    def label(self) -> Cell:
        return self.column.label

    @property
    def table(self) -> str:
        """The table whose unit of measure applies."""
        return self.entry.table if self.entry else "items"

    @property
    def is_said(self) -> bool:
        return bool(self.entry and self.entry.is_said)

    def as_(self, *roles: str) -> list[Setting]:
        return self.entry.as_(*roles) if self.entry else []


def column_figures(part: Part, roles: Collection[str], items: Indices, periods: Indices | None = None) -> list[Figures]:
    """The columns that have any of these roles."""
    figures = []
    for n, entry in ((n, entry) for n, entry in part.roles.items() if entry.role in roles):
        beside = {"price": "currency", "pack_price": "currency", "lead_time": "time_unit"}.get(entry.role, "")
        column, units = part.table.columns[n], part.column(beside)
        figures.append(Figures(entry.role, column, items, entry, part.mark, periods, units, part=part))
    return figures


@dataclass
class Lines:
    """Rows of demand. With `periods`, `sizes` has one column. Without, it has one for each period of the horizon."""

    sizes: Floats
    items: Indices
    periods: Indices | None
    # A row's cell for a period, or its code for -1.
    cell: Callable[[int, int], Cell]
    # What may state the unit of all rows, and each row's own.
    labels: Sequence[Cell] = ()
    units: Column | None = None
    # Whether they are firm orders, which count only as far as they exceed the other demand of their period.
    is_firm: bool = False

    @cached_property
    def first_rows(self) -> Indices:
        return first_rows(self.items)


@dataclass
class Demand:
    """The demand as it was read, and the horizon that its periods make."""

    horizon: Horizon
    lines: list[Lines]
    # In a grid, the period of each column of the source.
    period_at: dict[int, int] = field(default_factory=dict)
    # The tables that it came from, which say whether returns beyond a period's demand become stock.
    parts: Sequence[Part] = ()

    def cell_of(self, item: int, period: int = -1) -> Cell:
        for each in self.lines:
            if item < len(each.first_rows) and (row := int(each.first_rows[item])) >= 0:
                if period >= 0 and (own := (each.items == item) & (each.periods == period)).any():
                    row = int(np.argmax(own))
                return each.cell(row, period)
        return self.lines[0].cell(0, period)


@dataclass
class PriceTable:
    """Rows of prices, each of an item. A row holds one tier, or one for each of the part's `tiers`."""

    part: Part
    items: Indices
    # Whether its terms of ordering are those of each offer. In Items they are the item's.
    has_terms: bool = True
    # Whether it serves only the items that no price list has, as a price in Items does.
    is_fallback: bool = False
    # A price from outside the list, which its discounts come off.
    base_price: Cell | None = None


@dataclass
class Records:
    """All that was read."""

    items: ItemList
    demand: Demand
    figures: list[Figures] = field(default_factory=list)
    prices: list[PriceTable] = field(default_factory=list)
    # Each table of suppliers, with the rows that count.
    suppliers: list[tuple[Part, Mask]] = field(default_factory=list)
    # Each table of firm orders, with its quantities.
    firm_orders: list[tuple[Part, Figures]] = field(default_factory=list)
    # Each table of items with each row's item, and the items that are not bought, with the filter that says so.
    listed: list[tuple[Part, Indices]] = field(default_factory=list)
    run_out: dict[int, tuple[Cell, Entry]] = field(default_factory=dict)
    # The items whose prices were all left out by a filter, with a cell of one.
    unpriced: dict[int, Cell] = field(default_factory=dict)
    # Whether the result is one item's sheets, and not a catalogue's.
    is_single: bool = True
    sheet: ItemSheet | None = None
    notes: list[str] = field(default_factory=list)
