"""What the sheets and the text say about a catalogue's result."""

import math
from datetime import date

import numpy as np

from dls.model import wording
from dls.model.catalogue import Catalogue
from dls.model.order_list import supplier_at
from dls.model.plan import Plan
from dls.model.shared_limits import Basis
from dls.model.supply import NO_SUPPLIER
from dls.model.wording import amount, count, money
from dls.results.catalogue import Result
from dls.results.notes import CONTINUES
from dls.results.saving import Saving

_LEFTOVER = (
    "An item with several offers, or under a supplier's terms or a shared limit, may end with more stock than it needs"
    " where that costs less in total, whatever Allow leftover says."
)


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
        return "The plan is not proven cheapest."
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
    return _LEFTOVER if any(_overrules_leftover(result, item) for item in result.solution.linked) else None


def _overrules_leftover(result: Result, item: int) -> bool:
    is_allowed = result.continues[item] or result.catalogue.options["allow_leftover"][item]
    return not is_allowed and not result.solution.linked[item].item.ends_with_least


def together(saving: Saving | None, result: Result) -> str | None:
    """A baseline that breaks a rule is no plan, so nothing is claimed against it."""
    if saving is None:
        return None
    baseline = "each item alone, with a period's orders to one supplier sent as one"
    if saving.breaks_a_rule:
        broken = [f"put {count(saving.too_small, 'purchase order')} below the supplier's minimum value"] * bool(
            saving.too_small
        )
        broken += [f"go over the {name} in {count(periods, 'period')}" for name, periods in saving.periods_over.items()]
        return f"Planning {baseline}, would {' and '.join(broken)}. So there is no fair saving to state."
    if saving.amount > 0:
        ours, theirs = len(result.purchase_orders), saving.purchase_orders
        orders = f" It takes {count(ours, 'purchase order')} against {theirs:,}." * (ours != theirs)
        return f"Planning together saves {amount(saving.amount)} against planning {baseline}.{orders}"
    return f"Planning {baseline}, would cost {f'{amount(-saving.amount)} less' if saving.amount else 'the same'}."


def limits(result: Result) -> str | None:
    """For each shared limit that is kept, where it is tightest. A heading or a warning tells of the others."""
    said = []
    for given, (_, used) in zip(result.catalogue.limits, result.solution.limits, strict=False):
        if not given.excess(used).any():
            said.append(f"The {given.name} is kept in every period.")
            t = int(np.argmin(np.where(given.capacity > 0, given.capacity - used, np.inf)))
            what, show = ("goods for", money) if given.basis is Basis.SPEND else ("the stock takes", wording.about)
            if 0 < (most := given.capacity[t]) < np.inf:
                said.append(
                    f"It has least to spare in {when(result.catalogue, t)}: {what} {show(used[t])} of {show(most)}."
                )
    return " ".join(said) or None


def order_discount(result: Result) -> str | None:
    earned = result.order_discount
    return f"Order discounts take {amount(earned)} off, and the purchase costs are after that." if earned else None


def firm_orders(result: Result) -> str | None:
    orders, cost = (
        sum(bool(result.is_planned[each.item]) for each in result.catalogue.firm_orders),
        result.firm_order_cost,
    )
    if not orders:
        return None
    yours, ending = (f"Your {orders:,} firm orders", "") if orders > 1 else ("Your firm order", "s")
    if cost is None:
        return f"{yours} cannot be compared with a free plan, as none was found."
    if cost < 0:
        return f"{yours} cost{ending} {amount(-cost)} less than the free plan, which has more rules to keep."
    found = "the free plan" if result.solution.is_free_plan_proven else "the best free plan that was found"
    return f"{yours} cost{ending} {amount(cost) if cost else 'no'} more than {found}."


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
    if _overrules_leftover(result, item):
        notes.append(_LEFTOVER)
    own = result.solution.linked[item]
    if discount := float(own.goods.sum() - own.paid.sum()):
        notes.append(f"The purchase cost is after {amount(discount)}, the item's share of order discounts.")
    if own.item.firm is not None:
        notes += filter(None, [firm_orders(result)])
    return notes
