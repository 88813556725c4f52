"""The add-in on Windows' Python, under Wine. The steps build on each other, and each has a time-out.

They run in CI, or with DLS_WINE=1. They need Wine, Xvfb and the package index.
"""

import os
import sys

import pytest

from tests.support import wine

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or not (os.environ.get("CI") or os.environ.get("DLS_WINE")),
    reason="set DLS_WINE=1 to run the add-in under Wine",
)
POLICY = r"HKLM\SOFTWARE\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    with wine.running(tmp_path_factory.mktemp("wine")) as prefix:
        prefix.install_python()
        prefix.install_dls()
        assert "Restart Excel" in prefix.python("-m", "dls_addin", "install", seconds=400)
        yield prefix


def passes(prefix, *tests, seconds):
    summary = prefix.python("-m", "pytest", "-q", "-p", "no:cacheprovider", *tests, seconds=seconds).splitlines()[-1]
    assert "passed" in summary
    assert "skipped" not in summary


def test_doctor(prefix):
    lines = prefix.python("-m", "dls_addin", "doctor", seconds=200).splitlines()
    assert len(lines) > 10
    assert all(line.startswith("ok ") for line in lines)


def test_doctor_names_defenders_rule(prefix):
    rule = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"
    prefix.run("reg", "add", POLICY, "/v", rule, "/d", "1", "/f", seconds=60)
    try:
        (failure,) = prefix.python("-m", "dls_addin", "doctor", seconds=200, status=1).split("FAIL")[1:]
    finally:
        prefix.run("reg", "delete", POLICY, "/f", seconds=60)
    assert "creating child processes" in failure
    assert "Ask your IT department" in failure


@pytest.mark.parametrize(("part", "seconds"), [("formulas", 300), ("buttons", 500), ("failures", 300)])
def test_the_installed_addin(prefix, part, seconds):
    passes(prefix, f"tests/wine/on_windows/{part}.py", seconds=seconds)


def test_our_own_tests_pass_on_windows(prefix):
    without_libreoffice = ("-k", "not test_a_cell_takes_what_the_reader_takes")
    passes(
        prefix, "tests/test_templates.py", "tests/udfs", "tests/addin/test_macro.py", *without_libreoffice, seconds=400
    )


def test_uninstall(prefix):
    (roaming,) = prefix.drive.glob("users/*/AppData/Roaming")
    assert list(roaming.rglob("dls.*"))
    prefix.python("-m", "dls_addin", "uninstall", seconds=100)
    assert not list(roaming.rglob("dls*"))
