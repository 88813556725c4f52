import random
from itertools import accumulate

import pytest
from hypothesis import given, settings

import dls
from dls.model.problem import make_problem
from dls.solver.horizons import horizons_within
from tests.support.brute_force import PAPER, brute_force, cases, truncated


def theorem_1_policies(demand, breaks, orders=()):
    totals, t, bought = list(accumulate(demand)), len(orders), sum(orders)
    if t == len(demand):
        yield orders
        return
    for size in {0, demand[t], *breaks, *(total - bought for total in totals[t:])}:
        if size >= 0 and totals[t] <= bought + size <= totals[-1]:
            yield from theorem_1_policies(demand, breaks, (*orders, size))


def test_the_papers_table():
    result = dls.recurse(**PAPER)
    assert result.best == {1: 510, 2: 920, 3: 1970, 4: 3030}
    rows = [[result.by_last_order[t, j] for j in range(1, t + 1)] for t in result.best]
    assert rows == [[510], [950, 920], [1970, 1990, 1970], [3400, 3220, 3030, 3080]]
    assert [(policy.orders, policy.type) for policy in result.best_policy.values()] == [
        ((50,), 1),
        ((50, 40), 1),
        ((100, 0, 110), 2),
        ((100, 0, 240, 0), 3),
    ]
    assert result.policy_by_last_order[3, 2].type == 4
    assert result.candidates[-1] == list(result.candidates)[-1] == result.candidates[-2:][1]
    assert [len(list(theorem_1_policies(PAPER["demand"][:t], [100, 200]))) for t in result.best] == [1, 2, 14, 75]


def test_as_published_it_misses_the_optimum():
    assert dls.recurse(**PAPER, as_published=True).by_last_order[4, 2] == 3410
    case = PAPER | {"demand": [20, 90, 10]}
    assert (dls.recurse(**case, as_published=True).best[3], dls.recurse(**case).best[3]) == (1200, 1130)


@settings(max_examples=150)
@given(cases(most_periods=5, rules=False))
def test_recursion_engine_and_brute_force_agree(case):
    result = dls.recurse(**case)
    expected = [brute_force(truncated(case, t))[0] for t in result.best]
    assert list(result.best.values()) == list(horizons_within(make_problem(**case), 10**8).costs) == expected
    assert all(cost >= result.best[t] for t, cost in dls.recurse(**case, as_published=True).best.items())

    periods, by_last = len(case["demand"]), {}
    for orders in theorem_1_policies(case["demand"], [start for start, _ in case["prices"][1:]]):
        if any(orders):
            key = (periods, max(j for j, size in enumerate(orders, 1) if size))
            by_last[key] = min(by_last.get(key, float("inf")), dls.plan_cost(orders, **case))
    assert {key: cost for key, cost in result.by_last_order.items() if key[0] == periods} == by_last


@settings(max_examples=40)
@given(cases(most_periods=4, rules=False))
def test_each_candidate_has_its_true_cost_and_type(case):
    for policy in dls.recurse(**case).candidates:
        t, j = policy.horizon, policy.last_order
        assert policy.cost == dls.plan_cost(policy.orders, **truncated(case, t))
        last, demand = policy.orders[j - 1], case["demand"][t - 1]
        assert policy.type == ((1 if last == demand else 2) if j == t else (3 if last > demand else 4))


@pytest.mark.parametrize(("periods", "decimals"), [(12, 0), (12, 9), (24, 0)])
def test_reach(periods, decimals):
    draw = random.Random(1)
    case = PAPER | {"demand": [round(draw.uniform(0, 200), decimals) for _ in range(periods)]}
    assert dls.recurse(**case).best[periods] == pytest.approx(dls.solve(**case).total_cost, rel=1e-12)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"demand": [1] * 25}, "limit of 24 periods"),
        ({"demand": [100 + 2**n / 1e6 for n in range(24)], "prices": [(0, 9), (777, 8)]}, "limit of 2,000,000"),
        ({"prices": [(0, 1), (5, 2)]}, "price rises at 5"),
        ({"prices": [(5, 1)]}, "minimum order"),
    ],
)
def test_refusals(change, words):
    with pytest.raises(dls.InputError, match=words):
        dls.recurse(**PAPER | change)
