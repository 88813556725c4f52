"""Opens any file that holds tables. What it holds decides how, since ERPs call many things .xls."""

import io
import re
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from dls.inputs.sources.csv_file import check_cells, check_text_size, decoded, read_csv
from dls.inputs.sources.table import Table
from dls.model import limits
from dls.model.errors import FileError, LimitError
from dls.workbook.cells import Book
from dls.workbook.stored import too_large
from dls.xlsx.book import FileBook
from dls.xlsx.package import SAVE_AS

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BARE_XLS = re.compile(rb"\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00")
_NEVER_TEXT = (".xlsx", ".xlsm", ".xltx", ".xltm", ".xlsb", ".ods", ".ots")
_UNREAD = {
    b"%PDF": "is a PDF file. Export the table as CSV or as a workbook.",
    b"ID;P": f"is a SYLK file. {SAVE_AS}",
    b"TABLE\r\n0,1": f"is a DIF file. {SAVE_AS}",
    b"TABLE\n0,1": f"is a DIF file. {SAVE_AS}",
    b"\x1f\x8b": "is compressed. Unpack it first.",
}


class File(NamedTuple):
    """A file as reading takes it: its name without any folder, and its bytes."""

    name: str
    data: bytes


def _is_open_document(data: bytes) -> bool:
    with suppress(zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return "mimetype" in zipfile.ZipFile(io.BytesIO(data)).namelist()
    return False


def open_sources(files: Sequence[File], encoding: str | None, warnings: list[str]) -> list[Book | Table]:
    """Opens the files of one table. The limits on size hold for all of them together."""
    check_files([(name, len(data)) for name, data in files])
    together, seen, opened, cells = f"{files[0].name} with {len(files) - 1:,} more files", dict[bytes, str](), [], 0
    for file in files if files[1:] else ():
        if file.data in seen and b"\n" in file.data.strip():
            raise FileError(
                f"{file.name} is the same as {seen[file.data]}, so its rows would count twice. Give it once."
            )
        seen[file.data] = file.name
    for file in files:
        opened.append(source := open_source(file, encoding, warnings))
        cells += source.height * source.width if isinstance(source, Table) else 0
        check_cells(cells, together if files[1:] else file.name)
    return opened


def check_files(sizes: Sequence[tuple[str, int]]) -> None:
    """Refuses several files of one table by their names and sizes, before any is read."""
    if len(sizes) > limits.FILES:
        raise LimitError(f"{len(sizes):,} files are past the limit of {limits.FILES:,} for one table. Join some.")
    if sizes[1:]:
        check_text_size(sum(size for _, size in sizes), f"{sizes[0][0]} with {len(sizes) - 1:,} more files")


def open_source(file: File, encoding: str | None, warnings: list[str]) -> Book | Table:
    """Opens a file as a workbook, or as the one table of a text file. Only a `FileBook` can be written to."""
    name, data = file
    head = data[:8192]
    if len(data) > limits.UNPACKED_BYTES:
        raise too_large(name)
    # Each reader is imported when it is needed, so that none slows the start of the others.
    if head.startswith(_ZIP):
        if not _is_open_document(data):
            return FileBook.of(data, name)
        from dls.inputs.sources.ods_file import read_ods

        return read_ods(data, name)
    if head.startswith(_COMPOUND) or _BARE_XLS.match(head):
        from dls.inputs.sources.xls_file import read_xls

        is_encrypted_xlsx = "EncryptedPackage".encode("utf-16-le") in data
        return FileBook.of(data, name) if is_encrypted_xlsx else read_xls(data, name, encoding)
    for mark, what in _UNREAD.items():
        if head.startswith(mark) and not (mark == b"ID;P" and b"\nC;" not in head and b"\nP;" not in head):
            raise FileError(f"{name} {what}")
    start = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
    if re.match(rb"<[?!a-z][^<]*>|mime-version:", start) and (book := _markup(file, start, encoding, warnings)):
        return book
    if name.lower().endswith(_NEVER_TEXT):
        raise FileError(f"{name} is damaged, or is not a workbook. {SAVE_AS}")
    return read_csv(data, name, encoding, warnings)


def _markup(file: File, start: bytes, encoding: str | None, warnings: list[str]) -> Book | None:
    """Opens a spreadsheet in XML or HTML. Gives None if it only looked like markup, as the header <Item> does."""
    name, data = file
    if b"<office:document " in start:
        from dls.inputs.sources.ods_file import read_ods

        return read_ods(data, name)
    if re.search(rb"<(\w+:)?workbook\s[^>]*urn:schemas-microsoft-com:office:spreadsheet", start):
        from dls.inputs.sources.xml_file import read_xml

        declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", start)
        encoding = encoding or (declared[1].decode() if declared else None)
        return read_xml(decoded(data, name, encoding, warnings), name)
    is_archive = start.startswith(b"mime-version:")
    if is_archive or re.search(rb"<(!doctype html|html|head|body|meta|style|div|table)[\s>]", start):
        from dls.inputs.sources.html_file import read_html

        check_text_size(len(data), name)
        return read_html(data, name, encoding, warnings, is_archive=is_archive)
    if start.startswith(b"<?xml"):
        raise FileError(f"{name} is an XML file, but not a spreadsheet. Export the table as CSV or as a workbook.")
    return None
