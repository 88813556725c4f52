"""An outcome as text and as JSON."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from dls import wording
from dls.model.errors import FAULTS_SHOWN, DLSError
from dls.outcome import Outcome
from dls.outputs.item_text import item_lines
from dls.outputs.sheets.catalogue import totals_sentence
from dls.result import NO_ITEM, Result

_ITEMS_SHOWN = 20
# Of the warnings that concern no single item, how many each item's entry repeats.
_GENERAL_REPEATED = 10


def _sizes(orders: Sequence[float]) -> list[float]:
    return [int(size) if size.is_integer() else size for size in orders]


def _planned(code: str, cost: float, orders: Sequence[float], warnings: list[str]) -> dict[str, Any]:
    return {"item": code, "total_cost": cost, "orders": _sizes(orders), "warnings": warnings, "error": None}


def _left_out(code: str, error: str) -> dict[str, Any]:
    return {"item": code, "total_cost": None, "orders": None, "warnings": [], "error": error}


def as_json(outcome: Outcome) -> str:
    result = outcome.result
    found: dict[int, list[str]] = defaultdict(list)
    if outcome.is_single and outcome.item:
        found[0] = outcome.item.warnings
    else:
        for item, _, message in result.findings:
            found[item].append(message)
    general, costs = found[NO_ITEM][:_GENERAL_REPEATED], result.item_costs.tolist()
    entries = [
        _planned(code, costs[item], result.orders[item].tolist(), general + found[item])
        if result.is_planned[item]
        else _left_out(code, "\n".join(found[item]))
        for item, code in enumerate(result.catalogue.codes)
    ]
    return json.dumps({"total_cost": result.total_cost, "items": entries})


def failure_json(name: str, error: DLSError) -> str:
    return json.dumps({"total_cost": None, "items": [_left_out(name, str(error))]})


def messages(outcome: Outcome) -> list[str]:
    """Notes, the errors of items that were left out, and warnings."""
    if outcome.is_single and outcome.item:
        return [*outcome.item.notes, *(f"Warning: {warning}" for warning in outcome.item.warnings)]
    result = outcome.result
    lines = list(result.remarks.notes)
    for item, kind, message in result.findings[:FAULTS_SHOWN]:
        code = "" if item == NO_ITEM else f" ({result.catalogue.codes[item]})"
        lines.append(f"{'Left out' if kind == 'error' else 'Warning'}{code}: {message}")
    if (more := len(result.findings) - FAULTS_SHOWN) > 0:
        lines.append(f"... and {more:,} more, which the Exceptions sheet and --json list.")
    return lines


def _totals(result: Result) -> list[str]:
    saving = wording.money(np.nansum(result.figures["saving_against_lot_for_lot"]))
    lines = [
        totals_sentence(result),
        f"Total cost {wording.money(result.total_cost)}, {saving} less than lot-for-lot.",
    ]
    if extra := np.nansum(result.figures["saving_by_buying_extra"]):
        lines.append(f"Buying extra would save {wording.amount(extra)} more. To do that, allow leftover.")
    return lines


def _first_items(result: Result) -> list[str]:
    lines = []
    for item in np.flatnonzero(result.is_planned)[:_ITEMS_SHOWN].tolist():
        sizes = " ".join(wording.quantity(size).replace(",", "") for size in result.orders[item].tolist())
        lines.append(f"  {result.catalogue.codes[item]}: {wording.money(result.item_costs[item])}, ordering {sizes}")
    if result.planned_count > _ITEMS_SHOWN:
        lines.append(f"  ... and {result.planned_count - _ITEMS_SHOWN:,} more. Use -o or --json for all.")
    return lines


def as_text(outcome: Outcome, *, is_written: bool) -> str:
    result = outcome.result
    lines = [result.remarks.heading] if result.remarks.heading else []
    if not outcome.is_single:
        lines += _totals(result)
    if outcome.item:
        lines += item_lines(outcome.item, outcome.explanation)
    elif not is_written:
        lines += _first_items(result)
    return "\n".join(lines)
