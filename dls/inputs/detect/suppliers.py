"""The Suppliers table: a row for each supplier, with its freight, order values and currency."""

from collections.abc import Collection

from dls.inputs.detect.keyed import favour_codes
from dls.inputs.detect.profile import Holds
from dls.inputs.detect.roles import column_candidates, settle
from dls.inputs.detect.rows import counted_rows
from dls.inputs.reading import Reading
from dls.inputs.sources.table import Table
from dls.inputs.tables.records import SupplierTable
from dls.inputs.tables.specs import SUPPLIERS


def read_suppliers(table: Table, names: Collection[str], reading: Reading, mark: str | None) -> SupplierTable:
    """`names` are the suppliers as the other tables call them."""
    if table.header is None:
        raise table.refusal(0, "the table needs a header, such as Supplier and Freight.")
    found = column_candidates(table, SUPPLIERS)
    favour_codes(table, found, "supplier", names)
    roles = settle(SUPPLIERS, found, reading)
    if roles.one("supplier") is None:
        raise roles.missing("supplier", "supplier", Holds.TEXT | Holds.NUMBERS, table.title(0))
    return SupplierTable(table, roles, counted_rows(table, roles, ())[0], mark)
