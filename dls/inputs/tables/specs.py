"""The description of each table: the roles that its columns may have, and the headers that suggest them."""

from dls.inputs.tables import roles as r
from dls.inputs.tables.mapping import LOOKUP
from dls.inputs.tables.roles import ANY, ASK, CODE, DATE, FLAG, NUMBER, OF_MONEY, QUANTITY, TAKE, TEXT, TIME, harmless
from dls.inputs.tables.spec import Header, Holds, Role, Strength, TableSpec
from dls.model.options import ALL_OPTIONS, OPTIONS, SPACE
from dls.model.supply import TERMS

_FILTERING = ("status", "cancelled", "active", "kind", "variant", "location")
_IN_UNITS = ("pack_size", "min_line_value")
_OF_AN_ITEM = [role for role in r.EVERY_OPTION if role.name in (*OPTIONS, SPACE.name)]
_DATED = "are_dated"

# fmt: off
_SURE_QUANTITY = Role("quantity", "How much is needed.", QUANTITY,
    Header("open qty|demand|unit|piece", "order sales", 6, ASK),
    Header("demand|forecast|due", f"gross qty sales confirmed planned customer order independent total {TIME}", 5, ASK),
    Header("sold|sales qty|unit|piece|volume", f"net total {TIME}", 4.8, ASK),
    Header("demand|forecast|due net", "qty sales", 4.5, ASK),
    Header("sold", "", 4.5, ASK),
    Header("qty|unit|piece|ordered", "order customer sales total net base", 4, ASK, unless="per"),
    Header("ordered pack", "", 4),
    Header("sales", f"net gross total {TIME}"),
    Header("volume|current", "", 2.5),
    Header("value|y", "", 2), not_with=f"{OF_MONEY} unbilled")
_MORE_DEMAND = (
    Role("firm_demand", "Firm orders beside a forecast. Each period needs the greater of the two.", QUANTITY),
    Role("added_demand", "More demand, which is added to the quantity.", QUANTITY))
# The rank of a header that says Period or Month, which beats other dates.
NAMES_PERIODS = 5
DEMAND = TableSpec("demand", [
    r.ITEM, r.VARIANT,
    Role("period", "The date or period in which the quantity is needed.", DATE,
        Header("period|month|week|quarter", "id start end label calendar iso fiscal year opening closing commencing",
            NAMES_PERIODS, holds=ANY, when="may_be_periods"),
        Header("date|day", "", 4, holds=ANY, when="may_be_periods", unless="late delay"),
        Header("t|time", "", 3, holds=ANY, when="are_periods"),
        Header("date|period|month|week", "", 4, Strength.WHOLE, when=_DATED),
        Header("", "", 4, Strength.WHOLE, when="not is_figures"),
        Header("", "", 1, TAKE, when="are_written_dates")),
    Role("period_end", "The last day of a range. The quantity is spread evenly over its days.", DATE),
    Role("year", "The year of a month or week that stands in another column.", Holds.WHOLE,
        Header("year", "calendar iso fiscal financial", 6, holds=ANY, when="are_years")),
    Role("day", "The day of a month that stands in another column.", Holds.WHOLE),
    _SURE_QUANTITY,
    _SURE_QUANTITY.known_by(
        Header("customer|sales|firm order", "confirmed open", 5, asks=True),
        Header("open", "balance", 5, asks=True, when="not looks_like_money")),
    *_MORE_DEMAND, r.DELIVERED, r.RETURNED, r.FACTOR, r.UNIT, r.ORDER, r.LOCATION, *r.STATUSES,
    r.STATUS.known_by(
        Header("status", "order code id", when="are_few"),
        Header("state", "order", when="are_few_words"),
        Header("type|movement|transaction", "order doc document entry sales demand", 3.6, TAKE, TEXT, "are_states"),
        Header("returned|hold|quote|draft|test|sample|simulation", "flag on order", 4,
            holds=TEXT, when="is_yes_or_no")),
    r.KIND.known_by(
        Header("scenario|version|revision", "demand forecast planned id name", when="are_few"),
        Header("type|movement|transaction", "order doc document entry sales demand code id", 3.5, when="are_marks"),
        Header("probability", "order win", holds=CODE | NUMBER),
        Header("", "", 1, TAKE, TEXT, "are_cases")),
    Role("measure", "What the row's figures are, such as forecast or receipts.", TEXT,
        Header("measure|figure", "code", 4)),
    Role("periods", "In a grid, a column that is a period whatever its header says.", QUANTITY),
    Role("start", "In a grid of measures, the column before period 1, with the stock and what is overdue.", QUANTITY),
    r.SUPPLIER, r.CURRENCY, *r.PRICING, r.COST, *r.TERMS, *r.STOCK,
    r.RECEIPTS.known_by(
        Header("receipt|onorder", "confirmed open qty purchase", 5, ASK, unless=OF_MONEY),
        Header("open purchase", "order qty", 6.5, ASK)),
    r.PAST_DUE.known_by(
        Header("overdue", "qty demand order", 6, ASK),
        Header("past|prior|late|earlier|before", "qty demand", 7.5, asks=True)),
    *r.EVERY_OPTION, r.HARMLESS, r.GROUPS,
    harmless(
        Header("planned receipt|release", rank=7, holds=NUMBER),
        Header("projected|closing|cumulative|mps|atp|old|previous|prior|last|error|accuracy", rank=7, holds=NUMBER),
        Header("updated|birth|since|last", rank=15, partly=Strength.WHOLE, holds=DATE),
        Header("sales|demand|forecast|open|delivered|invoiced value", rank=6, holds=NUMBER),
        Header("delay|unbilled|discount|freight|score|customer", rank=1, holds=NUMBER,
            unless="demand forecast order sales")),
], (*_FILTERING, "returned", "firm_demand", "added_demand", "periods", "start"),
    ("lines", "grid", "grid_down", "blocks", "one_item"), (*ALL_OPTIONS, *_IN_UNITS))

# The labels of rows, where an item has a row for each measure, as in an MRP record.
MEASURES = TableSpec("demand", [
    _SURE_QUANTITY,
    _SURE_QUANTITY.known_by(
        Header("order confirmed|booked|firm", "", 5, asks=True),
        Header("customer|sales order", "confirmed open booked firm", 5, ASK)),
    *_MORE_DEMAND,
    r.RECEIPTS.known_by(
        Header("receipt|onorder", "confirmed open qty purchase order due", 5.5, ASK),
        Header("open order|purchase", "qty due confirmed", 6.5, ASK),
        Header("confirmed|inflow", "qty", 5.5, when="not looks_like_money")),
    Role("stock", "The projected stock, which is a result. Only its figure before period 1 is used.", QUANTITY,
        Header("stock|available|balance|closing", "projected closing end planned level qty period", 5)),
    r.OPENING_STOCK.known_by(Header("stock|balance opening|start|current", "projected qty", 6, ASK)),
    Role("planned_receipts", "Receipts of an earlier plan, which serve only to work out the opening stock.", QUANTITY,
        Header("planned receipt", "order purchase", 7, ASK), Header("mps|production", "qty planned", 7)),
    r.PRICE.known_by(Header("price|cost", "purchase net")),
    *(role if role.name in OPTIONS else role.known_by() for role in r.TERMS),
    r.SAFETY_STOCK, r.MAX_STOCK, *r.HOLDING, *r.EVERY_OPTION,
    harmless(
        Header("planned|cheapest|optimal|best order|release|purchase", rank=6.5),
        Header("cumulative|atp|old|previous|prior|last|error|accuracy|cover|revenue|shortage", rank=7),
        Header("inflow", when="looks_like_money"),
        Header("available confirmed", "to", 7),
        Header("total cost|price", rank=7)),
], ("stock", "firm_demand", "added_demand"), options=DEMAND.options)

ITEMS = TableSpec("items", [
    r.ITEM, r.VARIANT, *r.STOCK,
    r.OPENING_STOCK.known_by(Header("qty|balance|unit|piece", "total", 0.5, ASK, asks=True, unless="per")),
    r.SAFETY_STOCK.known_by(Header("alert", "stock level qty limit break", 5, ASK, asks=True)),
    r.MAX_STOCK.known_by(Header("target|desired stock", "level qty", 1, asks=True)),
    Role("reserved_stock", "Stock that is not free to use, which comes off the stock.", QUANTITY,
        Header("reserved|blocked", "stock qty quality", 5, ASK, asks=True)),
    Role("due_now", "What is on order and arrives in period 1. For later ones, give a table of open orders.", QUANTITY,
        Header("onorder|receipt", "qty confirmed open stock", 5, ASK, asks=True),
        Header("open|ordered order|purchase|qty", "", 5, ASK, asks=True), not_with=OF_MONEY),
    r.PAST_DUE.known_by(Header("overdue", "qty demand order", 5, ASK, asks=True)),
    r.LOCATION.known_by(Header("location", "id code name stock", 3.5)),
    Role("lot", "A lot or batch. The stock of an item's lots adds up.", CODE | DATE, Header("lot", "id code")),
    Role("expiry", "The day on which the row's stock expires.", DATE,
        Header("expiry", "date stock lot", 4, TAKE, when=_DATED)),
    Role("as_of", "The date of a snapshot. Only an item's last one before the plan counts.", DATE),
    r.UNIT, r.SUPPLIER, r.CURRENCY, *r.STATUSES, r.BOUGHT,
    r.CANCELLED.known_by(Header("inactive", "date on since", 4, holds=DATE)),
    *r.PRICING, r.COST, r.DISCOUNT_RATE, *r.TERMS, *r.MAYBE_TERMS,
    r.option("min_order", Header("min", "qty", 1, ASK, asks=True)),
    r.option("max_order", Header("max", "qty", 1, ASK, asks=True)),
    r.option("holding_cost", Header("holding|hold", "stock", 1, ASK, asks=True)),
    r.option("yearly_holding_rate", Header("interest|capital", "rate cost", 1, ASK, asks=True)),
    *_OF_AN_ITEM, r.HARMLESS, r.GROUPS,
    harmless(Header("demand|forecast|sales|sold", rank=1, holds=NUMBER), Header("last qty", holds=QUANTITY)),
], (*_FILTERING, "reserved_stock", "lot"), ("lines", "turned"), (*OPTIONS, SPACE.name, *_IN_UNITS))

PRICES = TableSpec("prices", [
    r.ITEM, r.VARIANT,
    Role("item_group", "A product of several items. A row without an item holds for all of that product's.", CODE),
    r.SUPPLIER,
    Role("from_quantity", "The least quantity of one order that gets the row's price.", QUANTITY,
        Header("from to", "qty order", 5.5, ASK, NUMBER),
        Header("from|break", "qty price point min order volume start purchase tier", 5, ASK, NUMBER),
        Header("tier qty|volume|unit", "min", 4.5, ASK),
        Header("min|low", "qty volume", 4.5, ASK),
        Header("discount|bulk qty", "min from", 4.5),
        Header("min max", "qty order", 4.5, ASK),
        Header("qty|volume|unit|piece|range", "order purchase size quoted quote", 3, ASK, unless="eur usd gbp chf"),
        # A volume over time is taken for the breaks, so that it is asked about.
        Header("year|quarter|month|cumulative qty|volume|unit", "from min break", 2.6, ASK),
        Header("order size", "", 2.8),
        Header("tier", "price", 2.5, when="are_more_than_ranks")),
    Role("from_packs", "The least number of packs in one order that gets the row's price.", QUANTITY,
        Header("from|break|min pack", "qty order", 6, ASK)),
    Role("to_quantity", "The greatest quantity that gets the row's price.", QUANTITY,
        Header("to|max|high", "qty volume break tier", 5, ASK, CODE | NUMBER)),
    *r.PRICING,
    r.PRICE.known_by(
        Header("price break", "id", 4.9, when="looks_like_money"),
        Header("eur|usd|gbp|chf per", "", 1),
        Header("piece|eur|usd|gbp|chf", "", 1, when="looks_like_money")),
    Role("break_price", "What the whole quantity of the row's break costs.", Holds.AMOUNT,
        Header("price|cost min|break|qty|lot for|total", "order", 7, ASK)),
    r.DISCOUNT_RATE, r.CURRENCY, r.UNIT,
    Role("valid_from", "The first day on which the price holds.", DATE,
        Header("valid|start|from|since|opening", "date price quote contract", 6, TAKE, when=_DATED),
        Header("date", "price", 2)),
    Role("valid_to", "The last day on which the price holds.", DATE,
        Header("to|end|expiry", "valid date price quote contract offer", 7, TAKE, when=_DATED)),
    Role("period", "The period from which the price holds.", DATE,
        Header("period|month|week|quarter", "", 5, holds=ANY, when="are_periods")),
    Role("offer", "Tells one supplier's offers apart, as cut tape and reel do.", CODE,
        Header("packaging|pack", "type", 5, TAKE, TEXT, "are_words")),
    *r.STATUSES, r.BOUGHT, r.KIND.known_by(Header("status", "", 3, TAKE, TEXT, "are_few")),
    *r.TERMS, *r.MAYBE_TERMS,
    r.SAFETY_STOCK.known_by(Header("safety stock", TIME, 7, asks=True)),
    r.OPENING_STOCK.known_by(Header("stock opening|current|my|our", "", 7, asks=True)),
    r.MAX_STOCK.known_by(), *(role.known_by() for role in r.HOLDING), r.HARMLESS, r.GROUPS,
    harmless(
        Header("stock|available|overdue|onorder", rank=6, holds=CODE),
        Header("tier|level", "price id name", 2, holds=CODE),
        Header("break", "price id name", 6, holds=TEXT)),
], (*_FILTERING, "offer"), options=(*TERMS, *_IN_UNITS, "shelf_life"))

_DUE = "due|delivery|receipt|demand|planned|schedule|end"
OPEN_ORDERS = TableSpec("open_orders", [
    r.ITEM, r.VARIANT,
    Role("period", "The date or period in which the order arrives.", DATE,
        Header("confirmed", "date delivery receipt period week month", 26),
        Header(_DUE, "date period week month", 25, holds=ANY, when="are_dated"),
        Header("confirmed", "", 6, Strength.WHOLE, when="not is_figures"),
        Header(_DUE, "", 5, Strength.WHOLE, when=_DATED),
        Header("period|month|week|date", "due delivery confirmed", 4, holds=ANY, when="are_periods"),
        Header("due|confirmed", "", 4, holds=TEXT | DATE, when="are_periods"),
        Header("", "", 1, ASK, when="not is_figures", asks=True)),
    Role("other_date", "The date that holds where the date of arrival is blank.", DATE),
    Role("quantity", "How much is on order.", QUANTITY,
        Header("open|balance|onorder|overdue", "qty order still to be delivered pack", 8, ASK),
        Header("qty|unit|piece|ordered|receipt", "order purchase confirmed due total", 4, ASK), not_with=OF_MONEY),
    r.DELIVERED, r.DELIVERED.known_by(Header("receipt qty", "", 6.4, asks=True)), r.RETURNED, r.UNIT, r.FACTOR,
    Role("pack_size", "How many units one pack holds, where the quantity counts packs.", QUANTITY,
        Header("pack|packaging", "size qty content", 4.5), Header("qty|unit|piece per uom", "", 4.5),
        Header("factor", "uom qty", 4.5)),
    r.ORDER, *r.STATUSES, r.ACTIVE.known_by(Header("open", "flag", 4, holds=TEXT, when="is_yes_or_no")),
    r.STATUS.known_by(Header("status|state", "order purchase code"), Header("", "", 0, TAKE, TEXT, "is_yes_or_no")),
    Role("closed", "A yes or a date here means that the order has arrived.", FLAG | DATE,
        Header("delivered|closed|complete|completed", "date on", 7, holds=DATE),
        Header("closed|complete|completed|delivered|finalized", "flag delivery", 7, TAKE, TEXT, "is_yes_or_no")),
    r.HARMLESS, r.GROUPS,
    harmless(
        Header("order|ordered|setup|created|document|purchase|start|etd", "date", 1, holds=DATE),
        Header("confirmed|acknowledged|updated|sent|urgent|paid|invoiced", holds=TEXT),
        Header("price|cost|value|supplier|unbilled|stock|available", rank=9, holds=CODE | NUMBER)),
], (*_FILTERING, "closed", "returned"), ("lines", "grid"))

SUPPLIERS = TableSpec("suppliers", [
    r.SUPPLIER, r.SUPPLIER.known_by(Header("name|id|code|company", "", 1)),
    Role("freight", "What the supplier charges for each purchase order.", Holds.AMOUNT,
        Header("freight|delivery", "cost fee lot fixed flat order purchase", 4, ASK)),
    Role("free_freight_from", "The value of a purchase order from which there is no freight.", Holds.AMOUNT,
        Header("available|paid freight|delivery", "from above over break min order value at", 6, ASK),
        Header("franco|frachtfrei|prepaid", "from above over value freight", 6, ASK)),
    Role("min_order_value", "The least value of a purchase order.", Holds.AMOUNT,
        Header("min|mov", "order value spend purchase net", 4, ASK)),
    r.CURRENCY,
    Role("exchange_rate", "What one unit of the supplier's currency costs in yours.", QUANTITY,
        Header("exchange|rate", "currency factor to", 4, ASK), not_with="discount tax"),
    Role("discount_rate", "A percentage that comes off all of the supplier's prices.", NUMBER,
        Header("discount", "supplier rate", 5, ASK, asks=True)),
    Role("order_discount", "A percentage that comes off a whole purchase order that is large enough.", NUMBER,
        Header("order discount", "rate purchase whole", 6, ASK)),
    Role("order_discount_from", "The value of a purchase order from which it gets that discount.", Holds.AMOUNT,
        Header("discount from|above|over|break|min", "order purchase value at", 7, ASK)),
    r.ORDER_COST, *r.LEAD_TIMES, *r.STATUSES, r.HARMLESS, r.GROUPS,
    harmless(Header("payment|terms|bank", rank=6, holds=CODE | NUMBER), Header("valid", holds=DATE)),
], _FILTERING, options=("lead_time", "order_cost"))

FIRM_ORDERS = TableSpec("firm_orders", [
    r.ITEM, r.VARIANT, r.SUPPLIER,
    Role("period", "The date or period in which the order is placed.", DATE,
        Header("period|month|week|date", "order purchase place placed", 5, holds=ANY, when="may_be_periods"),
        Header("", "", 1, ASK, when="not is_figures", asks=True)),
    Role("quantity", "Exactly how much is ordered, which may be 0.", QUANTITY,
        Header("qty|unit|piece|ordered", "order purchase firm confirmed your", 4, ASK), not_with=OF_MONEY),
    r.UNIT, *r.STATUSES, r.HARMLESS, r.GROUPS,
], _FILTERING)

# The rows of orders on one item's sheet.
ORDER_ROWS = TableSpec("demand", [
    Role("own_orders", "The buyer's own plan, whose cost is compared.", QUANTITY,
        Header("current|my|your|own|existing order|planned", rank=4)),
    Role("orders", "Where the cheapest orders are written.", QUANTITY,
        Header("order", "optimal planned cheapest best qty"))])
# fmt: on

SPECS = {spec.name: spec for spec in (DEMAND, ITEMS, PRICES, OPEN_ORDERS, SUPPLIERS, FIRM_ORDERS)}
# A table that only lends its columns to others, so it knows the headers of them all.
LOOKUPS = TableSpec(LOOKUP, [role for spec in SPECS.values() for role in spec.listed], options=DEMAND.options)
