"""Asks a reading's questions in a terminal."""

import sys
from pathlib import Path

from dls.cli.arguments import printable
from dls.cli.readings import save_reading
from dls.inputs.reading import Doubt, Reading
from dls.inputs.tables.mapping import Setting
from dls.model.errors import FileError
from dls.outputs import questions


def can_ask() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stderr))


def _say(text: str, end: str = "\n") -> None:
    print(printable(text), end=end, file=sys.stderr, flush=True)


def _typed(prompt: str) -> str:
    _say(prompt, end=" ")
    return sys.stdin.readline().strip()


def _answer(doubt: Doubt, reading: Reading) -> Setting | None:
    choices = questions.choices(doubt, reading)
    flags = reading.question("", doubt.likely)
    _say("\n".join(["", str(doubt.fault).replace(flags, "").rstrip(), *questions.samples(doubt, reading)]))
    shown, listed = min(len(doubt.likely) + 1, len(choices)), 0
    while True:
        for number, choice in enumerate(choices[listed:shown], listed + 1):
            _, role, name = choice.flag
            _say(f'  {number}. {role} "{name}": {questions.meaning(choice)}')
        listed, more = shown, ", m for more answers" * (shown < len(choices))
        typed = _typed(f"Type a number{more}, or press Enter to leave it open:")
        if not typed or (typed.isdecimal() and 1 <= int(typed) <= len(choices)):
            return choices[int(typed) - 1] if typed else None
        shown = len(choices) if typed.lower() == "m" else shown


def ask(reading: Reading, asked: set[str]) -> list[Setting]:
    """The answers to the questions that have any, and were not yet `asked`."""
    doubts = [each for each in questions.open_questions(reading) if each.likely and str(each.fault) not in asked]
    asked.update(str(each.fault) for each in doubts)
    return [answer for doubt in doubts if (answer := _answer(doubt, reading))]


def offer_to_save(reading: Reading) -> None:
    while name := _typed("\nTo keep these answers, type a file name such as reading.toml, or press Enter:"):
        try:
            save_reading(Path(name), reading)
        except FileError as error:
            _say(str(error))
        else:
            return _say(f"Wrote {name}. Next time, give it as --reading.")
