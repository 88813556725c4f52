"""Finds each item's offers in the first of the price lists that has it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dls.inputs.assemble.ladders import add_ladders, rises_in_step
from dls.inputs.assemble.offers import Offers, group_offers
from dls.inputs.assemble.options import Options
from dls.inputs.assemble.price_units import convert_units
from dls.inputs.detect.price_list import read_price_list
from dls.inputs.reading import Asker
from dls.inputs.sources.located import Cell, Findings
from dls.inputs.sources.table import Mask
from dls.inputs.tables.item_list import NO_ITEM
from dls.inputs.tables.records import PriceList, PriceTable, Records
from dls.inputs.values.ladder import Ladder
from dls.inputs.values.units import currency_of


def find_offers(records: Records, options: Options, incremental: Mask) -> Offers:
    """`incremental` is by item. An item without any price list has one offer at a price of 0."""
    wanted, parts = np.ones(len(records.items), bool), []
    has_list = False
    for number, prices in enumerate(records.prices):
        if wanted.any():
            found = (
                _of_list(prices, options, wanted, incremental)
                if isinstance(prices, PriceList)
                else [_of_table(prices, options, wanted, incremental, number > 0)]
            )
            has_list |= bool(found)
            for offers in found:
                wanted[offers.items] = False
            parts += found
    if (items := np.flatnonzero(wanted & options.has("price"))).size:
        offers = Offers.plain(
            items,
            lambda n: options.cell("price", int(items[n])) or records.demand.cell_of(int(items[n])),
            options.price_currency,
        )
        offers.add_tiers(np.arange(len(items)), np.zeros(len(items)), options["price"].constant[items])
        offers.by_period = {
            n: row[None]
            for n, item in enumerate(items.tolist())
            if (row := options["price"].by_period.get(item)) is not None
        }
        wanted[items] = False
        parts.append(offers)
    if wanted.any():
        unpriced = np.flatnonzero(wanted)
        if has_list or not wanted.all():
            source = (
                records.prices[0].table.source.name
                if records.prices and isinstance(records.prices[0], PriceTable)
                else None
            )
            options.refuse(
                wanted,
                "" if source else "price",
                f"the item is missing from {source}. Add it there, or remove it here."
                if source
                else "the price is blank. Type it.",
            )
        offers = Offers.plain(unpriced, lambda n: records.demand.cell_of(int(unpriced[n])))
        offers.add_tiers(np.arange(len(unpriced)), np.zeros(len(unpriced)), np.zeros(len(unpriced)))
        parts.append(offers)
    return _joined(parts)


def _of_table(prices: PriceTable, options: Options, wanted: Mask, incremental: Mask, is_fallback: bool) -> Offers:
    if is_fallback:
        prices = replace(
            prices, items=np.where(prices.table.is_blank(prices.tiers[0].prices[0]), NO_ITEM, prices.items)
        )
    offers, groups = group_offers(prices, wanted, options.reader)
    if len(offers.items):
        own = offers.terms.get("discount", np.full(len(offers.items), np.nan))
        add_ladders(
            prices,
            offers,
            groups,
            np.where(np.isnan(own), incremental[offers.items], own > 0),
            options.records.demand.horizon,
        )
        convert_units(prices, offers, groups, options.reader.units)
        if is_fallback:
            options.reading.decide(offers.cell(0), "this price was used, for want of one in the price list.")
    return offers


def _of_list(prices: PriceList, options: Options, wanted: Mask, incremental: Mask) -> list[Offers]:
    found = []
    for kind in np.unique(incremental[wanted]).tolist():
        findings = Findings()
        ladder = read_price_list(prices, options.horizon, kind, findings)
        options.reading.general.faults += findings.faults
        options.reading.general.warnings += findings.warnings
        if ladder is None:
            return []
        ladder = ladder if ladder.breaks else Ladder([0.0], [[0.0]], [prices.cells.cell(0, 0)])
        _check_sense(ladder, kind, options)
        items, count = np.flatnonzero(wanted & (incremental == kind)), len(ladder.breaks)
        offers = Offers.plain(items, lambda _, cell=ladder.cells[0]: cell, currency_of(ladder.currency or None))  # type: ignore[misc]
        firsts = [row[0] for row in ladder.prices]
        offers.add_tiers(
            np.repeat(np.arange(len(items)), count), np.tile(ladder.breaks, len(items)), np.tile(firsts, len(items))
        )
        if rows := ladder.by_period(options.horizon):
            offers.by_period = dict.fromkeys(range(len(items)), np.array(rows))
        found.append(offers)
    return found


def _check_sense(ladder: Ladder, incremental: bool, options: Options) -> None:
    """For a list that was read by position, so that its columns have no entry of their own."""
    reading, free = options.reading, [0 in row for row in ladder.prices]
    if reading.asker is Asker.FORMULA:
        return
    doubts: list[tuple[Cell, str]] = []
    if any(free) and not all(free) and not incremental:
        doubts.append(
            (
                ladder.cells[free.index(True)],
                "a price is 0, which may mean that there is no quote. Clear the tier, or type a price.",
            )
        )
    if rises_in_step(ladder):
        doubts.append(
            (
                ladder.cells[1],
                "the prices rise in step with the quantity, as if each were for its whole break."
                " Type the price of one unit.",
            )
        )
    for cell, message in doubts:
        entry = reading.enter("prices", "Odd prices", cell.where, "", "keep", ("keep",))
        if not entry.is_set:
            reading.ask(cell, message, [entry.as_("keep")], can_try=False)


def _joined(parts: Sequence[Offers]) -> Offers:
    parts = [part for part in parts if len(part.items)]
    if len(parts) == 1:
        return parts[0]
    starts = np.cumsum([0, *(len(part.items) for part in parts)]).tolist()

    def part_of(offer: int) -> tuple[Offers, int]:
        n = int(np.searchsorted(starts, offer, side="right")) - 1
        return parts[n], offer - starts[n]

    def cell(offer: int) -> Cell:
        part, own = part_of(offer)
        return part.cell(own)

    def supplier_cell(offer: int) -> Cell:
        part, own = part_of(offer)
        return part.supplier_cell(own)

    items, suppliers, currencies = (
        np.concatenate([getattr(part, name) for part in parts]) for name in ("items", "suppliers", "currencies")
    )
    whole = Offers(items, cell, suppliers, currencies, supplier_cell)
    for name in {name for part in parts for name in part.terms}:
        whole.terms[name] = np.concatenate([part.terms.get(name, np.full(len(part.items), np.nan)) for part in parts])
    for part, start in zip(parts, starts, strict=False):
        whole.add_tiers(part.tier_offers + start, part.breaks, part.prices)
        whole.by_period |= {n + start: rows for n, rows in part.by_period.items()}
        whole.closed |= {n + start: mask for n, mask in part.closed.items()}
    return whole
