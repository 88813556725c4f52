"""The `dls` command: its arguments, messages and exit status. The work is in `commands`."""

import argparse
import math
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from dls import __version__
from dls.model.errors import DLSError
from dls.model.options import DISCOUNTS, OPTIONS, Kind, Option

ALL_PLANNED, SOME_FAILED, NOTHING_PLANNED, INTERRUPTED = 0, 1, 2, 130


def _value(kind: Kind, text: str) -> float | None:
    text = text.strip().lower()
    if text == "none" and kind in (Kind.LIMIT, Kind.PACK):
        return None
    is_percent = kind is Kind.RATE and text.endswith("%")
    try:
        number = float(f"{text[:-1]}e-2" if is_percent else text)
    except ValueError:
        number = math.nan
    if kind is Kind.RATE and number >= 1 and not is_percent:
        raise argparse.ArgumentTypeError(f"{text} could be {text}% or {number:.0%}. Give it with its % sign.")
    too_small = kind in (Kind.PACK, Kind.COUNT) and number == 0
    if not 0 <= number <= kind.largest or too_small or (kind is Kind.WHOLE and not number.is_integer()):
        raise argparse.ArgumentTypeError(f'"{text}" is not {kind.value}.')
    return number


def _reader(option: Option) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        if option.per_period and "," in text:
            return [_value(option.kind, part) for part in text.split(",")]
        return _value(option.kind, text)

    return read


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
    plan.add_argument("file", type=Path, help="a workbook, or a CSV file of demand")
    plan.add_argument(
        "-o", "--output", type=Path, help="the planned workbook, which may be the input; without it, only print"
    )
    plan.add_argument("--json", action="store_true", help="print the plan as JSON")
    plan.add_argument("--orders-csv", type=Path, metavar="FILE", help="also write the purchase orders as CSV")
    plan.add_argument("--item", metavar="CODE", help="add this item's Policy sheet to a catalogue's results")
    plan.add_argument("--prices", type=Path, metavar="FILE", help="a CSV file of price breaks")
    plan.add_argument("--items", type=Path, metavar="FILE", help="a CSV file with each item's options")
    plan.add_argument("--encoding", metavar="NAME", help="the code page of CSV files that are not in UTF-8 or UTF-16")
    flags = plan.add_argument_group(
        "options that fill what the files leave out", "N[,N...] is one number, or one for each period."
    )
    for option in OPTIONS.values():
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


def main(argv: Sequence[str] | None = None) -> int:
    tolerate_any_console()
    arguments = _parser().parse_args(argv)
    try:
        from dls.cli import commands

        if arguments.command == "template":
            commands.template(arguments)
            return ALL_PLANNED
        status = ALL_PLANNED if commands.plan(arguments) else SOME_FAILED
        sys.stdout.flush()
        return status
    except DLSError as error:
        print(error, file=sys.stderr)
    except MemoryError:
        print("There is not enough memory for this input. Split it.", file=sys.stderr)
    except BrokenPipeError:  # as under `| head`, which comes only after the files are written
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return ALL_PLANNED
    except KeyboardInterrupt:
        print("\nInterrupted. No file was left half written.", file=sys.stderr)
        return INTERRUPTED
    return NOTHING_PLANNED
