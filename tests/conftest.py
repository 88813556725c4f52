import site

import pytest
from hypothesis import HealthCheck, settings

from tests.support.isolation import without_real_excel
from tests.support.windows_excel import pywin32
from tests.support.workbooks import runner

pytest.register_assert_rewrite("tests.support.exports")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def cli(capsys):
    """Runs the `dls` command in this process."""
    return runner(capsys)


@pytest.fixture(scope="session")
def windows():
    """xlwings as it is on Windows. Gives the mock of the message box."""
    with without_real_excel(), pywin32() as message_box:
        yield message_box


@pytest.fixture
def home(tmp_path, monkeypatch):
    """An empty home folder with a space and an accent in its name."""
    folder = tmp_path / "José Müller"
    folder.mkdir()
    monkeypatch.setenv("PYTHONUSERBASE", site.getuserbase())  # DLS may be installed in the real one
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(folder))
    monkeypatch.setenv("APPDATA", str(folder / "AppData" / "Roaming"))
    # xlwings loads Matplotlib where there is one, and that would keep its settings in the home folder.
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path / "matplotlib"))
    monkeypatch.setattr("dls_addin.windows.known_folder", lambda which: None)
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    return folder
