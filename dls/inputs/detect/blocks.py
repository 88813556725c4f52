"""Parts a sheet or a CSV file that holds several tables, side by side or one below the other."""

from collections.abc import Sequence
from itertools import pairwise

from dls.inputs.sources.located import Cells
from dls.inputs.tables.specs import DEMAND, ITEMS, PRICES, SUPPLIERS
from dls.inputs.values.bands import is_range
from dls.inputs.values.numbers import is_number
from dls.inputs.values.periods import is_period
from dls.workbook.cells import Value

# How many rows of titles may stand above a header.
_TITLES = 4


def _is_header(row: Sequence[Value]) -> bool:
    """Only a table that names its items or suppliers stands on its own."""
    cells = [value for value in row[:400] if value is not None]
    if len(cells) < 2 or any(is_number(value) and not is_period(value) for value in cells) or is_number(cells[0]):
        return False
    keys = [v for v in cells[:4] if DEMAND.role_of(v) in ("item", "supplier") and not any(map(str.isdigit, str(v)))]
    others = [value for value in cells if value not in keys[:1]]
    known = [
        v for v in others if is_period(v) or is_range(v) or any(each.knows(v) for each in (ITEMS, PRICES, SUPPLIERS))
    ]
    return bool(keys) and 2 * len(known) >= len(others) and not all(map(is_number, others[:2]))


def _side_by_side(cells: Cells) -> list[Cells]:
    top = cells.values[:40]
    gaps = [n for n in range(1, min(cells.width, 400)) if all(row[n] is None for row in top)]
    starts = [n + 1 for n in gaps if n + 1 not in gaps and any(_is_header(row[n + 1 :]) for row in top[: _TITLES + 1])]
    if not starts or not any(_is_header(row[: starts[0]]) for row in top[: _TITLES + 1]):
        return [cells]
    return [cells.part(columns=slice(start, stop)) for start, stop in pairwise([0, *starts, None])]


def _stacked(cells: Cells) -> list[Cells]:
    """A header that only repeats the first, as on each page of a report, starts no new table."""
    values, starts, headers = cells.values, [], []
    is_blank = [row.count(None) == len(row) for row in values]
    for down in (n for n in range(len(values)) if not is_blank[n] and (n == 0 or is_blank[n - 1])):
        header = next((row for row in values[down : down + _TITLES] if row.count(None) < len(row) - 1), None)
        if header is not None and header not in headers and _is_header(header):
            starts.append(down)
            headers.append(header)
    if len(starts) < 2:
        return [cells]
    return [cells.part(rows=slice(start, stop)) for start, stop in pairwise([0, *starts[1:], None])]


def blocks(cells: Cells) -> list[Cells]:
    return [block for part in _side_by_side(cells) for block in _stacked(part)]
