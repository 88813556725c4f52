"""The public function for many items."""

from typing import Any

import pandas as pd

from dls.inputs.assemble import read_catalogue
from dls.inputs.sources.table import frame_table
from dls.model import checks
from dls.model.options import COSTS, RULES
from dls.outputs.frames import CataloguePlan
from dls.result import plan_catalogue


def solve_items(
    demand: pd.DataFrame, items: pd.DataFrame | None = None, prices: pd.DataFrame | None = None, **options: Any
) -> CataloguePlan:
    """The cheapest plan for every item, on all cores. docs/catalogue.md describes the tables.

    `options` are arguments of `solve`, and fill what `items` leaves out. A bad item is listed in the result's
    `exceptions` and never stops the rest; `InputError` is raised only for a table that cannot be read at all.

    >>> demand = pd.DataFrame({"item": ["A", "B"], 1: [50, 10], 2: [40, 0], 3: [120, 10], 4: [130, 0]})
    >>> prices = pd.DataFrame({"item": list("AAAB"), "from": [0, 100, 200, 0], "price": [10, 9, 8, 2]})
    >>> solve_items(demand, prices=prices, order_cost=10, holding_cost=1).summary["total_cost"].to_dict()
    {'A': 3030.0, 'B': 60.0}
    """
    known = {option.name: option for option in (*COSTS, *RULES)}
    if unknown := options.keys() - known.keys():
        raise TypeError(f"solve_items() got an unexpected keyword argument {min(unknown)!r}")
    defaults = {}
    for name, value in options.items():
        option = known[name]
        if not option.per_period:
            defaults[name] = checks.single(value, option)
        elif checks.is_row(value):
            defaults[name] = list(value)  # checked with each item, which knows the horizon
        else:
            checks.number(value, name, option.kind)
            defaults[name] = value
    tables = [
        None if frame is None else frame_table(frame, name) for name, frame in (("items", items), ("prices", prices))
    ]
    catalogue = read_catalogue(frame_table(demand, "demand"), tables[0], tables[1], defaults)
    return CataloguePlan(plan_catalogue(*catalogue.as_model()))
