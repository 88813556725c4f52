"""Gives our sheets their looks in live Excel. Looks are optional: what Excel refuses is noted, and the rest goes on.

On Windows, Excel copies them from a workbook that we write without values, at three calls a sheet. On a Mac, where
Excel may not open a file unasked, and wherever the copy fails, they are set range by range.
"""

import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from dls.workbook.cells import Area, joined
from dls.workbook.layout import ByColumn, Chart, Report, Sheet, Style
from dls.xlsx.writer import write_workbook
from dls_addin import native
from dls_udfs.live_book import LiveBook, is_mac

_POINTS_A_PIXEL = 0.75
_SHOWN = -1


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


def _by_value(pairs: Iterable[tuple[Any, Area]]) -> Iterator[tuple[Any, Area]]:
    groups = defaultdict(list)
    for value, area in pairs:
        groups[value].append(area)
    return ((value, area) for value, areas in groups.items() for area in joined(areas))


def _without_values(layout: Sheet) -> Sheet:
    blocks = [replace(b, values=ByColumn([[None] * b.area.rows] * b.area.columns)) for b in layout.blocks]
    return replace(layout, blocks=blocks, charts=[], filter=None)


class LiveLooks:
    def __init__(self, live: LiveBook) -> None:
        self.live = live
        self.refused: list[str] = []
        self._copied: set[str] = set()

    @contextmanager
    def optional(self, what: str) -> Iterator[None]:
        try:
            yield
        except Exception:  # each system has its own error types, and a missing printer is enough to raise one
            if what not in self.refused:
                self.refused.append(what)

    def _range(self, layout: Sheet, area: Area) -> Any:
        return self.live.range(replace(area, sheet=layout.name))

    def copy_in(self, layouts: Sequence[Sheet]) -> None:
        """This empties the sheets, so it comes before their values."""
        if is_mac() or not layouts:
            return
        with suppress(Exception), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            # Excel cannot hold two workbooks of one name open.
            with tempfile.NamedTemporaryFile(dir=folder, prefix="DLS ", suffix=".xlsx", delete=False) as file:
                write_workbook(Report(list(map(_without_values, layouts))), file)  # type: ignore[arg-type]
            with native.opened_sheets(self.live.book, file.name) as sheets:
                for number, layout in enumerate(layouts, 1):
                    sheets(number).Cells.Copy(self.live.sheet(layout.name).api.Cells)
                    self._copied.add(layout.name)

    def finish(self, layout: Sheet) -> None:
        """All that was not copied in. It leaves the sheet showing."""
        sheet = self.live.sheet(layout.name)
        with self.optional("showing the sheet"):
            if sheet.visible in (True, _SHOWN):  # or Excel would show another one, and we would change its window
                native.show(self.live.book, sheet, *layout.freeze)
        if layout.name not in self._copied:
            self._paint(layout)
        for chart in layout.charts:
            with self.optional("the chart"):
                self._chart(sheet, layout, chart)
        if layout.filter:
            with self.optional("filters"):
                native.add_filter(self._range(layout, layout.filter))
        with self.optional("the page setup"):
            native.set_up_page(sheet, layout)
            for row in layout.page_breaks:
                native.break_page_above(sheet.range(f"{row}:{row}"))
        with suppress(Exception):  # a hidden sheet has no selection
            sheet.range("A1").select()

    def _paint(self, layout: Sheet) -> None:
        plain = Style()
        with self.optional("row and column sizes"):
            used = self.live.sheet(layout.name).used_range
            used.row_hidden, used.column_hidden, used.row_height = False, False, 15
        strips = [
            (style, Area("", block.row, column, len(block.values)))
            for block in layout.blocks
            for column, style in enumerate(block.styles, block.column)
        ]
        with self.optional("fonts"):
            whole = self._range(layout, layout.print_area or Area("", 1, 1))
            whole.font.name, whole.font.size, whole.vertical_alignment = "Calibri", plain.size, plain.valign
        for field, setter in _SETTERS.items():
            with self.optional(field.replace("_", " ")):
                for value, area in _by_value((getattr(style, field), area) for style, area in strips):
                    if value != getattr(plain, field):
                        setter(self._range(layout, area), value)
        with self.optional("merged cells"):
            for area in joined(layout.merges, sideways=False):
                self._range(layout, area).merge(across=True)
        with self.optional("row and column sizes"):
            for width, area in _by_value((width, Area("", 1, column)) for column, width in layout.widths.items()):
                self._range(layout, area).column_width = width
            for height, area in _by_value((height, Area("", row, 1)) for row, height in layout.heights.items()):
                self._range(layout, area).row_height = height
        for highlight in layout.highlights:
            with self.optional("highlights"):
                cells = self._range(layout, highlight.area)
                cells.select()  # Excel reads the formula as seen from the active cell
                cells.conditional_formats.add_custom(
                    highlight.formula, font_color=highlight.color, fill_color=highlight.fill
                )
        for check in layout.validations:
            with self.optional("drop-down lists"):
                if choices := self._range(layout, check.source).impl if check.source else list(check.choices or ()):
                    self._range(layout, check.area).data_validation.impl.set_list(choices, True)

    def _chart(self, sheet: Any, layout: Sheet, chart: Chart) -> None:
        corner, first = self._range(layout, Area("", chart.row, chart.column)), chart.series[0].values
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
