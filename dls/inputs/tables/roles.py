"""The roles that several tables share. The words of their patterns are those of `values/words.toml`."""

from dls.inputs.tables.mapping import IGNORE
from dls.inputs.tables.spec import Header, Holds, Role, Strength
from dls.model.options import ALL_OPTIONS, Kind

ASK, TAKE, BEATS_HARMLESS = Strength.HINT, Strength.LIKELY, Strength.WHOLE
TEXT, DATE, CODE, FLAG, ANY = Holds.TEXT, Holds.DATE, Holds.CODE, Holds.FLAG, Holds.ANY
QUANTITY, AMOUNT, NUMBER = Holds.QUANTITY, Holds.AMOUNT, Holds.NUMBER
TIME = "day week month quarter year period working business calendar d wd"
OF_MONEY = "price cost value revenue"
_ORDER = "order qty purchase supplier size lot pack"
_HOLDS = {Kind.MONEY: AMOUNT, Kind.RATE: Holds.SHARE | Holds.DECIMAL, Kind.DISCOUNT: TEXT, Kind.YES_NO: FLAG}


def option(name: str, *headers: Header, not_with: str = "") -> Role:
    """The role of a column that holds one of the options."""
    found = ALL_OPTIONS[name]
    return Role(name, found.help, _HOLDS.get(found.kind, QUANTITY), *headers, not_with=not_with)


def harmless(*headers: Header) -> Role:
    return Role(IGNORE, "The column is not used.", ANY, *headers)


# The ranks of an item's headers from which one surely holds codes, names an item, or at least says "code".
ITEM_CODE, ITEM_NAME, ANY_CODE = 3.5, 3, 2
# fmt: off
ITEM = Role("item", "The item's code or name, the same in every table.", CODE,
    Header("sku", "id code variant internal stock", 6, holds=ANY),
    Header("item code|id", "variant internal stock inventory", 5, when="not counts_rows"),
    Header("stock code|id", "", 5),
    Header("item", "variant template unique", 4.5, holds=TEXT | DATE),
    Header("item", "code id", 4, when="not counts_rows"),
    Header("item|sku supplier|customer|manufacturer|mfr", "code id", ITEM_CODE),
    Header("item name|description", "variant stock", ITEM_NAME, holds=TEXT),
    Header("item", "code id stock", 2.5),
    Header("code", "internal default", ANY_CODE),
    Header("id", "unique", 1),
    Header("name|description", "", 0.5, holds=TEXT))
VARIANT = Role("variant", "A second part of the item's code, such as its size. Give it in every table.", CODE)
SUPPLIER = Role("supplier", "The supplier's name or number, the same in every table.", CODE,
    Header("supplier", "name default preferred main primary", 4, holds=TEXT),
    Header("supplier", "id code default preferred main primary"))
UNIT = Role("unit", "The unit of the row's quantities, such as pcs, kg or box.", TEXT,
    Header("uom|unit", "stock base order sales default purchase qty", 4, unless="per"),
    Header("uom price|code", "stock base order sales purchase", 4),
    Header("uom|unit", "stock base", 4.2, holds=NUMBER, when="are_scaled_units"),
    Header("", "", 9, ASK, when="are_units"))
CURRENCY = Role("currency", "The currency of the row's money.", TEXT,
    Header("currency", "code id price purchase cost default billing", 4, TAKE),
    Header("", "", 9, ASK, when="are_currencies"))
STATUS = Role("status", "A status, such as Open or Cancelled, that says whether the row counts.", CODE,
    Header("status|state", "order", 4, TAKE, TEXT, "are_states"),
    Header("", "", 3.3, Strength.WHOLE, TEXT, "void_some_rows", unless="name description"),
    Header("", "", 4, Strength.HARMLESS, TEXT, "are_states"))
CANCELLED = Role("cancelled", "A yes, a mark or a date here means that the row does not count.", FLAG | TEXT | DATE,
    Header("cancelled|inactive|reserved|blocked", "flag", 4, TAKE, FLAG),
    Header("cancelled", "flag reason code", 4, holds=TEXT),
    Header("cancelled", "date on time", 4, holds=DATE))
ACTIVE = Role("active", "A no here means that the row does not count.", FLAG, Header("active|valid", "flag", 4, TAKE))
BOUGHT = ACTIVE.known_by(Header("purchase", "flag can be allow allowed", 4.5, when="are_ticks"))
STATUSES = (STATUS, CANCELLED, ACTIVE)
KIND = Role("kind", "A scenario or a type, which is a status where it tells one item's rows apart.", CODE)
LOCATION = Role("location", "A site, store or customer. An item's rows that differ in it add up.", CODE)
ORDER = Role("order", "The order's number. A blank that is filled from above stays within its order.", CODE,
    Header("order|invoice|document|purchase id|code", "sales purchase order", 3))
FACTOR = Role("factor", "How many of the item's own units each unit of the line's quantity holds.", QUANTITY)
DELIVERED = Role("delivered", "The part of the line that is already delivered, which comes off it.", QUANTITY,
    Header("delivered", "qty already total to date pack", 6.5, ASK),
    Header("invoiced", "qty already total to date", 6.2, ASK), not_with=OF_MONEY)
RETURNED = Role("returned", "The part of the line that was returned or cancelled, which comes off it.", QUANTITY,
    Header("returned|cancelled", "qty", 6.5, ASK), not_with=OF_MONEY)
HARMLESS = harmless(
    Header("name|description|note|url|link|image|datasheet|contact|email|phone|address", rank=1, holds=CODE),
    Header("id|code|sku|barcode|row|index|sequence|unnamed|postal|zip|hs|tariff", rank=1, holds=CODE),
    Header("position", rank=1, when="counts_rows"),
    Header("updated|created|last|counted|quoted|quote", holds=DATE),
    Header("weight|width|height|length|depth|volume|cube|dimensions|rating|abc|updated", holds=CODE | NUMBER),
    Header("extended|saving|savings|profit|margin|markup|revenue|inflow|tax|turnover", holds=CODE | NUMBER),
    Header("qty per unit", holds=TEXT | QUANTITY, when="not are_bare_numbers"),  # what one unit of the item contains
    Header("late day|week|time", rank=4, holds=NUMBER))
# Harmless too, unless they differ between the tiers of one offer.
GROUPS = harmless(
    Header("category|group|class|family|brand|manufacturer|mfr|planner|buyer|source", holds=CODE),
    Header("location|customer|type", holds=TEXT),
    Header("location", "id code", holds=CODE, unless="qty stock balance max"))

PRICE = Role("price", "What you pay for one unit.", AMOUNT,
    Header("price|cost|rate purchase|net|contract|agreed|your", "supplier excl", 5, ASK),
    Header("price|cost supplier|quoted|quote", "excl", 4.5, ASK),
    Header("net|purchase", "excl", 4, when="not is_yes_or_no"),
    Header("price|cost|rate", "current new base variant tier direct excl", 3, ASK),
    Header("price|cost last", "purchase rate excl", 2.5, ASK),
    Header("price|cost|rate list|gross|standard|average|value", "excl", 2, ASK),
    Header("list|gross", "excl", 1.5),
    Header("price|cost incl", "gross", 1, ASK),
    Header("price tax", "purchase", 1, asks=True), not_with="tax")
# Beside a cost, a plain Price is what the item sells for.
COST = PRICE.known_by(Header("cost", "variant current", 3.5, ASK))
OTHER_PRICES = harmless(
    Header("price|cost|rate|value selling|sales|sold|public|compare|customer", rank=6, holds=NUMBER),
    Header("selling", rank=6, holds=NUMBER),
    Header("price|cost old|previous|prior", rank=6, holds=NUMBER),
    Header("price|cost|value total|extended", rank=6, holds=NUMBER))
DISCOUNT_RATE = Role("discount_rate", "A percentage that comes off the price.", NUMBER,
    Header("discount|off", "supplier trade purchase rate qty volume total standard price", 4, ASK))
PRICING = (
    PRICE, OTHER_PRICES,
    Role("pack_price", "What you pay for a whole pack.", AMOUNT,
        Header("price|cost pack", "purchase net list supplier excl", 3, ASK)),
    Role("per", "How many units the price is for, such as 100.", Holds.WHOLE | TEXT,
        Header("priceunit", "qty", 4, TAKE, CODE | AMOUNT),
        Header("price qty", "", 5.5, ASK, when="are_price_bases", unless="break from min")),
    option("discount", Header("", "", 7, BEATS_HARMLESS, when="are_ways_to_discount")))

ORDER_COST = option("order_cost", Header("order|setup cost|fee", "fixed purchase", 5.5, ASK))
_LEAD = "supplier purchase planned delivery order total average standard factory manufacturer calculation quoted"
LEAD_TIME = option("lead_time",
    Header("lead", f"{_LEAD} {TIME}", 3, ASK), Header("delivery day|week", f"time to {TIME}"))
LEAD_TIMES = (
    LEAD_TIME,
    Role("lead_time_days", "The lead time, in days.", QUANTITY),
    Role("lead_time_weeks", "The lead time, in weeks.", QUANTITY))
SAFETY_LEAD_TIME = Role("safety_lead_time", "A second time that adds to the lead time. It is in days, unless it"
    " states a unit.", QUANTITY, Header("safety lead|time", TIME, 6, ASK), not_with="stock")
SHELF_LIFE = option("shelf_life",
    Header("shelflife|life", f"total min {TIME}", 5, ASK), Header("expiry day|week|month", "time", 5, ASK))
TERMS = (
    ORDER_COST, *LEAD_TIMES, SAFETY_LEAD_TIME,
    option("min_order", Header("min order|lot|purchase|size", _ORDER, 3.5, ASK, AMOUNT)),
    Role("min_packs", "The least order, in packs.", Holds.WHOLE),
    Role("min_line_value", "The least order of this item, in money.", AMOUNT,
        Header("min value|spend", _ORDER, 4, ASK)),
    option("max_order",
        Header("max order|lot|purchase|size", _ORDER, 3.5, ASK),
        Header("capacity supplier|order|purchase", TIME, 3, ASK)),
    option("order_multiple",
        Header("multiple", f"value {_ORDER}", 4, ASK), Header("lot size|qty", "fixed order", 3, ASK)),
    Role("pack_size", "How many units one pack holds. Whole packs are ordered.", QUANTITY,
        Header("pack|packaging", "size qty content standard purchase", 4, ASK),
        Header("qty|unit|piece per uom", "purchase", 4),
        Header("factor", "uom purchase qty", 3.5, ASK),
        Header("unit|qty|piece purchase uom|unit", "stock", 4.5), not_with=OF_MONEY),
    SHELF_LIFE, Role("shelf_life_days", "The shelf life, in days.", QUANTITY))
# What may be a term of buying in a table that is about buying, and is asked about there.
MAYBE_TERMS = (
    ORDER_COST.known_by(
        Header("order|setup|purchase|fixed cost|fee|lot", "fixed", asks=True),
        Header("freight|delivery", "cost fee lot value", 6, asks=True)),
    LEAD_TIME.known_by(
        Header("delay", f"{_LEAD} {TIME}", 3, ASK),
        Header("day|week|transit", "", 0.5, ASK, asks=True, unless="late")),
    SAFETY_LEAD_TIME.known_by(Header("processing", f"time receipt gr {TIME}", 2, ASK, asks=True, unless=OF_MONEY)),
    Role("time_unit", "The unit of the row's lead time.", TEXT, Header("lead|time uom|unit|type", "", 6)))

OPENING_STOCK = option("opening_stock",
    Header("stock", "qty current opening available level balance total closing use variant", 4, ASK),
    Header("available", "qty balance use", 4, ASK),
    Header("opening|current|closing|location qty|balance", "", 4, ASK), not_with="alert min max safety target desired")
SAFETY_STOCK = option("safety_stock",
    Header("safety", "stock qty level", 5, ASK), Header("min stock", "qty level", 4.5, ASK))
MAX_STOCK = option("max_stock", Header("max|capacity stock|holding|location", "qty level", 4.5, ASK))
RECEIPTS = option("receipts")
PAST_DUE = Role("past_due", "Demand that is overdue, which is added to period 1.", QUANTITY, not_with=OF_MONEY)
HOLDING = (
    option("holding_cost", Header("holding cost", f"stock {TIME}", 6, ASK)),
    option("holding_rate", Header("holding rate", f"stock cost {TIME}", 6, ASK)),
    option("yearly_holding_rate"))
PURCHASE_UNIT = Role("purchase_unit", "The unit in which the item is bought.", TEXT,
    Header("purchase|order uom|unit", "default", 5))
STOCK = (
    OPENING_STOCK, SAFETY_STOCK, MAX_STOCK, *HOLDING, RECEIPTS, PAST_DUE, PURCHASE_UNIT,
    harmless(
        Header("stock value|cost|cover|day|turns|turnover|age", rank=6, holds=NUMBER),
        Header("cover day|week|month", rank=6, holds=NUMBER),
        Header("reorder|eoq|rop", rank=6, holds=NUMBER)))
# fmt: on
# Every option has its role, so a new one needs nothing here unless ERP systems have other names for it.
EVERY_OPTION = tuple(option(name) for name in ALL_OPTIONS)
