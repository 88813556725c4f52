"""A group of items as flat arrays, in the layout that `pricing` describes.

Purchase order k is the one placed in period `k % periods` with the group's supplier `k // periods`. Supplier 0
stands for all whose terms link nothing: those with none, and those with one offer, whose terms go into its tiers.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from dls.model.problem import Floats, Problem
from dls.model.supply import Ints, Supplier
from dls.solver import normalise
from dls.solver.joint import pricing
from dls.solver.joint.pricing import (
    BUDGET,
    END,
    FIRST_TIER,
    FLOOR,
    FREIGHT,
    FROM,
    GOODS,
    LAST_TIER,
    OPEN,
    ORDER,
    OWN,
    PRICE,
    REACH,
    START,
    STEPS,
    STRIDE,
    TERMS,
    VALUE,
    WORK,
    noise,
)
from dls.solver.joint.work import Work
from dls.solver.stages import Stages, stages_of

Flags = NDArray[np.bool_]

# The table solves a mixed item exactly in each step of a search if that takes no more cells than this.
QUICK_CELLS = 150_000.0
# Threads share a step from this many stages on.
_STAGES_TO_SHARE = 2_000
_STAGES_BETWEEN_TICKS = 100_000
_PER_CALL = 25.0


def terms_of(supplier: Supplier) -> tuple[float, float, float]:
    """The least value of a purchase order, its freight, and the higher value from which that is waived."""
    if supplier.freight and supplier.free_freight_from > supplier.min_order_value:
        return supplier.min_order_value, supplier.freight, supplier.free_freight_from
    return supplier.min_order_value, 0.0, math.inf


def _tiers(offers: list[list[float]], order_cost: float, supplier: Supplier | None) -> list[list[float]]:
    """One stage's rows of `tiers`, from its offers to the kernel. They take in the terms of `supplier`."""
    whole: list[list[float]] = []
    for index, (low, high, cost, rate) in enumerate(offers):
        end, value = min(high, offers[index + 1][0] - 1) if index + 1 < len(offers) else high, cost - order_cost
        if whole and whole[-1][PRICE] == rate and whole[-1][END] + 1 == low:
            if math.isclose(whole[-1][VALUE] + rate * (low - whole[-1][START]), value, rel_tol=1e-14):
                whole[-1][END], whole[-1][REACH] = end, high
                continue
        whole.append([low, end, high, max(value, 0.0), rate, order_cost, math.inf])
    for index in range(len(whole) - 1, 0, -1):
        whole[index - 1][FLOOR] = min(whole[index][VALUE], whole[index][FLOOR])
    if supplier is None:
        return whole

    least, freight, free = terms_of(supplier)
    cut = []
    for start, end, reach, value, price, fee, floor in whole:
        lows = []
        for threshold in (least, free):
            missing = threshold - noise(threshold) - value
            lows.append(start if missing <= 0 else start + np.ceil(missing / price) if price else math.inf)
        for low, stop, threshold, extra in ((lows[0], lows[1] - 1, least, freight), (lows[1], end, free, 0.0)):
            if low <= min(stop, end) and low < math.inf:
                goods, runs_to = value + price * (low - start), reach if floor >= threshold else end
                cut.append([low, min(stop, end), runs_to, goods, price, fee + extra, min(floor, goods)])
    return cut


@dataclass(frozen=True)
class ItemForm:
    """One item's part of a `Form`. Its `links` count its own tiers, and hold the period of placing as ORDER."""

    stages: Stages
    suppliers: tuple[int, ...]
    stock: Floats
    links: Ints
    tiers: Floats


def item_form(offers: Sequence[tuple[int, Problem]], folded: Mapping[int, Supplier]) -> ItemForm:
    """`folded` are the suppliers whose terms go into their one offer's tiers."""
    stages, count = stages_of([problem for _, problem in offers]), len(offers)
    bounds, periods = stages.bounds, offers[0][1].horizon
    links = np.zeros((4, count * periods), np.int64)
    links[STRIDE] = stages.strides
    tiers: list[list[float]] = []
    for index, (supplier, problem) in enumerate(offers):
        own = slice(index, None, count)
        links[ORDER, own] = placed = np.maximum(np.arange(periods) - min(problem.lead_time, periods), 0)
        table, used, fees = stages.offers[own], bounds[normalise.OFFERS, own], problem.order_cost[placed]
        is_new = np.ones(periods, bool)  # periods that are alike share their tiers
        is_new[1:] = (table[1:] != table[:-1]).any(axis=(1, 2)) | (fees[1:] != fees[:-1])
        edges = [len(tiers)]
        for t in np.flatnonzero(is_new).tolist():
            tiers += _tiers(table[t, : int(used[t])].tolist(), float(fees[t]), folded.get(supplier))
            edges.append(len(tiers))
        run = np.cumsum(is_new)
        links[FIRST_TIER, own], links[LAST_TIER, own] = np.take(edges, run - 1), np.take(edges, run)
    stock = np.array([bounds[normalise.OWNED], bounds[normalise.HOLDING], bounds[normalise.LEAST], stages.room])
    suppliers = tuple(supplier for supplier, _ in offers)
    return ItemForm(stages, suppliers, stock, links, np.array(tiers).reshape(-1, FLOOR + 1))


@dataclass
class Draft:
    """A plan for each item of a group, which together may break the group's rules."""

    lines: Floats
    sums: Floats

    def copy(self) -> "Draft":
        return Draft(self.lines.copy(), self.sums.copy())


@dataclass
class Charges:
    """What `pricing.replan` charges."""

    terms: Floats
    money: Floats
    shares: Floats


class TooHardError(Exception):
    """One item took more work than the kernel and the table allow."""


@dataclass(frozen=True)
class Form:
    """`thresholds` and `freights` are by [band, purchase order], and `states` has a last row for no order at all.

    `item` is by stage. `weight` is the cost of holding a period's demand, for each stage that can deliver.
    """

    periods: int
    starts: Ints
    steps: Floats
    endings: Floats
    stock: Floats
    links: Ints
    tiers: Floats
    is_hard: Ints
    item: Ints
    weight: Floats
    thresholds: Floats
    freights: Floats
    states: Flags
    budget: Floats
    terms: Floats

    @property
    def count(self) -> int:
        return len(self.steps)

    @property
    def order(self) -> Ints:
        return self.links[ORDER]

    @property
    def has_budget(self) -> bool:
        return bool(np.isfinite(self.budget).any())

    @property
    def has_values(self) -> bool:
        """Whether it matters what a purchase order is worth, and not only that it is placed."""
        return self.has_budget or bool(self.thresholds.any())

    def draft(self) -> Draft:
        return Draft(np.zeros((3, len(self.item))), np.zeros((3, self.count)))

    def charges(self, states: Flags) -> Charges:
        """Goods at their price and nothing more, in the bands that `states` allow."""
        terms, money = self.terms.copy(), np.zeros((3, self.periods))
        terms[OPEN : OPEN + len(states) - 1], money[BUDGET] = states[:-1], self.budget
        return Charges(terms, money, np.zeros((len(states) - 1, len(self.item))))

    def by_order(self, by_stage: Floats | Flags) -> Floats:
        return np.bincount(self.order, by_stage, self.states.shape[1])  # type: ignore[return-value]

    def by_period(self, by_order: Floats) -> Floats:
        return by_order.reshape(-1, self.periods).sum(axis=0)

    def spend(self, draft: Draft) -> Floats:
        """By period."""
        return self.by_period(self.by_order(draft.lines[GOODS]))

    def items_in(self, stages: Flags) -> Ints:
        return np.flatnonzero(np.bincount(self.item[stages], minlength=self.count))

    def running(self, draft: Draft) -> Floats:
        """X after each stage."""
        return np.concatenate([np.cumsum(steps) for steps in np.split(draft.lines[STEPS], self.starts[1:-1])])

    def with_budget(self, budget: Floats) -> "Form":
        """A band whose threshold is past the budget is shut."""
        can_deliver = self.links[LAST_TIER] > self.links[FIRST_TIER]
        bands = self.terms[FROM : FROM + len(self.thresholds)]
        is_within = bands * (1.0 - 1e-9) - 1e-7 <= np.tile(budget, bands.shape[1] // self.periods)
        states = np.vstack([is_within & np.isfinite(bands) & (self.by_order(can_deliver) > 0), self.states[-1]])
        states[0, : self.periods] = True
        return replace(self, budget=budget, states=states)

    def cost(self, draft: Draft) -> float:
        """What the plan costs, less its credit for stock. Infinite if it breaks a rule."""
        values, is_placed = self.by_order(draft.lines[GOODS]), self.by_order(draft.lines[STEPS]) > 0
        loose = values * (1.0 + pricing.RELATIVE_NOISE) + pricing.NOISE * 1.5
        if (is_placed & (loose < self.terms[FROM])).any() or self.overspent(values).any():
            return math.inf
        if not self.has_whole_packs(draft):
            return math.inf
        freight = self.terms[FREIGHT, is_placed & (loose < self.terms[FROM + 1])].sum()
        return float(draft.sums[OWN].sum() + values.sum() + freight)

    def has_whole_packs(self, draft: Draft) -> bool:
        packed = np.flatnonzero(self.links[STRIDE] > 1)
        return not (draft.lines[STEPS, packed] % self.links[STRIDE, packed]).any()

    def overspent(self, values: Floats) -> Floats:
        """By period, what purchase orders of these values spend past the budget."""
        over = self.by_period(values) - self.budget
        return np.where(over > 1.5 * (pricing.NOISE + pricing.RELATIVE_NOISE * self.budget), over, 0.0)

    def replan(
        self,
        draft: Draft,
        charges: Charges,
        work: Work,
        items: Ints | None = None,
        *,
        cells: float = QUICK_CELLS,
        whole_packs: bool = False,
        fines: tuple[float, float] | None = None,
    ) -> None:
        """`pricing.replan`, in turn if there are `fines`."""
        items = np.arange(self.count) if items is None else items
        manner = np.array([cells, whole_packs, fines is not None, *(fines or (0.0, 0.0))])
        form = self.starts, self.steps, self.endings, self.stock, self.links, self.tiers, self.is_hard

        def run(some: Ints) -> float:
            pricing.replan(some, *form, charges.terms, charges.money, charges.shares, manner, draft.lines, draft.sums)
            return float(draft.sums[WORK, some].sum())

        stages = len(items) * len(self.item) // self.count
        if stages < _STAGES_TO_SHARE:
            work.add(_PER_CALL + run(items))
        else:
            parts = np.array_split(items, 8 * (stages // _STAGES_BETWEEN_TICKS + 1))
            for spent in (work.helpers.map if work.helpers and fines is None else map)(run, parts):
                work.add(spent)


def form_of(items: Sequence[ItemForm], linked: Mapping[int, Supplier], budget: Floats) -> Form:
    """`linked` are the suppliers whose terms link offers."""
    periods = len(budget)
    used = sorted({supplier for item in items for supplier in item.suppliers if supplier in linked})
    slots = {supplier: slot for slot, supplier in enumerate(used, 1)}
    sizes = [item.links.shape[1] for item in items]
    links = np.concatenate([item.links for item in items], axis=1)
    links[FIRST_TIER:] += np.repeat(np.cumsum([0, *(len(item.tiers) for item in items[:-1])]), sizes)
    slot = np.concatenate([[slots.get(supplier, 0) for supplier in item.suppliers] * periods for item in items])
    links[ORDER] += periods * slot
    can_deliver = links[LAST_TIER] > links[FIRST_TIER]

    least, freight, free = np.repeat([(0.0, 0.0, math.inf), *(terms_of(linked[s]) for s in used)], periods, axis=0).T
    terms = np.zeros((TERMS, len(least)))
    terms[FROM], terms[FROM + 1], terms[FREIGHT] = least, free, freight
    has_free = np.isfinite(free)
    bands = [(least, freight), (np.where(has_free, free, 0.0), 0.0 * freight)][: 1 + has_free.any()]
    thresholds, freights = (np.array(rows) for rows in zip(*bands, strict=True))
    states = np.ones((len(bands) + 1, len(least)), bool)
    states[-1, :periods] = False

    holding = [item.stock[pricing.KEEPS].sum() * item.stock[pricing.NEEDS, -1] * item.stages.step for item in items]
    weight = np.array(holding) / periods / periods
    weight += 1e-3 * weight.mean() + 1e-12
    return Form(
        periods,
        np.cumsum([0, *sizes]),
        np.array([item.stages.step for item in items]),
        np.array([item.stages.ending for item in items]),
        np.concatenate([item.stock for item in items], axis=1),
        links,
        np.concatenate([item.tiers for item in items]),
        np.zeros(len(items), np.int64),
        np.repeat(np.arange(len(items)), sizes),
        np.repeat(weight, sizes) * can_deliver,
        thresholds,
        freights,
        states,
        budget,
        terms,
    ).with_budget(budget)
