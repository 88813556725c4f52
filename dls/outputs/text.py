"""An outcome as text, as JSON and as rows of orders."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from dls import wording
from dls.explain.reasons import orders_of
from dls.explain.rules_of_thumb import extra_cost
from dls.model.errors import FAULTS_SHOWN, DLSError
from dls.outputs.sheets.catalogue import totals_sentence
from dls.outputs.sheets.why import buy_more_sentence
from dls.planning import Outcome

_ITEMS_SHOWN = 20


def _entry(
    item: str, cost: float | None, orders: Sequence[float] | None, warnings: list[str], error: str | None
) -> Any:
    sizes = None if orders is None else [int(size) if size.is_integer() else size for size in orders]
    return {"item": item, "total_cost": cost, "orders": sizes, "warnings": warnings, "error": error}


def as_json(outcome: Outcome) -> str:
    if (plans := outcome.plans) is None:
        assert outcome.planned
        planned, plan = outcome.planned, outcome.planned.plan
        entry = _entry(planned.item.name, plan.total_cost, plan.orders, planned.warnings, None)
        return json.dumps({"total_cost": plan.total_cost, "items": [entry]})
    found: dict[tuple[str, str], list[str]] = defaultdict(list)
    for item, kind, message in plans.exceptions.itertuples(index=False):
        found[item, kind].append(message)
    orders = dict(zip(plans.orders.index, plans.orders.to_numpy().tolist(), strict=True))
    entries = [
        _entry(item, cost, orders[item], found["", "warning"][:10] + found[item, "warning"], None)
        if item in orders
        else _entry(item, None, None, [], "\n".join(found[item, "error"]))
        for item, cost in zip(plans.summary.index, plans.summary["total_cost"].tolist(), strict=True)
    ]
    return json.dumps({"total_cost": plans.total_cost, "items": entries})


def failure_json(name: str, error: DLSError) -> str:
    return json.dumps({"total_cost": None, "items": [_entry(name, None, None, [], str(error))]})


def messages(outcome: Outcome) -> list[str]:
    """The errors of items that were left out, warnings and notes."""
    if outcome.plans is None:
        assert outcome.planned
        return [*outcome.planned.item.notes, *(f"Warning: {warning}" for warning in outcome.planned.warnings)]
    found = outcome.plans.exceptions
    lines = [
        f"{'Left out' if kind == 'error' else 'Warning'}{item and f' ({item})'}: {message}"
        for item, kind, message in found[:FAULTS_SHOWN].itertuples(index=False)
    ]
    if len(found) > FAULTS_SHOWN:
        lines.append(f"... and {len(found) - FAULTS_SHOWN:,} more, which the Exceptions sheet and --json list.")
    return lines


def order_rows(outcome: Outcome) -> Iterable[Sequence[object]]:
    """As `orders_csv` takes them."""
    if outcome.plans:
        return outcome.plans.purchase_orders.itertuples(index=False)
    assert outcome.planned
    name, problem = outcome.planned.item.name, outcome.planned.item.problem
    when = problem.periods
    return [
        (
            when[o.placed],
            when[o.arrives],
            name,
            o.quantity,
            o.goods_cost / o.quantity,
            o.goods_cost,
            problem.order_cost[o.placed],
        )
        for o in orders_of(problem, outcome.planned.plan)
    ]


def as_text(outcome: Outcome, *, is_written: bool) -> str:
    lines = []
    if plans := outcome.plans:
        summary = plans.summary[plans.summary["status"] != "error"]
        saving = wording.money(summary["saving_against_lot_for_lot"].sum())
        lines += [
            totals_sentence(plans),
            f"Total cost {wording.money(plans.total_cost)}, {saving} less than lot-for-lot.",
        ]
        if extra := summary["saving_by_buying_extra"].sum():
            lines.append(f"Buying extra would save {wording.amount(extra)} more. To do that, allow leftover.")
        if not is_written and not outcome.planned:
            for item, row in plans.orders[:_ITEMS_SHOWN].iterrows():
                sizes = " ".join(wording.quantity(size).replace(",", "") for size in row)
                lines.append(f"  {item}: {wording.money(summary.at[item, 'total_cost'])}, ordering {sizes}")
            if len(summary) > _ITEMS_SHOWN:
                lines.append(f"  ... and {len(summary) - _ITEMS_SHOWN:,} more. Use -o or --json for all.")
    if planned := outcome.planned:
        plan, found = planned.plan, outcome.explanation
        head, *orders = plan.summary().split("\n  ")
        reasons = [order.reason for order in found.orders]
        lines += [f"{planned.item.name}: {head}"]
        lines += [f"  {order}. {reason}" for order, reason in zip(orders, reasons, strict=False)] or [f"  {orders[0]}"]
        if other := found.alternatives.get("lot-for-lot"):
            lines.append(f"Lot-for-lot would cost {wording.money(extra_cost(other, plan))} more.")
        if found.buy_more:
            lines.append(buy_more_sentence(found.buy_more))
    return "\n".join(lines)
