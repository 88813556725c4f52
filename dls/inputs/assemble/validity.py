"""Prices that hold from one date to another, as prices by period."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from dls.inputs.detect.rows import differing
from dls.inputs.sources.located import Findings, Unreadable
from dls.inputs.sources.table import Indices, Mask, distinct
from dls.inputs.tables.horizon import Horizon, in_either_order
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.tables.records import PriceTable
from dls.inputs.values.bands import is_open
from dls.inputs.values.ladder import Ladder
from dls.inputs.values.periods import moment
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
    labels: tuple[object, ...]

    def matters(self) -> Mask:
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
            if any(self.first[row] in replaced and self.last[row] == np.inf for row in kept) and any(
                self.first[row] > min(replaced) and self.last[row] == np.inf for row in kept
            ):
                raise Unreadable(
                    "newer prices replace only some of these tiers."
                    " Give the old rows an end date, or the new ones all tiers."
                )
            found.append(tuple(kept))
        return found


def _day(value: Value, day_first: bool) -> float | None:
    if is_open(value) or str(value).strip("0.-/") == "":
        return _UNSAID
    found = moment(value, day_first)
    return found.start.toordinal() if found and found.start else None


def _last_day(value: Value, day_first: bool) -> float | None:
    found = moment(value, day_first)
    if found and found.start and found.kind != "day":
        after = type(found)(found.kind, found.number + 1).start or date.max
        return after.toordinal() - 1
    return _day(value, day_first)


def read_validity(prices: PriceTable, offers: Indices, horizon: Horizon) -> Validity | None:
    table, roles, periods = prices.table, prices.roles, horizon.periods
    columns = [roles.one("period", "valid_from"), roles.one("valid_to")]
    if all(n is None or table.is_blank(n).all() for n in columns):
        return None
    starts = np.array([day.toordinal() for day in periods.starts] if periods.starts else range(len(periods) + 1), float)
    is_by_label = roles.one("period") is not None

    def by_label(value: Value, day_first: bool) -> float | None:
        if periods.starts and (day := _day(value, day_first)) is not None:
            return day
        period = horizon.place(value, day_first)
        return None if period is None else starts[period] if period >= 0 else starts[0] - 1

    if not periods.starts and not is_by_label:
        for column in (n for n in columns if n is not None):
            for _, row in differing(offers, distinct(table.columns[column])[0] + 1):
                message = "the prices hold between dates, but the periods have none. Give the demand dates."
                roles.ask_of(int(prices.items[row]), table.cell(row, column), column, message, IGNORE)
        return None
    found = []
    readers: tuple[Callable[[Value, bool], float | None], ...] = (by_label if is_by_label else _day, _last_day)
    for n, read, unsaid in zip(columns, readers, (-np.inf, np.inf), strict=True):
        days = np.full(table.height, unsaid)
        if n is not None:
            indices, values = distinct(table.columns[n])
            cells = (
                [table.cell(int(row), n) for row in np.unique(indices, return_index=True)[1][-len(values) :]]
                if values
                else []
            )
            known = in_either_order(cells, read, roles.reading)
            days = np.array([*(unsaid if day is None or day == _UNSAID else day for day in known), unsaid])[indices]
            for row in np.flatnonzero(
                np.isin(indices, [at for at, day in enumerate(known) if day is None]) & (offers >= 0)
            ).tolist():
                roles.reading.of_item[int(prices.items[row])].refuse(table.cell(row, n), "the date", horizon.cure)
        found.append(days)
    return Validity(found[0], found[1], starts, periods.labels)


def dated_ladder(
    validity: Validity,
    rows: Sequence[int],
    tier_of: Indices,
    read: Callable[[Sequence[int]], Ladder],
    findings: Findings,
) -> tuple[Ladder, Mask]:
    """One ladder with a price for each period, and the periods in which no price holds. Raises `Unreadable`."""
    in_force = validity.rows_by_period(rows, tier_of)
    ladders = {key: read(key) for key in dict.fromkeys(in_force) if key}
    is_closed = np.array([not key for key in in_force])
    if findings.faults or not ladders:
        return Ladder(), is_closed
    firsts = {max(ladder.breaks[0], 1.0) for ladder in ladders.values()}
    if len(firsts) > 1:
        raise Unreadable(
            f"the first tier starts at {wording.quantity(min(firsts))} in some periods and at"
            f" {wording.quantity(max(firsts))} in others. Let it start alike."
        )
    any_ladder = next(iter(ladders.values()))
    breaks = [any_ladder.breaks[0], *sorted({start for ladder in ladders.values() for start in ladder.breaks[1:]})]

    def price(ladder: Ladder, start: float, period: int) -> float:
        row = ladder.prices[max(int(np.searchsorted(ladder.breaks, start, side="right")) - 1, 0)]
        return row[min(period, len(row) - 1)]

    rows_of = [[price(ladders.get(key, any_ladder), start, t) for t, key in enumerate(in_force)] for start in breaks]
    return Ladder(breaks, rows_of, [any_ladder.cells[0]] * len(breaks)), is_closed
