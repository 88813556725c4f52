"""Labels that are matched as a whole: the options' own names and synonyms, and the labels of totals."""

import re
from difflib import get_close_matches
from functools import lru_cache

from dls.model.options import ALL_OPTIONS, OPTIONS, Option
from dls.workbook.cells import Value

TOTAL_WORDS = "total[eis]?|totaal|totaux|sum|summe|zwischensumme|summa|somme|suma|gesamt|gesamtsumme"
_TOTAL = re.compile(
    rf"((grand|sub|sous|row|column|report|page) ?)?({TOTAL_WORDS}|totalt)"
    r"( (demand|forecast|qty|quantity|units|of .*|\d+))?"
    r"|(\d+|q\d|h\d|year|annual|fy ?\d*) total|total (year|annual|general|général|geral|fy ?\d*)|(gesamt)?ergebnis"
    r"|((monthly|weekly|daily) )?(average|avg|mean|median|durchschnitt|mittelwert|moyenne|promedio)"
    r"( (demand|forecast|qty|usage|(per )?(month|week|day|period)|of .*))?"
    r"|ytd( \d+)?|year to date|full year( \d+)?|cumulative|std ?dev|stdev|standard deviation|variance|check ?sum"
)
_YEARLY = re.compile(r"year|annu|p\.? ?a\b|/ ?yr", re.IGNORECASE)
_UNIT_SUFFIX = re.compile(r"(per(unit|period|order|day|week|month|year)|(in)?(days|weeks|months))+$")


@lru_cache(maxsize=4096)
def key(value: Value) -> str:
    """A label in lower-case words, without what stands in brackets.

    >>> key(" Order_Cost ($): "), key("OrderCost"), key("Min. order qty")
    ('order cost', 'order cost', 'min order qty')
    """
    if not isinstance(value, str):
        return ""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", value[:200])
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"\([^)]*\)|\[[^\]]*\]", " ", text).casefold()))


def _squeezed(value: Value) -> str:
    return key(value).replace(" ", "")


_OPTIONS = {
    _squeezed(name): option for option in ALL_OPTIONS.values() for name in (option.name, option.label, *option.synonyms)
}


def matches(pattern: re.Pattern[str], value: Value) -> bool:
    return bool(pattern.fullmatch(key(value)))


def is_total(value: Value) -> bool:
    """Whether this labels a total, an average or another summary of the cells beside it."""
    return matches(_TOTAL, value)


def is_total_row(code: str) -> bool:
    """Whether an item code labels a total instead. "Total 2027" does, but "SUM-100" and "TOTAL 9000" are items."""
    if key(code) in ("working days", "workdays", "business days"):
        return True
    return is_total(code) and not re.search(r"\d", re.sub(r"(^| )20\d\d($| )", "", code))


def is_option_header(value: Value) -> bool:
    """Whether this heads a list of options."""
    return key(value).removesuffix("s") in ("option", "setting", "parameter", "rule", "name", "input")


def option_for(value: Value) -> Option | None:
    """The option that has this name, label or synonym."""
    option = _OPTIONS.get(_squeezed(value)) or _OPTIONS.get(_UNIT_SUFFIX.sub("", _squeezed(value)))
    if option and option.name in ("holding_cost", "holding_rate"):
        # The words that `key` drops can change the meaning: "Holding cost (% a year)".
        is_rate = option.name == "holding_rate" or "%" in str(value)
        if _YEARLY.search(str(value)):
            return OPTIONS["yearly_holding_rate"] if is_rate else option
        return OPTIONS["holding_rate"] if is_rate else option
    return option


def is_own_label(value: Value) -> bool:
    """Whether this is an option's own name or label, and not one of the names that ERP systems give it."""
    return bool((option := option_for(value)) and _squeezed(value) in map(_squeezed, (option.name, option.label)))


def nearest_option(value: Value, cutoff: float) -> Option | None:
    """The option that a misspelt label may mean. `cutoff` is the least likeness, from 0 to 1."""
    close = get_close_matches(_squeezed(value), list(_OPTIONS), n=1, cutoff=cutoff)
    return _OPTIONS[close[0]] if close else None
