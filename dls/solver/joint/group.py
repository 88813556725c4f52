"""Plans one group of items that are linked."""

import math
from dataclasses import dataclass

import numpy as np

from dls.solver.joint.compact import Compact, choices
from dls.solver.joint.form import Draft, Form
from dls.solver.joint.search import PROOF, Search
from dls.solver.joint.work import Work

# At an effort of 1: the gap at which the search may stop early, and the most choices and nodes for HiGHS.
_NEAR_ENOUGH = 1e-4
_CHOICES_TO_CLOSE, _CHOICES_TO_FIND, _NODES = 250, 2_000, 1_000


@dataclass(frozen=True)
class Found:
    """`draft` costs `cost`, which is infinite if it breaks a rule. No plan costs less than `bound`."""

    draft: Draft
    cost: float
    bound: float


def plan_group(form: Form, work: Work, alone: Draft, floor: float, effort: float) -> Found:
    """`alone` is each item's own cheapest plan, and no plan costs less than `floor`."""
    search = Search(form, work, alone, floor, _NEAR_ENOUGH / effort)
    search.run()
    plans, bound = search.plans, search.bound
    most = _CHOICES_TO_CLOSE * math.sqrt(effort) if plans.cost < math.inf else _CHOICES_TO_FIND
    if not search.settles(bound) and choices(form) <= most:
        outcome = Compact(form).solve(work, int(np.clip(_NODES * effort, 1, 1e9)))
        if outcome.draft:
            plans.offer(outcome.draft)
        # HiGHS works to tolerances. A bound above a plan that is known would show that they have failed it.
        if outcome.bound <= plans.cost + 100 * PROOF * abs(plans.cost):
            bound = max(bound, outcome.bound + 10 * PROOF * abs(outcome.bound) if outcome.bound > bound else bound)
    if plans.cost == math.inf:
        return Found(plans.nearest, math.inf, bound)
    return Found(plans.best, plans.cost, plans.cost if search.settles(bound) else bound)
