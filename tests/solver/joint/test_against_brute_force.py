"""Plans, bounds and refusals of whole purchase orders, against trying every order."""

import random
from collections import Counter
from functools import cache
from math import inf

import pytest

from dls.model.errors import InfeasibleError
from dls.solver.joint import group, plan_jointly, search
from tests.solver.test_ending import credit_of
from tests.support.joint_brute_force import cost_of, costs_by_total, draw_case
from tests.support.joint_cases import arguments

SEEDS = range(150)


@cache
def case_and_least(seed):
    case = draw_case(random.Random(seed))
    return case, min(costs_by_total(case).values(), default=inf)


def outcome(case, unit=1, **settings):
    """The plan, or else the reasons why there is none for all items."""
    try:
        found = plan_jointly(*arguments(case, unit), **settings)
    except InfeasibleError as error:
        return None, [str(error)]
    return (None, list(map(str, found.errors.values()))) if found.errors else (found, [])


def whole_orders(found, unit=1):
    return [(rows / unit).round().astype(int).tolist() for rows in found.orders]


@pytest.mark.parametrize("unit", [1, 0.25])
def test_small_cases_are_proven_cheapest_or_proven_impossible(unit):
    seen = Counter()
    for seed in SEEDS:
        case, least = case_and_least(seed)
        found, refusals = outcome(case, unit)
        if least == inf:
            assert refusals, seed
            assert not any("may exist" in refusal for refusal in refusals), seed
        else:
            assert found, (seed, refusals)
            assert cost_of(case, whole_orders(found, unit)) == pytest.approx(least), seed
            assert found.lower_bound == found.priced.total_cost == pytest.approx(least), seed
        seen[least == inf, min(case["budget"]) < inf] += 1
    assert len(seen) == 4
    assert min(seen.values()) >= 10


@pytest.mark.parametrize("effort", [1e-3, 1])
def test_the_searchs_own_bound_is_true_wherever_it_stops(monkeypatch, effort):
    """Without HiGHS to close the gap, and without the first glance, which proves most of these."""
    monkeypatch.setattr(group, "_CHOICES_TO_CLOSE", -1)
    monkeypatch.setattr(group, "_CHOICES_TO_FIND", -1)
    monkeypatch.setattr(search, "FEW_STAGES", 0)
    gaps = []
    for seed in SEEDS:
        case, least = case_and_least(seed)
        found, refusals = outcome(case, effort=effort)
        if found:
            assert cost_of(case, whole_orders(found)) == pytest.approx(found.priced.total_cost), seed
            assert found.lower_bound <= least + 1e-7, seed
            gaps.append(found.gap)
        elif least < inf:
            assert all("may exist" in refusal for refusal in refusals), seed
    assert len(gaps) > 50
    assert any(gaps) or effort == 1


def test_no_duals_give_a_bound_above_the_cheapest_plan(monkeypatch):
    """With no plan known, nothing caps the bound or ends the search early."""
    monkeypatch.setattr("dls.solver.joint.plans.Plans.offer", lambda plans, draft: inf)
    monkeypatch.setattr(group, "_CHOICES_TO_FIND", -1)
    bounds, plan_group = [], group.plan_group

    def note_bound(*given):
        bounds.append((found := plan_group(*given)).bound)
        return found

    monkeypatch.setattr("dls.solver.joint.jobs.plan_group", note_bound)
    tight = 0
    for seed in SEEDS[:80]:
        case, least = case_and_least(seed)
        if least < inf:
            bounds.clear()
            outcome(case, effort=0.2)
            bound = sum(bounds) if min(case["budget"]) == inf else bounds[-1]  # the last has all items
            assert bound <= least + 1e-6, seed
            tight += bound > 0.99 * least
    assert tight > 20


def test_with_demand_that_continues_the_cost_less_the_credit_is_least():
    credited = 0
    for seed in SEEDS[:100]:
        case = draw_case(random.Random(seed), continues=True)
        if any(len(item["offers"]) > 1 or not sum(item["demand"]) for item in case["items"]):
            continue
        for item in case["items"]:
            item["holding_cost"][-1] += 0.25  # the model of the credit needs an end to the lots
        found, _ = outcome(case)
        costs = costs_by_total(case)
        assert bool(found) == bool(costs), seed
        if found:
            credits = [credit_of(item | item["offers"][0]) for item in case["items"]]
            least = min(
                cost - sum(credit(total) for credit, total in zip(credits, totals, strict=True))
                for totals, cost in costs.items()
            )
            assert found.priced.total_cost - found.priced.stock_credit == pytest.approx(least), seed
            assert found.gap == 0, seed
            credited += found.priced.stock_credit > 0
    assert credited > 10


def test_a_refusal_names_the_first_budget_that_cannot_be_kept():
    named = 0
    for seed in SEEDS:
        case, least = case_and_least(seed)
        periods = len(case["budget"])

        def has_plan(kept, case=case, periods=periods):
            return bool(costs_by_total(case | {"budget": case["budget"][:kept] + [inf] * (periods - kept)}))

        if least == inf and has_plan(0):
            with pytest.raises(InfeasibleError, match=r"No plan exists that keeps the budget in period \d") as refusal:
                plan_jointly(*arguments(case))
            assert has_plan(refusal.value.period), seed
            assert not has_plan(refusal.value.period + 1), seed
            named += 1
    assert named >= 5
