"""A restricted subproblem, which makes most subgradient iterations cheap where only freight links the items.

Each plan that the pricing step has found is kept as a path through the states (stage, X). Paths that meet can be
joined, so the graph soon holds nearly every plan that matters, and a shortest path in it costs a small part of a
kernel's solve. It only steers the setup shares. Every bound still comes from the exact pricing step.
"""

import numpy as np
from numpy.typing import NDArray

from dls.model.problem import Floats
from dls.model.supply import Ints
from dls.solver.ending import credit
from dls.solver.jit import entry, leaf
from dls.solver.joint.model import Candidate, Flags, Model
from dls.solver.joint.pricing import FEE, GOODS, LAST_TIER, ORDER, START, STEPS, STOCK_HOLDING, STOCK_OWNED, STRIDE
from dls.solver.joint.tuning import SUBGRADIENT, WORK
from dls.solver.joint.work import Work

Arcs = NDArray[np.int8]
# The rows of `counts`, by stage: how many states and arcs it has.
_STATES, _ARCS = range(2)
# The last index of `arcs`: the state of the stage before, the state of this one, and whether an order is placed.
_FROM, _TO, _ORDERS = range(3)


@leaf
def _add_path(
    first: int, stop: int, lines: Floats, costs: Floats, states: Floats, arcs: Arcs, arc_costs: Floats, counts: Ints
) -> bool:
    """Add one item's plan, whose stages cost `costs`. False if there is no room for it."""
    x, before = 0.0, 0
    for stage in range(first, stop):
        x, state, arc = x + lines[STEPS, stage], counts[_STATES, stage], counts[_ARCS, stage]
        for known in range(counts[_STATES, stage]):
            state = known if states[stage, known] == x else state
        for known in range(counts[_ARCS, stage]):
            arc = known if arcs[stage, known, _FROM] == before and arcs[stage, known, _TO] == state else arc
        if state == states.shape[1] or arc == arcs.shape[1]:
            return False
        states[stage, state], arc_costs[stage, arc] = x, costs[stage]
        arcs[stage, arc, _FROM], arcs[stage, arc, _TO], arcs[stage, arc, _ORDERS] = (
            before,
            state,
            lines[STEPS, stage] > 0,
        )
        counts[_STATES, stage], counts[_ARCS, stage] = (
            max(counts[_STATES, stage], state + 1),
            max(counts[_ARCS, stage], arc + 1),
        )
        before = state
    return True


@entry
def _remember(
    starts: Ints,
    steps: Floats,
    endings: Floats,
    stock: Floats,
    links: Ints,
    tiers: Floats,
    paid: Floats,
    lines: Floats,
    states: Floats,
    arcs: Arcs,
    arc_costs: Floats,
    counts: Ints,
) -> None:
    """Add each item's plan to its graph. A graph that is full starts afresh."""
    costs = np.empty(lines.shape[1])
    for item in range(len(steps)):
        first, stop, x = starts[item], starts[item + 1], 0.0
        for stage in range(first, stop):
            x += lines[STEPS, stage]
            costs[stage] = stock[STOCK_HOLDING, stage] * max(x * steps[item] + stock[STOCK_OWNED, stage], 0.0)
            if lines[STEPS, stage]:
                tier = links[LAST_TIER, stage] - 1
                while tiers[tier, START] > lines[STEPS, stage] / links[STRIDE, stage]:
                    tier -= 1
                costs[stage] += tiers[tier, FEE] + paid[links[ORDER, stage]] * lines[GOODS, stage]
        costs[stop - 1] -= credit(endings[item], x)
        if not _add_path(first, stop, lines, costs, states, arcs, arc_costs, counts):
            for stage in range(first, stop):
                counts[_STATES, stage] = counts[_ARCS, stage] = 0
            _add_path(first, stop, lines, costs, states, arcs, arc_costs, counts)


@leaf
def _shortest_path(
    first: int,
    stop: int,
    charges: Floats,
    arcs: Arcs,
    arc_costs: Floats,
    counts: Ints,
    values: Floats,
    via: Ints,
    used: Floats,
) -> None:
    """Mark in `used` the stages in which the item's cheapest path orders. `values` and `via` are scratch, by state."""
    values[0, 0] = 0.0
    for stage in range(first, stop):
        row, charge = stage - first + 1, charges[stage]
        for state in range(counts[_STATES, stage]):
            values[row, state] = np.inf
        for arc in range(counts[_ARCS, stage]):
            value = values[row - 1, arcs[stage, arc, _FROM]] + arc_costs[stage, arc]
            value += charge if arcs[stage, arc, _ORDERS] else 0.0
            if value < values[row, arcs[stage, arc, _TO]]:
                values[row, arcs[stage, arc, _TO]], via[row, arcs[stage, arc, _TO]] = value, arc
    state = 0
    for other in range(1, counts[_STATES, stop - 1]):
        state = other if values[stop - first, other] < values[stop - first, state] else state
    for stage in range(stop - 1, first - 1, -1):
        arc = via[stage - first + 1, state]
        used[stage], state = arcs[stage, arc, _ORDERS], arcs[stage, arc, _FROM]


@entry
def _tune(
    starts: Ints,
    order: Ints,
    freights: Floats,
    floors: Floats,
    sizes: Floats,
    momentum: float,
    arcs: Arcs,
    arc_costs: Floats,
    counts: Ints,
    shares: Floats,
    direction: Floats,
    usage: Floats,
) -> None:
    """Move the shares by one subgradient step for each of `sizes`, and fill in each purchase order's mean `usage`.

    `freights` is what a purchase order's lines share, which is infinite where it may not be placed.
    """
    widest = 0
    for item in range(len(starts) - 1):
        widest = max(widest, starts[item + 1] - starts[item])
    values, via = np.empty((widest + 1, arcs.shape[1])), np.empty((widest + 1, arcs.shape[1]), np.int64)
    charges, used, totals, sums = np.empty(len(order)), np.empty(len(order)), np.empty(len(usage)), np.empty(len(usage))
    for size in sizes:
        for stage in range(len(order)):
            charges[stage] = freights[order[stage]] * (shares[stage] if freights[order[stage]] < np.inf else 1.0)
        for item in range(len(starts) - 1):
            _shortest_path(starts[item], starts[item + 1], charges, arcs, arc_costs, counts, values, via, used)
        for each in range(len(usage)):
            totals[each], sums[each] = 0.0, 1e-300
        for stage in range(len(order)):
            totals[order[stage]] += shares[stage] * used[stage]
        for stage in range(len(order)):
            direction[stage] = momentum * direction[stage] + (1.0 - momentum) * (used[stage] - totals[order[stage]])
            half = 0.5 * size * direction[stage]
            shares[stage] = max(shares[stage] * (1.0 + half) / (1.0 - half), floors[stage])
            sums[order[stage]] += shares[stage]
        for stage in range(len(order)):
            shares[stage] /= sums[order[stage]]
        for each in range(len(usage)):
            usage[each] += totals[each] / len(sizes)


class Restricted:
    """The graphs of one model's items."""

    def __init__(self, model: Model, work: Work) -> None:
        stages, self.model, self.work = len(model.item), model, work
        self._states = np.zeros((stages, SUBGRADIENT.states_kept))
        self._arcs = np.zeros((stages, SUBGRADIENT.arcs_kept, 3), np.int8)
        self._arc_costs, self._counts = np.zeros((stages, SUBGRADIENT.arcs_kept)), np.zeros((2, stages), np.int64)
        self._floors = np.where(model.weight > 0, SUBGRADIENT.least_share, 0.0)

    def tune(
        self, found: Candidate, states: Flags, shares: Floats, direction: Floats, sizes: Floats
    ) -> tuple[Floats, Floats]:
        """Remembers plans that keep to `states`, and takes these steps. Returns the new shares and the mean usage."""
        model, graph = self.model, (self._arcs, self._arc_costs, self._counts)
        arrays = model.starts, model.steps, model.endings, model.stock, model.links, model.tiers, model.paid[0]
        _remember(*arrays, found.lines, self._states, *graph)
        freights = np.where(states[0], np.where(states[1], model.fixed_costs[0], 0.0), np.inf)
        shares, usage = shares.copy(), np.zeros(len(freights))
        _tune(
            model.starts,
            model.order,
            freights,
            self._floors,
            sizes,
            SUBGRADIENT.momentum,
            *graph,
            shares[0],
            direction,
            usage,
        )
        self.work.add(
            len(sizes) * (WORK.restricted_arc * self._counts[_ARCS].sum() + WORK.restricted_stage * len(direction))
        )
        return shares, usage
