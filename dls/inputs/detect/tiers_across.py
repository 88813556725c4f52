"""Price lists with an item's tiers side by side: under bands such as 100+, or as pairs of a quantity and a price."""

import re
from dataclasses import replace

from dls.inputs.detect.roles import Candidates
from dls.inputs.sources.column import Column
from dls.inputs.sources.table import Table
from dls.inputs.tables.part import Part, TierColumns
from dls.inputs.tables.specs import DEMAND, PRICES
from dls.inputs.values.bands import is_band, is_range
from dls.inputs.values.numbers import is_number
from dls.inputs.values.periods import is_calendar
from dls.inputs.values.units import stated
from dls.inputs.values.words import words
from dls.workbook.cells import Value

_AROUND_A_BAND = re.compile(r"(?i)\b(unit |net )?(price|preis|prix|precio)\b|\bat\b|[()@$€£]|\b(eur|usd|gbp)\b")
_DISCOUNT = re.compile(r"(?i)\b(disc(ount)?|rabatt)\b\.?")


def tiers_across(table: Table, found: Candidates) -> list[TierColumns]:
    """The tiers that each row holds side by side. There are none in a table with a row for each tier."""
    if tiers := _pairs(found):
        return tiers
    bands = {n: band for n, column in enumerate(table.columns) if (band := _band_in(column)) is not None}
    if not bands or any(each.role == "from_quantity" and each.is_whole for n, each in found.items() if n not in bands):
        return []
    tiers = [TierColumns(prices=[n], heading=replace(table.columns[n].title, value=band)) for n, band in bands.items()]
    base = [n for n, each in found.items() if each.role == "price" and each.is_sure and n not in bands]
    starts_at_one = any(re.match(r"(?i)\D*0?[01]\b(?![.,]\d)|<|under|up to", str(band)) for band in bands.values())
    if base and not starts_at_one:  # the price below the first band
        tiers.insert(0, TierColumns(prices=[max(base, key=lambda n: found[n].score)]))
    return tiers


def split_off_tiers(part: Part) -> Table | None:
    """Takes the price tiers out of a table of demand or items that holds some, and gives them as a price list."""
    table, titles = part.table, part.table.titles
    worded = [n for n, title in enumerate(titles[:400]) if isinstance(title, str) and not is_number(title)]
    worded = [n for n in worded if not is_calendar(titles[n])]
    if not any(is_range(titles[n]) or {"price", "break"} & set(words(titles[n])) for n in worded):
        return None
    narrow = replace(table, columns=[table.columns[n] for n in worded])
    tiers = tiers_across(narrow, found := Candidates.of(narrow, PRICES))
    placed = {worded[n] for tier in tiers for n in (tier.start, *tier.prices) if n is not None}
    if len(tiers) < 2 or (part.spec is DEMAND and not any(map(is_calendar, titles))):
        return None
    shared = [worded[n] for n in found.having("item", "currency", "per", "unit")] or [0]
    part.table = replace(table, columns=[each for n, each in enumerate(table.columns) if n not in placed])
    return replace(table, columns=[table.columns[n] for n in sorted({*shared, *placed})])


def _band_in(column: Column) -> Value:
    """The quantities in a header: "100+", "Price 100-199", or "Discount 100+" above percentages."""
    title = column.title.value
    if is_band(title):
        return None if is_calendar(title) and not is_range(title) else title
    if not isinstance(title, str) or stated(title).per:
        return None
    if _DISCOUNT.search(title):
        rest = _DISCOUNT.sub("", title).strip()
        has_percents = column.percents.any() or any("%" in str(value) for value in column.at(slice(50)))
        return rest if has_percents and is_range(rest) else None
    rest = _AROUND_A_BAND.sub(" ", title.replace("_", " ")).strip()
    is_quantity = is_range(rest) or (is_number(rest) and not re.fullmatch(r"0?[2-9]|(19|20)\d\d", rest))
    return rest if is_quantity and "price" in words(title) else None


def _pairs(found: Candidates) -> list[TierColumns]:
    """The tiers under headers such as Qty 1, Price 1, Qty 2, Price 2. A base price may stand before the first break."""
    figures = {n: set(words(each.label.value)) for n, each in found.items() if each.profile.is_figures}
    if len(further := [n for n, said in figures.items() if said & {"break", "bulk", "discount"}]) == 2:
        start, price = sorted(further, key=lambda n: "qty" not in figures[n])
        base = [n for n, each in found.items() if each.role == "price" and each.is_sure and n not in further]
        is_pair = "qty" in figures[start] and figures[start] - {"qty"} == figures[price] - {"price"}
        others = [n for n, each in found.items() if each.role == "from_quantity" and n not in further]
        if is_pair and len(base) == 1 and base[0] < start and not others:
            if "price" in figures[price]:
                return [TierColumns(prices=base), TierColumns(start, prices=[price])]
            return [TierColumns(prices=base), TierColumns(start, discount=price, prices=[price], is_share=True)]
    starts = [n for n, each in found.items() if each.role in ("from_quantity", "min_order") and each.is_sure]
    prices = [n for n, each in found.items() if each.role == "price" and each.is_sure]
    if len(starts) < 2 or len({words(found[n].label.value) for n in starts[1:]}) > 1:
        return []
    has_base = len(prices) == len(starts) + 1 and prices[0] < starts[0]
    if len(prices) != len(starts) + has_base:
        return []
    return [TierColumns(start, prices=[n]) for start, n in zip([None] * has_base + starts, prices, strict=True)]
