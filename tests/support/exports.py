"""Made-up exports of two items, and what `dls plan` must make of each. The cases are model-labelled."""

from dataclasses import dataclass, field

import pytest

import dls
from tests.support.workbooks import own_workbook

TRUTH = {
    "A-1": {"demand": [50, 40, 120, 130], "order_cost": 10, "holding_cost": 1, "prices": [(0, 10), (100, 9), (200, 8)]},
    "B-2": {"demand": [10, 0, 30, 20], "order_cost": 10, "holding_cost": 1, "prices": [(0, 2.5), (25, 2)]},
}
DEMAND = "Item,2027-01,2027-02,2027-03,2027-04\nA-1,50,40,120,130\nB-2,10,0,30,20"
ITEMS = "Item,Order cost,Holding cost\nA-1,10,1\nB-2,10,1"
PRICES = "Item,From quantity,Price\nA-1,0,10\nA-1,100,9\nA-1,200,8\nB-2,0,2.5\nB-2,25,2"


@dataclass
class Case:
    """`files` are CSV texts by table, or `sheets` are by tab. `a` and `b` say how each item differs from TRUTH.

    If `asks` is set, the first run must stop and name it. `answer` then settles the doubt, where something can."""

    files: dict = field(default_factory=dict)
    sheets: dict | None = None
    flags: tuple = ()
    a: dict = field(default_factory=dict)
    b: dict | None = field(default_factory=dict)
    asks: str | None = None
    answer: tuple | None = None
    warns: str | None = None

    def arguments(self, folder):
        if self.sheets:
            return [own_workbook(folder / "in.xlsx", {tab: rows_of(text) for tab, text in self.sheets.items()})]
        found = []
        for table, text in ({"demand": DEMAND, "items": ITEMS, "prices": PRICES} | self.files).items():
            if text is not None:
                (path := folder / f"{table}.csv").write_text(text + "\n", encoding="utf-8")
                found += [path] if table == "demand" else [f"--{table.replace('_', '-')}", path]
        return found

    def check(self, cli, folder):
        arguments = ["plan", *self.arguments(folder), *self.flags, "--json"]
        run = cli(*arguments)
        if self.asks:
            assert run.status in (1, 2), run.out
            assert self.asks in run.err
            if self.answer is None:
                return
            assert self.answer[-1].partition("=")[0] in run.err
            run = cli(*arguments, *self.answer)
        assert run.status == 0, run.err
        changes = [change for change in (self.a, self.b) if change is not None]
        costs = [dls.solve(**item | change).total_cost for item, change in zip(TRUTH.values(), changes, strict=False)]
        assert list(run.costs.values()) == pytest.approx(costs), run.err
        warnings = " ".join(warning for item in run.json["items"] for warning in item["warnings"])
        assert self.warns in warnings if self.warns else not warnings


def rows_of(text):
    """Cells between commas, with numbers as numbers."""

    def cell(text):
        try:
            return float(text)
        except ValueError:
            return text or None

    return [[cell(each) for each in line.split(",")] for line in text.split("\n")]


def each_of(cases):
    return pytest.mark.parametrize("case", cases.values(), ids=cases)
