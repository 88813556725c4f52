"""Says why an item or a group has no plan, and claims that none exists only where that is proven."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dls.model import wording
from dls.model.errors import DLSError, InfeasibleError
from dls.model.item import Item
from dls.model.problem import Floats
from dls.model.shared_limits import Basis
from dls.model.supply import Supplier
from dls.solver.diagnose import diagnose
from dls.solver.joint.alone import plan_alone
from dls.solver.joint.building import LimitRow, build
from dls.solver.joint.item_model import item_model
from dls.solver.joint.milp import Milp
from dls.solver.joint.model import Candidate, Model
from dls.solver.joint.pricing import CHARGED, FEE, LEAST_X, LIMIT_DUAL, MOST_X, STOCK_HOLDING, noise
from dls.solver.joint.tuning import MILP
from dls.solver.joint.work import Work
from dls.solver.table import CELLS_HANDLED

FIRM_ORDERS = "firm_orders"


def _firm_order(item: Item, offer: int, period: int) -> str:
    when = wording.period(period, item.offers[0].periods)
    return f"firm order of {wording.quantity(item.firm_quantities[offer, period])} in {when}"


def _firm_cells(item: Item) -> list[tuple[int, int]]:
    """The offer and the period of each firm order, earliest first. Of a period's, the largest comes first."""
    cells = [] if item.firm is None else np.argwhere(~np.isnan(item.firm)).tolist()
    return sorted(((offer, period) for offer, period in cells), key=lambda cell: (cell[1], -item.firm_quantities[cell]))


def no_plan_alone(item: Item, folded: Mapping[int, Supplier]) -> DLSError:
    """For an item that no plan serves, even with every shared limit to itself."""
    first, count = item.offers[0], len(item.offers)
    if item.firm is not None:
        return _no_plan_around_firm_orders(item, folded) or no_plan_alone(replace(item, firm=None), folded)
    model = build([item_model(item, {})], {})

    def has_plan(periods: int) -> bool:
        stock, candidate = model.stock.copy(), model.blank()
        stock[LEAST_X] = np.minimum(stock[LEAST_X], stock[LEAST_X, periods * count - 1])
        stock[MOST_X, periods * count :] = np.inf
        replace(model, stock=stock).replan(candidate, model.charges(model.states), Work(), cells=CELLS_HANDLED)
        return bool(candidate.sums[CHARGED, 0] != np.inf)

    if has_plan(item.horizon):
        return no_plan_for_values(item, folded, is_proven=True)
    if count == 1:
        return diagnose(first)
    served, failed = 0, item.horizon
    while failed - served > 1:
        middle = (served + failed) // 2
        served, failed = (middle, failed) if has_plan(middle) else (served, middle)
    rules = list(dict.fromkeys(rule for offer in item.offers for rule in offer.truncated(failed).without_each_rule()))
    return InfeasibleError(
        f"No plan can serve {wording.period(served, first.periods)} from any mix of the item's offers under"
        f" {' and '.join(rules)}. Ease {'that' if len(rules) == 1 else 'one of those'}, or add an offer.",
        argument=rules[0],
        period=served,
    )


def _no_plan_around_firm_orders(item: Item, folded: Mapping[int, Supplier]) -> InfeasibleError | None:
    """Names the last firm order that must go, with all later ones, for a plan to exist. None if none exists anyway."""
    assert item.firm is not None
    firm, cells = item.firm.copy(), _firm_cells(item)
    for period in sorted({period for _, period in cells}, reverse=True):
        firm[:, period] = np.nan
        if plan_alone(replace(item, firm=firm), folded, CELLS_HANDLED).has_plan:
            offer = next(offer for offer, own in cells if own == period)
            return InfeasibleError(
                f"The {_firm_order(item, offer, period)} leaves no plan that meets the demand within the item's rules."
                " Change it, or remove it.",
                argument=FIRM_ORDERS,
                period=period,
            )
    return None


def no_plan_for_values(item: Item, suppliers: Mapping[int, Supplier], *, is_proven: bool) -> InfeasibleError:
    """For an item whose orders, with those of the other items, cannot reach a minimum value."""
    least = {n: suppliers[n].min_order_value for n in item.suppliers if n in suppliers and suppliers[n].min_order_value}
    minimums = ", ".join(f"{suppliers[n].name} ({wording.money(value)})" for n, value in least.items())
    rule, cure = f"reaches the min_order_value of {minimums} within the items' own limits", "Lower it"
    argument, period, goods = "min_order_value", None, item.goods(item.firm_quantities)
    for offer, period in ((o, t) for o, t in _firm_cells(item) if 0 < goods[o, t] < least.get(item.suppliers[o], 0)):
        rule, cure, argument = (
            f"{rule}, around the {_firm_order(item, offer, period)}",
            "Change that order",
            FIRM_ORDERS,
        )
        break
    return InfeasibleError(
        f"No plan exists that {rule}. {cure}, or ease max_order, max_stock or shelf_life."
        if is_proven
        else f"No plan was found that {rule}, though one may exist. {cure}, or raise the effort.",
        argument=argument,
        period=period,
    )


@dataclass(frozen=True)
class LimitRefusals:
    """The errors for a group that does not keep its shared limits. Each names a limit and a period."""

    model: Model
    rows: Sequence[LimitRow]
    items: Sequence[Item]
    work: Work

    def _when(self, period: int) -> str:
        return wording.period(period, self.items[0].offers[0].periods)

    def _error(self, row: LimitRow, period: int, fact: str, *, may_exist: bool = False) -> InfeasibleError:
        where = "in that period or before it" if row.limit.basis is Basis.SPEND else "in that period"
        cure = f"Raise the {row.limit.name} {where}{', raise the effort' * may_exist}, or set allow_overrun."
        message = " ".join(filter(None, (fact, self._largest_firm_order(row, period), cure)))
        return InfeasibleError(message, argument=row.limit.option.name, period=period)

    def _largest_firm_order(self, row: LimitRow, period: int) -> str:
        """A sentence on the firm order that bears most on this limit up to this period."""
        found = [
            (
                (t == period, use * item.firm_quantities[o, t] * (item.offers[o].prices[0, t] if not row.row else 1.0)),
                item,
                o,
                t,
            )
            for item, use in zip(self.items, row.limit.use.tolist(), strict=True)
            for o, t in _firm_cells(item)
            if use and t <= period
        ]
        if not found:
            return ""
        _, item, offer, t = max(found, key=lambda each: each[0])
        return f"That is with the {_firm_order(item, offer, t)} for {item.code}, which could be changed."

    def _proven(self, row: LimitRow, period: int, span: str, used: float, capacity: float) -> InfeasibleError:
        """`used` and `capacity` are as the model counts them."""
        if row.limit.basis is Basis.SPEND:
            what, show, over = f"the orders placed {span} come to", wording.money, wording.amount(used - capacity)
        else:
            what, show, over = f"the stock {span} takes", wording.quantity, wording.about((used - capacity) / row.money)
            used, capacity = row.limit.capacity[period] + (used - capacity) / row.money, row.limit.capacity[period]
        fact = (
            f"No plan exists that keeps the {row.limit.name} in {self._when(period)}: {what} at least {show(used)},"
            f" which is {over} more than the {row.limit.name} of {show(capacity)}."
        )
        return self._error(row, period, fact)

    def _least_spend(self, first: int, last: int) -> float:
        """A bound on the spend from one period to another, if no earlier order is by itself over its budget."""
        model, periods = self.model, np.arange(self.model.periods)
        tiers, stock, capacity = model.tiers.copy(), model.stock.copy(), model.capacity.copy()
        tiers[:, FEE], stock[STOCK_HOLDING], capacity[0, last:] = 0.0, 0.0, np.inf
        bare = replace(model, tiers=tiers, stock=stock, endings=0.0 * model.endings, capacity=capacity)
        candidate, charges, counts = bare.blank(), bare.charges(bare.states), (first <= periods) & (periods <= last)
        charges.shared[LIMIT_DUAL, 0] = np.where(counts, 0.0, -1.0)
        bare.replan(candidate, charges, self.work)
        return float(candidate.sums[CHARGED].sum() + model.by_period(model.firm_spend.min(axis=0)) @ counts)

    def from_needs(self, known: Floats) -> InfeasibleError | None:
        """The error if the items' own needs show that a limit is too small. `known` is what some plan uses of each."""
        capacity = self.model.capacity
        for period, limit in np.argwhere((known > capacity).T).tolist():
            row, most = next(each for each in self.rows if each.row == limit), float(capacity[limit, period])
            if limit:
                if most < -2 * noise(0.0):
                    return self._proven(row, period, "in it", 0.0, most)
                continue
            spend, total = self._least_spend(period, period), float(capacity[0, : period + 1].sum())
            running = self._least_spend(0, period) if period and known[0, : period + 1].sum() > total else 0.0
            if math.inf > running > total + noise(total) and running - total > spend - most:
                return self._proven(row, period, "up to then", running, total)
            if math.inf > spend > most + noise(most):
                return self._proven(row, period, "in it", spend, most)
        return None

    def first_broken(self) -> InfeasibleError | None:
        """For a small group, the first period whose limit cannot be kept when all those before it are."""
        model, kept, looks = self.model, np.full(self.model.capacity.shape, np.inf), 0
        for period, limit in np.argwhere(np.isfinite(model.capacity).T).tolist():
            if model.choices > MILP.choices_to_explain or looks > 2 * MILP.looks:
                return None
            row, most = next(each for each in self.rows if each.row == limit), float(model.capacity[limit, period])
            milp, margin = Milp(model.with_capacity(kept.copy()), self.work), 1e-6 + 1e-9 * model.size[limit, period]
            used = milp.solve(milp.used[limit, period], known=most + margin).bound
            if math.inf > used > most + margin:
                earlier = "budget" if len(self.rows) == 1 and not limit else "limit"
                span = f"in it, if each earlier {earlier} is kept," if np.isfinite(kept).any() else "in it"
                return self._proven(row, period, span, used, most)
            kept[limit, period], looks = most, looks + milp.looks
        return None

    def nearest_miss(self, nearest: Candidate, *, is_proven: bool) -> InfeasibleError:
        """Says where this try goes over. It may keep the limits and miss a minimum value instead."""
        over, names = self.model.overrun(nearest), " and the ".join(row.limit.name for row in self.rows)
        claim = (
            f"exists that keeps the {names}" if is_proven else f"was found that keeps the {names}, though one may exist"
        )
        if not over.any():
            cure = f"Raise the {self.rows[0].limit.name}{'' if is_proven else ' or the effort'}, or set allow_overrun."
            message = f"No plan {claim}. Each one tried that does is below a supplier's min_order_value. {cure}"
            return InfeasibleError(message, argument=self.rows[0].limit.option.name)
        period, limit = np.argwhere(over.T)[0].tolist()
        row = next(each for each in self.rows if each.row == limit)
        amount = (wording.about if limit else wording.amount)(over[limit, period] / row.money)
        fact = f"No plan {claim}. The last one tried is {amount} over the {row.limit.name} in {self._when(period)}."
        return self._error(row, period, fact, may_exist=not is_proven)
