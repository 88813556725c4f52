"""The steps from records to a catalogue, in their order."""

import numpy as np

from dls.inputs.assemble import supply
from dls.inputs.assemble.figures import FigureReader
from dls.inputs.assemble.offers import Offers
from dls.inputs.assemble.options import Defaults, Options
from dls.inputs.assemble.sourcing import find_offers
from dls.inputs.assemble.stock import demand_grid, let_run_out, opening_stock
from dls.inputs.assemble.suppliers import Suppliers, convert_money, join_suppliers
from dls.inputs.assemble.units import Units
from dls.inputs.faults import Fault, grouped
from dls.inputs.reading import Reading
from dls.inputs.remarks import Remarks
from dls.inputs.tables.records import Records
from dls.model import checks
from dls.model.catalogue import Catalogue
from dls.model.errors import DLSError
from dls.model.options import BUDGET, COSTS, EFFORT, OPTIONS, RULES, SHOW_RECURSION, in_sheet_words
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
    budget, effort = options.general(BUDGET), options.general(EFFORT)
    options.has("min_line_value")  # reading it notes its currency
    convert_money(offers, suppliers, reader)
    supply.check_prices_cover(offers, options)
    supply.minimums_in_money(offers, terms, options, demand)
    _shelf_life_of_offers(offers, filled["shelf_life"])
    if filled["holding_rate"].constant.any() and not offers.prices.any() and not offers.by_period:
        reading.general.warnings.append("There are no prices, so the holding rate adds nothing.")

    shown = frozenset(np.flatnonzero(options.fill(SHOW_RECURSION).constant).tolist())
    remarks = _remarks(reading, records, options, offers, suppliers)
    remarks.show_recursion = shown
    is_good = np.ones(count, bool)
    is_good[list(remarks.errors)] = False
    catalogue = Catalogue(
        records.items.codes, periods, demand, filled, supply.supply_of(offers, suppliers, terms, lead_days, is_good)
    )
    if budget is not None and np.isfinite(budget).any():
        catalogue.budget = np.broadcast_to(budget, len(periods)).astype(float)
    catalogue.effort = float(effort or 1.0)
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


def _shelf_life_of_offers(offers: Offers, life: Values) -> None:
    """A shelf life in the price list holds for the item. The shortest counts."""
    if "shelf_life" in offers.terms:
        shortest = np.where(life.constant > 0, life.constant, np.inf)
        np.fmin.at(shortest, offers.items, np.where(offers.terms["shelf_life"] > 0, offers.terms["shelf_life"], np.inf))
        life.constant = np.where(np.isfinite(shortest), shortest, 0.0)


def _remarks(reading: Reading, records: Records, options: Options, offers: Offers, suppliers: Suppliers) -> Remarks:
    def locate(item: int, error: DLSError) -> Fault:
        name, message = error.argument or "", in_sheet_words(str(error))
        cells = (
            options.cell(each, item, error.period or 0) for each in (name, *["pack_size"] * (name == "order_multiple"))
        )
        cell = next((cell for cell in cells if cell and cell.value is not None), None)
        if item < 0:
            named = (cell for cell, each in zip(suppliers.cells, suppliers.found, strict=True) if each.name in message)
            cell = cell or (next(named, None) if name == "min_order_value" else None)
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
