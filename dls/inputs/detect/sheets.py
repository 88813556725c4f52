"""Which sheet of a workbook holds which table. Our own tab names say so, and else the columns do."""

import re
from collections.abc import Collection
from contextlib import suppress
from functools import cached_property

from dls.inputs.detect.blocks import blocks
from dls.inputs.detect.demand import strength
from dls.inputs.detect.headers import find_table
from dls.inputs.detect.profile import Holds
from dls.inputs.detect.roles import Candidate, Vocabulary, column_candidates
from dls.inputs.detect.tiers_across import tiers_across
from dls.inputs.faults import CellError
from dls.inputs.reading import Entry, Reading
from dls.inputs.sources.located import Cell, Cells
from dls.inputs.sources.table import Table, distinct
from dls.inputs.tables.mapping import IGNORE, SHEETS, TABLES
from dls.inputs.tables.specs import DEMAND, ITEMS, MEASURES, OPEN_ORDERS, PRICES, SUPPLIERS, own_role
from dls.inputs.values import labels
from dls.inputs.values.bands import is_range
from dls.inputs.values.numbers import is_number
from dls.inputs.values.periods import is_calendar
from dls.inputs.values.words import words
from dls.model import wording
from dls.model.options import OPTIONS
from dls.workbook.cells import Value

SETTINGS = "settings"
KINDS = (*TABLES, SETTINGS, IGNORE)
_TABS = {
    "demand": ("demand", "forecast"),
    "items": ("items", "item", "parts", "skus", "products", "item master"),
    "prices": ("prices", "price", "price breaks", "price list", "pricing"),
    "open_orders": ("open orders",),
    "suppliers": ("suppliers",),
    SETTINGS: (SETTINGS,),
}
_OF_A_RESULT = re.compile(r"\bitems? planned\b|^(not )?proven cheapest|^the inputs have changed", re.IGNORECASE)
_OF_ITEMS = {*OPTIONS, "pack_size", "min_line_value", "expiry"}
_OF_STOCK = ("opening_stock", "holding_cost", "holding_rate", "safety_stock")
_OF_SUPPLIERS = ("freight", "min_order_value", "free_freight_from", "exchange_rate", "lead_time")
# Words of a tab's name or of its headers.
_OF_VALIDITY = {"valid", "min", "from", "break", "start"}
_OF_SELLING = {"sales", "selling", "customer", "demand", "forecast"}
_OF_MAKING = {"parent", "bom", "assembly", "operation", "routing", "recipe", "resource", "calendar"}
_OF_BUYING = {"purchase", "receipt", "onorder"}


class Glance:
    """What the top of a sheet looks like."""

    def __init__(self, name: str, top: Cells) -> None:
        self.name, self.top = name, top
        self.tab = next((kind for kind, titles in _TABS.items() if labels.key(name) in titles), None)
        self._found: dict[Vocabulary, dict[int, Candidate]] = {}

    @cached_property
    def table(self) -> Table | None:
        with suppress(CellError):
            table = find_table(
                self.top, lambda title: any(each.knows(title) for each in (DEMAND, ITEMS, PRICES, SUPPLIERS))
            )
            return table if table.header else None
        return None

    @property
    def cell(self) -> Cell:
        return self.table.title(0) if self.table else self.top.cell(0, 0)

    @property
    def is_a_result(self) -> bool:
        """A copy that the user has kept of one of our sheets."""
        return any(isinstance(row[0], str) and _OF_A_RESULT.search(row[0]) for row in self.top.values[:5])

    def columns(self, vocabulary: Vocabulary, *roles: str) -> list[int]:
        if vocabulary not in self._found:
            self._found[vocabulary] = column_candidates(self.table, vocabulary) if self.table else {}
        found = self._found[vocabulary].items()
        return [
            n
            for n, each in found
            if each.role in roles
            and each.is_sure
            and each.profile.holds is not Holds.NOTHING
            and (each.role != "item" or each.score > 31.5)
        ]

    @cached_property
    def words(self) -> set[str]:
        return {word for title in (self.name, *(self.table.titles() if self.table else ())) for word in words(title)}

    @cached_property
    def has_periods_across(self) -> bool:
        return bool(self.table and strength(self.table.titles()[:300]))

    @property
    def is_of_making(self) -> bool:
        """A planning system's table of production, such as its operations or their calendar."""
        tab = set(words(self.name))
        return bool(tab & _OF_MAKING) and tab <= _OF_MAKING | {"item", "period"} and not tab & {"bom", "assembly"}

    @property
    def has_periods(self) -> bool:
        return self.has_periods_across or bool(self.columns(DEMAND, "period"))

    @property
    def is_of_purchases(self) -> bool:
        tab = set(words(self.name))
        is_hinted = bool({"purchase", "supplier", "onorder"} & self.words) or "open" in tab
        return bool(_OF_BUYING & tab) or (is_hinted and not _OF_SELLING & self.words)

    @cached_property
    def is_like_demand(self) -> bool:
        if self.table is None or (self.is_of_purchases or self.is_of_making) and not self.has_periods_across:
            return False
        if self.has_periods_across:
            is_ladder = self.columns(PRICES, "from_quantity") and not tiers_across(self.table, self._found[PRICES])
            is_other = {"price", "stock", *_OF_BUYING} & set(words(self.name)) or is_ladder
            return not is_other or bool({"demand", "forecast"} & self.words)
        is_priced = self.columns(PRICES, "from_quantity") and self.columns(PRICES, "valid_from", "valid_to")
        is_priced = is_priced if _OF_VALIDITY & self.words else []
        return bool(self.columns(DEMAND, "period") and self.columns(DEMAND, "quantity") and not is_priced)

    @cached_property
    def needs_a_table(self) -> bool:
        """Whether it has more to it than one item's row of demand, which labels would find."""
        table = self.table
        if table is None or not self.is_like_demand:
            return False
        codes = [n for n in self.columns(DEMAND, "item") if len(distinct(table.columns[n])[1]) > 1]
        if self.has_periods_across:
            names = [name for name in table.values(codes[0] if codes else 0) if isinstance(name, str)]
            demands = [name for name in names if MEASURES.role_of(name) == "quantity" and not labels.is_total(name)]
            return len(set(demands)) < len(demands) or bool(codes and not demands)
        periods = self.columns(DEMAND, "period")
        is_alone = not any(
            own_role(value, None) for row in self.top.values for value in row if value not in table.titles()
        )
        is_repeated = (
            len(distinct(table.columns[periods[0]])[1]) < (~table.is_blank(periods[0])).sum()
            and self._found[DEMAND][periods[0]].profile.are_dated
        )
        further = (
            self.columns(DEMAND, "status", "cancelled", "unit", "delivered", "returned")
            or len(periods) > 1
            or self.columns(DEMAND, "item")
        )
        return bool(codes or (is_alone and (is_repeated or further)))

    @cached_property
    def is_of_settings(self) -> bool:
        def is_set(row: list[Value]) -> bool:
            label, *values = [value for value in row if value is not None] or [""]
            return bool(
                own_role(label, None)
                and values
                and (is_number(values[0]) or labels.key(values[0]) in ("yes", "no", "incremental", "all units"))
            )

        return any(map(is_set, self.top.values)) and not any(
            DEMAND.role_of(row[0]) == "item" for row in self.top.values
        )

    def has_codes(self, codes: Collection[str]) -> bool:
        table = self.table
        texts = [n for n, column in enumerate(table.columns) if column.dtype != float] if table else []
        return any(wording.label(value) in codes for n in texts if table for value in table.values(n, 40))

    def kind(self, codes: Collection[str]) -> tuple[str, bool]:
        """What it holds beside the demand, and whether that is sure."""
        other = SETTINGS if self.is_of_settings else IGNORE, True
        if self.table is None or self.is_of_making:
            return other
        tab = set(words(self.name))
        has_bands = any(is_range(title) and not is_calendar(title) for title in self.table.titles())
        has_codes = bool(self.columns(ITEMS, "item")) or self.has_codes(codes)
        has_tiers = has_bands or self.columns(PRICES, "from_quantity", "to_quantity", "from_packs")
        has_price = has_bands or self.columns(PRICES, "price", "pack_price", "break_price")
        if self.columns(SUPPLIERS, "supplier") and not has_codes and self.columns(SUPPLIERS, *_OF_SUPPLIERS):
            return "suppliers", True
        is_dated = self.columns(OPEN_ORDERS, "period") or self.columns(DEMAND, "period")
        if is_dated and self.columns(OPEN_ORDERS, "quantity") and not (_OF_VALIDITY & self.words and has_price):
            return self._kind_of_lines(codes)
        if (
            tab & {"old", "previous", "prior", "archive", "backup", "copy"}
            or tab & _OF_SELLING
            and not tab & _OF_BUYING
        ):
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
        stocks = [each for each in self._found[ITEMS].values() if each.role in _OF_STOCK]
        may_be_stock = any(min(each.profile.numbers, default=-1) >= 0 for each in stocks)
        if may_be_stock and self.has_codes(codes) and not _OF_MAKING & self.words:
            return "items", False
        return other

    def _kind_of_lines(self, codes: Collection[str]) -> tuple[str, bool]:
        """Dated quantities may be what is on order, or a history of buying or selling."""
        if self.is_of_purchases:
            has_progress = self.columns(OPEN_ORDERS, "period") and self.columns(OPEN_ORDERS, "delivered", "status")
            return "open_orders", bool({"open", "onorder", "receipt"} & self.words or has_progress)
        is_arriving = "confirmed" in self.words and not _OF_SELLING & self.words and self.has_codes(codes)
        return ("open_orders", False) if is_arriving else (IGNORE, True)

    def enter(self, role: str, reading: Reading, prefix: str = "") -> Entry:
        titles = [wording.label(title) for title in self.table.titles()[:4] if title is not None] if self.table else []
        return reading.enter(SHEETS, prefix + self.name, self.cell.where, ", ".join(titles)[:40], role, KINDS)


def glances_within(name: str, cells: Cells) -> list[tuple[Glance, Cells]]:
    """The tables of one sheet, each named by where it starts. One that is like the demand comes first."""
    parts = blocks(cells)
    if len(parts) == 1:
        return [(Glance(name, cells), cells)]
    found = [(Glance(part.cell(0, 0).where, part.part(slice(80), slice(400))), part) for part in parts]
    for glance, _ in found:
        glance.name = glance.cell.where
    first = next((n for n, (glance, _) in enumerate(found) if glance.is_like_demand), 0)
    return [found.pop(first), *found]


def choose(glances: list[Glance], kind: str, reading: Reading, prefix: str = "") -> Glance:
    """One of several sheets that could hold a table. The first stands in while the user is asked."""
    entries = [glance.enter(IGNORE if n else kind, reading, prefix) for n, glance in enumerate(glances)]
    if len(glances) > 1:
        names = " and ".join(f'"{glance.name}"' for glance in glances)
        message = f"the sheets {names} could each hold the {kind.replace('_', ' ')}."
        reading.ask(glances[1].cell, message, [entry.as_(kind) for entry in entries])
    return glances[0]
