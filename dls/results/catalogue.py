"""A catalogue with its plans, and all that its buyer should be told."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from dls.inputs.faults import CellError, Fault
from dls.inputs.remarks import ItemSheet, Remarks
from dls.model.catalogue import Catalogue, loose_code
from dls.model.errors import DLSError, InputError
from dls.model.order_list import OrderLines, PurchaseOrders, order_lines, purchase_orders, supplier_at
from dls.model.plan import Plan
from dls.model.problem import Floats, Problem
from dls.model.shared_limits import Basis, SharedLimit
from dls.results import notes, surprises
from dls.results.item import ItemResult, item_result
from dls.solver import batch
from dls.solver.audit import price_orders
from dls.solver.catalogue import Flags, Solution, solve_catalogue
from dls.solver.watch import Progress

NO_ITEM = -1
_NOT_COMPARED = (
    "Your own orders were not compared. That takes an item with one offer,"
    " and without a supplier's terms, a shared limit or firm orders."
)


class Finding(NamedTuple):
    """An error or a warning about one item, or NO_ITEM. An error's message starts with the address of its cell."""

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
        """The items' costs, which are net of any order discount, and the freight."""
        return math.fsum(self.item_costs.tolist()) + self.freight_cost

    @cached_property
    def freight_cost(self) -> float:
        return math.fsum(self.purchase_orders.freight.tolist()) if self.has_terms else 0.0

    @cached_property
    def order_discount(self) -> float:
        return math.fsum(self.purchase_orders.discount.tolist()) if self.has_terms else 0.0

    @property
    def firm_order_cost(self) -> float | None:
        """What the firm orders cost against the free plan, or None if no free plan was found for the same items."""
        return self.solution.firm_order_cost

    @cached_property
    def overruns(self) -> list[tuple[SharedLimit, Floats]]:
        """Each limit that the plan goes over, with the amounts by period."""
        return [(limit, over) for limit, used in self.solution.limits if (over := limit.excess(used)).any()]

    @cached_property
    def headings(self) -> list[str]:
        """What every sheet and text starts with."""
        labels, is_least = self.catalogue.periods.labels, self.solution.is_overrun_least
        overrun = notes.overrun_heading(self.overruns, labels, is_least=is_least) if self.overruns else None
        return list(filter(None, (overrun, self.remarks.heading)))

    @cached_property
    def lower_bound(self) -> float:
        """No plan costs less. Where demand continues, that holds with the same credit for stock."""
        return max(self.total_cost - self.solution.linked_gap - float(self.solution.totals[:, batch.GAP].sum()), 0.0)

    def item_bound(self, item: int) -> float | None:
        """The item's own `lower_bound`, if it has one: items that are planned together have only the common one."""
        if item in self.solution.linked and (self.has_terms or self.solution.linked_gap):
            return None
        return float(self.item_costs[item] - self.solution.totals[item, batch.GAP])

    @property
    def is_proven(self) -> bool:
        return self.lower_bound == self.total_cost

    @cached_property
    def has_terms(self) -> bool:
        """Whether a shared limit or a supplier's terms tie orders together."""
        return bool(self.solution.linked) and bool(self.catalogue.has_terms.any())

    @property
    def has_suppliers(self) -> bool:
        """Whether the orders are shown as whole purchase orders."""
        return bool(self.catalogue.supply.suppliers) or self.has_terms

    @property
    def shortages(self) -> Floats:
        return self.solution.totals[:, batch.SHORTAGE]

    @cached_property
    def continues(self) -> Flags:
        """Whether the item is planned, and its demand continues after the last period."""
        return self.is_planned & (self.catalogue.options["demand_continues"].constant > 0)

    @cached_property
    def stock_credit(self) -> float:
        return math.fsum(self.solution.totals[:, batch.CREDIT].tolist())

    @cached_property
    def lines(self) -> OrderLines:
        return order_lines(self.catalogue.supply, self.solution.placed, self.solution.goods)

    @cached_property
    def purchase_orders(self) -> PurchaseOrders:
        return purchase_orders(self.catalogue.supply, self.lines)

    @cached_property
    def line_discounts(self) -> Floats:
        """By line, its share of its purchase order's discount."""
        return self.purchase_orders.discounts_of(self.lines) if self.order_discount else np.zeros(len(self.lines))

    def orders_by_supplier(self, item: int) -> dict[str, Floats]:
        """For each of the item's named suppliers, the quantities by period of placing."""
        supply = self.catalogue.supply
        found: dict[str, Floats] = {}
        for offer in supply.offers(item):
            if name := supplier_at(supply, supply.supplier[offer]).name:
                found[name] = found.get(name, 0.0) + self.solution.placed[offer]
        return found

    @cached_property
    def figures(self) -> dict[str, Floats]:
        """Each item's costs, how many orders it has, two savings and, if any demand continues, its last stock.

        NaN for an item that is not planned. A linked item has no savings of its own.
        """
        totals, costs = self.solution.totals, self.item_costs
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
        if self.continues.any():
            figures |= {"closing_stock": totals[:, batch.END_STOCK], "stock_credit": totals[:, batch.CREDIT]}
        return {name: np.where(self.is_planned, values, np.nan) for name, values in figures.items()}

    @cached_property
    def spend(self) -> dict[str, Floats]:
        """What the orders placed in each period cost. With suppliers, the freight too.

        Then come the shared limits (NaN: none), and for one on stock, what is used of it.
        """
        lines, periods = self.lines, len(self.catalogue.periods)
        purchase = self.solution.goods.sum(axis=0) - np.bincount(lines.placed, self.line_discounts, periods)
        ordering = np.bincount(lines.placed, lines.order_cost, periods).astype(float)
        counts = np.bincount(lines.placed, minlength=periods)
        spend = {"orders": counts, "purchase_cost": purchase, "ordering_cost": ordering, "spend": purchase + ordering}
        if self.has_suppliers:
            orders = self.purchase_orders
            spend["freight_cost"] = np.bincount(orders.placed, orders.freight, periods).astype(float)
            spend["spend"] += spend["freight_cost"]
        used = {limit.option: own for limit, own in self.solution.limits}
        for limit in self.catalogue.limits:
            spend[limit.option.name] = np.where(np.isfinite(limit.capacity), limit.capacity, np.nan)
            if limit.basis is Basis.STOCK:
                spend[limit.used_name] = used.get(limit.option, np.zeros(periods))
        return spend

    @cached_property
    def notes(self) -> list[str]:
        """Not warnings, but worth saying."""
        moved = self.solution.totals[:, batch.ROUNDED]
        rounded = [notes.rounding_note(moved.max(), int(np.count_nonzero(moved)))] if moved.any() else []
        return [*self.remarks.notes, *rounded]

    @cached_property
    def findings(self) -> list[Finding]:
        """The heading, the errors, the warnings of no single item, and those of the items that are planned."""
        remarks = self.remarks
        found = [Finding(NO_ITEM, "warning", heading) for heading in self.headings]
        for item, faults in sorted(self.errors.items()):
            found += [Finding(item, "error", str(fault)) for fault in faults]
        found += [Finding(NO_ITEM, "warning", warning) for warning in self._general_warnings]
        is_doubtful = self.solution.totals[:, [batch.SHORTAGE, batch.GAP, batch.OUTLASTING]].any(axis=1)
        is_doubtful |= self.continues & ~self.catalogue.demand[:, -surprises.QUIET_PERIODS :].any(axis=1)
        for item in sorted({*remarks.warnings, *self.solution.linked, *np.flatnonzero(is_doubtful).tolist()}):
            if self.is_planned[item]:
                warnings = [*remarks.warnings.get(item, ()), *self._plan_warnings(item), *self._surprises(item)]
                found += [Finding(item, "warning", warning) for warning in warnings]
        return found

    @cached_property
    def _general_warnings(self) -> list[str]:
        """Those of reading, and where a limit on stock has yielded to what is owned."""
        found = list(self.remarks.general)
        for given, (held, used) in zip(self.catalogue.limits, self.solution.limits, strict=False):
            if (passed := given.excess(np.minimum(used, held.capacity))).any():
                found.append(notes.yielded_warning(given, passed, self.catalogue.periods.labels))
        return found

    def _surprises(self, item: int) -> Iterator[str]:
        left, catalogue = float(self.solution.totals[item, batch.END_STOCK]), self.catalogue
        if (
            self.continues[item]
            and self.orders[item].any()
            and left > np.ravel(catalogue.options["safety_stock"][item])[-1]
        ):
            yield from surprises.ended_demand(catalogue.demand[item], left)
        if item in self.solution.linked:
            yield from surprises.of_linked_item(self.solution.linked[item], catalogue, self.purchase_orders)

    def _stock_problem(self, item: int) -> Problem:
        linked = self.solution.linked
        return linked[item].item.stock_problem() if item in linked else self.catalogue.problem(item)

    def _plan_warnings(self, item: int) -> Iterator[str]:
        catalogue, totals = self.catalogue, self.solution.totals[item].tolist()
        if short := totals[batch.SHORTAGE]:
            lead_time = catalogue.supply.terms["lead_time"].constant[catalogue.supply.first_offer[item]]
            lead_time = self.solution.linked[item].item.first_arrival if item in self.solution.linked else lead_time
            yield notes.shortage_warning(short, int(lead_time), len(catalogue.periods))
        if gap := totals[batch.GAP]:
            yield notes.unproven_warning(self.item_costs[item], self.item_costs[item] - gap)
        if outlasting := totals[batch.OUTLASTING]:
            yield notes.outlasting_warning(outlasting, int(catalogue.options["shelf_life"].constant[item]))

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
        alike = [each for each in codes if loose_code(each) == loose_code(code)]
        raise InputError(f'There is no item "{code}".' + (f' Did you mean "{alike[0]}"?' if alike else ""))

    def plan(self, index: int) -> Plan:
        """Raises `CellError` for an item that is not planned."""
        if not self.is_planned[index]:
            raise CellError(self.errors[index])
        if index in self.solution.linked:
            return self.solution.linked[index].plan
        return self.solution.plans.get(index) or price_orders(self.catalogue.problem(index), self.orders[index])

    def item(self, index: int, sheet: ItemSheet | None = None) -> ItemResult:
        """One item looked at closely. Raises `CellError` if it is not planned.

        With several offers, its `problem` holds only the demand, the stock rules and the holding cost.
        """
        plan, remarks, sheet = self.plan(index), self.remarks, sheet or ItemSheet()
        warnings, own = (
            [*self._general_warnings, *remarks.warnings.get(index, ()), *self._surprises(index)],
            sheet.current_orders,
        )
        if own is not None and index in self.solution.linked:
            warnings, own = [*warnings, _NOT_COMPARED], None
        problem, gap = self._stock_problem(index), float(self.solution.totals[index, batch.GAP])
        found = item_result(self.catalogue.codes[index], problem, plan, own, warnings, gap)
        return replace(
            found, warnings=self.headings + found.warnings, notes=[*remarks.notes, *found.notes], inputs=sheet.inputs
        )


def plan_catalogue(
    catalogue: Catalogue, remarks: Remarks, progress: Progress | None = None, *, with_savings: bool = True
) -> Result:
    """Plans every item that has an offer. One that has no plan gets an error, and never stops the rest.

    The savings in `Result.figures` take further solves, which a lone item may skip: its own sheet explains more.
    Raises `InfeasibleError` for a limit that cannot be kept and `LimitError` for too large a group, with a `fault`.
    """
    try:
        solution = solve_catalogue(catalogue, progress, with_savings=with_savings)
    except DLSError as error:
        fault = remarks.locate(NO_ITEM, error)
        located = type(error)(str(fault), argument=error.argument, period=error.period)
        vars(located).update(fault=fault, faults=(fault,))
        raise located from None
    errors = {item: list(faults) for item, faults in remarks.errors.items() if faults}
    for item, refusal in solution.errors.items():
        errors.setdefault(item, []).append(remarks.locate(item, refusal))
    return Result(catalogue, remarks, solution, errors)
