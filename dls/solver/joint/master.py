"""The bound once each purchase order's band is fixed: a linear programme that mixes plans of each item.

Its rows are the thresholds, the budget, and one for each item. The kernel adds the plans that would lower its cost.
HiGHS only proposes the duals: the bound is worked out from them as in `ascent`, so its tolerances cannot falsify it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dls.model.problem import Floats
from dls.model.supply import Ints
from dls.solver.joint.ascent import charged
from dls.solver.joint.form import Draft, Flags, Form
from dls.solver.joint.pricing import CHARGED, GOODS, HOLDS, NEEDS, OWN, PULL, STEPS, SURCHARGE
from dls.solver.joint.work import Work

# A stage, and the least and the most that X may be after it.
Cut = tuple[int, float, float]

_ROUNDS = 60
# What a unit of money past the budget costs, at first and at most.
_FIRST_FINE, _LAST_FINE = 1.0, 1e4
_PER_MODEL, _PER_RUN, _PER_ENTRY, _PER_PIVOT, _PER_PIVOT_AND_ENTRY = 500.0, 500.0, 0.15, 6.0, 0.003


def new_highs(**options: float | str) -> Any:
    import highspy

    highs = highspy.Highs()
    for name, value in dict(options, output_flag=False, threads=1).items():
        highs.setOptionValue(name, value)
    return highs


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

    def stages(self, form: Form) -> tuple[Ints, Flags]:
        return _stages(form, self.item, self.steps.shape[1])


def _stages(form: Form, items: Ints, width: int) -> tuple[Ints, Flags]:
    """The stages of these items, with the last repeated to fill the width, and which are not repeats."""
    stages, stops = form.starts[items, None] + np.arange(width), form.starts[items + 1, None]
    return np.minimum(stages, stops - 1), stages < stops


def columns_of(form: Form, draft: Draft, items: Ints) -> Columns:
    stages, is_own = _stages(form, items, int(np.diff(form.starts).max()))
    steps, goods = draft.lines[STEPS, stages] * is_own, draft.lines[GOODS, stages] * is_own
    return Columns(items, draft.sums[OWN, items], steps, goods)


@dataclass(frozen=True)
class Prices:
    """The duals that matter with the bands fixed: by purchase order, and by period."""

    pull: Floats
    surcharge: Floats


class Master:
    """`pattern` is each purchase order's state, and `cuts` narrow some items' X."""

    def __init__(self, form: Form, work: Work, pattern: Ints, cuts: tuple[Cut, ...], prices: Prices) -> None:
        stock = form.stock.copy() if cuts else form.stock
        for stage, least, most in cuts:
            later = slice(stage, form.starts[form.item[stage] + 1])
            stock[NEEDS, later] = np.maximum(stock[NEEDS, later], least)
            stock[HOLDS, stage] = min(stock[HOLDS, stage], most)
        self.form, self.work, self.pattern = replace(form, stock=stock), work, pattern
        states = pattern == np.arange(len(form.states))[:, None]
        self._charges, self._draft, self._is_open = form.charges(states), form.draft(), ~states[-1]
        self._needs, self._freight = (form.thresholds * states[:-1]).sum(axis=0), (form.freights * states[:-1]).sum()
        self._orders, self._periods = np.flatnonzero(self._needs), np.flatnonzero(np.isfinite(form.budget))
        self.prices = Prices(prices.pull * (self._needs > 0), prices.surcharge)

        self._sides = len(self._orders) + len(self._periods)
        self._order_row, self._period_row = np.full(len(pattern), -1), np.full(form.periods, -1)
        self._order_row[self._orders] = np.arange(len(self._orders))
        self._period_row[self._periods] = np.arange(len(self._orders), self._sides)
        self._limits = np.concatenate([-self._needs[self._orders], form.budget[self._periods]])
        self._unit = float(np.abs(self._limits).sum() / max(self._sides, 1)) / 100.0 or 1.0  # of money, to HiGHS
        self._fine = max(_FIRST_FINE, 2.0 * float(prices.surcharge.max()))
        self._entries, self._is_free = 0, np.ones(form.count, bool)
        self.columns = columns_of(form, self._draft, np.arange(0))
        self.weights = self._reduced_costs = np.zeros(0)
        self._highs = self._model()

    def _model(self) -> Any:
        """The rows, and a column for each side row that lets it be broken at a price."""
        highs, count, ones = new_highs(presolve="off", simplex_strategy=0), self._sides, np.ones(self.form.count)
        lower, upper = np.append(np.full(count, -np.inf), ones), np.append(self._limits / self._unit, ones)
        highs.addRows(len(lower), lower, upper, 0, [], [], [])
        # What a threshold lacks is bought as goods that nobody needs, so no pull makes goods cost less than nothing.
        rows = np.full((count, 2), -1)
        rows[:, 0], rows[: len(self._orders), 1] = np.arange(count), self._period_row[self._orders % self.form.periods]
        column, side = np.nonzero(rows >= 0)
        costs = np.where(np.arange(count) < len(self._orders), 1.0, self._fine)
        _add_columns(highs, costs, column, rows[column, side], 2.0 * side - 1.0)
        self.work.add(_PER_MODEL)
        return highs

    def _add(self, columns: Columns) -> None:
        count, height = len(columns.item), self._sides + self.form.count
        column, stage = np.nonzero(columns.steps)
        order, goods = self.form.order[self.form.starts[columns.item[column]] + stage], columns.goods[column, stage]
        rows = np.concatenate([self._order_row[order], self._period_row[order % self.form.periods]])
        sizes = np.concatenate([-np.minimum(goods, self._needs[order]), goods])[rows >= 0] / self._unit
        keys = (np.tile(column, 2) * height + rows)[rows >= 0]
        keys, place = np.unique(np.append(keys, np.arange(count) * height + self._sides + columns.item), False, True)
        summed = np.bincount(place, np.append(sizes, np.ones(count))).astype(float)
        costs = (columns.own + columns.goods.sum(axis=1)) / self._unit
        _add_columns(self._highs, costs, keys // height, keys % height, summed)
        self.columns += columns
        self._entries += len(keys)

    def _price(self, items: Ints) -> float:
        """Plan these items at the present prices. If they are all, this is a bound."""
        terms, prices = self._charges.terms, self.prices
        terms[PULL] = terms[PULL + 1] = prices.pull
        self._charges.money[SURCHARGE] = prices.surcharge
        self.form.replan(self._draft, self._charges, self.work, items)
        duals = np.concatenate([prices.pull[self._orders], prices.surcharge[self._periods]])
        return charged(self._draft) + self._freight - float((duals * self._limits).sum())

    def _run(self) -> tuple[Floats, bool] | None:
        """Solve the programme. Returns what each item's mix is charged, and whether the budget is broken."""
        self._highs.run()
        pivots = max(self._highs.getInfoValue("simplex_iteration_count")[1], 0)
        self.work.add(
            _PER_RUN + _PER_ENTRY * self._entries + pivots * (_PER_PIVOT + _PER_PIVOT_AND_ENTRY * self._entries)
        )
        solution = self._highs.getSolution()
        if not solution.dual_valid or not solution.value_valid:
            return None
        duals, values = np.array(solution.row_dual), np.array(solution.col_value)
        self.weights, self._reduced_costs = values[self._sides :], np.array(solution.col_dual[self._sides :])
        pull, surcharge, orders = np.zeros(len(self.pattern)), np.zeros(self.form.periods), len(self._orders)
        surcharge[self._periods] = np.maximum(-duals[orders : self._sides], 0.0)
        pull[self._orders] = np.clip(-duals[:orders], 0.0, 1.0 + surcharge[self._orders % self.form.periods])
        self.prices = Prices(pull, surcharge)
        return duals[self._sides :] * self._unit, bool((values[orders : self._sides] > 1e-7).any())

    def _fits(self, columns: Columns) -> Flags:
        stages, stock, x = columns.stages(self.form)[0], self.form.stock, np.cumsum(columns.steps, axis=1)
        is_allowed = self._is_open[self.form.order[stages]] | (columns.steps == 0)
        return (is_allowed & (x >= stock[NEEDS, stages]) & (x <= stock[HOLDS, stages])).all(axis=1)

    def solve(self, known: Columns | None, slack: Callable[[float], float], until: float) -> float:
        """The bound, to within `slack` of it. It is final once that is 0 or less. `until` is a mark of work."""
        everything = np.arange(self.form.count)
        bound = self._price(everything)
        if slack(bound) <= 0:
            return bound
        first = columns_of(self.form, self._draft, everything)
        self._add(first + known[self._fits(known)] if known else first)
        for turn in range(_ROUNDS):
            solved = self._run()
            if solved is None or turn == _ROUNDS - 1 or self.work.spent > until:
                break
            bound = max(bound, self._price(everything))
            gains = solved[0] - self._draft.sums[CHARGED]
            if slack(bound) <= 0:
                break
            if gains.sum() > max(slack(bound), 1e-7 * self._unit):
                self._add(columns_of(self.form, self._draft, np.flatnonzero(gains >= 1e-3 * gains.max())))
            elif solved[1] and self._fine < _LAST_FINE:
                self._fine *= 10.0
                rows = np.arange(len(self._orders), self._sides, dtype=np.int32)
                self._highs.changeColsCost(len(rows), rows, np.full(len(rows), self._fine))
            else:
                break
        return bound

    @property
    def is_solved(self) -> bool:
        return 0 < len(self.weights) == len(self.columns.item)

    def best_columns(self) -> Columns:
        """Those in use, and as many again that nearly are."""
        rank = np.argsort(np.where(self.weights > 1e-9, -1.0, self._reduced_costs), kind="stable")
        return self.columns[rank[: 2 * (self.form.count + self._sides)]]

    def _heaviest(self) -> Ints:
        """Each item's column of most weight."""
        rank = np.lexsort((self.weights, self.columns.item))
        return rank[np.append(np.diff(self.columns.item[rank]) > 0, True)]

    def rounded(self) -> Draft:
        chosen, draft = self.columns[self._heaviest()], self.form.draft()
        is_own = chosen.stages(self.form)[1]
        draft.lines[STEPS], draft.lines[GOODS], draft.sums[OWN] = chosen.steps[is_own], chosen.goods[is_own], chosen.own
        return draft

    def split(self) -> tuple[int, float] | None:
        """The stage whose X is most in doubt, in money, and the X at which to cut. None if no plans are mixed."""
        is_used = self.weights > 1e-7
        is_used &= np.bincount(self.columns.item[is_used], minlength=self.form.count)[self.columns.item] > 1
        if not is_used.any():
            return None
        used, weights = self.columns[is_used], self.weights[is_used, None]
        (stages, is_own), x, size = used.stages(self.form), np.cumsum(used.steps, axis=1), len(self.form.item)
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

    def dive(self, random: np.random.RandomState, until: float) -> Draft:
        """Fix the largest mixed items to one plan each, and let the others make room, until none is mixed."""
        while True:
            heaviest = self._heaviest()
            mixed = np.flatnonzero(self._is_free & (self.weights[heaviest] < 1.0 - 1e-6))
            if not len(mixed) or self.work.spent > until:
                return self.rounded()
            weights, sizes = self.weights[heaviest[mixed]], self.columns.goods[heaviest[mixed]].max(axis=1)
            score = np.sqrt(sizes) * weights * random.uniform(0.5, 1.0, len(mixed))
            fixed = mixed[np.argsort(-score, kind="stable")[: 1 + len(mixed) // 12]]
            places, ones = (heaviest[fixed] + self._sides).astype(np.int32), np.ones(len(fixed))
            self._highs.changeColsBounds(len(fixed), np.sort(places), ones, ones)
            self._is_free[fixed] = False
            solved, free = self._run(), np.flatnonzero(self._is_free)
            if solved is None or not len(free):
                return self.rounded()
            self._price(free)
            gains = (solved[0] - self._draft.sums[CHARGED])[free]
            if gains.max() > 1e-6 * self._unit:
                before = self.rounded()
                self._add(columns_of(self.form, self._draft, free[gains >= 1e-2 * gains.max()]))
                if self._run() is None:
                    return before


def _add_columns(highs: Any, costs: Floats, column: Ints, row: Ints, sizes: Floats) -> None:
    """Columns from 0 up, from their entries in the order of `column`."""
    count = len(costs)
    starts = np.searchsorted(column, np.arange(count)).astype(np.int32)
    highs.addCols(count, costs, np.zeros(count), np.full(count, np.inf), len(row), starts, row.astype(np.int32), sizes)
