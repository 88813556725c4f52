"""What the worksheet functions return. Several formulas on the same inputs share one solve."""

from collections import OrderedDict
from collections.abc import Sequence
from typing import Any

from dls.app.planning import Request, plan_inputs, read_inputs
from dls.inputs.cures import Asker
from dls.inputs.detect.one_item.option_rows import Row
from dls.inputs.detect.one_item.ranges import Inputs
from dls.model.errors import DLSError, InfeasibleError, InputError, LimitError
from dls.model.options import in_sheet_words
from dls.outputs.outcome import Outcome
from dls.results.item import ItemResult
from dls.results.rules_of_thumb import TITLES, compare_problem, extra_cost
from dls.solver.audit import price_orders
from dls.solver.kernel import TOO_MUCH_WORK
from dls.solver.refusals import past_limit
from dls_udfs.arguments import Argument, argument_of
from dls_udfs.cures import split_cures

_ONE_ITEM = ("demand", "order_cost", "holding_cost", "price_breaks", "options")
_REMEMBERED = 256
_ONE_SUPPLIER = "DLS_COMPARE and DLS_PLAN_COST need one offer from one supplier, and no budget or space limit."
_recent: OrderedDict[str, Outcome | DLSError] = OrderedDict()


def _inputs(arguments: Sequence[Argument], orders: Argument | None = None) -> tuple[Inputs, Request]:
    demand, order_cost, holding_cost, prices, options = arguments
    rows = {"order_cost": Row(order_cost.cells("order_cost")), "holding_cost": Row(holding_cost.cells("holding_cost"))}
    rules, mapping = split_cures(options.cells("options"))
    inputs = Inputs("", demand.cells("demand"), None, rows, prices.cells("price_breaks"), rules)
    inputs.current_orders = orders.cells("orders") if orders else None
    return inputs, Request(mapping=mapping, asker=Asker.FORMULA)


def plan_item(inputs: Inputs, request: Request) -> Outcome:
    """A formula gives a bare answer, so it gives only one that is proven."""
    outcome = plan_inputs(inputs, request)
    if outcome.result.is_proven:
        return outcome
    if outcome.is_linked:
        raise LimitError(
            "No plan was proven cheapest. Raise Effort, or use Plan orders for the best plan and its bound."
        )
    raise LimitError(in_sheet_words(str(past_limit(_item(outcome).problem, TOO_MUCH_WORK))))


def _item(outcome: Outcome) -> ItemResult:
    assert outcome.item
    return outcome.item


def planned(*given: Any) -> Outcome:
    arguments = list(map(argument_of, given, _ONE_ITEM))
    key = repr(arguments)
    if key not in _recent:
        try:
            _recent[key] = plan_item(*_inputs(arguments))
        except DLSError as error:
            _recent[key] = error
    _recent.move_to_end(key)
    if len(_recent) > _REMEMBERED:
        _recent.popitem(last=False)
    result = _recent[key]
    if isinstance(result, DLSError):
        raise result.with_traceback(None)
    return result


def own_cost(orders: Any, *given: Any) -> float:
    own = argument_of(orders, "orders")
    catalogue, sheet = read_inputs(*_inputs(list(map(argument_of, given, _ONE_ITEM)), own))
    if len(catalogue.supply.offers(0)) > 1 or catalogue.limits:
        raise InputError(_ONE_SUPPLIER)
    try:
        return price_orders(catalogue.problem(0), sheet.current_orders or [0.0] * len(catalogue.periods)).total_cost
    except InfeasibleError as error:
        raise InfeasibleError(in_sheet_words(str(error))) from None


def warnings(result: Outcome) -> list[str]:
    return _item(result).warnings


def orders(result: Outcome) -> list[list[Any]]:
    sizes = _item(result).plan.orders
    return [[size] for size in sizes] if result.sheet and result.sheet.runs_down else [list(sizes)]


def policy(result: Outcome) -> list[list[Any]]:
    """With a choice of suppliers, a last column for each says what to order from them."""
    problem, plan, spend = _item(result).problem, _item(result).plan, result.result.spend
    costs = {
        "Ordering": (spend["ordering_cost"] + spend.get("freight_cost", 0)).tolist(),
        "Purchase": spend["purchase_cost"].tolist(),
        "Holding": (problem.full_holding_cost * plan.closing_stock).tolist(),
    }
    columns: dict[str, Sequence[Any]] = {
        "Period": range(1, problem.horizon + 1),
        "Demand": plan.demand,
        "Order": plan.orders,
        "Delivery": plan.deliveries,
        "Closing stock": plan.closing_stock,
        "Shortage": plan.shortages,
        **costs,
        "Total": [*map(sum, zip(*costs.values(), strict=True))],
    }
    if len(offered := result.result.orders_by_supplier(0)) > 1:
        columns |= {f"From {name}": sizes.tolist() for name, sizes in offered.items()}
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def comparison(result: Outcome) -> list[list[Any]]:
    """Where demand continues, the extra cost is after each plan's credit for stock, which a last column shows."""
    if result.is_linked:
        raise InputError(_ONE_SUPPLIER)
    item = _item(result)
    rows: list[list[Any]] = [["Rule", "Total cost", "Extra cost", "Credit for stock"]]
    for key, plan in compare_problem(item.problem, item.plan).items():
        rows.append([TITLES[key], plan.total_cost, extra_cost(plan, item.plan), plan.stock_credit])
    return rows if item.problem.demand_continues else [row[:-1] for row in rows]
