"""Grafts a report into a user's workbook. Parts that it has no need to touch are copied byte for byte.

Our sheets start in a workbook of their own, the donor. They move over with their charts, under free part
names and with their styles renumbered, and the workbook's lists of sheets, names and content types are extended.
"""

import posixpath
import re
from collections.abc import Iterator
from typing import BinaryIO

from dls.workbook.layout import Report, Sheet
from dls.xlsx import strict
from dls.xlsx.book import FileBook
from dls.xlsx.markup import Document, Node, element, escaped
from dls.xlsx.package import CONTENT_TYPES, Package, damage_reported, relationships_part
from dls.xlsx.patch import patched
from dls.xlsx.renaming import rename_sheets
from dls.xlsx.rows import Tick, filled
from dls.xlsx.styles import StyleMerger
from dls.xlsx.writer import frame, sheet_part, style_numbers

_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_RELATIONSHIPS_TYPE = "application/vnd.openxmlformats-package.relationships+xml"
_BEFORE_NAMES = ("sheets", "functionGroups", "externalReferences")


class _Graft:
    def __init__(self, book: FileBook, donor: Package) -> None:
        self.book, self.package, self.donor = book, book.package, donor
        self.workbook = Document(self.package.read(self.package.workbook))
        self.is_strict = strict.MAIN in self.workbook.root.attributes.values()
        self.relationships = strict.RELATIONSHIPS if self.is_strict else _RELATIONSHIPS
        self.links = Document(self.package.read(relationships_part(self.package.workbook)))
        self.new_links: dict[str, dict[str, str]] = {}
        self.new_types: dict[str, str] = {}
        self.donor_types = {
            node.attributes.get("PartName"): node.attributes["ContentType"]
            for node in Document(donor.read(CONTENT_TYPES)).root.children
        }

    def donated(self, part: str) -> bytes:
        data = self.donor.read(part)
        data = _spelt_out(data) if "/charts/" in part else data
        return strict.as_strict(data) if self.is_strict else data

    def adopt(self, part: str, data: bytes | Iterator[bytes], name: str | None = None) -> str:
        """Take over a part of the donor with all that it refers to, and return its new name."""
        if name is None:
            name = posixpath.join(posixpath.dirname(self.package.workbook), part.removeprefix("xl/"))
            if name in self.package or part != "xl/styles.xml":  # some readers look for the styles only there
                name = self.package.free_name(name)
            self.new_types[name] = self.donor_types[f"/{part}"]
        self.package.put(name, data)
        if self.donor.related(part):
            links = Document(self.donated(relationships_part(part)))
            for node in links.root.children:
                target = self.donor.target(part, node)
                adopted = self.adopt(target, self.donated(target))
                links.extend(node, Target=posixpath.relpath(adopted, posixpath.dirname(name)))
            self.package.put(relationships_part(name), links.edited())
            self.new_types[relationships_part(name)] = _RELATIONSHIPS_TYPE
        return name

    def link(self, kind: str, part: str) -> str:
        taken = {node.attributes["Id"] for node in self.links.root.children} | self.new_links.keys()
        identifier = next(f"rId{n}" for n in range(1, len(taken) + 2) if f"rId{n}" not in taken)
        target = posixpath.relpath(part, posixpath.dirname(self.package.workbook))
        self.new_links[identifier] = {"Id": identifier, "Type": f"{self.relationships}/{kind}", "Target": target}
        return identifier

    def merge_styles(self) -> StyleMerger:
        ours = self.donated("xl/styles.xml")
        part = next((part for _, part in self.package.related(self.package.workbook, "styles")), None)
        if part is None:
            part = self.adopt("xl/styles.xml", ours)
            self.link("styles", part)
        elif part not in self.package or not Document(self.package.read(part), depth=2).root.children:
            self.new_types[self.adopt("xl/styles.xml", ours, part)] = self.donor_types["/xl/styles.xml"]
        styles = StyleMerger(self.package.read(part), ours)
        self.package.put(part, styles.merged())
        return styles

    def drop_old(self, titles: list[str]) -> set[str]:
        """Remove what only the sheets that are being replaced refer to, and return those parts."""
        if not titles:
            return set()
        before = self.package.reachable()
        for title in titles:
            self.package.put(relationships_part(self.book.parts[title]), None)
        dropped = before - self.package.reachable()
        # The chain lists every formula cell, and a stale entry makes Excel repair the file. Excel rebuilds it.
        for node in self.links.root.children:
            if node.attributes["Type"].endswith("/calcChain"):
                dropped.add(self.package.target(self.package.workbook, node))
                self.links.replace(node, "")
        for part in dropped:
            self.package.put(part, None)
            self.package.put(relationships_part(part), None)
        return dropped | {relationships_part(part) for part in (*dropped, *(self.book.parts[t] for t in titles))}

    def sheets(self, sheets: list[Sheet], tick: Tick) -> list[str]:
        """Move the donor's sheets over, and return all titles in their new order."""
        styles, listing = self.merge_styles(), self.workbook.root.child("sheets")
        assert listing
        last_id, added = max(int(node.attributes["sheetId"]) for node in listing.children), ""
        for number, sheet in enumerate(sheets, 1):
            title, source, old = sheet.name, sheet_part(number), self.book.parts.get(sheet.name)
            data = _restyled(self.donated(source), styles, self.package.read(old) if old else b"")
            cells = filled(data, sheet, style_numbers(data, sheet), self.book.counts_from_1904, tick)
            part = self.adopt(source, cells, old)
            if old is None:
                last_id += 1
                attributes = {"name": title, "sheetId": str(last_id), "r:id": self.link("worksheet", part)}
                if self.workbook.root.attributes.get("xmlns:r") != self.relationships:
                    attributes["xmlns:r"] = self.relationships
                added += element(f"{listing.prefix}sheet", attributes)
        self.workbook.extend(listing, added)
        return list(dict.fromkeys([*self.book.parts, *(sheet.name for sheet in sheets)]))

    def names(self, titles: list[str], all_titles: list[str]) -> None:
        """Bring the donor's names, and drop the print ranges and filters of the sheets that were replaced."""
        root, ours = self.workbook.root, {}
        for node in Document(self.donor.read(self.donor.workbook)).root.under("definedNames"):
            attributes = dict(node.attributes)
            if "localSheetId" in attributes:
                attributes["localSheetId"] = str(all_titles.index(titles[int(attributes["localSheetId"])]))
            key = (attributes["name"].casefold(), attributes.get("localSheetId"))
            ours[key] = element(f"{root.prefix}definedName", attributes, escaped(node.text))
        our_scopes = {str(all_titles.index(title)) for title in titles}
        for node in root.under("definedNames"):
            name, scope = node.attributes["name"].casefold(), node.attributes.get("localSheetId")
            if (name, scope) in ours or (name.startswith("_xlnm.") and scope in our_scopes):
                self.workbook.replace(node, "")
        if listing := root.child("definedNames"):
            self.workbook.extend(listing, "".join(ours.values()))
        else:
            self.workbook.add_child(element(f"{root.prefix}definedNames", {}, "".join(ours.values())), _BEFORE_NAMES)

    def finish(self, dropped: set[str]) -> None:
        root = self.workbook.root
        # The stored results of formulas that depend on the order row are stale until Excel has recalculated.
        if calculation := root.child("calcPr"):
            self.workbook.extend(calculation, fullCalcOnLoad="1")
        else:
            markup = element(f"{root.prefix}calcPr", {"fullCalcOnLoad": "1"})
            self.workbook.add_child(markup, (*_BEFORE_NAMES, "definedNames"))
        self.package.put(self.package.workbook, self.workbook.edited())

        _append(self.links, "Relationship", list(self.new_links.values()))
        self.package.put(relationships_part(self.package.workbook), self.links.edited())

        types = Document(self.package.read(CONTENT_TYPES))
        if any(node.attributes.get("Extension", "").lower() == "rels" for node in types.root.children):
            self.new_types = {part: kind for part, kind in self.new_types.items() if kind != _RELATIONSHIPS_TYPE}
        outdated = {f"/{part.lower()}" for part in (*dropped, *self.new_types)}
        for node in types.root.children:
            if node.attributes.get("PartName", "").lower() in outdated:
                types.replace(node, "")
        _append(
            types, "Override", [{"PartName": f"/{part}", "ContentType": kind} for part, kind in self.new_types.items()]
        )
        self.package.put(CONTENT_TYPES, types.edited())


def _append(document: Document, name: str, entries: list[dict[str, str]]) -> None:
    root: Node = document.root
    document.extend(root, "".join(element(root.prefix + name, attributes) for attributes in entries))


def _spelt_out(chart: bytes) -> bytes:
    """XlsxWriter omits what Excel 2007 assumed. In a later workbook the same silence means curved lines or no axes."""
    for after, setting in (
        (rb'<c:lang val="[^"]*"/>', b'<c:roundedCorners val="0"/>'),
        (rb'(</c:tx>|<c:legendPos val="."/>)<c:layout/>', b'<c:overlay val="0"/>'),
        (rb'<c:grouping val="\w+"/>', b'<c:varyColors val="0"/>'),
        (rb"</c:val>(?=</c:ser><c:marker val)", b'<c:smooth val="0"/>'),
        (rb"</c:scaling>", b'<c:delete val="0"/>'),
        (rb"(?=<c:tickLblPos)", b'<c:majorTickMark val="out"/><c:minorTickMark val="none"/>'),
    ):
        chart = re.sub(after, rb"\g<0>" + setting, chart)
    return chart


def _restyled(data: bytes, styles: StyleMerger, old: bytes) -> bytes:
    """A sheet's frame with the user's style numbers, and the selection and VBA name of the old one."""
    numbers = [str(number).encode() for number in styles.cell_styles]
    data = re.sub(rb'(<c r="\w+" s=")(\d+)', lambda match: match[1] + numbers[int(match[2])], data)
    data = re.sub(rb'(<cfRule [^>]*dxfId=")(\d+)', lambda m: m[1] + str(styles.highlights[int(m[2])]).encode(), data)
    head = old[: old.find(b"sheetData")]
    # Two selected tabs are a group, and what is typed on one lands on both.
    data = (
        data.replace(b' tabSelected="1"', b"", 1) if b' tabSelected="1"' in data[: data.find(b"<sheetData")] else data
    )
    if re.search(rb'tabSelected="(1|true)"', head):
        data = data.replace(b"<sheetView ", b'<sheetView tabSelected="1" ', 1)
    if code_name := re.search(rb' codeName="[^"]*"', head):
        data = data.replace(b"<sheetPr", b"<sheetPr" + code_name[0], 1)
    return data


def graft(book: FileBook, report: Report, file: BinaryIO, tick: Tick = lambda *_: None) -> None:
    """Write the book with the report in it. The book is used up."""
    donor = frame(report, book.counts_from_1904)
    titles = [sheet.name for sheet in report.sheets]
    with damage_reported(book.name):
        if report.renames:
            rename_sheets(book.package, report.renames)
            book = FileBook(book.package)
        grafting = _Graft(book, donor)
        dropped = grafting.drop_old([title for title in titles if title in book.parts])
        grafting.names(titles, grafting.sheets(report.sheets, tick))
        grafting.finish(dropped)
        for patch in report.patches:
            part = book.parts[patch.area.sheet]
            book.package.put(part, patched(book.package.read(part), patch))
        book.package.save(file)
