"""A small group as one mixed-integer programme, for HiGHS to close the gap or show that no plan exists.

The Lagrangian bound cannot see all that it costs to buy goods only to reach a threshold, and this can. HiGHS works to
tolerances and has been seen to give a bound above a plan that exists, so no bound of its counts until a second run,
set up differently, agrees.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from dls.model.problem import Floats
from dls.solver.ending import PACE, SIZE, SPARE, USABLE, credit
from dls.solver.joint.highs import new_highs, run_watched
from dls.solver.joint.model import Candidate, Model
from dls.solver.joint.pricing import (
    BASE_X,
    CUTOFF_X,
    END,
    FEE,
    FIRM,
    FIRST_TIER,
    LAST_TIER,
    LEAST_X,
    MOST_X,
    PERIOD,
    PRICE,
    START,
    STOCK_HOLDING,
    STOCK_OWNED,
    STRIDE,
    VALUE,
    noise,
)
from dls.solver.joint.tuning import MILP
from dls.solver.joint.work import Work

# Variables, each with its coefficient.
Sum = list[tuple[int, float]]

# The two runs differ in presolve, in tolerance, and in the seed that breaks their ties.
_RUNS: tuple[dict[str, float | str], ...] = (
    {"presolve": "on", "mip_feasibility_tolerance": 1e-8},
    {"presolve": "off", "mip_feasibility_tolerance": 1e-7, "random_seed": 1},
)
# The second run confirms the first if its bound is lower by no more than this share, which its tolerance explains.
_AGREEMENT = 1e-6
# These heuristics solve programmes of their own, which never look up from their work and so cannot be stopped.
_UNSTOPPABLE = ("mip_heuristic_run_rens", "mip_heuristic_run_rins", "mip_heuristic_run_root_reduced_cost")


@dataclass(frozen=True)
class Answer:
    """The objective is never below `bound`, which is infinite if there is no plan. The `candidates` are unchecked."""

    bound: float
    candidates: list[Candidate]


@dataclass(frozen=True)
class _Line:
    """One stage's order: whether it is placed, what its goods are worth, and the most that they can be."""

    placed: Sum
    goods: Sum
    most: float


class Milp:
    """The programme of one model. Where the model lets a limit be passed, `overruns` are the amounts."""

    def __init__(self, model: Model, work: Work, effort: float = 1.0) -> None:
        self.model, self._work, self._effort = model, work, min(effort, 1e5)
        self._costs: list[float] = []
        self._ranges: list[tuple[float, float]] = []
        self._whole: list[int] = []
        self._rows: list[tuple[float, float, Sum]] = []
        self._orders: list[tuple[int, int, int, int]] = []  # stage, tier, whether it is used, and the packs past START
        self._is_sound, self._one = True, self._variable(0.0, 1.0, 1.0)
        # By limit and period, what is used of it.
        self.used: dict[tuple[int, int], Sum] = defaultdict(list)
        self.overruns: Sum = []
        # How often the runs have looked up from their work.
        self.looks = 0
        lines: dict[int, list[_Line]] = {order: [] for order in np.flatnonzero(model.is_forced).tolist()}
        for item in range(model.count):
            self._add_item(item, lines)
        for order, own in lines.items():
            self._add_purchase_order(order, own)
        for limit, period in np.argwhere(np.isfinite(model.capacity)).tolist():
            over = [(self._variable(0.0, 0.0, math.inf), -1.0)] if model.overrun_price < math.inf else []
            self.overruns += [(variable, 1.0) for variable, _ in over]
            self.add_row(self.used[limit, period] + over, model.capacity[limit, period])

    def add_row(self, entries: Sum, most: float) -> None:
        """Keeps a sum of money within a limit."""
        self._rows.append((-math.inf, most + noise(abs(most)), entries))

    def _variable(self, cost: float, least: float, most: float, is_whole: bool = False) -> int:
        self._costs.append(cost)
        self._ranges.append((least, most))
        if is_whole:
            self._whole.append(len(self._costs) - 1)
        return len(self._costs) - 1

    def _add_item(self, item: int, lines: dict[int, list[_Line]]) -> None:
        model, stock = self.model, self.model.stock
        first, stop, step, ending = model.starts[item], model.starts[item + 1], model.steps[item], model.endings[item]
        useful = stock[LEAST_X, stop - 1] + (math.ceil(ending[USABLE] / ending[SIZE]) if ending[PACE] else 0.0)
        before: Sum = []
        most_x = 0.0
        for stage in range(first, stop):
            line, delivered, most = self._add_order(
                stage, useful - (stock[LEAST_X, stage - 1] if stage > first else 0.0)
            )
            if line.placed:
                lines.setdefault(int(model.order[stage]), []).append(line)
            most_x += most
            holding, owned = stock[STOCK_HOLDING, stage], stock[STOCK_OWNED, stage]
            self._costs[self._one] += holding * (owned if most_x else max(owned, 0.0))
            x = self._variable(holding * step, stock[LEAST_X, stage], stock[MOST_X, stage])
            self._rows.append((0.0, 0.0, [*before, *delivered, (x, -1.0)]))
            before = [(x, 1.0)]
            if 0 < stock[CUTOFF_X, stage] <= most_x:
                spare = most_x - stock[CUTOFF_X, stage] + 1.0
                self._rows.append((-math.inf, most_x, [(x, 1.0), *((used, spare) for used, _ in line.placed)]))
            for limit, use in enumerate(model.uses[:, stage].tolist(), 1):
                self.used[limit, int(model.links[PERIOD, stage])] += [
                    (x, use),
                    (self._one, -use * stock[BASE_X, stage]),
                ]
        if ending[PACE]:
            self._add_credit(item, x)

    def _add_order(self, stage: int, useful: float) -> tuple[_Line, Sum, float]:
        """The stage's line, the steps that it delivers, and the most of them."""
        model, stride = self.model, self.model.links[STRIDE, stage]
        placed, goods, delivered, most_goods, most_steps = [], [], [], 0.0, 0.0
        for tier in range(model.links[FIRST_TIER, stage], model.links[LAST_TIER, stage]):
            start, end, value, price, fee = model.tiers[tier, [START, END, VALUE, PRICE, FEE]].tolist()
            # No order need be larger than one that covers all that is useful, and every threshold alone.
            filling = (model.thresholds[:, model.order[stage]].max() - value) / price if price else 0.0
            more = min(max(math.ceil(useful / stride) - start, math.ceil(filling), 0), end - start)
            self._is_sound &= more + start <= MILP.most_packs
            is_used, packs = self._variable(fee, 0, 1, True), self._variable(0.0, 0, more, True)
            self._rows.append((-math.inf, 0.0, [(packs, 1.0), (is_used, -more)]))
            self._orders.append((stage, tier, is_used, packs))
            placed.append((is_used, 1.0))
            goods += [(is_used, value), (packs, price)]
            delivered += [(is_used, start * stride), (packs, stride)]
            most_goods, most_steps = max(most_goods, value + price * more), max(most_steps, (start + more) * stride)
        return _Line(placed, goods, most_goods), delivered, most_steps

    def _add_credit(self, item: int, x: int) -> None:
        """The credit is concave, and straight over each later period's demand."""
        ending = self.model.endings[item]
        edges = np.minimum(np.arange(math.ceil(ending[USABLE] / ending[PACE]) + 1) * ending[PACE], ending[USABLE])
        credits = [credit(ending, (edge - ending[SPARE]) / ending[SIZE]) for edge in edges]
        parts = [
            (self._variable(-gain / width, 0.0, width), 1.0)
            for gain, width in zip(np.diff(credits), np.diff(edges), strict=True)
            if width > 1e-9 * ending[PACE]
        ]
        spare = max(ending[SPARE], -self.model.stock[LEAST_X, self.model.starts[item + 1] - 1] * ending[SIZE])
        self._rows.append((-math.inf, spare, [*parts, (x, -ending[SIZE])]))

    def _add_purchase_order(self, order: int, lines: list[_Line]) -> None:
        model, paid = self.model, self.model.paid[:, order]
        allowed = np.flatnonzero(model.states[:-1, order]).tolist()
        bands = {band: self._variable(model.fixed_costs[band, order], 0, 1, True) for band in allowed}
        self._rows.append((float(model.is_forced[order]), 1.0, [(chosen, 1.0) for chosen in bands.values()]))
        for line in lines:
            self._rows.append((-math.inf, 0.0, [*line.placed, *((chosen, -1.0) for chosen in bands.values())]))
        value, edges = [entry for line in lines for entry in line.goods], model.thresholds[:, order]
        reached = [(chosen, noise(edges[band]) - edges[band]) for band, chosen in bands.items() if edges[band]]
        self._rows += [(0.0, math.inf, value + reached)] * bool(reached)
        spend = [(variable, paid[0] * size) for variable, size in value]
        if discounted := [band for band in bands if paid[band] < paid[0]]:
            most = sum(line.most for line in lines)
            earning = self._variable(0.0, 0.0, most)  # the value that earns the discount
            self._rows.append((0.0, math.inf, [*value, (earning, -1.0)]))
            self._rows.append((0.0, math.inf, [*((bands[band], most) for band in discounted), (earning, -1.0)]))
            spend.append((earning, paid[discounted[0]] - paid[0]))
        for variable, size in spend:
            self._costs[variable] += size
        firm = [(chosen, paid[band] * model.terms[FIRM, order]) for band, chosen in bands.items()]
        self.used[0, order % model.periods] += spend + firm

    def solve(self, objective: Sum | None = None, known: float = -math.inf) -> Answer:
        """The least cost, or the least of another sum. A bound no better than the `known` one is not confirmed."""
        if not self._is_sound:
            return Answer(-math.inf, [])
        costs = np.array(self._costs) if objective is None else self._dense(objective)
        first = self._run(costs, _RUNS[0])
        if first.bound <= known:
            return Answer(-math.inf, first.candidates)
        second = self._run(costs, _RUNS[1])
        agrees = first.bound < math.inf and second.bound >= first.bound - _AGREEMENT * abs(first.bound)
        return Answer(first.bound if agrees else min(first.bound, second.bound), first.candidates + second.candidates)

    def _dense(self, entries: Sum) -> Floats:
        row = np.zeros(len(self._costs))
        for variable, size in entries:
            row[variable] += size
        return row

    def _run(self, costs: Floats, options: dict[str, float | str]) -> Answer:
        import highspy

        effort, status = max(self._effort, 1e-3), highspy.HighsModelStatus
        limits = {"mip_max_nodes": math.ceil(MILP.nodes * effort), "time_limit": MILP.seconds * max(effort, 1.0)}
        highs = new_highs(
            mip_rel_gap=1e-10, mip_abs_gap=1e-9, **limits, **options, **dict.fromkeys(_UNSTOPPABLE, False)
        )
        scale = self._load(highs, costs)
        if not self._is_sound:
            return Answer(-math.inf, [])
        has_run, looks = run_watched(highs, self._work.tick, math.ceil(MILP.looks * max(effort, 0.1)))
        self.looks += looks
        if has_run and highs.getModelStatus() == status.kInfeasible:
            return Answer(math.inf, [])
        if not has_run or highs.getModelStatus() not in (status.kOptimal, status.kSolutionLimit, status.kInterrupt):
            return Answer(-math.inf, [])
        solution, bound = highs.getSolution(), highs.getInfo().mip_dual_bound * scale
        found = self._candidate(solution.col_value) if solution.value_valid else None
        return Answer(bound if math.isfinite(bound) else -math.inf, [found] if found else [])

    def _load(self, highs: Any, costs: Floats) -> float:
        """Hands the programme over, with the objective and each row scaled by a power of two. Returns the former."""
        scale = _power_of_two(np.abs(costs).max())
        highs.addCols(len(costs), costs / scale, *np.array(self._ranges, float).T.copy(), 0, [], [], [])
        highs.changeColsIntegrality(
            len(self._whole), np.array(self._whole, np.int32), np.ones(len(self._whole), np.uint8)
        )
        for least, most, entries in self._rows:
            summed: dict[int, float] = defaultdict(float)
            for variable, size in entries:
                summed[variable] += size
            variables, sizes = np.array([*summed], np.int32), np.array([*summed.values()])
            own = _power_of_two(np.abs(sizes).max(initial=0.0)) if (sizes % 1).any() else 1.0
            self._is_sound &= not ((sizes != 0) & (np.abs(sizes) < 2e-9 * own)).any()  # HiGHS would take it for 0
            highs.addRow(least / own, most / own, len(sizes), variables, sizes / own)
        return scale

    def _candidate(self, values: list[float]) -> Candidate | None:
        steps = np.zeros(len(self.model.item))
        for stage, tier, is_used, packs in self._orders:
            if values[is_used] > 0.5:
                steps[stage] = (self.model.tiers[tier, START] + round(values[packs])) * self.model.links[STRIDE, stage]
        return self.model.candidate(steps)


def _power_of_two(largest: float) -> float:
    """What to divide by, so that the largest of some coefficients lies between 1 and 16,384."""
    exponent = math.frexp(largest)[1] if largest else 1
    return 2.0 ** (exponent - min(max(exponent, 1), 14))
