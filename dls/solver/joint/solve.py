"""Splits items into groups that share nothing, has those planned, and puts the plans together."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dls.model import limits
from dls.model.errors import DLSError, LimitError
from dls.model.problem import Floats
from dls.model.supply import NO_SUPPLIER, Supplier
from dls.solver import batch
from dls.solver.joint import refusals
from dls.solver.joint.audit import Item, Priced, audited
from dls.solver.joint.form import QUICK_CELLS, Draft, ItemForm, form_of, item_form
from dls.solver.joint.group import Found
from dls.solver.joint.jobs import Job, Runner
from dls.solver.joint.pricing import CHARGED, STEPS, STRIDE
from dls.solver.joint.search import FEW_STAGES
from dls.solver.joint.work import Work
from dls.solver.kernel import TOO_MANY_STEPS, TOO_MUCH_WORK
from dls.solver.refusals import past_limit
from dls.solver.table import CELLS_HANDLED

Planned = list[tuple[Job, Found]]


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


@dataclass(frozen=True)
class _Alone:
    """A plan of one item by itself, and a bound on its cost, which is the plan's if the table fits."""

    form: ItemForm
    draft: Draft
    floor: float


def _plan_alone(offers: Item, folded: dict[int, Supplier], cells: float) -> _Alone:
    first, own = offers[0][1], item_form(offers, folded)
    if not own.stages.step:
        raise past_limit(first, TOO_MANY_STEPS)
    form = form_of([own], {}, np.full(first.horizon, np.inf))
    draft, charges = form.draft(), form.charges(form.states)
    form.replan(draft, charges, Work(), cells=cells)
    floor = float(draft.sums[CHARGED, 0])
    if (draft.lines[STEPS] % own.links[STRIDE]).any():
        form.replan(draft, charges, Work(), cells=cells, whole_packs=True)
    if draft.sums[CHARGED, 0] == np.inf:
        raise refusals.no_plan_alone(offers, folded)
    if np.isnan(draft.sums[CHARGED, 0]):
        raise past_limit(first, TOO_MUCH_WORK)
    return _Alone(own, draft, floor)


def _keep_budget(planned: Planned, whole: Job) -> bool:
    spend = sum((job.form.spend(found.draft) for job, found in planned), np.zeros(whole.form.periods))
    return not whole.form.overspent(spend).any() and all(found.cost < math.inf for _, found in planned)


class _Planner:
    """A supplier's terms link its offers. If it has just one, they are folded into that offer's tiers."""

    def __init__(self, items: Sequence[Item], suppliers: Sequence[Supplier], runner: Runner) -> None:
        self.items, self.runner, self.labels = items, runner, items[0][0][1].periods
        counts = Counter(supplier for offers in items for supplier, _ in offers if supplier != NO_SUPPLIER)
        self.linked = {index: suppliers[index] for index, n in counts.items() if n > 1 and suppliers[index].has_terms}
        self.folded = {index: suppliers[index] for index, n in counts.items() if n == 1 and suppliers[index].has_terms}
        self.errors: dict[int, DLSError] = {}
        self.alone: dict[int, _Alone] = {}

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

    def plan_each_alone(self) -> None:
        """An item with no plan of its own is left out."""
        cells = max(CELLS_HANDLED / len(self.items), QUICK_CELLS)
        for index, offers in enumerate(self.items):
            if not index % 50:
                self.runner.show()
            try:
                self.alone[index] = _plan_alone(offers, self.folded, cells)
            except DLSError as error:
                self.errors[index] = error

    def job(self, items: list[int], budget: Floats) -> Job:
        own = [self.alone[item] for item in items]
        draft = Draft(np.hstack([each.draft.lines for each in own]), np.hstack([each.draft.sums for each in own]))
        form = form_of([each.form for each in own], self.linked, budget)
        return Job(items, form, draft, math.fsum(each.floor for each in own))

    def plan_apart(self) -> Planned:
        """Without a budget."""
        jobs = [self.job(group, np.full(len(self.labels), np.inf)) for group in self.groups(list(self.alone))]
        return list(zip(jobs, self.runner.run(jobs), strict=True))

    def plan_within(self, budget: Floats) -> Planned:
        whole = self.job(list(self.alone), budget)
        form, work, spend = whole.form, Work(tick=self.runner.show), whole.form.spend(whole.alone)
        # Groups are easier to prove apart. They may well keep the budget if the items alone do, or nearly do.
        is_near = whole.stages <= FEW_STAGES and spend.sum() < budget.sum()
        if (is_near or not form.overspent(spend).any()) and len(self.groups(whole.items)) > 1:
            planned = self.plan_apart()
            if _keep_budget(planned, whole):
                return planned
            whole.floor = math.fsum(found.bound for _, found in planned)
        if error := refusals.past_budget(form, work, self.labels, spend):
            raise refusals.first_past_budget(form, work, self.labels) or error
        (found,) = self.runner.run([whole])
        if found.cost < math.inf:
            return [(whole, found)]
        nearest = found.draft if found.draft.lines[STEPS].any() else whole.alone
        raise (
            refusals.first_past_budget(form, work, self.labels)
            or refusals.nearest_miss(form, nearest, self.labels, found.bound == math.inf)
            or self.no_plan(whole, found)
        )

    def no_plan(self, job: Job, found: Found) -> DLSError:
        used = sorted({supplier for item in job.items for supplier, _ in self.items[item] if supplier in self.linked})
        return refusals.no_plan_for_values([self.linked[index] for index in used], found.bound == math.inf)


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
        return JointPlan(orders, {}, [], audited(items, suppliers, budget, orders, 0.0))
    runner, everything = Runner(effort, progress), range(len(items))
    planner = _Planner(items, suppliers, runner)
    budget = np.asarray(budget, float) if budget is not None and np.isfinite(budget).any() else None
    for group in planner.groups(everything) if budget is None else [everything]:
        planner.check_size(group)
    planner.plan_each_alone()

    groups, cost = [], 0.0
    for job, found in planner.plan_apart() if budget is None or not planner.alone else planner.plan_within(budget):
        if found.cost == math.inf:
            planner.errors |= dict.fromkeys(job.items, planner.no_plan(job, found))
            continue
        for item, steps in zip(job.items, np.split(found.draft.lines[STEPS], job.form.starts[1:-1]), strict=True):
            orders[item] = planner.alone[item].form.stages.orders(steps)
        groups.append(Group(tuple(job.items), found.cost - found.bound))
        cost += found.cost
    errors = dict(sorted(planner.errors.items()))
    priced = audited(items, suppliers, budget, [None if item in errors else orders[item] for item in everything], cost)
    runner.show(is_done=True)
    return JointPlan(orders, errors, groups, priced)
