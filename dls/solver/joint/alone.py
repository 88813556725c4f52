"""One item planned by itself, under all its offers."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from dls.model.errors import LimitError
from dls.model.item import Item
from dls.model.problem import Floats
from dls.model.supply import Supplier
from dls.solver.joint.building import build
from dls.solver.joint.item_model import ItemModel, item_model
from dls.solver.joint.model import Candidate
from dls.solver.joint.pricing import CHARGED, STEPS, STRIDE
from dls.solver.joint.work import Work
from dls.solver.kernel import TOO_MANY_STEPS, TOO_MUCH_WORK
from dls.solver.refusals import past_limit


@dataclass(frozen=True)
class Alone:
    """A plan of one item, and a `floor` under its net cost without the firm orders. That is infinite if it has none."""

    model: ItemModel
    candidate: Candidate
    floor: float

    @property
    def has_plan(self) -> bool:
        return bool(self.candidate.sums[CHARGED, 0] < math.inf)

    @property
    def gap(self) -> float:
        """With packs that differ and too few cells for the table, the plan may be this far above the cheapest."""
        gap = float(self.candidate.sums[CHARGED, 0]) - self.floor
        return gap if gap > 1e-9 * abs(self.floor) else 0.0

    @property
    def orders(self) -> Floats:
        """By [offer, period of placing]."""
        return self.model.orders(self.candidate.lines[STEPS])


def plan_alone(item: Item, folded: Mapping[int, Supplier], cells: float, work: Work | None = None) -> Alone:
    """The terms of the `folded` suppliers apply to its orders alone. Raises `LimitError` past the limit on work."""
    own, work = item_model(item, folded), work or Work()
    if not own.stages.step:
        raise past_limit(item.offers[0], TOO_MANY_STEPS)
    model = build([own], {})
    candidate, charges = model.blank(), model.charges(model.states)
    model.replan(candidate, charges, work, cells=cells)
    floor = float(candidate.sums[CHARGED, 0])
    if not model.has_whole_packs(candidate):
        model.replan(candidate, charges, work, cells=cells, whole_packs=True)
    if np.isnan(candidate.sums[CHARGED, 0]):
        raise past_limit(item.offers[0], TOO_MUCH_WORK)
    return Alone(own, candidate, floor)


def plan_plain_ones(
    items: Sequence[Item], folded: Mapping[int, Supplier], cells: float, work: Work
) -> dict[int, Alone]:
    """As `plan_alone`, by index, but in one pricing step. It leaves out the items that need more than that step."""
    models = {}
    for index, item in enumerate(items):
        work.tick()
        with suppress(LimitError):
            if item.firm is None and (own := item_model(item, folded)).stages.step:
                models[index] = own
    if not models:
        return {}
    model = build([*models.values()], {})
    model.replan(plans := model.blank(), model.charges(model.states), work, cells=cells)
    is_whole = np.bincount(model.item, plans.lines[STEPS] % model.links[STRIDE]) == 0
    return {
        index: Alone(own, Candidate(lines, plans.sums[:, [n]]), float(plans.sums[CHARGED, n]))
        for n, ((index, own), lines) in enumerate(
            zip(models.items(), np.hsplit(plans.lines, model.starts[1:-1]), strict=True)
        )
        if is_whole[n] and math.isfinite(plans.sums[CHARGED, n])
    }


def plan_from_first_start(item: Item, folded: Mapping[int, Supplier], cells: float, work: Work) -> Alone:
    """As `plan_alone`. If the fastest offers cannot serve, demand goes short until a slower one can arrive.

    A firm order never makes an item start later: it is named instead.
    """
    found = plan_alone(item, folded, cells, work)
    if found.has_plan or (item.firm is not None and plan_alone(replace(item, firm=None), folded, cells, work).has_plan):
        return found
    firm_from = np.flatnonzero(item.arrivals(item.firm_quantities).any(axis=0)).min(initial=item.horizon - 1)
    for start in sorted(
        {offer.lead_time for offer in item.offers if item.first_arrival < offer.lead_time <= firm_from}
    ):
        if (later := plan_alone(replace(item, late_start=start), folded, cells, work)).has_plan:
            return later
    return found
