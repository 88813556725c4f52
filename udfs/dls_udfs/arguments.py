"""A formula's arguments, as Excel, LibreOffice or Python hand them over, turned into cells."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from dls.inputs.sources.located import Cells, Source, sheet_cells, tidy
from dls.workbook.cells import Area, Grid, trimmed
from dls_udfs.live_book import LiveBook, area_of, cell_value
from dls_udfs.packed_range import PackedRange, is_packed
from dls_udfs.safe_xlwings import xw

Function = TypeVar("Function", bound=Callable[..., Any])

# The one argument whose header may stand in the row above its range.
HAS_HEADER_ABOVE = "price_breaks"
HELP = {
    "demand": "A row or a column with each period's demand. Blank cells at its end are not periods.",
    "order_cost": "The fixed cost of one order: one number, or one for each period.",
    "holding_cost": "The cost of a unit in stock at the end of a period: one number, or one for each period.",
    "price_breaks": "Optional. A row for each tier: the quantity from which it applies, then its unit price.",
    "options": "Optional. A row for each option: its label, such as Lead time, then its value.",
    "orders": "Your own orders: a row or a column with one for each period.",
    "items": "Optional. The table of items with its header: a row for each item, with its costs, stock and rules.",
    "prices": "Optional. The table of prices with its header: a row for each tier of each item.",
    "suppliers": "Optional. The table of suppliers with its header: their freight and minimum order values.",
    "open_orders": "Optional. The table of open orders with its header: item, due date and quantity.",
    "firm_orders": "Optional. The table of orders that you fix, with its header: item, period, quantity and supplier.",
}
_HELP_FOR_MANY = HELP | {
    "demand": "The table of demand with its header: a row for each item, and a column for each period.",
    "options": "Optional. What holds for all items: a row for each option, with its label and then its value.",
}


def help_for(function: Callable[..., Any]) -> dict[str, str]:
    """The wizard's text for each of the function's arguments."""
    names = inspect.signature(function).parameters
    return {name: (_HELP_FOR_MANY if "items" in names else HELP)[name] for name in names}


@dataclass(frozen=True)
class Argument:
    """All that reading may ask about a range, taken at once. Its `repr` tells whether two arguments are the same."""

    values: Grid
    # Where the range is, and its numbers' formats, which tell percentages and codes. An array has neither.
    area: Area | None = None
    formats: tuple[tuple[Area, str], ...] = ()
    above: tuple[Any, ...] = ()

    def cells(self, name: str) -> Cells:
        area = self.area or Area("", 1, 1, len(self.values), len(self.values[0]))
        cells = Cells.of(_ArgumentSource(name, self), trimmed([[*map(tidy, row)] for row in self.values]), area)
        return replace(cells, above=[tidy(value) for value in self.above[: cells.width]])


class _ArgumentSource(Source):
    def __init__(self, name: str, argument: Argument) -> None:
        super().__init__(name)
        self.argument, self.knows_formats, self.has_formats = (
            argument,
            argument.area is not None,
            bool(argument.formats),
        )

    def place(self, row: int, column: int) -> tuple[str, Area | None]:
        if self.argument.area is None:
            is_single = len(self.argument.values) == len(self.argument.values[0]) == 1
            return (self.name, None) if is_single else super().place(row, column)
        cell = Area(self.argument.area.sheet, row, column)
        return str(cell), cell

    def formats(self, area: Area) -> Iterable[tuple[Area, str]]:
        for part, code in self.argument.formats:
            row, column = max(part.row, area.row), max(part.column, area.column)
            rows, columns = min(part.last_row, area.last_row) - row, min(part.last_column, area.last_column) - column
            if rows >= 0 and columns >= 0:
                yield Area("", row, column, rows + 1, columns + 1), code


def argument_of(value: Any, name: str) -> Argument:
    """From a range, a scalar, or a list that is a row or a list of rows."""
    if isinstance(value, Argument):
        return value
    if is_packed(value):
        packed = PackedRange(*value)
        above = tuple(map(cell_value, packed.above or ()))
        return Argument(packed.values(), packed.area, tuple(packed.number_formats()), above)
    if isinstance(value, xw.Range):
        area = area_of(value)
        with_above = name == HAS_HEADER_ABOVE and area.columns > 1
        cells = sheet_cells(LiveBook(value.sheet.book), area, with_above=with_above)
        formats = cells.source.formats(replace(area, rows=cells.height, columns=cells.width)) if cells.width else ()
        return Argument(cells.values, area, tuple(formats), tuple(cells.above))
    value = value.tolist() if hasattr(value, "tolist") else value
    rows: Any = value if isinstance(value, list | tuple) else [value]
    rows = rows if rows and all(isinstance(row, list | tuple) for row in rows) else [rows]
    width = max(1, *map(len, rows))
    return Argument([[*map(cell_value, row), *[None] * (width - len(row))] for row in rows])


class _Untouched(xw.conversion.Accessor):
    """xlwings' own converters turn #N/A into a blank and lose the address, so they must not run."""

    @classmethod
    def reader(cls, options: Any) -> Any:
        def keep(context: Any) -> None:
            if context.range is not None:
                context.value = context.range

        return xw.conversion.Pipeline().append_stage(keep)


def worksheet_function(function: Function) -> Function:
    function = xw.func(category="DLS")(function)
    for name, text in help_for(function).items():
        function = xw.arg(name, _Untouched, doc=text)(function)
    return function
