"""Best-first branch and bound for one group: on the purchase orders' states, and then on the items' deliveries."""

import heapq
import itertools
import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from dls.model.supply import Ints
from dls.solver.joint.heuristics import Incumbent, neighbours, rounded
from dls.solver.joint.lagrangian import Multipliers, Relaxation, Subgradient
from dls.solver.joint.levelling import level_candidates
from dls.solver.joint.master import Columns, Cut, Duals, Master, columns_of
from dls.solver.joint.model import Candidate, Flags, Model, TooHardError
from dls.solver.joint.pricing import CHARGED, STRIDE
from dls.solver.joint.tuning import SEARCH
from dls.solver.joint.work import Work

# A bound within this share of a plan's cost proves it.
PROOF = 1e-9


@dataclass(frozen=True)
class _StateNode:
    """The plans whose purchase orders keep to `states`. Its bound is the subgradient method's."""

    states: Flags
    relaxation: Relaxation


@dataclass(frozen=True)
class _DeliveryNode:
    """The plans with this pattern of states and these cuts. Its bound is the master problem's."""

    pattern: Ints
    cuts: tuple[Cut, ...]
    duals: Duals
    columns: Columns
    # The stage and the X at which to cut next.
    split: tuple[int, float]


@dataclass(frozen=True)
class _Solved:
    """The master problem of a pattern, with the duals and the columns that a pattern like it can start from."""

    bound: float
    duals: Duals
    columns: Columns


class BranchAndBound:
    """The search of one model. Its `incumbent` has the best plan, and no plan costs less than its `bound`."""

    def __init__(self, model: Model, work: Work, alone: Candidate, bound: float, effort: float) -> None:
        """`alone` is each item's own cheapest plan, and `bound` is known already."""
        self.model, self.work, self._alone, self.bound, self._effort = model, work, alone, bound, effort
        self._subgradient = Subgradient(model, work)
        self.incumbent = Incumbent(model, work, float(self._subgradient.worth.mean()))
        # The gap, as a share of the cost, at which a node is closed.
        self.tolerance = PROOF
        self._size = float(np.abs(alone.sums[CHARGED]).sum())
        self._heap: list[tuple[float, int, _StateNode | _DeliveryNode]] = []
        self._numbers = itertools.count()
        self._unsplit = math.inf  # the least bound of the nodes that cannot be split
        self._tried: set[bytes] = set()
        self._on_heuristics = self._on_perturbing = 0.0  # the work spent on each
        # The pattern whose master problem has the least cost so far, and the patterns next to it that are untried.
        self._best_master: _Solved | None = None
        self._neighbours: list[Ints] = []
        is_restricted = model.can_restrict
        self._root, self._node = (
            (SEARCH.restricted_root, SEARCH.restricted_node) if is_restricted else (SEARCH.root, SEARCH.node)
        )
        self._is_mixed = bool((model.links[STRIDE] > 1).any())

    def is_closed(self, bound: float) -> bool:
        """Whether no plan that costs at least this can beat the incumbent."""
        cost = self.incumbent.cost
        return bound >= (cost - self.tolerance * max(abs(cost), self._size, 1e-300) if cost < math.inf else cost)

    @property
    def _known(self) -> Columns | None:
        return self._best_master.columns if self._best_master else None

    def _slack(self, bound: float, cutoff: float = math.inf) -> float:
        """How close to its limit a master problem's bound must come. It is 0 once the bound says enough."""
        if self.is_closed(bound) or bound >= cutoff:
            return 0.0
        return max(0.01 * min(self.incumbent.cost - bound, 1e-3 * self._size), 0.1 * PROOF * self._size, 1e-300)

    def run(self) -> None:
        """Searches until the incumbent is proven or the work is spent. `bound` is infinite if there is no plan."""
        if not self.model.states.any(axis=0).all():
            self.bound = math.inf
            return
        with suppress(TooHardError):
            self.incumbent.offer(self._alone)
            start = self._subgradient.start()
            tuned = self._try_quickly(start) if len(self.model.item) <= SEARCH.few_stages else start
            if not self.is_closed(self.bound):
                self._solve_root(tuned if self.model.can_restrict else start)
                self._branch()

    def _try_quickly(self, multipliers: Multipliers) -> Multipliers:
        """A few iterations often prove a small group's plan, which then needs no compiler."""
        states = self.model.states
        runs = SEARCH.restricted_quick_runs if self.model.can_restrict else SEARCH.quick_runs
        for schedule in runs if (states.sum(axis=0) > 1).any() else ():
            if self.is_closed(self.bound):
                break
            relaxation = self._subgradient.run(states, multipliers, schedule, self.is_closed)
            self.bound, multipliers = max(self.bound, relaxation.bound), relaxation.multipliers
            if not self.is_closed(self.bound):
                pattern = rounded(self.model, relaxation.usage, SEARCH.root_offsets[0])
                self.incumbent.offer(self.incumbent.within(pattern, self._alone))
        return multipliers

    def _solve_root(self, start: Multipliers) -> None:
        model, work, incumbent, subgradient = self.model, self.work, self.incumbent, self._subgradient
        before, has_choice = work.spent, (model.states.sum(axis=0) > 1).any()
        first = subgradient.run(model.states, start, replace(SEARCH.root, iterations=1), self.is_closed)
        affordable = SEARCH.root_share * work.left / (work.spent - before)
        count = int(min(max(affordable, SEARCH.fewest_root_iterations), self._root.iterations))
        if not has_choice and model.count <= SEARCH.most_items_in_master:
            count = SEARCH.fewest_root_iterations if model.has_limits else 1
        root = subgradient.run(model.states, first.multipliers, replace(self._root, iterations=count), self.is_closed)
        self.bound = max(self.bound, root.bound)
        if root.bound == math.inf:
            return
        last = subgradient.candidate.copy()
        if self._is_mixed:
            self.bound = max(self.bound, subgradient.bound(model.states, root.multipliers, SEARCH.root_cells))
        if has_choice:
            until = work.mark(SEARCH.heuristic_share)
            patterns = [rounded(model, root.usage, offset) for offset in SEARCH.root_offsets]
            # The relaxation lets items take turns on half an order each, which needs both orders in truth.
            if model.has_limits:
                patterns.insert(1, rounded(model, root.usage * SEARCH.dense_rounding, SEARCH.root_offsets[0]))
            for number, pattern in enumerate(patterns):
                if not self.is_closed(self.bound) and (work.spent < until or not number):
                    self._try_pattern(pattern, root)
            if not model.has_values and not self.is_closed(self.bound):
                is_large = len(model.item) > SEARCH.most_stages_to_branch
                incumbent.local_search(root.usage, work.mark(1.0 if is_large else SEARCH.heuristic_share))
        self._add_state_node(self.bound, model.states, root)
        duals = replace(Duals.zero(model), limit=root.multipliers.limit)
        for candidate in (last, self._alone.copy()):
            if incumbent.cost == math.inf:
                incumbent.repair(candidate, duals)
        if model.has_limits and not self.is_closed(self.bound):
            self._level(duals)

    def _level(self, duals: Duals) -> None:
        """Under a tight limit, the relaxation's plans are too far from any that keeps it, and level buying is not."""
        model, incumbent = self.model, self.incumbent
        if incumbent.cost == math.inf or model.overrun(incumbent.best).any():
            for candidate in level_candidates(model, self.work):
                incumbent.repair(candidate, duals, is_near=True)

    def _branch(self) -> None:
        work, incumbent, began = self.work, self.incumbent, self.work.spent
        while True:
            self.bound = max(self.bound, min(self._heap[0][0] if self._heap else math.inf, self._unsplit))
            if self.is_closed(self.bound) or not self._heap or work.left <= 0:
                return
            if len(self._heap) * len(self.model.item) > SEARCH.most_stages_kept:
                return
            since = max(work.spent - began, 0.0) * self._patience()
            if self.model.has_values and incumbent.cost < math.inf:
                is_near = incumbent.cost - self.bound < SEARCH.near_enough / self._effort * self._size
                if is_near and work.spent > SEARCH.share_before_stopping * work.allowed:
                    return
                while self._on_perturbing < SEARCH.perturbation_share * since:
                    before = work.spent
                    incumbent.perturb()
                    self._on_perturbing += work.spent - before
            bound, _, node = heapq.heappop(self._heap)
            if self.is_closed(bound):
                continue
            seeks_plan = self._on_heuristics < SEARCH.heuristic_share * since
            if isinstance(node, _StateNode):
                self._branch_on_state(bound, node, seeks_plan)
            else:
                stage, x = node.split
                for cut in ((stage, 0.0, x), (stage, x + 1.0, math.inf)):
                    self._add_delivery_node(
                        bound, node.pattern, (*node.cuts, cut), node.duals, node.columns, seeks_plan
                    )
                    seeks_plan = False

    def _patience(self) -> float:
        """The part of their shares that the heuristics still get."""
        incumbent = self.incumbent
        return (
            1.0
            if incumbent.cost == math.inf
            else min(max(2.0 * incumbent.improved_at / self.work.spent, SEARCH.least_patience), 1.0)
        )

    def _branch_on_state(self, bound: float, node: _StateNode, seeks_plan: bool) -> None:
        """Branches on the state that is most fractional, weighed by what its purchase order is worth."""
        usage, states = node.relaxation.usage, node.states
        if seeks_plan:
            before, offset = self.work.spent, self.incumbent.random.uniform(*SEARCH.node_offsets)
            if self._neighbours:
                self._improve_pattern(self.work.mark(SEARCH.heuristic_share))
            else:
                self._try_pattern(rounded(self.model, usage, offset), node.relaxation)
            self._on_heuristics += self.work.spent - before
        doubt = (np.minimum(usage, 1.0 - usage) + 1e-3 * usage[:-1].sum(axis=0)) * self._subgradient.worth
        state, order = divmod(int(np.where(states & (states.sum(axis=0) > 1), doubt, -1.0).argmax()), usage.shape[1])
        for is_chosen in (True, False):
            child = states.copy()
            child[:, order] &= (np.arange(len(states)) == state) == is_chosen
            relaxation = self._subgradient.run(child, node.relaxation.multipliers, self._node, self.is_closed)
            self._add_state_node(max(bound, relaxation.bound), child, relaxation)

    def _add_state_node(self, bound: float, states: Flags, relaxation: Relaxation) -> None:
        model = self.model
        if self.is_closed(bound):
            return
        if (states.sum(axis=0) > 1).any():
            heapq.heappush(self._heap, (bound, next(self._numbers), _StateNode(states, relaxation)))
            return
        pattern = states.argmax(axis=0)
        if model.has_values and model.count <= SEARCH.most_items_in_master:
            self._add_delivery_node(bound, pattern, (), self._duals(pattern, relaxation), self._known, True)
            return
        self._try_pattern(pattern, relaxation)
        if self._is_mixed and not model.has_values:
            candidate = model.blank()
            model.replan(candidate, model.charges(states), self.work, cells=SEARCH.leaf_cells)
            bound = max(bound, candidate.charged() + float((model.fixed_costs * states[:-1]).sum()))
            if bound < math.inf:
                self.incumbent.offer(candidate)
        self._unsplit = min(self._unsplit, bound)

    def _add_delivery_node(
        self, bound: float, pattern: Ints, cuts: tuple[Cut, ...], duals: Duals, known: Columns | None, seeks_plan: bool
    ) -> None:
        master = Master(self.model, self.work, pattern, cuts, duals)
        bound = max(bound, master.solve(known, self._slack, self.work.mark(SEARCH.master_share)))
        if self.is_closed(bound):
            return
        split = master.split() if master.is_solved else None
        if split is None:
            self._unsplit = min(self._unsplit, bound)
        else:
            node = _DeliveryNode(pattern, cuts, master.duals, master.best_columns(), split)
            heapq.heappush(self._heap, (bound, next(self._numbers), node))
        if master.is_solved and (split is None or seeks_plan):
            before = self.work.spent
            self._round_master(master, dives=not cuts or self.incumbent.random.random_sample() < SEARCH.dive_chance)
            self._on_heuristics += self.work.spent - before

    def _round_master(self, master: Master, dives: bool) -> None:
        duals, until = master.duals, self.work.mark(SEARCH.dive_share)
        self.incumbent.repair(master.dive(self.incumbent.random, until) if dives else master.rounded(), duals)

    def _duals(self, pattern: Ints, relaxation: Relaxation) -> Duals:
        """The relaxation's multipliers for this pattern. A charge on one purchase order becomes one on its period."""
        model, limit = self.model, relaxation.multipliers.limit.copy()
        threshold = (relaxation.multipliers.threshold * model.states_of(pattern)[:-1]).sum(axis=0)
        limit[0] -= np.minimum(threshold, 0.0).reshape(-1, model.periods).min(axis=0)
        return Duals(np.maximum(threshold, 0.0), limit)

    def _try_pattern(self, pattern: Ints, relaxation: Relaxation) -> None:
        """Looks for a plan with these purchase orders."""
        if pattern.tobytes() in self._tried:
            return
        self._tried.add(pattern.tobytes())
        model, incumbent = self.model, self.incumbent
        candidate = incumbent.within(pattern, incumbent.best if incumbent.cost < math.inf else self._alone)
        if not model.has_values:
            incumbent.offer(candidate)
        elif model.count > SEARCH.most_items_in_master:
            fixed = self._subgradient.run(model.states_of(pattern), relaxation.multipliers, self._node, self.is_closed)
            if not self.is_closed(fixed.bound):
                incumbent.repair(self._subgradient.candidate.copy(), self._duals(pattern, fixed))
        else:
            master = Master(model, self.work, pattern, (), self._duals(pattern, relaxation))
            known = columns_of(model, candidate, np.arange(model.count))
            known = known + self._known if self._known else known
            bound = master.solve(known, self._slack, self.work.mark(SEARCH.heuristic_share))
            if master.is_solved and not self.is_closed(bound):
                self._round_master(master, dives=self._is_best(master, bound) or self.incumbent.cost == math.inf)

    def _is_best(self, master: Master, bound: float) -> bool:
        """Whether this is the best pattern so far, which the local search then goes on from."""
        if master.breaks_a_limit or (self._best_master and bound >= self._best_master.bound):
            return False
        self._best_master = _Solved(bound, master.duals, master.best_columns())
        self._neighbours = neighbours(self.model, master.pattern, self.incumbent.random)
        return True

    def _improve_pattern(self, until: float) -> None:
        """Local search on the patterns, by the cost of their master problems. Most fail at the first pricing step."""
        improved = None
        while self._neighbours and self.work.spent < until and (best := self._best_master):
            if (pattern := self._neighbours.pop()).tobytes() not in self._tried:
                self._tried.add(pattern.tobytes())
                master = Master(self.model, self.work, pattern, (), best.duals)
                bound = master.solve(best.columns, partial(self._slack, cutoff=best.bound), until)
                improved = (
                    master
                    if master.is_solved and self.work.spent < until and self._is_best(master, bound)
                    else improved
                )
        if improved and self._best_master and not self.is_closed(self._best_master.bound):
            self._round_master(improved, dives=True)
