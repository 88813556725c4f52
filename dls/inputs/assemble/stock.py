"""Each item's demand by period, and the stock that it starts with."""

import numpy as np

from dls.inputs.assemble.options import Options
from dls.inputs.assemble.units import Units, tidied
from dls.inputs.sources.located import Unreadable, shown
from dls.inputs.sources.table import blanks, distinct
from dls.inputs.tables.horizon import in_either_order
from dls.inputs.tables.mapping import IGNORE, Setting
from dls.inputs.tables.records import Demand, Figures, Records
from dls.inputs.values.periods import moment
from dls.inputs.values.units import unit_of
from dls.model import limits, wording
from dls.model.checks import NOISE
from dls.model.problem import Floats
from dls.model.values import Values


def demand_grid(records: Records, units: Units, options: Options) -> Floats:
    """By [item, period]: the lines in the item's unit, added up."""
    demand, reading, count, horizon = records.demand, units.reading, len(records.items), len(records.demand.horizon)
    sizes, used = _in_own_units(demand, units), demand.items >= 0
    if demand.periods is not None:
        places = (demand.items * horizon + demand.periods)[used]
        grid = np.bincount(places, sizes[used, 0], count * horizon).astype(float).reshape(count, horizon)
    elif np.array_equal(demand.items, np.arange(count)):
        grid = sizes
    else:
        grid = np.zeros((count, horizon))
        np.add.at(grid, demand.items[used], sizes[used])
    if (overdue := np.nan_to_num(options["past_due"].constant)).any():
        grid[:, 0] += overdue
        reading.decide(options.figures["past_due"][0].label, "what is past due was added to the demand of period 1.")
    if grid.min() < 0 or grid.max() > limits.QUANTITY:
        for item in np.flatnonzero(((grid < -NOISE) | (grid > limits.QUANTITY)).any(axis=1)).tolist():
            period = int(np.argmin(grid[item]) if grid[item].min() < -NOISE else np.argmax(grid[item]))
            cure = (
                "Type 0 or more, or plan in longer periods, so that returns net within one."
                if grid[item, period] < 0
                else f"That is past the limit of {limits.QUANTITY:,.0f}."
            )
            message = (
                f"demand adds up to {wording.quantity(grid[item, period])} in"
                f" {wording.period(period, demand.horizon.periods.labels)}. {cure}"
            )
            reading.of_item[item].faults.append(demand.cell_of(item, period).fault(message))
        grid = np.clip(grid, 0, limits.QUANTITY)
    return grid


def _in_own_units(demand: Demand, units: Units) -> Floats:
    if demand.units is None and units.of_demand is None:
        return demand.sizes
    indices, names = distinct(demand.units) if demand.units is not None else (np.full(len(demand.items), -1), [])
    found = [*map(unit_of, names), units.of_demand[0] if units.of_demand else None]
    factors: dict[tuple[int, int], float] = {}
    pairs = list(zip(demand.items.tolist(), indices.tolist(), strict=True))
    for line, (item, index) in enumerate(pairs):
        if (item, index) not in factors:
            factors[item, index], unit = 1.0, found[index]
            try:
                if item >= 0 and unit:
                    factors[item, index] = units.factor(item, unit)
                elif item >= 0 and len(units.of_table["demand"].get(item, ())) > 1 and demand.sizes[line].any():
                    raise Unreadable("this has no unit, and the item's other lines differ in theirs. Type it.")
                elif item >= 0 and (own := units.of_table["demand"].get(item)):
                    factors[item, index] = units.factor(item, own[0])
            except Unreadable as why:
                units.reading.of_item[item].faults.append(demand.cell(line, 0).fault(str(why)))
            if (
                unit
                and factors[item, index] != 1
                and not any(d.message.startswith(f"demand in {unit.name} ") for d in units.reading.decisions)
            ):
                units.reading.decide(
                    demand.cell(line, 0), f"demand in {unit.name} was multiplied by {factors[item, index]:g}."
                )
    by_line = np.array([factors[pair] for pair in pairs])
    return demand.sizes if (by_line == 1).all() else tidied(demand.sizes * by_line[:, None])


def opening_stock(records: Records, options: Options, filled: dict[str, Values], demand: Floats) -> None:
    """Takes off what is reserved or expires, and adds what arrives at once."""
    stock, reading = filled["opening_stock"].constant, options.reading
    if (due := np.nan_to_num(options["due_now"].constant)).any():
        for item in np.flatnonzero(due).tolist():
            filled["receipts"].by_period[item] = filled["receipts"][item] + due[item] * (
                np.arange(options.horizon) == 0
            )
    is_projected = options.has("projected_stock") & ~options.has("opening_stock") & (stock == 0)
    for item in np.flatnonzero(is_projected & (options["projected_stock"].constant > 0)).tolist():
        arriving = np.ravel(filled["receipts"][item])[0] + np.nan_to_num(options["planned_receipts"].constant[item])
        before = round(options["projected_stock"].constant[item] + demand[item, 0] - arriving, limits.DECIMALS)
        if before > 0 and options.figures["planned_receipts"]:
            stock[item] = before
            cell = options.cell("projected_stock", item)
            reading.decide(
                cell or records.demand.cell_of(item),
                f"this implies an opening stock of {wording.quantity(before)}, which was used.",
            )
        elif before > 0:
            options.refuse(
                [item],
                "projected_stock",
                "there is projected stock, but no opening stock. Type it before period 1, or as Opening stock.",
            )
    for expiry in (each for each in records.figures if each.role == "expiry"):
        _take_off_expired(records, options, expiry, stock, demand)
    if (reserved := np.nan_to_num(options["reserved_stock"].constant)).any():
        options.refuse(
            reserved > stock + NOISE, "reserved_stock", "more is reserved than is in stock. Add the rest to the demand."
        )
        stock -= np.minimum(reserved, stock)


def _take_off_expired(records: Records, options: Options, expiry: Figures, stock: Floats, demand: Floats) -> None:
    """Of each lot, only what the demand uses by its expiry date counts. The first to expire is used first."""
    reading, periods = options.reading, records.demand.horizon.periods
    lots = next(
        (
            each
            for each in options.figures["opening_stock"]
            if each.items is expiry.items or np.array_equal(each.items, expiry.items)
        ),
        None,
    )
    sizes = np.nan_to_num(options.reader.read(lots).values) if lots else stock[expiry.items]
    rows = np.flatnonzero((expiry.items >= 0) & ~blanks(expiry.values) & (sizes > 0))
    if not len(rows):
        return
    if not periods.starts:
        message = f"{shown(expiry.label.value)} cannot be compared with periods that have no dates."
        return reading.ask(expiry.label, message, [Setting(expiry.table, expiry.name, IGNORE)], can_try=False)
    days = in_either_order(
        [expiry.cell(row) for row in rows.tolist()],
        lambda value, first: found.start if (found := moment(value, first)) else None,
        reading,
    )
    used, lost = np.zeros(len(stock)), np.zeros(len(stock))
    for row in (row for row, day in zip(rows.tolist(), days, strict=True) if not day):
        options.reader.findings(expiry, row).refuse(expiry.cell(row), "the expiry date", records.demand.horizon.cure)
    for day, row in sorted((day, row) for day, row in zip(days, rows.tolist(), strict=True) if day):
        item, last = int(expiry.items[row]), periods.index_of(day)
        kept = sizes[row] if last >= len(periods) else min(sizes[row], demand[item, : last + 1].sum() - used[item])
        used[item], lost[item] = used[item] + kept, lost[item] + sizes[row] - kept
        if kept < sizes[row]:
            reading.decide(
                expiry.cell(row),
                f"{wording.quantity(sizes[row] - kept)} of {records.items.codes[item]} expires unused,"
                " and was not counted as stock.",
            )
    stock -= np.minimum(lost, stock)
