"""Purchase orders again, by trying every order of every item in every period. It shares no code with the product.

A case has `items`, each with its stock rules and its `offers`; `suppliers`, each as (freight, least value, value
from which freight is free, order discount, value from which that is earned); and a `budget` and a `space_limit` by
period. An offer may have `firm` quantities by period, and a `shelf_life` of its own.
"""

from collections import defaultdict
from functools import cache
from itertools import accumulate, product
from math import gcd, inf
from operator import add

from tests.support.brute_force import at, order_price

# No order is larger, so that the trials end.
LARGEST = 9


def draw_case(draw, continues=False):
    """Money comes in quarters, and discounts in eighths, which floats hold exactly."""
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
        return draw.choice([0, 3, 8, 20]), least, free, 0, 0

    shape = draw.choice([(2,), (3,), (1, 1), (1, 1), (2, 1), (1, 1, 1)])
    budget = [draw.choice([inf, *range(10, 50, 5)]) for _ in range(periods)] if draw.random() < 0.4 else [inf] * periods
    case = {"items": list(map(item, shape)), "suppliers": [terms() for _ in range(suppliers)], "budget": budget}
    return case | {"space_limit": [inf] * periods}


def draw_case_with_terms(draw):
    """A case with some of: order discounts, a limit on space, firm orders, and shelf lives that differ by offer."""
    case = draw_case(draw)
    periods = len(case["budget"])
    if draw.random() < 0.5:
        case["suppliers"] = [
            (*terms[:3], draw.choice([0.125, 0.25]), draw.choice([0, 12, 20, 35])) for terms in case["suppliers"]
        ]
    if draw.random() < 0.5:
        case["space_limit"] = [draw.choice([inf, *range(3, 14)]) for _ in range(periods)]
    for item in case["items"]:
        item["space"] = draw.choice([0, 0.5, 1, 1, 2])
        for offer in item["offers"]:
            is_only = [each["supplier"] for each in item["offers"]].count(offer["supplier"]) == 1
            if is_only and draw.random() < 0.3:
                offer["firm"] = {draw.randrange(periods - offer.get("lead_time", 0)): draw.choice([0, 1, 3, 5, 6])}
            if len(item["offers"]) > 1 and draw.random() < 0.2:
                offer["shelf_life"] = draw.randint(1, 2)
    return case


def _life(item, offer):
    return offer.get("shelf_life") or item.get("shelf_life") or inf


def _stock_rules(item, life=None):
    """By period: the stock if nothing were ordered, and the least and the most that orders may have delivered."""
    demand, periods = item["demand"], range(len(item["demand"]))
    lead = item.get("start", min(offer.get("lead_time", 0) for offer in item["offers"]))
    life = life or max(_life(item, offer) for offer in item["offers"])
    pack = gcd(*(offer.get("order_multiple", 1) for offer in item["offers"]))
    receipts = [at(item.get("receipts", 0), t) for t in periods]
    owned = [item.get("opening_stock", 0) + net for net in accumulate(receipts[t] - demand[t] for t in periods)]
    needs = [max([0] + [item.get("safety_stock", 0) - owned[u] for u in range(lead, t + 1)]) for t in periods]
    rules = []
    for t in periods:
        most = item.get("max_stock", inf) - owned[t]
        if life < inf and (t + life <= len(demand) or item["demand_continues"]):
            later = sum(demand) * max(t + life - len(demand), 0) / len(demand)
            most = min(most, sum(demand[t + 1 : t + life]) + later - owned[t])
        if needs[t] == 0 or sum(receipts[needs.index(needs[t]) + 1 : t + 1]):
            most = max(most, -(-needs[t] // pack) * pack)
        rules.append((owned[t], needs[t], most if t >= lead else 0))
    return rules


def room(case, t):
    """The space limit, after it has yielded to stock that is owned."""
    owned = least = surplus = 0
    for item in case["items"]:
        (stock, need, _), space = _stock_rules(item)[t], item.get("space", 0)
        pack = gcd(*(offer.get("order_multiple", 1) for offer in item["offers"]))
        owned += space * max(stock + item["demand"][t], 0)
        least += space * max(stock + item["demand"][t] - (-need // pack) * pack, 0)
        surplus += space * max(stock + need - item.get("safety_stock", 0), 0)
    limit = max(case["space_limit"][t], owned)
    return max(limit, least) if least - surplus <= limit else limit


def _holding(item, t):
    return item["holding_cost"][t] + item.get("holding_rate", 0) * min(at(o["prices"][0][1], t) for o in item["offers"])


def _goods(item, offer, t, size):
    """What an order's goods are worth, or None if it is not allowed. A firm order need keep no rule of its offer."""
    if t in offer.get("firm", {}):
        if size != offer["firm"][t]:
            return None
        offer = {"prices": [(0, offer["prices"][0][1]), *offer["prices"][1:]], "discount": offer.get("discount")}
    elif size and t + offer.get("lead_time", 0) >= len(item["demand"]):
        return None
    return order_price(offer | {"order_cost": 0}, t, size)


def _bill(case, lines):
    """For a period's lines as (supplier, goods): the freight, and what is paid. None if an order is too small."""
    freight = paid = 0
    for supplier, (charge, least, free, discount, discount_from) in enumerate(case["suppliers"]):
        if values := [goods for own, goods in lines if own == supplier]:
            if sum(values) < least:
                return None
            freight += charge * (sum(values) < free)
            paid += sum(values) * (1 - discount * (sum(values) >= discount_from))
    return freight, paid


def _choices(item, t):
    """Each way to order an item in t: what arrives now and next, by shelf life; the order costs; and the lines."""
    offers, lives = item["offers"], sorted({_life(item, offer) for offer in item["offers"]})
    sizes = [[size for size in range(LARGEST + 1) if _goods(item, offer, t, size) is not None] for offer in offers]
    for chosen in product(*sizes):
        placed = [(offer, size) for offer, size in zip(offers, chosen, strict=True) if size]
        arriving = tuple(
            tuple(
                sum(size for o, size in placed if (o.get("lead_time", 0), _life(item, o)) == (lead, life))
                for life in lives
            )
            for lead in (0, 1)
        )
        fees = sum(offer["order_cost"][t] for offer, _ in placed)
        yield arriving, fees, [(offer["supplier"], _goods(item, offer, t, size)) for offer, size in placed]


def _period(case, t, may_overrun):
    """For each set of arrivals, the least overrun of the budget and then the least cost of ordering it in t."""
    cheapest = {}
    for chosen in product(*(_choices(item, t) for item in case["items"])):
        if bill := _bill(case, [line for _, _, lines in chosen for line in lines]):
            found = max(bill[1] - case["budget"][t], 0), sum(bill) + sum(fees for _, fees, _ in chosen)
            arrivals = tuple(arriving for arriving, _, _ in chosen)
            if (may_overrun or not found[0]) and found < cheapest.get(arrivals, (inf, inf)):
                cheapest[arrivals] = found
    return cheapest


def _rules_by_life(item):
    return [_stock_rules(item, life) for life in sorted({_life(item, offer) for offer in item["offers"]})]


def _after(rules, t, have, arriving):
    """What orders have delivered once these arrive, the shortest shelf life first. None if that breaks a rule."""
    for own, size in zip(rules, arriving, strict=True):
        have += size
        if size and have > own[t][2]:
            return None
    return have if rules[-1][t][1] <= have <= rules[-1][t][2] else None


def _steps(item, rules, t):
    """From an item's state and what is ordered in t: its next state, holding cost and space. None if not allowed."""

    @cache
    def step(state, arriving):
        if (have := _after(rules, t, state[0], map(add, state[1], arriving[0]))) is None:
            return None
        stock = rules[-1][t][0] + have
        return (
            (have, arriving[1]),
            _holding(item, t) * max(stock, 0),
            item.get("space", 0) * max(stock + item["demand"][t], 0),
        )

    return step


def least_by_total(case, may_overrun=False):
    """For each total bought of each item, the least overrun in all and then the least cost."""
    items, rules = case["items"], [_rules_by_life(item) for item in case["items"]]
    best = {tuple((0, (0,) * len(own)) for own in rules): (0, 0)}
    for t in range(len(case["budget"])):
        following, limit, ordered = {}, room(case, t), _period(case, t, may_overrun)
        steps = [_steps(item, own, t) for item, own in zip(items, rules, strict=True)]
        ways = [{arrivals[n] for arrivals in ordered} for n in range(len(items))]
        for state, before in best.items():
            allowed = [
                [(way, *found) for way in own if (found := step(at, way))]
                for step, at, own in zip(steps, state, ways, strict=True)
            ]
            for chosen in product(*allowed):
                arrivals, after, holding, space = zip(*chosen, strict=True)
                if (paid := ordered.get(arrivals)) and (may_overrun or sum(space) <= limit):
                    found = before[0] + paid[0] + max(sum(space) - limit, 0), before[1] + paid[1] + sum(holding)
                    if found < following.get(after, (inf, inf)):
                        following[after] = found
        best = following
    return {tuple(have for have, _ in state): found for state, found in best.items()}


def costs_by_total(case):
    """For each total bought of each item, the least cost."""
    return {totals: cost for totals, (_, cost) in least_by_total(case).items()}


def cost_of(case, orders):
    """How far orders by [item][offer][period of placing] go over, and what they cost. None if they break a rule."""
    periods, total, lines, space = range(len(case["budget"])), 0, defaultdict(list), defaultdict(int)
    for item, rows in zip(case["items"], orders, strict=True):
        rules, have, arriving = _rules_by_life(item), 0, defaultdict(int)
        for (offer, row), t in product(zip(item["offers"], rows, strict=True), periods):
            if (goods := _goods(item, offer, t, row[t])) is None:
                return None
            total += offer["order_cost"][t] * bool(row[t])
            lines[t] += [(offer["supplier"], goods)] * bool(row[t])
            arriving[t + offer.get("lead_time", 0), _life(item, offer)] += row[t]
        for t in periods:
            lives = sorted({_life(item, offer) for offer in item["offers"]})
            if (have := _after(rules, t, have, [arriving[t, life] for life in lives])) is None:
                return None
            total += _holding(item, t) * max(rules[-1][t][0] + have, 0)
            space[t] += item.get("space", 0) * max(rules[-1][t][0] + have + item["demand"][t], 0)
    if None in (bills := [_bill(case, lines[t]) for t in periods]):
        return None
    over = sum(max(bills[t][1] - case["budget"][t], 0) + max(space[t] - room(case, t), 0) for t in periods)
    return over, total + sum(map(sum, bills))
