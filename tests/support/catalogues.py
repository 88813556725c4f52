"""Builds a `Catalogue` from plain data, without the reader."""

import numpy as np

from dls.inputs.faults import Fault
from dls.inputs.remarks import Remarks
from dls.model.catalogue import Catalogue
from dls.model.item import FirmOrder
from dls.model.options import COSTS, RULES
from dls.model.periods import Periods
from dls.model.shared_limits import KINDS, SharedLimit
from dls.model.supply import NO_SUPPLIER, TERMS, Supplier, Supply
from dls.model.values import Values, encoded
from dls.results.catalogue import plan_catalogue


def _values(option, records):
    given = [record.get(option.name, option.default) for record in records]
    rows = {n: np.array([encoded(option, v) for v in row]) for n, row in enumerate(given) if isinstance(row, list)}
    return Values(np.array([rows[n][0] if n in rows else encoded(option, v) for n, v in enumerate(given)]), rows)


def catalogue_of(
    items, suppliers=None, *, periods=None, budget=None, space_limit=None, allow_overrun=False, effort=1.0
):
    """`items` has the arguments of `dls.solve` by code, and `suppliers` those of `Supplier` by name.

    An item may also have `supplier`, `lead_days`, `space`, and `offers`: a list of what each offer has of its own. An
    offer may have `firm`: its firm quantities by period.
    """
    records, suppliers = list(items.values()), dict(suppliers or {})
    demand = np.array([record["demand"] for record in records], float)
    by_item = [[record | offer for offer in record.get("offers", [{}])] for record in records]
    offers = [offer for own in by_item for offer in own]
    names = list(dict.fromkeys([*suppliers, *(offer["supplier"] for offer in offers if "supplier" in offer)]))
    prices = [offer.get("prices") or 0 for offer in offers]
    tiers = [own if isinstance(own, list) else [(0, own)] for own in prices]
    tables = [np.array([np.broadcast_to(price, demand.shape[1]) for _, price in own], float) for own in tiers]
    supply = Supply(
        np.cumsum([0, *map(len, by_item)]),
        np.cumsum([0, *map(len, tiers)]),
        np.array([start for own in tiers for start, _ in own], float),
        np.array([row[0] for table in tables for row in table]),
        np.array([names.index(offer["supplier"]) if "supplier" in offer else NO_SUPPLIER for offer in offers], int),
        {option.name: _values(option, offers) for option in (*COSTS, *RULES) if option.name in TERMS},
        np.array([offer.get("lead_days", np.nan) for offer in offers], float),
        {n: table for n, table in enumerate(tables) if (table != table[:, :1]).any()},
        [Supplier(name, **suppliers.get(name, {})) for name in names],
    )
    uses = np.ones(len(records)), np.array([record.get("space", 0) for record in records], float)
    limits = [
        SharedLimit(option, basis, use, np.broadcast_to(capacity, demand.shape[1]).astype(float))
        for (option, basis, _), use, capacity in zip(KINDS, uses, (budget, space_limit), strict=True)
        if capacity is not None and np.isfinite(capacity).any()
    ]
    owners = np.repeat(np.arange(len(records)), [*map(len, by_item)]).tolist()
    firm = [FirmOrder(owners[n], n, *each) for n, offer in enumerate(offers) for each in offer.get("firm", {}).items()]
    lives = [max(offer.get("shelf_life") or np.inf for offer in own or [{}]) for own in by_item]
    supply.shelf_lives = {
        n: life for n, offer in enumerate(offers) if 0 < (life := offer.get("shelf_life") or 0) < lives[owners[n]]
    }
    records = [
        record | {"shelf_life": None if life == np.inf else life} for record, life in zip(records, lives, strict=True)
    ]
    return Catalogue(
        list(items),
        periods or Periods(tuple(range(1, demand.shape[1] + 1))),
        demand,
        {option.name: _values(option, records) for option in (*COSTS, *RULES) if option.name not in TERMS},
        supply,
        limits,
        firm,
        allow_overrun,
        effort,
    )


def remarks_of(**found):
    return Remarks(lambda item, error: Fault(f"item {item}", str(error)), **found)


def result_of(*arguments, **more):
    return plan_catalogue(catalogue_of(*arguments, **more), remarks_of())
