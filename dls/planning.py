"""The one path behind the button and `dls plan`: cells, problem, plan, report."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from dls.explain.explanation import Explanation, explain
from dls.inputs.layouts.one_item.by_name import has_names
from dls.inputs.layouts.one_item.ranges import Defaults
from dls.inputs.layouts.one_item.sheet import read_item
from dls.inputs.sources.located import Cells, sheet_cells
from dls.inputs.values import labels
from dls.item import Item
from dls.model.errors import CellError, InputError
from dls.outputs.placement import placed
from dls.outputs.sheets.catalogue import ITEM_COLUMNS, catalogue_sheets, totals_sentence
from dls.outputs.sheets.policy import policy_sheet
from dls.outputs.sheets.recursion import recursion_sheet
from dls.outputs.sheets.template import plan_report, watched_inputs
from dls.planned import Planned, plan_item
from dls.workbook import stamp
from dls.workbook.cells import Area, Book, whole_sheet
from dls.workbook.layout import Patch, Report, Sheet

if TYPE_CHECKING:
    from dls.inputs.assemble import Catalogue
    from dls.outputs.frames import CataloguePlan

_TABLE_SHEETS = {
    "demand": ("demand", "forecast"),
    "items": ("items", "item", "parts", "skus", "products", "item master"),
    "prices": ("prices", "price", "price breaks", "price list", "pricing"),
}


@dataclass(frozen=True)
class Request:
    """What the user asked for, besides the cells."""

    defaults: Defaults = field(default_factory=dict)
    # In a catalogue: the item that gets a Policy sheet, by its code or by a selected cell in its row.
    item: str | None = None
    selection: Area | None = None
    progress: Callable[[int, int], None] | None = None


@dataclass
class Outcome:
    """One item's plan, a catalogue's plans, or both when one of its items is looked at closely."""

    book: Book | None
    planned: Planned | None = None
    plans: "CataloguePlan | None" = None

    @cached_property
    def explanation(self) -> Explanation:
        assert self.planned
        return explain(self.planned.item.problem, self.planned.plan)

    def report(self) -> Report:
        return self.report_for(self.book)

    def report_for(self, book: Book | None) -> Report:
        """What to write: into the book if there is one, or else as a new workbook."""
        report = Report(names=[stamp.format_stamp()])
        inputs: list[Sheet] = []
        if self.planned:
            item = self.planned.item
            if book is None and self.plans is None:
                # A single item from CSV gets a filled template, so that the new workbook can be planned again.
                report = plan_report(item.problem, item.name, self.planned.plan.orders, item.show_recursion)
                item = replace(item, inputs=watched_inputs(report))
                inputs, report.sheets = report.sheets, []
            planned = replace(self.planned, inputs=item.inputs)
            report.sheets.append(policy_sheet(stamp.sheet_name_for(book, "Policy"), planned, self.explanation))
            if item.show_recursion:
                name, found = stamp.sheet_name_for(book, "Recursion"), self.explanation
                report.sheets.append(recursion_sheet(name, item.name, found.recursion, found.why_no_recursion))
            if area := item.orders_area:
                sizes = [*planned.plan.orders, *[None] * (area.rows * area.columns - item.problem.horizon)]
                report.patches.append(Patch(area, [sizes] if area.rows == 1 else [[size] for size in sizes]))
        if self.plans:
            report.sheets = (
                catalogue_sheets(self.plans, lambda title: stamp.sheet_name_for(book, title)) + report.sheets
            )
        if self.planned and self.plans:
            report.shown = stamp.sheet_name_for(book, "Policy")
        report = placed(book, report)
        report.sheets = inputs + report.sheets
        return report

    def notes(self) -> list[str]:
        """What the button says once it has written the plan."""
        notes = list(self.planned.notes) if self.planned else []
        if self.plans and len(self.plans.orders) < len(self.plans.summary):
            notes.append(f"{totals_sentence(self.plans)} The Exceptions sheet says why.")
        return notes


def plan_book(book: Book, request: Request) -> Outcome:
    stamp.check_format(book)
    ours = stamp.our_sheets(book)
    theirs = [name for name in book.sheet_names() if name not in ours]
    tables = {
        kind: next((s for s in theirs if labels.key(s) in titles), None) for kind, titles in _TABLE_SHEETS.items()
    }
    active_sheet = request.selection.sheet if request.selection else None
    if has_names(book) and not (tables["demand"] and tables["items"]) or not tables["demand"]:
        return _one_item(book, read_item(book, request.defaults, ours, active_sheet), request)
    if not tables["items"]:
        try:
            return _one_item(book, read_item(book, request.defaults, ours), request)
        except CellError:
            if not (tables["prices"] or request.defaults or _lists_items(book, tables["demand"])):
                raise
    demand, items, prices = (sheet_cells(book, whole_sheet(name)) if name else None for name in tables.values())
    assert demand
    return _plan_tables(
        book,
        demand,
        items if items and items.values else None,
        prices if prices and prices.values else None,
        request,
        [],
    )


def _lists_items(book: Book, sheet: str) -> bool:
    return any(labels.matches(labels.ITEM, value) for row in book.read(Area(sheet, 1, 1, 20, 20)) for value in row)


def _one_item(book: Book, item: Item, request: Request) -> Outcome:
    if request.item not in (None, item.name):
        raise InputError(f'There is no item "{request.item}": {book.name} holds one item, "{item.name}".')
    return Outcome(book, plan_item(item))


def plan_csv(demand: Path, items: Path | None, prices: Path | None, encoding: str | None, request: Request) -> Outcome:
    from dls.inputs.sources.csv_file import read_csv

    warnings: list[str] = []
    others = [read_csv(path, encoding, warnings) if path else None for path in (items, prices)]
    return _plan_tables(None, read_csv(demand, encoding, warnings), others[0], others[1], request, warnings)


def _plan_tables(
    book: Book | None, demand: Cells, items: Cells | None, prices: Cells | None, request: Request, warnings: list[str]
) -> Outcome:
    # These load pandas, which planning one item's workbook never needs.
    from dls.inputs.assemble import read_catalogue
    from dls.outputs.frames import CataloguePlan, index_of, solve_catalogue

    catalogue = read_catalogue(demand, items, prices, request.defaults)
    general = catalogue.register.general.warnings
    general += warnings
    chosen = None if request.item is None else index_of(catalogue, request.item)
    if len(catalogue.register.codes) == 1 and not (items and catalogue.demand.has_codes):
        item = catalogue.item(0)
        item.warnings = general + item.warnings
        return Outcome(book, plan_item(item))

    outcome = Outcome(book, plans=CataloguePlan(catalogue, solve_catalogue(catalogue, request.progress)))
    faults = [catalogue.faults(index) for index in range(len(catalogue.register.codes))]
    if all(faults):
        raise CellError([fault for found in faults for fault in found])
    if chosen is None and request.selection:
        chosen = _selected(catalogue, request.selection, outcome)
        chosen = None if chosen is None or faults[chosen] else chosen
    if chosen is not None:
        outcome.planned = plan_item(catalogue.item(chosen))
    return outcome


def _selected(catalogue: "Catalogue", cell: Area, outcome: Outcome) -> int | None:
    """The item in whose row the cell is, on an input sheet or one of ours."""
    for sheet, is_turned, rows, items in catalogue.rows:
        if sheet == cell.sheet:
            found = items[(rows == (cell.column if is_turned else cell.row)) & (items >= 0)]
            return int(found[0]) if len(found) else None
    book, title = outcome.book, stamp.title_of(cell.sheet)
    if book is None or cell.sheet not in stamp.our_sheets(book) or title not in ITEM_COLUMNS:
        return None
    code = next((row[0] for row in book.read(Area(cell.sheet, cell.row, ITEM_COLUMNS[title]))), None)
    return catalogue.register.codes.index(str(code)) if code in catalogue.register.codes else None
