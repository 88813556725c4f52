"""The errors that DLS raises on purpose. Each message is fit to show to a buyer."""

from collections.abc import Sequence
from dataclasses import dataclass

from dls.workbook.cells import Area

FAULTS_SHOWN = 50


class DLSError(ValueError):
    """Base of our errors. `argument`, `period` and `tier` (both from 0) let a reader find the cell at fault."""

    def __init__(
        self, message: str, *, argument: str | None = None, period: int | None = None, tier: int | None = None
    ) -> None:
        super().__init__(message)
        self.argument = argument
        self.period = period
        self.tier = tier


class InputError(DLSError):
    """The input cannot be understood, contradicts itself or is past a limit."""


class InfeasibleError(DLSError):
    """No plan can meet the demand under the rules, or a given plan breaks one. `argument` is the rule."""


class LimitError(InputError):
    """The input is past one of `dls.limits`."""


class FileError(DLSError):
    """A file cannot be read or written."""


@dataclass(frozen=True)
class Fault:
    """One bad spot: `where` is "Plan!E7" or "demand.csv line 4", and `cell` is set if a sheet can show it."""

    where: str
    message: str
    cell: Area | None = None

    def __str__(self) -> str:
        return f"{self.where}: {self.message}" if self.where else self.message


class CellError(InputError):
    """All the bad cells of one reading, a line each."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        self.faults = tuple(faults)
        lines = [str(fault) for fault in self.faults[:FAULTS_SHOWN]]
        if len(self.faults) > FAULTS_SHOWN:
            lines.append(f"... and {len(self.faults) - FAULTS_SHOWN:,} more.")
        super().__init__("\n".join(lines))
