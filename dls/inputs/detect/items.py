"""Proposes the mappings of the Items table, with a row for each item, and of the Suppliers table."""

from collections.abc import Collection

import numpy as np

from dls.inputs.detect.keys import favour_codes, favour_items
from dls.inputs.detect.price_doubts import ask_about_unused
from dls.inputs.detect.roles import Candidates, missing, settle
from dls.inputs.detect.rows import VOID, propose_filters
from dls.inputs.detect.summaries import skip_totals
from dls.inputs.sources.column import Mask, first_rows
from dls.inputs.tables.item_list import ItemList
from dls.inputs.tables.mapping import DROP, IGNORE, KEEP, UNKNOWN
from dls.inputs.tables.part import Part, TierColumns
from dls.inputs.tables.roles import OTHER_PRICES
from dls.inputs.tables.rows import Tally, enter_given_filters, value_filter
from dls.inputs.tables.specs import ITEMS, SUPPLIERS
from dls.inputs.tables.steps import fill_blanks
from dls.inputs.values import labels
from dls.inputs.values.states import State, state_of
from dls.inputs.values.words import words


def rows_of_items(part: Part, items: ItemList) -> Mask:
    """The rows that belong to an item of the demand. The others call for no question."""
    if part.roles.one("item") is None or not items.is_coded or not items.codes:
        return np.ones(part.table.height, bool)
    return items.of_rows(part) >= 0


def _are_codes_elsewhere(part: Part, items: ItemList) -> bool:
    """Whether the first column holds none of the demand's codes, and another column holds some."""
    wanted = set(items.codes)
    first, *others = (not wanted.isdisjoint(column.codes.values) for column in part.table.columns)
    return any(others) and not first


def propose_items(part: Part, items: ItemList, idle: Collection[str], *, holds_offers: bool) -> None:
    """With `holds_offers`, there is no price list, so the table's prices count."""
    if not part.table.has_header:
        raise part.table.refusal("the table needs a header, such as Item, Order cost and Holding cost.")
    found = Candidates.of_part(part)
    favour_items(found, items)
    if (
        not found.having("item")
        and not found[0].is_whole
        and "item" not in map(part.said, (c.name for c in found.values()))
        and not _are_codes_elsewhere(part, items)
    ):
        found[0].favour("item")
    if not holds_offers and not any(found[n].is_whole for n in found.having("price", "pack_price")):
        idle = [*idle, "price", "pack_price", "per", "currency"]
    part.roles = roles = settle(part, ITEMS, found, idle)
    part.propose("shape", "turned" if part.table.is_turned else "lines")
    if (item := part.column("item")) is not None:
        skip_totals(part, item)
    elif len(items) > 1 or part.table.height > 1:
        raise missing(part, roles, "item codes", "item", codes=items.codes)
    enter_given_filters(part)
    fill_blanks(part)
    propose_filters(part, found, among := rows_of_items(part, items))
    _ask_about_locations(part, among)
    if (price := roles.one("price", "pack_price")) is not None:
        part.tiers = [TierColumns(discount=roles.one("discount_rate"), prices=[price])]
    elif (n := roles.one("discount_rate")) is not None and not found[n].profile.is_zero:
        message = "is a discount without a price beside it. Put it in the price list."
        part.reading.ask_about(roles[n], message, IGNORE, can_try=False)
    if holds_offers and price is None:
        _note_other_prices(part, found)
    ask_about_unused(part, found, Tally(part).kept & among)
    is_in_vain = not part.tiers and all(each.role in ("item", "location", IGNORE, UNKNOWN) for each in roles.values())
    for n in roles.all(UNKNOWN):
        if nearest := labels.nearest_option(found[n].label.value, 0.85 if found[n].profile.are_ticks else 0.75):
            message = f'is no known option. The nearest is "{nearest.label}".'
            part.reading.ask_about(roles[n], message, *[nearest.name] * (nearest.name in ITEMS.roles), IGNORE)
        elif (
            is_in_vain and found[n].profile.is_figures and not (found[n].profile.is_zero or found[n].profile.are_dated)
        ):
            message = "is not known, and nothing else in this table is used. It may be the stock."
            part.reading.ask_about(roles[n], message, "opening_stock", IGNORE, can_try=False)


def _note_other_prices(part: Part, found: Candidates) -> None:
    """Where the only prices seem to be selling prices or old ones, the user learns that none was taken."""
    for n in part.roles.all(IGNORE):
        entry, is_a_price = part.roles[n], {"price", "cost"} & set(words(found[n].name))
        if is_a_price and (match := found[n].match) and match.role is OTHER_PRICES and not entry.is_said:
            message = f'"{entry.name}" was not taken for the price that you pay. Is it that?'
            part.reading.decide(found[n].label, part.reading.question(message, entry.as_("price")))


def _ask_about_locations(part: Part, among: Mask) -> None:
    """Stock in a place such as Quarantine or In transit may not be there to use."""
    for column in part.columns("location"):
        for row in first_rows(np.where(among, column.distinct.indices, -1)).tolist()[:200]:
            if row >= 0 and state_of((cell := column.cell(row)).value) in (
                *VOID,
                State.RETURN,
                State.OPEN,
                State.NO_ORDER,
            ):
                if not (entry := value_filter(part, column, row)).is_said:
                    part.reading.ask(
                        cell, f'the stock with "{entry.name}" may or may not count.', entry.as_(DROP, KEEP)
                    )


def propose_suppliers(part: Part, names: Collection[str]) -> None:
    """`names` are the suppliers as the other tables call them."""
    if not part.table.has_header:
        raise part.table.refusal("the table needs a header, such as Supplier and Freight.")
    found = Candidates.of_part(part)
    header = next(
        (e.name for e in part.reading.entries.values() if e.role == "supplier" and e.table != "suppliers"), ""
    )
    favour_codes(found, "supplier", names, header)
    part.roles = settle(part, SUPPLIERS, found)
    if (key := part.column("supplier")) is None:
        raise missing(part, part.roles, "supplier", "supplier", codes=names)
    enter_given_filters(part)
    fill_blanks(part)
    propose_filters(part, found, np.array([*(code in names for code in key.codes.values), False])[key.codes.indices])
