"""What the ribbon's buttons do."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from typing import Any

from dls.app.planning import Request, plan_book
from dls.cli.files import replacing
from dls.inputs.reading import DoubtError
from dls.model.errors import DLSError
from dls.outputs.sheets.catalogue_template import portfolio_report
from dls.outputs.sheets.template import template_report
from dls.solver.jit import job
from dls.solver.watch import watched
from dls.workbook.cells import Area
from dls.workbook.layout import Report
from dls.xlsx.writer import workbook_bytes
from dls_addin import log, native, places, windows
from dls_addin.live_writer import LiveWriter
from dls_udfs.live_book import LiveBook, is_mac
from dls_udfs.safe_xlwings import xw

_LINES_SHOWN = 12
_SECONDS_A_SHOWING = 1.0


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


def _stop_on_escape() -> None:
    if native.is_escape_down():
        raise _Stopped


def _progress(app: Any) -> Callable[[int, int], None]:
    """A search counts steps where a batch counts items, so it shows a share. Each showing is a call to Excel."""
    due, shown = 0.0, -1

    def show(done: int, total: int) -> None:
        nonlocal due, shown
        _stop_on_escape()
        percent = 100 * done // total
        if percent != shown and time.monotonic() >= due:
            due, shown = time.monotonic() + _SECONDS_A_SHOWING, percent
            app.status_bar = f"DLS: planning, {percent}% done. Hold Esc to stop."

    return show


def _selection(book: Any) -> Area:
    """The first selected cell. With a chart or a picture selected, just the sheet counts."""
    with suppress(Exception):
        cells = book.app.selection
        return Area(cells.sheet.name, cells.row, cells.column)
    return Area(book.sheets.active.name, 1, 1)


def _write(app: Any, live: LiveBook, report: Report) -> list[str]:
    """Returns what the user should be told of the writing."""
    writer = LiveWriter(live)
    with _quiet(app):
        writer.write(report, lambda step: setattr(app, "status_bar", f"DLS: {step}..."))
        if report.shown:
            live.book.sheets[report.shown].activate()
    app.calculate()
    refused = f"The plan is written, but Excel refused some of its looks: {', '.join(writer.refused)}."
    return [*report.warnings, *[refused] * bool(writer.refused)]


def _show_fault(app: Any, live: LiveBook, error: DLSError) -> str:
    """Goes to the bad cell or, for a doubt, to the cell that settles it. Returns the message."""
    cells = [fault.cell for fault in getattr(error, "faults", ()) if fault.cell]
    said = ["Nothing was changed."]
    if isinstance(error, DoubtError) and (report := error.report):
        _write(app, live, report)
        said = [f"No plan was made. The sheet {report.shown} shows how your cells were read.", *report.warnings]
        cells = [cell for cell in cells if cell.sheet == report.shown]
    if cells:
        with suppress(Exception):  # a hidden sheet cannot be shown, and the message names the cell anyway
            live.book.sheets[cells[0].sheet].activate()
            live.range(cells[0]).select()
    return "\n\n".join([*said, str(error)])


def _plan(app: Any) -> tuple[str, str]:
    """The message for the user, if any, and its kind."""
    live = LiveBook(app.books.active)
    try:
        outcome = plan_book(live, Request(selection=_selection(live.book), progress=_progress(app)))
        app.status_bar = "DLS: explaining the plan. Hold Esc to stop."
        watched(lambda _: outcome.work_out_reasons(), lambda done, total: _stop_on_escape())
        report = outcome.report()
        _stop_on_escape()
    except _Stopped:
        return "Stopped. Nothing was changed.", "info"
    except DLSError as error:
        return _show_fault(app, live, error), "critical"
    return "\n\n".join([*outcome.notes(), *_write(app, live, report)]), "info"


def plan_orders(app: Any) -> None:
    if not len(app.books):
        _tell(app, "No workbook is open. Click New workbook to start.", "info")
        return
    try:
        app.status_bar = "DLS: planning..."
        with job(lambda text: setattr(app, "status_bar", f"DLS: {text}")):
            message, mode = _plan(app)
    finally:
        with suppress(Exception):  # if Excel is failing, the first error is the one to tell
            app.status_bar = False
    if message:
        _tell(app, message, mode)


def _open_new(app: Any, title: str, report: Report) -> None:
    """In Documents, where a buyer who just presses Save will find it again."""
    folder = places.documents()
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
        log.failure(f"{name} failed", error)
        _tell(
            app,
            f"DLS could not finish: {type(error).__name__}: {error}\n\n"
            "If a cell is being edited or a dialog is open, close it and try again. Otherwise run dls-addin doctor.",
        )


def clicked_excel(window: int | None) -> Any:
    """Never another Excel, whose workbook would then be planned in place of the one on the screen."""
    if is_mac():
        running = list(xw.apps)
        if len(running) == 1:
            return running[0]
        raise DLSError(f"{len(running)} copies of Excel are running, and DLS cannot tell which was clicked. Keep one.")
    process = windows.process_of(window) if window else None
    for app in xw.apps:
        # A window in Protected View answers for an Excel in another process.
        if app.pid == process and windows.process_of(app.api.Hwnd) == process:
            return app
    raise DLSError("The Excel that was clicked shows no workbook that can be edited. Open one, and click again.")
