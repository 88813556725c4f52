"""Writes a report as a new workbook, with XlsxWriter."""

import io
import tempfile
from collections import defaultdict
from collections.abc import Callable
from datetime import date, datetime
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from dls import wording
from dls.workbook import theme
from dls.workbook.cells import Area, quoted_sheet
from dls.workbook.layout import Block, Chart, Content, Formula, Report, Sheet, Style, as_serial

Tick = Callable[[str, int], None]
_DIGIT_PIXELS = 7
_MOST_LABELS = 9


def _corners(area: Area) -> tuple[int, int, int, int]:
    return area.row - 1, area.column - 1, area.last_row - 1, area.last_column - 1


class _Writer:
    def __init__(self, workbook: Any, counts_from_1904: bool) -> None:
        self.workbook, self.counts_from_1904 = workbook, counts_from_1904
        self.formats: dict[Style, Any] = {}

    def format(self, style: Style) -> Any:
        if style not in self.formats:
            properties = {
                # Without a scheme the font stays Calibri in a workbook with another theme, and widths hold.
                "font_scheme": "none",
                "bold": style.bold,
                "italic": style.italic,
                "font_size": style.size,
                "font_color": style.color or "#000000",
                "bg_color": style.fill,
                "num_format": style.number_format,
                "align": style.align,
                "valign": {"center": "vcenter"}.get(style.valign, style.valign),
                "text_wrap": style.wrap,
                "indent": style.indent,
            }
            for side, color in (("top", style.top), ("bottom", style.bottom), ("border", style.box)):
                properties |= {side: 1, f"{side}_color": color} if color else {}
            self.formats[style] = self.workbook.add_format({key: value for key, value in properties.items() if value})
        return self.formats[style]

    def stored(self, value: Any) -> Any:
        return as_serial(value, self.counts_from_1904) if isinstance(value, date) else value

    def cell(self, worksheet: Any, row: int, column: int, value: Content, style: Any) -> None:
        if isinstance(value, str) and value:
            worksheet.write_string(row, column, value, style)
        elif value is None or isinstance(value, str):
            worksheet.write_blank(row, column, None, style)
        elif isinstance(value, bool):
            worksheet.write_boolean(row, column, value, style)
        elif not isinstance(value, Formula):
            worksheet.write_number(row, column, self.stored(value), style)
        elif value.spill is None:
            worksheet.write_formula(row, column, value.text, style, self.stored(value.value))
        else:
            last = (row + value.spill[0] - 1, column + value.spill[1] - 1)
            worksheet.write_dynamic_array_formula(row, column, *last, value.text, style, self.stored(value.value))

    def cells(self, worksheet: Any, sheet: Sheet, tick: Tick) -> None:
        """Row by row, which lets XlsxWriter keep only one in memory."""
        blocks: dict[int, list[tuple[Block, list[Any]]]] = defaultdict(list)
        for block in sheet.blocks:
            formats = [self.format(style) for style in block.styles]
            for row in range(block.row, block.row + len(block.values)):
                blocks[row].append((block, formats))
        merges = defaultdict(list)
        for area in sheet.merges:
            for row in range(area.row, area.last_row + 1):
                merges[row].append(area)
        for row in sorted(blocks.keys() | sheet.heights.keys()):
            if row in sheet.heights:
                worksheet.set_row(row - 1, sheet.heights[row] or None, None, {"hidden": not sheet.heights[row]})
            for area in merges.get(row, ()):
                worksheet.merge_range(row - 1, area.column - 1, row - 1, area.last_column - 1, None)
            if row not in blocks:  # a row without cells would lose its height
                worksheet.write_blank(row - 1, 0, None, self.format(Style()))
            for block, formats in blocks.get(row, ()):
                for column, (value, style) in enumerate(
                    zip(block.values[row - block.row], formats, strict=True), block.column - 1
                ):
                    if type(value) is float:
                        worksheet.write_number(row - 1, column, value, style)
                    else:
                        self.cell(worksheet, row - 1, column, value, style)
            if row % 1000 == 0:
                tick(sheet.name, row)

    def chart(self, worksheet: Any, sheet: Sheet, chart: Chart) -> None:
        def data(area: Area) -> list[Any]:
            return [self.stored(value) for value in sheet.column_values(area)]

        def text(name: str, size: int = 9) -> dict[str, Any]:
            return {"name": name, "name_font": {"size": size, "bold": size > 9, "color": theme.GREY}} if name else {}

        plots = {kind: self.workbook.add_chart({"type": kind}) for kind in dict.fromkeys(s.kind for s in chart.series)}
        for series in chart.series:
            look = {"fill": {"color": series.color}, "gap": 50} if series.kind == "column" else {}
            plots[series.kind].add_series(
                {
                    "name": series.name,
                    "categories": [sheet.name, *_corners(chart.categories)],
                    "categories_data": data(chart.categories),
                    "values": [sheet.name, *_corners(series.values)],
                    "values_data": data(series.values),
                }
                | (look or {"line": {"color": series.color, "width": 2}})
            )
        first, *others = plots.values()
        for other in others:
            first.combine(other)
        small, rule = {"size": 9, "color": theme.GREY}, {"color": theme.RULE}
        first.set_title(text(chart.title, 11))
        first.set_legend({"position": "bottom", "font": small} if len(chart.series) > 1 else {"none": True})
        spacing = -(-chart.categories.rows // _MOST_LABELS)
        # LibreOffice ignores the spacing. It breaks level labels into pieces to fit, but thins out slanted ones.
        longest = max(len(wording.label(label)) for label in sheet.column_values(chart.categories))
        is_crowded = longest * _DIGIT_PIXELS * chart.categories.rows > chart.width
        first.set_x_axis(
            {
                "num_font": small | {"rotation": -30 if is_crowded else 0},
                "line": rule,
                "text_axis": True,
                "interval_unit": spacing,
                "num_format": chart.x_format,
            }
        )
        grid = {"visible": True, "line": rule}
        first.set_y_axis(
            {"num_font": small, "num_format": chart.y_format, "line": {"none": True}, "major_gridlines": grid, "min": 0}
        )
        first.set_chartarea({"border": rule})
        first.set_size({"width": chart.width, "height": chart.height})
        place = {"description": chart.title, "x_offset": chart.inset, "y_offset": 2}
        worksheet.insert_chart(chart.row - 1, chart.column - 1, first, place)

    def sheet(self, sheet: Sheet, tick: Tick) -> None:
        worksheet = self.workbook.add_worksheet(sheet.name)
        worksheet.hide_gridlines(2)
        for column, width in sheet.widths.items():
            worksheet.set_column(column - 1, column - 1, width or None, None, {"hidden": not width})
        self.cells(worksheet, sheet, tick)
        for chart in sheet.charts:
            self.chart(worksheet, sheet, chart)
        for highlight in sheet.highlights:
            look = self.workbook.add_format({"font_color": highlight.color, "bg_color": highlight.fill})
            rule = {"type": "formula", "criteria": highlight.formula, "format": look}
            worksheet.conditional_format(*_corners(highlight.area), rule)
        for check in sheet.validations:
            kind: dict[str, Any] = {"validate": "any"}
            if check.source:
                kind = {"validate": "list", "source": f"={check.source.address(absolute=True)}"}
            elif check.choices:
                kind = {"validate": "list", "source": list(check.choices)}
            elif check.formula:
                kind = {"validate": "custom", "value": check.formula}
            texts = {"input_title": check.title, "input_message": check.hint, "error_message": check.error}
            worksheet.data_validation(*_corners(check.area), kind | texts)
        if any(sheet.freeze):
            worksheet.freeze_panes(*sheet.freeze)
        if sheet.filter:
            worksheet.autofilter(*_corners(sheet.filter))
        if sheet.tab_color:
            worksheet.set_tab_color(sheet.tab_color)
        self.page(worksheet, sheet)

    def page(self, worksheet: Any, sheet: Sheet) -> None:
        if not sheet.portrait:
            worksheet.set_landscape()
        worksheet.set_h_pagebreaks([row - 1 for row in sheet.page_breaks])
        worksheet.set_margins(0.5, 0.5, 0.5, 0.7)
        worksheet.set_footer("&L&8&A&R&8Page &P of &N")
        if sheet.fit:
            worksheet.fit_to_pages(int(sheet.fit == "width"), int(sheet.fit == "height"))
        if sheet.fit != "width" and sheet.freeze[1]:
            worksheet.repeat_columns(0, sheet.freeze[1] - 1)
        if sheet.print_area:
            worksheet.print_area(*_corners(sheet.print_area))
        if sheet.filter:
            worksheet.repeat_rows(sheet.filter.row - 1)


def workbook_bytes(report: Report, *, counts_from_1904: bool = False, tick: Tick = lambda *_: None) -> bytes:
    """The same report always gives the same bytes. `tick` is told the sheet and row now and then."""
    output = io.BytesIO()
    has_spill = any(sheet.has_spill for sheet in report.sheets)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        # This mode also writes text into the sheets themselves, so that one can move to another workbook.
        options = {"constant_memory": not has_spill, "tmpdir": scratch, "date_1904": counts_from_1904}
        workbook = xlsxwriter.Workbook(output, options)
        workbook.set_properties({"author": "DLS", "created": datetime(2026, 1, 1)})
        writer = _Writer(workbook, counts_from_1904)
        for sheet in report.sheets:
            writer.sheet(sheet, tick)
        for name in report.names:
            workbook.define_name(
                f"{quoted_sheet(name.sheet)}!{name.name}" if name.sheet else name.name, f"={name.refers_to}"
            )
        for entry in workbook.defined_names:  # name, sheet, formula, hidden: XlsxWriter has no option for the last
            entry[3] = entry[0].startswith("_")
        try:
            workbook.close()
        except FileCreateError as error:
            raise error.args[0] from None
    return output.getvalue()
