"""Finds one item's demand by its label, with the periods and the other rows that run beside it."""

import re
from collections.abc import Callable
from dataclasses import replace

from dls.inputs.detect.headers import are_in_a_row, counts_up
from dls.inputs.detect.one_item import meanings
from dls.inputs.detect.one_item.option_rows import Row
from dls.inputs.detect.one_item.spots import Search, Spot, is_figure
from dls.inputs.detect.price_list import START, role_of
from dls.inputs.faults import CellError
from dls.inputs.reading import Reading
from dls.inputs.sources.table import Table
from dls.inputs.tables.mapping import IGNORE, SHEETS, Setting
from dls.inputs.tables.spec import own_role
from dls.inputs.tables.specs import DEMAND, MEASURES
from dls.inputs.values import labels
from dls.inputs.values.numbers import is_note, is_number, is_words
from dls.inputs.values.periods import is_calendar, is_period
from dls.inputs.values.units import is_unit_text, stated
from dls.workbook.cells import Value

_SEVERAL_ITEMS = "this table has several items. Put it alone on a sheet named Demand."


class Line:
    """The demand's row: where it starts, how long it is, and which row holds its periods."""

    def __init__(self, spot: Spot, periods_down: int | None = None) -> None:
        self.spot = spot
        found = _periods_of(spot)
        if periods_down is not None:
            found = periods_down, spot.start(), spot.run(periods_down, spot.start(), is_figure)
        self.periods_down = found[0] if found else None
        self.start, self.labelled = found[1:] if found else (spot.start(), 0)
        length = self.labelled + spot.run(0, self.start + self.labelled, is_figure)
        while spot.value(0, self.start + length) is not None and is_number(spot.value(0, self.start + length + 1)):
            length += 1 + spot.run(0, self.start + length + 1, is_figure)  # a word amid numbers is a typo, to be named
        self.length = length

    def values(self, down: int) -> list[Value]:
        return [self.spot.value(down, self.start + n) for n in range(self.length)]

    def is_beside(self, other: Spot) -> bool:
        return other.sheet is self.spot.sheet and other.across == self.spot.across

    def shares_periods(self, other: Spot) -> bool:
        found = _periods_of(other) if self.is_beside(other) and self.periods_down is not None else None
        return found is not None and other.down + found[0] == self.spot.down + (self.periods_down or 0)

    def row_of(self, spot: Spot, goes_on: Callable[[Value], bool], *, may_start_late: bool = False) -> Row:
        """A label's values: under the periods if it stands in line with the demand, or else as far as they run."""
        unit = spot.cell(0, 1) if spot.has_unit_first else None
        if self.is_beside(spot) and spot.start() >= min(self.start, 3):
            values = self.values(spot.down - self.spot.down)
            filled = [n for n, value in enumerate(values) if value is not None and goes_on(value)]
            runs_into_label = any(
                labels.option_for(v) or role_of(v) for v in values if not is_note(v) and not is_unit_text(v)
            )
            if (len(filled) > 1 or (may_start_late and filled > [0])) and not runs_into_label:
                return Row(spot.cells(0, self.start, 1, self.length), spot.label, unit, is_in_line=True)
        return own_row(spot, max(spot.run(0, spot.start(), goes_on), 1))

    def block(self) -> Table | None:
        """The period labels, the demand, and the rows around it that are no options: those of an MRP record, say."""
        spot, top = self.spot, self.periods_down
        filled = [self.start + n for n, value in enumerate(self.values(0)) if value is not None]
        if top is None or not filled or filled[-1] >= self.start + self.labelled:
            return None
        width, stop = filled[-1] + 1, 1
        while MEASURES.knows(spot.value(stop, 0)) or (
            spot.value(stop, 0) is not None and role_of(spot.value(stop - 1, 0)) != START
        ):
            stop += 1
        rows = [down for down in range(top + 1, stop) if down == 0 or self._is_measure(down, width, len(filled))]
        values = [[spot.value(down, n) for n in range(width)] for down in (top, *rows)]
        if MEASURES.role_of(values[rows.index(0) + 1][0]) != "quantity":
            values[rows.index(0) + 1][0] = "Demand"
        values[0][0] = values[0][0] if DEMAND.role_of(values[0][0]) == "period" else "Measure"
        places = [spot.sheet.rows[spot.down + down] for down in (top, *rows)]
        raw = Table.of(replace(spot.cells(top, 0, 1, width), values=values, rows=places))
        return raw.take(slice(1, None)).with_titles(values[0])

    def _is_measure(self, down: int, width: int, periods: int) -> bool:
        label = self.spot.value(down, 0)
        figures = [n for n in range(1, width) if is_number(self.spot.value(down, n))]
        role, own = MEASURES.role_of(label), own_role(label)
        is_option = own is not None and not (own == "opening_stock" and len(figures) > 1)
        is_read_apart = meanings.is_own_orders(label) or meanings.is_flat_price(label)
        if not isinstance(label, str) or is_option or is_read_apart or role == "price":
            return False
        if role in ("stock", "receipts", "planned_receipts") or (role == "quantity" and len(figures) > 1):
            return role_of(label) in (None, IGNORE, START)
        is_by_period = 2 * len(figures) > periods > 1 or figures > [self.start]
        return is_by_period and role_of(label) in (None, IGNORE)

    def check_one_item(self, reading: Reading) -> None:
        """Item codes that run beside the demand make it a catalogue's, whose cells are not one item's periods."""
        for step in (-1, 1):
            down = step
            while (title := self.spot.value(down, 0)) is not None:
                is_of_items = meanings.is_item(title) and not labels.key(title).endswith("stock")
                if is_of_items and len(set(self.values(down)) - {None}) > 1:
                    message = f'{_SEVERAL_ITEMS} Or say that this sheet, with "{self.spot.label.value}", is the demand.'
                    way = Setting(SHEETS, self.spot.sheet.source.name, "demand")
                    raise reading.stop(self.spot.cell(down, 0), message, [way])
                down += step


def own_row(spot: Spot, length: int) -> Row:
    """A label's values, with the unit that stands before or after them."""
    after = spot.start() + length
    unit = spot.cell(0, 1) if spot.has_unit_first else spot.cell(0, after) if _is_unit(spot.value(0, after)) else None
    return Row(spot.cells(0, spot.start(), 1, length), spot.label, unit)


def _is_unit(value: Value) -> bool:
    """Such as "days", or a short note such as "charged per year"."""
    is_short_note = is_words(value) and len(str(value)) < 40 and not any(map(str.isdigit, str(value)))
    return is_unit_text(value) or (is_short_note and not labels.option_for(value) and stated(value).per_time == "year")


def _periods_of(demand: Spot) -> tuple[int, int, int] | None:
    """The row offset, start and length of the period labels that run beside the demand."""
    for down in range(-1, -9, -1):
        first = 1 + demand.has_unit_first
        start = next((n for n in range(first, demand.start() + 1) if demand.value(down, n) is not None), None)
        if start and (meanings.is_period(demand.value(down, 0)) or is_calendar(demand.value(down, start))):
            return down, start, demand.run(down, start, lambda value: labels.option_for(value) is None)
        if start and down == -1 and demand.value(down, start + 1) is not None:
            heads = [demand.value(down, start + n) for n in range(demand.run(down, start, is_period))]
            is_record = len(heads) > 2 and are_in_a_row(heads) and MEASURES.knows(demand.value(1, 0))
            if demand.value(down, 0) is None or (is_record and not DEMAND.knows(demand.value(down, 0))):
                return down, start, demand.run(down, start, lambda value: True)
    return None


def find_demand(search: Search) -> Line | None:
    spots = search.with_values(meanings.is_demand, is_figure)
    spots = [spot for spot in spots if not labels.is_total(spot.label.value)] or spots
    spots = [spot for spot in spots if labels.key(spot.label.value) == "demand"] or spots
    if not spots:
        spots = search.with_values(meanings.is_quantity, is_figure)
        spots = [spot for spot in spots if _periods_of(spot)]
    if not spots:
        return None
    spot, line = spots[0], Line(spots[0])
    # The other rows under the same periods are weighed with it.
    rivals = [each for each in spots[1:] if each.label.value == spot.label.value or not line.shares_periods(each)]
    search.only([spot, *rivals], "demand", "Name the right cells Demand, or change a label.")

    def is_named_row(down: int) -> bool:
        name = spot.value(down, 0)
        is_free = isinstance(name, str) and not (own_role(name) or role_of(name) or labels.is_total(name))
        return is_free and spot.run(down, line.start, is_figure) > 1

    are_years = are_in_a_row(line.values(0)) and re.fullmatch(r"20\d\d(\.0)?", str(line.values(0)[0]))
    if line.periods_down is None and line.length > 2 and (counts_up(line.values(0)) or are_years) and is_named_row(1):
        # The label is the corner of a table, and its numbers are the periods.
        if is_named_row(2) and spot.run(2, line.start, is_figure) == line.length:
            raise CellError([spot.label.fault(_SEVERAL_ITEMS)])
        return Line(Spot(spot.sheet, spot.down + 1, spot.across), -1)
    return line
