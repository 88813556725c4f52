"""OpenDocument spreadsheets, zipped (.ods) or flat (.fods), in a single pass that costs only what is stored.

odfpy builds the whole tree and calamine turns an error into a blank, so neither serves.
"""

import io
import re
import zipfile
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import lru_cache

from dls.model import limits
from dls.model.errors import FileError
from dls.workbook.cells import LAST_COLUMN, LAST_ROW, Area, Book, ErrorValue, Name, Uncalculated, Value, parse_area
from dls.workbook.stored import StoredBook, StoredSheet, too_large, too_many_cells
from dls.xlsx.markup import as_utf8, new_parser
from dls.xlsx.package import damage_reported

Attributes = dict[str, str]
# Equal cells side by side: the first column, how many, their value and their number format.
Run = tuple[int, int, Value, str]

_CELLS = ("table:table-cell", "table:covered-table-cell")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
_DATE_PARTS = {"number:year": "yy", "number:month": "mm", "number:day": "dd", "number:hours": "hh"}
# In any language: #N/A, #WERT!, #¡DIV/0!, Err:502.
_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/.]*[!?]?|\w+ ?: ?5\d\d")
_ERRORS = ("#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!")
_DURATION = re.compile(r"(-)?P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_SHEET = r"\$?('(?:[^']|'')+'|[^.':]+)"
_RANGE = re.compile(rf"{_SHEET}\.([$A-Z\d]+)(?::(?:{_SHEET})?\.([$A-Z\d]+))?")
# The least that a cell takes in an .xlsx file. Repeated cells count as if they were written out.
_CELL_BYTES = 20


def _area(address: str) -> Area | None:
    """
    >>> str(_area("$'Bob''s plan'.$A$1:.$C$1")), _area("$One.A1:$Two.B2")
    ("'Bob''s plan'!A1:C1", None)
    """
    match = _RANGE.fullmatch(address)
    if not match or match[3] not in (None, match[1]):
        return None
    sheet = match[1][1:-1].replace("''", "'") if match[1].startswith("'") else match[1]
    return parse_area(f"{match[2]}:{match[4] or match[2]}", sheet)


@lru_cache(maxsize=4096)
def _moment(kind: str, text: str) -> Value:
    if kind == "time" and (match := _DURATION.fullmatch(text)):
        days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
        span = timedelta(days, seconds, minutes=minutes, hours=hours) * (-1 if match[1] else 1)
        return (datetime.min + span).time() if span.days == 0 else span
    return datetime.fromisoformat(text).replace(tzinfo=None)


def _value(cell: Attributes, paragraphs: int, text: str) -> Value:
    kind, has_formula = cell.get("office:value-type"), "table:formula" in cell
    if "error" in (kind, cell.get("calcext:value-type")) or "gnm:error-value" in cell:
        return ErrorValue(text or "#N/A")
    # The standard has no type for errors, so other programs store 0 or no text, and show the error.
    if has_formula and _ERROR.fullmatch(text):
        if cell.get("office:value", "0") == "0" and (cell.get("office:string-value") != text or text in _ERRORS):
            return ErrorValue(text)
    if kind in (None, "string", "void"):
        if has_formula and not paragraphs and "office:string-value" not in cell:
            return Uncalculated()
        return cell.get("office:string-value") or text or None
    stored = cell.get("office:value" if kind in ("float", "percentage", "currency") else f"office:{kind}-value", "")
    if not stored:
        return text or (Uncalculated() if has_formula else None)
    if kind == "boolean":
        return stored.lower() in ("true", "1")
    try:
        return _moment(kind, stored) if kind in ("date", "time") else float(stored)
    except (ValueError, OverflowError):
        return ErrorValue("#####")


@dataclass
class _Table:
    """A sheet with its repeats not yet written out. `rows` has the first row, how many, and their cells."""

    title: str
    sheet: StoredSheet
    rows: list[tuple[int, int, list[Run]]] = field(default_factory=list)
    cells: int = 0

    def written_out(self) -> StoredSheet:
        if self.cells > limits.CELLS:
            raise too_many_cells(self.title)
        for first, count, runs in self.rows:
            values = {start + n: value for start, width, value, _ in runs for n in range(width)}
            self.sheet.values.update(dict.fromkeys(range(first, first + count), values))
            if codes := {start + n: code for start, width, _, code in runs if code != "General" for n in range(width)}:
                self.sheet.formats.update(dict.fromkeys(range(first, first + count), codes))
        self.rows.clear()
        return self.sheet


class _Formats:
    """The number format of each cell style, in Excel's notation as far as it bears on reading."""

    def __init__(self) -> None:
        self._codes: dict[str, str] = {}
        self._styles: dict[str, tuple[str, str]] = {}
        self._open = ""
        self._unquoted: tuple[str, ...] = ()

    def opened(self, tag: str, attributes: Attributes) -> None:
        if tag == "style:style" and attributes.get("style:family") == "table-cell":
            links = attributes.get("style:data-style-name", ""), attributes.get("style:parent-style-name", "")
            self._styles[attributes["style:name"]] = links
        elif tag.startswith("number:") and tag.endswith("-style"):
            self._open = attributes["style:name"]
            self._codes[self._open] = ""
            self._unquoted = ("%",) if tag == "number:percentage-style" else ("", "-", "/")
        elif tag == "number:number" and self._open:
            digits = min(int(attributes.get("number:min-integer-digits", 1)), 99)
            places = attributes.get("number:decimal-places")
            code = "#,##" * (attributes.get("number:grouping") == "true") + "0" * digits
            code += ("." + "0" * min(int(places or 0), 99)).rstrip(".")
            self._codes[self._open] += "General" if places is None and digits <= 1 else code
        elif tag in _DATE_PARTS and self._open:
            longer = (attributes.get("number:textual") == "true") + 2 * (
                tag == "number:year" and attributes.get("number:style") == "long"
            )
            self._codes[self._open] += _DATE_PARTS[tag] + _DATE_PARTS[tag][0] * longer

    def literal(self, text: str) -> None:
        if self._open and text:
            self._codes[self._open] += text if text.strip() in self._unquoted else f'"{text}"'

    def code(self, style: str) -> str:
        for _ in range(20):
            data, style = self._styles.get(style, ("", ""))
            if data or not style:
                break
        return self._codes.get(data) or "General"


class _Reader:
    def __init__(self) -> None:
        self.tables: dict[str, _Table] = {}
        self.names: list[Name] = []
        self.ranges: dict[str, Area] = {}
        self.is_locked = False
        self._formats = _Formats()
        self._table: _Table | None = None
        self._column_styles: list[str] = []
        self._row = self._repeats = self._column = self._paragraphs = self._skipped = 0
        self._row_style = ""
        self._runs: list[Run] = []
        self._cell: Attributes | None = None
        self._pieces: list[str] = []

    def parse(self, data: bytes) -> None:
        self._parser = new_parser()
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._opened, self._closed
        self._parser.Parse(as_utf8(data), True)

    def _opened(self, tag: str, attributes: Attributes) -> None:
        if self._skipped or tag.startswith(("office:annotation", "draw:", "table:tracked", "table:dde", "text:ruby-t")):
            self._skipped += 1
            self._parser.CharacterDataHandler = None
        elif tag in _CELLS:
            self._cell, self._paragraphs = attributes, 0
            self._pieces.clear()
        elif self._cell is not None:
            if tag in ("text:p", "text:h"):
                self._pieces.append("\n" if self._paragraphs else "")
                self._paragraphs += 1
                self._parser.CharacterDataHandler = self._pieces.append
            elif tag in _SPACES:
                self._pieces.append(_SPACES[tag] * min(int(attributes.get("text:c", 1)), 100))
        elif tag == "table:table-row":
            self._row, self._column, self._runs = self._row + self._repeats, 1, []
            self._repeats = max(min(int(attributes.get("table:number-rows-repeated", 1)), LAST_ROW), 1)
            self._row_style = attributes.get("table:default-cell-style-name", "")
        elif tag in ("number:text", "number:currency-symbol"):
            self._parser.CharacterDataHandler = self._formats.literal
        else:
            self._formats.opened(tag, attributes)
            self._outside_rows(tag, attributes)

    def _outside_rows(self, tag: str, attributes: Attributes) -> None:
        if tag == "table:table":
            title = attributes.get("table:name") or f"Sheet{len(self.tables) + 1}"
            self._table = _Table(title, StoredSheet(is_protected=attributes.get("table:protected") == "true"))
            self._row, self._repeats, self._column_styles = 0, 1, []
            if not re.match(r"'.*'#", title):  # a copy of another file's sheet, kept for the formulas that refer to it
                self.tables[title] = self._table
        elif tag == "table:table-column":
            count = min(int(attributes.get("table:number-columns-repeated", 1)), LAST_COLUMN - len(self._column_styles))
            self._column_styles += [attributes.get("table:default-cell-style-name", "")] * count
        elif tag in ("table:named-range", "table:named-expression"):
            text = attributes.get("table:cell-range-address") or attributes.get("table:expression", "")
            text = text.removeprefix("of:").removeprefix("=")
            area = _area(text.removeprefix("[").removesuffix("]"))
            scope = self._table.title if self._table else None
            self.names.append(Name(attributes["table:name"], area.reference() if area else text, scope))
        elif tag == "table:database-range" and (area := _area(attributes.get("table:target-range-address", ""))):
            name = attributes.get("table:name", "__")
            if not name.startswith("__") and attributes.get("table:contains-header") != "false":
                self.ranges[name] = area
        elif tag == "office:spreadsheet":
            self.is_locked = attributes.get("table:structure-protected") == "true"

    def _closed(self, tag: str) -> None:
        if self._skipped:
            self._skipped -= 1
        elif tag in _CELLS:
            if self._table and self._cell is not None:
                self._add(self._table, self._cell)
            self._cell = None
        elif tag in ("text:p", "text:h", "number:text", "number:currency-symbol"):
            self._parser.CharacterDataHandler = None
        elif tag == "table:table-row" and self._table and self._runs:
            self._table.cells += self._repeats * sum(run[1] for run in self._runs)
            if self._row + self._repeats > LAST_ROW + 1 or self._runs[-1][0] + self._runs[-1][1] > LAST_COLUMN + 1:
                self._table.cells += limits.CELLS
            self._table.rows.append((self._row, self._repeats, self._runs))
        elif tag == "table:table":
            self._table = None

    def _add(self, table: _Table, cell: Attributes) -> None:
        column, count = self._column, max(int(cell.get("table:number-columns-repeated", 1)), 1)
        self._column += count
        if "table:formula" in cell or "table:number-columns-spanned" in cell or "table:number-rows-spanned" in cell:
            here = Area(table.title, self._row, column, self._repeats, count)
            for kind, areas in (("matrix-", table.sheet.formulas), ("", table.sheet.merges)):
                rows, columns = (int(cell.get(f"table:number-{kind}{way}-spanned", 1)) for way in ("rows", "columns"))
                if "table:formula" in cell if kind else rows * columns > 1:
                    areas.append(replace(here, rows=here.rows + rows - 1, columns=count + columns - 1))
        value = _value(cell, self._paragraphs, "".join(self._pieces))
        if value is None:
            return
        style = cell.get("table:style-name") or self._row_style or "".join(self._column_styles[column - 1 : column])
        code = self._formats.code(style)
        if cell.get("office:value-type") == "percentage" and "%" not in code:
            code = "0%"
        self._runs.append((column, count, value, code))


def _parts(data: bytes, name: str) -> list[bytes]:
    """The styles, then the content."""
    if not data.startswith(b"PK"):
        return [data]
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        if sum(info.file_size for info in package.infolist()) > limits.UNPACKED_BYTES:
            raise too_large(name)
        if b"opendocument.spreadsheet" not in package.read("mimetype"):
            raise FileError(f"{name} is not a spreadsheet. Copy its table into one.")
        entries, manifest = package.namelist(), "META-INF/manifest.xml"
        if manifest in entries and b"encryption-data" in package.read(manifest):
            raise FileError(f"{name} is encrypted. Save a copy without the password.")
        return [package.read(part) for part in ("styles.xml", "content.xml") if part in entries]


def _check_size(content: bytes) -> None:
    """Refuse a sheet with too many cells before the slow work of parsing it."""
    if content.count(b"<table:table-cell") > limits.CELLS:
        starts = [*re.finditer(rb'<table:table [^>]*?table:name="([^"]*)"', content)]
        for start, end in zip(starts, [*(found.start() for found in starts[1:]), len(content)], strict=False):
            if content.count(b"<table:table-cell", start.end(), end) > limits.CELLS:
                raise too_many_cells(start[1].decode())


def read_ods(data: bytes, name: str) -> Book:
    reader = _Reader()
    with damage_reported(name):
        for part in _parts(data, name):
            _check_size(part)
            reader.parse(part)
        if not reader.tables:
            raise ValueError("no sheets")
    tables = reader.tables
    if (
        sum(table.cells for table in tables.values() if table.cells <= limits.CELLS) * _CELL_BYTES
        > limits.UNPACKED_BYTES
    ):
        raise too_large(name)
    return StoredBook(
        name, tables, lambda title: tables[title].written_out(), reader.names, reader.ranges, reader.is_locked
    )
