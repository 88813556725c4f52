import random

import pytest

import dls

BREAK = [(0, 10), (100, 9)]


@pytest.mark.parametrize(
    ("demand", "options", "orders"),
    [
        ([33.3333] * 3, {}, (100, 0, 0)),
        ([33.3333333] * 3, {}, (100, 0, 0)),
        ([66.6667] * 3, {"max_order": 100}, (100, 100, 0)),
        ([66.6667] * 3, {"opening_stock": 200}, (0, 0, 0)),
        ([33.3333] * 3, {"opening_stock": 99.9999}, (0, 0, 0)),
        ([33.3333] * 4, {"opening_stock": 33.3333}, (0, 100, 0, 0)),
        ([66.6667] * 3, {"order_multiple": 50}, (200, 0, 0)),
        ([99.99], {}, (99.99,)),
        ([33.333] * 3, {}, (99.999, 0, 0)),
        ([362.15], {}, (362.15,)),
        ([33.3332] * 3, {}, (99.9996, 0, 0)),  # more than one last digit a period
        ([0.1666] * 6, {}, (0.9996, 0, 0, 0, 0, 0)),  # more than 0.01%
    ],
)
def test_a_rounded_total_is_whole(demand, options, orders):
    plan = dls.solve(demand, 50, 0.01, BREAK, **options)
    assert plan.orders == orders
    assert dls.plan_cost(orders, demand, 50, 0.01, BREAK, **options) == plan.total_cost
    assert options.get("opening_stock", 0) + sum(orders) - sum(plan.demand) == pytest.approx(plan.closing_stock[-1])


@pytest.mark.parametrize("size", [33.3333, 66.6667])
def test_orders_may_follow_the_forecast_as_it_was_given(size):
    assert dls.plan_cost([size] * 3, [size] * 3, 1, 0, max_stock=0) == 3
    with pytest.raises(dls.InfeasibleError):
        dls.plan_cost([size, size, size - 0.001], [size] * 3, 1, 0)


def test_a_remainder_joins_another_order():
    assert dls.solve([100.5, 0.000002, 50], 0, 1, 10).orders == (100.500002, 0, 50)
    assert dls.solve([100.5, 0.000002, 50], 0, 1, 10, max_stock=0).orders == (100.5, 0.000002, 50)


def test_no_order_is_dust():
    for seed in range(60):
        draw = random.Random(seed)
        demand = [draw.choice([draw.uniform(10, 90), 200 / 3, 66.6666667, 1e-7]) for _ in range(24)]
        prices = [(0, 1e5), (100, 1e5 - 0.01), (200, 1e5 - 0.02)]
        plan = dls.solve(demand, 0, draw.choice([0, 1e-4, 1]), prices, max_order=draw.choice([None, 100]))
        assert min(filter(None, plan.orders)) >= 0.01
