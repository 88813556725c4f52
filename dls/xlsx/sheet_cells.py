"""The cells of one worksheet part, in a single pass that costs only what is stored."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from openpyxl.utils.datetime import from_excel

from dls.model import limits
from dls.model.errors import LimitError
from dls.workbook.cells import Area, ErrorValue, Uncalculated, Value, column_number, parse_area
from dls.xlsx.markup import new_parser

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
class SheetCells:
    """By row and then column. `styles` has only the filled cells whose style is not the default."""

    values: dict[int, dict[int, Value]] = field(default_factory=dict)
    styles: dict[int, dict[int, int]] = field(default_factory=dict)
    formulas: list[tuple[int, int]] = field(default_factory=list)
    arrays: list[Area] = field(default_factory=list)
    merges: list[Area] = field(default_factory=list)
    is_protected: bool = False


def read_sheet(data: bytes, title: str, strings: Sequence[str], date_styles: set[int], epoch: datetime) -> SheetCells:
    first_tag = re.search(rb"<(\w+:)?\w", data)
    prefix = first_tag[1].decode() if first_tag and first_tag[1] else ""
    cell_tag, row_tag, value_tag, text_tag, formula_tag = (prefix + name for name in ("c", "row", "v", "t", "f"))
    if sum(data.count(f"<{tag}{after}".encode()) for tag in (cell_tag, row_tag) for after in " >/") > limits.CELLS:
        raise LimitError(f"The sheet {title} is past the limit of {limits.CELLS:,} cells.")

    sheet, parser = SheetCells(), new_parser()
    pieces: list[str] = []
    cell: dict[str, str] = {}
    row = column = 0
    has_formula = has_value = is_phonetic = False

    def opened(tag: str, attributes: dict[str, str]) -> None:
        nonlocal cell, row, column, has_formula, has_value, is_phonetic
        if tag == cell_tag:
            cell, has_formula, has_value, is_phonetic = attributes, False, False, False
            column = column_number(attributes["r"].rstrip("0123456789")) if "r" in attributes else column + 1
        elif tag == value_tag or (tag == text_tag and not is_phonetic):
            has_value = True
            parser.CharacterDataHandler = pieces.append
        elif tag == row_tag:
            row, column = int(attributes.get("r", row + 1)), 0
        elif tag == formula_tag:
            has_formula = True
            sheet.formulas.append((row, column))
            if attributes.get("t") in ("array", "dataTable") and (area := parse_area(attributes["ref"], title)):
                sheet.arrays.append(area)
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
        text, kind, style = "".join(pieces), cell.get("t", "n"), int(cell.get("s", 0))
        pieces.clear()
        value: Value
        if not text:
            if not has_formula or (kind == "str" and has_value):
                return
            value = Uncalculated()
        elif kind == "n":
            value = _date(float(text), epoch) if style in date_styles else float(text)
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
            if style:
                sheet.styles.setdefault(row, {})[column] = style

    parser.StartElementHandler, parser.EndElementHandler = opened, closed
    parser.Parse(data, True)
    return sheet


def _date(serial: float, epoch: datetime) -> Value:
    try:
        moment: Value = from_excel(serial, epoch)
    except (OverflowError, ValueError):
        return ErrorValue("#####")
    return moment
