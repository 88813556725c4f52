"""Works out each item's demand by period, and the stock that it starts with."""

from datetime import date

import numpy as np

from dls.inputs.assemble.options import Options
from dls.inputs.assemble.units import Units, label_unit, tidied
from dls.inputs.sources.column import first_rows, split_groups
from dls.inputs.sources.located import Unreadable, shown
from dls.inputs.tables.horizon import read_dates
from dls.inputs.tables.mapping import IGNORE, KEEP
from dls.inputs.tables.records import Figures, Lines, Records
from dls.inputs.values.periods import first_day
from dls.inputs.values.units import unit_of
from dls.model import limits, wording
from dls.model.checks import NOISE
from dls.model.problem import Floats
from dls.model.values import Values


def demand_grid(records: Records, units: Units, options: Options) -> Floats:
    """By [item, period]: the lines in the item's unit, added up. It is negative where surplus returns become stock."""
    demand, reading, shape = records.demand, units.reading, (len(records.items), len(records.demand.horizon))
    grids = [(each.is_firm, _added_up(each, _in_own_units(each, units), shape)) for each in demand.lines]
    grid = sum((each for is_firm, each in grids[1:] if not is_firm), grids[0][1])
    if firm := [each for is_firm, each in grids if is_firm]:
        grid = np.where(sum(firm) > 0, np.maximum(grid, sum(firm)), grid)
    if (overdue := np.nan_to_num(options["past_due"].constant)).any():
        grid = grid + overdue[:, None] * (np.arange(shape[1]) == 0)
        reading.decide(options.figures["past_due"][0].label, "what is past due was added to the demand of period 1.")
    if grid.min() >= 0 and grid.max() <= limits.QUANTITY:
        return grid
    least = -limits.QUANTITY if "stock" in (part.option("surplus") for part in demand.parts) else 0.0
    for item, period in dict(np.argwhere((grid < least - NOISE) | (grid > limits.QUANTITY))[::-1].tolist()).items():
        is_negative, when = grid[item, period] < 0, wording.period(period, demand.horizon.periods.labels)
        cure = "Type 0 or more, or let the surplus of returns become stock."
        cure = cure if is_negative else f"That is past the limit of {limits.QUANTITY:,.0f}."
        ways = [part.setting("(surplus)", "stock") for part in demand.parts[: int(is_negative)]]
        message = f"demand adds up to {wording.quantity(grid[item, period])} in {when}. {cure}"
        reading.ask_of(item, demand.cell_of(item, period), message, ways)
    return np.clip(grid, least, limits.QUANTITY)


def _added_up(lines: Lines, sizes: Floats, shape: tuple[int, int]) -> Floats:
    used = lines.items >= 0
    if lines.periods is not None:
        places = (lines.items * shape[1] + lines.periods)[used]
        return np.round(np.bincount(places, sizes[used, 0], shape[0] * shape[1]).astype(float), 9).reshape(shape)
    if np.array_equal(lines.items, np.arange(shape[0])):
        return sizes
    grid = np.zeros(shape)
    np.add.at(grid, lines.items[used], sizes[used])
    return grid


def _in_own_units(lines: Lines, units: Units) -> Floats:
    """Each pair of an item and a unit is converted once."""
    stated = label_unit(lines.labels)
    if lines.units is None and stated is None:
        return lines.sizes
    indices, names = lines.units.distinct if lines.units else (np.full(len(lines.items), -1), [])
    found, pairs, said = [*map(unit_of, names), stated], split_groups(lines.items, indices), set()
    factors = np.ones(pairs.max(initial=0) + 2)
    for pair, line in enumerate(first_rows(pairs).tolist()):
        item, unit = int(lines.items[line]), found[indices[line]]
        own = [unit] if unit else units.of_table["demand"].get(item, [])
        try:
            if len(own) > 1 and lines.sizes[pairs == pair].any():
                raise Unreadable("this has no unit, and the item's other lines differ in theirs. Type it.")
            factors[pair] = units.factor(item, own[0]) if own else 1.0
        except Unreadable as why:
            units.reading.of_item[item].add(lines.cell(line, 0), str(why))
        if unit and factors[pair] != 1 and unit.name not in said:
            said.add(unit.name)
            units.reading.decide(lines.cell(line, 0), f"demand in {unit.name} was multiplied by {factors[pair]:g}.")
    return lines.sizes if (factors == 1).all() else tidied(lines.sizes * factors[pairs][:, None])


def opening_stock(records: Records, options: Options, filled: dict[str, Values], demand: Floats) -> None:
    """Takes off what is reserved or expires, and adds what arrives at once. Surplus returns become receipts.

    A stock below 0 gets here only if the user has said that it is owed. It becomes demand.
    """
    stock, receipts, reading = filled["opening_stock"].constant, filled["receipts"], options.reading
    if (owed := np.maximum(-stock, 0.0)).any():
        demand[:, 0] += owed
        stock += owed
    due = np.nan_to_num(options["due_now"].constant)
    for item in np.flatnonzero(due).tolist():
        receipts.by_period[item] = receipts[item] + due[item] * (np.arange(options.horizon) == 0)
    if demand.min() < 0:
        for item in (returned := np.flatnonzero(demand.min(axis=1) < 0).tolist()):
            receipts.by_period[item] = receipts[item] + np.maximum(-demand[item], 0)
        surplus = f"{wording.quantity(-demand[demand < 0].sum())} units of {wording.count(len(returned), 'item')}"
        message = f"more came back than was needed in a period, and became stock: {surplus}, first this one."
        reading.decide(records.demand.cell_of(int(returned[0]), int(demand[returned[0]].argmin())), message)
        np.maximum(demand, 0, out=demand)
    is_projected = options.has("projected_stock") & ~options.has("opening_stock") & (stock == 0)
    for item in np.flatnonzero(is_projected & (options["projected_stock"].constant > 0)).tolist():
        arriving = np.ravel(receipts[item])[0] + np.nan_to_num(options["planned_receipts"].constant[item])
        before = round(options["projected_stock"].constant[item] + demand[item, 0] - arriving, limits.DECIMALS)
        if before > 0 and options.figures["planned_receipts"]:
            stock[item], cell = before, options.cell("projected_stock", item) or records.demand.cell_of(item)
            reading.decide(cell, f"this implies an opening stock of {wording.quantity(before)}, which was used.")
        elif before > 0:
            message = "there is projected stock, but no opening stock. Type it before period 1, or as Opening stock."
            options.refuse([item], "projected_stock", message)
    for expiry in (each for each in records.figures if each.role == "expiry"):
        _take_off_expired(records, options, expiry, stock, demand)
    if (reserved := np.nan_to_num(options["reserved_stock"].constant)).any():
        message = "more is reserved than is in stock. Add the rest to the demand."
        options.refuse(reserved > stock + NOISE, "reserved_stock", message)
        stock -= np.minimum(reserved, stock)


def _take_off_expired(records: Records, options: Options, expiry: Figures, stock: Floats, demand: Floats) -> None:
    """Of each lot, only what the demand uses by its expiry date counts. The first to expire is used first."""
    reading, periods = options.reading, records.demand.horizon.periods
    lots = next((each for each in options.figures["opening_stock"] if each.items is expiry.items), None)
    sizes = np.nan_to_num(options.reader.read(lots).values) if lots else stock[expiry.items]
    if not len(rows := np.flatnonzero((expiry.items >= 0) & ~expiry.column.is_blank & (sizes > 0))):
        return
    if not periods.starts:
        message = f"{shown(expiry.label.value)} cannot be compared with periods that have no dates."
        return reading.ask(expiry.label, message, expiry.as_(IGNORE), can_try=False)
    days = read_dates(expiry.column.take(rows), first_day, reading)
    reading.refuse_cells(expiry.column, rows[days < 0], expiry.items, "the expiry date", records.demand.horizon.cure)
    used, lost = np.zeros(len(stock)), np.zeros(len(stock))
    for day, row in sorted(zip(days[days > 0].tolist(), rows[days > 0].tolist(), strict=True)):
        item, last = int(expiry.items[row]), periods.index_of(date.fromordinal(int(day)))
        kept = sizes[row] if last >= len(periods) else min(sizes[row], demand[item, : last + 1].sum() - used[item])
        used[item], lost[item] = used[item] + kept, lost[item] + sizes[row] - kept
        if kept < sizes[row]:
            unused = f"{wording.quantity(sizes[row] - kept)} of {records.items.codes[item]}"
            reading.decide(expiry.column.cell(row), f"{unused} expires unused, and was not counted as stock.")
    stock -= np.minimum(lost, stock)


def let_run_out(records: Records, filled: dict[str, Values], demand: Floats) -> None:
    """An item that is not bought meets only the demand that its stock and its open orders cover."""
    for item, (cell, entry) in records.run_out.items():
        supply = np.broadcast_to(filled["receipts"][item], demand.shape[1]).copy()
        supply[0] += filled["opening_stock"].constant[item]
        unmet = np.maximum.accumulate(np.maximum(np.cumsum(demand[item] - supply), 0))
        demand[item] = np.maximum(demand[item] - np.diff(unmet, prepend=0.0), 0).round(9)
        for name in ("safety_stock", "demand_continues", "allow_leftover"):
            filled[name].constant[item] = 0.0
            filled[name].by_period.pop(item, None)
        first = wording.period(int(np.argmax(unmet > 0)), records.demand.horizon.periods.labels)
        short = f"{wording.quantity(unmet[-1])} of its demand, from {first} on, is not met and is left out of the plan"
        message = (
            f'the item has "{entry.name}", so none is ordered, and {short if unmet[-1] else "its stock suffices"}.'
        )
        warning = records.items.reading.question(f"{message} It can be bought all the same.", entry.as_(KEEP))
        records.items.reading.of_item[item].warn(cell, warning)
