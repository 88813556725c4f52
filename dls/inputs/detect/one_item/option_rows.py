"""Options that are typed as a label and its value, or its value in each period."""

from dataclasses import dataclass, replace

import numpy as np

from dls.inputs.detect.profile import Profile
from dls.inputs.detect.roles import Candidate, in_words
from dls.inputs.reading import UNKNOWN, Asker, Reading
from dls.inputs.sources.located import Cell, Cells
from dls.inputs.sources.table import objects
from dls.inputs.tables.item_list import EVERY_ITEM
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.tables.records import Demand, Figures
from dls.inputs.tables.specs import ITEMS, own_role
from dls.inputs.values import labels
from dls.inputs.values.numbers import cure_for, is_note, is_number
from dls.inputs.values.units import is_unit_text
from dls.model.options import ALL_OPTIONS
from dls.workbook.cells import ErrorValue, Uncalculated

ROLES = (*ALL_OPTIONS, "pack_size", "min_packs", "min_line_value", "lead_time_days", "lead_time_weeks")
ROLES += ("shelf_life_days", "reserved_stock", "due_now", "past_due", IGNORE)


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
    return Candidate(str(label.value), label, Profile(objects([first.value]))).judge(ITEMS)


def role_of_label(label: Cell, first: Cell, reading: Reading) -> str:
    """The role of a label that has a value, which is asked about if it is in doubt."""
    each = judged(label, first)
    role = own_role(label.value, None) or (each.role if each.role in ROLES and each.rule else UNKNOWN)
    nearest = labels.nearest_option(label.value, 0.75)
    meant = role if role not in (IGNORE, UNKNOWN) else nearest.name if nearest and role == UNKNOWN else None
    is_sure = own_role(label.value, None) is not None or (each.is_sure and role != UNKNOWN)
    entry = reading.enter(
        "items", each.name, label.where, each.profile.shown, role if is_sure else IGNORE if meant else role, ROLES
    )
    if meant and not is_sure and not entry.is_set:
        message = (
            f'"{label.value}" is no known option. The nearest is "{ALL_OPTIONS[meant].label}".'
            if role == UNKNOWN
            else f'"{label.value}" may be the {in_words(meant)}.'
        )
        if reading.asker is Asker.FORMULA:
            reading.general.warn(label, f"{message} It was ignored.")
        else:
            reading.ask(label, message, [entry.as_(meant), entry.as_(IGNORE)])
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
            findings.faults.append(
                label.fault(f"{option.label if option else label.value} is also given in {other}. Keep one.")
            )
        elif role not in (IGNORE, UNKNOWN):
            rows[role] = Row(table.part(slice(down, down + 1), slice(1, None)), label)
    return rows


def row_figures(role: str, row: Row, demand: Demand, reading: Reading) -> Figures:
    option, count, room = ALL_OPTIONS.get(role), len(demand.horizon), len(row.cells.columns)
    cells, unit = row.cells.with_percents().line(0) or [row.cells.cell(0, 0)], row.unit
    filled = [cell for cell in cells if cell.value is not None]
    if (
        len(filled) > 1
        and is_number(filled[0].value)
        and is_unit_text(filled[1].value)
        and not any(is_number(cell.value) for cell in filled[1:])
    ):
        cells, unit = cells[: cells.index(filled[0]) + 1], filled[1]
    label = row.label or replace(cells[0], value=option.label if option else role)
    name = str(label.value) if row.label else ""
    entry = reading.entries.get(("items", name.casefold()))
    if unit:
        label = replace(label, value=f"{label.value} ({unit.value})")
        if unit.value != "%" and not (entry and entry.is_set):
            role = own_role(label.value, None) or role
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
            message = (
                f"{option.label.lower()} has {room} cells, but demand has {count} periods. Give one, or one for each."
            )
            reading.general.faults.append(cells[-1].fault(message))
        cells = cells[:count]
        periods = np.arange(len(cells))
        if role == "receipts" and room == 1 and count > 1 and cells[0].value:
            reading.general.warn(
                cells[0], "this receipt was taken to arrive in period 1. Give a cell for each period to move it."
            )
    figures = Figures.of_cells(role, label, cells, EVERY_ITEM)
    return replace(figures, periods=periods, name=name, is_set=bool(entry and entry.is_set))
