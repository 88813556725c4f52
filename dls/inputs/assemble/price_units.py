"""Brings an offer's breaks, prices and terms from the unit in which it is quoted to its item's own."""

from dataclasses import dataclass

import numpy as np

from dls.inputs.assemble.offers import Offers, first_rows
from dls.inputs.assemble.units import Units, tidied
from dls.inputs.detect.profile import Holds
from dls.inputs.sources.located import Unreadable
from dls.inputs.sources.table import Indices
from dls.inputs.tables.mapping import IGNORE, Setting
from dls.inputs.tables.records import PriceTable
from dls.inputs.values.units import COUNT, PACK, PIECE, Unit, known_unit, stated, unit_of, without_unit
from dls.inputs.values.words import words
from dls.model.problem import Floats

_THOUSAND = Unit(COUNT, 1000.0, "M", is_basis=True)


class _Unsure(Exception):
    def __init__(self, message: str, *choices: Setting) -> None:
        super().__init__(message)
        self.choices = choices


@dataclass
class _Quote:
    """How many of the item's units an offer's price, its breaks and its other quantities are each for."""

    price: float = 1.0
    breaks: float = 1.0
    terms: float = 1.0
    # What it is sold in whole numbers of, if its unit says so.
    multiple: float = np.nan


class _Converter:
    def __init__(self, prices: PriceTable, offers: Offers, units: Units) -> None:
        self.table, self.roles, self.offers, self.units = prices.table, prices.roles, offers, units
        layout, roles = prices.tiers[0], prices.roles
        self.price, self.start, self.unit = layout.prices[0], layout.start, roles.one("unit")
        self.said, self.entry = stated(self.table.label(self.price).value), roles.entries.get(self.price)
        self.per = self.said.per or self.said.unit
        self.per = None if self.per and self.per.kind == COUNT and not self.per.is_pack else self.per
        if self.entry and self.entry.role == "pack_price":
            self.per = self.per or PACK
        elif self.entry and self.entry.is_set and self.per and self.per.is_unsized:
            self.per = None
        self.of_breaks = None if self.start is None else stated(self.table.label(self.start).value).unit
        if self.start in roles.all("from_packs"):
            self.of_breaks = self.of_breaks if self.of_breaks and self.of_breaks.is_pack else PACK
        self.title = set(words(self.table.label(self.price).value))
        self.is_bare = (
            bool(self.entry and not self.entry.is_set and not self.per and not {"unit", "piece", "per"} & self.title)
            and layout.per is None
        )
        pack = roles.one("pack_size")
        # "Units per case" is there to explain a price or a unit. Beside breaks, "Pack size" is how it is ordered.
        self.has_contents = pack is not None and (
            bool({"per", "factor", "content", "contents"} & set(words(self.table.label(pack).value)))
            or roles.candidates[pack].profile.holds is Holds.TEXT
            or (self.start is None and len(prices.tiers) == 1 and bool(self.entry and self.entry.table == "prices"))
        )
        self.has_cell_units = self.table.columns[self.price].dtype != float and any(
            "kg" in str(v).lower() for v in set(self.table.values(self.price))
        )
        self.is_hundreds = self.unit is not None and bool({"C", "E"} & set(self.table.values(self.unit)))

    @property
    def is_needed(self) -> bool:
        stating = (self.per, self.of_breaks, self.units.bought_in, self.has_contents, self.has_cell_units)
        return (
            self.unit is not None
            or any(stating)
            or bool(self.units.base and ("pack_size" in self.offers.terms or self.said.per))
        )

    def _row_unit(self, item: int, row: int) -> Unit | None:
        value = None if self.unit is None else self.table.cell(row, self.unit).value
        base = self.units.base.get(item)
        if value == "M" and (self.is_hundreds or (base and base.kind == COUNT)):
            return _THOUSAND
        return unit_of(value)

    def _asking(self, column: int | None, *roles: str) -> list[Setting]:
        return (
            [self.roles.entries[column].as_(role) for role in roles]
            if column in self.roles.entries and column is not None
            else []
        )

    def quote(self, offer: int, row: int) -> _Quote:
        item, units = int(self.offers.items[offer]), self.units
        own_pack = self.offers.terms["pack_size"][offer] if "pack_size" in self.offers.terms else np.nan
        pack, unit, quote = own_pack or np.nan, self._row_unit(item, row), _Quote()
        per = self.per or (
            known_unit(str(without_unit(self.table.cell(row, self.price).value)[1]).lstrip("/ "))
            if self.has_cell_units
            else None
        )
        is_of_items = self.entry is not None and self.entry.table == "items"
        try:
            if unit and unit.is_basis and unit.kind == COUNT:
                quote.price = unit.size if self.roles.one("per") is None and not self.said.per else 1.0
            elif unit:
                quote.price = quote.terms = quote.breaks = units.factor(item, unit, pack)
                if unit.is_basis:  # per 100 g: the quantities beside it are in no such unit
                    quote.terms = quote.breaks = 1.0
                if unit.is_pack and quote.terms != 1:
                    quote.multiple = quote.terms
                    quote.price = 1.0 if "piece" in self.title else quote.price
                elif not unit.is_pack and unit.kind != COUNT:
                    pack *= quote.terms
        except Unreadable as why:
            raise _Unsure(str(why), *self._asking(self.unit, IGNORE)) from None
        held = units.pack[item] if np.isnan(pack) else pack
        is_bought_otherwise = (
            item in units.bought_in and units.bought_in[item] != units.base.get(item) and held > 0 and held != 1
        )
        if not per and (not unit or is_of_items) and self.entry and not self.entry.is_set and "piece" not in self.title:
            if (self.is_bare and self.has_contents and held > 1) or is_bought_otherwise:
                raise _Unsure(
                    "the price could be for one unit or for a whole pack.",
                    *self._asking(self.price, "pack_price", "price"),
                )
        try:
            if per:
                quote.price = units.factor(item, per, pack)
                if per.is_pack and quote.price != 1:
                    quote.multiple = quote.price
            elif (
                self.said.per
                and self.said.per != PIECE
                and not unit
                and (base := units.base.get(item))
                and base.kind == COUNT
            ):
                quote.price = 1 / base.size  # the basis has made it a price for one piece
            if self.of_breaks:
                quote.breaks = units.factor(item, self.of_breaks, pack)
        except Unreadable as why:
            raise _Unsure(str(why), *self._asking(self.price, "price") * bool(per and per.is_unsized)) from None
        if per and not unit and not self.of_breaks and quote.price != 1:
            quote.breaks = self._breaks_beside(offer, per, quote.price)
        if np.isnan(quote.multiple) and own_pack > 0:
            base = units.base.get(item)
            quote.multiple = np.nan if base and base.is_unsized else pack  # there it only says what one holds
        return quote

    def _breaks_beside(self, offer: int, per: Unit, factor: float) -> float:
        """The unit of breaks that state none, beside a price for a pack or a kilogram."""
        breaks = self.offers.breaks[self.offers.tier_offers == offer]
        said = set(words(self.table.label(self.start).value)) if self.start is not None else set()
        if (
            self.start is None
            or breaks.max(initial=0) <= 1
            or self.roles.is_set(self.start)
            or {"unit", "piece"} & said
        ):
            return 1.0
        if per.is_pack and not (breaks % factor).any() and breaks.min() == factor:
            return 1.0
        if not per.is_pack:
            raise _Unsure(
                f"the price is per {per.name}, and the quantities state no unit. State it in their header.",
                *self._asking(self.start, "from_quantity"),
            )
        raise _Unsure(
            "the price is for a pack, and the quantities could be packs or units.",
            *self._asking(self.start, "from_packs", "from_quantity"),
        )


def convert_units(prices: PriceTable, offers: Offers, groups: Indices, units: Units) -> None:
    converter, count = _Converter(prices, offers, units), len(offers.items)
    blank = np.full(count, np.nan)
    multiple = offers.terms.get("pack_size", blank)
    scale: Floats = np.ones((3, count))
    if converter.is_needed:
        multiple = blank.copy()
        for offer, row in enumerate(first_rows(groups).tolist()):
            try:
                quote = converter.quote(offer, row)
            except _Unsure as doubt:
                units.reading.ask_of(int(offers.items[offer]), offers.cell(offer), str(doubt), doubt.choices)
                continue
            scale[:, offer], multiple[offer] = (quote.price, quote.breaks, quote.terms), quote.multiple
        if (changed := scale[0] != 1).any():
            first = int(np.argmax(changed))
            units.reading.decide(
                offers.cell(first),
                f"this price was taken to be for {scale[0, first]:g} of the item's units,"
                " and others by their own unit.",
            )
    scale[0] *= 100 if converter.said.is_cents else 1
    if (scale != 1).any():
        # A first break of 1 in another unit is no minimum, and a pack's is its multiple.
        is_open = (
            (offers.breaks <= 1)
            & (scale[1] != 1)[offers.tier_offers]
            & (offers.breaks == _least(offers)[offers.tier_offers])
        )
        offers.breaks = np.where(is_open, 0.0, tidied(offers.breaks * scale[1][offers.tier_offers]))
        offers.prices = tidied(offers.prices / scale[0][offers.tier_offers])
        offers.by_period = {n: tidied(rows / scale[0, n]) for n, rows in offers.by_period.items()}
        for name in ("min_order", "max_order", "order_multiple"):
            n = prices.roles.one(name)
            if (
                n is not None
                and name in offers.terms
                and not stated(prices.table.label(n).value).unit
                and prices.roles.entries[n].table == "prices"
            ):
                offers.terms[name] = tidied(offers.terms[name] * scale[2])
    own = offers.terms.get("order_multiple", blank)
    offers.terms["order_multiple"] = np.where(own > 0, own, np.where(np.isnan(multiple), own, multiple))


def _least(offers: Offers) -> Floats:
    found = np.full(len(offers.items), np.inf)
    np.minimum.at(found, offers.tier_offers, offers.breaks)
    return found
