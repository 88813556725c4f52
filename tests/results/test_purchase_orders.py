"""Each claim about a joint plan, against prices and cheapest plans that are worked out apart from dls."""

import copy
import random
from collections import Counter
from functools import cache
from math import inf

import numpy as np
import pytest

import dls
from dls.outputs import catalogue_sentences as say
from dls.results.purchase_orders import Together
from dls.solver.joint import price_item
from tests.support.catalogues import result_of
from tests.support.joint_rules import bill, item_cost, least_alone, random_case


@cache
def planned():
    found = []
    for case in map(random_case, range(120)):
        try:
            result = result_of(**case)
        except dls.InfeasibleError:
            continue
        if result.is_whole:
            orders = [result.solution.placed[result.catalogue.supply.offers(n)].tolist() for n in range(3)]
            found.append((case, orders, Together(result)))
    return found


def test_the_totals_are_those_of_the_rules():
    for case, orders, together in planned():
        result, own = together.result, bill(case, orders)
        assert (own.too_small, own.over_budget) == ([], {})
        assert (result.total_cost, result.freight_cost) == (own.items + own.freight, own.freight)
        names, made = list(case["suppliers"]), result.purchase_orders
        assert (
            dict(zip(zip([names[s] for s in made.supplier], made.placed, strict=True), made.value, strict=True))
            == own.values
        )


def test_the_saving_is_against_each_items_own_cheapest_plan():
    signs = set()
    for case, orders, together in planned():
        if not (saving := together.saving):
            continue
        alone = [
            together.alone(n).placed.tolist() if n in together.result.solution.linked else orders[n] for n in range(3)
        ]
        theirs = bill(case, alone)
        assert theirs.items == sum(map(least_alone, case["items"].values()))
        assert saving.amount == theirs.items + theirs.freight - together.result.total_cost
        assert (saving.purchase_orders, saving.too_small, saving.periods_over_budget) == (
            len(theirs.values),
            len(theirs.too_small),
            len(theirs.over_budget),
        )
        sentence = say.together(saving, together.result)
        assert ("saves" in sentence, " less" in sentence) == (saving.amount > 0, saving.amount < 0)
        assert ("minimum" in sentence, "budget" in sentence) == (bool(theirs.too_small), bool(theirs.over_budget))
        signs.add(np.sign(saving.amount))
    assert signs == {-1, 0, 1}


def test_what_an_item_would_cost_without_a_supplier():
    kinds = set()
    for case, orders, together in planned():
        for n in together.result.solution.linked:
            item, first = case["items"]["ABC"[n]], together.supply.first_offer[n]
            used = [offer for offer, own in enumerate(orders[n]) if any(own) and len(orders[n]) > 1]
            assert [choice.offer - first for choice in together.choices(n)] == used
            for choice, offer in zip(together.choices(n), used, strict=True):
                extra = least_alone(item, offer) - least_alone(item)
                assert (choice.quantity, choice.extra) == (sum(orders[n][offer]), None if extra == inf else extra)
                words = "no plan" if extra == inf else f"cost {extra:.2f} more" if extra else "no more"
                assert words in say.choice_reason(together.catalogue, choice)
                kinds.add(words[:4])
    assert kinds == {"no p", "cost", "no m"}


def put_back(orders, move, first):
    changed = copy.deepcopy(orders)
    for offer, t, quantity in move.planned:
        assert changed[move.item][offer - first][t] == quantity
        changed[move.item][offer - first][t] = 0
    for offer, t, quantity in move.alone:
        assert not changed[move.item][offer - first][t]
        changed[move.item][offer - first][t] = quantity
    return changed


def others_on(case, orders, line):
    """The other offers that are on this line's purchase order."""
    offers = [offer for item in case["items"].values() for offer in item["offers"]]
    rows = [own for item in orders for own in item]
    name = offers[line.offer]["supplier"]
    return [
        n for n, offer in enumerate(offers) if n != line.offer and offer["supplier"] == name and rows[n][line.placed]
    ]


def delivered(item, rows):
    shifted = [np.roll(own, offer["lead_time"]) for offer, own in zip(item["offers"], rows, strict=True)]
    return np.cumsum(np.sum(shifted, axis=0))


def test_each_move_has_the_causes_that_it_names_and_no_other():
    seen = Counter()
    for case, orders, together in planned():
        names, ours = list(case["suppliers"]), bill(case, orders)
        for n in together.result.solution.linked:
            item, moves = case["items"]["ABC"[n]], together.moves(n)
            # The plan is proven, so all that an item costs above its own cheapest has a reason.
            assert sum(move.extra for move in moves) == item_cost(item, orders[n]) - least_alone(item)
            for move in moves:
                changed = put_back(orders, move, together.supply.first_offer[n])
                theirs, sentence = bill(case, changed), say.move_reason(together.catalogue, move)
                more_freight = theirs.freight - ours.freight
                assert ours.items - theirs.items == move.extra > 0
                assert move.over_budget == min(theirs.over_budget.items(), default=None)
                assert move.freight == (more_freight if more_freight >= move.extra else 0)
                assert bool(move.too_small) == bool(theirs.too_small)
                for order in filter(None, (move.too_small, move.no_longer_free)):
                    assert theirs.values[names[order.supplier], order.placed] == order.value
                    assert (
                        f"{names[order.supplier]} in period {order.placed + 1} would be worth {order.value:.2f}"
                        in sentence
                    )
                if order := move.too_small:
                    assert (names[order.supplier], order.placed) in theirs.too_small
                if order := move.no_longer_free:
                    assert order.value < 45 <= ours.values[names[order.supplier], order.placed]
                if move.over_budget:
                    assert f"period {move.over_budget[0] + 1} would be {move.over_budget[1]:.2f} over" in sentence
                assert (f"freight would cost {more_freight:.2f} more" in sentence) == bool(move.freight)

                ahead = delivered(item, orders[n]) - delivered(item, changed[n])
                opening = sentence.partition(" to ")[0]
                assert {
                    "Buys more": ahead[-1] > 0,
                    "Buys less": ahead[-1] < 0,
                    "Brought forward": ahead.min() == 0 < ahead.max(),
                    "Put off": ahead.max() == 0 > ahead.min(),
                    "Moved": ahead.min() < 0 < ahead.max(),
                    "Changes offer": False,  # no supplier here makes two
                    "Changes supplier": list(map(sum, orders[n])) != list(map(sum, changed[n])) or not ahead.any(),
                }[opening]
                aims = sentence.partition(".")[0]
                causes = {"budget": move.over_budget, "minimum": move.too_small, "free": move.no_longer_free}
                company = [o for line in move.planned for o in others_on(case, orders, line)]
                causes["share" if company else "save"] = move.freight and not move.no_longer_free
                causes.setdefault("save" if company else "share")
                assert {word for word in causes if word in aims} == {word for word, cause in causes.items() if cause}
                seen.update([opening, *(word for word in causes if word in aims)])
    assert {"budget", "minimum", "free", "share", "save", "Buys more", "Brought forward", "Put off"} <= seen.keys()


@pytest.mark.parametrize(("cost", "bound"), [(100.1, 100), (3.0000001, 3), (1234.5, 1000), (7e9 + 1e-3, 7e9), (900, 3)])
def test_at_most_is_true_and_close(cost, bound):
    shown, share = float(say.percent_above(cost, bound)[:-1].replace(",", "")), 100 * (cost - bound) / bound
    assert share - 1e-9 <= shown <= 1.1 * share + 1e-6


def test_a_move_costs_what_it_says_under_every_stock_rule():
    """Against the solver's audit, which knows the credit for stock, holding rates, shelf lives and decimals."""
    moves = 0
    for seed in range(40):
        case, pick = random_case(seed), random.Random(seed).choice
        for item in case["items"].values():
            item |= {"demand_continues": pick([True, True, False]), "holding_rate": pick([0, 0.1])}
            item |= {"shelf_life": pick([None, 3]), "safety_stock": pick([0, 0.5]), "max_stock": pick([None, 9])}
        result = result_of(case["items"], case["suppliers"])
        together = Together(result)
        for n, own in result.solution.linked.items():
            for move in together.moves(n):
                orders = put_back({n: own.placed}, move, together.supply.first_offer[n])[n]
                assert own.plan.net_cost - price_item(result.offers(n), orders)[0].net_cost == pytest.approx(move.extra)
                moves += 1
            assert all(choice.extra is None or choice.extra >= 0 for choice in together.choices(n))
    assert moves > 20
