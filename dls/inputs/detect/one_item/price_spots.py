"""Finds one item's price list on a sheet, by its headers or its title."""

import re
from dataclasses import replace

from dls.inputs.detect.one_item import meanings
from dls.inputs.detect.one_item.spots import Search, Spot, is_figure
from dls.inputs.detect.price_list import DISCOUNT, END, PRICE, START, role_of
from dls.inputs.sources.located import Cell, Cells
from dls.inputs.tables.specs import PRICES
from dls.inputs.values import labels
from dls.inputs.values.bands import is_band
from dls.inputs.values.ladder import states_a_basis
from dls.inputs.values.numbers import is_number, is_words
from dls.inputs.values.words import words
from dls.model.options import OPTIONS
from dls.workbook.cells import Area, Value

_TITLE = re.compile(r"(price|discount|quantity|volume) ?(breaks?|list|tiers?|schedule|table|discounts?|ladder)|prices")


def find_price_list(search: Search, demand: Spot | None, extent: tuple[int, int]) -> Cells | None:
    """`extent` is where the demand starts and its length, for prices that stand under its periods."""
    tables: list[Cells] = []
    for views in search.labelled(lambda value: role_of(value) in (START, END) and not labels.option_for(value)):
        for spot in views:  # here the tiers run to the right, and the other headers stand below the label
            is_new = not (demand and spot.label == demand.label) and not spot.is_in([_area(each) for each in tables])
            if is_new and (table := _price_table(spot, demand, extent)):
                tables.append(table)
    for spot, _ in search.labelled(lambda value: labels.matches(_TITLE, value)) if not tables else ():
        for down, across in ((1, 0), (0, 1), (1, 1), (2, 0)):
            if is_band(spot.value(down, across)) and spot.value(down, across + 1) is not None:
                below = Spot(spot.sheet.turned(), spot.across + across, spot.down + down)
                width = max(spot.run(down, across, is_figure), spot.run(down, across, is_band), 2)
                tables.append(spot.cells(down, across, below.run(0, 0, lambda v: is_figure(v) or is_band(v)), width))
                break
    if len(tables) > 1:
        message = f"there is a price list both here and in {tables[0].cell(0, 0).where}. Keep one, or use names."
        search.findings.add(tables[1].cell(0, 0), message)
    if not tables:
        return None
    search.taken.append(_area(tables[0]))
    return tables[0].turned() if tables[0].is_turned else tables[0]


def _area(cells: Cells) -> Area:
    return cells.area(cells.source.name)


def _is_further_header(spot: Spot, down: int, tiers: int) -> bool:
    """Such as Supplier or Valid from. An option's label beside the list has its one value next to it, and no column."""
    head = spot.value(down, 0)
    filled = [n for n in range(1, tiers + 1) if spot.value(down, n) is not None]
    if not isinstance(head, str) or not filled or not PRICES.knows(head):
        return False
    is_a_label = is_number(spot.value(down + 1, 0)) or any(labels.option_for(spot.value(down, n)) for n in filled)
    has_suppliers = any(PRICES.role_of(spot.value(n, 0)) == "supplier" for n in range(-3, down))
    return not labels.option_for(head) or (not is_a_label and (filled != [1] or has_suppliers))


def _price_table(spot: Spot, demand: Spot | None, extent: tuple[int, int]) -> Cells | None:
    """The table whose header of quantities is at this spot."""
    heads = [spot.value(down, 0) for down in range(5)]
    heads = heads[: next((n for n, head in enumerate(heads) if not isinstance(head, str) or is_band(head)), 5)]
    roles = [role_of(head) if labels.option_for(head) in (None, OPTIONS["discount"]) else None for head in heads]
    roles = roles[: (roles + [None]).index(None)]
    is_second_header = role_of(spot.value(-1, 0)) == START and spot.value(-1, 1) is not None
    is_price_first = (
        role_of(spot.value(-1, 0)) == PRICE
        and is_number(spot.value(-1, 1))
        and not labels.option_for(spot.value(-1, 0))
        and spot.sheet.is_turned
    )
    if not ({PRICE, DISCOUNT} & set(roles[1:]) or is_price_first) or is_second_header:
        return None
    length = 0
    while not _is_label(spot.value(0, length + 1)) and any(
        is_figure(spot.value(n, length + 1)) and spot.value(n, length + 1) is not None for n in range(len(roles))
    ):
        length += 1
    if demand and spot.sheet.is_turned != demand.sheet.is_turned and spot.sheet.source is demand.sheet.source:
        if len(heads) == 2 and spot.down + 1 == demand.across + extent[0]:  # it may have a price by period
            if any(is_number(spot.value(n, tier + 1)) for n in range(2, extent[1] + 1) for tier in range(length)):
                return spot.cells(0, 0, extent[1] + 1, length + 1)
    first, stop = 0, len(roles)
    while spot.sheet.is_turned and _is_further_header(spot, first - 1, length):
        first -= 1
    while spot.sheet.is_turned and _is_further_header(spot, stop, length):
        stop += 1
    return spot.cells(first, 0, stop - first, length + 1) if length else None


def _is_label(value: Value) -> bool:
    is_known = labels.option_for(value) or meanings.is_quantity(value) or meanings.is_period(value)
    return bool(is_words(value) and not is_band(value) and is_known)


def has_only_discounts(prices: Cells) -> bool:
    roles = {role_of(value) for value in (*prices.values[0], *(row[0] for row in prices.values))}
    return DISCOUNT in roles and PRICE not in roles


def price_basis(search: Search, prices: Cells) -> Cell | None:
    """A title or a footnote such as "Prices are per 100"."""
    area = _area(prices)
    around = Area(area.sheet, max(area.row - 3, 1), max(area.column - 1, 1), area.rows + 6, area.columns + 3)
    notes = search.labelled(lambda value: "price" in words(value) and states_a_basis(value))
    return next((spot.label for spot, _ in notes if spot.is_in([around])), None)


def flat_price(spot: Spot, row: Cells, title: Value) -> Cells:
    """One tier. With a price for each period, the label's cell stands in for its break."""
    if len(row.columns) > 1:
        row = replace(row, values=[[0, *row.values[0]]], columns=[spot.sheet.columns[spot.across], *row.columns])
    return replace(row, above=[title]) if len(row.columns) == 1 or title != spot.label.value else row
