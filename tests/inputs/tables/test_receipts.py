"""What is said of each table's rows, against counts and sums that are worked out here."""

import random
from collections import Counter
from pathlib import Path

import openpyxl
import pytest

from tests.support.folders import receipt

GRID = "Item,2027-01,2027-02\nA,10,20\nB,1,2"


def test_every_row_of_an_export_is_accounted_for(plan):
    draw = random.Random(3)
    rows = [
        (draw.choice("ABC"), f"2027-0{draw.randint(1, 4)}-{draw.randint(13, 28)}", draw.randint(1, 50), status)
        for status in draw.choices(["Open", "Cancelled", "Void"], [8, 2, 1], k=300)
    ]
    text = "\n".join(["Item,Date,Qty,Status", *(",".join(map(str, row)) for row in rows), "Total,,1,"])
    run, used = plan("d.csv --period month -o out.xlsx", d=text), [row for row in rows if row[3] == "Open"]
    total, first, last = sum(row[2] for row in used), min(row[1] for row in used), max(row[1] for row in used)
    left_out = Counter(f"Status: {row[3]}" for row in rows if row not in used) | Counter(["a total or a heading"])
    assert receipt(run, "demand") == {
        **{"table": "demand", "sources": ["d.csv"], "rows_read": 301, "rows_used": len(used), "left_out": left_out},
        **{"quantity": total, "first_date": first, "last_date": last, "items_matched": 3},
    }
    sums = f"{total:,} in all for 3 items from {first} to {last}"
    assert f"d.csv: {len(used)} of 301 rows used, {sums}. Left out:" in plan("d.csv --period month", as_json=False).out
    sheet = [(*row[:3], *row[4:6]) for row in openpyxl.load_workbook("out.xlsx")["As read"].iter_rows(values_only=True)]
    assert ("demand", "d.csv", 301, len(used), sums) in sheet


def test_the_other_tables(plan):
    files = {
        "d": GRID,
        "i": "Item,On hand\nA,0\nB,0\nZ,5",
        "p": "Item,Supplier,From quantity,Price\nA,Acme,0,2\nA,Acme,50,1\nB,Birch,0,3\nY,Acme,0,1\nZ,Acme,0,1",
        "o": "Item,Due date,Ordered,Received\nA,15/01/2027,9,4\nA,03/02/2027,6,0\nB,15/02/2027,2,2\nB,15/09/2027,8,0",
        "s": "Supplier,Freight\nAcme,0\nBirch,0\nCedar,0",
    }
    run = plan("d.csv --items i.csv --prices p.csv --open-orders o.csv --suppliers s.csv", **files)
    keys = ("table", "rows_read", "rows_used", "left_out", "quantity", "first_date", "last_date", "items_matched")
    assert [tuple(map(each.get, keys)) for each in run.json["reading"]["tables"]] == [
        ("demand", 2, 2, {}, 33, "2027-01-01", "2027-02-01", 2),
        ("items", 3, 2, {"item without demand": 1}, None, None, None, 2),
        ("prices", 5, 3, {"item without demand": 2}, None, None, None, 2),
        ("open_orders", 4, 2, {"nothing open": 1, "due after the last period": 1}, 11, "2027-01-15", "2027-02-03", 1),
        ("suppliers", 3, 3, {}, None, None, None, 2),
    ]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("Month,A,B\n2027-01,10,1\n2027-02,20,2\n2027-03,0,0", 3),
        ("Item,Jan demand,Jan receipts,Feb demand,Feb receipts\nA,10,0,20,5\nB,1,0,2,0", 2),
    ],
)
def test_rows_count_as_they_stand_in_the_file(plan, text, rows):
    found = receipt(plan("d.csv", d=text), "demand")
    assert (found["rows_read"], found["rows_used"], found["quantity"]) == (rows, rows, 33)


def test_a_table_that_matches_no_item_gets_a_warning(plan):
    run = plan("d.csv --open-orders o.csv", d=GRID, o="Item,Due date,Qty\nX,2027-01-15,5")
    assert (run.status, "so o.csv was not used" in run.err, receipt(run, "open_orders")["rows_used"]) == (0, True, 0)


@pytest.mark.parametrize(
    ("flag", "text"),
    [
        ("--open-orders", "Item,Due date,Qty\nA,2027-01-15,\nB,2027-01-15,"),
        ("--open-orders", "A;B\nrubbish;here"),
        ("--suppliers", "Supplier,Freight\n,5\n,6"),
        ("--suppliers", "Supplier,Freight\nAcme\0,5"),
        ("--items", "some words\nand more words"),
    ],
)
def test_a_table_of_which_no_row_can_be_read_is_an_error(plan, flag, text):
    run = plan(f"d.csv {flag} t.csv -o out.xlsx", d=GRID, t=text)
    assert (run.status, "t.csv" in run.err, Path("out.xlsx").exists()) == (2, True, False), run.err


@pytest.mark.parametrize(("items", "words"), [(1, "999 more"), (1000, "999 more")])
def test_one_fault_on_a_thousand_rows_is_one_message(plan, items, words):
    lines = [f"S{n % items},2027-01,-{n}%" for n in range(1000)]
    run = plan("d.csv", d="\n".join(["Item,Month,Demand", *["G,2027-01,5"] * 1200, *lines]))
    (message,) = run.err.splitlines()
    assert (run.status, "d.csv line 1202, column C" in message, words in message) == (1, True, True)


UNSURE = "Item,1/1/2027,2/1/2027,3/1/2027\nA,10,20,30"


def test_dates_that_could_be_either_way_round_are_shown_as_they_stand(plan):
    found = receipt(plan("d.csv", d=UNSURE), "demand")
    assert (found["first_date"], found["last_date"]) == ("1/1/2027", "3/1/2027")
    found = receipt(plan("d.csv --dates month-first", d=UNSURE), "demand")
    assert (found["first_date"], found["last_date"]) == ("2027-01-01", "2027-03-01")


def test_a_due_date_among_such_periods_asks_which_way_round_they_are(plan):
    files = {"d": UNSURE, "o": "Item,Due date,Qty\nA,2027-02-15,5"}
    asked = plan("d.csv --open-orders o.csv", as_json=False, **files)
    assert (asked.status, "--dates month-first" in asked.err, "--dates day-first" in asked.err) == (2, True, True)
    assert receipt(plan("d.csv --open-orders o.csv --dates month-first", **files), "open_orders")["quantity"] == 5
