import errno
import os
import subprocess
import sys

import pytest

from tests.support.workbooks import template


@pytest.fixture
def path(tmp_path):
    return template(tmp_path / "in.xlsx")


@pytest.mark.parametrize(
    ("call", "error", "status", "words"),
    [
        (
            "fsync",
            OSError(errno.ENOSPC, "No space left on device"),
            2,
            "No space left on device. The old file is unchanged.",
        ),
        ("replace", PermissionError(errno.EACCES, "Access is denied"), 2, "It may be open in Excel"),
        ("fsync", KeyboardInterrupt(), 130, "Interrupted"),
    ],
)
def test_a_failed_write_leaves_the_old_file_whole(cli, path, monkeypatch, call, error, status, words):
    def fail(*_):
        raise error

    before = path.read_bytes()
    assert cli("plan", path).status == 0  # so that Numba has written its own files
    monkeypatch.setattr(os, call, fail)
    run = cli("plan", path, "-o", path, "--orders-csv", path.with_suffix(".csv"))
    assert (run.status, path.read_bytes(), list(path.parent.iterdir())) == (status, before, [path])
    assert words in run.err


def test_so_does_a_kill(path):
    before = path.read_bytes()
    script = "import os, sys, dls.cli; os.fsync = lambda _: os._exit(9); dls.cli.main(sys.argv[1:])"
    assert subprocess.run([sys.executable, "-c", script, "plan", path, "-o", path]).returncode == 9
    assert path.read_bytes() == before


def test_a_file_that_excel_has_open_is_not_written(cli, path):
    path.with_name("~$in.xlsx").touch()
    assert "is open in Excel" in cli("plan", path, "-o", path).err


@pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX modes and links")
def test_mode_and_link_are_kept(cli, path):
    path.chmod(0o640)
    (link := path.with_name("link.xlsx")).symlink_to(path)
    assert cli("plan", link, "-o", link).status == 0
    assert (link.is_symlink(), path.stat().st_mode & 0o777) == (True, 0o640)
    path.chmod(0o440)
    assert "read-only" in cli("plan", path, "-o", path).err
