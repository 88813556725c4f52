"""A catalogue with its plans, and all that its buyer should be told."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from dls.item_result import ItemResult, item_result, shortage_warning
from dls.model.catalogue import Catalogue
from dls.model.errors import CellError, Fault, InputError
from dls.model.order_list import OrderLines, order_lines
from dls.model.plan import Plan
from dls.model.problem import Floats
from dls.model.remarks import ItemSheet, Remarks
from dls.solver import batch
from dls.solver.audit import price_orders
from dls.solver.catalogue import Flags, Solution, solve_catalogue
from dls.solver.units import settings_of

NO_ITEM = -1


class Finding(NamedTuple):
    """An error starts with its cell."""

    item: int
    kind: Literal["error", "warning"]
    message: str


@dataclass
class Result:
    """Arrays are by item. An item with an error is in no total."""

    catalogue: Catalogue
    remarks: Remarks
    solution: Solution
    # Those of reading and those of solving.
    errors: dict[int, list[Fault]]

    @property
    def is_planned(self) -> Flags:
        return self.solution.is_planned

    @cached_property
    def planned_count(self) -> int:
        return int(self.is_planned.sum())

    @property
    def is_whole(self) -> bool:
        return self.planned_count == len(self.catalogue.codes)

    @cached_property
    def orders(self) -> Floats:
        """By [item, period of placing], from all suppliers together."""
        placed, counts = self.solution.placed, np.diff(self.catalogue.supply.first_offer)
        if (counts == 1).all():
            return placed
        orders = np.zeros(self.catalogue.demand.shape)
        np.add.at(orders, np.repeat(np.arange(len(counts)), counts), placed)
        return orders

    @cached_property
    def item_costs(self) -> Floats:
        totals = self.solution.totals
        return totals[:, batch.ORDERING] + totals[:, batch.PURCHASE] + totals[:, batch.HOLDING]

    @cached_property
    def total_cost(self) -> float:
        return math.fsum(self.item_costs.tolist())

    @property
    def lower_bound(self) -> float:
        """No plan costs less."""
        return self.total_cost

    @cached_property
    def lines(self) -> OrderLines:
        return order_lines(self.catalogue.supply, self.solution.placed, self.solution.goods)

    @cached_property
    def figures(self) -> dict[str, Floats]:
        """Each item's costs, how many orders it has, and two savings. NaN for an item that is not planned."""
        totals, costs = self.solution.totals.copy(), self.item_costs
        for item in self.solution.plans:
            problem, weighed = self.catalogue.problem(item), np.zeros(batch.TOTALS)
            orders, goods = np.zeros((2, problem.horizon))
            batch.solve_item(problem.rows, problem.breaks, settings_of(problem), orders, goods, weighed)
            totals[item, batch.LOT_FOR_LOT :] = weighed[batch.LOT_FOR_LOT :]
        saving = totals[:, batch.LOT_FOR_LOT] - costs
        figures = {
            "total_cost": costs,
            "ordering_cost": totals[:, batch.ORDERING],
            "purchase_cost": totals[:, batch.PURCHASE],
            "holding_cost": totals[:, batch.HOLDING],
            "orders": totals[:, batch.ORDER_COUNT],
            "saving_against_lot_for_lot": np.where(saving <= 1e-11 * costs, 0.0, saving),
            "saving_by_buying_extra": totals[:, batch.LEFTOVER_SAVING],
        }
        return {name: np.where(self.is_planned, values, np.nan) for name, values in figures.items()}

    @cached_property
    def spend(self) -> dict[str, Floats]:
        """What the orders placed in each period cost."""
        lines, periods = self.lines, len(self.catalogue.periods)
        purchase = self.solution.goods.sum(axis=0)
        ordering = np.bincount(lines.placed, lines.order_cost, periods).astype(float)
        counts = np.bincount(lines.placed, minlength=periods)
        return {"orders": counts, "purchase_cost": purchase, "ordering_cost": ordering, "spend": purchase + ordering}

    @cached_property
    def findings(self) -> list[Finding]:
        """The heading, the errors, the warnings of no single item, and those of the items that are planned."""
        remarks, supply = self.remarks, self.catalogue.supply
        found = [Finding(NO_ITEM, "warning", remarks.heading)] if remarks.heading else []
        for item, faults in sorted(self.errors.items()):
            found += [Finding(item, "error", str(fault)) for fault in faults]
        found += [Finding(NO_ITEM, "warning", warning) for warning in remarks.general]
        shortages = self.solution.totals[:, batch.SHORTAGE]
        for item in sorted({*remarks.warnings, *np.flatnonzero(shortages).tolist()}):
            if self.is_planned[item]:
                found += [Finding(item, "warning", warning) for warning in remarks.warnings.get(item, ())]
            if shortages[item]:
                lead_time = int(supply.terms["lead_time"].constant[supply.offers(item)].min())
                found.append(Finding(item, "warning", shortage_warning(shortages[item], lead_time)))
        return found

    @cached_property
    def statuses(self) -> list[str]:
        """ok, warning or error."""
        statuses = ["ok" if is_planned else "error" for is_planned in self.is_planned.tolist()]
        for item, kind, _ in self.findings:
            if item != NO_ITEM:
                statuses[item] = kind
        return statuses

    def index_of(self, code: str) -> int:
        """Raises `InputError` for a code that no item has."""
        codes = self.catalogue.codes
        if code.strip() in codes:
            return codes.index(code.strip())
        alike = [each for each in codes if each.casefold().lstrip("0") == code.casefold().lstrip("0")]
        raise InputError(f'There is no item "{code}".' + (f' Did you mean "{alike[0]}"?' if alike else ""))

    def plan(self, index: int) -> Plan:
        """Raises `CellError` for an item that is not planned."""
        if not self.is_planned[index]:
            raise CellError(self.errors[index])
        return self.solution.plans.get(index) or price_orders(self.catalogue.problem(index), self.orders[index])

    def item(self, index: int, sheet: ItemSheet | None = None) -> ItemResult:
        """One item looked at closely. Raises `CellError` if it is not planned."""
        plan, remarks, sheet = self.plan(index), self.remarks, sheet or ItemSheet()
        warnings = [*remarks.general, *remarks.warnings.get(index, ())]
        name, problem = self.catalogue.codes[index], self.catalogue.problem(index)
        found = item_result(name, problem, plan, sheet.current_orders, warnings)
        heading = [remarks.heading] if remarks.heading else []
        return replace(
            found, warnings=heading + found.warnings, notes=[*remarks.notes, *found.notes], inputs=sheet.inputs
        )


def plan_catalogue(catalogue: Catalogue, remarks: Remarks, progress: batch.Progress | None = None) -> Result:
    """Plans every item that has an offer. One that has no plan gets an error, and never stops the rest."""
    solution = solve_catalogue(catalogue, progress)
    errors = {item: list(faults) for item, faults in remarks.errors.items() if faults}
    for item, error in solution.errors.items():
        errors.setdefault(item, []).append(remarks.locate(item, error))
    return Result(catalogue, remarks, solution, errors)
