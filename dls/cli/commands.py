"""What `dls template` and `dls plan` do with files."""

import sys
import time
from argparse import Namespace
from pathlib import Path

from dls.cli.saving import Saving
from dls.files import replacing
from dls.model.errors import DLSError, FileError
from dls.model.options import OPTIONS
from dls.outputs import text as printing
from dls.outputs.orders_csv import orders_csv
from dls.outputs.sheets.catalogue_template import portfolio_report
from dls.outputs.sheets.template import template_report
from dls.planning import Request, plan_book, plan_csv
from dls.xlsx.book import FileBook
from dls.xlsx.writer import workbook_bytes

_TEXT_FILES = (".csv", ".tsv", ".txt", ".tab")


def template(arguments: Namespace) -> None:
    path: Path = arguments.file
    if path.suffix.lower() != ".xlsx":
        raise FileError(f"{path} must end in .xlsx.")
    if path.exists() and not arguments.force:
        raise FileError(f"{path} exists. Give another name, or --force to replace it.")
    with replacing(path) as file:
        file.write(workbook_bytes(portfolio_report() if arguments.portfolio else template_report()))
    print(f"Wrote {path}. Fill it in, then run: dls plan {path} -o {path}")


class _Progress:
    """Silent for short runs. On a terminal it keeps to one line."""

    def __init__(self) -> None:
        self._is_terminal = sys.stderr.isatty()
        self._due, self._is_shown = time.monotonic() + (0.5 if self._is_terminal else 3.0), False

    def show(self, text: str) -> None:
        if time.monotonic() >= self._due:
            self._due, self._is_shown = time.monotonic() + (0.2 if self._is_terminal else 3.0), True
            print(f"\r{text:50}" if self._is_terminal else f"{text}\n", end="", file=sys.stderr, flush=True)

    def __call__(self, done: int, count: int) -> None:
        self.show(f"Planned {done:,} of {count:,} items")

    def writing(self, sheet: str, row: int) -> None:
        self.show(f"Writing {sheet}, row {row:,}")

    def clear(self) -> None:
        if self._is_shown and self._is_terminal:
            print(f"\r{'':50}\r", end="", file=sys.stderr)


def plan(arguments: Namespace) -> bool:
    """Whether every item was planned."""
    progress, is_text = _Progress(), arguments.file.suffix.lower() in _TEXT_FILES
    defaults = {name: value for name, value in vars(arguments).items() if name in OPTIONS}
    request = Request(defaults, arguments.item, progress=progress)
    try:
        if not is_text and (arguments.prices or arguments.items):
            raise FileError("--prices and --items go with a CSV file of demand. A workbook holds its own.")
        inputs = [path for path in (arguments.file, arguments.items, arguments.prices) if path]
        saving = Saving(inputs, arguments.output, arguments.orders_csv)
        if is_text:
            outcome = plan_csv(arguments.file, arguments.items, arguments.prices, arguments.encoding, request)
        else:
            outcome = plan_book(FileBook(arguments.file), request)
        export = orders_csv(outcome.result) if arguments.orders_csv else None
        warnings = saving.save(outcome.book, outcome.report_for, export, progress.writing)
    except DLSError as error:
        if arguments.json:
            print(printing.failure_json(arguments.file.stem, error))
        raise
    finally:
        progress.clear()

    for message in [*printing.messages(outcome), *(f"Warning: {warning}" for warning in warnings)]:
        print(message, file=sys.stderr)
    if arguments.json:
        print(printing.as_json(outcome))
    else:
        print(printing.as_text(outcome, is_written=bool(arguments.output)))
        for path in filter(None, (arguments.output, arguments.orders_csv)):
            print(f"Wrote {path}.")
    return outcome.is_whole
