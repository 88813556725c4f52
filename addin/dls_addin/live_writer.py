"""Writes a report into live Excel. Every call crosses to another process, so it works in blocks."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from typing import Any

from dls.workbook.cells import Area, quoted_sheet
from dls.workbook.layout import Chart, Content, Formula, Report, Sheet, Style, as_serial
from dls_addin import native
from dls_udfs.live_book import LiveBook

_POINTS_A_PIXEL = 0.75


def _border(*sides: str) -> Callable[[Any, str], None]:
    def draw(cells: Any, color: str) -> None:
        inside = ["inside_horizontal"] * (cells.shape[0] > 1)
        cells.borders.set([*sides, *inside], line_style="continuous", weight="thin", color=color)

    return draw


# How to set each field of a Style. Alignment must come before the indent.
_SETTERS: dict[str, Callable[[Any, Any], None]] = {
    "number_format": lambda cells, value: setattr(cells, "number_format", value),
    "bold": lambda cells, value: setattr(cells.font, "bold", value),
    "italic": lambda cells, value: setattr(cells.font, "italic", value),
    "size": lambda cells, value: setattr(cells.font, "size", value),
    "color": lambda cells, value: setattr(cells.font, "color", value),
    "fill": lambda cells, value: setattr(cells, "color", value),
    "align": lambda cells, value: setattr(cells, "horizontal_alignment", value),
    "valign": lambda cells, value: setattr(cells, "vertical_alignment", value),
    "wrap": lambda cells, value: setattr(cells, "wrap_text", value),
    "indent": native.indent,
    "bottom": _border("edge_bottom"),
    "top": _border("edge_top"),
}


def _joined(areas: Iterable[Area], *, sideways: bool = True) -> list[Area]:
    """Fewer rectangles over the same cells: neighbours are joined across, and then down."""
    rows: list[Area] = []
    for area in sorted(areas, key=lambda area: (area.row, area.rows, area.column)):
        last = rows[-1] if rows else None
        if sideways and last and (last.row, last.rows, last.last_column + 1) == (area.row, area.rows, area.column):
            area = replace(rows.pop(), columns=last.columns + area.columns)
        rows.append(area)
    joined: list[Area] = []
    for area in sorted(rows, key=lambda area: (area.column, area.columns, area.row)):
        last = joined[-1] if joined else None
        if last and (last.column, last.columns, last.last_row + 1) == (area.column, area.columns, area.row):
            area = replace(joined.pop(), rows=last.rows + area.rows)
        joined.append(area)
    return joined


def _by_value(pairs: Iterable[tuple[Any, Area]]) -> Iterator[tuple[Any, Area]]:
    groups = defaultdict(list)
    for value, area in pairs:
        groups[value].append(area)
    return ((value, area) for value, areas in groups.items() for area in _joined(areas))


class LiveWriter:
    """All values are written before any looks. What Excel refuses of the looks is listed in `refused`."""

    def __init__(self, live: LiveBook) -> None:
        self.live, self.book = live, live.book
        self._counts_from_1904 = native.counts_from_1904(self.book)
        self.refused: list[str] = []

    def write(self, report: Report, announce: Callable[[str], None]) -> None:
        existing = self.live.sheet_names()
        for layout in report.sheets:
            if layout.name not in existing:
                self.book.sheets.add(layout.name, after=self.book.sheets[-1])
        known = set(self.live.names())
        for name in (name for name in report.names if name not in known):
            added = self.book.names.add(
                f"{quoted_sheet(name.sheet)}!{name.name}" if name.sheet else name.name, f"={name.refers_to}"
            )
            with self._optional("hiding our names"):
                native.hide_name(added)
        for layout in report.sheets:
            announce(f"writing {layout.name}")
            if layout.name in existing:
                self._clear(self.book.sheets[layout.name])
            self._values(layout)
        for patch in report.patches:
            self.live.range(patch.area).value = [list(row) for row in patch.values]
        for layout in reversed(report.sheets):  # which leaves the first one showing
            announce(f"formatting {layout.name}")
            self._looks(layout)

    @contextmanager
    def _optional(self, what: str) -> Iterator[None]:
        try:
            yield
        except Exception:  # each system has its own error types, and a missing printer is enough to raise one
            if what not in self.refused:
                self.refused.append(what)

    def _range(self, layout: Sheet, area: Area) -> Any:
        return self.live.range(replace(area, sheet=layout.name))

    def _clear(self, sheet: Any) -> None:
        """In place, so that references to the sheet stay alive."""
        with self._optional("filters"):
            native.remove_filter(sheet)
        with self._optional("the page setup"):
            native.remove_page_breaks(sheet)
        used = sheet.used_range
        used.row_hidden, used.column_hidden, used.row_height = False, False, 15
        with self._optional("drop-down lists"):
            used.data_validation.delete()
        used.unmerge()
        sheet.clear()
        for _ in range(len(sheet.charts)):
            sheet.charts[0].delete()

    def _entry(self, content: Content) -> Any:
        if isinstance(content, str):
            return f"'{content}" if content else None  # the apostrophe keeps =1+1 and 00123 as text
        if isinstance(content, date):
            return as_serial(content, self._counts_from_1904)
        return content.text if isinstance(content, Formula) else content

    def _values(self, layout: Sheet) -> None:
        """One write for the sheet, and one for each of the few hidden blocks below and beside it."""
        body = layout.print_area
        assert body
        grid: list[list[Any]] = [[None] * body.columns for _ in range(body.rows)]
        for block in layout.blocks:
            rows = [[self._entry(content) for content in row] for row in block.values]
            if block.area.last_row > body.last_row or block.area.last_column > body.last_column:
                self._range(layout, block.area).value = rows
                continue
            for number, row in enumerate(rows, block.row - 1):
                grid[number][block.column - 1 : block.column - 1 + len(row)] = row
        self._range(layout, body).value = grid

    def _looks(self, layout: Sheet) -> None:
        sheet, body, plain = self.book.sheets[layout.name], layout.print_area, Style()
        assert body
        with self._optional("showing the sheet"):
            sheet.activate()
            sheet.show_gridlines = False
            native.freeze(self.book.app, *layout.freeze)
        strips = [
            (style, Area("", block.row, column, len(block.values)))
            for block in layout.blocks
            for column, style in enumerate(block.styles, block.column)
        ]
        with self._optional("fonts"):
            whole = self._range(layout, body)
            whole.font.name, whole.font.size, whole.vertical_alignment = "Calibri", plain.size, plain.valign
        for field, setter in _SETTERS.items():
            with self._optional(field.replace("_", " ")):
                for value, area in _by_value((getattr(style, field), area) for style, area in strips):
                    if value != getattr(plain, field):
                        setter(self._range(layout, area), value)
        with self._optional("merged cells"):
            for area in _joined(layout.merges, sideways=False):
                self._range(layout, area).merge(across=True)
        with self._optional("row and column sizes"):
            for width, area in _by_value((width, Area("", 1, column)) for column, width in layout.widths.items()):
                self._range(layout, area).column_width = width
            for height, area in _by_value((height, Area("", row, 1)) for row, height in layout.heights.items()):
                self._range(layout, area).row_height = height
        for highlight in layout.highlights:
            with self._optional("highlights"):
                cells = self._range(layout, highlight.area)
                cells.select()  # Excel reads the formula as seen from the active cell
                cells.conditional_formats.add_custom(
                    highlight.formula, font_color=highlight.color, fill_color=highlight.fill
                )
        for check in layout.validations:
            with self._optional("drop-down lists"):
                if choices := self._range(layout, check.source) if check.source else check.choices:
                    self._range(layout, check.area).data_validation.set_list(choices)
        for chart in layout.charts:
            with self._optional("the chart"):
                self._chart(sheet, layout, chart)
        if layout.filter:
            with self._optional("filters"):
                native.add_filter(self._range(layout, layout.filter))
        with self._optional("the page setup"):
            sheet.page_setup.print_area = body.address(absolute=True)
            native.set_up_page(sheet, layout)
            for row in layout.page_breaks:
                native.break_page_above(sheet.range(f"{row}:{row}"))
        with self._optional("showing the sheet"):
            sheet.range((1, 1)).select()

    def _chart(self, sheet: Any, layout: Sheet, chart: Chart) -> None:
        corner, first = sheet.range((chart.row, chart.column)), chart.series[0].values
        with_header = replace(first, row=first.row - 1, rows=first.rows + 1, columns=len(chart.series))
        inset, width, height = (pixels * _POINTS_A_PIXEL for pixels in (chart.inset, chart.width, chart.height))
        shown = sheet.charts.add(corner.left + inset, corner.top + 1, width, height, style=None)
        shown.set_source_data(self._range(layout, with_header), plot_by="columns")
        shown.chart_type = "column_clustered"
        shown.set_x_axis_values(self._range(layout, chart.categories))
        for series, wanted in zip(shown.series, chart.series, strict=True):
            look = (
                {"fill_color": wanted.color}
                if wanted.kind == "column"
                else {"chart_type": "line", "line_color": wanted.color}
            )
            series.set(name=wanted.name, **look)
        shown.title = chart.title
        if len(chart.series) > 1:
            shown.legend.position = "bottom"
        else:
            shown.legend.visible = False
