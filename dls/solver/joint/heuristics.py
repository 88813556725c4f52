"""Primal heuristics: they find plans that keep every rule, and keep the cheapest. Nothing here affects the bound."""

import math
from functools import cached_property

import numpy as np

from dls.model.problem import Floats
from dls.model.supply import Ints
from dls.solver.joint.master import Duals
from dls.solver.joint.model import Candidate, Model, Penalties
from dls.solver.joint.pricing import (
    ALLOWED,
    BASE_X,
    CHARGED,
    GOODS,
    LIMIT_DUAL,
    LINES,
    PERIOD,
    STEPS,
    STRIDE,
    THRESHOLD_DUAL,
    TOTAL,
    USED,
)
from dls.solver.joint.tuning import REPAIR, SEARCH, WORK
from dls.solver.joint.work import Work


def rounded(model: Model, usage: Floats, offset: float) -> Ints:
    """A state for each purchase order: placed whenever its supplier's running sum of usage passes a whole number."""
    allowed = model.states[:-1]
    placed = np.clip(usage[:-1].sum(axis=0) * 1.04 - 0.02, 0.0, 1.0).reshape(-1, model.periods)
    is_placed = np.diff(np.floor(np.cumsum(placed, axis=1) + offset), prepend=0.0).ravel() > 0
    band = np.where(allowed, usage[:-1], -1.0).argmax(axis=0)
    return np.where((is_placed & allowed.any(axis=0)) | model.is_forced, band, model.bands)


def neighbours(model: Model, pattern: Ints, random: np.random.RandomState) -> list[Ints]:
    """The patterns in which one purchase order has another state, or swaps it with the next one, in random order.

    A large model gets a sample of them.
    """
    allowed, orders = model.states, np.arange(len(pattern))
    changes = [[(order, state)] for state, order in np.argwhere(allowed & ~model.states_of(pattern)).tolist()]
    for order in orders[(orders % model.periods > 0) & (pattern != np.roll(pattern, 1))].tolist():
        if allowed[pattern[order], order - 1] and allowed[pattern[order - 1], order]:
            changes.append([(order - 1, pattern[order]), (order, pattern[order - 1])])
    found = []
    for number in random.permutation(len(changes))[: SEARCH.most_neighbours].tolist():
        found.append(own := pattern.copy())
        for order, state in changes[number]:
            own[order] = state
    return found


class Incumbent:
    """The `best` plan so far, at its `cost`, and the ways to find better. Until there is one, `nearest` is a try."""

    def __init__(self, model: Model, work: Work, worth: float) -> None:
        """`worth` is about what moving a purchase order by one period is worth, and sets the scale of the penalties."""
        self.model, self.work, self._worth = model, work, worth
        self.cost = math.inf
        # The work that had been spent when the cost last fell by an amount that matters.
        self.improved_at = 0.0
        self.best = self.nearest = model.blank()
        self._duals = Duals.zero(model)
        self._can_place, self._first_band = model.states[:-1].any(axis=0), model.states[:-1].argmax(axis=0)

    @cached_property
    def random(self) -> np.random.RandomState:
        """NumPy's older generator, whose numbers never change."""
        return np.random.RandomState(0)

    def offer(self, candidate: Candidate) -> float:
        """Keeps the candidate if it is the best so far, and returns its cost."""
        cost = self.model.cost(candidate)
        self.work.add(WORK.check + WORK.check_per_stage * len(self.model.item))
        if cost < self.cost:
            self.improved_at = self.work.spent if self.cost - cost > REPAIR.real_gain * abs(cost) else self.improved_at
            self.cost, self.best = cost, candidate.copy()
        return cost

    def within(self, pattern: Ints, fallback: Candidate) -> Candidate:
        """Each item's cheapest plan in these purchase orders. For one that has none, those of `fallback` are opened."""
        model, candidate = self.model, self.model.blank()
        model.replan(candidate, model.charges(model.states_of(pattern)), self.work, whole_packs=True)
        while (stuck := ~np.isfinite(candidate.sums[CHARGED])).any():
            wanted = np.flatnonzero(stuck[model.item] & (fallback.lines[STEPS] > 0))
            wanted = wanted[pattern[model.order[wanted]] == model.bands]
            if not len(wanted):
                return fallback.copy()
            opened = model.order[wanted[np.unique(model.item[wanted], return_index=True)[1]]]
            pattern[opened] = self._first_band[opened]
            charges = model.charges(model.states_of(pattern))
            model.replan(candidate, charges, self.work, np.flatnonzero(stuck), whole_packs=True)
        return candidate

    def local_search(self, usage: Floats, until: float) -> None:
        """Where only freight links the items: adds, drops and moves purchase orders while that lowers the cost.

        It starts with those on which the best plan and the relaxation's `usage` disagree the most.
        """
        model, improved, is_free = self.model, True, self._can_place & ~self.model.is_forced
        free, pattern = np.flatnonzero(is_free), model.purchase_orders(self.best).pattern
        while improved:
            improved, disagreement = False, np.abs(usage[-1] - (pattern == model.bands))
            for order in free[np.argsort(-disagreement[free], kind="stable")].tolist():
                if self.work.spent > until:
                    return
                beside = [n for n in (order - 1, order + 1) if n // model.periods == order // model.periods]
                moves = [[order], *([order, n] for n in beside if is_free[n] and pattern[n] != pattern[order])]
                if any(self._flip(pattern, orders) for orders in moves):
                    improved, pattern = True, model.purchase_orders(self.best).pattern

    def _flip(self, pattern: Ints, orders: list[int]) -> bool:
        model, candidate, flipped, before = self.model, self.best.copy(), pattern.copy(), self.cost
        flipped[orders] = np.where(pattern[orders] == model.bands, self._first_band[orders], model.bands)
        is_touched = (flipped < pattern)[model.order] | (
            (flipped > pattern)[model.order] & (candidate.lines[STEPS] > 0)
        )
        candidate.sums[CHARGED] = 0.0
        charges = model.charges(model.states_of(flipped))
        model.replan(candidate, charges, self.work, model.items_in(is_touched), whole_packs=True)
        return candidate.charged() < math.inf and self.offer(candidate) < before - 1e-12 * abs(before)

    def descend(
        self, candidate: Candidate, items: Ints, duals: Duals, penalty: float | None = None, rate: float = 1.0
    ) -> float:
        """One pass of block coordinate descent: replans these items one by one, each within what the others leave.

        They also pay `duals`, so that none takes room that is worth more to another. Without a `penalty`, no item
        breaks a constraint that holds.
        """
        model, charges, placed = (
            self.model,
            self.model.charges(self.model.states),
            self.model.purchase_orders(candidate),
        )
        terms, penalty = charges.terms, REPAIR.prohibitive * self._worth if penalty is None else penalty
        terms[ALLOWED], terms[THRESHOLD_DUAL], terms[TOTAL] = self._can_place, duals.threshold, placed.values
        terms[LINES] = model.by_order(candidate.lines[STEPS] > 0) + model.is_forced
        charges.shared[USED], charges.shared[LIMIT_DUAL] = model.used(candidate, placed), duals.limit
        of_limits = (penalty, rate) if model.overrun_price == math.inf else (0.0, model.overrun_price)
        self.work.add(WORK.check + WORK.check_per_stage * len(model.item))
        penalties, order = Penalties(*of_limits, penalty, min(rate, 1.0)), self.random.permutation(items)
        model.replan(candidate, charges, self.work, order, whole_packs=True, penalties=penalties)
        return self.offer(candidate)

    def _at_fault(self, candidate: Candidate) -> Ints:
        """The items that could help to mend a broken constraint."""
        model, steps, placed = self.model, candidate.lines[STEPS], self.model.purchase_orders(candidate)
        is_over = model.overrun(candidate, placed) > 0
        may_help = placed.is_short[model.order] | (is_over[0, model.order % model.periods] & (steps > 0))
        if is_over[1:].any():
            is_crowding = (is_over[1:, model.links[PERIOD]] & (model.uses > 0)).any(axis=0)
            may_help |= is_crowding & (model.running(candidate) > model.stock[BASE_X])
        return model.items_in(may_help | (steps % model.links[STRIDE] > 0))

    def repair(self, candidate: Candidate, duals: Duals, *, is_near: bool = False, held: Ints | None = None) -> float:
        """Descends with rising penalties until no constraint is broken, and then with fading duals.

        A candidate that `is_near` a plan meets a high rate at once, so that no item trades that for a saving. The
        items that are `held` keep their plans until then.
        """
        before, cost, everything = self.cost, self.offer(candidate), np.arange(self.model.count)
        penalty, rate = REPAIR.first_penalty * self._worth, REPAIR.prohibitive if is_near else REPAIR.first_rate
        for turn in range(REPAIR.passes):
            if cost < math.inf:
                break
            some = everything if turn % 3 == 2 else self._at_fault(candidate)
            cost = self.descend(candidate, some if held is None else np.setdiff1d(some, held), duals, penalty, rate)
            penalty, rate = REPAIR.penalty_growth * penalty, rate if is_near else REPAIR.rate_growth * rate
        if cost == math.inf:
            self.nearest = candidate
            return cost
        for fade in REPAIR.fading if duals.threshold.any() or duals.limit.any() else (0.0,):
            cost = self.descend(candidate, everything, Duals(fade * duals.threshold, fade * duals.limit))
        if self.cost < before:
            self._duals = duals
        return cost

    def perturb(self) -> None:
        """From the best plan, a few items of one supplier give up room at noisy duals, and then take it back."""
        model, candidate, random = self.model, self.best.copy(), self.random
        supplier = model.order[random.randint(len(model.item))] // model.periods
        items = model.items_in(model.order // model.periods == supplier)
        luck = random.random_sample(len(items))
        size = np.sqrt(np.bincount(model.item, candidate.lines[GOODS])[items]) * luck * luck
        some = items[np.argsort(-size, kind="stable")[: random.randint(*REPAIR.perturbed_items)]]
        threshold, limit = (each * random.uniform(*REPAIR.noise, each.shape) for each in vars(self._duals).values())
        if model.has_limits and random.random_sample() < REPAIR.ejection_chance:
            return self._eject(candidate, some[: random.randint(1, 4)], limit)
        for fade in (random.uniform(*REPAIR.push), 0.7, 0.0):
            self.descend(candidate, some, Duals(np.minimum(fade * threshold, model.paid[-1]), fade * limit))

    def _eject(self, candidate: Candidate, items: Ints, limit: Floats) -> None:
        """These items take the plans that they would like at these duals, and the others make room for them."""
        model, charges = (
            self.model,
            self.model.charges(self.model.states_of(self.model.purchase_orders(candidate).pattern)),
        )
        charges.shared[LIMIT_DUAL] = limit
        model.replan(candidate, charges, self.work, items, whole_packs=True)
        if (
            np.isfinite(candidate.sums[CHARGED, items]).all()
            and (candidate.lines[STEPS] != self.best.lines[STEPS]).any()
        ):
            self.repair(candidate, self._duals, held=items)
