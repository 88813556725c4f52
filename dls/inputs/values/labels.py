"""Headers and labels, in any case and spacing, and under their common synonyms."""

import re
from difflib import get_close_matches
from functools import lru_cache

from dls.model.options import ALL_OPTIONS, OPTIONS, Option
from dls.workbook.cells import Value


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


def _any_of(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern.replace(" ", " ?"))


ITEM = _any_of(
    r"(item|sku|part|product|material|article|artikel|stock|unique)( (code|id|no|nr|number|num|name))?"
    r"|code|id|mpn|p n"
)
PERIOD = _any_of(
    r"(period|month|week|wk|date|day|quarter|time|bucket|t|ds|monat|woche|datum|periode)s?"
    r"( (no|number|start|starting|end|ending|of|commencing|label))?"
    r"|(due|need|demand|delivery|forecast) (date|month|week)"
    r"|year (month|week)|(calendar|iso|fiscal) (week|month|period)"
)
YEAR = _any_of(r"((calendar|iso|fiscal|financial) )?year|yr|fy|jahr")
DEMAND = _any_of(
    r"((gross|net|weekly|monthly|daily|sales|demand|forecast|expected|planned|customer) )?"
    r"(demand|forecast|requirement|usage|consumption|sales|need|bedarf)s?( (qty|quantity|units|pcs|per period))?"
)
QUANTITY = _any_of(r"qty|quantity|quantities|units|volume|amount|value|pcs|menge|(required|order) (qty|quantity)")
TOTAL = re.compile(
    r"((grand|sub|row|column|report|page) ?)?(total[set]?|totaal|sum|summe|summa|somme|gesamt)"
    r"( (demand|forecast|qty|quantity|units|of .*|\d+))?"
    r"|(\d+|q\d|h\d|year|annual|fy ?\d*) total|total (year|annual|general|fy ?\d*)|gesamtergebnis|ergebnis"
    r"|((monthly|weekly|daily) )?(average|avg|mean|median|durchschnitt|mittelwert|moyenne|promedio)"
    r"( (demand|forecast|qty|usage|(per )?(month|week|day|period)|of .*))?"
    r"|ytd( \d+)?|year to date|full year( \d+)?|cumulative|std ?dev|stdev|standard deviation|variance|check ?sum"
)
DESCRIPTION = _any_of(
    r"((item|part|product|material) )?(description|desc|name|text|group|category|family)|notes?|comments?|remarks?"
    r"|(supplier|vendor)( (name|code|id|no))?|unit|uom|unit of measure|currency|buyer|planner"
)
FLAT_PRICE = _any_of(r"((unit|purchase|list) )?price( per (unit|\d[\d ]*))?|unit cost|cost per unit")
# A column in which an item's tiers must all agree.
PRICE_LIST_KEY = _any_of(r"(supplier|vendor)( (name|code|id|no))?|currency|period|month|week")
CURRENT_ORDERS = _any_of(r"(current|my|your|own|your own|existing) (orders?|plan)")
ORDERS = _any_of(r"((optimal|planned|cheapest|best) )?orders?( (qty|quantity))?")
_OPTION_HEADER = _any_of(r"(option|setting|parameter|rule|name|input)s?")

_OPTIONS = {
    _squeezed(name): option for option in ALL_OPTIONS.values() for name in (option.name, option.label, *option.synonyms)
}
_YEARLY = re.compile(r"year|annu|p\.? ?a\b|/ ?yr", re.IGNORECASE)
_UNIT_SUFFIX = re.compile(r"(per(unit|period|order|day|week|month|year)|(in)?(days|weeks|months))+$")


def matches(pattern: re.Pattern[str], value: Value) -> bool:
    return bool(pattern.fullmatch(key(value)))


def is_demand(value: Value) -> bool:
    return matches(DEMAND, value) or matches(QUANTITY, value)


def is_total(value: Value) -> bool:
    """A total, an average or another summary of the cells beside it."""
    return matches(TOTAL, value)


def is_total_row(code: str) -> bool:
    """Among item codes, "Total 2027" is a total, but "SUM-100" and "TOTAL 9000" are items."""
    if key(code) in ("working days", "workdays", "business days"):
        return True
    return is_total(code) and not re.search(r"\d", re.sub(r"(^| )20\d\d($| )", "", code))


def is_option_header(value: Value) -> bool:
    return matches(_OPTION_HEADER, value)


def option_for(value: Value) -> Option | None:
    option = _OPTIONS.get(_squeezed(value)) or _OPTIONS.get(_UNIT_SUFFIX.sub("", _squeezed(value)))
    if option and option.name in ("holding_cost", "holding_rate"):
        # The words that `key` drops can change the meaning: "Holding cost (% a year)".
        is_rate = option.name == "holding_rate" or "%" in str(value)
        if _YEARLY.search(str(value)):
            return OPTIONS["yearly_holding_rate"] if is_rate else option
        return OPTIONS["holding_rate"] if is_rate else option
    return option


def is_own_label(value: Value) -> bool:
    """An option under its own name or label, and not under one of the names that ERP systems give it."""
    return bool((option := option_for(value)) and _squeezed(value) in map(_squeezed, (option.name, option.label)))


def nearest_option(value: Value, cutoff: float = 0.0) -> Option | None:
    close = get_close_matches(_squeezed(value), list(_OPTIONS), n=1, cutoff=cutoff)
    return _OPTIONS[close[0]] if close else None


def unknown_option(value: Value) -> str:
    if value is None or (nearest := nearest_option(value)) is None:
        return "this is blank, so its values were ignored."
    return f'"{value}" is no known option and was ignored. The nearest is "{nearest.label}" ({nearest.name}).'
