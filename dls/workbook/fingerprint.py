"""Tells whether a sheet of ours still holds only what we wrote.

A hidden name on the sheet keeps a digest of its cells. The digest leaves out all that saving, recalculating,
sorting or renaming another sheet can change: the order of the rows, digits past the ninth, white space, and
the results and references of formulas.
"""

import re
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import lru_cache, partial

from dls.workbook.cells import LONGEST_TEXT, Area, Book, Contents, Name, Value, joined, parse_area
from dls.workbook.layout import Block, Content, Formula, Sheet, Style, as_serial, each_once, joined_rows

NAME = "_DLS_Cells"
_LONGEST = 250  # Excel takes 255 characters of text in a formula
_REFERENCE = re.compile(
    r"""("(?:[^"]|"")*")|'(?:[^']|'')*'!|[\w.]+!|\#REF!?|\$?[A-Z]{1,3}\$?\d+(?![\w(])|\$?[A-Z]{1,3}:\$?[A-Z]{1,3}\b(?!\$?\d)"""
    r"""|\$?\d+:\$?\d+|_xl\w+\.|[$:@]"""
)
_NUMBER = re.compile(r"\d*\.?\d+(E[-+]?\d+)?", re.IGNORECASE)
_INVISIBLE = re.compile(r"_x[0-9A-Fa-f]{4}_|x005F_|[\s\0-\x1f_\ud800-\udfff\ufffd-\uffff]")


@dataclass(frozen=True)
class Fingerprint:
    digest: str
    charts: int
    settings: Sequence[Area]

    def as_name(self, sheet: str) -> Name:
        return Name(NAME, f'"{" ".join([self.digest, str(self.charts), *map(Area.address, self.settings)])}"', sheet)

    def matches(self, contents: Contents) -> bool:
        if contents.cells is None:
            return True
        tokens: dict[tuple[int, Value], str] = {}
        rows = []
        for row, cells in contents.cells.items():
            free = [range(area.column, area.last_column + 1) for area in self.settings if _spans(area, row)]
            kept = [cell for cell in sorted(cells.items()) if not (free and any(cell[0] in span for span in free))]
            rows.append("".join([tokens.get(cell) or tokens.setdefault(cell, _token(*cell)) for cell in kept]))
        return _digest(rows) == self.digest


def _spans(area: Area, row: int) -> bool:
    return area.row <= row <= area.last_row


def fingerprint_of(sheet: Sheet) -> Fingerprint:
    settings = _few(sheet.settings)

    def spell(block: Block, column: int, _: Style, cells: Sequence[Content]) -> Iterable[str]:
        if free := [area for area in settings if area.column <= column <= area.last_column]:
            cells = [None if any(_spans(a, row) for a in free) else cell for row, cell in enumerate(cells, block.row)]
        return each_once(partial(_token, column), cells)

    return Fingerprint(_digest(joined_rows(sheet, spell).values()), len(sheet.charts), settings)


def fingerprint_in(book: Book, sheet: str) -> Fingerprint | None:
    """What was stamped on the sheet, if anything. The first release stamped nothing."""
    for name in book.names():
        if (name.name, name.sheet) == (NAME, sheet) and (found := re.fullmatch(r'"(\w+) (\d+)(.*)"', name.refers_to)):
            return Fingerprint(found[1], int(found[2]), list(filter(None, map(parse_area, found[3].split()))))
    return None


def _few(areas: Iterable[Area]) -> list[Area]:
    """The areas, with the nearest ones covered by one until the list fits into a name."""
    few = joined(replace(area, sheet="") for area in areas)
    while sum(len(area.address()) + 1 for area in few) > _LONGEST - 30:
        covers = [first.with_area(second) for first, second in zip(few, few[1:], strict=False)]
        sizes = [area.rows * area.columns for area in few]
        best = min(range(len(covers)), key=lambda n: covers[n].rows * covers[n].columns - sizes[n] - sizes[n + 1])
        few[best : best + 2] = [covers[best]]
    return few


def _digest(rows: Iterable[str]) -> str:
    return f"{sum(map(zlib.crc32, map(str.encode, rows))):x}"


def _token(column: int, cell: Content | Value) -> str:
    if isinstance(cell, Formula):
        cell = cell.text
    elif isinstance(cell, date):
        cell = as_serial(cell, counts_from_1904=False)
    elif isinstance(cell, time):
        cell = (datetime.combine(date.min, cell) - datetime.min) / timedelta(1)
    if isinstance(cell, int | float):
        return f"{column}#{float(f'{cell:.15g}') + 0:.9g}\n"  # LibreOffice saves 15 digits
    text = "" if cell is None else str(cell)[:LONGEST_TEXT]
    text = _shape(_REFERENCE.sub(_kept, text)) if text.startswith("=") else _INVISIBLE.sub("", text)
    return f"{column}'{text}\n" if text else ""


def _kept(match: re.Match[str]) -> str:
    return match[1] or ""


@lru_cache(1000)
def _shape(formula: str) -> str:
    """Programs differ in how they spell a formula's numbers and functions."""
    text = _NUMBER.sub(lambda number: f"{float(number[0]):.9g}", formula.upper())
    return _INVISIBLE.sub("", text).replace("()", "")
