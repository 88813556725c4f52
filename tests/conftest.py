import pytest
from hypothesis import HealthCheck, settings

from tests.support.workbooks import runner

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def cli(capsys):
    """Runs the `dls` command in this process."""
    return runner(capsys)
