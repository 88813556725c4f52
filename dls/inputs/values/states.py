"""What the entries of a status column say of their rows."""

from enum import Enum

from dls.inputs.values.words import unaccented
from dls.workbook.cells import Value


class State(Enum):
    """What a status means for its row."""

    VOID = "void"
    # Void too, but said of a lot of stock as well as of an item.
    HELD = "held"
    OPEN = "open"
    DONE = "done"
    RETURN = "return"
    # A quote, a draft or another movement of stock, which the buyer may or may not want to count.
    NO_ORDER = "no order"
    # Says nothing against the row, nor whether it is still to come.
    VALID = "valid"
    YES = "yes"
    NO = "no"


_WORDS = {
    State.VOID: "cancelled, canceled, cancel, cancelled by customer, void, voided, deleted, rejected, declined, failed,"
    " lost, inactive, obsolete, discontinued, disabled, superseded, archived,"
    " withdrawn, not active, end of life, eol, phase out, phased out, phasing out, run out, do not buy, do not order,"
    " not for purchase, auslauf, auslaufartikel, ausgelaufen, abgekundigt, arrete, hors achat, fin de vie,"
    " descatalogado, descontinuado, obsoleto, baja, annullato, fuori produzione, geannuleerd, vervallen,"
    " storniert, storno, abgesagt, geloscht, inaktiv, annule, annulee, inactif, anulado, cancelado, inactivo",
    State.HELD: "blocked, quarantine, expired, damaged, gesperrt, bloque, bloqueado, bloccato, geblokkeerd",
    State.OPEN: "open, confirmed, released, pending, firm, firmed, new, ordered, sent, issued, placed, acknowledged,"
    " in transit, in process, in progress, processing, backorder, backordered, back order, unfulfilled, unshipped,"
    " partial, partly received, partially received, partly shipped, partially shipped, partially delivered,"
    " partially fulfilled, to receive, to deliver, to receive and bill, to deliver and bill, purchase order, overdue,"
    " late, booked, entered, offen, bestatigt, bestellt, ouvert, ouverte, confirme, en cours, abierto, pendiente",
    State.DONE: "shipped, delivered, received, fully received, closed, complete, completed, done, fulfilled, invoiced,"
    " billed, dispatched, resolved, geliefert, erledigt, abgeschlossen, livre, livree, clos, entregado, cerrado",
    State.RETURN: "return, returns, sales return, customer return, credit, credit note, credit memo, refund, rma,"
    " retoure, gutschrift, verkaufsgutschrift, rucksendung, avoir, retour, retour client, devolucion, abono, reso,"
    " nota di credito, nota de credito, creditnota, devolucao",
    State.NO_ORDER: "quote, quotation, estimate, draft, rfq, proforma, pro forma, proposed, hold, on hold, purchase,"
    " receipt, goods receipt, transfer, adjustment, positive adjmt., negative adjmt., optimistic, pessimistic,"
    " best case, worst case, angebot, entwurf, zugang, devis, internal, internal transfer, stock transfer,"
    " material transfer, transfer order, umlagerung, umbuchung, einkauf, wareneingang, inventur, transfert,"
    " transfert interne, brouillon, traspaso, transferencia, ajuste, borrador, presupuesto, trasferimento",
    State.VALID: "active, valid, current, approved, qualified, ok, paid, authorized, authorised, partially paid,"
    " enabled, posted, sale, sales, sales order, sales receipt, order, invoice, issue, goods issue, out,"
    " consumption, abgang, aktiv, gultig, actif, activo, verkauf, rechnung, lieferung, vente, facture, venta,"
    " factura, vendita, fattura, verkoop, factuur, venda, fatura",
    State.YES: "yes, y, true, x, 1, ja, wahr, oui, vrai, si, sim, verdadero",
    State.NO: "no, n, false, 0, nein, falsch, non, faux, nee, nao, falso",
}
_STATES = {word: state for state, found in _WORDS.items() for word in found.split(", ")}


def state_of(value: Value) -> State | None:
    """The meaning of a status, or None for one that is not known.

    >>> state_of("Partially_Received").name, state_of(True).name, state_of("Blue")
    ('OPEN', 'YES', None)
    """
    text = value if isinstance(value, str) else f"{value:g}" if isinstance(value, int | float) else ""
    text = unaccented(text[:40]).replace("_", " ").replace("-", " ") if text[:1] != "-" else ""
    # French, Spanish and Italian make a word feminine by its last letter.
    return _STATES.get(text) or (_STATES.get(text[:-1]) or _STATES.get(f"{text[:-1]}o") if text[5:] else None)
