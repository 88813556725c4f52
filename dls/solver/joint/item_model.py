"""One item's part of the formulation: its stages, and the tiers in which each can order."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from dls.model import limits
from dls.model.item import Item
from dls.model.problem import Floats
from dls.model.supply import Ints, Supplier
from dls.solver.joint.pricing import (
    END,
    FIRST_TIER,
    FLOOR,
    LAST_TIER,
    ORDER,
    PERIOD,
    PRICE,
    REACH,
    START,
    STRIDE,
    VALUE,
    noise,
)
from dls.solver.kernel import SOLVED, all_horizons
from dls.solver.normalise import COST, CUTOFF, HOLDING, LEAST, OFFERS, OWNED
from dls.solver.pieces import FIRST
from dls.solver.stages import Stages, stages_of


@dataclass(frozen=True)
class ItemModel:
    """One item's arrays, as `pricing` lays them out. `links` count its own tiers, and ORDER is the period placed."""

    item: Item
    stages: Stages
    stock: Floats
    links: Ints
    tiers: Floats

    @property
    def last_stages(self) -> slice:
        """Each period's last stage, which carries its need and its holding cost."""
        return slice(len(self.item.offers) - 1, None, len(self.item.offers))

    def orders(self, steps: Floats) -> Floats:
        """From the steps delivered in each stage, all quantities by [offer, period of placing], the firm ones too."""
        return self.stages.orders(steps) + self.item.firm_quantities

    def on_hand_without_orders(self) -> Floats:
        """By period, the stock just after its receipts and firm deliveries. It is below 0 once that is used up."""
        item, closing = self.item, self.stages.bounds[OWNED, self.last_stages] / self.stages.scale
        arriving = item.offers[0].receipts + item.arrivals(item.firm_quantities).sum(axis=0)
        return np.append(item.offers[0].opening_stock, closing[:-1]) + arriving


def item_model(item: Item, folded: Mapping[int, Supplier]) -> ItemModel:
    """The terms of the `folded` suppliers go into their offers' tiers, as if no other item were bought there."""
    stages, count, periods = stages_of(item), len(item.offers), item.horizon
    bounds, links = stages.bounds, np.zeros((LAST_TIER + 1, count * periods), np.int64)
    links[STRIDE], links[PERIOD] = stages.strides, np.arange(count * periods) // count
    tiers: list[list[float]] = []
    for index, (supplier, problem) in enumerate(zip(item.suppliers, item.offers, strict=True)):
        own = slice(index, None, count)
        links[ORDER, own] = placed = np.maximum(np.arange(periods) - min(problem.lead_time, periods), 0)
        table, used, fees = stages.offers[own], bounds[OFFERS, own], problem.order_cost[placed]
        is_new = np.ones(periods, bool)  # periods that are alike share their tiers
        is_new[1:] = (table[1:] != table[:-1]).any(axis=(1, 2)) | (fees[1:] != fees[:-1])
        edges = [len(tiers)]
        for t in np.flatnonzero(is_new).tolist():
            plain = _tiers(table[t, : int(used[t])].tolist(), float(fees[t]))
            tiers += _under_terms(plain, folded[supplier]) if supplier in folded else plain
            edges.append(len(tiers))
        run = is_new.cumsum() - 1
        links[FIRST_TIER:, own] = np.array([edges[:-1], edges[1:]])[:, run]
    room = np.minimum(stages.room, _least_total(stages)) if item.ends_with_least else stages.room
    stock = np.array([bounds[OWNED], bounds[HOLDING], bounds[LEAST], room, bounds[CUTOFF], bounds[LEAST]])
    return ItemModel(item, stages, stock, links, np.array(tiers).reshape(-1, FLOOR + 1))


def _least_total(stages: Stages) -> float:
    """The fewest steps that any plan of an item with one offer delivers, or infinity if there is none."""
    bounds, offers = stages.bounds.copy(), stages.offers.copy()
    bounds[HOLDING] = offers[:, :, COST:] = 0.0
    status, pool, starts, _, _ = all_horizons(bounds, offers, stages.step, np.inf, 0, limits.PIECES_HANDLED)
    return float(pool[starts[-2], FIRST]) if status == SOLVED else math.inf


def _tiers(offers: list[list[float]], order_cost: float) -> list[list[float]]:
    """One stage's rows of `tiers`, from its offers to the kernel."""
    tiers: list[list[float]] = []
    for index, (low, high, cost, rate) in enumerate(offers):
        end, value = min(high, offers[index + 1][0] - 1) if index + 1 < len(offers) else high, cost - order_cost
        if tiers and tiers[-1][PRICE] == rate and tiers[-1][END] + 1 == low:
            if math.isclose(tiers[-1][VALUE] + rate * (low - tiers[-1][START]), value, rel_tol=1e-14):
                tiers[-1][END], tiers[-1][REACH] = end, high
                continue
        tiers.append([low, end, high, max(value, 0.0), rate, order_cost, math.inf])
    for index in range(len(tiers) - 1, 0, -1):
        tiers[index - 1][FLOOR] = min(tiers[index][VALUE], tiers[index][FLOOR])
    return tiers


def _under_terms(tiers: list[list[float]], supplier: Supplier) -> list[list[float]]:
    """The tiers cut by the supplier's bands, with the freight in their fee and their goods at what is paid."""
    cut, bands = [], supplier.bands
    for start, end, reach, value, price, fee, floor in tiers:
        lacking = [band.threshold - noise(band.threshold) - value for band in bands]
        lows = [start if each <= 0 else start + math.ceil(each / price) if price else math.inf for each in lacking]
        for (threshold, freight, paid), low, following in zip(bands, lows, [*lows[1:], math.inf], strict=True):
            if low <= (stop := min(following - 1, end)) and low < math.inf:
                goods, runs_to = value + price * (low - start), reach if floor >= threshold else end
                cut.append(
                    [low, stop, runs_to, paid * goods, paid * price, fee + freight, bands[-1].paid * min(floor, goods)]
                )
    return cut
