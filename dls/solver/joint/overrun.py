"""Where no plan keeps the shared limits: the plan that goes over them by least in all, and among those the cheapest."""

import math
from collections.abc import Callable
from dataclasses import replace

from dls.solver.joint.branch_and_bound import PROOF
from dls.solver.joint.group import Found, Job
from dls.solver.joint.milp import Milp
from dls.solver.joint.model import Candidate, Model
from dls.solver.joint.tuning import MILP, REPAIR
from dls.solver.joint.work import Work


class _Best:
    """Keeps the candidate with the least overrun, and of those the cheapest."""

    def __init__(self, model: Model) -> None:
        self.free = model.with_capacity(model.capacity, 0.0)
        self.candidate, self.overrun, self.cost = model.blank(), math.inf, math.inf

    def offer(self, *candidates: Candidate) -> None:
        for candidate in candidates:
            overrun, cost = float(self.free.overrun(candidate).sum()), self.free.cost(candidate)
            noise = 1e-7 + PROOF * overrun
            if cost < math.inf and (
                overrun < self.overrun - noise or (overrun <= self.overrun + noise and cost < self.cost)
            ):
                self.candidate, self.overrun, self.cost = candidate, overrun, cost


def least_overrun(job: Job, work: Work, effort: float, search: Callable[[Job], Found]) -> tuple[Found, bool]:
    """The plan, and whether its overrun is proven to be the least. Its bound holds for plans that go over no more.

    A small group is two mixed-integer programmes: one for the overrun, and then one for the cost. A larger one is
    searched with a prohibitive price on overruns, and once more within the limits as that plan has stretched them.
    """
    model, best, bound, least = job.model, _Best(job.model), job.floor, -math.inf
    best.offer(*filter(None, (job.alone, job.start)))
    milp = Milp(best.free, work, effort) if model.choices <= MILP.choices_to_find else None
    if milp:
        answer = milp.solve(milp.overruns)
        best.offer(*answer.candidates)
        least = answer.bound

    def is_least() -> bool:
        return abs(best.overrun - least) <= 1e-6 + 100 * PROOF * best.overrun < math.inf

    if not is_least():
        priced = model.with_capacity(model.capacity, REPAIR.prohibitive)
        best.offer(*_plans(search(_again(job, priced, best))))
    if milp and is_least():
        milp.add_row(milp.overruns, best.overrun * (1.0 + PROOF) + 1e-7)
        answer = milp.solve(known=bound)
        best.offer(*answer.candidates)
        if bound < answer.bound <= best.cost + 100 * PROOF * abs(best.cost):
            bound = answer.bound

    def is_proven() -> bool:
        # The cost falls as the overrun rises, so HiGHS's tolerance on that shows in its bound.
        return bound >= best.cost - 1e-6 - 100 * PROOF * abs(best.cost)

    if best.cost < math.inf and not is_proven():
        stretched = model.with_capacity(model.capacity + model.overrun(best.candidate))
        best.offer(*_plans(search(_again(job, stretched, best))))
    return Found(best.candidate, best.cost, best.cost if best.cost < math.inf and is_proven() else bound), is_least()


def _again(job: Job, model: Model, best: _Best) -> Job:
    return replace(job, model=model, start=best.candidate if best.cost < math.inf else None, work=Work(), is_done=False)


def _plans(found: Found) -> list[Candidate]:
    return [found.candidate] if found.cost < math.inf else []
