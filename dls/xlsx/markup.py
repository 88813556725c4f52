"""Edits XML by splicing bytes, so that all else in a part stays exactly as it was."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

_TAG = re.compile(rb"""<(?:[^>"']|"[^"]*"|'[^']*')*>""")


def as_utf8(data: bytes) -> bytes:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return re.sub(r"""encoding=["'][^"']*["']""", 'encoding="UTF-8"', data.decode("utf-16"), count=1).encode()
    return data


def new_parser() -> expat.XMLParserType:
    def refuse(*_: object) -> None:
        raise expat.ExpatError("a workbook has no document type")  # its entities could fill the memory

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse
    return parser


@dataclass
class Node:
    """An element. It spans `start` to `end`, and its content `inside` to `close`."""

    tag: str
    attributes: dict[str, str]
    start: int
    inside: int
    close: int = 0
    end: int = 0
    text: str = ""
    children: list["Node"] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.tag.rpartition(":")[2]

    @property
    def prefix(self) -> str:
        return self.tag.removesuffix(self.name)

    @property
    def relationship(self) -> str:
        return next(value for key, value in self.attributes.items() if key.endswith(":id"))

    def child(self, name: str) -> "Node | None":
        return next((child for child in self.children if child.name == name), None)

    def under(self, name: str) -> list["Node"]:
        """The children of the child of this name."""
        parent = self.child(name)
        return parent.children if parent else []

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()


def escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _quoted(value: str) -> str:
    return '"' + re.sub(r'["\t\n\r]', lambda match: f"&#{ord(match[0])};", escaped(value)) + '"'


def element(tag: str, attributes: dict[str, str], content: str | None = None) -> str:
    opening = tag + "".join(f" {key}={_quoted(value)}" for key, value in attributes.items())
    return f"<{opening}/>" if content is None else f"<{opening}>{content}</{tag}>"


def prefixed(markup: str, prefix: str) -> str:
    """Markup without prefixes, for a document that spells its elements as x:row."""
    return re.sub(r"<(/?)(?=[A-Za-z]+[ />])", rf"<\1{prefix}", markup) if prefix else markup


class Document:
    """A parsed part, and the edits to it. Elements deeper than `depth` are passed over."""

    def __init__(self, data: bytes, depth: int = 100) -> None:
        self.data = data
        self._edits: list[tuple[int, int, str]] = []
        parser, stack, level = new_parser(), [Node("", {}, 0, 0)], 0

        def opened(tag: str, attributes: dict[str, str]) -> None:
            nonlocal level
            level += 1
            if level <= depth:
                node = Node(tag, attributes, parser.CurrentByteIndex, self._tag_end(parser.CurrentByteIndex))
                stack[-1].children.append(node)
                stack.append(node)

        def closed(_: str) -> None:
            nonlocal level
            if level <= depth:
                node = stack.pop()
                is_empty = data[node.inside - 2 : node.inside] == b"/>"
                node.close = node.inside if is_empty else parser.CurrentByteIndex
                node.end = node.inside if is_empty else self._tag_end(node.close)
            level -= 1

        def text(characters: str) -> None:
            if level <= depth:
                stack[-1].text += characters

        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = opened, closed, text
        parser.Parse(data, True)
        self.root = stack[0].children[0]

    def _tag_end(self, start: int) -> int:
        match = _TAG.match(self.data, start)
        assert match
        return match.end()

    def markup(self, node: Node) -> str:
        return self.data[node.start : node.end].decode()

    def content(self, node: Node) -> str:
        return self.data[node.inside : node.close].decode()

    def insert(self, position: int, markup: str) -> None:
        self._edits.append((position, position, markup))

    def replace(self, node: Node, markup: str) -> None:
        self._edits.append((node.start, node.end, markup))

    def extend(self, node: Node, markup: str = "", **attributes: str) -> None:
        """Add children at the end, and set attributes. Once for each node."""
        tag = element(node.tag, node.attributes | attributes, "").removesuffix(f"</{node.tag}>")
        if node.close == node.end:
            self.replace(node, f"{tag}{markup}</{node.tag}>" if markup else f"{tag[:-1]}/>")
            return
        if attributes:
            self._edits.append((node.start, node.inside, tag))
        self.insert(node.close, markup)

    def add_child(self, markup: str, after: tuple[str, ...]) -> None:
        """Add a child of the root where the schema wants it: behind the last of those that are named."""
        earlier = [child.end for child in self.root.children if child.name in after]
        self.insert(max(earlier, default=self.root.inside), markup)

    def edited(self) -> bytes:
        pieces, position = [], 0
        for start, end, markup in sorted(self._edits, key=lambda edit: edit[:2]):
            pieces += [self.data[position:start], markup.encode()]
            position = end
        return b"".join([*pieces, self.data[position:]])
