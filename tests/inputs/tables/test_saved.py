"""A mapping that is kept: in a saved reading, or on the As read sheet."""

import tomllib
from pathlib import Path

import openpyxl
import pytest

from tests.support.exports import rows_of
from tests.support.folders import LOT_FOR_LOT, flags, orders
from tests.support.workbooks import own_workbook

VERSION_1 = Path(__file__).parents[2] / "formats" / "reading-1.toml"
JANUARY = """Item,Raised,Wanted,Qty,Channel
A,2026-12-15,2027-01-15,10,Web
A,2026-12-16,2027-02-15,20,Web
A,2026-12-17,2027-02-15,9,Staff"""
FEBRUARY = "Channel,Qty,Wanted,Item,Raised\nStaff,9,2027-02-15,B,2027-01-15\nWeb,7,2027-03-15,B,2027-01-16"
SAID = ("demand.period=Wanted", "demand.drop=Channel: Staff")
AGAIN = "feb.csv --reading r.toml"


@pytest.fixture
def saved(plan):
    assert orders(plan("jan.csv --period month --save-reading r.toml", *SAID, jan=JANUARY)) == {"A": [10, 20]}
    return Path("r.toml")


def test_it_is_short_text_with_a_version(saved):
    assert tomllib.loads(saved.read_text()) == {
        "version": 1,
        "period": "month",
        "table": [
            {
                "name": "demand",
                "source": "jan.csv",
                "said": {"period": "Wanted", "drop": "Channel: Staff"},
                "found": {"shape": "lines", "item": "Item", "quantity": "Qty", "undecided": ["Raised", "Channel"]},
            }
        ],
    }


def test_it_serves_another_export_and_a_flag_changes_one_part(plan, saved):
    assert orders(plan(AGAIN, feb=FEBRUARY)) == {"B": [7]}
    assert orders(plan(AGAIN, "demand.keep=Channel: Staff")) == {"B": [9, 7]}
    assert orders(plan(AGAIN, "demand.keep=Channel: Staff", "demand.period=Raised")) == {"B": [16]}
    assert orders(plan(AGAIN, feb=FEBRUARY.replace("Staff", "Shop"))) == {"B": [9, 7]}


@pytest.mark.parametrize("header", ["Wanted", "Qty", "Item", "Channel"])
def test_a_header_that_is_needed_and_gone_is_an_error(plan, saved, header):
    run = plan(AGAIN, feb=FEBRUARY.replace(header, {"Qty": "Units", "Item": "SKU"}.get(header, "Zed")))
    assert (run.status, header in run.err, "saved reading" in run.err) == (2, True, True), run.err


def test_a_new_column_is_judged_afresh(plan, saved):
    def with_column(header, *values):
        rows = [FEBRUARY.split("\n")[0], "Web,9,2027-02-15,B,2027-01-15", "Web,7,2027-03-15,B,2027-01-16"]
        return plan(AGAIN, feb="\n".join(f"{row},{each}" for row, each in zip(rows, (header, *values), strict=True)))

    assert orders(with_column("Status", "Open", "Cancelled")) == {"B": [9]}
    assert flags(with_column("Open qty", 1, 2))[0][:2] == ["demand.quantity=Open qty", "demand.quantity=Qty"]


def test_a_table_that_is_gone_is_an_error(plan):
    plan("d.csv --items i.csv --save-reading r.toml", d="Item,2027-01\nA,10", i="Item,On hand\nA,4")
    run = plan("d.csv --reading r.toml")
    assert (run.status, "the items table i.csv, which is not given" in run.err) == (2, True)


def test_each_file_finds_its_own_part(plan):
    files = {"d": "Item,2027-01\nA,10", "a": "Item,Price\nA,2", "b": "Item,Price\nA,300"}
    said = ("[a.csv].constant=supplier: Acme", "[b.csv].constant=supplier: Birch", "[b.csv].constant=per: 200")
    first = plan("d.csv --prices a.csv --prices b.csv --save-reading r.toml", *(f"prices{s}" for s in said), **files)
    assert first.costs == plan("d.csv --prices b.csv --prices a.csv --reading r.toml").costs == {"A": 15}
    run = plan("d.csv --prices x.csv --prices y.csv --reading r.toml", x=files["a"], y=files["b"])
    assert (run.status, "x.csv could be a.csv or b.csv" in run.err) == (2, True)


def test_it_is_saved_at_a_question_and_can_be_answered_there(plan):
    run = plan("jan.csv --period month --save-reading r.toml -o out.xlsx", SAID[1], jan=JANUARY)
    text = Path("r.toml").read_text()
    assert (run.status, Path("out.xlsx").exists(), "# Open: jan.csv line 1, column C" in text) == (2, False, True)
    assert flags(plan("jan.csv --reading r.toml")) == flags(run)
    Path("r.toml").write_text(text.replace("[table.said]\n", '[table.said]\nperiod = "Wanted"\n'))
    assert orders(plan("jan.csv --reading r.toml")) == {"A": [10, 20]}


def test_any_header_can_be_saved(plan):
    header = "Wa\x7f\"n\\t]e#d' = ß 📦"
    text = JANUARY.replace("Wanted", '"' + header.replace('"', '""') + '"')
    assert plan("jan.csv --period month --save-reading r.toml", jan=text).status == 2
    assert plan("jan.csv --reading r.toml --save-reading r.toml", f"demand.period={header}").status == 0
    assert orders(plan("jan.csv --reading r.toml")) == {"A": [10, 29]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Item,Qty", "is not a saved reading"),
        ("", "version = 1"),
        ("version = 2", "saved by a newer DLS"),
        ("version = 1\ncolour = 3", '"colour" has no meaning'),
        ('version = 1\nperiod = "decade"', "Give one of day, week, month"),
        ("version = 1\ntable = 3", "is not a saved reading"),
        ('version = 1\n[[table]]\nname = "stock"\n[table.said]\nitem = "A"', "is no table and role"),
        ('version = 1\n[[table]]\nname = "demand"\nitem = "A"', "and nothing else"),
        ('version = 1\n[[table]]\nname = "demand"\n[table.said]\nitem = true', "must be a header in quotes"),
        ('version = 1\n[[table]]\nname = "demand"\n[table.said]\nitme = "Item"', "cannot have the role itme"),
        ('version = 1\n[[table]]\nname = "demand"\n[table.said]\nitem = "Itme"', 'has no column "Itme"'),
    ],
)
def test_a_bad_reading_is_named(plan, text, words):
    Path("r.toml").write_text(text)
    run = plan("d.csv --reading r.toml", d="Item,2027-01\nA,10")
    assert (run.status, words in run.err) == (2, True), run.err


@pytest.mark.parametrize("flags", ["jan.csv", "notes.txt", "x.xlsx -o x.xlsx", "x.csv --orders-csv x.csv"])
def test_nothing_else_is_written_over(plan, flags):
    Path("notes.txt").write_text("mine")
    run = plan(f"jan.csv --period month --save-reading {flags}", *SAID, jan=JANUARY)
    assert (run.status, sorted(path.name for path in Path().iterdir())) == (2, ["jan.csv", "notes.txt"])
    assert (Path("notes.txt").read_text(), Path("jan.csv").read_text()) == ("mine", JANUARY + "\n")


def test_bad_input_leaves_an_earlier_reading_as_it_is(plan, saved):
    text = saved.read_text()
    for export in (FEBRUARY.replace("Qty", "Units"), FEBRUARY.replace("Qty", "Zed"), "nothing"):
        assert plan(f"{AGAIN} --save-reading r.toml", feb=export).status == 2
        assert saved.read_text() == text


def test_version_1_is_still_read(plan):
    """The file is as that version saved it. Never save it anew."""
    files = {
        "d": "Order,Item,Qty\n5001,A,10\n5002,A,20\n5003,A,9",
        "h": "Order,Raised,Wanted,Channel\n5001,2026-12-15,2027-01-15,Web\n5002,2026-12-15,2027-02-15,Web"
        "\n5003,2026-12-15,2027-02-15,Staff",
        "p": "Item,Price\nA,200",
    }
    Path("r.toml").write_bytes(VERSION_1.read_bytes())
    run = plan("d.csv --lookup h.csv --prices p.csv --reading r.toml", **files)
    assert (orders(run), run.costs) == ({"A": [10, 20]}, {"A": 60})


def test_a_workbooks_sheets_are_found_again_by_their_headers(plan):
    sheets = {"Jan": rows_of(JANUARY), "Store": rows_of("Item,Count\nA,4\nB,2")}
    own_workbook(Path("a.xlsx"), sheets)
    said = (*SAID, "sheets.items=Store", "items.opening_stock=Count")
    assert orders(plan("a.xlsx --period month --save-reading r.toml", *said)) == {"A": [6, 20]}
    own_workbook(Path("b.xlsx"), {"Query2": sheets["Store"], "Query1": rows_of(FEBRUARY)})
    assert orders(plan("b.xlsx --reading r.toml")) == {"B": [5]}


def test_as_read_is_the_same_mapping(cli, plan):
    def edited(*rows):
        book = openpyxl.load_workbook(path)
        spare = (row for row in book["As read"].iter_rows() if row[6].value == "?" and row[0].value is None)
        for values, row in zip(rows, spare, strict=False):
            for cell, value in zip(row, values, strict=False):
                cell.value = value
        book.save(path)
        return cli("plan", path, "-o", path, *LOT_FOR_LOT, "--json", "--save-reading", "r.toml")

    path = own_workbook(Path("in.xlsx"), {"Demand": rows_of(JANUARY)})
    assert plan("in.xlsx -o in.xlsx --period month", SAID[0]).status == 0
    assert orders(edited(("demand", "Channel: Staff", "drop"), ("demand", "Qty: 2", "times"))) == {"A": [20, 40]}
    assert orders(edited(("demand", "(last_row)", 2))) == orders(edited()) == {"A": [20]}
    assert "As read (old)" not in openpyxl.load_workbook(path).sheetnames
    assert orders(plan("jan.csv --reading r.toml", jan=JANUARY)) == {"A": [20]}
    run = edited(("stock", "Qty", "drop"))
    assert (run.status, "'As read'!A" in run.err) == (2, True)
