"""Finds one item's ranges by their defined names."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches

from dls.inputs.detect.one_item.option_rows import Row
from dls.inputs.detect.one_item.ranges import Inputs
from dls.inputs.faults import Fault
from dls.inputs.findings import Findings
from dls.inputs.sources.located import Cells, Source, Unreadable, sheet_cells, stem
from dls.model import wording
from dls.workbook.cells import Area, Book, Name, parse_area

NAMES = (
    "Demand",
    "Periods",
    "OrderCost",
    "HoldingCost",
    "PriceBreaks",
    "Options",
    "CurrentOrders",
    "Orders",
    "ItemName",
)
_SHEET_AND_ADDRESS = re.compile(r"(?:'((?:[^']|'')+)'|([^'!(),\[\]]+))!([$A-Za-z0-9:]+)")
_TABLE = re.compile(r"([\w.\\]+)(?:\[(?:\[#(?:Data|All)\][,;] ?)?\[?([^\[\]]*)\]?(?::\[([^\[\]]*)\])?\])?")


def _plain(name: str) -> str:
    return name.replace("_", "").casefold()


def _in_scope(book: Book, sheet: str | None) -> dict[str, Name]:
    """The names that count, by their plain spelling: a sheet's own come first if it has its own Demand."""
    names = book.names()
    homes = [name.sheet for name in names if _plain(name.name) == "demand"]
    if sheet not in homes:
        sheet = homes[0] if len(homes) == 1 else None

    def rank(name: Name) -> int:
        return 2 if name.sheet == sheet else 1 if name.sheet is None else 0

    found = {_plain(name.name): name for name in sorted(names, key=rank) if rank(name)}
    # An input may be local to the sheet that it stands on. We write to Orders, so it must be the demand's sheet.
    uses = Counter(name.name for name in names)
    lone = [name for name in names if name.sheet not in homes and uses[name.name] == 1]
    for name in lone:
        if _plain(name.name) != "orders" or name.sheet == _sheet_of_demand(book, found):
            found.setdefault(_plain(name.name), name)
    return found


def _sheet_of_demand(book: Book, names: dict[str, Name]) -> str | None:
    with suppress(Unreadable):
        if "demand" in names and isinstance(area := _resolve(book, names, names["demand"].refers_to), Area):
            return area.sheet
    return None


def has_names(book: Book) -> bool:
    return any(_plain(name.name) == "demand" for name in book.names())


def _resolve(book: Book, names: dict[str, Name], text: str, depth: int = 0) -> Area | float:
    if "#REF!" in text:
        raise Unreadable("Its cells were deleted.")
    if re.fullmatch(r"-?\d+(\.\d+)?%?", text):
        return float(text.rstrip("%")) / (100 if "%" in text else 1)
    if match := _SHEET_AND_ADDRESS.fullmatch(text):
        title = (match[2] or match[1].replace("''", "'")).casefold()
        sheet = next((name for name in book.sheet_names() if name.casefold() == title), None)
        if sheet is None:
            raise Unreadable("There is no such sheet in this workbook.")
        if area := parse_area(match[3], sheet):
            return area
    if match := _TABLE.fullmatch(text):
        tables = {name.casefold(): area for name, area in book.tables().items()}
        if table := tables.get(match[1].casefold()):
            return _table_part(book, table, match[2], match[3])
        if _plain(text) in names and depth < 5:
            return _resolve(book, names, names[_plain(text)].refers_to, depth + 1)
    raise Unreadable("That is not one plain range.")


def _table_part(book: Book, table: Area, first: str | None, last: str | None) -> Area:
    body = replace(table, row=table.row + 1, rows=max(table.rows - 1, 1))
    if not first or first.startswith("#"):
        return body
    heads = [str(value).casefold() for row in book.read(replace(table, rows=1)) for value in row]
    wanted = [re.sub("'(.)", r"\1", head).casefold() for head in (first, last or first)]
    if not set(wanted) <= set(heads):
        raise Unreadable("The table has no such column.")
    left, right = sorted(map(heads.index, wanted))
    return replace(body, column=table.column + left, columns=right - left + 1)


def named_inputs(book: Book, active_sheet: str | None, findings: Findings) -> tuple[Inputs, dict[str, Area]]:
    """The ranges behind our names, and their areas by name."""
    names = _in_scope(book, active_sheet)
    ranges: dict[str, Cells] = {}
    areas: dict[str, Area] = {}
    for title in NAMES:
        name = names.get(_plain(title))
        if name is None:
            others = [key for key in names if key not in map(_plain, NAMES)]
            for near in get_close_matches(_plain(title), others, n=1, cutoff=0.9):
                findings.warnings.append(f"The name {names[near].name} was ignored. Did you mean {title}?")
            continue
        try:
            target = _resolve(book, names, name.refers_to)
            if isinstance(target, Area):
                areas[title], ranges[title] = target, sheet_cells(book, target, with_above=title == "PriceBreaks")
            elif title in ("OrderCost", "HoldingCost", "PriceBreaks"):
                ranges[title] = Cells.of(Source(f"The name {title}"), [[target]])
            else:
                raise Unreadable("That is not a range.")
        except Unreadable as why:
            message = f"it refers to ={name.refers_to[:80]}. {why} Point it at its cells in Formulas > Name Manager."
            findings.faults.append(Fault(f"The name {title}", message))
    homes = [name.sheet for name in book.names() if _plain(name.name) == "demand" and name != names.get("demand")]
    if "demand" not in names:
        sheets = ", ".join(map(str, homes))
        findings.faults.append(Fault("The name Demand", f"each of {sheets} has its own. Keep one, or use the button."))
    findings.raise_faults()
    if homes and active_sheet is None:
        findings.warnings.append(f"{areas['Demand'].sheet} was planned, not {homes[0]}, which has a Demand of its own.")

    item_name = next((row[0] for row in ranges["ItemName"].values), None) if "ItemName" in ranges else None
    costs = {"order_cost": "OrderCost", "holding_cost": "HoldingCost"}
    inputs = Inputs(
        wording.label(item_name) if isinstance(item_name, str | int | float) else stem(book.name),
        ranges["Demand"],
        ranges.get("Periods"),
        {option: Row(ranges[title]) for option, title in costs.items() if title in ranges},
        ranges.get("PriceBreaks"),
        ranges.get("Options"),
        ranges.get("CurrentOrders"),
        ranges.get("Orders"),
    )
    return inputs, areas
