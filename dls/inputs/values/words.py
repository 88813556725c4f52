"""A header as a list of plain English words, however it is spelled, joined or abbreviated."""

import re
import tomllib
import unicodedata
from functools import lru_cache
from importlib.resources import files

from dls.workbook.cells import Value

_LEXICON = tomllib.loads(files(__package__).joinpath("words.toml").read_text(encoding="utf-8"))
# For each word, its other spellings by language.
SPELLINGS: dict[str, dict[str, str]] = _LEXICON["words"]
_MEANING = {word: word for word in (*_LEXICON["plain"].split(), *SPELLINGS)} | {
    spelling: word for word, found in SPELLINGS.items() for each in found.values() for spelling in each.split()
}
# Short words that may be part of a joined one. Any others would split too much.
_SHORT_PARTS = frozenset({"id", "no", "nr", "in", "on", "of", "to", "at", "ek", "vk", "up"})
# The rows of an MRP record, as the textbooks shorten them.
_INITIALS = {"gr": "gross demand", "sr": "confirmed receipt"} | dict.fromkeys(("poh", "pab"), "projected stock")
_INITIALS |= dict.fromkeys(("porel", "porl"), "planned release") | dict.fromkeys(("porec", "porc"), "planned receipt")
# The table that a column is of, as in "Order Lines/Quantity".
_PATH = re.compile(r"^[\w ]*(?:[Ll]ines?|_ids)/")
_PHRASES = [
    (re.compile(rf"\b(?:{phrase})\b"), word)
    for phrase, word in (
        ("^po$", "purchase order"),
        ("po", "purchase"),
        ("mv t|d per c|dr per cr|debit (per )?credit", "movement"),
        ("on shelf|on hand|in stock|in hand|en stock|qty hand", "stock"),
        ("lead time|(delivery|replenishment) time|replenishment lead", "lead"),
        ("(lead|tempo|tiempo) (of )?(delivery|replenishment)", "lead"),
        ("shelf life|haltbarkeit|vida util|duree of vie", "shelflife"),
        ("past due|back order", "overdue"),
        ("on order|in transit|on purchase( order)?", "onorder"),
        ("unit (of )?measure(ment)?|u m|unit of mesure|unit of medida", "uom"),
        ("price (unit|basis|base|qty$)|price per$|^per$|^per qty$|^per uom$", "priceunit"),
        ("(price|cost) unitary", r"unit \1"),
        ("unitary", "unit"),
        ("holdingcost", "holding cost"),
        ("p a", "year"),
        ("as of", "valid from"),
        ("price priceunit", "priceunit"),
        ("p n", "sku"),
        ("best before|use by", "expiry"),
        ("up to", "to"),
        ("moq", "min order qty"),
        ("spq", "pack qty"),
        ("^id (?=of (?!item|sku|order|supplier|customer)|per|sold|ordered|available|in pack|stock$)", "qty "),
        ("(?<=\\w )del(?= \\w)", "of"),
        ("del", "cancelled"),
        ("(excl|before|net of|plus) tax|tax excl", "excl"),
        ("(incl|after|with) tax|tax incl", "incl"),
        ("a (?=delivery|invoiced)|(zu|te) (?=delivery$|invoiced$)", "to "),
        ("(?<!day )(?<!week )(?<!time )(still )?to (be )?deliver(y|ed)(?! date)", "open"),
        ("to (be )?(invoiced|bill)", "unbilled"),
    )
]


def _parts(word: str) -> list[str] | None:
    """Splits a joined word, such as qtyonhand or Mindestbestellmenge, into the fewest known ones."""
    best: list[list[str] | None] = [[]]
    for end in range(1, len(word) + 1):
        found = [
            [*before, _MEANING[part]]
            for start in range(end)
            if (before := best[start]) is not None
            for part in (word[start:end], word[start:end].removesuffix("s"))
            if part in _MEANING and (len(part) > 2 or part in _SHORT_PARTS)
        ]
        best.append(min(found, key=len, default=None))
    return best[-1]


def _ending(word: str) -> list[str]:
    """Of a system's own abbreviation, such as TRQTY, the end may still be known."""
    return [word[:-3], _MEANING[word[-3:]]] if word[-3:] in ("qty", "amt") else [word]


def unaccented(text: str) -> str:
    text = text.casefold()
    if text.isascii():
        return text
    return "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def _words(text: str) -> tuple[str, ...]:
    if text.casefold() in _INITIALS:
        return tuple(_INITIALS[text.casefold()].split())
    text = _PATH.sub("", text[:200]).replace("UoM", " uom ").replace("POs", " PO ")
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    text = re.sub(r"(?i)\b([pu])/([nm])\b", r"\1 \2", text).replace("/", " per ").replace("#", " no ")
    text = re.sub(r"(?i)\bn\.? ?[°º]", " no ", text)
    found: list[str] = []
    for word in re.findall(r"[^\W\d_]+", unaccented(text)):
        found += [_MEANING[word]] if word in _MEANING else (len(word) < 40 and _parts(word)) or _ending(word)
    joined = " ".join(found)
    for phrase, word in _PHRASES:
        joined = phrase.sub(word, joined)
    return tuple(joined.split())


def words(header: Value) -> tuple[str, ...]:
    """The words of a header, each as `words.toml` knows it. Figures and signs are dropped.

    >>> words("unitsInStock"), words("Mindestbestellmenge"), words("Art.-Nr."), words("Price/case ($)")
    (('unit', 'stock'), ('min', 'order', 'qty'), ('item', 'id'), ('price', 'per', 'pack'))
    """
    return _words(header) if isinstance(header, str) else ()
