"""Brings an offer's breaks, prices and terms from the unit in which it is quoted to its item's own."""

from dataclasses import dataclass

import numpy as np

from dls.inputs.assemble.offers import Offers
from dls.inputs.assemble.units import Units, tidied
from dls.inputs.sources.column import Indices, first_rows
from dls.inputs.sources.located import Unreadable
from dls.inputs.tables.mapping import IGNORE, Setting
from dls.inputs.tables.records import PriceTable
from dls.inputs.values.numbers import is_number
from dls.inputs.values.units import COUNT, PACK, PIECE, Unit, known_unit, stated, unit_of, without_unit
from dls.inputs.values.words import words
from dls.model.problem import Floats

_THOUSAND = Unit(COUNT, 1000.0, "M", is_basis=True)


class _Unsure(Exception):
    """The unit of a price is in doubt, and each of `choices` would settle it."""

    def __init__(self, message: str, choices: list[Setting]) -> None:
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
    """Knows what the headers of one table of prices say of its units."""

    def __init__(self, prices: PriceTable, offers: Offers, units: Units) -> None:
        self.part, self.offers, self.units, self.is_of_items = prices.part, offers, units, prices.is_fallback
        part, layout, columns = prices.part, prices.part.tiers[0], prices.part.table.columns
        self.price, self.start, self.unit = layout.prices[0], layout.start, part.column("unit")
        self.said, entry = stated(columns[self.price].label.value), part.roles.get(self.price)
        self.title, self.is_open = set(words(columns[self.price].label.value)), bool(entry and not entry.is_said)
        per = self.said.per or self.said.unit
        self.per = None if per and per.kind == COUNT and not per.is_pack else per
        if entry and entry.role == "pack_price":
            self.per = self.per or PACK
        elif entry and entry.is_said and per and per.is_unsized:
            self.per = None
        self.of_breaks = None if self.start is None else stated(columns[self.start].label.value).unit
        if self.start in part.roles.all("from_packs"):
            self.of_breaks = self.of_breaks if self.of_breaks and self.of_breaks.is_pack else PACK
        self.is_bare = not self.per and not {"unit", "piece", "per"} & self.title and not part.roles.all("per")
        # "Units per case" is there to explain a price or a unit. Beside breaks, "Pack size" is how it is ordered.
        self.has_contents = (pack := part.column("pack_size")) is not None and (
            bool({"per", "factor", "content"} & set(words(pack.label.value)))
            or not any(is_number(without_unit(value)[0]) for value in pack.distinct.values or [0])
            or (self.start is None and len(part.tiers) == 1 and not self.is_of_items)
        )
        texts = [] if columns[self.price].is_floats else columns[self.price].distinct.values
        self.has_cell_units = any("kg" in str(value).lower() for value in texts)
        self.is_hundreds = self.unit is not None and bool({"C", "E"} & set(self.unit.distinct.values))
        stating = (self.unit, self.per, self.of_breaks, units.bought_in, self.has_contents, self.has_cell_units)
        self.is_needed = any(stating) or bool(units.base and ("pack_size" in offers.terms or self.said.per))

    def _asking(self, column: int | None, *roles: str) -> list[Setting]:
        return self.part.roles[column].as_(*roles) if column is not None and column in self.part.roles else []

    def _in_row_unit(self, item: int, row: int, pack: float) -> tuple[_Quote, Unit | None, float]:
        """What the row's own unit says, that unit, and the pack size in the item's units."""
        value, base, quote = self.unit.cell(row).value if self.unit else None, self.units.base.get(item), _Quote()
        unit = _THOUSAND if value == "M" and (self.is_hundreds or (base and base.kind == COUNT)) else unit_of(value)
        if unit and unit.is_basis and unit.kind == COUNT:
            quote.price = unit.size if not self.part.roles.all("per") and not self.said.per else 1.0
        elif unit:
            try:
                quote.price = self.units.factor(item, unit, pack)
            except Unreadable as why:
                raise _Unsure(str(why), self._asking(self.part.roles.one("unit"), IGNORE)) from None
            quote.terms = quote.breaks = 1.0 if unit.is_basis else quote.price  # no quantity is counted in 100 g
            if unit.is_pack and quote.terms != 1:
                quote.multiple, quote.price = quote.terms, 1.0 if "piece" in self.title else quote.price
            elif not unit.is_pack and unit.kind != COUNT:
                pack *= quote.terms
        return quote, unit, pack

    def quote(self, offer: int, row: int) -> _Quote:
        item, units, per = int(self.offers.items[offer]), self.units, self.per
        own_pack = self.offers.terms["pack_size"][offer] if "pack_size" in self.offers.terms else np.nan
        quote, unit, pack = self._in_row_unit(item, row, own_pack or np.nan)
        if self.has_cell_units and not per:
            per = known_unit(str(without_unit(self.part.table.columns[self.price].cell(row).value)[1]).lstrip("/ "))
        held, base = units.pack[item] if np.isnan(pack) else pack, units.base.get(item)
        is_bought_otherwise = units.bought_in.get(item, base) != base and held > 0 and held != 1
        if not per and (not unit or self.is_of_items) and self.is_open and "piece" not in self.title:
            if (self.is_bare and self.has_contents and held > 1) or is_bought_otherwise:
                choices = self._asking(self.price, "pack_price", "price")
                raise _Unsure("the price could be for one unit or for a whole pack.", choices)
        try:
            if per:
                quote.price = units.factor(item, per, pack)
                quote.multiple = quote.price if per.is_pack and quote.price != 1 else quote.multiple
            elif self.said.per and self.said.per != PIECE and not unit and base and base.kind == COUNT:
                quote.price = 1 / base.size  # the basis has made it a price for one piece
            quote.breaks = units.factor(item, self.of_breaks, pack) if self.of_breaks else quote.breaks
        except Unreadable as why:
            raise _Unsure(str(why), self._asking(self.price, "price") * bool(per and per.is_unsized)) from None
        if per and not unit and not self.of_breaks and quote.price != 1:
            self._check_breaks_beside(offer, per, quote.price)
        if np.isnan(quote.multiple) and own_pack > 0:
            quote.multiple = np.nan if base and base.is_unsized else pack  # there it only says what one holds
        return quote

    def _check_breaks_beside(self, offer: int, per: Unit, factor: float) -> None:
        """Asks about breaks that state no unit, beside a price for a pack or a kilogram."""
        if self.start is None or (self.start in self.part.roles and self.part.roles[self.start].is_said):
            return
        breaks = self.offers.breaks[self.offers.tier_offers == offer]
        if breaks.max(initial=0) <= 1 or {"unit", "piece"} & set(
            words(self.part.table.columns[self.start].label.value)
        ):
            return
        if not per.is_pack:
            message = f"the price is per {per.name}, and the quantities state no unit. State it in their header."
            raise _Unsure(message, self._asking(self.start, "from_quantity"))
        if (breaks % factor).any() or breaks.min() != factor:
            message = "the price is for a pack, and the quantities could be packs or units."
            raise _Unsure(message, self._asking(self.start, "from_packs", "from_quantity"))


def convert_units(prices: PriceTable, offers: Offers, groups: Indices, units: Units) -> None:
    """`groups` has each row's offer."""
    converter, multiple = _Converter(prices, offers, units), offers.term("pack_size").copy()
    scale: Floats = np.ones((3, len(offers.items)))
    for offer, row in enumerate(first_rows(groups).tolist()) if converter.is_needed else ():
        try:
            quote = converter.quote(offer, row)
            scale[:, offer], multiple[offer] = (quote.price, quote.breaks, quote.terms), quote.multiple
        except _Unsure as doubt:
            units.reading.ask_of(int(offers.items[offer]), offers.cell(offer), str(doubt), doubt.choices)
    for first in np.flatnonzero(scale[0] != 1)[:1].tolist():
        message = (
            f"this price was taken to be for {scale[0, first]:g} of the item's units, and others by their own unit."
        )
        units.reading.decide(offers.cell(first), message)
    scale[0] *= 100 if converter.said.is_cents else 1
    if (scale != 1).any():
        # A first break of 1 in another unit is no minimum, and a pack's is its multiple.
        least, of_breaks = np.full(len(offers.items), np.inf), scale[1][offers.tier_offers]
        np.minimum.at(least, offers.tier_offers, offers.breaks)
        is_open = (offers.breaks <= 1) & (of_breaks != 1) & (offers.breaks == least[offers.tier_offers])
        offers.breaks = np.where(is_open, 0.0, tidied(offers.breaks * of_breaks))
        offers.scale_prices(1 / scale[0])
        for name in ("min_order", "max_order", "order_multiple") if not prices.is_fallback else ():
            if (column := prices.part.column(name)) and name in offers.terms and not stated(column.label.value).unit:
                offers.terms[name] = tidied(offers.terms[name] * scale[2])
    own = offers.term("order_multiple")
    offers.terms["order_multiple"] = np.where((own > 0) | np.isnan(multiple), own, multiple)
