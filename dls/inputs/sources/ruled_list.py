"""Lists printed with bars and rules, as SAP saves them "unconverted"."""

import re
from collections import Counter

from dls.model.errors import FileError

_LINE_END = re.compile(r"\r\n|\r|\n")
_RULE = re.compile(r"(?=.*[-=]{3})[-=|+: ]+")
# What changes from one page's heading to the next: the page number and the time.
_PAGE = re.compile(
    r"(?i)(?:\b(?:page|seite|p[aá]gina|pag|blatt|strona)\W*\d+(?: ?(?:/|of|von|de) ?\d+)?|\s{5}\d{1,3}$)"
)
_TIME = re.compile(r"\d\d:\d\d(:\d\d)?")
_TOTAL = re.compile(r"\*+(\s|$)")


def is_ruled(text: str) -> bool:
    lines = [line for line in map(str.strip, _LINE_END.split(text[:200_000], 200)[:200]) if line]
    rules = sum(bool(_RULE.fullmatch(line)) for line in lines)
    barred = sum(line.startswith("|") and not _RULE.fullmatch(line) for line in lines)
    return rules > 0 and barred > 1 and rules + barred > 0.4 * len(lines)


def _bars(line: str) -> tuple[int, ...]:
    return tuple(found.start() for found in re.finditer(r"\|", line))


def _fields(line: str, bars: tuple[int, ...]) -> list[str]:
    """Cut where the list's bars stand if that fits, since a description may hold a bar of its own."""
    if line.count("|") > len(bars) and len(line) == bars[-1] + 1 and all(line[bar] == "|" for bar in bars):
        return [line[left + 1 : right].strip() for left, right in zip(bars, bars[1:], strict=False)]
    if not line.startswith("|"):
        return [line]
    return [field.strip() for field in line[1:].removesuffix("|").split("|")]


def _heading(fields: list[str]) -> str:
    return " ".join(_TIME.sub("", _PAGE.sub("", " ".join(fields))).split())


def _totals(rows: dict[int, list[str]], rules: set[int]) -> list[int]:
    """SAP stars a total. Such a line also stands at a rule, or leaves blank what every other line fills."""
    starred = [number for number, row in rows.items() if _TOTAL.match(row[0])]
    if not starred:
        return []
    others = [row for row in rows.values() if not _TOTAL.match(row[0])]
    always = [n for n, column in enumerate(zip(*others, strict=True)) if all(column)]
    has_own_column = bool(others) and not any(row[0] for row in others)  # then a star may be a mere mark
    return [
        number
        for number in starred
        if not all(rows[number][n].strip("* ") for n in always) or ({number - 1, number + 1} <= rules) > has_own_column
    ]


def ruled_rows(text: str, name: str, warnings: list[str]) -> tuple[list[list[str]], list[int]]:
    """The title, the header once, the list and what follows it, with the line of each row."""
    lines = {number: line for number, line in enumerate(map(str.strip, _LINE_END.split(text)), 1) if line}
    rules = {number for number, line in lines.items() if _RULE.fullmatch(line)}
    barred = [line for number, line in lines.items() if number not in rules and line.startswith("|")]
    bars = Counter(map(_bars, barred[:: len(barred) // 500 + 1])).most_common()
    usual = max(bars, key=lambda seen: (seen[1] > 1 and len(seen[0]) > 2, seen[1], len(seen[0])))[0]
    rows = {number: _fields(line, usual) for number, line in lines.items() if number not in rules}
    widths = Counter(len(row) for number, row in rows.items() if lines[number].startswith("|"))
    width = max(widths, key=lambda size: (size > 1, widths[size] * size))
    listed = [number for number, row in rows.items() if len(row) == width and lines[number].startswith("|")]
    first, last, in_list = listed[0], listed[-1], set(listed)

    height = next((n for n in (1, 2, 3) if first + n not in in_list), 0) if first + 1 != last else 1
    header = [rows[first + n] for n in range(height)]
    titles = {_heading(row) for number, row in rows.items() if number < first}
    kept, body, skip_to = {number: row for number, row in rows.items() if number < first + height}, {}, 0
    for number, row in rows.items():
        if number < max(first + height, skip_to):
            continue
        if number in in_list:
            if header and number - 1 not in in_list and [rows.get(number + n) for n in range(height)] == header:
                skip_to = number + height
            else:
                body[number] = row
        elif _heading(row) in titles | {""} or (not titles and len(row) == 1 and _PAGE.search(row[0])):
            continue
        elif number < last or (len(row) > 1 and number == last + 1):
            raise FileError(
                f'{name} line {number}: "{lines[number][:40]}" does not fit the columns of the list.'
                " Export one list, with the item in a column of its own."
            )
        else:
            kept.setdefault(last + 1, [])
            kept[number] = row
    if totals := _totals(body, rules):
        more = f" and {len(totals) - 1:,} more" * (len(totals) > 1)
        warnings.append(f"{name}: the totals marked * were left out (line {totals[0]}{more}).")
    numbers = sorted((kept.keys() | body.keys()) - set(totals))
    return [body[number] if number in body else kept[number] for number in numbers], numbers
