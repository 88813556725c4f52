"""Applies the mapping of the demand. Its lines and grids give the items, the horizon and the quantities."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from dls.inputs.reading import Receipt
from dls.inputs.sources.column import Column, Indices, first_rows
from dls.inputs.sources.located import Cell, shown, stem
from dls.inputs.tables.dated_lines import spread_over_days, with_years, without_times
from dls.inputs.tables.horizon import Horizon, arrange, as_they_stand, check_size
from dls.inputs.tables.item_list import NO_ITEM, ItemList
from dls.inputs.tables.mapping import DATES, DROP, GROUPING, RETURN
from dls.inputs.tables.measures import demand_rows, grid_figures, line_figures
from dls.inputs.tables.part import Part
from dls.inputs.tables.quantities import line_sizes, main_quantities
from dls.inputs.tables.records import OF_AN_ITEM, Demand, Lines, Records, column_figures
from dls.inputs.tables.rows import BLANK, UNREAD, Tally
from dls.inputs.tables.twins import refuse_twins
from dls.inputs.values.periods import first_day
from dls.model import wording

_OPTIONS = OF_AN_ITEM | {"price", "pack_price"}


def read_demand(parts: Sequence[Part], items: ItemList) -> Records:
    """Reads all parts of the demand, which share one list of items and one horizon."""
    readers = [_Reader(part, items, is_alone=len(parts) == 1) for part in parts]
    cells = [cell for reader in readers for cell in reader.period_cells]
    if not cells or not items.codes:
        raise parts[0].table.refusal("no row that counts has a period." if items.codes else "the table has no items.")
    horizon, numbers = _horizon(parts, cells)
    check_size(parts[0].source, len(items), len(horizon))
    records, places = Records(items, Demand(horizon, [], parts=parts)), iter(numbers)
    for reader in readers:
        own = np.array([-1 if (number := next(places)) is None else number for _ in reader.period_cells], np.intp)
        reader.read(own, records)
    return records


def _horizon(parts: Sequence[Part], cells: list[Cell]) -> tuple[Horizon, Sequence[int | None]]:
    """The horizon, and the period of each label. Labels that are no dates or numbers are taken as they come."""
    first, reading = parts[0], parts[0].reading
    title = (first.column("period", "item", "measure") or first.table.columns[0]).title.value
    has_lines = not all(part.periods for part in parts)
    check_size(first.source, 0, len(cells) // 2 if len(parts) == 1 else 0)
    if not any(part.is_in_order for part in parts) and (found := arrange(cells, title, reading, fills=has_lines)):
        return found
    if len(parts) == 1 and not has_lines:
        span = f"from {shown(cells[0].value)} to {shown(cells[-1].value)}"
        reading.decide(cells[0], f"the columns {span} were taken as periods, in their order.")
        return as_they_stand(cells, title), range(len(cells))
    reading.general.warn(cells[0], "the periods are no dates or numbers, so they were taken in order of appearance.")
    named: dict[object, Cell] = {cell.value: cell for cell in cells if isinstance(cell.value, str)}
    number_of = {value: n for n, value in enumerate(named)}
    return as_they_stand([*named.values()] or cells, None), [number_of.get(cell.value) for cell in cells]


def note_span(receipt: Receipt, cells: Sequence[Cell], order: Indices, day_first: bool | None) -> None:
    """Widens a receipt's first and last date to take in these labels. `order` gives their periods.

    Where nothing tells whether the day comes first, `day_first` is None and the labels are shown as they are.
    """
    days = [date.fromordinal(int(day)).isoformat() for c in cells if (day := first_day(c.value, bool(day_first)))]
    if day_first is not None and len(days) == len(cells) > 0:
        receipt.span = min([*days, *(receipt.span or ())]), max([*days, *(receipt.span or ())])
    elif cells:
        receipt.span = wording.label(cells[int(order.argmin())].value), wording.label(cells[int(order.argmax())].value)


class _Reader:
    """Reads one part: first its items and the labels of its periods, and the rest once the horizon is known."""

    def __init__(self, part: Part, items: ItemList, *, is_alone: bool) -> None:
        self.part, self.shares, self.tally = part, spread_over_days(part), Tally(part)
        self.key = part.column("item", "measure", "quantity") or part.table.columns[0]
        if part.roles.one("item") is not None:
            self.items = items.enter(part, self.tally)
        elif not is_alone:
            message = "the table has no item codes, and is not the only table of demand."
            raise part.reading.stop(self.key.title, message, [part.setting(f"item: {stem(part.source)}", "constant")])
        else:
            items.only(items.codes[0] if items.codes else stem(part.source))
            self.items = self.tally.counted(np.zeros(part.table.height, np.intp))
        self.period_cells = [part.table.columns[n].title for n in part.periods]
        if not part.periods:
            self.dates = part.columns("period")[0]
            if (year := part.column("year")) is not None:
                self.dates = with_years(self.dates, year, part.column("day"))
            self.dates = without_times(self.dates)
            self.first = first_rows(np.where(self.items >= 0, self.dates.distinct.indices, -1))
            self.period_cells = [self.dates.cell(row) for row in self.first.tolist() if row >= 0]

    def read(self, numbers: Indices, records: Records) -> None:
        """`numbers` has the period of each of `period_cells`, or -1."""
        part, before = self.part, len(records.demand.lines)
        (self._read_grid if part.periods else self._read_lines)(numbers, records)
        receipt = self.tally.close(self.items)
        total = sum(float(each.sizes.sum(axis=1)[each.items >= 0].sum()) for each in records.demand.lines[before:])
        receipt.quantity = round((receipt.quantity or 0) + total, 6)
        cells = [cell for cell, number in zip(self.period_cells, numbers, strict=True) if number >= 0]
        horizon, numbers = records.demand.horizon, numbers[numbers >= 0]
        day_first = all(horizon.place(cell.value, True) == n for cell, n in zip(cells, numbers, strict=True))
        note_span(receipt, cells, numbers, None if horizon.doubt else day_first)

    def _stating(self, *cells: Cell) -> list[Cell]:
        return [*(cell for line in self.part.table.around for cell in line), *cells]

    def _read_lines(self, numbers: Indices, records: Records) -> None:
        part, reading, number_of = self.part, self.part.reading, np.full(len(self.dates.distinct.values) + 1, -1)
        number_of[np.flatnonzero(self.first >= 0)] = numbers
        periods, name = number_of[self.dates.distinct.indices], self.dates.name
        example = next((shown(c.value) for c, n in zip(self.period_cells, numbers, strict=True) if n >= 0), "2027-01")
        unplaced, cure = (self.items >= 0) & (periods < 0), f"Write it like {example}."
        ways = [part.setting(f"{name}: {BLANK}", DROP), part.setting(name, "fill")]
        for rows, said in ((~self.dates.is_blank, cure), (self.dates.is_blank, reading.question(cure, ways))):
            reading.refuse_cells(self.dates, np.flatnonzero(unplaced & rows), self.items, "the period", said)
        self.tally.leave_out(unplaced, UNREAD)
        self.items = self.tally.counted(self.items)
        records.figures += line_figures(part, self.items, periods)
        usual, firm = demand_rows(part, self.items)
        records.figures += column_figures(part, _OPTIONS, usual, periods)
        amounts = part.columns("quantity", "added_demand")
        self._add_lines(amounts, usual, periods, records, is_firm=False)
        if part.columns("firm_demand") or (firm >= 0).any():
            firm = usual if part.columns("firm_demand") else firm
            self._add_lines(part.columns("firm_demand") or amounts, firm, periods, records, is_firm=True)

    def _add_lines(
        self, amounts: list[Column], items: Indices, periods: Indices, records: Records, *, is_firm: bool
    ) -> None:
        sizes, units = line_sizes(self.part, amounts, items)
        sizes = np.where(self.tally.having(RETURN), -np.abs(sizes), sizes)
        if count := int((sizes < 0).sum()):
            message = f"{wording.count(count, 'return')}, first this one, taken off the demand of the same period."
            self.part.reading.decide(amounts[0].cell(int(np.argmax(sizes < 0))), message)
        sizes = sizes if self.shares is None else sizes * self.shares

        def cell(row: int, period: int) -> Cell:
            return (amounts[0] if period >= 0 else self.key).cell(row)

        stating = [] if self.part.roles.all("factor") else self._stating(amounts[0].label)
        records.demand.lines.append(Lines(sizes[:, None], items, periods, cell, stating, units, is_firm))

    def _read_grid(self, numbers: Indices, records: Records) -> None:
        part, demand, columns = self.part, records.demand, [self.part.table.columns[n] for n in self.part.periods]
        column_of: dict[int, Column] = {}
        may_share = part.reading.said(DATES, GROUPING) or part.option("repeats") == "sum"
        for column, period in zip(columns, numbers.tolist(), strict=True):
            first = column_of.setdefault(period, column)
            if period < 0 or (first is not column and not may_share):
                cure = f"{first.title.where} is the same period. Keep one."
                part.reading.general.refuse(column.title, "the period", cure if period >= 0 else "Write all alike.")
        part.reading.general.raise_faults()
        demand.period_at = {column.strips[0].place: int(n) for column, n in zip(columns, numbers, strict=True)}
        usual, firm = demand_rows(part, self.items)
        records.figures += grid_figures(part, self.items, numbers)
        if len(part.measures.all("quantity", "added_demand")) < 2:
            refuse_twins(part, self.key, usual, part.columns("location", "status", "unit"))
        records.figures += column_figures(part, _OPTIONS, self.items)
        sizes = main_quantities(part, columns, np.maximum(usual, firm))
        if numbers.tolist() != list(range(len(demand.horizon))):
            grouped = np.zeros((len(demand.horizon), len(sizes)))
            np.add.at(grouped, numbers, sizes.T)
            sizes = np.ascontiguousarray(grouped.T)
        stating = self._stating()
        if len(units := {each.unit for each in columns}) == 1 and None not in units:
            stating.append(replace(columns[0].title, value=f"({units.pop()})"))
        if (measure := part.column("measure")) is not None:
            stating.append(measure.cell(int(np.argmax(usual >= 0))))
        lines = Lines(
            sizes, usual, None, lambda row, t: column_of.get(t, self.key).cell(row), stating, part.column("unit")
        )
        demand.lines += [lines, *[replace(lines, items=firm, is_firm=True)] * bool((firm != NO_ITEM).any())]
