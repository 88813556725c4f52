"""A workbook file as its zip package: parts, their relationships and their content types."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO
from urllib.parse import unquote
from xml.parsers.expat import ExpatError

from dls.model import limits
from dls.model.errors import DLSError, FileError
from dls.workbook.stored import too_large
from dls.xlsx.markup import Document, Node, as_utf8

SAVE_AS = "Open it in Excel or LibreOffice and save it as an Excel Workbook (.xlsx)."
CONTENT_TYPES = "[Content_Types].xml"


@contextmanager
def damage_reported(name: str) -> Iterator[None]:
    """Whatever goes wrong in taking a package apart means that it is not what it should be."""
    try:
        yield
    except DLSError:
        raise
    except (zipfile.BadZipFile, zlib.error, ExpatError, EOFError, LookupError, ValueError, RuntimeError, StopIteration):
        raise FileError(f"{name} is damaged, or is not a workbook. {SAVE_AS}") from None


def relationships_part(part: str) -> str:
    folder, file = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{file}.rels")


class Package:
    """Held in memory, so that the file is free to be replaced. Part names ignore case, as the format says."""

    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            if "EncryptedPackage".encode("utf-16-le") in data:
                raise FileError(
                    f"{name} is encrypted. Save a copy without the password, or use the Plan orders button."
                )
            raise FileError(f"{name} is in the old .xls format. {SAVE_AS}")
        with damage_reported(name):
            self._zip = zipfile.ZipFile(io.BytesIO(data))
            self._entries = {info.filename.replace("\\", "/").lower(): info for info in self._zip.infolist()}
            if len(self._entries) < len(self._zip.infolist()):
                raise ValueError("two parts have one name, so saving would lose one")
            self._changed: dict[str, tuple[str, bytes | Iterator[bytes] | None]] = {}
            if sum(info.file_size for info in self._zip.infolist()) > limits.UNPACKED_BYTES:
                raise too_large(name)
            if "mimetype" in self._entries:
                raise FileError(f"{name} is an OpenDocument file. {SAVE_AS}")
            self.workbook = next(target for _, target in self.related("", "officeDocument"))
            if not self.workbook.endswith(".xml"):
                raise FileError(f"{name} is a binary workbook. {SAVE_AS}")

    def __contains__(self, part: str) -> bool:
        key = part.lower()
        return self._changed[key][1] is not None if key in self._changed else key in self._entries

    def read(self, part: str) -> bytes:
        """An XML part, as UTF-8."""
        _, data = self._changed.get(part.lower(), (part, None))
        assert not isinstance(data, Iterator)
        return data if data is not None else as_utf8(self._zip.read(self._entries[part.lower()]))

    def pieces(self, part: str) -> Iterator[bytes]:
        """A part as it is stored, without holding it whole."""
        if part.lower() in self._changed:
            yield self.read(part)
        else:
            with self._zip.open(self._entries[part.lower()]) as file:
                yield from iter(lambda: file.read(2**20), b"")

    def put(self, part: str, data: bytes | Iterator[bytes] | None) -> None:
        """None removes the part. One that comes in pieces is made only on saving, and cannot be read back."""
        self._changed[part.lower()] = (part, data)

    def free_name(self, pattern: str) -> str:
        """A part name like this one with a number that is not taken."""
        names = (re.sub(r"\d*(?=\.\w+$)", str(number), pattern, count=1) for number in range(1, 10**6))
        return next(name for name in names if name not in self and relationships_part(name) not in self)

    def related(self, part: str, kind: str = "") -> list[tuple[Node, str]]:
        """The relationships of a part whose type ends in `kind`, each with the part that it points to."""
        if relationships_part(part) not in self:
            return []
        return [
            (node, self.target(part, node))
            for node in Document(self.read(relationships_part(part))).root.children
            if node.attributes["Type"].endswith(kind and f"/{kind}") and node.attributes.get("TargetMode") != "External"
        ]

    def target(self, part: str, relationship: Node) -> str:
        path = posixpath.normpath(posixpath.join(posixpath.dirname(part), relationship.attributes["Target"])).lstrip(
            "/"
        )
        return path if path in self else unquote(path)

    def reachable(self) -> set[str]:
        found, waiting = set(), [""]
        while waiting:
            for _, target in self.related(waiting.pop()):
                if target not in found:
                    found.add(target)
                    waiting.append(target)
        return found

    def save(self, file: BinaryIO) -> None:
        # On a large sheet the usual level takes three times as long, for a file that is a fifth smaller.
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as out:
            for key in dict.fromkeys([*self._entries, *self._changed]):
                old = self._entries.get(key)
                name = old.filename if old else self._changed[key][0]
                data = self._changed[key][1] if key in self._changed else self._zip.read(self._entries[key])
                if isinstance(data, bytes):
                    entry = zipfile.ZipInfo(name, old.date_time) if old else zipfile.ZipInfo(name)
                    out.writestr(entry, data, zipfile.ZIP_DEFLATED)
                elif data is not None:
                    with out.open(name, "w") as part:
                        part.writelines(data)
