"""Splits items into groups that share nothing, has those planned, and puts the plans together."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dls.model import limits as product_limits
from dls.model.errors import DLSError, LimitError
from dls.model.item import Item
from dls.model.problem import Floats
from dls.model.shared_limits import SharedLimit
from dls.model.supply import NO_SUPPLIER, Supplier
from dls.solver.joint import refusals
from dls.solver.joint.alone import Alone, plan_from_first_start, plan_plain_ones
from dls.solver.joint.audit import Priced, audited
from dls.solver.joint.building import build, limit_rows, yielding
from dls.solver.joint.group import Found, Job
from dls.solver.joint.jobs import Runner
from dls.solver.joint.leaving_out import items_that_fit
from dls.solver.joint.model import Candidate
from dls.solver.joint.overrun import least_overrun
from dls.solver.joint.pricing import CHARGED, STEPS, THRESHOLD
from dls.solver.joint.tuning import SEARCH
from dls.solver.joint.work import Work
from dls.solver.table import CELLS_HANDLED
from dls.solver.watch import Progress

Planned = list[tuple[Job, Found]]


@dataclass(frozen=True)
class Group:
    """Items that were planned together. Net of any credit, they `cost` at most `gap` more than the cheapest plan."""

    items: tuple[int, ...]
    cost: float
    gap: float


@dataclass(frozen=True)
class JointPlan:
    """The plans of linked items. Those with an error have no orders, and are in no total."""

    # As they were planned, which may be from a late start.
    items: list[Item]
    # By item, and then by [offer, period of placing].
    orders: list[Floats]
    errors: dict[int, DLSError]
    groups: list[Group]
    priced: Priced
    # The limits after they have yielded to stock that is owned, and whether no plan goes over them by less.
    limits: list[SharedLimit]
    is_overrun_least: bool = True
    # The work that the search took.
    work: float = 0.0

    @property
    def gap(self) -> float:
        return math.fsum(group.gap for group in self.groups)

    @property
    def lower_bound(self) -> float:
        return self.priced.total_cost - self.gap


def linked_groups(suppliers_by_item: dict[int, list[int]]) -> list[list[int]]:
    """The items, in groups such that no two groups share a supplier."""
    leaders: dict[int, int] = {}

    def leader(supplier: int) -> int:
        while (above := leaders.setdefault(supplier, supplier)) != supplier:
            leaders[supplier] = supplier = leaders[above]
        return supplier

    for suppliers in suppliers_by_item.values():
        for supplier in suppliers[1:]:
            leaders[leader(supplier)] = leader(suppliers[0])
    groups: dict[int, list[int]] = {}
    for item, suppliers in suppliers_by_item.items():
        groups.setdefault(leader(suppliers[0]) if suppliers else -1 - item, []).append(item)
    return list(groups.values())


class _Planner:
    """A supplier's terms link its offers. If it has just one, and no firm order, they are folded into its tiers."""

    def __init__(self, items: Sequence[Item], suppliers: Sequence[Supplier], runner: Runner) -> None:
        self.items, self.runner, self.work = items, runner, Work(tick=runner.show)
        counts = Counter(supplier for item in items for supplier in [*item.suppliers] * (1 if item.firm is None else 2))
        with_terms = {n: suppliers[n] for n in counts if n != NO_SUPPLIER and suppliers[n].has_terms}
        self.linked = {n: supplier for n, supplier in with_terms.items() if counts[n] > 1}
        self.folded = {n: supplier for n, supplier in with_terms.items() if counts[n] == 1}
        self.cells = max(CELLS_HANDLED / len(items), SEARCH.quick_cells)
        self.errors: dict[int, DLSError] = {}
        # The items that are still in the plan, and the steps of some, in plans that together reach all minimum values.
        self.alone: dict[int, Alone] = {}
        self.known: dict[int, Floats] = {}
        self.is_overrun_least = True

    def groups(self, items: Sequence[int]) -> list[list[int]]:
        return linked_groups({item: [s for s in self.items[item].suppliers if s in self.linked] for item in items})

    def check_size(self, group: Sequence[int]) -> None:
        offers, periods = sum(len(self.items[item].offers) for item in group), self.items[0].horizon
        if offers * periods > product_limits.GROUP_ORDERS:
            raise LimitError(
                f"{len(group):,} items share a limit or suppliers' terms. Their {offers:,} offers times {periods:,}"
                f" periods are past the limit of {product_limits.GROUP_ORDERS:,} for one group. Plan fewer periods,"
                " or split the catalogue."
            )

    def plan_each_alone(self) -> None:
        """An item with no plan of its own is left out."""
        plain = plan_plain_ones(self.items, self.folded, self.cells, self.work)
        for index, item in enumerate(self.items):
            try:
                found = plain.get(index) or plan_from_first_start(item, self.folded, self.cells, self.work)
                if found.has_plan:
                    self.alone[index] = found
                else:
                    self.errors[index] = refusals.no_plan_alone(item, self.folded)
            except LimitError as error:
                self.errors[index] = error

    def job(self, items: list[int], limits: Sequence[SharedLimit] = ()) -> Job:
        own = [self.alone[item] for item in items]
        alone = Candidate(
            np.hstack([each.candidate.lines for each in own]), np.hstack([each.candidate.sums for each in own])
        )
        model = build(
            [each.model for each in own], self.linked, [replace(each, use=each.use[items]) for each in limits]
        )
        floor = math.fsum(each.floor for each in own)
        if (model.paid < 1).any():  # alone, the items knew nothing of the order discounts
            best = model.blank()
            unlimited = model.with_capacity(model.capacity, 0.0)
            unlimited.replan(best, unlimited.charges(unlimited.states), self.work)
            floor = float(np.nan_to_num(best.sums[CHARGED].sum(), nan=-math.inf, posinf=math.inf))
        floor += float(
            model.fixed_costs.min(
                axis=0, where=np.isfinite(model.terms[THRESHOLD : THRESHOLD + model.bands]), initial=math.inf
            )
            @ model.is_forced
        )
        start = (
            model.candidate(np.hstack([self.known[item] for item in items]))
            if self.known.keys() >= set(items)
            else None
        )
        return Job(items, model, alone, floor, start)

    def search(self, job: Job) -> Found:
        return self.runner.run([job])[0]

    def plan_apart(self, items: Sequence[int]) -> Planned:
        """Without the shared limits. A group that has no plan loses the items that stand in the way."""
        jobs = [self.job(group) for group in self.groups(items)]
        planned = list(zip(jobs, self.runner.run(jobs), strict=True))
        kept = [item for job, found in planned if found.cost == math.inf for item in self.leave_out(job.items)]
        jobs = [self.job(group) for group in self.groups(kept)]
        return [pair for pair in planned if pair[1].cost < math.inf] + list(
            zip(jobs, self.runner.run(jobs), strict=True)
        )

    def leave_out(self, group: list[int]) -> list[int]:
        """Gives an error to each item that cannot reach a minimum value beside the others, and returns those."""
        terms, own = self.linked | self.folded, {}
        for item in group:
            given = self.alone[item].model.item
            goods, least = (
                given.goods(given.firm_quantities),
                [terms[s].min_order_value if s in terms else 0 for s in given.suppliers],
            )
            if not ((given.firm_quantities > 0) & (least > goods.T).T).any():
                own[item] = plan_from_first_start(given, terms, self.cells, self.work)
        own = {item: found for item, found in own.items() if found.has_plan}
        safe = [item for item in own if own[item].model.item.late_start == self.alone[item].model.item.late_start]
        self.known |= {item: own[item].candidate.lines[STEPS] for item in safe}

        def search(items: list[int]) -> Found:
            found = self.search(job := replace(self.job(items), takes_any=True))
            if found.cost < math.inf:
                self.known |= zip(items, np.split(found.candidate.lines[STEPS], job.model.starts[1:-1]), strict=True)
            return found

        kept, left_out = items_that_fit(safe, self.groups([item for item in group if item not in safe]), search)
        for item, is_proven in left_out.items():
            if item in own:  # a slower offer serves it
                self.alone[item] = plan_from_first_start(own[item].model.item, self.folded, self.cells, self.work)
                self.known[item] = own[item].candidate.lines[STEPS]
                kept.append(item)
            else:
                del self.alone[item]
                self.errors[item] = refusals.no_plan_for_values(self.items[item], terms, is_proven=is_proven)
        return sorted(kept)

    def in_force(self, limits: Sequence[SharedLimit]) -> list[SharedLimit]:
        items, models = list(self.alone), [each.model for each in self.alone.values()]
        return [replace(yielding(models, replace(each, use=each.use[items])), use=each.use) for each in limits]

    def plan_within(self, limits: Sequence[SharedLimit], allow_overrun: bool) -> Planned:
        """All items as one group, unless their groups keep the limits when they are planned apart."""
        before, apart = dict(self.alone), None
        whole = self.job(list(self.alone), self.in_force(limits))
        model, used = whole.model, whole.model.used(whole.alone)
        # Groups are easier to prove apart. They may well keep the limits if the items alone do, or nearly do.
        is_near = whole.stages <= SEARCH.few_stages and (used.sum(axis=1) < model.capacity.sum(axis=1)).all()
        if (is_near or not model.overrun(whole.alone).any()) and len(self.groups(whole.items)) > 1:
            apart = self.plan_apart(whole.items)
            if not self._is_as(before):
                return self.plan_within(limits, allow_overrun) if self.alone else []
            steps = {item: own for job, found in apart for item, own in _steps_by_item(job, found)}
            whole.start = model.candidate(np.hstack([steps[item] for item in whole.items]))
            if whole.start and model.cost(whole.start) < math.inf:
                return apart
            whole.floor = math.fsum(found.bound for _, found in apart)

        own = [self.alone[item].model for item in whole.items]
        rows = limit_rows(own, [replace(each, use=each.use[whole.items]) for each in self.in_force(limits)])
        why = refusals.LimitRefusals(model, rows, [each.item for each in own], self.work)
        error = why.from_needs(used)
        found = Found(whole.alone, math.inf, math.inf) if error else self.search(whole)
        if found.cost < math.inf:
            return [(whole, found)]
        for group in self.groups(whole.items) if apart is None else ():
            trial = replace(self.job(group), takes_any=True)
            if trial.model.cost(trial.alone) == math.inf and self.search(trial).cost == math.inf:
                self.leave_out(group)
        if not self._is_as(before):
            return self.plan_within(limits, allow_overrun) if self.alone else []
        if allow_overrun:
            over, self.is_overrun_least = least_overrun(whole, self.work, self.runner.effort, self.search)
            if over.cost < math.inf:
                return [(whole, over)]
        nearest = found.candidate if found.candidate.lines[STEPS].any() else whole.alone
        raise why.first_broken() or error or why.nearest_miss(nearest, is_proven=found.bound == math.inf)

    def _is_as(self, before: dict[int, Alone]) -> bool:
        return all(self.alone.get(item) is own for item, own in before.items())


def _steps_by_item(job: Job, found: Found) -> list[tuple[int, Floats]]:
    return list(zip(job.items, np.split(found.candidate.lines[STEPS], job.model.starts[1:-1]), strict=True))


def plan_jointly(
    items: Sequence[Item],
    suppliers: Sequence[Supplier],
    limits: Sequence[SharedLimit] = (),
    *,
    allow_overrun: bool = False,
    effort: float = 1.0,
    progress: Progress | None = None,
) -> JointPlan:
    """The cheapest plan of at least one item that the work allows, with a bound. The limits' `use` is by these items.

    Raises `InfeasibleError` if no plan is found that keeps the limits. `progress(done, count)` runs in the calling
    thread, and stops the search if it raises.
    """
    runner, everything = Runner(effort, progress), range(len(items))
    planner = _Planner(items, suppliers, runner)
    for group in [everything] if limits else planner.groups(everything):
        planner.check_size(group)
    planner.plan_each_alone()
    is_limited = bool(limits and planner.alone)
    planned = planner.plan_within(limits, allow_overrun) if is_limited else planner.plan_apart(list(planner.alone))

    items, orders = list(items), [np.zeros((len(item.offers), item.horizon)) for item in items]
    for job, found in planned:
        for item, steps in _steps_by_item(job, found):
            items[item], orders[item] = planner.alone[item].model.item, planner.alone[item].model.orders(steps)
    groups = [Group(tuple(job.items), found.cost, found.cost - found.bound) for job, found in planned]
    errors, limits = dict(sorted(planner.errors.items())), planner.in_force(limits)
    priced = audited(
        items,
        suppliers,
        _stretched(limits, planned, planner) if allow_overrun else limits,
        [None if item in errors else orders[item] for item in everything],
        math.fsum(found.cost for _, found in planned),
    )
    runner.show(is_done=True)
    return JointPlan(
        items, orders, errors, groups, priced, limits, planner.is_overrun_least, runner.spent + planner.work.spent
    )


def _stretched(limits: Sequence[SharedLimit], planned: Planned, planner: _Planner) -> Sequence[SharedLimit]:
    """The limits with the overruns that the search has counted, so that the audit finds any other."""
    if len(planned) != 1 or not planned[0][0].model.has_limits:
        return limits
    job, found = planned[0]
    own = [planner.alone[item].model for item in job.items]
    over, rows = (
        job.model.overrun(found.candidate),
        limit_rows(own, [replace(each, use=each.use[job.items]) for each in limits]),
    )
    extra = {row.limit.option: over[row.row] / row.money for row in rows}
    return [replace(each, capacity=each.capacity + extra[each.option]) for each in limits]
