"""The cells of one worksheet part, in a single pass that costs only what is stored."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from dls.model import limits
from dls.workbook.cells import Area, ErrorValue, Uncalculated, Value, column_number, parse_area
from dls.workbook.stored import StoredSheet, too_many_cells
from dls.xlsx.markup import new_parser
from dls.xlsx.number_formats import as_date, is_date_format

TRUE = ("1", "true")


def unescaped(text: str) -> str:
    """The format spells characters that XML cannot hold as _x000D_."""
    if "_x" not in text:
        return text
    text = re.sub(r"_x([0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def shared_strings(data: bytes) -> list[str]:
    strings: list[str] = []
    pieces: list[str] = []
    parser, is_phonetic = new_parser(), False

    def opened(tag: str, _: dict[str, str]) -> None:
        nonlocal is_phonetic
        name = tag.rpartition(":")[2]
        is_phonetic |= name == "rPh"
        parser.CharacterDataHandler = pieces.append if name == "t" and not is_phonetic else None

    def closed(tag: str) -> None:
        nonlocal is_phonetic
        parser.CharacterDataHandler = None
        if tag.rpartition(":")[2] == "si":
            strings.append(unescaped("".join(pieces)))
            pieces.clear()
            is_phonetic = False

    parser.StartElementHandler, parser.EndElementHandler = opened, closed
    parser.Parse(data, True)
    return strings


@dataclass
class SheetCells(StoredSheet):
    # By row and column, without the "=". Cells that share a formula have the text of the first of them.
    formula_texts: dict[tuple[int, int], str] = field(default_factory=dict)


def read_sheet(
    data: bytes, title: str, strings: Sequence[str], formats: Sequence[str], counts_from_1904: bool
) -> SheetCells:
    """`formats` has the number format of each style."""
    codes = {str(style): code for style, code in enumerate(formats) if code != "General"}
    date_codes = set(filter(is_date_format, set(formats)))
    first_tag = re.search(rb"<(\w+:)?\w", data)
    prefix = first_tag[1].decode() if first_tag and first_tag[1] else ""
    cell_tag, row_tag, value_tag, text_tag, formula_tag = (prefix + name for name in ("c", "row", "v", "t", "f"))
    if sum(data.count(f"<{tag}{after}".encode()) for tag in (cell_tag, row_tag) for after in " >/") > limits.CELLS:
        raise too_many_cells(title)

    sheet, parser = SheetCells(), new_parser()
    pieces: list[str] = []
    formula: list[str] = []
    shared: dict[str, str] = {}
    cell: dict[str, str] = {}
    group: str | None = None
    row = column = 0
    has_formula = has_value = is_phonetic = False

    def opened(tag: str, attributes: dict[str, str]) -> None:
        nonlocal cell, group, row, column, has_formula, has_value, is_phonetic
        if tag == cell_tag:
            cell, has_formula, has_value, is_phonetic = attributes, False, False, False
            column = column_number(attributes["r"].rstrip("0123456789")) if "r" in attributes else column + 1
        elif tag == value_tag or (tag == text_tag and not is_phonetic):
            has_value = True
            parser.CharacterDataHandler = pieces.append
        elif tag == row_tag:
            row, column = int(attributes.get("r", row + 1)), 0
        elif tag == formula_tag:
            has_formula, group = True, attributes.get("si")
            parser.CharacterDataHandler = formula.append
            is_array = attributes.get("t") in ("array", "dataTable")
            array = parse_area(attributes.get("ref", ""), title) if is_array else None
            sheet.formulas.append(array or Area(title, row, column))
        elif tag == prefix + "rPh":
            is_phonetic = True
        elif tag == prefix + "mergeCell" and (area := parse_area(attributes["ref"], title)):
            sheet.merges.append(area)
        elif tag == prefix + "sheetProtection":
            sheet.is_protected = attributes.get("sheet") in TRUE

    def closed(tag: str) -> None:
        if tag != cell_tag:
            parser.CharacterDataHandler = None
            return
        text, kind, code = "".join(pieces), cell.get("t", "n"), codes.get(cell.get("s", "0"))
        pieces.clear()
        if has_formula:
            written = "".join(formula)
            sheet.formula_texts[row, column] = written if group is None else shared.setdefault(group, written)
            formula.clear()
        value: Value
        if not text:
            if not has_formula or (kind == "str" and has_value):
                return
            value = Uncalculated()
        elif kind == "n":
            value = as_date(float(text), counts_from_1904) if code in date_codes else float(text)
        elif kind == "s":
            value = strings[int(text)]
        elif kind == "b":
            value = text in TRUE
        elif kind == "e":
            value = ErrorValue(text)
        else:
            value = datetime.fromisoformat(text) if kind == "d" and "-" in text else unescaped(text)
        if value != "":
            sheet.values.setdefault(row, {})[column] = value
            if code:
                sheet.formats.setdefault(row, {})[column] = code

    parser.StartElementHandler, parser.EndElementHandler = opened, closed
    parser.Parse(data, True)
    return sheet
