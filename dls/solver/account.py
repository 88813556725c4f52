"""The stock and the costs that follow from a row of orders, whoever chose it."""

import numpy as np

from dls.model.plan import Plan
from dls.model.problem import (
    DEMAND,
    HOLDING_COST,
    ORDER_COST,
    PRICES,
    RECEIPTS,
    Floats,
    Problem,
    goods_in_tier,
    tier_reached,
)
from dls.solver.jit import leaf
from dls.solver.units import FINEST, HOLDING_RATE, IS_INCREMENTAL, LEAD_TIME, OPENING_STOCK, add, in_units, slack

# The rows of a ledger. An order's costs stand in the period in which it is placed. USED is the demand.
ORDERS, DELIVERIES, CLOSING_STOCK, SHORTAGES, USED, GOODS, LEDGER = range(7)


@leaf
def account(rows: Floats, breaks: Floats, settings: Floats, scale: float, ledger: Floats) -> tuple[float, float, float]:
    """Fill in the ledger from its ORDERS, and return the ordering, purchase and holding cost."""
    finest = min(scale, FINEST)
    lead_time, is_incremental = int(settings[LEAD_TIME]), settings[IS_INCREMENTAL] > 0
    stock, lost = in_units(settings[OPENING_STOCK], finest), 0.0
    gross = stock
    ordering = purchase = holding = 0.0
    for t in range(rows.shape[1]):
        order = ledger[ORDERS, t]
        ledger[USED, t], ledger[GOODS, t] = rows[DEMAND, t], 0.0
        if order > 0:
            tier = tier_reached(breaks, is_incremental, order)
            ledger[GOODS, t] = goods_in_tier(rows, breaks, is_incremental, t, tier, order)
            ordering += rows[ORDER_COST, t]
        purchase += ledger[GOODS, t]

        ledger[DELIVERIES, t] = ledger[ORDERS, t - lead_time] if t >= lead_time else 0.0
        inflow = in_units(ledger[DELIVERIES, t], finest) + in_units(rows[RECEIPTS, t], finest)
        demand = in_units(rows[DEMAND, t], finest)
        stock, lost = add(stock, lost, inflow - demand)
        gross += inflow + demand
        noise = slack(scale, gross)
        level = np.rint(stock) if abs(stock - np.rint(stock)) <= noise else stock
        ledger[CLOSING_STOCK, t] = level / finest if level > 0 else 0.0
        ledger[SHORTAGES, t] = min(-level, demand) / finest if level < 0 else 0.0
        holding += (rows[HOLDING_COST, t] + settings[HOLDING_RATE] * rows[PRICES, t]) * ledger[CLOSING_STOCK, t]
    return ordering, purchase, holding


@leaf
def account_deliveries(
    rows: Floats, breaks: Floats, settings: Floats, scale: float, step: float, deliveries: Floats, ledger: Floats
) -> tuple[float, float, float]:
    """`account` for deliveries in steps."""
    periods, lead_time = len(deliveries), int(settings[LEAD_TIME])
    for t in range(periods):
        ledger[ORDERS, t] = deliveries[t + lead_time] * step / min(scale, FINEST) if t + lead_time < periods else 0.0
    return account(rows, breaks, settings, scale, ledger)


def plan_from(problem: Problem, ledger: Floats, costs: tuple[float, float, float], credit: float) -> Plan:
    ordering, purchase, holding = map(float, costs)
    orders, deliveries, closing_stock, shortages, demand = map(tuple, ledger[:GOODS].tolist())
    return Plan(
        ordering + purchase + holding,
        ordering,
        purchase,
        holding,
        orders,
        deliveries,
        closing_stock,
        shortages,
        demand,
        problem.periods,
        float(credit),
    )
