"""The `dls` command: its arguments, messages and exit status. The work is in `commands`."""

import argparse
import math
import os
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from dls import __version__
from dls.model.errors import DLSError, FileError
from dls.model.options import ALL_OPTIONS, DISCOUNTS, Kind, Option, is_a_time

ALL_PLANNED, SOME_FAILED, NOTHING_PLANNED, INTERRUPTED = 0, 1, 2, 130


def _value(kind: Kind, text: str) -> float | None:
    text = text.strip().lower()
    if text == "none" and kind in (Kind.LIMIT, Kind.PACK, Kind.LIFE):
        return None
    is_percent = kind is Kind.RATE and text.endswith("%")
    try:
        number = float(f"{text[:-1]}e-2" if is_percent else text)
    except ValueError:
        number = math.nan
    if kind is Kind.RATE and number >= 1 and not is_percent:
        raise argparse.ArgumentTypeError(f"{text} could be {text}% or {number:.0%}. Give it with its % sign.")
    from dls.model.checks import is_allowed  # not at the top, so that `dls --help` does not wait for NumPy

    if not math.isfinite(number) or not is_allowed(kind, number):
        raise argparse.ArgumentTypeError(f'"{text}" is not {kind.value}.')
    return number


def _reader(option: Option) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        if is_a_time(option, text):
            return text
        if option.per_period and "," in text:
            return [_value(option.kind, part) for part in text.split(",")]
        return _value(option.kind, text)

    return read


def _column(text: str) -> tuple[str, str]:
    target, equals, header = text.partition("=")
    if not equals or not header:
        raise argparse.ArgumentTypeError(f'"{text}" is not TABLE.ROLE=HEADER, such as demand.period="Ship date".')
    return target, header


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "dls", description="The proven cheapest order plan under quantity discounts.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"dls {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    template = commands.add_parser("template", help="write a workbook to fill in", allow_abbrev=False)
    template.add_argument("file", type=Path, help="the .xlsx file to write")
    template.add_argument("--portfolio", action="store_true", help="for many items instead of one")
    template.add_argument("--force", action="store_true", help="replace the file if it exists")

    plan = commands.add_parser(
        "plan",
        help="plan a workbook or CSV files",
        epilog="Exit status: 0 if all is planned, 1 if some items have an error, 2 if nothing could be planned.",
        allow_abbrev=False,
    )
    demand = "the demand: CSV files, or a workbook that may hold the other tables too"
    plan.add_argument("file", type=Path, nargs="+", help=demand)
    plan.add_argument(
        "-o", "--output", type=Path, help="the planned workbook, which may be the input; without it, only print"
    )
    plan.add_argument("--json", action="store_true", help="print the plan as JSON")
    plan.add_argument("--orders-csv", type=Path, metavar="FILE", help="also write the purchase orders as CSV")
    plan.add_argument("--item", metavar="CODE", help="add this item's Policy sheet to a catalogue's results")
    for table, holds in (
        ("prices", "the price breaks"),
        ("items", "each item's options"),
        ("open-orders", "what is already ordered, by item and due date"),
        ("suppliers", "each supplier's freight, order values, order discount and currency"),
        ("firm-orders", "the orders that you fix, by item, period and supplier"),
        ("lookup", "columns that another table gets by a key, such as the dates of orders"),
    ):
        words = f"a CSV file or a workbook with {holds}; may be repeated"
        plan.add_argument(f"--{table}", type=Path, action="append", default=[], metavar="FILE", help=words)
    plan.add_argument("--reading", type=Path, metavar="FILE", help="read the files as this saved reading says")
    plan.add_argument("--save-reading", type=Path, metavar="FILE", help="save how the files were read, for --reading")
    plan.add_argument(
        "--column",
        type=_column,
        action="append",
        default=[],
        metavar="TABLE.ROLE=HEADER",
        help='say what a column holds, as in demand.period="Ship date" or items.ignore=Weight; may be repeated',
    )
    plan.add_argument("--period", choices=("day", "week", "month"), help="group dated lines into these periods")
    plan.add_argument("--dates", choices=("day-first", "month-first"), help="how to read a date such as 01/02/2027")
    plan.add_argument("--encoding", metavar="NAME", help="the code page of CSV files that are not in UTF-8 or UTF-16")
    flags = plan.add_argument_group(
        "options that fill what the files leave out",
        'N[,N...] is one number, or one for each period. A lead time or a shelf life may have a unit, as in "45 days".',
    )
    for option in ALL_OPTIONS.values():
        settings: dict[str, Any] = {"type": _reader(option), "metavar": "N[,N...]" if option.per_period else "N"}
        if option.kind is Kind.YES_NO:
            settings = {"action": "store_true"}
        elif option.kind is Kind.DISCOUNT:
            settings = {"choices": DISCOUNTS}
        words = option.help.removeprefix("yes: ").partition(" no (the")[0].replace("%", "%%")
        flags.add_argument(option.flag, default=argparse.SUPPRESS, help=words, **settings)
    return parser


def tolerate_any_console() -> None:
    """An item's name must not crash a console that cannot show it."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


def printable(text: str) -> str:
    """The text without the control characters by which a cell could steer a terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)


def _show(messages: list[str], shown: list[str], *, is_written: bool) -> None:
    try:
        for message in messages:
            print(printable(message), file=sys.stderr)
        print(printable("\n".join(shown)), flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python tries again as it exits
        if not isinstance(error, BrokenPipeError):  # which is what `| head` gives
            message = f"The plan cannot be printed: {error.strerror}."
            if not is_written:
                raise FileError(message) from None
            print(f"{message} The files were written.", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    tolerate_any_console()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy's idle threads would slow the start
    arguments = _parser().parse_args(argv)
    try:
        from dls.cli import commands

        if arguments.command == "template":
            commands.template(arguments)
            return ALL_PLANNED
        is_whole, messages, shown = commands.plan(arguments)
        _show(messages, shown, is_written=bool(arguments.output or arguments.orders_csv))
        return ALL_PLANNED if is_whole else SOME_FAILED
    except DLSError as error:
        print(printable(str(error)), file=sys.stderr)
    except MemoryError:
        print("There is not enough memory for this input. Split it.", file=sys.stderr)
    except KeyboardInterrupt:
        print("\nInterrupted. No file was left half written.", file=sys.stderr, flush=True)
        from dls.solver.watch import is_busy

        if is_busy():  # a normal exit would wait for the solver's threads
            os._exit(INTERRUPTED)
        return INTERRUPTED
    return NOTHING_PLANNED
