"""A header as a list of plain English words, however it is spelled, joined or abbreviated."""

import re
import unicodedata
from functools import lru_cache

from dls.workbook.cells import Value

# Each line is a word, and then its other spellings in English, German, French and Spanish.
_SPELLINGS = """
item items part parts product products prod material materials mat article articles artikel art component ingredient
+ goods produit articulo producto produkt teil itm commodity
sku skus matnr mpn pn asin
code codes key ref reference referencia codigo cod cd
id identifier no nr num number nummer numero nbr
name names title bezeichnung designation libelle nombre descripcion
description desc descr text beschreibung kurztext
qty quantity quantities qnty qte menge anzahl aantal quantita quantite cantidad cant quan count qt
unit units einheit unite unites unidad unidades
piece pieces pcs pc each ea stk stuck stueck nos
uom um me uofm meins mengeneinheit
demand demands requirement requirements req reqs usage consumption bedarf bedarfe verbrauch demande besoin besoins
+ demanda consumo consommation issues issued used needs
forecast forecasts fcst fcast prognose prevision previsions pronostico
sales sale absatz ventes vente ventas venta verkauf
sold verkauft vendu vendue vendida
selling sell retail msrp rrp resale vk uvp pvp
period periods periode periodo bucket
month months mth mths mo monat monate monaten mois mes meses monthly monatlich mensuel
week weeks wk wks woche wochen kw semaine semaines semana semanas weekly
day days tag tage tagen jour jours dia dias daily
year years yr yrs jahr jahre jahres annee ano annual annually yearly annum jahrlich annuel anual
quarter quarters qtr quartal trimestre quarterly
date dates dt datum fecha termin ds timestamp datetime
price prices preis preise prix precio pricing
cost costs kosten cout couts coste costo costes
purchase purchasing buy buying einkauf ek achat compra procurement po
net netto neto nett
list listen catalog catalogue lista liste
gross brutto brut bruto
standard std
average avg mean moving durchschnitt moyenne promedio
discount discounts disc rabatt rebate remise descuento dto nachlass
from ab von desde partir lower
to bis until till through thru upto hasta jusqu upper
min minimum minimal mindest mindestens minimo minima minimale
max maximum maximal hochst maximo maxima maximale
break breaks breakpoint staffel scale palier tramo threshold
tier tiers band bracket
order orders bestell bestellung bestellungen auftrage auftrag auftrags commande pedido ord
ordered bestellt commandee pedida
stock stocks inventory inv onhand oh soh qoh bestand lagerbestand lager existencias existencia inventario
+ voorraad giacenza labst estoque
available avail free unrestricted verfugbar verfugbarer frei disponible availability
opening initial beginning begin beg starting anfangs inicial
closing ending final
current actual actuals aktuell aktueller actuel physical ist
safety ss buffer sicherheits securite seguridad
reserved allocated committed reserviert blocked quarantine damaged gesperrt expired inspection
lead leadtime lt lieferzeit wiederbeschaffungszeit delai plazo wbz plifz delay
pack packs packet packets package packages pkg pk case cases box boxes carton cartons ctn cs bag bags pallet pallets
+ reel reels roll rolls drum crate tray bundle ve vpe gebinde karton colis conditionnement caja paquete packung
packaging packing verpackung emballage
multiple multiples mult increment rounding step rundungswert multiplo
lot lots batch charge los lote
size grosse groesse taille tamano
factor conversion faktor umrechnung ratio
supplier suppliers vendor vendors distributor seller lieferant lieferanten fournisseur proveedor source supp
customer customers client kunde kunden cliente account cust
currency curr waers ccy cur wahrung waehrung devise moneda
valid validity effective gultig gueltig valable valido validite vigencia
start starts debut inicio
end ends fin ende
expiry expires expiration expire exp mhd verfall verfallsdatum peremption caducidad
status statut stage sts stat
state estado
active aktiv actif activo enabled approved qualified
inactive disabled discontinued obsolete archived inaktiv
cancelled canceled cancel cancellation void voided deleted deletion storniert storno annule anulado rejected
+ rejection del delete
delivered shipped received fulfilled grn dispatched rcvd geliefert gelieferte livre livree entregado recibido
returned returns return refunded retoure
open outstanding remaining unfulfilled pending offen offene restante pendiente
due needed need required requested wanted
confirmed promised promise expected eta arrival estimated scheduled sched bestatigt prevue
delivery deliver deliv dely dlv ship shipping liefer lieferung livraison entrega
receipt receipts rec rcpt rcpts deliveries arrivals zugang zugange incoming inbound supply
overdue backlog backorder backorders backordered arrears ruckstand retard
planned plan pl plnd geplant
projected proj
total totals sum summe gesamt subtotal
extended ext
value amount amt wert betrag valeur montant valor importe valuation
freight carriage transport fracht port flete postage
holding carrying storage
setup ordering
revenue revenues umsatz erlos ingresos facturacion affaires gmv
movement mvt mvmt bwart bewegungsart shkzg
probability likelihood
rate
exchange fx kurs wechselkurs taux cambio
weight gewicht poids peso
tax vat gst mwst tva iva taxes
incl including inclusive inkl ttc
excl excluding exclusive ex without ht
location site warehouse whse plant store branch region depot bin werk lagerort almacen zone country city shop
note notes comment comments remark remarks memo bemerkung
barcode ean upc gtin isbn
updated modified changed edited printed
balance bal
release releases rel
flag indicator ind
invoiced billed
priceunit pe peinh kpein divisor
surcharge surcharges duty duties uplift multiplier coefficient zuschlag
scrap waste yield shrinkage ausschuss
per pro je par por
of de du der la the
"""
_OTHERS = """
a an at by in on for up and is hand time line row index type group category class level point reorder life shelf past
base basis manufacturer mfr brand variant last first old previous prior new next contract agreed quoted quote
special landed moq spq eoq fixed working business calendar transit cover profit margin markup volume length
width height depth budget effort mps cumulative created paid scenario version measure figure
saving savings our my your internal payment terms contact email phone address invoice document doc use best before
position calculation direct bulk revision reason transaction entry operation resource
"""
_MEANING = {word: word for word in _OTHERS.split()} | {
    spelling: line.split()[0] for line in _SPELLINGS.replace("\n+", "").strip().split("\n") for spelling in line.split()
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
        ("mv t|d per c|dr per cr|debit (per )?credit", "movement"),
        ("on shelf|on hand|in stock|in hand|en stock|qty hand", "stock"),
        ("lead time|delivery time|replenishment time|lead of delivery", "lead"),
        ("shelf life|haltbarkeit|vida util|duree of vie", "shelflife"),
        ("past due|back order", "overdue"),
        ("on order|in transit|on purchase( order)?", "onorder"),
        ("unit of measure(ment)?|u m|unit of mesure|unit of medida", "uom"),
        ("price (unit|basis|base|qty$)|price per$|^per$|^per qty$|^per uom$", "priceunit"),
        ("p a", "year"),
        ("as of", "valid from"),
        ("price priceunit", "priceunit"),
        ("p n", "sku"),
        ("best before|use by", "expiry"),
        ("up to", "to"),
        ("moq", "min order qty"),
        ("spq", "pack qty"),
        ("unitaire|unitario", "unit"),
    )
]


def _parts(word: str) -> list[str] | None:
    """A joined word as the fewest known ones: qtyonhand, Mindestbestellmenge."""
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
    text = _PATH.sub("", text[:200]).replace("UoM", " uom ")
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    text = re.sub(r"(?i)\b([pu])/([nm])\b", r"\1 \2", text).replace("/", " per ").replace("#", " no ")
    found: list[str] = []
    for word in re.findall(r"[^\W\d_]+", unaccented(text)):
        found += [_MEANING[word]] if word in _MEANING else (len(word) < 40 and _parts(word)) or _ending(word)
    joined = " ".join(found)
    for phrase, word in _PHRASES:
        joined = phrase.sub(word, joined)
    return tuple(joined.split())


def words(header: Value) -> tuple[str, ...]:
    """Figures and signs are dropped.

    >>> words("unitsInStock"), words("Mindestbestellmenge"), words("Art.-Nr."), words("Price/case ($)")
    (('unit', 'stock'), ('min', 'order', 'qty'), ('item', 'id'), ('price', 'per', 'pack'))
    """
    return _words(header) if isinstance(header, str) else ()
