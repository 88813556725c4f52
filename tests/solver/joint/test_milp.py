"""No claim rests on one run of HiGHS, and each run has a limit."""

import math
from dataclasses import replace

import highspy
import pytest

from dls.model.item import Item
from dls.model.problem import make_problem
from dls.model.supply import Supplier
from dls.solver.joint import branch_and_bound, highs, milp, plan_jointly, tuning

ITEMS = [Item([make_problem(demand, 1, 1, [(0, 7)])], [0]) for demand in ([3, 4, 5], [2, 6, 1])]
SUPPLIERS = [Supplier("S", freight=5, min_order_value=80)]


@pytest.fixture(autouse=True)
def only_highs(monkeypatch):
    monkeypatch.setattr(branch_and_bound.BranchAndBound, "run", lambda search: None)


def with_lies(monkeypatch, lie):
    """`lie` gets each run's number and its answer."""
    run = milp.Milp._run
    monkeypatch.setattr(
        milp.Milp, "_run", lambda own, costs, options: lie(milp._RUNS.index(options), run(own, costs, options))
    )


def test_two_runs_that_agree_prove_a_plan():
    assert plan_jointly(ITEMS, SUPPLIERS).gap == 0


@pytest.mark.parametrize("liar", [0, 1])
@pytest.mark.parametrize("claim", [1e6, math.inf])
def test_one_false_bound_or_refusal_changes_nothing(monkeypatch, liar, claim):
    true = plan_jointly(ITEMS, SUPPLIERS).priced.total_cost
    with_lies(monkeypatch, lambda number, answer: milp.Answer(claim, []) if number == liar else answer)
    found = plan_jointly(ITEMS, SUPPLIERS)
    assert (found.errors, found.priced.total_cost, found.lower_bound) == ({}, true, true)


def test_a_bound_that_the_second_run_cannot_confirm_is_no_proof(monkeypatch):
    with_lies(monkeypatch, lambda number, answer: milp.Answer(-math.inf, []) if number else answer)
    assert plan_jointly(ITEMS, SUPPLIERS).gap > 0


def test_a_plan_below_the_bound_voids_it(monkeypatch):
    with_lies(monkeypatch, lambda number, answer: replace(answer, bound=answer.bound + 1))
    assert plan_jointly(ITEMS, SUPPLIERS).gap > 0


def test_a_run_ends_when_it_has_looked_up_too_often(monkeypatch):
    looks, run_watched = [], highs.run_watched
    monkeypatch.setattr(milp, "MILP", replace(tuning.MILP, looks=1))
    monkeypatch.setattr(milp, "run_watched", lambda *given: looks.append(found := run_watched(*given)) or found)
    found = plan_jointly(ITEMS, SUPPLIERS)
    assert found.gap > 0 or "may exist" in str(found.errors[0])
    assert 0 < max(count for _, count in looks) < 10


def test_highs_still_runs_after_the_process_has_used_it_with_more_threads():
    true = plan_jointly(ITEMS, SUPPLIERS).priced.total_cost
    highspy.Highs.resetGlobalScheduler(True)
    other = highspy.Highs()
    other.setOptionValue("output_flag", False)
    other.setOptionValue("threads", 2)
    other.addVariable(0, 1)
    other.run()
    try:
        assert plan_jointly(ITEMS, SUPPLIERS).lower_bound == true
    finally:
        highspy.Highs.resetGlobalScheduler(True)
