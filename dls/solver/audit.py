"""Prices someone's own row of orders, after checking it against every rule."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from dls.model import checks, wording
from dls.model.errors import InfeasibleError, InputError
from dls.model.options import Kind
from dls.model.plan import Plan
from dls.model.problem import Floats, Problem
from dls.solver.account import CLOSING_STOCK, LEDGER, ORDERS, SHORTAGES, USED, account, plan_from
from dls.solver.ending import PACE, SIZE, credit
from dls.solver.jit import entry
from dls.solver.normalise import OWNED, ROOM, whole_form
from dls.solver.rounding import taken
from dls.solver.units import FINEST, settings_of, widened


@entry
def _account(
    rows: Floats, breaks: Floats, settings: Floats, scale: float, ledger: Floats
) -> tuple[float, float, float]:
    for t in range(rows.shape[1]):
        scale = widened(scale, ledger[ORDERS, t])
    return account(taken(rows, settings), breaks, settings, scale, ledger)


def price_orders(problem: Problem, orders: Iterable[float], *, in_packs: bool = True) -> Plan:
    """The plan that these orders make, or `InfeasibleError` for the first rule that they break.

    Without `in_packs`, they need not be whole packs.
    """
    if not checks.is_row(orders):
        raise InputError(f"orders is {orders!r:.60}. Give a list with a number for each period.", argument="orders")
    ledger = np.empty((LEDGER, problem.horizon))
    # An order sums many periods' demand, so it gets the larger of the two size limits.
    ledger[ORDERS] = checks.per_period(orders, "orders", Kind.MONEY, problem.periods)
    ledger[ORDERS, ledger[ORDERS] <= checks.NOISE] = 0.0
    settings = settings_of(problem)
    bounds, _, scale, _, ending = whole_form(problem.rows, problem.breaks, settings)
    costs = _account(problem.rows, problem.breaks, settings, scale, ledger)
    room, owned = bounds[[ROOM, OWNED]] / min(scale, FINEST)
    _check(problem if in_packs else replace(problem, order_multiple=None), ledger, room + owned, owned)
    ledger[SHORTAGES, problem.lead_time :] = 0.0  # any that passed the check is the forecast's rounding
    return plan_from(
        problem, ledger, costs, credit(ending, ledger[ORDERS].sum() / ending[SIZE]) if ending[PACE] else 0.0
    )


def _check(problem: Problem, ledger: Floats, most_stock: Floats, owned: Floats) -> None:
    orders, stock, lead_time = ledger[ORDERS], ledger[CLOSING_STOCK], problem.lead_time
    periods = np.arange(problem.horizon)
    delivered = np.concatenate([np.zeros(min(lead_time, problem.horizon)), np.cumsum(orders)])[: problem.horizon]
    order_noise = checks.NOISE + checks.RELATIVE_NOISE * orders
    stock_noise = 2 * checks.NOISE + checks.RELATIVE_NOISE * (delivered + np.abs(owned))
    # Orders may follow a rounded forecast as it was given or as it is taken.
    stock_noise += np.maximum.accumulate(np.abs(np.cumsum(ledger[USED] - problem.demand)))
    placed, reachable = orders > 0, periods >= lead_time
    pack = problem.order_multiple
    missing = np.maximum(-(owned + delivered), ledger[SHORTAGES])
    show = wording.quantity

    broken = {
        "lead_time": placed & (periods + lead_time >= problem.horizon),
        "min_order": placed & (orders < problem.smallest_order - order_noise),
        "max_order": orders > problem.max_order + order_noise,
        "order_multiple": np.abs(orders - np.rint(orders / pack) * pack) > order_noise if pack else placed & False,
        "demand": reachable & (missing > stock_noise),
        "safety_stock": reachable & (stock < problem.safety_stock - stock_noise),
        "max_stock": (stock > most_stock + stock_noise) & (stock > problem.max_stock + stock_noise),
        "shelf_life": stock > most_stock + stock_noise,
    }
    if not (is_broken := np.array(list(broken.values()))).any():
        return
    failures = np.argwhere(is_broken.T)
    t, rule = int(failures[0, 0]), list(broken)[failures[0, 1]]
    when = wording.period(t, problem.periods)
    order, closing = f"The order of {show(orders[t])} in {when}", f"The closing stock of {show(stock[t])} in {when}"
    messages = {
        "lead_time": f"{order} would arrive after the last period, with a lead_time of {lead_time}.",
        "min_order": f"{order} is below the min_order of {show(problem.smallest_order)}.",
        "max_order": f"{order} is above the max_order of {show(problem.max_order[t])}.",
        "order_multiple": f"{order} is no whole number of the order_multiple of {show(pack or 0)}.",
        "demand": f"The orders leave the demand of {when} unmet: {show(missing[t])} is missing.",
        "safety_stock": f"{closing} is {show(problem.safety_stock[t] - stock[t])} below the safety_stock.",
        "max_stock": f"{closing} is above the max_stock of {show(problem.max_stock[t])}.",
        "shelf_life": f"{closing} would outlast the shelf_life of {problem.shelf_life}:"
        f" {show(stock[t] - most_stock[t])} would expire.",
    }
    raise InfeasibleError(messages[rule], argument=rule, period=t)
