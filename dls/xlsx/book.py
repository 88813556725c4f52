"""A workbook file as a `Book`."""

import re
from dataclasses import replace
from functools import cached_property

from dls.workbook.cells import Area, Contents, Name, Uncalculated, parse_area
from dls.workbook.stored import StoredBook
from dls.xlsx.markup import Document
from dls.xlsx.number_formats import BUILT_IN
from dls.xlsx.package import Package, damage_reported
from dls.xlsx.rows import is_as_written
from dls.xlsx.sheet_cells import TRUE, SheetCells, read_sheet, shared_strings, unescaped

# What a sheet has, by the type of a part that it refers to, and by an element of its own.
_EXTRA_PARTS = {"table": "a table", "comments": "comments", "pivotTable": "a pivot table", "image": "a background"}
_EXTRA_PARTS |= {"threadedComment": "comments"}
_EXTRA_ELEMENTS = {b"hyperlink": "links", b"sparkline": "sparklines", b"control": "controls", b"oleObject": "objects"}


class FileBook(StoredBook):
    """Each sheet is parsed when it is first needed."""

    @classmethod
    def of(cls, data: bytes, name: str) -> "FileBook":
        return cls(Package(data, name))

    def __init__(self, package: Package) -> None:
        self.package = package
        with damage_reported(package.name):
            self._root = Document(package.read(package.workbook)).root
            targets = {node.attributes["Id"]: target for node, target in package.related(package.workbook)}
            self.parts = {
                unescaped(node.attributes["name"]): targets.get(node.relationship, "")
                for node in self._root.under("sheets")
            }
            scopes = {str(number): title for number, title in enumerate(self.parts)}
            names = [
                Name(node.attributes["name"], node.text.strip().removeprefix("="), scopes.get(scope or ""))
                for node in self._root.under("definedNames")
                if (scope := node.attributes.get("localSheetId")) is None or scope in scopes
            ]
        is_locked = self._setting("workbookProtection", "lockStructure") in TRUE
        super().__init__(package.name, self.parts, self._stored, names, is_locked=is_locked)

    def _setting(self, element: str, attribute: str) -> str | None:
        node = self._root.child(element)
        return node.attributes.get(attribute) if node else None

    @property
    def counts_from_1904(self) -> bool:
        return self._setting("workbookPr", "date1904") in TRUE

    def _related(self, kind: str) -> bytes | None:
        parts = (part for _, part in self.package.related(self.package.workbook, kind) if part in self.package)
        return next(map(self.package.read, parts), None)

    @cached_property
    def _strings(self) -> list[str]:
        data = self._related("sharedStrings")
        return shared_strings(data) if data else []

    @cached_property
    def _formats(self) -> list[str]:
        """The number format of each style."""
        root = Document(self._related("styles") or b"<none/>", depth=3).root
        own = [node.attributes for node in root.under("numFmts")]
        codes = BUILT_IN | {int(each["numFmtId"]): each.get("formatCode", "General") for each in own}
        return [codes.get(int(node.attributes.get("numFmtId", 0)), "General") for node in root.under("cellXfs")]

    def _part(self, title: str) -> bytes:
        return self.package.read(self.parts[title]) if self.parts[title].endswith(".xml") else b"<none/>"

    def _stored(self, title: str) -> SheetCells:
        with damage_reported(self.name):
            sheet = read_sheet(self._part(title), title, self._strings, self._formats, self.counts_from_1904)
        # XlsxWriter, and so pandas, stores 0 for every formula and leaves the real result to Excel.
        if self._setting("calcPr", "calcId") == "124519" and self._setting("calcPr", "fullCalcOnLoad") in TRUE:
            for row, column in sheet.formula_texts:
                if sheet.values.get(row, {}).get(column) == 0:
                    sheet.values[row][column] = Uncalculated()
        return sheet

    def tables(self) -> dict[str, Area]:
        found = {}
        with damage_reported(self.name):
            for title, part in self.parts.items():
                for _, table in self.package.related(part, "table"):
                    attributes = Document(self.package.read(table), depth=1).root.attributes
                    if area := parse_area(attributes["ref"], title):
                        no_header = attributes.get("headerRowCount") == "0"
                        rows = area.rows + no_header - int(attributes.get("totalsRowCount", 0))
                        found[attributes["displayName"]] = replace(area, row=area.row - no_header, rows=rows)
        return found

    def is_protected(self, sheet: str | None) -> bool:
        with damage_reported(self.name):
            if sheet and sheet not in self._sheets and b"sheetProtection" not in self._part(sheet):
                return False  # no need to parse a large sheet that is about to be replaced
        return super().is_protected(sheet)

    def contents(self, sheet: str) -> Contents:
        with damage_reported(self.name):
            links = self.package.related(self.parts[sheet])
            kinds = [(node.attributes["Type"].rpartition("/")[2], part) for node, part in links if part in self.package]
            extras = [_EXTRA_PARTS[kind] for kind, _ in kinds if kind in _EXTRA_PARTS]
            drawings = [Document(self.package.read(part), depth=2) for kind, part in kinds if kind == "drawing"]
        cells = None
        if not self.is_as_written(sheet):
            tail = self._part(sheet).rpartition(b"sheetData")[2]
            extras += [words for tag, words in _EXTRA_ELEMENTS.items() if re.search(rb"<(\w+:)?%b[ >]" % tag, tail)]
            stored = self._stored(sheet)
            cells = stored.values
            for (row, column), text in stored.formula_texts.items():
                cells.setdefault(row, {})[column] = f"={text}"
        return Contents(cells, sum(len(drawing.root.children) for drawing in drawings), list(dict.fromkeys(extras)))

    def is_as_written(self, sheet: str) -> bool:
        with damage_reported(self.name):
            return self.parts[sheet] in self.package and is_as_written(self.package.pieces(self.parts[sheet]))

    def holds_the_same(self, sheet: str, other: "FileBook") -> bool:
        return sheet in other.parts and self.contents(sheet) == other.contents(sheet)
