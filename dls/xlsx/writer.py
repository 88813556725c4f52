"""Writes a report as a new workbook. XlsxWriter makes its frame: all but the cells, which `rows` puts in."""

import io
import re
from collections.abc import Mapping
from datetime import date, datetime
from typing import Any, BinaryIO

from dls.model import wording
from dls.workbook import theme
from dls.workbook.cells import Area, quoted_sheet
from dls.workbook.layout import Chart, Report, Sheet, Style, as_serial
from dls.xlsx.package import Package
from dls.xlsx.rows import Tick, filled

_DIGIT_PIXELS = 7
_MOST_LABELS = 9
_ROWS_UNDER_A_CHART = 200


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

    def samples(self, worksheet: Any, sheet: Sheet) -> None:
        """Stand-ins for the cells: one of each style, from which `style_numbers` learns what it is called."""
        for row, style in enumerate(_styles(sheet)):
            worksheet.write_blank(row, 0, None, self.format(style))
        if sheet.has_spill:  # so that the workbook declares dynamic arrays
            worksheet.write_dynamic_array_formula(0, 1, 0, 1, "=0")
        last = max((chart.row + _ROWS_UNDER_A_CHART for chart in sheet.charts), default=0)
        for row in sheet.heights.keys() & range(last):  # they place the charts
            worksheet.set_row(row - 1, sheet.heights[row] or None, None, {"hidden": not sheet.heights[row]})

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

    def sheet(self, sheet: Sheet) -> None:
        worksheet = self.workbook.add_worksheet(sheet.name)
        worksheet.hide_gridlines(2)
        for column, width in sheet.widths.items():
            worksheet.set_column(column - 1, column - 1, width or None, None, {"hidden": not width})
        self.samples(worksheet, sheet)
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


def _styles(sheet: Sheet) -> list[Style]:
    lists = ([block.style] if isinstance(block.style, Style) else block.style for block in sheet.blocks)
    return list(dict.fromkeys(style for styles in lists for style in styles))


def style_numbers(part: bytes, sheet: Sheet) -> Mapping[Style, int]:
    """From a sheet's part in the frame."""
    return dict(zip(_styles(sheet), map(int, re.findall(rb'<c r="A\d+" s="(\d+)"', part)), strict=True))


def sheet_part(number: int) -> str:
    return f"xl/worksheets/sheet{number}.xml"


def frame(report: Report, counts_from_1904: bool = False) -> Package:
    import xlsxwriter  # slow to load, and planning without -o never needs it

    output = io.BytesIO()
    workbook = xlsxwriter.Workbook(output, {"in_memory": True, "date_1904": counts_from_1904})
    workbook.set_properties({"author": "DLS", "created": datetime(2026, 1, 1)})
    writer = _Writer(workbook, counts_from_1904)
    for sheet in report.sheets:
        writer.sheet(sheet)
    for name in report.names:
        workbook.define_name(
            f"{quoted_sheet(name.sheet)}!{name.name}" if name.sheet else name.name, f"={name.refers_to}"
        )
    for entry in workbook.defined_names:  # name, sheet, formula, hidden: XlsxWriter has no option for the last
        entry[3] = entry[0].startswith("_")
    workbook.close()
    return Package(output.getvalue(), "the report")


def write_workbook(report: Report, file: BinaryIO, tick: Tick = lambda *_: None) -> None:
    """The same report always gives the same bytes. `tick` is told the sheet and row now and then."""
    package = frame(report)
    for number, sheet in enumerate(report.sheets, 1):
        part = package.read(sheet_part(number))
        package.put(sheet_part(number), filled(part, sheet, style_numbers(part, sheet), False, tick))
    package.save(file)


def workbook_bytes(report: Report) -> bytes:
    output = io.BytesIO()
    write_workbook(report, output)
    return output.getvalue()
