"""What releases have promised. Entries may be added here, but none may change or go."""

import csv
import dataclasses
import inspect
import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import dls
import dls_udfs
from dls_addin.cli import main as addin_main

FORMAT_1 = Path(__file__).parent / "formats" / "1"
EXAMPLE = ([50, 40, 120, 130], 10, 1, [(0, 10), (100, 9), (200, 8)])
RULES = {
    "discount": "all-units",
    "opening_stock": 0,
    "receipts": 0,
    "safety_stock": 0,
    "lead_time": 0,
    "min_order": 0,
    "max_order": None,
    "order_multiple": None,
    "max_stock": None,
    "holding_rate": 0,
    "allow_leftover": False,
}
ITEM = "demand order_cost holding_cost"
CSV_COLUMNS = "order_period arrival_period item quantity unit_price purchase_cost ordering_cost".split()


@pytest.mark.parametrize(
    ("function", "required", "optional"),
    [
        (dls.solve, ITEM, "prices"),
        (dls.compare, ITEM, "prices"),
        (dls.plan_cost, f"orders {ITEM}", "prices"),
        (dls.recurse, ITEM, "prices as_published"),
        (dls.solve_items, "demand", "items prices"),
        (dls_udfs.DLS_OPTIMAL_COST, ITEM, "price_breaks options"),
        (dls_udfs.DLS_OPTIMAL_ORDERS, ITEM, "price_breaks options"),
        (dls_udfs.DLS_POLICY, ITEM, "price_breaks options"),
        (dls_udfs.DLS_COMPARE, ITEM, "price_breaks options"),
        (dls_udfs.DLS_PLAN_COST, f"orders {ITEM}", "price_breaks options"),
        (dls_udfs.DLS_CHECK, ITEM, "price_breaks options orders"),
    ],
)
def test_arguments_keep_their_names_and_places(function, required, optional):
    given = [each for each in inspect.signature(function).parameters.values() if each.kind != each.VAR_KEYWORD]
    names = f"{required} {optional}".split()
    assert [each.name for each in given[: len(names)]] == names
    assert all(each.kind == each.POSITIONAL_OR_KEYWORD for each in given[: len(names)])
    assert [each.name for each in given if each.default is each.empty] == required.split()


def test_options_keep_their_names_and_defaults():
    parameters = inspect.signature(dls.solve).parameters
    assert {name: parameters[name].default for name in RULES} == RULES
    assert dls.plan_cost([100, 0, 240, 0], *EXAMPLE, **RULES) == 3030
    assert list(dls.compare(*EXAMPLE, **RULES)) == (
        "lot-for-lot eoq period-order-quantity silver-meal least-unit-cost part-period groff wagner-whitin".split()
    )


def test_the_plan_and_the_errors():
    plan = dls.solve(*EXAMPLE)
    fields = "total_cost ordering_cost purchase_cost holding_cost orders deliveries closing_stock shortages demand"
    fields = [*fields.split(), "periods"]
    assert [field.name for field in dataclasses.fields(dls.Plan)][: len(fields)] == fields
    assert dls.Plan(*(getattr(plan, name) for name in fields)).orders == (100, 0, 240, 0)
    assert list(plan.to_frame()) == ["demand", "orders", "deliveries", "closing_stock", "shortages"]
    assert plan.summary().startswith("Total cost 3,030.00")
    assert issubclass(dls.InputError, ValueError)
    assert issubclass(dls.InfeasibleError, ValueError)


def test_the_recursion():
    found = dls.recurse(*EXAMPLE)
    policy = found.best_policy[4]
    assert (found.best[4], found.by_last_order[4, 2], found.policy_by_last_order[4, 2].cost) == (3030, 3220, 3220)
    assert (policy.horizon, policy.last_order, policy.type, policy.orders) == (4, 3, 3, (100, 0, 240, 0))
    assert policy in list(found.candidates)


def test_a_catalogues_result():
    demand = pd.DataFrame([["A", *EXAMPLE[0]], ["B", 1, -1, 1, 1]], columns=["item", 1, 2, 3, 4])
    prices = pd.DataFrame(EXAMPLE[3], columns=["from", "price"])
    plans = dls.solve_items(demand, prices=prices, order_cost=10, holding_cost=1, **RULES)
    summary = "total_cost ordering_cost purchase_cost holding_cost orders saving_against_lot_for_lot"
    assert list(plans.summary)[:8] == [*summary.split(), "saving_by_buying_extra", "status"]
    assert plans.summary["status"].to_dict() == {"A": "ok", "B": "error"}
    assert plans.orders.to_dict("index") == {"A": {1: 100, 2: 0, 3: 240, 4: 0}}
    assert list(plans.purchase_orders) == CSV_COLUMNS
    assert list(plans.spend) == ["orders", "purchase_cost", "ordering_cost", "spend"]
    assert list(plans.exceptions) == ["item", "kind", "message"]
    assert (plans.total_cost, plans.plan("A")) == (3030, dls.solve(*EXAMPLE))


def test_the_formulas_results():
    arguments = (*EXAMPLE[:3], [list(tier) for tier in EXAMPLE[3]])
    assert dls_udfs.DLS_OPTIMAL_COST(*arguments) == 3030
    assert dls_udfs.DLS_OPTIMAL_ORDERS(*arguments) == [[100, 0, 240, 0]]
    assert dls_udfs.DLS_PLAN_COST([340], *arguments) == 3400
    assert dls_udfs.DLS_CHECK(*arguments) == "OK"
    assert dls_udfs.DLS_COMPARE(*arguments)[:2] == [["Rule", "Total cost", "Extra cost"], ["Lot-for-lot", 3190, 160]]
    assert dls_udfs.DLS_POLICY(*arguments)[:2] == [
        "Period,Demand,Order,Delivery,Closing stock,Shortage,Ordering,Purchase,Holding,Total".split(","),
        [1, 50, 100, 100, 50, 0, 10, 900, 50, 960],
    ]


def test_commands_and_flags(cli, capsys):
    options = [*RULES, "order_cost", "holding_cost", "yearly_holding_rate", "periods_per_year", "show_recursion"]
    flags = "-o --output --json --orders-csv --item --prices --items --encoding".split()
    usage = cli("plan", "--help").out.replace(",", " ").split()
    assert [flag for flag in [*flags, *("--" + name.replace("_", "-") for name in options)] if flag not in usage] == []
    assert {"--portfolio", "--force"} <= set(cli("template", "--help").out.split())
    assert cli("--version").out.startswith("dls ")
    for command, flag in (("build", "--output"), ("install", "--libreoffice"), ("uninstall", "-h"), ("doctor", "-h")):
        with pytest.raises(SystemExit, match="0"):
            addin_main([command, "--help"])
        assert flag in capsys.readouterr().out


@pytest.mark.parametrize(
    ("rows", "status", "total", "orders"),
    [("A,5,5", 0, 15, [[10, 0]]), ("A,5,5\nB,x,1", 1, 15, [[10, 0], None]), ("A,x,5", 2, None, [None])],
)
def test_json_the_export_and_the_exit_status(cli, tmp_path, rows, status, total, orders):
    (tmp_path / "demand.csv").write_text(f"item,Jan,Feb\n{rows}")
    flags = ("--order-cost", 10, "--holding-cost", 1, "--json", "--orders-csv", tmp_path / "orders.csv")
    run = cli("plan", tmp_path / "demand.csv", *flags)
    assert (run.status, run.json["total_cost"]) == (status, total)
    assert [item["orders"] for item in run.json["items"]] == orders
    assert all({"item", "total_cost", "orders", "warnings", "error"} <= item.keys() for item in run.json["items"])
    if total:
        with open(tmp_path / "orders.csv", newline="") as file:
            assert list(csv.reader(file)) == [CSV_COLUMNS, ["Jan", "Jan", "A", "10", "0", "0", "10"]]


def test_format_1_workbooks_give_the_orders_that_they_hold(cli, tmp_path):
    for name in ("single_item.xlsx", "portfolio.xlsx"):
        shutil.copy(FORMAT_1 / name, tmp_path)
    assert cli("plan", tmp_path / "single_item.xlsx", "--json").item["orders"] == [100, 0, 240, 0]
    saved = openpyxl.load_workbook(FORMAT_1 / "portfolio.xlsx", data_only=True)["Orders"]
    held = {code: orders for code, *orders in saved.iter_rows(min_row=5, values_only=True)}
    run = cli("plan", tmp_path / "portfolio.xlsx", "--json")
    assert len(held) == 24
    assert {item["item"]: item["orders"] for item in run.json["items"]} == held


def test_the_templates_names_and_its_total(cli, tmp_path):
    path = tmp_path / "new.xlsx"
    assert (cli("template", path).status, cli("plan", path, "-o", path).status) == (0, 0)
    book = openpyxl.load_workbook(path, data_only=True)
    names = "Demand Periods OrderCost HoldingCost PriceBreaks Options CurrentOrders Orders ItemName"
    assert set(names.split()) <= book.defined_names.keys()
    assert book["Policy"]["B4"].value == 3030
