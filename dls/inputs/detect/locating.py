"""Makes each source of a table a part: binds its settings, finds its header, and stacks the files that share one."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dls.inputs.detect.headers import EmptyTable, find_table, runs_down
from dls.inputs.faults import CellError
from dls.inputs.reading import Reading
from dls.inputs.sources.column import Column
from dls.inputs.sources.located import Cells
from dls.inputs.sources.table import Table
from dls.inputs.tables.mapping import TABLE_OPTIONS, TABLES, Setting, folded
from dls.inputs.tables.part import Part
from dls.inputs.tables.spec import TableSpec
from dls.inputs.tables.specs import DEMAND
from dls.inputs.tables.steps import clear_blanks, cropped, place
from dls.inputs.values.numbers import decimal_mark
from dls.inputs.values.units import Stated, stated
from dls.model import wording

Given = Cells | Table
# How far down a source its header, or the labels of its rows, are looked for.
_TOP = 60


def as_table(given: Given) -> Table:
    return given if isinstance(given, Table) else Table.of(given)


def top_texts(table: Table) -> set[str]:
    """The folded texts among which a table's headers are."""
    top = slice(_TOP if table.width < 400 else 3)
    columns = [each.at(top) for each in table.columns if not (table.has_header and each.is_floats)]
    columns.append([each.name for each in table.columns])
    return {*map(folded, {wording.label(value) for column in columns for value in column if value is not None})}


def parts_of(spec: TableSpec, sources: Sequence[Given], reading: Reading) -> list[Part]:
    """A part for each source, but one for all that have the same header and the same settings."""
    groups: dict[Hashable, list[tuple[Table, set[str], tuple[Setting, ...]]]] = {}
    for n, table in enumerate(map(as_table, sources)):
        texts, name = top_texts(table), table.source.title
        saved = reading.mapping.saved_table(spec.name, name, texts, is_alone=len(sources) == 1 and spec.name in TABLES)
        is_apart = len(sources) == 1 or any(folded(each.source) == folded(name) for each in reading.mapping.settings)
        key = n if is_apart else (_signature(table, spec) or n, saved)
        groups.setdefault(key, []).append((table, texts, saved))
    parts = []
    for (first, texts, saved), *others in groups.values():
        reading.bind(spec.name, first.source.title, texts, saved)
        part = Part(spec, first, reading, [each.source.title for each in (first, *(table for table, _, _ in others))])
        part.cells = next((each for each in sources if isinstance(each, Cells) and each.source is first.source), None)
        reading.stacked |= {(spec.name, name) for name in part.sources if others}
        parts.append(part)
        for option in TABLE_OPTIONS if reading.given else ():  # enters those that are given
            part.option(option)
        part.files = [first, *(table for table, _, _ in others)]
    return parts


def _signature(table: Table, spec: TableSpec) -> Hashable:
    """What sources must share to be stacked: their headers, and the units that the titles above them state."""
    with suppress(CellError):
        top = table if table.has_header else find_table(table.take(slice(_TOP)), spec.knows)
        units = frozenset(stated(cell.value) for line in top.around for cell in line) - {Stated()}
        return top.has_header and (
            frozenset((each.name, each.unit) for each in top.columns),
            units,
            top.source.usual_mark,
        )
    return None


def locate(part: Part) -> None:
    """Gives the part the cells under its header. Raises `EmptyTable` if there are none."""
    found, empty = [], None
    for part.table in part.files:  # noqa: B020  (each file is located by the part's own options)
        try:
            found.append(_located(part))
        except EmptyTable as error:
            empty = error
    if not found and empty:
        raise empty
    table = found[0]
    if found[1:]:
        by_name = [{column.name: column for column in each.columns} for each in found]
        columns = []
        for name in dict.fromkeys(name for each in by_name for name in each):
            pairs = zip(by_name, found, strict=True)
            columns.append(
                Column.stacked([own.get(name) or each.added(name, [None] * each.height) for own, each in pairs])
            )
        table = Table(columns, table.has_header, [line for each in found for line in each.around])
    part.start_from(table)
    clear_blanks(part)


def _located(part: Part) -> Table:
    table, header_row, shape = cropped(part), place(part, "header_row"), part.option("shape")
    if table.has_header:
        return table.turned() if shape == "turned" else table
    if shape == "turned" or (not shape and "turned" in part.spec.shapes and runs_down(table, part.spec.knows)):
        table, shape = table.turned(), part.propose("shape", "turned").role
    table = find_table(table, part.spec.knows, header_row, has_blocks=shape == "blocks")
    if not table.has_header or table.is_turned:
        return table
    title = table.columns[0].title
    part.propose("header_row", str(title.row), title)
    # In a comma-separated file, 1,200 without quotes is two fields, and pushes the rest of its line along.
    beyond = [each for each in table.columns if each.strips[0].place > table.source.last_column(title.row)]
    if beyond and all(each.title.value is None for each in beyond):
        if part.option("long_lines") != "keep":
            rows = np.flatnonzero(np.logical_or.reduce([~each.is_blank for each in beyond]))
            more = f" So do {len(rows) - 1:,} more." * (len(rows) > 1)
            message = f"this line has more fields than the header.{more} Put a number such as 1,200 in quotes, or add"
            cure = "a header. If the columns that count stand before the one that was split, they can be read."
            raise part.reading.stop(
                beyond[0].cell(int(rows[0])), f"{message} {cure}", [part.setting("(long_lines)", "keep")]
            )
        return replace(table, columns=[each for each in table.columns if each not in beyond])
    return table


def propose_marks(parts: Sequence[Part]) -> None:
    """Gives each part its decimal mark: its own, or else that of the others, if they agree and are of one kind."""
    own = [{"point": ".", "comma": ","}.get(part.option("decimal") or "") or proven_mark(part.table) for part in parts]
    proven, is_alike = set(own) - {None}, len({part.table.source.usual_mark for part in parts}) == 1
    shared = proven.pop() if len(proven) == 1 and is_alike else None
    for part, mark in zip(parts, own, strict=True):
        part.mark = mark or shared or part.table.source.usual_mark


def proven_mark(table: Table) -> str | None:
    """Item codes and months, such as 10.20 and 01.2027, prove nothing."""
    columns = [c for c in table.columns if not c.is_floats and DEMAND.role_of(c.title.value) not in ("item", "period")]
    texts = {text for each in columns for text in each.distinct.values[:2000] if isinstance(text, str)}
    texts.update(str(cell.value) for line in table.around for cell in line)
    return decimal_mark(
        text
        for text in texts
        if not (len(text) in (6, 7) and "." in text and (text[-4:-2] == "20" or (text[:2] == "20" and text[4] == ".")))
    )
