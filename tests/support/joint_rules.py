"""Prices a catalogue's orders straight from the rules, and finds cheapest plans by enumeration. It uses nothing of dls.

A case has the arguments of `catalogue_of`: items with `offers`, suppliers by name, and a budget by period.
"""

import itertools
import random
from dataclasses import dataclass, field
from math import inf

PERIODS = 4


def random_case(seed):
    pick = random.Random(seed).choice
    suppliers = {
        name: {
            "freight": pick([0, 8, 20]),
            "min_order_value": pick([0, 0, 30]),
            "free_freight_from": pick([inf, 45]),
        }
        for name in ("North", "South")
    }

    def offer(name):
        price = pick([4, 5, 6])
        return {
            "supplier": name,
            "order_cost": pick([0, 1, 3]),
            "prices": pick([[(0, price)], [(0, price), (6, price - 0.5)]]),
            "lead_time": pick([0, 0, 1]),
            "order_multiple": pick([2, 2, 4]),
            "max_order": 12,
        }

    items = {
        code: {
            "demand": [pick([0, 2, 2, 4]) for _ in range(PERIODS)],
            "holding_cost": pick([0.5, 1, 2]),
            "opening_stock": pick([0, 2, 4]),
            "offers": [offer(name) for name in pick([["North"], ["North"], ["South"], ["North", "South"]])],
        }
        for code in "ABC"
    }
    return {
        "items": items,
        "suppliers": suppliers,
        "budget": pick([None, [pick([40, 60, 90]) for _ in range(PERIODS)]]),
    }


def goods(offer, quantity):
    return quantity * [price for start, price in offer["prices"] if quantity >= start][-1]


def item_cost(item, orders):
    """`orders` are by [offer][period of placing]."""
    cost, stock, offers = 0.0, item["opening_stock"], item["offers"]
    for t, demand in enumerate(item["demand"]):
        for offer, own in zip(offers, orders, strict=True):
            cost += offer["order_cost"] + goods(offer, own[t]) if own[t] else 0
            stock += own[t - offer["lead_time"]] if t >= offer["lead_time"] else 0
        stock -= demand
        if stock < 0 and t >= min(offer["lead_time"] for offer in offers):
            return inf
        cost += item["holding_cost"] * max(stock, 0)
    return cost


def least_alone(item, closed=None):
    """The item's least cost, by a recursion over its stock. Only an offer that has a `freight` of its own pays any."""
    offers, best = item["offers"], {item["opening_stock"]: 0.0}
    for t, demand in enumerate(item["demand"]):
        sizes = [
            [0] if n == closed or t < offer["lead_time"] else range(0, offer["max_order"] + 1, offer["order_multiple"])
            for n, offer in enumerate(offers)
        ]
        before, best = best, {}
        for (stock, cost), bought in itertools.product(before.items(), list(itertools.product(*sizes))):
            left = stock + sum(bought) - demand
            if left >= 0 or t < min(offer["lead_time"] for offer in offers):
                paid = sum(offer["order_cost"] + goods(offer, q) for offer, q in zip(offers, bought, strict=True) if q)
                paid += sum(
                    o.get("freight", 0)
                    for o, q in zip(offers, bought, strict=True)
                    if q and goods(o, q) < o.get("free_freight_from", inf)
                )
                best[left] = min(best.get(left, inf), cost + paid + item["holding_cost"] * max(left, 0))
    return min(best.values(), default=inf)


@dataclass
class Bill:
    items: float = 0.0
    freight: float = 0.0
    # By supplier and period.
    values: dict = field(default_factory=dict)
    too_small: list = field(default_factory=list)
    # By period.
    over_budget: dict = field(default_factory=dict)


def bill(case, orders):
    """`orders` are by [item][offer][period of placing]."""
    found = Bill()
    for item, rows in zip(case["items"].values(), orders, strict=True):
        found.items += item_cost(item, rows)
        for offer, own in zip(item["offers"], rows, strict=True):
            for t, quantity in enumerate(own):
                if quantity:
                    key = offer["supplier"], t
                    found.values[key] = found.values.get(key, 0) + goods(offer, quantity)
    for (name, t), value in found.values.items():
        terms = case["suppliers"][name]
        found.freight += terms["freight"] * (value < terms["free_freight_from"])
        found.too_small += [(name, t)] * (value < terms["min_order_value"])
    for t, limit in enumerate(case["budget"] or ()):
        if (spent := sum(value for (_, placed), value in found.values.items() if placed == t)) > limit:
            found.over_budget[t] = spent - limit
    return found
