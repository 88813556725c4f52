"""DLS_PLAN_ITEMS, called as Python. tests/addin and tests/wine call it from the spreadsheets."""

import csv
import json
import re
from itertools import pairwise
from pathlib import Path

import openpyxl
import pytest

from dls_udfs import DLS_PLAN_ITEMS
from tests.support import joint_rules
from tests.support.doubts import COSTS, TWO_DATES

ROOT = Path(__file__).parents[2]
KINDS = ROOT / "tests/inputs/kinds"
DEMAND = [["Item", "Jan", "Feb", "Mar", "Apr"], ["A", 50, 40, 120, 130], ["00123", 5, 0, 0, 20]]
PRICES = [["Item", "From quantity", "Unit price"], ["A", 0, 10], ["A", 100, 9], ["A", 200, 8], ["00123", 0, 2]]
OPTIONS = [["Order cost", 10], ["Holding cost", 1]]


def total(table):
    return sum(row[2] for row in table[1:])


def said(table):
    start = table[0].index("Message")
    return [" ".join(filter(None, row[start:])) for row in table[1:]]


def test_a_row_for_each_item():
    assert DLS_PLAN_ITEMS(DEMAND, None, PRICES, OPTIONS) == [
        ["Item", "Status", "Total cost", "Jan", "Feb", "Mar", "Apr", "Message"],
        ["A", "ok", 3030, 100, 0, 240, 0, ""],
        ["00123", "ok", 70, 5, 0, 0, 20, ""],
    ]


def test_an_item_without_a_plan_has_no_figures_and_stops_no_other():
    table = DLS_PLAN_ITEMS([*DEMAND[:2], ["00123", 5, "1O", 0, 20]], None, PRICES, OPTIONS)
    assert [row[:-1] for row in table[1:]] == [["A", "ok", 3030, 100, 0, 240, 0], ["00123", "error", *["#N/A"] * 5]]
    assert table[2][-1].startswith('demand, row 3, column 3: demand is "1O"')


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((None,), "demand is blank"),
        ((DEMAND, None, PRICES, [*OPTIONS, ["Budget", 1]]), "budget"),
        ((DEMAND, None, PRICES, [*OPTIONS, ["Lead tme", 1]]), '"Lead tme" may be the lead time'),
        ((DEMAND, None, PRICES, [*OPTIONS, ["Demand continuez", "yes"]]), 'The nearest is "Demand continues"'),
        ((DEMAND, None, PRICES, [*OPTIONS, ["period", "monthly"]]), "options, row 3, column 1: period is 'monthly'"),
        ((DEMAND, None, PRICES, [["period", "day"], ["period", "week"]]), "period is given twice"),
        ((DEMAND, None, PRICES, [*OPTIONS, ["prices.price"]]), "prices.price has no value"),
        ((DEMAND, None, PRICES, [*OPTIONS, ["prices.price", "Net"]]), 'prices has no column "Net"'),
    ],
)
def test_what_stops_all_items_is_said_in_a_row(arguments, words):
    header, row = DLS_PLAN_ITEMS(*arguments)
    assert (header, row[:3]) == (["Item", "Status", "Total cost", "Message"], ["", "error", "#N/A"])
    assert words in row[3]


def test_an_option_that_is_not_understood_is_a_warning_in_every_row():
    options = [*OPTIONS, ["Backorders", "yes"]]
    table = DLS_PLAN_ITEMS(DEMAND, None, PRICES, options)
    assert [(row[1], row[-1][:29]) for row in table[1:]] == [("warning", 'Planned without: "Backorders"')] * 2
    assert said(DLS_PLAN_ITEMS(DEMAND, None, PRICES, [*options, ["items.ignore", "Backorders"]])) == ["", ""]


def test_options_may_run_across_or_change_by_period():
    assert total(DLS_PLAN_ITEMS(DEMAND, None, PRICES, list(zip(*OPTIONS, strict=True)))) == 3100
    closed = [["Period", "Feb", "Jan", "Mar", "Apr"], ["Maximum order", "none", "none", "none", 0], *OPTIONS]
    assert DLS_PLAN_ITEMS(DEMAND, None, PRICES, closed)[2][2:-1] == [90, 5, 0, 20, 0]


@pytest.mark.parametrize(
    "row",
    [["demand.period", "Wanted"], ["Demand.Period", '"Wanted"'], ['demand.period, "Wanted"']],
    ids=["two cells", "with its quotes", "one cell"],
)
def test_a_cure_works_as_it_is_pasted(row):
    (message,) = said(DLS_PLAN_ITEMS(TWO_DATES, COSTS))
    assert message.endswith('Add to the options the row demand.period, "Raised" or demand.period, "Wanted".')
    assert total(DLS_PLAN_ITEMS(TWO_DATES, COSTS, None, [row])) == 120
    assert total(DLS_PLAN_ITEMS(TWO_DATES, COSTS, None, [["demand.period", "Raised"]])) == 70


def test_the_cures_for_dates():
    lines = [["Item", "Date", "Quantity"], ["A", "01/02/2027", 5], ["A", "03/02/2027", 9], ["A", "03/03/2027", 4]]
    monthly = [*OPTIONS, ["Period", "Month"]]
    assert 'dates, "day-first" or dates, "month-first"' in said(DLS_PLAN_ITEMS(lines, None, None, monthly))[0]
    for order, cost in (("day-first", 14), ("month-first", 20)):
        assert total(DLS_PLAN_ITEMS(lines, None, None, [*monthly, [f'dates, "{order}"']])) == cost


def arguments_of(folder, words):
    def rows(name):
        lines = (folder / name).read_text(encoding="utf-8-sig").splitlines()
        return list(csv.reader(lines, delimiter=max(",;", key=lines[0].count)))

    given = {"demand": rows(words[0]), "options": [[None, None]]}
    for flag, value in zip(words[1::2], words[2::2], strict=True):
        name = flag[2:].replace("-", "_")
        if value.endswith(".csv"):
            given[name] = rows(value)
        else:
            given["options"].append(value.split("=", 1) if name == "column" else [name, value])
    return given


CASES = {path.parent.name: json.loads(path.read_text(encoding="utf-8")) for path in sorted(KINDS.glob("*/case.json"))}


def fits_the_formula(kind):
    """The formula takes one range for each table."""
    files = [word for word in CASES[kind]["args"] if word.endswith(".csv")]
    flags = {flag for flag, word in pairwise(["", *CASES[kind]["args"]]) if word in files}
    return len(flags) == len(files) and {path.suffix for path in (KINDS / kind).iterdir()} == {".json", ".csv"}


@pytest.mark.parametrize("kind", [*filter(fits_the_formula, CASES)])
def test_each_kind_of_export_is_planned_or_asked_about_as_by_dls_plan(kind):
    case = CASES[kind]
    given = arguments_of(KINDS / kind, case["args"])
    table = DLS_PLAN_ITEMS(**given)
    if "asks_about" in case:
        assert "error" in [row[1] for row in table]
        for cure in re.findall(r'\w+\.\w+, "[^"]+"', " ".join(said(table))):
            after = " ".join(said(DLS_PLAN_ITEMS(**given | {"options": [*given["options"], [cure]]})))
            assert cure not in after
            assert "options, row" not in after
            assert "has no column" not in after
        if "answer" not in case:
            return
        table = DLS_PLAN_ITEMS(**given | {"options": [*given["options"], case["answer"].split("=", 1)]})
    assert total(table) == pytest.approx(case["total_cost"])


def test_the_catalogue_template_costs_what_dls_plan_says(cli):
    path = ROOT / "workbook_templates/portfolio.xlsx"
    sheets = {sheet.title.lower().replace(" ", "_"): list(sheet.values) for sheet in openpyxl.load_workbook(path)}
    sheets["options"] = sheets.pop("settings", None)
    table, expected = DLS_PLAN_ITEMS(**sheets), cli("plan", path, "--json").json
    assert total(table) == pytest.approx(expected["total_cost"])
    assert [row[0] for row in table[1:]] == [*(item["item"] for item in expected["items"]), "Freight"]


def tables_of(case):
    terms = ("order_cost", "lead_time", "order_multiple", "max_order")
    demand, items = [["Item", 1, 2, 3, 4]], [["Item", "holding_cost", "opening_stock"]]
    prices = [["Item", "Supplier", "From quantity", "Unit price", *terms]]
    for code, item in case["items"].items():
        demand.append([code, *item["demand"]])
        items.append([code, item["holding_cost"], item["opening_stock"]])
        for offer in item["offers"]:
            prices += [[code, offer["supplier"], *tier, *map(offer.get, terms)] for tier in offer["prices"]]
    suppliers = [["Supplier", "Freight"], *([name, each["freight"]] for name, each in case["suppliers"].items())]
    return {"demand": demand, "items": items, "prices": prices, "suppliers": suppliers}


@pytest.mark.parametrize("seed", range(8))
def test_the_orders_and_suppliers_that_it_names_cost_what_it_says(seed):
    case = joint_rules.random_case(seed)
    table, sent = DLS_PLAN_ITEMS(**tables_of(case)), set()
    for row, message, item in zip(table[1:], said(table), case["items"].values(), strict=False):
        orders = []
        for name in (offer["supplier"] for offer in item["offers"]):
            listed = re.search(rf"From {name}: ([^.]*)", message)
            own = {int(t): int(size) for size, t in re.findall(r"(\d+) in period (\d)", listed[1] if listed else "")}
            has_all = len(item["offers"]) == 1 or f"From {name}." in message
            orders.append(row[3:7] if has_all else [own.get(t, 0) for t in range(1, 5)])
            sent |= {(name, t) for t, size in enumerate(orders[-1]) if size}
        assert [*map(sum, zip(*orders, strict=True))] == row[3:7]
        assert row[2] == pytest.approx(joint_rules.item_cost(item, orders))
    freight = sum(case["suppliers"][name]["freight"] for name, _ in sent)
    assert [row[:3] for row in table[4:]] == [["Freight", "", freight]] * bool(freight)


def test_what_a_plan_assumes_is_said_without_a_warning():
    demand = [["Item", 1, 2, 3], ["A", 33.3333, 33.3333, 33.3333], ["B", 10, 10, 10]]
    items = [["Item", "Order cost", "Demand continues"], ["A", 10, "no"], ["B", 125, "yes"]]
    table = DLS_PLAN_ITEMS(demand, items, None, [["Holding cost", 1]])
    assert [row[1] for row in table[1:]] == ["ok", "ok"]
    assert "taken as rounded" in said(table)[0]
    assert table[2][3:6] == [50, 0, 0]  # the economic order quantity
    assert said(table)[1].startswith("Demand continues, so the 20 left at the end earn a credit of")


@pytest.mark.parametrize("letter", ["x", "\N{PACKAGE}"])
def test_a_long_message_goes_on_in_further_columns(letter):
    demand = [["Item", *range(1, 11)], ["A", *[f"1{letter * 9}"] * 10], ["B", *[5] * 10]]
    table = DLS_PLAN_ITEMS(demand, None, None, OPTIONS)
    assert table[0][13:15] == ["Message", "Message, continued"]
    assert {len(row) for row in table} == {len(table[0])}
    assert max(len(str(cell).encode("utf-16-le")) for row in table for cell in row) <= 2 * 255
    assert "row 2, column 11" in said(table)[0]
