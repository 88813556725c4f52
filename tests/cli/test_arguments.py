import csv

import pytest

from dls.model.options import OPTIONS
from tests.support.package_check import assert_sound
from tests.support.workbooks import beside, values


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch, cli):
    monkeypatch.chdir(tmp_path)
    assert cli("template", "my.xlsx").status == 0


def test_the_template_plans_to_the_papers_answer(cli, tmp_path):
    entry = {"item": "Example", "total_cost": 3030.0, "orders": [100, 0, 240, 0], "warnings": [], "error": None}
    run = cli("plan", "my.xlsx", "--json")
    assert run.json["total_cost"] == 3030.0
    assert run.item.items() >= entry.items()
    assert "Order 100 in period 1. Rounded up from 90" in cli("plan", "my.xlsx").out
    assert [path.name for path in tmp_path.iterdir()] == ["my.xlsx"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("template my.xlsx", "--force"),
        ("template my.csv", "must end in .xlsx"),
        ("plan my.xlsx -o out.xlsm", "must end in .xlsx"),
        ("plan my.xlsx -o nowhere/out.xlsx", "does not exist"),
        ("plan my.xlsx --orders-csv my.xlsx", "already an input"),
        ("plan my.xlsx --prices p.csv", "p.csv cannot be read"),
        ("plan my.xlsx --item X", 'no item "X"'),
        ("plan my.xlsx --lead-time 1.5", "--lead-time"),
        ("plan my.xlsx --min-order nan", "--min-order"),
        ("plan my.xlsx --holding-rate 2", "could be 2%"),
        ("plan my.xlsx --safety-stock 1,2", "has 2 values, but demand has 4"),
    ],
)
def test_mistakes(cli, arguments, words):
    run = cli(*arguments.split())
    assert run.status == 2
    assert words in run.err


def test_a_flag_that_a_cell_overrules_gets_a_warning(cli):
    run = cli("plan", "my.xlsx", "--order-cost", "99", "--holding-cost", "1", "--json").item
    assert run["total_cost"] == 3030
    (warning,) = run["warnings"]
    assert warning.startswith("Plan!B9: this was used, and --order-cost was not.")


def test_every_option_has_a_flag(cli):
    usage = cli("plan", "--help").out
    assert all(option.flag in usage for option in OPTIONS.values())


def test_one_item_from_csv_gives_a_workbook_that_plans_alike(cli, tmp_path):
    (tmp_path / "bolt.csv").write_text("month,demand\n=1+1,50\n@x,40\n-5 pack,120\nlast,130")
    (tmp_path / "prices.csv").write_text("from,price\n0,10\n100,9\n200,8")
    flags = "--order-cost 10 --yearly-holding-rate 120% --periods-per-year 12"
    flags += " --max-order none,none,200,none --allow-leftover"
    first = cli(*f"plan bolt.csv --prices prices.csv {flags} -o out.xlsx --orders-csv po.csv --json".split()).item
    assert_sound(tmp_path / "out.xlsx")
    again = cli("plan", "out.xlsx", "--json").item
    assert (again["item"], again["orders"], again["total_cost"]) == ("bolt", first["orders"], pytest.approx(3080))
    assert beside(values("out.xlsx", "Plan"), "Period") == "=1+1"
    with open("po.csv", newline="") as file:
        assert list(csv.reader(file))[1:3] == [
            ["'=1+1", "'=1+1", "bolt", "100", "9", "900", "10"],
            ["'-5 pack", "'-5 pack", "bolt", "200", "8", "1600", "10"],
        ]
