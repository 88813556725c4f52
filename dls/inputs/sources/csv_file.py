"""CSV files in any usual encoding, with commas, semicolons, tabs or bars."""

import codecs
import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count, islice, zip_longest
from operator import itemgetter

import numpy as np

from dls.inputs.sources.column import Column, Factorized, Strip, recoded
from dls.inputs.sources.located import Cell, TextSource, tidy
from dls.inputs.sources.ruled_list import is_ruled, ruled_rows
from dls.inputs.sources.table import Table
from dls.inputs.values.numbers import spelling
from dls.model import limits
from dls.model.errors import FileError, LimitError

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DELIMITERS = "\t;,|"
# In texts that are joined by NULs: anything but plain ASCII with single spaces between its words.
_UNTIDY = re.compile(r"[^\0 -~]|  |\0[ =]| \0")
# Rows are parsed a few at a time, so that a large file never stands in memory as one text for each cell.
_CHUNK_ROWS = 500
# Some rows of fields, and the line on which each starts.
Chunk = tuple[list[list[str]], list[int]]


def decoded(data: bytes, name: str, encoding: str | None, warnings: list[str]) -> str:
    """The file's text, by its byte order mark, or else as UTF-8, or else in `encoding` or Western European."""
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    if marked is None and 8 * data[:200].count(0) > len(data[:200]):  # in UTF-16, half of each plain letter is 0
        marked = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError:
        if marked:
            raise FileError(f"{name} is damaged, or is not a text file. Export it again as CSV.") from None
    try:
        text = data.decode(encoding or "cp1252")
    except (UnicodeDecodeError, LookupError):
        raise FileError(f"{name} is not in {encoding or 'UTF-8'}. Save it as CSV UTF-8, or give --encoding.") from None
    # A code page leaves no mark. Digits are the same in all of them, so a wrong guess can only garble names.
    if not encoding and (word := re.search(r"\w*[^\W\x00-\x7f]\w*", text)):
        warnings.append(
            f'{name} is not in UTF-8 and was read as Western European, which gives "{word[0][:30]}".'
            " If that is wrong, give --encoding, such as cp1250 or cp1251."
        )
    return text


def _first_rows(text: str, delimiter: str) -> list[list[str]]:
    """The rows of the first lines that are not empty, or none if this delimiter cannot split them."""
    try:
        reader = csv.reader(io.StringIO(text[:200_000], newline=""), delimiter=delimiter)
        return [row for row in islice(reader, 200) if row]
    except csv.Error:
        return []


def _delimiter(text: str) -> str:
    """The first of tab, semicolon, comma and bar that splits about as many lines as any does."""
    sample = text[:200_000]

    def share(delimiter: str) -> float:
        rows = _first_rows(sample, delimiter)
        return sum(len(row) > 1 for row in rows) / max(len(rows), 1)

    shares = {delimiter: share(delimiter) for delimiter in _DELIMITERS}
    best = max(shares.values())
    found = next(delimiter for delimiter in _DELIMITERS if shares[delimiter] >= 0.75 * best) if best else ";"
    if found == "," and shares[found] < 1:
        # One column of numbers with commas in them, unless what precedes the commas counts the periods.
        lines = [line for line in map(str.strip, sample.splitlines()[:200]) if "," in line]
        counts_periods = [line.partition(",")[0] for line in lines] == [str(n) for n in range(1, len(lines) + 1)]
        if all(map(spelling, lines)) and not (counts_periods and len(lines) > 2):
            return ";"
    return found


def _is_comment(row: list[str], width: int) -> bool:
    """Some databases put "# " before the header too. A header is known by having the table's number of fields."""
    return row[0].startswith("# ") and not (len(row) == width > 1 and all(row))


def _usual_width(text: str, delimiter: str) -> int:
    """The number of fields that most of the first lines have."""
    widths = [len(row) for row in _first_rows(text, delimiter) if any(row) and not row[0].startswith("# ")]
    return max(dict.fromkeys(widths), key=widths.count, default=0)


def _chunks(text: str, delimiter: str, name: str, *, strict: bool) -> Iterator[Chunk]:
    """The rows from the first that is no blank or comment. Raises `csv.Error` for a stray quotation mark."""
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="")  # smaller than StringIO
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=strict)
    rows, starts, line, has_begun = list[list[str]](), list[int](), 1, False
    width = _usual_width(text, delimiter)
    try:
        for row in reader:
            if has_begun := has_begun or (any(row) and not _is_comment(row, width)):
                rows.append(row)
                starts.append(line)
                if len(rows) == _CHUNK_ROWS:
                    yield rows, starts
                    rows, starts = [], []
            line = reader.line_num + 1
    except csv.Error as error:
        if strict and "expected after" in str(error) and reader.line_num == line:
            raise
        raise FileError(f"{name} line {line}: a quotation mark is not closed. Close it, or take it out.") from None
    yield rows, starts


def _table(chunks: Iterable[Chunk], name: str, delimiter: str) -> Table:
    """Factorizes each column as its rows come, so that each distinct text is kept and tidied once."""
    texts: list[dict[str, int]] = []
    indices: list[list[int]] = []
    lines, widths = list[int](), dict[int, int]()
    for rows, starts in chunks:
        widths = widths or dict(zip(starts, map(len, rows), strict=True))
        width = max(len(texts), max(map(len, rows), default=0))
        check_cells(width * (len(lines) + len(rows)), name)
        while len(texts) < width:
            texts.append(defaultdict(count(1).__next__, {"": 0}))
            indices.append([0] * len(lines))
        for n, fields in enumerate(zip_longest(*rows, [""] * width, fillvalue="") if rows else ()):
            indices[n] += itemgetter(*fields)(texts[n])[:-1]
        lines += starts
    if not lines:
        raise FileError(f"{name} is empty.")
    source, places, columns = TextSource(name, widths if delimiter == "," else None), np.array(lines, np.intp), []
    for place, found in enumerate(texts, 1):
        data = Factorized(np.array(indices.pop(0), np.intp) - 1, list(found)[1:])
        if _UNTIDY.search("\0".join(["", *data.values, ""])):
            # ="00123" is how exports stop Excel from dropping the zeros.
            values = [tidy(text[2:-1] if text[:2] == '="' and text[2:].endswith('"') else text) for text in data.values]
            data = recoded(data.indices, values)
        columns.append(Column(Cell(None, source, lines[0], place), data, places, [Strip(source, place)]))
    return Table(columns)


def check_text_size(size: int, name: str) -> None:
    if size > limits.CSV_BYTES:
        raise LimitError(f"{name} is past the limit of {limits.CSV_BYTES // 10**6} MB. Split it.")


def check_cells(cells: int, name: str) -> None:
    if cells > limits.CELLS:
        raise LimitError(f"{name} is past the limit of {limits.CELLS:,} cells. Split it.")


def read_csv(data: bytes, name: str, encoding: str | None, warnings: list[str]) -> Table:
    """Reads a text file as a table without a header."""
    check_text_size(len(data), name)
    text = decoded(data, name, encoding, warnings).rstrip("\x1a")
    if (at := text.find("\0")) >= 0:
        line = text.count("\n", 0, at) + 1
        raise FileError(f"{name} is damaged, or is not a text file: line {line} holds a NUL. Export it again as CSV.")
    declared = re.match(r'"?sep=(.)"?[^\r\n]*', text)  # Excel's own way to say it
    text = text[declared.end() :] if declared else text
    is_list = not declared and is_ruled(text)
    delimiter = declared[1] if declared else "|" if is_list else _delimiter(text)
    check_cells(text.count(delimiter) + max(text.count("\n"), text.count("\r")), name)
    if is_list:
        return _table([ruled_rows(text, name, warnings)], name, delimiter)
    try:
        return _table(_chunks(text, delimiter, name, strict=True), name, delimiter)
    except csv.Error:
        return _table(_chunks(text, delimiter, name, strict=False), name, delimiter)
