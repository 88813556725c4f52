"""Excel 2003's XML Spreadsheet, which many ERPs save under the name .xls."""

import re
from datetime import date, datetime

from dls.model import limits
from dls.workbook.cells import LAST_COLUMN, LAST_ROW, Area, Book, ErrorValue, Name, Uncalculated, Value
from dls.workbook.stored import StoredBook, StoredSheet, too_many_cells
from dls.xlsx.markup import new_parser
from dls.xlsx.package import damage_reported

Attributes = dict[str, str]

_NAMED_FORMATS = {"Percent": "0.00%", "Fixed": "0.00", "Standard": "#,##0.00", "General Number": "General"}
_CORNER = r"(?:R(\d+))?(?:C(\d+))?"
_REFERENCE = re.compile(rf"('(?:[^']|'')+'|[^'!(),]+)!(?=[RC]){_CORNER}(?::{_CORNER})?")


def _refers_to(formula: str) -> str:
    """
    >>> _refers_to("='My plan'!R2C2:R2C5"), _refers_to("=Plan!C2"), _refers_to("=5")
    ("'My plan'!$B$2:$E$2", 'Plan!$B$1:$B$1048576', '5')
    """
    match = _REFERENCE.fullmatch(formula.removeprefix("="))
    if not match:
        return formula.removeprefix("=")
    sheet, top, left, bottom, right = match.groups()
    rows = sorted((int(top or 1), int(bottom or top or LAST_ROW)))
    columns = sorted((int(left or 1), int(right or left or LAST_COLUMN)))
    sheet = sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet
    return Area(sheet, rows[0], columns[0], rows[1] - rows[0] + 1, columns[1] - columns[0] + 1).reference()


def _value(kind: str | None, text: str, has_formula: bool) -> Value:
    if kind == "Error":
        return ErrorValue(text or "#N/A")
    if not text.strip():
        return Uncalculated() if has_formula and kind != "String" else None
    try:
        if kind == "DateTime":
            moment = datetime.fromisoformat(text.strip()).replace(tzinfo=None)
            return moment.time() if moment.date() == date(1899, 12, 31) else moment
        return float(text) if kind == "Number" else text.strip() == "1" if kind == "Boolean" else text
    except ValueError:
        return text  # such as 1,5 called a Number: whoever needs the cell reads it or names it


class _Reader:
    def __init__(self) -> None:
        self.sheets: dict[str, StoredSheet] = {}
        self.names: list[Name] = []
        self._title: str | None = None
        self._codes: dict[str, str] = {}
        self._column_styles: dict[int, str] = {}
        self._style = self._row_style = ""
        self._row = self._column = self._span = 0
        self._cell: Attributes = {}
        self._kind: str | None = None
        self._pieces: list[str] = []
        self._is_comment = False
        self.parser = new_parser()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._opened, self._closed

    def _opened(self, tag: str, prefixed: Attributes) -> None:
        tag, given = tag.rpartition(":")[2], {key.rpartition(":")[2]: value for key, value in prefixed.items()}
        if tag == "Cell":
            self._cell, self._kind, self._pieces = given, None, []
            self._column = int(given.get("Index", self._column + 1))
        elif tag == "Data" and not self._is_comment:
            self._kind, self.parser.CharacterDataHandler = given.get("Type", "String"), self._pieces.append
        elif tag == "Comment":
            self._is_comment = True
        elif tag == "Row":
            self._row, self._column = int(given.get("Index", self._row + self._span + 1)), 0
            self._span, self._row_style = int(given.get("Span", 0)), given.get("StyleID", "")
        elif tag == "Column":
            first = int(given.get("Index", self._column + 1))
            self._column = min(first + int(given.get("Span", 0)), LAST_COLUMN)
            self._column_styles.update(dict.fromkeys(range(max(first, 1), self._column + 1), given.get("StyleID", "")))
        elif tag == "Worksheet":
            self._title = given.get("Name") or f"Sheet{len(self.sheets) + 1}"
            self.sheets[self._title] = StoredSheet(is_protected=given.get("Protected") == "1")
            self._row, self._column, self._span, self._column_styles = 0, 0, 0, {}
        elif tag == "Style":
            self._style = given.get("ID", "")
            self._codes[self._style] = self._codes.get(given.get("Parent", ""), "General")
        elif tag == "NumberFormat":
            code = given.get("Format", "General")
            self._codes[self._style] = _NAMED_FORMATS.get(code, code)
        elif tag == "NamedRange":
            self.names.append(Name(given["Name"], _refers_to(given.get("RefersTo", "#REF!")), self._title))

    def _closed(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "Data":
            self.parser.CharacterDataHandler = None
        elif tag == "Cell" and self._title:
            self._add(self._title, self.sheets[self._title], self._cell)
        elif tag == "Comment":
            self._is_comment = False
        elif tag == "Worksheet":
            self._title = None

    def _add(self, title: str, sheet: StoredSheet, cell: Attributes) -> None:
        row, column, has_formula = self._row, self._column, "Formula" in cell
        style = cell.get("StyleID") or self._row_style or self._column_styles.get(column, "")
        sheet.put(
            row, column, _value(self._kind, "".join(self._pieces), has_formula), self._codes.get(style, "General")
        )
        if has_formula:
            sheet.formulas.append(Area(title, row, column))
        down, across = int(cell.get("MergeDown", 0)), int(cell.get("MergeAcross", 0))
        if down or across:
            sheet.merges.append(Area(title, row, column, down + 1, across + 1))
            self._column += across


def read_xml(text: str, name: str) -> Book:
    for part in re.split(r"<(?:\w+:)?Worksheet\b", text)[1:]:
        if sum(part.count(tag) for tag in ("<Cell", ":Cell ", "<ss:Cell>")) > limits.CELLS:
            title = re.search(r'Name="([^"]*)"', part)
            raise too_many_cells(title[1] if title else name)
    reader = _Reader()
    with damage_reported(name):
        reader.parser.Parse(text.lstrip(), True)
        if not reader.sheets:
            raise ValueError("no sheets")
    return StoredBook(name, reader.sheets, reader.sheets.__getitem__, reader.names)
