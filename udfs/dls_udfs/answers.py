"""What the worksheet functions return. Several formulas on the same inputs share one solve."""

from collections import OrderedDict
from collections.abc import Sequence
from typing import Any

from dls.explain.rules_of_thumb import TITLES, compare_problem, extra_cost
from dls.inputs.layouts.one_item.option_rows import Row
from dls.inputs.layouts.one_item.ranges import Inputs
from dls.inputs.reading import Asker
from dls.item_result import ItemResult
from dls.model.errors import DLSError, InfeasibleError, InputError, LimitError
from dls.model.options import in_sheet_words
from dls.outcome import Outcome
from dls.planning import Request, plan_inputs, read_inputs
from dls.solver.audit import price_orders
from dls.solver.kernel import TOO_MUCH_WORK
from dls.solver.refusals import past_limit
from dls_udfs.arguments import Argument, argument_of
from dls_udfs.cures import split_cures

_ONE_ITEM = ("demand", "order_cost", "holding_cost", "price_breaks", "options")
_REMEMBERED = 256
_ONE_SUPPLIER = "This formula needs one offer from one supplier, and no budget."
_recent: OrderedDict[str, Outcome | DLSError] = OrderedDict()


def _inputs(arguments: Sequence[Argument], orders: Argument | None = None) -> tuple[Inputs, Request]:
    demand, order_cost, holding_cost, prices, options = arguments
    rows = {"order_cost": Row(order_cost.cells("order_cost")), "holding_cost": Row(holding_cost.cells("holding_cost"))}
    rules, settings = split_cures(options.cells("options"))
    inputs = Inputs("", demand.cells("demand"), None, rows, prices.cells("price_breaks"), rules)
    inputs.current_orders = orders.cells("orders") if orders else None
    return inputs, Request(settings=settings, asker=Asker.FORMULA)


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
    if len(catalogue.supply.offers(0)) > 1 or catalogue.budget is not None:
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
    problem, plan, spend = _item(result).problem, _item(result).plan, result.result.spend
    ordering, goods = (spend["ordering_cost"] + spend.get("freight_cost", 0)).tolist(), spend["purchase_cost"].tolist()
    holding = (problem.full_holding_cost * plan.closing_stock).tolist()
    table: list[list[Any]] = [
        [
            "Period",
            "Demand",
            "Order",
            "Delivery",
            "Closing stock",
            "Shortage",
            "Ordering",
            "Purchase",
            "Holding",
            "Total",
        ]
    ]
    for t, sizes in enumerate(
        zip(plan.demand, plan.orders, plan.deliveries, plan.closing_stock, plan.shortages, strict=True)
    ):
        costs = [ordering[t], goods[t], holding[t]]
        table.append([t + 1, *sizes, *costs, sum(costs)])
    return table


def comparison(result: Outcome) -> list[list[Any]]:
    if result.is_linked:
        raise InputError(_ONE_SUPPLIER)
    item = _item(result)
    plans = compare_problem(item.problem, item.plan)
    rows = [[TITLES[key], plan.total_cost, extra_cost(plan, item.plan)] for key, plan in plans.items()]
    return [["Rule", "Total cost", "Extra cost"], *rows]
