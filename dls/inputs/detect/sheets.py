"""Judges which table a sheet holds, from its tab and its first rows."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from dls.inputs.detect.blocks import blocks
from dls.inputs.detect.demand import likeness_to_periods
from dls.inputs.detect.headers import find_table
from dls.inputs.detect.measures import is_demand
from dls.inputs.detect.roles import Candidates
from dls.inputs.detect.tiers_across import tiers_across
from dls.inputs.faults import CellError
from dls.inputs.reading import Entry, Reading
from dls.inputs.sources.located import Cell
from dls.inputs.sources.table import Table
from dls.inputs.tables.mapping import IGNORE, LOOKUP, SHEETS, TABLES
from dls.inputs.tables.roles import ANY_CODE
from dls.inputs.tables.spec import TableSpec, own_role
from dls.inputs.tables.specs import DEMAND, ITEMS, LOOKUPS, MEASURES, OPEN_ORDERS, PRICES, SUPPLIERS
from dls.inputs.values import labels
from dls.inputs.values.bands import is_range
from dls.inputs.values.numbers import is_number
from dls.inputs.values.periods import is_calendar
from dls.inputs.values.words import words
from dls.model import wording
from dls.model.options import OPTIONS
from dls.workbook.cells import Value

SETTINGS = "settings"
KINDS = (*TABLES, SETTINGS, LOOKUP, IGNORE)
# Our own names of tabs, and those that mean the same.
TABS = {
    "demand": ("demand", "forecast"),
    "items": ("items", "item", "parts", "skus", "products", "item master"),
    "prices": ("prices", "price", "price breaks", "price list", "pricing"),
    "open_orders": ("open orders",),
    "suppliers": ("suppliers",),
    "firm_orders": ("firm orders",),
    SETTINGS: (SETTINGS,),
}
_OF_A_RESULT = re.compile(r"\bitems? planned\b|^(not )?proven cheapest|^the inputs have changed", re.IGNORECASE)
_OF_ITEMS = {*OPTIONS, "pack_size", "min_line_value", "expiry"}
_OF_STOCK = ("opening_stock", "holding_cost", "holding_rate", "safety_stock")
_OF_SUPPLIERS = ("freight", "min_order_value", "free_freight_from", "exchange_rate", "lead_time")
# Words of a tab's name or of its headers.
_OF_VALIDITY = {"valid", "min", "from", "break", "start"}
_OF_SELLING = {"sales", "selling", "customer", "demand", "forecast"}
_OF_MAKING = {"parent", "operation", "routing", "resource", "calendar"}
_OF_BUYING = {"purchase", "receipt", "onorder"}
_OF_RATES = {"pack", "uom", "day", "week", "month", "year"}
_OF_THE_PAST = {"old", "previous", "prior", "archive", "backup", "copy"}


class Glance:
    """The first rows of a sheet, or of one of several tables on it, and what they look like."""

    def __init__(self, name: str, raw: Table) -> None:
        self.name, self.top = name, replace(raw, columns=raw.columns[:400]).take(slice(80))
        self.tab = next((kind for kind, titles in TABS.items() if labels.key(name) in titles), None)
        self.tab_words, self._found = set(words(name)), dict[TableSpec, Candidates]()
        # Whether its lines have their dates on another sheet, as the lines of orders may.
        self.borrows_dates = False

    @cached_property
    def rows(self) -> list[list[Value]]:
        return self.top.rows(slice(None)) if self.top.filled_counts.any() else []

    @cached_property
    def table(self) -> Table | None:
        """The rows under its header, if it has one."""
        with suppress(CellError):
            table = self.top if self.top.has_header else find_table(self.top, LOOKUPS.knows)
            return table if table.has_header else None
        return None

    @property
    def cell(self) -> Cell:
        return self.table.columns[0].title if self.table else self.top.columns[0].cell(0)

    @property
    def is_a_result(self) -> bool:
        """Whether it is a copy that the user has kept of one of our sheets."""
        return any(isinstance(row[0], str) and _OF_A_RESULT.search(row[0]) for row in self.rows[:5])

    def found(self, spec: TableSpec) -> Candidates:
        if spec not in self._found:
            self._found[spec] = Candidates.of(self.table, spec) if self.table else Candidates()
        return self._found[spec]

    def columns(self, spec: TableSpec, *roles: str) -> list[int]:
        found = self.found(spec)
        return [n for n in found.sure(*roles) if found[n].role != "item" or found[n].rank >= ANY_CODE]

    @cached_property
    def words(self) -> set[str]:
        return self.tab_words.union(*map(words, self.table.titles if self.table else ()))

    @cached_property
    def has_periods_across(self) -> bool:
        return bool(self.table and likeness_to_periods(self.table.titles[:300]))

    @property
    def has_periods(self) -> bool:
        return self.has_periods_across or self.borrows_dates or bool(self.columns(DEMAND, "period"))

    @property
    def is_of_making(self) -> bool:
        """Whether it is a planning system's table of production, such as its operations or their calendar."""
        tab = self.tab_words
        return bool(tab & (_OF_MAKING - {"parent"})) and tab <= _OF_MAKING | {"item", "period"}

    @property
    def is_of_purchases(self) -> bool:
        is_hinted = bool({"purchase", "supplier", "onorder"} & self.words) or "open" in self.tab_words
        return bool(_OF_BUYING & self.tab_words) or (is_hinted and not _OF_SELLING & self.words)

    @property
    def is_like_demand(self) -> bool:
        if self.table is None or ((self.is_of_purchases or self.is_of_making) and not self.has_periods_across):
            return False
        has_breaks = self.columns(PRICES, "from_quantity")
        if self.has_periods_across:
            is_ladder = has_breaks and not tiers_across(self.table, self.found(PRICES))
            is_other = {"price", "stock", *_OF_BUYING} & self.tab_words or is_ladder
            return not is_other or bool({"demand", "forecast"} & self.words)
        is_priced = has_breaks and self.columns(PRICES, "valid_from", "valid_to") and _OF_VALIDITY & self.words
        return bool(self.has_periods and self.columns(DEMAND, "quantity") and not is_priced)

    @cached_property
    def needs_a_table(self) -> bool:
        """Whether it has more to it than one item's row of demand, which labels would find."""
        if self.table is None or not self.is_like_demand or self.borrows_dates:
            return self.is_like_demand
        found = self.found(DEMAND)
        codes = [n for n in self.columns(DEMAND, "item") if not found[n].profile.is_constant]
        if self.has_periods_across:
            names = [name for name in self.table.columns[codes[0] if codes else 0].at() if isinstance(name, str)]
            demands = [*filter(is_demand, names)]
            are_codes = (
                len(names) > 1 and not any(map(MEASURES.knows, names)) and {"demand", "forecast"} & self.tab_words
            )
            return len(set(demands)) < len(demands) or bool((codes or are_codes) and not demands)
        periods = self.columns(DEMAND, "period")
        is_alone = not any(own_role(value) for row in self.rows for value in row if value not in self.table.titles)
        is_repeated = not found[periods[0]].profile.is_unique and found[periods[0]].profile.are_dated
        further = self.columns(DEMAND, "status", "cancelled", "unit", "delivered", "returned", "item")
        return bool(codes or (is_alone and (is_repeated or further or periods[1:])))

    @property
    def is_of_settings(self) -> bool:
        filled = [line for row in self.rows if len(line := [value for value in row if value is not None]) > 1]
        words_of_values = ("yes", "no", "incremental", "all units")
        has_option = any(own_role(a) and (is_number(b) or labels.key(b) in words_of_values) for a, b, *_ in filled)
        return has_option and not any(DEMAND.role_of(row[0]) == "item" for row in self.rows)

    def coded(self, codes: Collection[str]) -> list[int]:
        """Its columns of text that hold any of these codes."""
        columns = enumerate(self.table.columns if self.table else ())
        return [
            n
            for n, each in columns
            if not each.is_floats and any(wording.label(v) in codes for v in each.at(slice(40)))
        ]

    def is_bill_of_materials(self, codes: Collection[str]) -> bool:
        """Whether it says how much of other things goes into each of these items."""
        goods, found = self.coded(codes), self.found(ITEMS)
        texts = [each for n, each in found.items() if each.profile.is_text and n not in goods]
        figures = [set(words(each.name)) for each in found.values() if each.profile.is_figures]
        is_named = "parent" in self.words and any("qty" in said for said in figures)
        has_usage = any("per" in said and said & {"demand", "qty"} and not said & _OF_RATES for said in figures)
        has_parts = any("item" in words(each.name) for each in texts)
        is_by_usage = has_usage and has_parts and any(not found[n].profile.is_unique for n in goods)
        return bool(goods and texts and not self.is_of_making) and (is_named or is_by_usage)

    def kind(self, codes: Collection[str]) -> tuple[str, bool]:
        """What it holds beside the demand, and whether that is sure."""
        other, tab = (SETTINGS if self.is_of_settings else IGNORE, True), self.tab_words
        if self.table is None or self.is_of_making:
            return other
        if self.tab == "firm_orders":  # a seller calls its customers' orders that too
            return "firm_orders", not _OF_SELLING & self.words
        has_bands = any(is_range(title) and not is_calendar(title) for title in self.table.titles)
        has_codes = self.columns(ITEMS, "item") or self.coded(codes)
        has_tiers = has_bands or self.columns(PRICES, "from_quantity", "to_quantity", "from_packs")
        has_price = has_bands or self.columns(PRICES, "price", "pack_price", "break_price")
        if self.columns(SUPPLIERS, "supplier") and not has_codes and self.columns(SUPPLIERS, *_OF_SUPPLIERS):
            return "suppliers", True
        is_dated = self.columns(OPEN_ORDERS, "period") or self.columns(DEMAND, "period") or self.borrows_dates
        if is_dated and self.columns(OPEN_ORDERS, "quantity") and not (_OF_VALIDITY & self.words and has_price):
            return self._kind_of_lines(codes)
        if tab & _OF_THE_PAST or (tab & _OF_SELLING and not tab & _OF_BUYING):
            return other
        if self.has_periods_across and not has_tiers and "price" not in self.words:
            return ("open_orders", "purchase" not in tab) if tab & _OF_BUYING and has_codes else other
        options = self.columns(ITEMS, *_OF_ITEMS)
        is_of_offers = has_tiers and not self.columns(ITEMS, *_OF_STOCK)
        is_price_list = is_of_offers or (has_codes and (not options or tab & {"price", "supplier", "quote"}))
        if (has_price or self.has_periods_across) and is_price_list:
            return "prices", True
        if has_codes and (options or "stock" in tab):
            return "items", True
        stocks = [self.found(ITEMS)[n].profile for n in self.found(ITEMS).having(*_OF_STOCK)]
        may_be_stock = any(min(each.numbers, default=-1) >= 0 for each in stocks)
        return ("items", False) if may_be_stock and self.coded(codes) and not _OF_MAKING & self.words else other

    def _kind_of_lines(self, codes: Collection[str]) -> tuple[str, bool]:
        """Dated quantities may be what is on order, or a history of buying or selling."""
        if self.is_of_purchases:
            has_progress = self.columns(OPEN_ORDERS, "period") and self.columns(OPEN_ORDERS, "delivered", "status")
            return "open_orders", bool({"open", "onorder", "receipt"} & self.words or has_progress)
        is_arriving = "confirmed" in self.words and not _OF_SELLING & self.words and self.coded(codes)
        return ("open_orders", False) if is_arriving else (IGNORE, True)

    def enter(self, role: str, reading: Reading, prefix: str = "") -> Entry:
        titles = [wording.label(title) for title in self.table.titles[:4] if title is not None] if self.table else []
        sample = [", ".join(titles)[:40]]
        return reading.enter(Entry(SHEETS, prefix + self.name, role, "", self.cell, KINDS, sample, is_passing=True))


def glances_within(name: str, raw: Table) -> list[tuple[Glance, Table]]:
    """The tables of one sheet, each named by where it starts. One that is like the demand comes first."""
    found = [(Glance(name, part), part) for part in blocks(raw)]
    if len(found) > 1:
        found = [(Glance(glance.cell.where, part), part) for glance, part in found]
        found.sort(key=lambda pair: not pair[0].is_like_demand)
    return found


def choose(glances: list[Glance], kind: str, reading: Reading, prefix: str = "") -> Glance:
    """One of several sheets that could hold a table. The first stands in while the user is asked."""
    entries = [glance.enter(IGNORE if n else kind, reading, prefix) for n, glance in enumerate(glances)]
    if len(glances) > 1:
        names = " and ".join(f'"{glance.name}"' for glance in glances)
        message = f"the sheets {names} could each hold the {kind.replace('_', ' ')}."
        reading.ask(glances[1].cell, message, [choice for entry in entries for choice in entry.as_(kind)])
    return glances[0]
