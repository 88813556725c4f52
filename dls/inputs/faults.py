"""Errors that are tied to the cells of the input."""

from collections.abc import Sequence
from dataclasses import dataclass

from dls.model.errors import InputError
from dls.workbook.cells import Area

FAULTS_SHOWN = 50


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
