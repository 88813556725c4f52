"""Unrelated columns, another order of columns and other names for the sheets never change a plan in silence."""

from datetime import date

from hypothesis import event, given, settings
from hypothesis import strategies as st

import dls
from dls.app.planning import Request, plan_files
from dls.inputs.reading import DoubtError
from tests.support.exports import PRICES, TRUTH, rows_of
from tests.support.workbooks import file_of, own_workbook

LINES = [["Item", "Month", "Quantity"]]
LINES += [[code, f"2027-0{n + 1}", size] for code, item in TRUTH.items() for n, size in enumerate(item["demand"])]
TABLES = [
    LINES,
    rows_of("Item,Order cost,Holding cost,On hand\nA-1,10,1,60\nB-2,10,1,0"),
    rows_of(PRICES),
    rows_of("PO,Item,Due date,Open quantity\nP7,A-1,2027-02-15,30\nP8,B-2,2027-03-20,5"),
]
RULES = {"A-1": {"opening_stock": 60, "receipts": [0, 30, 0, 0]}, "B-2": {"receipts": [0, 0, 5, 0]}}
ORDERS = {code: list(dls.solve(**item, **RULES[code]).orders) for code, item in TRUTH.items()}

# Each gives a row's value from its number.
UNRELATED = {
    "Row ID": lambda n: n + 1,
    "ID": lambda n: 7001 + 3 * n,
    "Description": lambda n: ["Bolt", "Nut", "Washer"][n % 3],
    "Customer": lambda n: ["North", "South"][n % 2],
    "Revenue": lambda n: 410.25 + 17 * n,
    "Sales": lambda n: 99.95 * (n + 1),
    "Profit": lambda n: 12.5 - 3 * n,
    "Weight": lambda n: 0.25 * (n + 1),
    "EAN": lambda n: 4006381333931 + n,
    "Postal code": lambda n: 10115 + n,
    "Last updated": lambda n: date(2026, 11, 13 + n),
    "Printed": lambda n: date(2026, 12, 14),
    "Rating": lambda n: 1 + n % 5,
    "Selling price": lambda n: 19.99 + n,
    "Buyer": lambda n: "Desk 4",
    "Cost centre": lambda n: 4100 + 10 * (n % 2),
    "Bin": lambda n: f"C{n + 1}",
    "X17": lambda n: 5 * n + 3,
    "Field 2": lambda n: "abc"[n % 3] * 3,
}
TABS = ["Sheet1", "Sheet2", "Tabelle3", "Data", "Export", "2027", "Acme", "Query1", "Report", "List", "Working"]


@st.composite
def rearranged(draw, table):
    added = draw(st.lists(st.sampled_from(list(UNRELATED)), max_size=3, unique=True))
    rows = [table[0] + added, *(row + [UNRELATED[name](n) for name in added] for n, row in enumerate(table[1:]))]
    order = draw(st.permutations(range(len(rows[0]))))
    return [[row[n] for n in order] for row in rows]


@settings(max_examples=80)
@given(st.tuples(*map(rearranged, TABLES)).flatmap(st.permutations), st.permutations(TABS))
def test_the_plan_stays_or_a_doubt_is_named(tmp_path_factory, tables, tabs):
    path = own_workbook(tmp_path_factory.getbasetemp() / "rearranged.xlsx", dict(zip(tabs, tables, strict=False)))
    try:
        result = plan_files({"demand": [file_of(path)]}, None, Request()).result
    except DoubtError as error:
        faults = error.faults
    else:
        faults = [fault for found in result.errors.values() for fault in found]
        for n in result.is_planned.nonzero()[0]:
            assert result.orders[n].tolist() == ORDERS[result.catalogue.codes[n]]
        assert sorted(result.catalogue.codes) == list(ORDERS)
    event("asked" if faults else "planned")
    assert all("On the As read sheet, set" in fault.message or "on the As read" in fault.message for fault in faults)
