"""Applies what a mapping says is to be done to a table's cells before they are read: fills, constants and units."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dls.inputs.sources.column import Column, Indices, rows_above
from dls.inputs.sources.located import Unreadable
from dls.inputs.sources.table import Table
from dls.inputs.tables.mapping import FILL, NO_FILL, folded
from dls.inputs.tables.part import Part
from dls.inputs.values.columns import UNREADABLE, evidence, parse
from dls.inputs.values.numbers import Numbers
from dls.inputs.values.units import is_unit_text, known_unit
from dls.model import wording
from dls.workbook.cells import parse_area

# How the name of a column starts that a constant adds.
CONSTANT = "constant "
_DITTO = ('"', '""', "''", "〃", "ditto", "dito")


def place(part: Part, option: str) -> int | None:
    """The number of the row or column that an option such as header_row names."""
    if not (value := part.option(option)):
        return None
    area = parse_area(f"{value.upper()}1", "") if "column" in option and re.fullmatch("[a-z]{1,3}", value) else None
    if not area and not re.fullmatch(r"\d{1,7}", value):
        raise part.table.refusal(f'{option} is "{value}". Give a {"letter" if "column" in option else "number"}.')
    return area.column if area else int(value)


def cropped(part: Part) -> Table:
    """The source's cells between its first and last row and column. Rows count as they do in the source."""
    table, header = part.table, place(part, "header_row") or 0
    rows, places = table.columns[0].rows, [column.strips[0].place for column in table.columns]
    first_row, first_column = (place(part, f"first_{side}") or 0 for side in ("row", "column"))
    last_row, last_column = (place(part, f"last_{side}") or np.inf for side in ("row", "column"))
    kept = ((rows >= first_row) & (rows <= last_row)) | ((rows == header) & bool(header))
    columns = [each for each, at in zip(table.columns, places, strict=True) if first_column <= at <= last_column]
    if not columns or not kept.any():
        raise table.refusal("no cells lie between the first and the last row and column that were given.")
    return replace(table, columns=columns) if kept.all() else replace(table, columns=columns).take(kept)


def clear_blanks(part: Part) -> None:
    """Clears the cells that hold a text, such as NULL, that the mapping calls blank."""
    for setting in part.given("blank"):
        part.enter(setting.name, "blank", part.table.columns[0].title, ["blank"])
        text, columns = folded(setting.name), part.table.columns
        cleared = [
            [None if wording.label(v).casefold() == text else v for v in each.distinct.values] for each in columns
        ]
        part.table = replace(part.table, columns=[*map(Column.with_distinct, columns, cleared)])


def add_constants(part: Part) -> None:
    """Adds a column for each constant, such as "supplier: Acme", and gives it that role."""
    for setting in part.given("constant"):
        role, _, value = (each.strip() for each in setting.name.partition(":"))
        if not value or role.lower() not in part.spec.roles:
            raise part.table.refusal(f'the constant "{setting.name}" needs a role and a value, as in "supplier: Acme".')
        column = part.table.added(CONSTANT + role.lower(), [value] * part.table.height)
        part.enter(setting.name, "constant", column.title, ["constant"])
        part.table = part.table.with_columns([*part.table.columns, column])
        own = part.setting(column.name, role.lower())
        part.reading.given[own.key] = own


def convert(part: Part) -> None:
    """Gives columns the units that the mapping states, and multiplies those that it has a factor for."""
    for setting in part.given("in_unit", "times"):
        if found := part.split(setting.name):
            (n, value), column = found, part.table.columns[found[0]]
            part.enter(setting.name, setting.role, column.title, [setting.role])
            if setting.role == "in_unit" and not (known_unit(value) or is_unit_text(value)):
                raise part.table.refusal(f'"{value}" is no unit that DLS knows. Give one such as kg, days or EUR.', n)
            changed = replace(column, unit=value) if setting.role == "in_unit" else _multiplied(part, n, value)
            part.table = part.table.with_column(n, changed)


def _multiplied(part: Part, n: int, factor: str) -> Column:
    """A cell that is no number stays as it is, and is refused when it is read."""
    column, other = part.table.columns[n], part.index_of(factor)
    sizes = parse([column], Numbers(evidence([column]), part.mark), signed=True)[:, 0]
    if other is not None:
        factors = part.table.columns[other]
        scale = parse([factors], Numbers(evidence([factors]), part.mark))[:, 0]
        bad = np.flatnonzero(np.isfinite(sizes) & (sizes != 0) & (np.isnan(scale) | (scale == UNREADABLE)))
        part.reading.refuse_cells(factors, bad, None, "the factor", "Type a number.")
    else:
        number = 0.0
        with suppress(Unreadable):
            number = Numbers([], ".").amount(factor, 1e12)
        if not number:
            raise part.table.refusal(f'the factor "{factor}" is neither a number above 0 nor a column.', n)
        scale = np.full(len(column), number)
    with np.errstate(invalid="ignore"):
        product = sizes * scale
    return column.with_values(np.where(np.isfinite(product), np.round(product, 12).astype(object), column.values))


def order_starts(column: Column) -> Indices:
    """Numbers the orders of a table, whose later lines repeat the order's number or leave it blank."""
    numbers = column.distinct.indices[rows_above(column.is_blank)]
    return np.cumsum(np.append(True, numbers[1:] != numbers[:-1]))


def fill_blanks(part: Part) -> None:
    """Fills the blanks of each column that the mapping says so of, and always the ditto marks among item codes.

    A value reaches no further than its order or, in a price list, than its item and its supplier.
    """
    item, supplier = part.roles.one("item"), part.roles.one("supplier")
    for n in sorted(range(part.table.width), key=lambda n: (n != item, n != supplier)):
        column, key = part.table.columns[n], part.setting(part.table.columns[n].name, FILL).key
        if key in part.reading.given:
            part.enter(column.name, FILL, column.title, [FILL, NO_FILL])
        is_filled = key in part.reading.entries and part.reading.entries[key].role == FILL
        gaps = column.is_blank & ~part.skipped if is_filled else np.zeros(len(column), bool)
        if n == item and not column.is_floats and not set(_DITTO).isdisjoint(values := column.distinct.values):
            gaps = gaps | np.isin(column.distinct.indices, [values.index(mark) for mark in _DITTO if mark in values])
        if gaps.any():
            above = column.take(rows_above(gaps, None if n == item else _reach(part, n)))
            part.table = part.table.with_column(n, replace(column, data=above.data))
            what = "rows without an item code were taken to belong to the item above them."
            what = what if n == item else f'a blank under "{column.name}" was filled from the row above it.'
            if (changed := gaps & ~above.is_blank).any():
                part.reading.decide(column.cell(int(np.argmax(changed))), what)


def _reach(part: Part, n: int) -> Indices | None:
    if part.spec.name != "prices":
        return None if (order := part.column("order")) is None else order_starts(order)
    groups = np.zeros(part.table.height, np.intp)
    for key in (part.table.columns[each].distinct for each in part.roles.all("item", "supplier") if each != n):
        groups = groups * (len(key.values) + 1) + key.indices + 1
    return groups
