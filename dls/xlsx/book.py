"""A workbook file as a `Book`."""

from bisect import bisect_left, bisect_right
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from dls.model import limits
from dls.model.errors import LimitError
from dls.workbook.cells import LAST_COLUMN, LAST_ROW, Area, Grid, Name, Uncalculated, before_strays, parse_area
from dls.xlsx.markup import Document
from dls.xlsx.package import Package, damage_reported
from dls.xlsx.sheet_cells import TRUE, SheetCells, read_sheet, shared_strings, unescaped

# Built-in date formats of East Asian locales, which openpyxl's table leaves out.
_LOCAL_DATES = {*range(27, 37), *range(50, 59)}


class FileBook:
    """Each sheet is parsed when it is first needed."""

    def __init__(self, path: Path) -> None:
        self.package = package = Package.open(path)
        self._sheets: dict[str, SheetCells] = {}
        self._row_numbers: dict[str, list[int]] = {}
        with damage_reported(self.name):
            self._root = Document(package.read(package.workbook)).root
            targets = {node.attributes["Id"]: target for node, target in package.related(package.workbook)}
            self.parts = {
                unescaped(node.attributes["name"]): targets.get(node.relationship, "")
                for node in self._root.under("sheets")
            }
            titles = list(self.parts)
            self._names = [
                Name(
                    node.attributes["name"],
                    node.text.strip().removeprefix("="),
                    titles[int(node.attributes["localSheetId"])] if "localSheetId" in node.attributes else None,
                )
                for node in self._root.under("definedNames")
            ]

    @property
    def name(self) -> str:
        return self.package.name

    def _setting(self, element: str, attribute: str) -> str | None:
        node = self._root.child(element)
        return node.attributes.get(attribute) if node else None

    @property
    def counts_from_1904(self) -> bool:
        return self._setting("workbookPr", "date1904") in TRUE

    def _related(self, kind: str) -> bytes | None:
        return next((self.package.read(part) for _, part in self.package.related(self.package.workbook, kind)), None)

    @cached_property
    def _strings(self) -> list[str]:
        data = self._related("sharedStrings")
        return shared_strings(data) if data else []

    @cached_property
    def _formats(self) -> list[str]:
        """The number format of each style."""
        root = Document(self._related("styles") or b"<none/>", depth=3).root
        codes = dict.fromkeys(_LOCAL_DATES, "yyyy-mm-dd") | dict(BUILTIN_FORMATS)
        codes |= {int(node.attributes["numFmtId"]): node.attributes["formatCode"] for node in root.under("numFmts")}
        return [codes.get(int(node.attributes.get("numFmtId", 0)), "General") for node in root.under("cellXfs")]

    def _cells(self, title: str) -> SheetCells:
        if title not in self._sheets:
            with damage_reported(self.name):
                dates = {style for style, code in enumerate(self._formats) if is_date_format(code)}
                data = self.package.read(self.parts[title]) if self.parts[title].endswith(".xml") else b"<none/>"
                epoch = MAC_EPOCH if self.counts_from_1904 else WINDOWS_EPOCH
                sheet = read_sheet(data, title, self._strings, dates, epoch)
            # XlsxWriter, and so pandas, stores 0 for every formula and leaves the real result to Excel.
            if self._setting("calcPr", "calcId") == "124519" and self._setting("calcPr", "fullCalcOnLoad") in TRUE:
                if all(sheet.values.get(row, {}).get(column) == 0 for row, column in sheet.formulas):
                    for row, column in sheet.formulas:
                        sheet.values[row][column] = Uncalculated()
            self._sheets[title], self._row_numbers[title] = sheet, sorted(sheet.values)
        return self._sheets[title]

    def _rows(self, area: Area) -> list[int]:
        self._cells(area.sheet)
        rows = self._row_numbers[area.sheet]
        return rows[bisect_left(rows, area.row) : bisect_right(rows, area.last_row)]

    def _columns(self, area: Area, row: int) -> list[int]:
        cells = self._sheets[area.sheet].values[row]
        if area.columns < len(cells):
            return [column for column in range(area.column, area.last_column + 1) if column in cells]
        first, last = area.column, area.last_column
        return [column for column in cells if first <= column <= last]

    def sheet_names(self) -> list[str]:
        return list(self.parts)

    def names(self) -> list[Name]:
        return self._names

    def tables(self) -> dict[str, Area]:
        found = {}
        with damage_reported(self.name):
            for title, part in self.parts.items():
                for _, table in self.package.related(part, "table"):
                    attributes = Document(self.package.read(table), depth=1).root.attributes
                    if area := parse_area(attributes["ref"], title):
                        no_header = attributes.get("headerRowCount") == "0"
                        rows = area.rows + no_header - int(attributes.get("totalsRowCount", 0))
                        found[attributes["displayName"]] = replace(area, row=area.row - no_header, rows=rows)
        return found

    def read(self, area: Area) -> Grid:
        filled = {row: columns for row in self._rows(area) if (columns := self._columns(area, row))}
        last_row = before_strays(filled, area.row, area.last_row == LAST_ROW)
        in_use = {column for row, columns in filled.items() if row <= last_row for column in columns}
        last_column = before_strays(in_use, area.column, area.last_column == LAST_COLUMN)
        last_row = max((row for row, used in filled.items() if row <= last_row and min(used) <= last_column), default=0)
        if (last_row - area.row + 1) * (last_column - area.column + 1) > limits.CELLS:
            raise LimitError(f"The cells in use on {area.sheet} span more than the limit of {limits.CELLS:,} cells.")
        values, span = self._sheets[area.sheet].values, range(area.column, last_column + 1)
        return [list(map(values.get(row, {}).get, span)) for row in range(area.row, last_row + 1)]

    def number_format(self, area: Area) -> str | None:
        styles, shared = self._cells(area.sheet).styles, None
        for row in self._rows(area):
            for column in self._columns(area, row):
                style = styles.get(row, {}).get(column, 0)
                code = self._formats[style] if style < len(self._formats) else "General"
                if shared not in (None, code):
                    return None
                shared = code
        return shared or "General"

    def has_formula(self, area: Area) -> bool:
        sheet = self._cells(area.sheet)
        cells = (Area(area.sheet, row, column) for row, column in sheet.formulas if area.row <= row <= area.last_row)
        return any(map(area.overlaps, sheet.arrays)) or any(map(area.overlaps, cells))

    def has_merged(self, area: Area) -> bool:
        return any(map(area.overlaps, self._cells(area.sheet).merges))

    def is_protected(self, sheet: str | None) -> bool:
        if sheet is None:
            return self._setting("workbookProtection", "lockStructure") in TRUE
        if sheet not in self._sheets and b"sheetProtection" not in self.package.read(self.parts[sheet]):
            return False  # no need to parse a large sheet that is about to be replaced
        return self._cells(sheet).is_protected
