"""What DLS_PLAN_ITEMS returns: a row for each item of a catalogue."""

import textwrap
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from dls.app.planning import Request, plan_tables
from dls.inputs.cures import Asker
from dls.model import wording
from dls.model.errors import DLSError, InputError
from dls.outputs import catalogue_sentences
from dls.results import notes
from dls.results.catalogue import NO_ITEM, Result
from dls.solver import batch
from dls_udfs.arguments import argument_of
from dls_udfs.cures import split_cures

# Stands for the figures of an item without a plan, since SUM would skip a blank. The spreadsheets make it a real error.
NO_FIGURE = "#N/A"
# One longer text in an array makes Excel show #VALUE! for all of it. An emoji counts as two letters.
_LONGEST_TEXT = 255
_FIRST_HEADS = ["Item", "Status", "Total cost"]


def _pieces(text: str) -> list[str]:
    is_narrow = max(text, default="") <= "\uffff"
    if len(text) <= (width := _LONGEST_TEXT if is_narrow else _LONGEST_TEXT // 2):
        return [text]
    return textwrap.wrap(text, width, break_on_hyphens=False)


def _table(heads: list[Any], rows: list[tuple[list[Any], str]]) -> list[list[Any]]:
    """Each row ends with its message, which goes on in further columns if it is long."""
    messages = [_pieces(message) for _, message in rows]
    width = max(map(len, messages))
    body = [[*cells, *said, *[""] * (width - len(said))] for (cells, _), said in zip(rows, messages, strict=True)]
    return [[*heads, "Message", *["Message, continued"] * (width - 1)], *body]


def _findings(result: Result) -> dict[int, list[str]]:
    """By item. What concerns them all is repeated in each planned row, where it cannot be overlooked."""
    found, general = defaultdict[int, list[str]](list), list[str]()
    for item, _, message in result.findings:
        (general if item == NO_ITEM else found[item]).append(message)
    if result.solution.linked_gap:
        for item in result.solution.linked:
            found[item].insert(0, catalogue_sentences.proof(result))
    for item in result.is_planned.nonzero()[0].tolist() if general else ():
        found[item] += general
    return found


def _assumed(result: Result, item: int) -> Iterator[str]:
    totals = result.solution.totals[item]
    if totals[batch.ROUNDED]:
        yield notes.rounding_note(totals[batch.ROUNDED])
    if item in result.catalogue.firm_by_item:
        yield from filter(None, [catalogue_sentences.firm_orders(result)])
    if result.continues[item]:
        stock, credit = wording.quantity(totals[batch.END_STOCK]), wording.money(totals[batch.CREDIT])
        yield f"Demand continues, so the {stock} left at the end earn a credit of {credit}, which is not taken off."


def _sources(result: Result, item: int, periods: list[Any]) -> Iterator[str]:
    """Whom to order from, for an item that has a choice."""
    offered = result.orders_by_supplier(item) if item in result.solution.linked else {}
    used = {name: sizes.tolist() for name, sizes in offered.items() if sizes.any() and len(offered) > 1}
    for name, sizes in used.items():
        orders = ", ".join(
            f"{wording.quantity(size)} in {'period ' * (type(period) is int)}{period}"
            for period, size in zip(periods, sizes, strict=True)
            if size
        )
        yield f"From {name}: {orders}." if len(used) > 1 else f"From {name}."


def _planned(result: Result) -> list[list[Any]]:
    labels = result.catalogue.periods.labels
    periods = [each if type(each) is int else _pieces(wording.label(each))[0] for each in labels]
    findings, costs, orders = _findings(result), result.item_costs.tolist(), result.orders.tolist()
    rows: list[tuple[list[Any], str]] = []
    for item, code in enumerate(result.catalogue.codes):
        said = findings.get(item, [])
        if result.is_planned[item]:
            status, figures = "warning" if said else "ok", [costs[item], *orders[item]]
            said = [*said, *_sources(result, item, periods), *_assumed(result, item)]
        else:
            status, figures = "error", [NO_FIGURE] * (len(periods) + 1)
        rows.append(([_pieces(code)[0], status, *figures], " ".join(said)))
    if result.freight_cost:
        rows.append((["Freight", "", result.freight_cost, *[""] * len(periods)], "It belongs to no single item."))
    return _table([*_FIRST_HEADS, *periods], rows)


def item_rows(given: Mapping[str, Any]) -> list[list[Any]]:
    """`given` has the formula's arguments by name. An error that stops all items is a row too, so it can be read."""
    cells = {name: argument_of(value, name).cells(name) for name, value in given.items()}
    try:
        cells["settings"], mapping = split_cures(cells.pop("options"))
        tables = {name: [each] for name, each in cells.items() if each.values}
        if "demand" not in tables:
            raise InputError("demand is blank. Give the table of demand, with its header row.")
        return _planned(plan_tables(tables, Request(mapping=mapping, asker=Asker.ITEMS_FORMULA))[0])
    except DLSError as error:
        return _table(_FIRST_HEADS, [(["", "error", NO_FIGURE], line) for line in str(error).splitlines()])
