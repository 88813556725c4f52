"""Labels on a sheet, each seen with the cells that follow it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from dls.inputs.findings import Findings
from dls.inputs.sources.located import Cell, Cells
from dls.inputs.values import labels
from dls.inputs.values.numbers import is_note, is_number, is_words
from dls.inputs.values.units import is_unit_text
from dls.workbook.cells import Area, Value


@dataclass(frozen=True, eq=False)
class Spot:
    """A label, seen so that its values lie to its right. `sheet` is turned for a label with values below it."""

    sheet: Cells
    down: int
    across: int

    def value(self, down: int, across: int) -> Value:
        down, across = self.down + down, self.across + across
        is_inside = 0 <= down < self.sheet.height and 0 <= across < self.sheet.width
        return self.sheet.values[down][across] if is_inside else None

    def cell(self, down: int, across: int) -> Cell:
        return self.sheet.cell(self.down + down, self.across + across)

    @property
    def label(self) -> Cell:
        return self.cell(0, 0)

    def run(self, down: int, start: int, goes_on: Callable[[Value], bool]) -> int:
        """How many filled cells from `start` on pass the test."""
        length = 0
        while (value := self.value(down, start + length)) is not None and goes_on(value):
            length += 1
        return length

    @property
    def has_unit_first(self) -> bool:
        return is_unit_text(self.value(0, 1)) and any(is_number(self.value(0, n)) for n in (2, 3))

    def start(self) -> int:
        """The offset of the first value, past a unit and a blank or two."""
        return next((n for n in (1, 2, 3)[self.has_unit_first :] if self.value(0, n) is not None), 1)

    def cells(self, down: int, across: int, rows: int, columns: int) -> Cells:
        top, left = self.down + down, self.across + across
        return self.sheet.part(slice(top, top + rows), slice(left, left + columns))

    def is_in(self, areas: Sequence[Area]) -> bool:
        return any(area.overlaps(Area(self.sheet.source.name, self.label.row, self.label.column)) for area in areas)


def is_figure(value: Value) -> bool:
    """A number, or what may be a broken one. Not a label."""
    return not is_words(value) and not is_note(value) and labels.option_for(value) is None and not is_unit_text(value)


def is_setting(value: Value) -> bool:
    return is_figure(value) or labels.key(value) in ("none", "yes", "no", "all units", "incremental", "no limit")


class Search:
    """`taken` are the areas that already have a use, whose texts are no labels."""

    def __init__(self, sheets: Sequence[Cells], findings: Findings) -> None:
        self.findings, self.taken = findings, list[Area]()
        self.texts: list[tuple[Spot, Spot]] = []  # each short text, seen both ways
        for sheet in sheets:
            turned = sheet.turned()
            self.texts += [
                (Spot(sheet, down, across), Spot(turned, across, down))
                for down, row in enumerate(sheet.values)
                for across, value in enumerate(row)
                if isinstance(value, str) and len(value) < 60 and not value[0].isdigit()
            ]
        self.distinct = {views[0].value(0, 0) for views in self.texts}

    def take(self, label: Cell) -> None:
        self.taken.append(Area(label.source.name, label.row, label.column))

    def without_sheet(self, name: str) -> None:
        self.texts = [views for views in self.texts if views[0].sheet.source.name != name]

    def labelled(self, is_label: Callable[[Value], object]) -> Iterator[tuple[Spot, Spot]]:
        found = set(filter(is_label, self.distinct))
        return (views for views in self.texts if views[0].value(0, 0) in found and not views[0].is_in(self.taken))

    def with_values(self, is_label: Callable[[Value], object], goes_on: Callable[[Value], bool]) -> list[Spot]:
        """The labels that have values, each seen the way its longer run goes."""
        spots = []
        for views in self.labelled(is_label):
            lengths = [(spot.start() == 1 + spot.has_unit_first, spot.run(0, spot.start(), goes_on)) for spot in views]
            lengths = [(near, length) if length else (False, 0) for near, length in lengths]
            if max(lengths)[1]:
                spots.append(views[lengths[1] > lengths[0]])
        return spots

    def only(self, spots: list[Spot], what: str, cure: str) -> Spot | None:
        if len(spots) > 1:
            message = f"{what} is labelled both here and in {spots[0].label.where}. {cure}"
            self.findings.add(spots[1].label, message)
        return spots[0] if spots else None
