"""Solves one item exactly, by the kernel or the dense table, whichever the problem suits."""

from dataclasses import dataclass, replace

import numpy as np

from dls.model import limits
from dls.model.item import Item
from dls.model.plan import Plan
from dls.model.problem import Floats, Problem
from dls.solver.account import LEDGER, ORDERS, account_deliveries, plan_from
from dls.solver.audit import price_orders
from dls.solver.diagnose import refusal
from dls.solver.ending import credit
from dls.solver.jit import entry
from dls.solver.kernel import QUICK, SOLVED, TOO_MUCH_WORK, search
from dls.solver.normalise import normalise
from dls.solver.rounding import dust_floor, taken
from dls.solver.stages import stages_of
from dls.solver.table import table_deliveries, table_size
from dls.solver.units import ALLOW_LEFTOVER, settings_of
from dls.solver.watch import watched

# The table handles about this many cells in the time that the kernel takes for a piece.
_CELLS_A_PIECE = 4


@entry
def _solve(
    given: Floats, breaks: Floats, settings: Floats, budget: int, ledger: Floats
) -> tuple[int, int, tuple[float, float, float], float, float]:
    """Fill in the cheapest plan's ledger. Returns the status, the budget left, its costs, credit and `dust_floor`."""
    rows = taken(given, settings)
    bounds, offers, scale, step, ending = normalise(rows, breaks, settings)
    deliveries = np.empty(rows.shape[1])
    status, _, budget = search(bounds, offers, step, settings[ALLOW_LEFTOVER] > 0, False, budget, deliveries, ending)
    if status != SOLVED:
        return status, budget, (0.0, 0.0, 0.0), 0.0, 0.0
    costs = account_deliveries(rows, breaks, settings, scale, step, deliveries, ledger)
    return SOLVED, budget, costs, credit(ending, deliveries.sum()), dust_floor(rows, settings, scale, ledger[ORDERS])


@dataclass
class Budget:
    """The limit on work in pieces of the kernel, for several solves to share."""

    left: int = limits.PIECES_HANDLED


# A status, and with SOLVED the plan and its `dust_floor`.
_Found = tuple[int, Plan | None, float]


def _by_kernel(problem: Problem, budget: Budget, most: int) -> _Found:
    ledger, allowed = np.empty((LEDGER, problem.horizon)), int(min(budget.left, most))
    status, left, costs, earned, floor = _solve(problem.rows, problem.breaks, settings_of(problem), allowed, ledger)
    budget.left -= allowed - left
    return status, plan_from(problem, ledger, costs, earned) if status == SOLVED else None, floor


def _by_either(problem: Problem, budget: Budget) -> _Found:
    """The table's work is known beforehand and the kernel's is not, so the kernel gets a share of it to try."""
    if not np.isfinite(problem.max_order).any():  # only a maximum order makes the pieces multiply
        return _by_kernel(problem, budget, budget.left)
    stages = stages_of(Item([problem]))
    size = table_size(stages)
    if not size.fits or (work := int(size.handled / _CELLS_A_PIECE)) > budget.left:
        return _by_kernel(problem, budget, budget.left)
    if work // 4 > QUICK and (found := _by_kernel(problem, budget, work // 4))[0] != TOO_MUCH_WORK:
        return found
    budget.left -= work
    status, _, deliveries = table_deliveries(stages, problem.allow_leftover)
    if status != SOLVED:
        return status, None, 0.0
    orders = stages.orders(deliveries)[0]
    floor = dust_floor(problem.rows, settings_of(problem), stages.scale, orders)
    return status, price_orders(problem, orders), floor


def cheapest(problem: Problem, budget: Budget) -> tuple[int, Plan | None]:
    """A status of the kernel, and with SOLVED the plan."""
    status, plan, floor = _by_kernel(problem, budget, QUICK)
    if status == TOO_MUCH_WORK and budget.left > 0:
        status, plan, floor = watched(lambda _: _by_either(problem, budget))
    if floor > problem.min_order:
        plan = cheapest(replace(problem, min_order=floor), budget)[1] or plan
    return status, plan


def solve_problem(problem: Problem, budget: Budget | None = None) -> Plan:
    """The proven cheapest plan, or else `InfeasibleError` or `LimitError`."""
    status, plan = cheapest(problem, budget or Budget())
    if plan is None:
        raise refusal(problem, status)
    return plan
