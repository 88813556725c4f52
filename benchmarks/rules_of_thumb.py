"""How much more each rule of thumb costs on the example catalogue's items, each alone and from its first offer."""

import math
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.timing import Row
from dls.app.planning import Request, plan_book
from dls.outputs.sheets.catalogue_template import portfolio_report
from dls.results.rules_of_thumb import TITLES, compare_problem, extra_cost
from dls.solver.solve import solve_problem
from dls.xlsx.book import FileBook
from dls.xlsx.writer import workbook_bytes


def measure() -> Iterator[Row]:
    yield "Rule", "Extra cost, all items", "Worst item", "Items on which it is cheapest too"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "portfolio.xlsx")
        path.write_bytes(workbook_bytes(portfolio_report()))
        catalogue = plan_book(FileBook.of(path.read_bytes(), path.name), Request()).result.catalogue
    problems = [catalogue.problem(item) for item in range(len(catalogue.codes))]
    plans = [solve_problem(problem) for problem in problems]
    compared = [(plan, compare_problem(problem, plan)) for problem, plan in zip(problems, plans, strict=True)]
    for rule, title in TITLES.items():
        pairs = [(extra_cost(others[rule], plan), plan.net_cost) for plan, others in compared if rule in others]
        extra, least = (math.fsum(column) for column in zip(*pairs, strict=True))
        worst, ties = max(more / cost for more, cost in pairs), sum(not more for more, _ in pairs)
        yield title, f"{extra / least:.1%}", f"{worst:.1%}", f"{ties} of {len(pairs)}"
