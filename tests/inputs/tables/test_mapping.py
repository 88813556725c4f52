"""Each thing that a mapping can say, said by a flag."""

import pytest

from tests.support.folders import flags, orders

LINES = """Item,Date,Qty,Channel
A,2027-01-15,10,Web
A,2027-02-15,20,Shop
A,2027-02-16,5,
A,2027-03-15,40,Trade"""
GRID = "Item,2027-01,2027-02\nA,10,20\nB,1,2"
MONTHLY = "d.csv --period month"


@pytest.mark.parametrize(
    ("said", "expected"),
    [
        ((), [10, 25, 40]),
        (("demand.drop=Channel: Shop",), [10, 5, 40]),
        (("demand.drop=channel: blank",), [10, 20, 40]),
        (("demand.only=Channel: any",), [10, 20, 40]),
        (("demand.only=Channel: Web", "demand.only=Channel: Trade"), [10, 0, 40]),
        (("demand.only=Date: 2027-01..2027-02-15",), [10, 20]),
        (("demand.only=Date: 2027-02..",), [25, 40]),
        (("demand.drop=Qty: ..9.5",), [10, 20, 40]),
        (("demand.only=Qty: 10..20", "demand.only=Date: 2027-02..2027-02"), [20]),
        (("demand.return=Channel: blank",), [10, 15, 40]),
        (("demand.fill=Channel", "demand.drop=Channel: Shop"), [10, 0, 40]),
        (("demand.times=Qty: 2.5",), [25, 62.5, 100]),
        (("demand.in_unit=Qty: dozen",), [120, 300, 480]),
        (("demand.last_row=4",), [10, 25]),
        (("demand.header_row=1", "demand.first_row=3"), [25, 40]),
    ],
)
def test_rows_and_figures(plan, said, expected):
    assert orders(plan(MONTHLY, *said, d=LINES)) == {"A": expected}


@pytest.mark.parametrize(
    ("said", "words"),
    [
        ("demand.drop=Channel: Wbe", 'has no column "Channel: Wbe"'),
        ("demand.only=Date: soon..later", "is no range"),
        ("demand.only=Channel: 1..5", 'line 2, column D: the value is "Web"'),
        ("demand.only=Date: 2030-01..", "no row counts"),
        ("demand.times=Qty: lots", "neither a number above 0 nor a column"),
        ("demand.times=Qty: 0", "neither a number above 0 nor a column"),
        ("demand.in_unit=Qty: furlongs", "no unit that DLS knows"),
        ("demand.constant=colour: red", "needs a role and a value"),
        ("demand.shape=round", "cannot have the role round"),
        ("demand.header_row=99", "row 99 is blank"),
        ("demand.header_row=top", "Give a number"),
        ("demand.first_column=ZZ", "no cells lie between"),
        ("demand.join=Channel", "no other table can be joined"),
        ("demand[other.csv].quantity=Qty", 'demand[other.csv] has no column "Qty"'),
        ("prices.shape=lines", "There is no such table"),
    ],
)
def test_what_cannot_be_said(plan, said, words):
    run = plan(MONTHLY, said, d=LINES)
    assert (run.status, words in run.err) == (2, True), run.err


def test_a_table_within_a_file(plan):
    text = "Plan,,,,\n7,Item,2027-01,2027-02,2027-03\n8,A,10,20,99\n9,B,1,2,99\n10,Old,5,5,5"
    place = ("header_row=2", "last_row=4", "first_column=B", "last_column=D")
    assert orders(plan("d.csv", *(f"demand.{each}" for each in place), d=text)) == {"A": [10, 20], "B": [1, 2]}


def test_columns_without_a_header_go_by_their_letters(plan):
    said = ("header_row=0", "quantity=column A", "period=column B", "item=column D", "ignore=column C")
    run = plan("d.csv", *(f"demand.{each}" for each in said), d="10,2027-01,7,A\n20,2027-02,8,A")
    assert orders(run) == {"A": [10, 20]}


@pytest.mark.parametrize(
    ("shape", "text", "expected"),
    [
        ("grid", "Code,1,2\n1,10,20\n2,1,2\n3,4,4", {"1": [10, 20], "2": [1, 2], "3": [4, 4]}),
        ("grid_down", "Code,1,2\n1,10,20\n2,1,2\n3,4,4", {"1": [10, 1, 4], "2": [20, 2, 4]}),
        ("blocks", ",Demand,,Receipts\nItem,2027-01,2027-02,2027-02\nA,10,20,5", {"A": [10, 15]}),
        ("one_item", "Month,Jan,Feb\nDemand,10,20\n\nOpening stock,4", {"d": [6, 20]}),
    ],
)
def test_shapes(plan, shape, text, expected):
    assert orders(plan("d.csv", f"demand.shape={shape}", d=text)) == expected


def test_an_item_in_two_columns(plan):
    demand, items = "Product,Fit,2027-01\nGlove,S,10\nGlove,L,20", "Fit,Product,On hand\nL,Glove,3\nS,Glove,1"
    run = plan("d.csv --items i.csv", "demand.variant=Fit", "items.variant=Fit", d=demand, i=items)
    assert orders(run) == {"Glove S": [9], "Glove L": [17]}


def test_a_factor_column_and_a_text_for_blank(plan):
    text = "Item,Month,Qty,Zed\nA,2027-01,2,6\nA,2027-02,NULL,NULL\nA,2027-03,3,10"
    assert "NULL" in plan("d.csv", "demand.factor=Zed", d=text).err
    for said in ("demand.factor=Zed", "demand.times=Qty: Zed"):
        assert orders(plan("d.csv", said, "demand.blank=NULL")) == {"A": [12, 0, 30]}
    assert (
        "line 3, column D: the factor is blank"
        in plan("d.csv", "demand.factor=Zed", d=text.replace("NULL,NULL", "4,")).err
    )


@pytest.mark.parametrize(("mark", "size"), [("point", 1.2), ("comma", 1200)])
def test_the_decimal_mark(plan, mark, size):
    assert plan("d.csv", d="Item;2027-01\nA;1.200").status == 2
    assert orders(plan("d.csv", f"demand.decimal={mark}")) == {"A": [size]}


def test_a_ledger_is_asked_about(plan):
    run = plan(MONTHLY, d="Item,Date,Qty\nA,2027-01-15,-10\nA,2027-01-20,2\nA,2027-02-15,-20\nA,2027-03-15,-5")
    assert flags(run) == [["demand.signs=reversed", "demand.signs=as_typed"]]
    assert orders(plan(MONTHLY, "demand.signs=reversed")) == {"A": [8, 20, 5]}


def test_returns_beyond_a_month_are_stock_only_by_leave(plan):
    run = plan("d.csv", d="Item,Month,Qty\nA,2027-01,10\nA,2027-02,-4\nA,2027-03,9")
    assert flags(run) == [["demand.surplus=stock"]]
    assert orders(plan("d.csv", "demand.surplus=stock")) == {"A": [10, 0, 5]}


@pytest.mark.parametrize(("said", "stock"), [("sum", 7), ("latest", 4)])
def test_an_item_that_is_listed_twice(plan, said, stock):
    run = plan("d.csv --items i.csv", d=GRID, i="Item,On hand\nA,3\nA,4\nB,0")
    assert (run.status, flags(run)) == (1, [["items.repeats=sum", "items.repeats=latest"]])
    assert orders(plan("d.csv --items i.csv", f"items.repeats={said}"))["A"] == [10 - stock, 20]


def test_the_last_snapshot_before_the_plan_counts_for_each_site(plan):
    rows = ["A,N,2026-11-30,9", "A,N,2026-12-31,3", "A,S,2026-11-30,4", "A,N,2027-01-31,50", "B,N,2026-12-31,0"]
    run = plan("d.csv --items i.csv", "items.as_of=Taken", d=GRID, i="\n".join(["Item,Site,Taken,On hand", *rows]))
    assert orders(run)["A"] == [3, 20]


def test_an_item_that_items_lack_can_be_planned_without(plan):
    run = plan("d.csv --items i.csv", d=GRID, i="Item,On hand\nA,3")
    assert (run.status, flags(run)) == (1, [["items.missing=plan"]])
    assert orders(plan("d.csv --items i.csv", "items.missing=plan")) == {"A": [7, 20], "B": [1, 2]}


def test_constants_for_each_price_list(plan):
    files = {"d": GRID, "acme": "Item,Price\nA,300\nB,100", "birch": "Item,Price\nA,2\nB,2"}
    arguments = "d.csv --prices acme.csv --prices birch.csv"
    assert flags(plan(arguments, **files))[0][:2] == [
        "prices[acme.csv].constant=supplier: acme.csv",
        "prices[birch.csv].constant=supplier: birch.csv",
    ]
    said = (
        "[acme.csv].constant=supplier: Acme",
        "[acme.csv].constant=per: 100",
        "[birch.csv].constant=supplier: Birch",
    )
    run = plan(arguments, *(f"prices{each}" for each in said))
    assert run.costs == {"A": 60, "B": 3}
    assert [item["orders_by_supplier"]["Birch"] for item in run.json["items"]] == [[10, 20], [0, 0]]


@pytest.mark.parametrize("column", ["Status\nA,15,9,Discontinued\nB,0,0,Active", "Blocked\nA,15,9,Yes\nB,0,0,No"])
def test_an_item_that_is_not_bought_runs_out_with_a_warning(plan, column):
    files = {"d": GRID, "i": f"Item,On hand,Safety stock,{column}", "p": "Item,Price\nB,2"}
    run = plan("d.csv --items i.csv --prices p.csv", **files)
    assert orders(run) == {"A": [0, 0], "B": [1, 2]}
    assert "15 of its demand, from period 2 (2027-02) on, is not met" in run.json["items"][0]["warnings"][0]
    keep = run.err.partition("--column ")[2].rstrip(".\n").replace('"', "")
    assert orders(plan("d.csv --items i.csv", keep))["A"] == [4, 20]


def test_a_blocked_lot_is_no_stock_and_a_blocked_supplier_no_source(plan):
    files = {
        "d": GRID,
        "i": "Item,Lot,On hand,Status\nA,L1,4,OK\nA,L2,50,Blocked\nB,L3,0,OK",
        "p": "Item,Supplier,Price\nA,Acme,1\nA,Birch,2\nB,Acme,1",
        "s": "Supplier,Freight,Active\nAcme,0,No\nBirch,0,Yes",
    }
    run = plan("d.csv --items i.csv --prices p.csv --suppliers s.csv", **files)
    assert (run.status, run.costs) == (1, {"A": 2 * 26, "B": None})
    assert 'p.csv line 4, column B: the supplier is "Acme"' in run.err


def test_two_lead_times_add_up_before_they_are_rounded(plan):
    items = "Item,Lead time (days),Safety lead time (days),On hand\nA,10,10,10\nB,25,10,3"
    run = plan("d.csv --items i.csv", d="Item,2027-01,2027-02,2027-03\nA,10,20,30\nB,1,2,3", i=items)
    assert orders(run) == {"A": [20, 30, 0], "B": [3, 0, 0]}


@pytest.mark.parametrize("cell", ["1E+05x", "5 or 6", "12 x 4 pcs", "3 days + 2", "7 kg 2", "€40"])
@pytest.mark.parametrize("header", ["Opening stock", "Lead time"])
def test_a_cell_is_taken_whole_or_refused(plan, header, cell):
    run = plan("d.csv --items i.csv", d=GRID, i=f"Item,{header}\nA,{cell}\nB,0")
    assert run.status in (1, 2)
    assert run.costs.get("A") is None
