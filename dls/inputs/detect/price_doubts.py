"""Asks about the columns beside a price that would be left unused, though they show signs of changing it."""

import re

import numpy as np

from dls.inputs.detect.roles import Candidate, Candidates
from dls.inputs.detect.rows import remarks
from dls.inputs.sources.column import Indices, Mask, differing, first_rows, split_groups, stated_once
from dls.inputs.sources.located import shown
from dls.inputs.tables.mapping import DROP, IGNORE, UNKNOWN
from dls.inputs.tables.part import Part
from dls.inputs.tables.records import OF_AN_OFFER
from dls.inputs.tables.roles import GROUPS
from dls.inputs.tables.rows import value_filter
from dls.inputs.values.words import words

_BASIS = re.compile(r"(?i)(\bper |/ ?|\bpro |\bje )(10+|1[.,]000|hundred|thousand|dozen)\b")
_TIERS = re.compile(r"\d ?(\+|pcs|units|or more) ?[@:=]? ?[$€£]?\d|\d ?[@:=] ?[$€£]?\d+([.,]\d+)? ?[;|]")


def ask_about_unused(part: Part, found: Candidates, rows: Mask) -> None:
    roles, ask = part.roles, part.reading.ask_about
    for n in roles.all(UNKNOWN):
        if {"surcharge", "scrap"} & set(words(roles[n].name)) and not found[n].profile.is_zero:
            message = "may change what is bought or paid. Work it into the prices or the demand."
            ask(roles[n], message, IGNORE, can_try=False)
        elif found[n].profile.are_price_bases and roles.all("price") and not roles.all("per"):
            ask(roles[n], "may be the number of units that a price is for.", "per", "order_multiple", IGNORE)
    # A shop shows a price to compare with beside its own, so a plain Price in such a table is what it sells for.
    if compared := [each.name for each in found.values() if {"compare", "price"} <= set(words(each.name))]:
        for n in (n for n in roles.all("price") if not {"cost", "purchase", "supplier"} & set(words(roles[n].name))):
            ask(roles[n], f'stands beside "{compared[0]}", so it may be what the item sells for.', IGNORE, "price")
    for n in {n for _, n in remarks(part, found, rows, _BASIS)}:
        ask(roles[n], "may say how many units a price is for.", "per", IGNORE)
    for n in (n for n in roles.all(IGNORE) if found[n].profile.is_text and "description" not in words(found[n].name)):
        if any(_TIERS.search(str(value)) for value in found[n].profile.sample):
            message = "may hold price breaks. Give each its own row, with a quantity and a price."
            ask(roles[n], message, IGNORE, can_try=False)


def ask_about_purchases(part: Part, items: Indices) -> None:
    """A list of past purchases looks like dated prices, but what was bought each time is no price break."""
    start, dates = part.roles.one("from_quantity"), part.columns("valid_from", "period")
    if start is None or not dates:
        return
    offers = split_groups(items, *(each.distinct.indices for each in part.columns("supplier", "offer")))
    has_breaks = len(first_rows(split_groups(offers, dates[0].distinct.indices))) < (offers >= 0).sum()
    if not has_breaks and differing(offers, part.table.columns[start].distinct.indices):
        message = "has one figure for each date, so it may be what was bought, and no price break."
        part.reading.ask_about(part.roles[start], message, IGNORE, "from_quantity")


def _telling(each: Candidate, offers: Indices, has_twins: bool) -> Indices | None:
    """A column's values as indices, -1 where they do not count, or None if it may differ within one offer."""
    indices = each.profile.column.distinct.indices
    if each.role not in (IGNORE, UNKNOWN) or each.profile.counts_rows or each.profile.is_blank:
        return None
    said, used = set(words(each.name)), (offers >= 0) & (indices >= 0)
    if each.match and each.match.role is not GROUPS:
        # A tier's own name or number is harmless, but not one that several tiers share, or that tells twins apart.
        is_shared = len(np.unique(offers[used] * (indices.max() + 1) + indices[used])) < used.sum()
        is_label = said & {"id", "code", "name"} and not said & {"row", "line", "index", "tier", "level", "sequence"}
        return indices if is_label and (is_shared or (has_twins and not each.profile.is_unique)) else None
    # What stands on an offer's first row alone holds for all of them. A mark further down does not.
    is_unmarked = np.append(indices[first_rows(offers)] < 0, False)[offers]
    return np.where(is_unmarked | each.profile.is_yes_or_no, indices + 1, np.where(indices < 0, -1, indices + 1))


def ask_about_other_columns(part: Part, found: Candidates, items: Indices) -> None:
    """A column that tells an offer's rows apart matters, whatever its header. It stops only the items that it parts."""
    roles, offers = part.roles, split_groups(items)
    if len(first_rows(offers)) == (offers >= 0).sum() or not roles.all(IGNORE, UNKNOWN):
        return
    for column in part.columns("currency", "offer", "unit", *OF_AN_OFFER[::-1]):
        offers = split_groups(offers, stated_once(offers, column.distinct.indices))
    tiers = split_groups(
        offers,
        *(
            each.distinct.indices
            for each in part.columns("from_quantity", "from_packs", "to_quantity", "valid_from", "valid_to", "period")
        ),
    )
    has_twins = len(part.tiers) == 1 and bool(
        differing(tiers, part.table.columns[part.tiers[0].prices[0]].distinct.indices)
    )
    lacking = [role for role in ("from_quantity", "valid_from", "supplier") if roles.one(role) is None]
    asked = [n for n in roles.all(IGNORE, UNKNOWN) if not roles[n].is_said and roles[n].name not in part.joined]
    for n in sorted(asked, key=lambda n: not {"id", "code", "name"} & set(words(roles[n].name))):  # keys say the most
        if (indices := _telling(found[n], offers, has_twins)) is None:
            continue
        column, profile = part.table.columns[n], found[n].profile
        fitting = ["valid_from"] if profile.is_dates else ["from_quantity"] * (profile.is_figures and found[n].is_free)
        ways = [role for role in (*fitting, *["supplier"] * (not profile.is_dates)) if role in lacking] or ["offer"]
        ways += ["price"] * profile.looks_like_money
        for first, row in differing(offers, indices):
            cell, other = column.cell(row), column.cell(first)
            message = f'"{column.name}" is {shown(cell.value)} here and {shown(other.value)} in {other.where},'
            if not part.reading.of_item[int(items[row])].faults:
                choices = [*roles[n].as_(*ways), *value_filter(part, column, row).as_(DROP), *roles[n].as_(IGNORE)]
                part.reading.ask_of(
                    int(items[row]), cell, f"{message} so these rows may not be one price list.", choices
                )
