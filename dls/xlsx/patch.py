"""Puts numbers into cells of a user's sheet, keeping their formats and every other byte."""

from collections import defaultdict

from dls.workbook.cells import column_letters, column_number, parse_area
from dls.workbook.layout import Patch
from dls.xlsx.markup import Document, Node, element
from dls.xlsx.sheet_cells import TRUE


def patched(data: bytes, patch: Patch) -> bytes:
    area = patch.area
    wanted: dict[int, dict[int, float | None]] = defaultdict(dict)
    for row, values in enumerate(patch.values, area.row):
        wanted[row].update(enumerate(values, area.column))

    sheet = Document(data, depth=3)
    body = sheet.root.child("sheetData")
    if body is None:
        raise ValueError("no cells")
    new_rows, number = sorted(wanted, reverse=True), 0

    def rows_before(limit: float) -> str:
        markup = ""
        while new_rows and new_rows[-1] < limit:
            row = new_rows.pop()
            markup += _row(sheet, element(f"{body.prefix}row", {"r": str(row)}), row, wanted[row])
        return markup

    for node in body.children:
        number = int(node.attributes.get("r", number + 1))
        if missing := rows_before(number):
            sheet.insert(node.start, missing)
        if number in wanted:
            sheet.replace(node, _row(sheet, sheet.markup(node), new_rows.pop(), wanted[number]))
    if missing := rows_before(float("inf")):
        sheet.extend(body, missing)

    if (size := sheet.root.child("dimension")) and (used := parse_area(size.attributes["ref"])):
        if (grown := used.with_area(area)) != used:
            sheet.extend(size, ref=grown.address())
    return sheet.edited()


def _row(sheet: Document, markup: str, row: int, values: dict[int, float | None]) -> str:
    old = Document(markup.encode(), depth=2)
    prefix, cells, styles, column, rest = old.root.prefix, {}, {}, 0, ""
    for node in old.root.children:
        if node.name != "c":
            rest += old.markup(node)
            continue
        column = column_number(node.attributes["r"].rstrip("0123456789")) if "r" in node.attributes else column + 1
        styles[column] = node.attributes.get("s")
        placed = {"r": f"{column_letters(column)}{row}"} | node.attributes
        cells[column] = old.markup(node) if "r" in node.attributes else element(node.tag, placed, old.content(node))
    for column, value in values.items():
        if value is not None or column in cells:
            style = styles[column] if column in cells else _inherited_style(sheet.root, old.root, column)
            attributes = {"r": f"{column_letters(column)}{row}"} | ({"s": style} if style else {})
            number = None if value is None else element(f"{prefix}v", {}, repr(float(value)).removesuffix(".0"))
            cells[column] = element(f"{prefix}c", attributes, number)
    # `spans` is only a hint, but a wrong one is an error.
    attributes = {
        key: value for key, value in old.root.attributes.items() if key != "spans" or cells.keys() == styles.keys()
    }
    return element(old.root.tag, attributes, "".join(cells[column] for column in sorted(cells)) + rest)


def _inherited_style(sheet: Node, row: Node, column: int) -> str | None:
    """The style that an empty cell shows: its row's, or else its column's."""
    if row.attributes.get("customFormat") in TRUE:
        return row.attributes.get("s")
    spans = (node.attributes for node in sheet.under("cols"))
    return next((span.get("style") for span in spans if int(span["min"]) <= column <= int(span["max"])), None)
