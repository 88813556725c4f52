"""The formulation of one group of items, as flat arrays in the layout that `pricing` describes.

Purchase order k is the one placed in period `k % periods` with the group's supplier `k // periods`. Supplier 0 stands
for all whose terms link nothing: those with none, and those with one offer, whose terms go into its tiers. A purchase
order's state is one of its bands, or the last state, which is not to be placed.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dls.model.problem import Floats
from dls.model.supply import Ints
from dls.solver.ending import credit
from dls.solver.joint import pricing
from dls.solver.joint.pricing import (
    ALLOWED,
    BANDS,
    BASE_X,
    CAPACITY,
    CHARGED,
    CUTOFF_X,
    FEE,
    FIRM,
    FIRST_TIER,
    FREIGHT,
    GOODS,
    LAST_TIER,
    LEAST_X,
    LINE_CAP,
    MOST_X,
    NOISE,
    ORDER,
    OWN,
    PAID,
    PERIOD,
    PRICE,
    RELATIVE_NOISE,
    SPENT_WORK,
    START,
    STEPS,
    STOCK_HOLDING,
    STOCK_OWNED,
    STRIDE,
    THRESHOLD,
    VALUE,
)
from dls.solver.joint.tuning import SEARCH, SUBGRADIENT, WORK
from dls.solver.joint.work import Work

Flags = NDArray[np.bool_]

# Threads share a pricing step from this many stages on, and look up from it after this many.
_STAGES_TO_SHARE, _STAGES_BETWEEN_TICKS = 2_000, 100_000


class TooHardError(Exception):
    """One item took more work than the kernel and the table allow."""


@dataclass
class Candidate:
    """A plan for each item of a group. Together they may break the constraints that link them."""

    lines: Floats
    sums: Floats

    def copy(self) -> "Candidate":
        return Candidate(self.lines.copy(), self.sums.copy())

    def charged(self) -> float:
        """What the last pricing step charged all items. It is infinite if one has no plan."""
        total = float(self.sums[CHARGED].sum())
        if math.isnan(total):
            raise TooHardError
        return total


@dataclass
class Charges:
    """What the pricing step charges: by purchase order, by shared limit, and each line's setup share."""

    terms: Floats
    shared: Floats
    shares: Floats


class Penalties(NamedTuple):
    """What breaking a linking constraint costs an item that is planned in turn: once, and for each unit of money."""

    limit: float
    limit_rate: float
    short: float
    short_rate: float


class Placed(NamedTuple):
    """By purchase order: its state, its lines' value, what is paid for all its goods, and its freight."""

    pattern: Ints
    values: Floats
    paid: Floats
    freight: Floats
    # Whether it is placed, but below its supplier's minimum value.
    is_short: Flags


@dataclass(frozen=True)
class Model:
    """A group's items, purchase orders and shared limits."""

    periods: int
    # By item: its first stage, the units in its step, the credit for its last stock, and whether the kernel struggles.
    starts: Ints
    steps: Floats
    endings: Floats
    is_hard: Ints
    # By stage, as `pricing` says.
    stock: Floats
    links: Ints
    tiers: Floats
    uses: Floats
    # By stage: its item, and the cost of holding a period's demand, which is 0 if it cannot deliver.
    item: Ints
    weight: Floats
    # By purchase order, as `pricing` says, and whether it is placed whatever the plan.
    terms: Floats
    is_forced: Flags
    # By [limit, period], in money. For a limit on stock, `capacity` is what the least stock leaves of the whole `size`.
    capacity: Floats
    size: Floats
    # What a unit of money over a limit costs. Where that is finite, a plan may go over.
    overrun_price: float = math.inf

    @property
    def count(self) -> int:
        return len(self.steps)

    @property
    def order(self) -> Ints:
        """By stage, its purchase order."""
        return self.links[ORDER]

    @cached_property
    def bands(self) -> int:
        return int(np.isfinite(self.terms[THRESHOLD : THRESHOLD + BANDS]).any(axis=1).sum())

    @cached_property
    def thresholds(self) -> Floats:
        """By [band, purchase order], with 0 for a band that its supplier lacks."""
        return np.nan_to_num(self.terms[THRESHOLD : THRESHOLD + self.bands], posinf=0.0)

    @property
    def paid(self) -> Floats:
        """By [band, purchase order], the share of the goods that is paid."""
        return self.terms[PAID : PAID + self.bands]

    @cached_property
    def firm_spend(self) -> Floats:
        """By [band, purchase order], what is paid for its firm orders."""
        return self.paid * self.terms[FIRM]

    @cached_property
    def fixed_costs(self) -> Floats:
        """By [band, purchase order], what it costs before any line is chosen."""
        return self.terms[FREIGHT : FREIGHT + self.bands] + self.firm_spend

    @cached_property
    def line_caps(self) -> Floats:
        """By period, the most that may be paid for any one purchase order."""
        return self.capacity[0] if self.overrun_price == math.inf else np.full(self.periods, np.inf)

    @cached_property
    def states(self) -> Flags:
        """By [state, purchase order], whether it can occur, and is not sure to be outdone by a higher band."""
        edges = self.terms[THRESHOLD : THRESHOLD + self.bands]
        can_deliver = self.by_order(self.links[LAST_TIER] > self.links[FIRST_TIER]) > 0
        caps = np.tile(self.line_caps, len(self.is_forced) // self.periods)
        is_within = (self.paid * self.thresholds + self.firm_spend) * (1.0 - 1e-9) - 1e-7 <= caps
        allowed = is_within & np.isfinite(edges) & (can_deliver | (self.is_forced & (edges == 0)))
        allowed[:-1] &= edges[1:] > 0
        return np.vstack([allowed, ~self.is_forced])

    @property
    def has_limits(self) -> bool:
        return bool(np.isfinite(self.capacity).any())

    @cached_property
    def has_values(self) -> bool:
        """Whether it matters how much is ordered, and not only which purchase orders are placed."""
        return self.has_limits or bool(self.thresholds.any())

    @property
    def can_restrict(self) -> bool:
        """Whether only freight links the items, and they are few enough for the restricted subproblem."""
        return not self.has_values and self.bands == 1 and len(self.item) <= SUBGRADIENT.most_stages_restricted

    @cached_property
    def choices(self) -> int:
        """How many tiers an order could be placed in, over all items and periods."""
        return int((self.links[LAST_TIER] - self.links[FIRST_TIER]).sum())

    def blank(self) -> Candidate:
        return Candidate(np.zeros((3, len(self.item))), np.zeros((3, self.count)))

    def candidate(self, steps: Floats) -> Candidate | None:
        """The plans that deliver these steps in each stage, or None if one of them breaks its item's own rules."""
        found, stock, used = self.blank(), self.stock, np.flatnonzero(steps)
        packs, (tier, stop) = steps[used] / self.links[STRIDE, used], self.links[FIRST_TIER:, used]
        found.lines[STEPS] = steps
        x = self.running(found)
        is_cut_off = (stock[CUTOFF_X, used] > 0) & (x[used] >= stock[CUTOFF_X, used])
        if (x < stock[LEAST_X]).any() or (x > stock[MOST_X]).any() or (tier == stop).any() or is_cut_off.any():
            return None
        while (is_past := (tier + 1 < stop) & (self.tiers[np.minimum(tier + 1, stop - 1), START] <= packs)).any():
            tier = tier + is_past
        start, value, price, fee = self.tiers[tier][:, [START, VALUE, PRICE, FEE]].T
        found.lines[GOODS, used] = value + price * (packs - start)
        holding = np.maximum(x * self.steps[self.item] + stock[STOCK_OWNED], 0.0) * stock[STOCK_HOLDING]
        credits = [credit(ending, last) for ending, last in zip(self.endings, x[self.starts[1:] - 1], strict=True)]
        found.sums[OWN] = np.bincount(self.item, holding) + np.bincount(self.item[used], fee, self.count) - credits
        return found

    def charges(self, states: Flags) -> Charges:
        """Goods at what is paid for them and nothing more, in the bands that `states` allow."""
        terms, shared = self.terms.copy(), np.zeros((LINE_CAP + 1, *self.capacity.shape))
        terms[ALLOWED : ALLOWED + self.bands], shared[CAPACITY], shared[LINE_CAP] = (
            states[:-1],
            self.capacity,
            self.line_caps,
        )
        return Charges(terms, shared, np.zeros((self.bands, len(self.item))))

    def states_of(self, pattern: Ints) -> Flags:
        """From each purchase order's one state, the flags by [state, purchase order]."""
        return pattern == np.arange(self.bands + 1)[:, None]

    def by_order(self, by_stage: Floats | Flags) -> Floats:
        return np.bincount(self.order, by_stage, len(self.is_forced))  # type: ignore[return-value]

    def by_period(self, by_order: Floats) -> Floats:
        return by_order.reshape(-1, self.periods).sum(axis=0)

    def items_in(self, stages: Flags) -> Ints:
        return np.flatnonzero(np.bincount(self.item[stages], minlength=self.count))

    def running(self, candidate: Candidate) -> Floats:
        """X, the steps that its item has delivered so far, after each stage."""
        steps = candidate.lines[STEPS]
        if (totals := np.cumsum(steps))[-1] < 2.0**53:  # so the sums are exact
            return totals - (totals - steps)[self.starts[:-1]][self.item]
        return np.concatenate([np.cumsum(own) for own in np.split(steps, self.starts[1:-1])])

    def stock_used(self, candidate: Candidate) -> Floats:
        """By [limit on stock, period], what the plans take of the capacity."""
        above = self.running(candidate) - self.stock[BASE_X] if len(self.uses) else 0.0
        rows = [np.bincount(self.links[PERIOD], use * above, self.periods) for use in self.uses]
        return np.array(rows, float).reshape(-1, self.periods)

    def purchase_orders(self, candidate: Candidate) -> Placed:
        values, is_placed = self.by_order(candidate.lines[GOODS]), self.by_order(candidate.lines[STEPS]) > 0
        reached = (values * (1.0 + RELATIVE_NOISE) + 1.5 * NOISE >= self.terms[THRESHOLD : THRESHOLD + self.bands]).sum(
            axis=0
        )
        is_placed, band, orders = is_placed | self.is_forced, np.maximum(reached - 1, 0), np.arange(len(values))
        paid = self.terms[PAID + band, orders] * (values + self.terms[FIRM])
        freight = self.terms[FREIGHT + band, orders] * is_placed
        return Placed(np.where(is_placed, band, self.bands), values, paid, freight, is_placed & (reached == 0))

    def used(self, candidate: Candidate, placed: Placed | None = None) -> Floats:
        """By [limit, period]."""
        spend = self.by_period((placed or self.purchase_orders(candidate)).paid)
        return np.vstack([spend, self.stock_used(candidate)]) if len(self.uses) else spend[None]

    def overrun(self, candidate: Candidate, placed: Placed | None = None) -> Floats:
        """By [limit, period], how far the plans go over it."""
        over = self.used(candidate, placed) - self.capacity
        return np.where(over > 1.5 * (NOISE + RELATIVE_NOISE * np.abs(self.capacity)), over, 0.0)

    def has_whole_packs(self, candidate: Candidate) -> bool:
        return not (candidate.lines[STEPS, self._packed] % self.links[STRIDE, self._packed]).any()

    @cached_property
    def _packed(self) -> Ints:
        return np.flatnonzero(self.links[STRIDE] > 1)

    def cost(self, candidate: Candidate) -> float:
        """The objective: what the plans cost, less their credit for stock. Infinite if they break a constraint."""
        placed = self.purchase_orders(candidate)
        if placed.is_short.any() or not self.has_whole_packs(candidate):
            return math.inf
        over = float(self.overrun(candidate, placed).sum()) if self.has_limits else 0.0
        cost = float(candidate.sums[OWN].sum() + placed.paid.sum() + placed.freight.sum())
        return cost + self.overrun_price * over if over else cost

    def with_capacity(self, capacity: Floats, overrun_price: float = math.inf) -> "Model":
        return replace(self, capacity=capacity, overrun_price=overrun_price)

    def replan(
        self,
        candidate: Candidate,
        charges: Charges,
        work: Work,
        items: Ints | None = None,
        *,
        cells: float = SEARCH.quick_cells,
        whole_packs: bool = False,
        penalties: Penalties | None = None,
    ) -> None:
        """The pricing step for these items or all: in the relaxation, or in turn if there are `penalties`."""
        items = np.arange(self.count) if items is None else items
        mode = np.array([cells, whole_packs, penalties is not None, *(penalties or (0.0,) * 4)])
        arrays = self.starts, self.steps, self.endings, self.stock, self.links, self.tiers, self.uses, self.is_hard
        lines, sums = candidate.lines, candidate.sums

        def run(some: Ints) -> float:
            pricing.replan(some, *arrays, charges.terms, charges.shared, charges.shares, mode, lines, sums)
            return float(sums[SPENT_WORK, some].sum())

        stages = len(items) * len(self.item) // self.count
        if stages < _STAGES_TO_SHARE:
            work.add(WORK.pricing_call + run(items))
        else:
            parts = np.array_split(items, 8 * (stages // _STAGES_BETWEEN_TICKS + 1))
            for spent in (work.helpers.map if work.helpers and penalties is None else map)(run, parts):
                work.add(spent)
