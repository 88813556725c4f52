"""What the entries of a status column say of their rows."""

from enum import Enum

from dls.inputs.values.words import unaccented
from dls.workbook.cells import Value


class State(Enum):
    VOID = "void"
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
    " lost, blocked, quarantine, inactive, obsolete, discontinued, disabled, expired, superseded, archived,"
    " withdrawn, not active,"
    " storniert, storno, abgesagt, geloscht, gesperrt, inaktiv, annule, annulee, inactif, anulado, cancelado, inactivo",
    State.OPEN: "open, confirmed, released, pending, firm, firmed, new, ordered, sent, issued, placed, acknowledged,"
    " in transit, in process, in progress, processing, backorder, backordered, back order, unfulfilled, unshipped,"
    " partial, partly received, partially received, partly shipped, partially shipped, partially delivered,"
    " partially fulfilled, to receive, to deliver, to receive and bill, to deliver and bill, purchase order, overdue,"
    " late, booked, entered, offen, bestatigt, bestellt, ouvert, ouverte, confirme, en cours, abierto, pendiente",
    State.DONE: "shipped, delivered, received, fully received, closed, complete, completed, done, fulfilled, invoiced,"
    " billed, dispatched, resolved, geliefert, erledigt, abgeschlossen, livre, livree, clos, entregado, cerrado",
    State.RETURN: "return, credit, credit note, credit memo, refund, rma, retoure, gutschrift, avoir, devolucion",
    State.NO_ORDER: "quote, quotation, estimate, draft, rfq, proforma, pro forma, proposed, hold, on hold, purchase,"
    " receipt, goods receipt, transfer, adjustment, positive adjmt., negative adjmt., optimistic, pessimistic,"
    " best case, worst case, angebot, entwurf, zugang, devis",
    State.VALID: "active, valid, current, approved, qualified, ok, paid, authorized, authorised, partially paid,"
    " enabled, posted, sale, sales, sales order, sales receipt, order, invoice, issue, goods issue, out,"
    " consumption, abgang, aktiv, gultig, actif, activo",
    State.YES: "yes, y, true, x, 1, ja, wahr, oui, vrai, si",
    State.NO: "no, n, false, 0, nein, falsch, non, faux",
}
_STATES = {word: state for state, found in _WORDS.items() for word in found.split(", ")}


def state_of(value: Value) -> State | None:
    """
    >>> state_of("Partially_Received").name, state_of(True).name, state_of("Blue")
    ('OPEN', 'YES', None)
    """
    text = value if isinstance(value, str) else f"{value:g}" if isinstance(value, int | float) else ""
    return _STATES.get(unaccented(text[:40]).replace("_", " ").replace("-", " ") if text[:1] != "-" else "")
