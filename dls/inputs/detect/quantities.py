"""Checks what a line's quantity is: not money, open or ordered, in packs or in units, and of which sign."""

from collections.abc import Sequence

import numpy as np

from dls.inputs.detect.profile import Profile
from dls.inputs.detect.roles import Candidates
from dls.inputs.reading import Entry, Reading
from dls.inputs.sources.column import Column, Mask, differing, split_groups
from dls.inputs.sources.located import Cell
from dls.inputs.tables.mapping import IGNORE, UNKNOWN
from dls.inputs.tables.part import Part
from dls.inputs.tables.spec import Holds
from dls.inputs.tables.specs import DEMAND
from dls.inputs.values.columns import rough_sizes
from dls.inputs.values.units import PIECE, UNIT_WORDS, known_unit, stated
from dls.inputs.values.words import words
from dls.model.problem import Floats

_OF_MONEY = frozenset({"sales", "value", "total", "net", "gross", "price", "cost", "spend"})
# A bare Amount or Value may be a quantity, but not with one of these.
_OF_AN_AMOUNT = frozenset("sales total net gross extended order line item invoice invoiced tax cost price paid".split())
_OF_QUANTITIES = frozenset({"qty", "unit", "piece", "volume", "demand", "forecast"})


def check_no_money(columns: Sequence[Column], labels: Sequence[Cell], entry: Entry, reading: Reading) -> None:
    """Asks about demand that looks like money. `labels` say what the columns hold, and `entry` gives their role."""
    said, profiles = {word for cell in labels for word in words(cell.value)}, [*map(Profile, columns[:12])]
    has_signs = any(each.has_currency for each in profiles) or any(stated(cell.value).currency for cell in labels)
    is_unknown = len(columns) == len(labels) == 1 and not DEMAND.knows(labels[0].value) and not said & UNIT_WORDS
    has_cents = (is_unknown or said & _OF_MONEY) and 2 * sum(each.looks_like_money for each in profiles) > len(profiles)
    says_money = said & {"revenue", "inflow", "turnover", "profit", "spend"} or (
        "value" in said and said & _OF_AN_AMOUNT
    )
    if not entry.is_said and (has_signs or (not said & _OF_QUANTITIES and (has_cents or says_money))):
        message = "this looks like money, and the demand must be a quantity."
        reading.ask(columns[0].title, message, entry.as_(entry.role), can_try=False)


def _sizes(part: Part, n: int, rows: Mask) -> Floats:
    return rough_sizes([part.table.columns[n]])[rows, 0]


def weigh_progress(part: Part, found: Candidates, rows: Mask) -> None:
    """What is delivered comes off what was ordered, but not off what is open, whether a header or a sum says so."""
    amount, roles = part.roles.all("quantity")[0], part.roles
    if not roles.all("delivered", "returned"):
        return
    sizes = np.abs(_sizes(part, amount, rows))
    is_open = bool({"open", "balance", "onorder"} & set(words(roles[amount].name)))
    rivals = [_sizes(part, n, rows) for n in found.having("quantity") if n != amount and roles[n].role == IGNORE]
    for n in roles.all("delivered", "returned"):
        less = np.abs(_sizes(part, n, rows))
        if is_open or (less.any() and any(np.allclose(ordered - less, sizes) for ordered in rivals)):
            roles[n].role, roles[n].remark = IGNORE, f'"{roles[amount].name}" is what is left without it.'
        elif stated(found[n].label.value).is_percent:
            roles[n].change(IGNORE)
            message = "is a share. Give the open quantity in a column of its own."
            part.reading.ask_about(roles[n], message, IGNORE, can_try=False)
        elif part.spec is DEMAND and roles[n].role == "delivered":
            if 2 * ((less >= sizes) & (sizes > 0)).sum() > (sizes > 0).sum():
                message = "covers most lines in full, as in a history. Taking it off leaves little."
                part.reading.ask_about(roles[n], message, IGNORE, "delivered")


def weigh_factor(part: Part, found: Candidates, rows: Mask) -> None:
    """A pack size beside a line's quantity may be the factor from the line's unit to the item's own."""
    n, roles, item = part.roles.one("pack_size"), part.roles, part.column("item")
    if n is not None and not roles[n].is_fixed:
        factors, said = _sizes(part, n, rows), set(words(roles[n].name))
        units = [each for each in found.having("unit") if "stock" not in words(found[each].name)]
        unit = part.table.columns[units[0]].take(rows).distinct if units else None
        is_piece = (
            np.isin(unit.indices, [n for n, v in enumerate(unit.values) if known_unit(v) == PIECE])
            if unit
            else factors < 0
        )
        items = np.zeros(len(factors), np.intp) if item is None else item.distinct.indices[rows]
        varies = bool(differing(items, np.unique(factors, return_inverse=True)[1]))
        if unit and said & {"factor", "uom"} and (factors[is_piece] == 1).all() and (factors != 1).any():
            if not differing(split_groups(items, unit.indices), np.unique(factors, return_inverse=True)[1]):
                roles[n].change("factor")
        if roles[n].role != "factor":
            with np.errstate(divide="ignore", invalid="ignore"):
                are_packs = (_sizes(part, roles.all("quantity")[0], rows) % factors > 0).any() and factors.max() > 1
            if part.spec is not DEMAND or varies:
                roles[n].change(IGNORE, "It differs from line to line, so it counts packs." * varies)
                roles[n].is_passing = True
            if are_packs and (part.spec is not DEMAND or "factor" in said) and not (unit and is_piece.all()):
                role = "factor" if part.spec is DEMAND else "pack_size"
                part.reading.ask_about(
                    roles[n], "may say how many units each of the line's holds.", role, roles[n].role
                )
    if roles.one("factor") is not None:  # it takes the place of the line's unit
        keys = {roles[n].setting.key for n in found.having("unit")}
        part.reading.doubts = [d for d in part.reading.doubts if not (d.likely and d.likely[0].key in keys)]
        for n in roles.all("unit"):
            roles[n].change(IGNORE)


def propose_signs(part: Part, found: Candidates, rows: Mask) -> None:
    """Negative quantities are returns, unless all are negative. Among dated lines, surplus returns are stock."""
    amount = part.roles.all("quantity")[0]
    sizes, column = _sizes(part, amount, rows), part.table.columns[amount]
    cell, count = column.cell(int(np.argmax(rows))), int((sizes < 0).sum())
    if count > 1 and sizes.max() <= 0:
        if part.propose("signs", "reversed", cell).role == "reversed":
            part.reading.decide(cell, "every quantity is negative, as stock that goes out. The signs were dropped.")
    elif 2 * count > (sizes != 0).sum() > 2 and not (entry := part.propose("signs", "as_typed", cell)).is_said:
        message = "most quantities are negative, as in a ledger of stock. Only what goes out is demand."
        part.reading.ask(cell, message, entry.as_("reversed", "as_typed"), can_try=False)
    are_days = found[part.roles.all("period")[0]].profile.are_days
    if (count or any(each.role == "return" for each in part.filters.values())) and are_days:
        part.propose("surplus", "stock", cell)


def dismiss_harmless(part: Part, found: Candidates) -> None:
    """Beside lines of many items, only quantities that vary could matter: not money, keys, dates or ticks."""
    for n in part.roles.all(UNKNOWN):
        profile = found[n].profile
        is_other = bool(profile.holds & ~Holds.QUANTITY) or not profile.is_figures or profile.are_dated
        is_other |= words(found[n].name) in (("order",), ("invoice",)) and profile.numbers == sorted(profile.numbers)
        if is_other or profile.looks_like_money or _OF_MONEY & set(words(found[n].name)) or profile.is_constant:
            part.roles[n].change(IGNORE)
