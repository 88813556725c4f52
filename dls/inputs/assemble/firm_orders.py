"""Ties each firm order to one of its item's offers, and says which of that offer's rules it breaks."""

import math
from collections.abc import Sequence

import numpy as np

from dls.inputs.assemble.figures import Read
from dls.inputs.findings import Findings
from dls.inputs.reading import Reading
from dls.inputs.sources.located import Cell, shown
from dls.inputs.tables.part import Part
from dls.model import wording
from dls.model.catalogue import Catalogue
from dls.model.checks import NOISE, RELATIVE_NOISE
from dls.model.item import FirmOrder
from dls.model.order_list import supplier_at
from dls.model.problem import Problem


def firm_orders(tables: Sequence[tuple[Part, Read]], catalogue: Catalogue, reading: Reading) -> dict[FirmOrder, Cell]:
    """The orders of the items that have offers, each with the cell of its quantity. A bad one is its item's fault."""
    found: dict[FirmOrder, Cell] = {}
    seen: dict[tuple[int, int, int], Cell] = {}
    for part, read in tables:
        items, periods, supplier = read.figures.items, read.figures.periods, part.column("supplier")
        assert periods is not None
        for row in np.flatnonzero((items >= 0) & ~np.isnan(read.values)).tolist():
            item, period, quantity, cell = (
                int(items[row]),
                int(periods[row]),
                float(read.values[row]),
                read.figures.column.cell(row),
            )
            findings, named = reading.of_item[item], supplier.cell(row) if supplier else None
            for own in _offers_by_supplier(catalogue, item, quantity, named, cell, findings):
                earlier = seen.setdefault((item, period, int(catalogue.supply.supplier[own[0]])), cell)
                if earlier is not cell:
                    findings.add(cell, f"{earlier.where} fixes the same order. Keep one row.")
                elif (offer := _best_offer(catalogue, item, own, period, quantity, cell, findings)) is not None:
                    found[FirmOrder(item, offer, period, quantity)] = cell
    return found


def _offers_by_supplier(
    catalogue: Catalogue, item: int, quantity: float, named: Cell | None, cell: Cell, findings: Findings
) -> list[list[int]]:
    """The offers of the supplier that a row means. An order of 0 that names none means all of the item's."""
    supply, by_name = catalogue.supply, dict[str, list[int]]()
    for offer in supply.offers(item):
        by_name.setdefault(supplier_at(supply, supply.supplier[offer]).name, []).append(offer)
    names = " or ".join(f'"{name}"' for name in by_name if name)
    if named is not None and named.value is not None and by_name:
        if (name := wording.label(named.value).strip()) not in by_name:
            cure = f"Type {names}, or add its prices." if names else "Its prices name no supplier, so clear this."
            findings.add(named, f"the supplier is {shown(named.value)}, which has no offer for this item. {cure}")
        return [by_name[name]] if name in by_name else []
    if len(by_name) > 1 and quantity:
        findings.add(named or cell, f"the firm order names no supplier. Say {names}, in a column headed Supplier.")
        return []
    return list(by_name.values())


def _best_offer(
    catalogue: Catalogue, item: int, offers: list[int], period: int, quantity: float, cell: Cell, findings: Findings
) -> int | None:
    """Of one supplier's offers, the one whose rules the order breaks least, and then the cheapest and the quickest."""
    if not quantity:
        return offers[0]
    problems = {offer: catalogue.problem(item, offer) for offer in offers}
    in_time = [offer for offer in offers if period + problems[offer].lead_time < len(catalogue.periods)]
    if not in_time:
        lead_time = wording.count(min(each.lead_time for each in problems.values()), "period")
        findings.add(
            cell,
            f"with a lead time of {lead_time}, this would arrive after the last period. Add periods, or remove it.",
        )
        return None

    def rank(offer: int) -> tuple[int, float, int]:
        own = problems[offer]
        return (
            len(_broken_rules(own, period, quantity)),
            own.goods_cost(period, quantity) + own.order_cost[period],
            own.lead_time,
        )

    if broken := _broken_rules(problems[best := min(in_time, key=rank)], period, quantity):
        findings.warn(
            cell,
            f"the firm order of {wording.quantity(quantity)} {' and '.join(broken)}. It was placed as you gave it.",
        )
    return best


def _broken_rules(offer: Problem, period: int, quantity: float) -> list[str]:
    noise, pack, most, show = (
        NOISE + RELATIVE_NOISE * quantity,
        offer.order_multiple,
        offer.max_order[period],
        wording.quantity,
    )
    broken = []
    if pack and not math.isclose(quantity, round(quantity / pack) * pack, rel_tol=0.0, abs_tol=noise):
        broken.append(f"is no whole number of the order multiple of {show(pack)}")
    if quantity < offer.smallest_order - noise:
        broken.append(f"is below the minimum order of {show(offer.smallest_order)}")
    if quantity > most + noise:
        broken.append(
            f"is above the maximum order of {show(most)}"
            if most
            else "is in a period that is closed, or has no valid price"
        )
    return broken
