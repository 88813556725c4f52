"""The Lagrangian bound, and the subgradient method that tunes its multipliers.

Any multipliers give a true bound, so the tuning decides only how good it is. It uses nothing but sums, products and
quotients, which every machine rounds alike.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dls.model.problem import Floats
from dls.solver.joint.model import Charges, Flags, Model
from dls.solver.joint.pricing import BAND, FIRM, FREIGHT, GOODS, LIMIT_DUAL, THRESHOLD, THRESHOLD_DUAL
from dls.solver.joint.restricted import Restricted
from dls.solver.joint.tuning import SEARCH, SUBGRADIENT, WORK, Schedule
from dls.solver.joint.work import Work


@dataclass(frozen=True)
class Multipliers:
    """Lagrangian multipliers for the constraints that link the items, or a direction to move them in. Immutable."""

    # By [band, stage]: a line's share of its purchase order's fixed cost. Those of one band of an order add up to 1.
    setup_shares: Floats
    # By purchase order, against using two of its bands at once.
    band: Floats
    # By [band, purchase order], a rebate on each unit of money towards the band's threshold. Below 0 it is a charge
    # instead, which keeps the one purchase order within the budget.
    threshold: Floats
    # By [limit, period], a charge on each unit that is used.
    limit: Floats


@dataclass(frozen=True)
class Relaxation:
    """A bound, the multipliers that give it, and how much each [state, purchase order] was used on average."""

    bound: float
    multipliers: Multipliers
    usage: Floats


def _step_sizes(schedule: Schedule, count: int) -> Floats:
    """This many steps, whose fourth roots fall evenly from the schedule's first to its last."""
    fall = math.sqrt(math.sqrt(schedule.last_step / schedule.first_step))
    roots = 1.0 - (1.0 - fall) * np.arange(count) / max(count, 1)
    return schedule.first_step * roots * roots * roots * roots


class Subgradient:
    """Raises the bound of one model. `candidate` holds the items' plans at the last multipliers that were tried."""

    def __init__(self, model: Model, work: Work) -> None:
        self.model, self.work, self.candidate = model, work, model.blank()
        bands, orders = model.thresholds.shape
        self._bands, self._orders = np.arange(bands)[:, None], np.arange(orders)
        self._slots, self._period = model.order + orders * self._bands, self._orders % model.periods
        self._is_limited = np.isfinite(model.capacity)
        self._capacity, self._size = (np.where(self._is_limited, each, 0.0) for each in (model.capacity, model.size))
        caps = np.nan_to_num(model.line_caps, posinf=0.0)[self._period] * (self._orders >= model.periods)
        self._caps = np.maximum(caps / model.paid - model.terms[FIRM], 0.0)
        self._stage_thresholds = model.thresholds[:, model.order]
        # By purchase order, what moving it by one period is worth, which sets the size of a step.
        self.worth = model.by_order(model.weight) + model.terms[FREIGHT] * (self._orders >= model.periods) + 1e-12

    def _total(self, by_stage: Floats) -> Floats:
        """From [band, stage], the sums by [band, purchase order]."""
        shape = self.model.thresholds.shape
        return np.bincount(self._slots.ravel(), by_stage.ravel(), shape[0] * shape[1]).reshape(shape)  # type: ignore[return-value]

    def _normalised(self, shares: Floats) -> Floats:
        return shares / (self._total(shares) + 1e-300).take(self._slots)

    def start(self) -> Multipliers:
        """Each line's share is in proportion to its item's holding cost, and all else is 0."""
        model = self.model
        zeros = np.zeros(len(self._orders)), np.zeros(model.thresholds.shape), np.zeros(model.capacity.shape)
        return Multipliers(self._normalised(model.weight + 0.0 * self._bands), *zeros)

    def _evaluate(self, states: Flags, at: Multipliers, charges: Charges, cells: float) -> tuple[float, Floats]:
        """The bound at these multipliers, and what each allowed state of each purchase order costs."""
        model, costs = self.model, np.zeros(states.shape)
        edges = np.where(at.threshold < 0, self._caps, model.thresholds)
        costs[:-1] = model.fixed_costs + at.threshold * edges + model.firm_spend * at.limit[0, self._period]
        allowed_costs = np.where(states, costs, np.inf)
        unshared = allowed_costs.min(axis=0) - at.band
        charges.shares = at.setup_shares * (costs[:-1] - unshared).take(self._slots)
        charges.terms[THRESHOLD_DUAL : THRESHOLD_DUAL + len(edges)], charges.shared[LIMIT_DUAL] = at.threshold, at.limit
        charges.terms[THRESHOLD : THRESHOLD + len(edges)] = edges
        model.replan(self.candidate, charges, self.work, cells=cells)
        self.work.add(WORK.iteration + WORK.iteration_per_stage * charges.shares.size)
        return self.candidate.charged() + unshared.sum() - (at.limit * self._capacity).sum(), allowed_costs

    def bound(self, states: Flags, at: Multipliers, cells: float = SEARCH.quick_cells) -> float:
        return self._evaluate(states, at, self.model.charges(states), cells)[0]

    def run(self, states: Flags, at: Multipliers, schedule: Schedule, is_enough: Callable[[float], bool]) -> Relaxation:
        """Tunes the multipliers for the plans that keep to `states`, until a bound `is_enough`."""
        if schedule.restricted:
            return self._run_restricted(states, at, schedule, is_enough)
        charges, is_open, count = self.model.charges(states), states.sum(axis=0) > 1, schedule.iterations
        at = replace(at, band=at.band * is_open, threshold=at.threshold * states[:-1])
        best, kept, mean, usage = -math.inf, at, np.zeros(states.shape), np.zeros(states.shape)
        direction: list[Floats] = [np.zeros(1)] * 4
        momentum = SUBGRADIENT.momentum
        for turn, step in enumerate(_step_sizes(schedule, count).tolist()):
            bound, costs = self._evaluate(states, at, charges, SEARCH.quick_cells)
            if bound > best:
                best, kept = bound, at
            if bound == math.inf:
                break
            is_used = self.candidate.lines[BAND] == self._bands
            usage[:-1], usage[-1] = self._total(at.setup_shares * is_used), 0.0
            slopes = [is_used - usage.take(self._slots), usage.sum(axis=0) - 1.0]
            usage[costs.argmin(axis=0), self._orders] -= slopes[1]
            mean += (usage - mean) * min(max(1.0 / (turn + 1), 4.0 / count), 1.0)
            if is_enough(best):
                break
            if self.model.has_values:
                slopes += self._violations(is_used, usage, at.threshold)
            direction = [momentum * old + (1.0 - momentum) * new for old, new in zip(direction, slopes, strict=False)]
            at = self._moved(at, direction, step, states, is_open)
        return Relaxation(best, kept, np.clip(mean, 0.0, 1.0) * states)

    @cached_property
    def _restricted(self) -> Restricted:
        return Restricted(self.model, self.work)

    def _run_restricted(
        self, states: Flags, at: Multipliers, schedule: Schedule, is_enough: Callable[[float], bool]
    ) -> Relaxation:
        """As `run`, with many cheap iterations between the exact ones."""
        charges, best, kept = self.model.charges(states), -math.inf, at
        direction, placed = np.zeros(len(self.model.item)), states[0] * 0.5
        rounds = max(schedule.iterations - 1, 0)
        for sizes in [*_step_sizes(schedule, rounds * schedule.restricted).reshape(rounds, schedule.restricted), None]:
            if (bound := self._evaluate(states, at, charges, SEARCH.quick_cells)[0]) > best:
                best, kept = bound, at
            if sizes is None or bound == math.inf or is_enough(best):
                break
            shares, placed = self._restricted.tune(self.candidate, states, at.setup_shares, direction, sizes)
            at = replace(at, setup_shares=shares)
        placed = np.where(states[1], np.clip(placed, 0.0, 1.0), 1.0)
        return Relaxation(best, kept, np.array([placed, 1.0 - placed]) * states)

    def _violations(self, is_used: Flags, usage: Floats, rebate: Floats) -> list[Floats]:
        """The shares by which the thresholds are missed, and by which the limits are passed."""
        model, goods, most = self.model, self.candidate.lines[GOODS], SUBGRADIENT.largest_violation
        counted, values = self._total(np.minimum(goods, self._stage_thresholds) * is_used), self._total(goods * is_used)
        missed = (usage[:-1] - counted / (model.thresholds + 1e-300)) * (model.thresholds > 0)
        if self._caps.any():
            spare = (usage[:-1] - values / (self._caps + 1e-300)) * (self._caps > 0)
            missed = np.where((rebate < 0) | ((rebate == 0) & (spare < 0)), spare, missed)
        spend = model.by_period((values * model.paid + usage[:-1] * model.firm_spend).sum(axis=0))
        used = np.vstack([spend, model.stock_used(self.candidate)])
        passed = (used - self._capacity) / (self._size + 0.01 * used.mean(axis=1, keepdims=True) + 1e-300)
        return [np.clip(missed, -most, most), np.clip(passed * self._is_limited, -most, most)]

    def _moved(
        self, at: Multipliers, direction: list[Floats], step: float, states: Flags, is_open: Flags
    ) -> Multipliers:
        """The setup shares move by a factor, so that they stay above 0, and the others by a sum."""
        model, tuning, half = self.model, SUBGRADIENT, 0.5 * step * direction[0]
        shares = at.setup_shares * (1.0 + half) / (1.0 - half)
        shares = self._normalised(np.maximum(shares, tuning.least_share * (model.weight > 0)))
        if not model.has_values:
            return replace(at, setup_shares=shares)
        worth, largest = tuning.pace * self.worth, tuning.largest_multiplier
        band = np.maximum(at.band + step * worth * direction[1], 0.0) * is_open
        reach = (
            np.minimum(model.by_period(worth) / (self._size + 1e-300), tuning.largest_move) + tuning.growth * at.limit
        )
        limit = np.clip(at.limit + step * reach * direction[3], 0.0, min(largest, model.overrun_price))
        is_charge = (at.threshold < 0) | ((at.threshold == 0) & (direction[2] < 0))
        edges = np.where(is_charge, self._caps, model.thresholds)
        reach = np.minimum(worth / (edges + 1e-300), tuning.largest_move) + tuning.growth * np.abs(at.threshold)
        threshold = (at.threshold + step * reach * direction[2]) * (states[:-1] & (edges > 0))
        # With a rebate above what is charged for the goods, they would cost less than nothing.
        most = model.paid * (1.0 + limit[0, self._period])
        threshold = np.where(is_charge, np.clip(threshold, -largest, 0.0), np.clip(threshold, 0.0, most))
        return Multipliers(shares, band, threshold, limit)
