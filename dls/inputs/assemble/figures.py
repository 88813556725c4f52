"""Reads an option's cells as numbers in the plan's units: days become periods, and cases become pieces."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from dls.inputs.assemble.units import Units, tidied
from dls.inputs.findings import Findings
from dls.inputs.reading import Reading
from dls.inputs.sources.column import Column, Indices, first_rows
from dls.inputs.sources.located import Cell, Unreadable, shown
from dls.inputs.tables.item_list import NO_ITEM
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.tables.records import Figures
from dls.inputs.values import labels
from dls.inputs.values.columns import evidence, parse, split_units
from dls.inputs.values.numbers import Numbers
from dls.inputs.values.options import WHOLE_PERIODS, read_value
from dls.inputs.values.units import COUNT, PACK, PIECE, Stated, currency_of, duration, known_unit, stated, without_unit
from dls.model import wording
from dls.model.checks import is_allowed
from dls.model.options import ALL_OPTIONS, SPACE, SPACE_LIMIT, Kind, Option
from dls.model.periods import LENGTHS, Periods
from dls.model.problem import Floats
from dls.model.values import encoded
from dls.workbook.cells import Value

# What is read like an option, and then folded into one.
FACTS = {
    option.name: option
    for option in (
        Option("pack_size", "Pack size", Kind.PACK, ""),
        Option("min_line_value", "Minimum value", Kind.MONEY, ""),
        Option("price", "Price", Kind.MONEY, "", per_period=True),
        Option("safety_lead_time", "Safety lead time", Kind.WHOLE, ""),
        Option("reserved_stock", "Reserved stock", Kind.QUANTITY, ""),
        Option("due_now", "Quantity on order", Kind.QUANTITY, ""),
        Option("past_due", "Past due", Kind.QUANTITY, ""),
        Option("projected_stock", "Projected stock", Kind.QUANTITY, ""),
        Option("planned_receipts", "Planned receipts", Kind.QUANTITY, ""),
        Option("freight", "Freight", Kind.MONEY, ""),
        Option("min_order_value", "Minimum order value", Kind.MONEY, ""),
        Option("free_freight_from", "Free freight from", Kind.LIMIT, ""),
        Option("exchange_rate", "Exchange rate", Kind.COUNT, ""),
        Option("discount_rate", "Discount", Kind.RATE, ""),
        Option("order_discount", "Order discount", Kind.RATE, ""),
        Option("order_discount_from", "Order discount from", Kind.MONEY, ""),
        Option("firm_quantity", "The quantity", Kind.QUANTITY, ""),
    )
}
# The roles that are an option in a certain unit, unless their cells state another.
_IN_A_UNIT = {
    "lead_time_days": ("lead_time", Stated(time="day")),
    "lead_time_weeks": ("lead_time", Stated(time="week")),
    "shelf_life_days": ("shelf_life", Stated(time="day")),
    "min_packs": ("min_order", Stated(unit=PACK)),
    "pack_price": ("price", Stated(per=PACK)),
    "safety_lead_time": ("safety_lead_time", Stated(time="day")),
}
_MONEY = ("budget", "free_freight_from")
_A_YEAR = {"day": 365.25, "week": 52.0, "month": 12.0, "quarter": 4.0, "year": 1.0}


def option_of(role: str) -> Option | None:
    name = _IN_A_UNIT[role][0] if role in _IN_A_UNIT else role
    return ALL_OPTIONS.get(name) or FACTS.get(name)


def whole_periods(lead_times: Floats) -> Floats:
    """Lead times are read in fractions of a period, so that two can be added, and are rounded up at the end."""
    return np.ceil(lead_times - 1e-9) + 0.0


def _over(first: Stated, second: Stated) -> Stated:
    return Stated(*(own or other for own, other in zip(vars(first).values(), vars(second).values(), strict=True)))


@dataclass
class Read:
    """The numbers of some figures by cell, encoded, with NaN for one that is blank, bad or not used."""

    figures: Figures
    values: Floats
    # For a lead time that is given in days.
    days: Floats | None = None
    currency: str = ""


@dataclass
class FigureReader:
    """Reads figures, knowing how long the periods are and which unit each item has."""

    reading: Reading
    periods: Periods
    units: Units
    # By item, where the user has said how many periods make a year.
    per_year: Floats
    # Each currency that a cost is stated in, with a cell that says so.
    currencies: dict[str, Cell] = field(default_factory=dict)

    def findings(self, figures: Figures, row: int) -> Findings:
        return self.reading.findings(int(figures.items[row]))

    def read(self, figures: Figures) -> Read:
        option, role = option_of(figures.role), figures.role
        assert option
        column, units = _units_apart(figures, option)
        column, signs = self._without_signs(figures, column)
        result, of_label = self._numbers(figures, column, option), stated(figures.label.value)
        if role in _IN_A_UNIT:
            is_default = role in ("pack_price", "safety_lead_time")
            of_label = _over(of_label, _IN_A_UNIT[role][1]) if is_default else _over(_IN_A_UNIT[role][1], of_label)
        indices, names = units.distinct if units else (np.full(len(column), -1), [])
        has_size = np.isfinite(result.values) & (result.values > 0)
        for index in np.unique(indices[has_size]).tolist() if names else [-1] * bool(has_size.any()):
            own = Stated() if index < 0 else _of_cell(str(names[index]), option)
            rows, said = np.flatnonzero(has_size & (indices == index)), _over(own, of_label)
            if (
                option.kind in (Kind.WHOLE, Kind.LIFE)
                and index >= 0
                and not (own.time or own.per_time)
                and not figures.units
            ):
                self._refuse(figures, rows, option, 'Type a time, such as "14 days".')
                continue
            try:
                result.values[rows] = self._converted(result, rows, option, said, has_unit=index >= 0)
            except Unreadable as why:
                message = f"{shown(figures.label.value)}: {why}"
                self.reading.ask(figures.label, message, figures.as_(IGNORE), can_try=False)
        if result.currency and option.name != "price" and figures.table != "suppliers":
            self.currencies.setdefault(result.currency, figures.label)
        is_from_an_erp = figures.periods is None and figures.is_column and not labels.is_own_label(figures.label.value)
        if option.kind is Kind.LIMIT and is_from_an_erp and (zeros := result.values == 0).any():
            result.values[zeros] = np.inf
            self.reading.decide(
                column.cell(int(np.argmax(zeros))), f"a {option.label.lower()} of 0 was taken for none."
            )
        result.values *= signs
        return result

    def _without_signs(self, figures: Figures, column: Column) -> tuple[Column, Floats | float]:
        """Takes the sign off each stock below 0 in an export, and gives the factors that say what it means."""
        if figures.role != "opening_stock" or not (part := figures.part):
            return column, 1.0
        numbers = parse([column], Numbers(evidence([column]), figures.mark), signed=True)[:, 0]
        is_below = np.isfinite(numbers) & (numbers < 0) & (figures.items >= 0)
        if not is_below.any() or (meaning := part.option("negative_stock")) == "error":
            return column, 1.0
        rows, ways = np.flatnonzero(is_below), [part.setting("(negative_stock)", way) for way in ("owed", "zero")]
        if meaning:
            taken = "as owed to customers" if meaning == "owed" else "as 0"
            message = f"{wording.count(len(rows), 'stock')} below 0, first this one, counted {taken}."
            self.reading.decide(column.cell(int(rows[0])), message)
        for row in () if meaning else rows.tolist():
            message = f"opening stock is {shown(column.cell(row).value)}. Type 0 or more, or say what it means."
            self.reading.ask_of(int(figures.items[row]), column.cell(row), message, ways)
        sizes = column.with_values(np.where(is_below, -numbers, column.values))
        return sizes, np.where(is_below, -1.0 if meaning == "owed" else 0.0, 1.0)

    def _refuse(self, figures: Figures, rows: Indices, option: Option, cure: str) -> None:
        self.reading.refuse_cells(figures.column, rows, figures.items, option.label.lower(), cure)

    def _numbers(self, figures: Figures, column: Column, option: Option) -> Read:
        """The numbers as they are typed. A time need not be whole yet."""
        kind = {Kind.WHOLE: Kind.QUANTITY, Kind.LIFE: Kind.PACK}.get(option.kind, option.kind)
        title, percents = figures.label.value, figures.column.percents
        title = f"{title} (%)" if option.name == "discount_rate" else title
        values, is_done = np.full(len(column), np.nan), column.is_blank | (figures.items == NO_ITEM)
        if column.is_floats and kind not in (Kind.DISCOUNT, Kind.YES_NO) and not stated(title).is_percent:
            is_plain = (
                is_allowed(kind, column.values) & (column.values < 1 if kind is Kind.RATE else ~percents) & ~is_done
            )
            values[is_plain], is_done = column.values[is_plain], is_done | is_plain
        numbers, typed = Numbers(evidence([column]), figures.mark), replace(option, kind=kind)
        if not is_done.all():  # each distinct value is read once, or twice if only some of its cells show a percentage
            keys = np.where(is_done, -1, 2 * column.distinct.indices + percents)
            first, cures = first_rows(keys), dict[str, list[int]]()
            found = np.full(len(first) + 1, np.nan)
            for key, row in ((key, row) for key, row in enumerate(first.tolist()) if row >= 0):
                try:
                    cell = replace(column.cell(row), is_percent=bool(key % 2))
                    found[key] = encoded(option, read_value(typed, cell, numbers, title))
                except Unreadable as cure:
                    cures.setdefault(str(cure), []).append(key)
            values = np.where(is_done, values, found[keys])
            for text, bad in cures.items():
                self._refuse(figures, np.flatnonzero(np.isin(keys, bad)), option, text)
        numbers.report_guess([column], self.reading.general)
        return Read(figures, values, currency=currency_of(numbers.currency or None))

    def lasting(self, unit: str, items: Indices) -> Floats:
        """How many of this unit a period lasts, for each of these items. NaN where nothing tells."""
        per_year, known = self.per_year[np.maximum(items, 0)], self.periods.lasting(unit)
        counted = np.where((per_year % 13 == 0) & (unit == "day"), 364.0, _A_YEAR[unit]) / per_year
        return counted if known is None else np.where(np.isnan(counted) | (unit != "year"), known, counted)

    def _converted(self, result: Read, rows: Indices, option: Option, said: Stated, *, has_unit: bool) -> Floats:
        figures, values, subject = result.figures, result.values[rows], option.label.lower()
        if option.kind in (Kind.WHOLE, Kind.LIFE):
            if result.currency:
                raise Unreadable(f"the {subject} is in money. Give it as a time.")
            return self._in_periods(result, rows, option, said)
        if option.kind in (Kind.DISCOUNT, Kind.YES_NO, Kind.COUNT) or option in (SPACE, SPACE_LIMIT):
            return values  # a space is in the user's own unit
        if option.kind in (Kind.MONEY, Kind.RATE) or option.name in _MONEY:
            return self._in_money(result, rows, option, said)
        if said.currency or result.currency:
            raise Unreadable(f"the {subject} is in money. Give it as a quantity.")
        is_plural = "s" in str(figures.label.value).lower().partition(str(said.time))[2][:1]
        if said.time and (has_unit or (said.time != "period" and is_plural)):
            raise Unreadable(f"the {subject} is in {said.time}s. Give it as a quantity.")
        self._check_per_period(said, figures.items[rows], subject)
        unit = None if option.name == "pack_size" and said.unit and said.unit.is_unsized else said.unit
        if option.name == "pack_size" and (unit is None or unit.kind == COUNT):
            return values * (unit.size if unit else 1.0)
        factors = self.units.factors(figures, rows, unit)
        return values if (factors == 1).all() else tidied(values * factors)

    def _in_money(self, result: Read, rows: Indices, option: Option, said: Stated) -> Floats:
        """Money for one unit and one period, in whole units of its currency."""
        figures, values, subject = result.figures, result.values[rows], option.label.lower()
        result.currency, scale = said.currency or result.currency, np.full(len(rows), 0.01 if said.is_cents else 1.0)
        if option.name == "holding_cost" and said.is_percent:
            raise Unreadable("a % could be for a period or for a year. Label it Holding rate, or Holding rate a year.")
        # The textbooks write "Setup cost (K)", which is no thousand.
        is_symbol = option.name == "order_cost" and re.search(r"\([A-Z]\)|\(c\)", str(figures.label.value))
        if option.name in ("holding_cost", "price"):
            per = said.per or (said.unit if said.unit and said.unit.kind != COUNT else None)
            count = per.size if per and per.kind == COUNT and not per.is_pack else None
            scale /= self.units.factors(figures, rows, None if count else per) * (count or 1.0)
        elif said.unit and said.unit.kind == COUNT and said.unit != PIECE and not is_symbol:
            scale *= said.unit.size
        time = said.per_time or said.time
        if option.name in ("holding_cost", "holding_rate") and time not in (None, "period"):
            share = self.lasting(str(time), figures.items[rows])
            if np.isnan(share).any() and time == "year":
                cure = "Give Periods a year, such as 12."
                raise Unreadable(f"the {subject} is for a year, and the periods have no dates. {cure}")
            scale *= (share := np.nan_to_num(share, nan=1.0))
            if not np.allclose(share, 1):
                message = f"the {subject} is for a {time}, and a period was charged {share[0]:.4g} of it."
                self.reading.decide(figures.label, message)
        elif option.name == "budget":
            self._check_per_period(said, figures.items[rows], subject)
        return values if (scale == 1).all() else tidied(values * scale)

    def _check_per_period(self, said: Stated, items: Indices, subject: str) -> None:
        if (time := said.per_time) and time != "period":
            if not np.allclose(np.nan_to_num(self.lasting(time, items), nan=time != "year"), 1, rtol=0.01):
                raise Unreadable(f"the {subject} is for a {time}, but a period is not one. Give it for a period.")

    def _in_periods(self, result: Read, rows: Indices, option: Option, said: Stated) -> Floats:
        """A shelf life is rounded down here. A lead time is left to `whole_periods`."""
        figures, values, subject = result.figures, result.values[rows], option.label.lower()
        time, is_life = said.time or said.per_time, option.kind is Kind.LIFE
        if time is None or time == "period":
            self._check_unstated(figures, values, option) if time is None else None
            self._refuse(figures, rows[~is_allowed(option.kind, values)], option, WHOLE_PERIODS)
            return np.rint(values)
        if np.isnan(lasting := self.lasting(time, figures.items[rows])).any():
            if time in ("day", "year"):
                cure = "Give Periods a year, such as 12, 52 or 365."
                raise Unreadable(f"the {subject} is in {time}s, and the periods have no dates. {cure}")
            message = f"the {subject} is in {time}s, so each period was taken to be one {time}."
            self.reading.general.warn(figures.label, message)
            lasting = np.ones(len(rows))
        typed, values = values, values * (1.4 if said.are_working_days else 1.0)
        if is_life and time == "day":  # 60 days keep for two months
            months = lasting / LENGTHS["month"]
            lasting = np.where(np.isclose(months, np.rint(months), rtol=0.005), 30.0 * np.rint(months), lasting)
        whole: Floats = np.floor(values / lasting + 1e-9) if is_life else whole_periods(values / lasting)
        self._refuse(figures, rows[whole < 1], option, "That is less than a period. Plan in shorter ones.")
        if time == "day" and not is_life:
            result.days = np.full(len(result.values), np.nan) if result.days is None else result.days
            result.days[rows] = np.ceil(values - 1e-9)
        if option.name == "safety_lead_time":
            self.reading.decide(figures.label, "this was added to the lead time, before that was rounded up.")
        elif (whole != typed).any():
            given = f"{wording.quantity(typed[0])} {'working ' * said.are_working_days}{time}s"
            rule = f"A {subject} is rounded {'down' if is_life else 'up'}."
            message = f"{given} were taken as {wording.count(int(whole[0]), 'period')}. {rule}"
            self.reading.decide(figures.column.cell(int(rows[0])), message)
        return whole if is_life else values / lasting

    def _check_unstated(self, figures: Figures, values: Floats, option: Option) -> None:
        """Our own label means periods. ERP systems mean days, and may use the same label."""
        length, title = self.periods.lasting("day"), figures.label.value
        if figures.is_said or not figures.entry or length == 1 or title == option.name:
            return
        is_long = values.max() >= len(self.periods) or (length or 0) > LENGTHS["week"] or not (values % 7).any()
        may_be_days = values.max() >= (7 if option.kind is Kind.WHOLE else 25) and is_long and figures.is_column
        if may_be_days or not labels.option_for(title):
            choices = figures.as_(f"{option.name}_days", option.name)
            self.reading.ask(figures.label, f"{shown(title)} could be in days or in periods.", choices)


def _of_cell(text: str, option: Option) -> Stated:
    said = stated(f"x ({text})")
    is_complete = said.unit or said.per or said.time or option.kind in (Kind.MONEY, Kind.RATE)
    return said if is_complete else replace(said, unit=known_unit(text))


def _pack(value: Value) -> tuple[Value, Value]:
    """ "Box of 10" is one of that unit."""
    is_sized = isinstance(value, str) and not value[0].isdigit() and (unit := known_unit(value)) and not unit.is_unsized
    return (1.0, value) if is_sized else without_unit(value)


def _units_apart(figures: Figures, option: Option) -> tuple[Column, Column | None]:
    if option.kind in (Kind.DISCOUNT, Kind.YES_NO):
        return figures.column, figures.units
    split = (
        duration if option.kind in (Kind.WHOLE, Kind.LIFE) else _pack if option.name == "pack_size" else without_unit
    )
    return split_units(figures.column, figures.units, split)
