"""Splits items into groups that share nothing, plans those on all cores, and audits the result."""

import math
import threading
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass

import numpy as np

from dls.model import limits
from dls.model.errors import DLSError, InfeasibleError, LimitError
from dls.model.problem import Floats, Problem
from dls.model.supply import NO_SUPPLIER, Supplier
from dls.solver import batch
from dls.solver.jit import is_compiled
from dls.solver.joint import refusals
from dls.solver.joint.audit import Item, Priced, price_jointly
from dls.solver.joint.form import QUICK_CELLS, Draft, Form, ItemForm, form_of, item_form
from dls.solver.joint.group import Found, plan_group
from dls.solver.joint.pricing import CHARGED, FIRST_TIER, GOODS, LAST_TIER, STEPS, STRIDE, replan
from dls.solver.joint.search import FEW_STAGES
from dls.solver.joint.work import Work
from dls.solver.kernel import TOO_MANY_STEPS, TOO_MUCH_WORK
from dls.solver.refusals import past_limit
from dls.solver.table import CELLS_HANDLED

# The work at an effort of 1: a fixed part and a part for each stage, but no more than _MOST_PER_STAGE for each.
_WORK, _WORK_PER_STAGE, _MOST_PER_STAGE = 9e6, 600.0, 8_000.0
# The table cells that all items together may take to be planned alone exactly.
_CELLS_ALONE = float(CELLS_HANDLED)
# About how many seconds a unit of work takes without the compiler.
_INTERPRETED = 1.5e-4
_PROGRESS_STEPS = 1_000


@dataclass(frozen=True)
class Group:
    """Items that were planned together. Their plan costs at most `gap` more than the cheapest, net of any credit."""

    items: tuple[int, ...]
    gap: float


@dataclass(frozen=True)
class JointPlan:
    """`orders` are by item, and then by [offer, period of placing]. Those of an item with an error are 0."""

    orders: list[Floats]
    errors: dict[int, DLSError]
    groups: list[Group]
    priced: Priced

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


class _Stopped(Exception):  # noqa: N818
    """Ends a worker, once the calling thread has met an error."""


@dataclass
class _Job:
    items: list[int]
    form: Form
    alone: Draft
    floor: float
    work: Work
    found: Found | None = None


class _Planner:
    def __init__(
        self, items: Sequence[Item], suppliers: Sequence[Supplier], effort: float, progress: batch.Progress | None
    ) -> None:
        self.items, self.effort, self.progress = items, effort, progress
        self.labels = items[0][0][1].periods
        self.no_budget = np.full(len(self.labels), np.inf)
        counts = Counter(supplier for offers in items for supplier, _ in offers if supplier != NO_SUPPLIER)
        self.linked = {index: suppliers[index] for index, n in counts.items() if n > 1 and suppliers[index].has_terms}
        self.folded = {index: suppliers[index] for index, n in counts.items() if n == 1 and suppliers[index].has_terms}
        self.errors: dict[int, DLSError] = {}
        self.forms: dict[int, ItemForm] = {}
        self.alone: dict[int, Draft] = {}
        self.floors: dict[int, float] = {}
        self.jobs: list[_Job] = []
        self.shown = -1

    def groups(self, items: Sequence[int]) -> list[list[int]]:
        return linked_groups({item: [s for s, _ in self.items[item] if s in self.linked] for item in items})

    def check_size(self, group: Sequence[int]) -> None:
        offers, periods = sum(len(self.items[item]) for item in group), len(self.labels)
        if offers * periods > limits.GROUP_ORDERS:
            raise LimitError(
                f"{len(group):,} items share a budget or suppliers' terms. Their {offers:,} offers times {periods:,}"
                f" periods are past the limit of {limits.GROUP_ORDERS:,} for one group. Plan fewer periods, or split"
                " the catalogue."
            )

    def show(self, is_done: bool = False) -> None:
        if not self.progress:
            return
        allowed = sum(job.work.allowed for job in self.jobs)
        spent = sum(job.work.allowed if job.found else min(job.work.spent, job.work.allowed) for job in self.jobs)
        done = _PROGRESS_STEPS if is_done else int((_PROGRESS_STEPS - 1) * spent / allowed) if allowed else 0
        self.shown = max(done, self.shown)
        self.progress(self.shown, _PROGRESS_STEPS)

    def plan_each_alone(self) -> None:
        """An item with no plan of its own is left out."""
        cells = max(_CELLS_ALONE / len(self.items), QUICK_CELLS)
        for index, offers in enumerate(self.items):
            if not index % 50:
                self.show()
            try:
                self.forms[index], self.alone[index], self.floors[index] = _alone(offers, self.folded, cells)
            except DLSError as error:
                self.errors[index] = error

    def job(self, items: list[int], budget: Floats) -> _Job:
        form = form_of([self.forms[item] for item in items], self.linked, budget)
        drafts = [self.alone[item] for item in items]
        alone = Draft(np.hstack([draft.lines for draft in drafts]), np.hstack([draft.sums for draft in drafts]))
        return _Job(items, form, alone, math.fsum(self.floors[item] for item in items), Work())

    def run(self, jobs: list[_Job]) -> None:
        """The largest job comes first. If it is most of the work, all cores share its steps."""
        if not jobs:
            return
        jobs = sorted(jobs, key=lambda job: -len(job.form.item))
        stages = sum(len(job.form.item) for job in jobs)
        for job in jobs:
            per_stage = min(_WORK / stages + _WORK_PER_STAGE, _MOST_PER_STAGE)
            job.work.allowed = self.effort * per_stage * len(job.form.item)
        self.jobs += jobs
        halt, last = threading.Event(), [0.0]
        ahead = sum(min(job.work.allowed, 100.0 * len(job.form.item)) for job in jobs)
        cores = batch.usable_cores() if is_compiled(replan, _INTERPRETED * ahead) else 1
        jobs[0].form.replan(jobs[0].form.draft(), jobs[0].form.charges(jobs[0].form.states), Work(), np.arange(0))

        def plan(job: _Job) -> None:
            job.found = plan_group(job.form, job.work, job.alone, job.floor, self.effort)

        def check() -> None:
            if halt.is_set():
                raise _Stopped

        def show_now_and_then(job: _Job) -> None:
            if job.work.spent - last[0] > 1e5 or job.work.left <= 0:
                last[0] = job.work.spent
                self.show()

        with ThreadPoolExecutor(cores) as workers:
            here = [job for job in jobs if cores == 1 or len(job.form.item) > 0.7 * stages]
            for job in here:
                last[0], job.work.helpers = 0.0, workers if cores > 1 else None
                job.work.tick = lambda job=job: show_now_and_then(job)  # type: ignore[misc]
                plan(job)
            for job in jobs[len(here) :]:
                job.work.tick = check
            pending = {workers.submit(plan, job) for job in jobs[len(here) :]}
            try:
                while pending:
                    done, pending = wait(pending, 0.1)
                    for future in done:
                        future.result()
                    self.show()
            finally:
                halt.set()

    def plan_apart(self) -> list[_Job]:
        """Without a budget. A group that has no plan is left out."""
        jobs = [self.job(group, self.no_budget) for group in self.groups(list(self.forms))]
        self.run(jobs)
        return jobs

    def plan_within(self, budget: Floats) -> list[_Job]:
        whole = self.job(list(self.forms), budget)
        form, work = whole.form, Work(tick=self.show)
        values = form.by_order(whole.alone.lines[GOODS])
        # Groups are easier to prove apart. They may well keep the budget if the items alone do, or nearly do.
        is_near = len(form.item) <= FEW_STAGES and form.by_period(values).sum() < budget.sum()
        if (is_near or not form.overspent(values).any()) and len(self.groups(whole.items)) > 1:
            jobs = self.plan_apart()
            founds = [job.found for job in jobs if job.found]
            spend = sum(
                job.form.by_period(job.form.by_order(each.draft.lines[GOODS]))
                for job, each in zip(jobs, founds, strict=True)
            )
            if not form.overspent(np.asarray(spend)).any() and all(each.cost < math.inf for each in founds):
                return jobs
            whole.floor = math.fsum(each.bound for each in founds)
        error = refusals.past_budget(form, work, self.labels, form.by_period(values))
        if not error:
            self.run([whole])
            assert whole.found
            if whole.found.cost < math.inf:
                return [whole]
        error = refusals.first_past_budget(form, work, self.labels) or error
        if error:
            raise error
        return self.refuse_within(whole)

    def refuse_within(self, whole: _Job) -> list[_Job]:
        assert whole.found
        is_proven = whole.found.bound == math.inf
        draft = whole.found.draft if whole.found.draft.lines[STEPS].any() else whole.alone
        raise refusals.nearest_miss(whole.form, draft, self.labels, is_proven) or self.no_plan(whole)

    def no_plan(self, job: _Job) -> DLSError:
        assert job.found
        used = sorted({supplier for item in job.items for supplier, _ in self.items[item] if supplier in self.linked})
        return refusals.no_plan_for_values([self.linked[index] for index in used], job.found.bound == math.inf)


def _alone(
    offers: Item, folded: dict[int, Supplier], cells: float, closed: int | None = None
) -> tuple[ItemForm, Draft, float]:
    """An item's form, a plan of it alone, and a bound on its cost, which is the plan's if the table fits."""
    first, own = offers[0][1], item_form(offers, folded)
    if not own.stages.step:
        raise past_limit(first, TOO_MANY_STEPS)
    if closed is not None:
        own.links[LAST_TIER, closed :: len(offers)] = own.links[FIRST_TIER, closed :: len(offers)]
    form = form_of([own], {}, np.full(first.horizon, np.inf))
    draft, charges = form.draft(), form.charges(form.states)
    form.replan(draft, charges, Work(), cells=cells)
    floor = float(draft.sums[CHARGED, 0])
    if (draft.lines[STEPS] % own.links[STRIDE]).any():
        form.replan(draft, charges, Work(), cells=cells, whole_packs=True)
    if draft.sums[CHARGED, 0] == np.inf:
        if closed is not None:
            raise InfeasibleError("The item's other offers cannot serve its demand.")
        raise refusals.no_plan_alone(offers, folded)
    if np.isnan(draft.sums[CHARGED, 0]):
        raise past_limit(first, TOO_MUCH_WORK)
    return own, draft, floor


def plan_alone(offers: Sequence[Problem], closed: int | None = None) -> Floats:
    """One item's orders by [offer, period of placing], with no suppliers' terms and no budget.

    The offer `closed` takes no order, but still counts for the holding cost, the credit and the shortest lead time.
    """
    form, draft, _ = _alone([(NO_SUPPLIER, offer) for offer in offers], {}, _CELLS_ALONE, closed)
    return form.stages.orders(draft.lines[STEPS])


def plan_jointly(
    items: Sequence[Item],
    suppliers: Sequence[Supplier],
    budget: Floats | None = None,
    *,
    effort: float = 1.0,
    progress: batch.Progress | None = None,
) -> JointPlan:
    """Each item is a list of its offers, each with an index into `suppliers` or NO_SUPPLIER.

    Raises `InfeasibleError` if the budget cannot be kept. `progress(done, count)` runs in the calling thread, and
    stops the search if it raises.
    """
    orders = [np.zeros((len(offers), offers[0][1].horizon)) for offers in items]
    if not items:
        return JointPlan(orders, {}, [], price_jointly(items, suppliers, budget, orders))
    planner, everything = _Planner(items, suppliers, effort, progress), range(len(items))
    budget = np.asarray(budget, float) if budget is not None and np.isfinite(budget).any() else None
    for group in planner.groups(everything) if budget is None else [everything]:
        planner.check_size(group)
    planner.plan_each_alone()
    jobs = planner.plan_apart() if budget is None or not planner.forms else planner.plan_within(budget)

    groups, cost = [], 0.0
    for job in jobs:
        assert job.found
        if job.found.cost == math.inf:
            planner.errors |= dict.fromkeys(job.items, planner.no_plan(job))
            continue
        for item, steps in zip(job.items, np.split(job.found.draft.lines[STEPS], job.form.starts[1:-1]), strict=True):
            orders[item] = planner.forms[item].stages.orders(steps)
        groups.append(Group(tuple(job.items), job.found.cost - job.found.bound))
        cost += job.found.cost
    errors = dict(sorted(planner.errors.items()))
    priced = _audited(items, suppliers, budget, [None if item in errors else orders[item] for item in everything], cost)
    planner.show(is_done=True)
    return JointPlan(orders, errors, groups, priced)


def _audited(
    items: Sequence[Item],
    suppliers: Sequence[Supplier],
    budget: Floats | None,
    orders: list[Floats | None],
    cost: float,
) -> Priced:
    """A failure here is a fault in the search, not in the input, so it is no `DLSError`."""
    try:
        priced = price_jointly(items, suppliers, budget, orders)
        if priced.breaches:
            raise priced.breaches[0]
    except DLSError as error:
        raise RuntimeError(f"The plan failed its audit, so it is not shown. {error}") from error
    if abs(priced.total_cost - priced.stock_credit - cost) > 1e-6 + 1e-8 * priced.total_cost:
        raise RuntimeError(
            f"The plan failed its audit, so it is not shown. It costs {priced.total_cost - priced.stock_credit},"
            f" where the search had {cost}."
        )
    return priced
