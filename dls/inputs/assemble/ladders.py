"""Each offer's breaks and prices. Plain numbers are read in bulk, and the others tier by tier."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from dls.inputs.assemble.offers import Offers
from dls.inputs.assemble.validity import dated_ladder, read_validity
from dls.inputs.detect.rows import DROP, KEEP, value_entry
from dls.inputs.reading import Asker
from dls.inputs.sources.located import Cell, Findings, Unreadable
from dls.inputs.sources.table import Indices, Mask, distinct
from dls.inputs.tables.horizon import Horizon
from dls.inputs.tables.records import PriceTable
from dls.inputs.values.columns import evidence, parse
from dls.inputs.values.ladder import Ladder, LadderReader, Tier, price_unit
from dls.inputs.values.numbers import is_dash
from dls.inputs.values.units import COUNT, stated
from dls.model import limits, wording


def rises_in_step(ladder: Ladder) -> bool:
    """As it does when a price is for the break's whole quantity."""
    tiers = [(max(start, 1.0), row[0]) for start, row in zip(ladder.breaks, ladder.prices, strict=True)]
    steps = [
        (more / less, dearer / max(price, 1e-12))
        for (less, price), (more, dearer) in zip(tiers, tiers[1:], strict=False)
    ]
    return bool(steps) and all(rise > 1.2 and 0.3 * growth <= rise <= 1.1 * growth for growth, rise in steps)


class _Ladders:
    def __init__(self, prices: PriceTable, offers: Offers, groups: Indices, horizon: Horizon) -> None:
        self.prices, self.offers, self.groups, self.horizon = prices, offers, groups, horizon
        table, layout = prices.table, prices.tiers[0]
        self.table, self.reading, self.price = table, prices.roles.reading, layout.prices[0]
        self.role = prices.roles.entries[self.price].role if self.price in prices.roles.entries else "price"
        quantities = [table.columns[n] for each in prices.tiers for n in (each.start, each.end) if n is not None]
        self.columns = [n for each in prices.tiers for n in (*each.prices, each.discount) if n is not None]
        self.reader = LadderReader(
            evidence(quantities) + [each.heading.value for each in prices.tiers if each.heading],
            evidence([table.columns[n] for n in self.columns]),
            prices.mark,
            next((table.label(each.discount).value for each in prices.tiers if each.discount is not None), None),
            table.title(self.price).value,
        )
        self.reader.prices.takes_any_currency = True
        self.percents = {n: table.percents(n) for n in self.columns}
        self.per = self._basis()
        self.validity = read_validity(prices, groups, horizon)
        self.tier_of = (
            np.zeros(table.height, np.intp)
            if layout.start is None or not self.validity
            else distinct(table.columns[layout.start])[0]
        )

    def _basis(self) -> float:
        """How many units a price is for, by its header or a title. Other units than counts are converted later."""
        for cell in (self.table.label(self.price), *(cell for line in self.table.around for cell in line)):
            try:
                per, size = stated(cell.value).per, price_unit(cell.value)
            except Unreadable as cure:
                raise self.table.refusal(self.price, f"the header: {cure}") from None
            if size != 1 and not (per and (per.kind != COUNT or per.is_pack)):
                return size
        return 1.0

    def in_bulk(self) -> Mask:
        """Adds the offers that have nothing to parse, refuse or warn of, and returns the rows of the others."""
        table, layout, groups, count = self.table, self.prices.tiers[0], self.groups, len(self.offers.items)
        breaks, prices = np.zeros(table.height), np.full(table.height, np.nan)
        is_plain = len(self.prices.tiers) == len(self.columns) == self.per == 1 and self.role != "break_price"
        if is_plain and layout.end is None and layout.per is None and layout.heading is None:
            prices = parse([table.columns[self.price]], self.reader.prices, limits.MONEY)[:, 0]
            prices[self.percents[self.price] | (self.validity.matters() if self.validity else False)] = np.nan
            if layout.start is not None:
                breaks = parse([table.columns[layout.start]], self.reader.quantities)[:, 0]
        singly = np.zeros(count + 1, bool)
        singly[groups[~((breaks >= 0) & (prices > 0))]] = True
        singly[:count] |= np.bincount(groups[groups >= 0], minlength=count) > limits.TIERS
        with np.errstate(invalid="ignore"):
            is_sorted = ((np.diff(groups) > 0) | ((np.diff(groups) == 0) & (np.diff(breaks) > 0))).all()
            order = slice(None) if is_sorted else np.lexsort((breaks, groups))
            is_odd = (np.diff(groups[order]) == 0) & ((np.diff(breaks[order]) < 1e-6) | (np.diff(prices[order]) > 0))
        singly[groups[order][1:][is_odd]] = True
        plain = (groups >= 0) & ~singly[groups]
        self.offers.add_tiers(groups[plain], breaks[plain], prices[plain])
        return (groups >= 0) & ~plain

    def _cell(self, row: int, column: int) -> Cell:
        cell = self.table.cell(row, column)
        return replace(cell, is_percent=True) if column in self.percents and self.percents[column][row] else cell

    def tiers(self, rows: Sequence[int], findings: Findings) -> list[Tier]:
        found = [each.tier(partial(self._cell, row), self.per, findings) for row in rows for each in self.prices.tiers]
        if len(self.prices.tiers) > 1:  # an item need not use every column
            found = [tier for tier in found if not _is_unused(tier)] or found[:1]
            if found[0].start is not None and found[0].start.value is None:
                found[0] = replace(found[0], start=None)
        return found

    def read(self, rows: Sequence[int], incremental: bool, findings: Findings) -> Ladder:
        warnings = len(findings.warnings)
        ladder = self.reader.read(self.tiers(rows, findings), incremental, findings)
        if self.role == "break_price":
            del findings.warnings[warnings:]
            ladder.prices = [
                [float(f"{price / max(start, 1.0):.14g}") for price in row]
                for start, row in zip(ladder.breaks, ladder.prices, strict=True)
            ]
        return ladder

    def ladder(self, offer: int, rows: list[int], incremental: bool, is_only: bool) -> Ladder:
        item = int(self.offers.items[offer])
        findings, cell = self.reading.of_item[item], self.offers.cell(offer)
        if not is_only and all(_is_blank(tier.prices[0]) for tier in self.tiers(rows, Findings())):
            self.reading.decide(cell, "an offer without a price was left out.")
            return Ladder()
        read = partial(self.read, incremental=incremental, findings=findings)
        if self.validity is None:
            return read(rows)
        try:
            ladder, is_closed = dated_ladder(self.validity, rows, self.tier_of, read, findings)
        except Unreadable as why:
            findings.faults.append(cell.fault(str(why)))
            return Ladder()
        if is_closed.any():
            self.offers.closed[offer] = is_closed
        if self.validity.matters()[rows].any() and not any(
            "valid on" in each.message for each in self.reading.decisions
        ):
            self.reading.decide(cell, "each period has the prices that are valid on its first day.")
        return ladder

    def check_sense(
        self, offer: int, rows: list[int], ladder: Ladder, incremental: bool, has_real_prices: bool
    ) -> None:
        roles, item = self.prices.roles, int(self.offers.items[offer])
        if self.reading.asker is Asker.FORMULA or not ladder.breaks:
            return
        if (
            self.role == "price"
            and self.price in roles.entries
            and not roles.is_set(self.price)
            and rises_in_step(ladder)
        ):
            message = "the prices rise in step with the quantity, as if each were for its whole break."
            roles.ask_of(
                item,
                ladder.cells[1],
                self.price,
                message,
                *(r for r in ("break_price", "price") if r in roles.entries[self.price].choices),
            )
        is_free = [0 in row for row in ladder.prices]
        if (all(is_free) or (any(is_free) and not incremental)) and (has_real_prices or not all(is_free)):
            row = next((row for row in rows if _is_zero(self.table.cell(row, self.price))), rows[0])
            cell = self.table.cell(row, self.price)
            entry = value_entry(self.table, roles, self.price, row) if self.price in roles.entries else None
            if not (entry and entry.is_set):
                choices = [entry.as_(DROP), entry.as_(KEEP)] if entry else []
                self.reading.ask_of(
                    item, cell, "the price is 0, which may mean that there is no quote. Type a price.", choices
                )


def _is_blank(cell: Cell) -> bool:
    return cell.value is None or is_dash(cell.value)


def _is_zero(cell: Cell) -> bool:
    return (
        cell.value is not None
        and "0" in wording.label(cell.value)
        and not any(digit in wording.label(cell.value) for digit in "123456789")
    )


def _is_unused(tier: Tier) -> bool:
    start, price = tier.start, tier.prices[0]
    has_own_start = start is not None and start.row == price.row and start.value is not None and not _is_zero(start)
    return (_is_blank(price) or _is_zero(price)) and not has_own_start


def add_ladders(prices: PriceTable, offers: Offers, groups: Indices, incremental: Mask, horizon: Horizon) -> None:
    """`groups` has each row's offer, and `incremental` is by offer."""
    reader = _Ladders(prices, offers, groups, horizon)
    rows_of: dict[int, list[int]] = {}
    for row in np.flatnonzero(reader.in_bulk()).tolist():
        rows_of.setdefault(int(groups[row]), []).append(row)
    counts = np.bincount(offers.items)
    ladders = {
        n: reader.ladder(n, rows, bool(incremental[n]), counts[offers.items[n]] == 1) for n, rows in rows_of.items()
    }
    has_real_prices = len(offers.prices) > 0 or any(row[0] for each in ladders.values() for row in each.prices)
    for n, ladder in ladders.items():
        reader.check_sense(n, rows_of[n], ladder, bool(incremental[n]), has_real_prices)
    offers.add_ladders(ladders, len(horizon))
    for numbers in (reader.reader.quantities, reader.reader.prices):
        if warning := numbers.guess_warning():
            reader.reading.general.warnings.append(f"{prices.table.source.name}: {warning}")
