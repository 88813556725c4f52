"""Order discounts, the space limit, firm orders and overruns, from the buyer's tables to what is shown."""

import csv
import io
import random
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import dls
from dls.results import alone
from dls_udfs import DLS_PLAN_ITEMS

FILES = {
    "demand": "Item,2027-01,2027-02,2027-03,2027-04\nBolt,100,100,100,100\nNut,60,60,60,60",
    "items": "Item,Space,Order cost,Holding cost\nBolt,0.1,2,0.1\nNut,0.05,2,0.1",
    "prices": "Item,Supplier,From quantity,Price,Order multiple\nBolt,Acme,0,2,10\nNut,Acme,0,1,\nNut,Birch,0,0.95,",
    "suppliers": "Supplier,Freight,Order discount,Order discount from\nAcme,40,10%,500\nBirch,15,,",
    "firm_orders": "Item,Period,Quantity,Supplier\nNut,2027-01,70,Birch",
}


@pytest.fixture
def plan(cli, tmp_path, monkeypatch):
    """Plans FILES, with some replaced or, by None, left out."""
    monkeypatch.chdir(tmp_path)

    def run(*flags, **changed):
        files = {name: text for name, text in (FILES | changed).items() if text}
        for name, text in files.items():
            Path(f"{name}.csv").write_text(text + "\n", encoding="utf-8")
        tables = [part for name in files if name != "demand" for part in (f"--{name.replace('_', '-')}", f"{name}.csv")]
        return cli("plan", "demand.csv", *tables, *flags)

    return run


def frames(**changed):
    return {name: pd.read_csv(io.StringIO(text)) for name, text in (FILES | changed).items() if text}


def rows(text):
    return [
        [float(cell) if cell.replace(".", "").isdigit() else cell or None for cell in line.split(",")]
        for line in text.splitlines()
    ]


def test_the_command_python_the_formula_and_a_workbook_agree(plan, cli):
    settings = {"budget": 300, "space_limit": 25, "allow_overrun": True}
    answer = plan(
        "--budget",
        300,
        "--space-limit",
        25,
        "--allow-overrun",
        "--json",
        suppliers=FILES["suppliers"].replace("500", "250"),
    ).json
    tables = FILES | {"suppliers": FILES["suppliers"].replace("500", "250")}
    plans = dls.solve_items(**frames(**tables), **settings)
    assert (plans.total_cost, plans.order_discount, plans.firm_order_cost) == pytest.approx(
        [answer[key] for key in ("total_cost", "order_discount", "firm_order_cost")]
    )
    assert min(plans.order_discount, plans.firm_order_cost) > 0

    options = [["Budget", 300], ["Space limit", 25], ["Allow overrun", "yes"]]
    spilled = DLS_PLAN_ITEMS(options=options, **{name: rows(text) for name, text in tables.items()})
    assert sum(row[2] for row in spilled[1:]) == pytest.approx(plans.total_cost)
    assert f"Your firm order costs {plans.firm_order_cost:.2f} more" in spilled[2][-1]

    book = openpyxl.Workbook()
    for name, lines in ({name: rows(text) for name, text in tables.items()} | {"settings": options}).items():
        sheet = book.create_sheet(name.replace("_", " ").capitalize())
        for line in lines:
            sheet.append(line)
    book.save("all.xlsx")
    assert cli("plan", "all.xlsx", "--json").json["total_cost"] == pytest.approx(plans.total_cost)


def test_the_export_and_the_sheets_share_out_the_discount(plan):
    total = plan("--json", "--orders-csv", "orders.csv", "-o", "out.xlsx", firm_orders=None).json["total_cost"]
    lines = list(csv.DictReader(Path("orders.csv").read_text().splitlines()))
    assert [*lines[0]][-1] == "order_discount"
    values = {line["purchase_order"]: float(line["value"]) for line in lines if line["value"]}
    for line in lines:
        goods, rate = float(line["quantity"]) * float(line["unit_price"]), 0.1 * (values[line["purchase_order"]] >= 500)
        assert [float(line[key]) for key in ("purchase_cost", "order_discount")] == pytest.approx(
            [goods * (1 - rate), goods * rate]
        )
    # Two orders of 520 each, less 10%, with freight, order costs and a period's holding of 100 bolts and 60 nuts.
    assert total == pytest.approx(2 * (468 + 40 + 4 + 16))
    assert sum(float(line["total"] or 0) for line in lines) == pytest.approx(2 * (468 + 40))
    book = openpyxl.load_workbook("out.xlsx", data_only=True)
    sent = {row[3]: row[4] for row in book["To send"].iter_rows(values_only=True)}
    assert [sent[label] for label in ("Value", "Discount", "Freight", "Total")] == [520, -52, 40, 508]
    assert ("Acme", 1016, 936, 80) in [row[:4] for row in book["Summary"].iter_rows(values_only=True)]
    reason = "Without it Bolt would run short in 2027-01, and it earns the order discount of 10%, which saves 52.00."
    assert (52, reason) in [row[3:5] for row in book["Reasons"].iter_rows(values_only=True)]


def test_space_counts_the_stock_just_after_the_deliveries():
    plans = dls.solve_items(**frames(firm_orders=None), space_limit=[30, 20, 30, 13])
    stock = plans.orders.cumsum(axis=1) - pd.DataFrame(
        [[0, 100, 200, 300], [0, 60, 120, 180]], plans.orders.index, plans.orders.columns
    )
    assert plans.spend["space_used"].tolist() == pytest.approx((stock.T @ [0.1, 0.05]).tolist())
    assert (plans.spend["space_used"] <= plans.spend["space_limit"]).all()


def test_the_space_limit_yields_to_stock_that_is_owned(plan):
    items = "Item,Space,Order cost,Holding cost,Opening stock\nBolt,0.1,2,0.1,300\nNut,0.05,2,0.1,0"
    run = plan("--space-limit", 25, "--json", items=items, firm_orders=None)
    assert (run.status, run.json["items"][1]["orders"][0], run.json["overruns"]) == (0, 60, [])
    assert "the space limit is passed by 8 in period 1 (2027-01)" in run.err


def test_an_overrun_heads_the_text_and_every_sheet(plan):
    refused = plan("--space-limit", "30,12,30,12.5", firm_orders=None)
    assert (
        refused.status,
        "(2027-02): the stock in it, if each earlier limit is kept, takes at least 13, which is 1 more" in refused.err,
    ) == (2, True)
    flags = "--space-limit", "30,12,30,12.5", "--allow-overrun"
    overruns = plan(*flags, "--json", "-o", "out.xlsx", firm_orders=None).json["overruns"]
    assert [tuple(each.values()) for each in overruns] == [
        ("space_limit", "2027-02", 1),
        ("space_limit", "2027-04", 0.5),
    ]
    heading = "This plan goes over the space limit by 1.5 in all: 1 in period 2 (2027-02), 0.5 in period 4 (2027-04)."
    sheets = [sheet for sheet in openpyxl.load_workbook("out.xlsx") if sheet.title != "As read"]
    assert [sheet["A2"].value.startswith(heading) for sheet in sheets] == [True] * 7
    assert heading in plan(*flags, firm_orders=None).out


def test_a_firm_order_that_breaks_a_pack_is_placed_with_a_warning(plan):
    run = plan("--json", firm_orders="Item,Period,Quantity\nBolt,2027-02-15,104.5")
    assert run.json["items"][0]["orders"][1] == 104.5
    assert "line 2, column C: the firm order of 104.5 is no whole number of the order multiple of 10" in run.err


def test_a_lone_item_with_a_firm_order_still_ends_with_the_least_stock():
    given = {"order_cost": 1, "holding_cost": 0.01, "prices": pd.DataFrame({"from": [0, 100], "price": [10, 5]})}
    demand, firm = (
        pd.DataFrame({"item": ["A"], 1: [30], 2: [70]}),
        pd.DataFrame({"item": ["A"], "period": [1], "quantity": [30]}),
    )
    plans = [dls.solve_items(demand, firm_orders=firm, allow_leftover=allowed, **given) for allowed in (False, True)]
    assert [each.plan("A").orders for each in plans] == [(30, 70), (30, 100)]
    assert [each.firm_order_cost for each in plans] == pytest.approx([1002 - 501.7, 802.3 - 501.7])


FIRM = "Item,Period,Quantity,Supplier\n"


@pytest.mark.parametrize(
    ("flags", "changed", "status", "says"),
    [
        ((), {"firm_orders": FIRM + "Screw,2027-01,5,Acme"}, 2, 'line 2, column A: the item is "Screw"'),
        ((), {"firm_orders": FIRM + "Nut,2027-01,5,Cedar"}, 1, 'line 2, column D: the supplier is "Cedar"'),
        ((), {"firm_orders": FIRM + "Nut,2027-01,5,"}, 1, 'column D: the firm order names no supplier'),
        ((), {"firm_orders": FIRM + "Nut,2027-09,5,Acme"}, 1, 'line 2, column B: the period is "2027-09". The plan'),
        ((), {"firm_orders": FIRM + "Nut,,5,Acme"}, 1, "column B: the period is blank"),
        ((), {"firm_orders": FIRM + "Nut,2027-01,,Acme\nBolt,2027-01,100,"}, 1, "column C: the quantity is blank"),
        ((), {"firm_orders": FIRM + "Nut,2027-01,-5,Acme"}, 1, 'line 2, column C: the quantity is "-5"'),
        ((), {"firm_orders": FIRM + "Bolt,2027-02,10,\nBolt,2027-02,20,Acme"}, 1, "fixes the same order"),
        (("--lead-time", 1), {"firm_orders": FIRM + "Bolt,2027-04,10,"}, 1, "would arrive after the last period"),
        ((), {"firm_orders": FIRM + "Bolt,2027-03,10,\nBolt,2027-01,50,"}, 1, "line 3, column C: The firm order"),
        (("--max-stock", 150), {"firm_orders": FIRM + "Bolt,2027-01,300,"}, 1, "The firm order of 300 in period 1"),
        (("--budget", 400), {"firm_orders": FIRM + "Bolt,2027-02,300,"}, 2, "300 in period 2 (2027-02) for Bolt"),
        ((), {"items": FILES["items"].replace("0.05", "-0.05")}, 1, 'items.csv line 3, column B: space is "-0.05"'),
        (("--space-limit", 30), {"items": FILES["items"].replace("Space", "Weight")}, 2, "no item has a Space"),
        (("--space-limit", 30), {"items": FILES["items"].replace("0.05", "")}, 0, "column B: 1 item without a Space"),
        ((), {"suppliers": FILES["suppliers"].replace("10%", "150%")}, 2, 'line 2, column C: the discount is "150%"'),
        ((), {"suppliers": FILES["suppliers"].replace("10%", "")}, 2, "column D: order discount from is"),
    ],
)  # fmt: skip
def test_a_term_that_makes_no_sense_is_named_with_its_cell(plan, flags, changed, status, says):
    run = plan(*flags, **changed)
    assert (run.status, says in run.err) == (status, True), run.err


def test_the_reasons_say_what_they_leave_out(plan, monkeypatch):
    monkeypatch.setattr(alone, "_LEAST_WORK", -1e9)
    plan("-o", "out.xlsx")
    texts = [row[0] for row in openpyxl.load_workbook("out.xlsx")["Reasons"].iter_rows(values_only=True)]
    assert (
        "Left out, so that the reasons take no longer than the plan: some or all of the detail of 2 items (Bolt, Nut)."
        in texts
    )
    assert "Purchase order 1" in texts


def random_tables(draw):
    codes, names = [f"I{n}" for n in range(draw.choice([2, 3, 9]))], ["North", "South", "West"]
    offers = [
        {"item": code, "supplier": name, "lead_time": draw.choice([0, 0, 1]), "price": draw.randint(8, 20) / 4,
         "order_multiple": draw.choice([1, 1, 5, 12]), "shelf_life": draw.choice([None, None, 3])}
        for code in codes for name in draw.sample(names, draw.randint(1, 2))
    ]  # fmt: skip
    tiers = [
        offer | {"from_quantity": start, "price": offer["price"] * share}
        for offer in offers
        for start, share in ((0, 1), (40, 0.9))
    ]
    terms = {
        "freight": [0, 30],
        "min_order_value": [0, 60],
        "order_discount": [0, 0.05],
        "order_discount_from": [0, 200],
    }
    return {
        "demand": pd.DataFrame(
            [{"item": code} | {f"2027-0{t}": draw.randint(0, 30) for t in range(1, 6)} for code in codes]
        ),
        "items": pd.DataFrame(
            {"item": code, "space": draw.randint(0, 2), "demand_continues": draw.choice(["yes", "no"])}
            for code in codes
        ),
        "prices": pd.DataFrame(tiers),
        "suppliers": pd.DataFrame(
            {"supplier": name} | {key: draw.choice(own) for key, own in terms.items()} for name in names
        ),
    }


def test_the_order_of_rows_columns_and_offers_changes_no_cost():
    unproven = 0
    for seed in range(12):
        tables, costs = random_tables(random.Random(seed)), []
        limits = {"space_limit": 60 * len(tables["items"]), "allow_overrun": True} if seed % 3 == 0 else {}
        for state in range(3):
            shuffled = {name: table.sample(frac=1, random_state=state) for name, table in tables.items()}
            shuffled |= {
                name: table.sample(frac=1, axis=1, random_state=state)
                for name, table in shuffled.items()
                if name != "demand"
            }
            plans = dls.solve_items(**shuffled, order_cost=3, holding_rate=0.03, effort=0.01, **limits)
            costs.append([plans.total_cost, plans.lower_bound, *plans.summary["total_cost"].sort_index().fillna(-1)])
        assert costs[1:] == [pytest.approx(costs[0])] * 2, seed
        unproven += costs[0][1] < costs[0][0]
    assert unproven  # so that a search which stops early is among them
