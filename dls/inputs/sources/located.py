"""Cells that remember where they came from."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, time, timedelta

from dls.inputs.faults import Fault
from dls.model import wording
from dls.workbook.cells import LAST_COLUMN, Area, Book, ErrorValue, Grid, Uncalculated, Value, column_letters


class Unreadable(Exception):
    """A value cannot be read. The message is the cure, and the caller adds the cell."""


class Source:
    """Where cells come from. This base is a nameless block of values, such as an array in a formula."""

    # The decimal mark that the kind of file suggests, if any.
    usual_mark: str | None = None
    # Whether a number that is not formatted as a percentage surely is no percentage.
    knows_formats = False
    # Whether its cells have number formats at all.
    has_formats = False

    def __init__(self, name: str) -> None:
        # `title` is what the user calls it in a mapping: the file, or the sheet of the workbook that is planned.
        self.name = self.title = name

    def place(self, row: int, column: int) -> tuple[str, Area | None]:
        return f"{self.name}, row {row}, column {column}", None

    def last_column(self, row: int) -> int:
        """The last column of a row, in a file whose separator may also stand within a number."""
        return LAST_COLUMN

    def formats(self, area: Area) -> Iterable[tuple[Area, str]]:
        """The area in parts that each share a number format."""
        return ()


class TextSource(Source):
    """A CSV file, whose rows are numbered by the line on which they start.

    If commas separate its fields, `widths` gives the number of fields of its first lines.
    """

    knows_formats = True

    def __init__(self, name: str, widths: Mapping[int, int] | None = None) -> None:
        super().__init__(name)
        self.widths, self.usual_mark = widths or {}, "." if widths else None

    def last_column(self, row: int) -> int:
        return self.widths.get(row, LAST_COLUMN)

    def place(self, row: int, column: int) -> tuple[str, Area | None]:
        return f"{self.name} line {row}, column {column_letters(column)}", None


class SheetSource(Source):
    """A sheet of the workbook that is planned."""

    knows_formats = has_formats = True

    def __init__(self, book: Book, sheet: str) -> None:
        super().__init__(sheet)
        self.book = book

    def place(self, row: int, column: int) -> tuple[str, Area | None]:
        cell = Area(self.name, row, column)
        return str(cell), cell

    def formats(self, area: Area) -> Iterable[tuple[Area, str]]:
        # Halving takes few calls to live Excel, where formats come in long runs.
        area = replace(area, sheet=self.name)
        code = self.book.number_format(area)
        if code is not None:
            yield area, code
        elif area.columns > 1:
            half = area.columns // 2
            yield from self.formats(replace(area, columns=half))
            yield from self.formats(replace(area, column=area.column + half, columns=area.columns - half))
        elif area.rows > 1:
            half = area.rows // 2
            yield from self.formats(replace(area, rows=half))
            yield from self.formats(replace(area, row=area.row + half, rows=area.rows - half))


_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff\u00ad]")


def stem(name: str) -> str:
    """A file's name without its ending, which serves as the name of an item that has no code."""
    return name.rpartition(".")[0] or name


def tidy(value: Value) -> Value:
    """Text without its invisible marks and stray spaces, and None if that leaves nothing."""
    if not isinstance(value, str):
        return value
    return " ".join((value if value.isascii() else _INVISIBLE.sub("", value)).split()) or None


def shown(value: Value) -> str:
    """A value as a message quotes it."""
    if value is None:
        return "blank"
    if isinstance(value, ErrorValue):
        return value.text
    if isinstance(value, Uncalculated):
        return "a formula with no stored result"
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, date | time | timedelta):
        return f"the {'date' if isinstance(value, date) else 'time'} {wording.label(value)}"
    return f'"{value[:40]}{"..." * (len(value) > 40)}"' if isinstance(value, str) else f"{value:.15g}"


@dataclass(frozen=True)
class Cell:
    """A value with its address."""

    value: Value
    source: Source
    row: int
    column: int
    is_percent: bool = False

    @property
    def where(self) -> str:
        return self.source.place(self.row, self.column)[0]

    def fault(self, message: str) -> Fault:
        where, cell = self.source.place(self.row, self.column)
        return Fault(where, message, cell)


@dataclass(frozen=True)
class Cells:
    """A range. `values` is its filled part, tidied; `rows` and `columns` place the whole of it in the source.

    When `is_turned`, our rows are the source's columns.
    """

    source: Source
    values: Grid
    rows: Sequence[int]
    columns: Sequence[int]
    is_turned: bool = False
    # What stands in the row above the range, where a header may be.
    above: Sequence[Value] = ()

    @classmethod
    def of(cls, source: Source, values: Grid, area: Area | None = None) -> "Cells":
        area = area or Area("", 1, 1, max(len(values), 1), max(map(len, values), default=1))
        tidied = [[tidy(value) for value in row] for row in values]
        return cls(source, tidied, range(area.row, area.last_row + 1), range(area.column, area.last_column + 1))

    @property
    def height(self) -> int:
        return len(self.values)

    @property
    def width(self) -> int:
        return len(self.values[0]) if self.values else 0

    def cell(self, down: int, across: int) -> Cell:
        value = self.values[down][across] if down < self.height and across < self.width else None
        place = (self.columns[across], self.rows[down]) if self.is_turned else (self.rows[down], self.columns[across])
        return Cell(value, self.source, *place)

    def line(self, down: int) -> list[Cell]:
        """A row's cells, up to the last that is filled."""
        row = self.values[down] if down < self.height else []
        length = max((n for n, value in enumerate(row, 1) if value is not None), default=0)
        return [self.cell(down, across) for across in range(length)]

    def turned(self) -> "Cells":
        values = [list(column) for column in zip(*self.values, strict=True)]
        return Cells(self.source, values, self.columns, self.rows, not self.is_turned)

    def part(self, rows: slice = slice(None), columns: slice = slice(None)) -> "Cells":
        values = [row[columns] for row in self.values[rows]]
        return replace(self, values=values, rows=self.rows[rows], columns=self.columns[columns], above=())

    def area(self, sheet: str = "") -> Area:
        rows, columns = (self.columns, self.rows) if self.is_turned else (self.rows, self.columns)
        return Area(sheet, min(rows), min(columns), max(rows) - min(rows) + 1, max(columns) - min(columns) + 1)


def sheet_cells(book: Book, area: Area, *, with_above: bool = False) -> Cells:
    """Reads a range of a workbook and, if asked, the row above it."""
    cells = Cells.of(SheetSource(book, area.sheet), book.read(area), area)
    if with_above and area.row > 1 and cells.width:
        above = book.read(Area(area.sheet, area.row - 1, area.column, 1, cells.width))
        return replace(cells, above=[tidy(value) for row in above for value in row])
    return cells
