"""Adds our styles to a user's style sheet, behind theirs, so that none of their numbers changes."""

import re

from dls.xlsx.markup import Document, element, prefixed

_ORDER = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs")
_FIRST_CUSTOM_FORMAT = 164


class StyleMerger:
    def __init__(self, theirs: bytes, ours: bytes) -> None:
        self._theirs, self._ours = Document(theirs, depth=3), Document(ours, depth=3)
        self._prefix = self._theirs.root.prefix
        self._added: dict[str, list[str]] = {name: [] for name in _ORDER}
        self._known: dict[str, dict[str, int]] = {}
        formats = [node.attributes for node in self._theirs.root.under("numFmts")]
        self._format_ids = {attributes["formatCode"]: attributes["numFmtId"] for attributes in formats}
        self._last_format = max([_FIRST_CUSTOM_FORMAT - 1, *map(int, re.findall(rb'numFmtId="(\d+)"', theirs))])

        if not self._theirs.root.under("cellXfs"):  # their cells rely on a style 0 that is not written down
            self._cell_style(0)
        self.cell_styles = [self._cell_style(n) for n in range(len(self._ours.root.under("cellXfs")))]
        self.highlights = [self._adopt("dxfs", n) for n in range(len(self._ours.root.under("dxfs")))]

    def _index(self, table: str, markup: str) -> int:
        """Where an entry stands, added only if it is new: planning again must not grow the file."""
        theirs = self._theirs.root.under(table)
        if table not in self._known:
            self._known[table] = {self._theirs.markup(node): index for index, node in enumerate(theirs)}
        markup = prefixed(markup, self._prefix)
        if markup not in self._known[table]:
            self._known[table][markup] = len(theirs) + len(self._added[table])
            self._added[table].append(markup)
        return self._known[table][markup]

    def _adopt(self, table: str, index: int) -> int:
        entries = self._ours.root.under(table)
        if table == "fills" and len(self._theirs.root.under(table)) < 2:  # Excel reserves the first two
            for reserved in entries[len(self._theirs.root.under(table)) : 2]:
                self._index(table, self._ours.markup(reserved))
        return self._index(table, self._ours.markup(entries[index]))

    def _number_format(self, number: str) -> str:
        codes = {
            node.attributes["numFmtId"]: node.attributes["formatCode"] for node in self._ours.root.under("numFmts")
        }
        if number not in codes:
            return number
        if codes[number] not in self._format_ids:
            self._last_format += 1
            self._format_ids[codes[number]] = str(self._last_format)
            self._index("numFmts", element("numFmt", {"numFmtId": str(self._last_format), "formatCode": codes[number]}))
        return self._format_ids[codes[number]]

    def _cell_style(self, index: int) -> int:
        node = self._ours.root.under("cellXfs")[index]
        attributes = node.attributes | {"numFmtId": self._number_format(node.attributes["numFmtId"])}
        for attribute, table in (("fontId", "fonts"), ("fillId", "fills"), ("borderId", "borders")):
            attributes[attribute] = str(self._adopt(table, int(attributes[attribute])))
        if not self._theirs.root.under("cellStyleXfs"):
            del attributes["xfId"]
        return self._index("cellXfs", element("xf", attributes, self._ours.content(node) or None))

    def merged(self) -> bytes:
        for position, table in enumerate(_ORDER):
            if added := self._added[table]:
                node = self._theirs.root.child(table)
                count = str(len(added) + len(self._theirs.root.under(table)))
                if node:
                    self._theirs.extend(node, "".join(added), count=count)
                else:
                    markup = element(self._prefix + table, {"count": count}, "".join(added))
                    self._theirs.add_child(markup, after=_ORDER[:position])
        return self._theirs.edited()
