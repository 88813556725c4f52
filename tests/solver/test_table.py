"""The dense table against a brute force, and against the kernel where its rows are worked out twice."""

import itertools
import random

import numpy as np
import pytest
from hypothesis import given, settings

import dls
from dls.model.item import Item
from dls.model.problem import make_problem
from dls.solver import table
from dls.solver.kernel import INFEASIBLE, SOLVED, TOO_MUCH_WORK
from dls.solver.stages import stages_of
from tests.support.brute_force import brute_force, cases, order_price


@settings(max_examples=300)
@given(cases())
def test_one_offer_gives_the_kernels_plan(case):
    problem, expected = make_problem(**case), brute_force(case)
    status, cost, deliveries = table.table_deliveries(stages := stages_of(Item([problem])), problem.allow_leftover)
    if expected is None:
        assert status == INFEASIBLE
    else:
        assert (cost, tuple(deliveries * stages.step)) == expected


def least_cost(offers):
    """By every size of every order, for offers with no stock rules."""
    demand, best = offers[0]["demand"], {0: 0}
    for t, need in enumerate(itertools.accumulate(demand)):
        for offer in (offer for offer in offers if t >= offer["lead_time"]):
            prices = {size: order_price(offer, t - offer["lead_time"], size) for size in range(50)}
            before, best = best, {}
            for (x, cost), (size, price) in itertools.product(before.items(), prices.items()):
                if price is not None and x + size < 60:
                    best[x + size] = min(best.get(x + size, np.inf), cost + price)
        if t >= min(offer["lead_time"] for offer in offers):
            best = {x: cost + (x - need) * offers[0]["holding_cost"] for x, cost in best.items() if x >= need}
    return min(best.values(), default=np.inf)


@pytest.mark.parametrize("unit", [1, 0.5])
def test_several_offers(unit):
    draw = random.Random(1)
    for _ in range(40):
        item = {"demand": [draw.randint(0, 8) for _ in range(4)], "holding_cost": draw.randint(0, 2)}
        offers = [
            item
            | {"order_cost": draw.randint(0, 9), "prices": [(0, draw.randint(3, 6)), (8, draw.randint(2, 5))]}
            | {"lead_time": draw.randint(0, 1), "order_multiple": draw.choice([1, 2, 3, 4, 6])}
            | {"max_order": draw.choice([None, 5, 12])}
            for _ in range(draw.randint(2, 3))
        ]
        problems = [
            make_problem(
                [need * unit for need in item["demand"]],
                offer["order_cost"],
                item["holding_cost"] / unit,
                [(start * unit, price / unit) for start, price in offer["prices"]],
                lead_time=offer["lead_time"],
                order_multiple=offer["order_multiple"] * unit,
                max_order=offer["max_order"] and offer["max_order"] * unit,
            )
            for offer in offers
        ]
        assert table.table_deliveries(stages_of(Item(problems)), True)[1] == pytest.approx(least_cost(offers))


@pytest.mark.parametrize("periods", [81, 90])
def test_a_table_too_large_to_keep_whole(periods):
    draw = random.Random(periods)
    problem = make_problem([draw.randint(0, 4000) for _ in range(periods)], 900, 0.1, [(0, 9), (5000, 8.8)])
    size = table.table_size(stages_of(Item([problem])))
    assert size.kept < table.CELLS_KEPT_WHOLE < size.handled / 6
    status, orders = table.table_orders([problem], False)
    assert (status, tuple(orders[0])) == (SOLVED, dls.solve(**problem.arguments()).orders)


def test_a_table_past_the_limits_is_refused_before_it_is_made():
    problem = make_problem([1e9, 1e9 + 1], 1, 1)
    assert not table.table_size(stages_of(Item([problem]))).fits
    assert table.table_orders([problem], False)[0] == TOO_MUCH_WORK
