"""The lower bound: share out what links the items, plan each alone, and tune the shares.

Any `Duals` give a true bound (docs/solver.md), so the tuning decides only how good it is. It uses nothing but
sums, products and quotients, which every machine rounds alike.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dls.model.problem import Floats
from dls.solver.joint.form import QUICK_CELLS, Charges, Draft, Flags, Form, TooHardError
from dls.solver.joint.pricing import BAND, CHARGED, FROM, GOODS, PULL, SURCHARGE
from dls.solver.joint.work import Work

_PACE = 4.0
_LEAST_SHARE = 1e-11
_PER_ROUND, _PER_STAGE = 120.0, 0.04


@dataclass(frozen=True)
class Duals:
    """Nothing here is changed in place."""

    shares: Floats  # by [band, stage]; those of one purchase order and band add up to 1
    toll: Floats  # by purchase order, against using two of its bands at once
    # By [band, purchase order], for each unit of money towards the band's threshold. Below 0 it is a charge instead,
    # which keeps the one purchase order within the budget.
    pull: Floats
    surcharge: Floats  # by period, on each unit of money spent


@dataclass(frozen=True)
class Relaxation:
    """A bound, the duals that give it, and how much each [state, purchase order] was used on average."""

    bound: float
    duals: Duals
    usage: Floats


def charged(draft: Draft) -> float:
    total = float(draft.sums[CHARGED].sum())
    if math.isnan(total):
        raise TooHardError
    return total


class Ascent:
    def __init__(self, form: Form, work: Work) -> None:
        self.form, self.work, self.draft = form, work, form.draft()
        bands, orders = form.thresholds.shape
        self._bands, self._orders = np.arange(bands)[:, None], np.arange(orders)
        self._slots = form.order + orders * self._bands
        self._has_values, self._is_limited = form.has_values, np.isfinite(form.budget)
        self._budget = np.where(self._is_limited, form.budget, 0.0)
        self._period = self._orders % form.periods
        self._caps = self._budget[self._period] * (self._orders >= form.periods)
        self._stage_thresholds = form.thresholds[:, form.order]
        # What moving a period's orders by one period is worth, which sets the size of a step.
        self.stake = form.by_order(form.weight) + form.freights[0] + 1e-12

    def _total(self, by_stage: Floats) -> Floats:
        shape = self.form.thresholds.shape
        return np.bincount(self._slots.ravel(), by_stage.ravel(), shape[0] * shape[1]).reshape(shape)  # type: ignore[return-value]

    def _normalised(self, shares: Floats) -> Floats:
        return shares / (self._total(shares) + 1e-300).take(self._slots)

    def start(self) -> Duals:
        form = self.form
        shares = self._normalised(form.weight + 0.0 * self._bands)
        return Duals(shares, np.zeros(len(self._orders)), np.zeros(form.thresholds.shape), np.zeros(form.periods))

    def _price(self, states: Flags, duals: Duals, charges: Charges, cells: float) -> tuple[float, Floats]:
        """The bound at these duals, and what each state of each purchase order costs."""
        form, costs = self.form, np.zeros(states.shape)
        edges = np.where(duals.pull < 0, self._caps, form.thresholds)
        costs[:-1] = form.freights + duals.pull * edges
        allowed_costs = np.where(states, costs, np.inf)
        unshared = allowed_costs.min(axis=0) - duals.toll
        charges.shares = duals.shares * (costs[:-1] - unshared).take(self._slots)
        charges.terms[PULL : PULL + len(duals.pull)], charges.money[SURCHARGE] = duals.pull, duals.surcharge
        charges.terms[FROM : FROM + len(edges)] = edges
        form.replan(self.draft, charges, self.work, cells=cells)
        self.work.add(_PER_ROUND + _PER_STAGE * charges.shares.size)
        return charged(self.draft) + unshared.sum() - (duals.surcharge * self._budget).sum(), allowed_costs

    def bound(self, states: Flags, duals: Duals, cells: float = QUICK_CELLS) -> float:
        return self._price(states, duals, self.form.charges(states), cells)[0]

    def climb(
        self, states: Flags, duals: Duals, rounds: int, rates: tuple[float, float], is_enough: Callable[[float], bool]
    ) -> Relaxation:
        """Tune the duals for plans that keep to `states`, at a rate that falls from the first to the last."""
        charges, is_open = self.form.charges(states), states.sum(axis=0) > 1
        duals = Duals(duals.shares, duals.toll * is_open, duals.pull * states[:-1], duals.surcharge)
        best, kept, mean, usage = -math.inf, duals, np.zeros(states.shape), np.zeros(states.shape)
        trends: list[Floats] = [np.zeros(1)] * 4
        fall = math.sqrt(math.sqrt(rates[1] / rates[0]))
        for turn in range(rounds):
            bound, costs = self._price(states, duals, charges, QUICK_CELLS)
            if bound > best:
                best, kept = bound, duals
            if bound == math.inf:
                break
            is_used = self.draft.lines[BAND] == self._bands
            usage[:-1], usage[-1] = self._total(duals.shares * is_used), 0.0
            slopes = [is_used - usage.take(self._slots), usage.sum(axis=0) - 1.0]
            usage[costs.argmin(axis=0), self._orders] -= slopes[1]
            mean += (usage - mean) * min(max(1.0 / (turn + 1), 4.0 / rounds), 1.0)
            if is_enough(best):
                break
            if self._has_values:
                slopes += self._value_slopes(is_used, usage, duals.pull)
            trends = [0.5 * (old + new) for old, new in zip(trends, slopes, strict=False)]
            root = 1.0 - (1.0 - fall) * turn / rounds
            duals = self._moved(duals, trends, rates[0] * root * root * root * root, states, is_open)
        return Relaxation(best, kept, np.clip(mean, 0.0, 1.0) * states)

    def _value_slopes(self, is_used: Flags, usage: Floats, pull: Floats) -> list[Floats]:
        """The shares by which thresholds are missed and budgets are passed."""
        form, goods = self.form, self.draft.lines[GOODS]
        counted = self._total(np.minimum(goods, self._stage_thresholds) * is_used)
        missed = (usage[:-1] - counted / (form.thresholds + 1e-300)) * (form.thresholds > 0)
        if self._caps.any():
            spare = (usage[:-1] - self._total(goods * is_used) / (self._caps + 1e-300)) * (self._caps > 0)
            missed = np.where((pull < 0) | ((pull == 0) & (spare < 0)), spare, missed)
        spend = form.spend(self.draft)
        passed = (spend - self._budget) / (self._budget + 0.01 * spend.mean() + 1e-300) * self._is_limited
        return [np.clip(missed, -2.0, 2.0), np.clip(passed, -2.0, 2.0)]

    def _moved(self, duals: Duals, trends: list[Floats], rate: float, states: Flags, is_open: Flags) -> Duals:
        half = 0.5 * rate * trends[0]
        shares = duals.shares * (1.0 + half) / (1.0 - half)
        shares = self._normalised(np.maximum(shares, _LEAST_SHARE * (self.form.weight > 0)))
        if not self._has_values:
            return Duals(shares, duals.toll, duals.pull, duals.surcharge)
        form, stake = self.form, _PACE * self.stake
        toll = np.maximum(duals.toll + rate * stake * trends[1], 0.0) * is_open
        reach = np.minimum(form.by_period(stake) / (self._budget + 1e-300), 0.2) + 0.5 * duals.surcharge
        surcharge = np.clip(duals.surcharge + rate * reach * trends[3], 0.0, 1e3)
        is_charge = (duals.pull < 0) | ((duals.pull == 0) & (trends[2] < 0))
        edges = np.where(is_charge, self._caps, form.thresholds)
        reach = np.minimum(stake / (edges + 1e-300), 0.2) + 0.5 * np.abs(duals.pull)
        pull = (duals.pull + rate * reach * trends[2]) * (states[:-1] & (edges > 0))
        # With more pull than the goods' own price, they would cost less than nothing.
        pull = np.where(is_charge, np.clip(pull, -1e3, 0.0), np.clip(pull, 0.0, 1.0 + surcharge[self._period]))
        return Duals(shares, toll, pull, surcharge)
