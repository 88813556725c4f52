"""Errors that are tied to the cells of the input."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

from dls.model.errors import InputError
from dls.workbook.cells import Area

FAULTS_SHOWN = 50
# More faults of one kind than this become one message.
ALIKE_SHOWN = 10
_PARTICULARS = re.compile(r'"[^"]*"|\d[\d,.]*|(?<=column )[A-Z]+')


@dataclass(frozen=True)
class Fault:
    """One bad spot: `where` is "Plan!E7" or "demand.csv line 4", and `cell` is set if a sheet can show it."""

    where: str
    message: str
    cell: Area | None = None
    # How many more cells have this fault, without a message of their own.
    more: int = 0

    def __str__(self) -> str:
        return f"{self.where}: {self.message}" if self.where else self.message


def kind_of(message: str) -> str:
    """A message without its values and addresses, which is the same for all faults of one kind."""
    return _PARTICULARS.sub("", message)


def grouped(faults: Iterable[Fault]) -> list[Fault]:
    """The faults, with many of one kind as the first of them, a count and a few more cells."""
    faults, kinds = list(dict.fromkeys(faults)), dict[str, list[Fault]]()
    for fault in faults:
        kinds.setdefault(kind_of(fault.message), []).append(fault)
    summaries: dict[Fault, Fault | None] = {}
    for first, *others in kinds.values():
        more = sum(fault.more for fault in (first, *others))
        if more or len(others) >= ALIKE_SHOWN:
            cells = ", such as " * bool(others) + "; ".join(fault.where for fault in others[:3])
            message = f"{first.message} The same goes for {len(others) + more:,} more{cells}."
            summaries |= {first: replace(first, message=message, more=0)} | dict.fromkeys(others)
    return [shown for fault in faults if (shown := summaries.get(fault, fault))]


class CellError(InputError):
    """All the bad cells of one reading, a line each."""

    def __init__(self, faults: Sequence[Fault], apart: Collection[Fault] = ()) -> None:
        """The faults that are `apart` come first, and each keeps its own line however alike they are."""
        self.every_fault, first = tuple(faults), [each for each in dict.fromkeys(faults) if each in apart]
        self.faults = (*first, *grouped(each for each in faults if each not in apart))
        lines = [str(fault) for fault in self.faults[:FAULTS_SHOWN]]
        if len(self.faults) > FAULTS_SHOWN:
            lines.append(f"... and {len(self.faults) - FAULTS_SHOWN:,} more.")
        super().__init__("\n".join(lines))
