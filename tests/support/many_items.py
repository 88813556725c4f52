"""DLS_PLAN_ITEMS through the add-in's VBA, whether on a mock of Windows or under Wine."""

from pathlib import Path

from tests.support.vba import MISSING
from tests.support.windows_excel import ERRORS

MANY_ITEMS = Path(__file__).parents[2] / "workbook_templates/formulas.xlsx"
TABLES = ("DemandTable", "ItemTable", "PriceTable", "OptionTable", "SupplierTable", "OpenOrderTable")


def assert_many_items(addin):
    tables, missing = [*map(addin.range, TABLES)], ERRORS["#N/A"]
    assert addin.formula("DLS_PLAN_ITEMS", *tables) == (
        ("Item", "Status", "Total cost", "Jan", "Feb", "Mar", "Apr", "Message"),
        ("BOLT", "ok", 3030, 100, 0, 240, 0, ""),
        ("SEAL", "ok", 159.5, 0, 70, 0, 0, ""),
        ("PUMP", "ok", 996, 4, 0, 0, 4, ""),
        ("Freight", "", 50, "", "", "", "", "It belongs to no single item."),
    )
    addin.range("'Many items'!D6").vba_set("Formula", "=1/0")
    _, bolt, seal, _ = addin.formula("DLS_PLAN_ITEMS", *tables[:4])
    assert (bolt[2], seal[:-1]) == (3030, ("SEAL", "error", *[missing] * 5))
    assert seal[-1].startswith("'Many items'!D6: demand is #DIV/0!")
    _, only = addin.formula("DLS_PLAN_ITEMS", tables[0], MISSING, MISSING, [["period", "hour"]])
    assert only[1:3] == ("error", missing)
    assert addin.messages == []
