"""One item as it was read: its problem, and where each part came from."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from dls.model.catalogue import Catalogue
from dls.model.errors import DLSError, Fault
from dls.model.options import COSTS, RULES
from dls.model.periods import Periods
from dls.model.problem import Problem
from dls.model.remarks import ItemSheet, Remarks
from dls.model.supply import NO_SUPPLIER, TERMS, Supply
from dls.model.values import Values, encoded
from dls.workbook.cells import Area, Grid


def _nowhere(error: DLSError) -> Fault:
    return Fault("", str(error))


@dataclass
class Item:
    name: str
    problem: Problem
    warnings: list[str] = field(default_factory=list)
    # Not doubts, but worth saying: which cells were used in a workbook without our names.
    notes: list[str] = field(default_factory=list)
    current_orders: tuple[float, ...] | None = None
    show_recursion: bool = False
    # Whether the periods run down a column.
    runs_down: bool = False
    # Where the order row goes. It reaches past the horizon as far as an earlier plan did.
    orders_area: Area | None = None
    # Each range that was read, of a bounded size, with its values as `Book.read` gave them.
    inputs: list[tuple[Area, Grid]] = field(default_factory=list)
    # Ties an error of the solver to the cell behind it, in the sheet's own words.
    locate: Callable[[DLSError], Fault] = _nowhere

    def as_catalogue(self) -> tuple[Catalogue, Remarks, ItemSheet]:
        problem, values = self.problem, {}
        for option in (*COSTS, *RULES):
            value = getattr(problem, option.name)
            row = value if option.per_period else np.array([encoded(option, value)])
            values[option.name] = Values(row[:1], {0: row} if option.per_period else {})
        supply = Supply(
            np.array([0, 1]),
            np.array([0, len(problem.breaks)]),
            problem.breaks,
            problem.prices[:, 0],
            np.array([NO_SUPPLIER]),
            {name: values.pop(name) for name in TERMS},
            np.array([np.nan]),
            {0: problem.prices},
        )
        remarks = Remarks(lambda _, error: self.locate(error), warnings={0: self.warnings}, notes=self.notes)
        remarks.show_recursion = frozenset([0] * self.show_recursion)
        sheet = ItemSheet(self.current_orders, self.runs_down, self.orders_area, self.inputs)
        return Catalogue([self.name], Periods(problem.periods), problem.demand[None], values, supply), remarks, sheet
