"""Workbooks in the binary format of Excel 2003 and before, through xlrd."""

import io
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import xlrd

from dls.model import limits
from dls.model.errors import DLSError, FileError
from dls.workbook.cells import LAST_COLUMN, LAST_ROW, Area, Book, ErrorValue, Name, Uncalculated, Value
from dls.workbook.stored import StoredBook, StoredSheet, too_many_cells
from dls.xlsx.package import SAVE_AS

_ROWS, _COLUMNS = 65_536, 256
_FORMULA, _END, _PROTECT, _NUMBERS, _BEGIN = 0x06, 0x0A, 0x12, 0xBD, 0x809
_ONE_CELL = {_FORMULA, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E}
# Excel and LibreOffice write this stream. The libraries that store formulas without calculating them do not.
_SUMMARY = "\x05SummaryInformation".encode("utf-16-le")


@contextmanager
def _damage_reported(name: str) -> Iterator[None]:
    try:
        yield
    except DLSError:
        raise
    except Exception as error:  # xlrd meets damage with whatever error comes first
        if "encrypted" in str(error):
            raise FileError(f"{name} is encrypted. Save a copy without the password, or unprotect it.") from None
        raise FileError(f"{name} is damaged, or is not a workbook. {SAVE_AS}") from None


@dataclass
class _Survey:
    """What xlrd does not tell, or tells only after loading every cell."""

    formulas: list[tuple[int, int]] = field(default_factory=list)
    is_protected: bool = False


def _survey(stream: bytes, position: int, title: str) -> _Survey:
    found, cells, depth, pair = _Survey(), 0, 0, struct.Struct("<HH").unpack_from
    while True:
        kind, length = pair(stream, position)
        position += 4
        if kind in _ONE_CELL or kind == _NUMBERS:
            cells += length // 6 - 1 if kind == _NUMBERS else 1
            if cells > limits.CELLS:
                raise too_many_cells(title)
            if kind == _FORMULA:
                row, column = pair(stream, position)
                found.formulas.append((row + 1, column + 1))
        elif kind == _PROTECT and depth == 1:
            found.is_protected = bool(stream[position])
        elif kind in (_BEGIN, _END):  # a chart has a beginning and an end of its own
            depth += 1 if kind == _BEGIN else -1
            if depth <= 0:
                return found
        position += length


def _value(kind: int, value: Any, counts_from_1904: int) -> Value:
    if kind == xlrd.XL_CELL_ERROR:
        return ErrorValue(xlrd.error_text_from_code.get(value, "#N/A"))
    if kind == xlrd.XL_CELL_BOOLEAN:
        return bool(value)
    if kind == xlrd.XL_CELL_DATE:
        try:
            moment = xlrd.xldate_as_datetime(value, counts_from_1904)
        except (OverflowError, ValueError):
            return ErrorValue("#####")
        return moment.time() if 0 <= value < 1 else moment
    return value


def _sheet(book: Any, title: str, is_calculated: bool) -> StoredSheet:
    index = book.sheet_names().index(title)
    # Files older than Excel 5 are loaded whole when they are opened, and cannot hold too many cells.
    survey = _survey(book.mem, book._sh_abs_posn[index], title) if book.on_demand else _Survey()
    source = book.sheet_by_index(index)
    codes = [getattr(book.format_map.get(style.format_key), "format_str", None) or "General" for style in book.xf_list]
    sheet = StoredSheet(
        formulas=[Area(title, *cell) for cell in survey.formulas],
        merges=[
            Area(title, top + 1, left + 1, end - top, right - left) for top, end, left, right in source.merged_cells
        ],
        is_protected=survey.is_protected,
    )
    for row in range(source.nrows):
        for column, (kind, value) in enumerate(zip(source.row_types(row), source.row_values(row), strict=True)):
            if value != "":
                style = source.cell_xf_index(row, column)
                code = codes[style] if style < len(codes) else "General"
                sheet.put(row + 1, column + 1, _value(kind, value, book.datemode), code)
    if not is_calculated and all(source.cell_value(row - 1, column - 1) in ("", 0) for row, column in survey.formulas):
        for row, column in survey.formulas:
            sheet.put(row, column, Uncalculated())
    book.unload_sheet(index)
    return sheet


def _refers_to(result: Any, titles: list[str]) -> str:
    if result is None or result.kind == xlrd.oERR:
        return "#REF!"
    if result.kind == xlrd.oNUM and result.value is not None:
        return f"{result.value:.15g}"
    if result.kind == xlrd.oREF and len(result.value or ()) == 1:
        sheet, after, top, end, left, right = result.value[0].coords
        if sheet >= 0 and after == sheet + 1:
            end, right = LAST_ROW if end == _ROWS else end, LAST_COLUMN if right == _COLUMNS else right
            return Area(titles[sheet], top + 1, left + 1, end - top, right - left).reference()
    return str(result.text)


def read_xls(data: bytes, name: str, encoding: str | None = None) -> Book:
    """`encoding` matters only to files older than Excel 97."""
    with _damage_reported(name):
        book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            encoding_override=encoding,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        titles = book.sheet_names()
        names = [
            Name(found.name, _refers_to(found.result, titles), titles[found.scope] if found.scope >= 0 else None)
            for found in book.name_obj_list
            if not (found.macro or found.binary or found.builtin) and found.scope >= -1
        ]
        is_locked = book.on_demand and _survey(book.mem, book.base, name).is_protected
    is_calculated = _SUMMARY in data

    def load(title: str) -> StoredSheet:
        with _damage_reported(name):
            return _sheet(book, title, is_calculated)

    return StoredBook(name, titles, load, names, is_locked=is_locked)
