"""An earlier release of DLS, taken from the git history, so that it can be timed in the same run as today's code."""

import io
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

COMMIT = "6bebe4f"
ROOT = Path(__file__).parents[1]


@contextmanager
def unpacked() -> Iterator[Path]:
    """A folder that holds the release's `dls` package for as long as the block runs."""
    archive = subprocess.run(["git", "archive", COMMIT, "dls"], cwd=ROOT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)


def search_path(package_in: Path) -> dict[str, str]:
    """The environment in which a process imports `dls` from this folder, and the benchmarks from the checkout."""
    return {"PYTHONSAFEPATH": "1", "PYTHONPATH": f"{package_in}:{ROOT}"}
