"""Parts a sheet or a CSV file that holds several tables, side by side or one below the other."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from dls.inputs.sources.table import Table
from dls.inputs.tables.specs import DEMAND, ITEMS, PRICES, SUPPLIERS
from dls.inputs.values.bands import is_range
from dls.inputs.values.numbers import is_number
from dls.inputs.values.periods import is_period
from dls.workbook.cells import Value

# How many rows of titles may stand above a header.
_TITLES = 4


def _is_header(row: Sequence[Value]) -> bool:
    """Whether a row heads a table of its own, which it does only if it names items or suppliers."""
    cells = [value for value in row[:400] if value is not None]
    if len(cells) < 2 or any(is_number(value) and not is_period(value) for value in cells) or is_number(cells[0]):
        return False
    keys = [v for v in cells[:4] if DEMAND.role_of(v) in ("item", "supplier") and not any(map(str.isdigit, str(v)))]
    others = [value for value in cells if value not in keys[:1]]
    specs = (ITEMS, PRICES, SUPPLIERS)
    known = [v for v in others if is_period(v) or is_range(v) or any(each.knows(v) for each in specs)]
    return bool(keys) and 2 * len(known) >= len(others) and not all(map(is_number, others[:2]))


def _side_by_side(raw: Table) -> list[Table]:
    top = replace(raw, columns=raw.columns[:800]).rows(slice(40))
    gaps = [n for n in range(1, min(raw.width, 400)) if all(row[n] is None for row in top)]
    starts = [n + 1 for n in gaps if n + 1 not in gaps and any(_is_header(row[n + 1 :]) for row in top[: _TITLES + 1])]
    if not starts or not any(_is_header(row[: starts[0]]) for row in top[: _TITLES + 1]):
        return [raw]
    return [replace(raw, columns=raw.columns[start:stop]) for start, stop in pairwise([0, *starts, None])]


def _stacked(raw: Table) -> list[Table]:
    """A header that only repeats the first, as on each page of a report, starts no new table."""
    counts, starts, headers = raw.filled_counts, [], []
    for down in np.flatnonzero((counts > 0) & np.append(True, counts[:-1] == 0)).tolist()[:2000]:
        header = next((raw.row(row) for row in range(down, min(down + _TITLES, raw.height)) if counts[row] > 1), None)
        if header is not None and header not in headers and _is_header(header):
            starts.append(down)
            headers.append(header)
    return [raw.take(slice(start, stop)) for start, stop in pairwise([0, *starts[1:], None])] if starts[1:] else [raw]


def blocks(raw: Table) -> list[Table]:
    """The tables that a source holds."""
    return [block for part in _side_by_side(raw) for block in _stacked(part)]
