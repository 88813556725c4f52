"""Lays out a sheet from top to bottom, and sizes its columns and rows so that nothing is clipped."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from itertools import pairwise
from textwrap import wrap

from dls.model import limits, wording
from dls.workbook import theme
from dls.workbook.cells import Area
from dls.workbook.layout import Block, Constant, Content, Formula, Sheet, Style

LINE = 15.0
TALLEST = 409.0
# The width and height within the margins, in points, of A4 and of Letter.
_LANDSCAPE, _PORTRAIT = ((770, 509), (720, 525)), ((523, 755), (540, 705))
TEXT = Style(bottom=theme.RULE, align="left")
PROSE = Style(bottom=theme.RULE, align="left", wrap=True, indent=1)
MONEY = Style(bottom=theme.RULE, number_format=theme.MONEY, align="right")
COUNT = Style(bottom=theme.RULE, number_format="#,##0", align="right")
PERCENT = Style(bottom=theme.RULE, number_format="0.0%", align="right")


def with_decimals(values: Iterable[float], least: int = 0, most: int = limits.DECIMALS) -> Style:
    """A number style with as many decimals as the values need. Endless ones get a few."""
    decimals = least
    for value in set(values):
        while decimals <= most and math.isfinite(value) and abs(value - round(value, decimals)) > 1e-9:
            decimals += 1
    decimals = decimals if decimals <= most else least + 2
    return replace(COUNT, number_format="#,##0" + "." * bool(decimals) + "0" * decimals)


def dashed(style: Style) -> Style:
    """The style with a dash for 0, so that the few other entries stand out."""
    return replace(style, number_format=f'{style.number_format};-{style.number_format};"–"')


def period_column(periods: Sequence[object]) -> tuple[list[Constant], Style]:
    """Labels as cells: dates stay dates, and numbers numbers."""
    dates = [label for label in periods if isinstance(label, date)]
    if len(dates) == len(periods) and all(day.year > 1904 for day in dates):
        has_time = any(isinstance(day, datetime) and day.time() != time() for day in dates)
        code = "yyyy-mm-dd hh:mm" if has_time else "mmm yyyy" if wording.are_months(dates) else "d mmm yyyy"
        return list(dates), replace(TEXT, number_format=code)
    return [label if type(label) is int else wording.label(label) for label in periods], TEXT


def text_width(text: str) -> float:
    """In widths of a digit. Mixed text is narrower than that, capitals are wider, and CJK twice as wide."""
    return sum(2.0 if letter > "\u2e7f" else 1.25 if letter.isupper() or letter in "mw@%" else 1.0 for letter in text)


def _lines(text: str, room: float) -> int:
    """How many lines a text takes in a cell that is `room` digits wide."""
    if text.isascii() and "\n" not in text and 1.25 * len(text) <= room:
        return 1
    letters = room * len(text) / max(text_width(text), 1)
    return sum(len(wrap(part, max(int(letters), 1))) or 1 for part in text.split("\n"))


def _shown(contents: Sequence[Content]) -> list[Constant]:
    return [content.value if isinstance(content, Formula) else content for content in contents]


def _width(content: Content, style: Style) -> float:
    value = content.value if isinstance(content, Formula) else content
    code = style.number_format.partition(";")[0]
    if isinstance(value, date):
        return len(code) + 2
    if isinstance(value, int | float) and code != "General":
        decimals = len(code.partition(".")[2].rstrip("%"))
        return len(f"{value * (100 if '%' in code else 1):,.{decimals}f}") + ("%" in code)
    return 0.0 if value is None else text_width(wording.label(value))


@dataclass(frozen=True)
class Column:
    title: str
    style: Style
    span: int = 1


class Page:
    """`row` is the next free row. Call `finish` for the sheet."""

    def __init__(self, name: str, columns: int, width: float = 12.0) -> None:
        self.sheet = Sheet(name, widths=dict.fromkeys(range(1, columns + 1), width), tab_color=theme.GREEN)
        self.columns, self.row = columns, 1
        self._wrapped: list[tuple[int, int, int, list[Constant], Style]] = []
        # The rows at which a printed page may well start: headings, and tables that have none.
        self._sections: list[int] = []
        self._is_headed = False

    def put(self, row: int, column: int, content: Content, style: Style, span: int = 1) -> None:
        """One cell, merged over `span` columns."""
        self.sheet.blocks.append(Block(row, column, [[content, *[None] * (span - 1)]], style))
        if span > 1:
            self.sheet.merges.append(Area("", row, column, 1, span))
        self._fit(row, column, span, [content], style)

    def _fit(self, row: int, column: int, span: int, contents: Sequence[Content], style: Style) -> None:
        if style.wrap:
            self._wrapped.append((row, column, span, _shown(contents), style))
            return
        if len(contents) > 200:  # only the extremes can be widest
            values = set(_shown(contents))
            numbers = [value for value in values if isinstance(value, int | float)]
            contents = [min(numbers, default=None), max(numbers, default=None), *values.difference(numbers)]
        widest = max(_width(content, style) for content in contents)
        needed = min(widest * style.size / 11 * (1.08 if style.bold else 1.0) + 1.5 + 1.5 * style.indent, 80.0)
        widths = self.sheet.widths
        if (short := needed - sum(widths[column + n] for n in range(span))) > 0:
            widths[column] += math.ceil(short)

    def title(self, text: str) -> None:
        self.sheet.heights[self.row] = 30.0
        self.line(text, replace(theme.TITLE, wrap=True))

    def line(self, content: Content, style: Style = theme.PARAGRAPH) -> None:
        self.put(self.row, 1, content, style, self.columns)
        self.row += 1

    def gap(self, height: float = 8.0) -> None:
        self.sheet.heights[self.row] = height
        self.row += 1

    def heading(self, text: str, note: str = "") -> None:
        self._sections.append(self.row)
        self._is_headed = True
        self.sheet.heights[self.row] = 32.0
        self.line(text, theme.HEADING)
        if note:
            self.line(note, theme.NOTE)

    def table(self, columns: Sequence[Column], rows: Sequence[Sequence[Content]]) -> Area:
        """A header and its rows. Returns the area of the rows."""
        if not self._is_headed and self._sections:
            self._sections.append(self.row)
        self._is_headed = False
        first, position, styles = self.row + 1, 1, []
        for index, column in enumerate(columns):
            header = replace(theme.HEADER, align=column.style.align, indent=column.style.indent)
            self.put(self.row, position, column.title, header, column.span)
            longest_word = max(column.title.split() or [""], key=len)
            self._fit(self.row, position, column.span, [longest_word], replace(header, wrap=False))
            if rows:
                self._fit(first, position, column.span, [row[index] for row in rows], column.style)
                if column.span > 1:
                    self.sheet.merges.append(Area("", first, position, len(rows), column.span))
            styles += [column.style] * column.span
            position += column.span
        if len(styles) > len(columns):
            rows = [
                [cell for value, c in zip(row, columns, strict=True) for cell in (value, *[None] * (c.span - 1))]
                for row in rows
            ]
        if rows:
            self.sheet.blocks.append(Block(first, 1, rows, styles))
        self.row = first + len(rows)
        return Area("", first, 1, len(rows), len(styles))

    def filtered_table(self, columns: Sequence[Column], rows: Sequence[Sequence[Content]]) -> Area:
        """A table with filter buttons, whose header stays in view. The buttons get the header's last line."""
        area = self.table(columns, rows)
        self.sheet.heights[area.row - 1] = 3 * LINE + 4
        self.sheet.filter = replace(area, row=area.row - 1, rows=area.rows + 1)
        self.sheet.freeze = (area.row - 1, 0)
        return area

    def cells(self, contents: Sequence[Content], styles: Sequence[Style]) -> None:
        """One row, with a style for each cell."""
        self.sheet.blocks.append(Block(self.row, 1, [contents], styles))
        for column, (content, style) in enumerate(zip(contents, styles, strict=True), 1):
            self.fit(column, [content], style)
        self.row += 1

    def fit(self, column: int, contents: Sequence[Content], style: Style) -> None:
        """Widen a column for what the caller puts there itself."""
        self._fit(self.row, column, 1, contents, style)

    def pixels(self, first: int, last: int) -> int:
        """The width of these columns."""
        return sum(round(7 * self.sheet.widths[column] + 5) for column in range(first, last + 1))

    def finish(self) -> Sheet:
        """Excel never fits the height of a merged cell, so each wrapped text's lines are counted here."""
        heights = self.sheet.heights
        for first, column, span, texts, style in self._wrapped:
            room = (self.pixels(column, column + span - 1) - 5) / 7 - 1.5 * style.indent
            room *= 11 / style.size * (1.06 if style.bold else 1.12)
            lines = {text: _lines(text, room) for text in set(texts) if isinstance(text, str)}
            for row, text in enumerate(texts, first):
                if isinstance(text, str):
                    heights[row] = min(max(heights.get(row, 0.0), lines[text] * LINE * style.size / 11 + 3), TALLEST)
        self.sheet.print_area = self.sheet.print_area or Area("", 1, 1, self.row - 1, self.columns)
        if self.sheet.fit == "width" and not self.sheet.page_breaks:
            self.sheet.page_breaks = self._page_breaks(self.sheet.print_area.last_row + 1)
        return self.sheet

    def _page_breaks(self, end: int) -> list[int]:
        """A section that does not fit starts a new page, unless it is too long for one and has room to begin."""
        width, heights = 0.75 * self.pixels(1, self.columns), self.sheet.heights
        papers = _PORTRAIT if self.sheet.portrait else _LANDSCAPE
        page = 0.97 * min(tall * max(width / wide, 1.0) for wide, tall in papers)
        breaks, room = [], page
        for start, stop in pairwise([1, *(row for row in self._sections if 1 < row < end), end]):
            height = sum(heights.get(row, LINE) for row in range(start, min(stop, start + 500)))
            if start > 1 and height > room and (height <= page or room < page / 3):
                breaks.append(start)
                room = page
            room -= height  # below 0, it is not known where on its last page the section ends
        return breaks[:1000]  # about as many as Excel takes
