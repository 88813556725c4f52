"""A unit in a label is never dropped without a word, in any layout."""

import pytest

from tests.support.workbooks import own_workbook

WEEKS = ["2027-W01", "2027-W02"]


@pytest.fixture(params=["names", "labels", "items table", "beside the demand"])
def plan(request, cli, tmp_path):
    def run(label, value):
        if request.param == "items table":
            sheets = {"Demand": [["Item", *WEEKS], ["A", 10, 10]], "Items": [["Item", label], ["A", value]]}
            path = own_workbook(tmp_path / "in.xlsx", sheets)
        elif request.param == "beside the demand":
            path = tmp_path / "in.csv"
            path.write_text(f'Week,Demand,"{label}"\n{WEEKS[0]},10,{value}\n{WEEKS[1]},10,\n')
        else:
            names = {"Periods": "S!$B$1:$C$1", "Demand": "S!$B$2:$C$2", "Options": "S!$A$4:$B$4"}
            rows = [["Week", *WEEKS], ["Demand", 10, 10], [], [label, value]]
            path = own_workbook(tmp_path / "in.xlsx", {"S": rows}, names if request.param == "names" else None)
        return cli("plan", path, "--order-cost", 100, "--holding-cost", 1, "--json")

    return run


@pytest.mark.parametrize(
    ("label", "words"),
    [
        ("Safety stock (days)", "is in days. Give it as a quantity"),
        ("Maximum stock (weeks of cover)", "is in weeks. Give it as a quantity"),
        ("Maximum order (per month)", "is for a month, but a period is not one"),
        ("MOQ (cases)", "this is in cases, but the demand states no unit"),
        ("Opening stock (EUR)", "is in money"),
    ],
)
def test_refused(plan, label, words):
    run = plan(label, 2)
    assert run.status == 2
    assert words in run.err


@pytest.mark.parametrize(
    ("label", "value", "cost"),
    [
        ("Holding cost per week", 2, 120),
        ("Maximum order (per week)", 10, 200),
        ("Safety stock (units)", 5, 120),
        ("Safety stock (days)", 0, 110),
        ("Safety stock (at month end, as of today)", 5, 120),
        ("LeadTimeWeeks", 1, 100),
        ("lead_time_days", 2, 100),
        ("Holding cost per day", 1, 170),
        ("Holding cost per year", 104, 120),
        ("Holding cost (per 100)", 200, 120),
        ("MOQ (dozens)", 2, 118),
    ],
)
def test_accepted(plan, label, value, cost):
    assert plan(label, value).item["total_cost"] == cost
