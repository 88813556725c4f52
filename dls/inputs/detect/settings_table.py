"""What holds for all items: the rows of a Settings sheet, or a label and its value above a table."""

from dataclasses import replace

from dls.inputs.detect.headers import LABEL_AND_VALUE
from dls.inputs.detect.one_item.option_rows import Row, role_of_label, row_figures
from dls.inputs.reading import UNKNOWN, Reading
from dls.inputs.sources.located import Cell, Cells
from dls.inputs.sources.table import Table
from dls.inputs.tables.horizon import in_either_order
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.tables.records import Demand, Figures
from dls.inputs.tables.specs import ITEMS, own_role
from dls.inputs.values.labels import is_option_header, nearest_option
from dls.inputs.values.numbers import is_note, is_number
from dls.inputs.values.periods import is_calendar
from dls.inputs.values.units import without_unit
from dls.model.options import OPTIONS


def read_settings(cells: Cells, demand: Demand, reading: Reading) -> list[Figures]:
    """A row's values stand under the nearest header of periods above it, or else are in the order of the periods."""
    figures, heads = [], list[Cell]()
    for down in range(cells.height):
        line = cells.line(down)
        at = next((n for n, cell in enumerate(line) if cell.value is not None), 0)
        values = [cell for cell in line[at + 1 :] if cell.value is not None and not is_note(cell.value)]
        if not values or not _may_be_option(line[at], values[0], reading) or _is_header(line, demand):
            heads = line if _is_header(line, demand) else heads
            continue
        role = role_of_label(line[at], values[0], reading)
        if role in (IGNORE, UNKNOWN):
            continue
        stop = line.index(values[-1]) + 1
        own = cells.part(slice(down, down + 1), slice(at + 1, None))
        row = Row(replace(own, values=[own.values[0][: stop - at - 1]]), line[at])
        headed = [(n, cell) for n, cell in enumerate(heads) if n > at and cell.value is not None]
        places = in_either_order([cell for _, cell in headed], demand.horizon.place, reading)
        period_at = {
            cells.columns[n]: t
            for (n, _), t in zip(headed, places, strict=True)
            if t is not None and 0 <= t < len(demand.horizon)
        }
        is_one_value = len(values) == 1 and values[0] is line[at + 1]
        if headed and not is_one_value:
            for cell in (
                cell
                for cell, place in zip((cell for _, cell in headed), places, strict=True)
                if place is None
                and any(each.column == cell.column and is_number(each.value) for each in values)
                and is_calendar(cell.value)
            ):
                reading.general.refuse(cell, "the period", demand.horizon.cure)
            if not period_at:
                reading.general.faults.append(
                    line[at].fault(
                        "none of the periods above this row is a period of the demand. Head them as the demand is."
                    )
                )
                continue
        figures.append(
            row_figures(
                role,
                replace(row, is_in_line=bool(headed) and not is_one_value),
                replace(demand, period_at=period_at),
                reading,
            )
        )
    return figures


def _may_be_option(label: Cell, first: Cell, reading: Reading) -> bool:
    """A misspelt label counts too, so that it is asked about. A formula's options hold no prose."""
    if not isinstance(label.value, str) or is_option_header(label.value):
        return False
    is_known = own_role(label.value, None) or nearest_option(label.value, 0.75)
    return bool(is_known or is_number(first.value) or reading.asker.is_formula)


def _is_header(line: list[Cell], demand: Demand) -> bool:
    values = [cell.value for cell in line[1:] if cell.value is not None]
    labels = list(demand.horizon.periods.labels)
    is_as_demand = len(labels) > 1 and values[-len(labels) :] == labels and not own_role(line[0].value, None)
    return is_as_demand or 2 * sum(map(is_calendar, values)) > len(values) > 0


def read_around(table: Table, demand: Demand, reading: Reading) -> list[Figures]:
    figures = []
    for line in table.around:
        joined = [(cell, match) for cell in line if (match := LABEL_AND_VALUE.fullmatch(str(cell.value)))]
        pairs = [(replace(cell, value=match[1]), replace(cell, value=match[2])) for cell, match in joined]
        for label, value in (*zip(line, line[1:], strict=False), *pairs):
            is_option = own_role(label.value, None) or ITEMS.role_of(label.value) in OPTIONS
            if is_option and is_number(without_unit(value.value)[0]):
                row = Row(Cells(value.source, [[value.value]], [value.row], [value.column]), label)
                role = role_of_label(label, value, reading)
                figures += [] if role == IGNORE else [row_figures(role, row, demand, reading)]
    return figures
