"""The plain data of a sheet. Rows and columns count from 1, and an `Area` here needs no sheet name."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from itertools import chain, pairwise
from typing import Any, Literal

import numpy as np

from dls.workbook.cells import Area, Name

_ROWS_AT_ONCE = 10_000
Constant = None | bool | int | float | str | date


@dataclass(frozen=True)
class Formula:
    """A formula in English A1 syntax, with its "=", and the result to store. A plain `str` is always text."""

    text: str
    value: Constant
    # The rows and columns of a dynamic array. The cells after the first hold the rest of its result.
    spill: tuple[int, int] | None = None


Content = Constant | Formula


def as_serial(day: date, counts_from_1904: bool) -> float:
    """A date as Excel counts it."""
    moment = day.replace(tzinfo=None) if isinstance(day, datetime) else datetime(day.year, day.month, day.day)
    serial = (moment - (datetime(1904, 1, 1) if counts_from_1904 else datetime(1899, 12, 30))) / timedelta(1)
    return serial if counts_from_1904 or serial > 60 else serial - 1  # Excel has a 29 February 1900


@dataclass(frozen=True)
class Style:
    """Colours are "#RRGGBB", and a border is given by its colour."""

    bold: bool = False
    italic: bool = False
    size: float = 11
    color: str | None = None
    fill: str | None = None
    number_format: str = "General"
    align: Literal["left", "center", "right"] | None = None
    valign: Literal["top", "center", "bottom"] = "center"
    wrap: bool = False
    indent: int = 0
    top: str | None = None
    bottom: str | None = None
    box: str | None = None


class ByColumn(Sequence[Sequence[Content]]):
    """Rows that are held as columns, which is far quicker for a large table.

    A column is a list, or a NumPy array in which NaN is a blank.

    >>> list(ByColumn([["A", "B"], [5, None]]))
    [('A', 5), ('B', None)]
    """

    def __init__(self, columns: Iterable[Any]) -> None:
        self.columns = list(columns)
        if len({len(column) for column in self.columns}) != 1:
            raise ValueError("The columns must be of one length.")

    def __len__(self) -> int:
        return len(self.columns[0])

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return ByColumn(column[index] for column in self.columns)
        row = range(len(self))[index]
        return next(iter(self[row : row + 1]))

    def __iter__(self) -> Iterator[Sequence[Content]]:
        return self.rows(as_cells)

    def rows(self, convert: Callable[[Any], Iterable[Any]]) -> Iterator[Sequence[Any]]:
        """`convert` is given each column, a stretch at a time."""
        stretches = (self[start : start + _ROWS_AT_ONCE] for start in range(0, len(self), _ROWS_AT_ONCE))
        return chain.from_iterable(zip(*map(convert, each.columns), strict=True) for each in stretches)


def as_cells(column: Any) -> Sequence[Content]:
    """A column of a `ByColumn` in Python's own types."""
    if not hasattr(column, "tolist"):
        return column
    return [None if value != value else value for value in column.tolist()]


@dataclass(frozen=True)
class Block:
    """A rectangle of cells by rows, in one style or one for each column. Blocks do not overlap."""

    row: int
    column: int
    values: Sequence[Sequence[Content]]
    style: Style | Sequence[Style] = Style()

    @property
    def area(self) -> Area:
        return Area("", self.row, self.column, len(self.values), len(self.values[0]))

    @property
    def styles(self) -> Sequence[Style]:
        return [self.style] * len(self.values[0]) if isinstance(self.style, Style) else self.style


@dataclass(frozen=True)
class Series:
    name: str
    values: Area
    kind: Literal["column", "line"]
    color: str


@dataclass(frozen=True)
class Chart:
    """A native chart of adjacent columns on its own sheet.

    `row` and `column` are its corner, and its size is in pixels."""

    title: str
    categories: Area
    series: Sequence[Series]
    row: int
    column: int
    width: int
    height: int
    inset: int = 0
    x_format: str = "General"
    y_format: str = "General"


@dataclass(frozen=True)
class Highlight:
    """A conditional format. `formula` is written for the area's first cell, and calls no function:
    live Excel takes it in the user's own language."""

    area: Area
    formula: str
    color: str
    fill: str


@dataclass(frozen=True)
class Validation:
    """A hint on input cells, with a list of choices or a formula that must hold."""

    area: Area
    title: str
    hint: str
    choices: Sequence[str] | None = None
    formula: str | None = None
    error: str = ""
    # A row or column of the same sheet that holds the choices. Excel takes only 255 characters of `choices`,
    # and splits them at each comma.
    source: Area | None = None


@dataclass
class Sheet:
    """A whole sheet, without gridlines. `fit` says which way it shrinks to one page."""

    name: str
    blocks: list[Block] = field(default_factory=list)
    # Each row of such an area is one merged cell.
    merges: list[Area] = field(default_factory=list)
    # Widths in characters, heights in points. A size of 0 hides the column or row.
    widths: dict[int, float] = field(default_factory=dict)
    heights: dict[int, float] = field(default_factory=dict)
    charts: list[Chart] = field(default_factory=list)
    highlights: list[Highlight] = field(default_factory=list)
    validations: list[Validation] = field(default_factory=list)
    # How many rows and columns stay in view.
    freeze: tuple[int, int] = (0, 0)
    filter: Area | None = None
    print_area: Area | None = None
    fit: Literal["width", "height"] | None = "width"
    portrait: bool = False
    # The rows that start a new printed page.
    page_breaks: list[int] = field(default_factory=list)
    tab_color: str | None = None
    has_spill: bool = False
    # Cells in which the user is meant to type. Reading takes up what they hold, so replacing them loses nothing.
    settings: list[Area] = field(default_factory=list)

    def column_values(self, area: Area) -> list[Constant]:
        """What a column of cells within one block shows."""
        block = next(block for block in self.blocks if block.area.overlaps(area))
        rows = block.values[area.row - block.row : area.last_row - block.row + 1]
        cells = [row[area.column - block.column] for row in rows]
        return [cell.value if isinstance(cell, Formula) else cell for cell in cells]


def rows_of(
    sheet: Sheet, spelt: Callable[[Block], Iterator[Sequence[str]]]
) -> Iterator[tuple[int, list[tuple[Block, Sequence[str]]]]]:
    """Each row that has cells or a height, from the top: its number, and each block's cells in it from the left.

    `spelt` gives a block's rows as texts."""
    starting: dict[int, list[Block]] = {}
    for block in sheet.blocks:
        starting.setdefault(block.row, []).append(block)
    ends = {block.row + len(block.values) for block in sheet.blocks}
    marks = sorted(starting.keys() | ends | sheet.heights.keys())
    running: list[tuple[Block, Iterator[Sequence[str]]]] = []
    for first, stop in pairwise([*marks, max(marks, default=0) + 1]):
        running = [(block, rows) for block, rows in running if block.row + len(block.values) > first]
        running += [(block, spelt(block)) for block in starting.get(first, ())]
        running.sort(key=lambda entry: entry[0].column)
        for row in range(first, stop if running else first + (first in sheet.heights)):
            yield row, [(block, next(rows)) for block, rows in running]


class Spelling(dict[Any, str]):
    """Gives the text for a cell's content, and remembers it: a large table has few distinct values."""

    def __init__(self, spell: Callable[[Any], str]) -> None:
        self._spell = spell
        # As keys, 0 and 1 could not be told from False and True.
        self._numbers = {0: spell(0), 1: spell(1)}

    def __missing__(self, content: Any) -> str:
        kind = type(content)
        if kind is Formula or kind is bool:
            return self._spell(content)
        if content in self._numbers:
            return self._numbers[content]
        if len(self) > 100_000:
            self.clear()
        text = self[content] = self._spell(content)
        return text

    def of_cells(self, cells: Any) -> Sequence[str]:
        """Of a row, or of a column of a `ByColumn`."""
        if not isinstance(cells, np.ndarray) or cells.dtype.kind not in "fiu":
            return tuple(map(self.__getitem__, as_cells(cells)))
        distinct, places = np.unique(cells, return_inverse=True)
        return np.array(self.of_cells(as_cells(distinct)), object)[places].tolist()

    def of_block(self, block: Block) -> Iterator[Sequence[str]]:
        values = block.values
        return values.rows(self.of_cells) if isinstance(values, ByColumn) else map(self.of_cells, values)


@dataclass(frozen=True)
class Patch:
    """Numbers for cells of the user's own sheet, by rows, filling `area`. None empties a cell. Formats stay."""

    area: Area
    values: Sequence[Sequence[float | None]]


@dataclass
class Report:
    """All that goes into a workbook, new or not.

    A sheet replaces the one of its name in place, or is added at the end.
    A name replaces the one of its name and scope, and is hidden if it starts with "_".
    """

    sheets: list[Sheet] = field(default_factory=list)
    patches: list[Patch] = field(default_factory=list)
    names: list[Name] = field(default_factory=list)
    # New names for sheets that make way for ours. They are renamed first, and references to them follow.
    renames: dict[str, str] = field(default_factory=dict)
    # The sheet to show afterwards, if not the first.
    shown: str | None = None
    # False for a report that only asks a question, and so leaves an earlier plan's sheets as they are.
    is_plan: bool = True
    # What the user should be told of how it was written.
    warnings: list[str] = field(default_factory=list)
