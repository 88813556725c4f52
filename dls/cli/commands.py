"""What `dls template` and `dls plan` do with files."""

import os
import sys
import time
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from dls.app.planning import Request, plan_files
from dls.cli import asking
from dls.cli.files import read_files, replacing
from dls.cli.readings import check_replaceable, load_reading, save_reading
from dls.cli.saving import Saving
from dls.inputs.cures import Asker, unescaped
from dls.inputs.reading import DoubtError
from dls.inputs.sources.opening import File
from dls.inputs.tables.mapping import LOOKUP, TABLES, Mapping
from dls.model.errors import DLSError, FileError
from dls.model.options import ALL_OPTIONS
from dls.outputs import text as printing
from dls.outputs.orders_csv import orders_csv
from dls.outputs.outcome import Outcome
from dls.outputs.saved_reading import saved_reading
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


def _answered(files: dict[str, list[File]], arguments: Namespace, request: Request, progress: _Progress) -> Outcome:
    """Plans, and in a terminal asks what is in doubt and plans again. A stop on a question still saves the reading."""
    can_ask, asked, mapping = asking.can_ask() and not arguments.json, set[str](), request.mapping
    while True:
        stop = None
        try:
            outcome = plan_files(files, arguments.encoding, replace(request, mapping=mapping))
            reading = outcome.reading
        except DoubtError as error:
            stop, reading = error, error.reading
        progress.clear()
        if not (can_ask and reading and (answers := asking.ask(reading, asked))):
            break
        mapping = mapping.with_(*answers)
    if reading and mapping != request.mapping and not arguments.save_reading:
        asking.offer_to_save(reading)
    if stop is None:
        return outcome
    if arguments.save_reading:
        save_reading(arguments.save_reading, stop.reading)
        stop.args = (f"{stop}\nWrote {arguments.save_reading}. The answers can be typed there, for --reading.",)
    raise stop


def plan(arguments: Namespace) -> tuple[bool, list[str], list[str]]:
    """Plans and writes. Gives whether every item was planned, and the lines for standard error and standard output."""
    progress, given = _Progress(), vars(arguments)
    paths = {table: given["file" if table == "demand" else table] for table in (*TABLES, LOOKUP)}
    defaults = {name: value for name, value in given.items() if name in ALL_OPTIONS}
    try:
        with job():
            columns = [(unescaped(target), unescaped(header)) for target, header in arguments.column]
            mapping = Mapping.of_flags(columns, arguments.period, arguments.dates)
            mapping = mapping.over(load_reading(arguments.reading)) if arguments.reading else mapping
            texts = {"--orders-csv": arguments.orders_csv, "--save-reading": arguments.save_reading}
            saving = Saving(
                [path for own in paths.values() for path in own], arguments.output, texts, arguments.reading
            )
            if arguments.save_reading:
                check_replaceable(arguments.save_reading)
            request = Request(defaults, arguments.item, None, progress, mapping, Asker.COMMAND)
            outcome = _answered({table: read_files(own) for table, own in paths.items()}, arguments, request, progress)
            contents = {arguments.orders_csv: orders_csv(outcome.result)} if arguments.orders_csv else {}
            if arguments.save_reading and outcome.reading:
                contents[arguments.save_reading] = saved_reading(outcome.reading).encode()
            warnings = saving.save(outcome.book, outcome.report_for, contents, progress.writing)
            is_written = bool(arguments.output)
            shown = printing.as_json(outcome) if arguments.json else printing.as_text(outcome, is_written=is_written)
    except DLSError as error:
        if arguments.json:
            print(printing.failure_json(arguments.file[0].stem, error))
        raise
    finally:
        progress.clear()
    written = [f"Wrote {path}." for path in (arguments.output, *contents) if path and not arguments.json]
    return (
        outcome.is_whole,
        [*printing.messages(outcome), *(f"Warning: {each}" for each in warnings)],
        [shown, *written],
    )
