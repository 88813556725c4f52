import errno
import itertools
import os
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from dls.solver import jit

HERE = Path(__file__).parent


def test_the_same_source_is_right_without_numba():
    script = "import sys, pytest; sys.modules['numba'] = None; sys.exit(pytest.main(sys.argv[1:]))"
    arguments = ["-q", "-p", "no:cacheprovider", str(HERE / "test_against_brute_force.py")]
    run = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout


@pytest.mark.skipif(numba.config.DISABLE_JIT, reason="Numba is switched off")
def test_compiles_where_no_cache_can_be_written(monkeypatch):
    def refuse(self):
        raise PermissionError

    def double(x):
        return 2 * x

    monkeypatch.setenv("DLS_COMPILE", "always")
    monkeypatch.setattr(numba.core.caching._CacheLocator, "ensure_cache_path", refuse)
    compiled = jit.entry(double)
    assert compiled(21) == 42
    assert compiled.compiled.signatures


@pytest.fixture
def fresh(monkeypatch, tmp_path):
    """Gives a function as a new process would find it: not compiled, but perhaps in the cache."""
    if numba.config.DISABLE_JIT:
        pytest.skip("Numba is switched off")
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("DLS_COMPILE", "always")

    def fresh():
        def double(x):
            return 2 * x

        return jit.entry(double)

    return fresh


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("share", [0, 0.5])
def test_a_cache_that_was_cut_short_is_compiled_again_and_mended(fresh, tmp_path, files, share):
    assert fresh()(21) == 42
    (path,) = tmp_path.rglob(files)
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * share)])
    for hits in (0, 1):
        compiled = fresh()
        assert (compiled(21), len(compiled.compiled.stats.cache_hits)) == (42, hits)


def test_a_full_disk_under_the_cache_costs_only_time(fresh, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(numba.core.caching.IndexDataCacheFile, "_open_for_write", full)
    assert fresh()(21) == 42


@jit.leaf
def add_one(counts):
    for n in range(len(counts)):
        counts[n] += 1


@pytest.fixture
def counting(fresh, monkeypatch):
    """Gives a new entry, under a clock that moves a sixty-fourth of a second whenever it is read."""
    monkeypatch.delenv("DLS_COMPILE")
    monkeypatch.setattr(jit, "perf_counter", itertools.count(0, 1 / 64).__next__)
    monkeypatch.setattr(jit, "_state", jit._State())

    def counting():
        def count(counts, times):
            for _ in range(times):
                add_one(counts)
            return counts[0], times

        return jit.entry(count)

    return counting


def test_a_call_that_runs_out_the_clock_starts_again_compiled(counting):
    count, counts, said = counting(), np.zeros(3), []
    with jit.job(said.append):
        assert repr(count(counts, 10)) == "(10.0, 10)"
        assert (count.compiled, said) == (None, [])
        assert repr(count(counts, 1000)) == "(1010.0, 1000)"
    assert counts.tolist() == [1010] * 3
    assert count.compiled.signatures
    assert said == [jit.COMPILING]

    later = counting()
    with jit.job(said.append):
        assert later(counts, 1) == (1011, 1)
    assert len(later.compiled.stats.cache_hits) == len(said) == 1


def test_small_calls_add_up_but_not_across_jobs(counting, caplog):
    count = counting()
    for _ in range(100):
        with jit.job():
            count(np.zeros(1), 10)
    assert count.compiled is None
    assert [count(np.zeros(1), 10) for _ in range(100)] == [(10, 10)] * 100
    assert count.compiled.signatures
    assert caplog.messages == [jit.COMPILING]


def test_work_that_is_known_to_be_long_is_not_tried_interpreted(counting):
    count = counting()
    assert not jit.is_compiled(count, 0.5)
    assert jit.is_compiled(count, 60)
    count(np.zeros(1), 0)
    assert count.compiled.signatures


def python(script, *arguments, **environment):
    environment = {name: value for name, value in os.environ.items() if name != "DLS_COMPILE"} | environment
    run = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True, env=environment)
    assert run.returncode == 0, run.stderr
    return run.stdout


_RANDOM_PLANS = """
import random, sys, dls
draw = random.Random(1)
for _ in range(150):
    size = draw.choice([1, 0.1, 1 / 3, 1000])
    rules = {"max_order": 150, "min_order": 30, "order_multiple": 12, "max_stock": 200, "opening_stock": 45}
    options = {name: value * size for name, value in draw.sample(sorted(rules.items()), draw.randrange(4))}
    prices = [(start * size, round(draw.uniform(7, 10), 2)) for start in (0, 60, 130)]
    demand = [draw.randrange(100) * size for _ in range(draw.randrange(1, 10))]
    options |= {"discount": draw.choice(["all-units", "incremental"]), "allow_leftover": draw.random() < 0.5}
    try:
        print(vars(dls.solve(demand, draw.uniform(0, 90), draw.random(), prices, **options)))
    except dls.InfeasibleError as error:
        print(error)
print("numba" in sys.modules)
"""


@pytest.mark.skipif(numba.config.DISABLE_JIT, reason="Numba is switched off")
def test_plans_are_the_same_to_the_last_bit_interpreted_and_compiled():
    never, always = (python(_RANDOM_PLANS, DLS_COMPILE=when).splitlines() for when in ("never", "always"))
    assert (never.pop(), always.pop()) == ("False", "True")
    assert never == always


def test_a_small_job_loads_neither_numba_nor_pandas(tmp_path):
    script = "import sys, dls.cli; dls.cli.main(sys.argv[1:]); print(sys.modules.keys() & {'numba', 'pandas'})"
    template = HERE.parents[1] / "workbook_templates" / "single_item.xlsx"
    out = python(script, "plan", template, "-o", tmp_path / "out.xlsx", NUMBA_CACHE_DIR=str(tmp_path))
    assert "3,030.00" in out
    assert out.endswith("set()\n")


def test_importing_the_package_loads_nothing_heavy():
    script = "import sys, dls.cli; print([name for name in ('numpy', 'numba', 'pandas') if name in sys.modules])"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"


def test_solving_loads_neither_pandas_nor_xlwings():
    script = "import sys, dls; dls.solve([1], 1, 1); print('pandas' in sys.modules, 'xlwings' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False False\n"
