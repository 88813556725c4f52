"""Exports that are made from a known catalogue give its plan, at once or by the choices of their questions."""

import csv
import io
import random
from collections import Counter

import pytest

import dls
from dls.app.planning import Request, plan_files
from dls.inputs.reading import DoubtError
from dls.inputs.sources.opening import File
from dls.inputs.tables.mapping import Mapping
from dls.outputs.questions import open_questions

# An item with several offers may always end with stock, so the known plan may too.
OPTIONS = {"order_cost": 40, "holding_cost": 0.5, "allow_leftover": True}
CODES = ["BLT-10", "NUT-22", "WSH-7", "PIN-404"]
HEADERS = {
    "order": ["Order", "Order no", "Auftrag", "orderID"],
    "item": ["Item", "SKU", "Artikelnummer", "product_code", "Part no."],
    "date": ["Date", "Ship date", "Liefertermin", "due_date"],
    "quantity": ["Qty", "Quantity", "Menge", "units_sold"],
    "stock": ["On hand", "Stock", "Lagerbestand", "qty_in_stock"],
    "from": ["From quantity", "Min qty", "Staffelmenge"],
    "price": ["Price", "Unit cost", "Einkaufspreis", "net_price"],
    "supplier": ["Supplier", "Vendor name", "Lieferant"],
    "contract": ["Contract no", "Agreement ID"],
}
# For each profile of values: headers that have nothing to do with the plan, and a value by a row's number.
UNRELATED = {
    "key": (["Record ID", "EAN", "Ledger key"], lambda n: 40063813 + 7 * n),
    "row number": (["Row", "No", "Line"], lambda n: n + 1),
    "text": (["Description", "Region", "Zone K"], lambda n: ["red", "green", "blue"][n % 3]),
    "date": (["Last updated", "Printed"], lambda n: f"2026-11-{13 + n % 15}"),
    "whole number": (["Rating", "Floor", "X17"], lambda n: 3 + 5 * n % 17),
    "decimal": (["Weight", "Score B"], lambda n: round(0.375 * (n + 1), 3)),
    "share": (["Tax rate", "Margin %", "Hit ratio B"], lambda n: f"{7 + n % 3 * 6}%"),
    "money": (["Revenue", "Selling price", "Deposit K"], lambda n: f"€{19.99 + n:.2f}"),
    "flag": (["Gift", "Is featured", "Checked"], lambda n: n % 2),
    "constant": (["Company", "Plant", "Client"], lambda n: 1000),
}


def catalogue(draw):
    items = {}
    for code in draw.sample(CODES, draw.randint(2, 4)):
        price = draw.randint(300, 2000) / 100
        items[code] = {
            "demand": [draw.randint(20, 90) for _ in range(4)],
            "opening_stock": draw.randint(2, 60),
            "prices": [(1, price), (draw.randint(80, 160), round(price * 0.9, 2))],
        }
    return items


def files_of(name, rows, draw, headers, *, parts=1):
    """Rows, which are dicts by role, as CSV files that each have their own unrelated columns and order of columns."""
    shared = {
        draw.choice(UNRELATED[each][0]): UNRELATED[each][1] for each in draw.sample([*UNRELATED], draw.randint(0, 3))
    }
    found, cuts = [], [0, *sorted(draw.sample(range(1, len(rows)), parts - 1)), len(rows)]
    for number in range(parts):
        columns = {headers[role]: lambda n, role=role: rows[n][role] for role in rows[0]} | shared
        order, text = draw.sample([*columns], len(columns)), io.StringIO()
        lines = [[columns[header](n) for header in order] for n in range(cuts[number], cuts[number + 1])]
        csv.writer(text, delimiter=draw.choice(",,\t")).writerows([order, *lines])
        found.append(File(f"{name}{number}.csv", text.getvalue().encode()))
    return found


def export(items, draw):
    headers, files = {role: draw.choice(names) for role, names in HEADERS.items()}, {"lookup": []}
    lines = []
    for code, item in items.items():
        for month, size in enumerate(item["demand"]):
            first = draw.randint(1, size - 1)
            for half, part in enumerate((first, size - first)):
                date = f"2027-0{month + 1}-{14 + 9 * half}"
                lines.append({"order": 7001 + 2 * month + half, "date": date, "item": code, "quantity": part})
    draw.shuffle(lines)
    if draw.random() < 0.5:
        heads = {line["order"]: {"order": line["order"], "date": line.pop("date")} for line in lines}
        files["lookup"] += files_of("orders", [*heads.values()], draw, headers)
    files["demand"] = files_of("lines", lines, draw, headers, parts=draw.randint(1, 3))
    stock = [{"item": code, "stock": item["opening_stock"]} for code, item in items.items()]
    files["items"] = files_of("stock", stock, draw, headers, parts=draw.randint(1, 2))
    # Birch is dearer, and its rows differ from Acme's only by the supplier.
    offers = [("Acme", "K-1", 1), ("Birch", "K-2", 1.5)]
    tiers = [
        {"item": code, "supplier": name, "contract": key, "from": start, "price": round(price * factor, 2)}
        for code, item in items.items()
        for name, key, factor in offers
        for start, price in item["prices"]
    ]
    is_apart = draw.random() < 0.5
    if is_apart:
        files["lookup"] += files_of("contracts", [{"contract": k, "supplier": n} for n, k, _ in offers], draw, headers)
    tiers = [
        {role: each for role, each in row.items() if role != ("supplier" if is_apart else "contract")} for row in tiers
    ]
    files["prices"] = files_of("prices", tiers, draw, headers, parts=draw.randint(1, 2))
    return files


def answers_needed(files, costs, mapping, depth=0):
    """How many of the questions' likely choices lead to the right plan, or None. A wrong plan at once fails."""
    request = Request(OPTIONS, mapping=mapping)
    try:
        outcome = plan_files(files, None, request)
        reading, found = (
            outcome.reading,
            dict(zip(outcome.result.catalogue.codes, outcome.result.item_costs, strict=True)),
        )
    except DoubtError as error:
        reading, found = error.reading, None
    if not (questions := open_questions(reading)):
        assert depth or found == pytest.approx(costs)
        return depth if found == pytest.approx(costs) else None
    for choice in (
        sorted(map(reading.shortest, questions[0].likely), key=lambda each: each.role != "ignore") if depth < 9 else ()
    ):
        try:
            if (count := answers_needed(files, costs, mapping.with_(choice), depth + 1)) is not None:
                return count
        except dls.InputError:
            continue
    return None


def test_the_plan_is_the_known_one_or_the_choices_lead_to_it():
    counts = Counter()
    for seed in range(150):
        draw = random.Random(seed)
        items = catalogue(draw)
        costs = {code: dls.solve(**OPTIONS, **item).total_cost for code, item in items.items()}
        count = answers_needed(export(items, draw), costs, Mapping.of_flags((), "month"))
        assert count is not None, seed
        counts[min(count, 1)] += 1
    assert counts[0] > counts[1] > 0
