"""Solves every item of a catalogue, each by the quickest method that suits it."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from dls.model.catalogue import Catalogue
from dls.model.errors import DLSError
from dls.model.plan import Plan
from dls.model.problem import ROW_NAMES, Floats
from dls.model.supply import TERMS, Ints
from dls.solver import batch
from dls.solver.any_method import Bounded, plan_problem
from dls.solver.batch import TOTALS, Progress
from dls.solver.kernel import BAD_INPUT, SOLVED
from dls.solver.sourcing import Sourced, sourced, stock_problem
from dls.solver.units import SETTING_NAMES

Flags = NDArray[np.bool_]


@dataclass
class Solution:
    """All is 0 for an item that is not planned."""

    is_planned: Flags
    # By [offer, period of placing]: the quantity, and what its goods cost.
    placed: Floats
    goods: Floats
    # By item, in the columns of `batch.Solved.totals`.
    totals: Floats
    errors: dict[int, DLSError] = field(default_factory=dict)
    # The items that were solved as `dls.solve` does it, whose savings are in `totals` only if they were asked for.
    plans: dict[int, Plan] = field(default_factory=dict)
    # The items that were planned for whole purchase orders, and the most by which they may miss the cheapest.
    linked: dict[int, Sourced] = field(default_factory=dict)
    linked_gap: float = 0.0


def has_terms(catalogue: Catalogue) -> Flags:
    """By offer, whether what is ordered under it can change what another order may be, or costs."""
    supply = catalogue.supply
    has_budget = catalogue.budget is not None and bool(np.isfinite(catalogue.budget).any())
    return np.array([*(supplier.has_terms for supplier in supply.suppliers), False])[supply.supplier] | has_budget


def solve_catalogue(catalogue: Catalogue, progress: Progress | None = None, *, with_savings: bool = True) -> Solution:
    """Raises only for what concerns no single item: a budget that cannot be kept, or a group past the limit."""
    supply, count = catalogue.supply, len(catalogue.codes)
    shape = len(supply.supplier), len(catalogue.periods)
    solution = Solution(np.zeros(count, bool), np.zeros(shape), np.zeros(shape), np.zeros((count, TOTALS)))
    if count == 1 and shape[0] == 1 and not supply.suppliers and catalogue.budget is None:
        _solve_alone(catalogue, 0, solution, with_savings)
        return solution

    offers = np.diff(supply.first_offer)
    is_alone = offers == 1
    is_alone[is_alone] = ~has_terms(catalogue)[supply.first_offer[:-1][is_alone]]
    if linked := np.flatnonzero((offers > 0) & ~is_alone).tolist():
        _solve_linked(catalogue, linked, solution, progress)
    if count == 1:
        if is_alone[0]:
            _solve_alone(catalogue, 0, solution, with_savings)
        return solution
    statuses = _solve_plain(catalogue, np.flatnonzero(is_alone & ~_varies(catalogue)), solution, progress)
    others = np.flatnonzero(is_alone & ~solution.is_planned).tolist()
    for done, item in enumerate(others, 1):
        _solve_other(catalogue, item, statuses.get(item, BAD_INPUT), solution)
        if progress:
            progress(done, len(others))
    return solution


def _solve_linked(catalogue: Catalogue, items: list[int], solution: Solution, progress: Progress | None) -> None:
    from dls.solver.joint import plan_jointly  # which most plans never need

    supply = catalogue.supply
    given = [[(int(supply.supplier[o]), catalogue.problem(item, o)) for o in supply.offers(item)] for item in items]
    found = plan_jointly(given, supply.suppliers, catalogue.budget, effort=catalogue.effort, progress=progress)
    solution.linked_gap = found.gap
    for place, item in enumerate(items):
        plan, goods = found.priced.plans[place], found.priced.goods[place]
        if plan is None or goods is None:
            solution.errors[item] = found.errors[place]
            continue
        offers = [problem for _, problem in given[place]]
        own = solution.linked[item] = sourced(offers, found.orders[place], plan, goods)
        solution.placed[supply.offers(item)], solution.goods[supply.offers(item)] = own.placed, own.goods
        totals, unused = solution.totals[item], np.empty(len(plan.orders))
        batch.fill_row(stock_problem(offers), Bounded(plan, plan.total_cost), unused, unused, totals)
        totals[[batch.ORDER_COUNT, batch.LOT_FOR_LOT, batch.LEFTOVER_SAVING]] = (
            np.count_nonzero(own.placed),
            np.nan,
            np.nan,
        )
        solution.is_planned[item] = True


def _varies(catalogue: Catalogue) -> Flags:
    """By item, whether a cost, price or rule changes from period to period."""
    supply = catalogue.supply
    varies = np.zeros(len(catalogue.codes), bool)
    for values in catalogue.options.values():
        varies[list(values.by_period)] = True
    for offers in (supply.prices_by_period, *(values.by_period for values in supply.terms.values())):
        varies[np.searchsorted(supply.first_offer, list(offers), side="right") - 1] = True
    return varies


def _solve_plain(catalogue: Catalogue, items: Ints, solution: Solution, progress: Progress | None) -> dict[int, int]:
    """Solves items of one offer in a batch, and gives the kernel's status for those that it could not solve."""
    if not len(items):
        return {}
    supply, is_all = catalogue.supply, len(items) == len(catalogue.codes)
    offers = supply.first_offer[items]

    def column(name: str) -> Floats:
        return supply.terms[name].constant[offers] if name in TERMS else catalogue.options[name].constant[items]

    constants = np.column_stack([np.zeros(len(items)), *map(column, ROW_NAMES[1:])])
    settings = np.column_stack([column(name) for name in SETTING_NAMES])
    if is_all:
        plain = batch.Batch(catalogue.demand, constants, settings, supply.first_tier, supply.breaks, supply.prices)
    else:
        counts = np.diff(supply.first_tier)[offers]
        first = np.append(0, np.cumsum(counts))
        tiers = np.arange(first[-1]) + np.repeat(supply.first_tier[offers] - first[:-1], counts)
        plain = batch.Batch(
            catalogue.demand[items], constants, settings, first, supply.breaks[tiers], supply.prices[tiers]
        )
    solved = batch.solve_batch(plain, progress)
    if is_all:
        solution.placed, solution.goods, solution.totals = solved.orders, solved.goods, solved.totals
    else:
        solution.placed[offers], solution.goods[offers] = solved.orders, solved.goods
        solution.totals[items] = solved.totals
    solution.is_planned[items] = is_solved = solved.status == SOLVED
    return dict(zip(items[~is_solved].tolist(), solved.status[~is_solved].tolist(), strict=True))


def _solve_other(catalogue: Catalogue, item: int, status: int, solution: Solution) -> None:
    """An item that the batch did not take, or gave up on with this status."""
    offer = catalogue.supply.first_offer[item]
    try:
        problem = catalogue.problem(item)
        outputs = solution.placed[offer], solution.goods[offer], solution.totals[item]
        batch.solve_other(problem.changed() if status == BAD_INPUT else problem, *outputs)
    except DLSError as error:
        solution.errors[item] = error
    else:
        solution.is_planned[item] = True


def _solve_alone(catalogue: Catalogue, item: int, solution: Solution, with_savings: bool) -> None:
    problem, offer = catalogue.problem(item), catalogue.supply.first_offer[item]
    try:
        found = plan_problem(problem)
    except DLSError as error:
        solution.errors[item] = error
        return
    solution.is_planned[item], solution.plans[item] = True, found.plan
    batch.fill_row(problem, found, solution.placed[offer], solution.goods[offer], solution.totals[item])
    if with_savings:
        totals, unused = np.zeros(TOTALS), np.zeros((2, problem.horizon))
        batch.solve_other(problem, unused[0], unused[1], totals)
        savings = [batch.LOT_FOR_LOT, batch.LEFTOVER_SAVING]
        solution.totals[item, savings] = totals[savings]
