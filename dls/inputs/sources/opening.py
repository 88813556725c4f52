"""Opens any file that holds tables. What it holds decides how, since ERPs call many things .xls."""

import re
import zipfile
from contextlib import suppress
from pathlib import Path

from dls.inputs.sources.csv_file import decoded, read_csv, read_text_file
from dls.inputs.sources.located import Cells
from dls.model import limits
from dls.model.errors import FileError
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


def _bytes(path: Path, most: int | None = None) -> bytes:
    try:
        if most is None and path.stat().st_size > limits.UNPACKED_BYTES:
            raise too_large(path.name)
        with path.open("rb") as file:
            return file.read(most)
    except OSError as error:
        raise FileError(f"{path} cannot be read: {error.strerror}.") from None


def _is_pipe(path: Path) -> bool:
    with suppress(OSError):  # reading it will say what is wrong
        return path.is_fifo()
    return False


def _is_open_document(path: Path) -> bool:
    with suppress(zipfile.BadZipFile, OSError, ValueError, NotImplementedError), zipfile.ZipFile(path) as package:
        return "mimetype" in package.namelist()
    return False


def open_source(path: Path, encoding: str | None, warnings: list[str]) -> Book | Cells:
    """A workbook, or the one table of a text file. Only a `FileBook` can be written to."""
    if _is_pipe(path):  # it can be read only once
        return read_csv(path, encoding, warnings)
    head = _bytes(path, 8192)
    # Each reader is imported when it is needed, so that none slows the start of the others.
    if head.startswith(_ZIP):
        if not _is_open_document(path):
            return FileBook(path)
        from dls.inputs.sources.ods_file import read_ods

        return read_ods(_bytes(path), path.name)
    if head.startswith(_COMPOUND) or _BARE_XLS.match(head):
        from dls.inputs.sources.xls_file import read_xls

        data = _bytes(path)
        is_encrypted_xlsx = "EncryptedPackage".encode("utf-16-le") in data
        return FileBook(path) if is_encrypted_xlsx else read_xls(data, path.name, encoding)
    for mark, what in _UNREAD.items():
        if head.startswith(mark) and not (mark == b"ID;P" and b"\nC;" not in head and b"\nP;" not in head):
            raise FileError(f"{path.name} {what}")
    start = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
    if re.match(rb"<[?!a-z][^<]*>|mime-version:", start) and (book := _markup(path, start, encoding, warnings)):
        return book
    if path.suffix.lower() in _NEVER_TEXT:
        raise FileError(f"{path.name} is damaged, or is not a workbook. {SAVE_AS}")
    return read_csv(path, encoding, warnings)


def _markup(path: Path, start: bytes, encoding: str | None, warnings: list[str]) -> Book | None:
    """None if it only looked like markup, as a header such as <Item> does."""
    if b"<office:document " in start:
        from dls.inputs.sources.ods_file import read_ods

        return read_ods(_bytes(path), path.name)
    if re.search(rb"<(\w+:)?workbook\s[^>]*urn:schemas-microsoft-com:office:spreadsheet", start):
        from dls.inputs.sources.xml_file import read_xml

        declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", start)
        encoding = encoding or (declared[1].decode() if declared else None)
        return read_xml(decoded(_bytes(path), path.name, encoding, warnings), path.name)
    is_archive = start.startswith(b"mime-version:")
    if is_archive or re.search(rb"<(!doctype html|html|head|body|meta|style|div|table)[\s>]", start):
        from dls.inputs.sources.html_file import read_html

        return read_html(read_text_file(path), path.name, encoding, warnings, is_archive=is_archive)
    if start.startswith(b"<?xml"):
        raise FileError(f"{path.name} is an XML file, but not a spreadsheet. Export the table as CSV or as a workbook.")
    return None
