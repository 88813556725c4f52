"""Finds each item's offers: those of all price lists, or else the price that stands beside its other figures."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from dls.inputs.assemble.ladders import add_ladders
from dls.inputs.assemble.offers import Offers, group_offers
from dls.inputs.assemble.options import Options
from dls.inputs.assemble.price_units import convert_units
from dls.inputs.reading import Entry
from dls.inputs.sources.column import Column, Indices, Mask
from dls.inputs.tables.item_list import NO_ITEM
from dls.inputs.tables.records import PriceTable, Records


def find_offers(records: Records, options: Options, incremental: Mask) -> Offers:
    """`incremental` is by item. If no item has a price, each has one offer at a price of 0."""
    reading, wanted, parts = options.reading, np.ones(len(records.items), bool), []
    lists = [each for each in records.prices if not each.is_fallback]
    found = [(each, _of_table(each, options, wanted, incremental)) for each in lists]
    _check_apart(found, options)
    for _, offers in found:
        wanted[offers.items] = False
        parts.append(offers)
    fallbacks = sorted((each for each in records.prices if each.is_fallback), key=lambda each: not _price(each).is_said)
    _ask_which_price(fallbacks, wanted)
    for prices in fallbacks:
        if is_later := bool(parts):
            blanks = prices.part.table.columns[prices.part.tiers[0].prices[0]].is_blank
            prices = replace(prices, items=np.where(blanks, NO_ITEM, prices.items))
        parts.append(offers := _of_table(prices, options, wanted, incremental))
        wanted[offers.items] = False
        if is_later and len(offers.items):
            reading.decide(offers.cell(0), "this price was used, for want of one in the price list.")
    if (items := np.flatnonzero(wanted & options.has("price"))).size:
        parts.append(offers := _flat(items, options, "price", options["price"].constant[items]))
        rows = (options["price"].by_period.get(item) for item in items.tolist())
        offers.by_period = {n: row[None] for n, row in enumerate(rows) if row is not None}
        wanted[items] = False
    for item, cell in records.unpriced.items():
        reading.of_item[item].add(
            cell, "there is no valid price: this item's prices were all left out by their status."
        )
    if wanted.any():
        lacking = wanted & ~np.isin(np.arange(len(wanted)), [*records.run_out])
        if records.prices:
            message = f"the item is missing from {records.prices[0].part.source}. Add it there, or remove it here."
            options.refuse(lacking, "", message)
        elif not wanted.all():
            options.refuse(lacking, "price", "the price is blank. Type it.")
        parts.append(_flat(np.flatnonzero(wanted), options, "", np.zeros(wanted.sum())))
    return Offers.joined([each for each in parts if len(each.items)])


def _flat(items: Indices, options: Options, name: str, prices: np.ndarray) -> Offers:
    """An offer with one price for each of these items. Its cell stands for them all, as they have no terms."""
    cell = options.cell(name, int(items[0])) or options.records.demand.cell_of(int(items[0]))
    offers = Offers.plain(
        items, Column.of_cells(cell, [cell]).take(np.zeros(len(items), np.intp)), options.price_currency * bool(name)
    )
    offers.add_tiers(np.arange(len(items)), np.zeros(len(items)), prices)
    return offers


def _of_table(prices: PriceTable, options: Options, wanted: Mask, incremental: Mask) -> Offers:
    offers, groups = group_offers(prices, wanted, options.reader)
    if len(offers.items):
        own, horizon = offers.term("discount"), options.records.demand.horizon
        add_ladders(prices, offers, groups, np.where(np.isnan(own), incremental[offers.items], own > 0), horizon)
        convert_units(prices, offers, groups, options.reader.units)
    return offers


def _check_apart(found: list[tuple[PriceTable, Offers]], options: Options) -> None:
    """Two price lists that have one item are rival offers only if each names its supplier, and they differ."""
    seen: dict[int, dict[object, PriceTable]] = {}
    for prices, offers in found if len(found) > 1 else ():
        for offer, (item, name) in enumerate(zip(offers.items.tolist(), offers.suppliers.tolist(), strict=True)):
            own = seen.setdefault(item, {})
            rivals = [each for key, each in own.items() if each is not prices and (None in (key, name) or key == name)]
            if rivals and prices.part.option("repeats") != "sum":
                parts = [each.part for each in (rivals[0], prices) if not each.part.roles.all("supplier")]
                ways = [each.setting(f"supplier: {each.source}", "constant") for each in parts]
                cure = "Name each list's supplier" if ways else "Leave out the list that no longer holds"
                message = f"the item has prices in {rivals[0].part.source} too. {cure}, or take both."
                options.reading.ask_of(
                    item, offers.cell(offer), message, [*ways, prices.part.setting("(repeats)", "sum")]
                )
            own.setdefault(name, prices)


def _price(prices: PriceTable) -> Entry:
    return prices.part.roles[prices.part.tiers[0].prices[0]]


def _ask_which_price(tables: list[PriceTable], wanted: Mask) -> None:
    """Several tables of items may each have a price for one item. The one that the user has named comes first."""
    for one, other in pairwise(tables):
        priced = [each.items[~each.part.columns(_price(each).role)[0].is_blank] for each in (one, other)]
        if not _price(one).is_said and np.append(wanted, False)[np.intersect1d(priced[0], priced[1])].any():
            choices = [choice for each in (one, other) for choice in _price(each).as_(_price(each).role)]
            message = f'both "{choices[0].name}" in {one.part.source} and "{choices[1].name}" could be the price.'
            one.part.reading.ask(other.part.columns(choices[1].role)[0].title, message, choices)
