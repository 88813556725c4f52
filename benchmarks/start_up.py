"""What a user waits for before the first answer, against Python's own start."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.timing import HEADER, Row, python, slower, succeeded

_SOLVE = "import dls; assert dls.solve([50, 40, 120, 130], 10, 1, [(0, 10), (100, 9), (200, 8)]).total_cost == 3030"


def measure() -> Iterator[Row]:
    yield HEADER
    with tempfile.TemporaryDirectory() as folder:

        def time(*arguments: str | Path, rounds: int = 7) -> float:
            runs = (python(*arguments, env={"NUMBA_CACHE_DIR": folder}) for _ in range(rounds))
            return median(succeeded(run).seconds for run in runs)

        bare, numba = time("-c", "pass"), time("-c", "import numba")
        yield slower("`dls --help` against an empty Python program", time("-m", "dls", "--help"), bare)
        yield slower(
            "The first solve ever, which compiles, against `import numba`", time("-c", _SOLVE, rounds=1), numba
        )
        yield slower("The first solve of a later process against `import numba`", time("-c", _SOLVE), numba)
        book = Path(folder, "example.xlsx")
        time("-m", "dls", "template", book, rounds=1)
        plan = ("-m", "dls", "plan", book, "-o", book)
        yield slower("The first `dls plan`, which compiles the advice, against the same", time(*plan, rounds=1), numba)
        yield slower("A later `dls plan` of the template, against the same", time(*plan), numba)
