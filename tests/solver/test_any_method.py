import random

import numpy as np
import pandas as pd
import pytest

import dls
from dls.model.problem import make_problem
from dls.solver import solve
from dls.solver.any_method import bounded, plan_problem
from dls.solver.solve import Budget
from tests.solver.test_against_brute_force import capped_case
from tests.support.brute_force import brute_force


def trucks(days, unit=1, seed=0):
    draw = random.Random(seed)
    rise = np.repeat([1, 1.03, 1.06, 1.09], days // 4 + 1)[:days]
    return {
        "demand": [draw.randint(600 * unit, 1800 * unit) for _ in range(days)],
        "order_cost": 25 * unit,
        "holding_cost": 0.2 / 365,
        "prices": [(0, 0.8 * rise), (2400 * unit, 0.76 * rise)],
        "max_order": 2400 * unit,
        "min_order": 720 * unit,
    }


@pytest.mark.parametrize("options", [{}, {"demand_continues": True}, {"lead_time": 1, "opening_stock": 2000}])
def test_the_table_takes_over_from_the_kernel_and_agrees_with_it(options, monkeypatch):
    problem, used = make_problem(**trucks(60) | options), []
    by_kernel = solve._by_kernel(problem, Budget(), 10**9)[1]
    table = solve.table_deliveries
    monkeypatch.setattr(solve, "table_deliveries", lambda *arguments: used.append(1) or table(*arguments))
    monkeypatch.setattr(solve, "QUICK", 1000)
    found = plan_problem(problem)
    assert used
    assert found.is_proven
    assert found.plan.net_cost == pytest.approx(by_kernel.net_cost, rel=1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_and_the_plan_lie_either_side_of_the_optimum(seed):
    case = capped_case(seed)
    if (expected := brute_force(case)) is None:
        with pytest.raises(dls.InfeasibleError):
            bounded(make_problem(**case), groups=1)
        return
    found = bounded(make_problem(**case), groups=1)
    assert 0.7 * expected[0] < found.lower_bound <= expected[0] + 1e-9
    assert dls.plan_cost(found.plan.orders, **case) == found.plan.total_cost >= expected[0]


def test_the_bound_holds_after_the_credit_for_stock():
    problem = make_problem(**trucks(40), demand_continues=True)
    found, best = bounded(problem, groups=3), plan_problem(problem).plan
    assert not found.is_proven
    assert found.lower_bound - found.plan.stock_credit <= best.net_cost <= found.plan.net_cost


def test_past_the_limit_on_work_there_is_still_a_plan():
    case = trucks(120, unit=1000)
    with pytest.raises(dls.InputError, match="limit on work"):
        solve.solve_problem(make_problem(**case), Budget(10**5))
    found = plan_problem(make_problem(**case), Budget(10**5))
    assert dls.plan_cost(found.plan.orders, **case) == found.plan.total_cost
    assert 0.999 * found.plan.total_cost < found.lower_bound <= found.plan.total_cost


def test_a_catalogue_plans_as_solve_does():
    demand = {"rounded": [33.3333] * 3, "dusty": [100.5, 0.000002, 50], "plain": [20, 20, 20]}
    table = pd.DataFrame([[code, *row] for code, row in demand.items()], columns=["item", 1, 2, 3])
    prices = [(0, 10), (100, 9)]
    for options in {}, {"demand_continues": True}, {"shelf_life": 2}:
        plans = dls.solve_items(
            table, prices=pd.DataFrame(prices, columns=["from", "price"]), order_cost=0, holding_cost=0.1, **options
        )
        for code, row in demand.items():
            plan = dls.solve(row, 0, 0.1, prices, **options)
            saving = dls.compare(row, 0, 0.1, prices, **options)["lot-for-lot"].net_cost - plan.net_cost
            assert plans.plan(code).orders == plan.orders
            assert plans.summary.at[code, "saving_against_lot_for_lot"] == pytest.approx(saving, abs=1e-6)
