"""Says why an item or a group has no plan, and claims that none exists only where that is proven."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dls.model import wording
from dls.model.errors import DLSError, InfeasibleError
from dls.model.problem import Floats, Problem
from dls.model.supply import Supplier
from dls.solver.diagnose import diagnose
from dls.solver.joint.compact import Compact, choices
from dls.solver.joint.form import Draft, Form, form_of, item_form
from dls.solver.joint.pricing import CHARGED, FEE, GOODS, HOLDS, KEEPS, NEEDS, SURCHARGE, noise
from dls.solver.joint.work import Work
from dls.solver.table import CELLS_HANDLED

Labels = tuple[object, ...]

_MOST_CHOICES, _NODES = 1_000, 2_000


def no_plan_alone(offers: Sequence[tuple[int, Problem]], folded: dict[int, Supplier]) -> DLSError:
    """For an item that no plan serves, even with the whole budget to itself."""
    first = offers[0][1]
    form = form_of([item_form(offers, {})], {}, np.full(first.horizon, np.inf))

    def has_plan(periods: int) -> bool:
        stock, draft = form.stock.copy(), form.draft()
        stock[NEEDS] = np.minimum(stock[NEEDS], stock[NEEDS, periods * len(offers) - 1])
        stock[HOLDS, periods * len(offers) :] = np.inf
        replace(form, stock=stock).replan(draft, form.charges(form.states), Work(), cells=CELLS_HANDLED)
        return bool(draft.sums[CHARGED, 0] != np.inf)

    if has_plan(first.horizon):
        return no_plan_for_values([folded[supplier] for supplier, _ in offers if supplier in folded], is_proven=True)
    if len(offers) == 1:
        return diagnose(first)
    served, failed = 0, first.horizon
    while failed - served > 1:
        middle = (served + failed) // 2
        served, failed = (middle, failed) if has_plan(middle) else (served, middle)
    rules = list(dict.fromkeys(rule for _, offer in offers for rule in offer.truncated(failed).without_each_rule()))
    return InfeasibleError(
        f"No plan can serve {wording.period(served, first.periods)} from any mix of the item's offers under"
        f" {' and '.join(rules)}. Ease {'that' if len(rules) == 1 else 'one of those'}, or add an offer.",
        argument=rules[0],
        period=served,
    )


def no_plan_for_values(suppliers: Sequence[Supplier], is_proven: bool) -> InfeasibleError:
    minimums = [f"{each.name} ({wording.money(each.min_order_value)})" for each in suppliers if each.min_order_value]
    rule = f"reaches the min_order_value of {', '.join(minimums)} within the items' own limits"
    return InfeasibleError(
        f"No plan exists that {rule}. Lower it, or ease max_order, max_stock or shelf_life."
        if is_proven
        else f"No plan was found that {rule}, though one may exist. Lower it, or raise the effort.",
        argument="min_order_value",
    )


def _least_spend(form: Form, work: Work, first: int, last: int) -> float:
    """A bound on the spend from one period to another, if no earlier order is by itself past its budget."""
    periods, tiers, stock = np.arange(form.periods), form.tiers.copy(), form.stock.copy()
    tiers[:, FEE] = stock[KEEPS] = 0.0
    budget = np.where(periods < last, form.budget, np.inf)
    bare = replace(form, tiers=tiers, stock=stock, endings=0.0 * form.endings).with_budget(budget)
    draft, charges = bare.draft(), bare.charges(bare.states)
    charges.money[SURCHARGE] = np.where((first <= periods) & (periods <= last), 0.0, -1.0)
    bare.replan(draft, charges, work)
    return float(draft.sums[CHARGED].sum())


def _proven(period: int, labels: Labels, span: str, spend: float, budget: float) -> InfeasibleError:
    return InfeasibleError(
        f"No plan exists that keeps the budget in {wording.period(period, labels)}: the orders placed {span} come to at"
        f" least {wording.money(spend)}, which is {wording.amount(spend - budget)} more than the budget"
        f" of {wording.money(budget)}. Raise the budget in that period or before it.",
        argument="budget",
        period=period,
    )


def past_budget(form: Form, work: Work, labels: Labels, known: Floats) -> InfeasibleError | None:
    """The error if the items' own needs show that the budget is too small. `known` is some plan's spend by period."""
    for period in np.flatnonzero(known > form.budget).tolist():
        spend, budget = _least_spend(form, work, period, period), float(form.budget[period])
        total = float(form.budget[: period + 1].sum())
        running = _least_spend(form, work, 0, period) if period and known[: period + 1].sum() > total else 0.0
        if math.inf > running > total + noise(total) and running - total > spend - budget:
            return _proven(period, labels, "up to then", running, total)
        if math.inf > spend > budget + noise(budget):
            return _proven(period, labels, "in it", spend, budget)
    return None


def first_past_budget(form: Form, work: Work, labels: Labels) -> InfeasibleError | None:
    """For a small group, the first period whose budget cannot be kept when all those before it are."""
    if choices(form) > _MOST_CHOICES:
        return None
    for period in np.flatnonzero(np.isfinite(form.budget)).tolist():
        earlier = form.with_budget(np.where(np.arange(form.periods) < period, form.budget, np.inf))
        spend, budget = Compact(earlier).solve(work, _NODES, period).bound, float(form.budget[period])
        if math.inf > spend > budget + 1e-6 + 1e-9 * budget:
            return _proven(
                period, labels, "in it, if each earlier budget is kept," if period else "in it", spend, budget
            )
    return None


def nearest_miss(form: Form, nearest: Draft, labels: Labels, is_proven: bool) -> InfeasibleError | None:
    over = form.overspent(form.by_order(nearest.lines[GOODS]))
    if not over.any():
        return None
    period = int(np.flatnonzero(over)[0])
    claim = "exists that keeps the budget" if is_proven else "was found that keeps the budget, though one may exist"
    return InfeasibleError(
        f"No plan {claim}. The last one tried is {wording.amount(over[period])} over it in"
        f" {wording.period(period, labels)}. Raise the budget in that period or before it"
        f"{'' if is_proven else ', or raise the effort'}.",
        argument="budget",
        period=period,
    )
