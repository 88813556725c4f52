"""What a catalogue's sheets share: their head, and tables that may have a million rows."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dls.model import limits
from dls.model.problem import Floats
from dls.outputs import catalogue_sentences as say
from dls.outputs.sheets.page import LINE, TALLEST, TEXT, Column, Page, text_width, with_decimals
from dls.results.catalogue import Result
from dls.workbook import theme
from dls.workbook.cells import LAST_ROW, Area
from dls.workbook.layout import Block, ByColumn, Content, Formula, Style

WORDS = replace(TEXT, indent=1)
MOST_ROWS = LAST_ROW - 2_000


def start(
    name: str,
    title: str,
    columns: int,
    result: Result,
    span: int | None = None,
    note: str | None = None,
    width: float = 13.0,
) -> Page:
    """A page with its title and the state of the plan, written over `span` columns. A note takes the gap's row."""
    page = Page(name, columns, width)
    page.columns = span or columns
    page.title(title)
    for heading in result.headings:
        page.line(heading, theme.WARNING)
    state, short = say.totals(result), say.shortage(result)
    style = replace(theme.PARAGRAPH, color=theme.GREEN if result.is_proven else theme.AMBER)
    page.line(f"{short} {state}" if short else state, theme.WARNING if short or not result.is_whole else style)
    if note:
        page.line(note, theme.NOTE)
    else:
        page.gap()
    page.columns = columns
    return page


def figure_style(values: Floats, least: int = 0) -> Style:
    """`with_decimals` for a large array."""
    values = longest = values[np.isfinite(values)]
    for decimals in range(least, limits.DECIMALS + 1):
        values = values[np.abs(values - values.round(decimals)) > 1e-9]
        if not len(values):
            break
        longest = values
    return with_decimals(longest[:1].tolist(), least)


def _widest(cells: Any) -> list[Content]:
    if isinstance(cells, np.ndarray) and cells.dtype != object:
        return [None if math.isnan(end) else end for end in (float(f.reduce(cells)) for f in (np.fmin, np.fmax))]
    return sorted(set(cells), key=lambda cell: len(str(cell)))[-50:]


def long_table(page: Page, columns: Sequence[Column], cells: Sequence[Any], *, has_filter: bool = True) -> Area:
    """A table from a list or an array for each column. Returns the area of the rows. A sheet has one filter at most."""
    area = replace(page.table(columns, []), rows=min(len(cells[0]), MOST_ROWS, LAST_ROW - 100 - page.row))
    heights = page.sheet.heights
    if has_filter:
        heights[area.row - 1] = 3 * LINE + 4  # the buttons get the last line
        page.sheet.filter = replace(area, row=area.row - 1, rows=area.rows + 1)
        page.sheet.freeze = (area.row - 1, 0) if area.row < 10 else page.sheet.freeze
    if not area.rows:
        return area
    cells = [own[: area.rows] for own in cells]
    for number, (column, own) in enumerate(zip(columns, cells, strict=True), 1):
        if not column.style.wrap:
            page.fit(number, _widest(own), column.style)
            continue
        room = page.sheet.widths[number] - 3
        for row, text in enumerate(own, area.row):
            width = len(text) if text.isascii() else text_width(text)
            if (lines := math.ceil(width / room) + text.count("\n")) > 1:
                heights[row] = min(max(heights.get(row, 0.0), lines * LINE + 3), TALLEST)
    page.sheet.blocks.append(Block(area.row, 1, ByColumn(cells), [column.style for column in columns]))
    page.row += area.rows
    return area


def column_sum(area: Area, number: int, values: Any) -> Formula:
    return Formula(f"=SUM({replace(area, column=number, columns=1).address()})", math.fsum(np.nan_to_num(values)))


def summed_table(page: Page, columns: dict[str, tuple[Style, Any]], unsummed: Sequence[str] = ()) -> Area:
    """A short table by titles, with a row of totals. Its first column holds the labels."""
    rows = list(ByColumn(cells for _, cells in columns.values()))
    area = page.table([Column(title, style) for title, (style, _) in columns.items()], rows)
    sums = [
        "Total" if number == 1 else None if title in unsummed or not rows else column_sum(area, number, cells)
        for number, (title, (_, cells)) in enumerate(columns.items(), 1)
    ]
    page.cells(sums, [replace(style, bold=True, top=theme.NAVY, bottom=None) for style, _ in columns.values()])
    return area
