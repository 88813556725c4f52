"""One item's price tiers, from their cells to breaks and prices."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from dls.inputs.findings import Findings
from dls.inputs.sources.located import Cell, Unreadable, shown
from dls.inputs.values.bands import Band, is_open, just_above, last_digit, read_band
from dls.inputs.values.numbers import Numbers, is_dash, is_number, is_percent, is_real
from dls.inputs.values.units import COUNT, known_unit, stated
from dls.inputs.values.words import words
from dls.model import limits, wording
from dls.workbook.cells import Value

_PER = re.compile(
    r"(?:/|\bper\b|\bpro\b|\bje\b) ?(\d+(?:[.,'’ ]\d{3})*k?|hundred|thousand|dozen|(?-i:[CMK])|mille)\b"
    r"(?: ?(?:units?|pcs?\.?|pieces?|kg))?",
    re.IGNORECASE,
)
_PER_WORDS = {"hundred": 100, "c": 100, "thousand": 1000, "k": 1000, "mille": 1000, "dozen": 12}


def price_unit(text: Value) -> float:
    """How many units a price is for.

    >>> price_unit("Price per 1,000"), price_unit("EUR/100"), price_unit("Unit price")
    (1000.0, 100.0, 1.0)
    """
    match = _PER.search(text) if isinstance(text, str) else None
    if not match:
        return 1.0
    said = match[1].lower()
    if said == "m":
        raise Unreadable('"M" could be a thousand or a metre. Say "per 1000" or "per unit".')
    size = _PER_WORDS.get(said) or int(re.sub(r"\D", "", said)) * (1000 if said.endswith("k") else 1)
    if not size:
        raise Unreadable("A price cannot be per 0 units.")
    return float(size)


def price_basis(value: Value) -> float:
    """How many units a price is for, by a cell of a Per column. A unit such as kg is 1, and is converted later."""
    if is_number(value):
        if size := Numbers([1, value], are_breaks=True).amount(value, 1e9):
            return size
        raise Unreadable("A price cannot be per 0 units.")
    if value == "M":  # beside E for each and C for a hundred
        return 1000.0
    if unit := known_unit(value) or stated(value).per:
        return unit.size if unit.kind == COUNT and not unit.is_pack else 1.0
    raise Unreadable("Type how many units the price is for, such as 1, 100 or 1000.")


def states_a_basis(text: Value) -> bool:
    return isinstance(text, str) and bool(_PER.search(text))


def bare_price(value: Value) -> Value:
    """A price without its "per 100" or its "off"."""
    if isinstance(value, str):
        return re.sub(r"(?i)(?<=%) ?(off|discount)$", "", _PER.sub("", value)).strip()
    return value


@dataclass(frozen=True)
class Tier:
    """A tier's cells: its start or band, its end, its price in each period (or one), and a discount instead."""

    start: Cell | None
    end: Cell | None
    prices: Sequence[Cell]
    discount: Cell | None = None
    per: float = 1.0

    @property
    def cell(self) -> Cell:
        cell = self.start or self.end
        return cell or self.prices[0]


@dataclass
class Ladder:
    """An offer's breaks and prices, in rising order. A tier's prices are one number, or one for each period."""

    breaks: list[float] = field(default_factory=list)
    prices: list[list[float]] = field(default_factory=list)
    cells: list[Cell] = field(default_factory=list)

    def by_period(self, periods: int) -> list[list[float]] | None:
        """By [tier, period], if the prices change. The last price that is typed holds to the end."""
        if all(len(set(row)) == 1 for row in self.prices):
            return None
        return [row + row[-1:] * (periods - len(row)) for row in self.prices]


class LadderReader:
    """Reads the ladders of one price list, whose columns as a whole settle the decimal mark."""

    def __init__(self, quantities: Numbers, prices: Numbers, header: Value, *, are_percents: bool) -> None:
        """`header` is that of the prices. With `are_percents`, a discount of 5 is 5%."""
        self.quantities, self.prices, self._discount_is_percent = quantities, prices, are_percents
        self._is_net, self._is_list = (bool(set(words(header)) & said) for said in ({"net"}, {"list", "gross"}))

    def read(self, tiers: Sequence[Tier], incremental: bool, findings: Findings) -> Ladder:
        if len(tiers) > limits.TIERS:
            message = f"there are {len(tiers):,} price tiers, past the limit of {limits.TIERS}."
            findings.faults.append(tiers[limits.TIERS].cell.fault(message))
            return Ladder()
        faults_before = len(findings.faults)
        banded = [(self._band(tier, findings), tier) for tier in tiers]
        if len(findings.faults) == faults_before:
            # A tier that gives only its end comes before one that starts there.
            banded.sort(key=lambda pair: _place(pair[0]))
            breaks = _breaks(banded, incremental, findings)
        prices = self._prices([tier for _, tier in banded], findings)
        if len(findings.faults) > faults_before:
            return Ladder()

        ladder = Ladder()
        for start, row, (_, tier) in zip(breaks, prices, banded, strict=True):
            if not ladder.breaks or start > ladder.breaks[-1] + 1e-9:
                if ladder.prices and any(new > old for new, old in zip(row, ladder.prices[-1], strict=True)):
                    findings.warn(tier.cell, rising_price(start))
                ladder.breaks.append(start)
                ladder.prices.append(row)
                ladder.cells.append(tier.cell)
            elif row != ladder.prices[-1]:
                message = f"the break at {wording.quantity(start)} has another price in {ladder.cells[-1].where}."
                findings.faults.append(tier.cell.fault(f"{message} Keep one."))
        return ladder

    def _band(self, tier: Tier, findings: Findings) -> Band:
        band, cell = Band(), tier.start
        if tier.start is None and tier.end is None:
            return Band(0.0)
        try:
            if cell is not None and not (cell.value is None and tier.end and tier.end.value is not None):
                band = read_band(cell.value, self.quantities)
            if (cell := tier.end) is not None and not is_open(cell.value):
                end = read_band(cell.value, self.quantities)
                if tier.start is None and (end.high is not None or not _is_bare(cell.value)):
                    return end
                band = replace(band, high=end.low if end.high is None else end.high)
                if band.low is not None and band.high is not None and band.high < band.low:
                    raise Unreadable(f"The tier starts at {wording.quantity(band.low)}. Type an end from there on.")
        except Unreadable as cure:
            findings.refuse(cell or tier.cell, "the tier's quantity", cure)
        return band

    def _prices(self, tiers: Sequence[Tier], findings: Findings) -> list[list[float]]:
        periods, faults_before = max(len(tier.prices) for tier in tiers), len(findings.faults)
        rows: list[list[float]] = []
        for tier in tiers:
            row: list[float] = []
            price, share_off = 0.0, None
            for period in range(periods):
                cell = tier.prices[period] if period < len(tier.prices) else None
                try:
                    if period == 0 and rows and cell and cell.value is None and _has_discount(tier):
                        share_off = 0.0  # the first tier's price, from which its discount comes off below
                    elif cell and (cell.value is not None or period == 0):
                        share_off = self._share_off(cell, is_discount=False)
                        price = 0.0 if share_off is not None else self._price(cell, tier.per)
                    if share_off is not None and not rows:
                        share_off = None
                        raise Unreadable("The first tier needs a price, for the discounts to come off.")
                except Unreadable as cure:
                    findings.refuse(cell or tier.cell, "the price", cure)
                row.append(price if share_off is None else _less(rows[0][period], share_off))
            rows.append(row)
        self._check_unmarked_percentages(tiers, rows, findings)
        if any(map(_has_discount, tiers)) and len(findings.faults) == faults_before:
            return self._discounted(tiers, rows, findings)
        return rows

    def _discounted(self, tiers: Sequence[Tier], rows: list[list[float]], findings: Findings) -> list[list[float]]:
        """A discount column comes off its row's price, unless the prices show that it has come off already."""
        shares = []
        for tier in tiers:
            try:
                cell = tier.discount if _has_discount(tier) else None
                shares.append((cell and self._share_off(cell, is_discount=True)) or 0.0)
            except Unreadable as cure:
                findings.refuse(tier.discount or tier.cell, "the price", cure)
                return rows
        is_own = [not n or (t.prices[0].value is not None and rows[n][0] != rows[0][0]) for n, t in enumerate(tiers)]
        is_net = self._is_net
        if not is_net and len({share for share, own in zip(shares, is_own, strict=True) if own}) > 1:
            before = [row[0] / (1 - share) for row, share, own in zip(rows, shares, is_own, strict=True) if own]
            is_net = max(before) <= 1.015 * min(before) + 0.01
            if not is_net and not self._is_list:
                cell = next(t.discount for t, share in zip(tiers, shares, strict=True) if share and t.discount)
                advice = "It may have come off the price already. Head the prices List price or Net price."
                findings.refuse(cell, "the discount", advice)
        return [
            row if is_net and own else [_less(price, share) for price in row]
            for row, share, own in zip(rows, shares, is_own, strict=True)
        ]

    def _price(self, cell: Cell, per: float) -> float:
        if cell.value is None or is_dash(cell.value):
            raise Unreadable("Type the tier's unit price, or clear the tier.")
        price = self.prices.amount(bare_price(cell.value), limits.MONEY)
        own_unit = price_unit(cell.value)
        per = own_unit if own_unit != 1 else per
        return price if per == 1 else float(f"{price / per:.15g}")

    def _share_off(self, cell: Cell, *, is_discount: bool) -> float | None:
        bare = replace(cell, value=bare_price(cell.value))
        if not is_percent(bare) and not is_discount:
            return None
        share = abs(self.prices.signed(bare.value))
        if not is_percent(bare) and share:
            if share >= 1 and self._discount_is_percent:
                share /= 100
            elif share >= 1 or cell.source.knows_formats:
                raise Unreadable("That could be money or a share. Type it as a percentage, such as 5%.")
        if share >= 1:
            raise Unreadable("Type a discount below 100%.")
        return share

    @staticmethod
    def _check_unmarked_percentages(tiers: Sequence[Tier], rows: list[list[float]], findings: Findings) -> None:
        """Where formats are out of sight, 10, 0.05, 0.1 may be 10, 5%, 10%."""
        later = [row[0] for row in rows[1:]]
        if later and not tiers[1].cell.source.knows_formats and is_real(tiers[1].prices[0].value):
            growing = all(small < large for small, large in pairwise(later))
            if growing and later[0] > 0 and later[-1] < 1 and rows[0][0] > later[0] * (2 if later[1:] else 20):
                findings.warn(
                    tiers[1].prices[0], 'this was read as a price. If it is a discount, give it as text: "5%".'
                )


def _has_discount(tier: Tier) -> bool:
    value = tier.discount.value if tier.discount else None
    return value is not None and str(value).lower() not in ("none", "no discount", "nil", "net")


def _less(price: float, share: float) -> float:
    return float(f"{price * (1 - share):.14g}") if share else price


def rising_price(start: float) -> str:
    return f"the price rises at {wording.quantity(start)}. It was planned as typed: check the price list."


def _is_bare(value: Value) -> bool:
    return not (isinstance(value, str) and re.search(r"[+>≥]|more|over|above|up\b|from|least", value.lower()))


def _place(band: Band) -> tuple[float, int]:
    if band.low is not None:
        return band.low, 1
    return (band.high, 0) if band.high is not None else (float("inf"), 2)


def _breaks(banded: Sequence[tuple[Band, Tier]], incremental: bool, findings: Findings) -> list[float]:
    first = banded[0][0].low or 0.0
    breaks = [first]
    for (before, earlier), (band, tier) in pairwise(banded):
        end, start = before.high, band.low
        if start is None:
            if end is None:
                findings.refuse(tier.cell, "the tier's quantity", "Say where this tier starts or the one before ends.")
                return breaks
            start = just_above(end)
        elif end is not None and band != before and not -1e-9 <= start - end <= last_digit(end) + 1e-9:
            kind = "a gap after" if start > end else "an overlap with"
            other = earlier.end or earlier.cell
            cure = f"That leaves {kind} {shown(other.value)} in {other.where}."
            findings.refuse(tier.cell, "the tier's quantity", f"{cure} Start it where that tier ends.")
        # An incremental break counts the units before the cheaper ones: after 1-99, that is 99.
        last_dear_unit = band.above if band.above is not None else end
        if band == before:
            breaks.append(breaks[-1])
        else:
            breaks.append(last_dear_unit if incremental and last_dear_unit is not None else start)
    last, tier = banded[-1]
    if last.high is not None and not re.fullmatch(r"9{5,}", f"{last.high:.0f}"):
        findings.warn(
            tier.end or tier.cell,
            f"the last tier ends at {wording.quantity(last.high)}, but larger orders get its price too."
            " Set a Maximum order if they cannot be placed.",
        )
    return breaks
