import datetime as dt
import os
import random
import shutil
import subprocess

import openpyxl
import pytest

from dls.outputs.sheets.freshness import FRESH, STALE
from dls.workbook import theme
from tests.support.libreoffice import convert, needs_libreoffice
from tests.support.package_check import assert_sound, parts
from tests.support.workbooks import beside, edit, template, text_of, values

_draw = random.Random(1)
WEEKLY = {
    "demand": [_draw.randint(0, 200) for _ in range(52)],
    "periods": [dt.date(2027, 1, 4) + dt.timedelta(7 * week) for week in range(52)],
    "order_cost": 100,
    "holding_cost": 0.2,
    "prices": [(0, 10), (100, 9.5), (200, [9, None, 9.3]), (900, 8.4)],
    "lead_time": 2,
    "opening_stock": 20,
    "receipts": [0, 30],
    "safety_stock": [20, None, None, 40],
    "max_order": [1000, None, "none"],
    "order_multiple": 5,
    "current": [500] * 12,
}
EXAMPLES = {
    "paper": {},
    "weekly": WEEKLY,
    "kilograms": {"demand": [5.25, 1 / 3, 12.05, 130], "discount": "incremental", "holding_rate": 0.013},
    "millions": {"demand": [5e9, 4e9], "prices": [(0, 1234.5678), (6e9, 1200)], "periods": ["@x", "<r>&</r>"]},
    "nothing": {"demand": [0, 0]},
    "too late": {"lead_time": 9},
}


@pytest.fixture
def planned(cli, tmp_path):
    def plan(name="in", **inputs):
        path = template(tmp_path / f"{name}.xlsx", **inputs)
        run = cli("plan", path, "-o", path)
        assert run.status == 0, run.err
        return path

    return plan


def row_of(found, first, skip=0):
    rows = [row for (row, column), value in found.items() if column == 1 and value == first]
    return [value for (row, _), value in found.items() if row == rows[skip]]


def test_the_examples_sheet(planned):
    path = planned(current=[340], show_recursion="yes")
    found = values(path, "Policy")
    answer = {
        "Total cost": 3030,
        "Ordering cost": 20,
        "Purchase cost": 2820,
        "Holding cost": 190,
        "Number of orders": 2,
    }
    answer |= {"Saving against lot-for-lot": 160, "Saving against your orders": 370}
    assert {label: beside(found, label) for label in answer} == answer
    assert row_of(found, 1) == [
        1,
        1,
        100,
        100,
        9,
        "1 to part of 3",
        "Rounded up from 90 to reach the price of 9.00 at 100.",
    ]
    assert row_of(found, "Total") == ["Total", 340, 340, 340, 20, 2820, 190, 3030]
    assert row_of(found, "Silver-Meal")[1:3] == [3190, 160]
    assert row_of(found, "t = 4")[1:] == [3400, 3220, 3030, 3080]
    assert row_of(found, 4, skip=1)[2:] == [3030, 3, "3, carry", "(100, 0, 240, 0)"]
    assert "stays the same if the plan ends with period 3" in text_of(found)
    assert row_of(found, 0)[:4] == [0, 10, 9, pytest.approx(60)]
    assert "A cut of 10.0% would save 60.00. It starts to pay at a cut of 3.4%." in text_of(found)
    assert "(50, 290, 0, 0)" in values(path, "Recursion").values()

    sheet = openpyxl.load_workbook(path)["Policy"]
    assert sheet["B4"].value == "=SUM(B5:B7)"
    assert (sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight) == (True, 0)
    chart = parts(path)["xl/charts/chart1.xml"]
    assert [chart.count(part) for part in (b"<c:ser>", b'<c:delete val="0"/>', b'<c:smooth val="0"/>')] == [3, 2, 1]


def test_advice_and_warnings_stand_at_the_top(planned):
    found = values(planned(demand=[6], prices=[(1, 0.1), (10, 0.025), (50, 1)], holding_cost=0, current=[10]), "Policy")
    top = text_of({place: value for place, value in found.items() if place[0] < 18})
    assert "Buying 4 more than this plan would cost 0.35 less in total. To do that, set Allow leftover to yes." in top
    assert "the price rises at 50" in top
    assert "Your own orders cost less because they leave more stock" in top


def test_a_slow_recursion_waits_to_be_asked_for(planned, monkeypatch):
    monkeypatch.setattr("dls.results.explanation._RECURSION_WORK", 10)
    assert "To get it, set Show recursion to yes." in text_of(values(planned(), "Policy"))
    assert row_of(values(planned(show_recursion="yes"), "Policy"), "t = 4")[1:] == [3400, 3220, 3030, 3080]


def test_a_long_plan_from_csv_prints_its_inputs_on_one_page(cli, tmp_path):
    (demand := tmp_path / "year.csv").write_text("Period,Demand\n" + "".join(f"{t},5\n" for t in range(1, 366)))
    assert cli("plan", demand, "--order-cost", 9, "--holding-cost", 1, "-o", tmp_path / "year.xlsx").status == 0
    sheet = openpyxl.load_workbook(tmp_path / "year.xlsx")["Plan"]
    assert "$A$1:$AE$" in sheet.print_area
    assert sheet.page_setup.fitToWidth in (None, 1)


def test_under_other_rules_g_is_shown_without_the_triangle(planned):
    found = values(planned(**WEEKLY), "Policy")
    assert "143 of the demand cannot be met on time" in text_of(found)
    assert "There is no table of G(t, j)" in text_of(found)
    assert row_of(found, dt.datetime(2027, 12, 27), skip=-1)[1:] == [52, pytest.approx(beside(found, "Total cost"))]


@needs_libreoffice
def test_libreoffice_recalculates_to_the_stored_numbers_and_shows_them(planned, tmp_path):
    paths = [planned(name, **inputs) for name, inputs in EXAMPLES.items()]
    for path, recalculated in zip(paths, convert(paths, tmp_path / "out"), strict=True):
        assert_sound(path)
        stored = values(path, "Policy")
        close = {
            place: pytest.approx(v, rel=1e-12, abs=1e-8) if isinstance(v, int | float) else v
            for place, v in stored.items()
        }
        assert values(recalculated, "Policy") == close
        assert stored[2, 1].endswith("Up to date with the inputs.")
    if not shutil.which("pdftotext") and not os.environ.get("CI"):
        pytest.skip("the numbers agree, but looking for #### needs pdftotext")
    for pdf in convert(paths, tmp_path / "out", "pdf"):
        assert "###" not in subprocess.run(["pdftotext", pdf, "-"], capture_output=True, text=True, check=True).stdout


@needs_libreoffice
def test_the_live_cell_sees_every_kind_of_change(planned, tmp_path):
    changes = [
        {"demand": [40, 50, 120, 130]},
        {"demand": [50, 40, 120, 130, 0]},
        {"demand": [50, 40, 120]},
        {"demand": [50, "#N/A", 120, 130]},
        {"prices": [(0, 10), (100, 9), (200, 8.000001)]},
        {"max_order": [None, 0]},
        {"discount": "incremental"},
        {},
    ]
    paths = [edit(planned(f"in{n}"), **change) for n, change in enumerate(changes)]
    assert [values(path, "Policy")[2, 1] for path in convert(paths, tmp_path / "out")] == [STALE] * 7 + [FRESH]


def test_only_crowded_chart_labels_are_slanted(planned):
    def is_slanted(path):
        (chart,) = (data for name, data in parts(path).items() if name.startswith("xl/charts/"))
        return b'rot="-1800000"' in chart

    assert is_slanted(planned("weekly", **WEEKLY))
    assert not is_slanted(planned("paper"))


def test_a_tier_beyond_the_maximum_order_is_not_worth_a_word(planned):
    found = values(planned(max_order=150, demand=[100, 100, 100]), "Policy")
    assert "Unused tier from" not in found.values()


def test_a_shortage_is_the_headline(planned, cli):
    path = planned(lead_time=9)
    assert values(path, "Policy")[2, 1].startswith("Short by 340: no order can arrive in time for it. This is no plan")
    assert cli("plan", path).out.startswith("Example: Short by 340")


def test_a_cost_that_leaves_demand_out_is_not_green(planned):
    late, fine = (openpyxl.load_workbook(planned(lead_time=n))["Policy"]["B4"].font.color.rgb[2:] for n in (9, 1))
    assert (f"#{late}", f"#{fine}") == (theme.AMBER, theme.GREEN)


def test_months_are_covered_by_name(planned):
    found = values(planned(periods=[dt.date(2027, month, 1) for month in range(1, 5)]), "Policy")
    assert {"Jan 2027 to part of Mar 2027", "Mar 2027 to Apr 2027"} <= set(found.values())


def test_a_shelf_life_in_days_counts_whole_periods(planned):
    weeks = [dt.date(2027, 1, 4) + dt.timedelta(7 * week) for week in range(6)]
    found = values(planned(demand=[20] * 6, order_cost=500, periods=weeks, shelf_life="20 days"), "Policy")
    assert [row_of(found, label)[1] for label in ("Shelf life", "Number of orders", "Next order")] == [2, 3, 40]


def test_orders_to_two_suppliers_are_not_shown_as_one(cli, tmp_path):
    book = openpyxl.Workbook()
    rows = [["Demand", 50, 40, 120, 130], ["Order cost", 10], ["Holding cost", 1], []]
    rows += [["Supplier", "From quantity", "Unit price", "Lead time"], ["Near", 0, 10, 0], ["Far", 0, 7, 2]]
    for row in rows:
        book.active.append(row)
    book.save(path := tmp_path / "two.xlsx")
    assert cli("plan", path, "-o", path).status == 0
    found = values(path, "Policy")
    assert row_of(found, "Total cost")[1] == 90 * 10 + 250 * 7 + 4 * 10
    assert row_of(found, "Next 2 orders, together")[1] == 50 + 120


def test_the_sheet_says_what_was_assumed(planned):
    text = text_of(
        values(planned(demand=[33.3333] * 3, demand_continues="yes", lead_time=1, opening_stock=40), "Policy")
    )
    assert "taken as rounded" in text
    assert "continue at its mean of 33.33 a period" in text
    assert "costs less, after the credit for stock left at the end" in text


@needs_libreoffice
def test_plan_prints_on_one_page_and_no_page_ends_with_a_heading(planned, tmp_path):
    if not shutil.which("pdftotext") and not os.environ.get("CI"):
        pytest.skip("reading the pages needs pdftotext")
    paths = [planned(f"in{periods}", demand=[50, 40, 120] * (periods // 3)) for periods in (3, 12, 24, 39, 51)]
    for path, pdf in zip(paths, convert(paths, tmp_path / "out", "pdf"), strict=True):
        headings = {cell.value for cell in openpyxl.load_workbook(path)["Policy"]["A"] if cell.font.size == 13}
        text = subprocess.run(["pdftotext", "-layout", pdf, "-"], capture_output=True, text=True, check=True).stdout
        pages = [[line.strip() for line in page.splitlines() if line.strip()] for page in text.split("\f")[:-1]]
        assert [lines[-1].split()[0] for lines in pages].count("Plan") == 1
        assert len(headings) >= 5
        assert not any(headings.intersection(lines[-4:]) for lines in pages[:-1])
