"""Writes a report into live Excel. Every call crosses to another process, so it works in blocks.

Excel may fail at any call. So a sheet gets its title and its claim to be current only once all sheets are whole,
and the user's own cells are written last.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from datetime import date
from functools import reduce
from typing import Any

from dls.workbook.cells import Area, Name
from dls.workbook.fingerprint import fingerprint_of
from dls.workbook.layout import Block, Content, Formula, Patch, Report, Sheet, as_serial
from dls.workbook.stamp import sheet_stamp
from dls_addin import native
from dls_addin.live_looks import LiveLooks
from dls_udfs.live_book import LiveBook, in_bands

UNFINISHED = "This sheet was not finished, so it holds no plan. Click Plan orders again."
_TITLE_ROWS = 2
_CELLS_WORTH_A_CALL = 5_000


def _regions(layout: Sheet) -> Iterator[tuple[Area, Sequence[Block]]]:
    """Rectangles that hold the blocks: the printed one first, then the hidden ones below and beside it."""
    body = Area("", 1, 1, _TITLE_ROWS).with_area(layout.print_area or Area("", 1, 1))
    rest = layout.blocks
    while touching := [block.area for block in rest if block.area.overlaps(body)]:
        rest = [block for block in rest if not block.area.overlaps(body)]
        body = reduce(Area.with_area, touching, body)
    yield body, [block for block in layout.blocks if block.area.overlaps(body)]
    below = [block for block in rest if block.row > body.last_row]
    for blocks in filter(None, ([block for block in rest if block.row <= body.last_row], below)):
        cover = reduce(Area.with_area, (block.area for block in blocks))
        if cover.rows * cover.columns <= _CELLS_WORTH_A_CALL * len(blocks):
            yield cover, blocks
        else:
            yield from ((block.area, [block]) for block in blocks)


class LiveWriter:
    """What Excel refuses of the looks is listed in `refused`. Any other failure is undone as far as it can be."""

    def __init__(self, live: LiveBook) -> None:
        self.live, self.book = live, live.book
        self._counts_from_1904 = native.counts_from_1904(self.book)
        self._looks = LiveLooks(live)
        self.refused = self._looks.refused

    def write(self, report: Report, announce: Callable[[str], None]) -> None:
        announce("writing the plan")
        with ExitStack() as steps:

            def on_failure(undo: Callable[..., object], *arguments: object) -> None:
                steps.callback(_attempt, undo, *arguments)

            self._make_room(report, on_failure)
            self._looks.copy_in(report.sheets)
            titles = [self._values(layout) for layout in report.sheets]
            announce("formatting the plan")
            with self._looks.optional("showing the sheet"):
                self.book.impl.activate()
            for layout in reversed(report.sheets):  # which leaves the first one showing
                self._looks.finish(layout)
            for name in report.names:
                self._define(name)
            for layout, rows in zip(report.sheets, titles, strict=True):
                self._put(Area(layout.name, 1, 1, len(rows), len(rows[0])), rows)
            for patch in report.patches:
                on_failure(self._patch, self._as_it_is(patch.area))
                self._patch(patch)
            steps.pop_all()

    def _make_room(self, report: Report, on_failure: Callable[..., None]) -> None:
        for old, new in report.renames.items():
            on_failure(self.live.rename_sheet, new, old)
            self.live.rename_sheet(old, new)
        on_failure(self.live.delete_sheets_but, self.live.sheet_names())
        for layout in report.sheets:
            if layout.name in self.live.sheet_names():
                on_failure(self._leave_unfinished, layout)
                self._clear(layout.name)
            else:
                self.live.add_sheet(layout.name)
                self._define(sheet_stamp(layout.name))

    def _leave_unfinished(self, layout: Sheet) -> None:
        """A sheet with settings is no result, and is written again so that the user's choices are not lost."""
        self._clear(layout.name)
        if not layout.settings:
            layout = Sheet(layout.name, [Block(1, 1, [[UNFINISHED]])])
        rows = self._values(layout)
        self._put(Area(layout.name, 1, 1, len(rows), len(rows[0])), rows)
        self._define(fingerprint_of(layout).as_name(layout.name))

    def _define(self, name: Name) -> None:
        if name not in self.live.names():
            self.live.add_name(name)

    def _clear(self, title: str) -> None:
        """In place, so that references to the sheet stay alive."""
        sheet = self.live.sheet(title)
        with self._looks.optional("filters"):
            native.remove_filter(sheet)
        with self._looks.optional("the page setup"):
            native.remove_page_breaks(sheet)
        for chart in list(sheet.charts):
            chart.delete()
        sheet.clear()

    def _entry(self, content: Content) -> Any:
        if isinstance(content, float | bool):
            return content
        if isinstance(content, Formula):
            return content.text
        if isinstance(content, date):
            return as_serial(content, self._counts_from_1904)
        if isinstance(content, str) or content is None:
            return f"'{content}" if content else ""  # the apostrophe keeps =1+1 and 00123 as text
        return float(content)

    def _put(self, area: Area, rows: list[list[Any]]) -> None:
        for band in in_bands(area):
            self.live.range(band).raw_value = rows[band.row - area.row : band.last_row - area.row + 1]

    def _values(self, layout: Sheet) -> list[list[Any]]:
        """Writes all but the title rows, and returns those."""
        titles: list[list[Any]] = []
        for area, blocks in _regions(layout):
            grid = [[""] * area.columns for _ in range(area.rows)]
            for block in blocks:
                left = block.column - area.column
                for number, row in enumerate(block.values, block.row - area.row):
                    grid[number][left : left + len(row)] = map(self._entry, row)
            if not titles:
                titles = grid[:_TITLE_ROWS]
                grid[:_TITLE_ROWS] = [[""] * area.columns for _ in titles]
                grid[0][0] = UNFINISHED
            self._put(replace(area, sheet=layout.name), grid)
        return titles

    def _as_it_is(self, area: Area) -> Patch:
        found = self.live.values(area)
        return Patch(area, [[value if isinstance(value, int | float) else None for value in row] for row in found])

    def _patch(self, patch: Patch) -> None:
        self._put(patch.area, [list(map(self._entry, row)) for row in patch.values])


def _attempt(undo: Callable[..., object], *arguments: object) -> None:
    with suppress(Exception):  # the first failure is the one to tell
        undo(*arguments)
