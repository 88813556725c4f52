"""Writes the cells of one of our sheets as XML.

XlsxWriter takes several calls for each cell. Here each distinct value of a column is spelt once, which is about
ten times as quick on a large table.
"""

import math
import re
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from functools import partial

from dls.workbook.cells import LONGEST_TEXT, Area, column_letters
from dls.workbook.layout import Block, Constant, Content, Formula, Sheet, Style, as_serial, each_once, joined_rows
from dls.xlsx.markup import escaped

Tick = Callable[[str, int], None]
# Stands for the row's number until the row is joined. No cell can hold it, since text escapes it.
_ROW = "\0"
_UNFIT_FOR_XML = re.compile("_(?=x[0-9A-Fa-f]{4}_)|[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_SEAL_SIZE = len("<!--DLS 00000000-->")


def _text(text: str) -> str:
    return escaped(_UNFIT_FOR_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", text[:LONGEST_TEXT]))


def _stored(value: Constant, counts_from_1904: bool) -> tuple[str, str]:
    """A value's type attribute and text."""
    if value is None or isinstance(value, str):
        return ' t="str"', _text(value or "")
    if isinstance(value, bool):
        return ' t="b"', str(int(value))
    number = as_serial(value, counts_from_1904) if isinstance(value, date) else value
    if not math.isfinite(number):
        raise TypeError(f"A cell cannot hold {number}.")
    return "", f"{number + 0:.16G}"


def _cell(opening: str, counts_from_1904: bool, row: int, column: int, content: Content) -> str:
    if content is None or content == "":
        return f"{opening}/>"
    if isinstance(content, str):
        space = ' xml:space="preserve"' if content != content.strip() else ""
        return f'{opening} t="inlineStr"><is><t{space}>{_text(content)}</t></is></c>'
    if not isinstance(content, Formula):
        kind, text = _stored(content, counts_from_1904)
        return f"{opening}{kind}><v>{text}</v></c>"
    kind, text = _stored(content.value, counts_from_1904)
    array = ""
    if content.spill:
        kind, array = f'{kind} cm="1"', f' t="array" ref="{Area("", row, column, *content.spill).address()}"'
    return f"{opening}{kind}><f{array}>{escaped(content.text[1:])}</f><v>{text}</v></c>"


def _rows(sheet: Sheet, styles: Mapping[Style, int], counts_from_1904: bool, tick: Tick) -> Iterable[bytes]:
    def spell(block: Block, column: int, style: Style, cells: Sequence[Content]) -> Iterable[str]:
        cell = partial(_cell, f'<c r="{column_letters(column)}{_ROW}" s="{styles[style]}"', counts_from_1904)
        if sheet.has_spill:
            return [cell(row, column, content) for row, content in enumerate(cells, block.row)]
        return each_once(partial(cell, 0, column), cells)

    rows = joined_rows(sheet, spell)
    for row in sorted(rows.keys() | sheet.heights.keys()):
        height = sheet.heights.get(row)
        size = "" if height is None else f' ht="{height:g}" customHeight="1"' if height else ' hidden="1"'
        yield f'<row r="{row}"{size}>{rows.pop(row, "").replace(_ROW, str(row))}</row>'.encode()
        if row % 1000 == 0:
            tick(sheet.name, row)


def filled(frame: bytes, sheet: Sheet, styles: Mapping[Style, int], counts_from_1904: bool, tick: Tick) -> bytes:
    """A worksheet part with the sheet's cells in place of those that it had. `styles` gives each style's number."""
    head, tail = re.split(rb"<sheetData/>|<sheetData>.*</sheetData>", frame, flags=re.DOTALL)
    areas = [block.area for block in sheet.blocks] or [Area("", 1, 1)]
    size = Area("", 1, 1, max(area.last_row for area in areas), max(area.last_column for area in areas))
    head = re.sub(rb'(?<=<dimension ref=")[^"]*', size.address().encode(), head)
    merges = [
        f'<mergeCell ref="{left}{row}:{right}{row}"/>'
        for area in sheet.merges
        for left, right in [(column_letters(area.column), column_letters(area.last_column))]
        for row in range(area.row, area.last_row + 1)
    ]
    if merges:
        listing = f'<mergeCells count="{len(merges)}">{"".join(merges)}</mergeCells>'.encode()
        tail = re.sub(rb"^(<autoFilter [^>]*/>)?", lambda match: match[0] + listing, tail, count=1)
    part = bytearray(head + b"<sheetData>")
    for row in _rows(sheet, styles, counts_from_1904, tick):
        part += row
    part += b"</sheetData>" + tail
    part += _seal(part)
    return bytes(part)


def _seal(part: bytearray | memoryview) -> bytes:
    return b"<!--DLS %08x-->" % zlib.crc32(part)


def is_as_written(part: bytes) -> bool:
    """Whether no program has saved this sheet since we wrote it, which spares reading its cells."""
    return part.endswith(b"-->") and part.endswith(_seal(memoryview(part)[:-_SEAL_SIZE]))
