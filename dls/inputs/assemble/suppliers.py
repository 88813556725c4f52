"""Ties each offer to its supplier's terms, and brings all money to the buyer's currency."""

import math
import re
from dataclasses import dataclass, field, replace

import numpy as np

from dls.inputs.assemble.figures import FigureReader
from dls.inputs.assemble.offers import Offers
from dls.inputs.assemble.units import tidied
from dls.inputs.reading import Reading
from dls.inputs.sources.located import Cell, shown
from dls.inputs.sources.table import Indices, distinct
from dls.inputs.tables.item_list import EVERY_ITEM, NO_ITEM
from dls.inputs.tables.records import Figures, SupplierTable
from dls.inputs.values.units import are_one_currency, currency_of, stated
from dls.inputs.values.words import unaccented
from dls.model.problem import Floats
from dls.model.supply import NO_SUPPLIER, Supplier

_LEGAL_FORM = re.compile(r"\b(ltd|limited|inc|llc|gmbh|ag|co|corp|sa|sarl|srl|bv|plc|kg)\b")
_MONEY = ("freight", "min_order_value", "free_freight_from")


def _loose(name: str) -> str:
    return re.sub(r"[\W_]", "", _LEGAL_FORM.sub("", unaccented(name).replace(".", ""))).lstrip("0") or name


@dataclass
class Suppliers:
    found: list[Supplier] = field(default_factory=list)
    cells: list[Cell] = field(default_factory=list)
    # By offer, an index into `found`.
    of_offer: Indices = field(default_factory=lambda: np.zeros(0, np.intp))
    # By supplier: what stands in for an item's own order cost and lead time.
    terms: dict[str, Floats] = field(default_factory=dict)
    # The suppliers that have a stated rate.
    rated: set[int] = field(default_factory=set)


def _listed(given: SupplierTable, reader: FigureReader) -> Suppliers:
    table, roles, reading = given.table, given.roles, reader.reading
    column = roles.all("supplier")[0]
    indices, names = table.codes(column)
    is_filled = np.logical_or.reduce(
        [~table.is_blank(n) for n, entry in roles.entries.items() if entry.role != "ignore"]
    )
    rows = np.flatnonzero(given.kept & is_filled).tolist()
    used = np.where(given.kept & is_filled, EVERY_ITEM, NO_ITEM)
    values = {}
    for n, entry in roles.entries.items():
        if entry.role in (*_MONEY, "exchange_rate", "order_cost") or entry.role.startswith("lead_time"):
            figures = replace(
                Figures.of_column(entry.role, table, n, used),
                table="suppliers",
                name=entry.name,
                is_set=entry.is_set,
                mark=given.mark,
            )
            read = reader.read(figures)
            values["lead_time" if entry.role.startswith("lead_time") else entry.role] = read.values
            values |= {} if read.days is None else {"lead_days": read.days}

    def value(name: str, row: int, default: float) -> float:
        return default if name not in values or math.isnan(values[name][row]) else float(values[name][row])

    suppliers, seen, currency = Suppliers(), dict[str, Cell](), roles.one("currency")
    for row in rows:
        cell = table.cell(row, column)
        if indices[row] < 0:
            reading.general.refuse(cell, "the supplier", "Type its name.")
        elif (other := seen.setdefault(_loose(names[indices[row]]), cell)) is not cell:
            reading.general.refuse(
                cell, "the supplier", f"It is {shown(other.value)} in {other.where} too. Keep one row."
            )
        else:
            own = "" if currency is None else currency_of(table.cell(row, currency).value)
            for n in (n for role in _MONEY for n in roles.all(role) if value(role, row, 0)):
                if (said := stated(table.label(n).value).currency) and not are_one_currency(said, own):
                    reading.general.refuse(
                        table.cell(row, n),
                        "this term",
                        f"It is in {said}, but the supplier's currency is {own}. Give it in {own}.",
                    )
                own = own or said
            rate = value("exchange_rate", row, 1.0)
            freight, least, free = (
                value(name, row, default) * rate for name, default in zip(_MONEY, (0, 0, math.inf), strict=True)
            )
            if value("exchange_rate", row, 0):
                suppliers.rated.add(len(suppliers.found))
            suppliers.found.append(Supplier(names[indices[row]], freight, least, free, own, rate))
            suppliers.cells.append(cell)
            if free == 0 and freight:
                reading.general.refuse(
                    table.cell(row, roles.all("free_freight_from")[0]),
                    "free freight from",
                    "That could mean always or never. Clear it, or the freight.",
                )
    suppliers.terms = {name: values[name][rows] for name in ("order_cost", "lead_time", "lead_days") if name in values}
    reading.general.raise_faults()
    return suppliers


def join_suppliers(offers: Offers, given: SupplierTable | None, reader: FigureReader) -> Suppliers:
    reading = reader.reading
    if given is None and not offers.suppliers.any():
        return Suppliers(of_offer=np.full(len(offers.items), NO_SUPPLIER))
    indices, names = distinct(offers.suppliers)
    firsts = np.unique(indices, return_index=True)[1][-len(names) :].tolist() if names else []
    suppliers = (
        _listed(given, reader)
        if given
        else Suppliers([Supplier(str(name)) for name in names], [offers.supplier_cell(n) for n in firsts])
    )
    index_of = {each.name: n for n, each in enumerate(suppliers.found)}
    alike = {_loose(each.name): n for n, each in reversed(list(enumerate(suppliers.found)))}
    suppliers.of_offer = np.array([*(index_of.get(str(name), NO_SUPPLIER) for name in names), NO_SUPPLIER])[indices]
    for index, name in enumerate(map(str, names)):
        twin = alike.get(_loose(name))
        if twin is None or suppliers.found[twin].name != name:
            cure = f"It is missing from {given.table.source.name if given else ''}. Add it there."
            if twin is not None:
                cure = (
                    f'It is spelled "{suppliers.found[twin].name}" in {suppliers.cells[twin].where}. Spell both alike.'
                )
            shares_item = np.isin(offers.items, offers.items[suppliers.of_offer == twin]) if twin is not None else False
            for offer in np.flatnonzero((indices == index) & (shares_item | (given is not None))).tolist():
                reading.of_item[int(offers.items[offer])].refuse(offers.supplier_cell(offer), "the supplier", cure)
            if given is None:
                reading.general.warn(offers.supplier_cell(firsts[index]), f'the supplier is "{name}". {cure}')
    if given:
        _check_listed(offers, suppliers, indices < 0, reading)
    return suppliers


def _check_listed(offers: Offers, suppliers: Suppliers, is_unnamed: np.ndarray, reading: Reading) -> None:
    if is_unnamed.all() and len(suppliers.found) == 1:
        suppliers.of_offer[:] = 0
        reading.decide(suppliers.cells[0], "this is the only supplier, so it was taken to supply every item.")
    elif is_unnamed.all() and all(each.exchange_rate == 1 for each in suppliers.found):
        if any(each.has_terms for each in suppliers.found):
            reading.general.warn(suppliers.cells[0], "no price names its supplier, so these terms were not used.")
    elif any(each.has_terms or each.exchange_rate != 1 for each in suppliers.found):
        for offer in np.flatnonzero(is_unnamed).tolist():
            if not (faults := reading.of_item[int(offers.items[offer])].faults):
                faults.append(
                    offers.supplier_cell(offer).fault(
                        "no supplier is named, so its freight and terms are not known. Name one in a Supplier column."
                    )
                )
    for unused in np.setdiff1d(np.arange(len(suppliers.found)), suppliers.of_offer).tolist():
        if suppliers.found[unused].has_terms and not is_unnamed.all():
            reading.decide(
                suppliers.cells[unused],
                f'"{suppliers.found[unused].name}" supplies none of these items, so its terms were not used.',
            )


def convert_money(offers: Offers, suppliers: Suppliers, reader: FigureReader) -> None:
    """Money that no rate converts is the buyer's own, so all of it must be in one currency."""
    reading, rates = reader.reading, np.ones(len(offers.items))
    own = dict(reader.currencies)
    if (
        not suppliers.rated
        and not offers.currencies.any()
        and not any(each.currency for each in suppliers.found)
        and len(own) < 2
    ):
        return
    for n in np.unique(suppliers.of_offer[suppliers.of_offer >= 0]).tolist():
        if (each := suppliers.found[n]).currency and each.exchange_rate == 1:
            own.setdefault(each.currency, suppliers.cells[n])
    foreign = {each.currency for each in suppliers.found if each.exchange_rate != 1}
    for offer, (currency, n) in enumerate(zip(offers.currencies.tolist(), suppliers.of_offer.tolist(), strict=True)):
        supplier = suppliers.found[n] if n >= 0 else Supplier("")
        if not are_one_currency(currency, supplier.currency):
            message = (
                f'the price is in {currency}, but "{supplier.name}" has the currency {supplier.currency}'
                f" in {suppliers.cells[n].where}. Let them agree."
            )
            reading.of_item[int(offers.items[offer])].faults.append(offers.cell(offer).fault(message))
        elif supplier.exchange_rate != 1:
            rates[offer] = supplier.exchange_rate
            if currency and not supplier.currency:
                suppliers.found[n] = replace(supplier, currency=currency)
        elif currency:
            own.setdefault(currency, offers.cell(offer))
    cure = "Give each supplier in another currency than yours a Currency and an Exchange rate in the Suppliers table."
    for one, other in ((a, b) for n, a in enumerate(own) for b in list(own)[n + 1 :] if not are_one_currency(a, b)):
        reading.ask(
            own[other],
            f"this is in {other}, but {own[one].where} is in {one}, and no rate is given. {cure}",
            [],
            can_try=False,
        )
        break
    for currency in foreign.intersection(own):
        reading.ask(
            own[currency],
            f"this is in {currency}, which has an exchange rate for another supplier but none here. {cure}",
            [],
            can_try=False,
        )
    if (rates != 1).any():
        offers.prices = tidied(offers.prices * rates[offers.tier_offers])
        offers.by_period = {n: tidied(rows * rates[n]) for n, rows in offers.by_period.items()}
        if "min_line_value" in offers.terms:
            offers.terms["min_line_value"] = offers.terms["min_line_value"] * rates
