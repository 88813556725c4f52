"""Solves every item of a catalogue, each by the quickest method that suits it."""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from dls.model.catalogue import Catalogue
from dls.model.errors import DLSError, InfeasibleError
from dls.model.item import Item
from dls.model.plan import Plan
from dls.model.problem import ROW_NAMES, Floats
from dls.model.shared_limits import SharedLimit
from dls.model.supply import TERMS, Ints
from dls.solver import batch
from dls.solver.any_method import Bounded, plan_problem
from dls.solver.batch import TOTALS
from dls.solver.kernel import BAD_INPUT, SOLVED
from dls.solver.units import SETTING_NAMES
from dls.solver.watch import Progress, watched

if TYPE_CHECKING:
    from dls.solver.joint import Group, JointPlan, PricedItem

Flags = NDArray[np.bool_]


@dataclass
class Solution:
    """The plans of a catalogue, as arrays. All is 0 for an item that is not planned."""

    is_planned: Flags
    # By [offer, period of placing]: the quantity, and what its goods are worth before any order discount.
    placed: Floats
    goods: Floats
    # By item, in the columns of `batch.Solved.totals`.
    totals: Floats
    errors: dict[int, DLSError] = field(default_factory=dict)
    # The items that were solved as `dls.solve` does it, whose savings are in `totals` only if they were asked for.
    plans: dict[int, Plan] = field(default_factory=dict)
    # The items that were planned for whole purchase orders, the most by which they may miss the cheapest, and the work
    # that their search took.
    linked: dict[int, "PricedItem"] = field(default_factory=dict)
    linked_gap: float = 0.0
    linked_work: float = 0.0
    # Each shared limit as it held, after it had yielded to stock that is owned, with what is used of it by period.
    limits: list[tuple[SharedLimit, Floats]] = field(default_factory=list)
    # Whether it is proven that no plan goes over the limits by less.
    is_overrun_least: bool = True
    # What the firm orders cost against the free plan. None if that has no plan for the same items.
    firm_order_cost: float | None = 0.0
    is_free_plan_proven: bool = True


def solve_catalogue(catalogue: Catalogue, progress: Progress | None = None, *, with_savings: bool = True) -> Solution:
    """Raises only for what concerns no single item: a shared limit that cannot be kept, or a group that is too large.

    `progress` runs in the calling thread. If it raises, or Ctrl+C does, this ends within a second.
    """
    return watched(partial(_solve_all, catalogue, with_savings), progress)


def _solve_all(catalogue: Catalogue, with_savings: bool, progress: Progress) -> Solution:
    supply, count = catalogue.supply, len(catalogue.codes)
    shape = len(supply.supplier), len(catalogue.periods)
    solution = Solution(np.zeros(count, bool), np.zeros(shape), np.zeros(shape), np.zeros((count, TOTALS)))
    if count == 1 and shape[0] == 1 and not (supply.suppliers or catalogue.limits or catalogue.firm_orders):
        _solve_alone(catalogue, 0, solution, with_savings)
        return solution

    offers = np.diff(supply.first_offer)
    is_alone = offers == 1
    is_alone[is_alone] = ~catalogue.has_terms[supply.first_offer[:-1][is_alone]]
    is_alone[list(catalogue.firm_by_item)] = False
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
        progress(done, len(others))
    return solution


def _plan_together(catalogue: Catalogue, items: dict[int, Item], progress: Progress) -> "JointPlan":
    from dls.solver.joint import plan_jointly  # which most plans never need

    limits = [replace(limit, use=limit.use[list(items)]) for limit in catalogue.limits]
    suppliers, effort = catalogue.supply.suppliers, catalogue.effort
    return plan_jointly(
        [*items.values()], suppliers, limits, allow_overrun=catalogue.allow_overrun, effort=effort, progress=progress
    )


def _solve_linked(catalogue: Catalogue, indices: list[int], solution: Solution, progress: Progress) -> None:
    """The items are taken in the order of their codes, so that a search that stops early ends alike for any order."""
    items = {item: catalogue.item(item) for item in sorted(indices, key=catalogue.codes.__getitem__)}
    searches = 2 if catalogue.firm_orders else 1
    found = _plan_together(catalogue, items, lambda done, count: progress(done, searches * count))
    solution.linked_gap, solution.linked_work, solution.is_overrun_least = found.gap, found.work, found.is_overrun_least
    in_force = (
        replace(given, capacity=own.capacity) for given, own in zip(catalogue.limits, found.limits, strict=True)
    )
    solution.limits = list(zip(in_force, found.priced.used, strict=True))
    for place, item in sorted(enumerate(items), key=lambda pair: pair[1]):
        if (own := found.priced.items[place]) is None:
            solution.errors[item] = found.errors[place]
            continue
        solution.linked[item], solution.is_planned[item] = own, True
        solution.placed[own.item.places], solution.goods[own.item.places] = own.placed, own.goods
        totals, unused = solution.totals[item], np.empty(own.item.horizon)
        batch.fill_row(own.item.stock_problem(), Bounded(own.plan, own.plan.total_cost), unused, unused, totals)
        totals[[batch.ORDER_COUNT, batch.LOT_FOR_LOT, batch.LEFTOVER_SAVING]] = (
            np.count_nonzero(own.placed),
            np.nan,
            np.nan,
        )
    if catalogue.firm_orders:
        _compare_with_free_plan(
            catalogue, solution, list(items), found, lambda done, count: progress(count + done, 2 * count)
        )


def _compare_with_free_plan(
    catalogue: Catalogue, solution: Solution, indices: list[int], found: "JointPlan", progress: Progress
) -> None:
    """Plans again without the firm orders, and fills in what they cost. Costs compare after the credit for stock.

    Only the groups that have firm orders are planned again, unless those would then break a shared limit.
    """

    def freed(groups: list["Group"]) -> dict[int, Item]:
        return {
            indices[n]: replace(found.items[n], firm=None) for n in sorted(n for group in groups for n in group.items)
        }

    groups = [group for group in found.groups if any(found.items[n].firm is not None for n in group.items)]
    if not groups:
        return
    try:
        free = None
        if len(groups) < len(found.groups):
            free = _plan_together(replace(catalogue, limits=[]), own := freed(groups), progress)
            if not _keeps_limits(solution, dict(zip(own, free.priced.items, strict=True))):
                free, groups = None, found.groups
        free = free or _plan_together(catalogue, freed(groups), progress)
    except InfeasibleError:
        free = None
    if free is None or free.errors:
        solution.firm_order_cost = None
        return
    cost = math.fsum(group.cost for group in groups)
    extra = cost - math.fsum(group.cost for group in free.groups)
    # A free search that stopped early may end above the firm plan, but not by more than its gap.
    solution.firm_order_cost = 0.0 if -free.gap - 1e-9 * abs(cost) <= extra <= 1e-9 * abs(cost) else extra
    solution.is_free_plan_proven = not free.gap


def _keeps_limits(solution: Solution, changed: dict[int, "PricedItem | None"]) -> bool:
    """Whether the shared limits hold if these items get other plans."""
    if not solution.limits:
        return True
    paid, on_hand = np.zeros((2, len(solution.is_planned), solution.placed.shape[1]))
    for item, own in (solution.linked | changed).items():
        if own:
            paid[item], on_hand[item] = own.paid.sum(axis=0), own.on_hand
    return not any(limit.excess(limit.used(paid, on_hand)).any() for limit, _ in solution.limits)


def _varies(catalogue: Catalogue) -> Flags:
    """By item, whether a cost, price or rule changes from period to period."""
    supply = catalogue.supply
    varies = np.zeros(len(catalogue.codes), bool)
    for values in catalogue.options.values():
        varies[list(values.by_period)] = True
    for offers in (supply.prices_by_period, *(values.by_period for values in supply.terms.values())):
        varies[np.searchsorted(supply.first_offer, list(offers), side="right") - 1] = True
    return varies


def _solve_plain(catalogue: Catalogue, items: Ints, solution: Solution, progress: Progress) -> dict[int, int]:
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
