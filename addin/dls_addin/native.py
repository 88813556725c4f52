"""What xlwings does not wrap, in the words of COM on Windows and of AppleScript on a Mac."""

from importlib import import_module
from typing import Any

from dls.workbook.layout import Sheet
from dls_udfs.live_book import is_mac

_PORTRAIT, _LANDSCAPE = 1, 2
_MANUAL_BREAK = -4135


def counts_from_1904(book: Any) -> bool:
    return bool(book.api.date_1904.get() if is_mac() else book.api.Date1904)


def hide_name(name: Any) -> None:
    if is_mac():
        name.impl.xl.visible.set(False)
    else:
        name.api.Visible = False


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


def freeze(app: Any, rows: int, columns: int) -> None:
    """On the active sheet, which is also scrolled to its top."""
    steps = [
        ("FreezePanes", "freeze_panes", False),
        ("ScrollRow", "scroll_row", 1),
        ("ScrollColumn", "scroll_column", 1),
    ]
    steps += [("SplitRow", "split_row", rows), ("SplitColumn", "split_column", columns)]
    for com_name, mac_name, value in steps + [("FreezePanes", "freeze_panes", True)] * bool(rows or columns):
        if is_mac():
            getattr(app.api.active_window, mac_name).set(value)
        else:
            setattr(app.api.ActiveWindow, com_name, value)


def set_up_page(sheet: Any, layout: Sheet) -> None:
    page = sheet.page_setup.api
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
