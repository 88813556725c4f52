"""The public function for many items."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from dls import wording
from dls.inputs.reading import Asker
from dls.inputs.settings import TABLES, settings_of
from dls.inputs.sources.frame import frame_table
from dls.model import checks
from dls.model.errors import InputError
from dls.model.options import BUDGET, COSTS, EFFORT, RULES, is_a_time
from dls.outputs.frames import CataloguePlan
from dls.planning import Request, plan_tables


def solve_items(
    demand: pd.DataFrame,
    items: pd.DataFrame | None = None,
    prices: pd.DataFrame | None = None,
    *,
    open_orders: pd.DataFrame | None = None,
    suppliers: pd.DataFrame | None = None,
    columns: Mapping[str, object] | None = None,
    period: str | None = None,
    dates: str | None = None,
    **options: Any,
) -> CataloguePlan:
    """The cheapest plan for every item, on all cores. docs/catalogue.md describes the tables.

    `options` are `budget`, `effort` and the arguments of `solve`, which fill what `items` leaves out. `columns` says
    what a column holds, as in `{"demand.period": "Ship date"}`. `period` groups dated lines by day, week or month.

    A bad item is listed in the result's `exceptions` and never stops the rest. `InputError` is raised for a table that
    cannot be read at all, or only in ways that give different plans, and `InfeasibleError` for too small a budget.

    >>> demand = pd.DataFrame({"item": ["A", "B"], 1: [50, 10], 2: [40, 0], 3: [120, 10], 4: [130, 0]})
    >>> prices = pd.DataFrame({"item": list("AAAB"), "from": [0, 100, 200, 0], "price": [10, 9, 8, 2]})
    >>> solve_items(demand, prices=prices, order_cost=10, holding_cost=1).summary["total_cost"].to_dict()
    {'A': 3030.0, 'B': 60.0}
    """
    known = {option.name: option for option in (*COSTS, *RULES, BUDGET, EFFORT)}
    if unknown := options.keys() - known.keys():
        raise TypeError(f"solve_items() got an unexpected keyword argument {min(unknown)!r}")
    defaults = {}
    for name, value in options.items():
        option = known[name]
        if is_a_time(option, value):
            defaults[name] = value
        elif not option.per_period:
            defaults[name] = checks.single(value, option)
        elif checks.is_row(value):
            defaults[name] = list(value)  # checked with each item, which knows the horizon
        else:
            checks.number(value, name, option.kind)
            defaults[name] = value
    frames = dict(zip(TABLES, (demand, items, prices, open_orders, suppliers), strict=True))
    tables = {
        name: frame_table(frame, name)
        for name, frame in frames.items()
        if name == "demand" or not (frame is None or (name in TABLES[3:] and getattr(frame, "empty", False)))
    }
    if not isinstance(columns or {}, Mapping):
        raise InputError('columns must be a dict, such as {"demand.period": "Ship date"}.', argument="columns")
    named = [
        (target, wording.label(header))
        for target, headers in (columns or {}).items()
        for header in (headers if isinstance(headers, list | tuple | set) else [headers])
    ]
    request = Request(defaults, settings=settings_of(named, period, dates), asker=Asker.PYTHON)
    return CataloguePlan(plan_tables(tables, request))
