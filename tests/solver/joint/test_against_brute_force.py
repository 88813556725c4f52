"""Plans, bounds and refusals of whole purchase orders, against trying every order."""

import random
from collections import Counter
from dataclasses import replace
from functools import cache
from math import inf

import pytest

from dls.model.errors import InfeasibleError
from dls.results.catalogue import plan_catalogue
from dls.solver.joint import branch_and_bound, group, jobs, planner, tuning
from tests.solver.test_ending import credit_of
from tests.support.catalogues import remarks_of
from tests.support.joint_brute_force import cost_of, costs_by_total, draw_case, draw_case_with_terms, least_by_total
from tests.support.joint_cases import catalogue

SEEDS = range(160)


@cache
def case_and_least(seed):
    """Every second case has the terms beyond freight, order values and a budget."""
    case = (draw_case_with_terms if seed % 2 else draw_case)(random.Random(seed))
    return case, min(costs_by_total(case).values(), default=inf)


def planned(case, *scales, **settings):
    return plan_catalogue(catalogue(case, *scales, **settings), remarks_of())


def outcome(case, *scales, **settings):
    """The plan of all items from their shortest lead times, or else the reasons why there is none."""
    try:
        found = planned(case, *scales, **settings)
    except InfeasibleError as error:
        return None, [str(error)]
    late = ["starts late" for each in found.solution.linked.values() if each.item.late_start]
    refusals = [str(fault) for faults in found.errors.values() for fault in faults] + late
    return (None, refusals) if refusals else (found, [])


def whole_orders(found, unit=1):
    offers = map(found.catalogue.supply.offers, range(len(found.catalogue.codes)))
    return [(found.solution.placed[own] / unit).round().astype(int).tolist() for own in offers]


def without_highs(monkeypatch):
    monkeypatch.setattr(group, "MILP", replace(tuning.MILP, choices_to_close=-1, choices_to_find=-1))


# Prices and quantities run from about 0.001 to 10 million.
@pytest.mark.parametrize(
    ("unit", "money"), [(1, 1), (0.25, 1), (0.001, 2_000), (1_000_000, 4_000), (1_000_000, 2**20), (1, 1 / 256)]
)
def test_small_cases_are_proven_cheapest_or_proven_impossible(unit, money):
    seen = Counter()
    for seed in SEEDS if unit == money else SEEDS[: len(SEEDS) // 2]:
        case, least = case_and_least(seed)
        found, refusals = outcome(case, unit, money)
        if least == inf:
            assert refusals, seed
            assert not any("may exist" in refusal for refusal in refusals), seed
        else:
            assert found, (seed, refusals)
            assert cost_of(case, whole_orders(found, unit)) == (0, pytest.approx(least)), seed
            assert found.lower_bound == found.total_cost == pytest.approx(least * money), seed
            seen.update(discount=found.order_discount > 0, firm=bool(found.catalogue.firm_orders))
            seen.update(limit.name for limit in found.catalogue.limits)
        seen["none"] += least == inf
    assert len(seen) == 5
    assert min(seen.values()) >= 4, seen


@pytest.mark.parametrize("effort", [1e-3, 1])
def test_the_searchs_own_bound_is_true_wherever_it_stops(monkeypatch, effort):
    """Without HiGHS to close the gap, and without the first quick runs, which prove most of these."""
    without_highs(monkeypatch)
    monkeypatch.setattr(branch_and_bound, "SEARCH", replace(tuning.SEARCH, few_stages=0))
    gaps = []
    for seed in SEEDS:
        case, least = case_and_least(seed)
        found, refusals = outcome(case, effort=effort)
        if found:
            assert cost_of(case, whole_orders(found)) == (0, pytest.approx(found.total_cost)), seed
            assert found.lower_bound <= least + 1e-7, seed
            gaps.append(found.solution.linked_gap)
        elif least < inf:
            assert all("may exist" in refusal or refusal == "starts late" for refusal in refusals), seed
    assert len(gaps) > 50
    assert any(gaps) or effort == 1


def test_no_multipliers_give_a_bound_above_the_cheapest_plan(monkeypatch):
    """With no plan known, nothing caps the bound or ends the search early."""
    without_highs(monkeypatch)
    monkeypatch.setattr("dls.solver.joint.heuristics.Incumbent.offer", lambda incumbent, candidate: inf)
    tight = 0
    for seed in SEEDS[:120]:
        case, least = case_and_least(seed)
        if least < inf:
            given = catalogue(case)
            items = [given.item(n) for n in range(len(given.codes))]
            own = planner._Planner(items, given.supply.suppliers, jobs.Runner(0.2, None))
            own.plan_each_alone()
            bound = own.search(own.job(list(own.alone), own.in_force(given.limits))).bound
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
            assert found.total_cost - found.stock_credit == pytest.approx(least), seed
            assert found.is_proven, seed
            credited += found.stock_credit > 0
    assert credited > 10


def lifted(case, kept=0):
    """The case with its shared limits only in the first periods."""
    return case | {name: case[name][:kept] + [inf] * (len(case[name]) - kept) for name in ("budget", "space_limit")}


def test_a_refusal_names_the_first_period_whose_limit_cannot_be_kept():
    named = Counter()
    for seed in SEEDS:
        case, least = case_and_least(seed)
        if least == inf and costs_by_total(lifted(case)):
            with pytest.raises(InfeasibleError, match=r"No plan exists that keeps the .* in period \d") as refusal:
                planned(case)
            assert costs_by_total(lifted(case, refusal.value.period)), seed
            assert not costs_by_total(lifted(case, refusal.value.period + 1)), seed
            named[refusal.value.argument] += 1
    assert min(named["budget"], named["space_limit"]) >= 3


def test_an_overrun_is_the_least_in_all_and_then_the_cheapest():
    seen = Counter()
    for seed in SEEDS[:100]:
        case, name = case_and_least(seed)[0], ("budget", "space_limit")[seed % 2]
        case = lifted(case) | {name: [random.Random(seed).randint(2, 8)] * len(case[name])}
        if (
            sum(len(item["offers"]) for item in case["items"]) > 2
        ):  # with no limit to prune them, the trials are too many
            continue
        if (least := min(least_by_total(case, may_overrun=True).values(), default=None)) and least[0]:
            found = planned(case, allow_overrun=True)
            assert cost_of(case, whole_orders(found)) == pytest.approx(least), seed
            ((limit, amounts),) = found.overruns
            assert (limit.option.name, amounts.sum(), found.total_cost) == (name, *map(pytest.approx, least)), seed
            assert found.is_proven, seed
            assert "No plan goes over by less." in found.headings[0], seed
            seen[name] += 1
    assert min(seen["budget"], seen["space_limit"]) >= 5


def test_the_firm_orders_cost_what_the_free_plan_saves():
    signs = Counter()
    for seed in SEEDS:
        case, least = case_and_least(seed)
        if least < inf and any("firm" in offer for item in case["items"] for offer in item["offers"]):
            items = [item | {"offers": [offer | {"firm": {}} for offer in item["offers"]]} for item in case["items"]]
            free = min(costs_by_total(case | {"items": items}).values(), default=None)
            cost = planned(case).firm_order_cost
            assert cost == (None if free is None else pytest.approx(least - free)), seed
            signs[cost and cost > 0] += 1
    assert min(signs[0], signs[True]) >= 3


def test_an_item_is_left_out_only_if_it_has_no_plan_beside_those_that_are_kept():
    saved = 0
    for seed in SEEDS:
        case = lifted(case_and_least(seed)[0])
        case["suppliers"] = [(terms[0], terms[1] + 12, *terms[2:]) for terms in case["suppliers"]]
        found = planned(case)
        if found.is_whole or any(each.item.late_start for each in found.solution.linked.values()):
            continue
        kept = [item for item, is_planned in zip(case["items"], found.is_planned, strict=True) if is_planned]
        assert not kept or found.total_cost == pytest.approx(min(costs_by_total(case | {"items": kept}).values())), seed
        for item in found.errors:
            assert not costs_by_total(case | {"items": [*kept, case["items"][item]]}), seed
        saved += bool(kept)
    assert saved >= 10
