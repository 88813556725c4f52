"""Level buying: plans that spread each item's purchases evenly, as a start where a shared limit is tight."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dls.model.problem import Floats
from dls.solver.joint.model import Candidate, Model
from dls.solver.joint.pricing import (
    CHARGED,
    FEE,
    FIRST_TIER,
    LAST_TIER,
    LEAST_X,
    MOST_X,
    PERIOD,
    PRICE,
    STEPS,
    STOCK_HOLDING,
    STRIDE,
)
from dls.solver.joint.work import Work


def level_candidates(model: Model, work: Work) -> Iterator[Candidate]:
    """Plans that keep each item's own rules, and follow a line of deliveries as closely as those allow.

    The lines are: the same amount in every period; an amount that falls after each peak of the need; an amount in step
    with the budget; and the need itself, which takes the least space.
    """
    is_last = np.append(np.diff(model.item * model.periods + model.links[PERIOD]) > 0, True)
    need, room = (model.stock[row, is_last].reshape(-1, model.periods) for row in (LEAST_X, MOST_X))
    room = np.minimum.accumulate(room[:, ::-1], axis=1)[:, ::-1]
    latest = _following(model, work, is_last, need)
    if not np.isfinite(latest.sums[CHARGED]).all():
        return
    lines = []
    if np.isfinite(model.capacity[0]).any():
        funds = _funds(model)
        lines = [_even(need, funds > 0), _falling(need, funds > 0)]
        lines += [_even(need, funds)] * (len(np.unique(funds[funds > 0])) > 1)
    for line in lines:
        found = _following(model, work, is_last, np.maximum(np.minimum(np.ceil(line - 1e-9), room), need))
        steps = np.where(np.isfinite(found.sums[CHARGED])[model.item], found.lines[STEPS], latest.lines[STEPS])
        yield from filter(None, [model.candidate(steps)])
    yield from filter(None, [model.candidate(latest.lines[STEPS])])


def _funds(model: Model) -> Floats:
    """By [item, period of arrival], the budget that an order could draw on, which is 0 where none can arrive."""
    budget, funds = model.capacity[0], np.zeros((model.count, model.periods))
    budget = np.where(np.isfinite(budget), budget, model.periods * budget[np.isfinite(budget)].max() + 1.0)
    can_deliver = model.links[LAST_TIER] > model.links[FIRST_TIER]
    np.maximum.at(funds, (model.item, model.links[PERIOD]), budget[model.order % model.periods] * can_deliver)
    return funds


def _even(need: Floats, weights: np.ndarray) -> Floats:
    """By [item, period]: the slowest running total in proportion to the weights that meets the need."""
    elapsed = np.cumsum(weights, axis=1, dtype=float)
    rate = np.divide(need, elapsed, out=np.zeros(need.shape), where=elapsed > 0).max(axis=1, keepdims=True)
    return np.minimum(rate * elapsed, need[:, -1:])


def _falling(need: Floats, is_open: np.ndarray) -> Floats:
    """The least concave running total that meets the need: each period buys at the rate that the rest calls for."""
    line, bought = np.zeros(need.shape), np.zeros((len(need), 1))
    for t in range(need.shape[1]):
        bought = bought + _even(np.maximum(need[:, t:] - bought, 0.0), is_open[:, t:])[:, :1]
        line[:, t] = bought[:, 0]
    return line


def _following(model: Model, work: Work, is_last: np.ndarray, line: Floats) -> Candidate:
    """Each item's plan that meets this line, where buying a period early costs as much again as the goods."""
    stock, tiers = model.stock.copy(), model.tiers.copy()
    stock[LEAST_X, is_last] = line.ravel()
    stock[LEAST_X] = np.concatenate(
        [np.maximum.accumulate(own) for own in np.split(stock[LEAST_X], model.starts[1:-1])]
    )
    can_deliver = np.flatnonzero(model.links[LAST_TIER] > model.links[FIRST_TIER])
    prices, items = np.full(model.count, np.inf), model.item[can_deliver]
    per_step = tiers[model.links[FIRST_TIER, can_deliver], PRICE] / model.links[STRIDE, can_deliver]
    np.minimum.at(prices, items, per_step / model.steps[items])
    stock[STOCK_HOLDING] += is_last * (np.nan_to_num(prices, posinf=0.0) + 1e-9)[model.item]
    tiers[:, FEE] = 0.0
    bare, found = replace(model, stock=stock, tiers=tiers, endings=0.0 * model.endings), model.blank()
    bare.replan(found, bare.charges(bare.states), work, whole_packs=True)
    return found
