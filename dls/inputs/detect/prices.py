"""Proposes the mapping of a price list: a row for each tier, or a row for each item with its tiers across."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dls.inputs.detect.headers import EmptyTable
from dls.inputs.detect.items import rows_of_items
from dls.inputs.detect.keys import Neighbours, favour_codes, favour_items
from dls.inputs.detect.locating import locate
from dls.inputs.detect.price_doubts import ask_about_other_columns, ask_about_purchases, ask_about_unused
from dls.inputs.detect.price_list import are_from_and_to, is_plain, propose_plain_list
from dls.inputs.detect.profile import Profile
from dls.inputs.detect.roles import Candidates, missing, settle
from dls.inputs.detect.rows import propose_fill, propose_filters
from dls.inputs.detect.summaries import skip_totals
from dls.inputs.detect.tiers_across import tiers_across
from dls.inputs.sources.column import differing, split_groups
from dls.inputs.sources.located import tidy
from dls.inputs.sources.table import Table
from dls.inputs.tables.horizon import Horizon
from dls.inputs.tables.item_list import ItemList
from dls.inputs.tables.mapping import FILL, IGNORE, UNKNOWN
from dls.inputs.tables.part import Part, TierColumns
from dls.inputs.tables.roles import ANY_CODE
from dls.inputs.tables.rows import Tally, enter_given_filters
from dls.inputs.tables.specs import PRICES
from dls.inputs.tables.steps import fill_blanks
from dls.inputs.values.bands import is_band, is_range
from dls.inputs.values.numbers import is_words
from dls.inputs.values.periods import is_calendar, is_period
from dls.inputs.values.units import known_unit, stated
from dls.inputs.values.words import words
from dls.model import limits
from dls.workbook.cells import Value

PRICE_ROLES = ("price", "pack_price", "break_price")


def locate_prices(part: Part) -> None:
    """A named range may have its header in the row above it. One price alone is no table, and stays as it is."""
    cells = part.cells
    if (
        cells
        and sum(map(PRICES.knows, cells.above)) > 1
        and not any(sum(map(PRICES.knows, r)) > 1 for r in cells.values[:3])
    ):
        header = [*map(tidy, cells.above), *[None] * cells.width][: cells.width]
        part.files = [Table.of(replace(cells, values=[header, *cells.values], rows=[cells.rows[0] - 1, *cells.rows]))]
    with suppress(EmptyTable):
        locate(part)


def propose_prices(part: Part, items: ItemList, horizon: Horizon, suppliers: Neighbours) -> None:
    """`suppliers` are the tables of suppliers, whose names tell which column is the supplier."""
    if not part.table.has_header and not _give_header(part, items):
        return propose_plain_list(part, len(horizon))
    table = part.table
    found, by_period = Candidates.of_part(part), _period_columns(table.titles, horizon)
    across = [] if by_period else tiers_across(table, found)
    placed = {*by_period, *(n for tier in across for n in (tier.start, *tier.prices) if n is not None)}
    found = Candidates({n: each for n, each in found.items() if n not in placed})
    favour_items(found, items)
    has_codes = any(found[n].rank >= ANY_CODE for n in found.having("item"))
    is_said = any(each.is_said and part.index_of(each.name) is not None for each in part.given(*PRICES.roles))
    if not has_codes and not is_said and not part.filters and is_plain(table, found, len(placed)):
        return propose_plain_list(part, len(horizon))
    for n in found.having("item") if not has_codes else ():
        found[n].role = IGNORE
    if part.joined and suppliers.tables:
        favour_codes(found, "supplier", suppliers.codes)
    if not placed:
        _weigh_quantities(found)
    part.roles = roles = settle(part, PRICES, found, ("price", "pack_price") if placed else ())
    part.tiers = across or [_tier_columns(part, found, by_period)]
    for tier in part.tiers:
        tier.discount = tier.discount or roles.one("discount_rate")
    _propose_rows(part, found, items)


def _give_header(part: Part, items: ItemList) -> bool:
    """Heads a list whose first column holds the items: item, quantity, perhaps the tier's end, and price."""
    table, codes = part.table, part.table.columns[0].codes.values
    if table.width > 1 and 2 * len(set(items.codes).intersection(codes)) >= min(len(codes), len(items)) > 0:
        titles = {2: ["Item", "Price"], 3: ["Item", "From", "Price"], 4: ["Item", "From", "To", "Price"]}
        rows = table.rows(slice(100))
        pairs = [(row[1], row[2]) for row in rows if row[0] == rows[0][0]] if table.width == 4 else []
        if table.width not in titles or (pairs and not are_from_and_to(pairs, exactly=True)):
            raise table.refusal("the price list needs a header, such as Item, From quantity and Price.")
        part.table = table.with_titles(titles[table.width])
        return True
    names = [name for name in table.columns[0].at(slice(200)) if is_words(name) and not is_band(name)]
    if table.width > 2 and 1 < len(set(names)) < len(names):  # names that several tiers share, unlike a tier's own
        raise table.refusal("the price list needs a header, such as Supplier, From quantity and Price.")
    return False


def _period_columns(titles: Sequence[Value], horizon: Horizon) -> list[int]:
    """The column of each period, if the prices are headed as the demand is."""
    headed = [n for n, title in enumerate(titles) if is_period(title) or title in horizon.periods.labels]
    if len(headed) < max(len(horizon), 2):
        return []
    is_dated = any(is_calendar(label) for label in horizon.periods.labels[:1])  # type: ignore[arg-type]
    for day_first in (False, True):
        column_of = {horizon.place(titles[n], day_first): n for n in headed if is_calendar(titles[n]) or not is_dated}
        if column_of.keys() >= set(range(len(horizon))):
            return [column_of[period] for period in range(len(horizon))]
    return []


def _weigh_quantities(found: Candidates) -> None:
    """What the other columns say of those that may hold the breaks, the price or what it is for."""
    if any(found[n].profile.looks_like_money for n in found.having(UNKNOWN, "price")):
        for n in (n for n in found.having("price") if found[n].profile.are_ticks):
            found[n].role = IGNORE
    if not found.sure(*PRICE_ROLES):
        for n in (n for n in found.sure("per") if "price" in found[n].name.lower()):
            found[n].role = "price"  # "price_unit" is also how some systems say unit price
    if not found.sure(*PRICE_ROLES) and found.sure("per"):  # as in SAP's condition records
        for each in (each for each in found.values() if words(each.name) == ("value",)):
            each.favour("price")
    if not found.sure("from_quantity", "from_packs") and (minimums := found.sure("min_order")):
        found[minimums[0]].role = "from_quantity"
        for n in found.sure("max_order") if not found.sure("to_quantity") else ():
            rows = list(zip(*(found[each].profile.column.at(slice(2)) for each in (minimums[0], n)), strict=True))
            found[n].role = "to_quantity" if len(rows) == 2 and are_from_and_to(rows, exactly=True) else "max_order"
    for n in (n for n in found.sure("per") if found[n].profile.is_text and not found.sure("unit")):
        units = filter(None, (known_unit(value) for value in found[n].profile.sample if value != "M"))
        found[n].role = "unit" if any(unit.kind != "count" or unit.is_pack for unit in units) else "per"
    for n in found.sure("pack_price") if found.sure("price") else ():
        found[n].role = IGNORE


def _tier_columns(part: Part, found: Candidates, by_period: list[int]) -> TierColumns:
    roles, reading = part.roles, part.reading
    start, end = roles.one("from_quantity", "from_packs"), roles.one("to_quantity")
    chosen = sorted(roles.all(*PRICE_ROLES), key=lambda n: (not roles[n].is_said, not roles[n].is_fixed))
    for n in chosen[1:]:
        roles[n].change(IGNORE, f'"{roles[chosen[0]].name}" is the price.')
    if not (prices := by_period or chosen[:1] or roles.all("discount_rate")[:1]):
        if any(choice.table == "prices" and choice.role in PRICE_ROLES for d in reading.doubts for choice in d.likely):
            raise reading.error(reading.doubts)
        if dated := [n for n, title in enumerate(part.table.titles) if is_period(title)]:
            message = "the price list needs one column headed Price, or one for each period, headed as in the demand."
            raise part.table.refusal(message, dated[0])
        raise missing(part, roles, "price", "price", *["break_price"] * (start is not None))
    for n in (n for n in chosen[:1] if stated(found[n].label.value).is_percent):
        message = "may be a share, or a price per hundred. If it is either, head it Discount or Price per 100."
        reading.ask_about(roles[n], message, roles[n].role, can_try=False)
    for n in (n for n in (start, end) if n is not None):
        if {"year", "month", "quarter", "cumulative"} & set(words(found[n].label.value)):
            message = "is a volume over time, such as an annual one, and DLS plans breaks on the size of one order."
            reading.ask_about(roles[n], message, roles[n].role, IGNORE, can_try=False)
        elif words(found[n].label.value) == ("volume",) and (item := part.column("item")) and Profile(item).is_unique:
            roles[n].change(IGNORE)  # with one row for each item, it is as likely what a bottle holds
            reading.ask_about(roles[n], "may be the least quantity to order.", IGNORE, "from_quantity")
            start = start if roles[n].role != IGNORE else None
        elif stated(found[n].label.value).currency or found[n].profile.has_currency:
            message = "is in money, and DLS plans breaks on the quantity of one order."
            reading.ask_about(roles[n], message, roles[n].role, can_try=False)
    for n in roles.all(UNKNOWN) if start is None and end is None else ():
        if any(map(is_range, found[n].profile.sample)):
            roles[start := n].change("from_quantity")
    return TierColumns(start, end, prices=prices)


def _propose_rows(part: Part, found: Candidates, items: ItemList) -> None:
    """Which rows count, and what a blank item, supplier or unit means."""
    first, item, roles = part.tiers[0], part.column("item"), part.roles
    has_tiers = first.start is not None or first.end is not None or bool(roles.all("supplier"))
    if item is None and (part.table.height > limits.TIERS or _lists_items(part)):
        raise missing(part, roles, "item codes", "item", codes=items.codes)
    enter_given_filters(part)
    skip_totals(part, item or part.table.columns[first.prices[0] if first.start is None else first.start])
    if item is not None and has_tiers and len(part.tiers) == 1:
        _propose_item_fill(part, found)
    for column in part.columns("supplier", "currency", "offer", "unit"):
        propose_fill(part, column)
    fill_blanks(part)
    propose_filters(part, found, among := rows_of_items(part, items))
    ask_about_unused(part, found, kept := Tally(part).kept & among)
    if item is not None:
        owners = items.of_rows(part) if items.is_coded else np.minimum(part.codes().indices, 0)
        _ask_about_files(part, owners := np.where(kept, owners, -1))
        ask_about_purchases(part, owners)
        ask_about_other_columns(part, found, owners)
    else:
        ask_about_purchases(part, np.where(kept, 0, -1))
        ask_about_other_columns(part, found, np.where(kept, 0, -1))
        for n in range(1, len(items)) if part.reading.of_item[0].faults else ():  # the list is every item's
            part.reading.of_item[n].faults += part.reading.of_item[0].faults[:1]


def _lists_items(part: Part) -> bool:
    """Whether a list without item codes or breaks has more rows than its suppliers and dates tell apart."""
    keys = (
        each.distinct.indices for each in part.columns("supplier", "valid_from", "period", "offer", "status", "unit")
    )
    is_flat = part.tiers[0].start is None and part.tiers[0].end is None
    return is_flat and split_groups(np.zeros(part.table.height, np.intp), *keys).max() + 1 < part.table.height


def _propose_item_fill(part: Part, found: Candidates) -> None:
    """A blank code is that of the row above, unless the row names a product that has several items."""
    item, roles = part.columns("item")[0], part.roles
    said = {n: set(words(roles[n].name)) for n in roles.all(IGNORE)}
    for n in (
        n for n in said if said[n] & {"item", "parent"} and not said[n] & {"name", "description", "group", "type"}
    ):
        group = part.table.columns[n]
        named = item.is_blank & ~group.is_blank
        is_other = (group.distinct.indices != np.roll(group.distinct.indices, 1))[named].any()
        if named.any() and (is_other or differing(group.distinct.indices, item.distinct.indices)):
            if not roles[n].is_said and not any(part.given(FILL)):
                message = f'some rows have a "{group.name}" but no "{item.name}". They may hold for all of its items.'
                choices = [*roles[n].as_("item_group"), part.setting(item.name, FILL)]
                part.reading.ask(item.cell(int(np.argmax(named))), message, choices)
    if not roles.all("item_group"):
        propose_fill(part, item)


def _ask_about_files(part: Part, items: np.ndarray) -> None:
    """Files that price the same item, and name no supplier, may be rival offers or one list in parts."""
    column = part.columns("item")[0]
    if column.strip_of is not None and len(part.sources) > 1 and not part.roles.all("supplier", "valid_from", "period"):
        for first, row in differing(items, column.strip_of)[: part.option("repeats") != "sum"]:
            names = [column.cell(each).source.title for each in (first, row)]
            message = (
                f"this item has prices in {names[0]} too. Name each file's supplier, or say that they are one list."
            )
            ways = [replace(part.setting(f"supplier: {name}", "constant"), source=name) for name in names]
            part.reading.ask(column.cell(row), message, [*ways, part.setting("(repeats)", "sum")], can_try=False)
