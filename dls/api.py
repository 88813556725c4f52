"""The public functions that plan one item or many."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack

from dls.model import checks, wording
from dls.model.errors import InputError
from dls.model.options import COSTS, OF_THE_PLAN, RULES, SPACE, is_a_time
from dls.model.plan import Plan
from dls.model.problem import Limit, PerPeriod, Prices, Rules, make_problem
from dls.solver.audit import price_orders
from dls.solver.solve import solve_problem

if TYPE_CHECKING:
    import pandas as pd

    from dls.outputs.frames import CataloguePlan

    # One table, or a list of its parts.
    Frames: TypeAlias = pd.DataFrame | Sequence[pd.DataFrame]


def solve(
    demand: Iterable[float],
    order_cost: PerPeriod,
    holding_cost: PerPeriod,
    prices: Prices = None,
    *,
    discount: str = "all-units",
    opening_stock: float = 0,
    receipts: PerPeriod = 0,
    safety_stock: PerPeriod = 0,
    lead_time: int = 0,
    min_order: float = 0,
    max_order: Limit = None,
    order_multiple: float | None = None,
    max_stock: Limit = None,
    holding_rate: float = 0,
    allow_leftover: bool = False,
    demand_continues: bool = False,
    shelf_life: int | None = None,
) -> Plan:
    """The cheapest orders that meet the demand. Among equally cheap plans, it buys later.

    `prices` is `(from_quantity, unit_price)` pairs, one flat price, or None. Costs, prices, receipts, safety
    stock and the two limits take one number, or one for each period. docs/options.md describes each argument.

    Raises `InputError` for bad input or input past a limit, and `InfeasibleError` if the rules leave no plan.

    >>> plan = solve([50, 40, 120, 130], order_cost=10, holding_cost=1, prices=[(0, 10), (100, 9), (200, 8)])
    >>> plan.total_cost, plan.orders
    (3030.0, (100.0, 0.0, 240.0, 0.0))
    """
    return solve_problem(make_problem(**locals()))


def plan_cost(
    orders: Iterable[float],
    demand: Iterable[float],
    order_cost: PerPeriod,
    holding_cost: PerPeriod,
    prices: Prices = None,
    **options: Unpack[Rules],
) -> float:
    """The total cost of your own orders, under the arguments of `solve`.

    Raises `InfeasibleError` for the first rule that they break. Stock left at the end breaks none.

    >>> plan_cost([50, 40, 120, 130], [50, 40, 120, 130], 10, 1, [(0, 10), (100, 9), (200, 8)])
    3190.0
    """
    return price_orders(make_problem(demand, order_cost, holding_cost, prices, **options), orders).total_cost


def solve_items(
    demand: "Frames",
    items: "Frames | None" = None,
    prices: "Frames | None" = None,
    *,
    open_orders: "Frames | None" = None,
    suppliers: "Frames | None" = None,
    firm_orders: "Frames | None" = None,
    columns: Mapping[str, object] | None = None,
    period: str | None = None,
    dates: str | None = None,
    lookups: "Frames | None" = None,
    reading: str | PathLike[str] | None = None,
    save_reading: str | PathLike[str] | None = None,
    **options: Any,
) -> "CataloguePlan":
    """The cheapest plan for every item, on all cores. docs/catalogue.md describes the tables.

    `options` are `budget`, `space_limit`, `allow_overrun` and `effort`, and also `space` and the arguments of `solve`,
    which fill what `items` leaves out. `firm_orders` are placed as they are given. `columns` says
    what a column holds, as in `{"demand.period": "Ship date"}`. `period` groups dated lines by day, week or month.
    A table may be a list of DataFrames, and `lookups` are joined to the others by a key. `reading` is the file of a
    saved reading, and `save_reading` writes one, also when a question stops the plan.

    A bad item is listed in the result's `exceptions` and never stops the rest. `InputError` is raised for a table that
    cannot be read at all, or only in ways that give different plans, and `InfeasibleError` for too small a limit.

    >>> import pandas as pd
    >>> demand = pd.DataFrame({"item": ["A", "B"], 1: [50, 10], 2: [40, 0], 3: [120, 10], 4: [130, 0]})
    >>> prices = pd.DataFrame({"item": list("AAAB"), "from": [0, 100, 200, 0], "price": [10, 9, 8, 2]})
    >>> solve_items(demand, prices=prices, order_cost=10, holding_cost=1).summary["total_cost"].to_dict()
    {'A': 3030.0, 'B': 60.0}
    """
    # These are imported here so that `dls.solve` waits neither for pandas nor for the reader.
    from dls.app.planning import Request, plan_tables
    from dls.cli import readings
    from dls.inputs.cures import Asker
    from dls.inputs.reading import DoubtError
    from dls.inputs.sources.frame import frame_tables
    from dls.inputs.tables import mapping
    from dls.outputs.frames import CataloguePlan

    known = {option.name: option for option in (*COSTS, *RULES, SPACE, *OF_THE_PLAN.values())}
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
    kinds = (*mapping.TABLES, mapping.LOOKUP)
    frames = zip(kinds, (demand, items, prices, open_orders, suppliers, firm_orders, lookups), strict=True)
    tables = {kind: found for kind, given in frames if (found := frame_tables(given, kind))}
    if not isinstance(columns or {}, Mapping):
        raise InputError('columns must be a dict, such as {"demand.period": "Ship date"}.', argument="columns")
    named = [
        (target, wording.label(header))
        for target, headers in (columns or {}).items()
        for header in (headers if isinstance(headers, list | tuple | set) else [headers])
    ]
    said = mapping.Mapping.of_flags(named, period, dates)
    said = said.over(readings.load_reading(Path(reading))) if reading else said
    try:
        result, account = plan_tables(tables, Request(defaults, mapping=said, asker=Asker.PYTHON))
    except DoubtError as error:
        if save_reading:
            readings.save_reading(Path(save_reading), error.reading)
        raise
    if save_reading:
        readings.save_reading(Path(save_reading), account)
    return CataloguePlan(result, account)
