"""Takes the tables in their order, and for each proposes a mapping and applies it. The demand comes first."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial

from dls.inputs.detect.demand import propose_demand, with_header
from dls.inputs.detect.firm_orders import propose_firm_orders
from dls.inputs.detect.headers import EmptyTable
from dls.inputs.detect.items import propose_items, propose_suppliers
from dls.inputs.detect.joins import Lookup, check_all_joined, needed_keys, propose_joins
from dls.inputs.detect.keys import Neighbours
from dls.inputs.detect.locating import Given, as_table, locate, parts_of, propose_marks, proven_mark
from dls.inputs.detect.open_orders import propose_open_orders
from dls.inputs.detect.prices import locate_prices, propose_prices
from dls.inputs.detect.settings_table import read_around, read_settings
from dls.inputs.detect.sheets import SETTINGS, Glance
from dls.inputs.detect.tiers_across import split_off_tiers
from dls.inputs.detect.workbooks import Sheets
from dls.inputs.faults import CellError, Fault
from dls.inputs.reading import Receipt
from dls.inputs.sources.located import Cells
from dls.inputs.sources.table import Table
from dls.inputs.tables import others
from dls.inputs.tables.demand import read_demand
from dls.inputs.tables.horizon import Horizon
from dls.inputs.tables.item_list import ItemList
from dls.inputs.tables.mapping import IGNORE, LOOKUP, SHEETS, SIDE_TABLES
from dls.inputs.tables.part import Part
from dls.inputs.tables.records import Records
from dls.inputs.tables.specs import LOOKUPS, PRICES, SPECS
from dls.inputs.tables.steps import add_constants, convert
from dls.model.periods import Periods


class Tables:
    """The tables of one input. A table that cannot be read does not stop the others, so all questions come at once."""

    def __init__(self, given: Mapping[str, Sequence[Given]], items: ItemList, book: Sheets | None) -> None:
        self.given, self.items, self.reading, self.book = given, items, items.reading, book
        self.errors: list[CellError] = []
        self.parts = {kind: [*self._located(kind)] for kind in SPECS}
        self.lookups: list[Lookup] = []
        for table in given.get(LOOKUP, ()):
            with self._going_on():
                self._add_lookup(self._load(table), is_given=True)
        self.lacks_lookup = len(self.lookups) < len(given.get(LOOKUP, ()))
        for kind in SPECS:
            self._find_lookups_among(self.parts[kind])
        self._add_sheets()
        for lookup in (each for each in self.lookups if each.is_given):
            lookup.needed_by = {part.spec.name for part in self._all_parts if needed_keys(part, lookup)}
        propose_marks(self._all_parts)

    @property
    def _all_parts(self) -> list[Part]:
        return [part for parts in self.parts.values() for part in parts]

    @property
    def _beside(self) -> list[Part]:
        """The parts that go with the demand, in the order in which they are read."""
        return [part for kind in ("prices", "items", *SIDE_TABLES) for part in self.parts[kind]]

    @contextmanager
    def _going_on(self) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            self.errors.append(error)

    def _located(self, kind: str) -> Iterator[Part]:
        """A header without rows is no fault where there may well be none, or where another source has some."""
        parts = parts_of(SPECS[kind], self.given.get(kind, ()), self.reading)
        may_be_empty = len(parts) - (kind not in SIDE_TABLES)
        for part in parts:
            with self._going_on():
                try:
                    locate_prices(part) if kind == "prices" else locate(part)
                except EmptyTable:
                    if (may_be_empty := may_be_empty - 1) < 0:
                        raise
                    self.reading.receipts.setdefault(kind, Receipt(kind)).sources += part.sources
                    self.reading.unbind(kind, part.source)
                    continue
                yield part

    def _load(self, given: Given) -> Table:
        (part,) = parts_of(LOOKUPS, [given], self.reading)
        locate(part)
        if not part.table.has_header:
            raise part.table.refusal("a table to join needs a header, with the key that it shares.")
        return part.table

    def _add_lookup(self, table: Table, *, is_given: bool) -> None:
        self.lookups.append(Lookup(table.source.title, table, lambda: table, is_given, is_taken=not is_given))

    def _find_lookups_among(self, parts: list[Part]) -> None:
        """Of several files for one table, one without that table's key or figures can only lend its columns."""

        def is_own(part: Part) -> bool:
            glance, role = (
                Glance(part.source, part.table),
                "quantity" if part.spec.name in ("demand", "open_orders", "firm_orders") else "item",
            )
            is_said = any(part.index_of(each.name) is not None for each in part.given(role)) or not glance.table
            return (
                is_said
                or glance.has_periods_across
                or bool(glance.found(part.spec).having(role))
                or part.spec.name == "suppliers"
            )

        own = [*filter(is_own, parts)] if len(parts) > 1 else parts
        for part in [*parts]:
            if own and part not in own:
                parts.remove(part)
                self.reading.unbind(part.spec.name, part.source)
            if part.table.has_header:
                self._add_lookup(part.table, is_given=part not in parts)

    def _add_sheets(self) -> None:
        """Any other sheet may be joined, and is read only if it is."""
        for glance in self.book.glances if self.book and any(self.parts.values()) else ():
            is_free = self.reading.said(SHEETS, glance.name) != IGNORE and glance.name not in [
                e.name for e in self.lookups
            ]
            if self.book and glance.table and is_free:
                load = partial(lambda book, name: self._load(book.whole(name)), self.book, glance.name)
                self.lookups.append(Lookup(glance.name, glance.table, load))

    def _prepare(self, part: Part) -> None:
        propose_joins(part, self.lookups)
        if part.table.has_header:
            add_constants(part)
            convert(part)

    def _split_off_tiers(self, part: Part) -> list[Part]:
        if (tiers := split_off_tiers(part)) is None or "prices" in self.given:
            return []
        (prices,) = parts_of(PRICES, [tiers], self.reading)
        prices.mark = part.mark
        return [prices]

    def _neighbours(self, *kinds: str) -> Neighbours:
        return Neighbours([part.table for kind in kinds for part in self.parts[kind]])

    def read(self) -> Records:
        """Reads the demand, and then the rest."""
        parts, records = self.parts["demand"], None
        for part in parts if not self.lacks_lookup else ():
            with self._going_on():
                with_header(part)
                self._prepare(part)
                self.parts["prices"] += self._split_off_tiers(part)
                idle = ("price", "pack_price", "currency") if self.parts["prices"] else ()
                propose_demand(part, self.items, idle, self._neighbours("items", "prices"))
        if not self.errors:
            with self._going_on():
                records = read_demand(parts, self.items)
                records.figures += [each for part in parts for each in read_around(part, records.demand)]
                records.is_single = len(self.items) == 1 and not (self.parts["items"] and self.items.is_coded)
        if records is None:
            self._look_ahead()
            check_all_joined(self.lookups, self._all_parts, self.reading)
            raise self._error()
        return self.read_beside(records)

    def _look_ahead(self) -> None:
        """Finds the other tables' questions about their columns, though the demand could not be read."""
        items, horizon = ItemList(self.reading), Horizon(Periods((1,)))
        for part in self._beside:
            before, faults = len(self.reading.doubts), len(self.reading.general.faults)
            with suppress(CellError):
                self._propose(part, items, horizon, set())
            self.reading.doubts[before:] = [each for each in self.reading.doubts[before:] if each.can_try]
            del self.reading.general.faults[faults:]
        self.reading.item_doubts.clear()

    def _propose(
        self, part: Part, items: ItemList, horizon: Horizon, suppliers: set[str], has_prices: bool = False
    ) -> None:
        self._prepare(part)
        if part.spec.name == "prices":
            propose_prices(part, items, horizon, self._neighbours("suppliers"))
        elif part.spec.name == "items":
            idle = ("due_now",) if "open_orders" in self.given else ()
            propose_items(part, items, idle, holds_offers=not (has_prices or "prices" in self.given))
        elif part.spec.name == "open_orders":
            propose_open_orders(part, items, horizon)
        elif part.spec.name == "firm_orders":
            propose_firm_orders(part, items)
        else:
            propose_suppliers(part, suppliers)

    def read_beside(self, records: Records) -> Records:
        """Adds the tables that go with the demand."""
        has_prices = bool(records.prices or self.parts["prices"])
        tiers = [each for part in self.parts["items"] if part.table.has_header for each in self._split_off_tiers(part)]
        self.parts["prices"] += [] if has_prices else tiers
        for part in self._beside:
            with self._going_on():
                names = _supplier_names(records) if part.spec.name == "suppliers" else set()
                self._propose(part, self.items, records.demand.horizon, names, has_prices)
                if part.spec.name == "items":
                    others.read_items(part, records, holds_offers=not has_prices)
                    records.figures += read_around(part, records.demand)
                else:
                    getattr(others, f"read_{part.spec.name}")(part, records)
        for each in self.given.get(SETTINGS, ()):
            cells = each if isinstance(each, Cells) else each.as_cells()
            mark = proven_mark(as_table(each)) or next((p.mark for p in self.parts["demand"]), cells.source.usual_mark)
            records.figures += [
                replace(found, mark=mark) for found in read_settings(cells, records.demand, self.reading)
            ]
        check_all_joined(self.lookups, self._all_parts, self.reading)
        if self.errors:
            raise self._error()
        for lookup in (each for each in self.lookups if each.serves and not each.is_taken):
            for entry in (e for e in self.reading.entries.values() if (e.table, e.name) == (SHEETS, lookup.name)):
                entry.change(LOOKUP)
        self.reading.check_settings_were_used()
        return records

    def _error(self) -> CellError:
        self.reading.check_saved_headers()
        asked = [doubt.fault for doubt in self.reading.doubts]
        faults: list[Fault] = [fault for error in self.errors for fault in error.every_fault if fault not in asked]
        return self.reading.error(self.reading.doubts, faults) if self.reading.doubts else CellError(faults)


def _supplier_names(records: Records) -> set[str]:
    columns = [each.column for each in records.figures if each.role == "supplier"]
    columns += [column for each in records.prices for column in each.part.columns("supplier")]
    return {name for column in columns for name in column.codes.values}
