"""What xlwings does not wrap, in the words of COM on Windows and of AppleScript on a Mac."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from dls.workbook.layout import Sheet
from dls_udfs.live_book import is_mac

_PORTRAIT, _LANDSCAPE = 1, 2
_MANUAL_BREAK = -4135


def counts_from_1904(book: Any) -> bool:
    return bool(book.api.date_1904.get() if is_mac() else book.api.Date1904)


@contextmanager
def opened_sheets(book: Any, path: str) -> Iterator[Any]:
    """The sheets of a file, opened read-only in the book's Excel. Windows only."""
    opened = book.api.Application.Workbooks.Open(path, 0, True)
    try:
        yield opened.Worksheets
    finally:
        try:
            opened.Close(False)
        except Exception:  # once more, or the user is left with a strange workbook
            opened.Close(False)


def indent(cells: Any, level: int) -> None:
    if is_mac():
        cells.api.indent_level.set(level)
    else:
        cells.api.IndentLevel = level


def remove_filter(sheet: Any) -> None:
    if is_mac():
        sheet.api.autofilter_mode.set(False)
    else:
        sheet.api.AutoFilterMode = False


def add_filter(cells: Any) -> None:
    if is_mac():
        cells.api.autofilter_range()
    else:
        cells.api.AutoFilter(1)


def show(book: Any, sheet: Any, rows: int, columns: int) -> None:
    """Activate a sheet, scroll it to its top, and keep so many rows and columns in view."""
    steps = [
        ("DisplayGridlines", "display_gridlines", False),
        ("FreezePanes", "freeze_panes", False),
        ("ScrollRow", "scroll_row", 1),
        ("ScrollColumn", "scroll_column", 1),
    ]
    if rows or columns:
        steps += [("SplitRow", "split_row", rows), ("SplitColumn", "split_column", columns)]
        steps += [("FreezePanes", "freeze_panes", True)]
    sheet.impl.activate()
    window = book.app.api.active_window if is_mac() else book.api.Windows(1)
    for com_name, mac_name, value in steps:
        if is_mac():
            getattr(window, mac_name).set(value)
        else:
            setattr(window, com_name, value)


def set_up_page(sheet: Any, layout: Sheet) -> None:
    setup = sheet.page_setup
    if layout.print_area:
        setup.print_area = layout.print_area.address(absolute=True)
    page = setup.api
    if is_mac():
        k = import_module("appscript").k
        page.page_orientation.set(k.portrait if layout.portrait else k.landscape)
        if layout.fit == "width":
            page.zoom.set(False)
            page.fit_to_pages_wide.set(1)
            page.fit_to_pages_tall.set(9999)
    else:
        page.Orientation = _PORTRAIT if layout.portrait else _LANDSCAPE
        if layout.fit == "width":
            page.Zoom, page.FitToPagesWide, page.FitToPagesTall = False, 1, False


def remove_page_breaks(sheet: Any) -> None:
    if is_mac():
        sheet.api.reset_all_page_breaks()
    else:
        sheet.api.ResetAllPageBreaks()


def break_page_above(row: Any) -> None:
    if is_mac():
        row.api.page_break.set(import_module("appscript").k.page_break_manual)
    else:
        row.api.PageBreak = _MANUAL_BREAK


def is_escape_down() -> bool:
    """Excel cannot see the key while it waits for Python."""
    ctypes = import_module("ctypes")
    try:
        if not is_mac():
            return bool(ctypes.windll.user32.GetAsyncKeyState(0x1B) & 0x8000)
        services = ctypes.CDLL("/System/Library/Frameworks/ApplicationServices.framework/ApplicationServices")
        return bool(services.CGEventSourceKeyState(0, 53) & 1)
    except (AttributeError, OSError):
        return False
