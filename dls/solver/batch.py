"""Checks and solves many items in compiled calls, on all cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from dls.model import limits
from dls.model.checks import NOISE, RELATIVE_NOISE
from dls.model.problem import DEMAND, MAX_STOCK, ORDER_COST, PRICES, RECEIPTS, SAFETY_STOCK, Floats
from dls.solver.account import GOODS, LEDGER, ORDERS, SHORTAGES, account_deliveries
from dls.solver.fitting import fit_lot_for_lot
from dls.solver.jit import entry, leaf
from dls.solver.kernel import BAD_INPUT, SOLVED, Ints, search
from dls.solver.normalise import normalise
from dls.solver.units import ALLOW_LEFTOVER, LEAD_TIME, ORDER_MULTIPLE, SETTINGS

# The columns of `Solved.totals`.
ORDERING, PURCHASE, HOLDING, ORDER_COUNT, SHORTAGE, LOT_FOR_LOT, LEFTOVER_SAVING, TOTALS = range(8)

Progress = Callable[[int, int], None]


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
    """By item. `goods` is what each order's goods cost. All is 0 for an item whose status is not SOLVED."""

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
    plain &= not 0 < settings[ORDER_MULTIPLE] < 10.0**-limits.DECIMALS
    for tier in range(len(breaks)):
        plain &= 0 <= breaks[tier] <= limits.QUANTITY and 0 <= prices[tier] <= limits.MONEY
        plain &= tier == 0 or breaks[tier] - breaks[tier - 1] > NOISE + RELATIVE_NOISE * breaks[tier]
        for t in range(len(demand)):
            rows[PRICES + tier, t] = prices[tier]
    return bool(plain)


@entry
def solve_item(rows: Floats, breaks: Floats, settings: Floats, orders: Floats, goods: Floats, totals: Floats) -> int:
    """Fill in one item's row of `Solved`, and return its status."""
    periods = rows.shape[1]
    bounds, offers, scale, step = normalise(rows, breaks, settings)
    deliveries, ledger = np.empty(periods), np.empty((LEDGER, periods))
    allow_leftover = settings[ALLOW_LEFTOVER] > 0
    status, saving, _ = search(bounds, offers, step, allow_leftover, True, limits.PIECES_HANDLED, deliveries)
    if status != SOLVED:
        return status
    costs = account_deliveries(rows, breaks, settings, scale, step, deliveries, ledger)
    totals[ORDERING], totals[PURCHASE], totals[HOLDING] = costs
    for t in range(periods):
        orders[t], goods[t] = ledger[ORDERS, t], ledger[GOODS, t]
        totals[ORDER_COUNT] += ledger[ORDERS, t] > 0
        totals[SHORTAGE] += ledger[SHORTAGES, t]
    totals[LEFTOVER_SAVING], totals[LOT_FOR_LOT] = saving, np.nan
    if fit_lot_for_lot(bounds, allow_leftover, deliveries):
        costs = account_deliveries(rows, breaks, settings, scale, step, deliveries, ledger)
        totals[LOT_FOR_LOT] = costs[0] + costs[1] + costs[2]
    return SOLVED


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


def _cores() -> int:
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
    cores = _cores()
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
