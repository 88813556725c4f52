"""The Prices table: a row for each tier, or a row for each item with its tiers across."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dls.inputs.detect.headers import EmptyTable, find_table
from dls.inputs.detect.keyed import favour_codes
from dls.inputs.detect.price_doubts import ask_about_unused
from dls.inputs.detect.price_list import are_from_and_to
from dls.inputs.detect.profile import Holds
from dls.inputs.detect.roles import Candidate, Roles, column_candidates, settle
from dls.inputs.detect.rows import counted_rows, weigh_kinds
from dls.inputs.detect.summaries import summary_rows
from dls.inputs.detect.tier_columns import TierColumns
from dls.inputs.detect.tiers_across import tiers_across
from dls.inputs.reading import UNKNOWN
from dls.inputs.sources.located import Cells, tidy
from dls.inputs.sources.table import Indices, Table
from dls.inputs.tables.horizon import Horizon
from dls.inputs.tables.item_list import NO_ITEM, ItemList
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.tables.records import PriceList, PriceTable
from dls.inputs.tables.specs import PRICES
from dls.inputs.values.bands import is_band, is_range
from dls.inputs.values.numbers import is_words
from dls.inputs.values.periods import is_calendar, is_period
from dls.inputs.values.states import State
from dls.inputs.values.units import PIECE, known_unit, stated
from dls.inputs.values.words import words
from dls.model import limits, wording
from dls.model.errors import LimitError
from dls.workbook.cells import Value

PRICE_ROLES = ("price", "pack_price", "break_price")
# What a list may hold and still be read by position, in any of the layouts that people type.
_OF_A_PLAIN_LIST = ("price", "from_quantity", "to_quantity", "discount_rate", "min_order", IGNORE)


def read_prices(given: Cells | Table, items: ItemList, horizon: Horizon, mark: str | None) -> PriceTable | PriceList:
    table = given if isinstance(given, Table) else _table_in(given)
    if table is not None and table.header is None and _first_holds_codes(table, items):
        table = _with_header(table)
    if table is not None and table.header is None and _first_holds_suppliers(table):
        raise table.refusal(0, "the price list needs a header, such as Supplier, From quantity and Price.")
    if table is None or table.header is None:
        assert isinstance(given, Cells)
        return PriceList(given, mark)
    found, by_period = column_candidates(table, PRICES), _period_columns(table.titles(), horizon)
    across = [] if by_period else tiers_across(table, found)
    placed = {*by_period, *(n for tier in across for n in (tier.start, *tier.prices) if n is not None)}
    found = {n: each for n, each in found.items() if n not in placed}
    favour_codes(table, found, "item", items.codes)
    has_codes = any(each.role == "item" and (each.score > 31.5) for each in found.values())
    said = any(items.reading.settings.role("prices", each.name) for each in found.values())
    if not has_codes and not said and _is_plain(table, found, len(placed)):
        return PriceList(given if isinstance(given, Cells) else table.as_cells(), mark)
    for each in found.values():
        each.role = IGNORE if each.role == "item" and not has_codes else each.role
    if not placed:
        _weigh_quantities(table, found)
    roles = settle(PRICES, found, items.reading, ("price", "pack_price") if placed else ())
    tiers = across or [_tier_columns(table, roles, by_period)]
    for tier in tiers:
        tier.discount, tier.per = tier.discount or roles.one("discount_rate"), roles.one("per")
    table, rows = _rows(table, roles, items, tiers)
    ask_about_unused(table, roles, rows >= 0)
    return PriceTable(table, roles, rows, tiers, mark)


def flat_prices(table: Table, roles: Roles, rows: Indices, mark: str | None, has_terms: bool) -> PriceTable | None:
    """The one price of each item that an Items table may hold."""
    price = roles.one("price", "pack_price")
    if price is None:
        if (discount := roles.one("discount_rate")) is not None and not roles.candidates[discount].profile.is_zero:
            roles.ask(
                discount, "is a discount without a price beside it. Put it in the price list.", IGNORE, can_try=False
            )
        return None
    tiers = [TierColumns(discount=roles.one("discount_rate"), per=roles.one("per"), prices=[price])]
    return PriceTable(table, roles, rows, tiers, mark, has_terms)


def _table_in(cells: Cells) -> Table | None:
    """None for what is no table, such as one price. A named range may have its header in the row above it."""
    if sum(map(PRICES.knows, cells.above)) > 1 and not any(sum(map(PRICES.knows, row)) > 1 for row in cells.values[:3]):
        header = [*map(tidy, cells.above), *[None] * cells.width][: cells.width]
        cells = replace(cells, values=[header, *cells.values], rows=[cells.rows[0] - 1, *cells.rows])
    try:
        return find_table(cells, PRICES.knows)
    except EmptyTable:
        return None


def _first_holds_codes(table: Table, items: ItemList) -> bool:
    codes = table.codes(0)[1]
    return table.width > 1 and 2 * len(set(items.codes).intersection(codes)) >= min(len(codes), len(items)) > 0


def _first_holds_suppliers(table: Table) -> bool:
    """Names that several tiers share, unlike a tier's own."""
    names = [name for name in table.values(0, 200) if is_words(name) and not is_band(name)]
    return table.width > 2 and 1 < len(set(names)) < len(names)


def _with_header(table: Table) -> Table:
    """The header of a list that has none: item, quantity, perhaps the tier's end, and price."""
    titles = {2: ["Item", "Price"], 3: ["Item", "From", "Price"], 4: ["Item", "From", "To", "Price"]}
    first_item = [row for row, code in enumerate(table.values(0, 100)) if code == table.cell(0, 0).value]
    pairs = [(table.cell(row, 1).value, table.cell(row, 2).value) for row in first_item] if table.width == 4 else []
    if table.width not in titles or (pairs and not are_from_and_to(pairs, exactly=True)):
        raise table.refusal(0, "the price list needs a header, such as Item, From quantity and Price.")
    return replace(table, header=titles[table.width])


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


def _is_plain(table: Table, found: dict[int, Candidate], placed: int) -> bool:
    """Whether a list without item codes has only quantities and prices, and says nothing of units."""
    columns = list(found.values())
    starts = [each for each in columns if each.role in ("from_quantity", "min_order")]
    if len({each.score for each in columns if each.role == "price"}) > 1 or len(starts) > 1:
        return False
    has_price = any(each.role in PRICE_ROLES and each.is_sure for each in columns)
    has_start = bool(starts) or any(each.role == "to_quantity" for each in columns)

    def says_more(each: Candidate) -> bool:
        title, profile = each.label.value, each.profile
        if each.role != IGNORE and _states_a_unit(title):
            return True
        if each.role in (UNKNOWN, IGNORE) and profile.holds is Holds.TEXT:
            return has_price and each.rule is None and 1 < len(profile.sample) < table.height
        if each.role in (UNKNOWN, IGNORE):
            return has_price and is_words(title) and not is_period(title) and (has_start or each.rule is not None)
        if each.role in _OF_A_PLAIN_LIST:
            return has_price and has_start and not each.is_sure and each.role not in ("from_quantity", "to_quantity")
        return each.role == "supplier" or (each.role != "item" and (has_price or placed > 0))

    worded = (each for each in columns if isinstance(each.label.value, str) and not is_band(each.label.value))
    return not any(says_more(each) for each in worded if each.profile.holds is not Holds.NOTHING)


def _states_a_unit(title: Value) -> bool:
    said = stated(title)
    is_for_another = said.per and not said.per.is_basis and said.per != PIECE
    is_in_another = said.unit and said.unit.size != 1
    return bool(said.is_cents or said.per_time or is_for_another or is_in_another or "year" in words(title))


def _weigh_quantities(table: Table, found: dict[int, Candidate]) -> None:
    """What the other columns say of those that may hold the breaks, the price or what it is for."""

    def having(*roles: str) -> list[Candidate]:
        return [
            each
            for each in found.values()
            if each.role in roles and each.is_sure and each.profile.holds is not Holds.NOTHING
        ]

    if not having(*PRICE_ROLES):
        for each in having("per"):  # "price_unit" is also how some systems say unit price
            each.role = "price" if "price" in each.name.lower() else each.role
    if not having(*PRICE_ROLES) and having("per"):  # as in SAP's condition records
        for each in (each for each in having(UNKNOWN) or found.values() if words(each.name) == ("value",)):
            each.favour("price", 0)
    if not having("from_quantity", "from_packs") and (minimums := having("min_order")):
        minimums[0].role = "from_quantity"
        for each in having("max_order") if not having("to_quantity") else ():
            rows = [(a, b) for a, b in zip(minimums[0].profile.column[:2], each.profile.column[:2], strict=True)]
            each.role = "to_quantity" if len(rows) == 2 and are_from_and_to(rows, exactly=True) else each.role
    for each in having("per"):
        if (
            each.profile.holds is Holds.TEXT
            and not having("unit")
            and any(
                (unit := known_unit(v)) and v != "M" and (unit.kind != "count" or unit.is_pack)
                for v in each.profile.sample
            )
        ):
            each.role = "unit"
    if having("pack_price") and having("price"):
        for each in having("pack_price"):
            each.role = IGNORE


def _tier_columns(table: Table, roles: Roles, by_period: list[int]) -> TierColumns:
    start, end = roles.one("from_quantity", "from_packs"), roles.one("to_quantity")
    chosen = [n for role in PRICE_ROLES for n in roles.all(role)]
    chosen.sort(key=lambda n: not roles.is_set(n))
    for n in chosen[1:]:
        roles.change(n, IGNORE, f'"{roles.entries[chosen[0]].name}" is the price.')
    prices = by_period or chosen[:1] or roles.all("discount_rate")[:1]
    if not prices:
        if roles.reading.doubts:
            raise roles.reading.error(roles.reading.doubts)
        dated = [n for n in range(table.width) if is_period(table.title(n).value)]
        if dated:
            raise table.refusal(
                dated[0],
                "the price list needs one column headed Price, or one for each period, headed as in the demand.",
            )
        raise roles.missing("price", "price", Holds.NUMBERS, table.title(0), *["break_price"] * (start is not None))
    for n in (n for n in chosen[:1] if stated(table.label(n).value).is_percent):
        message = "may be a share, or a price per hundred. If it is either, head it Discount or Price per 100."
        roles.ask(n, message, roles.entries[n].role, can_try=False)
    for n in (n for n in (start, end) if n is not None):
        if {"year", "month", "quarter", "cumulative"} & set(words(table.label(n).value)):
            message = "is a volume over time, such as an annual one, and DLS plans breaks on the size of one order."
            roles.ask(n, message, roles.entries[n].role, IGNORE, can_try=False)
        elif stated(table.label(n).value).currency or roles.candidates[n].profile.has_currency:
            message = "is in money, and DLS plans breaks on the quantity of one order."
            roles.ask(n, message, roles.entries[n].role, can_try=False)
    if start is None and end is None:
        for n in roles.all(UNKNOWN):
            if any(map(is_range, roles.candidates[n].profile.sample)):
                roles.change(start := n, "from_quantity")
    return TierColumns(start, end, prices=prices)


def _rows(table: Table, roles: Roles, items: ItemList, tiers: list[TierColumns]) -> tuple[Table, Indices]:
    """Each row's item. A list without item codes is repeated for each item."""
    item, price = roles.one("item"), tiers[0].prices[0]
    weigh_kinds(table, roles, item)
    if item is None:
        kept, _ = counted_rows(table, roles, [State.VOID])
        kept &= ~summary_rows(table, roles, price if tiers[0].start is None else tiers[0].start)
        if len(items) * kept.sum() > limits.CELLS:
            raise LimitError(f"{table.source.name}, once for each item, is past the limit of {limits.CELLS:,} rows.")
        own = np.flatnonzero(kept)
        return table.only_rows(np.tile(own, len(items))), np.repeat(np.arange(len(items)), len(own))
    is_footer = summary_rows(table, roles, item)
    has_price = np.logical_or.reduce(
        [~table.is_blank(n) for each in tiers for n in (*each.prices, each.start, each.discount) if n is not None]
    )
    has_tiers = len(tiers) == 1 and (
        tiers[0].start is not None or tiers[0].end is not None or roles.one("supplier") is not None
    )
    rows, nameless = items.match(table, item, continues=has_tiers)
    is_empty = ~has_price & table.is_blank(item)
    items.refuse_nameless(table, item, nameless & ~is_footer & ~is_empty)
    kept, _ = counted_rows(table, roles, [State.VOID], rows >= 0)
    left = np.where(kept & ~is_footer & ~is_empty, rows, NO_ITEM)
    for lost in np.setdiff1d(rows[~kept & (rows >= 0)], left).tolist() if not kept.all() else ():
        cell = table.cell(int(np.argmax(rows == lost)), item)
        message = f"{wording.count(int((rows == lost).sum()), 'price')} of this item, all left out by their status."
        roles.reading.of_item[lost].faults.append(cell.fault(f"there is no valid price: {message}"))
    return table, left
