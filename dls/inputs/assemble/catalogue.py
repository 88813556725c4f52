"""The steps from records to a catalogue, in their order."""

import numpy as np

from dls.inputs.assemble import supply
from dls.inputs.assemble.figures import FigureReader
from dls.inputs.assemble.firm_orders import firm_orders
from dls.inputs.assemble.offers import Offers
from dls.inputs.assemble.options import Defaults, Options
from dls.inputs.assemble.shared_limits import shared_limits
from dls.inputs.assemble.sourcing import find_offers
from dls.inputs.assemble.stock import demand_grid, let_run_out, opening_stock
from dls.inputs.assemble.suppliers import Suppliers, convert_money, join_suppliers
from dls.inputs.assemble.units import Units
from dls.inputs.faults import Fault, grouped
from dls.inputs.reading import Reading
from dls.inputs.remarks import Remarks
from dls.inputs.sources.located import Cell
from dls.inputs.tables.records import Records
from dls.model import checks
from dls.model.catalogue import Catalogue
from dls.model.errors import DLSError
from dls.model.options import ALLOW_OVERRUN, COSTS, EFFORT, OPTIONS, RULES, SHOW_RECURSION, in_sheet_words
from dls.model.problem import make_problem
from dls.model.supply import TERMS
from dls.model.values import Values

_RATES = ("holding_rate", "yearly_holding_rate")


def assemble(records: Records, defaults: Defaults) -> tuple[Catalogue, Remarks]:
    """A bad item is left out, with its faults in the remarks. The faults of no single item stay in the reading."""
    reading, periods, count = records.items.reading, records.demand.horizon.periods, len(records.items)
    units = Units(records)
    reader = FigureReader(reading, periods, units, np.full(count, np.nan))
    options = Options(records, reader, defaults)
    per_year = options.fill(OPTIONS["periods_per_year"]).constant
    reader.per_year = np.where(per_year > 0, per_year, np.nan)
    units.pack = np.where(options["pack_size"].constant > 0, options["pack_size"].constant, np.nan)
    _check_listed(records, options)
    demand = demand_grid(records, units, options)

    own = [option for option in (*COSTS, *RULES) if option.name not in (*TERMS, "holding_rate")]
    filled = {option.name: options.fill(option) for option in own}
    filled["holding_rate"] = _holding_rate(options, filled["holding_cost"])
    opening_stock(records, options, filled, demand)
    let_run_out(records, filled, demand)
    _check_room(options, filled)

    supply.item_multiples(options)
    offers = find_offers(records, options, options.fill(OPTIONS["discount"]).constant > 0)
    supply.name_suppliers(offers, options)
    suppliers = join_suppliers(offers, records, reader)
    terms, lead_days = supply.offer_terms(offers, suppliers, options)
    limits, effort = shared_limits(options), options.general(EFFORT)
    allow_overrun = bool(options.general(ALLOW_OVERRUN))
    options.has("min_line_value")  # reading it notes its currency
    convert_money(offers, suppliers, reader)
    supply.check_prices_cover(offers, options)
    supply.minimums_in_money(offers, terms, options, demand)
    lives = _shelf_lives(offers, filled["shelf_life"])
    if filled["holding_rate"].constant.any() and not offers.prices.any() and not offers.by_period:
        reading.general.warnings.append("There are no prices, so the holding rate adds nothing.")

    shown = frozenset(np.flatnonzero(options.fill(SHOW_RECURSION).constant).tolist())
    firm = [(part, reader.read(figures)) for part, figures in records.firm_orders]

    def catalogue_of_good_items() -> Catalogue:
        is_good = np.ones(count, bool)
        is_good[[item for item, found in reading.of_item.items() if found.faults]] = False
        own = supply.supply_of(offers, suppliers, terms, lead_days, lives, is_good)
        return Catalogue(
            records.items.codes, periods, demand, filled, own, limits, [], allow_overrun, float(effort or 1)
        )

    catalogue, firm_cells = catalogue_of_good_items(), dict[tuple[int, int], Cell]()
    if firm:
        firm_orders(firm, catalogue, reading)  # its faults leave items out, which numbers the offers anew
        found = firm_orders(firm, catalogue := catalogue_of_good_items(), reading)
        catalogue.firm_orders = list(found)
        firm_cells = {
            (order.item, order.period): found[order] for order in sorted(found, key=lambda each: each.quantity)
        }
    remarks = _remarks(reading, records, options, offers, suppliers, firm_cells)
    remarks.show_recursion = shown
    return catalogue, remarks


def _check_listed(records: Records, options: Options) -> None:
    """An item that no Items table has may well lack an option that matters."""
    if records.listed and not any(part.option("missing") == "plan" for part, _ in records.listed):
        is_listed, part = np.zeros(options.count + 1, bool), records.listed[0][0]
        for _, items in records.listed:
            is_listed[items] = True
        message = f"the item is missing from {part.source}. Add it there, or remove it here. It can be planned without."
        for item in np.flatnonzero(~is_listed[:-1]).tolist():
            options.reading.ask_of(item, records.demand.cell_of(item), message, [part.setting("(missing)", "plan")])


def _holding_rate(options: Options, cost: Values) -> Values:
    """With a yearly rate spread over the periods. A rate stands in for the holding cost."""
    rate, yearly = (options.fill(OPTIONS[name], rival).constant for name, rival in (_RATES, _RATES[::-1]))
    message = "both Holding rate and Holding rate a year are given. Keep one."
    options.refuse((rate > 0) & (yearly > 0), _RATES[1], message)
    if yearly.any():
        share = options.reader.lasting("year", np.arange(options.count))
        message = "Holding rate a year needs Periods a year, such as 12 or 52."
        options.refuse((yearly > 0) & np.isnan(share), _RATES[1], message)
        rate = rate + yearly / np.nan_to_num(np.round(1 / share, 9), nan=1.0)
    cost.constant[np.isnan(cost.constant) & (rate > 0)] = 0.0
    options.refuse_missing(OPTIONS["holding_cost"], np.isnan(cost.constant))
    return Values(rate)


def _check_room(options: Options, filled: dict[str, Values]) -> None:
    safety, room = filled["safety_stock"], filled["max_stock"]
    for item in {*np.flatnonzero(safety.constant > room.constant).tolist(), *safety.by_period, *room.by_period}:
        if np.any(safety[item] > room[item] + checks.NOISE):
            limit = [None if most == np.inf else most for most in np.broadcast_to(room[item], options.horizon)]
            try:
                labels = options.reader.periods.labels
                make_problem([0] * options.horizon, 0, 0, periods=labels, safety_stock=safety[item], max_stock=limit)
            except DLSError as error:
                cell = options.cell("safety_stock", item, error.period or 0) or options.records.demand.cell_of(item)
                options.reading.of_item[item].faults.append(cell.fault(in_sheet_words(str(error))))


def _shelf_lives(offers: Offers, life: Values) -> dict[int, int]:
    """A shelf life in the price list holds for that offer's deliveries, within the item's own.

    The item gets the longest of its offers', and those that are shorter are returned.
    """
    if "shelf_life" not in offers.terms:
        return {}
    own = np.minimum(
        *(np.where(each > 0, each, np.inf) for each in (offers.terms["shelf_life"], life.constant[offers.items]))
    )
    longest = np.zeros(len(life.constant))
    np.maximum.at(longest, offers.items, own)
    life.constant = np.where(np.isfinite(longest), longest, 0.0)
    return {offer: int(own[offer]) for offer in np.flatnonzero(own < longest[offers.items]).tolist()}


def _remarks(
    reading: Reading,
    records: Records,
    options: Options,
    offers: Offers,
    suppliers: Suppliers,
    firm_cells: dict[tuple[int, int], Cell],
) -> Remarks:
    """`firm_cells` has the cell of a firm order by its item and period."""

    def locate(item: int, error: DLSError) -> Fault:
        name, message = error.argument or "", in_sheet_words(str(error))
        if name == "firm_orders" and (firm := firm_cells.get((item, error.period or 0))):
            return firm.fault(message)
        cells = (
            options.cell(each, item, error.period or 0) for each in (name, *["pack_size"] * (name == "order_multiple"))
        )
        cell = next((cell for cell in cells if cell and cell.value is not None), None)
        if name == "min_order_value":
            pairs = zip(suppliers.cells, suppliers.found, strict=True)
            cell = next((cell for cell, each in pairs if f"{each.name} (" in message), None)
        if item < 0:
            return cell.fault(message) if cell else Fault("", message)
        if cell is None and (name in ("prices", "min_order") or name in offers.terms) and offers.prices.any():
            cell = offers.cell(int(np.argmax(offers.items == item)))
        return (cell or records.demand.cell_of(item, -1 if error.period is None else error.period)).fault(message)

    remarks = Remarks(locate, general=list(dict.fromkeys(reading.general.warnings)), notes=records.notes)
    remarks.errors = {item: grouped(found.faults) for item, found in sorted(reading.of_item.items()) if found.faults}
    remarks.warnings = {
        item: [*dict.fromkeys(each.warnings)] for item, each in reading.of_item.items() if each.warnings
    }
    remarks.planned_without = [f'"{entry.name}" ({entry.where})' for entry in reading.unknown()]
    return remarks
