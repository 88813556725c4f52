"""Where one tier's cells stand in a row of a price list."""

from collections.abc import Callable
from dataclasses import dataclass, field

from dls.inputs.sources.located import Cell, Findings, Unreadable
from dls.inputs.values.ladder import Tier
from dls.inputs.values.numbers import Numbers, is_number
from dls.inputs.values.units import COUNT, known_unit, stated


def price_basis(cell: Cell) -> float:
    """How many units a price is for, by a cell of a Per column. A unit such as kg is 1, and is converted later."""
    if is_number(cell.value):
        if size := Numbers([1, cell.value], are_breaks=True).amount(cell.value, 1e9):
            return size
        raise Unreadable("A price cannot be per 0 units.")
    if cell.value == "M":  # beside E for each and C for a hundred
        return 1000.0
    if unit := known_unit(cell.value) or stated(cell.value).per:
        return unit.size if unit.kind == COUNT and not unit.is_pack else 1.0
    raise Unreadable("Type how many units the price is for, such as 1, 100 or 1000.")


@dataclass
class TierColumns:
    """`prices` is one column, or one for each period. In a grid of prices, `heading` gives the tier's quantities."""

    start: int | None = None
    end: int | None = None
    discount: int | None = None
    per: int | None = None
    prices: list[int] = field(default_factory=list)
    heading: Cell | None = None
    # Whether its header says that the one column of `prices` holds percentages off.
    is_share: bool = False

    def tier(self, cell_at: Callable[[int], Cell], per: float, findings: Findings) -> Tier:
        start, end, discount, unit = (
            None if n is None else cell_at(n) for n in (self.start, self.end, self.discount, self.per)
        )
        if unit is not None and unit.value is not None:
            try:
                per = price_basis(unit)
            except Unreadable as cure:
                findings.refuse(unit, "the price unit", cure)
        prices = [cell_at(n) for n in self.prices]
        if discount is not None and self.prices == [self.discount]:
            if self.is_share or discount.is_percent or "%" in str(discount.value):
                prices = [Cell(None, discount.source, discount.row, discount.column)]
            else:  # the first tier's price stands among the discounts
                discount = None
        return Tier(self.heading or start, end, prices, discount, per)
