"""A result on its way to the user: as one item's sheets, or as a catalogue's."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

from dls.inputs.reading import Reading
from dls.inputs.remarks import ItemSheet
from dls.inputs.tables.saved import AS_READ
from dls.outputs import catalogue_sentences as say
from dls.outputs.placement import placed
from dls.outputs.sheets.as_read import as_read_sheet
from dls.outputs.sheets.catalogue import catalogue_sheets, order_sheets
from dls.outputs.sheets.linked_policy import linked_policy_sheet
from dls.outputs.sheets.policy import policy_sheet
from dls.outputs.sheets.recursion import recursion_sheet
from dls.outputs.sheets.template import plan_report, watched_inputs
from dls.results.catalogue import Result
from dls.results.explanation import Explanation, explain
from dls.results.item import ItemResult
from dls.results.together import Together
from dls.workbook import stamp
from dls.workbook.cells import Book
from dls.workbook.layout import Patch, Report, Sheet

_NO_RECURSION = "The paper's method knows one supplier, and no freight, order values, shared limit or firm order."


@dataclass
class Outcome:
    """Raises `CellError` if the single item, or the one in focus, is not planned."""

    book: Book | None
    result: Result
    is_single: bool
    # In a catalogue, the item that gets a Policy sheet.
    focus: int | None = None
    sheet: ItemSheet | None = None
    # How the input was read, and whether there is anything to say of that.
    reading: Reading | None = None
    has_news: bool = False

    def __post_init__(self) -> None:
        if self.is_single:
            self.focus = 0
        self.item: ItemResult | None = None if self.focus is None else self.result.item(self.focus, self.sheet)

    @property
    def is_whole(self) -> bool:
        """Whether every item was planned."""
        return self.result.is_whole

    @property
    def is_linked(self) -> bool:
        """Whether the item in focus has several offers or firm orders, or is under a supplier's terms or a limit."""
        return self.focus in self.result.solution.linked

    @cached_property
    def together(self) -> Together:
        return Together(self.result)

    @cached_property
    def explanation(self) -> Explanation:
        """Of the item in focus, unless that is linked."""
        assert self.item
        assert not self.is_linked
        is_asked = self.focus in self.result.remarks.show_recursion
        return explain(self.item.problem, self.item.plan, is_proven=not self.item.gap, show_recursion=is_asked)

    def work_out_reasons(self) -> None:
        """Does the solves that the sheets need. They touch no workbook, so they may run on another thread."""
        if not self.is_single:
            _ = self.together.saving, self.together.details
        if self.focus is not None and not self.is_linked:
            _ = self.explanation

    def report(self) -> Report:
        return self.report_for(self.book)

    def report_for(self, book: Book | None) -> Report:
        """What to write: into the book if there is one, or else as a new workbook."""
        report = Report(names=[stamp.format_stamp()])
        inputs: list[Sheet] = []
        name_for = partial(stamp.sheet_name_for, book)
        if not self.is_single:
            report.sheets = catalogue_sheets(self.result, self.together, name_for)
        if (item := self.item) and self.focus is not None:
            show_recursion = self.focus in self.result.remarks.show_recursion
            if self.is_linked:
                report.sheets.append(linked_policy_sheet(name_for("Policy"), item, self.focus, self.together))
            else:
                if book is None and self.is_single:
                    # A single item from CSV gets a filled template, so that the new workbook can be planned again.
                    report = plan_report(item.problem, item.name, item.plan.orders, show_recursion)
                    item = replace(item, inputs=watched_inputs(report))
                    inputs, report.sheets = report.sheets, []
                report.sheets.append(policy_sheet(name_for("Policy"), item, self.explanation))
            if not self.is_single:
                report.shown = name_for("Policy")
            elif self.result.has_suppliers:
                report.sheets += order_sheets(self.result, name_for)
            if show_recursion:
                found = (
                    (None, _NO_RECURSION)
                    if self.is_linked
                    else (self.explanation.recursion, self.explanation.why_no_recursion)
                )
                report.sheets.append(recursion_sheet(name_for("Recursion"), item.name, *found))
            if self.sheet and (area := self.sheet.orders_area):
                sizes = [*item.plan.orders, *[None] * (area.rows * area.columns - item.problem.horizon)]
                report.patches.append(Patch(area, [sizes] if area.rows == 1 else [[size] for size in sizes]))
        if self.reading and self.has_news:
            can_be_set = book is not None and book is self.book
            report.sheets.append(as_read_sheet(name_for(AS_READ), self.reading, can_be_set=can_be_set)[0])
        report = placed(book, report)
        report.sheets = inputs + report.sheets
        return report

    def notes(self) -> list[str]:
        """What the button says once it has written the plan."""
        notes = list(self.result.remarks.notes)
        if not self.is_whole:
            notes.append(f"{say.totals(self.result)} The Exceptions sheet says why.")
        return notes
