"""Plans again each month from a short forecast with errors, as a buyer does, on made-up demand.

A month's own demand is known when its order is placed, so nothing runs short. Each later month's forecast is off by
a random share. Stock left when the replay stops is credited at what it cost. The yardstick is the economic order
quantity with price breaks, at the forecast's mean.
"""

import math
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from statistics import mean

import dls
from benchmarks.timing import Row

ITEMS, MONTHS, RATE = 60, 96, 0.02


@dataclass(frozen=True)
class Item:
    demand: list[int]
    order_cost: float
    prices: list[tuple[int, float]]

    def cost(self, size: int) -> float:
        return self.order_cost + size * [price for start, price in self.prices if size >= start][-1]


def made_up(kind: str, seed: int) -> Item:
    draw = random.Random(seed)
    level, peak, price = 10 ** draw.uniform(1, 2.7), draw.random() * 12, 10 ** draw.uniform(-0.3, 1.3)

    def month(t: int) -> int:
        if kind == "Lumpy":
            return round(draw.expovariate(0.3 / level)) if draw.random() < 0.3 else 0
        return round(level * (1 + 0.7 * math.cos((t - peak) * math.pi / 6)) * draw.uniform(0.8, 1.2))

    first, off = round(level * 10 ** draw.uniform(-0.2, 0.6)), draw.uniform(0.03, 0.15)
    prices = [(start, price * (1 - off) ** tier) for tier, start in enumerate((0, first, 3 * first, 10 * first))]
    return Item([month(t) for t in range(MONTHS + 12)], draw.choice([10, 40, 150]), prices)


Policy = Callable[[Item, list[int], int], int]


def eoq(item: Item, forecast: list[int], stock: int) -> int:
    pace, holding = mean(forecast), RATE * item.prices[0][1]
    ends = [start - 1 for start, _ in item.prices[1:]] + [math.inf]
    plain = math.sqrt(2 * item.order_cost * pace / holding)
    sizes = [round(min(max(plain, start, 1), end)) for (start, _), end in zip(item.prices, ends, strict=True)]
    return max(min(sizes, key=lambda size: item.cost(size) * pace / size + holding * size / 2), forecast[0] - stock)


def planner(*, demand_continues: bool) -> Policy:
    def order(item: Item, forecast: list[int], stock: int) -> int:
        options = {"opening_stock": stock, "holding_rate": RATE, "demand_continues": demand_continues}
        return round(dls.solve(forecast, item.order_cost, 0, item.prices, **options).orders[0])

    return order


def replay(item: Item, policy: Policy, ahead: int, error: float) -> float:
    stock, paid, unit_cost = 0, 0.0, 0.0
    for t in range(MONTHS):
        if stock < item.demand[t]:
            draw = random.Random(1000 * sum(item.demand) + t)  # every policy sees the same forecast
            later = [max(round(size * draw.gauss(1, error)), 0) for size in item.demand[t + 1 : t + ahead]]
            size = policy(item, [item.demand[t], *later], stock)
            stock, paid, unit_cost = stock + size, paid + item.cost(size), item.cost(size) / size
        stock -= item.demand[t]
        paid += stock * RATE * item.prices[0][1]
    return paid - stock * unit_cost


def measure() -> Iterator[Row]:
    yield (
        "Demand",
        "Months ahead",
        "Forecast error",
        "Demand stops",
        "Demand continues",
        "Items that then lose",
        "Worst",
    )
    for kind in ("Seasonal", "Lumpy"):
        items = [made_up(kind, seed) for seed in range(ITEMS)]
        for ahead, error in ((3, 0.2), (6, 0.2), (12, 0.2), (12, 0.5)):
            yardsticks = [replay(item, eoq, ahead, error) for item in items]
            off, on = (
                [replay(item, policy, ahead, error) / cost - 1 for item, cost in zip(items, yardsticks, strict=True)]
                for policy in (planner(demand_continues=False), planner(demand_continues=True))
            )
            losses = f"{sum(gap > 1e-9 for gap in on)} of {ITEMS}"
            yield kind, str(ahead), f"{error:.0%}", f"{mean(off):+.1%}", f"{mean(on):+.1%}", losses, f"{max(on):+.1%}"
