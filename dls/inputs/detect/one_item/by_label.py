"""Finds one item's ranges by their labels, in a workbook without our names."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from dls.inputs.detect.one_item import meanings
from dls.inputs.detect.one_item.demand_line import Line, find_demand
from dls.inputs.detect.one_item.option_spots import chosen_column, find_options
from dls.inputs.detect.one_item.price_spots import find_price_list, flat_price, has_only_discounts, price_basis
from dls.inputs.detect.one_item.ranges import Inputs
from dls.inputs.detect.one_item.spots import Search, Spot, is_figure
from dls.inputs.detect.price_list import START, role_of
from dls.inputs.reading import Entry, Reading
from dls.inputs.sources.located import Cells, shown
from dls.inputs.tables.mapping import IGNORE, SHEETS
from dls.inputs.tables.specs import DEMAND, ITEMS, PRICES
from dls.inputs.values.numbers import is_number, is_real
from dls.inputs.values.words import words
from dls.model.options import ALL_OPTIONS
from dls.workbook.cells import Area, Value


def labelled_inputs(sheets: Sequence[Cells], name: str, reading: Reading) -> tuple[Inputs, dict[str, Area]] | None:
    """The ranges beside our labels, and their areas by label. Nothing is written to such a sheet."""
    search = Search(sheets, reading.general)
    line = find_demand(search)
    if line is None:
        return None
    line.check_one_item(reading)
    _skip_other_items(search, line, reading)
    demand, label = line.spot, line.spot.label
    if demand.has_unit_first:
        label = replace(label, value=f"{label.value} ({demand.value(0, 1)})")
    inputs = Inputs(name, demand.cells(0, line.start, 1, line.length), label=label, block=line.block())
    if line.periods_down is not None:
        inputs.periods = demand.cells(line.periods_down, line.start, 1, line.length)
        search.take(demand.cell(line.periods_down, 0))
    for row in range(inputs.block.height) if inputs.block else ():
        search.take(inputs.block.columns[0].cell(row)) if inputs.block else None
    _add_prices(inputs, search, line, reading)
    own = search.with_values(meanings.is_own_orders, is_figure)
    if spot := search.only(own, "your own order row", "Keep one."):
        inputs.current_orders = line.row_of(spot, is_figure, may_start_late=True).cells
        search.take(spot.label)
    inputs.rows = find_options(search, line, reading)

    ranges = {"Demand": inputs.demand, "Periods": inputs.periods, "Price breaks": inputs.prices}
    for role, each in inputs.rows.items():
        ranges[ALL_OPTIONS[role].label if role in ALL_OPTIONS else str(each.label and each.label.value)] = each.cells
    ranges["Current orders"] = inputs.current_orders
    if cell := inputs.base_price:
        ranges["Price"] = Cells(cell.source, [[cell.value]], [cell.row], [cell.column])
    return inputs, {title: cells.area(cells.source.name) for title, cells in ranges.items() if cells}


def _add_prices(inputs: Inputs, search: Search, line: Line, reading: Reading) -> None:
    inputs.prices = find_price_list(search, line.spot, (line.start, line.length))
    if inputs.prices is None or has_only_discounts(inputs.prices):
        flat = search.with_values(meanings.is_flat_price, is_figure)
        if spot := search.only(flat, "the price", "Keep one."):
            row = chosen_column(spot, line.row_of(spot, is_figure), reading)
            search.take(spot.label)
            if inputs.prices:
                inputs.base_price = row.cells.cell(0, 0)
            else:
                title = f"{spot.label.value} ({row.unit.value})" if row.unit else spot.label.value
                inputs.prices = flat_price(spot, row.cells, title)
    if inputs.prices is None:
        _ask_about_prices(search, line, reading)
    else:
        inputs.price_basis = price_basis(search, inputs.prices)


def _ask_about_prices(search: Search, line: Line, reading: Reading) -> None:
    """Planning without prices is right only if the sheet has none."""

    def may_be_a_price(label: Value) -> bool:
        return "price" in words(label) and PRICES.role_of(label) != IGNORE

    def heads_tiers(spot: Spot) -> bool:
        """Rising quantities, with a falling figure beside each."""
        count = spot.run(0, 1, is_real)
        sizes, beside = ([spot.value(down, 1 + n) for n in range(count)] for down in (0, 1))
        is_table = count > 1 and spot.label != line.spot.label and all(map(is_real, beside))
        return is_table and _rise(sizes) and _rise(beside[::-1])

    spots = search.with_values(may_be_a_price, is_number)
    spots += filter(heads_tiers, search.with_values(lambda label: role_of(label) == START, is_number))
    for spot in [spot for spot in spots if spot.sheet.source is line.spot.sheet.source][:8]:
        entry = reading.enter(Entry("prices", str(spot.label.value), IGNORE, "", spot.label, [IGNORE]))
        if not entry.is_said:
            message = f"{shown(spot.label.value)} is in no price list. Make one, headed From quantity and Price."
            reading.ask(spot.label, message, entry.as_(IGNORE), can_try=False)


def _rise(numbers: Sequence[Any]) -> bool:
    return all(small < large for small, large in pairwise(numbers))


def _skip_other_items(search: Search, line: Line, reading: Reading) -> None:
    """A sheet that names an item of its own may be about another one."""

    def names_an_item(label: Value) -> bool:
        return DEMAND.role_of(label) == "item" and bool({"item", "sku"} & set(words(label)))

    home = line.spot.sheet.source.name
    named = {
        spot.sheet.source.name: spot
        for spot, _ in search.labelled(names_an_item)
        if spot.value(0, 1) is not None and not DEMAND.knows(spot.value(0, 1)) and not ITEMS.knows(spot.value(0, 1))
    }
    for name, spot in named.items():
        if name != home and not (home in named and named[home].value(0, 1) == spot.value(0, 1)):
            entry = reading.enter(
                Entry(SHEETS, name, IGNORE, "", spot.label, ("items", IGNORE), [str(spot.value(0, 1))])
            )
            if home not in named and not entry.is_said:
                about = f'the sheet "{name}" is about {shown(spot.value(0, 1))}'
                message = f'{about}, which may or may not be the item on "{home}".'
                reading.ask(spot.label, message, entry.as_("items", IGNORE))
            if entry.role == IGNORE:
                search.without_sheet(name)
