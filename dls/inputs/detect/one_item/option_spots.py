"""Finds one item's options by their labels, and accounts for the other labelled figures beside them."""

import re
from collections.abc import Callable
from dataclasses import replace

from dls.inputs.detect.headers import LABEL_AND_VALUE
from dls.inputs.detect.one_item import meanings
from dls.inputs.detect.one_item.demand_line import Line, own_row
from dls.inputs.detect.one_item.option_rows import ROLES, Row, judged, role_of_label
from dls.inputs.detect.one_item.spots import Search, Spot, is_setting
from dls.inputs.detect.price_list import PRICE, role_of
from dls.inputs.reading import Reading
from dls.inputs.sources.located import Cells, shown
from dls.inputs.tables.mapping import IGNORE, UNKNOWN
from dls.inputs.tables.spec import own_role
from dls.inputs.tables.specs import ITEMS
from dls.inputs.values import labels
from dls.inputs.values.numbers import is_note, is_number, is_words
from dls.inputs.values.periods import is_period
from dls.inputs.values.units import is_unit_text
from dls.inputs.values.words import words
from dls.model.options import ALL_OPTIONS, COSTS, INCREMENTAL
from dls.workbook.cells import Value

# A figure with one of these in its label was worked out from the others, unless it is also wanted.
_OF_A_RESULT = frozenset("total average closing end optimal cheapest best eoq saving savings id cumulative".split())
_WANTED = frozenset({"target", "due", "desired", "min"})
_INCREMENTAL = re.compile(r"(?i)(incremental|graduated)( (quantity|volume))?( (discounts?|prices|pricing|tiers))?")


def chosen_column(spot: Spot, row: Row, reading: Reading) -> Row:
    """Figures under headers such as Now and Last year are no periods."""
    figures = [cell for cell in row.cells.line(0) if is_number(cell.value)]
    down = -1
    while own_role(spot.value(down, 0)):
        down -= 1
    heads = [spot.value(down, spot.start() + n) for n in range(len(figures))]
    are_words = all(isinstance(head, str) and not is_period(head) and not is_number(head) for head in heads)
    if len(figures) < 2 or not are_words or (row.is_in_line and meanings.is_period(spot.value(down, 0))):
        return row
    first, second = shown(heads[0]), shown(heads[1])
    if all({"last", "old", "previous", "prior"} & set(words(head)) for head in heads[1:]):
        reading.decide(spot.label, f"the value under {first} was used, and not that under {second}.")
    else:
        message = f"this has a value under {first} and another under {second}. Keep one, or put them under the periods."
        reading.general.add(spot.label, message)
    return own_row(spot, 1)


def find_options(search: Search, line: Line | None, reading: Reading) -> dict[str, Row]:
    rows, used = {}, []
    roles = {value: own_role(value) for value in search.distinct}
    for role in dict.fromkeys(role for role in ROLES if role in roles.values()):
        spots = _spots_of(role, {value for value in roles if roles[value] == role}.__contains__, search, line, reading)
        subject = ALL_OPTIONS[role].label.lower() if role in ALL_OPTIONS else role.replace("_", " ")
        if spot := search.only(spots, subject, "Keep one."):
            row = _row_of(spot, role, line, reading)
            rows[role_of_label(spot.label, row.cells.cell(0, 0), reading)] = row
            used.append(spot)
    if len(search.distinct) < 2000:
        for row in _other_rows(search, used, line):
            assert row.label
            if (role := role_of_label(row.label, row.cells.cell(0, 0), reading)) not in (IGNORE, UNKNOWN):
                if rows.setdefault(role, row) is not row and reading.said("items", str(row.label.value)):
                    reading.general.add(row.label, "this is given twice. Add them up, or keep one.")
    for spot, _ in search.labelled(lambda value: _INCREMENTAL.fullmatch(str(value))) if "discount" not in rows else ():
        reading.decide(spot.label, "each price was taken to apply only to the units within its tier.")
        rows["discount"] = Row(replace(spot.cells(0, 0, 1, 1), values=[[INCREMENTAL]]))
    return rows


def _row_of(spot: Spot, role: str, line: Line | None, reading: Reading) -> Row:
    option = ALL_OPTIONS.get(role)
    if option is None or not option.per_period:
        return own_row(spot, 1)
    if line:
        return chosen_column(spot, line.row_of(spot, is_setting, may_start_late=option not in COSTS), reading)
    return chosen_column(spot, own_row(spot, max(spot.run(0, spot.start(), is_setting), 1)), reading)


def _spots_of(
    role: str, is_label: Callable[[Value], bool], search: Search, line: Line | None, reading: Reading
) -> list[Spot]:
    def is_word(value: Value) -> bool:
        return is_words(value) and not labels.option_for(value) and not role_of(value) and not is_unit_text(value)

    views = list(search.labelled(is_label))
    spots = (
        search.with_values(is_label, is_setting)
        # A row may start in a later period, and a word where a number belongs must be named.
        or [spot for pair in views for spot in pair if len(_row_of(spot, role, line, reading).cells.columns) > 1]
        or [spot for spot, _ in views if is_word(spot.value(0, 1))]
    )
    for spot in (spot for spot in spots if reading.said("items", str(spot.label.value)) == IGNORE):
        role_of_label(spot.label, spot.cell(0, 1), reading)
    return [spot for spot in spots if reading.said("items", str(spot.label.value)) != IGNORE]


def _other_rows(search: Search, used: list[Spot], line: Line | None) -> list[Row]:
    """The single figures under other labels than ours: those that read like an option, or stand among the options."""
    home = {spot.sheet.source.name for spot in (*used, *([line.spot] if line else []))}
    rows = []
    for spot in search.with_values(_may_be_an_option, is_number):
        if spot.run(0, spot.start(), is_number) == 1:
            each = judged(spot.label, spot.cell(0, spot.start()))
            is_known = ITEMS.role_of(spot.label.value) in ROLES[:-1] or labels.nearest_option(spot.label.value, 0.8)
            is_alike = each.role in ROLES[:-1] and spot.sheet.source.name in home and not spot.sheet.is_turned
            if is_known or is_alike or (each.role == UNKNOWN and any(_is_in_list_of(spot, other) for other in used)):
                rows.append(own_row(spot, 1))
    for spot, _ in search.labelled(lambda value: LABEL_AND_VALUE.fullmatch(str(value))):
        label, value = re.split(" ?[:=] ?", str(spot.label.value), maxsplit=1)
        if spot.sheet.source.name in home and ITEMS.role_of(label) in ROLES[:-1]:
            cells: Cells = replace(spot.cells(0, 0, 1, 1), values=[[value]])
            rows.append(Row(cells, replace(spot.label, value=label)))
    return rows


def _may_be_an_option(label: Value) -> bool:
    said = set(words(label))
    is_demand = meanings.is_quantity(label) or bool(said & {"demand", "forecast"})
    is_price = role_of(label) == PRICE and "cost" not in said
    is_result = bool(said & _OF_A_RESULT and not said & _WANTED) and ITEMS.role_of(label) not in ROLES[:-1]
    is_label = is_words(label) or is_note(label)
    return is_label and not (own_role(label) or is_demand or is_price or is_result or is_period(label))


def _is_in_list_of(spot: Spot, other: Spot) -> bool:
    """Whether two labels stand in one column, with no blank between them."""
    between = range(min(other.down - spot.down, 0), max(other.down - spot.down, 0))
    is_in_line = spot.sheet is other.sheet and spot.across == other.across
    return is_in_line and all(spot.value(down, 0) is not None for down in between)
