"""The whole `dls.solve` call, with lists going in and a `Plan` coming out."""

from collections.abc import Iterator
from functools import partial

import dls
from benchmarks import peers
from benchmarks.reference import HOLDING_COST, ORDER_COST, PRICES, SAMPLE, by_highs, demands
from benchmarks.timing import HEADER, Row, agree, faster, medians, slower


def measure() -> Iterator[Row]:
    yield HEADER
    sample = demands(SAMPLE).tolist()
    plain = partial(dls.solve, order_cost=ORDER_COST, holding_cost=HOLDING_COST)
    solve, capped = partial(plain, prices=PRICES), partial(plain, prices=PRICES, max_order=450)
    # Holding is charged by the unit, so the order cost grows too, and the plan keeps its shape.
    large = partial(plain, order_cost=1000 * ORDER_COST, prices=[(1000 * start, price) for start, price in PRICES])
    stockpyl = partial(peers.stockpyl, order_cost=ORDER_COST, holding_cost=HOLDING_COST)
    thousandfold = (1000 * demands(SAMPLE)).tolist()
    for demand, scaled in zip(sample, thousandfold, strict=True):
        agree(plain(demand).total_cost, stockpyl(demand), "stockpyl")
        agree(large(scaled).total_cost, 1000 * solve(demand).total_cost, "Quantities times 1,000")

    times = medians((solve, sample), (plain, sample), (stockpyl, sample), (capped, sample), (large, thousandfold))
    yield faster("`solve` against HiGHS", times[0], by_highs()[1])
    yield faster("`solve` without discounts against stockpyl", times[1], times[2])
    yield faster("`solve` with `max_order=450` against HiGHS", times[3], by_highs(450)[1])
    yield slower("Quantities and breaks times 1,000", times[4], times[0])

    year, decade = demands(SAMPLE, 365).tolist(), demands(SAMPLE, 3650).tolist()
    times = medians((solve, year), (solve, decade), (capped, year), (capped, decade), rounds=3)
    yield slower("3,650 periods against 365", times[1], times[0])
    yield slower("365 periods with `max_order=450` against without", times[2], times[0])
    yield slower("3,650 periods against 365, with `max_order=450`", times[3], times[2])
