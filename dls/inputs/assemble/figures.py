"""An option's cells as numbers in the plan's units: days become periods, and cases pieces."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from dls.inputs.assemble.units import Units, tidied
from dls.inputs.reading import Reading
from dls.inputs.sources.located import Cell, Findings, Unreadable, shown
from dls.inputs.sources.table import Column, Indices, blanks, distinct, objects
from dls.inputs.tables.item_list import NO_ITEM
from dls.inputs.tables.mapping import IGNORE, Setting
from dls.inputs.tables.records import Figures
from dls.inputs.values import labels
from dls.inputs.values.columns import evidence
from dls.inputs.values.numbers import Numbers
from dls.inputs.values.options import WHOLE_PERIODS, read_value
from dls.inputs.values.units import COUNT, PACK, PIECE, Stated, currency_of, known_unit, stated, without_unit
from dls.model import wording
from dls.model.checks import is_allowed
from dls.model.options import ALL_OPTIONS, Kind, Option
from dls.model.periods import LENGTHS, Periods
from dls.model.problem import Floats
from dls.model.values import encoded

# What is read like an option, and then folded into one.
FACTS = {
    option.name: option
    for option in (
        Option("pack_size", "Pack size", Kind.PACK, ""),
        Option("min_line_value", "Minimum value", Kind.MONEY, ""),
        Option("price", "Price", Kind.MONEY, "", per_period=True),
        Option("reserved_stock", "Reserved stock", Kind.QUANTITY, ""),
        Option("due_now", "Quantity on order", Kind.QUANTITY, ""),
        Option("past_due", "Past due", Kind.QUANTITY, ""),
        Option("projected_stock", "Projected stock", Kind.QUANTITY, ""),
        Option("planned_receipts", "Planned receipts", Kind.QUANTITY, ""),
        Option("freight", "Freight", Kind.MONEY, ""),
        Option("min_order_value", "Minimum order value", Kind.MONEY, ""),
        Option("free_freight_from", "Free freight from", Kind.LIMIT, ""),
        Option("exchange_rate", "Exchange rate", Kind.COUNT, ""),
    )
}
# The roles that are an option in a certain unit.
_IN_A_UNIT = {
    "lead_time_days": ("lead_time", Stated(time="day")),
    "lead_time_weeks": ("lead_time", Stated(time="week")),
    "shelf_life_days": ("shelf_life", Stated(time="day")),
    "min_packs": ("min_order", Stated(unit=PACK)),
    "pack_price": ("price", Stated(per=PACK)),
}
_MONEY = ("budget", "free_freight_from")
_A_YEAR = {"day": 365.25, "week": 52.0, "month": 12.0, "quarter": 4.0, "year": 1.0}


def option_of(role: str) -> Option | None:
    name = _IN_A_UNIT[role][0] if role in _IN_A_UNIT else role
    return ALL_OPTIONS.get(name) or FACTS.get(name)


def _over(first: Stated, second: Stated) -> Stated:
    return Stated(*(own or other for own, other in zip(vars(first).values(), vars(second).values(), strict=True)))


@dataclass
class Read:
    """By cell, encoded, with NaN for one that is blank, bad or not used."""

    figures: Figures
    values: Floats
    # For a lead time that is given in days.
    days: Floats | None = None
    currency: str = ""


@dataclass
class FigureReader:
    reading: Reading
    periods: Periods
    units: Units
    # By item, where the user has said how many periods make a year.
    per_year: Floats
    # Each currency that a cost is stated in, with a cell that says so.
    currencies: dict[str, Cell] = field(default_factory=dict)

    def findings(self, figures: Figures, row: int) -> Findings:
        item = int(figures.items[row])
        return self.reading.of_item[item] if item >= 0 else self.reading.general

    def read(self, figures: Figures) -> Read:
        option = option_of(figures.role)
        assert option
        values, texts = _units_apart(figures, option)
        result = self._numbers(replace(figures, values=values), option)
        of_label = stated(figures.label.value)
        of_label = _over(_IN_A_UNIT[figures.role][1], of_label) if figures.role in _IN_A_UNIT else of_label
        if figures.role == "pack_price":
            of_label = replace(of_label, per=stated(figures.label.value).per or PACK)
        indices, names = distinct(texts) if texts is not None else (np.full(len(values), -1), [])
        has_size = np.isfinite(result.values) & (result.values > 0)
        for index in np.unique(indices[has_size]).tolist() if names else [-1] * bool(has_size.any()):
            said = of_label if index < 0 else _over(_of_cell(str(names[index]), option), of_label)
            rows = np.flatnonzero(has_size & (indices == index))
            try:
                result.values[rows] = self._converted(result, rows, option, said)
            except Unreadable as why:
                choices = [Setting(figures.table, figures.name, IGNORE)] if figures.name else []
                self.reading.ask(figures.label, f"{shown(figures.label.value)}: {why}", choices, can_try=False)
        if result.currency and option.name != "price" and figures.table != "suppliers":
            self.currencies.setdefault(result.currency, figures.label)
        if option.kind is Kind.LIMIT and self._is_from_an_erp(figures) and (zeros := result.values == 0).any():
            result.values[zeros] = np.inf
            self.reading.decide(
                figures.cell(int(np.argmax(zeros))), f"a {option.label.lower()} of 0 was taken for none."
            )
        return result

    @staticmethod
    def _is_from_an_erp(figures: Figures) -> bool:
        return figures.periods is None and figures.is_column and not labels.is_own_label(figures.label.value)

    def _numbers(self, figures: Figures, option: Option) -> Read:
        """As they are typed. A time need not be whole yet."""
        kind = {Kind.WHOLE: Kind.QUANTITY, Kind.LIFE: Kind.PACK}.get(option.kind, option.kind)
        cells, title, percents = figures.values, figures.label.value, figures.percents()
        values, is_done = np.full(len(cells), np.nan), blanks(cells) | (figures.items == NO_ITEM)
        if cells.dtype == float and kind not in (Kind.DISCOUNT, Kind.YES_NO) and not stated(title).is_percent:
            is_plain = is_allowed(kind, cells) & (cells < 1 if kind is Kind.RATE else ~percents) & ~is_done
            values[is_plain], is_done = cells[is_plain], is_done | is_plain
        numbers, typed = Numbers(evidence([cells]), figures.mark), replace(option, kind=kind)
        seen: dict[tuple[type, object, bool], float] = {}
        rows = np.flatnonzero(~is_done)
        for row, value, is_percent in zip(rows.tolist(), cells[rows].tolist(), percents[rows].tolist(), strict=True):
            key = (type(value), value, is_percent)
            if key not in seen:
                cell = replace(figures.cell(row), value=value, is_percent=is_percent)
                try:
                    seen[key] = encoded(option, read_value(typed, cell, numbers, title))
                except Unreadable as cure:
                    self.findings(figures, row).refuse(figures.cell(row), option.label.lower(), cure)
                    continue
            values[row] = seen[key]
        if warning := numbers.guess_warning():
            self.reading.general.warn(figures.label, warning)
        return Read(figures, values, currency=currency_of(numbers.currency or None))

    def lasting(self, unit: str, items: Indices) -> Floats:
        """How many of this unit a period lasts, for each of these items. NaN where nothing tells."""
        per_year, known = self.per_year[np.maximum(items, 0)], self.periods.lasting(unit)
        counted = np.where((per_year % 13 == 0) & (unit == "day"), 364.0, _A_YEAR[unit]) / per_year
        return counted if known is None else np.where(np.isnan(counted) | (unit != "year"), known, counted)

    def _converted(self, result: Read, rows: Indices, option: Option, said: Stated) -> Floats:
        figures, values, subject = result.figures, result.values[rows], option.label.lower()
        if option.kind in (Kind.WHOLE, Kind.LIFE):
            return self._in_periods(result, rows, option, said)
        if option.kind in (Kind.DISCOUNT, Kind.YES_NO, Kind.COUNT):
            return values
        if option.kind not in (Kind.MONEY, Kind.RATE) and option.name not in _MONEY:
            if said.currency:
                raise Unreadable(f"the {subject} is in money. Give it as a quantity.")
            if (
                said.time not in (None, "period")
                and "s" in str(figures.label.value).lower().partition(str(said.time))[2][:1]
                or (said.time and figures.units is not None)
            ):
                raise Unreadable(f"the {subject} is in {said.time}s. Give it as a quantity.")
            self._check_per_period(said, figures.items[rows], subject)
            unit = None if option.name == "pack_size" and said.unit and said.unit.is_unsized else said.unit
            if option.name == "pack_size" and (unit is None or unit.kind == COUNT):
                return values * (unit.size if unit else 1.0)
            factors = self.units.factors(figures, rows, unit)
            return values if (factors == 1).all() else tidied(values * factors)

        result.currency = said.currency or result.currency
        scale = np.full(len(rows), 0.01 if said.is_cents else 1.0)
        if option.name == "holding_cost" and said.is_percent:
            raise Unreadable("a % could be for a period or for a year. Label it Holding rate, or Holding rate a year.")
        if option.name in ("holding_cost", "price"):
            per = said.per or (said.unit if said.unit and said.unit.kind != COUNT else None)
            is_count = per is not None and per.kind == COUNT and not per.is_pack
            scale /= self.units.factors(figures, rows, None if is_count else per) * (
                per.size if per and is_count else 1.0
            )
        elif said.unit and said.unit.kind == COUNT and said.unit != PIECE and not _is_a_symbol(figures, option):
            scale *= said.unit.size
        time = said.per_time or said.time
        if option.name in ("holding_cost", "holding_rate") and time not in (None, "period"):
            share = self.lasting(str(time), figures.items[rows])
            if np.isnan(share).any() and time == "year":
                raise Unreadable(
                    f"the {subject} is for a year, and the periods have no dates. Give Periods a year, such as 12."
                )
            scale *= np.nan_to_num(share, nan=1.0)
            if not np.allclose(np.nan_to_num(share, nan=1.0), 1):
                self.reading.decide(
                    figures.label, f"the {subject} is for a {time}, and a period was charged {share[0]:.4g} of it."
                )
        elif option.name == "budget":
            self._check_per_period(said, figures.items[rows], subject)
        return values if (scale == 1).all() else tidied(values * scale)

    def _check_per_period(self, said: Stated, items: Indices, subject: str) -> None:
        if said.per_time not in (None, "period"):
            lasting = self.lasting(str(said.per_time), items)
            if not np.allclose(np.nan_to_num(lasting, nan=said.per_time != "year"), 1, rtol=0.01):
                raise Unreadable(
                    f"the {subject} is for a {said.per_time}, but a period is not one. Give it for a period."
                )

    def _in_periods(self, result: Read, rows: Indices, option: Option, said: Stated) -> Floats:
        """A lead time is rounded up, and a shelf life down."""
        figures, values, subject = result.figures, result.values[rows], option.label.lower()
        time, is_life = said.time or said.per_time, option.kind is Kind.LIFE
        lasting = np.ones(len(rows)) if time in (None, "period") else self.lasting(str(time), figures.items[rows])
        if time is None:
            self._check_unstated(figures, values, option)
        elif np.isnan(lasting).any():
            if time in ("day", "year"):
                raise Unreadable(
                    f"the {subject} is in {time}s, and the periods have no dates."
                    " Give Periods a year, such as 12, 52 or 365."
                )
            self.reading.general.warn(
                figures.label, f"the {subject} is in {time}s, so each period was taken to be one {time}."
            )
            lasting = np.ones(len(rows))
        if time in (None, "period"):
            for row in rows[~is_allowed(option.kind, values)].tolist():
                self.findings(figures, row).refuse(figures.cell(row), subject, WHOLE_PERIODS)
            return np.rint(values)

        values = values * (1.4 if said.are_working_days else 1.0)
        if is_life and time == "day":  # 60 days keep for two months
            months = lasting / LENGTHS["month"]
            lasting = np.where(np.isclose(months, np.rint(months), rtol=0.005), 30.0 * np.rint(months), lasting)
        whole: Floats = np.floor(values / lasting + 1e-9) if is_life else np.ceil(values / lasting - 1e-9)
        for row in rows[whole < 1].tolist():
            self.findings(figures, row).refuse(
                figures.cell(row), subject, "That is less than a period. Plan in shorter ones."
            )
        if time == "day" and not is_life:
            result.days = np.full(len(result.values), np.nan) if result.days is None else result.days
            result.days[rows] = np.ceil(values - 1e-9)
        if (whole != result.values[rows]).any():
            typed = f"{wording.quantity(result.values[rows[0]])} {'working ' * said.are_working_days}{time}s"
            message = (
                f"{typed} were taken as {wording.count(int(whole[0]), 'period')}."
                f" A {subject} is rounded {'down' if is_life else 'up'}."
            )
            self.reading.decide(figures.cell(int(rows[0])), message)
        return whole

    def _check_unstated(self, figures: Figures, values: Floats, option: Option) -> None:
        """Our own label means periods. ERP systems mean days, and may use the same label."""
        length, title = self.periods.lasting("day"), figures.label.value
        if figures.is_set or not figures.name or length == 1 or title == option.name:
            return
        is_long = values.max() >= len(self.periods) or (length or 0) > LENGTHS["week"] or not (values % 7).any()
        if not labels.option_for(title) or (
            values.max() >= (7 if option.kind is Kind.WHOLE else 25) and is_long and figures.is_column
        ):
            choices = [Setting(figures.table, figures.name, role) for role in (f"{option.name}_days", option.name)]
            self.reading.ask(figures.label, f"{shown(title)} could be in days or in periods.", choices)


def _is_a_symbol(figures: Figures, option: Option) -> bool:
    """The textbooks write "Setup cost (K)", which is no thousand."""
    return option.name == "order_cost" and bool(re.search(r"\([A-Z]\)|\(c\)", str(figures.label.value)))


def _of_cell(text: str, option: Option) -> Stated:
    said = stated(f"x ({text})")
    return (
        said
        if said.unit or said.per or option.kind in (Kind.MONEY, Kind.RATE)
        else replace(said, unit=known_unit(text) if not said.time else None)
    )


def _units_apart(figures: Figures, option: Option) -> tuple[Column, Column | None]:
    """The cells without their units, and each one's unit: its own, or else the one beside it."""
    if figures.values.dtype == float or option.kind in (Kind.DISCOUNT, Kind.YES_NO):
        return figures.values, figures.units
    indices, names = distinct(figures.values)
    split = [without_unit(name) for name in names]
    if option.name == "pack_size":  # "Box of 10"
        split = [
            (1.0, name)
            if isinstance(name, str) and not name[0].isdigit() and (unit := known_unit(name)) and not unit.is_unsized
            else pair
            for name, pair in zip(names, split, strict=True)
        ]
    if not any(unit for _, unit in split):
        return figures.values, figures.units
    values, own = (objects([*part, None])[indices] for part in zip(*split, strict=True))
    return values, own if figures.units is None else np.where(own.astype(bool), own, figures.units)
