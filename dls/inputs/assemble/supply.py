"""Completes each offer's terms from its item and its supplier, and puts the offers in order."""

import math

import numpy as np

from dls.inputs.assemble.figures import whole_periods
from dls.inputs.assemble.offers import Offers
from dls.inputs.assemble.options import Options
from dls.inputs.assemble.suppliers import Suppliers
from dls.inputs.sources.column import Column, Mask, first_rows, objects
from dls.inputs.tables.mapping import IGNORE
from dls.model import wording
from dls.model.options import OPTIONS
from dls.model.problem import Floats
from dls.model.supply import TERMS, Supply
from dls.model.values import Values


def name_suppliers(offers: Offers, options: Options) -> None:
    """An offer without a supplier has the one that Items gives."""
    for figures in (each for each in options.records.figures if each.role == "supplier"):
        first, (indices, names) = first_rows(figures.items), figures.column.codes
        rows = np.append(first, [-1] * (options.count - len(first))).astype(np.intp)[offers.items]
        is_taken, own = ~offers.suppliers.astype(bool) & (rows >= 0), np.arange(len(rows))
        offers.suppliers = np.where(is_taken, objects([*names, None])[indices[rows]], offers.suppliers)
        both = Column.stacked([offers.suppliers_at, figures.column.take(rows)])
        offers.suppliers_at = both.take(own + len(own) * is_taken)


def item_multiples(options: Options) -> None:
    """A pack size is the order multiple of an item that has no other, unless the item is counted in those packs."""
    packs, own, units = options["pack_size"].constant.copy(), options["order_multiple"], options.reader.units
    for item in (item for item, base in units.base.items() if base.is_unsized and packs[item] > 1):
        packs[item] = np.nan
        tables = [found.get(item, ()) for found in units.of_table.values()]
        if len({unit for found in tables for unit in found}) < 2 and not (own.constant[item] > 0):
            figures = options.figures["pack_size"][0]
            if not figures.is_said and (cell := options.cell("pack_size", item)):
                name, parts = units.base[item].name, options.records.demand.parts
                message = f"this could be what one of the {name} holds, or how many to order at a time."
                message += f" Either way, stock and prices are taken to be for {name}, unless all is counted in pieces."
                ways = [part.setting("(count_in)", "pieces") for part in parts[: len(tables[1])]]
                options.reading.ask_of(item, cell, message, [*figures.as_("pack_size", "order_multiple"), *ways])
    own.constant = np.where(own.constant > 0, own.constant, np.where(np.isnan(packs), own.constant, packs))
    if "pack_size" in options.for_all:
        options.for_all.setdefault("order_multiple", options.for_all["pack_size"])


def _own_or_items(offers: Offers, options: Options, name: str) -> Floats:
    """By offer: its own figure, or else its item's, or the one for all."""
    values = np.where(np.isnan(offers.term(name)), options[name].constant[offers.items], offers.term(name))
    return np.where(np.isnan(values), options.for_all.get(name, np.nan), values)


def offer_terms(offers: Offers, suppliers: Suppliers, options: Options) -> tuple[dict[str, Values], Floats]:
    """By offer: its own term, or else its item's, its supplier's, and the one for all. And the lead time in days."""
    terms, lead_days = {}, offers.term("lead_days")
    for name in TERMS:
        has_own, of_item, own = options.has(name)[offers.items], options.fill(OPTIONS[name]), offers.term(name)
        stated = np.where(np.isnan(own) & ~has_own, suppliers.term(name), own)
        values = terms[name] = Values(np.where(np.isnan(stated), of_item.constant[offers.items], stated))
        for offer in np.flatnonzero(np.isin(offers.items, list(of_item.by_period))).tolist():
            row = of_item.by_period[int(offers.items[offer])]
            if np.isnan(stated[offer]):
                values.by_period[offer] = row
            elif name == "max_order":  # a closed period is closed for every offer
                values.by_period[offer] = np.minimum(row, stated[offer])
        if name == "lead_time":
            days = np.where(np.isnan(own), suppliers.term("lead_days"), lead_days)
            extra = np.nan_to_num(_own_or_items(offers, options, "safety_lead_time"))
            lead_days = np.where(np.isnan(stated), options.lead_days[offers.items], days)
            lead_days = whole_periods(lead_days + extra * np.nan_to_num(options.reader.lasting("day", offers.items)))
            values.constant = whole_periods(values.constant + extra)
    for offer, is_closed in offers.closed.items():
        terms["max_order"].by_period[offer] = np.where(is_closed, 0.0, terms["max_order"][offer])
    is_missing = np.zeros(options.count, bool)
    is_missing[offers.items[np.isnan(terms["order_cost"].constant)]] = True
    options.refuse_missing(OPTIONS["order_cost"], is_missing)
    return terms, lead_days


def check_prices_cover(offers: Offers, options: Options) -> None:
    """Some offer of each item must have a valid price in each period."""
    has_tiers = np.bincount(offers.tier_offers, minlength=len(offers.items)) > 0
    for item in {int(offers.items[offer]) for offer in (*offers.closed, *np.flatnonzero(~has_tiers))}:
        own = np.flatnonzero(offers.items == item).tolist()
        closed = [offers.closed.get(offer, np.full(options.horizon, not has_tiers[offer])) for offer in own]
        if (gaps := np.logical_and.reduce(closed)).any() and item in options.records.run_out:
            offers.add_tiers(
                np.array(own[:1] * (not has_tiers[own].any()), np.intp), *np.zeros((2, not has_tiers[own].any()))
            )
        elif gaps.any() and not options.reading.general.faults:
            when = wording.period(int(np.argmax(gaps)), options.reader.periods.labels)
            dates = [e for e in options.reading.entries.values() if e.role in ("valid_from", "valid_to") and e.samples]
            message = f"no price of the item is valid in {when}. Add one, or change the dates."
            options.reading.ask_of(item, offers.cell(own[0]), message, [c for each in dates for c in each.as_(IGNORE)])


def minimums_in_money(offers: Offers, terms: dict[str, Values], options: Options, demand: Floats) -> None:
    """Makes a minimum in money the least order whose goods reach that value."""
    values = _own_or_items(offers, options, "min_line_value")
    asked = np.flatnonzero(values > 0)
    names, count = offers.suppliers[asked].tolist(), len(set(offers.items[asked].tolist()))
    if all(names) and len(set(zip(names, values[asked].tolist(), strict=True))) == len(set(names)) < count:
        message = "is the same for all of a supplier's items. If it is for a whole order, put it in a Suppliers table."
        for entry in [each for each in options.reading.entries.values() if each.role == "min_line_value"]:
            options.reading.ask_about(entry, message, "min_line_value", IGNORE, can_try=False)
    for offer in asked.tolist():
        item, is_own = int(offers.items[offer]), offers.tier_offers == offer
        tiers = sorted(zip(offers.breaks[is_own].tolist(), offers.prices[is_own].tolist(), strict=True))
        step = 1.0 if not (demand[item] % 1).any() else 0.001
        ends = [start for start, _ in tiers[1:]] + [math.inf]
        sizes = [max(start, math.ceil(values[offer] / p / step - 1e-9) * step) if p else math.inf for start, p in tiers]
        least = next((size for size, end in zip(sizes, ends, strict=True) if size < end), math.inf)
        has_hole = any(start > least and size > start for (start, _), size in zip(tiers, sizes, strict=True))
        is_incremental = terms["discount"].constant[offer] and len(tiers) > 1
        if least == math.inf or has_hole or offer in offers.by_period or is_incremental:
            message = "with these prices, a minimum in money is no one quantity. Give it as a quantity."
            options.refuse([item], "min_line_value", message)
            continue
        terms["min_order"].constant[offer] = max(terms["min_order"].constant[offer], round(least, 6))
        if offer == asked[0]:
            message = (
                f"a minimum of {wording.money(values[offer])} in money was taken as {wording.quantity(least)} units."
            )
            options.reading.decide(options.cell("min_line_value", item) or offers.cell(offer), message)


def supply_of(
    offers: Offers,
    suppliers: Suppliers,
    terms: dict[str, Values],
    lead_days: Floats,
    lives: dict[int, int],
    is_good: Mask,
) -> Supply:
    """The offers of the items that are good, item by item. `lives` are the shelf lives that are below their item's."""
    counts = np.bincount(offers.tier_offers, minlength=len(offers.items))
    kept = np.flatnonzero(is_good[offers.items] & (counts > 0))
    kept = kept[np.argsort(offers.items[kept], kind="stable")]
    new = np.full(len(offers.items), -1)
    new[kept] = np.arange(len(kept))
    tiers = np.flatnonzero(new[offers.tier_offers] >= 0)
    owners, breaks = new[offers.tier_offers[tiers]], offers.breaks[tiers]
    if not ((np.diff(owners) > 0) | ((np.diff(owners) == 0) & (np.diff(breaks) > 0))).all():
        tiers = tiers[np.lexsort((breaks, owners))]

    def renumbered(rows: dict[int, Floats]) -> dict[int, Floats]:
        return {int(new[offer]): row for offer, row in rows.items() if new[offer] >= 0}

    return Supply(
        np.append(0, np.cumsum(np.bincount(offers.items[kept], minlength=len(is_good)))).astype(np.int64),
        np.append(0, np.cumsum(counts[kept])).astype(np.int64),
        offers.breaks[tiers],
        offers.prices[tiers],
        suppliers.of_offer[kept].astype(np.int64),
        {name: Values(values.constant[kept], renumbered(values.by_period)) for name, values in terms.items()},
        lead_days[kept],
        renumbered(offers.by_period),
        suppliers.found,
        {int(new[offer]): life for offer, life in lives.items() if new[offer] >= 0},
    )
