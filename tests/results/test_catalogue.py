import copy
import json
import subprocess
import sys

import numpy as np
import pytest

import dls
from dls.inputs.faults import CellError, Fault
from dls.outputs import text
from dls.outputs.frames import CataloguePlan
from dls.outputs.outcome import Outcome
from dls.results.catalogue import plan_catalogue
from dls.solver.batch import GAP
from tests.support.catalogues import catalogue_of, remarks_of

PAPER = {"demand": [50, 40, 120, 130], "order_cost": 10, "holding_cost": 1, "prices": [(0, 10), (100, 9), (200, 8)]}
ITEMS = {
    "unread": PAPER | {"offers": []},
    "varies": PAPER | {"order_cost": [10, 20, 7, 40], "prices": [(0, [9, 9, 8, 8]), (60, 7)]},
    "paper": PAPER,
    "capped": PAPER | {"max_order": 10},
    "late": PAPER | {"lead_time": 1, "prices": 2},
}


def test_each_item_is_planned_as_alone_and_the_arguments_stay():
    remarks = remarks_of(errors={0: [Fault("B2", "bad")]})
    before = copy.deepcopy(remarks.errors)
    result = plan_catalogue(catalogue_of(ITEMS), remarks)
    alone = {n: dls.solve(**item) for n, item in enumerate(ITEMS.values()) if n in (1, 2, 4)}
    assert result.statuses == ["error", "ok", "ok", "error", "warning"]
    assert {n: result.item(n).plan for n in alone} == alone
    assert result.total_cost == result.lower_bound == sum(plan.total_cost for plan in alone.values())
    assert result.lines.order_cost.sum() == sum(plan.ordering_cost for plan in alone.values())
    assert remarks.errors == before
    with pytest.raises(CellError, match="item 3: "):
        result.item(3)


def test_a_catalogue_of_one_has_the_figures_that_it_has_among_others():
    one, two = (plan_catalogue(catalogue_of(items), remarks_of()) for items in ({"A": PAPER}, {"A": PAPER, "B": PAPER}))
    assert {name: values[0] for name, values in one.figures.items()} == {n: v[0] for n, v in two.figures.items()}
    assert one.lines.goods.tolist() == [900, 1920]


@pytest.mark.parametrize("is_single", [False, True])
def test_what_was_left_unread_heads_every_form(is_single):
    remarks = remarks_of(planned_without=["Weight (items.csv)"], notes=["Read by label."])
    result = plan_catalogue(catalogue_of({"A": PAPER}), remarks)
    outcome = Outcome(None, result, is_single, 0)
    assert text.as_text(outcome, is_written=False).startswith(remarks.heading)
    assert json.loads(text.as_json(outcome))["items"][0]["warnings"] == [remarks.heading]
    assert CataloguePlan(result).exceptions["message"].tolist() == [remarks.heading]
    assert (result.statuses, outcome.notes(), text.messages(outcome)[0]) == (["ok"], remarks.notes, remarks.notes[0])
    for sheet in outcome.report().sheets[is_single:]:
        assert any(block.values[0][0] == remarks.heading for block in sheet.blocks), sheet.name


def test_progress_is_reported_and_can_stop_the_run():
    catalogue, seen = catalogue_of({f"x{n}": PAPER for n in range(500)}), []
    result = plan_catalogue(catalogue, remarks_of(), lambda done, count: seen.append((done, count)))
    assert np.all(result.orders == [100, 0, 240, 0])
    assert seen == sorted(seen)
    assert len(seen) > 2
    assert seen[-1] == (500, 500)

    def stop(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        plan_catalogue(catalogue, remarks_of(), stop)


def test_only_the_frames_need_pandas():
    code = "import sys, dls.outputs.text, dls.outputs.orders_csv; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_shortage_is_the_headline():
    outcome = Outcome(None, plan_catalogue(catalogue_of({"A": PAPER, "B": ITEMS["late"]}), remarks_of()), False)
    headline = "1 item runs short before an order can arrive."
    assert text.as_text(outcome, is_written=True).startswith(headline)
    for sheet in outcome.report().sheets:
        assert sheet.blocks[1].values[0][0].startswith(headline)


def test_stock_past_the_horizon_rounding_and_shelf_life_are_told():
    items = {
        "on": PAPER | {"demand_continues": True, "opening_stock": 360},
        "thirds": PAPER | {"demand": [33.3333, 33.3333, 33.3333, 0]},
        "old": PAPER | {"opening_stock": 300, "shelf_life": 2},
    }
    result, on = plan_catalogue(catalogue_of(items), remarks_of()), dls.solve(**items["on"])
    summary, found = CataloguePlan(result).summary, json.loads(text.as_json(Outcome(None, result, False)))
    assert list(summary)[7:] == ["status", "closing_stock", "stock_credit"]
    assert summary.loc["on"].tolist()[7:] == ["ok", on.closing_stock[-1], on.stock_credit]
    assert found["stock_credit"] == on.stock_credit > 0
    assert found["notes"][0].startswith("The forecast of 1 item has")
    assert found["notes"][1].startswith("For 1 item: Demand is taken to continue")
    assert f"The credit is {on.stock_credit:,.2f} in all" in found["notes"][1]
    assert "would outlast the shelf life of 2 periods" in found["items"][2]["warnings"][0]


def test_an_item_that_is_not_proven_is_marked_everywhere():
    result = plan_catalogue(catalogue_of({"A": PAPER, "B": PAPER}), remarks_of())
    result.solution.totals[1, GAP] = 30
    found = json.loads(text.as_json(Outcome(None, result, False)))
    assert [found["lower_bound"], *(item["lower_bound"] for item in found["items"])] == [6030, 3030, 3000]
    assert (result.statuses, result.item(1).gap) == (["ok", "warning"], 30)
    assert "at most 0.5% above" in text.as_text(Outcome(None, result, False), is_written=True)
