"""DLS as a user gets it: installed outside the checkout, from a wheel and from a git URL."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support.package_check import assert_sound

ROOT = Path(__file__).parents[1]
_NOT_SOURCE = shutil.ignore_patterns(".*", "__pycache__", "venv", "dist", "tests")


def run(*command, **settings):
    done = subprocess.run(command, capture_output=True, text=True, encoding="utf-8", **settings)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(source):
    run(sys.executable, "-m", "build", "--no-isolation", source)  # from the source archive, so both are tried
    (path,) = (source / "dist").glob("*.whl")
    return path


def git_url(source):
    if not shutil.which("git") and not os.environ.get("CI"):
        pytest.skip("git is not installed")
    git = ("git", "-c", "user.name=DLS", "-c", "user.email=dls@example.invalid", "-c", "commit.gpgsign=false")
    for step in ("init", "add .", "commit -m source"):
        run(*git, *step.split(), cwd=source)
    return f"git+{source.as_uri()}"


def install(origin, folder):
    """The scripts of a new environment. It borrows our dependencies, but not the link to the checkout."""
    venv.create(folder / "env")
    paths = sysconfig.get_paths("venv", {"base": folder / "env", "platbase": folder / "env"})
    borrowed = [path for path in sys.path if path.endswith("-packages")]
    Path(paths["purelib"], "borrowed.pth").write_text("\n".join(borrowed), encoding="utf-8")
    scripts = Path(paths["scripts"])
    package = origin(shutil.copytree(ROOT, folder / "source", ignore=_NOT_SOURCE))
    options = ("--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed")
    run(scripts / "python", "-m", "pip", "install", *options, package, cwd=folder)
    assert run(scripts / "python", "-c", "import dls; print(dls.__file__)", cwd=folder).startswith(paths["purelib"])
    return scripts


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    """Each new install would compile the solver again."""
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    monkeypatch.setenv("PYTHONUTF8", "1")


@pytest.mark.parametrize("origin", [wheel, git_url])
def test_template_and_plan(origin, tmp_path):
    dls = install(origin, tmp_path) / "dls"
    run(dls, "template", "my.xlsx", cwd=tmp_path)
    assert json.loads(run(dls, "plan", "my.xlsx", "-o", "out.xlsx", "--json", cwd=tmp_path))["total_cost"] == 3030
    assert_sound(tmp_path / "out.xlsx")


def test_the_addin_from_a_wheel(tmp_path, home):
    scripts = install(wheel, tmp_path)
    run(scripts / "dls-addin", "build", cwd=tmp_path)
    assert (tmp_path / "dls.xlam").stat().st_size
    before = set(home.rglob("*"))
    for system in ("win32", "darwin"):
        code = f"import sys, dls_addin.cli; sys.exit(dls_addin.cli.main(sys.argv[1:], {system!r}))"
        command = (scripts / "python", "-c", code)
        if system == "win32" and sys.platform != "win32":  # xlwings ships its DLLs to Windows only
            version = run(scripts / "python", "-c", "import xlwings; print(xlwings.__version__)").strip()
            for bits in (32, 64):
                (scripts / f"xlwings{bits}-{version}.dll").touch()
        run(*command, "install", cwd=tmp_path)
        assert f"ok    Interpreter {scripts}" in run(*command, "doctor", cwd=tmp_path)
        run(*command, "uninstall", cwd=tmp_path)
        assert set(home.rglob("*")) == before
