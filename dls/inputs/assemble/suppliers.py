"""Ties each offer to its supplier's terms, and brings all money to the buyer's currency."""

import math
import re
from dataclasses import dataclass, field, replace

import numpy as np

from dls.inputs.assemble.figures import FigureReader, option_of
from dls.inputs.assemble.offers import Offers
from dls.inputs.reading import Reading
from dls.inputs.sources.column import Indices, Mask, distinct, first_rows
from dls.inputs.sources.located import Cell, shown
from dls.inputs.tables.item_list import EVERY_ITEM, NO_ITEM
from dls.inputs.tables.part import Part
from dls.inputs.tables.records import Records, column_figures
from dls.inputs.values.units import are_one_currency, currency_of, stated
from dls.inputs.values.words import unaccented
from dls.model.problem import Floats
from dls.model.supply import NO_SUPPLIER, Supplier

_LEGAL_FORM = re.compile(r"\b(ltd|limited|inc|llc|gmbh|ag|co|corp|sa|sarl|srl|bv|plc|kg)\b")
_MONEY = {"freight": 0.0, "min_order_value": 0.0, "free_freight_from": math.inf, "order_discount_from": 0.0}
_OF_OFFERS = ("order_cost", "lead_time", "lead_days", "discount_rate")


def _loose(name: str) -> str:
    return re.sub(r"[\W_]", "", _LEGAL_FORM.sub("", unaccented(name).replace(".", ""))).lstrip("0") or name


@dataclass
class Suppliers:
    """The suppliers, each with the cell that names it."""

    found: list[Supplier] = field(default_factory=list)
    cells: list[Cell] = field(default_factory=list)
    # By offer, an index into `found`.
    of_offer: Indices = field(default_factory=lambda: np.zeros(0, np.intp))
    # By supplier: what stands in for an item's own order cost and lead time, and the discount on all its prices.
    terms: dict[str, Floats] = field(default_factory=dict)

    def term(self, name: str) -> Floats:
        """By offer, with NaN where its supplier does not give it."""
        return np.append(self.terms.get(name, np.full(len(self.found), np.nan)), np.nan)[self.of_offer]


@dataclass
class _Listed:
    """What the tables of suppliers say of one of them: its figures with their cells, and its currency."""

    name: str
    cell: Cell
    figures: dict[str, tuple[float, Cell]] = field(default_factory=dict)
    currency: str = ""

    def value(self, name: str, default: float) -> float:
        return self.figures[name][0] if name in self.figures else default


def _add_listed(part: Part, kept: Mask, reader: FigureReader, listed: dict[str, _Listed]) -> None:
    """Adds one table's rows. Several tables are joined by the supplier's name."""
    key, general, seen = part.columns("supplier")[0], reader.reading.general, dict[str, Cell]()
    roles = [each.role for each in part.roles.values() if option_of(each.role)]
    read = [reader.read(each) for each in column_figures(part, roles, np.where(kept, EVERY_ITEM, NO_ITEM))]
    for row in np.flatnonzero(kept).tolist():
        cell, index = key.cell(row), key.codes.indices[row]
        if index < 0 or (other := seen.setdefault(_loose(name := key.codes.values[index]), cell)) is not cell:
            cure = "Type its name." if index < 0 else f"It is {shown(other.value)} in {other.where} too. Keep one row."
            general.refuse(cell, "the supplier", cure)
            continue
        own = listed.setdefault(name, _Listed(name, cell))
        own.currency = (
            next((currency_of(each.cell(row).value) for each in part.columns("currency")), "") or own.currency
        )
        for each in (each for each in read if not math.isnan(each.values[row])):
            option, at = option_of(each.figures.role), each.figures.column.cell(row)
            assert option
            earlier, where = own.figures.setdefault(option.name, (float(each.values[row]), at))
            if earlier != each.values[row]:
                general.add(at, f"{option.label} is also given in {where.where}. Keep one.")
            own.figures |= {} if each.days is None else {"lead_days": (float(each.days[row]), at)}
            if option.name in _MONEY and earlier and (said := stated(each.figures.label.value).currency):
                if not are_one_currency(said, own.currency):
                    cure = f"It is in {said}, but the supplier's currency is {own.currency}. Give it in {own.currency}."
                    general.refuse(at, "this term", cure)
                own.currency = own.currency or said


def _listed(records: Records, reader: FigureReader) -> Suppliers:
    listed, suppliers, general = dict[str, _Listed](), Suppliers(), reader.reading.general
    for part, kept in records.suppliers:
        _add_listed(part, kept, reader, listed)
    for each in listed.values():
        rate = each.value("exchange_rate", 1.0)
        freight, least, free, discount_from = (each.value(name, default) * rate for name, default in _MONEY.items())
        if free == 0 and freight:
            cure = "That could mean always or never. Clear it, or the freight."
            general.refuse(each.figures["free_freight_from"][1], "free freight from", cure)
        for name in (name for name in ("discount_rate", "order_discount") if each.value(name, 0) >= 1):
            general.refuse(each.figures[name][1], "the discount", "Type a discount below 100%.")
        if discount_from and "order_discount" not in each.figures:
            cure = "The supplier has no Order discount. Type that beside it, or clear this."
            general.refuse(each.figures["order_discount_from"][1], "order discount from", cure)
        discount = each.value("order_discount", 0.0)
        suppliers.found.append(Supplier(each.name, freight, least, free, each.currency, rate, discount, discount_from))
        suppliers.cells.append(each.cell)
    suppliers.terms = {name: np.array([each.value(name, np.nan) for each in listed.values()]) for name in _OF_OFFERS}
    general.raise_faults()
    return suppliers


def join_suppliers(offers: Offers, records: Records, reader: FigureReader) -> Suppliers:
    """Finds each offer's supplier. Without a table of suppliers, they are those that the offers name."""
    reading, is_listed = reader.reading, bool(records.suppliers)
    if not is_listed and not offers.suppliers.any():
        return Suppliers(of_offer=np.full(len(offers.items), NO_SUPPLIER))
    indices, names = distinct(offers.suppliers)
    cells = [offers.suppliers_at.cell(row) for row in first_rows(indices).tolist()]
    suppliers = _listed(records, reader) if is_listed else Suppliers([Supplier(name) for name in names], cells)
    index_of = {each.name: n for n, each in enumerate(suppliers.found)}
    alike = {_loose(each.name): n for n, each in reversed(list(enumerate(suppliers.found)))}
    suppliers.of_offer = np.array([*(index_of.get(name, NO_SUPPLIER) for name in names), NO_SUPPLIER])[indices]
    dropped = {
        name for part, kept in records.suppliers for name in part.columns("supplier")[0].take(~kept).codes.values
    }
    for index, name in enumerate(names):
        twin = alike.get(_loose(name))
        if name in dropped and name not in index_of:
            _leave_out(offers, indices == index, cells[index], records)
        elif twin is None or suppliers.found[twin].name != name:
            if twin is None:
                cure = f"It is missing from {records.suppliers[0][0].source}. Add it there."
            else:
                cure = (
                    f'It is spelled "{suppliers.found[twin].name}" in {suppliers.cells[twin].where}. Spell both alike.'
                )
            matters = is_listed or np.isin(offers.items, offers.items[suppliers.of_offer == twin])
            rows = np.flatnonzero((indices == index) & matters)
            reading.refuse_cells(offers.suppliers_at, rows, offers.items, "the supplier", cure)
            if not is_listed:
                reading.general.warn(cells[index], f'the supplier is "{name}". {cure}')
    if is_listed:
        _check_listed(offers, suppliers, indices < 0, reading)
        reading.receipts["suppliers"].items.update(offers.items[suppliers.of_offer >= 0].tolist())
        if (discounts := np.nan_to_num(suppliers.term("discount_rate"))).any():
            offers.scale_prices(1 - discounts)
    return suppliers


def _leave_out(offers: Offers, own: Mask, cell: Cell, records: Records) -> None:
    """Takes away the tiers of the offers of a supplier whose row does not count."""
    kept, reading = ~own[offers.tier_offers], records.items.reading
    offers.tier_offers, offers.breaks, offers.prices = (
        offers.tier_offers[kept],
        offers.breaks[kept],
        offers.prices[kept],
    )
    reading.decide(cell, f"the offers of {shown(cell.value)} were left out, as its row among the suppliers is.")
    lacking = own & ~np.isin(offers.items, [*offers.items[offers.tier_offers], *records.run_out])
    cure = "Its row among the suppliers is left out, and no other has this item. Keep that row, or add a price."
    reading.refuse_cells(offers.suppliers_at, np.flatnonzero(lacking), offers.items, "the supplier", cure)


def _check_listed(offers: Offers, suppliers: Suppliers, is_unnamed: Mask, reading: Reading) -> None:
    """Makes sure that no supplier's terms are lost for want of its name beside a price."""
    has_terms = [
        each.has_terms or rate > 0 for each, rate in zip(suppliers.found, suppliers.terms["discount_rate"], strict=True)
    ]
    has_rates = any(each.exchange_rate != 1 for each in suppliers.found)
    if is_unnamed.all() and len(suppliers.found) == 1:
        suppliers.of_offer[:] = 0
        reading.decide(suppliers.cells[0], "this is the only supplier, so it was taken to supply every item.")
    elif is_unnamed.all() and not has_rates and suppliers.found:
        reading.general.warn(suppliers.cells[0], "no price names its supplier, so these terms were not used.")
    elif any(has_terms) or has_rates:
        message = "no supplier is named, so its freight and terms are not known. Name one in a Supplier column."
        for offer in np.flatnonzero(is_unnamed).tolist():
            reading.ask_of(int(offers.items[offer]), offers.suppliers_at.cell(offer), message, [])
    for n in np.setdiff1d(np.flatnonzero(has_terms), suppliers.of_offer).tolist() if not is_unnamed.all() else ():
        message = f'"{suppliers.found[n].name}" supplies none of these items, so its terms were not used.'
        reading.decide(suppliers.cells[n], message)


def convert_money(offers: Offers, suppliers: Suppliers, reader: FigureReader) -> None:
    """Money that no rate converts is the buyer's own, so all of it must be in one currency."""
    reading, rates, own = reader.reading, np.ones(len(offers.items)), dict(reader.currencies)
    if not (
        offers.currencies.any() or any(e.currency or e.exchange_rate != 1 for e in suppliers.found) or len(own) > 1
    ):
        return
    for n in np.unique(suppliers.of_offer[suppliers.of_offer >= 0]).tolist():
        if (each := suppliers.found[n]).currency and each.exchange_rate == 1:
            own.setdefault(each.currency, suppliers.cells[n])
    foreign = {each.currency for each in suppliers.found if each.exchange_rate != 1}
    for offer, (currency, n) in enumerate(zip(offers.currencies.tolist(), suppliers.of_offer.tolist(), strict=True)):
        supplier = suppliers.found[n] if n >= 0 else Supplier("")
        if not are_one_currency(currency, supplier.currency):
            clash = f'"{supplier.name}" has the currency {supplier.currency} in {suppliers.cells[n].where}'
            message = f"the price is in {currency}, but {clash}. Let them agree."
            reading.of_item[int(offers.items[offer])].add(offers.cell(offer), message)
        elif supplier.exchange_rate != 1:
            rates[offer], suppliers.found[n] = (
                supplier.exchange_rate,
                replace(supplier, currency=supplier.currency or currency),
            )
        elif currency and currency not in own:
            own[currency] = offers.cell(offer)
    cure = "Give each supplier in another currency than yours a Currency and an Exchange rate in the Suppliers table."
    for one, other in [(a, b) for n, a in enumerate(own) for b in list(own)[n + 1 :] if not are_one_currency(a, b)][:1]:
        message = f"this is in {other}, but {own[one].where} is in {one}, and no rate is given. {cure}"
        reading.ask(own[other], message, [], can_try=False)
    for currency in foreign.intersection(own):
        message = f"this is in {currency}, which has an exchange rate for another supplier but none here. {cure}"
        reading.ask(own[currency], message, [], can_try=False)
    if (rates != 1).any():
        offers.scale_prices(rates)
        offers.terms["min_line_value"] = offers.term("min_line_value") * rates
