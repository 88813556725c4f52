"""Each item's options: its own cells first, then the cells for all items, then the flags, then the defaults."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dls.inputs.assemble.figures import FigureReader, Read, option_of, whole_periods
from dls.inputs.cures import Asker
from dls.inputs.faults import Fault
from dls.inputs.sources.column import Column, Indices, Mask, differing, first_rows
from dls.inputs.sources.located import Cell, Source, shown
from dls.inputs.tables.item_list import EVERY_ITEM, NO_ITEM
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.tables.records import Figures, Records
from dls.model import checks
from dls.model.errors import DLSError
from dls.model.options import ALL_OPTIONS, OF_THE_PLAN, Kind, Option, in_sheet_words, is_a_time
from dls.model.problem import Floats
from dls.model.values import Values, encoded

# Values for the options that the cells leave out, as `dls.solve` takes them.
Defaults = Mapping[str, Any]
_EVERY_PERIOD = "One number for Receipts means that this much arrives in every period."


def missing_cost(option: Option) -> str:
    return f"{option.label.lower()} is missing. Type it (0 if there is none), or give {option.flag} to dls plan."


class _Argument(Source):
    def place(self, row: int, column: int) -> tuple[str, None]:
        return self.name, None


class Options:
    """`own[name]` has NaN for the items that have no cell of their own, until `fill` gives them a value."""

    def __init__(self, records: Records, reader: FigureReader, defaults: Defaults) -> None:
        self.records, self.reader, self.reading = records, reader, reader.reading
        self.count, self.horizon = len(records.items), len(reader.periods)
        self.figures: dict[str, list[Figures]] = defaultdict(list)
        for each in records.figures:
            if option := option_of(each.role):
                if self.count == 1 and option.name not in OF_THE_PLAN:
                    each = replace(each, items=np.where(each.items == EVERY_ITEM, 0, each.items))
                self.figures[option.name].append(each)
        for name, text in defaults.items():
            if is_a_time(ALL_OPTIONS[name], text) and not any(EVERY_ITEM in each.items for each in self.figures[name]):
                source = _Argument(name if self.reading.asker is Asker.PYTHON else ALL_OPTIONS[name].flag)
                column = Column.of_cells(Cell(name, source, 1, 1), [Cell(text, source, 1, 1)])
                self.figures[name].append(Figures(name, column, np.array([EVERY_ITEM])))
        self.defaults = {name: value for name, value in defaults.items() if not is_a_time(ALL_OPTIONS[name], value)}
        self.own: dict[str, Values] = {}
        self.for_all: dict[str, float | Floats] = {}
        self.lead_days = np.full(self.count, np.nan)
        self.price_currency = ""
        # The items that have receipts from elsewhere than a table of open orders.
        self._received: set[int] = set()

    def __getitem__(self, name: str) -> Values:
        if name not in self.own:
            self.own[name] = Values(np.full(self.count, np.nan))
            # One value for all periods comes first, since values by period start from it.
            for figures in sorted(self.figures[name], key=lambda each: each.periods is not None):
                self._place(name, self.reader.read(figures))
        return self.own[name]

    def has(self, name: str) -> Mask:
        return ~np.isnan(self[name].constant)

    def cell(self, name: str, item: int, period: int = 0) -> Cell | None:
        """The cell that is in force, or else one in which the value could be typed."""
        empty = None
        for figures in reversed(self.figures[name]):
            rows = np.flatnonzero((figures.items == item) | (figures.items == EVERY_ITEM))
            filled = rows[~figures.column.is_blank[rows]]
            if figures.periods is not None and len(begun := filled[figures.periods[filled] <= period]):
                return figures.column.cell(int(begun[figures.periods[begun].argmax()]))
            if len(filled):
                return figures.column.cell(int(filled[0]))
            empty = figures.column.cell(int(rows[0])) if len(rows) else empty
        return empty

    def refuse(self, items: Mask | Sequence[int], name: str, message: str) -> None:
        """A fault for each of these items, unless it has one already."""
        for item in np.arange(self.count)[items].tolist():
            if not (faults := self.reading.of_item[item].faults) or self.count == 1:
                cell = self.cell(name, item) or self.records.demand.cell_of(item)
                faults += [] if any(fault.where == cell.where for fault in faults) else [cell.fault(message)]

    def _place(self, name: str, read: Read) -> None:
        figures, option = read.figures, option_of(name)
        assert option
        self.price_currency = read.currency if name == "price" else self.price_currency
        is_for_all = bool((figures.items == EVERY_ITEM).any())
        items = np.where(np.isnan(read.values), NO_ITEM, 0 if is_for_all else figures.items)
        if not (items >= 0).any():
            return
        own = Values(np.full(1, np.nan)) if is_for_all else self.own[name]
        if name == "receipts" and figures.periods is not None:
            self._add_receipts(own, read, items)
        elif option.per_period and figures.periods is not None:
            self._place_by_period(option, own, read, items)
        else:
            self._place_constant(option, own, read, items)
        if is_for_all:
            if name in self.for_all and not np.array_equal(self.for_all[name], own[0]):
                self.reading.general.add(figures.label, self._twice(option))
            self.for_all[name] = own[0]
        if read.days is not None and name == "lead_time":
            if is_for_all:
                self.lead_days = np.where(self.has(name), self.lead_days, read.days[items >= 0][0])
            else:
                self.lead_days[items[items >= 0]] = read.days[items >= 0]

    def _twice(self, option: Option) -> str:
        return f"{option.label} is also given in {self.figures[option.name][0].label.where}. Keep one."

    def _refuse_differing(self, option: Option, read: Read, groups: Indices, cure: str) -> None:
        values = whole_periods(read.values) if option.name == "lead_time" else read.values
        if np.bincount(groups[groups >= 0]).max() > 1:
            for first, other in differing(groups, np.unique(values, return_inverse=True)[1]):
                earlier, cell = read.figures.column.cell(first), read.figures.column.cell(other)
                message = (
                    f"{option.label.lower()} is {shown(cell.value)}. It is {shown(earlier.value)} in {earlier.where}."
                )
                self._ask(read.figures, other, f"{message} {cure}")

    def _ask(self, figures: Figures, row: int, message: str) -> None:
        """A fault of this row's item. A table's column can be left out instead of being mended."""
        if figures.items[row] >= 0 and figures.is_column:
            self.reading.ask_of(int(figures.items[row]), figures.column.cell(row), message, figures.as_(IGNORE))
        else:
            self.reader.findings(figures, row).add(figures.column.cell(row), message)

    def _place_constant(self, option: Option, own: Values, read: Read, items: Indices) -> None:
        used = items >= 0
        values = np.full(len(own.constant), np.nan)
        values[items[used]] = read.values[used]
        if read.figures.adds_up or option.name == "past_due":
            values[items[used]] = np.bincount(items[used], read.values[used])[items[used]]
        else:
            self._refuse_differing(option, read, items, "It has one value for all periods.")
        if option.name in ("reserved_stock", "past_due") or (read.figures.adds_up and read.figures.is_said):
            values = np.where(np.isnan(own.constant), values, own.constant + np.nan_to_num(values))
        else:
            one, other = (
                whole_periods(each) if option.name == "lead_time" else each for each in (own.constant, values)
            )
            first = first_rows(items)
            for item in np.flatnonzero(~np.isnan(one + other) & (one != other)).tolist():
                self._ask(read.figures, int(first[item]), self._twice(option))
        own.constant = np.where(np.isnan(values), own.constant, values)
        if option.name == "receipts" and np.nansum(values) and self.horizon > 1:
            self.reading.general.warnings.append(_EVERY_PERIOD)

    def _add_receipts(self, own: Values, read: Read, items: Indices) -> None:
        assert read.figures.periods is not None
        used = np.flatnonzero((items >= 0) & (read.values > 0))
        present, first, index = np.unique(items[used], return_index=True, return_inverse=True)
        grid = np.zeros((len(present), self.horizon))
        np.add.at(grid, (index, read.figures.periods[used]), read.values[used])
        for item, row, at in zip(present.tolist(), grid, used[first].tolist(), strict=True):
            if item in self._received and read.figures.table == "open_orders":
                where = self.figures["receipts"][0].label.where
                self._ask(
                    read.figures, at, f"the item has receipts in {where} too, which may be the same orders. Keep one."
                )
            own.by_period[item] = row + np.nan_to_num(own[item])
        self._received.update(present.tolist() if read.figures.table != "open_orders" else ())
        own.constant[items[items >= 0]] = np.nan_to_num(own.constant[items[items >= 0]])

    def _place_by_period(self, option: Option, own: Values, read: Read, items: Indices) -> None:
        """A blank repeats the value before it."""
        figures, periods, used = read.figures, read.figures.periods, items >= 0
        assert periods is not None
        slots = np.where(used, items * self.horizon + periods, -1)
        self._refuse_differing(option, read, slots, "Give one for each period.")
        present, index = np.unique(items[used], return_inverse=True)
        grid = np.full((len(present), self.horizon), np.nan)
        grid[index, periods[used]] = read.values[used]
        is_given = ~np.isnan(grid)
        last = np.maximum.accumulate(np.where(is_given, np.arange(self.horizon), 0), axis=1)
        grid = np.take_along_axis(grid, last, axis=1)
        has_blanks = np.isin(
            present, np.maximum(figures.items[figures.column.is_blank & (figures.items != NO_ITEM)], 0)
        )
        for n in np.flatnonzero(np.isnan(grid[:, 0])).tolist():
            item = int(present[n])
            start = grid[n, np.argmax(is_given[n])] if not has_blanks[n] else own.constant[item]
            if np.isnan(start) and option.kind is Kind.MONEY:
                rows = np.flatnonzero((np.maximum(figures.items, 0) == item) & (figures.items != NO_ITEM))
                row = int(rows[np.argmin(periods[rows])])
                findings, cell = self.reader.findings(figures, row), figures.column.cell(row)
                if not any(fault.where == cell.where for fault in findings.faults):
                    cure = "Type it for the first period: a blank repeats the value before it."
                    findings.refuse(cell, option.label.lower(), cure)
            grid[n, np.isnan(grid[n])] = encoded(option, option.default) if np.isnan(start) else start
        if option.kind is Kind.LIMIT and self.count > 1 and figures.table == "demand":
            for n in np.flatnonzero(((grid == 0) & ~is_given).any(axis=1)).tolist():
                row, cure = int(np.argmax((items == present[n]) & (read.values == 0))), "Type 0 or none there."
                doubt = "is 0 in one period and not given in the next, which may or may not be closed too."
                self.reader.findings(figures, row).add(
                    figures.column.cell(row), f"{option.label.lower()} {doubt} {cure}"
                )
        own.constant[present] = grid[:, 0]
        own.by_period |= {int(present[n]): grid[n] for n in np.flatnonzero((grid != grid[:, :1]).any(axis=1))}

    def general(self, option: Option) -> float | Floats | None:
        """What the cells for all items give, or else the flag. Raises `InputError` for a flag of the wrong length."""
        self[option.name]
        if option.name not in self.defaults:
            return self.for_all.get(option.name)
        flag = self.defaults[option.name]
        value: float | Floats
        if option.per_period and checks.is_row(flag):
            value = np.array(checks.per_period(flag, option.name, option.kind, self.reader.periods.labels), float)
        else:
            value = encoded(option, flag)
        if option.name in self.for_all:
            self._warn_of_flag(option, option.name, not np.all(value == self.for_all[option.name]))
        return self.for_all.get(option.name, value)

    def _warn_of_flag(self, option: Option, name: str, is_overruled: bool) -> None:
        if is_overruled and (cell := self.cell(name, 0)):
            message = f"this was used, and {option.flag} was not. A flag fills only what the files leave blank."
            self.reading.general.warn(cell, message)

    def fill(self, option: Option, rival: str | None = None) -> Values:
        """An item's own cell for the `rival` option beats a flag too. A cost that nothing gives stays NaN."""
        own, has_own = self[option.name], self.has(option.name)
        try:
            value = self.general(option)
        except DLSError as error:
            self.refuse(~has_own, "", in_sheet_words(str(error)))
            value = None
        is_beaten = has_own | self.has(rival) if rival else has_own
        if value is not None and option.name in self.defaults and is_beaten.all():
            is_same = not own.by_period and np.ndim(value) == 0 and (own.constant == value).all()
            is_same = is_same or (self.count == 1 and np.all(own[0] == value))
            self._warn_of_flag(option, option.name if has_own[0] else str(rival), not is_same)
        default = np.nan if option.kind is Kind.MONEY else encoded(option, option.default)
        filled = Values(np.where(has_own, own.constant, default), dict(own.by_period))
        if value is not None:
            filled.constant[~is_beaten] = np.ravel(value)[0]
            if isinstance(value, np.ndarray) and (value != value[0]).any():
                filled.by_period |= dict.fromkeys(np.flatnonzero(~is_beaten).tolist(), value)
            if option.name == "receipts" and np.ndim(value) == 0 and value and self.horizon > 1 and not is_beaten.all():
                self.reading.general.warnings.append(_EVERY_PERIOD)
        return filled

    def refuse_missing(self, option: Option, items: Mask) -> None:
        """One fault for all, if the cost has no cell anywhere."""
        if items.all() and not self.figures[option.name]:
            self.reading.general.faults.append(Fault(self.records.demand.cell_of(0).source.name, missing_cost(option)))
        elif items.any():
            self.refuse(items, option.name, missing_cost(option))
