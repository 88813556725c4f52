"""What planning the items together saves against a fair baseline.

In the baseline each item is planned alone, but all that is then placed with one supplier in one period is sent as one
purchase order, which pays freight once and may earn a discount. A buyer who plans alone may or may not count the
freight, so both ways are tried, and the cheaper is the baseline.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dls.model.order_list import order_lines, purchase_orders
from dls.results.alone import PlannedAlone, Trial
from dls.results.catalogue import Result


@dataclass(frozen=True)
class Saving:
    """The baseline costs `amount` more than the plan, with stock at its credit if demand continues."""

    amount: float
    purchase_orders: int
    # How many of its purchase orders are below a minimum value, and by limit's name, in how many periods it goes over.
    too_small: int
    periods_over: dict[str, int]

    @property
    def breaks_a_rule(self) -> bool:
        return bool(self.too_small or self.periods_over)


def saving_of(result: Result, alone: PlannedAlone) -> Saving | None:
    """None if no two orders can affect each other, or if the baseline is past the limit on work."""
    if not result.has_terms:
        return None
    blind, paying = (_against(result, plan) for plan in (alone.without_terms, alone.paying_freight))
    return min(blind, paying, key=lambda each: (each.amount, each.breaks_a_rule)) if blind and paying else None


def _against(result: Result, plan: Callable[[int], Trial | None]) -> Saving | None:
    solution, supply = result.solution, result.catalogue.supply
    placed, goods, extras = solution.placed.copy(), solution.goods.copy(), []
    paid, on_hand = np.zeros((2, *result.catalogue.demand.shape))
    for item, planned in solution.linked.items():
        if (trial := plan(item)) is None or (own := trial.priced) is None:
            return None
        placed[own.item.places], goods[own.item.places], on_hand[item] = own.placed, own.goods, own.on_hand
        extras.append(own.plan.net_cost - trial.gap - planned.plan.net_cost)  # an unproven plan counts as its bound
    lines = order_lines(supply, placed, goods)
    orders = purchase_orders(supply, lines)
    np.add.at(paid, (lines.item, lines.placed), lines.goods - orders.discounts_of(lines))
    amount = math.fsum([*extras, *orders.freight, *-orders.discount, -result.freight_cost])
    over = {limit.name: int(np.count_nonzero(limit.excess(limit.used(paid, on_hand)))) for limit, _ in solution.limits}
    return Saving(
        amount if abs(amount) > 1e-7 + 1e-9 * result.total_cost else 0.0,
        len(orders),
        int(orders.is_too_small.sum()),
        {name: count for name, count in over.items() if count},
    )
