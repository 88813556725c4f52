import errno
import os
import shutil
import subprocess
import sys

import pytest

from dls.cli import saving
from tests.support.workbooks import edit, template

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX modes and links")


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
    monkeypatch.setattr(os, call, fail)
    run = cli("plan", path, "-o", path)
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


@posix_only
def test_mode_and_link_are_kept(cli, path):
    path.chmod(0o640)
    (link := path.with_name("link.xlsx")).symlink_to(path)
    assert cli("plan", link, "-o", link).status == 0
    assert (link.is_symlink(), path.stat().st_mode & 0o777) == (True, 0o640)
    path.chmod(0o440)
    assert "read-only" in cli("plan", path, "-o", path).err


def folder_of(path):
    return {file.name: file.read_bytes() for file in path.parent.iterdir()}


def failing(monkeypatch, call, numbers, error):
    real, calls = getattr(os, call), []

    def sometimes(*arguments):
        calls.append(arguments)
        if len(calls) in numbers:
            raise error
        return real(*arguments)

    monkeypatch.setattr(os, call, sometimes)


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("old_export", [None, b"last week's orders"])
@pytest.mark.parametrize("number", [1, 2])
@pytest.mark.parametrize("call", ["fsync", "replace"])
def test_two_outputs_are_both_written_or_neither(cli, path, monkeypatch, call, number, old_export, has_links):
    export = path.with_suffix(".csv")
    if old_export:
        export.write_bytes(old_export)
    before = folder_of(path)
    failing(monkeypatch, call, [number], OSError(errno.ENOSPC, "No space left on device"))
    failing(monkeypatch, "link", [] if has_links else [1], OSError(errno.EPERM, "Operation not permitted"))
    run = cli("plan", path, "-o", path, "--orders-csv", export)
    assert (run.status, folder_of(path)) == (2, before)
    assert run.err.startswith(f"{(export, path)[number - 1]} cannot be written: No space left")
    assert run.err.endswith("Nothing was written.\n")
    assert cli("plan", path, "-o", path, "--orders-csv", export).status == 0
    assert folder_of(path).keys() == {"in.xlsx", "in.csv"}


def test_a_file_that_cannot_be_put_back_is_owned_up_to(cli, path, monkeypatch):
    (export := path.with_suffix(".csv")).write_text("old")
    failing(monkeypatch, "replace", [2, 3], OSError(errno.EIO, "Input/output error"))
    run = cli("plan", path, "-o", path, "--orders-csv", export)
    (spare,) = path.parent.glob(".dls-*")
    assert run.err == f"{path} cannot be written. {export} was written all the same, and its old file is {spare}.\n"
    assert spare.read_text() == "old" != export.read_text()


@pytest.mark.parametrize("meanwhile", ["saved", "made", "opened"])
def test_what_happens_to_the_file_while_we_plan_is_not_undone(cli, path, monkeypatch, meanwhile):
    output, graft, after = path.with_name("out.xlsx") if meanwhile == "made" else path, saving.graft, {}

    def slow_graft(*arguments):
        times = path.stat()
        if meanwhile == "opened":
            path.with_name("~$in.xlsx").touch()
        else:
            output.write_bytes(path.read_bytes()[::-1])
            os.utime(output, ns=(times.st_atime_ns, times.st_mtime_ns))  # as on a disk with a coarse clock
        after.update({name: data for name, data in folder_of(path).items() if not name.startswith(".dls-")})
        graft(*arguments)

    monkeypatch.setattr(saving, "graft", slow_graft)
    run = cli("plan", path, "-o", output, "--orders-csv", path.with_suffix(".csv"))
    assert (run.status, folder_of(path)) == (2, after)
    assert ("is open in Excel" if meanwhile == "opened" else "was changed while DLS was planning") in run.err


@posix_only
@pytest.mark.parametrize("lock", ["real/~$in.xlsx", "real/.~lock.in.xlsx#", "~$link.xlsx"])
def test_an_open_workbook_is_seen_through_a_link(cli, tmp_path, lock):
    (tmp_path / "real").mkdir()
    (link := tmp_path / "link.xlsx").symlink_to(template(tmp_path / "real" / "in.xlsx"))
    (tmp_path / lock).touch()
    before, run = link.read_bytes(), cli("plan", link, "-o", link)
    assert (run.status, link.read_bytes()) == (2, before)
    assert "is open in" in run.err


@posix_only
def test_a_link_to_itself_gets_a_plain_message(cli, path):
    (link := path.with_name("loop.xlsx")).symlink_to("loop.xlsx")
    run = cli("plan", path, "-o", link, "--orders-csv", path.with_suffix(".csv"))
    assert (run.status, run.err.partition(":")[0]) == (2, f"{link} cannot be written")


@posix_only
@pytest.mark.parametrize(
    ("mode", "arguments"),
    [
        (0o000, ["plan", "in.xlsx", "-o", "shut/out.xlsx"]),
        (0o555, ["plan", "in.xlsx", "--orders-csv", "shut/out.csv"]),
        (0o000, ["plan", "shut/in.xlsx"]),
    ],
)
def test_a_shut_folder_gets_a_plain_message(path, mode, arguments):
    as_a_user = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] if os.geteuid() == 0 else []
    if as_a_user and not shutil.which("setpriv"):
        pytest.skip("no folder is shut to root")
    (shut := path.with_name("shut")).mkdir(mode)
    command = [*as_a_user, sys.executable, "-m", "dls", *arguments]
    run = subprocess.run(command, cwd=path.parent, capture_output=True, text=True)
    shut.chmod(0o755)
    assert (run.returncode, run.stderr.count("\n")) == (2, 1), run.stderr
    assert "Permission denied" in run.stderr


def test_the_export_never_replaces_an_input_under_another_name(cli, path):
    os.link(edit(path), link := path.with_name("orders.csv"))
    assert "already an input" in cli("plan", path, "--orders-csv", link).err
