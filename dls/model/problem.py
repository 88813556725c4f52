"""One item's checked inputs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dls import wording
from dls.model import checks
from dls.model.errors import InputError
from dls.model.options import ALL_UNITS, OPTIONS, RULES

Floats = NDArray[np.float64]

# The rows of `Problem.rows`. Each tier's prices follow, from row PRICES on.
DEMAND, ORDER_COST, HOLDING_COST, RECEIPTS, SAFETY_STOCK, MAX_ORDER, MAX_STOCK, PRICES = range(8)
ROW_NAMES = ("demand", "order_cost", "holding_cost", "receipts", "safety_stock", "max_order", "max_stock")

_DEFAULTS = {option.name: option.default for option in RULES}
_ROW_OPTIONS = [(row, OPTIONS[name]) for row, name in enumerate(ROW_NAMES) if row != DEMAND]
_SINGLE_OPTIONS = [option for option in RULES if not option.per_period]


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
        noise = checks.NOISE + checks.RELATIVE_NOISE * quantity
        reach = quantity + noise if self.discount == ALL_UNITS else quantity - noise
        return max(int(np.searchsorted(self.breaks, reach, side="right")) - 1, 0)

    def goods_cost(self, period: int, quantity: float) -> float:
        """What the goods of one order cost, without its order cost."""
        tier, prices = self.tier_of(quantity), self.prices[:, period]
        if self.discount == ALL_UNITS:
            return float(prices[tier] * quantity)
        return float(np.diff([0.0, *self.breaks[1 : tier + 1], quantity]) @ prices[: tier + 1])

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

    def without_each_rule(self) -> dict[str, "Problem"]:
        """For each purchasing or stock rule in force, the caps first, the same problem without it."""
        without = {}
        if np.isfinite(self.max_order).any():
            without["max_order"] = self.changed(max_order=None)
        if np.isfinite(self.max_stock).any():
            without["max_stock"] = self.changed(max_stock=None)
        if self.smallest_order:
            any_quantity = zip([min(self.breaks[0], 1.0), *self.breaks[1:]], self.prices, strict=True)
            without["min_order"] = self.changed(min_order=0, prices=list(any_quantity))
        if self.order_multiple:
            without["order_multiple"] = self.changed(order_multiple=None)
        if self.safety_stock.any():
            without["safety_stock"] = self.changed(safety_stock=0)
        return without

    def truncated(self, horizon: int) -> "Problem":
        """The same problem over its first periods only."""
        singles = {option.name: getattr(self, option.name) for option in _SINGLE_OPTIONS}
        return Problem(self.rows[:, :horizon].copy(), self.breaks, self.periods[:horizon], **singles)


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
    for row, option in _ROW_OPTIONS:
        rows[row] = checks.per_period(given[option.name], option.name, option.kind, labels)
    for row, price in enumerate(price_rows, PRICES):
        rows[row] = price
    if given["max_stock"] is not None:
        _check_room_for_safety_stock(rows, labels)
    singles = {option.name: checks.single(given[option.name], option) for option in _SINGLE_OPTIONS}
    return Problem(rows, np.array(breaks), labels, **singles)


def _check_room_for_safety_stock(rows: Floats, labels: tuple[object, ...]) -> None:
    safety, room = rows[SAFETY_STOCK], rows[MAX_STOCK]
    clashes = np.flatnonzero(safety > room + checks.NOISE + checks.RELATIVE_NOISE * safety)
    if len(clashes):
        period = int(clashes[0])
        raise InputError(
            f"safety_stock is {wording.quantity(safety[period])} in {wording.period(period, labels)}, above the"
            f" max_stock of {wording.quantity(room[period])}. Lower the one or raise the other.",
            argument="safety_stock",
            period=period,
        )
