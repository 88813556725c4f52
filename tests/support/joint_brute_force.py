"""Purchase orders again, by trying every order of every item in every period. It shares no code with the product.

A case has `items`, each with its stock rules and its `offers`; `suppliers`, each as (freight, least value, value
from which freight is free); and a `budget` by period.
"""

from collections import defaultdict
from itertools import accumulate, product
from math import gcd, inf

from tests.support.brute_force import at, order_price

# No order is larger, so that the trials end.
LARGEST = 9


def draw_case(draw, continues=False):
    """Money comes in quarters, which floats hold exactly."""
    periods, suppliers = draw.randint(2, 4), draw.randint(1, 2)

    def some(chance, **options):
        return {name: value for name, value in options.items() if draw.random() < chance}

    def row(low, high, unit=1):
        return [draw.randint(low, high) * unit for _ in range(periods)]

    def offer():
        breaks = draw.choice([[0], [0, 4], [2, 5], [0, 3, 7]])
        prices = sorted((draw.randint(0, 24) / 4 for _ in breaks), reverse=draw.random() < 0.85)
        if draw.random() < 0.2:
            prices = [[price + rise for rise in row(0, 4, 0.25)] for price in prices]
        rules = some(0.3, discount="incremental", lead_time=1, min_order=3, order_multiple=draw.randint(2, 4))
        rules |= {"max_order": row(0, LARGEST) if draw.random() < 0.15 else LARGEST, "order_cost": row(0, 16, 0.25)}
        return rules | {"supplier": draw.randrange(suppliers), "prices": list(zip(breaks, prices, strict=True))}

    def item(offers):
        rules = some(0.2, opening_stock=draw.randint(1, 5), safety_stock=1, max_stock=draw.randint(4, 9))
        rules |= some(0.15, receipts=row(0, 2), holding_rate=0.125, shelf_life=draw.randint(2, 3))
        rules |= {"demand": row(0, 4), "holding_cost": row(0, 6, 0.25), "demand_continues": continues}
        return rules | {"offers": [offer() for _ in range(offers)]}

    def terms():
        least, free = draw.choice([0, draw.randint(5, 30)]), draw.choice([inf, draw.randint(10, 45)])
        return draw.choice([0, 3, 8, 20]), least, free

    shape = draw.choice([(2,), (3,), (1, 1), (1, 1), (2, 1), (1, 1, 1)])
    budget = [draw.choice([inf, *range(10, 50, 5)]) for _ in range(periods)] if draw.random() < 0.4 else [inf] * periods
    return {"items": list(map(item, shape)), "suppliers": [terms() for _ in range(suppliers)], "budget": budget}


def _stock_rules(item):
    """By period: the stock if nothing were ordered, and the least and the most that orders may have delivered."""
    demand, periods = item["demand"], range(len(item["demand"]))
    lead = min(offer.get("lead_time", 0) for offer in item["offers"])
    pack = gcd(*(offer.get("order_multiple", 1) for offer in item["offers"]))
    receipts = [at(item.get("receipts", 0), t) for t in periods]
    owned = [item.get("opening_stock", 0) + net for net in accumulate(receipts[t] - demand[t] for t in periods)]
    needs = [max([0] + [item.get("safety_stock", 0) - owned[u] for u in range(lead, t + 1)]) for t in periods]
    rules = []
    for t in periods:
        most, life = item.get("max_stock", inf) - owned[t], item.get("shelf_life")
        if life and (t + life <= len(demand) or item["demand_continues"]):
            later = sum(demand) * max(t + life - len(demand), 0) / len(demand)
            most = min(most, sum(demand[t + 1 : t + life]) + later - owned[t])
        if needs[t] == 0 or sum(receipts[needs.index(needs[t]) + 1 : t + 1]):
            most = max(most, -(-needs[t] // pack) * pack)
        rules.append((owned[t], needs[t], most))
    return rules


def _holding(item, t):
    return item["holding_cost"][t] + item.get("holding_rate", 0) * at(item["offers"][0]["prices"][0][1], t)


def _choices(case, item, t):
    """Each way to order an item in t, as (arriving now, arriving next), its order costs and its values by supplier."""
    sizes = []
    for offer in item["offers"]:
        arrives = t + offer.get("lead_time", 0) < len(item["demand"])
        sizes.append([size for size in range(LARGEST * arrives + 1) if order_price(offer, t, size) is not None])
    for chosen in product(*sizes):
        arriving, fees, values = [0, 0], 0, [None] * len(case["suppliers"])
        for offer, size in zip(item["offers"], chosen, strict=True):
            if size:
                arriving[offer.get("lead_time", 0)] += size
                fees += offer["order_cost"][t]
                goods = order_price(offer, t, size) - offer["order_cost"][t]
                values[offer["supplier"]] = (values[offer["supplier"]] or 0) + goods
        yield tuple(arriving), fees, values


def _period(case, t):
    """The least that each set of arrivals costs to order in t."""
    cheapest = {}
    for chosen in product(*(_choices(case, item, t) for item in case["items"])):
        cost = spend = 0
        for supplier, (freight, least, free) in enumerate(case["suppliers"]):
            lines = [values[supplier] for _, _, values in chosen if values[supplier] is not None]
            if lines:
                cost += inf if sum(lines) < least else freight * (sum(lines) < free)
                spend += sum(lines)
        cost += spend + sum(fees for _, fees, _ in chosen)
        arrivals = tuple(arriving for arriving, _, _ in chosen)
        if spend <= case["budget"][t] and cost < cheapest.get(arrivals, inf):
            cheapest[arrivals] = cost
    return cheapest


def costs_by_total(case):
    """For each total bought of each item, the least cost."""
    items = case["items"]
    rules, best = [_stock_rules(item) for item in items], {(0,) * len(items): 0}
    for t in range(len(case["budget"])):
        rates = [_holding(item, t) for item in items]
        following = {}
        for (bought, before), (arrivals, cost) in product(best.items(), _period(case, t).items()):
            total = before + cost
            for have, (now, _), own, rate in zip(bought, arrivals, rules, rates, strict=True):
                owned, least, most = own[t]
                if not least <= have + now <= most:
                    break
                total += rate * max(owned + have + now, 0)
            else:
                state = tuple(have + sum(arriving) for have, arriving in zip(bought, arrivals, strict=True))
                following[state] = min(total, following.get(state, inf))
        best = following
    return best


def cost_of(case, orders):
    """What orders by [item][offer][period of placing] cost. Infinite if they break a rule."""
    periods, total, values = len(case["budget"]), 0, defaultdict(int)
    for item, rows in zip(case["items"], orders, strict=True):
        arriving = [0] * periods
        for offer, row in zip(item["offers"], rows, strict=True):
            for t, size in enumerate(row):
                if size:
                    price, arrives = order_price(offer, t, size), t + offer.get("lead_time", 0)
                    if price is None or arrives >= periods:
                        return inf
                    total += price
                    arriving[arrives] += size
                    values[offer["supplier"], t] += price - offer["order_cost"][t]
        for t, (bought, (owned, least, most)) in enumerate(zip(accumulate(arriving), _stock_rules(item), strict=True)):
            total += _holding(item, t) * max(owned + bought, 0) if least <= bought <= most else inf
    for (supplier, t), value in values.items():
        freight, least, free = case["suppliers"][supplier]
        spend = sum(other for (_, placed), other in values.items() if placed == t)
        total += inf if value < least or spend > case["budget"][t] else freight * (value < free)
    return total
