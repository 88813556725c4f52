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
from functools import lru_cache

from dls.workbook.cells import LONGEST_TEXT, Area, Book, Contents, Name, Value, joined, parse_area
from dls.workbook.layout import Content, Formula, Sheet, Spelling, as_serial, rows_of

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
        tokens = Spelling(_token)
        rows = ((row, [(n, (tokens[cells[n]],)) for n in sorted(cells)]) for row, cells in contents.cells.items())
        return _digest(rows, self.settings) == self.digest


def fingerprint_of(sheet: Sheet) -> Fingerprint:
    settings = _few(sheet.settings)
    spelt = rows_of(sheet, Spelling(_token).of_block)
    rows = ((row, [(block.column, tokens) for block, tokens in runs]) for row, runs in spelt)
    return Fingerprint(_digest(rows, settings), len(sheet.charts), settings)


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


def _digest(rows: Iterable[tuple[int, Iterable[tuple[int, Sequence[str]]]]], settings: Sequence[Area]) -> str:
    """Each row comes as runs of tokens from the left, each with its first column."""
    total = 0
    for row, runs in rows:
        tokens: list[str] = []
        for column, cells in runs:
            if column > len(tokens) + 1:
                tokens += [""] * (column - 1 - len(tokens))
            tokens += cells
        for area in settings:
            if area.row <= row <= area.last_row:
                tokens[area.column - 1 : area.last_column] = [""] * area.columns
        total += zlib.crc32("\n".join(tokens).rstrip("\n").encode())
    return f"{total:x}"


def _token(cell: Content | Value) -> str:
    if isinstance(cell, Formula):
        cell = cell.text
    elif isinstance(cell, date):
        cell = as_serial(cell, counts_from_1904=False)
    elif isinstance(cell, time):
        cell = (datetime.combine(date.min, cell) - datetime.min) / timedelta(1)
    if isinstance(cell, int | float):
        return f"#{float(f'{cell:.15g}') + 0:.9g}"  # LibreOffice saves 15 digits
    text = "" if cell is None else str(cell)[:LONGEST_TEXT]
    text = _shape(_REFERENCE.sub(_kept, text)) if text.startswith("=") else _INVISIBLE.sub("", text)
    return f"'{text}" if text else ""


def _kept(match: re.Match[str]) -> str:
    return match[1] or ""


@lru_cache(1000)
def _shape(formula: str) -> str:
    """Programs differ in how they spell a formula's numbers and functions."""
    text = _NUMBER.sub(lambda number: f"{float(number[0]):.9g}", formula.upper())
    return _INVISIBLE.sub("", text).replace("()", "")
