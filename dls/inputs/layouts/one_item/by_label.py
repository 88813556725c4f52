"""Finds one item's ranges by their labels, in a workbook without our names."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from dls.inputs.layouts.headers import counts_up
from dls.inputs.layouts.one_item.option_rows import ROLES, Row, role_of_label
from dls.inputs.layouts.one_item.price_spots import find_price_list, flat_price
from dls.inputs.layouts.one_item.ranges import Inputs
from dls.inputs.layouts.one_item.spots import Search, Spot, is_figure, is_setting
from dls.inputs.layouts.price_list import role_of
from dls.inputs.layouts.vocabulary import DEMAND, ITEMS, MEASURES, own_role
from dls.inputs.reading import UNKNOWN, Reading
from dls.inputs.settings import IGNORE, SHEETS
from dls.inputs.sources.located import Cells, shown
from dls.inputs.sources.table import Table, objects
from dls.inputs.values import labels
from dls.inputs.values.numbers import is_note, is_number, is_words
from dls.inputs.values.periods import is_calendar, is_period
from dls.inputs.values.units import is_unit_text
from dls.inputs.values.words import words
from dls.model.errors import CellError
from dls.model.options import ALL_OPTIONS, COSTS
from dls.workbook.cells import Area, Value


class Line:
    """The demand's row: where it starts, how long it is, and which row holds its periods."""

    def __init__(self, spot: Spot, periods_down: int | None = None) -> None:
        self.spot = spot
        found = (
            _periods_of(spot)
            if periods_down is None
            else (periods_down, spot.start(), spot.run(periods_down, spot.start(), is_figure))
        )
        self.periods_down = found[0] if found else None
        self.start, self.labelled = found[1:] if found else (spot.start(), 0)
        length = self.labelled + spot.run(0, self.start + self.labelled, is_figure)
        while spot.value(0, self.start + length) is not None and is_number(spot.value(0, self.start + length + 1)):
            length += 1 + spot.run(0, self.start + length + 1, is_figure)  # a word amid numbers is a typo, to be named
        self.length = length

    def is_beside(self, other: Spot) -> bool:
        return other.sheet is self.spot.sheet and other.across == self.spot.across

    def row_of(self, spot: Spot, goes_on: Callable[[Value], bool], *, may_start_late: bool = False) -> Row:
        """A label's values: under the periods if it stands in line with the demand, or else as far as they run."""
        unit = spot.cell(0, 1) if spot.has_unit_first else None
        if self.is_beside(spot) and spot.start() >= min(self.start, 3):
            values = [spot.value(0, n) for n in range(self.start, self.start + self.length)]
            filled = [n for n, value in enumerate(values) if value is not None and goes_on(value)]
            runs_into_label = any(
                labels.option_for(v) or role_of(v) for v in values if not is_note(v) and not is_unit_text(v)
            )
            if (len(filled) > 1 or (may_start_late and filled > [0])) and not runs_into_label:
                return Row(spot.cells(0, self.start, 1, self.length), spot.label, unit, is_in_line=True)
        return _own_row(spot, max(spot.run(0, spot.start(), goes_on), 1))

    def block(self) -> Table | None:
        """The period labels, the demand, and the rows around it that are no options: those of an MRP record, say."""
        spot, top = self.spot, self.periods_down
        filled = [n for n in range(self.start, self.start + self.length) if spot.value(0, n) is not None]
        if top is None or not filled or filled[-1] >= self.start + self.labelled:
            return None
        width, rows, down = filled[-1] + 1, [], top + 1
        while down <= 0 or (
            spot.value(down, 0) is not None
            and role_of(spot.value(down - 1, 0)) != "start"
            or MEASURES.knows(spot.value(down, 0))
        ):
            label, figures = spot.value(down, 0), sum(is_number(spot.value(down, n)) for n in range(1, width))
            is_own = own_role(label, None) and not (own_role(label, None) == "opening_stock" and figures > 1)
            is_taken = (
                is_own
                or labels.matches(labels.CURRENT_ORDERS, label)
                or MEASURES.role_of(label) == "price"
                or labels.matches(labels.FLAT_PRICE, label)
            )
            is_measure = MEASURES.role_of(label) in ("quantity", "stock", "receipts", "planned_receipts") and (
                figures > 1 or MEASURES.role_of(label) != "quantity"
            )
            if down == 0 or (
                isinstance(label, str)
                and not is_taken
                and (is_measure or 2 * figures > len(filled) > 1)
                and role_of(label) in (None, "ignored", "start")[: 2 + is_measure]
            ):
                rows.append(down)
            down += 1
        columns = [objects([spot.value(down, n) for down in rows]) for n in range(width)]
        if MEASURES.role_of(columns[0][rows.index(0)]) != "quantity":
            columns[0][rows.index(0)] = "Demand"
        header = [spot.value(top, n) for n in range(width)]
        header[0] = header[0] if DEMAND.role_of(header[0]) == "period" else "Measure"
        sheet, places = spot.sheet, [spot.sheet.rows[spot.down + down] for down in (top, *rows)]
        across = np.array(sheet.columns[spot.across : spot.across + width])
        return Table(sheet.source, header, columns, places[0], np.array(places[1:]), across, sheet.is_turned)


def _own_row(spot: Spot, length: int) -> Row:
    after = spot.start() + length
    unit = (
        spot.cell(0, 1) if spot.has_unit_first else spot.cell(0, after) if is_unit_text(spot.value(0, after)) else None
    )
    return Row(spot.cells(0, spot.start(), 1, length), spot.label, unit)


def _periods_of(demand: Spot) -> tuple[int, int, int] | None:
    """The row offset, start and length of the period labels that run beside the demand."""
    for down in range(-1, -9, -1):
        first = 1 + demand.has_unit_first
        start = next((n for n in range(first, demand.start() + 1) if demand.value(down, n) is not None), None)
        if start and (labels.matches(labels.PERIOD, demand.value(down, 0)) or is_calendar(demand.value(down, start))):
            return down, start, demand.run(down, start, lambda value: labels.option_for(value) is None)
        if start and down == -1 and demand.value(down, start + 1) is not None:
            heads = [demand.value(down, start + n) for n in range(demand.run(down, start, is_period))]
            is_record = (
                len(heads) > 2
                and not DEMAND.knows(demand.value(down, 0))
                and all(map(is_number, heads))
                and MEASURES.knows(demand.value(1, 0))
                and _rise_by_one(heads)
            )
            if demand.value(down, 0) is None or is_record:
                return down, start, demand.run(down, start, lambda value: True)
    return None


def _rise_by_one(values: Sequence[Value]) -> bool:
    return all(isinstance(a, int | float) and b == a + 1 for a, b in zip(values, values[1:], strict=False))


def find_demand(search: Search) -> Line | None:
    spots = search.with_values(
        lambda value: (
            labels.matches(labels.DEMAND, value)
            or {"demand", "forecast"} & set(words(value))
            and MEASURES.role_of(value) == "quantity"
        ),
        is_figure,
    )
    spots = [spot for spot in spots if not labels.is_total(spot.label.value)] or spots
    spots = [spot for spot in spots if labels.key(spot.label.value) == "demand"] or spots
    if not spots:
        spots = search.with_values(lambda value: labels.matches(labels.QUANTITY, value), is_figure)
        spots = [spot for spot in spots if _periods_of(spot)]
    if not spots:
        return None
    line = Line(spots[0])
    if line.periods_down is not None:  # the other rows under the same periods are weighed with it
        top = spots[0].down + line.periods_down
        spots = [
            s
            for s in spots
            if s is spots[0]
            or not (
                line.is_beside(s)
                and (found := _periods_of(s))
                and s.down + found[0] == top
                and s.label.value != spots[0].label.value
            )
        ]
    spot = search.only(spots, "demand", "Name the right cells Demand, or change a label.")
    assert spot
    below = spot.value(1, 0)
    is_header = (
        line.periods_down is None
        and line.length > 2
        and counts_up([spot.value(0, line.start + n) for n in range(line.length)])
    )
    if (
        is_header
        and isinstance(below, str)
        and not own_role(below, None)
        and not role_of(below)
        and spot.run(1, line.start, is_figure) > 1
    ):
        if (
            isinstance(spot.value(2, 0), str)
            and not own_role(spot.value(2, 0), None)
            and spot.run(2, line.start, is_figure) == line.length
            and not role_of(spot.value(2, 0))
            and not labels.is_total(spot.value(2, 0))
        ):
            raise CellError([spot.label.fault("this table has several items. Put it alone on a sheet named Demand.")])
        return Line(Spot(spot.sheet, spot.down + 1, spot.across), -1)
    return line


def _check_one_item(line: Line) -> None:
    """Item codes that run beside the demand make it a catalogue's, whose cells are not one item's periods."""
    for step in (-1, 1):
        down = step
        while (title := line.spot.value(down, 0)) is not None:
            codes = {line.spot.value(down, line.start + n) for n in range(line.length)} - {None}
            if labels.matches(labels.ITEM, title) and not labels.key(title).endswith("stock") and len(codes) > 1:
                message = "this table has several items. Put it alone on a sheet named Demand."
                raise CellError([line.spot.cell(down, 0).fault(message)])
            down += step


def _skip_other_items(search: Search, line: Line, reading: Reading) -> None:
    """A sheet that names an item of its own may be about another one."""
    home = line.spot.sheet.source.name
    named = {
        spot.sheet.source.name: spot
        for spot, _ in search.labelled(
            lambda value: DEMAND.role_of(value) == "item" and {"item", "sku"} & set(words(value))
        )
        if spot.value(0, 1) is not None and not DEMAND.knows(spot.value(0, 1)) and not ITEMS.knows(spot.value(0, 1))
    }
    for name, spot in named.items():
        if name != home and not (home in named and named[home].value(0, 1) == spot.value(0, 1)):
            entry = reading.enter(SHEETS, name, spot.label.where, str(spot.value(0, 1)), IGNORE, ("items", IGNORE))
            if home not in named and not entry.is_set:
                message = (
                    f'the sheet "{name}" is about {shown(spot.value(0, 1))},'
                    f' which may or may not be the item on "{home}".'
                )
                reading.ask(spot.label, message, [entry.as_("items"), entry.as_(IGNORE)])
            if entry.role == IGNORE:
                search.without_sheet(name)


def _chosen_column(spot: Spot, row: Row, reading: Reading) -> Row:
    """Figures under headers such as Now and Last year are no periods."""
    figures = [cell for cell in row.cells.line(0) if is_number(cell.value)]
    down = -1
    while own_role(spot.value(down, 0), None):
        down -= 1
    heads = [spot.value(down, spot.start() + n) for n in range(len(figures))]
    if (
        len(figures) < 2
        or not all(isinstance(head, str) and not is_period(head) and not is_number(head) for head in heads)
        or (row.is_in_line and labels.matches(labels.PERIOD, spot.value(down, 0)))
    ):
        return row
    if not all({"last", "old", "previous", "prior"} & set(words(head)) for head in heads[1:]):
        message = (
            f"this has a value under {shown(heads[0])} and another under {shown(heads[1])}."
            " Keep one, or put them under the periods."
        )
        reading.general.faults.append(spot.label.fault(message))
    else:
        reading.decide(spot.label, f"the value under {shown(heads[0])} was used, and not that under {shown(heads[1])}.")
    return _own_row(spot, 1)


def find_options(search: Search, line: Line | None, reading: Reading) -> dict[str, Row]:
    def row_of(spot: Spot, role: str) -> Row:
        option = ALL_OPTIONS.get(role)
        if option is None or not option.per_period:
            return _own_row(spot, 1)
        row = (
            line.row_of(spot, is_setting, may_start_late=option not in COSTS)
            if line
            else _own_row(spot, max(spot.run(0, spot.start(), is_setting), 1))
        )
        return _chosen_column(spot, row, reading)

    def is_word(value: Value) -> bool:
        return is_words(value) and not labels.option_for(value) and not role_of(value) and not is_unit_text(value)

    rows, roles = {}, {value: own_role(value, None) for value in search.distinct}
    for role in dict.fromkeys(role for role in ROLES if role in roles.values()):
        views = list(search.labelled(lambda value, role=role: roles[value] == role))  # type: ignore[misc]
        spots = (
            search.with_values(lambda value, role=role: roles[value] == role, is_setting)  # type: ignore[misc]
            or [spot for pair in views for spot in pair if len(row_of(spot, role).cells.columns) > 1]  # it starts later
            or [spot for spot, _ in views if is_word(spot.value(0, 1))]  # a word where a number belongs must be named
        )
        spots = [
            spot
            for spot in spots
            if reading.settings.role("items", str(spot.label.value)) != IGNORE
            or not role_of_label(spot.label, spot.cell(0, 1), reading)
        ]
        if spot := search.only(
            spots, ALL_OPTIONS[role].label.lower() if role in ALL_OPTIONS else role.replace("_", " "), "Keep one."
        ):
            row = row_of(spot, role)
            rows[role_of_label(spot.label, row.cells.cell(0, 0), reading)] = row

    def may_be_an_option(value: Value) -> bool:
        if roles[value] or not is_words(value) or labels.is_demand(value) or "closing" in words(value):
            return False
        is_known = ITEMS.role_of(value) in ROLES[:-1] or {"onorder", "reserved", "overdue"} & set(words(value))
        return bool(
            is_known
            or (role_of(value) != "price" or "cost" in words(value))
            and not ITEMS.knows(value)
            and labels.nearest_option(value, 0.8)
        )

    for spot in search.with_values(may_be_an_option, is_number) if len(search.distinct) < 2000 else ():
        if spot.run(0, spot.start(), is_number) == 1:
            role = role_of_label(spot.label, spot.cell(0, spot.start()), reading)
            if role not in (IGNORE, UNKNOWN):
                rows.setdefault(role, _own_row(spot, 1))
    return rows


def labelled_inputs(sheets: Sequence[Cells], name: str, reading: Reading) -> tuple[Inputs, dict[str, Area]] | None:
    """The ranges beside our labels, and their areas by label. Nothing is written to such a sheet."""
    search = Search(sheets, reading.general)
    line = find_demand(search)
    if line is None:
        return None
    demand = line.spot
    _check_one_item(line)
    _skip_other_items(search, line, reading)
    label = (
        replace(demand.label, value=f"{demand.label.value} ({demand.value(0, 1)})")
        if demand.has_unit_first
        else demand.label
    )
    inputs = Inputs(name, demand.cells(0, line.start, 1, line.length), label=label, block=line.block())
    if line.periods_down is not None:
        inputs.periods = demand.cells(line.periods_down, line.start, 1, line.length)
    if block := inputs.block:
        for row in block.rows.tolist():
            place = (int(block.places[0]), row) if block.is_turned else (row, int(block.places[0]))
            search.taken.append(Area(block.source.name, *place))
    inputs.prices = find_price_list(search, demand, (line.start, line.length))
    if inputs.prices is None:
        flat = search.with_values(lambda value: labels.matches(labels.FLAT_PRICE, value), is_figure)
        if spot := search.only(flat, "the price", "Keep one."):
            row = _chosen_column(spot, line.row_of(spot, is_figure), reading)
            inputs.prices = flat_price(replace(spot), row.cells)
            if row.unit:
                inputs.prices = replace(inputs.prices, above=[f"{spot.label.value} ({row.unit.value})"])
    inputs.rows = find_options(search, line, reading)
    own = search.with_values(lambda value: labels.matches(labels.CURRENT_ORDERS, value), is_figure)
    if spot := search.only(own, "your own order row", "Keep one."):
        inputs.current_orders = line.row_of(spot, is_figure, may_start_late=True).cells

    ranges: dict[str, Cells | None] = {
        "Demand": inputs.demand,
        "Periods": inputs.periods,
        "Price breaks": inputs.prices,
    }
    ranges |= {
        ALL_OPTIONS[role].label if role in ALL_OPTIONS else str(row.label and row.label.value): row.cells
        for role, row in inputs.rows.items()
    }
    ranges["Current orders"] = inputs.current_orders
    return inputs, {title: cells.area(cells.source.name) for title, cells in ranges.items() if cells}
