"""Reads one item's ranges as records, whether names, labels or a formula's arguments gave them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from dls.inputs.cures import Asker
from dls.inputs.detect.demand_grid import propose_grid
from dls.inputs.detect.keys import Neighbours
from dls.inputs.detect.locating import parts_of
from dls.inputs.detect.one_item import meanings
from dls.inputs.detect.one_item.option_rows import Row, option_rows, row_figures
from dls.inputs.detect.prices import locate_prices, propose_prices
from dls.inputs.faults import CellError
from dls.inputs.remarks import ItemSheet
from dls.inputs.sources.column import Column
from dls.inputs.sources.located import Cell, Cells
from dls.inputs.sources.table import Table
from dls.inputs.tables.demand import read_demand
from dls.inputs.tables.horizon import Horizon, as_they_stand
from dls.inputs.tables.item_list import EVERY_ITEM, ItemList
from dls.inputs.tables.others import read_prices
from dls.inputs.tables.quantities import quantities
from dls.inputs.tables.records import Demand, Lines, Records
from dls.inputs.tables.specs import DEMAND, PRICES
from dls.inputs.values import labels
from dls.inputs.values.numbers import decimal_mark, is_note, is_number, is_words
from dls.inputs.values.periods import DATED, PeriodDoubt, Timeline, timeline
from dls.model import limits
from dls.workbook.cells import Area, ErrorValue, Uncalculated, Value


@dataclass
class Inputs:
    """The ranges of one item, each a row or a column. `rows` holds options that stand outside `options`, by role."""

    name: str
    demand: Cells
    periods: Cells | None = None
    rows: dict[str, Row] = field(default_factory=dict)
    prices: Cells | None = None
    options: Cells | None = None
    current_orders: Cells | None = None
    orders: Cells | None = None
    # Where labels gave the demand: its label, and the block of rows under the periods that it is part of.
    label: Cell | None = None
    block: Table | None = None
    # And beside the price list: the price that its discounts come off, and a note such as "Prices are per 100".
    base_price: Cell | None = None
    price_basis: Cell | None = None


class _Reader:
    def __init__(self, inputs: Inputs, items: ItemList) -> None:
        self.inputs, self.reading, self.findings = inputs, items.reading, items.reading.general
        ranges = [inputs.demand, inputs.prices, inputs.options, *(row.cells for row in inputs.rows.values())]
        texts = (value for cells in ranges if cells for row in cells.values for value in row)
        self.mark = decimal_mark(texts) or inputs.demand.source.usual_mark
        self.whole_demand = _as_row(inputs.demand, "demand")
        self.label_cells = _label_length(self.whole_demand, meanings.is_quantity)
        self.demand = self.whole_demand.part(columns=slice(self.label_cells, None))
        self.total_at: int | None = None

    def in_step(self, cells: Cells, subject: str, is_label: Callable[[Value], object]) -> Cells:
        """A range as a row that starts with the first period."""
        row = _as_row(cells, subject)
        skip = _label_length(row, is_label)
        runs_beside = row.is_turned == self.demand.is_turned and row.columns[0] == self.whole_demand.columns[0]
        if not skip and runs_beside and len(row.columns) > self.label_cells:
            heads = [cell.value for cell in row.line(0)[: self.label_cells]]
            skip = 0 if any(map(is_number, heads)) else self.label_cells
        return row.part(columns=slice(skip, None))

    def quantities(self, cells: Sequence[Cell], subject: str) -> list[float]:
        column, general = Column.of_cells(cells[0], cells), np.full(len(cells), EVERY_ITEM)
        return np.nan_to_num(quantities([column], general, self.reading, self.mark, subject))[:, 0].tolist()

    def read_demand(self) -> Demand:
        """Each cell is a period, so that the orders can be written in line with them."""
        cells, heads, title = self.demand.line(0), [], None
        if self.inputs.periods:
            heads = self.in_step(self.inputs.periods, "Periods", meanings.is_period).line(0)
            title = corner if meanings.is_period(corner := self.inputs.periods.cell(0, 0).value) else None
        total = next((n for n, head in enumerate(heads) if labels.is_total(head.value)), None)
        if total is not None:
            if any(not labels.is_total(head.value) for head in heads[total : len(cells)]) or len(cells) > len(heads):
                self.findings.refuse(heads[total], "the period", "Move the total behind the last period.")
            self.total_at = total
            cells = self.demand.part(columns=slice(total)).line(0)
        if not cells:
            raise CellError([self.whole_demand.cell(0, 0).fault("demand is blank. Type a number for each period.")])
        if len(cells) > limits.PERIODS:
            message = f"demand has {len(cells):,} periods, past the limit of {limits.PERIODS:,} periods."
            raise CellError([cells[-1].fault(message)])
        sizes = self.quantities(cells, "demand")
        if total is None and sum(map(bool, sizes)) > 4 and math.isclose(sizes[-1], sum(sizes[:-1])):
            self.findings.warn(cells[-1], "this is the sum of the demand before it. If it is a total, leave it out.")
        horizon = self._horizon(heads[: len(cells)], cells, sizes, title)
        stating = self.whole_demand.line(0)[: self.label_cells] + ([self.inputs.label] if self.inputs.label else [])
        lines = Lines(np.array([sizes]), np.zeros(1, np.intp), None, lambda _, at: cells[max(at, 0)], stating)
        return Demand(horizon, [lines])

    def _horizon(self, heads: list[Cell], cells: list[Cell], sizes: list[float], title: Value) -> Horizon:
        heads = [
            replace(head, value=None) if isinstance(head.value, ErrorValue | Uncalculated) else head for head in heads
        ]
        try:
            line = timeline([head.value for head in heads])
        except PeriodDoubt:
            line = None  # the cells' own order settles it
        if line:
            self._check_order(line, heads, sizes)
        padded = heads + [replace(cell, value=None) for cell in cells[len(heads) :]]
        return as_they_stand(padded, title, line)

    def _check_order(self, line: Timeline, heads: list[Cell], sizes: list[float]) -> None:
        for n in (n for n, number in enumerate(line.numbers) if number is None and sizes[n] and heads[n].value):
            if any(math.isclose(sizes[n], sum(sizes[max(n - length, 0) : n])) for length in (3, 6, 12, n) if n > 1):
                self.findings.refuse(
                    heads[n], "the period", "Its demand sums up those before it. Leave it out of the range."
                )
        dated = [(n, head) for n, head in zip(line.numbers, heads, strict=True) if n is not None]
        is_named = line.kind == "month name" and len({n for n, _ in dated}) == len(dated)
        late = next((head for (before, _), (after, head) in pairwise(dated) if after < before), None)
        if late and (line.kind in DATED or is_named):
            self.findings.refuse(late, "the period", "It is earlier than the one before it. Sort the periods by time.")
        elif line.kind in DATED:
            if twin := next((head for (before, _), (after, head) in pairwise(dated) if after == before), None):
                self.findings.warn(twin, "this period comes twice. Each cell was planned as a period of its own.")
            elif len(dated) == len(heads) and (warning := line.skip_warning()):
                self.findings.warn(heads[0], warning)

    def sheet(self, demand: Demand) -> ItemSheet:
        inputs, count, sheet = self.inputs, len(demand.horizon), ItemSheet(runs_down=self.demand.is_turned)
        if inputs.current_orders:
            row = self.in_step(inputs.current_orders, "CurrentOrders", meanings.is_any_orders)
            if cells := (row := row.part(columns=slice(self.total_at))).line(0):
                current = [0.0] * count
                is_in_line = bool(demand.period_at) and len(row.columns) > 1
                for n, size in enumerate(self.quantities(cells, "the order")):
                    period = demand.period_at.get(row.columns[n], -1) if is_in_line else n
                    if 0 <= period < count:
                        current[period] += size
                    elif size and period > 0:
                        message = "your own orders run past the last period of demand, and were cut there."
                        self.findings.warn(cells[-1], message)
                sheet.current_orders = tuple(current)
        if inputs.orders:
            sheet.orders_area = self._orders_area(inputs.orders, count)
        return sheet

    def _orders_area(self, named: Cells, count: int) -> Area | None:
        """The cells that take the orders, which are those behind any header."""
        try:
            row = _as_row(named, "Orders")
        except CellError:  # a table of the user's own that has this name
            message = "Orders is more than one row or column, so it was left as it is."
            self.findings.warn(named.cell(0, 0), f"{message} The orders are on the Policy sheet.")
            return None
        if lead := self._lead_beside_demand(row, count):
            orders = row.part(columns=slice(lead, None))
        else:
            orders = self.in_step(named, "Orders", meanings.is_any_orders)
            if _is_header(orders.cell(0, 0).value) and len(orders.columns) > count:
                orders = orders.part(columns=slice(1, None))
        orders = orders.part(columns=slice(self.total_at))
        if len(orders.columns) < count:
            message = f"Orders has {len(orders.columns)} cells, but demand has {count} periods."
            self.findings.add(named.cell(0, 0), f"{message} Extend it in Formulas > Name Manager.")
            return None
        return orders.part(columns=slice(max(count, orders.width))).area(orders.source.name)

    def _lead_beside_demand(self, row: Cells, count: int) -> int:
        """How many cells come before the first period in a range that runs beside all the periods, or else 0."""
        lead = self.demand.columns[0] - row.columns[0]
        is_parallel = (row.source.name, row.is_turned) == (self.demand.source.name, self.demand.is_turned)
        if not is_parallel or not 0 < lead <= len(row.columns) - count:
            return 0
        heads = [cell.value for cell in row.line(0)[:lead]]
        is_headed = lead == 1 or (len(heads) == lead and _is_header(heads[-1]))
        return lead if is_headed or all(head is None for head in heads) else 0


def _is_header(value: Value) -> bool:
    return isinstance(value, str) and not is_number(value)


def _as_row(cells: Cells, subject: str) -> Cells:
    if len(cells.rows) > 1 and len(cells.columns) > 1:
        filled = [
            (down, n) for down, row in enumerate(cells.values) for n, value in enumerate(row) if value is not None
        ]
        if all(down == 0 for down, _ in filled):
            return cells.part(rows=slice(1))
        if any(across for _, across in filled):
            message = f"{subject} fills {cells.height} rows and {cells.width} columns. Give one row or one column."
            raise CellError([cells.cell(0, 0).fault(message)])
    return cells.turned().part(rows=slice(1)) if len(cells.rows) > 1 else cells


def _label_length(row: Cells, is_label: Callable[[Value], object]) -> int:
    """How many cells at the start of a range are its label, with any title or blanks before it."""
    length = 0
    for number, cell in enumerate(row.line(0)[:20], 1):
        if is_label(cell.value) and number < len(row.columns):
            length = number
        elif cell.value is not None and not (is_words(cell.value) or is_note(cell.value)):
            break
    return length


def read_ranges(inputs: Inputs, items: ItemList) -> Records:
    """Reads the demand, the options and the prices of one item."""
    reader, reading = _Reader(inputs, items), items.reading
    items.only(inputs.name)
    if inputs.block:
        (part,) = parts_of(DEMAND, [inputs.block], reading)
        part.mark, _ = reader.mark, part.propose("shape", "one_item")
        propose_grid(part, items, ("price",), Neighbours([]), is_typed=True)
        records = read_demand([part], items)
    else:
        records = Records(items, reader.read_demand())
    rows = {
        role: replace(row, cells=reader.in_step(row.cells, role, labels.option_for))
        for role, row in inputs.rows.items()
    }
    if inputs.options and inputs.options.values:
        rows = option_rows(inputs.options, rows, reading)
    records.figures += [replace(row_figures(*each, records.demand, reading), mark=reader.mark) for each in rows.items()]
    records.sheet = reader.sheet(records.demand)
    if inputs.prices and any(value is not None for row in inputs.prices.values for value in row):
        (part,) = parts_of(PRICES, [inputs.prices], reading)
        part.mark = decimal_mark(value for row in inputs.prices.values for value in row) or reader.mark
        locate_prices(part)
        propose_prices(part, items, records.demand.horizon, Neighbours([]))
        part.table = replace(part.table, around=[*part.table.around, [*filter(None, [inputs.price_basis])]])
        read_prices(part, records, inputs.base_price)
    if reading.asker is Asker.FORMULA:  # a sheet's other tables are still to be read
        reading.check_settings_were_used()
    return records
