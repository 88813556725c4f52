"""The plain data of a sheet. Rows and columns count from 1, and an `Area` here needs no sheet name."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from dls.cells import Area, Name

Constant = None | bool | int | float | str | date


@dataclass(frozen=True)
class Formula:
    """A formula in English A1 syntax, with its "=", and the result to store. A plain `str` is always text."""

    text: str
    value: Constant
    # The whole result of a dynamic array, by rows. Its first entry is `value`.
    spill: Sequence[Sequence[Constant]] | None = None


Content = Constant | Formula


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


@dataclass(frozen=True)
class Block:
    """A rectangle of cells by rows, in one style or one for each column. Blocks do not overlap."""

    row: int
    column: int
    values: Sequence[Sequence[Content]]
    style: Style | Sequence[Style] = Style()


@dataclass(frozen=True)
class Series:
    name: str
    values: Area
    kind: Literal["column", "line"]
    color: str


@dataclass(frozen=True)
class Chart:
    """A native chart of cells on its own sheet. `row` and `column` are its corner, and its size is in pixels."""

    title: str
    categories: Area
    series: Sequence[Series]
    row: int
    column: int
    width: int
    height: int
    x_title: str = ""
    y_title: str = ""
    y_format: str = "General"


@dataclass(frozen=True)
class Highlight:
    """A conditional format. `formula` is written for the area's first cell."""

    area: Area
    formula: str
    color: str | None = None
    fill: str | None = None


@dataclass(frozen=True)
class Validation:
    """A hint on input cells, with a list of choices or a formula that must hold. Templates only."""

    area: Area
    title: str
    hint: str
    choices: Sequence[str] | None = None
    formula: str | None = None
    error: str = ""


@dataclass
class Sheet:
    """A whole sheet, without gridlines, printed one page wide unless `fit_width` is off."""

    name: str
    blocks: list[Block] = field(default_factory=list)
    merges: list[Area] = field(default_factory=list)
    # Widths in characters, heights in points.
    widths: dict[int, float] = field(default_factory=dict)
    heights: dict[int, float] = field(default_factory=dict)
    hidden_columns: list[int] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    highlights: list[Highlight] = field(default_factory=list)
    validations: list[Validation] = field(default_factory=list)
    # How many rows and columns stay in view.
    freeze: tuple[int, int] = (0, 0)
    filter: Area | None = None
    print_area: Area | None = None
    # The first and last row to repeat on each page, and the rows that start a page.
    print_title_rows: tuple[int, int] | None = None
    page_breaks: list[int] = field(default_factory=list)
    landscape: bool = False
    fit_width: bool = True
    tab_color: str | None = None


@dataclass(frozen=True)
class Patch:
    """Numbers for cells of the user's own sheet, by rows, filling `area`. None empties a cell. Formats stay."""

    area: Area
    values: Sequence[Sequence[float | None]]


@dataclass
class Report:
    """All that goes into a workbook, new or not.

    A sheet replaces the one of its name in place, or is added at the end; the first is shown on opening.
    A name replaces the one of its name and scope, and is hidden if it starts with "_".
    """

    sheets: list[Sheet] = field(default_factory=list)
    patches: list[Patch] = field(default_factory=list)
    names: list[Name] = field(default_factory=list)
