"""Renames sheets in a package as Excel would: whatever referred to a sheet follows it."""

import re
from collections.abc import Mapping
from html import escape, unescape

from dls.workbook.cells import quoted_sheet
from dls.xlsx.package import Package, relationships_part

# Text and brackets are matched only to be passed over: [1]Policy!A1 is a sheet of another workbook.
_TOKEN = re.compile(r""""(?:[^"]|"")*"|\[[^\]]*\](?:[\w.:]+!)?|'((?:[^']|'')+)'!|([\w.]+(?::[\w.]+)?)!""")
_FORMULA = re.compile(
    r"(<(?:\w+:)?(?:f|formula[12]?|definedName|calculatedColumnFormula|totalsRowFormula|sqref|Fmla\w+)"
    r"(?:\s[^>]*)?(?<!/)>)([^<]+)"
)
_LINK = re.compile(r'(\s(?:(?:location|fmla[A-Z]\w+|textlink|linkedCell|listFillRange)="|Target="#))([^"]+)')
_TITLE = re.compile(
    r"""(<(?:\w+:)?(?:sheet\s(?:[^>]*?\s)?name|(?:worksheetSource|dataRef|rangeSet)(?![^>]*:id=)[^>]*?\ssheet)=)"""
    r"""("[^"]*"|'[^']*')"""
)


def followed(formula: str, names: Mapping[str, str]) -> str:
    """`names` gives the new name for each old one in lower case.

    >>> print(followed('''SUM(policy!B4,[1]Policy!B4,MyPolicy!B4,'A b:Policy'!C1)&"Policy!B4"''', {"policy": "Old"}))
    SUM(Old!B4,[1]Policy!B4,MyPolicy!B4,'A b:Old'!C1)&"Policy!B4"
    """

    def follow(match: re.Match[str]) -> str:
        old = (match[1] or match[2] or "").replace("''", "'").split(":")
        new = [names.get(title.lower(), title) for title in old]
        if new == old:
            return match[0]
        if match[2] and len(old) == 2 and quoted_sheet(old[0]) != old[0]:  # a cell, as in Policy!A1:Policy!B2
            return f"{old[0]}:{quoted_sheet(new[1])}!"
        return f"{quoted_sheet(':'.join(new))}!"

    return _TOKEN.sub(follow, formula)


def rename_sheets(package: Package, renames: Mapping[str, str]) -> None:
    names = {old.lower(): new for old, new in renames.items()}

    def formula(match: re.Match[str]) -> str:
        old = unescape(match[2])
        new = followed(old, names)
        return match[0] if new == old else match[1] + escape(new, quote=False).replace('"', "&quot;")

    def title(match: re.Match[str]) -> str:
        new = names.get(unescape(match[2][1:-1]).lower())
        return f'{match[1]}"{escape(new)}"' if new else match[0]

    parts = [part for part in package.reachable() if part.endswith((".xml", ".vml")) and "externalLink" not in part]
    for part in filter(package.__contains__, [*parts, *map(relationships_part, parts)]):
        old = package.read(part).decode(errors="surrogateescape")
        new = _TITLE.sub(title, _LINK.sub(formula, _FORMULA.sub(formula, old)))
        if new != old:
            package.put(part, new.encode(errors="surrogateescape"))
