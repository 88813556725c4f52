"""What DLS_PLAN_ITEMS returns: a row for each item of a catalogue."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from dls import wording
from dls.inputs.reading import Asker
from dls.model.errors import DLSError, InputError
from dls.outputs import catalogue_sentences
from dls.planning import Request, plan_tables
from dls.result import NO_ITEM, Result
from dls_udfs.arguments import argument_of
from dls_udfs.cures import split_cures

# Stands for the figures of an item without a plan, since SUM would skip a blank. The spreadsheets make it a real error.
NO_FIGURE = "#N/A"
# One longer text in an array makes Excel show #VALUE! for all of it.
_LONGEST_TEXT = 255


def _cut(text: str) -> str:
    units = text.encode("utf-16-le", "replace")
    fits = len(units) <= 2 * _LONGEST_TEXT
    return text if fits else units[: 2 * (_LONGEST_TEXT - 3)].decode("utf-16-le", "ignore") + "..."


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


def _sources(result: Result, item: int, periods: list[Any]) -> list[str]:
    """Whom to order from, for an item that has a choice."""
    offered = result.orders_by_supplier(item) if item in result.solution.linked else {}
    used = {name: sizes for name, sizes in offered.items() if sizes.any()}
    if len(used) < 2:
        return [f"From {name}." for name in used if len(offered) > 1]
    lists = {
        name: ", ".join(f"{wording.quantity(size)} in {periods[t]}" for t, size in enumerate(sizes.tolist()) if size)
        for name, sizes in used.items()
    }
    return [f"From {name}: {orders}." for name, orders in lists.items()]


def _rows(result: Result) -> list[list[Any]]:
    periods = [each if type(each) is int else _cut(wording.label(each)) for each in result.catalogue.periods.labels]
    findings, costs, orders = _findings(result), result.item_costs.tolist(), result.orders.tolist()
    rows: list[list[Any]] = [["Item", "Status", "Total cost", *periods, "Message"]]
    for item, code in enumerate(result.catalogue.codes):
        said = findings.get(item, [])
        if result.is_planned[item]:
            status, figures = "warning" if said else "ok", [costs[item], *orders[item]]
            said = [*said, *_sources(result, item, periods)]
        else:
            status, figures = "error", [NO_FIGURE] * (len(periods) + 1)
        rows.append([_cut(code), status, *figures, _cut(" ".join(said))])
    if result.freight_cost:
        rows.append(["Freight", "", result.freight_cost, *[""] * len(periods), "It belongs to no single item."])
    return rows


def item_rows(given: Mapping[str, Any]) -> list[list[Any]]:
    """`given` has the formula's arguments by name. An error that stops all items is a row too, so it can be read."""
    cells = {name: argument_of(value, name).cells(name) for name, value in given.items()}
    try:
        cells["settings"], settings = split_cures(cells.pop("options"))
        tables = {name: each for name, each in cells.items() if each.values}
        if "demand" not in tables:
            raise InputError("demand is blank. Give the table of demand, with its header row.")
        return _rows(plan_tables(tables, Request(settings=settings, asker=Asker.ITEMS_FORMULA)))
    except DLSError as error:
        lines = str(error).splitlines()
        return [["Item", "Status", "Total cost", "Message"], *(["", "error", NO_FIGURE, _cut(line)] for line in lines)]
