import errno
import subprocess
import sys
from pathlib import Path

import numba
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

    monkeypatch.setattr(numba.core.caching._CacheLocator, "ensure_cache_path", refuse)
    compiled = jit.entry(double)
    assert compiled(21) == 42
    assert compiled.signatures


@pytest.fixture
def fresh(monkeypatch, tmp_path):
    """Gives a function as a new process would find it: not compiled, but perhaps in the cache."""
    if numba.config.DISABLE_JIT:
        pytest.skip("Numba is switched off")
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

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
        assert (compiled(21), len(compiled.stats.cache_hits)) == (42, hits)


def test_a_full_disk_under_the_cache_costs_only_time(fresh, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(numba.core.caching.IndexDataCacheFile, "_open_for_write", full)
    assert fresh()(21) == 42


def test_importing_the_package_loads_nothing_heavy():
    script = "import sys, dls.cli; print([name for name in ('numpy', 'numba', 'pandas') if name in sys.modules])"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"


def test_solving_loads_neither_pandas_nor_xlwings():
    script = "import sys, dls; dls.solve([1], 1, 1); print('pandas' in sys.modules, 'xlwings' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False False\n"
