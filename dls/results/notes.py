"""What must be said beside a plan, in the same words for one item and for a catalogue."""

import math
from collections.abc import Sequence

import numpy as np

from dls.model.problem import Floats
from dls.model.shared_limits import Basis, SharedLimit
from dls.model.wording import about, amount, count, money, period, quantity

_PERIODS_NAMED = 6
CONTINUES = (
    "Demand is taken to continue after the last period, at each item's mean and under the last period's prices and"
    " costs. Cheapest then means the least total cost after a credit for the stock left at the end. Orders that would"
    " arrive after the last period are not listed."
)


def shortage_warning(units: float, lead_time: int, horizon: int | None = None) -> str:
    what_then = "The first delivery, if there is one, covers it."
    if horizon is not None:
        what_then = "The first delivery covers it."
        if lead_time >= horizon:
            what_then = "No order can arrive by the last period, so the total cost leaves this demand out."
    late = f"{quantity(units)} of the demand cannot be met on time"
    return f"{late}, because the lead time is {count(lead_time, 'period')}. {what_then}"


def unproven_warning(total_cost: float, lower_bound: float) -> str:
    gap = math.ceil(round((total_cost - lower_bound) * 100, 6)) / 100
    share = f" ({math.ceil(gap / lower_bound * 1e4) / 1e4:.2%})" if lower_bound > 0 else ""
    return (
        "Not proven cheapest, as the proof is past the limit on work. The plan keeps every rule, and costs at most"
        f" {money(gap)}{share} more than the cheapest."
    )


def outlasting_warning(units: float, shelf_life: int) -> str:
    return (
        f"With what you own or have on order, up to {quantity(units)} in stock would outlast the shelf life of"
        f" {count(shelf_life, 'period')}. The plan counts on using it. Take off any stock that will be thrown away."
    )


def _by_period(limit: SharedLimit, amounts: Floats, labels: tuple[object, ...]) -> str:
    show, periods = amount if limit.basis is Basis.SPEND else about, np.flatnonzero(amounts).tolist()
    parts = [f"{show(amounts[t])} in {period(t, labels)}" for t in periods[:_PERIODS_NAMED]]
    if len(periods) > _PERIODS_NAMED:
        parts.append(
            f"{show(amounts[periods[_PERIODS_NAMED:]].sum())} in {count(len(periods) - _PERIODS_NAMED, 'later period')}"
        )
    return f"{show(amounts.sum())} in all: {', '.join(parts)}" if len(periods) > 1 else parts[0]


def overrun_heading(
    overruns: Sequence[tuple[SharedLimit, Floats]], labels: tuple[object, ...], *, is_least: bool
) -> str:
    over = ", and ".join(
        f"over the {limit.name} by {_by_period(limit, amounts, labels)}" for limit, amounts in overruns
    )
    least = "No plan goes over by less." if is_least else "None was found that goes over by less, though one may exist."
    return f"This plan goes {over}. {least} Its cost is compared only with plans that go over by no more."


def yielded_warning(limit: SharedLimit, amounts: Floats, labels: tuple[object, ...]) -> str:
    return (
        f"With the stock that you own or have on order, the {limit.name} is passed by"
        f" {_by_period(limit, amounts, labels)}. The plan buys only what is needed by then."
    )


def rounding_note(largest_change: float, items: int | None = None) -> str:
    """`items` is how many of a catalogue's items it concerns."""
    whose = "" if items is None else f" of {count(items, 'item')}"
    return (
        f"The forecast{whose} has four or more decimals, so it is taken as rounded: a running total within rounding of"
        f" a whole number is that number. No period's demand moved by more than {quantity(max(largest_change, 1e-6))}."
    )
