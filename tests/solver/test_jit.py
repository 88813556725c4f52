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


def test_importing_the_package_loads_nothing_heavy():
    script = "import sys, dls.cli; print([name for name in ('numpy', 'numba', 'pandas') if name in sys.modules])"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"


def test_solving_loads_neither_pandas_nor_xlwings():
    script = "import sys, dls; dls.solve([1], 1, 1); print('pandas' in sys.modules, 'xlwings' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False False\n"
