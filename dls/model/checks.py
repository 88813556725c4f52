"""The rule for each kind of number, and the checks of Python arguments."""

import math
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from dls.model import limits, wording
from dls.model.errors import InputError, LimitError
from dls.model.options import DISCOUNTS, Kind, Option

# Two quantities this close differ by float noise alone. Excel shows 15 digits.
NOISE = 1e-9
RELATIVE_NOISE = 1e-14

Labels = tuple[object, ...]
_PLAIN = frozenset({int, float, np.int64, np.float64})
# The smaller of the two size limits: below it, no kind needs a closer look.
_SAFE = min(limits.QUANTITY, limits.MONEY)


def is_allowed(kind: Kind, amount: Any) -> Any:
    """The one rule for a number of this kind, in a cell, a flag or an argument. It takes an array too."""
    least = 1 - NOISE if kind is Kind.LIFE else 10.0**-limits.DECIMALS if kind in (Kind.PACK, Kind.COUNT) else 0.0
    fits = (amount >= least) & (amount <= kind.largest)
    return fits & (abs(amount - np.rint(amount)) <= NOISE) if kind in (Kind.WHOLE, Kind.LIFE) else fits


def number(
    value: Any, name: str, kind: Kind, period: int | None = None, labels: Labels | None = None, tier: int | None = None
) -> float:
    """One finite number of 0 or more. For a limit, None is infinity."""
    if type(value) in _PLAIN and 0 <= value <= _SAFE:
        return float(value)
    if value is None and kind is Kind.LIMIT:
        return math.inf
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    subject = name if tier is None else f"{name}: tier {tier + 1}"
    when = "" if period is None else f" in {wording.period(period, labels)}"
    place: dict[str, Any] = {"argument": name, "period": period, "tier": tier}
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        # float32(0.1) is 0.100000001: its shortest spelling is the number that was meant.
        meant: Any = float(str(value)) if isinstance(value, np.float32 | np.float16 | Decimal) else value
        if -NOISE <= meant <= kind.largest:
            return max(float(meant), 0.0)
        if kind.largest < meant < math.inf:
            raise LimitError(f"{subject} is {value}{when}, past the limit of {kind.largest:,.0f}.", **place)
        shown = str(value)
    else:
        shown = repr(value)
    raise InputError(f"{subject} is {shown[:60]}{when}. Give {kind.value.replace('none', 'None')}.", **place)


def is_row(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)


def _values(row: Any, name: str) -> Any:
    """A row as a list, tuple or 1-D array."""
    if isinstance(row, list | tuple):
        return row
    if np.ma.isMaskedArray(row):
        return [math.nan if value is None else value for value in row.tolist()]
    if not hasattr(row, "ndim"):
        return list(row)
    if row.ndim != 1:
        raise InputError(f"{name} is a table of shape {row.shape}. Give one row of numbers.", argument=name)
    return np.asarray(row)


def _numbers(values: Any, name: str, kind: Kind, labels: Labels, tier: int | None = None) -> Any:
    if isinstance(values, np.ndarray):
        if (values.dtype == np.float64 or values.dtype.kind in "iu") and values.min() >= 0 and values.max() <= _SAFE:
            return values
    elif _PLAIN.issuperset(map(type, values)) and min(values) >= 0 and sum(values) <= _SAFE:  # a NaN spoils the sum
        return values
    return [number(value, name, kind, period, labels, tier) for period, value in enumerate(values)]


def demand_row(demand: Any, labels: Labels | None) -> tuple[Labels, Any]:
    """The periods' labels and the demand."""
    if not is_row(demand):
        raise InputError(f"demand is {demand!r:.60}. Give a list with a number for each period.", argument="demand")
    values = _values(demand, "demand")
    if len(values) == 0:
        raise InputError("demand is empty. Give a number for each period.", argument="demand")
    if len(values) > limits.PERIODS:
        raise LimitError(
            f"demand has {len(values):,} periods, past the limit of {limits.PERIODS:,} periods.", argument="demand"
        )
    if labels is None:
        is_series = hasattr(demand, "iloc")
        labels = tuple(demand.index if is_series else range(1, len(values) + 1))
    return labels, _numbers(values, "demand", Kind.QUANTITY, labels)


def per_period(value: Any, name: str, kind: Kind, labels: Labels, tier: int | None = None) -> Any:
    """One number, or a row with one for each period."""
    if value is None or type(value) in _PLAIN or not is_row(value):
        return number(value, name, kind, tier=tier)
    values = _values(value, name)
    if len(values) != len(labels):
        subject = name if tier is None else f"{name}: tier {tier + 1}"
        raise InputError(
            f"{subject} has {len(values)} values, but demand has {len(labels)} periods. Give one for each period.",
            argument=name,
            tier=tier,
        )
    if hasattr(value, "iloc") and (index := tuple(value.index)) != labels and set(index) == set(labels):
        raise InputError(f"{name} has the periods of demand in another order. Sort both alike.", argument=name)
    return _numbers(values, name, kind, labels, tier)


def single(value: Any, option: Option) -> Any:
    """An option that has one value for the whole horizon."""
    if value is option.default:
        return value
    kind, name = option.kind, option.name
    if kind is Kind.DISCOUNT:
        if isinstance(value, str) and value in DISCOUNTS:
            return value
        raise InputError(f'{name} is {value!r}. Give "all-units" or "incremental".', argument=name)
    if kind is Kind.YES_NO:
        if isinstance(value, int | np.bool_ | np.integer) and value in (0, 1):
            return bool(value)
        raise InputError(f"{name} is {value!r}. Give True or False.", argument=name)
    amount = number(value, name, kind)
    if not is_allowed(kind, amount):
        cure = {
            Kind.LIFE: "1 or more whole periods, or None for goods that keep",
            Kind.WHOLE: "a whole number of periods",
            Kind.PACK: "0.000001 or more, or None for any quantity",
        }
        raise InputError(f"{name} is {value}. Give {cure.get(kind, kind.value)}.", argument=name)
    return round(amount) if kind in (Kind.WHOLE, Kind.LIFE) else amount


def ladder(prices: Any, labels: Labels) -> tuple[list[float], list[Any]]:
    """The breaks in rising order, and each one's price or row of prices."""
    if prices is None:
        return [0.0], [0.0]
    if isinstance(prices, Mapping):
        prices = list(prices.items())
    elif getattr(prices, "ndim", 0) == 2:
        prices = list(np.asarray(prices))
    elif not is_row(prices):
        return [0.0], [number(prices, "prices", Kind.MONEY)]

    tiers: list[tuple[float, int, Any]] = []
    for tier, pair in enumerate(prices):
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise InputError(
                f"prices: tier {tier + 1} is {pair!r:.60}. Give (from_quantity, unit_price) pairs;"
                " a price by period is [(0, [first, second, ...])].",
                argument="prices",
                tier=tier,
            )
        if tier == limits.TIERS:
            raise LimitError(f"prices has more tiers than the limit of {limits.TIERS}.", argument="prices", tier=tier)
        start = number(pair[0], "prices", Kind.QUANTITY, tier=tier)
        tiers.append((start, tier, per_period(pair[1], "prices", Kind.MONEY, labels, tier)))
    if not tiers:
        raise InputError("prices is empty. Give at least one tier, or None for no prices.", argument="prices")

    breaks: list[float] = []
    rows: list[Any] = []
    for start, tier, price in sorted(tiers):
        if not breaks or start - breaks[-1] > NOISE + RELATIVE_NOISE * start:
            breaks.append(start)
            rows.append(price)
        elif np.any(np.not_equal(price, rows[-1])):
            raise InputError(
                f"prices gives the break at {wording.quantity(start)} two prices, {rows[-1]} and {price}. Keep one.",
                argument="prices",
                tier=tier,
            )
    return breaks, rows
