"""Solves one item."""

from dataclasses import dataclass

import numpy as np

from dls.model import limits
from dls.model.plan import Plan
from dls.model.problem import Floats, Problem
from dls.solver.account import GOODS, LEDGER, account_deliveries
from dls.solver.diagnose import refusal
from dls.solver.jit import entry
from dls.solver.kernel import SOLVED, search
from dls.solver.normalise import normalise
from dls.solver.units import ALLOW_LEFTOVER, settings_of


@entry
def _solve(
    rows: Floats, breaks: Floats, settings: Floats, budget: int, ledger: Floats
) -> tuple[int, int, tuple[float, float, float]]:
    """Fill in the cheapest plan's ledger, and return the status, the budget left and the plan's three costs."""
    bounds, offers, scale, step = normalise(rows, breaks, settings)
    deliveries = np.empty(rows.shape[1])
    status, _, budget = search(bounds, offers, step, settings[ALLOW_LEFTOVER] > 0, False, budget, deliveries)
    if status != SOLVED:
        return status, budget, (0.0, 0.0, 0.0)
    return SOLVED, budget, account_deliveries(rows, breaks, settings, scale, step, deliveries, ledger)


@dataclass
class Budget:
    """The limit on work, for several solves to share."""

    left: int = limits.PIECES_HANDLED


def solve_problem(problem: Problem, budget: Budget | None = None) -> Plan:
    budget = budget or Budget()
    ledger = np.empty((LEDGER, problem.horizon))
    status, budget.left, costs = _solve(problem.rows, problem.breaks, settings_of(problem), budget.left, ledger)
    if status != SOLVED:
        raise refusal(problem, status)
    return plan_from(problem, ledger, costs)


def plan_from(problem: Problem, ledger: Floats, costs: tuple[float, float, float]) -> Plan:
    ordering, purchase, holding = map(float, costs)
    orders, deliveries, closing_stock, shortages = map(tuple, ledger[:GOODS].tolist())
    return Plan(
        ordering + purchase + holding,
        ordering,
        purchase,
        holding,
        orders,
        deliveries,
        closing_stock,
        shortages,
        tuple(problem.demand.tolist()),
        problem.periods,
    )
