import datetime as dt
import zipfile

import openpyxl
import pytest
import xlsxwriter

from dls.model import limits
from tests.support.workbooks import cells, own_workbook, template, values

NAMES = {"Demand": "S!$B$1:$E$1", "OrderCost": "S!$B$2", "HoldingCost": "S!$B$3", "PriceBreaks": "S!$A$5:$B$7"}
ROWS = [
    ["Demand", 50, 40, 120, 130],
    ["Order cost", 10],
    ["Holding cost", 1],
    ["From", "Price"],
    [0, 10],
    [100, 9],
    [200, 8],
]
COLUMNS = [
    ["Month", "Forecast", "Orders", None, "Setup cost", 10],
    ["Jan", 50, None, None, "Carrying cost", 1],
    ["Feb", 40],
    ["Mar", 120, None, None, "Min qty", "Unit price"],
    ["Apr", 130, None, None, "0-99", 10],
    ["Total", 340, None, None, "100-199", 9],
    [None, None, None, None, "200+", 8],
]


@pytest.fixture
def plan(cli, tmp_path):
    """Plans the template with these inputs."""
    return lambda *flags, **inputs: cli("plan", template(tmp_path / "in.xlsx", **inputs), "--json", *flags)


@pytest.fixture
def plan_own(cli, tmp_path):
    def run(rows, names=None, *flags):
        return cli("plan", own_workbook(tmp_path / "own.xlsx", {"S": rows}, names), "--json", *flags)

    return run


@pytest.mark.parametrize(
    ("inputs", "cost"),
    [
        ({"demand": [50, None, 40]}, 920),
        ({"demand": ["50", " 40 ", "120,0", 130.00000000000003]}, 3030),
        ({"order_cost": [10, None, 500]}, 3220),
        ({"prices": [(0, [10, None, 20])]}, 3800),
        ({"max_order": [50, None, "none"]}, 3060),
        ({"max_order": [None, None, 0, "none"]}, 3150),
        ({"receipts": [50]}, 2550),
        ({"holding_cost": [None], "holding_rate": 0.1}, 3030),
        ({"holding_cost": 0, "yearly_holding_rate": "120%", "periods_per_year": 12}, 3030),
        ({"discount": "Incremental"}, 3360),
        ({"demand": [95], "allow_leftover": "Yes"}, 915),
        ({"order_multiple": 0}, 3030),
        ({"order_cost": [10, None, None, None, "#N/A"]}, 3030),
    ],
)
def test_the_templates_cells(plan, inputs, cost):
    assert plan(**inputs).item["total_cost"] == pytest.approx(cost)


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"demand": [50, "12o"]}, 'Plan!C5: demand is "12o". Type a number.'),
        ({"demand": [50, "#N/A"]}, "Plan!C5: demand is #N/A."),
        ({"demand": [50, "=B5"]}, "Plan!C5: demand is a formula with no stored result. Open the file"),
        ({"demand": [50, True]}, "Plan!C5: demand is TRUE."),
        ({"demand": [50, dt.datetime(2027, 1, 9)]}, "Plan!C5: demand is the date 2027-01-09."),
        ({"demand": [-5]}, "Plan!B5: demand is -5. Type 0 or more."),
        ({"demand": [None]}, "Plan!B5: demand is blank."),
        ({"order_cost": [None]}, "Plan!B9: order cost is missing."),
        ({"order_cost": [None, 5]}, "Plan!B9: order cost is blank."),
        ({"holding_cost": "2%"}, "as Holding rate"),
        ({"lead_time": 1.5}, "lead time is 1.5. Type a whole number of periods."),
        ({"discount": "bulk"}, "Type all-units or incremental."),
        ({"max_order": "-"}, "none for no limit"),
        ({"holding_rate": "2"}, "could be 2% or 200%"),
        ({"yearly_holding_rate": 0.2}, "needs Periods a year"),
        ({"safety_stock": [0, 9], "max_stock": 5}, "Plan!C39: Safety stock is 9 in period 2, above the Maximum stock"),
        ({"max_order": 60}, "Plan!B40: No plan can serve period 3 under Maximum order: 30 would be missing."),
        ({"periods": ["2027-02", "2027-01"]}, "Sort the periods"),
    ],
)
def test_bad_cells_are_named_and_nothing_is_written(plan, tmp_path, inputs, words):
    run = plan("-o", tmp_path / "out.xlsx", **inputs)
    assert (run.status, run.json["total_cost"]) == (2, None)
    assert words in run.err
    assert [path.name for path in tmp_path.iterdir()] == ["in.xlsx"]


def test_all_bad_cells_are_reported_at_once(plan):
    run = plan(demand=["x1", 1, -1], order_cost="?", prices=[(0, "#REF!")], lead_time=0.5)
    assert {line.partition(":")[0] for line in run.err.splitlines()} == {
        f"Plan!{at}" for at in ("B5", "D5", "B9", "B13", "B28")
    }


def test_flags_fill_only_what_the_cells_leave_out(plan):
    assert plan("--order-cost", "999", "--min-order", "340").item["total_cost"] == 3400


def test_a_percentage_format_is_a_discount(cli, tmp_path):
    book = openpyxl.load_workbook(path := template(tmp_path / "in.xlsx", prices=[(0, 10), (100, 0.1), (200, 0.2)]))
    for row in cells(book, "PriceBreaks")[1:3]:
        row[1].number_format = "0%"
    book.save(path)
    assert cli("plan", path, "--json").item["total_cost"] == 3030


def test_the_header_above_the_price_breaks_counts(plan_own):
    rows = [*ROWS[:3], ["Up to", "Price per 100"], [99, 1000], [199, 900], [None, 800]]
    assert plan_own(rows, NAMES).item["total_cost"] == 3030


def test_whole_columns_with_headers_and_a_total(plan_own, tmp_path):
    names = {"Demand": "S!$B:$B", "Periods": "S!$A:$A", "Orders": "S!$C:$C", "PriceBreaks": "S!$E$4:$F$7"}
    run = plan_own(COLUMNS, names | {"OrderCost": "S!$F$1", "Holding_Cost": "1"}, "-o", tmp_path / "out.xlsx")
    assert run.item["total_cost"] == 3030
    written = values(tmp_path / "out.xlsx", "S")
    assert [written.get((row, 3)) for row in range(1, 7)] == ["Orders", 100, 0, 240, 0, None]


def test_a_name_for_a_tables_column(cli, tmp_path):
    names = {"Demand": "Sales[Forecast]", "OrderCost": "S!$F$1", "HoldingCost": "S!$F$2", "PriceBreaks": "S!$E$5:$F$7"}
    book = openpyxl.load_workbook(path := own_workbook(tmp_path / "own.xlsx", {"S": COLUMNS}, names))
    book["S"].add_table(openpyxl.worksheet.table.Table(displayName="Sales", ref="A1:B6", totalsRowCount=1))
    book.save(path)
    assert cli("plan", path, "--json").item["total_cost"] == 3030


@pytest.mark.parametrize(
    ("names", "words"),
    [
        ({"Demand": "#REF!"}, "The name Demand: it refers to =#REF!. Its cells were deleted."),
        ({"PriceBreaks": "S!#REF!"}, "The name PriceBreaks"),
        ({"Demand": "OFFSET(S!$B$1,0,0,1,4)"}, "not one plain range"),
        ({"Demand": "Gone!$B$1:$E$1"}, "no such sheet"),
        ({"Demand": "S!$A$5:$B$7"}, "one row or one column"),
        ({"OrderCost": "S!$B$1:$C$1"}, "order cost has 2 cells, but demand has 4 periods"),
        ({"Orders": "S!$B$9:$C$9"}, "Orders has 2 cells"),
        ({"Orders": "S!$B$2:$E$2"}, "Orders overlaps OrderCost"),
    ],
)
def test_broken_names(plan_own, names, words):
    run = plan_own(ROWS, NAMES | names)
    assert run.status == 2
    assert words in run.err


@pytest.mark.parametrize(
    ("names", "words"),
    [
        ({"Demand": "S!$B$1:$D$1"}, "S!E1: 130 is just outside Demand"),
        ({"PriceBreaks": "S!$A$5:$B$6"}, "S!A7: 200 is just outside PriceBreaks"),
        ({"CurrentOrder": "S!$B$1:$E$1"}, "Did you mean CurrentOrders?"),
        ({"Orders": "S!$B$9:$E$9"}, "S!B9"),
    ],
)
def test_warnings(plan_own, names, words):
    assert words in " ".join(plan_own([*ROWS, ["Saftey stock", 5], [None, "=1"]], NAMES | names).item["warnings"])


@pytest.mark.parametrize(
    ("rows", "used"),
    [
        (ROWS, "Demand S!B1:E1, Price breaks S!A4:B7, Order cost S!B2, Holding cost S!B3"),
        (COLUMNS, "Demand S!B2:B6, Periods S!A2:A6, Price breaks S!E4:F7"),
        (
            [["Week", 1, 2, 3, 4], ROWS[0], ["Order cost", 10, 10, 10, 10], ROWS[2], [], ["Price breaks"], *ROWS[4:]],
            "S!A7:B9",
        ),
        ([*ROWS[:3], ["Quantity", 0, 100, 200], ["Price", 10, 9, 8]], "Price breaks S!A4:D5"),
        ([["Ordering cost ($):", None, 10, "per order"], ROWS[2], [], *ROWS[3:], [], ROWS[0]], "Order cost S!C1"),
    ],
)
def test_without_names_the_labels_serve(plan_own, rows, used):
    run = plan_own(rows)
    assert (run.item["total_cost"], run.item["warnings"]) == (3030, [])
    assert used in run.err


def test_the_template_without_its_names(cli, tmp_path):
    inputs = {"demand": [50, None, 120, 130], "max_order": [None, None, 0, "none"], "lead_time": 0, "min_order": 60}
    path = template(tmp_path / "in.xlsx", **inputs, prices=[(0, [10, 11]), (100, [9, 9.5])], discount="incremental")
    expected = cli("plan", path, "--json").item["total_cost"]
    book = openpyxl.load_workbook(path)
    book.defined_names.clear()
    book.save(path)
    assert cli("plan", path, "--json").item["total_cost"] == expected


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["Hello", 1]], "Start from the template"),
        ([*ROWS, [], ["Demand", 1, 2]], "labelled both here and in S!A1"),
        ([["Demand", 50, "abc", 120], *ROWS[1:]], 'S!C1: demand is "abc"'),
        ([*ROWS, [], ["Lead time", "two"]], 'S!B9: lead time is "two"'),
        ([["Demand", 5, 5], *ROWS[1:], [], ["Lead time (days)", 14]], "the periods have no dates"),
        ([*ROWS, [], ["Saftey stock", 5]], "may be the safety stock. Give --column items.safety_stock="),
    ],
)
def test_labels_that_do_not_serve(plan_own, rows, words):
    run = plan_own(rows)
    assert run.status == 2
    assert words in run.err


def test_a_stray_cell_in_the_far_corner_costs_nothing(cli, tmp_path):
    book = openpyxl.load_workbook(path := own_workbook(tmp_path / "own.xlsx", {"S": ROWS}))
    book["S"]["XFD1048576"] = "x"
    book.save(path)
    assert cli("plan", path, "--json").item["total_cost"] == 3030


def test_the_zeros_that_xlsxwriter_stores_for_formulas_are_no_demand(cli, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "in.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([["Demand", 50, "=20*2"], *ROWS[1:]]):
            sheet.write_row(number, 0, row)
    assert "Sheet1!C1: demand is a formula with no stored result" in cli("plan", tmp_path / "in.xlsx").err


def zipped(path, parts):
    with zipfile.ZipFile(path, "w") as file:
        for name, data in parts.items():
            file.writestr(name, data)
    return path.read_bytes()


def test_files_that_are_no_workbook(cli, tmp_path, monkeypatch):
    good, old = template(tmp_path / "good.xlsx").read_bytes(), b"\xd0\xcf\x11\xe0"
    parts = {
        name: zipfile.ZipFile(tmp_path / "good.xlsx").read(name)
        for name in zipfile.ZipFile(tmp_path / "good.xlsx").namelist()
    }
    sheet, path = "xl/worksheets/sheet1.xml", tmp_path / "in.xlsx"
    for data, words in [
        (old + bytes(600), "damaged"),
        (old + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
        (zipped(path, {"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}), "damaged"),
        (b"", "damaged"),
        (good[:-200], "damaged"),
        (zipped(path, parts | {sheet: parts[sheet][:5000]}), "damaged"),
        (zipped(path, parts | {sheet: '<!DOCTYPE a [<!ENTITY b "c">]><worksheet/>'}), "damaged"),
    ]:
        path.write_bytes(data)
        run = cli("plan", path)
        assert (run.status, words in run.err) == (2, True), run.err
    assert "No such file" in cli("plan", tmp_path / "missing.xlsx").err
    monkeypatch.setattr(limits, "CELLS", 100)
    assert "limit of 100 cells" in cli("plan", tmp_path / "good.xlsx").err
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 50_000)
    assert "unpacks to more than the limit" in cli("plan", tmp_path / "good.xlsx").err


def labelled(cli, tmp_path, rows):
    path = own_workbook(tmp_path / "in.xlsx", {"S": rows})
    return cli("plan", path, "--order-cost", 10, "--holding-cost", 1, "--json")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["Demand", 50, 40, None, None, None, 120]], "S!G1: 120 is just outside Demand"),
        ([["Demand", 50], [], ["Qty", "Price"], [0, 10], [100, 9], [], [200, 8]], "S!A7: 200 is just outside Price"),
        ([["Month", "Demand"], ["2027-01", 5], ["2027-02", 4], ["2027-06", 1]], "the periods skip 2027-03"),
    ],
)
def test_holes_and_repeats_get_a_warning(cli, tmp_path, rows, words):
    assert any(words in warning for warning in labelled(cli, tmp_path, rows).item["warnings"])


@pytest.mark.parametrize("more", [[], [[], ["Lead time", 0]]])
def test_a_month_that_comes_twice_adds_up_as_in_a_csv_file(cli, tmp_path, more):
    rows = [["Month", "Demand"], ["2027-02", 30], ["2027-01", 5], ["2027-01", 4], *more]
    assert labelled(cli, tmp_path, rows).item["orders"] == [9, 30]


def test_several_items_are_not_one_items_periods(cli, tmp_path):
    run = labelled(cli, tmp_path, [["Item", "Demand"], ["A", 50], ["B", 40]])
    assert (run.status, "several items" in run.err) == (2, True)
    run = labelled(cli, tmp_path, [["Month", "Demand", "SKU"], ["2027-01", 50, "A"], ["2027-02", 40, "B"]])
    assert [item["orders"] for item in run.json["items"]] == [[50, 0], [0, 40]]


def test_a_stock_row_or_one_code_beside_the_demand_is_no_catalogue(cli, tmp_path):
    rows = [["Item", "A", "A"], ["Demand", 50, 40], ["Stock", 7, 3]]
    assert labelled(cli, tmp_path, rows).item["orders"] == [50, 40]
