"""The normal form of an item that has several offers, each a `Problem` with the same demand and stock rules.

Each period of arrival becomes one stage for each offer. Only a period's last stage carries its need and its
holding cost. A step is the greatest common divisor of the packs, and a stage delivers whole packs of its offer.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from dls.model import limits
from dls.model.item import Item
from dls.model.problem import MAX_ORDER, Floats, Problem
from dls.solver.ending import EXTRA, PACE, SIZE, SPARE, WORTH, ending_of
from dls.solver.kernel import Ints
from dls.solver.normalise import (
    BOUNDS,
    CUTOFF,
    HOLDING,
    LARGEST,
    LEAST,
    LOW,
    MOST,
    NEED,
    OFFERS,
    OWNED,
    ROOM,
    SMALLEST,
    normal_form,
)
from dls.solver.units import FINEST, LEAD_TIME, ORDER_MULTIPLE, in_units, settings_of, slack, widened


@dataclass(frozen=True)
class Stages:
    """`bounds` and `offers` are as `normalise` gives them, by stage, but `offers` count packs of `strides` steps.

    `room` is MOST as the stock rules alone set it. `step` is in units, of which `scale` make a quantity of 1. It
    is 0 if there are too many steps.
    """

    bounds: Floats
    offers: Floats
    strides: Ints
    room: Floats
    step: float
    scale: float
    lead_times: tuple[int, ...]
    # If demand continues, that of the offer under which later units cost least.
    ending: Floats

    def orders(self, deliveries: Floats) -> Floats:
        """From the steps delivered in each stage, the quantities by [offer, period of placing]."""
        arriving = deliveries.reshape(-1, len(self.lead_times)).T * self.step / self.scale
        orders = np.zeros(arriving.shape)
        for offer, lead_time in enumerate(self.lead_times):
            orders[offer, : max(len(arriving[offer]) - lead_time, 0)] = arriving[offer, lead_time:]
        return orders


def stages_of(item: Item) -> Stages:
    """The item's firm orders are no choice, so they count as stock that is owned, and their stages offer nothing."""
    offers, count, firm = _open_offers(item), len(item.offers), item.firm_quantities
    settings = [settings_of(offer) for offer in offers]
    forms = [normal_form(offer.rows, offer.breaks, each) for offer, each in zip(offers, settings, strict=True)]
    finest = reduce(widened, firm[firm > 0].tolist(), max(form[2] for form in forms))
    scale = min(finest, FINEST)
    for index, offer in enumerate(offers):
        if forms[index][2] < finest and not offer.order_multiple:  # it may use the decimals of the others
            settings[index][ORDER_MULTIPLE] = 1.0 / scale
            forms[index] = normal_form(offer.rows, offer.breaks, settings[index])
    packs = [max(round((offer.order_multiple or 0.0) * scale), 1) for offer in offers]
    step = math.gcd(*packs)

    def stock_under(offer: Problem) -> tuple[Floats, float]:
        """The stock's rows of `bounds` under this offer's shelf life, with MOST as ROOM in steps, and the step."""
        form = forms[0]
        if count > 1 or item.firm is not None:
            pooled = settings_of(offer)
            pooled[LEAD_TIME], pooled[ORDER_MULTIPLE] = item.first_arrival, step / scale
            form = normal_form(offer.rows, offer.breaks, pooled)
        return _stock(form, scale, item.arrivals(firm).sum(axis=0) if firm.any() else None)

    stock, units = stock_under(offers[-1])
    bounds = np.repeat(stock, count, axis=1)
    room, strides = bounds[MOST].copy(), np.tile(np.array(packs, np.int64) // step, item.horizon)
    table = np.zeros((bounds.shape[1], max(len(offer.breaks) for offer in offers), 4))
    for index, (own, tiers, _, _) in enumerate(forms):
        stages, used = slice(index, None, count), np.arange(tiers.shape[1]) < own[OFFERS][:, None]
        table[stages, : tiers.shape[1]][used] = tiers[used]
        bounds[SMALLEST:BOUNDS, stages] = own[SMALLEST:BOUNDS]
        if index < count - 1:
            bounds[HOLDING, stages] = 0.0
            bounds[LEAST, stages] = np.concatenate([[0.0], stock[LEAST, :-1]])
        if offers[index].shelf_life != offers[-1].shelf_life:
            most = stock_under(offers[index])[0][MOST]
            bounds[CUTOFF, stages] = np.where(np.isfinite(most), np.maximum(most + 1.0, 1.0), 0.0)
            room[stages] = np.minimum(room[stages], np.where(item.arrivals(firm)[index] > 0, most, np.inf))
    bounds[[SMALLEST, LARGEST]] *= strides

    ceiling = stock[LEAST, -1] + max((table[:, :, LOW] * strides[:, None]).max(), 1.0) - 1.0
    endings = [ending_of(o.rows, o.breaks, each, finest) for o, each in zip(item.offers, settings, strict=True)]
    ending = min(endings, key=lambda each: each[WORTH])
    ending[SIZE], ending[EXTRA] = step / scale, max(each[EXTRA] for each in endings)
    ending[SPARE] += firm.sum() if ending[PACE] else 0.0
    ceiling += np.ceil(ending[EXTRA] / ending[SIZE])
    bounds[MOST] = np.minimum(room, ceiling)
    countable = all(form[3] for form in forms) and ceiling <= limits.STEPS
    lead_times = tuple(offer.lead_time for offer in offers)
    return Stages(bounds, table, strides, room, units if countable else 0.0, scale, lead_times, ending)


def _open_offers(item: Item) -> Sequence[Problem]:
    """The offers, closed in the periods whose order is firm or would arrive before a late start."""
    if item.firm is None and item.late_start is None:
        return item.offers
    offers = []
    for index, offer in enumerate(item.offers):
        is_closed = np.arange(item.horizon) + offer.lead_time < item.first_arrival
        is_closed |= item.firm is not None and ~np.isnan(item.firm[index])
        offers.append(offer.with_rows(MAX_ORDER, np.where(is_closed, 0.0, offer.max_order)))
    return offers


def _stock(form: tuple[Floats, Floats, float, float], scale: float, firm: Floats | None) -> tuple[Floats, float]:
    """A normal form's bounds and step in units of `scale`, after the firm deliveries. No limit yields to those."""
    stock, _, own_scale, step = form
    stock, coarser = stock.copy(), scale / min(own_scale, FINEST)
    noise = slack(own_scale, np.abs(stock[ROOM][np.isfinite(stock[ROOM])]).max(initial=0.0))
    stock[MOST] = np.maximum(np.floor((stock[ROOM] + noise) / (step or 1.0)), stock[MOST])
    stock[: ROOM + 1] *= coarser
    stock[HOLDING] /= coarser
    step *= coarser
    if firm is not None and step:
        delivered = np.cumsum([in_units(quantity, scale) for quantity in firm.tolist()])
        stock[OWNED] += delivered
        stock[NEED] = np.maximum.accumulate(np.maximum(stock[NEED] - delivered, 0.0))
        stock[ROOM] -= delivered
        noise = slack(own_scale, stock[NEED, -1] + delivered[-1])
        stock[LEAST] = np.maximum(np.ceil((stock[NEED] - noise) / step), 0.0) + 0.0
        stock[MOST] = np.floor((stock[ROOM] + noise) / step)
    return stock, step
