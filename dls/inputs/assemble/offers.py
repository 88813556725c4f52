"""Groups the rows of a price table into offers: the rows of one item that share a supplier, a unit and their terms."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from dls.inputs.assemble.figures import FigureReader, option_of, whole_periods
from dls.inputs.assemble.units import tidied
from dls.inputs.sources.column import (
    Array,
    Column,
    Indices,
    Mask,
    first_rows,
    objects,
    rows_above,
    split_groups,
    stated_once,
)
from dls.inputs.sources.located import Cell
from dls.inputs.tables.item_list import NO_ITEM
from dls.inputs.tables.part import Part
from dls.inputs.tables.records import OF_AN_OFFER, PriceTable, column_figures
from dls.inputs.values.ladder import Ladder, bare_price
from dls.inputs.values.numbers import spelling
from dls.inputs.values.units import currency_of, stated
from dls.model.problem import Floats


@dataclass
class Offers:
    """Arrays by offer, and then by tier in any order. A term is NaN where the offer leaves it to the item."""

    items: Indices
    # The cell of each offer's price, and its supplier's name, with the cell of that.
    prices_at: Column
    suppliers: Array
    suppliers_at: Column
    currencies: Array
    terms: dict[str, Floats] = field(default_factory=dict)
    tier_offers: Indices = field(default_factory=lambda: np.zeros(0, np.intp))
    breaks: Floats = field(default_factory=lambda: np.zeros(0))
    prices: Floats = field(default_factory=lambda: np.zeros(0))
    # By [tier, period] for the offers whose prices change, and the periods in which an offer has no price.
    by_period: dict[int, Floats] = field(default_factory=dict)
    closed: dict[int, Mask] = field(default_factory=dict)

    @classmethod
    def plain(cls, items: Indices, cells: Column, currency: str = "") -> "Offers":
        """One offer for each of these items, from no supplier in particular."""
        return cls(items, cells, np.full(len(items), None), cells, np.full(len(items), currency, object))

    @classmethod
    def joined(cls, parts: Sequence["Offers"]) -> "Offers":
        if len(parts) == 1:
            return parts[0]
        items, names, currencies = (
            np.concatenate([vars(each)[name] for each in parts]) for name in ("items", "suppliers", "currencies")
        )
        cells = [Column.stacked([vars(each)[name] for each in parts]) for name in ("prices_at", "suppliers_at")]
        whole, start = cls(items, cells[0], names, cells[1], currencies), 0
        for name in {name for part in parts for name in part.terms}:
            whole.terms[name] = np.concatenate([part.term(name) for part in parts])
        for part in parts:
            whole.add_tiers(part.tier_offers + start, part.breaks, part.prices)
            whole.by_period |= {n + start: rows for n, rows in part.by_period.items()}
            whole.closed |= {n + start: mask for n, mask in part.closed.items()}
            start += len(part.items)
        return whole

    def cell(self, offer: int) -> Cell:
        return self.prices_at.cell(offer)

    def term(self, name: str) -> Floats:
        return self.terms.get(name, np.full(len(self.items), np.nan))

    def add_tiers(self, offers: Indices, breaks: Floats, prices: Floats) -> None:
        self.tier_offers = np.append(self.tier_offers, offers)
        self.breaks, self.prices = np.append(self.breaks, breaks), np.append(self.prices, prices)

    def add_ladders(self, ladders: dict[int, Ladder], horizon: int) -> None:
        tiers = [
            (n, start, row[0])
            for n, each in ladders.items()
            for start, row in zip(each.breaks, each.prices, strict=True)
        ]
        offers, breaks, prices = np.array(tiers).reshape(-1, 3).T
        self.add_tiers(offers.astype(np.intp), breaks, prices)
        self.by_period |= {n: np.array(rows) for n, each in ladders.items() if (rows := each.by_period(horizon))}

    def scale_prices(self, factors: Floats) -> None:
        """Multiplies each offer's prices by its factor."""
        self.prices = tidied(self.prices * factors[self.tier_offers])
        self.by_period = {n: tidied(rows * factors[n]) for n, rows in self.by_period.items()}


def _currencies(part: Part) -> Column | None:
    """Each row's currency: the one in a column, or else the sign in its price."""
    column, price = part.column("currency"), part.table.columns[part.tiers[0].prices[0]]
    texts = [] if price.is_floats else [bare_price(value) for value in price.distinct.values]
    signs = [(spelt := isinstance(text, str) and spelling(text)) and spelt.currency or None for text in texts]
    if any(signs):
        own = price.with_distinct(signs)
        column = own.with_values(np.where(column.is_blank, own.values, column.values)) if column else own
    return column and column.with_distinct([currency_of(value) for value in column.distinct.values])


def group_offers(prices: PriceTable, wanted: Mask, reader: FigureReader) -> tuple[Offers, Indices]:
    """The offers of the `wanted` items, still without tiers, and each row's offer."""
    part, items = prices.part, np.where(np.append(wanted, False)[prices.items], prices.items, NO_ITEM)
    groups, supplier, currency = (
        split_groups(items),
        part.column("supplier") if prices.has_terms else None,
        _currencies(part),
    )
    if supplier:
        unread = np.flatnonzero((supplier.codes.indices < 0) & ~supplier.is_blank & (items >= 0))
        reader.reading.refuse_cells(supplier, unread, items, "the supplier", "Type its name.")
        groups = split_groups(groups, supplier.codes.indices)
    if currency:  # a sign may stand in only some of an offer's prices
        currency = currency.with_values(
            objects([*currency.distinct.values, None])[stated_once(groups, currency.distinct.indices)]
        )
    keys = [each.distinct.indices for each in (currency, *part.columns("offer", "unit")) if each]
    groups, terms = split_groups(groups, *keys) if keys else groups, {}
    own = (*OF_AN_OFFER, *("shelf_life", "shelf_life_days") * (not prices.is_fallback))
    for figures in column_figures(part, own, items) if prices.has_terms else ():
        if option := option_of(figures.role):
            terms[option.name] = (read := reader.read(figures)).values
            terms |= {"lead_days": read.days} if read.days is not None and option.name == "lead_time" else {}
    groups, terms = _split_by_terms(groups, terms)
    first, price = first_rows(groups), part.table.columns[part.tiers[0].prices[0]]
    said = (
        stated(cell.value).currency for cell in (price.label, *(cell for line in part.table.around for cell in line))
    )
    offers = Offers.plain(items[first], price.take(first), next(filter(None, said), ""))
    if supplier:
        offers.suppliers = objects([*supplier.codes.values, None])[supplier.codes.indices[first]]
        offers.suppliers_at = supplier.take(first)
    if currency:
        offers.currencies = np.where(currency.is_blank[first], offers.currencies, currency.values[first])
    offers.terms = {name: values[first] for name, values in terms.items()}
    return offers, groups


def _split_by_terms(groups: Indices, terms: dict[str, Floats]) -> tuple[Indices, dict[str, Floats]]:
    """Tiers on other terms are another offer. A term stated once holds for all tiers, but a pack from its own on."""
    filled, keys = {}, []
    for name, values in terms.items():
        rows = np.where(np.isnan(values), -1, np.arange(len(values)))
        is_pack = name in ("order_multiple", "pack_size")
        filled[name] = np.append(values, np.nan)[
            rows[rows_above(rows < 0, groups)] if is_pack else stated_once(groups, rows)
        ]
        keys.append(
            np.unique(whole_periods(filled[name]) if name == "lead_time" else filled[name], return_inverse=True)[1]
        )
    return (split_groups(groups, *keys) if keys else groups), filled
