"""An outcome as text and as JSON."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from dls.inputs.faults import ALIKE_SHOWN, FAULTS_SHOWN, kind_of
from dls.inputs.reading import DoubtError
from dls.model import wording
from dls.model.errors import DLSError
from dls.outputs import catalogue_sentences as say
from dls.outputs import questions
from dls.outputs.item_text import item_lines
from dls.outputs.order_table import OVERRUN_COLUMNS, overrun_rows
from dls.outputs.outcome import Outcome
from dls.outputs.reading_text import reading_json, reading_lines
from dls.outputs.reason_sentences import reasons
from dls.results.catalogue import NO_ITEM, Result
from dls.results.item import ItemResult
from dls.results.together import Together

_TOTALS = ("total_cost", "freight_cost", "lower_bound", "stock_credit", "order_discount", "firm_order_cost")
_ITEMS_SHOWN = 20
# Of the warnings that concern no single item, how many each item's entry repeats.
_GENERAL_REPEATED = 10


def _sizes(orders: Sequence[float]) -> list[float]:
    return [int(size) if size.is_integer() else size for size in orders]


def _planned(result: Result, item: int, warnings: list[str]) -> dict[str, Any]:
    return {
        "item": result.catalogue.codes[item],
        "total_cost": float(result.item_costs[item]),
        "orders": _sizes(result.orders[item].tolist()),
        "warnings": warnings,
        "error": None,
        "lower_bound": result.item_bound(item),
        "orders_by_supplier": {name: _sizes(own.tolist()) for name, own in result.orders_by_supplier(item).items()},
    }


def _left_out(code: str, error: str) -> dict[str, Any]:
    return {
        "item": code,
        "total_cost": None,
        "orders": None,
        "warnings": [],
        "error": error,
        "lower_bound": None,
        "orders_by_supplier": None,
    }


def as_json(outcome: Outcome) -> str:
    result = outcome.result
    found: dict[int, list[str]] = defaultdict(list)
    if outcome.is_single and outcome.item:
        found[0], notes = outcome.item.warnings, outcome.item.notes
    else:
        notes = list(filter(None, (*result.notes, say.continuing(result), say.leftover(result))))
        for item, _, message in result.findings:
            found[item].append(message)
    general = found[NO_ITEM][:_GENERAL_REPEATED]
    entries = [
        _planned(result, item, general + found[item])
        if result.is_planned[item]
        else _left_out(code, "\n".join(found[item]))
        for item, code in enumerate(result.catalogue.codes)
    ]
    totals = {name: getattr(result, name) for name in _TOTALS}
    return json.dumps(
        {
            **totals,
            "overruns": [
                dict(zip(OVERRUN_COLUMNS, (name, wording.label(when), by), strict=True))
                for name, when, by in overrun_rows(result)
            ],
            "notes": notes,
            "items": entries,
            "reading": reading_json(outcome.reading if outcome.has_news else None),
        }
    )


def failure_json(name: str, error: DLSError) -> str:
    reading = reading_json(error.reading if isinstance(error, DoubtError) else None)
    return json.dumps(
        {
            **dict.fromkeys(_TOTALS),
            "overruns": [],
            "notes": [],
            "items": [_left_out(name, str(error))],
            "reading": reading,
        }
    )


def messages(outcome: Outcome) -> list[str]:
    """The notes, the errors of items that were left out, and warnings."""
    if outcome.is_single and outcome.item:
        return [*outcome.item.notes, *(f"Warning: {warning}" for warning in outcome.item.warnings)]
    result, kinds = outcome.result, defaultdict[tuple[str, str], list[tuple[int, str]]](list)
    for item, kind, message in result.findings:
        kinds[kind, kind_of(message.partition(": ")[2])].append((item, message))
    doubts = questions.open_questions(outcome.reading) if outcome.reading else []
    under = {str(each.fault): questions.details(each, outcome.reading) for each in doubts if outcome.reading}
    groups = []
    for (level, _), found in kinds.items():
        codes = [result.catalogue.codes[item] if item != NO_ITEM else "" for item, _ in found]
        rest = ""
        if len(found) > ALIKE_SHOWN:  # one fault in many items is one message
            rest = (
                f" The same goes for {len(found) - 1:,} more"
                + f", such as {', '.join(codes[1:4])}" * bool(codes[1])
                + "."
            )
        for name, (_, message) in zip(codes, found[: 1 if rest else None], strict=False):
            code = (
                f" ({name})" if name and name[1:-1] not in message.split(": ")[:1] else ""
            )  # a blank code is its cell
            groups.append(
                [f"{'Left out' if level == 'error' else 'Warning'}{code}: {message}{rest}", *under.get(message, ())]
            )
    more = [f"... and {len(groups) - FAULTS_SHOWN:,} more, which the Exceptions sheet and --json list."]
    return [
        *result.notes,
        *(line for group in groups[:FAULTS_SHOWN] for line in group),
        *more * (len(groups) > FAULTS_SHOWN),
    ]


def _totals(result: Result, together: Together) -> list[str | None]:
    total = f"Total cost {wording.money(result.total_cost)}"
    if result.freight_cost:
        total += f", of which freight {wording.money(result.freight_cost)}"
    if not np.isnan(savings := result.figures["saving_against_lot_for_lot"][result.is_planned]).any():
        total += f", {wording.money(savings.sum())} less than lot-for-lot"
        total += " after the credit for stock" if result.stock_credit else ""
    extra = np.nansum(result.figures["saving_by_buying_extra"])
    return [
        say.shortage(result),
        say.totals(result),
        f"{total}.",
        say.bound(result),
        say.together(together.saving, result),
        say.order_discount(result),
        say.firm_orders(result),
        say.limits(result),
        f"Buying extra would save {wording.amount(extra)} more. To do that, allow leftover." if extra else None,
        say.continuing(result),
        say.leftover(result),
    ]


def _first_items(result: Result) -> list[str]:
    lines = []
    for item in np.flatnonzero(result.is_planned)[:_ITEMS_SHOWN].tolist():
        sizes = " ".join(wording.quantity(size).replace(",", "") for size in result.orders[item].tolist())
        lines.append(f"  {result.catalogue.codes[item]}: {wording.money(result.item_costs[item])}, ordering {sizes}")
    if result.planned_count > _ITEMS_SHOWN:
        lines.append(f"  ... and {result.planned_count - _ITEMS_SHOWN:,} more. Use -o or --json for all.")
    return lines


def _linked_item(item: ItemResult, index: int, together: Together) -> list[str | None]:
    result, plan = together.result, item.plan
    lines, freight = result.lines, result.freight_cost if result.planned_count == 1 else 0.0
    costs = {"ordering": plan.ordering_cost, "purchase": plan.purchase_cost, "holding": plan.holding_cost}
    parts = " + ".join(f"{name} {wording.money(cost)}" for name, cost in costs.items())
    parts += f" + freight {wording.money(freight)}" if freight else ""
    orders = [
        f"  Order {wording.quantity(lines.quantity[n])}{say.source(result.catalogue, index, lines.offer[n])}"
        f" in {wording.period(lines.placed[n], plan.periods)}"
        for n in np.flatnonzero(lines.item == index)
    ]
    return [
        say.item_shortage(plan),
        f"{item.name}: Total cost {wording.money(plan.total_cost + freight)} = {parts}",
        *(orders or ["  Nothing is ordered."]),
        *reasons(index, together),
        say.verdict(result),
        *say.about_item(result, index),
    ]


def as_text(outcome: Outcome, *, is_written: bool) -> str:
    result = outcome.result
    lines: list[str | None] = [
        *(reading_lines(outcome.reading) if outcome.reading and outcome.has_news else ()),
        *result.headings,
    ]
    if not outcome.is_single:
        lines += _totals(result, outcome.together)
    if outcome.item is None or outcome.focus is None:
        lines += [] if is_written else _first_items(result)
    elif outcome.is_linked:
        lines += _linked_item(outcome.item, outcome.focus, outcome.together)
    else:
        lines += item_lines(outcome.item, outcome.explanation)
    return "\n".join(filter(None, lines))
