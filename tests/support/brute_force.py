"""The model again, by trying every whole quantity. It shares no code with the product."""

from fractions import Fraction
from itertools import accumulate

from hypothesis import strategies as st

PAPER = {
    "demand": [50, 40, 120, 130],
    "order_cost": 10,
    "holding_cost": 1,
    "prices": [(0, 10), (100, 9), (200, 8)],
}
BY_PERIOD = ("demand", "order_cost", "holding_cost", "receipts", "safety_stock", "max_order", "max_stock")


# More than any of the small problems buys for later periods.
FAR = 80


def at(value, t):
    return value[t] if isinstance(value, list) else value


def truncated(case, horizon):
    def cut(value):
        return value[:horizon] if isinstance(value, list) else value

    shorter = case | {name: cut(case[name]) for name in BY_PERIOD if name in case}
    return shorter | {"prices": [(start, cut(price)) for start, price in case["prices"]]}


def order_price(case, t, size):
    """What an order placed in t costs, or None if it is not allowed."""
    if size == 0:
        return 0
    tiers = sorted(case["prices"])
    cap = at(case.get("max_order"), t)
    too_small = size < case.get("min_order", 0) or size < tiers[0][0]
    if too_small or size % (case.get("order_multiple") or 1) or (cap is not None and size > cap):
        return None

    def price(reached):
        return at([tiers[0][1], *(price for start, price in tiers if start <= reached)][-1], t)

    if case.get("discount") == "incremental":
        return at(case["order_cost"], t) + sum(price(unit) for unit in range(size))
    return at(case["order_cost"], t) + size * price(size)


def cheapest_by_total(case):
    """For each total bought, the least cost and its deliveries. Among equals, those that buy later."""
    periods, lead = range(len(case["demand"])), case.get("lead_time", 0)
    receipts = [at(case.get("receipts", 0), t) for t in periods]
    owned = [case.get("opening_stock", 0) + net for net in accumulate(receipts[t] - case["demand"][t] for t in periods)]
    needs = [max([0] + [at(case.get("safety_stock", 0), u) - owned[u] for u in range(lead, t + 1)]) for t in periods]
    pack = case.get("order_multiple") or 1
    enough = needs[-1] + 2 * (max(case.get("min_order", 0), max(case["prices"])[0]) + pack)
    if case.get("demand_continues"):
        enough += FAR

    best = {0: (0, ())}
    for t in periods:
        sizes = [(0, 0)] if t < lead else [(size, order_price(case, t - lead, size)) for size in range(enough + 1)]
        sizes = [(size, price) for size, price in sizes if price is not None]
        limit = at(case.get("max_stock"), t)
        whole_packs = -(-needs[t] // pack) * pack
        most = enough if limit is None else whole_packs if owned[t] > limit else min(enough, limit - owned[t])
        life = case.get("shelf_life")
        if life and (t + life <= len(periods) or case.get("demand_continues")):
            later = Fraction(sum(case["demand"]), len(periods)) * max(t + life - len(periods), 0)
            most = min(most, sum(case["demand"][t + 1 : t + life]) + later - owned[t])
        received_since = sum(receipts[needs.index(needs[t]) + 1 : t + 1])
        if needs[t] == 0 or received_since:
            most = max(most, whole_packs)
        holding = at(case["holding_cost"], t) + case.get("holding_rate", 0) * at(min(case["prices"])[1], t)
        following = {}
        for bought, (cost, deliveries) in sorted(best.items()):
            for size, price in sizes:
                total = bought + size
                if total > most:
                    break
                new_cost = cost + price + holding * max(owned[t] + total, 0)
                if total >= needs[t] and (total not in following or new_cost < following[total][0]):
                    following[total] = (new_cost, (*deliveries, size))
        best = following
    return best


def brute_force(case):
    """The least cost and its deliveries, or None if there is no plan."""
    best = cheapest_by_total(case)
    if not best:
        return None
    return best[min(best, key=lambda total: (best[total][0] if case.get("allow_leftover") else 0, total))]


@st.composite
def cases(draw, most_periods=6, rules=True, perishable=False):
    """Small problems. Money comes in quarters, which floats hold exactly, so that ties are true ties."""
    periods = draw(st.integers(1, most_periods))

    def row(values):
        return st.lists(values, min_size=periods, max_size=periods)

    def per_period(values):
        return values | row(values)

    def quarters(most):
        return st.integers(0, 4 * most).map(lambda n: n / 4)

    breaks = sorted(draw(st.sets(st.integers(2, 30), max_size=3)))
    case = {
        "demand": draw(row(st.integers(0, 14))),
        "order_cost": draw(per_period(quarters(30))),
        "holding_cost": draw(per_period(quarters(2))),
    }
    if not rules:
        prices = sorted((draw(quarters(10)) for _ in range(len(breaks) + 1)), reverse=True)
        rise = draw(row(quarters(1)))
        tiers = zip([0, *breaks], prices, strict=True)
        return case | {"prices": [(start, [price + extra for extra in rise]) for start, price in tiers]}

    first = draw(st.sampled_from([[0], [0], [1], [] if breaks else [3]]))
    case["prices"] = [(start, draw(per_period(quarters(10)))) for start in first + breaks]
    options = {
        "discount": st.just("incremental"),
        "opening_stock": st.integers(0, 30),
        "receipts": row(st.sampled_from([0, 0, 5, 18])),
        "safety_stock": per_period(st.integers(0, 6)),
        "lead_time": st.integers(0, 3),
        "min_order": st.integers(0, 18),
        "max_order": st.integers(8, 30) | row(st.none() | st.integers(0, 30)),
        "order_multiple": st.integers(1, 7),
        "max_stock": per_period(st.none() | st.integers(6, 30)),
        "holding_rate": st.sampled_from([0.125, 0.25]),
        "allow_leftover": st.just(True),
        **({"shelf_life": st.integers(1, 5)} if perishable else {}),
    }
    return case | draw(st.fixed_dictionaries({}, optional=options))
