"""Tables in several files, columns from another table, and the limits that hold for both."""

import io
import re

import pandas as pd
import pytest

import dls
from dls.model import limits
from tests.support.folders import flags, orders, receipt
from tests.support.workbooks import own_workbook

LINES = "Order,Item,Qty\n5001,A,10\n5001,B,1\n5002,A,20\n5003,A,99"
HEADS = "Order,Date,Status\n5002,2027-02-15,Open\n5001,2027-01-15,Open\n5003,2027-02-20,Cancelled"
PLANNED = {"A": [10, 20], "B": [1, 0]}
JOINED = "d.csv --lookup h.csv --period month"


@pytest.mark.parametrize("arguments", [JOINED, "d.csv h.csv --period month", "h.csv d.csv --period month"])
def test_a_line_takes_its_date_and_status_from_its_order(plan, arguments):
    run = plan(arguments, d=LINES, h=HEADS)
    assert orders(run) == PLANNED
    assert receipt(run, "demand")["left_out"] == {"Status: Cancelled": 1}


@pytest.mark.parametrize("lines", [LINES, LINES.replace("500", "J-"), "Zed,Item,Qty\nNorth,A,1\nSouth,A,2"])
def test_lines_without_their_dates_are_pointed_to_a_lookup(plan, lines):
    run = plan("d.csv", d=lines)
    assert (run.status, "If the dates stand in another table, give it with --lookup." in run.err) == (2, True)


def test_keys_under_other_headers(plan):
    assert orders(plan(JOINED, d=LINES, h=HEADS.replace("Order", "Ticket"))) == PLANNED
    small = {"d": LINES.replace("500", ""), "h": HEADS.replace("500", "").replace("Order", "Ticket")}
    assert ["demand.join=Order: Ticket in h.csv"] in flags(plan(JOINED, **small))
    assert orders(plan(JOINED, "demand.join=Order: Ticket")) == PLANNED


@pytest.mark.parametrize("header", ["Row", "ID", "No."])
def test_the_numbers_of_rows_are_no_key(plan, header):
    def numbered(text):
        return "\n".join(f"{n or header},{line}" for n, line in enumerate(text.split("\n")))

    assert orders(plan(JOINED, d=numbered(LINES), h=numbered(HEADS.replace("Order", "Ticket")))) == PLANNED
    run = plan(JOINED, h=numbered("Date\n2027-02-15\n2027-01-15\n2027-02-20\n2027-03-20"))
    assert (run.status, [f"demand.join={header} in h.csv"] in flags(run)) == (2, True), run.err


def test_a_key_that_the_other_table_lacks_stops_its_item(plan):
    run = plan(JOINED, d=f"{LINES}\n5009,B,7", h=HEADS)
    assert (run.status, run.costs["B"]) == (1, None)
    assert 'd.csv line 6, column A: the key is "5009"' in run.err
    assert '--column demand.drop="Order in h.csv: blank"' in run.err
    assert "the period is blank" not in run.err
    assert orders(plan(JOINED, "demand.drop=Order in h.csv: blank")) == PLANNED


@pytest.mark.parametrize(
    "heads",
    [
        re.sub(r"(500\d)", r"\1.0", HEADS),
        HEADS.replace("Status\n", "Status\n,2027-01-01,Open\n"),
        HEADS.replace("Status\n", "Status\n#N/A,2027-01-01,Open\n"),
    ],
)
def test_keys_with_a_decimal_a_blank_or_an_error_among_them(plan, heads):
    assert orders(plan(JOINED, d=LINES, h=heads)) == PLANNED


def test_a_key_must_have_one_row(plan):
    assert orders(plan(JOINED, d=LINES, h=f"{HEADS}\n5001,2027-01-15,Open")) == PLANNED
    run = plan(JOINED, h=f"{HEADS}\n5001,2027-03-15,Open")
    assert (run.status, 'h.csv line 5, column A: the key "5001" is in h.csv line 3' in run.err) == (2, True)


def test_a_lookup_is_never_left_unused_in_silence(plan):
    run = plan("d.csv --lookup h.csv", d="Item,2027-01\nA,1", h=HEADS)
    assert (run.status, "it is not clear how h.csv is joined" in run.err) == (2, True)


def test_a_suppliers_name_from_its_number(plan):
    files = {
        "d": "Item,2027-01\nA,10",
        "p": "Item,Vendor no,Price\nA,71,2\nA,72,3",
        "v": "Vendor no,Vendor name\n72,Birch\n71,Acme",
        "s": "Supplier,Freight\nAcme,50\nBirch,5",
    }
    run = plan("d.csv --prices p.csv --lookup v.csv --suppliers s.csv", **files)
    assert (run.item["orders_by_supplier"], run.json["total_cost"]) == ({"Acme": [0], "Birch": [10]}, 35)


def test_other_sheets_are_joined_only_for_what_is_missing(cli, tmp_path):
    def rows(text):
        return [line.split(",") for line in text.split("\n")]

    sheets = {"Lines": rows(LINES), "Heads": rows(HEADS), "Reps": rows("Order,Rep\n5001,North\n5002,South")}
    run = cli(
        "plan",
        own_workbook(tmp_path / "in.xlsx", sheets),
        *"--period month --order-cost 0 --holding-cost 1 --json".split(),
    )
    assert orders(run) == PLANNED
    assert [each["column"] for each in run.json["reading"]["settings"] if each["role"] == "join"] == ["Order in Heads"]


def test_lines_are_stacked_whatever_their_columns(plan):
    files = {
        "a": "Item,Date,Qty\nA,2027-01-15,10",
        "b": "Qty,Item,Date\n1,B,2027-01-20",
        "c": "Menge;Artikel;Datum\n20;A;15.02.2027",
        "e": "Item,Date,Qty",
    }
    run = plan("a.csv b.csv c.csv e.csv --period month", **files)
    assert (orders(run), receipt(run, "demand")["rows_read"]) == (PLANNED, 3)
    bad = plan("a.csv b.csv --period month", b="Qty,Item,Date\nx,B,2027-01-20\n2,B,2027-01-20")
    assert 'b.csv line 2, column A: demand is "x"' in bad.err


def test_one_answer_serves_all_the_files_that_were_stacked(plan):
    files = {name: f"Item,Raised,Wanted,Qty\nA,2026-12-15,2027-0{n}-15,{n}" for n, name in enumerate("abc", 1)}
    run = plan("a.csv b.csv c.csv e.csv --period month", **files, e="Item,Wanted,Qty\nA,2027-04-15,4")
    assert [each[:2] for each in flags(run)] == [["demand.period=Raised", "demand.period=Wanted"]]


def test_grids_are_stacked_too(plan):
    assert orders(plan("a.csv b.csv", a="Item,2027-01\nA,10\nB,1", b="SKU,2027-02\nA,20")) == PLANNED


def test_items_and_suppliers_are_joined_by_their_key(plan):
    files = {
        "d": "Item,2027-01\nA,10\nB,5",
        "stock": "Item,On hand\nB,1\nA,2",
        "terms": "SKU,Supplier,Unit cost\nA,Acme,2\nB,Acme,3",
        "freight": "Supplier,Freight\nAcme,7",
        "money": "Vendor,Currency,Exchange rate\nAcme,USD,2",
    }
    run = plan("d.csv --items stock.csv --items terms.csv --suppliers freight.csv --suppliers money.csv", **files)
    assert (orders(run), run.json["total_cost"]) == ({"A": [8], "B": [4]}, 2 * (8 * 2 + 4 * 3 + 7))


def test_two_tables_of_items_that_each_have_a_price(plan):
    files = {"d": "Item,2027-01\nA,10", "a": "Item,Price\nA,9", "b": "Item,Last cost\nA,4"}
    assert flags(plan("d.csv --items a.csv --items b.csv", **files))[0][:2] == [
        "items.price=Price",
        "items.price=Last cost",
    ]
    assert plan("d.csv --items a.csv --items b.csv", "items.price=Last cost").costs == {"A": 40}


def test_one_file_twice_is_refused(plan):
    run = plan("a.csv b.csv", a="Item,2027-01\nA,10", b="Item,2027-01\nA,10")
    assert (run.status, "b.csv is the same as a.csv" in run.err) == (2, True)


@pytest.mark.parametrize(
    ("limit", "value", "arguments"),
    [
        ("FILES", 1, "d.csv h.csv"),
        ("CSV_BYTES", len(HEADS) + 20, "d.csv h.csv"),
        ("CELLS", 20, "d.csv h.csv"),
        ("JOINED_CELLS", 7, JOINED),
    ],
)
def test_the_limits_hold_for_many_files_and_for_joins(plan, monkeypatch, limit, value, arguments):
    monkeypatch.setattr(limits, limit, value)
    run = plan(arguments, d=LINES, h=HEADS)
    assert (run.status, "past the limit" in run.err) == (2, True), run.err


def test_the_same_from_python(tmp_path):
    lines, heads = (pd.read_csv(io.StringIO(text)) for text in (LINES, HEADS))
    saved, costs = tmp_path / "reading.toml", {"order_cost": 0, "holding_cost": 1}
    parts = [lines[:2], lines[2:]]
    plans = dls.solve_items(parts, lookups=heads, period="month", save_reading=saved, **costs)
    assert plans.orders.T.to_dict("list") == PLANNED
    assert [(each["rows_read"], each["rows_used"], each["quantity"]) for each in plans.reading["tables"]] == [
        (4, 3, 31)
    ]
    assert dls.solve_items(lines, lookups=[heads], reading=saved, **costs).orders.equals(plans.orders)
    with pytest.raises(dls.InputError, match="needs it as quantity"):
        dls.solve_items(lines.rename(columns={"Qty": "Units"}), lookups=heads, reading=str(saved), **costs)
