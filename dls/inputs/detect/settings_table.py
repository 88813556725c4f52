"""Reads what holds for all items: the rows of a Settings sheet, or a label and its value above a table."""

from dataclasses import replace

from dls.inputs.detect.headers import LABEL_AND_VALUE
from dls.inputs.detect.one_item.option_rows import Row, role_of_label, row_figures
from dls.inputs.reading import Reading
from dls.inputs.sources.column import Column
from dls.inputs.sources.located import Cell, Cells
from dls.inputs.tables.horizon import read_dates
from dls.inputs.tables.mapping import IGNORE, UNKNOWN
from dls.inputs.tables.part import Part
from dls.inputs.tables.records import Demand, Figures
from dls.inputs.tables.spec import own_role
from dls.inputs.tables.specs import ITEMS
from dls.inputs.values.columns import UNREADABLE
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
        if _is_header(line, demand):
            heads = line
        elif values and _may_be_option(line[at], values[0], reading):
            if (role := role_of_label(line[at], values[0], reading)) in (IGNORE, UNKNOWN):
                continue
            headed = {cells.columns[n]: cell for n, cell in enumerate(heads) if n > at and cell.value is not None}
            own, is_in_line = cells.part(slice(down, down + 1), slice(at + 1, None)), values != [line[at + 1]]
            own = replace(own, values=[own.values[0][: line.index(values[-1]) - at]])
            row = Row(own, line[at], is_in_line=bool(headed) and is_in_line)
            period_at = _periods_of(headed, row, demand, reading) if row.is_in_line else {}
            if row.is_in_line and not period_at:
                message = "none of the periods above this row is a period of the demand. Head them as the demand is."
                reading.general.add(line[at], message)
            else:
                figures.append(row_figures(role, row, replace(demand, period_at=period_at), reading))
    return figures


def _periods_of(heads: dict[int, Cell], row: Row, demand: Demand, reading: Reading) -> dict[int, int]:
    """The period of each place in a row, by the header above it."""
    cells = [*heads.values()]
    periods = dict(zip(heads, read_dates(Column.of_cells(cells[0], cells), demand.horizon.place, reading), strict=True))
    for place, value in zip(row.cells.columns, row.cells.values[0], strict=False):
        if periods.get(place) == UNREADABLE and is_calendar(heads[place].value) and is_number(value):
            reading.general.refuse(heads[place], "the period", demand.horizon.cure)
    return {place: int(period) for place, period in periods.items() if 0 <= period < len(demand.horizon)}


def _may_be_option(label: Cell, first: Cell, reading: Reading) -> bool:
    """A misspelt label counts too, so that it is asked about. A formula's options hold no prose."""
    if not isinstance(label.value, str) or is_option_header(label.value):
        return False
    is_known = own_role(label.value) or nearest_option(label.value, 0.75)
    return bool(is_known or is_number(first.value) or reading.asker.is_formula)


def _is_header(line: list[Cell], demand: Demand) -> bool:
    values, labels = [cell.value for cell in line[1:] if cell.value is not None], list(demand.horizon.periods.labels)
    is_as_demand = len(labels) > 1 and values[-len(labels) :] == labels and not own_role(line[0].value)
    return is_as_demand or 2 * sum(map(is_calendar, values)) > len(values) > 0


def read_around(part: Part, demand: Demand) -> list[Figures]:
    """The options among the titles and footers of a table."""
    figures = []
    for line in part.table.around:
        joined = [(cell, match) for cell in line if (match := LABEL_AND_VALUE.fullmatch(str(cell.value)))]
        pairs = [(replace(cell, value=match[1]), replace(cell, value=match[2])) for cell, match in joined]
        for label, value in (*zip(line, line[1:], strict=False), *pairs):
            if (own_role(label.value) or ITEMS.role_of(label.value) in OPTIONS) and is_number(
                without_unit(value.value)[0]
            ):
                row = Row(Cells(value.source, [[value.value]], [value.row], [value.column]), label)
                if (role := role_of_label(label, value, part.reading)) != IGNORE:
                    figures.append(row_figures(role, row, demand, part.reading))
    return figures
