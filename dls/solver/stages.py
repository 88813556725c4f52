"""The normal form of an item that has several offers, each a `Problem` with the same demand and stock rules.

Each period of arrival becomes one stage for each offer. Only a period's last stage carries its need and its
holding cost. A step is the greatest common divisor of the packs, and a stage delivers whole packs of its offer.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dls.model import limits
from dls.model.problem import Floats, Problem
from dls.solver.ending import EXTRA, SIZE, WORTH, ending_of
from dls.solver.kernel import Ints
from dls.solver.normalise import BOUNDS, HOLDING, LARGEST, LEAST, LOW, MOST, OFFERS, ROOM, SMALLEST, normal_form
from dls.solver.units import FINEST, LEAD_TIME, ORDER_MULTIPLE, settings_of, slack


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


def stages_of(offers: Sequence[Problem]) -> Stages:
    first, count = offers[0], len(offers)
    settings = [settings_of(offer) for offer in offers]
    forms = [normal_form(offer.rows, offer.breaks, each) for offer, each in zip(offers, settings, strict=True)]
    finest = max(form[2] for form in forms)
    scale = min(finest, FINEST)
    for index, offer in enumerate(offers):
        if forms[index][2] < finest and not offer.order_multiple:  # it may use the decimals of the others
            settings[index][ORDER_MULTIPLE] = 1.0 / scale
            forms[index] = normal_form(offer.rows, offer.breaks, settings[index])
    packs = [max(round((offer.order_multiple or 0.0) * scale), 1) for offer in offers]
    step = math.gcd(*packs)

    stock, _, stock_scale, own_step = forms[0]
    if count > 1:
        settings[0][LEAD_TIME] = min(offer.lead_time for offer in offers)
        settings[0][ORDER_MULTIPLE] = step / scale
        stock, _, stock_scale, own_step = normal_form(first.rows, first.breaks, settings[0])
    # The stock's own form may count in coarser units, but its steps are the same.
    units = own_step or 1.0
    finite = np.abs(stock[ROOM][np.isfinite(stock[ROOM])])
    room = np.maximum(np.floor((stock[ROOM] + slack(stock_scale, finite.max(initial=0.0))) / units), stock[MOST])
    coarser = scale / min(stock_scale, FINEST)

    bounds = np.repeat(stock, count, axis=1)
    bounds[: ROOM + 1] *= coarser
    bounds[HOLDING] /= coarser
    strides = np.tile(np.array(packs, np.int64) // step, first.horizon)
    table = np.zeros((bounds.shape[1], max(len(offer.breaks) for offer in offers), 4))
    for index, (own, tiers, _, _) in enumerate(forms):
        used = np.arange(tiers.shape[1]) < own[OFFERS][:, None]
        table[index::count, : tiers.shape[1]][used] = tiers[used]
        bounds[SMALLEST:BOUNDS, index::count] = own[SMALLEST:BOUNDS]
        if index < count - 1:
            bounds[HOLDING, index::count] = 0.0
            bounds[LEAST, index::count] = np.concatenate([[0.0], stock[LEAST, :-1]])
    bounds[[SMALLEST, LARGEST]] *= strides

    ceiling = stock[LEAST, -1] + max((table[:, :, LOW] * strides[:, None]).max(), 1.0) - 1.0
    endings = [ending_of(o.rows, o.breaks, each, finest) for o, each in zip(offers, settings, strict=True)]
    ending = min(endings, key=lambda each: each[WORTH])
    ending[SIZE], ending[EXTRA] = step / scale, max(each[EXTRA] for each in endings)
    ceiling += np.ceil(ending[EXTRA] / ending[SIZE])
    room = np.repeat(room, count)
    bounds[MOST] = np.minimum(room, ceiling)
    countable = own_step and all(form[3] for form in forms) and ceiling <= limits.STEPS
    lead_times = tuple(offer.lead_time for offer in offers)
    return Stages(bounds, table, strides, room, (units * coarser) if countable else 0.0, scale, lead_times, ending)
