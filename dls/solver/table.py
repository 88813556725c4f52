"""The kernel's recursion with one cell for each X, in place of linear pieces.

Its work grows with the quantities, but not with how ragged the cost function is. So it wins where pieces
multiply: under a tight maximum order, and with offers whose packs differ. Ties and the plan's end are settled as
in the kernel.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dls.model.item import Item
from dls.model.problem import Floats, Problem
from dls.solver.ending import PACE, credit
from dls.solver.jit import entry, inner, leaf
from dls.solver.kernel import INFEASIBLE, SOLVED, TOO_MANY_STEPS, TOO_MUCH_WORK, Ints
from dls.solver.normalise import COST, CUTOFF, HIGH, HOLDING, LARGEST, LEAST, LOW, MOST, OFFERS, OWNED, RATE, tighten
from dls.solver.pieces import TIE
from dls.solver.stages import Stages, stages_of

# The limits: cells handled (a few nanoseconds each), and cells in memory (8 bytes each).
CELLS_HANDLED = 4_000_000_000
CELLS_KEPT = 64_000_000
# A larger table keeps only some of its rows, and works out the others again on the way back.
CELLS_KEPT_WHOLE = 4_000_000

# The rows of `spans`. Row t of the table is F_t from X = FROM to TO, and X is in cell `X + SHIFT`.
FROM, TO, SHIFT = range(3)


@leaf
def _lay_out(bounds: Floats, spans: Ints) -> tuple[float, float, int]:
    """Fill in `spans`. Returns the cells to handle, the cells to keep, and the stages between rows that stay."""
    stages = bounds.shape[1]
    spans[FROM, 0] = spans[TO, 0] = 0
    least = most = cells = work = 0.0
    for t in range(stages):
        before = most - least + 1.0
        least, most = max(least, bounds[LEAST, t]), min(most + bounds[LARGEST, t], bounds[MOST, t])
        most = max(most, least - 1.0)
        spans[FROM, t + 1], spans[TO, t + 1] = int(least), int(most)
        cells += most - least + 1.0
        work += (most - least + 1.0) + bounds[OFFERS, t] * max(most - least + 1.0, before)
    block = stages if cells <= CELLS_KEPT_WHOLE else int(np.sqrt(stages)) + 1
    kept = 0.0
    for t in range(0, stages + 1, block):
        spans[SHIFT, t] = int(min(kept, CELLS_KEPT)) - spans[FROM, t]
        kept += spans[TO, t] - spans[FROM, t] + 1.0
    shared = free = kept
    for t in range(stages + 1):
        if t % block == 0:
            free = shared
        else:
            spans[SHIFT, t] = int(min(free, CELLS_KEPT)) - spans[FROM, t]
            free += spans[TO, t] - spans[FROM, t] + 1.0
            kept = max(kept, free)
    return work if block == stages else 2.0 * work, kept, block


@leaf
def _with_offer(cells: Floats, spans: Ints, t: int, offer: Floats, stride: int, most: int, queue: Ints) -> None:
    """Lower row t + 1, up to X = `most`, to row t followed by an order under this offer.

    For each remainder of X by the stride this is a sliding-window minimum. `queue` holds the starts, counted in
    packs, that may yet be the best: each is later, and dearer for the same X, than the one before it.
    """
    first, last, old = spans[FROM, t], spans[TO, t], spans[SHIFT, t]
    least, new = spans[FROM, t + 1], spans[SHIFT, t + 1]
    if first + offer[LOW] * stride > most:
        return
    low, cost, rate = int(offer[LOW]), offer[COST], offer[RATE]
    reach = int(min(offer[HIGH] - low, most))
    for start in range(first, min(first + stride, last + 1)):
        head = tail = 0
        starts = (last - start) // stride + 1
        begin = max((least - start + stride - 1) // stride - low, 0)
        added = max(begin - reach, 0)
        for pack in range(begin, min((most - start) // stride - low + 1, starts + reach)):
            while added <= pack and added < starts:
                value = cells[old + start + added * stride]
                while tail > head:
                    rival = queue[tail - 1]
                    if cells[old + start + rival * stride] + rate * (added - rival) < value:
                        break
                    tail -= 1
                queue[tail] = added
                tail += 1
                added += 1
            if queue[head] < pack - reach:
                head += 1
            best = queue[head]
            x = new + start + (pack + low) * stride
            cells[x] = min(cells[x], cells[old + start + best * stride] + cost + rate * (pack - best))


@leaf
def _fill(
    bounds: Floats, offers: Floats, stride: int, step: float, cells: Floats, spans: Ints, t: int, queue: Ints
) -> None:
    """Fill in row t + 1."""
    old, new, last = spans[SHIFT, t], spans[SHIFT, t + 1], spans[TO, t]
    for x in range(spans[FROM, t + 1], spans[TO, t + 1] + 1):
        cells[new + x] = cells[old + x] if x <= last else np.inf
    most = int(min(bounds[CUTOFF, t] - 1.0, spans[TO, t + 1])) if bounds[CUTOFF, t] else spans[TO, t + 1]
    for offer in range(int(bounds[OFFERS, t])):
        _with_offer(cells, spans, t, offers[t, offer], stride, most, queue)
    holding, owned = bounds[HOLDING, t], bounds[OWNED, t]
    if holding > 0:
        for x in range(spans[FROM, t + 1], spans[TO, t + 1] + 1):
            cells[new + x] += holding * max(x * step + owned, 0.0)


@leaf
def _step_back(bounds: Floats, offers: Floats, stride: int, cells: Floats, spans: Ints, t: int, x: int) -> int:
    """The X before stage t on a cheapest way to x. Among equals the least, which buys later."""
    best, least_cost = x, cells[spans[SHIFT, t] + x] if x <= spans[TO, t] else np.inf
    for offer in range(0 if 0 < bounds[CUTOFF, t] <= x else int(bounds[OFFERS, t])):
        low = offers[t, offer, LOW]
        fewest = int(max(low, (x - spans[TO, t] + stride - 1) // stride))
        for packs in range(fewest, int(min(offers[t, offer, HIGH], (x - spans[FROM, t]) // stride)) + 1):
            y = x - packs * stride
            cost = cells[spans[SHIFT, t] + y] + offers[t, offer, COST] + offers[t, offer, RATE] * (packs - low)
            if cost * TIE < least_cost or (y < best and cost <= least_cost * TIE):
                best, least_cost = y, min(cost, least_cost)
    return best


@leaf
def _end(cells: Floats, spans: Ints, cheapest: bool, ending: Floats) -> int:
    """The X at which the plan ends: the least, or the least of the cheapest. -1 if none is in reach."""
    best, least_cost, best_credit = -1, np.inf, 0.0
    for x in range(spans[FROM, -1], spans[TO, -1] + 1):
        cost, earned = cells[spans[SHIFT, -1] + x], credit(ending, x)
        if (cost + best_credit) * TIE < least_cost + earned:
            best, least_cost, best_credit = x, cost, earned
            if not cheapest and not ending[PACE]:
                break
    return best


@inner
def tabulate(
    bounds: Floats,
    offers: Floats,
    strides: Ints,
    step: float,
    cheapest: bool,
    limit: float,
    deliveries: Floats,
    ending: Floats,
) -> tuple[int, float, float]:
    """Fill in the cheapest plan's deliveries in steps, unless that takes more cells than `limit`.

    Returns the status, the plan's cost and the cells handled. This tightens `bounds`.
    """
    stages = bounds.shape[1]
    spans = np.empty((3, stages + 1), np.int64)
    tighten(bounds)
    work, kept, block = _lay_out(bounds, spans)
    widest = 1
    for t in range(stages + 1):
        if spans[TO, t] < spans[FROM, t]:
            return INFEASIBLE, np.inf, 0.0
        widest = max(widest, spans[TO, t] - spans[FROM, t] + 1)
    if work > limit or kept > CELLS_KEPT:
        return TOO_MUCH_WORK, np.inf, 0.0
    cells, queue = np.empty(int(kept)), np.empty(widest, np.int64)
    cells[0] = 0.0
    x, cost, begin, end = -1, np.inf, 0, stages
    while end > 0:  # first all rows, then one block of them at a time, from the back
        for t in range(begin, end):
            _fill(bounds, offers, strides[t], step, cells, spans, t, queue)
        if x < 0:
            x = _end(cells, spans, cheapest, ending)
            if x < 0:
                return INFEASIBLE, np.inf, work
            cost, begin = cells[spans[SHIFT, stages] + x], (stages - 1) // block * block
        for t in range(end - 1, begin - 1, -1):
            before = _step_back(bounds, offers, strides[t], cells, spans, t, x)
            deliveries[t], x = x - before, before
        begin, end = begin - block, begin
        least = float(x)
        for t in range(end, max(begin, 0), -1):  # only what can lead to x is needed again
            spans[FROM, t], spans[TO, t] = int(max(spans[FROM, t], least)), min(spans[TO, t], x)
            least -= bounds[LARGEST, t - 1]
    return SOLVED, cost, work


@entry
def _tabulate(
    bounds: Floats,
    offers: Floats,
    strides: Ints,
    step: float,
    cheapest: bool,
    limit: float,
    deliveries: Floats,
    ending: Floats,
) -> tuple[int, float, float]:
    return tabulate(bounds, offers, strides, step, cheapest, limit, deliveries, ending)


@entry
def _measure(bounds: Floats, spans: Ints) -> tuple[float, float, int]:
    tighten(bounds)
    return _lay_out(bounds, spans)


@dataclass(frozen=True)
class TableSize:
    """The most cells that the table handles, at a few nanoseconds each, and the cells that it keeps in memory."""

    handled: float
    kept: float

    @property
    def fits(self) -> bool:
        return self.handled <= CELLS_HANDLED and self.kept <= CELLS_KEPT


def table_size(stages: Stages) -> TableSize:
    if not stages.step:
        return TableSize(np.inf, np.inf)
    handled, kept, _ = _measure(stages.bounds.copy(), np.empty((3, len(stages.strides) + 1), np.int64))
    return TableSize(handled, kept)


def table_deliveries(stages: Stages, allow_leftover: bool) -> tuple[int, float, Floats]:
    """A status of the kernel, the cheapest plan's cost, and the steps that it delivers in each stage."""
    deliveries = np.zeros(len(stages.strides))
    if not stages.step:
        return TOO_MANY_STEPS, np.inf, deliveries
    form = stages.bounds.copy(), stages.offers, stages.strides, stages.step
    status, cost, _ = _tabulate(*form, allow_leftover, float(CELLS_HANDLED), deliveries, stages.ending)
    return status, cost, deliveries


def table_orders(offers: Sequence[Problem], allow_leftover: bool) -> tuple[int, Floats]:
    """A status of the kernel, and one item's cheapest orders by [offer, period of placing].

    >>> from dls.model.problem import make_problem
    >>> loose, boxed = make_problem([14, 9], 1, 1, [(0, 5)]), make_problem([14, 9], 1, 1, [(0, 3)], order_multiple=10)
    >>> table_orders([loose, boxed], allow_leftover=True)[1].tolist()
    [[0.0, 3.0], [20.0, 0.0]]
    """
    stages = stages_of(Item(offers))
    status, _, deliveries = table_deliveries(stages, allow_leftover)
    return status, stages.orders(deliveries)
