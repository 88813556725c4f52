"""Runs the groups' searches on all cores, and reports their progress in the calling thread."""

import threading
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from dls.solver import batch
from dls.solver.jit import is_compiled
from dls.solver.joint.group import Found, Job, plan_group
from dls.solver.joint.pricing import replan
from dls.solver.joint.tuning import REPAIR, WORK
from dls.solver.joint.work import Work
from dls.solver.watch import Progress

# About how many seconds the shortest searches take for each stage, without the compiler.
_INTERPRETED = 0.008
# A group with more than this share of all stages has the cores to itself.
_MOST_OF_THE_WORK = 0.7
_PROGRESS_STEPS, _WORK_BETWEEN_REPORTS = 1_000, 1e5


class _Stopped(Exception):  # noqa: N818
    """Ends a worker, once the calling thread has met an error."""


class Runner:
    """Gives each job its share of the work, and runs it."""

    def __init__(self, effort: float, progress: Progress | None) -> None:
        self.effort, self._progress = effort, progress
        self._jobs: list[Job] = []
        self._shown = 0

    @property
    def spent(self) -> float:
        return sum(job.work.spent for job in self._jobs)

    def show(self, is_done: bool = False) -> None:
        """The share of the allowed work that is behind us. It never falls, though more jobs may come."""
        if not self._progress:
            return
        allowed = sum(job.work.allowed for job in self._jobs)
        left = sum(max(job.work.left, 0.0) for job in self._jobs if not job.is_done)
        share = 1.0 - left / allowed if allowed else 0.0
        self._shown = _PROGRESS_STEPS if is_done else max(int((_PROGRESS_STEPS - 1) * share), self._shown)
        self._progress(self._shown, _PROGRESS_STEPS)

    def run(self, jobs: list[Job]) -> list[Found]:
        if not jobs:
            return []
        stages = sum(job.stages for job in jobs)
        for job in jobs:
            per_stage = WORK.per_stage_restricted if job.model.can_restrict else WORK.per_stage
            usual = min(WORK.fixed / stages + per_stage, WORK.most_per_stage) * job.stages
            job.work.allowed = self.effort * usual * (REPAIR.share_for_a_set if job.takes_any else 1.0)
        self._jobs += jobs
        cores = batch.usable_cores() if is_compiled(replan, _INTERPRETED * stages) else 1
        model = jobs[0].model
        model.replan(model.blank(), model.charges(model.states), Work(), np.arange(0))  # any compiling happens here

        largest_first = sorted(range(len(jobs)), key=lambda n: -jobs[n].stages)
        with ThreadPoolExecutor(cores) as workers:
            found = {
                n: self._run_here(jobs[n], workers if cores > 1 else None)
                for n in largest_first
                if cores == 1 or jobs[n].stages > _MOST_OF_THE_WORK * stages
            }
            found |= self._run_on(workers, {n: jobs[n] for n in largest_first if n not in found})
        return [found[n] for n in range(len(jobs))]

    def _plan(self, job: Job) -> Found:
        found = plan_group(job, self.effort)
        job.is_done = True
        return found

    def _run_here(self, job: Job, helpers: ThreadPoolExecutor | None) -> Found:
        reported = seen = 0.0

        def show_now_and_then() -> None:
            nonlocal reported, seen
            if job.work.spent - reported > _WORK_BETWEEN_REPORTS or job.work.spent == seen:  # HiGHS counts no work
                reported = job.work.spent
                self.show()
            seen = job.work.spent

        job.work.helpers, job.work.tick = helpers, show_now_and_then
        return self._plan(job)

    def _run_on(self, workers: ThreadPoolExecutor, jobs: dict[int, Job]) -> dict[int, Found]:
        halt = threading.Event()

        def check() -> None:
            if halt.is_set():
                raise _Stopped

        for job in jobs.values():
            job.work.tick = check
        futures = {n: workers.submit(self._plan, job) for n, job in jobs.items()}
        pending = set(futures.values())
        try:
            while pending:
                done, pending = wait(pending, 0.1)
                for future in done:
                    future.result()
                self.show()
        finally:
            halt.set()
        return {n: future.result() for n, future in futures.items()}
