"""Finds plans that keep every rule, and keeps the cheapest. Nothing here affects the bound."""

import math

import numpy as np

from dls.model.problem import Floats
from dls.model.supply import Ints
from dls.solver.joint.ascent import charged
from dls.solver.joint.form import Draft, Flags, Form
from dls.solver.joint.master import Prices
from dls.solver.joint.pricing import (
    CHARGED,
    FREIGHT,
    FROM,
    GOODS,
    LINES,
    OPEN,
    PULL,
    SPENT,
    STEPS,
    STRIDE,
    SURCHARGE,
    TOTAL,
)
from dls.solver.joint.work import Work

_REPAIRS = 9
_PER_SWEEP, _PER_STAGE = 60.0, 0.02


def rounded(form: Form, usage: Floats, shift: float) -> Ints:
    """A state for each purchase order: placed whenever its supplier's running sum of usage passes a whole number."""
    placed = np.clip(usage[:-1].sum(axis=0) * 1.04 - 0.02, 0.0, 1.0).reshape(-1, form.periods)
    is_placed = np.diff(np.floor(np.cumsum(placed, axis=1) + shift), prepend=0.0).ravel() > 0
    return np.where(is_placed & form.states[0], (usage[:-1] * form.states[:-1]).argmax(axis=0), len(usage) - 1)


class Plans:
    """`best` costs `cost`. Until a plan is found, `nearest` is the last attempt."""

    def __init__(self, form: Form, work: Work, stake: float) -> None:
        self.form, self.work, self.stake = form, work, stake
        self.random = np.random.RandomState(0)  # the older generator, whose numbers never change
        self.cost = math.inf
        self.best = self.nearest = form.draft()
        self.prices = Prices(np.zeros(form.states.shape[1]), np.zeros(form.periods))
        self._closed = len(form.states) - 1

    def offer(self, draft: Draft) -> float:
        cost = self.form.cost(draft)
        self.work.add(_PER_SWEEP + _PER_STAGE * len(self.form.item))
        if cost < self.cost:
            self.cost, self.best = cost, draft.copy()
        return cost

    def pattern_of(self, draft: Draft) -> Ints:
        form = self.form
        is_free = form.by_order(draft.lines[GOODS]) >= form.terms[FROM + 1] * (1.0 - 1e-9)
        return np.where((form.by_order(draft.lines[STEPS]) > 0) | ~form.states[-1], is_free, self._closed)

    def states_of(self, pattern: Ints) -> Flags:
        return pattern == np.arange(len(self.form.states))[:, None]

    def within(self, pattern: Ints, fallback: Draft) -> Draft:
        """Each item's cheapest plan in these purchase orders. For one that has none, those of `fallback` are opened."""
        form, draft = self.form, self.form.draft()
        form.replan(draft, form.charges(self.states_of(pattern)), self.work, whole_packs=True)
        stuck = ~np.isfinite(draft.sums[CHARGED])
        while stuck.any():
            wanted = np.flatnonzero(stuck[form.item] & (fallback.lines[STEPS] > 0))
            wanted = wanted[pattern[form.order[wanted]] == self._closed]
            if not len(wanted):
                return fallback.copy()
            pattern[form.order[wanted[np.unique(form.item[wanted], return_index=True)[1]]]] = 0
            items = np.flatnonzero(stuck)
            form.replan(draft, form.charges(self.states_of(pattern)), self.work, items, whole_packs=True)
            stuck = ~np.isfinite(draft.sums[CHARGED])
        return draft

    def shift_orders(self, until: float) -> None:
        """Where only freight links the items: add, drop and move purchase orders while that lowers the cost."""
        form, improved = self.form, True
        while improved:
            improved = False
            for order in np.flatnonzero(form.states[0] & form.states[-1]).tolist():
                if self.work.spent > until:
                    return
                pattern = self.pattern_of(self.best)
                moves = [[order]]
                if order % form.periods and pattern[order] != pattern[order - 1] and form.states[0, order - 1]:
                    moves.append([order - 1, order])
                improved |= any(self._flip(pattern, orders) for orders in moves)

    def _flip(self, pattern: Ints, orders: list[int]) -> bool:
        form, draft, flipped, before = self.form, self.best.copy(), pattern.copy(), self.cost
        flipped[orders] = self._closed - pattern[orders]
        is_touched = (flipped < pattern)[form.order] | ((flipped > pattern)[form.order] & (draft.lines[STEPS] > 0))
        draft.sums[CHARGED] = 0.0
        form.replan(
            draft, form.charges(self.states_of(flipped)), self.work, form.items_in(is_touched), whole_packs=True
        )
        return charged(draft) < math.inf and self.offer(draft) < before - 1e-12 * abs(before)

    def sweep(
        self,
        draft: Draft,
        items: Ints,
        prices: Prices,
        fines: tuple[float, float] | None = None,
        closed: list[int] | None = None,
        waived: list[int] | None = None,
    ) -> float:
        """Replan these items one by one, each within what the others leave.

        They also pay `prices`, so that none takes room that is worth more to another. The purchase orders `closed`
        take no line, and those `waived` have no terms.
        """
        form = self.form
        charges = form.charges(form.states)
        terms, values = charges.terms, form.by_order(draft.lines[GOODS])
        terms[TOTAL], terms[LINES] = values, form.by_order(draft.lines[STEPS] > 0)
        terms[PULL], charges.money[SPENT], charges.money[SURCHARGE] = (
            prices.pull,
            form.by_period(values),
            prices.surcharge,
        )
        if closed:
            terms[OPEN, closed] = 0.0
        if waived:
            terms[FROM, waived] = terms[FREIGHT, waived] = 0.0
        self.work.add(_PER_SWEEP + _PER_STAGE * len(form.item))
        order = self.random.permutation(items)
        form.replan(draft, charges, self.work, order, whole_packs=True, fines=fines or (1e3 * self.stake, 1.0))
        return self.offer(draft)

    def _at_fault(self, draft: Draft) -> Ints:
        """The items that could help to mend a broken rule."""
        form, steps = self.form, draft.lines[STEPS]
        values = form.by_order(draft.lines[GOODS])
        is_short = (form.by_order(steps) > 0) & (values < form.terms[FROM])
        is_over = (form.overspent(values) > 0)[form.order % form.periods] & (steps > 0)
        return form.items_in(is_short[form.order] | is_over | (steps % form.links[STRIDE] > 0))

    def repair(self, draft: Draft, prices: Prices, items: Ints | None = None) -> float:
        """Sweep with rising fines until no rule is broken, and then with fading prices."""
        before, cost = self.cost, self.offer(draft)
        everything = np.arange(self.form.count) if items is None else items
        fine, rate = 1e-3 * self.stake, 0.02
        for turn in range(_REPAIRS):
            if cost < math.inf:
                break
            some = everything if turn % 3 == 2 else self._at_fault(draft)
            cost = self.sweep(draft, some, prices, (fine, rate))
            fine, rate = 5.0 * fine, 3.0 * rate
        if cost == math.inf:
            self.nearest = draft
            return cost
        for fade in (1.0, 0.5, 0.0) if prices.pull.any() or prices.surcharge.any() else (0.0,):
            cost = self.sweep(draft, everything, Prices(fade * prices.pull, fade * prices.surcharge))
        if self.cost < before and items is None:
            self.prices = prices
        return cost

    def shake(self) -> None:
        """From the best plan, a few items of one supplier give up room at noisy prices, and then take it back."""
        form, draft, random = self.form, self.best.copy(), self.random
        supplier = form.order[random.randint(len(form.item))] // form.periods
        items = form.items_in(form.order // form.periods == supplier)
        luck = random.random_sample(len(items))
        size = np.sqrt(np.bincount(form.item, draft.lines[GOODS])[items]) * luck * luck
        some = items[np.argsort(-size, kind="stable")[: random.randint(2, 25)]]
        pull = self.prices.pull * random.uniform(0.4, 1.8, len(self.prices.pull))
        surcharge = self.prices.surcharge * random.uniform(0.4, 1.8, form.periods)
        for fade in (random.uniform(1.0, 2.5), 0.7, 0.0):
            self.sweep(draft, some, Prices(np.minimum(fade * pull, 1.0), fade * surcharge))
