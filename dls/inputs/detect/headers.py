"""Finds the table in a sheet or a CSV file: below its title rows, under a header of one or two rows, or none."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from dls.inputs.faults import CellError
from dls.inputs.sources.located import Cells
from dls.inputs.sources.table import Table, packed
from dls.inputs.tables.specs import DEMAND, MEASURES
from dls.inputs.values import labels
from dls.inputs.values.numbers import is_number
from dls.inputs.values.periods import is_calendar, is_period, moment
from dls.inputs.values.units import is_unit_text, known_unit
from dls.model import wording
from dls.workbook.cells import Value

Known = Callable[[Value], bool]
_ROWS_SEARCHED = 40
# As in the heading of a record: "Lead time: 2 weeks".
LABEL_AND_VALUE = re.compile(r"([^\d:=]{2,40}?) ?[:=] ?(\d[\d.,]*(?: ?[^\W\d]+)?)")
_FOOTER = re.compile(
    r"(\S+ ){3,}\S+|(end of|page \d|\(?\d+ (rows?|records?)|source:|generated|printed|exported).*", re.IGNORECASE
)


class EmptyTable(CellError):
    """There is nothing, or only a header."""


def _filled(row: Sequence[Value]) -> list[Value]:
    return [value for value in row if value is not None]


def counts_up(values: Sequence[Value]) -> bool:
    """1, 2, 3 or 0, 1, 2."""
    texts = [wording.label(value) for value in values]
    return len(texts) > 1 and any(texts == [str(n) for n in range(start, start + len(texts))] for start in (0, 1))


def are_in_a_row(values: Sequence[Value]) -> bool:
    """21, 22, 23."""
    texts = [wording.label(value) for value in values]
    return texts[0].isdecimal() and texts == [str(int(texts[0]) + n) for n in range(len(texts))]


def _is_label_and_value(value: Value) -> bool:
    return isinstance(value, str) and bool(LABEL_AND_VALUE.fullmatch(value)) and not is_calendar(value)


def _score(row: Sequence[Value], known: Known, below: Sequence[Value] = ()) -> int | None:
    """How much a row looks like a header. None if it holds figures."""
    cells = _filled(row[:200])
    if not cells or any(_is_label_and_value(value) for value in cells[:8]):
        return 0
    numbers = [value for value in cells if is_number(value)]
    periods = sum(map(is_calendar, cells))
    is_corner = any(labels.matches(kind, cells[0]) for kind in (labels.ITEM, labels.PERIOD, labels.YEAR))
    is_corner |= DEMAND.role_of(cells[0]) in ("item", "period") and not re.search(r"\d", str(cells[0]))
    # An MRP record has the item's name in its corner.
    is_corner |= (
        len(numbers) > 1
        and are_in_a_row(numbers)
        and any(map(MEASURES.knows, below[:1]))
        and not MEASURES.knows(cells[0])
    )
    if numbers and not is_corner:
        are_periods = (counts_up(numbers) and len(numbers) > 2) or all(map(is_calendar, numbers)) and len(numbers) > 1
        if not are_periods or (len(numbers) == len(cells) and row[0] is not None and not periods):
            return None
    words = sum(map(known, cells))
    return 2 * words + (len(numbers) or periods) if words or numbers or periods > 1 else 0


def _header_row(rows: Sequence[Sequence[Value]], known: Known) -> int | None:
    widths = [len(_filled(row)) for row in rows]
    full = max(min(2, max(widths)), 0.75 * max(widths))
    ranks: list[tuple[bool, int | None, int]] = []
    for index, row in enumerate(rows):
        score = _score(row, known, _filled(rows[index + 1]) if index + 1 < len(rows) else ())
        is_last = index + 1 == len(rows) < _ROWS_SEARCHED and any(rank[0] for rank in ranks)
        if score is None and widths[index] >= full or is_last and ranks:
            break
        if ranks and ranks[-1][0] and (ranks[-1][1] or 0) > 3 and any(map(is_number, row[:200])):
            break  # figures under a good header are data, though a code such as Part-7 may lead them
        if ranks and _are_units(row):
            continue
        if score or (score == 0 and widths[index] >= full and not any(map(is_calendar, row[:200]))):
            ranks.append((2 * widths[index] >= max(widths) and widths[index] >= min(2, full), score, -index))
    best = max(ranks, default=None)
    return -best[2] if best and (best[0] or (best[1] or 0) > 2) else None


def _is_year(value: Value) -> bool:
    return bool(re.fullmatch(r"(FY ?)?(19|20|21)\d\d", wording.label(value)))


def _joined(upper: Sequence[Value], lower: Sequence[Value], known: Known) -> list[Value]:
    """Two header rows as one. A merged cell above reaches over the blanks to its right."""
    header: list[Value] = []
    over: Value = None
    for top, bottom in zip(upper, lower, strict=True):
        over = top if top is not None else over
        both = f"{wording.label(over)} {wording.label(bottom)}"
        if bottom is None:
            header.append(top)
            over = top if _is_year(top) else None
        elif over is None:
            header.append(bottom)
        elif is_calendar(over) and not _is_year(over) and not is_period(bottom):
            header.append(both)
        elif is_period(bottom):
            dated = moment(both) or moment(both, weeks=True)
            header.append(both if _is_year(over) and dated and dated.kind in ("month", "week", "quarter") else bottom)
        else:
            header.append(
                next((title for title in (both, bottom, top) if known(title)), bottom if top is None else both)
            )
    return header


def _is_unit(value: Value) -> bool:
    return (
        isinstance(value, str)
        and not is_number(value)
        and (is_unit_text(value.strip("()[]")) or bool(known_unit(value)))
    )


def _are_units(row: Sequence[Value]) -> bool:
    """A row such as "pcs, EUR, days" under a header. Its first cell is blank, or says so."""
    cells = _filled(row[1:200])
    return bool(cells) and all(map(_is_unit, cells)) and (row[0] is None or DEMAND.role_of(row[0]) == "unit")


def _check_overflow(cells: Cells, header_row: int, rows: Sequence[int], header: Sequence[Value]) -> None:
    """In a comma-separated file, 1,200 without quotes is two fields, and pushes the rest of its line along."""
    end = cells.source.last_column(cells.rows[header_row])
    if end < cells.width and not _filled(header[end:]):
        message = "this line has more fields than the header. Put a number such as 1,200 in quotes, or add a header."
        if long := [down for down in rows if _filled(cells.values[down][end:])]:
            raise CellError([cells.cell(down, end).fault(message) for down in long])


def find_table(cells: Cells, known: Known) -> Table:
    """`known` tells this kind of table's headers."""
    kept = [down for down, row in enumerate(cells.values) if row.count(None) < len(row)]
    if not kept:
        raise EmptyTable([cells.cell(0, 0).fault("the table is empty.")])
    top = [cells.values[down] for down in kept[:_ROWS_SEARCHED]]
    margin = min(next(n for n, value in enumerate(row) if value is not None) for row in top)
    at = _header_row([row[margin:] for row in top], known)
    header = units = None
    outside = kept[: at or 0]
    if at is not None:
        header = top[at]
        above = top[at - 1] if at and kept[at - 1] + 1 == kept[at] else [None] * len(header)
        below = top[at + 1] if at + 2 < len(top) else []
        fills_gap = header[margin] is None and known(above[margin])
        is_upper_half = len(_filled(above)) == len(_filled(header)) and _score(above, known) is not None
        is_upper_half |= sum(map(is_calendar, above)) > 1 and not any(map(is_period, header))
        if fills_gap or (is_upper_half and len(_filled(above)) > 2) or any(map(_is_year, above[margin + 1 :])):
            header, outside = _joined(above, header, known), outside[:-1]
        elif below and below[margin] is None and not _are_units(below) and _score(below[margin:], known) is not None:
            header, at = _joined(header, below, known), at + 1
        if at + 2 < len(top) and _are_units(top[at + 1]):
            units = [value if _is_unit(value) and n > margin else None for n, value in enumerate(top[at + 1])]
            del kept[at + 1]
        header_row, kept = kept[at], [down for down in kept[at + 1 :] if cells.values[down] != top[at]]
    while len(kept) > 1 and len(last := _filled(cells.values[kept[-1]])) == 1 and _FOOTER.fullmatch(str(last[0])):
        outside.append(kept.pop())
    if at is None:  # titles above a table without a header
        while (
            len(kept) > 1
            and len(first := _filled(cells.values[kept[0]])) == 1 < cells.width - margin
            and " " in str(first[0])
        ):
            outside.append(kept.pop(0))
        header_row = kept[0]
    if not kept:
        raise EmptyTable([cells.cell(header_row, margin).fault("the table has no rows under its header.")])
    if header and not cells.is_turned:
        _check_overflow(cells, header_row, kept, header)

    columns = list(zip(*(cells.values[down] for down in kept), strict=True))
    used = [
        n for n, column in enumerate(columns) if column.count(None) < len(column) or (header and header[n] is not None)
    ]
    if header is None:  # a blank column between figures is a period of no demand
        used = list(range(used[0], used[-1] + 1))
    return Table(
        cells.source,
        None if header is None else [header[n] for n in used],
        [packed(columns[n]) for n in used],
        cells.rows[header_row],
        np.array([cells.rows[down] for down in kept]),
        np.array([cells.columns[n] for n in used]),
        cells.is_turned,
        units and [units[n] for n in used],
        [[cell for cell in cells.line(down) if cell.value is not None] for down in outside],
    )
