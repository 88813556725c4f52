"""The live cell that says when the inputs have changed since planning.

A copy of the inputs lies in hidden rows at the foot of the sheet, and ordinary formulas compare the two.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from dls.outputs.sheets.page import Page
from dls.workbook import theme
from dls.workbook.cells import Area, Grid
from dls.workbook.layout import Block, Constant, Formula, Highlight

PROVEN = "Proven cheapest: no plan that keeps these rules costs less."
_UP_TO_DATE = "Up to date with the inputs."
FRESH = f"{PROVEN} {_UP_TO_DATE}"
STALE = "The inputs have changed since this plan was made. Plan again."


def add_freshness(
    page: Page, status_row: int, inputs: Sequence[tuple[Area, Grid]], verdict: str = PROVEN, *, is_warning: bool = False
) -> None:
    """`verdict` is one of our own sentences, short enough for a formula."""
    style = replace(theme.WARNING, bold=True) if is_warning else replace(theme.PARAGRAPH, color=theme.GREEN)
    if not inputs:
        page.put(status_row, 1, verdict, style, page.columns)
        return
    first = page.row = page.row + 1
    for area, grid in inputs:
        filled = sum(value is not None and value != "" for row in grid for value in row)
        # A blank equals 0 in a comparison, so the filled cells are counted too.
        test = f"ABS(SUMPRODUCT(--ISNUMBER(1/LEN({area.reference()})))-{filled - _errors(grid)})"
        copy = [[value if isinstance(value, str | int | float | date) else None for value in row] for row in grid]
        if copy and not _errors(grid):
            source = replace(area, rows=len(copy), columns=len(copy[0]))
            here = Area("", page.row, 2, source.rows, source.columns)
            test += f"+SUMPRODUCT(--({source.reference()}<>{here.address()}))"
            page.sheet.blocks.append(Block(page.row, 2, copy))
        page.sheet.blocks.append(Block(page.row, 1, [[Formula(f"={test}", 0)]]))
        page.row += max(len(copy), 1)
    page.sheet.heights |= dict.fromkeys(range(first, page.row), 0.0)

    changed = f"IFERROR(SUM($A${first}:$A${page.row - 1}),1)>0"
    fresh = f"{verdict} {_UP_TO_DATE}"
    page.put(status_row, 1, Formula(f'=IF({changed},"{STALE}","{fresh}")', fresh), style, page.columns)
    page.sheet.highlights.append(
        Highlight(Area("", status_row, 1), f'=$A${status_row}="{STALE}"', theme.RED, theme.PALE_RED)
    )


def _errors(grid: Grid) -> int:
    """Cells that cannot be copied: errors that planning had no need to read, say past the horizon."""
    return sum(not isinstance(value, Constant) for row in grid for value in row)
