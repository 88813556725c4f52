"""A small group as one mixed-integer programme, for HiGHS to close the gap or show that no plan exists.

The search cannot see all that it costs to buy goods only to reach a threshold, and this can.
"""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from dls.solver.ending import PACE, SIZE, SPARE, USABLE, credit
from dls.solver.joint.form import Draft, Form
from dls.solver.joint.master import new_highs
from dls.solver.joint.pricing import (
    END,
    FEE,
    FIRST_TIER,
    GOODS,
    HOLDS,
    KEEPS,
    LAST_TIER,
    NEEDS,
    OWN,
    OWNS,
    PRICE,
    START,
    STEPS,
    STRIDE,
    VALUE,
    noise,
)
from dls.solver.joint.work import Work

Sum = list[tuple[int, float]]

# With more packs in one order than this, HiGHS's tolerances blur whole packs.
_MOST_PACKS = 1e6


@dataclass(frozen=True)
class Outcome:
    """No plan costs less than `bound`, which is infinite if there is none."""

    bound: float
    draft: Draft | None


def choices(form: Form) -> int:
    """How many tiers an order could be placed in, over all items and periods."""
    return int((form.links[LAST_TIER] - form.links[FIRST_TIER]).sum())


class Compact:
    def __init__(self, form: Form) -> None:
        self.form, self.offset = form, 0.0
        self.costs: list[float] = []
        self.ranges: list[tuple[float, float]] = []
        self.whole: list[int] = []
        self.rows: list[tuple[float, float, Sum]] = []
        self.orders: list[tuple[int, int, int, int]] = []  # stage, tier, whether it is used, and the packs past START
        self.spend: list[Sum] = [[] for _ in range(form.periods)]
        self.is_sound = True
        lines: dict[int, list[tuple[Sum, Sum]]] = defaultdict(list)
        for item in range(form.count):
            self._add_item(item, lines)
        for order, own in lines.items():
            self._add_purchase_order(order, own)
        for period in np.flatnonzero(np.isfinite(form.budget)).tolist():
            self.rows.append((-math.inf, form.budget[period] + noise(form.budget[period]), self.spend[period]))

    def _variable(self, cost: float, least: float, most: float, is_whole: bool = False) -> int:
        self.costs.append(cost)
        self.ranges.append((least, most))
        if is_whole:
            self.whole.append(len(self.costs) - 1)
        return len(self.costs) - 1

    def _add_item(self, item: int, lines: dict[int, list[tuple[Sum, Sum]]]) -> None:
        form = self.form
        before: Sum = []
        first, stop, step, ending = form.starts[item], form.starts[item + 1], form.steps[item], form.endings[item]
        useful = form.stock[NEEDS, stop - 1] + (math.ceil(ending[USABLE] / ending[SIZE]) if ending[PACE] else 0.0)
        can_deliver = False
        for stage in range(first, stop):
            stride, order = form.links[STRIDE, stage], int(form.order[stage])
            left = useful - (form.stock[NEEDS, stage - 1] if stage > first else 0.0)
            used, goods, delivered = [], [], []
            for tier in range(form.links[FIRST_TIER, stage], form.links[LAST_TIER, stage]):
                start, end, value, price, fee = form.tiers[tier, [START, END, VALUE, PRICE, FEE]].tolist()
                # No order need be larger than one that covers all that is useful, and every threshold alone.
                filling = (form.thresholds[:, order].max() - value) / price if price else 0.0
                more = min(max(math.ceil(left / stride) - start, math.ceil(filling), 0), end - start)
                self.is_sound &= more + start <= _MOST_PACKS
                is_used, packs = self._variable(fee + value, 0, 1, True), self._variable(price, 0, more, True)
                self.rows.append((-math.inf, 0.0, [(packs, 1.0), (is_used, -more)]))
                self.orders.append((stage, tier, is_used, packs))
                used.append((is_used, 1.0))
                goods += [(is_used, value), (packs, price)]
                delivered += [(is_used, start * stride), (packs, stride)]
            if used:
                lines[order].append((used, goods))
                self.spend[order % form.periods] += goods
            can_deliver |= bool(used)
            holding, owned = form.stock[KEEPS, stage], form.stock[OWNS, stage]
            is_short = owned + form.stock[NEEDS, stage] * step < 0 and not can_deliver
            self.offset += 0.0 if is_short else holding * owned
            x = self._variable(holding * step, form.stock[NEEDS, stage], form.stock[HOLDS, stage])
            self.rows.append((0.0, 0.0, [*before, *delivered, (x, -1.0)]))
            before = [(x, 1.0)]
        if ending[PACE]:
            self._add_credit(item, x)

    def _add_credit(self, item: int, x: int) -> None:
        """The credit is concave, and straight over each later period's demand."""
        ending = self.form.endings[item]
        edges = np.minimum(np.arange(math.ceil(ending[USABLE] / ending[PACE]) + 1) * ending[PACE], ending[USABLE])
        credits = [credit(ending, (edge - ending[SPARE]) / ending[SIZE]) for edge in edges]
        parts = [
            (self._variable(-gain / width, 0.0, width), 1.0)
            for gain, width in zip(np.diff(credits), np.diff(edges), strict=True)
            if width > 1e-9 * ending[PACE]
        ]
        spare = max(ending[SPARE], -self.form.stock[NEEDS, self.form.starts[item + 1] - 1] * ending[SIZE])
        self.rows.append((-math.inf, spare, [*parts, (x, -ending[SIZE])]))

    def _add_purchase_order(self, order: int, lines: list[tuple[Sum, Sum]]) -> None:
        form = self.form
        bands = {
            self._variable(form.freights[band, order], 0, 1, True): form.thresholds[band, order]
            for band in np.flatnonzero(form.states[:-1, order])
        }
        self.rows.append((0.0, 1.0, [(band, 1.0) for band in bands]))
        for used, _ in lines:
            self.rows.append((-math.inf, 0.0, [*used, *((band, -1.0) for band in bands)]))
        value = [entry for _, goods in lines for entry in goods]
        self.rows.append(
            (0.0, math.inf, [*value, *((band, noise(edge) - edge) for band, edge in bands.items() if edge)])
        )

    def solve(self, work: Work, nodes: int, spend_in: int | None = None) -> Outcome:
        """The least cost, or else the least spend in one period."""
        import highspy

        if not self.is_sound:
            return Outcome(-math.inf, None)
        highs = new_highs(mip_rel_gap=1e-10, mip_abs_gap=1e-9, mip_feasibility_tolerance=1e-8, mip_max_nodes=nodes)
        costs, offset = np.array(self.costs), self.offset
        if spend_in is not None:
            costs, offset = np.zeros(len(costs)), 0.0
            for variable, size in self.spend[spend_in]:
                costs[variable] = size
        highs.addCols(len(costs), costs, *np.array(self.ranges, float).T.copy(), 0, [], [], [])
        highs.changeColsIntegrality(len(self.whole), np.array(self.whole, np.int32), np.ones(len(self.whole), np.uint8))
        lower, upper, sums = zip(*self.rows, strict=True)
        variables, sizes = zip(*(entry for row in sums for entry in row), strict=True)
        starts = np.cumsum([0, *map(len, sums[:-1])]).astype(np.int32)
        highs.addRows(
            len(sums), lower, upper, len(sizes), starts, np.array(variables, np.int32), np.array(sizes, float)
        )

        stops: list[BaseException] = []

        def look_up(event: highspy.HighsCallbackEvent) -> None:
            try:
                work.tick()
            except BaseException as stop:  # it must not pass through HiGHS
                stops.append(stop)
            event.interrupt(bool(stops))

        highs.cbMipInterrupt.subscribe(look_up)
        highs.run()
        if stops:
            raise stops[0]
        status, solution = highs.getModelStatus(), highs.getSolution()
        if status == highspy.HighsModelStatus.kInfeasible:
            return Outcome(math.inf, None)
        if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kSolutionLimit):
            return Outcome(-math.inf, None)
        info = highs.getInfo()
        bound = info.mip_dual_bound if self.whole else info.objective_function_value
        return Outcome(bound + offset, self._draft(solution.col_value) if solution.value_valid else None)

    def _draft(self, values: list[float]) -> Draft | None:
        form, draft = self.form, self.form.draft()
        for stage, tier, is_used, packs in self.orders:
            if values[is_used] > 0.5:
                start, value, price, fee = form.tiers[tier, [START, VALUE, PRICE, FEE]]
                draft.lines[STEPS, stage] = (start + round(values[packs])) * form.links[STRIDE, stage]
                draft.lines[GOODS, stage] = value + price * round(values[packs])
                draft.sums[OWN, form.item[stage]] += fee
        x = form.running(draft)
        if (x < form.stock[NEEDS]).any() or (x > form.stock[HOLDS]).any():
            return None
        stock = np.maximum(x * form.steps[form.item] + form.stock[OWNS], 0.0)
        draft.sums[OWN] += np.bincount(form.item, stock * form.stock[KEEPS])
        draft.sums[OWN] -= [
            credit(ending, last) for ending, last in zip(form.endings, x[form.starts[1:] - 1], strict=True)
        ]
        return draft
