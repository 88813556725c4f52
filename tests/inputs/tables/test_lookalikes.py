"""Columns and labels that look like something else."""

import pytest

from tests.support.folders import receipt

MONTHS = ["Jul", "Ago", "Set", "Out", "Nov", "Dez"]
GRID = "Item,2027-01,2027-02\nA,10,20\nB,1,2"


@pytest.mark.parametrize("year", ["", "/2027"])
def test_set_and_out_are_months_beside_other_months(plan, year):
    labels = [month + year for month in MONTHS]
    lines = "\n".join(["Item,Month,Qty", *(f"A,{label},{n}" for n, label in reversed([*enumerate(labels, 1)]))])
    grid = f"Item,{','.join(labels)}\nA,1,2,3,4,5,6\nB,0,0,0,0,0,0"
    for text in (grid, lines) if year else (grid,):
        found = receipt(plan("d.csv", d=text), "demand")
        span = (labels[0], labels[-1])
        assert (found["quantity"], found["first_date"], found["last_date"]) == (21, *span)


def test_a_column_of_issues_after_the_months_is_no_october(plan):
    run = plan("d.csv", d="Item,Jan,Feb,Mar,Out\nA,1,2,3,50\nB,1,1,1,70")
    assert receipt(run, "demand")["quantity"] == 9


def test_what_was_bought_each_time_is_no_price_break(plan):
    bought = "Item,Date,Qty,Price\nA,2027-01-01,64,3\nA,2027-02-01,70,4\nB,2027-01-01,5,1\nB,2027-02-01,5,1"
    asked = plan("d.csv --prices p.csv", as_json=False, d=GRID, p=bought)
    assert (asked.status, '--column prices.ignore="Qty"' in asked.err) == (2, True)
    assert plan("d.csv --prices p.csv --column prices.ignore=Qty").status == 0


def test_dated_breaks_raise_no_question(plan):
    breaks = "Item,Date,Qty,Price\nA,2027-01-01,1,3\nA,2027-01-01,70,2\n"
    breaks += "A,2027-02-01,1,4\nA,2027-02-01,70,3\nB,2027-01-01,1,1"
    assert plan("d.csv --prices p.csv", d=GRID, p=breaks).status == 0


def test_a_selling_price_that_is_the_only_price_is_named(plan):
    run = plan("d.csv --items i.csv", as_json=False, d=GRID, i="Item,On hand,Selling price\nA,0,2.5\nB,0,3.5")
    assert (run.status, '--column items.price="Selling price"' in run.out) == (0, True)
    assert (
        "not taken" not in plan("d.csv --items i.csv", as_json=False, i="Item,Cost,Selling price\nA,1,2.5\nB,2,3.5").out
    )


def test_a_price_unit_needs_a_price(plan):
    lines = "Order,Item,Date,Qty,price_unit\n1,A,2027-01-15,1,896.00\n2,B,2027-02-15,2,15.89"
    run = plan("d.csv --period month", as_json=False, d=lines)
    assert (run.status, 'per "price_unit"' in run.out) == (0, False)
