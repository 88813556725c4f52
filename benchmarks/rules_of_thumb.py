"""How much more each rule of thumb costs on the example catalogue."""

import math
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.timing import Row
from dls.explain.rules_of_thumb import TITLES, extra_cost
from dls.outputs.sheets.catalogue_template import portfolio_report
from dls.planning import Request, plan_book
from dls.xlsx.book import FileBook
from dls.xlsx.writer import workbook_bytes


def measure() -> Iterator[Row]:
    yield "Rule", "Extra cost, all items", "Worst item", "Items on which it is cheapest too"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "portfolio.xlsx")
        path.write_bytes(workbook_bytes(portfolio_report()))
        book = FileBook(path)
        codes = plan_book(book, Request()).result.catalogue.codes
        outcomes = [plan_book(book, Request(item=code)) for code in codes]
    for rule, title in TITLES.items():
        pairs = [
            (extra_cost(outcome.explanation.alternatives[rule], outcome.item.plan), outcome.item.plan.net_cost)
            for outcome in outcomes
            if outcome.item and not outcome.is_linked and rule in outcome.explanation.alternatives
        ]
        extra, least = (math.fsum(column) for column in zip(*pairs, strict=True))
        worst, ties = max(more / cost for more, cost in pairs), sum(not more for more, _ in pairs)
        yield title, f"{extra / least:.1%}", f"{worst:.1%}", f"{ties} of {len(pairs)}"
