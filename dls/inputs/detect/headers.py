"""Finds the table in a sheet or a CSV file: below its title rows, under a header of one or two rows, or none."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from dls.inputs.faults import CellError
from dls.inputs.sources.column import Indices
from dls.inputs.sources.table import Table
from dls.inputs.tables.specs import DEMAND, MEASURES
from dls.inputs.values import labels
from dls.inputs.values.numbers import is_number, is_words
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
    """Whether the values count up by one from 0 or 1."""
    texts = [wording.label(value) for value in values]
    return len(texts) > 1 and any(texts == [str(n) for n in range(start, start + len(texts))] for start in (0, 1))


def are_in_a_row(values: Sequence[Value]) -> bool:
    """Whether the values are whole numbers that count up by one, such as 21, 22, 23."""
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
    is_corner = DEMAND.role_of(cells[0]) in ("item", "period", "year") and not re.search(r"\d", str(cells[0]))
    if len(numbers) > 1 and are_in_a_row(numbers):  # an MRP record has the item's name in its corner
        is_corner |= any(map(MEASURES.knows, below[:1])) and not MEASURES.knows(cells[0])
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


def _in_blocks(titles: Sequence[Value], header: Sequence[Value]) -> list[Value]:
    """Periods that repeat in blocks, each with its block's title before it. A title reaches up to the next."""
    joined, over = list(header), None
    for n, (title, period) in enumerate(zip(titles, header, strict=True)):
        over = title or over
        joined[n] = f"{over} {wording.label(period)}" if over and is_calendar(period) else period or title
    return joined


def _is_unit(value: Value) -> bool:
    return (
        isinstance(value, str) and not is_number(value) and bool(is_unit_text(value.strip("()[]")) or known_unit(value))
    )


def _are_units(row: Sequence[Value]) -> bool:
    """A row such as "pcs, EUR, days" under a header. Its first cell is blank, or says so."""
    cells = _filled(row[1:200])
    return bool(cells) and all(map(_is_unit, cells)) and (row[0] is None or DEMAND.role_of(row[0]) == "unit")


def runs_down(raw: Table, known: Known) -> bool:
    """Whether a table's headers stand in its first column, by where the labels of options are."""
    rows = [row[:40] for row in raw.rows(slice(40))]
    across, down = (
        max(sum(map(bool, map(labels.option_for, line))) for line in lines) for lines in (rows, zip(*rows, strict=True))
    )
    return down > max(across, 1) or (down > across and not any(sum(map(known, row)) > 1 for row in rows))


def _header(
    top: list[list[Value]], at: int, is_adjacent: bool, known: Known, has_blocks: bool
) -> tuple[list[Value], int, int]:
    """The header that row `at` is part of, with its first and last row. It may take in the row above or below."""
    header, margin = top[at], min(next(n for n, value in enumerate(row) if value is not None) for row in top)
    above, below = top[at - 1] if is_adjacent else [None] * len(header), top[at + 1] if at + 2 < len(top) else []
    periods = [value for value in header if is_calendar(value)]
    if has_blocks or (len(periods) >= 2 * len(set(periods)) > 2 and sum(map(is_words, above[margin + 1 :])) > 1):
        return _in_blocks(above, header), at - is_adjacent, at
    fills_gap = header[margin] is None and known(above[margin])
    is_upper_half = len(_filled(above)) == len(_filled(header)) and _score(above, known) is not None
    is_upper_half |= sum(map(is_calendar, above)) > 1 and not any(map(is_period, header))
    if fills_gap or (is_upper_half and len(_filled(above)) > 2) or any(map(_is_year, above[margin + 1 :])):
        return _joined(above, header, known), at - 1, at
    is_data = bool(below) and any(
        is_calendar(one) and is_calendar(other)
        for one, other in zip(below, top[at + 2], strict=True)
        if not is_number(other)
    )
    if (
        below
        and below[margin] is None
        and not (is_data or _are_units(below))
        and _score(below[margin:], known) is not None
    ):
        return _joined(header, below, known), at, at + 1
    return header, at, at


def _without_repeats(raw: Table, rows: Indices, header: Sequence[Value]) -> Indices:
    """The rows that do not repeat the header, as each page of a report does."""
    n = next(n for n, value in enumerate(header) if value is not None)
    indices, values = raw.columns[n].distinct
    alike = rows[indices[rows] == values.index(header[n])]
    return np.setdiff1d(rows, alike[[row == header for row in raw.rows(alike)]]) if len(alike) else rows


def find_table(raw: Table, known: Known, header_row: int | None = None, *, has_blocks: bool = False) -> Table:
    """Parts a source's rows into titles, header, body and footers. `known` tells this kind of table's headers.

    `header_row` is the header's number in the source if the user has given it, and 0 if there is no header.
    """
    body, counts = np.flatnonzero(raw.filled_counts), raw.filled_counts
    if not len(body):
        raise EmptyTable([raw.columns[0].cell(0).fault("the table is empty.")])
    said = np.flatnonzero(raw.columns[0].rows[body] == header_row)
    if header_row and not len(said):
        raise raw.refusal(f"row {header_row} is blank, so it is no header. Give another header_row.")
    top = raw.rows(body[: _ROWS_SEARCHED + int(said.sum())])
    margin = min(next(n for n, value in enumerate(row) if value is not None) for row in top)
    at = (
        int(said[0])
        if header_row
        else _header_row([row[margin:] for row in top], known)
        if header_row is None
        else None
    )
    header = units = list[Value]([None] * raw.width)
    outside, title_row = [], int(body[0])
    if at is not None:
        is_adjacent = at > 0 and body[at - 1] + 1 == body[at]
        header, first, last = (
            (top[at], at, at) if header_row and not has_blocks else _header(top, at, is_adjacent, known, has_blocks)
        )
        has_units = last + 2 < len(top) and _are_units(top[last + 1])
        units = (
            [value if _is_unit(value) and n > margin else None for n, value in enumerate(top[last + 1])]
            if has_units
            else units
        )
        outside, title_row = body[:first].tolist(), int(body[last])
        body = _without_repeats(raw, body[last + 1 + has_units :], top[last])
    while len(body) > 1 and counts[body[-1]] == 1 and _FOOTER.fullmatch(str(_filled(raw.row(body[-1]))[0])):
        outside, body = [*outside, body[-1]], body[:-1]
    while (
        at is None
        and len(body) > 1
        and counts[body[0]] == 1 < raw.width - margin
        and " " in str(_filled(raw.row(body[0]))[0])
    ):
        outside, body, title_row = [*outside, body[0]], body[1:], int(body[1])  # a title above a table without a header
    if not len(body):
        raise EmptyTable([raw.columns[margin].cell(title_row).fault("the table has no rows under its header.")])
    rows = slice(body[0], body[-1] + 1) if body[-1] - body[0] == len(body) - 1 else body
    columns = [
        replace(each.take(rows).packed(), title=replace(each.cell(title_row), value=title), unit=unit)
        for each, title, unit in zip(raw.columns, header, units, strict=True)
    ]
    used = [n for n, each in enumerate(columns) if each.title.value is not None or not each.is_blank.all()]
    if at is None:  # a blank column between figures is a period of no demand
        used = list(range(used[0], used[-1] + 1))
    around = [[each.cell(row) for each in raw.columns if not each.is_blank[row]] for row in outside]
    table = Table([columns[n] for n in used], at is not None, around)
    return table.with_columns(table.columns) if table.has_header else table
