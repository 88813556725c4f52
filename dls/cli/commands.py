"""What `dls template` and `dls plan` do with files."""

import os
import sys
import time
from argparse import Namespace
from pathlib import Path

from dls.app.planning import Request, plan_files
from dls.cli.files import read_bytes, replacing
from dls.cli.saving import Saving
from dls.inputs.reading import Asker
from dls.inputs.sources.opening import File
from dls.inputs.tables.mapping import TABLES, settings_of
from dls.model.errors import DLSError, FileError
from dls.model.options import ALL_OPTIONS
from dls.outputs import text as printing
from dls.outputs.orders_csv import orders_csv
from dls.outputs.sheets.catalogue_template import portfolio_report
from dls.outputs.sheets.template import template_report
from dls.solver.jit import job
from dls.xlsx.writer import workbook_bytes


def template(arguments: Namespace) -> None:
    path: Path = arguments.file
    if path.suffix.lower() != ".xlsx":
        raise FileError(f"{path} must end in .xlsx.")
    if os.path.exists(path) and not arguments.force:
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
        self.show(f"Planning: {done / count:.0%}")

    def writing(self, sheet: str, row: int) -> None:
        self.show(f"Writing {sheet}, row {row:,}")

    def clear(self) -> None:
        if self._is_shown and self._is_terminal:
            print(f"\r{'':50}\r", end="", file=sys.stderr)


def plan(arguments: Namespace) -> tuple[bool, list[str], list[str]]:
    """Whether every item was planned, and the lines for standard error and for standard output."""
    progress, given = _Progress(), vars(arguments)
    paths = {table: path for table in TABLES if (path := given["file" if table == "demand" else table])}
    defaults = {name: value for name, value in given.items() if name in ALL_OPTIONS}
    try:
        with job():
            settings = settings_of(arguments.column, arguments.period, arguments.dates)
            saving = Saving(list(paths.values()), arguments.output, arguments.orders_csv)
            request = Request(defaults, arguments.item, None, progress, settings, Asker.COMMAND)
            outcome = plan_files(
                {table: File(path.name, read_bytes(path)) for table, path in paths.items()}, arguments.encoding, request
            )
            export = orders_csv(outcome.result) if arguments.orders_csv else None
            warnings = saving.save(outcome.book, outcome.report_for, export, progress.writing)
            shown = (
                printing.as_json(outcome)
                if arguments.json
                else printing.as_text(outcome, is_written=bool(arguments.output))
            )
    except DLSError as error:
        if arguments.json:
            print(printing.failure_json(arguments.file.stem, error))
        raise
    finally:
        progress.clear()
    written = [f"Wrote {path}." for path in (arguments.output, arguments.orders_csv) if path and not arguments.json]
    return (
        outcome.is_whole,
        [*printing.messages(outcome), *(f"Warning: {each}" for each in warnings)],
        [shown, *written],
    )
