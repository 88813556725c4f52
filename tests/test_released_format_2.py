"""What the release with workbook format 2 promised besides. Entries may be added here, but none may change or go."""

import csv
import dataclasses
import inspect
import io
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import dls
import dls_udfs

FORMAT_2 = Path(__file__).parent / "formats" / "2"
FILES = {
    "demand": "SKU,Raised,Wanted,Qty\nA,01/01/2027,01/02/2027,10\nA,01/01/2027,01/03/2027,60"
    "\nB,01/02/2027,02/03/2027,5",
    "items": "SKU,Order cost,Holding cost,On hand\nA,50,1,0\nB,20,1,0",
    "prices": "SKU,Supplier,From quantity,Price\nA,Acme,0,2\nB,Acme,0,3",
    "open_orders": "SKU,Due date,Open quantity\nA,2027-02-10,10",
    "suppliers": "Supplier,Freight\nAcme,7",
}
# All is ordered for March: 60 of A for 50 + 120, 5 of B for 20 + 15, and one freight.
TOTAL = 212
ANSWERS = ("--column", "demand.period=Wanted", "--period", "month", "--dates", "day-first")
EXPORT = "order_period arrival_period item quantity unit_price purchase_cost ordering_cost supplier purchase_order"
EXPORT += " value freight total"

_ROWS = "unit cancelled active status ignore"
_TERMS = (
    "item supplier currency price pack_price per discount order_cost lead_time min_line_value min_order max_order"
    " order_multiple pack_size shelf_life lead_time_days lead_time_weeks shelf_life_days min_packs"
)
_RULES = (
    "opening_stock safety_stock max_stock holding_cost holding_rate yearly_holding_rate receipts past_due"
    " purchase_unit allow_leftover demand_continues periods_per_year show_recursion"
)
ROLES = {
    "demand": f"{_ROWS} {_TERMS} {_RULES} period quantity delivered returned kind measure budget effort",
    "items": f"{_ROWS} {_TERMS} {_RULES} discount_rate reserved_stock due_now expiry lot time_unit location",
    "prices": f"{_ROWS} {_TERMS} discount_rate from_quantity from_packs to_quantity break_price valid_from valid_to"
    " period offer time_unit kind",
    "open_orders": f"{_ROWS} item delivered returned period closed quantity",
    "suppliers": "supplier currency order_cost lead_time free_freight_from freight min_order_value exchange_rate"
    " lead_time_days lead_time_weeks ignore",
}


@pytest.fixture
def plan(cli, tmp_path):
    def run(*flags, **other_files):
        arguments = []
        for table, text in (FILES | other_files).items():
            (path := tmp_path / f"{table}.csv").write_text(text)
            arguments += [path] if table == "demand" else [f"--{table.replace('_', '-')}", path]
        return cli("plan", *arguments, "--json", *flags)

    return run


def test_the_public_names():
    assert set("InfeasibleError InputError Plan compare plan_cost recurse solve solve_items".split()) <= {*dls.__all__}
    formulas = "CHECK COMPARE OPTIMAL_COST OPTIMAL_ORDERS PLAN_COST PLAN_ITEMS POLICY"
    assert {f"DLS_{name}" for name in formulas.split()} <= set(dls_udfs.__all__)


def test_demand_that_continues_and_shelf_life():
    parameters = inspect.signature(dls.solve).parameters
    assert (parameters["demand_continues"].default, parameters["shelf_life"].default) == (False, None)
    assert dataclasses.fields(dls.Plan)[10].name == "stock_credit"
    plan = dls.solve([10, 10], 100, 1, 2, demand_continues=True)
    assert plan.net_cost == plan.total_cost - plan.stock_credit < plan.total_cost
    assert dls.solve([10, 10], 100, 1, shelf_life=1).orders == (10, 10)


def test_solve_items_keywords_and_result():
    frames = {table: pd.read_csv(io.StringIO(text)) for table, text in FILES.items()}
    said = {"columns": {"demand.period": "Wanted", "demand.ignore": ["Raised"]}, "period": "month"}
    plans = dls.solve_items(**frames, **said, dates="day-first", budget=1000, effort=2)
    assert (plans.total_cost, plans.freight_cost, plans.lower_bound, type(plans.notes)) == (TOTAL, 7, TOTAL, list)
    assert list(plans.purchase_orders)[:12] == EXPORT.split()
    assert list(plans.spend)[:6] == "orders purchase_cost ordering_cost spend freight_cost budget".split()
    with pytest.raises(dls.InputError, match="Wanted"):
        dls.solve_items(**frames, period="month", dates="day-first")


def test_the_formula_for_many_items():
    names = list(inspect.signature(dls_udfs.DLS_PLAN_ITEMS).parameters)
    assert names[:6] == "demand items prices options suppliers open_orders".split()
    ranges = {table: [line.split(",") for line in text.split("\n")] for table, text in FILES.items()}
    options = [["demand.period", "Wanted"], ["period", "month"], ["dates", "day-first"]]
    assert [row[:5] for row in dls_udfs.DLS_PLAN_ITEMS(**ranges, options=options)] == [
        ["Item", "Status", "Total cost", "2027-02", "2027-03"],
        ["A", "ok", 170, 0, 60],
        ["B", "ok", 35, 0, 5],
        ["Freight", "", 7, "", ""],
    ]


def test_flags_json_and_the_export(plan, tmp_path):
    flags = ("--budget", 1000, "--effort", 2, "--shelf-life", "90 days", "--orders-csv", tmp_path / "out.csv")
    found = plan(*ANSWERS, *flags).json
    assert [found[key] for key in "total_cost freight_cost lower_bound stock_credit".split()] == [TOTAL, 7, TOTAL, 0]
    assert {*map(type, found["notes"])} == {str}
    assert (found["items"][0]["lower_bound"], found["items"][0]["orders_by_supplier"]) == (None, {"Acme": [0, 60]})
    (column,) = (each for each in found["reading"]["columns"] if each["column"] == "Wanted")
    said = {"table": "demand", "role": "period", "cell": "demand.csv line 1, column C", "set_by_user": True}
    assert column.items() >= (said | {"sample": "01/02/2027"}).items()
    assert (found["reading"]["doubts"], {*map(type, found["reading"]["decisions"])}) == ([], {str})
    with open(tmp_path / "out.csv", newline="") as file:
        assert next(csv.reader(file))[:12] == EXPORT.split()
    assert plan(*ANSWERS, "--demand-continues").status == 0


def test_a_doubt_in_the_json(plan):
    run = plan(*ANSWERS[2:])
    (doubt,) = run.json["reading"]["doubts"]
    assert (run.status, doubt["message"] in run.err) == (2, True)
    choices = [(each["table"], each["role"], each["column"]) for each in doubt["choices"]]
    assert choices[:2] == [("demand", "period", "Raised"), ("demand", "period", "Wanted")]


@pytest.mark.parametrize("table", ROLES)
def test_every_role_can_still_be_given(plan, table):
    header, *lines = FILES[table].split("\n")
    text = "\n".join([f"{header},Extra", *(f"{line},1" for line in lines)])
    refused = [
        role
        for role in [*ROLES[table].split(), "no_such_role"]
        if "cannot have the role" in plan(*ANSWERS, "--column", f"{table}.{role}=Extra", **{table: text}).err
    ]
    assert refused == ["no_such_role"]


def test_rows_can_still_be_dropped_and_kept(plan):
    assert plan(*ANSWERS, "--column", "demand.drop=SKU: B", "--column", "demand.keep=SKU: A").costs == {"A": 170}


def test_format_2_workbooks_give_the_orders_that_they_hold(cli):
    for name in ("single_item.xlsx", "export.xlsx"):
        assert cli("plan", FORMAT_2 / name, "--json").item["orders"] == [100, 0, 240, 0]
    saved = openpyxl.load_workbook(FORMAT_2 / "portfolio.xlsx", data_only=True)["Orders"]
    held = {code: orders for code, *orders in saved.iter_rows(min_row=5, values_only=True)}
    run = cli("plan", FORMAT_2 / "portfolio.xlsx", "--json")
    assert len(held) == 10
    assert {item["item"]: item["orders"] for item in run.json["items"]} == held
