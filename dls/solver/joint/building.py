"""Builds a group's `Model` from its items, its suppliers' terms and the shared limits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dls.model.problem import Floats
from dls.model.shared_limits import Basis, SharedLimit
from dls.model.supply import Supplier
from dls.solver.joint.item_model import ItemModel, item_model
from dls.solver.joint.model import Model
from dls.solver.joint.pricing import (
    BANDS,
    BASE_X,
    FIRM,
    FIRST_TIER,
    FREIGHT,
    LAST_TIER,
    LEAST_X,
    ORDER,
    PAID,
    STOCK_HOLDING,
    TERMS,
    THRESHOLD,
    noise,
)
from dls.solver.normalise import LEAST, NEED, OWNED


@dataclass(frozen=True)
class LimitRow:
    """One of a model's limits, as the buyer gave it. One of its units counts as this much `money` in the model."""

    limit: SharedLimit
    row: int
    money: float


def limit_rows(items: Sequence[ItemModel], limits: Sequence[SharedLimit]) -> list[LimitRow]:
    """The budget is row 0. A unit of a limit on stock counts as the mean cost of the goods that fill it."""
    rows = [LimitRow(limit, 0, 1.0) for limit in limits if limit.basis is Basis.SPEND]
    for row, limit in enumerate((each for each in limits if each.basis is Basis.STOCK), 1):
        demand = np.array([each.item.offers[0].demand.sum() for each in items]) * (limit.use > 0)
        prices = [min(offer.prices[0].mean() for offer in each.item.offers) for each in items]
        holding = [each.item.offers[0].holding_cost.sum() for each in items]
        worth = float(demand @ prices or demand @ holding)
        rows.append(LimitRow(limit, row, worth / float(demand @ limit.use) if worth else 1.0))
    return rows


def yielding(items: Sequence[ItemModel], limit: SharedLimit) -> SharedLimit:
    """A limit on stock yields to what is already owned or on order, but not to firm orders.

    It rises to what that stock takes. If only its surplus over the demand and the safety stock stands in the way of
    what must be bought, it rises to take that too.
    """
    if limit.basis is not Basis.STOCK:
        return limit
    owned, least, surplus = np.zeros((3, len(limit.capacity)))
    for each, use in ((each, use) for each, use in zip(items, limit.use.tolist(), strict=True) if use):
        free = each if each.item.firm is None else item_model(replace(each.item, firm=None, ends_with_least=False), {})
        stages, on_hand = free.stages, free.on_hand_without_orders()
        bounds = stages.bounds[:, free.last_stages]
        owned += use * np.maximum(on_hand, 0.0)
        least += use * np.maximum(on_hand + bounds[LEAST] * stages.step / stages.scale, 0.0)
        surplus += use * np.maximum(
            (bounds[NEED] + bounds[OWNED]) / stages.scale - each.item.offers[0].safety_stock, 0.0
        )
    raised = replace(limit, capacity=limit.capacity + limit.excess(owned))
    return replace(limit, capacity=raised.capacity + raised.excess(least) * (raised.excess(least - surplus) == 0))


def build(items: Sequence[ItemModel], linked: Mapping[int, Supplier], limits: Sequence[SharedLimit] = ()) -> Model:
    """`linked` are the suppliers whose terms link offers. The limits' `use` is by these items."""
    periods, sizes = items[0].item.horizon, [each.links.shape[1] for each in items]
    used = sorted(
        {supplier for each in items for supplier in each.item.suppliers if supplier in linked},
        key=lambda n: (linked[n].name, n),
    )
    slots = [[used.index(s) + 1 if s in linked else 0 for s in each.item.suppliers] for each in items]
    links = np.concatenate([each.links for each in items], axis=1)
    links[FIRST_TIER:] += np.repeat(np.cumsum([0, *(len(each.tiers) for each in items[:-1])]), sizes)
    links[ORDER] += periods * np.concatenate([own * periods for own in slots])
    terms, is_forced = _terms(items, slots, [linked[supplier] for supplier in used])
    uses, capacity, size = _limits(items, limits)

    holding = [each.stock[STOCK_HOLDING].sum() * each.stock[LEAST_X, -1] * each.stages.step for each in items]
    weight = np.array(holding) / periods / periods
    weight += 1e-3 * weight.mean() + 1e-12
    return Model(
        periods=periods,
        starts=np.cumsum([0, *sizes]),
        steps=np.array([each.stages.step for each in items]),
        endings=np.array([each.stages.ending for each in items]),
        is_hard=np.zeros(len(items), np.int64),
        stock=np.concatenate([each.stock for each in items], axis=1),
        links=links,
        tiers=np.concatenate([each.tiers for each in items]),
        uses=uses,
        item=np.repeat(np.arange(len(items)), sizes),
        weight=np.repeat(weight, sizes) * (links[LAST_TIER] > links[FIRST_TIER]),
        terms=terms,
        is_forced=is_forced,
        capacity=capacity,
        size=size,
    )


def _terms(items: Sequence[ItemModel], slots: list[list[int]], suppliers: list[Supplier]) -> tuple[Floats, np.ndarray]:
    """The `terms` of each purchase order, and whether it is placed whatever the plan, as those of supplier 0 are."""
    periods = items[0].item.horizon
    terms = np.zeros((TERMS, len(suppliers) + 1, periods))
    terms[THRESHOLD : THRESHOLD + BANDS], terms[PAID : PAID + BANDS] = np.inf, 1.0
    for slot, supplier in enumerate([Supplier(""), *suppliers]):
        for band, own in enumerate(supplier.bands):
            terms[[THRESHOLD + band, FREIGHT + band, PAID + band], slot] = np.array(own)[:, None]
    is_forced = np.zeros(terms.shape[1:], bool)
    is_forced[0] = True
    for each, own_slots in zip(items, slots, strict=True):
        if each.item.firm is not None:
            firm = each.item.firm_quantities
            np.add.at(terms[FIRM], own_slots, each.item.goods(firm))
            np.logical_or.at(is_forced, own_slots, firm > 0)
            terms[FREIGHT, 0, 0] += each.item.fees(firm).sum()  # a constant, as that purchase order is always placed
    for slot, period in np.argwhere(terms[FIRM] > 0).tolist():
        for row in range(THRESHOLD, THRESHOLD + BANDS):
            edge, value = terms[row, slot, period], terms[FIRM, slot, period]
            terms[row, slot, period] = 0.0 if value >= edge - noise(edge) else edge * (1.0 - 1e-12) - value
    return terms.reshape(TERMS, -1), is_forced.ravel()


def _limits(items: Sequence[ItemModel], limits: Sequence[SharedLimit]) -> tuple[Floats, Floats, Floats]:
    """The model's `uses`, `capacity` and `size`."""
    rows = limit_rows(items, limits)
    size = np.full((max((each.row for each in rows), default=0) + 1, items[0].item.horizon), np.inf)
    uses = [np.zeros((len(size) - 1, each.links.shape[1])) for each in items]
    least = np.zeros(size.shape)
    for row in rows:
        size[row.row] = row.money * row.limit.capacity
        for each, own, use in zip(items, uses, row.money * row.limit.use, strict=True) if row.row else ():
            step = each.stages.step / each.stages.scale
            own[row.row - 1, each.last_stages] = use * step
            on_hand = each.on_hand_without_orders() + step * each.stock[BASE_X, each.last_stages]
            least[row.row] += use * np.maximum(on_hand, 0.0)
    # The least stock is a sum of many terms, so a limit on stock gets a margin for their rounding.
    return np.concatenate(uses, axis=1), np.vstack([size[0], size[1:] * (1.0 + 1e-10) - least[1:]]), size
