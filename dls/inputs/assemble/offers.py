"""The rows of a price table as offers: the rows of one item that share a supplier, a unit and their terms."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from dls.inputs.assemble.figures import FigureReader, option_of
from dls.inputs.detect.items import option_figures
from dls.inputs.detect.profile import Holds
from dls.inputs.detect.rows import DROP, differing, value_entry
from dls.inputs.reading import UNKNOWN
from dls.inputs.sources.located import Cell, shown
from dls.inputs.sources.table import Column, Indices, Mask, distinct, objects
from dls.inputs.tables.item_list import NO_ITEM
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.tables.records import PriceTable
from dls.inputs.values.ladder import Ladder, bare_price
from dls.inputs.values.numbers import spelling
from dls.inputs.values.units import currency_of, stated
from dls.inputs.values.words import words
from dls.model.problem import Floats
from dls.model.supply import TERMS

_OFFERED = (*TERMS, "pack_size", "min_line_value")


@dataclass
class Offers:
    """By offer, and then by tier in any order. A term is NaN where the offer leaves it to the item."""

    items: Indices
    cell: Callable[[int], Cell]
    suppliers: Column
    currencies: Column
    supplier_cell: Callable[[int], Cell]
    terms: dict[str, Floats] = field(default_factory=dict)
    tier_offers: Indices = field(default_factory=lambda: np.zeros(0, np.intp))
    breaks: Floats = field(default_factory=lambda: np.zeros(0))
    prices: Floats = field(default_factory=lambda: np.zeros(0))
    # By [tier, period] for the offers whose prices change, and the periods in which an offer has no price.
    by_period: dict[int, Floats] = field(default_factory=dict)
    closed: dict[int, Mask] = field(default_factory=dict)

    @classmethod
    def plain(cls, items: Indices, cell: Callable[[int], Cell], currency: str = "") -> "Offers":
        """One for each of these items, from no supplier in particular."""
        return cls(items, cell, np.full(len(items), None), np.full(len(items), currency, object), cell)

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


def _numbered(groups: Indices, *keys: Indices) -> Indices:
    """The groups split by each key, and counted from 0 in the order of the groups. Group -1 stays."""
    used = groups >= 0
    for key in keys:
        groups = np.where(used, groups * (key.max() + 2) + key + 1, -1)
        groups[used] = np.unique(groups[used], return_inverse=True)[1]
    if not keys:
        groups = np.append(np.cumsum(np.bincount(groups[used]) > 0) - 1, -1)[groups]
    return groups


def _continued(groups: Indices, indices: Indices) -> Indices:
    """A blank takes the value of the row above it in its group."""
    order = np.argsort(groups, kind="stable")
    is_own = (indices[order] >= 0) | np.append(True, np.diff(groups[order]) != 0)
    continued = np.empty_like(indices)
    continued[order] = indices[order][np.maximum.accumulate(np.where(is_own, np.arange(len(order)), 0))]
    return continued


def first_rows(groups: Indices) -> Indices:
    rows = np.flatnonzero(groups >= 0)[::-1]
    first = np.zeros(groups.max(initial=-1) + 1, np.intp)
    first[groups[rows]] = rows
    return first


def _currencies(prices: PriceTable) -> Column | None:
    """Each row's currency: in its price, or in a column."""
    table, column, price = prices.table, prices.roles.one("currency"), prices.tiers[0].prices[0]
    found = None if column is None else table.columns[column]
    if table.columns[price].dtype != float:
        indices, values = distinct(table.columns[price])
        signs = [
            (spelt := spelling(text)) and spelt.currency or None if isinstance(text := bare_price(v), str) else None
            for v in values
        ]
        if any(signs):
            own = objects([*signs, None])[indices]
            found = own if found is None else np.where(found.astype(bool), found, own)
    return found


def group_offers(prices: PriceTable, wanted: Mask, reader: FigureReader) -> tuple[Offers, Indices]:
    """The offers of the `wanted` items, still without tiers, and each row's offer."""
    table, roles = prices.table, prices.roles
    items = np.where(np.append(wanted, False)[prices.items], prices.items, NO_ITEM)
    groups, names = _numbered(items), {}
    supplier, currencies = roles.one("supplier") if prices.has_terms else None, _currencies(prices)
    keys = {"supplier": None if supplier is None else table.columns[supplier], "currency": currencies}
    keys |= {f"{role} {n}": table.columns[n] for role in ("offer", "unit") for n in roles.all(role)}
    for name, column in keys.items():
        if column is not None:
            indices, values = table.codes(supplier) if name == "supplier" and supplier is not None else distinct(column)
            if name == "currency":
                merged, values = distinct(objects([currency_of(value) for value in values]))
                indices = np.append(merged, -1)[indices]
            elif name == "supplier" and supplier is not None:
                for row in np.flatnonzero((indices < 0) & ~table.is_blank(supplier) & (items >= 0)).tolist():
                    reader.reading.of_item[int(items[row])].refuse(
                        table.cell(row, supplier), "the supplier", "Type its name."
                    )
            indices = _continued(groups, indices)
            groups, names[name] = _numbered(groups, indices), objects([*values, None])[indices]

    terms = {}
    for figures in option_figures(table, roles, items, prices.mark) if prices.has_terms else ():
        option = option_of(figures.role)
        if option and (option.name in _OFFERED or (option.name, figures.table) == ("shelf_life", "prices")):
            read = reader.read(figures)
            terms[option.name] = read.values
            if read.days is not None:
                terms["lead_days"] = read.days
    groups, terms = _split_by_terms(groups, terms)
    first = first_rows(groups)
    if len(first) < (groups >= 0).sum():
        _ask_about_other_columns(prices, groups)
    price = prices.tiers[0].prices[0]
    said = [
        stated(table.label(price).value).currency,
        *(stated(cell.value).currency for line in table.around for cell in line),
    ]
    currency = next(filter(None, said), "")
    offers = Offers.plain(items[first], lambda offer: table.cell(int(first[offer]), price), currency)
    if supplier is not None:
        offers.suppliers, offers.supplier_cell = (
            names["supplier"][first],
            lambda offer: table.cell(int(first[offer]), supplier),
        )
    if currencies is not None:
        offers.currencies = np.where(names["currency"][first].astype(bool), names["currency"][first], currency)
    offers.terms = {name: values[first] for name, values in terms.items()}
    return offers, groups


def _split_by_terms(groups: Indices, terms: dict[str, Floats]) -> tuple[Indices, dict[str, Floats]]:
    """Tiers on other terms are another offer.

    A term that is stated once holds for all tiers, but a pack only from its own tier on.
    """
    filled, keys = {}, []
    for name, values in terms.items():
        found, indices = np.unique(values, return_inverse=True)
        indices = _continued(groups, np.where(np.isnan(values), -1, indices))
        if name not in ("order_multiple", "pack_size"):
            indices = _continued(groups[::-1], indices[::-1])[::-1]
        filled[name] = np.append(found, np.nan)[indices]
        keys.append(indices)
    return (_numbered(groups, *keys) if keys else groups), filled


def _tells_apart(prices: PriceTable, column: int, groups: Indices) -> Indices | None:
    """The column's values as indices, -1 where they do not count, or None if it may differ within one offer."""
    each, indices = prices.roles.candidates[column], distinct(prices.table.columns[column])[0]
    if each.role not in (IGNORE, UNKNOWN) or each.profile.counts_rows or each.profile.holds is Holds.NOTHING:
        return None
    said, used = set(words(each.name)), (groups >= 0) & (indices >= 0)
    if each.rule and each.rule.may_vary:
        # A tier's own name or number is harmless, but not one that several tiers share.
        pairs = groups[used] * (indices.max() + 1) + indices[used]
        is_label = bool(said & {"id", "code", "name"}) and not said & {"row", "line", "index", "tier", "level"}
        return indices if is_label and len(np.unique(pairs)) < len(pairs) else None
    # What stands on an offer's first row alone holds for all of them. A mark further down does not.
    is_unmarked = np.append(indices[first_rows(groups)] < 0, False)[groups]
    return np.where(is_unmarked | each.profile.is_yes_or_no, indices + 1, np.where(indices < 0, -1, indices + 1))


def _ask_about_other_columns(prices: PriceTable, groups: Indices) -> None:
    """A column that tells an offer's rows apart matters, whatever its header."""
    table, roles = prices.table, prices.roles
    lacking = [role for role in ("from_quantity", "valid_from", "supplier") if roles.one(role) is None]
    for n in (n for n in (*roles.all(IGNORE), *roles.all(UNKNOWN)) if not roles.is_set(n)):
        if (indices := _tells_apart(prices, n, groups)) is None:
            continue
        entry, holds = roles.entries[n], roles.candidates[n].profile.holds
        fitting = {Holds.NUMBERS: ["from_quantity", "supplier"], Holds.DATES: ["valid_from"]}.get(holds, ["supplier"])
        ways = [role for role in fitting if role in lacking] or ["offer"]
        ways += ["price"] * roles.candidates[n].profile.looks_like_money
        for first, row in differing(groups, indices):
            cell = table.cell(row, n)
            message = (
                f'"{entry.name}" is {shown(cell.value)} here and {shown(table.cell(first, n).value)} in'
                f" {table.cell(first, n).where}, so these rows may not be one price list."
            )
            choices = [value_entry(table, roles, n, row).as_(DROP)]
            choices += [entry.as_(role) for role in (*ways, IGNORE) if role in entry.choices]
            roles.reading.ask_of(int(prices.items[row]), cell, message, choices)
