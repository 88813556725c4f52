"""CSV files in any usual encoding, with commas, semicolons, tabs or bars."""

import codecs
import csv
import io
import re
from contextlib import suppress
from itertools import islice

from dls.inputs.sources.located import Cells, TextSource, tidy
from dls.inputs.sources.ruled_list import is_ruled, ruled_rows
from dls.inputs.values.numbers import spelling
from dls.model import limits
from dls.model.errors import FileError, LimitError
from dls.workbook.cells import Grid, Value

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DELIMITERS = "\t;,|"


def decoded(data: bytes, name: str, encoding: str | None, warnings: list[str]) -> str:
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    if marked is None and b"\0" in data[:200]:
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


def _delimiter(text: str) -> str:
    """The first of tab, semicolon, comma and bar that splits about as many lines as any does."""
    sample = text[:200_000]

    def share(delimiter: str) -> float:
        with suppress(csv.Error):
            rows = [row for row in islice(csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter), 200) if row]
            return sum(len(row) > 1 for row in rows) / max(len(rows), 1)
        return 0.0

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


def _rows(text: str, delimiter: str, name: str, *, strict: bool = True) -> tuple[list[list[str]], list[int]]:
    """The rows from the first that is no blank or comment, and the line on which each starts."""
    file = io.StringIO(text, newline="")
    reader = csv.reader(file, delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=strict)
    keeps_text = '="' in text  # ="00123" is how exports stop Excel from dropping the zeros
    rows: list[list[str]] = []
    lines, line = [], 1
    try:
        for row in reader:
            if rows or (any(row) and not row[0].startswith("# ")):
                rows.append([re.sub(r'^="(.*)"$', r"\1", field) for field in row] if keeps_text else row)
                lines.append(line)
            line = reader.line_num + 1
    except csv.Error as error:
        if strict and "expected after" in str(error) and reader.line_num == line:
            return _rows(text, delimiter, name, strict=False)
        raise FileError(f"{name} line {line}: a quotation mark is not closed. Close it, or take it out.") from None
    return rows, lines


class _Tidied(dict[str, Value]):
    """A table repeats few texts many times. Each is tidied once, and its cells share the result."""

    def __missing__(self, text: str) -> Value:
        value = tidy(text)
        if len(self) < 200_000:
            self[text] = value
        return value


def check_text_size(size: int, name: str) -> None:
    if size > limits.CSV_BYTES:
        raise LimitError(f"{name} is past the limit of {limits.CSV_BYTES // 10**6} MB. Split it.")


def read_csv(data: bytes, name: str, encoding: str | None, warnings: list[str]) -> Cells:
    check_text_size(len(data), name)
    text = decoded(data, name, encoding, warnings).rstrip("\x1a")
    if "\0" in text:
        raise FileError(f"{name} is damaged, or is not a text file. Export it again as CSV.")
    declared = re.match(r'"?sep=(.)"?[^\r\n]*', text)  # Excel's own way to say it
    text = text[declared.end() :] if declared else text
    is_list = not declared and is_ruled(text)
    delimiter = declared[1] if declared else "|" if is_list else _delimiter(text)
    too_many = LimitError(f"{name} is past the limit of {limits.CELLS:,} cells. Split it.")
    if text.count(delimiter) + max(text.count("\n"), text.count("\r")) > limits.CELLS:
        raise too_many

    rows, lines = ruled_rows(text, name, warnings) if is_list else _rows(text, delimiter, name)
    if not rows:
        raise FileError(f"{name} is empty.")
    widths = [*map(len, rows)]
    width = max(widths)
    if width * len(rows) > limits.CELLS:
        raise too_many
    tidied = _Tidied().__getitem__
    values: Grid = [[*map(tidied, row), *[None] * (width - len(row))] for row in rows]
    source = TextSource(name, lines, widths if delimiter == "," else None)
    return Cells(source, values, range(1, len(values) + 1), range(1, width + 1))
