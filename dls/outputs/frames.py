"""Solves a catalogue, and gives the results as tables."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from dls.inputs.assemble import Catalogue
from dls.inputs.item_list import loose_code
from dls.item_result import shortage_warning
from dls.model.errors import CellError, DLSError, Fault, InputError
from dls.model.plan import Plan
from dls.model.problem import ROW_NAMES, Floats
from dls.solver import batch
from dls.solver.audit import price_orders
from dls.solver.kernel import BAD_INPUT, SOLVED
from dls.solver.solve import refusal
from dls.solver.units import SETTING_NAMES, settings_of


def solve_catalogue(catalogue: Catalogue, progress: batch.Progress | None = None) -> batch.Solved:
    """Items that cannot be solved get a fault in the register."""
    options, prices, findings = catalogue.options, catalogue.prices, catalogue.register.findings
    count = len(catalogue.register.codes)
    constants = np.column_stack([np.zeros(count), *(options[name] for name in ROW_NAMES[1:])])
    constants[[index for index, found in findings.items() if found.faults]] = np.nan  # which the kernel passes over
    settings = np.column_stack([options[name] for name in SETTING_NAMES])
    plain = batch.Batch(catalogue.demand.quantities, constants, settings, prices.tiers, prices.breaks, prices.prices)
    solved = batch.solve_batch(plain, progress)

    others = [index for index in np.flatnonzero(solved.status != SOLVED).tolist() if not catalogue.faults(index)]
    for done, index in enumerate(others, 1):
        try:
            problem = catalogue.item(index).problem
            if solved.status[index] == BAD_INPUT:  # it varies by period, or needed tidying
                outputs = solved.orders[index], solved.goods[index], solved.totals[index]
                solved.status[index] = batch.solve_item(problem.rows, problem.breaks, settings_of(problem), *outputs)
            if solved.status[index] != SOLVED:
                raise refusal(problem, int(solved.status[index]))
        except DLSError as error:
            findings[index].faults += error.faults if isinstance(error, CellError) else [catalogue.locate(index, error)]
        if progress:
            progress(done, len(others))
    return solved


class CataloguePlan:
    """The plans of many items. An item with an error is in `summary` and `exceptions`, and in no total."""

    def __init__(self, catalogue: Catalogue, solved: batch.Solved) -> None:
        self._catalogue, self._solved = catalogue, solved
        self._codes = catalogue.register.codes
        self._is_planned = solved.status == SOLVED
        self._periods = pd.Index(catalogue.demand.periods, name="period", dtype=object, tupleize_cols=False)
        self._costs: Floats = (
            solved.totals[:, batch.ORDERING] + solved.totals[:, batch.PURCHASE] + solved.totals[:, batch.HOLDING]
        )
        self.total_cost: float = math.fsum(self._costs.tolist())

    def __repr__(self) -> str:
        return f"<plans for {self._is_planned.sum():,} of {len(self._codes):,} items, costing {self.total_cost:,.2f}>"

    def plan(self, item: str) -> Plan:
        """One item's plan. Raises `InputError` if the item is unknown or has an error."""
        index = index_of(self._catalogue, str(item))
        return price_orders(self._catalogue.item(index).problem, self._solved.orders[index])

    @cached_property
    def _index(self) -> pd.Index:
        return pd.Index(self._codes, name="item")

    def _findings(self) -> Iterator[tuple[int, str, Fault]]:
        """Each error and warning with its item, or -1 for one of no single item."""
        register = self._catalogue.register
        for index, found in sorted(register.findings.items()):
            yield from ((index, "error", fault) for fault in found.faults)
        yield from ((-1, "warning", Fault("", warning)) for warning in register.general.warnings)
        shortages = self._solved.totals[:, batch.SHORTAGE]
        for index in sorted({*register.findings, *np.flatnonzero(shortages).tolist()}):
            if self._is_planned[index]:
                warnings = list(register.findings[index].warnings) if index in register.findings else []
                if shortages[index]:
                    warnings.append(
                        shortage_warning(shortages[index], int(self._catalogue.options["lead_time"][index]))
                    )
                yield from ((index, "warning", Fault("", warning)) for warning in warnings)

    @cached_property
    def exceptions(self) -> pd.DataFrame:
        """Columns `item`, `kind` (error or warning) and `message`, which starts with the cell. Errors come first."""
        rows = [(self._codes[index] if index >= 0 else "", kind, str(fault)) for index, kind, fault in self._findings()]
        return pd.DataFrame(rows, columns=["item", "kind", "message"])

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each item: its costs, how many orders it has, two savings, and its status."""
        totals, costs = self._solved.totals, self._costs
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
        frame = pd.DataFrame(
            {name: np.where(self._is_planned, values, np.nan) for name, values in figures.items()}, self._index
        )
        is_warned = self._index.isin(self.exceptions["item"])
        return frame.assign(status=np.where(self._is_planned, np.where(is_warned, "warning", "ok"), "error"))

    @cached_property
    def orders(self) -> pd.DataFrame:
        """The quantity to order, with a row for each item that was planned and a column for each period."""
        return pd.DataFrame(self._solved.orders[self._is_planned], self._index[self._is_planned], self._periods)

    @cached_property
    def _placed(self) -> tuple[np.ndarray, np.ndarray, Floats]:
        """Each order's period, item and order cost, the next ones first."""
        periods, items = np.nonzero(self._solved.orders.T)
        fees = self._catalogue.options["order_cost"][items]
        if "order_cost" in self._catalogue.by_period and len(items):
            by_period = np.resize(self._catalogue.by_period["order_cost"], len(self._periods))
            fees = np.where(np.isnan(fees), by_period[periods], fees)
        return periods, items, fees

    @cached_property
    def purchase_orders(self) -> pd.DataFrame:
        """A row for each order, the next ones first."""
        periods, items, fees = self._placed
        sizes, goods = self._solved.orders[items, periods], self._solved.goods[items, periods]
        arrivals = periods + self._catalogue.options["lead_time"][items].astype(int)
        return pd.DataFrame(
            {
                "order_period": self._periods[periods],
                "arrival_period": self._periods[arrivals],
                "item": self._index[items],
                "quantity": sizes,
                "unit_price": (goods / sizes).round(10),
                "purchase_cost": goods.round(8),
                "ordering_cost": fees,
            }
        )

    @cached_property
    def spend(self) -> pd.DataFrame:
        """What the orders placed in each period cost."""
        periods, _, fees = self._placed
        purchase, ordering = self._solved.goods.sum(axis=0), np.bincount(periods, fees, len(self._periods))
        counts = np.bincount(periods, minlength=len(self._periods))
        figures = {"orders": counts, "purchase_cost": purchase, "ordering_cost": ordering, "spend": purchase + ordering}
        return pd.DataFrame(figures, self._periods)


def index_of(catalogue: Catalogue, code: str) -> int:
    try:
        return catalogue.register.codes.index(code.strip())
    except ValueError:
        alike = [each for each in catalogue.register.codes if loose_code(each) == loose_code(code)]
        raise InputError(f'There is no item "{code}".' + (f' Did you mean "{alike[0]}"?' if alike else "")) from None
