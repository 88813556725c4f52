"""The one reader of prices: each offer's breaks and prices. Plain numbers are read in bulk, the others tier by tier."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from dls.inputs.assemble.offers import Offers
from dls.inputs.assemble.validity import dated_ladder, read_validity
from dls.inputs.cures import Asker
from dls.inputs.findings import Findings
from dls.inputs.reading import Entry
from dls.inputs.sources.column import Indices, Mask
from dls.inputs.sources.located import Cell, Unreadable
from dls.inputs.tables.horizon import Horizon
from dls.inputs.tables.mapping import DROP, KEEP, Setting
from dls.inputs.tables.part import TierColumns
from dls.inputs.tables.records import PriceTable
from dls.inputs.tables.rows import value_filter
from dls.inputs.values.bands import parts
from dls.inputs.values.columns import evidence, parse
from dls.inputs.values.ladder import Ladder, LadderReader, Tier, bare_price, price_basis, price_unit
from dls.inputs.values.numbers import Numbers, is_dash
from dls.inputs.values.units import COUNT, stated
from dls.model import limits, wording

# On an As read sheet of format 2, this setting takes a plain list's prices as they stand.
_ODD_PRICES = "Odd prices"


def _rises_in_step(ladder: Ladder) -> bool:
    """Whether the prices rise with the breaks, as they do when each is for its break's whole quantity."""
    tiers = [(max(start, 1.0), row[0]) for start, row in zip(ladder.breaks, ladder.prices, strict=True)]
    steps = [(b / a, dearer / max(price, 1e-12)) for (a, price), (b, dearer) in zip(tiers, tiers[1:], strict=False)]
    return bool(steps) and all(rise > 1.2 and 0.3 * growth <= rise <= 1.1 * growth for growth, rise in steps)


class _Ladders:
    """Reads the ladders of one table of prices. `groups` has each row's offer."""

    def __init__(self, prices: PriceTable, offers: Offers, groups: Indices, horizon: Horizon) -> None:
        self.part, self.offers, self.groups, self.base_price = prices.part, offers, groups, prices.base_price
        part, columns, layout = prices.part, prices.part.table.columns, prices.part.tiers[0]
        self.reading, self.price, self.entry = part.reading, columns[layout.prices[0]], part.roles.get(layout.prices[0])
        self.role = self.entry.role if self.entry else "price"
        self.quantities = [columns[n] for each in part.tiers for n in (each.start, each.end) if n is not None]
        self.figures = {n: columns[n] for each in part.tiers for n in (*each.prices, each.discount) if n is not None}
        bands = [*evidence(self.quantities), *(each.heading.value for each in part.tiers if each.heading)]
        figures = [*evidence(self.figures.values()), self.base_price.value if self.base_price else None]
        discounts = [(columns[n], part.roles.get(n)) for each in part.tiers if (n := each.discount) is not None]
        self.reader = LadderReader(
            Numbers((number for band in bands for number in parts(band)), part.mark, are_breaks=True),
            Numbers(map(bare_price, figures), part.mark),
            self.price.title.value,
            are_percents=any(stated(c.label.value).is_percent or (entry and entry.is_said) for c, entry in discounts),
        )
        self.reader.prices.takes_any_currency = not part.is_plain
        self.per, self.validity = self._basis(), read_validity(prices, groups, horizon)
        has_starts = layout.start is not None and self.validity
        self.tier_of = columns[layout.start or 0].distinct.indices if has_starts else np.zeros(len(groups), np.intp)
        # A list without item codes is read once, whichever item it is repeated for.
        self.is_shared, self.known = part.roles.one("item") is None, dict[tuple[bytes, bool], Ladder]()

    def _basis(self) -> float:
        """How many units a price is for, by its header or a title. Other units than counts are converted later."""
        for cell in (self.price.label, *(cell for line in self.part.table.around for cell in line)):
            try:
                per, size = stated(cell.value).per, price_unit(cell.value)
            except Unreadable as cure:
                self.reading.general.add(self.price.title, f"the header: {cure}")
                return 1.0
            if size != 1 and not (per and (per.kind != COUNT or per.is_pack)):
                return size
        return 1.0

    def in_bulk(self) -> Mask:
        """Adds the offers that have nothing to parse, refuse or warn of, and returns the rows of the others."""
        layout, groups, count = self.part.tiers[0], self.groups, len(self.offers.items)
        breaks, prices = np.zeros(len(groups)), np.full(len(groups), np.nan)
        is_plain = len(self.part.tiers) == len(self.figures) == self.per == 1 and self.role in ("price", "pack_price")
        if is_plain and layout.end is None and not (self.part.is_plain or layout.heading or self.part.column("per")):
            prices = parse([self.price], self.reader.prices, limits.MONEY)[:, 0]
            prices[self.price.percents | (self.validity.matters() if self.validity else False)] = np.nan
            breaks = parse(self.quantities, self.reader.quantities)[:, 0] if self.quantities else breaks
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

    def _tier(self, layout: TierColumns, row: int, findings: Findings) -> Tier:
        def cell(n: int) -> Cell:
            found = self.part.table.columns[n].cell(row)
            return replace(found, is_percent=True) if n in self.figures and self.figures[n].percents[row] else found

        start, end, discount = (None if n is None else cell(n) for n in (layout.start, layout.end, layout.discount))
        prices, per = [*map(cell, layout.prices)], self.per
        for unit in (each.cell(row) for each in self.part.columns("per") if not each.is_blank[row]):
            try:
                per = price_basis(unit.value)
            except Unreadable as cure:
                findings.refuse(unit, "the price unit", cure)
        if discount is not None and layout.prices == [layout.discount]:
            if layout.is_share or self.base_price or discount.is_percent or "%" in str(discount.value):
                prices = [Cell(None, discount.source, discount.row, discount.column)]
            else:  # the first tier's price stands among the discounts
                discount = None
        return Tier(layout.heading or start, end, prices, discount, per)

    def tiers(self, rows: Sequence[int], findings: Findings) -> list[Tier]:
        found = [self._tier(each, row, findings) for row in rows for each in self.part.tiers]
        if len(self.part.tiers) > 1:  # an item need not use every column
            found = [tier for tier in found if not _is_unused(tier)] or found[:1]
            if found[0].start is not None and found[0].start.value is None:
                found[0] = replace(found[0], start=None)
        return [Tier(None, None, [self.base_price], per=self.per), *found] if self.base_price else found

    def read(self, rows: Sequence[int], incremental: bool, findings: Findings) -> Ladder:
        warnings = len(findings.warnings)
        ladder = self.reader.read(self.tiers(rows, findings), incremental, findings)
        if self.role == "break_price":
            del findings.warnings[warnings:]
            pairs = zip(ladder.breaks, ladder.prices, strict=True)
            ladder.prices = [[float(f"{price / max(start, 1.0):.14g}") for price in row] for start, row in pairs]
        return ladder

    def ladder(self, offer: int, rows: list[int], incremental: bool, is_only: bool) -> Ladder:
        findings = self.reading.findings(-1 if self.is_shared else int(self.offers.items[offer]))
        if findings.is_waiting:
            return Ladder()
        if not is_only and all(_is_blank(tier.prices[0]) for tier in self.tiers(rows, Findings())):
            self.reading.decide(self.offers.cell(offer), "an offer without a price was left out.")
            return Ladder()
        read = partial(self.read, incremental=incremental, findings=findings)
        if self.validity is None:
            key = (self.part.origin[rows].tobytes(), incremental)
            return self.known.get(key) or self.known.setdefault(key, read(rows)) if self.is_shared else read(rows)
        try:
            ladder, is_closed = dated_ladder(self.validity, rows, self.tier_of, read, findings)
        except Unreadable as why:
            findings.add(self.offers.cell(offer), str(why))
            return Ladder()
        if is_closed.any():
            self.offers.closed[offer] = is_closed
        if self.validity.matters()[rows].any():
            self.reading.decide(self.price.title, "each period has the prices that are valid on its first day.")
        return ladder

    def check_sense(self, offer: int, rows: list[int], ladder: Ladder, incremental: bool, has_prices: bool) -> None:
        """Asks about prices that rise in step with the quantity, and about a price of 0 among real ones."""
        is_free, is_said = [0 in row for row in ladder.prices], self.entry and self.entry.is_said
        if self.role == "price" and not is_said and _rises_in_step(ladder):
            ways = [role for role in ("break_price", "price") if self.entry and role in self.entry.choices]
            message = "the prices rise in step with the quantity, as if each were for its whole break."
            self._ask(offer, ladder.cells[1], message, self.entry.as_(*ways) if self.entry else [])
        if (all(is_free) or (any(is_free) and not incremental)) and (has_prices or not all(is_free)):
            row = next((row for row in rows if _is_zero(self.price.cell(row))), rows[0])
            entry = value_filter(self.part, self.price, row) if self.entry and _is_zero(self.price.cell(row)) else None
            if not (entry and entry.is_said):
                message = "the price is 0, which may mean that there is no quote. Type a price."
                self._ask(offer, self.price.cell(row), message, entry.as_(DROP, KEEP) if entry else [])

    def _ask(self, offer: int, cell: Cell, message: str, choices: list[Setting]) -> None:
        if self.reading.said("prices", _ODD_PRICES) or not choices:
            entry = self.reading.enter(Entry("prices", _ODD_PRICES, KEEP, "", cell, [KEEP]))
            choices = [] if entry.is_said else entry.as_(KEEP)
        if choices and not self.is_shared:
            self.reading.ask_of(int(self.offers.items[offer]), cell, message, choices)
        elif choices and not any(each.likely == tuple(choices) for each in self.reading.doubts):
            self.reading.ask(cell, message, choices, can_try=False)


def _is_blank(cell: Cell) -> bool:
    return cell.value is None or is_dash(cell.value)


def _is_zero(cell: Cell) -> bool:
    return cell.value is not None and set(filter(str.isdigit, wording.label(cell.value))) == {"0"}


def _is_unused(tier: Tier) -> bool:
    start, price = tier.start, tier.prices[0]
    has_own_start = start is not None and start.row == price.row and start.value is not None and not _is_zero(start)
    return (_is_blank(price) or _is_zero(price)) and not has_own_start


def add_ladders(prices: PriceTable, offers: Offers, groups: Indices, incremental: Mask, horizon: Horizon) -> None:
    """Gives the offers their tiers. `groups` has each row's offer, and `incremental` is by offer."""
    reader, rows_of = _Ladders(prices, offers, groups, horizon), dict[int, list[int]]()
    for row in np.flatnonzero(reader.in_bulk()).tolist():
        rows_of.setdefault(int(groups[row]), []).append(row)
    is_only = np.bincount(offers.items)[offers.items] == 1
    ladders = {n: reader.ladder(n, rows, bool(incremental[n]), is_only[n]) for n, rows in rows_of.items()}
    has_prices = len(offers.prices) > 0 or any(row[0] for each in ladders.values() for row in each.prices)
    for n, ladder in {id(each): (n, each) for n, each in ladders.items()}.values():
        if ladder.breaks and reader.reading.asker is not Asker.FORMULA:
            reader.check_sense(n, rows_of[n], ladder, bool(incremental[n]), has_prices)
    offers.add_ladders(ladders, len(horizon))
    reader.reader.quantities.report_guess(reader.quantities or [reader.price], reader.reading.general)
    reader.reader.prices.report_guess([*reader.figures.values()], reader.reading.general)
