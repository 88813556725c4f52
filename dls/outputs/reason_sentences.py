"""The reasons for a catalogue's purchase orders, and for what planning together changed, as sentences."""

from collections.abc import Sequence

import numpy as np

from dls.model import wording
from dls.model.catalogue import Catalogue
from dls.model.order_list import supplier_at
from dls.model.shared_limits import Basis
from dls.model.wording import amount, count, money
from dls.outputs.catalogue_sentences import offer_name, source, when
from dls.results.catalogue import Result
from dls.results.order_reasons import Decision, OrderReason
from dls.results.together import Choice, Line, Move, Together, Value

_LINES_SHOWN, _CODES_SHOWN = 4, 5
_HOW = {
    "more": "Buys more",
    "less": "Buys less",
    "earlier": "Brought forward",
    "later": "Put off",
    "moved": "Moved",
    "switched": "Changes offer",
}


def order_reason(result: Result, reason: OrderReason) -> str:
    """One sentence: why the purchase order is placed, and the decision in it that is worth most."""
    catalogue, stake = result.catalogue, amount(reason.money)
    supplier = supplier_at(catalogue.supply, result.purchase_orders.supplier[reason.order])
    need = "Nothing would run short without it"
    if reason.has_firm_line:
        need = "It holds a firm order of yours"
    elif reason.shortage:
        t, item = reason.shortage
        has_safety = np.broadcast_to(catalogue.options["safety_stock"][item], len(catalogue.periods))[t]
        falls = "fall below its safety stock" if has_safety else "run short"
        need = f"Without it {catalogue.codes[item]} would {falls} in {when(catalogue, t)}"
    share, aims = f"{wording.quantity(100 * supplier.order_discount)}%", _aims(reason.move) if reason.move else ""
    decisions = {
        Decision.ORDER_DISCOUNT: f"it earns the order discount of {share}, which saves {stake}",
        Decision.FREE_FREIGHT: f"it reaches {money(supplier.free_freight_from)}, so it ships free and saves {stake}",
        Decision.PRICE_BREAKS: f"its price breaks take {stake} off the first prices",
        Decision.APART: f"sending it with the order of {when(catalogue, reason.earlier)} would cost {stake} more",
        Decision.MOVED: f"its items pay {stake} more than they would alone, to {aims}",
    }
    joint = "and" if reason.has_firm_line or reason.shortage else "but"
    return f"{need}, {joint} {decisions[reason.decision]}." if reason.decision in decisions else f"{need}."


def left_out(together: Together, orders: int) -> str | None:
    """What the Reasons sheet lacks. `orders` is how many purchase orders have no sentence."""
    codes = [together.catalogue.codes[item] for item in sorted(together.unexplained)]
    parts = [f"the {count(orders, 'smallest purchase order')}"] * bool(orders)
    if codes:
        named = ", ".join(codes[:_CODES_SHOWN]) + " and others" * (len(codes) > _CODES_SHOWN)
        parts.append(f"some or all of the detail of {count(len(codes), 'item')} ({named})")
    return f"Left out, so that the reasons take no longer than the plan: {', and '.join(parts)}." if parts else None


def _aims(move: Move) -> str:
    freight = "get free freight" if move.no_longer_free else "share freight" if move.is_shared else "save freight"
    aims = [
        move.over and f"keep {'within ' * (move.over.limit.basis is Basis.STOCK)}the {move.over.limit.name}",
        move.too_small and "reach a minimum order value",
        move.freight and freight,
        move.discount and "earn an order discount",
    ]
    return " and ".join(aim for aim in aims if isinstance(aim, str))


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

    facts = []
    if over := move.over:
        by = amount(over.amount) if over.limit.basis is Basis.SPEND else wording.about(over.amount)
        facts.append(f"{when(catalogue, over.period)} would be {by} over the {over.limit.name}")
    if small := move.too_small:
        least = catalogue.supply.suppliers[small.supplier].min_order_value
        facts.append(f"{worth(small)}, below its minimum of {money(least)}")
    if move.freight:
        facts.append(f"freight would cost {amount(move.freight)} more")
        if move.no_longer_free and move.no_longer_free != small:
            facts[-1] += f" ({worth(move.no_longer_free)}, too little to ship free)"
    if move.discount:
        facts.append(f"order discounts would be {amount(move.discount)} less")
    ours, theirs = ({catalogue.supply.supplier[line.offer] for line in lines} for lines in (move.planned, move.alone))
    how = "Changes supplier" if move.how == "switched" and ours != theirs else _HOW[move.how]
    return f"{how} to {_aims(move)}. As planned alone, {', and '.join(facts)}."


def choice_reason(catalogue: Catalogue, choice: Choice) -> str:
    name = offer_name(catalogue, choice.item, choice.offer)
    if choice.extra is None:
        return f"Without {name}, no plan meets the demand as early and keeps the rules."
    more = f"{amount(choice.extra)} more" if choice.extra else "no more"
    return f"Without {name}, the item planned alone would cost {more}."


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
    return found + ["Some reasons are left out, as finding them would take longer than the plan."] * (
        item in together.unexplained
    )
