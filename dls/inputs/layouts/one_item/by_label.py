"""Finds one item's ranges by their labels, in a workbook without our names."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import PurePath

from dls.inputs.layouts.one_item.price_list import DISCOUNT, END, PRICE, START, role_of
from dls.inputs.layouts.one_item.ranges import Inputs
from dls.inputs.sources.located import Cell, Cells, Findings, sheet_cells
from dls.inputs.values import labels
from dls.inputs.values.bands import is_band
from dls.inputs.values.numbers import is_note, is_number, is_words
from dls.inputs.values.options import Row
from dls.inputs.values.periods import is_calendar
from dls.inputs.values.units import check_scale
from dls.model.errors import CellError, Fault, LimitError
from dls.model.options import COSTS, OPTIONS, Option
from dls.workbook.cells import Area, Book, Value, whole_sheet

NOTHING_FOUND = (
    "no demand was found. Start from the template (New workbook, or dls template), or label your cells Demand,"
    " Order cost and Holding cost, or name them Demand, OrderCost and HoldingCost in Formulas > Name Manager."
    " For a table of many items, name its sheet Demand."
)
_PRICE_TITLE = re.compile(
    r"(price|discount|quantity|volume) ?(breaks?|list|tiers?|schedule|table|discounts?|ladder)|prices"
)


@dataclass(frozen=True)
class _Spot:
    """A label, seen so that its values lie to its right. `sheet` is turned for a label with values below it."""

    sheet: Cells
    down: int
    across: int

    def value(self, down: int, across: int) -> Value:
        down, across = self.down + down, self.across + across
        return (
            self.sheet.values[down][across]
            if 0 <= down < self.sheet.height and 0 <= across < self.sheet.width
            else None
        )

    @property
    def label(self) -> Cell:
        return self.sheet.cell(self.down, self.across)

    def run(self, down: int, start: int, goes_on: Callable[[Value], bool]) -> int:
        """How many filled cells from `start` on pass the test."""
        length = 0
        while (value := self.value(down, start + length)) is not None and goes_on(value):
            length += 1
        return length

    def start(self) -> int:
        """The offset of the first value, past a blank or two."""
        return next((n for n in (1, 2, 3) if self.value(0, n) is not None), 1)

    def cells(self, down: int, across: int, rows: int, columns: int) -> Cells:
        top, left = self.down + down, self.across + across
        return self.sheet.part(slice(top, top + rows), slice(left, left + columns))


def _is_figure(value: Value) -> bool:
    """A number, or what may be a broken one. Not a label."""
    return not is_words(value) and not is_note(value) and labels.option_for(value) is None


def _is_setting(value: Value) -> bool:
    return _is_figure(value) or labels.key(value) in ("none", "yes", "no", "all units", "incremental", "no limit")


class _Search:
    def __init__(self, book: Book, skipped: list[str]) -> None:
        self.book, self.findings = book, Findings()
        self.texts: list[tuple[_Spot, _Spot]] = []  # each short text, seen both ways
        for name in book.sheet_names():
            if name in skipped:
                continue
            try:
                sheet = sheet_cells(book, whole_sheet(name))
            except LimitError as error:
                self.findings.warnings.append(f"{error} It was not searched.")
                continue
            turned = sheet.turned()
            self.texts += [
                (_Spot(sheet, down, across), _Spot(turned, across, down))
                for down, row in enumerate(sheet.values)
                for across, value in enumerate(row)
                if isinstance(value, str) and len(value) < 60 and not value[0].isdigit()
            ]
        self.distinct = {views[0].value(0, 0) for views in self.texts}
        self.options = {value: labels.option_for(value) for value in self.distinct}

    def labelled(self, is_label: Callable[[Value], bool]) -> Iterator[tuple[_Spot, _Spot]]:
        found = set(filter(is_label, self.distinct))
        return (views for views in self.texts if views[0].value(0, 0) in found)

    def with_values(self, is_label: Callable[[Value], bool], goes_on: Callable[[Value], bool]) -> list[_Spot]:
        """The labels that have values, each seen the way its longer run goes."""
        spots = []
        for views in self.labelled(is_label):
            lengths = [(spot.start() == 1, spot.run(0, spot.start(), goes_on)) for spot in views]
            lengths = [(near, length) if length else (False, 0) for near, length in lengths]
            if max(lengths)[1]:
                spots.append(views[lengths[1] > lengths[0]])
        return spots

    def only(self, spots: list[_Spot], what: str, cure: str) -> _Spot | None:
        if len(spots) > 1:
            message = f"{what} is labelled both here and in {spots[0].label.where}. {cure}"
            self.findings.faults.append(spots[1].label.fault(message))
        return spots[0] if spots else None

    def demand(self) -> _Spot | None:
        spots = self.with_values(lambda value: labels.matches(labels.DEMAND, value), _is_figure)
        spots = [spot for spot in spots if labels.key(spot.label.value) == "demand"] or spots
        if not spots:
            spots = self.with_values(lambda value: labels.matches(labels.QUANTITY, value), _is_figure)
            spots = [spot for spot in spots if _periods_of(spot)]
        return self.only(spots, "demand", "Name the right cells Demand, or change a label.")

    def prices(self, demand: _Spot) -> Cells | None:
        tables = []
        for views in self.labelled(lambda value: role_of(value) in (START, END) and not labels.option_for(value)):
            for spot in views:  # here the tiers run to the right, and the other headers stand below the label
                if spot.label != demand.label and (table := _price_table(spot, demand)):
                    tables.append(table)
        for spot, _ in self.labelled(lambda value: labels.matches(_PRICE_TITLE, value)) if not tables else ():
            for down, across in ((1, 0), (0, 1), (1, 1), (2, 0)):
                if is_band(spot.value(down, across)) and spot.value(down, across + 1) is not None:
                    below = _Spot(spot.sheet.turned(), spot.across + across, spot.down + down)
                    width = max(spot.run(down, across, _is_figure), spot.run(down, across, is_band), 2)
                    tables.append(
                        spot.cells(down, across, below.run(0, 0, lambda v: _is_figure(v) or is_band(v)), width)
                    )
                    break
        if len(tables) > 1:
            message = f"there is a price list both here and in {tables[0].cell(0, 0).where}. Keep one, or use names."
            self.findings.faults.append(tables[1].cell(0, 0).fault(message))
        if tables:
            return tables[0].turned() if tables[0].is_turned else tables[0]
        flat = self.only(
            self.with_values(lambda v: labels.matches(labels.FLAT_PRICE, v), _is_figure), "the price", "Keep one."
        )
        if flat is None:
            self.findings.warnings.append('No prices were found. Head a price list with "From quantity" and "Price".')
            return None
        row = _row_of(flat, demand, _is_figure)
        if len(row.columns) == 1:
            return row
        # One tier with a price for each period: the label's cell stands in for its break.
        return replace(row, values=[[0, *row.values[0]]], columns=[flat.sheet.columns[flat.across], *row.columns])

    def warn_of_near_misses(self) -> None:
        def is_near_miss(value: Value) -> bool:
            known = (
                labels.option_for(value)
                or labels.is_demand(value)
                or role_of(value) == PRICE
                and "cost" not in labels.key(value)
            )
            return not known and is_words(value) and labels.nearest_option(value, 0.8) is not None

        if len(self.distinct) < 2000:
            for spot in self.with_values(is_near_miss, is_number):
                self.findings.warn(spot.label, labels.unknown_option(spot.label.value))


def _price_table(spot: _Spot, demand: _Spot) -> Cells | None:
    """The table whose first header is at this spot."""
    heads = [spot.value(down, 0) for down in range(5)]
    heads = heads[: next((n for n, head in enumerate(heads) if not isinstance(head, str) or is_band(head)), 5)]
    roles = [role_of(head) if labels.option_for(head) is None else None for head in heads]
    roles = roles[: (roles + [None]).index(None)]
    is_second_header = role_of(spot.value(-1, 0)) == START and spot.value(-1, 1) is not None
    if not {PRICE, DISCOUNT} & set(roles[1:]) or is_second_header:
        return None
    length = 0
    while any(
        _is_figure(spot.value(n, length + 1)) and spot.value(n, length + 1) is not None for n in range(len(roles))
    ):
        length += 1
    start, periods = _extent(demand)
    is_under_demand = spot.sheet.is_turned != demand.sheet.is_turned and spot.sheet.source is demand.sheet.source
    if is_under_demand and len(heads) == 2 and spot.down + 1 == demand.across + start:  # it may have a price by period
        if any(is_number(spot.value(n, tier + 1)) for n in range(2, periods + 1) for tier in range(length)):
            return spot.cells(0, 0, periods + 1, length + 1)
    return spot.cells(0, 0, len(roles), length + 1) if length else None


def _periods_of(demand: _Spot) -> tuple[int, int, int] | None:
    """The row offset, start and length of the period labels that run beside the demand."""
    for down in range(-1, -6, -1):
        start = next((n for n in range(1, demand.start() + 1) if demand.value(down, n) is not None), None)
        if start and (labels.matches(labels.PERIOD, demand.value(down, 0)) or is_calendar(demand.value(down, start))):
            return down, start, demand.run(down, start, lambda value: labels.option_for(value) is None)
        if start and demand.value(down, 0) is None and down == -1 and demand.value(down, start + 1) is not None:
            return down, start, demand.run(down, start, lambda value: True)
    return None


def _extent(demand: _Spot) -> tuple[int, int]:
    """Where the demand starts, and its length: as far as its figures go, or its period labels."""
    _, start, length = _periods_of(demand) or (0, demand.start(), 0)
    length += demand.run(0, start + length, _is_figure)
    while demand.value(0, start + length) is not None and is_number(demand.value(0, start + length + 1)):
        length += 1 + demand.run(0, start + length + 1, _is_figure)  # a word amid numbers is a typo, to be named
    return start, length


def _row_of(spot: _Spot, demand: _Spot, goes_on: Callable[[Value], bool], *, may_start_late: bool = False) -> Cells:
    """A label's values: under the periods if it stands in line with the demand, or else as far as they run."""
    start, length = _extent(demand)
    if spot.sheet is demand.sheet and spot.across == demand.across and spot.start() >= min(start, 3):
        values = [spot.value(0, n) for n in range(start, start + length)]
        filled = [n for n, value in enumerate(values) if value is not None and goes_on(value)]
        runs_into_label = any(labels.option_for(value) or role_of(value) for value in values if not is_note(value))
        if (len(filled) > 1 or (may_start_late and filled > [0])) and not runs_into_label:
            return spot.cells(0, start, 1, length)
    return spot.cells(0, spot.start(), 1, max(spot.run(0, spot.start(), goes_on), 1))


def _option_row(search: _Search, demand: _Spot, option: Option) -> Row | None:
    def is_label(value: Value) -> bool:
        return search.options[value] is option

    def row_of(spot: _Spot) -> Cells:
        if not option.per_period:
            return spot.cells(0, spot.start(), 1, 1)
        return _row_of(spot, demand, _is_setting, may_start_late=option not in COSTS)

    def is_word(value: Value) -> bool:
        return is_words(value) and not labels.option_for(value) and not role_of(value)

    views = list(search.labelled(is_label))
    spots = (
        search.with_values(is_label, _is_setting)
        or [spot for pair in views for spot in pair if len(row_of(spot).columns) > 1]  # it starts in a later period
        or [spot for spot, _ in views if is_word(spot.value(0, 1))]  # a word where a number belongs must be named
    )
    spot = search.only(spots, option.label.lower(), "Keep one.")
    return Row(row_of(spot), spot.label) if spot else None


def _check_one_item(demand: _Spot, start: int, length: int) -> None:
    """Item codes that run beside the demand make it a catalogue's, whose cells are not one item's periods."""
    for step in (-1, 1):
        down = step
        while (title := demand.value(down, 0)) is not None:
            codes = {demand.value(down, start + n) for n in range(length)} - {None}
            if labels.matches(labels.ITEM, title) and not labels.key(title).endswith("stock") and len(codes) > 1:
                message = "this table has several items. Put it alone on a sheet named Demand."
                raise CellError([demand.sheet.cell(demand.down + down, demand.across).fault(message)])
            down += step


def labelled_inputs(book: Book, skipped: list[str]) -> tuple[Inputs, dict[str, Area]]:
    """The ranges beside our labels, and their areas by label. Nothing is written to such a sheet."""
    search = _Search(book, skipped)
    demand = search.demand()
    if demand is None:
        raise CellError([Fault(book.name, NOTHING_FOUND)])
    start, length = _extent(demand)
    inputs = Inputs(PurePath(book.name).stem, demand.cells(0, start, 1, length), findings=search.findings)
    check_scale(demand.label, search.findings)
    _check_one_item(demand, start, length)
    if periods := _periods_of(demand):
        inputs.periods = demand.cells(periods[0], start, 1, length)
    inputs.prices = search.prices(demand)

    for option in OPTIONS.values():
        if row := _option_row(search, demand, option):
            inputs.rows[option.name] = row
    own = search.with_values(lambda value: labels.matches(labels.CURRENT_ORDERS, value), _is_figure)
    if spot := search.only(own, "your own order row", "Keep one."):
        inputs.current_orders = _row_of(spot, demand, _is_figure, may_start_late=True)
    search.warn_of_near_misses()

    ranges = {"Demand": inputs.demand, "Periods": inputs.periods, "Price breaks": inputs.prices}
    ranges |= {OPTIONS[name].label: row.cells for name, row in inputs.rows.items()}
    ranges["Current orders"] = inputs.current_orders
    return inputs, {title: cells.area(cells.source.name) for title, cells in ranges.items() if cells}
