"""What the sheets and the text say about a catalogue's result."""

import math
from collections.abc import Sequence
from datetime import date

import numpy as np

from dls.model import wording
from dls.model.catalogue import Catalogue
from dls.model.order_list import supplier_at
from dls.model.plan import Plan
from dls.model.supply import NO_SUPPLIER
from dls.model.wording import amount, count, money
from dls.results.catalogue import Result
from dls.results.notes import CONTINUES
from dls.results.purchase_orders import Choice, Line, Move, Saving, Together, Value

_LINES_SHOWN = 4
_LEFTOVER = (
    "An item with several offers, or under a supplier's terms or a budget, may end with more stock than it needs"
    " where that costs less in total, whatever Allow leftover says."
)
_HOW = {
    "more": "Buys more",
    "less": "Buys less",
    "earlier": "Brought forward",
    "later": "Put off",
    "moved": "Moved",
    "switched": "Changes offer",
}


def percent_above(cost: float, bound: float) -> str:
    """Rounded up to two digits, so that "at most" stays true.

    >>> percent_above(100.1, 100), percent_above(100.1201, 100), percent_above(250, 100)
    ('0.1%', '0.13%', '150%')
    """
    share = 100 * (cost - bound) / bound
    decimals = min(max(1 - math.floor(math.log10(share)), 0), 6)
    return f"{wording.quantity(max(math.ceil(round(share * 10**decimals, 7)), 1) / 10**decimals)}%"


def proof(result: Result) -> str:
    """For a plan that is not proven cheapest."""
    if result.lower_bound <= 0:
        return "The plan keeps every rule, but is not proven cheapest."
    above = percent_above(result.total_cost, result.lower_bound)
    return f"The plan costs at most {above} above the cheapest, but is not proven to be the cheapest."


def totals(result: Result) -> str:
    """How many items are planned, and how well."""
    items, planned = len(result.catalogue.codes), result.planned_count
    if not result.is_whole:
        left_out = (
            f"{planned:,} of {items:,} items planned. {count(items - planned, 'item')} with an error"
            f" {'is' if items - planned == 1 else 'are'} left out of all totals."
        )
        return left_out if result.is_proven else f"{left_out} {proof(result)}"
    start = f"All {items:,} items planned" if items > 1 else "1 item planned"
    if not result.is_proven:
        return f"{start}. {proof(result)}"
    if items == 1:
        return f"{start}, proven cheapest."
    return f"{start}, and proven cheapest together." if result.has_terms else f"{start}, each proven cheapest."


def shortage(result: Result) -> str | None:
    if not (short := int(np.count_nonzero(result.shortages))):
        return None
    return f"{count(short, 'item')} {'runs' if short == 1 else 'run'} short before an order can arrive."


def item_shortage(plan: Plan) -> str | None:
    short = math.fsum(plan.shortages)
    return f"Short by {wording.quantity(short)}: no order can arrive in time for it." if short else None


def bound(result: Result) -> str | None:
    if result.is_proven:
        return None
    credited = ", with the same credit for stock," if result.stock_credit else ""
    effort = " A higher Effort may narrow the gap." if result.has_terms else ""
    return f"No plan{credited} costs less than {money(math.floor(result.lower_bound * 100) / 100)}.{effort}"


def continuing(result: Result) -> str | None:
    if not (items := int(result.continues.sum())):
        return None
    whose = "" if items == result.planned_count else f"For {count(items, 'item')}: "
    return f"{whose}{CONTINUES} The credit is {money(result.stock_credit)} in all, and savings count it too."


def leftover(result: Result) -> str | None:
    """Said only where it overrules the option."""
    allowed = (result.catalogue.options["allow_leftover"].constant > 0) | result.continues
    if all(allowed[item] for item in result.solution.linked):
        return None
    return _LEFTOVER


def together(saving: Saving | None, result: Result) -> str | None:
    if saving is None:
        return None
    broken = []
    if saving.too_small:
        broken.append(f"put {count(saving.too_small, 'purchase order')} below the supplier's minimum value")
    if saving.periods_over_budget:
        broken.append(f"pass the budget in {count(saving.periods_over_budget, 'period')}")
    breaks = " and ".join(broken)
    if saving.amount > 0:
        return (
            f"Planning together saves {amount(saving.amount)} against planning each item alone, with"
            f" {count(len(result.purchase_orders), 'purchase order')} against {saving.purchase_orders:,}."
        ) + (f" Planning alone would also {breaks}." if broken else "")
    costs = f"{amount(-saving.amount)} less" if saving.amount else "the same"
    return f"Planning each item alone would cost {costs}" + (f", but would {breaks}." if broken else ".")


def budget(result: Result) -> str | None:
    limits, spent = result.catalogue.budget, result.spend["purchase_cost"]
    if limits is None or not np.isfinite(limits).any():
        return None
    t = int(np.argmin(np.where(limits > 0, limits - spent, np.inf)))
    if not 0 < limits[t] < np.inf:
        return "The budget is kept in every period."
    return (
        f"The budget is kept in every period. It has least to spare in {when(result.catalogue, t)}:"
        f" goods for {money(spent[t])} of {money(limits[t])}."
    )


def when(catalogue: Catalogue, t: int) -> str:
    label = catalogue.periods.labels[t]
    if isinstance(label, date) and catalogue.periods.unit == "month":
        return f"{label:%b %Y}"
    return f"period {wording.label(label)}" if isinstance(label, int | float) else wording.short_label(label)


def offer_name(catalogue: Catalogue, item: int, offer: int) -> str:
    """The supplier, with what tells this offer from another of theirs."""
    supply = catalogue.supply
    name = supplier_at(supply, supply.supplier[offer]).name
    theirs = [other for other in supply.offers(item) if supply.supplier[other] == supply.supplier[offer]]
    if len(theirs) == 1:
        return name or "no named supplier"
    packs = supply.terms["order_multiple"].constant
    which = f"offer {theirs.index(offer) + 1}"
    if len(set(packs[theirs].tolist())) == len(theirs):
        which = "loose" if packs[offer] in (0, 1) else f"packs of {wording.quantity(packs[offer])}"
    return f"{name} ({which})" if name else which


def source(catalogue: Catalogue, item: int, offer: int) -> str:
    """As it follows a quantity, if there is anything to say."""
    supply = catalogue.supply
    is_plain = supply.supplier[offer] == NO_SUPPLIER and len(supply.offers(item)) == 1
    return "" if is_plain else f" from {offer_name(catalogue, item, offer)}"


def listed(catalogue: Catalogue, item: int, lines: Sequence[Line]) -> str:
    has_choice = len(catalogue.supply.offers(item)) > 1
    parts = [
        f"{wording.quantity(quantity)}{source(catalogue, item, offer) * has_choice} in {when(catalogue, placed)}"
        for offer, placed, quantity in lines[:_LINES_SHOWN]
    ]
    if len(lines) > _LINES_SHOWN:
        parts.append(f"and {count(len(lines) - _LINES_SHOWN, 'more order')}")
    return "; ".join(parts) or "no order"


def move_reason(catalogue: Catalogue, move: Move) -> str:
    def worth(order: Value) -> str:
        name = catalogue.supply.suppliers[order.supplier].name
        return f"the purchase order to {name} in {when(catalogue, order.placed)} would be worth {money(order.value)}"

    aims, facts = [], []
    if move.over_budget:
        t, over = move.over_budget
        aims.append("keep the budget")
        facts.append(f"{when(catalogue, t)} would be {amount(over)} over budget")
    if small := move.too_small:
        least = catalogue.supply.suppliers[small.supplier].min_order_value
        aims.append("reach a minimum order value")
        facts.append(f"{worth(small)}, below its minimum of {money(least)}")
    if move.freight:
        aims.append(
            "get free freight" if move.no_longer_free else "share freight" if move.is_shared else "save freight"
        )
        facts.append(f"freight would cost {amount(move.freight)} more")
        if move.no_longer_free and move.no_longer_free != small:
            facts[-1] += f" ({worth(move.no_longer_free)}, too little to ship free)"
    ours, theirs = ({catalogue.supply.supplier[line.offer] for line in lines} for lines in (move.planned, move.alone))
    how = "Changes supplier" if move.how == "switched" and ours != theirs else _HOW[move.how]
    return f"{how} to {' and '.join(aims)}. As planned alone, {', and '.join(facts)}."


def choice_reason(catalogue: Catalogue, choice: Choice) -> str:
    name = offer_name(catalogue, choice.item, choice.offer)
    if choice.extra is None:
        return f"Without {name}, no plan meets the demand as early and keeps the rules."
    more = f"{amount(choice.extra)} more" if choice.extra else "no more"
    return f"Without {name}, the item planned alone would cost {more}."


def verdict(result: Result) -> str:
    """The first line of a linked item's Policy sheet."""
    together = "Planned with the other items. " if result.planned_count > 1 and result.has_terms else ""
    credit = ", after the credit for stock left at the end" if result.continues.any() else ""
    proven = f"Proven cheapest: no plan that keeps these rules costs less{credit}."
    return together + (proven if result.is_proven else proof(result))


def about_item(result: Result, item: int) -> list[str]:
    """What a linked item's costs mean."""
    notes = []
    if result.planned_count > 1 and result.freight_cost:
        notes.append("Freight belongs to whole purchase orders, so it is not in this item's cost.")
    if not result.continues[item] and not result.catalogue.options["allow_leftover"][item]:
        notes.append(_LEFTOVER)
    return notes


def reasons(item: int, together: Together) -> list[str]:
    """For one linked item: why each supplier, and why each order that it would not place alone."""
    catalogue = together.catalogue
    found = [choice_reason(catalogue, choice) for choice in together.choices(item)]
    for move in together.moves(item):
        planned, alone = (listed(catalogue, item, lines) for lines in (move.planned, move.alone))
        found.append(
            f"The plan has {planned}, where the item alone would have {alone}, for {amount(move.extra)} less."
            f" {move_reason(catalogue, move)}"
        )
    return found
