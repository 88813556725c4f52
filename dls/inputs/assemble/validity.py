"""Prices that hold from one date to another, as prices by period."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from dls.inputs.findings import Findings
from dls.inputs.sources.column import Indices, Mask, differing
from dls.inputs.sources.located import Unreadable
from dls.inputs.tables.horizon import Horizon, read_dates
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.tables.records import PriceTable
from dls.inputs.values.bands import is_open
from dls.inputs.values.columns import UNREADABLE
from dls.inputs.values.ladder import Ladder
from dls.inputs.values.periods import first_day, last_day
from dls.model import wording
from dls.model.problem import Floats
from dls.workbook.cells import Value

# For a cell that leaves the date open, as a dash or 00.00.0000 does.
_UNSAID = -1.0


@dataclass
class Validity:
    """By row, the first and last day as numbers, and the same for the periods. Without dates, a period is one day."""

    first: Floats
    last: Floats
    starts: Floats

    def matters(self) -> Mask:
        """Whether each row holds for only a part of the horizon, or for none of it."""
        return (self.first > self.starts[0]) | (self.last < self.starts[-2])

    def rows_by_period(self, rows: Sequence[int], tier_of: Indices) -> list[tuple[int, ...]]:
        """The rows in force when each period starts. Of two for one tier, the later start wins."""
        found = []
        for start, stop in zip(self.starts, self.starts[1:], strict=False):
            valid = [row for row in rows if self.first[row] <= start <= self.last[row]]
            valid = valid or [row for row in rows if self.first[row] < stop and self.last[row] >= start]
            latest = {tier_of[row]: self.first[row] for row in sorted(valid, key=self.first.__getitem__)}
            kept = [row for row in valid if self.first[row] == latest[tier_of[row]]]
            replaced = {self.first[row] for row in valid if row not in kept and self.last[row] == np.inf}
            starts = {self.first[row] for row in kept if self.last[row] == np.inf}
            if starts & replaced and max(starts) > min(replaced):
                cure = "Give the old rows an end date, or the new ones all tiers."
                raise Unreadable(f"newer prices replace only some of these tiers. {cure}")
            found.append(tuple(kept))
        return found


def read_validity(prices: PriceTable, offers: Indices, horizon: Horizon) -> Validity | None:
    """None if the table has no dates, or none that can be compared with the periods."""
    part, periods, reading = prices.part, horizon.periods, prices.part.reading
    columns = [part.column("period", "valid_from"), part.column("valid_to")]
    if all(each is None or each.is_blank.all() for each in columns):
        return None
    starts = np.array([day.toordinal() for day in periods.starts] if periods.starts else range(len(periods) + 1), float)
    if not periods.starts and not part.roles.all("period"):
        message = "the prices hold between dates, but the periods have none. Give the demand dates."
        for n in part.roles.all("valid_from", "valid_to"):
            for _, row in differing(offers, (column := part.table.columns[n]).distinct.indices + 1):
                reading.ask_of(int(prices.items[row]), column.cell(row), message, part.roles[n].as_(IGNORE))
        return None

    def last(value: Value, day_first: bool) -> float | None:
        return _UNSAID if is_open(value) or not str(value).strip("0.-/") else last_day(value, day_first)

    def first(value: Value, day_first: bool) -> float | None:
        day = _UNSAID if last(value, day_first) == _UNSAID else first_day(value, day_first)
        if not part.roles.all("period") or (periods.starts and day is not None):
            return day
        period = horizon.place(value, day_first)
        return None if period is None else starts[period] if period >= 0 else starts[0] - 2

    found = []
    for each, read, unsaid in zip(columns, (first, last), (-np.inf, np.inf), strict=True):
        days = read_dates(each, read, reading) if each else np.full(len(offers), np.nan)
        if each:
            reading.refuse_cells(
                each, np.flatnonzero((days == UNREADABLE) & (offers >= 0)), prices.items, "the date", horizon.cure
            )
        found.append(np.where(np.isfinite(days) & (days != _UNSAID), days, unsaid))
    return Validity(found[0], found[1], starts)


def dated_ladder(
    validity: Validity, rows: Sequence[int], tier_of: Indices, read: Callable[[Sequence[int]], Ladder], found: Findings
) -> tuple[Ladder, Mask]:
    """One ladder with a price for each period, and the periods in which no price holds. Raises `Unreadable`."""
    in_force = validity.rows_by_period(rows, tier_of)
    ladders = {key: read(key) for key in dict.fromkeys(in_force) if key}
    is_closed = np.array([not key for key in in_force])
    if found.faults or not ladders:
        return Ladder(), is_closed
    firsts = {max(ladder.breaks[0], 1.0) for ladder in ladders.values()}
    if len(firsts) > 1:
        least, most = wording.quantity(min(firsts)), wording.quantity(max(firsts))
        raise Unreadable(
            f"the first tier starts at {least} in some periods and at {most} in others. Let it start alike."
        )
    any_ladder = next(iter(ladders.values()))
    breaks = [any_ladder.breaks[0], *sorted({start for ladder in ladders.values() for start in ladder.breaks[1:]})]

    def price(ladder: Ladder, start: float, period: int) -> float:
        row = ladder.prices[max(int(np.searchsorted(ladder.breaks, start, side="right")) - 1, 0)]
        return row[min(period, len(row) - 1)]

    rows_of = [[price(ladders.get(key, any_ladder), start, t) for t, key in enumerate(in_force)] for start in breaks]
    return Ladder(breaks, rows_of, [any_ladder.cells[0]] * len(breaks)), is_closed
