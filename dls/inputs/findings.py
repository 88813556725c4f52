"""Collects faults and warnings, so that all the bad cells are reported at once."""

from dataclasses import dataclass, field

from dls.inputs.faults import CellError, Fault
from dls.inputs.sources.located import Cell, shown


@dataclass
class Findings:
    """The faults and warnings of one item, or of the input as a whole."""

    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Whether the item waits for an answer, so that faults which may follow from that are not looked for.
    is_waiting: bool = False

    def add(self, cell: Cell, message: str) -> None:
        self.faults.append(cell.fault(message))

    def refuse(self, cell: Cell, subject: str, cure: object) -> None:
        self.add(cell, f"{subject} is {shown(cell.value)}. {cure}")

    def warn(self, cell: Cell, message: str) -> None:
        self.warnings.append(str(cell.fault(message)))

    def raise_faults(self) -> None:
        if self.faults:
            raise CellError(self.faults)
