"""What holds of any search for whole purchase orders: it repeats, is audited, can be stopped, and has a limit."""

import random
import threading
from dataclasses import replace

import numpy as np
import pytest

from dls.model import limits
from dls.model.errors import InfeasibleError, LimitError
from dls.model.item import Item
from dls.model.options import BUDGET
from dls.model.problem import make_problem
from dls.model.shared_limits import Basis, SharedLimit
from dls.model.supply import Supplier
from dls.solver.joint import jobs, model, plan_jointly, planner
from dls.solver.joint.audit import audited
from dls.solver.joint.pricing import STEPS

VALUES = {"freight": 120, "min_order_value": 4_000, "free_freight_from": 9_000}


def catalogue(count, suppliers=1, periods=12, **terms):
    draw = random.Random(count)

    def problem():
        size, price = draw.choice([10, 40, 150]), draw.uniform(1, 9)
        demand = [draw.randint(0, 2 * size) for _ in range(periods)]
        return make_problem(demand, 10, 0.03 * price, [(0, price), (3 * size, 0.95 * price)])

    items = [Item([problem()], [number % suppliers]) for number in range(count)]
    return items, [Supplier(f"S{number}", **terms) for number in range(suppliers)]


def budget_of(items, capacity):
    return [SharedLimit(BUDGET, Basis.SPEND, np.ones(items), np.array(capacity, float))] if capacity else []


@pytest.fixture
def cores(monkeypatch):
    """Sets how many there are, whatever the machine has."""
    monkeypatch.setattr(jobs, "is_compiled", lambda *_: True)
    monkeypatch.setattr(model, "_STAGES_TO_SHARE", 100)
    return lambda count: monkeypatch.setattr("dls.solver.batch.usable_cores", lambda: count)


@pytest.mark.parametrize(("suppliers", "budget"), [(1, None), (3, None), (3, 30_000)])
def test_the_plan_and_its_bound_are_the_same_on_any_number_of_cores(cores, suppliers, budget):
    found = []
    for count in (1, 2, 3):
        cores(count)
        given = catalogue(45, suppliers, **VALUES)
        found.append(plan_jointly(*given, budget_of(45, budget and [budget] * 12), effort=0.03))
    assert found[0].gap > 0  # so the limit on work ended the search
    for other in found[1:]:
        assert other.lower_bound == found[0].lower_bound
        assert np.array_equal(other.orders, found[0].orders)


def test_groups_that_share_nothing_are_searched_at_the_same_time(cores, monkeypatch):
    both, plan_group = threading.Barrier(2, timeout=60), jobs.plan_group
    monkeypatch.setattr(jobs, "plan_group", lambda *given: (both.wait(), plan_group(*given))[1])
    cores(2)
    assert [len(group.items) for group in plan_jointly(*catalogue(8, 2, freight=50)).groups] == [4, 4]


def test_an_item_with_two_suppliers_joins_their_groups():
    assert planner.linked_groups({0: [1], 1: [2], 2: [], 3: [3], 4: [2, 1], 5: []}) == [[0, 1, 4], [2], [3], [5]]


def test_more_effort_buys_a_tighter_bound():
    little, more = (plan_jointly(*catalogue(25, **VALUES), effort=effort) for effort in (0.003, 0.3))
    assert more.gap < little.gap
    assert little.lower_bound <= more.priced.total_cost
    assert more.lower_bound <= little.priced.total_cost


@pytest.mark.parametrize("suppliers", [1, 3])
def test_progress_rises_in_the_calling_thread_and_can_stop_the_search(cores, suppliers):
    cores(2)
    given, seen = catalogue(45, suppliers, **VALUES), []
    plan_jointly(*given, effort=0.1, progress=lambda done, count: seen.append((done / count, threading.get_ident())))
    shares, threads = zip(*seen, strict=True)
    assert list(shares) == sorted(shares)
    assert (shares[0], shares[-1], set(threads)) == (0, 1, {threading.get_ident()})

    def stop(done, count):
        seen.append(done)
        if len(seen) == 3:
            raise KeyboardInterrupt

    seen.clear()
    running = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        plan_jointly(*given, effort=1_000, progress=stop)
    assert threading.active_count() == running


def test_a_group_past_the_limit_is_refused_before_any_item_is_planned(monkeypatch):
    monkeypatch.setattr(limits, "GROUP_ORDERS", 60)
    given = catalogue(10, 2, freight=50)
    assert len(plan_jointly(*given).groups) == 2
    monkeypatch.setattr(planner, "plan_from_first_start", None)
    with pytest.raises(LimitError, match=r"10 items share .* 10 offers times 12 periods are past the limit of 60"):
        plan_jointly(*given, budget_of(10, [1e9] * 12))


PAIR = [Item([make_problem([10, 10], 0, 1, [(0, 5)], order_multiple=5)], [0])] * 2


@pytest.mark.parametrize(
    ("first", "terms", "budget", "cost", "fault"),
    [
        ([10, 10], {}, None, 199, "costs 200.0, where the search had 199"),
        ([10, 10], {"freight": 7}, None, 200, "costs 214.0"),
        ([5, 15], {}, None, 200, "period 1"),
        ([12, 10], {}, None, 214, "multiple"),
        ([20, 0], {"min_order_value": 60}, None, 210, "period 2 is worth 50.00, below"),
        ([20, 0], {}, [149, 149], 210, "period 1 are worth 150.00, above"),
    ],
)
def test_the_audit_finds_each_broken_rule_and_a_wrong_cost(first, terms, budget, cost, fault):
    orders = [np.array([first], float), np.array([[10.0, 10.0]])]
    with pytest.raises(RuntimeError, match=f"failed its audit.*{fault}"):
        audited(PAIR, [Supplier("S", **terms)], budget_of(2, budget), orders, cost)


def test_no_plan_is_returned_without_the_audit(monkeypatch):
    plan_group = jobs.plan_group

    def one_pack_short(*given):
        candidate = (found := plan_group(*given)).candidate.copy()
        candidate.lines[STEPS, 0] -= 1
        return replace(found, candidate=candidate)

    monkeypatch.setattr(jobs, "plan_group", one_pack_short)
    with pytest.raises(RuntimeError, match="failed its audit"):
        plan_jointly(PAIR, [Supplier("S", freight=7)])


@pytest.mark.parametrize(
    ("budget", "period", "words"),
    [
        ([90, 500], 0, "in it come to at least 100.00, which is 10.00 more than the budget of 90.00"),
        ([150, 20], 1, "at least 50.00, which is 30.00 more than the budget of 20.00"),
    ],
)
def test_a_budget_that_cannot_be_kept_names_the_period_and_the_amount(budget, period, words):
    with pytest.raises(InfeasibleError, match=f"No plan exists .* period {period + 1}: .*{words}") as refusal:
        plan_jointly(PAIR, [Supplier("S")], budget_of(2, budget))
    assert (refusal.value.argument, refusal.value.period) == ("budget", period)


def test_a_budget_below_the_minimum_value_is_short_by_their_difference():
    with pytest.raises(InfeasibleError, match=r"period 1: .* at least 150\.00, which is 30\.00 more"):
        plan_jointly(PAIR, [Supplier("S", min_order_value=150)], budget_of(2, [120, 120]))


def test_a_minimum_value_out_of_reach_leaves_out_only_its_group():
    capped = [Item([PAIR[0].offers[0].changed(max_order=10)], [0])] * 2
    found = plan_jointly(
        [*capped, Item(PAIR[0].offers, [1])], [Supplier("Far", min_order_value=500), Supplier("Near", 7)]
    )
    assert list(found.errors) == [0, 1]
    assert "No plan exists that reaches the min_order_value of Far (500.00)" in str(found.errors[0])
    assert found.priced.total_cost == 114
