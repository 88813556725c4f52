"""Writes the cells of one of our sheets as XML.

XlsxWriter takes several calls for each cell. Here each distinct value is spelt once and each row is one format
string, which is far quicker on a large table. The XML comes in pieces, so a sheet is never held whole.
"""

import math
import re
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import lru_cache, partial
from itertools import chain

from dls.workbook.cells import LONGEST_TEXT, Area, column_letters
from dls.workbook.layout import Block, Constant, Content, Formula, Sheet, Spelling, Style, as_serial, rows_of
from dls.xlsx.markup import escaped

Tick = Callable[[str, int], None]
# Stands for the row's number in a block's pattern.
_ROW = "\0"
_UNFIT_FOR_XML = re.compile("_(?=x[0-9A-Fa-f]{4}_)|[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_PIECE_SIZE = 500_000
_SEAL = b"<!--DLS %08x-->"


def _text(text: str) -> str:
    return escaped(_UNFIT_FOR_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", text[:LONGEST_TEXT]))


def _stored(value: Constant, counts_from_1904: bool, digits: str = ".16G") -> tuple[str, str]:
    """A value's type attribute and text."""
    if value is None or isinstance(value, str):
        return ' t="str"', _text(value or "")
    if isinstance(value, bool):
        return ' t="b"', str(int(value))
    number = as_serial(value, counts_from_1904) if isinstance(value, date) else value
    if not math.isfinite(number):
        raise TypeError(f"A cell cannot hold {number}.")
    return "", format(float(number) + 0, digits).removesuffix(".0")


def _cell(counts_from_1904: bool, content: Content, place: Area | None = None) -> str:
    """A cell from behind its address and style. Only a formula that spills needs its `place`."""
    if content is None or content == "":
        return "/>"
    if isinstance(content, str):
        space = ' xml:space="preserve"' if content != content.strip() else ""
        return f' t="inlineStr"><is><t{space}>{_text(content)}</t></is></c>'
    if not isinstance(content, Formula):
        kind, text = _stored(content, counts_from_1904)
        return f"{kind}><v>{text}</v></c>"
    kind, text = _stored(content.value, counts_from_1904, "")
    array = ""
    if content.spill and place:
        area = Area("", place.row, place.column, *content.spill)
        kind, array = f'{kind} cm="1"', f' t="array" ref="{area.address()}"'
    return f"{kind}><f{array}>{escaped(content.text[1:])}</f><v>{text}</v></c>"


def _in_whole_pixels(points: float) -> float:
    """As XlsxWriter counts a row's height when it places a chart."""
    return round(points / 0.75) * 0.75


def _rows(sheet: Sheet, styles: Mapping[Style, int], counts_from_1904: bool, tick: Tick) -> Iterator[bytes]:
    @lru_cache(200)
    def pattern(first: int, numbers: tuple[int, ...]) -> str:
        return "".join(f'<c r="{column_letters(n)}{_ROW}" s="{style}"%s' for n, style in enumerate(numbers, first))

    def pattern_of(block: Block) -> str:
        if isinstance(block.style, Style):
            return pattern(block.column, (styles[block.style],) * block.area.columns)
        return pattern(block.column, tuple(map(styles.__getitem__, block.style)))

    def with_places(block: Block) -> Iterator[Sequence[str]]:
        for row, cells in enumerate(block.values, block.row):
            yield [cell(content, Area("", row, column)) for column, content in enumerate(cells, block.column)]

    cell = partial(_cell, counts_from_1904)
    patterns = {id(block): pattern_of(block) for block in sheet.blocks}
    pieces: list[str] = []
    size = 0
    for row, runs in rows_of(sheet, with_places if sheet.has_spill else Spelling(cell).of_block):
        number, height = str(row), sheet.heights.get(row)
        setting = (
            ""
            if height is None
            else f' ht="{_in_whole_pixels(height):g}" customHeight="1"'
            if height
            else ' hidden="1"'
        )
        text = f'<row r="{number}"{setting}>'
        for block, cells in runs:
            text += patterns[id(block)].replace(_ROW, number) % tuple(cells)
        pieces += (text, "</row>")
        size += len(text)
        if size > _PIECE_SIZE:
            yield "".join(pieces).encode()
            pieces, size = [], 0
            tick(sheet.name, row)
    yield "".join(pieces).encode()


def filled(
    frame: bytes, sheet: Sheet, styles: Mapping[Style, int], counts_from_1904: bool, tick: Tick
) -> Iterator[bytes]:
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
    check, rows = 0, _rows(sheet, styles, counts_from_1904, tick)
    for piece in chain([head, b"<sheetData>"], rows, [b"</sheetData>", tail]):
        check = zlib.crc32(piece, check)
        yield piece
    yield _SEAL % check


def is_as_written(pieces: Iterable[bytes]) -> bool:
    """Whether no program has saved this sheet's part since we wrote it, which spares reading its cells."""
    check, end, size = 0, b"", len(_SEAL % 0)
    for piece in pieces:
        end += piece
        check, end = zlib.crc32(end[:-size], check), end[-size:]
    return end == _SEAL % check
