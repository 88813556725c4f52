"""What a user waits for before the first answer, against `import numba`."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.large_input import COSTS, workbook
from benchmarks.timing import HEADER, Row, python, slower, succeeded

_SOLVE = "import dls; assert dls.solve([50, 40, 120, 130], 10, 1, [(0, 10), (100, 9), (200, 8)]).total_cost == 3030"
_ROUNDS = 9


def measure() -> Iterator[Row]:
    yield HEADER
    with tempfile.TemporaryDirectory() as folder:

        def time(*arguments: str | Path, cache: str = "", when: str = "") -> float:
            """Without a `cache`, no machine code has been compiled yet."""
            numba = {"NUMBA_CACHE_DIR": cache or tempfile.mkdtemp(dir=folder), "DLS_COMPILE": when}
            return succeeded(python(*arguments, env=numba)).seconds

        def pair(*arguments: str | Path, cache: str = "", when: str = "", base: str = "import numba") -> list[float]:
            runs = [(time(*arguments, cache=cache, when=when), time("-c", base)) for _ in range(_ROUNDS + 1)]
            return [median(times) for times in zip(*runs[1:], strict=True)]

        template, filled = Path(folder, "template.xlsx"), f"{folder}/machine-code"
        time("-m", "dls", "template", template)
        plan = ("-m", "dls", "plan", "-o", Path(folder, "out.xlsx"))
        jobs = {"the template": [template], "52 periods with four tiers": [workbook(Path(folder, "52.xlsx")), *COSTS]}
        for what, arguments in jobs.items():
            yield slower(f"The first `dls plan -o` after an install: {what}", *pair(*plan, *arguments))
        compiling = time("-c", _SOLVE, cache=filled, when="always")
        for what, arguments in jobs.items():
            time(*plan, *arguments, cache=filled, when="always")
            yield slower(f"A later one, with machine code on disk: {what}", *pair(*plan, *arguments, cache=filled))
        yield slower("The first `dls.solve` of a process", *pair("-c", _SOLVE))
        loading, numba = pair("-c", _SOLVE, cache=filled, when="always")
        yield slower("The same with `DLS_COMPILE=always`, which loads machine code", loading, numba)
        yield slower("The same the very first time, which compiles it", compiling, numba)
        yield slower("`dls --help` against an empty Python program", *pair("-m", "dls", "--help", base="pass"))
