"""Column generation, for the bound once each purchase order's band is fixed.

The restricted master problem is a linear programme that mixes plans of each item. Its rows are the thresholds, the
shared limits, and a convexity row for each item. The pricing step adds the plans that would lower its cost. HiGHS only
proposes the duals: the bound is the Lagrangian one at those duals, so HiGHS's tolerances cannot falsify it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dls.model.problem import Floats
from dls.model.supply import Ints
from dls.solver.joint.highs import new_highs, run
from dls.solver.joint.model import Candidate, Flags, Model
from dls.solver.joint.pricing import (
    BANDS,
    BASE_X,
    CHARGED,
    GOODS,
    LEAST_X,
    LIMIT_DUAL,
    MOST_X,
    OWN,
    PERIOD,
    STEPS,
    THRESHOLD_DUAL,
)
from dls.solver.joint.tuning import MASTER, WORK
from dls.solver.joint.work import Work

# A branch on an item's deliveries: a stage, and the least and the most that X may be after it.
Cut = tuple[int, float, float]


@dataclass(frozen=True)
class Columns:
    """Plans of single items. `steps` and `goods` are by the item's stages, and 0 past its last."""

    item: Ints
    own: Floats
    steps: Floats
    goods: Floats

    def __getitem__(self, which: Ints | Flags) -> "Columns":
        return Columns(self.item[which], self.own[which], self.steps[which], self.goods[which])

    def __add__(self, other: "Columns") -> "Columns":
        return Columns(*(np.concatenate(pair) for pair in zip(vars(self).values(), vars(other).values(), strict=True)))

    def stages(self, model: Model) -> tuple[Ints, Flags]:
        return _stages(model, self.item, self.steps.shape[1])


def _stages(model: Model, items: Ints, width: int) -> tuple[Ints, Flags]:
    """The stages of these items, with the last repeated to fill the width, and which are not repeats."""
    stages, stops = model.starts[items, None] + np.arange(width), model.starts[items + 1, None]
    return np.minimum(stages, stops - 1), stages < stops


def columns_of(model: Model, candidate: Candidate, items: Ints) -> Columns:
    stages, is_own = _stages(model, items, int(np.diff(model.starts).max()))
    steps, goods = candidate.lines[STEPS, stages] * is_own, candidate.lines[GOODS, stages] * is_own
    return Columns(items, candidate.sums[OWN, items], steps, goods)


@dataclass(frozen=True)
class Duals:
    """The multipliers that matter with the bands fixed: by purchase order, and by [limit, period]."""

    threshold: Floats
    limit: Floats

    @classmethod
    def zero(cls, model: Model) -> "Duals":
        return cls(np.zeros(len(model.is_forced)), np.zeros(model.capacity.shape))


class Master:
    """The restricted master problem of one node. `pattern` is each purchase order's state."""

    def __init__(self, model: Model, work: Work, pattern: Ints, cuts: tuple[Cut, ...], duals: Duals) -> None:
        stock = model.stock.copy() if cuts else model.stock
        for stage, least, most in cuts:
            later = slice(stage, model.starts[model.item[stage] + 1])
            stock[LEAST_X, later] = np.maximum(stock[LEAST_X, later], least)
            stock[MOST_X, stage] = min(stock[MOST_X, stage], most)
        self.model, self.work, self.pattern = replace(model, stock=stock) if cuts else model, work, pattern
        states = model.states_of(pattern)
        self._charges, self._candidate, self._is_placed = model.charges(states), model.blank(), ~states[-1]
        self._needs, self._paid, fixed, firm = (
            (each * states[:-1]).sum(axis=0)
            for each in (model.thresholds, model.paid, model.fixed_costs, model.firm_spend)
        )
        self._fixed_cost, capacity = float(fixed.sum()), model.capacity.copy()
        capacity[0] -= model.by_period(firm)
        self.duals = self._within_reach(duals.threshold * (self._needs > 0), duals.limit)

        self._orders, self._is_limited = np.flatnonzero(self._needs), np.isfinite(capacity)
        self._sides = len(self._orders) + int(self._is_limited.sum())
        self._order_row, self._limit_row = np.full(len(pattern), -1), np.full(capacity.shape, -1)
        self._order_row[self._orders] = np.arange(len(self._orders))
        self._limit_row[self._is_limited] = np.arange(len(self._orders), self._sides)
        self._limits = np.concatenate([-self._needs[self._orders], capacity[self._is_limited]])
        self._unit = float(np.abs(self._limits).sum() / max(self._sides, 1)) / 100.0 or 1.0  # of money, to HiGHS
        self._last_penalty = min(MASTER.last_penalty, model.overrun_price)
        self._penalty = min(max(MASTER.first_penalty, 2.0 * float(duals.limit.max())), model.overrun_price)
        # Whether the last solution pays a penalty to go over a limit that may not be passed.
        self.breaks_a_limit = False
        self._entries, self._is_free = 0, np.ones(model.count, bool)
        self.columns = columns_of(model, self._candidate, np.arange(0))
        self.weights = self._reduced_costs = np.zeros(0)
        self._highs = self._programme()

    def _within_reach(self, threshold: Floats, limit: Floats) -> Duals:
        """No rebate makes goods cost less than nothing, and no limit costs more than going over it."""
        limit = np.clip(limit, 0.0, self.model.overrun_price)
        most = self._paid * (1.0 + np.tile(limit[0], len(threshold) // self.model.periods))
        return Duals(np.clip(threshold, 0.0, most), limit)

    def _programme(self) -> Any:
        """The rows, and a column for each side row that lets it be broken at a price."""
        highs = new_highs(presolve="off", simplex_strategy=0, simplex_iteration_limit=MASTER.most_pivots)
        count, orders, ones = self._sides, self._orders, np.ones(self.model.count)
        lower, upper = np.append(np.full(count, -np.inf), ones), np.append(self._limits / self._unit, ones)
        highs.addRows(len(lower), lower, upper, 0, [], [], [])
        # What a threshold lacks is bought as goods that nobody needs.
        rows, sizes, costs = np.full((count, 2), -1), np.full((count, 2), -1.0), np.full(count, self._penalty)
        rows[:, 0], rows[: len(orders), 1] = np.arange(count), self._limit_row[0, orders % self.model.periods]
        sizes[: len(orders), 1] = costs[: len(orders)] = self._paid[orders]
        _add_columns(highs, costs, np.nonzero(rows >= 0)[0], rows[rows >= 0], sizes[rows >= 0])
        self.work.add(WORK.master)
        return highs

    def _add(self, columns: Columns) -> None:
        model, count, height = self.model, len(columns.item), self._sides + self.model.count
        (stages, is_own), (column, place) = columns.stages(model), np.nonzero(columns.steps)
        order, goods = model.order[stages[column, place]], columns.goods[column, place]
        paid = goods * self._paid[order]
        entries = [
            (column, self._order_row[order], -np.minimum(goods, self._needs[order])),
            (column, self._limit_row[0, order % model.periods], paid),
            (np.arange(count), self._sides + columns.item, np.full(count, self._unit)),
        ]
        for limit, uses in enumerate(model.uses, 1):
            used = uses[stages] * (np.cumsum(columns.steps, axis=1) - model.stock[BASE_X, stages]) * is_own
            entries.append(
                (np.nonzero(used)[0], self._limit_row[limit, model.links[PERIOD, stages[used != 0]]], used[used != 0])
            )
        owners, rows, sizes = map(np.concatenate, zip(*entries, strict=True))
        keys, place = np.unique((owners * height + rows)[rows >= 0], return_inverse=True)
        summed = np.bincount(place, sizes[rows >= 0]) / self._unit
        _add_columns(
            self._highs,
            (columns.own + np.bincount(column, paid, count)) / self._unit,
            keys // height,
            keys % height,
            summed,
        )
        self.columns += columns
        self._entries += len(keys)

    def _price(self, items: Ints) -> float:
        """Plans these items at the present duals. If they are all, this is a bound."""
        self._charges.terms[THRESHOLD_DUAL : THRESHOLD_DUAL + BANDS] = self.duals.threshold
        self._charges.shared[LIMIT_DUAL] = self.duals.limit
        self.model.replan(self._candidate, self._charges, self.work, items)
        duals = np.concatenate([self.duals.threshold[self._orders], self.duals.limit[self._is_limited]])
        return self._candidate.charged() + self._fixed_cost - float((duals * self._limits).sum())

    def _run(self) -> Floats | None:
        """Solves the programme. Returns what each item's mix is charged."""
        has_run = run(self._highs)
        pivots, entries = max(self._highs.getInfoValue("simplex_iteration_count")[1], 0), self._entries
        self.work.add(
            WORK.master_run + WORK.master_entry * entries + pivots * (WORK.pivot + WORK.pivot_per_entry * entries)
        )
        solution = self._highs.getSolution()
        if not (has_run and solution.dual_valid and solution.value_valid):
            return None
        duals, values = np.array(solution.row_dual), np.array(solution.col_value)
        self.weights, self._reduced_costs = values[self._sides :], np.array(solution.col_dual[self._sides :])
        found, orders = Duals.zero(self.model), len(self._orders)
        found.threshold[self._orders], found.limit[self._is_limited] = -duals[:orders], -duals[orders : self._sides]
        self.duals = self._within_reach(found.threshold, found.limit)
        self.breaks_a_limit = (
            bool((values[orders : self._sides] > 1e-7).any()) and self._penalty < self.model.overrun_price
        )
        return duals[self._sides :] * self._unit

    def _fits(self, columns: Columns) -> Flags:
        stages, stock, x = columns.stages(self.model)[0], self.model.stock, np.cumsum(columns.steps, axis=1)
        is_allowed = self._is_placed[self.model.order[stages]] | (columns.steps == 0)
        return (is_allowed & (x >= stock[LEAST_X, stages]) & (x <= stock[MOST_X, stages])).all(axis=1)

    def solve(self, known: Columns | None, slack: Callable[[float], float], until: float) -> float:
        """The bound, to within `slack` of it. It is final once that is 0 or less. `until` is a mark of work."""
        everything = np.arange(self.model.count)
        bound = self._price(everything)
        if slack(bound) <= 0:
            return bound
        first = columns_of(self.model, self._candidate, everything)
        self._add(first + known[self._fits(known)] if known else first)
        for turn in range(MASTER.iterations):
            solved = self._run()
            if solved is None or turn == MASTER.iterations - 1 or self.work.spent > until:
                break
            bound = max(bound, self._price(everything))
            gains = solved - self._candidate.sums[CHARGED]
            if slack(bound) <= 0:
                break
            if gains.sum() > max(slack(bound), 1e-7 * self._unit):
                self._add(columns_of(self.model, self._candidate, np.flatnonzero(gains >= 1e-3 * gains.max())))
            elif self.breaks_a_limit and self._penalty < self._last_penalty:
                self._penalty = min(10.0 * self._penalty, self._last_penalty)
                rows = np.arange(len(self._orders), self._sides, dtype=np.int32)
                self._highs.changeColsCost(len(rows), rows, np.full(len(rows), self._penalty))
            else:
                break
        return bound

    @property
    def is_solved(self) -> bool:
        return 0 < len(self.weights) == len(self.columns.item)

    def best_columns(self) -> Columns:
        """Those in use, and as many again that nearly are."""
        rank = np.argsort(np.where(self.weights > 1e-9, -1.0, self._reduced_costs), kind="stable")
        return self.columns[rank[: 2 * (self.model.count + self._sides)]]

    def _heaviest(self) -> Ints:
        """Each item's column of most weight."""
        rank = np.lexsort((self.weights, self.columns.item))
        return rank[np.append(np.diff(self.columns.item[rank]) > 0, True)]

    def rounded(self) -> Candidate:
        chosen, candidate = self.columns[self._heaviest()], self.model.blank()
        is_own = chosen.stages(self.model)[1]
        candidate.lines[STEPS], candidate.lines[GOODS], candidate.sums[OWN] = (
            chosen.steps[is_own],
            chosen.goods[is_own],
            chosen.own,
        )
        return candidate

    def split(self) -> tuple[int, float] | None:
        """The stage whose X is most in doubt, in money, and the X at which to cut. None if no plans are mixed."""
        is_used = self.weights > 1e-7
        is_used &= np.bincount(self.columns.item[is_used], minlength=self.model.count)[self.columns.item] > 1
        if not is_used.any():
            return None
        used, weights = self.columns[is_used], self.weights[is_used, None]
        (stages, is_own), x, size = used.stages(self.model), np.cumsum(used.steps, axis=1), len(self.model.item)
        weights = weights * is_own
        mean = np.bincount(stages.ravel(), (weights * x).ravel(), size)
        mean = mean / (np.bincount(stages.ravel(), weights.ravel(), size) + 1e-300)
        price = (used.goods.sum(axis=1) + 1e-9) / np.maximum(x[:, -1], 1.0)
        apart = np.abs(x - mean[stages])
        doubt = np.bincount(stages.ravel(), (weights * apart * (apart > 1e-3) * price[:, None]).ravel(), size)
        stage = int(doubt.argmax())
        if not doubt[stage]:
            return None
        sizes = x[(stages == stage) & is_own]
        return stage, float(np.clip(math.floor(mean[stage]), sizes.min(), sizes.max() - 1.0))

    def dive(self, random: np.random.RandomState, until: float) -> Candidate:
        """Fixes the largest mixed items to one plan each, and lets the others make room, until none is mixed."""
        while True:
            heaviest = self._heaviest()
            mixed = np.flatnonzero(self._is_free & (self.weights[heaviest] < 1.0 - 1e-6))
            if not len(mixed) or self.work.spent > until:
                return self.rounded()
            weights, sizes = self.weights[heaviest[mixed]], self.columns.goods[heaviest[mixed]].max(axis=1)
            score = np.sqrt(sizes) * weights * random.uniform(0.5, 1.0, len(mixed))
            fixed = mixed[np.argsort(-score, kind="stable")[: 1 + len(mixed) // MASTER.dive_stride]]
            places, ones = (heaviest[fixed] + self._sides).astype(np.int32), np.ones(len(fixed))
            self._highs.changeColsBounds(len(fixed), np.sort(places), ones, ones)
            self._is_free[fixed] = False
            solved, free = self._run(), np.flatnonzero(self._is_free)
            if solved is None or not len(free):
                return self.rounded()
            self._price(free)
            gains = (solved - self._candidate.sums[CHARGED])[free]
            if gains.max() > 1e-6 * self._unit:
                before = self.rounded()
                self._add(columns_of(self.model, self._candidate, free[gains >= 1e-2 * gains.max()]))
                if self._run() is None:
                    return before


def _add_columns(highs: Any, costs: Floats, column: Ints, row: Ints, sizes: Floats) -> None:
    """Columns from 0 up, from their entries in the order of `column`."""
    count = len(costs)
    starts = np.searchsorted(column, np.arange(count)).astype(np.int32)
    highs.addCols(count, costs, np.zeros(count), np.full(count, np.inf), len(row), starts, row.astype(np.int32), sizes)
