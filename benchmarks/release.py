"""`solve` and `solve_items` against those of version 0.1.0, which is taken from Git's history.

Each version has a process of its own. They take turns at each job, so that both see the same machine.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import dls
from benchmarks.reference import HOLDING_COST, ORDER_COST, PRICES, SAMPLE, demands, tables
from benchmarks.timing import HEADER, Row, agree, slower

_ROOT, _RELEASE = Path(__file__).parents[1], "93c4e1b"
# What is measured, and how often.
_JOBS = {
    "`solve`": 400,
    "`solve` without discounts": 400,
    "`solve_items` on 1,000 items": 60,
    "`solve_items` on 100,000 items": 7,
}


def _serve() -> None:
    """For each job's number that comes in, prints the time of one call and the cost."""
    sample, few, many = demands(SAMPLE).tolist(), tables(1_000), tables(100_000)
    jobs: list[Callable[[], float]] = [
        lambda: sum(dls.solve(demand, ORDER_COST, HOLDING_COST, PRICES).total_cost for demand in sample),
        lambda: sum(dls.solve(demand, ORDER_COST, HOLDING_COST).total_cost for demand in sample),
        lambda: dls.solve_items(*few).summary["total_cost"].sum(),
        lambda: dls.solve_items(*many).summary["total_cost"].sum(),
    ]
    print(dls.__file__, flush=True)
    for number in map(int, sys.stdin):
        start, cost = time.perf_counter(), jobs[number]()
        print((time.perf_counter() - start) / (SAMPLE if number < 2 else 1), cost, flush=True)


@contextmanager
def _version(home: Path) -> Iterator[Callable[[int], list[float]]]:
    """Runs jobs with the package `dls` that is in this folder."""
    env = os.environ | {"PYTHONPATH": f"{home}:{_ROOT}", "PYTHONSAFEPATH": "1", "DLS_COMPILE": "always"}
    pipe = subprocess.PIPE
    with subprocess.Popen([sys.executable, "-m", __name__], stdin=pipe, stdout=pipe, text=True, env=env) as process:
        assert process.stdout
        answers = process.stdout
        if not Path(used := answers.readline()).is_relative_to(home):
            raise RuntimeError(f"{used} was measured, which is not in {home}.")

        def run(job: int) -> list[float]:
            print(job, file=process.stdin, flush=True)
            return list(map(float, answers.readline().split()))

        yield run


def measure() -> Iterator[Row]:
    yield HEADER
    archive = subprocess.run(["git", "archive", _RELEASE, "dls"], cwd=_ROOT, stdout=subprocess.PIPE, check=True)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
        with _version(_ROOT) as ours, _version(Path(folder)) as theirs:
            for job, (what, rounds) in enumerate(_JOBS.items()):
                agree(ours(job)[1], theirs(job)[1], what)
                pairs = [(ours(job)[0], theirs(job)[0]) for _ in range(rounds)]
                yield slower(what, *map(median, zip(*pairs, strict=True)), 1.1)


if __name__ == "__main__":
    _serve()
