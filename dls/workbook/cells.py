"""Cells as every door sees them: addresses, values, and the view of a workbook that reading needs.

Rows and columns count from 1, as in Excel.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import cache, reduce
from typing import Protocol, runtime_checkable

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384
STRAY_GAP = 1_000
LONGEST_TEXT = 32_767


def column_letters(column: int) -> str:
    """
    >>> column_letters(28)
    'AB'
    """
    letters = ""
    while column:
        column, digit = divmod(column - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return letters


def quoted_sheet(name: str) -> str:
    """A sheet's name as a formula must spell it."""
    is_word = re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name)
    is_reference = re.fullmatch(r"[A-Z]{1,3}\d+|R\d*(C\d*)?|C\d*|TRUE|FALSE", name, re.IGNORECASE)
    return name if is_word and not is_reference else "'" + name.replace("'", "''") + "'"


@dataclass(frozen=True)
class Area:
    """A rectangle of cells. `sheet` is empty where the sheet goes without saying."""

    sheet: str
    row: int
    column: int
    rows: int = 1
    columns: int = 1

    @property
    def last_row(self) -> int:
        return self.row + self.rows - 1

    @property
    def last_column(self) -> int:
        return self.column + self.columns - 1

    def cell(self, down: int, across: int) -> "Area":
        """The cell at this offset from the top left corner."""
        return Area(self.sheet, self.row + down, self.column + across)

    def overlaps(self, other: "Area") -> bool:
        rows_meet = self.row <= other.last_row and other.row <= self.last_row
        return (
            self.sheet == other.sheet
            and rows_meet
            and self.column <= other.last_column
            and other.column <= self.last_column
        )

    def with_area(self, other: "Area") -> "Area":
        """The smallest rectangle that holds both."""
        top, left = min(self.row, other.row), min(self.column, other.column)
        bottom, right = max(self.last_row, other.last_row), max(self.last_column, other.last_column)
        return Area(self.sheet, top, left, bottom - top + 1, right - left + 1)

    def address(self, *, absolute: bool = False) -> str:
        """ "B2:D2", without the sheet."""
        mark = "$" if absolute else ""
        first = f"{mark}{column_letters(self.column)}{mark}{self.row}"
        last = f"{mark}{column_letters(self.last_column)}{mark}{self.last_row}"
        return first if first == last else f"{first}:{last}"

    def reference(self) -> str:
        """The absolute reference for a formula, a chart or a defined name."""
        address = self.address(absolute=True)
        return f"{quoted_sheet(self.sheet)}!{address}" if self.sheet else address

    def __str__(self) -> str:
        return self.reference().removesuffix(self.address(absolute=True)) + self.address()


def joined(areas: Iterable[Area], *, sideways: bool = True) -> list[Area]:
    """Fewer rectangles over the same cells: neighbours are joined across, and then down."""
    rows: list[Area] = []
    for area in sorted(areas, key=lambda area: (area.row, area.rows, area.column)):
        last = rows[-1] if rows else None
        if sideways and last and (last.row, last.rows, last.last_column + 1) == (area.row, area.rows, area.column):
            area = replace(rows.pop(), columns=last.columns + area.columns)
        rows.append(area)
    stacked: list[Area] = []
    for area in sorted(rows, key=lambda area: (area.column, area.columns, area.row)):
        last = stacked[-1] if stacked else None
        if last and (last.column, last.columns, last.last_row + 1) == (area.column, area.columns, area.row):
            area = replace(stacked.pop(), rows=last.rows + area.rows)
        stacked.append(area)
    return stacked


@cache
def column_number(letters: str) -> int:
    return reduce(lambda number, letter: number * 26 + ord(letter) - ord("A") + 1, letters.upper(), 0)


def parse_area(address: str, sheet: str = "") -> Area | None:
    """
    >>> parse_area("$B$2:C4"), parse_area("B:B").rows, parse_area("Demand")
    (Area(sheet='', row=2, column=2, rows=3, columns=2), 1048576, None)
    """
    plain = address.replace("$", "").upper()
    if not re.fullmatch(r"[A-Z]{1,3}\d{1,7}(:[A-Z]{1,3}\d{1,7})?|[A-Z]{1,3}:[A-Z]{1,3}|\d{1,7}:\d{1,7}", plain):
        return None
    rows = sorted(map(int, re.findall(r"\d+", plain))) or [1, LAST_ROW]
    columns = sorted(map(column_number, re.findall("[A-Z]+", plain))) or [1, LAST_COLUMN]
    if rows[0] < 1 or rows[-1] > LAST_ROW or columns[-1] > LAST_COLUMN:
        return None
    return Area(sheet, rows[0], columns[0], rows[-1] - rows[0] + 1, columns[-1] - columns[0] + 1)


@dataclass(frozen=True)
class ErrorValue:
    """A cell that shows an error such as #N/A."""

    text: str


@dataclass(frozen=True)
class Uncalculated:
    """A formula whose result is not stored in the file."""


Value = None | bool | int | float | str | datetime | date | time | timedelta | ErrorValue | Uncalculated
Grid = list[list[Value]]


@dataclass(frozen=True)
class Name:
    """A defined name. `refers_to` has no leading "="; `sheet` is its scope, or None for the whole workbook."""

    name: str
    refers_to: str
    sheet: str | None = None


class Book(Protocol):
    """A workbook to read: a file, or one that is open in Excel."""

    @property
    def name(self) -> str:
        """The file's name, without its folder."""

    def sheet_names(self) -> list[str]:
        """Every sheet in tab order, hidden ones and chart sheets too."""

    def names(self) -> list[Name]:
        """Every defined name, hidden and broken ones too."""

    def tables(self) -> dict[str, Area]:
        """Excel tables by name, each with its header row and without its totals row."""

    def read(self, area: Area) -> Grid:
        """The area's values as a rectangle, less its trailing blank rows and columns. All blank gives `[]`.

        The cost follows what is filled, not the area's size, so a whole column or sheet is fine. In an area
        that runs to the sheet's last row or column, strays beyond STRAY_GAP blank rows or columns are left out.
        """

    def number_format(self, area: Area) -> str | None:
        """The number format that the area's cells share, or None if they differ."""

    def has_formula(self, area: Area) -> bool:
        """Whether any cell of the area holds a formula."""

    def has_merged(self, area: Area) -> bool:
        """Whether any cell of the area is part of a merged cell."""

    def is_protected(self, sheet: str | None) -> bool:
        """Whether a sheet's cells are locked or, for None, the workbook's list of sheets."""


@dataclass(frozen=True)
class Contents:
    """All that a sheet holds, apart from its looks."""

    # The filled cells by row and then column, a formula as its text. None if they are surely as DLS wrote them.
    cells: Mapping[int, Mapping[int, Value]] | None
    # How many charts, pictures and shapes.
    drawings: int = 0
    # What DLS never writes, in words: "a table", "comments".
    extras: Sequence[str] = ()


@runtime_checkable
class Destination(Book, Protocol):
    """A workbook that results can go into."""

    def contents(self, sheet: str) -> Contents:
        """Raises `LimitError` for a sheet that is too large to read."""


def before_strays(numbers: Iterable[int], first: int, is_open_ended: bool) -> int:
    """The last row or column that counts, or `first - 1` if there is none."""
    last = first - 1
    for number in sorted(numbers):
        if is_open_ended and number - last > STRAY_GAP:
            break
        last = number
    return last


def trimmed(values: Grid) -> Grid:
    """A rectangle without its trailing blank rows and columns."""
    filled = [max((n for n, value in enumerate(row, 1) if value is not None), default=0) for row in values]
    height = max((n for n, width in enumerate(filled, 1) if width), default=0)
    width = max(filled, default=0)
    return [list(row[:width]) for row in values[:height]]


def whole_sheet(sheet: str) -> Area:
    return Area(sheet, 1, 1, LAST_ROW, LAST_COLUMN)
