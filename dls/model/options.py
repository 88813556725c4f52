"""Each input but demand and prices, defined once for the API, sheets, formulas, item columns, flags and docs."""

import re
from dataclasses import dataclass
from enum import Enum

from dls.model import limits

ALL_UNITS = "all-units"
INCREMENTAL = "incremental"
DISCOUNTS = (ALL_UNITS, INCREMENTAL)


class Kind(Enum):
    """What an option holds, in the words of an error message."""

    MONEY = "an amount of 0 or more"
    QUANTITY = "a quantity of 0 or more"
    LIMIT = "a quantity of 0 or more, or none for no limit"
    PACK = "a quantity above 0, or none"
    WHOLE = "a whole number of 0 or more"
    LIFE = "a whole number of 1 or more, or none"
    RATE = "a rate of 0 or more"
    COUNT = "a number above 0"
    DISCOUNT = "all-units or incremental"
    YES_NO = "yes or no"

    @property
    def largest(self) -> float:
        return limits.MONEY if self is Kind.MONEY else limits.QUANTITY


@dataclass(frozen=True)
class Option:
    name: str
    label: str
    kind: Kind
    help: str
    default: float | str | bool | None = None
    per_period: bool = False
    synonyms: tuple[str, ...] = ()

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")


COSTS = (
    Option(
        "order_cost", "Order cost", Kind.MONEY,
        "The fixed cost of placing one order, whatever its size.",
        per_period=True,
        synonyms=("ordering cost", "setup cost", "cost per order", "fixed cost", "fixed order cost"),
    ),
    Option(
        "holding_cost", "Holding cost", Kind.MONEY,
        "The cost of one unit left in stock at the end of a period.",
        per_period=True,
        synonyms=("carrying cost", "storage cost", "inventory cost", "holding cost per unit"),
    ),
)  # fmt: skip

# The keyword arguments of `dls.solve`.
RULES = (
    Option(
        "discount", "Discount type", Kind.DISCOUNT,
        "all-units (the default): reaching a break prices the whole order. incremental: only the units beyond it.",
        ALL_UNITS, synonyms=("discount kind", "discount scheme"),
    ),
    Option(
        "opening_stock", "Opening stock", Kind.QUANTITY,
        "Stock on hand before the first period.",
        0, synonyms=("on hand", "stock on hand", "initial stock", "initial inventory", "opening inventory",
                     "starting stock", "beginning inventory", "current stock"),
    ),
    Option(
        "receipts", "Receipts", Kind.QUANTITY,
        "Orders already placed, in the period in which they arrive.",
        0, per_period=True, synonyms=("scheduled receipts",),
    ),
    Option(
        "safety_stock", "Safety stock", Kind.QUANTITY,
        "The least closing stock, from the first period that an order can reach.",
        0, per_period=True, synonyms=("minimum stock", "min stock", "buffer stock"),
    ),
    Option(
        "lead_time", "Lead time", Kind.WHOLE,
        "Whole periods from placing an order to its arrival.",
        0, synonyms=("leadtime", "lead time periods"),
    ),
    Option(
        "min_order", "Minimum order", Kind.QUANTITY,
        "An order is either nothing or at least this.",
        0, synonyms=("MOQ", "minimum order quantity", "min order qty", "minimum order qty"),
    ),
    Option(
        "max_order", "Maximum order", Kind.LIMIT,
        "The most that one order may be. 0 closes the period; none lifts the limit.",
        per_period=True, synonyms=("maximum order quantity", "max order qty", "supplier capacity"),
    ),
    Option(
        "order_multiple", "Order multiple", Kind.PACK,
        "Every order is a whole number of these: a case, reel or pallet.",
        synonyms=("pack size", "pack", "case size", "case pack", "multiple", "lot multiple", "SPQ"),
    ),
    Option(
        "max_stock", "Maximum stock", Kind.LIMIT,
        "The most closing stock; none lifts the limit. It yields to stock that you already own.",
        per_period=True, synonyms=("stock limit", "storage limit", "storage capacity", "max inventory"),
    ),
    Option(
        "holding_rate", "Holding rate", Kind.RATE,
        "Adds this share of the first tier's price to the holding cost of each period.",
        0, synonyms=("holding rate per period", "carrying rate"),
    ),
    Option(
        "allow_leftover", "Allow leftover", Kind.YES_NO,
        "yes: buy more than is needed where that costs less in total. no (the default): end with the least stock.",
        False, synonyms=("leftover", "allow leftovers"),
    ),
    Option(
        "demand_continues", "Demand continues", Kind.YES_NO,
        "yes: demand goes on at its mean after the last period, so stock left then has a worth. no: it stops.",
        False, synonyms=("demand goes on", "ongoing demand", "continuing demand"),
    ),
    Option(
        "shelf_life", "Shelf life", Kind.LIFE,
        "A delivery is used up within this many periods, its own included. The oldest stock is used first.",
        synonyms=("shelf life periods", "storage life"),
    ),
)  # fmt: skip

# Sheets, tables and flags only: reading turns these two into `holding_rate`.
YEARLY = (
    Option(
        "yearly_holding_rate", "Holding rate a year", Kind.RATE,
        "Holding as a percentage of the price a year, such as 24%. Needs Periods a year.",
        0, synonyms=("annual holding rate", "holding rate per year", "holding % a year", "annual carrying rate"),
    ),
    Option(
        "periods_per_year", "Periods a year", Kind.COUNT,
        "12 for months, 52 for weeks. Spreads the yearly holding rate over the periods.",
        synonyms=("periods in a year",),
    ),
)  # fmt: skip

SHOW_RECURSION = Option(
    "show_recursion", "Show recursion", Kind.YES_NO,
    "yes: add a Recursion sheet with every policy that the paper's method weighs.",
    False, synonyms=("recursion", "recursion sheet"),
)  # fmt: skip

OPTIONS = {option.name: option for option in (*COSTS, *RULES, *YEARLY, SHOW_RECURSION)}

# A fact of an item that only a shared limit looks at.
SPACE = Option(
    "space", "Space", Kind.QUANTITY,
    "The space that one unit takes, in the unit of the Space limit: pallets, cubic metres or kilograms.",
    0, synonyms=("space per unit", "unit space", "storage space per unit"),
)  # fmt: skip

# These hold for the whole plan, and not for an item.
BUDGET = Option(
    "budget", "Budget", Kind.LIMIT,
    "The most that the goods ordered in a period may cost, over all items; none lifts the limit.",
    per_period=True, synonyms=("purchasing budget", "purchase budget", "spending limit"),
)  # fmt: skip
SPACE_LIMIT = Option(
    "space_limit", "Space limit", Kind.LIMIT,
    "The most space that all stock may take just after a period's deliveries; none lifts the limit.",
    per_period=True, synonyms=("warehouse space", "warehouse capacity", "total space"),
)  # fmt: skip
ALLOW_OVERRUN = Option(
    "allow_overrun", "Allow overrun", Kind.YES_NO,
    "yes: where no plan keeps the budget or the space limit, give the one that goes over by least.",
    False,
)  # fmt: skip
EFFORT = Option(
    "effort", "Effort", Kind.COUNT,
    "How much work to spend on whole purchase orders: 1 is the usual, and 10 buys a tighter bound.",
    1,
)  # fmt: skip
OF_THE_PLAN = {option.name: option for option in (BUDGET, SPACE_LIMIT, ALLOW_OVERRUN, EFFORT)}
ALL_OPTIONS = OPTIONS | {SPACE.name: SPACE} | OF_THE_PLAN
_LABELS = {name: option.label for name, option in ALL_OPTIONS.items()} | {"min_order_value": "Minimum order value"}


def is_a_time(option: Option, value: object) -> bool:
    """A flag or an argument such as "45 days", which becomes periods once their length is known."""
    is_timed = option.kind in (Kind.WHOLE, Kind.LIFE) and isinstance(value, str)
    return is_timed and bool(re.fullmatch(r"\d+(\.\d+)? ?(working )?(day|week|month)s?", str(value)))


def in_sheet_words(message: str) -> str:
    """A message of the solver with labels in place of argument names."""
    return re.sub(r"\b[a-z]+(_[a-z]+)+\b", lambda name: _LABELS.get(name[0], name[0]), message)
