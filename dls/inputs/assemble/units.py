"""The one unit in which each item is planned, and the way to it from any other."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from dls.inputs.sources.column import Column, Indices, first_rows, split_groups
from dls.inputs.sources.located import Cell, Unreadable
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.tables.records import Figures, PriceTable, Records
from dls.inputs.values.units import COUNT, PIECE, Unit, stated, unit_of
from dls.model.problem import Floats


def _add_units(found: dict[int, list[Unit]], column: Column, items: Indices) -> dict[int, list[Unit]]:
    """Adds the units that a column gives each item, in the order in which they appear."""
    indices, units = column.distinct.indices, [*map(unit_of, column.distinct.values)]
    rows = np.sort(first_rows(split_groups(np.where(indices < 0, -1, np.maximum(items, -1)), indices)))
    for item, index in zip(items[rows].tolist(), indices[rows].tolist(), strict=True):
        if (unit := units[index]) and unit not in found.setdefault(item, []):
            found[item].append(unit)
    return found


def label_unit(cells: Sequence[Cell]) -> Unit | None:
    """The unit that a header states, or a title such as "Demand in thousands"."""
    stating = (
        cell for cell in reversed(cells) if cell is cells[-1] or "(" in str(cell.value) or " in " in str(cell.value)
    )
    return next(filter(None, (stated(cell.value).unit for cell in stating)), None)


class Units:
    """An item is planned in the unit of its demand. Dozens become pieces, unless its other tables use them too."""

    def __init__(self, records: Records) -> None:
        self.reading, demand = records.items.reading, records.demand
        # By item: how much one pack holds, or NaN, and the unit in which it is bought.
        self.pack: Floats = np.full(len(records.items), np.nan)
        self.bought_in = {item: units[0] for item, units in self._of_role(records, "purchase_unit").items()}
        of_demand: dict[int, list[Unit]] = defaultdict(list)
        for lines in demand.lines:
            own = _add_units({}, lines.units, lines.items) if lines.units else {}
            if unit := label_unit(lines.labels):
                own = {item: [unit] for item in np.flatnonzero(lines.first_rows >= 0).tolist()} | own
            for item, units in own.items():
                of_demand[item] += [each for each in units if each not in of_demand[item]]
        # By table and item, the units in which that table states the item's quantities.
        self.of_table = {"items": self._of_role(records, "unit"), "demand": of_demand}
        self.base = {item: units[0] for item, units in self.of_table["items"].items()}
        in_pieces = "pieces" in [part.option("count_in") for part in demand.parts]
        priced = [self._of_prices(each) for each in records.prices if of_demand]
        for item, units in self.of_table["demand"].items():
            hints = [unit for found in (self.of_table["items"], *priced) for unit in found.get(item, ())[:1]]
            if in_pieces and all(unit.is_unsized for unit in units):
                self.base[item] = PIECE
            elif len(units) == 1 and (units[0].kind != COUNT or units[0] in hints):
                self.base[item] = units[0]
            elif any(unit.kind == COUNT for unit in units):
                self.base[item] = PIECE
            elif hints or len({unit.kind for unit in units}) > 1:
                self.base[item] = (hints or units)[0]
            else:
                self.base[item] = units[0]
                cure = "Say in a Unit column of Items which one the costs are for."
                message = f"the demand is in {units[0].name} and in {units[1].name}. {cure}"
                self.reading.of_item[item].add(demand.cell_of(item), message)

    @staticmethod
    def _of_role(records: Records, role: str) -> dict[int, list[Unit]]:
        found: dict[int, list[Unit]] = {}
        for each in records.figures:
            found |= _add_units({}, each.column, each.items) if each.role == role else {}
        return found

    @staticmethod
    def _of_prices(prices: PriceTable) -> dict[int, list[Unit]]:
        if column := prices.part.column("unit"):
            return _add_units({}, column, prices.items)
        per = stated(prices.part.table.columns[prices.part.tiers[0].prices[0]].label.value).per
        return {item: [per] for item in prices.items.tolist()} if per and per != PIECE else {}

    def factor(self, item: int, unit: Unit, pack: float = math.nan) -> float:
        """How many of the item's own unit make one of this. `pack` stands in for the item's pack size."""
        base, pack = self.base.get(item), self.pack[item] if math.isnan(pack) else pack
        is_pack = unit.is_unsized or (unit == self.bought_in.get(item) and unit != base)
        if base and unit.kind == base.kind:
            return unit.size / base.size
        if is_pack and pack > 0 and not (base and base.is_unsized):
            return float(pack)
        if unit.kind == COUNT and (base is None or (base.is_unsized and pack > 0)):
            return unit.size / (pack if base else 1.0)
        if base is None and not unit.is_pack and not is_pack:
            self.base[item] = Unit(unit.kind, unit.size, unit.name)
            return 1.0
        said = f"the demand is in {base.name}" if base else "the demand states no unit"
        raise Unreadable(f"this is in {unit.name}, but {said}. Add a column Pack size that says how much one holds.")

    def factors(self, figures: Figures, rows: Indices, unit: Unit | None) -> Floats:
        """For these rows, from `unit` or else from the unit of their table. NaN where there is no way."""
        items = np.maximum(figures.items[rows], 0)
        of_table = self.of_table.get(figures.table, {})
        factors = np.ones(len(self.pack))
        for item, first in zip(*np.unique(items, return_index=True), strict=True) if unit or of_table else ():
            own = [unit] if unit else of_table.get(item, [])
            try:
                if len(own) > 1:
                    cure = "State its unit in the header."
                    raise Unreadable(f"this could be in {own[0].name} or in {own[1].name}. {cure}")
                factors[item] = self.factor(item, own[0]) if own else 1.0
            except Unreadable as why:
                self.reading.ask_of(int(item), figures.column.cell(int(rows[first])), str(why), figures.as_(IGNORE))
                factors[item] = np.nan
        return factors[items]


def tidied(numbers: Floats) -> Floats:
    """The numbers without the float noise of a conversion: 3 x 0.1 is 0.3."""
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = 10.0 ** np.clip(13 - np.floor(np.log10(np.abs(numbers))), 0, 22)
        return np.where(np.isfinite(numbers), np.rint(numbers * scale) / scale, numbers)
