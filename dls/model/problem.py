"""One item's checked inputs."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from dls.model import checks, wording
from dls.model.checks import NOISE, RELATIVE_NOISE
from dls.model.errors import InputError
from dls.model.options import INCREMENTAL, OPTIONS, RULES

Floats = NDArray[np.float64]

# What the public functions take.
PerPeriod = float | Iterable[float]
Limit = float | None | Iterable[float | None]
Prices = float | None | Iterable[tuple[float, PerPeriod]]


class Rules(TypedDict, total=False):
    """The keyword arguments of `dls.solve`."""

    discount: str
    opening_stock: float
    receipts: PerPeriod
    safety_stock: PerPeriod
    lead_time: int
    min_order: float
    max_order: Limit
    order_multiple: float | None
    max_stock: Limit
    holding_rate: float
    allow_leftover: bool
    demand_continues: bool
    shelf_life: int | None


# The rows of `Problem.rows`. Each tier's prices follow, from row PRICES on.
DEMAND, ORDER_COST, HOLDING_COST, RECEIPTS, SAFETY_STOCK, MAX_ORDER, MAX_STOCK, PRICES = range(8)
ROW_NAMES = ("demand", "order_cost", "holding_cost", "receipts", "safety_stock", "max_order", "max_stock")

_DEFAULTS = {option.name: option.default for option in RULES}
_ROW_OPTIONS = [(row, OPTIONS[name]) for row, name in enumerate(ROW_NAMES) if row != DEMAND]
# The rows from RECEIPTS to PRICES where those options have their defaults.
_NO_RULES = np.array([[0.0], [0.0], [np.inf], [np.inf]])
_SINGLE_OPTIONS = [option for option in RULES if not option.per_period]


# These two are the only place where an order is priced. The solver compiles them, so they are plain loops.
def tier_reached(breaks: Floats, is_incremental: bool, quantity: float) -> int:
    """The tier (from 0) whose price the last unit of an order pays."""
    noise = NOISE + RELATIVE_NOISE * quantity
    reach = quantity - noise if is_incremental else quantity + noise
    tier = 0
    while tier + 1 < len(breaks) and breaks[tier + 1] <= reach:
        tier += 1
    return tier


def goods_in_tier(rows: Floats, breaks: Floats, is_incremental: bool, period: int, tier: int, quantity: float) -> float:
    """What the goods of an order that reaches this tier cost, without its order cost."""
    paid = edge = 0.0
    for lower in range(tier if is_incremental else 0):
        paid += rows[PRICES + lower, period] * (breaks[lower + 1] - edge)
        edge = breaks[lower + 1]
    return paid + rows[PRICES + tier, period] * max(quantity - edge, 0.0)


@dataclass(eq=False, slots=True)
class Problem:
    """Build one with `make_problem`, and vary it with `changed` or `truncated`, never in place.

    All that varies by period is in one array, so that the solver takes it without copying. A missing limit
    is infinity. `breaks` rise; no prices at all is one tier at price 0.
    """

    rows: Floats
    breaks: Floats
    periods: tuple[object, ...]
    discount: str
    opening_stock: float
    lead_time: int
    min_order: float
    order_multiple: float | None
    holding_rate: float
    allow_leftover: bool
    demand_continues: bool = False
    shelf_life: int | None = None

    @property
    def horizon(self) -> int:
        return len(self.periods)

    @property
    def demand(self) -> Floats:
        return self.rows[DEMAND]

    @property
    def order_cost(self) -> Floats:
        return self.rows[ORDER_COST]

    @property
    def holding_cost(self) -> Floats:
        return self.rows[HOLDING_COST]

    @property
    def receipts(self) -> Floats:
        return self.rows[RECEIPTS]

    @property
    def safety_stock(self) -> Floats:
        return self.rows[SAFETY_STOCK]

    @property
    def max_order(self) -> Floats:
        return self.rows[MAX_ORDER]

    @property
    def max_stock(self) -> Floats:
        return self.rows[MAX_STOCK]

    @property
    def prices(self) -> Floats:
        """Unit prices by [tier, period]."""
        return self.rows[PRICES:]

    @property
    def full_holding_cost(self) -> Floats:
        """The holding cost with the holding rate's share of the first price."""
        return self.holding_cost + self.holding_rate * self.prices[0]

    @property
    def smallest_order(self) -> float:
        """The minimum order, whether the option or the first break sets it."""
        return max(self.min_order, float(self.breaks[0]) if self.breaks[0] > 1 else 0.0)

    def tier_of(self, quantity: float) -> int:
        """The tier (from 0) whose price the last unit of an order pays."""
        return tier_reached(self.breaks, self.discount == INCREMENTAL, quantity)

    def goods_cost(self, period: int, quantity: float) -> float:
        """What the goods of one order cost, without its order cost."""
        is_incremental = self.discount == INCREMENTAL
        return float(goods_in_tier(self.rows, self.breaks, is_incremental, period, self.tier_of(quantity), quantity))

    def arguments(self) -> dict[str, Any]:
        """Keyword arguments with which `dls.solve` or `make_problem` gives this problem again."""
        arguments: dict[str, Any] = dict(zip(ROW_NAMES, self.rows, strict=False))
        for name in ("max_order", "max_stock"):
            arguments[name] = [None if limit == np.inf else limit for limit in arguments[name].tolist()]
        arguments["prices"] = list(zip(self.breaks.tolist(), self.prices, strict=True))
        return arguments | {option.name: getattr(self, option.name) for option in _SINGLE_OPTIONS}

    def changed(self, **arguments: Any) -> "Problem":
        """The same problem with some arguments replaced, checked anew."""
        return make_problem(**self.arguments() | arguments, periods=self.periods)

    def with_rows(self, row: int | slice, values: float | Floats) -> "Problem":
        """The same problem with other values in some rows, which are not checked."""
        rows = self.rows.copy()
        rows[row] = values
        return replace(self, rows=rows)

    def with_prices(self, breaks: Floats, prices: Floats) -> "Problem":
        """The same problem with other tiers, which are not checked. `prices` are by [tier, period]."""
        return replace(self, rows=np.concatenate([self.rows[:PRICES], prices]), breaks=breaks.copy())

    def without_each_rule(self) -> dict[str, "Problem"]:
        """For each purchasing or stock rule in force, the caps first, the same problem without it."""
        without = {}
        if np.isfinite(self.max_order).any():
            without["max_order"] = self.with_rows(MAX_ORDER, np.inf)
        if np.isfinite(self.max_stock).any():
            without["max_stock"] = self.with_rows(MAX_STOCK, np.inf)
        if self.shelf_life:
            without["shelf_life"] = replace(self, shelf_life=None)
        if self.smallest_order:
            any_quantity = np.array([min(self.breaks[0], 1.0), *self.breaks[1:]])
            without["min_order"] = replace(self, min_order=0.0, breaks=any_quantity)
        if self.order_multiple:
            without["order_multiple"] = replace(self, order_multiple=None)
        if self.safety_stock.any():
            without["safety_stock"] = self.with_rows(SAFETY_STOCK, 0.0)
        return without

    def truncated(self, horizon: int) -> "Problem":
        """The same problem over its first periods only."""
        return replace(self, rows=self.rows[:, :horizon].copy(), periods=self.periods[:horizon])


def make_problem(
    demand: Any,
    order_cost: Any,
    holding_cost: Any,
    prices: Any = None,
    *,
    periods: tuple[object, ...] | None = None,
    **rules: Any,
) -> Problem:
    """Check the arguments of `dls.solve`. `periods` are labels; by default a Series' index, or 1, 2, 3..."""
    given = _DEFAULTS | rules
    if len(given) > len(_DEFAULTS):
        raise TypeError(f"unexpected keyword argument {min(given.keys() - _DEFAULTS.keys())!r}")
    given["order_cost"], given["holding_cost"] = order_cost, holding_cost

    labels, demand_row = checks.demand_row(demand, periods)
    breaks, price_rows = checks.ladder(prices, labels)
    rows = np.empty((PRICES + len(breaks), len(labels)))
    rows[DEMAND] = demand_row
    rows[RECEIPTS:PRICES] = _NO_RULES
    for row, option in _ROW_OPTIONS:
        if row < RECEIPTS or given[option.name] is not option.default:
            rows[row] = checks.per_period(given[option.name], option.name, option.kind, labels)
    for row, price in enumerate(price_rows, PRICES):
        rows[row] = price
    if given["max_stock"] is not None:
        _check_room_for_safety_stock(rows, labels)
    singles = {option.name: checks.single(given[option.name], option) for option in _SINGLE_OPTIONS}
    return Problem(rows, np.array(breaks), labels, **singles)


def _check_room_for_safety_stock(rows: Floats, labels: tuple[object, ...]) -> None:
    safety, room = rows[SAFETY_STOCK], rows[MAX_STOCK]
    clashes = np.flatnonzero(safety > room + NOISE + RELATIVE_NOISE * safety)
    if len(clashes):
        period = int(clashes[0])
        raise InputError(
            f"safety_stock is {wording.quantity(safety[period])} in {wording.period(period, labels)}, above the"
            f" max_stock of {wording.quantity(room[period])}. Lower the one or raise the other.",
            argument="safety_stock",
            period=period,
        )
