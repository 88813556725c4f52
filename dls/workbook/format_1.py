"""Finds what a user typed on a result sheet of the first release, which has no fingerprint.

Its layout is known: lines of text in column A, and tables whose columns hold either words or numbers.
"""

import re
from collections.abc import Mapping

from dls.workbook.cells import Area, Book, Value, parse_area

_FIRST_HEADERS = {"Item", "Place in period", "Period placed", "Period", "From period", "Rule", "t", "G(t, j)"}
# These tables end in a column of words without a header.
_UNNAMED_COLUMN = {"Unused tier from": 4, "Rule in force": 3}
_WORD_HEADERS = {"Item", "Arrives in", "Covers", "Why", "How it decides", "Type", "Best policy", "Cell and reason", ""}
_WORDS_ALLOWED = re.compile(
    r"=.*|none|yes|no|all-units|incremental|G\(t(, j)?\)|Warning|Left out|Planned|(Planned|Left out), see Exceptions"
    r"|\([-\d., ]+\)"
)


def has_additions(book: Book, sheet: str, cells: Mapping[int, Mapping[int, Value]]) -> bool:
    ranges = (name.refers_to for name in book.names() if name.sheet == sheet and name.name.endswith("Print_Area"))
    body = parse_area(next(ranges, "").rpartition("!")[2])
    if body is None:
        return bool(cells)
    header: Mapping[int, Value] = {}
    copy: Area | None = None
    for row in sorted(cells):
        found = cells[row]
        first = found.get(1)
        if row > body.last_row:  # hidden rows: a formula in column A compares the inputs with a copy beside it
            if first is not None:
                if not str(first).startswith("=ABS(SUMPRODUCT("):
                    return True
                copy = parse_area(str(first).rpartition("<>")[2].rstrip(")"))
            if not all(column == 1 or (copy and copy.overlaps(Area("", row, column))) for column in found):
                return True
            continue
        if row - 1 not in cells or (found.keys() == {1} and not str(first).startswith("t = ")):
            header = {}
        if not header and len(found) > 1 and first in (*_FIRST_HEADERS, *_UNNAMED_COLUMN):
            header = {**found, _UNNAMED_COLUMN[str(first)]: ""} if first in _UNNAMED_COLUMN else found
        elif not all(_fits(header, first, column, value) for column, value in found.items()):
            return True
        if max(found) > body.last_column:
            return True
    return False


def _fits(header: Mapping[int, Value], first: Value, column: int, value: Value) -> bool:
    if column == 1:
        return True
    is_plain = not isinstance(value, str) or bool(_WORDS_ALLOWED.fullmatch(value))
    if header:
        return column in header and (is_plain or header[column] in _WORD_HEADERS)
    if first == "Total":
        return is_plain
    return column == 2 and first is not None and (is_plain or first == "To place in period")
