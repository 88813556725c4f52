"""Applies what a mapping says of an item that has several rows: they add up, the latest counts, or it is an error."""

from collections.abc import Sequence

import numpy as np

from dls.inputs.sources.column import Column, Indices, differing, first_rows, split_groups
from dls.inputs.tables.horizon import Horizon, read_dates
from dls.inputs.tables.mapping import DROP, IGNORE, UNKNOWN, Setting
from dls.inputs.tables.part import Part
from dls.inputs.tables.rows import Tally, value_filter
from dls.inputs.values.periods import last_day


def keep_latest(part: Part, tally: Tally, items: Indices, horizon: Horizon) -> None:
    """Keeps an item's last snapshot before the plan, for each location. Without dates, that is its last row."""
    column, reading, items = part.column("as_of"), part.reading, tally.counted(items)
    if column is None and part.option("repeats") != "latest":
        return
    groups = split_groups(items, *(each.distinct.indices for each in part.columns("location")))
    days = np.arange(len(items), dtype=float) if column is None else read_dates(column, last_day, reading)
    if column is not None:
        reading.refuse_cells(column, np.flatnonzero((items >= 0) & ~(days > 0)), items, "the date", "Type a date.")
        is_late = days > (horizon.periods.starts[0].toordinal() if horizon.periods.starts else np.inf)
        lacking = np.flatnonzero((items >= 0) & is_late & ~np.isin(items, items[~is_late]))
        reading.refuse_cells(column, lacking, items, "the date", "The item has no snapshot from before the plan.")
        tally.leave_out(is_late, "dated after the plan's start")
        days = np.where(is_late | np.isnan(days), -np.inf, days)
    latest = np.full(groups.max(initial=0) + 2, -np.inf)
    np.maximum.at(latest, groups, days)
    tally.leave_out(days < latest[groups], "not the latest")


def refuse_twins(part: Part, key: Column, items: Indices, apart: Sequence[Column]) -> None:
    """Asks about each item that has two rows which none of the columns `apart` tells apart."""
    if np.bincount(items[items >= 0]).max(initial=0) < 2 or part.option("repeats") == "sum":
        return
    groups = split_groups(items, *(each.distinct.indices for each in apart))
    twins, ways = differing(groups, np.arange(len(items))), list[Setting]()
    count = len(first_rows(groups))
    # The column that tells the most rows apart with the fewest values is the likeliest to matter. A row's key is not.
    free = {n: part.table.columns[n].distinct for n in part.roles.all(IGNORE, UNKNOWN) if twins}
    parts = {n: len(first_rows(split_groups(groups, each.indices))) for n, each in free.items()}
    telling = [n for n in free if parts[n] > count and {"location", "as_of"} & set(part.roles[n].allowed)]
    best = min(
        telling, key=lambda n: (-parts[n], "as_of" not in part.roles[n].allowed, len(free[n].values)), default=None
    )
    for first, row in twins:
        message = f"the item is listed twice, here and in {key.cell(first).where}."
        if best is None:
            ways = [part.setting("(repeats)", way) for way in ("sum", "latest")[: 1 + (part.spec.name == "items")]]
            message += " Keep one."
        else:
            entry, is_dated = part.roles[best], "as_of" in part.roles[best].allowed
            value = value_filter(part, part.table.columns[best], twins[0][1])
            ways = [*entry.as_(*(("as_of", "lot") if is_dated else ("location",))), *value.as_(DROP)]
            meaning = "It may date snapshots, or lots" if is_dated else "As a location, their figures add up"
            message += f' "{entry.name}" tells the rows apart. {meaning}.'
        part.reading.ask_of(int(items[row]), key.cell(row), message, ways)
    if not twins and apart:
        column = next((each for each in apart if differing(items, each.distinct.indices + 1)), apart[0])
        part.reading.decide(column.title, "an item's rows that differ here were added up.")
