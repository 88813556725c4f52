"""Branch and bound for one group: on the purchase orders' states first, and then on the items' deliveries."""

import heapq
import itertools
import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from dls.model.supply import Ints
from dls.solver.joint.ascent import Ascent, Relaxation, charged
from dls.solver.joint.form import QUICK_CELLS, Draft, Flags, Form, TooHardError
from dls.solver.joint.master import Columns, Cut, Master, Prices, columns_of
from dls.solver.joint.plans import Plans, rounded
from dls.solver.joint.pricing import STRIDE
from dls.solver.joint.work import Work

# A bound within this share of a plan's cost proves it.
PROOF = 1e-9
# A group with no more stages than this is small enough for quick tries.
FEW_STAGES = 300

_ROOT_ROUNDS, _FEWEST_ROUNDS, _NODE_ROUNDS = 200, 30, 20
_ROOT_RATES, _NODE_RATES = (1.2, 0.02), (0.4, 0.04)
_GLANCE_ROUNDS, _GLANCE_RATES = (4, 8, 12), (1.0, 0.4)
# Past this many items the linear programme is too slow, and the ascent's own plan is near enough.
_MOST_MIXED = 3_000
# The open nodes' stages, all told. They take about 50 bytes each.
_MOST_KEPT = 10_000_000


@dataclass(frozen=True)
class _Open:
    """Plans whose purchase orders keep to `states`."""

    states: Flags
    relaxation: Relaxation


@dataclass(frozen=True)
class _Fixed:
    """Plans with this pattern of purchase orders and these cuts. `split` is where to cut next."""

    pattern: Ints
    cuts: tuple[Cut, ...]
    prices: Prices
    columns: Columns
    split: tuple[int, float]


class Search:
    """`alone` is each item's own cheapest plan, and `floor` a bound that is known already."""

    def __init__(self, form: Form, work: Work, alone: Draft, floor: float, near_enough: float) -> None:
        self.form, self.work, self._alone, self._floor, self._near_enough = form, work, alone, floor, near_enough
        self._ascent = Ascent(form, work)
        self.plans = Plans(form, work, float(self._ascent.stake.mean()))
        self._size = float(np.abs(alone.sums[1]).sum())
        self._heap: list[tuple[float, int, _Open | _Fixed]] = []
        self._numbers = itertools.count()
        self._stuck = math.inf  # the least bound of the nodes that cannot be split
        self._tried: set[bytes] = set()
        self._seeking = self._shaking = 0.0  # the work spent on finding plans
        self._best_fixed = math.inf
        self._known: Columns | None = None
        self._is_mixed = bool((form.links[STRIDE] > 1).any())
        self.bound = floor

    def settles(self, bound: float) -> bool:
        """Whether no plan that costs at least this can beat the best one."""
        cost = self.plans.cost
        return bound >= (cost - PROOF * max(abs(cost), self._size) if cost < math.inf else cost)

    def _slack(self, bound: float) -> float:
        """How close to its limit a master's bound must come."""
        if self.settles(bound):
            return 0.0
        return max(0.01 * min(self.plans.cost - bound, 1e-3 * self._size), 0.1 * PROOF * self._size, 1e-300)

    def run(self) -> None:
        """Search until the best plan is proven or the work is spent. `bound` is infinite if there is no plan."""
        with suppress(TooHardError):
            self.plans.offer(self._alone)
            if len(self.form.item) <= FEW_STAGES:
                self._glance()
            if not self.settles(self.bound):
                self._root()
                self._branch()

    def _glance(self) -> None:
        """A few rounds often prove a small group's plan, which then needs no compiler."""
        states, duals = self.form.states, self._ascent.start()
        for rounds in _GLANCE_ROUNDS if (states.sum(axis=0) > 1).any() else ():
            if self.settles(self.bound):
                return
            relaxation = self._ascent.climb(states, duals, rounds, _GLANCE_RATES, self.settles)
            self.bound, duals = max(self.bound, relaxation.bound), relaxation.duals
            if not self.settles(self.bound):
                pattern = rounded(self.form, relaxation.usage, 0.5)
                self.plans.offer(self.plans.within(pattern, self._alone))

    def _root(self) -> None:
        form, work, plans, ascent = self.form, self.work, self.plans, self._ascent
        before = work.spent
        first = ascent.climb(form.states, ascent.start(), 1, _ROOT_RATES, self.settles)
        rounds = int(np.clip(0.4 * work.left / (work.spent - before), _FEWEST_ROUNDS, _ROOT_ROUNDS))
        is_linked = (form.states.sum(axis=0) > 1).any()
        if not is_linked and form.count <= _MOST_MIXED:
            rounds = _FEWEST_ROUNDS if form.has_budget else 1
        root = ascent.climb(form.states, first.duals, rounds, _ROOT_RATES, self.settles)
        self.bound = max(self.bound, root.bound)
        if root.bound == math.inf:
            return
        last = ascent.draft.copy()
        if self._is_mixed:
            self.bound = max(self.bound, ascent.bound(form.states, root.duals, 30 * QUICK_CELLS))
        if is_linked:
            until = work.mark(0.3)
            for shift in (0.5, 0.8, 0.25, 0.99):
                if not self.settles(self.bound) and (work.spent < until or shift == 0.5):
                    self._attempt(rounded(form, root.usage, shift), root)
            if not form.has_values and not self.settles(self.bound):
                plans.shift_orders(work.mark(0.3))
        self._add_open(self.bound, form.states, root)
        for draft in (last, self._alone.copy()):
            if plans.cost == math.inf:
                plans.repair(draft, Prices(0.0 * root.duals.toll, root.duals.surcharge))

    def _branch(self) -> None:
        work, began = self.work, self.work.spent
        while True:
            self.bound = max(self.bound, min(self._heap[0][0] if self._heap else math.inf, self._stuck))
            if self.settles(self.bound) or not self._heap or work.left <= 0:
                return
            if len(self._heap) * len(self.form.item) > _MOST_KEPT:
                return
            if self.form.has_values and self.plans.cost < math.inf:
                if self.plans.cost - self.bound < self._near_enough * self._size and work.left < 0.7 * work.allowed:
                    return
                while self._shaking < 0.2 * (work.spent - began):
                    before = work.spent
                    self.plans.shake()
                    self._shaking += work.spent - before
            bound, _, node = heapq.heappop(self._heap)
            if self.settles(bound):
                continue
            is_seeking = self._seeking < 0.3 * (work.spent - began)
            if isinstance(node, _Open):
                self._split_open(bound, node, is_seeking)
            else:
                stage, x = node.split
                for cut in ((stage, 0.0, x), (stage, x + 1.0, math.inf)):
                    self._add_fixed(bound, node.pattern, (*node.cuts, cut), node.prices, node.columns, is_seeking)
                    is_seeking = False

    def _split_open(self, bound: float, node: _Open, is_seeking: bool) -> None:
        usage, states = node.relaxation.usage, node.states
        if is_seeking:
            before = self.work.spent
            self._attempt(rounded(self.form, usage, self.plans.random.uniform(0.2, 0.9)), node.relaxation)
            self._seeking += self.work.spent - before
        doubt = (np.minimum(usage, 1.0 - usage) + 1e-3 * usage[:-1].sum(axis=0)) * self._ascent.stake
        state, order = divmod(int(np.where(states & (states.sum(axis=0) > 1), doubt, -1.0).argmax()), usage.shape[1])
        for is_chosen in (True, False):
            child = states.copy()
            child[:, order] &= (np.arange(len(states)) == state) == is_chosen
            relaxation = self._ascent.climb(child, node.relaxation.duals, _NODE_ROUNDS, _NODE_RATES, self.settles)
            self._add_open(max(bound, relaxation.bound), child, relaxation)

    def _add_open(self, bound: float, states: Flags, relaxation: Relaxation) -> None:
        if self.settles(bound):
            return
        if (states.sum(axis=0) > 1).any():
            heapq.heappush(self._heap, (bound, next(self._numbers), _Open(states, relaxation)))
            return
        pattern = states.argmax(axis=0)
        if self.form.has_values and self.form.count <= _MOST_MIXED:
            self._add_fixed(bound, pattern, (), self._prices(pattern, relaxation), self._known, True)
            return
        self._attempt(pattern, relaxation)
        if self._is_mixed and not self.form.has_values:
            draft, charges = self.form.draft(), self.form.charges(states)
            self.form.replan(draft, charges, self.work, cells=100 * QUICK_CELLS)
            bound = max(bound, charged(draft) + float((self.form.freights * states[:-1]).sum()))
            if bound < math.inf:
                self.plans.offer(draft)
        self._stuck = min(self._stuck, bound)

    def _add_fixed(
        self,
        bound: float,
        pattern: Ints,
        cuts: tuple[Cut, ...],
        prices: Prices,
        known: Columns | None,
        is_seeking: bool,
    ) -> None:
        master = Master(self.form, self.work, pattern, cuts, prices)
        bound = max(bound, master.solve(known, self._slack, self.work.mark(0.7)))
        if self.settles(bound):
            return
        if not master.is_solved:
            self._stuck = min(self._stuck, bound)
            return
        split, prices, columns = master.split(), master.prices, master.best_columns()
        if split is None:
            self._stuck = min(self._stuck, bound)
        else:
            heapq.heappush(self._heap, (bound, next(self._numbers), _Fixed(pattern, cuts, prices, columns, split)))
        if split is None or is_seeking:
            before = self.work.spent
            self._seek(master, dives=not cuts or self.plans.random.random_sample() < 0.4)
            self._seeking += self.work.spent - before

    def _seek(self, master: Master, dives: bool) -> None:
        prices = master.prices
        self.plans.repair(master.dive(self.plans.random, self.work.mark(0.5)) if dives else master.rounded(), prices)

    def _prices(self, pattern: Ints, relaxation: Relaxation) -> Prices:
        pull = (relaxation.duals.pull * self.plans.states_of(pattern)[:-1]).sum(axis=0)
        charge = -np.minimum(pull, 0.0).reshape(-1, self.form.periods).min(axis=0)
        return Prices(np.maximum(pull, 0.0), relaxation.duals.surcharge + charge)

    def _attempt(self, pattern: Ints, relaxation: Relaxation) -> None:
        """Look for a plan with these purchase orders."""
        if pattern.tobytes() in self._tried:
            return
        self._tried.add(pattern.tobytes())
        form, plans = self.form, self.plans
        draft = plans.within(pattern, plans.best if plans.cost < math.inf else self._alone)
        if not form.has_values:
            plans.offer(draft)
        elif form.count > _MOST_MIXED:
            fixed = self._ascent.climb(
                plans.states_of(pattern), relaxation.duals, _NODE_ROUNDS, _NODE_RATES, self.settles
            )
            if not self.settles(fixed.bound):
                plans.repair(self._ascent.draft.copy(), self._prices(pattern, fixed))
        else:
            master = Master(form, self.work, pattern, (), self._prices(pattern, relaxation))
            known = columns_of(form, draft, np.arange(form.count))
            bound = master.solve(known + self._known if self._known else known, self._slack, self.work.mark(0.3))
            if master.is_solved and not self.settles(bound):
                if bound < self._best_fixed:
                    self._best_fixed, self._known = bound, master.best_columns()
                self._seek(master, dives=bound <= self._best_fixed)
