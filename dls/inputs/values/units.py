"""Units of quantity, time and money, as a cell or a header states them."""

import re
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import lru_cache

from dls.inputs.values.numbers import spelling
from dls.inputs.values.words import unaccented, words
from dls.workbook.cells import Value

COUNT = "count"


@dataclass(frozen=True)
class Unit:
    """`size` is in the first unit of its kind. A pack whose size is not stated is a kind of its own, such as "box"."""

    kind: str
    size: float = 1.0
    name: str = field(default="", compare=False)
    # Sold whole, as a box of 10 is.
    is_pack: bool = field(default=False, compare=False)
    # Only what a price is quoted for, as in "per 100": quantities beside it are still in pieces.
    is_basis: bool = field(default=False, compare=False)

    @property
    def is_unsized(self) -> bool:
        """A pack that does not say how much it holds."""
        return self.is_pack and self.kind not in _SIZES


PIECE = Unit(COUNT, 1.0, "pieces")
_SIZES: dict[str, dict[str, float]] = {
    COUNT: {
        "unit units piece pieces pc pcs pce ea each e item items no nos nr st stk stck stuck u un ud uds pz pza": 1,
        "pair pairs pr paar": 2,
        "dozen dozens doz dz dzn dutzend douzaine docena": 12,
        "gross": 144,
        "hundred hundreds c": 100,
        "thousand thousands k mille tsd 000 000s": 1000,
        "million millions": 1e6,
    },
    "mass": {
        "g gr gram grams gramm gramme grammes": 1,
        "mg": 0.001,
        "kg kgs kilo kilos kilogram kilograms kilogramm": 1000,
        "t to tonne tonnes mt": 1e6,
        "lb lbs pound pounds": 453.59237,
        "oz ounce ounces": 28.349523125,
    },
    "length": {
        "mm": 1,
        "cm": 10,
        "m mtr meter meters metre metres lfm": 1000,
        "km": 1e6,
        "inch inches": 25.4,
        "ft foot feet": 304.8,
        "yd yard yards": 914.4,
    },
    "volume": {"ml": 1, "cl": 10, "l ltr liter liters litre litres": 1000, "hl": 1e5, "m3 cbm": 1e6},
    "area": {"m2 sqm qm": 1, "sqft ft2": 0.09290304},
    # Their size differs from country to country, so they meet only themselves.
    "gallon": {"gal gallon gallons": 1},
    "ton": {"ton tons": 1},
}
_PACKS = (
    "pack packs packet packets package packages pk pkg pkt pck ve vpe packung paquete",
    "case cases cs caja",
    "box boxes bx",
    "carton cartons ctn karton colis",
    "bag bags sack sacks",
    "pallet pallets pal plt palette",
    *(f"{name} {name}s" for name in "reel drum crate tray bundle outer".split()),
)
# Things that are counted as they are, unless Items says how much one holds.
_THINGS = "roll set kit tube bottle can sheet ream spool".split()
_UNITS = {
    name: Unit(kind, size, name)
    for kind, sizes in _SIZES.items()
    for names, size in sizes.items()
    for name in names.split()
} | {name: Unit(names.split()[0], 1.0, name, is_pack=True) for names in _PACKS for name in names.split()}
_UNITS |= {name + end: Unit(name, 1.0, name + end) for name in _THINGS for end in ("", "s")}
PACK = _UNITS["pack"]
# The words of a header that name a unit. The shortest ones count only in brackets or after "per".
UNIT_WORDS = frozenset(word for name in _UNITS for word in words(name)) - {
    "id",
    "to",
    "gross",
    "item",
    "pack",
    *_THINGS,
}

_CODES = "usd eur gbp chf jpy cny inr cad aud nzd sek nok dkk pln czk huf mxn brl zar sgd hkd twd krw".split()
_CODES += "try thb myr idr vnd php aed sar ils ron bgn rub uah ars clp cop egp ngn pkr".split()
_CURRENCIES = {code: code.upper() for code in _CODES} | {"euro": "EUR", "euros": "EUR", "rmb": "CNY", "us$": "USD"}
_CURRENCIES |= {"€": "EUR", "£": "GBP", "₹": "INR", "₩": "KRW", "zł": "PLN", "kč": "CZK", "r$": "BRL", "c$": "CAD"}
_CURRENCIES |= {"a$": "AUD", "$": "$", "dollar": "$", "dollars": "$", "¥": "¥", "￥": "¥", "kr": "kr", "kr.": "kr"}
_SHARED_SIGNS = {"$": "USD CAD AUD NZD SGD HKD TWD MXN", "¥": "JPY CNY", "kr": "SEK NOK DKK"}
CURRENCY_WORDS = frozenset(word for word in _CURRENCIES if word.isalpha()) | {"cent", "cents", "pence"}
TIME_UNITS = ("day", "week", "month", "quarter", "year")


def currency_of(value: Value) -> str:
    """
    >>> currency_of("€"), currency_of("usd"), currency_of(None)
    ('EUR', 'USD', '')
    """
    return "" if value is None else _CURRENCIES.get(str(value).lower(), str(value).upper())


def is_currency(value: Value) -> bool:
    return isinstance(value, str) and value.lower() in _CURRENCIES


def are_one_currency(one: str, other: str) -> bool:
    """A sign such as $ goes with any currency that uses it, and an unnamed currency with all."""
    pairs = ((one, other), (other, one))
    return one == other or any(not a or b in _SHARED_SIGNS.get(a, "").split() for a, b in pairs)


def _size(text: str) -> float | None:
    """A mark before three digits groups them, as in a box of 1,000."""
    spelt = spelling(text)
    return (max(spelt.meanings.values()) or None) if spelt else None


@lru_cache(maxsize=4096)
def known_unit(value: Value) -> Unit | None:
    """
    >>> known_unit("Dozens").size, known_unit("Box of 25").size, known_unit("25 kg bag").size, known_unit("Large")
    (12, 25.0, 25000.0, None)
    """
    if isinstance(value, int | float) and not isinstance(value, bool) and value > 0:
        return Unit(COUNT, value, f"{value:g}", is_basis=True)
    if not isinstance(value, str) or len(value) > 40:
        return None
    text = unaccented(value).replace("(s)", "")
    if unit := _UNITS.get(text.strip(".'")):
        return replace(unit, name=value, is_basis=unit.name in ("c", "hundred", "thousand", "k", "mille", "tsd"))
    tokens = re.findall(r"\d[\d.,']*|[a-z]+[23]?(?!\d)|[a-z]+|[^\s/().-]", text)
    tokens = [token for token in tokens if token not in ("per", "of", "x", "a", "de", "pro", "je")]
    sizes = [_size(token) for token in tokens if token[0].isdigit()]
    units = [_UNITS.get(token) for token in tokens if not token[0].isdigit()]
    if not tokens or None in sizes or None in units or len(sizes) > 2:
        return None
    packs = [unit for unit in units if unit and (unit.is_pack or unit.kind in _THINGS)]
    measures = [unit for unit in units if unit and unit not in packs]
    if len(packs) > 1 or len(measures) > 1 or (len(sizes) > 1 and "x" not in text):
        return None
    if not sizes:
        return replace((packs or measures)[0], name=value) if len(units) == 1 else None
    if measures and not packs and not tokens[0][0].isdigit():  # a code, such as M8
        return None
    measure = measures[0] if measures else PIECE
    size = measure.size * (sizes[0] or 1) * ((sizes[1] or 1) if sizes[1:] else 1)
    is_pack = bool(packs) or len(sizes) > 1
    return Unit(measure.kind, size, value, is_pack, is_basis=not is_pack and size != measure.size)


def unit_of(value: Value) -> Unit | None:
    """What a column of units holds. A word that we do not know is a kind of its own."""
    if value is None:
        return None
    return known_unit(value) or Unit(unaccented(str(value)), 1.0, str(value))


@dataclass(frozen=True)
class Stated:
    """The units that a label or the text behind a number states."""

    # "(kg)" or "in cases", and "per kg" or "per 100".
    unit: Unit | None = None
    per: Unit | None = None
    # "(days)", and "per year". "period" is a time too.
    time: str | None = None
    per_time: str | None = None
    are_working_days: bool = False
    currency: str = ""
    is_cents: bool = False
    is_percent: bool = False


_TIME = {word: word for word in (*TIME_UNITS, "period")} | {"d": "day", "w": "week", "wd": "day", "workdays": "day"}
_TIME |= {"arbeitstage": "day", "werktage": "day", "kalendertage": "day"}
_PER = re.compile(r"(?:/|\b(?:per|pro|je|par|por|for)\b) ?((?:\d[\d.,' ]*)?[^\W\d_]*[23]?(?: of \d+)?)")
_IN = re.compile(r"[(\[]([^()\[\]]*)[)\]]|\bin ([\w']+)$|[ ,]([^\W\d_]{2,}|'?000s?)$|^([^\W\d_]{2,})\b")


@lru_cache(maxsize=4096)
def stated(label: Value) -> Stated:
    """
    >>> found = stated("Holding cost (EUR per kg a year)")
    >>> found.currency, found.per.kind, found.per_time
    ('EUR', 'mass', 'year')
    """
    if not isinstance(label, str):
        return Stated()
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]{2})|_", " ", label[:200]).lower()
    found = words(label)
    if "(AT)" in label:  # Arbeitstage
        found += ("working", "day")
    text = re.sub(r"\b(?:x ?)1[.,]?000\b", "000s", text)
    per = next(filter(None, (known_unit(match.strip()) for match in _PER.findall(text))), None)
    inside = (part.strip().removeprefix("in ") for match in _IN.findall(_PER.sub("", text)) for part in match if part)
    unit = next(
        filter(
            None,
            (known_unit(part) for part in inside if part not in _NO_UNITS and not part.isdecimal() or part == "000"),
        ),
        None,
    )
    time = per_time = None
    for before, word, after in zip(("", *found), found, (*found[1:], ""), strict=False):
        if word in _TIME and after not in ("end", "start", "closing"):
            is_rate = before in ("per", "a", "an") or re.search(r"annu|jahr|ly\b|p\. ?a|\bpa\b", text)
            per_time, time = (_TIME[word], time) if is_rate else (per_time, _TIME[word])
    signs = re.findall(r"[a-z]{0,2}\$|[€£¥￥₹₩]|[^\W\d_]+", text)
    return Stated(
        unit,
        per,
        time,
        per_time,
        bool({"working", "business", "wd", "workdays", "arbeitstage", "werktage"} & set(found)),
        next((_CURRENCIES[sign] for sign in signs if sign in _CURRENCIES), ""),
        bool({"cent", "cents", "pence"} & set(found)) and "per cent" not in text,
        bool(re.search(r"%|percent|per cent|\bpct\b", text)),
    )


# Words of a header that name no unit, though a column of units may hold them.
_NO_UNITS = frozenset({"item", "items", "no", "nr", "to", "gross", "unit", "units", "un", "st", "set", "can", "sheet"})
_NUMBER_AND_UNIT = re.compile(r"(.*?\d ?%?) ?((?:[^\W\d_]|/).{0,30})")


def without_unit(value: Value) -> tuple[Value, str | None]:
    """A number and the unit behind it, if that is one we know.

    >>> without_unit("45 days"), without_unit("2.5kg"), without_unit("12o")
    (('45', 'days'), ('2.5', 'kg'), ('12o', None))
    """
    match = _NUMBER_AND_UNIT.fullmatch(value) if isinstance(value, str) else None
    if not match or not spelling(match[1].strip()) or not is_unit_text(match[2]) or is_currency(match[2]):
        return value, None
    return (value, None) if len(match[2]) == 1 and match[2] not in "gdwlmDW" else (match[1].strip(), match[2])


_DURATION = re.compile(r"(?:(\d+)(?: days?,?)? )(\d\d?):(\d\d)(?::00)?|P?(\d+) ?([DTJWM])")
_DURATION_UNITS = {"W": "weeks", "M": "months"}


def duration(value: Value) -> tuple[Value, str | None]:
    """A length of time as a number and its unit, also as databases and ERP systems abbreviate it.

    >>> duration("7 12:00:00"), duration("14T"), duration("P2W"), duration("45 days")
    ((7.5, 'days'), (14, 'days'), (2, 'weeks'), ('45', 'days'))
    """
    if isinstance(value, timedelta):
        return value / timedelta(1), "days"
    if not isinstance(value, str) or not (match := _DURATION.fullmatch(value)):
        return without_unit(value)
    if match[5]:
        return int(match[4]), _DURATION_UNITS.get(match[5], "days")
    return int(match[1]) + int(match[2]) / 24 + int(match[3]) / 1440, "days"


_GLUE = frozenset({"per", "a", "an", "in", "of", "order", "item", "working", "business", "calendar", "percent", "pct"})


def is_unit_text(value: Value) -> bool:
    """Whether a cell says nothing but units: "days", "EUR", "% per year", "per unit"."""
    if not isinstance(value, str) or len(value) > 40 or spelling(value):
        return False
    if re.search(r"[^\w\s/.,'()%$€£¥-]|\d", re.sub(r"(?:/|per|pro|je) ?1[0.,]*0|000|(?<=[mt])[23]", "", value.lower())):
        return False  # something is left over, such as an exponent or a second figure
    found = set(words(value))
    is_known = found <= _GLUE | UNIT_WORDS | CURRENCY_WORDS | {"pack", *_TIME}
    return is_known and (bool(found - {"a", "an", "in", "of", "item"}) or bool(re.fullmatch(r"[%$€£¥]|'?000s", value)))


def without_stated_unit(label: Value) -> Value:
    """
    >>> without_stated_unit("Qty (cases)"), without_stated_unit("Stock in boxes"), without_stated_unit("Qty (old)")
    ('Qty ', 'Stock ', 'Qty (old)')
    """
    if not isinstance(label, str):
        return label
    return _BRACKETED.sub(
        lambda match: "" if known_unit((match[1] or match[2]).removeprefix("in ")) else match[0], label
    )


_BRACKETED = re.compile(r"[(\[]([^()\[\]]+)[)\]]|\bin (\w+s)$")
