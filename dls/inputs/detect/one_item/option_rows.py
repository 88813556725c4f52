"""Options that are typed as a label and its value, or its value in each period."""

from dataclasses import dataclass, replace

import numpy as np

from dls.inputs.cures import Asker
from dls.inputs.detect.profile import Profile
from dls.inputs.detect.roles import Candidate, in_words
from dls.inputs.reading import Entry, Reading
from dls.inputs.sources.column import Column
from dls.inputs.sources.located import Cell, Cells
from dls.inputs.tables.item_list import EVERY_ITEM
from dls.inputs.tables.mapping import IGNORE, UNKNOWN, Setting
from dls.inputs.tables.records import OF_AN_ITEM, Demand, Figures
from dls.inputs.tables.spec import own_role
from dls.inputs.tables.specs import DEMAND, ITEMS
from dls.inputs.values import labels
from dls.inputs.values.numbers import cure_for, is_note, is_number
from dls.inputs.values.units import is_unit_text
from dls.model.options import ALL_OPTIONS
from dls.workbook.cells import ErrorValue, Uncalculated

_NOT_IN_ROWS = ("supplier", "expiry", "purchase_unit")
# The roles that a label may have, with `ignore` last.
ROLES = (*(name for name in {**DEMAND.roles, **ITEMS.roles} if name in OF_AN_ITEM and name not in _NOT_IN_ROWS), IGNORE)


@dataclass(frozen=True)
class Row:
    """Cells in a line, one for each period, with the label before them and any cell that states their unit."""

    cells: Cells
    label: Cell | None = None
    unit: Cell | None = None
    # Whether the cells stand under the demand's periods.
    is_in_line: bool = False

    @property
    def is_blank(self) -> bool:
        return not self.cells.line(0)


def judged(label: Cell, first: Cell) -> Candidate:
    return Candidate(str(label.value), label, Profile(Column.of_cells(label, [first]))).judged(ITEMS)


def role_of_label(label: Cell, first: Cell, reading: Reading) -> str:
    """The role of a label that has a value, which is asked about if it is in doubt."""
    each = judged(label, first)
    own = each.role if each.role == "min_line_value" else own_role(label.value)
    role = own or (each.role if each.role in ROLES and each.match else UNKNOWN)
    nearest = labels.nearest_option(label.value, 0.75)
    meant = role if role not in (IGNORE, UNKNOWN) else nearest.name if nearest and role == UNKNOWN else None
    is_sure = role != UNKNOWN and (each.is_sure or own_role(label.value) is not None)
    entry = Entry("items", each.name, IGNORE if meant and not is_sure else role, "", label, ROLES, each.profile.shown)
    entry.allowed, entry.is_passing = [name for name in each.allowed(ITEMS) if name in ROLES], True
    if not reading.enter(entry).is_said and meant and not is_sure:
        why = f'is no known option. The nearest is "{nearest and nearest.label}".' if role == UNKNOWN else ""
        message = f'"{label.value}" ' + (why or f"may be the {in_words(meant)}.")
        if reading.asker is Asker.FORMULA:
            reading.general.warn(label, f"{message} It was ignored.")
        else:
            reading.ask(label, message, entry.as_(meant, IGNORE))
    return entry.role


def option_rows(table: Cells, given: dict[str, Row], reading: Reading) -> dict[str, Row]:
    """Adds the rows of a table of options, whichever way it runs."""
    rows, findings = dict(given), reading.general
    known_across = sum(labels.option_for(value) is not None for value in table.values[0])
    known_down = sum(labels.option_for(row[0]) is not None for row in table.values)
    if known_across > known_down or (len(table.columns) == 1 and known_down == 1):
        table = table.turned()
    for down in range(table.height):
        line = table.line(down)
        if len(line) < 2 or labels.is_option_header(line[0].value):
            if len(line) == 1 and not isinstance(line[0].value, str):
                findings.refuse(line[0], "the option", "Give an option's label, and then its value.")
            continue
        label, option = line[0], labels.option_for(line[0].value)
        if not isinstance(label.value, str):
            is_broken = isinstance(label.value, ErrorValue | Uncalculated)
            findings.refuse(label, "the option's label", cure_for(label.value) if is_broken else "Type one.")
            continue
        is_hint_only = line[1].value is None and all(cell.value is None or is_note(cell.value) for cell in line[2:])
        if is_hint_only and not (option and option.per_period):
            continue
        role = role_of_label(label, next(cell for cell in line[1:] if cell.value is not None), reading)
        if role in rows and not rows[role].is_blank:
            other = rows[role].cells.line(0)[-1].where
            findings.add(label, f"{option.label if option else label.value} is also given in {other}. Keep one.")
        elif role not in (IGNORE, UNKNOWN):
            rows[role] = Row(table.part(slice(down, down + 1), slice(1, None)), label)
    return rows


def row_figures(role: str, row: Row, demand: Demand, reading: Reading) -> Figures:
    option, count, room = ALL_OPTIONS.get(role), len(demand.horizon), len(row.cells.columns)
    cells, unit = row.cells.line(0) or [row.cells.cell(0, 0)], row.unit
    filled = [cell for cell in cells if cell.value is not None]
    is_one_figure = [is_number(cell.value) for cell in filled] == [True] + [False] * (len(filled) - 1)
    if len(filled) > 1 and is_one_figure and is_unit_text(filled[1].value):
        cells, unit = cells[: cells.index(filled[0]) + 1], filled[1]
    label = row.label or replace(cells[0], value=option.label if option else role)
    entry = reading.entries.get(Setting("items", str(label.value), role).key) if row.label else None
    if unit:
        label = replace(label, value=f"{label.value} ({unit.value})")
        if unit.value != "%" and not (entry and entry.is_said):
            role = own_role(label.value) or role
            option = ALL_OPTIONS.get(role)
    periods = None
    if option is None or not option.per_period:
        cells = filled[:1] + [cell for cell in filled[1:] if is_number(cell.value)] or cells  # the rest is notes
    elif row.is_in_line and demand.period_at and len(cells) > 1:
        first = min(demand.period_at)
        places = [0 if place < first else demand.period_at.get(place, -1) for place in row.cells.columns[: len(cells)]]
        periods = np.array([place for place in places if place >= 0], np.intp)
        cells = [cell for cell, place in zip(cells, places, strict=True) if place >= 0]
    else:
        if len(cells) > 1 and room < count:
            message = f"has {room} cells, but demand has {count} periods. Give one, or one for each."
            reading.general.add(cells[-1], f"{option.label.lower()} {message}")
        cells = cells[:count]
        periods = np.arange(len(cells))
        if role == "receipts" and room == 1 and count > 1 and cells[0].value:
            message = "this receipt was taken to arrive in period 1. Give a cell for each period to move it."
            reading.general.warn(cells[0], message)
    column = Column.of_cells(label, cells) if cells else Column.of_cells(label, [label]).take(slice(0))
    return Figures(role, column, np.full(len(cells), EVERY_ITEM), entry, None, periods)
