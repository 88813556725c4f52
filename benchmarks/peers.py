"""The solvers that DLS is measured against."""

import time
from typing import Any

import numpy as np

Item = tuple[list[int], float, float, list[tuple[int, float]]]


def _model() -> Any:
    """Gap 0, one thread."""
    import highspy

    model = highspy.Highs()
    settings = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
    for name, value in settings.items():
        model.setOptionValue(name, value)
    return model


def _add_item(model: Any, item: Item, max_order: int | None, is_open: list[Any] | None = None) -> None:
    """The textbook MILP, with one binary for each period and tier.

    It is as tight as the plain formulation gets: a tier's upper bound is the least of the next break, the cap and the
    demand that remains, and quantities are continuous. With `is_open`, an order needs its period's purchase order,
    and may leave stock over to reach a break.
    """
    demand, order_cost, holding_cost, prices = item
    remaining = np.cumsum(demand[::-1])[::-1]
    tops = [start for start, _ in prices[1:]] + [np.inf]
    stock: Any = 0
    for t, need in enumerate(demand):
        bought, chosen = [], []
        for (start, price), top in zip(prices, tops, strict=True):
            most = float(min(top, max(remaining[t], start if is_open else 0), max_order or np.inf))
            if start <= most:
                size, used = model.addVariable(0, most, obj=price), model.addBinary(obj=order_cost)
                model.addConstr(size >= start * used)
                model.addConstr(size <= most * used)
                bought.append(size)
                chosen.append(used)
        closing = model.addVariable(0, np.inf if is_open else float(remaining[t] - need), obj=holding_cost)
        model.addConstr(sum(chosen) <= (is_open[t] if is_open else 1))
        model.addConstr(stock + sum(bought) - closing == float(need))
        stock = closing


def _solved(model: Any) -> tuple[float, float]:
    """The cost, and the seconds in `run`."""
    import highspy

    start = time.perf_counter()
    model.run()
    seconds = time.perf_counter() - start
    if model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"HiGHS stopped with {model.getModelStatus()}")
    return model.getObjectiveValue(), seconds


def highs(
    demand: list[int], order_cost: float, holding_cost: float, prices: list[tuple[int, float]], max_order: int | None
) -> tuple[float, float]:
    model = _model()
    _add_item(model, (demand, order_cost, holding_cost, prices), max_order)
    return _solved(model)


def highs_with_freight(items: list[Item], freight: float) -> tuple[float, float]:
    """The compact MILP for items of one supplier: a further binary for each period's purchase order."""
    model = _model()
    is_open = [model.addBinary(obj=freight) for _ in items[0][0]]
    for item in items:
        _add_item(model, item, None, is_open)
    return _solved(model)


def stockpyl(demand: list[int], order_cost: float, holding_cost: float) -> float:
    """Wagner-Whitin without prices. It is right only where the holding cost is constant, as it is here."""
    from stockpyl.wagner_whitin import wagner_whitin

    return wagner_whitin(len(demand), holding_cost, order_cost, demand)[1]
