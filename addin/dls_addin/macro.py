"""What the ribbon's buttons do. The VBA runs `python -m dls_addin.macro NAME [HWND]`."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

import xlwings as xw

from dls.files import replacing
from dls.model.errors import CellError, DLSError
from dls.outputs.sheets.catalogue_template import portfolio_report
from dls.outputs.sheets.template import template_report
from dls.planning import Request, plan_book
from dls.workbook.cells import Area
from dls.workbook.layout import Report
from dls.xlsx.writer import workbook_bytes
from dls_addin import native
from dls_addin.live_writer import LiveWriter
from dls_udfs.live_book import LiveBook

_LINES_SHOWN = 12


class _Stopped(Exception):
    pass


@contextmanager
def _quiet(app: Any) -> Iterator[None]:
    """No repainting, recalculating or event macros, and each of them back as it was whatever happens."""
    with ExitStack() as undo:
        for name, value in (("screen_updating", False), ("enable_events", False), ("calculation", "manual")):
            undo.callback(setattr, app, name, getattr(app, name))
            setattr(app, name, value)
        yield


def _tell(app: Any, message: str, mode: str = "critical") -> None:
    lines = message.splitlines()
    if len(lines) > _LINES_SHOWN:
        lines[_LINES_SHOWN:] = ["... and more."]
    app.alert("\n".join(lines), "DLS", mode=mode)


def _progress(app: Any) -> Callable[[int, int], None]:
    due = 0.0

    def show(done: int, total: int) -> None:
        nonlocal due
        if native.is_escape_down():
            raise _Stopped
        if time.monotonic() >= due:
            due = time.monotonic() + 0.25
            app.status_bar = f"DLS: planned {done:,} of {total:,} items. Hold Esc to stop."

    return show


def _selection(book: Any) -> Area:
    """The first selected cell. With a chart or a picture selected, just the sheet counts."""
    with suppress(Exception):
        cells = book.app.selection
        return Area(cells.sheet.name, cells.row, cells.column)
    return Area(book.sheets.active.name, 1, 1)


def plan_orders(app: Any) -> None:
    if not len(app.books):
        _tell(app, "No workbook is open. Click New workbook to start.", "info")
        return
    live = LiveBook(app.books.active)
    try:
        app.status_bar = "DLS: planning..."
        outcome = plan_book(live, Request(selection=_selection(live.book), progress=_progress(app)))
        report, writer = outcome.report(), LiveWriter(live)
        with _quiet(app):
            writer.write(report, lambda step: setattr(app, "status_bar", f"DLS: {step}..."))
            if report.shown:
                live.book.sheets[report.shown].activate()
        app.calculate()
    except _Stopped:
        _tell(app, "Stopped. Nothing was changed.", "info")
        return
    except DLSError as error:
        cell = (
            next((fault.cell for fault in error.faults if fault.cell), None) if isinstance(error, CellError) else None
        )
        if cell:
            with suppress(Exception):  # a hidden sheet cannot be shown, and the message names the cell anyway
                live.book.sheets[cell.sheet].activate()
                live.range(cell).select()
        _tell(app, f"Nothing was changed.\n\n{error}")
        return
    finally:
        app.status_bar = False

    notes = outcome.notes() + report.warnings
    if writer.refused:
        notes.append(f"The plan is written, but Excel refused some of its looks: {', '.join(writer.refused)}.")
    if notes:
        _tell(app, "\n\n".join(notes), "info")


def _open_new(app: Any, title: str, report: Report) -> None:
    """In Documents, where a buyer who just presses Save will find it again."""
    folder = Path.home() / "Documents"
    folder = folder if folder.is_dir() else Path.home()
    paths = (folder / f"{title}{f' {number}' if number > 1 else ''}.xlsx" for number in count(1))
    path = next(path for path in paths if not path.exists())
    with replacing(path) as file:
        file.write(workbook_bytes(report))
    app.books.open(str(path))


def new_workbook(app: Any) -> None:
    _open_new(app, "Order plan", template_report())


def new_catalogue(app: Any) -> None:
    _open_new(app, "Catalogue plan", portfolio_report())


MACROS = {macro.__name__: macro for macro in (plan_orders, new_workbook, new_catalogue)}


def run(name: str, app: Any) -> None:
    """Python has no window here, so whatever goes wrong must reach the user as a message."""
    try:
        MACROS[name](app)
    except DLSError as error:
        _tell(app, str(error))
    except Exception as error:
        _tell(
            app,
            f"DLS could not finish: {type(error).__name__}: {error}\n\n"
            "If a cell is being edited or a dialog is open, close it and try again. Otherwise run dls-addin doctor.",
        )


def main(argv: Sequence[str]) -> None:
    name, *window = argv
    # Windows may run several Excels, and the window's handle tells which one called.
    callers = [app for app in xw.apps if str(app.hwnd) in window] if window else []
    run(name, callers[0] if callers else xw.apps.active)


if __name__ == "__main__":
    main(sys.argv[1:])
