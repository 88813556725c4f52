"""Small inputs on which a plan, a proof or a refusal could go wrong. Each folder's case.json says what must hold."""

import json
from pathlib import Path

import numpy as np
import pytest

from dls.model.problem import make_problem
from dls.solver.any_method import bounded
from dls.solver.solve import solve_problem


@pytest.mark.parametrize("folder", sorted(Path(__file__).with_name("faults").iterdir()), ids=lambda path: path.name)
def test_case(cli, monkeypatch, folder):
    case = json.loads((folder / "case.json").read_text())
    monkeypatch.chdir(folder)
    run = cli("plan", *case["args"], "--json")
    assert run.status == case["status"], run.err
    assert case.get("says", "") in run.err
    if run.status < 2:
        total, bound = run.json["total_cost"], run.json["lower_bound"]
        assert total == pytest.approx(case.get("total_cost", total))
        assert total <= case.get("cost_at_most", total)
        assert bound <= case.get("bound_at_most", bound)


@pytest.mark.parametrize("continues", [False, True])
def test_a_thinned_bound_is_true_and_no_worse_than_the_least_cost_a_unit(continues):
    demand = np.arange(60) * 37 % 200
    prices = [(0, 10), (250, 9.6), (500, 9.2)]
    problem = make_problem(demand, 150, 0.001, prices, min_order=300, max_order=350, demand_continues=continues)
    found, cheapest = bounded(problem, groups=4), solve_problem(problem)
    bound = found.lower_bound - found.plan.stock_credit
    assert demand.sum() * (9.6 + 150 / 350) * 0.999 <= bound <= cheapest.net_cost + 1e-6
