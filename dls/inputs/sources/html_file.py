"""Web pages with tables, which many ERPs save under the name .xls. The cells stand where Excel would put them."""

import email
import email.policy
import re
from contextlib import suppress
from html.parser import HTMLParser

from dls.inputs.sources.csv_file import decoded
from dls.inputs.sources.located import stem
from dls.inputs.values.numbers import spelling
from dls.model import limits
from dls.model.errors import FileError
from dls.workbook.cells import Area, Book, ErrorValue, Value
from dls.workbook.stored import StoredBook, StoredSheet, too_many_cells

_UNSEEN = ("script", "style", "title", "xml")
_DATE_OR_CODE = re.compile(r"0\d.*|\d\d?\.(19|20)\d\d|(19|20)\d\d\.\d\d|\d\d?\.\d\d?\.")
_BREAKS = ("br", "p", "div", "li", "h1", "h2", "h3", "h4", "h5", "h6", "caption")


def _span(text: str | None, most: int) -> int:
    return min(max(int(text), 1), most) if text and text.isdecimal() and len(text) < 9 else 1


class _Page(HTMLParser):
    """Tables follow each other down one sheet, and text between them takes a row."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.title, self.sheet = title, StoredSheet()
        self.depth = self.cells = 0
        self._row = self._column = 0
        self._is_row_open = False
        self._unseen = ""
        self._cell: dict[str, str | None] | None = None
        self._pieces: list[str] = []
        # For each column, the last row that a cell from above reaches down to.
        self._taken: dict[int, int] = {}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _UNSEEN:
            self._unseen = self._unseen or tag
        elif tag in ("td", "th"):
            self._finish()
            self._cell = dict(attrs)
        elif tag == "table":
            self._cell = None  # a cell that holds a table only lays the page out
            self._finish()
            self.depth, self._is_row_open = self.depth + 1, False
        else:
            self._mark(tag)

    def handle_endtag(self, tag: str) -> None:
        if tag == self._unseen:
            self._unseen = ""
        elif tag in ("td", "th", "table", "body"):
            self._finish()
            if tag == "table":
                self.depth, self._is_row_open, self._taken = self.depth - 1, False, {}
        else:
            self._mark(tag)

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            self._pieces.append(data)

    def _mark(self, tag: str) -> None:
        if tag == "tr":
            self._finish()
            self._is_row_open = False
        elif tag in _BREAKS and self._cell is None:
            self._finish()
        elif tag in _BREAKS:
            self._pieces.append(" ")
        elif tag == "sup":  # a footnote's mark must not join the number before it
            self._pieces.append("^")

    def _finish(self) -> None:
        text, cell = " ".join("".join(self._pieces).split()), self._cell
        self._pieces, self._cell = [], None
        if cell is None:
            if text and not self._is_row_open:
                self._row += 1
                self.sheet.put(self._row, 1, text)
            return
        if not self._is_row_open:
            self._row, self._column, self._is_row_open = self._row + 1, 1, True
        while self._taken.get(self._column, 0) >= self._row:
            self._column += 1
        rows, columns = _span(cell.get("rowspan"), 65_534), _span(cell.get("colspan"), 1_000)
        self.cells += rows * columns
        if self.cells > limits.CELLS:
            raise too_many_cells(self.title)
        if rows * columns > 1:
            self.sheet.merges.append(Area(self.title, self._row, self._column, rows, columns))
            self._taken.update(dict.fromkeys(range(self._column, self._column + columns), self._row + rows - 1))
        self.sheet.put(self._row, self._column, _value(cell, text), "0%" if text.endswith("%") else "General")
        self._column += columns


def _value(cell: dict[str, str | None], text: str) -> Value:
    if "x:err" in cell:
        return ErrorValue(cell["x:err"] or text or "#N/A")
    # Excel and LibreOffice keep the unrounded number in an attribute. For a date or a code, the text serves.
    if spelling(text) and not _DATE_OR_CODE.fullmatch(text):
        with suppress(ValueError):
            return float(cell.get("x:num") or cell.get("sdval") or "")
    return text


def _sheet(text: str, title: str, name: str) -> StoredSheet | None:
    if sum(text.count(tag) for tag in ("<td", "<th", "<TD", "<TH")) > limits.CELLS:
        raise too_many_cells(title)
    page = _Page(title)
    try:
        page.feed(text)
        page.close()
    except AssertionError:  # the parser's way to refuse a malformed declaration
        page.depth = 1
    if page.depth > 0:
        raise FileError(f"{name} is damaged: its table is cut short. Export it again.")
    return page.sheet if page.cells else None


def read_html(data: bytes, name: str, encoding: str | None, warnings: list[str], *, is_archive: bool = False) -> Book:
    """An archive (MHTML) has a page for each sheet."""
    pages: list[tuple[bytes, str | None]] = [(data, None)]
    if is_archive:
        parts = email.message_from_bytes(data.lstrip(b"\xef\xbb\xbf \r\n"), policy=email.policy.default).walk()
        found = [(part.get_payload(decode=True), part) for part in parts if part.get_content_type() == "text/html"]
        pages = [(page, part.get_content_charset()) for page, part in found if isinstance(page, bytes)]
    sheets: dict[str, StoredSheet] = {}
    for page, charset in pages:
        declared = re.search(rb"""charset=["']?([\w-]+)""", page[:4096])
        text = decoded(page, name, encoding or (declared[1].decode() if declared else charset), warnings)
        title = stem(name) + (f" {len(sheets) + 1}" if sheets else "")
        if "<frameset" not in text and (sheet := _sheet(text, title, name)):
            sheets[title] = sheet
    if not sheets:
        raise FileError(f"{name} is a web page with no table in it. Open it in Excel and save it as .xlsx.")
    return StoredBook(name, sheets, sheets.__getitem__)
