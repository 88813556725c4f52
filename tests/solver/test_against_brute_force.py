"""The solver against a brute force. `test_jit.py` runs this file again without Numba."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dls
from dls.model.problem import make_problem
from dls.solver import kernel
from dls.solver.horizons import horizons_within
from tests.support.brute_force import BY_PERIOD, brute_force, cases, truncated


def check(case):
    expected = brute_force(case)
    if expected is None:
        with pytest.raises(dls.InfeasibleError) as error:
            dls.solve(**case)
        period = error.value.period
        assert brute_force(truncated(case, period + 1)) is None
        assert period == 0 or brute_force(truncated(case, period)) is not None
        return
    plan = dls.solve(**case)
    assert (plan.total_cost, plan.deliveries) == expected
    assert dls.plan_cost(plan.orders, **case) == plan.total_cost


@settings(max_examples=600)
@given(cases())
def test_cost_and_orders_under_every_rule(case):
    check(case)


@settings(max_examples=150)
@given(cases(), st.sampled_from([0.1, 0.001, 1e-6]))
def test_decimal_quantities_plan_like_whole_ones(case, unit):
    def times(value, factor):
        return [times(v, factor) for v in value] if isinstance(value, list) else value and value * factor

    case = case | {"order_multiple": case.get("order_multiple", 1), "min_order": case.get("min_order", 0)}
    case["min_order"] = max(case["min_order"], case["prices"][0][0])  # a first break below 1 is no minimum
    names = {*BY_PERIOD, "opening_stock", "min_order", "order_multiple"} - {"order_cost", "holding_cost"}
    small = case | {name: times(case[name], unit) for name in names & case.keys()}
    small["holding_cost"] = times(case["holding_cost"], 1 / unit)
    small["prices"] = [(start * unit, times(price, 1 / unit)) for start, price in case["prices"]]
    expected = brute_force(case)
    if expected is None:
        with pytest.raises(dls.InfeasibleError):
            dls.solve(**small)
    else:
        plan = dls.solve(**small)
        assert plan.total_cost == pytest.approx(expected[0], rel=1e-9, abs=1e-9)
        assert plan.deliveries == tuple(round(size * unit, 6) for size in expected[1])


def capped_case(seed):
    """Long enough, and with a cap tight enough, for the kernel to cut its tails and to widen its window."""
    draw = random.Random(seed)
    periods = 26
    cheap = draw.randrange(periods)
    dip = [draw.choice([0, 3]) if t <= cheap else 4 for t in range(periods)]
    return {
        "demand": [draw.randint(0, 9) for _ in range(periods)],
        "order_cost": [draw.randint(0, 60) for _ in range(periods)],
        "holding_cost": draw.choice([0, 0.03125, 0.25, 1]),
        "prices": [(start, [price + extra for extra in dip]) for start, price in [(0, 9), (5, 7.5), (9, 7.25)]],
        "max_order": [draw.randint(9, 15) for _ in range(periods)],
        "min_order": draw.choice([0, 4, 8]),
        "allow_leftover": seed % 3 == 0,
    }


@pytest.mark.parametrize("seed", range(20))
def test_capped_orders_over_a_long_horizon(seed, monkeypatch):
    monkeypatch.setattr(kernel, "FEW_PIECES", 2)  # reaches the interpreted kernel only
    case = capped_case(seed)
    check(case)
    costs = horizons_within(make_problem(**case), 10**8).costs
    assert costs == pytest.approx([dls.solve(**truncated(case, t)).total_cost for t in range(1, 27)])


def first_order(deliveries):
    return next(((t, size) for t, size in enumerate(deliveries) if size), None)


@settings(max_examples=150)
@given(cases())
def test_every_horizon(case):
    if brute_force(case) is None:
        return
    results = [brute_force(truncated(case, t + 1)) for t in range(len(case["demand"]))]
    found = horizons_within(make_problem(**case), 10**8)
    assert found.costs == pytest.approx([cost for cost, _ in results])
    firsts = [first_order(deliveries) for _, deliveries in results]
    assert found.firm_from == 1 + max((t + 1 for t, first in enumerate(firsts) if first != firsts[-1]), default=0)
