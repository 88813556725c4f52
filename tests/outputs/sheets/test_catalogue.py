import csv
import datetime as dt

import openpyxl
import pandas as pd
import pytest

from tests.support.libreoffice import convert, needs_libreoffice
from tests.support.package_check import assert_sound
from tests.support.workbooks import beside, own_workbook, text_of, values

JAN, FEB, MAR, APR = (dt.datetime(2027, month, 1) for month in (1, 2, 3, 4))
SHEETS = {
    "Demand": [["Item", JAN, FEB, MAR, APR], ["A", 50, 40, 120, 130], [123, 0, 10], ["bad", "12o"], ["@x", 6]],
    "Items": [
        ["Item", "Order cost", "Holding cost", "Lead time"],
        ["A", 10, 1],
        ["00123", 5, 1, 1],
        ["bad", 1, 1],
        ["@x", 0, 0],
    ],
    "Prices": [["Item", "From", "Price"], ["A", 0, 10], ["A", 100, 0.1], ["A", 200, 8], ["00123", 0, 2], ["bad", 0, 1]]
    + [["@x", 1, 0.1], ["@x", 10, 0.025]],
    "Summary": [["My own summary"]],
}


@pytest.fixture
def path(tmp_path):
    book = openpyxl.load_workbook(path := own_workbook(tmp_path / "many.xlsx", SHEETS))
    book["Demand"]["A3"].number_format, book["Prices"]["C3"].number_format = "00000", "0%"
    book["Demand"].merge_cells("F1:G1")
    book.save(path)
    return path


def table(path, sheet, header):
    return pd.read_excel(path, sheet, header=header, dtype=object).astype(object).values.tolist()


def test_the_result_sheets(cli, path):
    run = cli("plan", path, "-o", path, "--item", "A", "--orders-csv", path.with_suffix(".csv"))
    assert run.status == 1
    assert_sound(path)
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == [
        *SHEETS,
        "Summary (DLS)",
        "Purchase orders",
        "Orders",
        "Spend",
        "Exceptions",
        "Policy",
        "As read",
    ]
    assert book["Purchase orders"].auto_filter.ref == "A4:G8"
    assert len(book["Spend"]._charts) == 1

    summary = values(path, "Summary (DLS)")
    assert summary[2, 1] == "3 of 4 items planned. 1 item with an error is left out of all totals."
    assert beside(summary, "Total") == pytest.approx(3055.6)
    assert [beside(summary, "A", n) for n in range(1, 9)] == [3030, 20, 2820, 190, 2, 160, 0, "Planned"]
    assert (beside(summary, "@x", 7), beside(summary, "bad"), beside(summary, "bad", 8)) == (
        pytest.approx(0.35),
        None,
        "Left out, see Exceptions",
    )
    assert table(path, "Orders", 3) == [["A", 100, 0, 240, 0], ["00123", 10, 0, 0, 0], ["@x", 6, 0, 0, 0]]
    assert [row[:4] for row in table(path, "Purchase orders", 3)] == [
        [JAN, JAN, "A", 100],
        [JAN, FEB, "00123", 10],
        [JAN, JAN, "@x", 6],
        [MAR, MAR, "A", 240],
    ]
    assert [row[4] for row in table(path, "Spend", 4)[:5]] == pytest.approx([935.6, 0, 1930, 0, 2865.6])
    assert table(path, "Exceptions", 3) == [["bad", "Left out", 'Demand!B4: demand is "12o". Type a number.']]
    assert beside(values(path, "Policy"), "Total cost") == 3030
    with path.with_suffix(".csv").open(newline="") as file:
        assert list(csv.reader(file))[2:4] == [
            ["2027-01-01", "2027-02-01", "00123", "10", "2", "20", "5"],
            ["2027-01-01", "2027-01-01", "'@x", "6", "0.1", "0.6", "0"],
        ]

    assert cli("plan", path, "-o", path).status == 1
    assert_sound(path)
    assert "emptied" in text_of(values(path, "Policy"))
    assert cli("plan", path, "--item", "bad").status == 2


def test_an_item_named_like_a_formula_stays_text(cli, tmp_path):
    (tmp_path / "demand.csv").write_text("item,1,2\n=1+1,5,5\n{=A1},1,1")
    cli(
        "plan",
        tmp_path / "demand.csv",
        "--order-cost",
        1,
        "--holding-cost",
        1,
        "-o",
        tmp_path / "out.xlsx",
        "--item",
        "=1+1",
    )
    named = [
        cell
        for sheet in openpyxl.load_workbook(tmp_path / "out.xlsx")
        for row in sheet
        for cell in row
        if cell.value in ("=1+1", "{=A1}")
    ]
    assert len(named) > 5
    assert {cell.data_type for cell in named} == {"s"}


@needs_libreoffice
def test_the_template_is_planned_and_recalculates_alike(cli, tmp_path):
    cli("template", path := tmp_path / "many.xlsx", "--portfolio")
    run = cli("plan", path, "-o", path, "--json")
    assert (run.status, run.err, len(run.costs)) == (0, "", 10)
    (saved,) = convert([path], tmp_path / "out")
    for sheet in ("Summary", "Spend"):
        assert beside(values(saved, sheet), "Total", 4) == pytest.approx(beside(values(path, sheet), "Total", 4))
    assert cli("plan", saved, "--json").costs == run.costs
