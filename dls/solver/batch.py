"""Checks and solves many items in compiled calls, on all cores."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from dls.model import limits
from dls.model.checks import NOISE, RELATIVE_NOISE
from dls.model.problem import DEMAND, MAX_STOCK, ORDER_COST, PRICES, RECEIPTS, SAFETY_STOCK, Floats, Problem
from dls.solver.account import CLOSING_STOCK, DELIVERIES, GOODS, LEDGER, ORDERS, SHORTAGES, account_deliveries
from dls.solver.any_method import Bounded, plan_problem
from dls.solver.audit import price_orders
from dls.solver.ending import credit
from dls.solver.fitting import Fitter, fit_lot_for_lot
from dls.solver.jit import entry, is_compiled, leaf
from dls.solver.kernel import BAD_INPUT, DUSTY, QUICK, SOLVED, Ints, search
from dls.solver.normalise import normalise, outlasting
from dls.solver.rounding import dust_floor, taken
from dls.solver.solve import Budget, cheapest
from dls.solver.units import (
    ALLOW_LEFTOVER,
    DEMAND_CONTINUES,
    LEAD_TIME,
    ORDER_MULTIPLE,
    SETTINGS,
    SHELF_LIFE,
    settings_of,
)
from dls.solver.watch import Progress

# The columns of `Solved.totals`.
(
    ORDERING,
    PURCHASE,
    HOLDING,
    ORDER_COUNT,
    SHORTAGE,
    LOT_FOR_LOT,  # what lot-for-lot costs, moved by the difference in the credit for stock; NaN if it is not known
    LEFTOVER_SAVING,
    GAP,  # the total cost less the lower bound: 0 for a plan that is proven cheapest
    END_STOCK,  # the last closing stock
    CREDIT,  # what that is worth, if demand continues
    ROUNDED,  # the most by which a period's demand was moved, being a rounded forecast
    OUTLASTING,  # the most stock that is held past its shelf life, because it is already owned
    TOTALS,
) = range(13)

# The limit on work for each figure that is only compared with the plan.
_ASIDE = limits.PIECES_HANDLED // 4


@dataclass(frozen=True)
class Batch:
    """Items over one horizon whose costs, prices and rules do not vary by period.

    `constants[item]` has an entry for each row of `Problem.rows` before PRICES (that of demand is unused), and
    `settings[item]` is as `units.settings_of` gives it. An item's tiers are `tiers[item]` to `tiers[item + 1]`.
    """

    demand: Floats
    constants: Floats
    settings: Floats
    tiers: Ints
    breaks: Floats
    prices: Floats


@dataclass(frozen=True)
class Solved:
    """By item. `goods` is what each order's goods cost.

    All is 0 for an item whose status is not SOLVED. Give such an item to `solve_other`.
    """

    status: Ints
    orders: Floats
    goods: Floats
    totals: Floats


@leaf
def _fill(demand: Floats, constants: Floats, settings: Floats, breaks: Floats, prices: Floats, rows: Floats) -> bool:
    """Fill in one item's rows. False if `make_problem` has to look at it: to refuse it, or to tidy it first."""
    plain = 0 < len(breaks) <= limits.TIERS and constants[SAFETY_STOCK] <= constants[MAX_STOCK]
    for t in range(len(demand)):
        rows[DEMAND, t] = demand[t]
        plain &= 0 <= demand[t] <= limits.QUANTITY
    for row in range(ORDER_COST, PRICES):
        largest = limits.MONEY if row < RECEIPTS else limits.QUANTITY
        plain &= 0 <= constants[row] <= largest or (row > SAFETY_STOCK and constants[row] == np.inf)
        for t in range(len(demand)):
            rows[row, t] = constants[row]
    for setting in range(SETTINGS):
        plain &= 0 <= settings[setting] <= limits.QUANTITY
    plain &= settings[LEAD_TIME] == np.floor(settings[LEAD_TIME])
    plain &= settings[SHELF_LIFE] == np.floor(settings[SHELF_LIFE])
    plain &= not 0 < settings[ORDER_MULTIPLE] < 10.0**-limits.DECIMALS
    for tier in range(len(breaks)):
        plain &= 0 <= breaks[tier] <= limits.QUANTITY and 0 <= prices[tier] <= limits.MONEY
        plain &= tier == 0 or breaks[tier] - breaks[tier - 1] > NOISE + RELATIVE_NOISE * breaks[tier]
        for t in range(len(demand)):
            rows[PRICES + tier, t] = prices[tier]
    return bool(plain)


@leaf
def _fill_stock_totals(given: Floats, rows: Floats, settings: Floats, ledger: Floats, totals: Floats) -> None:
    """The totals that follow from the ledger's quantities. This overwrites its GOODS."""
    for t in range(rows.shape[1]):
        totals[ORDER_COUNT] += ledger[ORDERS, t] > 0
        totals[SHORTAGE] += ledger[SHORTAGES, t]
        totals[ROUNDED] = max(totals[ROUNDED], abs(rows[DEMAND, t] - given[DEMAND, t]))
    totals[END_STOCK] = ledger[CLOSING_STOCK, -1]
    totals[OUTLASTING] = outlasting(rows, settings, ledger[DELIVERIES], ledger[GOODS])


@entry
def solve_item(given: Floats, breaks: Floats, settings: Floats, orders: Floats, goods: Floats, totals: Floats) -> int:
    """Fill in one item's row of `Solved`, if the kernel solves it quickly, and return its status."""
    rows, periods = taken(given, settings), given.shape[1]
    bounds, offers, scale, step, ending = normalise(rows, breaks, settings)
    deliveries, ledger = np.empty(periods), np.empty((LEDGER, periods))
    is_free = settings[ALLOW_LEFTOVER] > 0 or settings[DEMAND_CONTINUES] > 0
    status, saving, _ = search(bounds, offers, step, settings[ALLOW_LEFTOVER] > 0, True, QUICK, deliveries, ending)
    if status != SOLVED:
        return status
    costs = account_deliveries(rows, breaks, settings, scale, step, deliveries, ledger)
    if dust_floor(rows, settings, scale, ledger[ORDERS]):
        return DUSTY
    totals[ORDERING], totals[PURCHASE], totals[HOLDING] = costs
    for t in range(periods):
        orders[t], goods[t] = ledger[ORDERS, t], ledger[GOODS, t]
    _fill_stock_totals(given, rows, settings, ledger, totals)
    totals[CREDIT], totals[LEFTOVER_SAVING], totals[LOT_FOR_LOT] = credit(ending, deliveries.sum()), saving, np.nan
    if fit_lot_for_lot(bounds, is_free, deliveries):
        costs = account_deliveries(rows, breaks, settings, scale, step, deliveries, ledger)
        totals[LOT_FOR_LOT] = costs[0] + costs[1] + costs[2] + (totals[CREDIT] - credit(ending, deliveries.sum()))
    return SOLVED


def fill_row(problem: Problem, found: Bounded, orders: Floats, goods: Floats, totals: Floats) -> None:
    """Fill in one item's row of `Solved` from its plan, but for LOT_FOR_LOT and LEFTOVER_SAVING."""
    plan = found.plan
    orders[:] = plan.orders
    goods[:] = [problem.goods_cost(t, size) if size else 0.0 for t, size in enumerate(plan.orders)]
    totals[[ORDERING, PURCHASE, HOLDING]] = plan.ordering_cost, plan.purchase_cost, plan.holding_cost
    totals[GAP], totals[CREDIT] = plan.total_cost - found.lower_bound, plan.stock_credit
    ledger = np.zeros((LEDGER, problem.horizon))
    ledger[[ORDERS, DELIVERIES, CLOSING_STOCK, SHORTAGES]] = orders, plan.deliveries, plan.closing_stock, plan.shortages
    _fill_stock_totals(
        problem.rows, problem.with_rows(DEMAND, np.array(plan.demand)).rows, settings_of(problem), ledger, totals
    )


def solve_other(problem: Problem, orders: Floats, goods: Floats, totals: Floats) -> None:
    """Fill in one item's row of `Solved` by any method. Raises as `plan_problem` does."""
    if solve_item(problem.rows, problem.breaks, settings_of(problem), orders, goods, totals) == SOLVED:
        return
    found = plan_problem(problem)
    plan = found.plan
    fill_row(problem, found, orders, goods, totals)
    plain = Fitter(problem, plan, _ASIDE).fitted_orders(lambda period, have: 0.0)
    totals[LOT_FOR_LOT] = np.nan if plain is None else price_orders(problem, plain).net_cost + plan.stock_credit
    if found.is_proven and not problem.allow_leftover and not problem.demand_continues:
        if more := cheapest(replace(problem, allow_leftover=True), Budget(_ASIDE))[1]:
            totals[LEFTOVER_SAVING] = max(round(plan.total_cost - more.total_cost, 9), 0.0)


@entry
def _solve_range(
    first: int,
    stop: int,
    demand: Floats,
    constants: Floats,
    settings: Floats,
    tiers: Ints,
    breaks: Floats,
    prices: Floats,
    status: Ints,
    orders: Floats,
    goods: Floats,
    totals: Floats,
    halt: Ints,
) -> None:
    for item in range(first, stop):
        if halt[0]:
            return
        low, high = tiers[item], tiers[item + 1]
        rows = np.empty((PRICES + high - low, demand.shape[1]))
        status[item] = BAD_INPUT
        if _fill(demand[item], constants[item], settings[item], breaks[low:high], prices[low:high], rows):
            status[item] = solve_item(rows, breaks[low:high], settings[item], orders[item], goods[item], totals[item])


def usable_cores() -> int:
    """The cores that this process may use, or fewer if NUMBA_NUM_THREADS says so."""
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    asked = os.environ.get("NUMBA_NUM_THREADS", "")
    return max(1, min(int(asked), available)) if asked.isdecimal() else available


def solve_batch(batch: Batch, progress: Progress | None = None) -> Solved:
    """`progress(done, count)` runs in the calling thread. If it raises, or Ctrl+C does, the workers stop."""
    count, periods = batch.demand.shape
    solved = Solved(
        np.empty(count, np.int64), np.zeros((count, periods)), np.zeros((count, periods)), np.zeros((count, TOTALS))
    )
    # One array type each, so that the kernel is compiled once: pandas hands out read-only and transposed ones.
    arrays = [np.require(array, requirements=["C", "W"]) for array in (*vars(batch).values(), *vars(solved).values())]
    halt = np.zeros(1, np.int64)
    cores = usable_cores() if is_compiled(_solve_range, 3e-4 * count * periods) else 1
    size = max(1, min(50_000 // periods, count // (8 * cores)))

    def work(first: int) -> int:
        stop = min(first + size, count)
        _solve_range(first, stop, *arrays, halt)  # type: ignore[call-arg]
        return stop

    work(count)  # loads or compiles the kernel here, where Ctrl+C reaches it
    with ThreadPoolExecutor(cores) as workers:
        try:
            for done in (workers.map if cores > 1 else map)(work, range(0, count, size)):
                if progress:
                    progress(done, count)
        finally:
            halt[0] = 1
    return solved
