"""The words by which each table's columns are known. They are those of `values.words`."""

from dls.inputs.detect.profile import Holds, Profile
from dls.inputs.detect.roles import Rule, Vocabulary
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.values import labels
from dls.inputs.values.options import DISCOUNT_WORDS
from dls.inputs.values.units import known_unit, stated, without_stated_unit
from dls.inputs.values.words import words
from dls.model import wording
from dls.model.options import ALL_OPTIONS, OPTIONS
from dls.model.supply import TERMS
from dls.workbook.cells import Value

NUMBERS, DATES, TEXT, ANY = Holds.NUMBERS, Holds.DATES, Holds.TEXT, Holds.ANY
CODES = NUMBERS | TEXT
_TIME = "day week month quarter year period working business calendar d wd"
_ORDER = "order qty purchase supplier size lot pack"
_TAX = "tax excl"
_DOCUMENT = "order doc document entry sales demand code id"
# A status only if it tells one item's rows apart, as a forecast's scenario does and a drawing's revision does not.
KIND = "kind"


def _is_dated(profile: Profile) -> bool:
    return profile.holds is DATES or profile.are_dated


def _are_few(profile: Profile) -> bool:
    return len(profile.sample) < 9 and not profile.counts_rows


def _are_marks(profile: Profile) -> bool:
    """A system's own codes, such as X, CN or 90."""
    return _are_few(profile) and all(len(wording.label(value)) < 4 for value in profile.sample)


def _are_cases(profile: Profile) -> bool:
    return any(labels.key(value) in ("base", "baseline", "base case", "most likely") for value in profile.sample)


def _are_scaled_units(profile: Profile) -> bool:
    """Such as "1000 pcs", which reads like a quantity too."""
    are_known = all(isinstance(value, str) and value[-1].isalpha() and known_unit(value) for value in profile.sample)
    return are_known and set(profile.numbers) - {1} in ({100}, {1000})


def _are_ways_to_discount(profile: Profile) -> bool:
    return all(labels.key(value).replace(" ", "") in DISCOUNT_WORDS for value in profile.sample)


_ITEM = [
    Rule("item", "sku", "id code variant internal stock", ANY, 6, "no"),
    Rule("item", "item code|id", "variant internal stock inventory", CODES, 5, "no", test=lambda p: not p.counts_rows),
    Rule("item", "stock code|id", "", CODES, 5, "no"),
    Rule("item", "item", "variant template unique", TEXT | DATES, 4.5, "no"),
    Rule("item", "item", "code id", NUMBERS, 4, "no", test=lambda p: not p.counts_rows),
    Rule("item", "item|sku supplier|customer|manufacturer|mfr", "code id", CODES, 3.5, "no"),
    Rule("item", "item name|description", "variant", TEXT, 3, "no"),
    Rule("item", "item", "code id", NUMBERS, 2.5, "no"),
    Rule("item", "code", "internal default", CODES, 2, "no"),
    Rule("item", "id", "unique", CODES, 1, "no"),
    Rule("item", "name|description", "", TEXT, 0.5, "no"),
]
_SUPPLIER = [
    Rule("supplier", "supplier", "name default preferred main primary", TEXT, 4, "no"),
    Rule("supplier", "supplier", "id code default preferred main primary", CODES, 3, "no"),
]
_UNIT = [
    Rule("unit", "uom|unit", "stock base order sales default price purchase qty", TEXT, 4, "no"),
    Rule("unit", "uom|unit", "stock base", NUMBERS, 4.2, "no", test=_are_scaled_units),
    Rule("unit", "", "", TEXT, -1, test=lambda p: p.are_units),
]
_CURRENCY = [
    Rule("currency", "currency", "code id price purchase cost default billing", TEXT, 4, "take"),
    Rule("currency", "", "", TEXT, -1, test=lambda p: p.are_currencies),
]
_STATUS = [
    Rule("cancelled", "cancelled|inactive|reserved", "flag", TEXT | NUMBERS, 4, "take", test=lambda p: p.is_yes_or_no),
    Rule("cancelled", "cancelled", "flag reason code", TEXT, 4, "no"),
    Rule("cancelled", "cancelled", "date on time", DATES, 4, "no"),
    Rule("active", "active|valid", "flag", TEXT | NUMBERS, 4, "take", test=lambda p: p.is_yes_or_no),
    Rule("status", "status|state", "order", TEXT, 4, "take", test=lambda p: p.are_states),
    Rule("status", "", "", TEXT, 14, test=lambda p: p.are_states),
]
_HARMLESS = [
    Rule(
        IGNORE,
        "name|description|note|url|link|image|datasheet|contact|email|phone|address",
        holds=TEXT | NUMBERS,
        weight=1,
    ),
    Rule(IGNORE, "id|code|sku|barcode|row|index|rank|pos|postal|zip|hs|tariff", holds=CODES, weight=1),
    Rule(IGNORE, "position", holds=CODES, weight=1, test=lambda p: p.counts_rows),
    Rule(IGNORE, "updated|created|last|counted|quoted|quote", holds=DATES),
    Rule(IGNORE, "weight|width|height|length|depth|volume|cube|dimensions|rating|abc", holds=CODES),
    Rule(IGNORE, "extended|saving|savings|profit|margin|markup|revenue|tax|turnover", holds=CODES),
    Rule(
        IGNORE, "category|group|class|family|brand|manufacturer|mfr|planner|buyer|origin", holds=CODES, may_vary=False
    ),
    Rule(IGNORE, "location|customer|type", holds=TEXT, may_vary=False),
]
_PRICE = [
    Rule("price", "price|cost|rate purchase|net|contract|agreed|your", f"supplier {_TAX}", weight=5),
    Rule("price", "price|cost supplier|quoted|quote", _TAX, weight=4.5),
    Rule("price", "net|purchase", _TAX, weight=4, partly="no"),
    Rule("price", "list|gross", _TAX, weight=1.5, partly="no"),
    Rule("price", "price|cost|rate", f"current new base variant tier direct {_TAX}", weight=3),
    Rule("price", "price|cost last", f"purchase rate {_TAX}", weight=2.5),
    Rule("price", "price|cost|rate list|gross|standard|average|value", _TAX, weight=2),
    Rule("price", "price|cost incl", "tax gross", weight=1),
    Rule("pack_price", "price|cost pack", f"purchase net list supplier {_TAX}", weight=3),
    Rule(IGNORE, "price|cost|rate|value selling|sales|public|compare|customer", weight=6),
    Rule(IGNORE, "selling", weight=6),
    Rule(IGNORE, "price|cost old|previous|prior", weight=6),
    Rule(IGNORE, "price|cost|value total|extended", weight=6),
    Rule("per", "priceunit", "qty", CODES, 4, "take"),
    Rule("discount", "", "", TEXT, 27, test=_are_ways_to_discount),
    Rule("discount_rate", "discount|off", "supplier trade purchase rate qty volume total standard price", weight=4),
]
_TERMS = [
    Rule("order_cost", "order|setup|purchase|fixed cost|fee|lot", "fixed", partly="no", is_sure=False),
    Rule("order_cost", "order|setup cost|fee", "fixed purchase", weight=5.5),
    Rule("order_cost", "freight|delivery", "cost fee lot value", is_sure=False, weight=6, partly="no"),
    Rule(
        "lead_time",
        "lead",
        "supplier purchase planned delivery order total average standard factory manufacturer calculation quoted"
        f" {_TIME}",
        NUMBERS | DATES,  # 6W reads like a week's number
    ),
    Rule("lead_time", "delivery day|week", f"time to {_TIME}", partly="no"),
    Rule("lead_time", "day|week|transit", weight=0.5, is_sure=False),
    Rule("min_line_value", "min value|spend", _ORDER, weight=4),
    Rule("min_order", "min order|lot|purchase|size", _ORDER, weight=3.5),
    Rule("max_order", "max order|lot|purchase|size", _ORDER, weight=3.5),
    Rule("max_order", "capacity supplier|order|purchase", _TIME),
    Rule("order_multiple", "multiple", f"value {_ORDER}", weight=4),
    Rule("order_multiple", "lot size|qty", "fixed order", weight=3),
    Rule("pack_size", "pack|packaging", "size qty content contents standard id purchase", weight=4),
    Rule("pack_size", "qty|unit|piece per uom", "purchase", weight=4, partly="no"),
    Rule("pack_size", "factor", "uom purchase qty", weight=3.5),
    Rule("pack_size", "unit|qty|piece purchase uom|unit", "stock", weight=4.5, partly="no"),
]
_STOCK = [
    Rule(
        "opening_stock", "stock", "qty current opening available level balance total id closing use variant", weight=4
    ),
    Rule("opening_stock", "available", "qty balance use id", weight=4),
    Rule("opening_stock", "opening|current|closing|location qty|balance", "", weight=4),
    Rule("opening_stock", "qty|balance|unit|piece", "total", weight=0.5, is_sure=False, unless="per"),
    Rule("reserved_stock", "reserved", "stock qty quality", is_sure=False, weight=5),
    Rule("safety_stock", "safety", "stock qty level", weight=5),
    Rule("safety_stock", "min stock", "qty level", weight=4.5),
    Rule("max_stock", "max|capacity stock|holding|location", "qty level", weight=4.5),
    Rule("min_order", "min", "qty", weight=1, is_sure=False),
    Rule("max_order", "max", "qty", weight=1, is_sure=False),
    Rule(IGNORE, "stock value|cost|cover|day|turns|turnover|age", weight=6),
    Rule(IGNORE, "cover day|week|month", weight=6),
    Rule(IGNORE, "reorder|eoq|rop", weight=6),
    Rule("due_now", "onorder|receipt", "qty confirmed open stock", weight=5, is_sure=False),
    Rule("due_now", "open|ordered order|purchase|qty", "", weight=5, is_sure=False),
    Rule("past_due", "overdue", "qty demand order", weight=5, is_sure=False),
    Rule("holding_cost", "holding cost", f"stock {_TIME}", weight=6),
    Rule("holding_cost", "holding|hold", "stock", weight=1, is_sure=False),
    Rule("yearly_holding_rate", "interest|capital", "rate cost", weight=1, is_sure=False),
    Rule("holding_rate", "holding rate", f"stock cost {_TIME}", weight=6),
    Rule("shelf_life", "shelflife|life", f"total min {_TIME}", weight=5),
    Rule("shelf_life", "expiry day|week|month", "time", weight=5),
    Rule("expiry", "expiry", "date stock lot", DATES | NUMBERS, 4, "take", test=_is_dated),
    Rule("purchase_unit", "purchase|order uom|unit", "default", TEXT, 5, "no"),
    Rule("lot", "lot", "id code", CODES, 3, "no"),
]
_PERIOD = [
    Rule(
        "period",
        "period|month|week|quarter",
        "id start end label calendar iso fiscal year opening closing commencing",
        ANY,
        5,
        "no",
        test=lambda p: p.holds is not NUMBERS or p.are_periods,
    ),
    Rule("period", "date|day", "", ANY, 4, "no", test=lambda p: p.holds is not NUMBERS or p.are_periods),
    Rule("period", "t|time", "", ANY, 3, "no", test=lambda p: p.are_periods),
    Rule("period", "date|period|month|week", "", NUMBERS, 24, "take", test=_is_dated),
    Rule("period", "", "", DATES, 24),
    Rule("period", "", "", NUMBERS, 1, test=lambda p: p.are_dated and min(p.numbers, default=0) > 19_000_000),
]
_QUANTITY = [
    Rule("quantity", "open qty|demand|unit|piece", "order sales", weight=6),
    Rule(
        "quantity",
        "demand|forecast|due",
        f"gross qty sales confirmed planned customer order independent total {_TIME}",
        weight=5,
    ),
    Rule("quantity", "sold|sales qty|unit|piece|volume", f"net total id {_TIME}", weight=4.8),
    Rule("quantity", "demand|forecast|due net", "qty sales", weight=4.5),
    Rule("quantity", "sold", "", weight=4.5),
    Rule("quantity", "qty|unit|piece|ordered", "order customer sales total id net base", weight=4),
    Rule("quantity", "customer|sales order", "confirmed open", weight=5, partly="no", is_sure=False),
    Rule("quantity", "sales", f"net gross total {_TIME}", weight=3, partly="no"),
    Rule("quantity", "volume|current", "", weight=2.5, partly="no"),
    Rule("quantity", "value|y", "", weight=2, partly="no"),
]
_DELIVERED = [
    Rule("delivered", "delivered", "qty already total to date", weight=6.5),
    Rule("delivered", "invoiced", "qty already total to date", weight=6.2),
    Rule("returned", "returned|cancelled", "qty", weight=6.5),
]


def own_role(title: Value, profile: Profile | None) -> str | None:
    """The role of a header that is the name, the label or a listed synonym of an option."""
    option = labels.option_for(title)
    if option is None:
        return _yearly_rate(title)
    if option.name == "discount" and profile and profile.holds is NUMBERS:
        return None
    if option.name == "min_order" and stated(title).currency:
        return "min_line_value"
    if option.name == "order_multiple" and "pack" in words(without_stated_unit(title)):
        return "pack_size"
    return option.name


def _yearly_rate(title: Value) -> str | None:
    """A holding cost in percent a year, however that is put."""
    said, found = stated(title), set(words(title))
    is_rate = "holding" in found and said.is_percent and "year" in (said.time, said.per_time)
    return (
        "yearly_holding_rate"
        if is_rate and found <= set(f"holding cost rate stock {_TIME} per a percent pct".split())
        else None
    )


def _item_role(title: Value, profile: Profile | None) -> str | None:
    """In a table without periods, only our own label means a receipt in every period."""
    role = own_role(title, profile)
    return None if role in ("budget", "effort") or (role == "receipts" and not labels.is_own_label(title)) else role


def _term(title: Value, profile: Profile | None) -> str | None:
    return role if (role := own_role(title, profile)) in (*TERMS, "pack_size", "min_line_value", "shelf_life") else None


_IN_OTHER_UNITS = ("lead_time_days", "lead_time_weeks", "shelf_life_days", "min_packs")
_ROW_FILTERS = ("status", "cancelled", "active")

ITEMS = Vocabulary(
    "items",
    [
        *_ITEM,
        *_SUPPLIER,
        *_UNIT,
        *_CURRENCY,
        *_STATUS,
        *_PRICE,
        *_TERMS,
        *_STOCK,
        *_HARMLESS,
        Rule("price", "cost", "variant current", weight=3.5),  # beside it, a plain Price is what the item sells for
        Rule("time_unit", "lead|time uom|unit|type", "", TEXT, 6, "no"),
        Rule(IGNORE, "demand|forecast|sales|sold", weight=1),
    ],
    _item_role,
    (*_ROW_FILTERS, "reserved_stock", "lot"),
    (*OPTIONS, *_IN_OTHER_UNITS, "location"),
)

DEMAND = Vocabulary(
    "demand",
    [
        *_ITEM,
        *_PERIOD,
        *_QUANTITY,
        *_DELIVERED,
        *_UNIT,
        *_STATUS,
        *_SUPPLIER,
        *_CURRENCY,
        *_HARMLESS,
        *(
            rule
            for rule in (*_PRICE, *_TERMS, *_STOCK)
            if rule.is_sure and rule.role not in ("discount_rate", "lot", "expiry")
        ),
        Rule("price", "cost", "variant current", weight=3.5),
        Rule("receipts", "receipt|onorder", "confirmed open qty purchase", weight=5),
        Rule("receipts", "open purchase", "order qty", weight=6.5),
        Rule("past_due", "overdue", "qty demand order", weight=6),
        Rule("status", "status", "order code id", CODES, 3, "no", test=_are_few),
        Rule("status", "state", "order", CODES, 3, "no", test=lambda p: _are_few(p) and not _are_marks(p)),
        Rule(
            "status",
            "returned|hold|quote|draft|test|sample|simulation",
            "flag on order",
            TEXT,
            4,
            "no",
            test=lambda p: p.is_yes_or_no,
        ),
        Rule(KIND, "scenario|version|revision", "demand forecast planned id name", CODES, 3, "no", test=_are_few),
        Rule(KIND, "type|movement|transaction", _DOCUMENT, CODES, 3.5, "no", test=_are_marks),
        Rule(KIND, "probability", "order win", CODES, 3, "no"),
        Rule(KIND, "", "", TEXT, 1, test=_are_cases),
        Rule("measure", "measure|figure", "code", TEXT, 4, "no"),
        Rule("past_due", "past|prior|late|earlier|before", "qty demand", weight=7.5, partly="no", is_sure=False),
        Rule(IGNORE, "planned receipt|release", weight=7),
        Rule(IGNORE, "projected|closing|cumulative|mps|atp|old|previous|prior|last|error|accuracy", weight=7),
        Rule(IGNORE, "updated|birth|since", holds=DATES, weight=15),
        Rule(IGNORE, "sales|demand|forecast value", weight=6),
    ],
    own_role,
    (*_ROW_FILTERS, "returned", KIND),
    (*ALL_OPTIONS, *_IN_OTHER_UNITS),
    IGNORE,
)

PRICES = Vocabulary(
    "prices",
    [
        *_ITEM,
        *_SUPPLIER,
        *_UNIT,
        *_CURRENCY,
        *_STATUS,
        *_PRICE,
        *_TERMS,
        *_HARMLESS,
        Rule("from_quantity", "from|break", "qty price point min order volume start purchase tier", weight=5),
        Rule("from_quantity", "tier", "price", weight=2.5, partly="no", test=lambda p: max(p.numbers, default=10) > 9),
        Rule("from_quantity", "tier qty|volume|unit", "min", weight=4.5),
        Rule("from_quantity", "from to", "qty order", weight=5.5),
        Rule("from_quantity", "min|low", "qty volume", weight=4.5),
        Rule("from_quantity", "discount|bulk qty", "min from", weight=4.5, partly="no"),
        Rule("from_quantity", "min max", "qty order", weight=4.5),
        Rule("from_quantity", "qty|volume|unit|piece|range", "order purchase size quoted quote", weight=3),
        # These are taken for the breaks so that they are asked about.
        Rule("from_quantity", "year|quarter|month|cumulative qty|volume|unit", "from min break", weight=2.6),
        Rule("from_packs", "from|break|min pack", "qty order", weight=6),
        Rule("to_quantity", "to|max|high", "qty volume break tier", CODES, 5),
        Rule("break_price", "price|cost min|break|qty|lot for|total", "order", weight=7),
        Rule("price", "price break", "id", weight=4.9, partly="no", test=lambda p: p.looks_like_money),
        Rule("price", "piece|eur|usd|gbp|chf", "", weight=1, partly="no", test=lambda p: p.looks_like_money),
        Rule(
            "valid_from",
            "valid|start|from|since|opening",
            "date price quote contract",
            DATES | NUMBERS,
            6,
            "take",
            test=_is_dated,
        ),
        Rule(
            "valid_to",
            "to|end|expiry",
            "valid date price quote contract offer",
            DATES | NUMBERS,
            7,
            "take",
            test=_is_dated,
        ),
        Rule("valid_from", "date", "price", DATES, 2, "no"),
        Rule("period", "period|month|week|quarter", "", ANY, 5, "no", test=lambda p: p.are_periods),
        Rule(
            "offer", "packaging|pack", "type", TEXT, 5, "take", test=lambda p: not any(map(str.isdigit, str(p.sample)))
        ),
        Rule("shelf_life", "shelflife|life", _TIME, weight=5),
        Rule("time_unit", "lead|time uom|unit|type", "", TEXT, 6, "no"),
        Rule(IGNORE, "stock|available|overdue", holds=CODES, weight=6),
        Rule(KIND, "status", "", TEXT, 3, "take", test=_are_few),
        Rule(IGNORE, "tier|level", "price id name", CODES, 2),
        Rule(IGNORE, "break", "price id name", TEXT, 6),
    ],
    _term,
    (*_ROW_FILTERS, "offer", KIND),
    (*TERMS, *_IN_OTHER_UNITS),
)

OPEN_ORDERS = Vocabulary(
    "open_orders",
    [
        *_ITEM,
        *_UNIT,
        *_STATUS,
        *_DELIVERED,
        *_HARMLESS,
        Rule("period", "confirmed", "date delivery receipt period week month", DATES, 26, "take"),
        Rule(
            "period",
            "due|delivery|receipt|demand|planned|schedule|end",
            "date period week month",
            ANY,
            25,
            "take",
            test=lambda p: _is_dated(p),
        ),
        Rule("period", "period|month|week|date", "due delivery confirmed", ANY, 4, "no", test=lambda p: p.are_periods),
        Rule("period", "due|confirmed", "", ANY, 4, "no", test=lambda p: p.are_periods and p.holds is not NUMBERS),
        Rule("period", "", "", DATES, 1, is_sure=False),
        Rule(IGNORE, "order|ordered|setup|created|document|purchase|start|etd", "date", DATES, 1),
        Rule("closed", "delivered|closed|complete|completed", "date on", DATES, 7, "no"),
        Rule("active", "open", "flag", TEXT, 4, "no", test=lambda p: p.is_yes_or_no),
        Rule(IGNORE, "confirmed|acknowledged|updated|sent|urgent|paid|invoiced", holds=TEXT),
        Rule("status", "", "", TEXT, 0, test=lambda p: p.is_yes_or_no),
        Rule("delivered", "receipt qty", "", weight=6.4, partly="no", is_sure=False),
        Rule("quantity", "open|balance|onorder|overdue", "qty order still to be delivered", weight=8),
        Rule("quantity", "to delivered", "qty still be", weight=8),
        Rule("quantity", "qty|unit|piece|ordered|receipt", "order purchase confirmed due total", weight=4),
        Rule("status", "status|state", "order purchase code", CODES, 3, "no"),
        Rule(
            "closed",
            "closed|complete|completed|delivered",
            "flag delivery",
            CODES,
            7,
            "take",
            test=lambda p: p.is_yes_or_no and p.holds is TEXT,
        ),
        Rule(IGNORE, "price|cost|value|supplier", holds=CODES, weight=9),
    ],
    repeated=(*_ROW_FILTERS, "closed", "returned"),
    unknown=IGNORE,
)

SUPPLIERS = Vocabulary(
    "suppliers",
    [
        *_SUPPLIER,
        *_CURRENCY,
        *_HARMLESS,
        *(rule for rule in _TERMS if rule.role in ("lead_time", "order_cost") and rule.is_sure),
        Rule("supplier", "name|id|code|company", "", CODES, 1, "no"),
        Rule(
            "free_freight_from", "available|paid freight|delivery", "from above over break min order value at", weight=6
        ),
        Rule("free_freight_from", "franco|frachtfrei|prepaid", "from above over value freight", weight=6),
        Rule("freight", "freight|delivery", "cost fee lot fixed flat order purchase", weight=4),
        Rule("min_order_value", "min|mov", "order value spend purchase net", weight=4),
        Rule("exchange_rate", "exchange|rate", "currency factor to", weight=4),
        Rule("freight", "discount", is_sure=False),
        Rule(IGNORE, "payment|terms", holds=CODES, weight=6),
    ],
    lambda title, profile: role if (role := own_role(title, profile)) in ("lead_time", "order_cost") else None,
    others=("lead_time_days", "lead_time_weeks"),
)

# The labels of rows, in a record with a row for each measure of an item.
MEASURES = Vocabulary(
    "demand",
    [
        *(rule for rule in _QUANTITY if rule.is_sure),
        *(
            rule
            for rule in (*_TERMS, *_STOCK)
            if rule.is_sure and rule.role in OPTIONS and rule.role != "opening_stock"
        ),
        Rule("quantity", "order confirmed|booked", weight=5, partly="no", is_sure=False),
        Rule("quantity", "customer|sales order", "confirmed open booked", weight=5.01),
        Rule("price", "price|cost", "purchase net", partly="no"),
        Rule("receipts", "receipt|onorder", "confirmed open qty purchase order due", weight=5.5),
        Rule("receipts", "open order|purchase", "qty", weight=6.5),
        Rule(
            "stock",
            "stock|available|balance|pab",
            "projected closing end planned level qty period",
            weight=5,
            partly="no",
        ),
        Rule("opening_stock", "stock|balance opening|start|current", "projected qty", weight=6),
        Rule("planned_receipts", "planned receipt", "order purchase", weight=7),
        Rule("planned_receipts", "mps|production", "qty planned", weight=7, partly="no"),
        Rule(IGNORE, "planned|cheapest|optimal|best order|release|purchase", weight=6.5),
        Rule(IGNORE, "cumulative|atp|old|previous|prior|last|error|accuracy|cover|revenue|shortage", weight=7),
        Rule(IGNORE, "available confirmed", "to", weight=7),
        Rule(IGNORE, "total cost|price", weight=7),
    ],
    own_role,
    repeated=("stock",),
    others=(*ALL_OPTIONS, *_IN_OTHER_UNITS),
)
