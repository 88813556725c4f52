import json
import sys
from importlib import metadata
from types import SimpleNamespace

import pytest

from dls_addin import build, cli, log, windows
from dls_addin.doctor import checks
from dls_addin.places import MAC, WINDOWS, places_for


def tree(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*")}


@pytest.fixture
def dlls(tmp_path, monkeypatch):
    """xlwings ships its DLLs to Windows only."""
    paths = [tmp_path / f"xlwings{bits}-{metadata.version('xlwings')}.dll" for bits in (32, 64)]
    for path in paths:
        path.touch()
    monkeypatch.setattr(build, "dll_folder", lambda: tmp_path)
    return paths


@pytest.mark.parametrize(
    ("system", "files"),
    [
        (WINDOWS, {"AppData/Roaming/Microsoft/Excel/XLSTART/dls.xlam"}),
        (
            MAC,
            {
                "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel/dls.xlam",
                "Library/Application Scripts/com.microsoft.Excel/dls.applescript",
            },
        ),
    ],
)
def test_install_doctor_uninstall(home, dlls, system, files):
    assert cli.main(["install"], system) == cli.main(["install"], system) == 0
    assert files <= tree(home)
    assert build.literal(sys.executable) in build.built_modules(places_for(system).addin)["ThisWorkbook"]
    assert cli.main(["doctor"], system) == 0
    assert cli.main(["uninstall"], system) == 0
    assert tree(home) == set()


def test_other_peoples_files_are_left_alone(home, capsys):
    addin = places_for(WINDOWS).addin
    addin.parent.mkdir(parents=True)
    addin.write_text("someone else's")
    assert cli.main(["install"], WINDOWS) == 2
    assert "did not put it there" in capsys.readouterr().err
    addin.rename(addin.with_name("PERSONAL.XLSB"))
    before = tree(home)
    assert cli.main(["install"], WINDOWS) == cli.main(["uninstall"], WINDOWS) == 0
    assert tree(home) == before


def test_doctor_finds_each_broken_link(home, dlls, capsys, monkeypatch):
    def complaint():
        capsys.readouterr()
        assert cli.main(["doctor"], WINDOWS) == 1
        return "".join(capsys.readouterr().out.split("FAIL")[1:])

    places = places_for(WINDOWS)
    assert "Run dls-addin install" in complaint()
    cli.main(["install"], WINDOWS)
    dlls[0].unlink()
    assert "force-reinstall xlwings" in complaint()
    with monkeypatch.context() as patch:
        patch.setattr(metadata, "version", lambda _: "9.9")
        assert "Built for xlwings 9.9" in complaint()
    places.addin.write_text("damaged")
    assert "missing or damaged" in complaint()
    record = json.loads(places.record.read_text())
    places.record.write_text(json.dumps(record | {"interpreters": {"excel": str(home / "gone.exe")}}))
    assert "It has moved or been deleted" in complaint()
    places.record.write_text(json.dumps(record | {"interpreters": {"excel": str(dlls[1])}}))
    assert "Imports" in complaint()


@pytest.mark.parametrize("flags", [[], ["--libreoffice"]])
def test_the_microsoft_stores_python_is_refused(home, capsys, monkeypatch, flags):
    store = r"C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.12_3.12.2800.0_x64__qbz5n2kfra8p0"
    with monkeypatch.context() as patch:
        patch.setattr(windows, "sys", SimpleNamespace(base_prefix=store, executable=r"C:\env\Scripts\python.exe"))
        assert cli.main(["install", *flags], WINDOWS) == 2
        assert "python.org" in capsys.readouterr().err
        assert tree(home) == set()
        assert "python.org" in next(check.cure for check in checks(places_for(WINDOWS), WINDOWS) if not check.is_sound)


@pytest.mark.parametrize("folder", ["李", "50% of 10%", "$(x)"])
def test_a_path_that_excel_cannot_start_is_shortened_or_refused(home, capsys, monkeypatch, folder):
    monkeypatch.setattr(sys, "executable", f"C:\\{folder}\\python.exe")
    monkeypatch.setattr(windows, "is_ansi", str.isascii)
    monkeypatch.setattr(cli, "_compile_kernel", lambda: None)
    assert cli.main(["install"], WINDOWS) == 2
    assert "a folder with a plain name" in capsys.readouterr().err
    assert tree(home) == set()
    monkeypatch.setattr(windows, "short_path", lambda path: "C:\\SHORT~1\\python.exe")
    assert cli.main(["install"], WINDOWS) == 0
    assert '= "C:\\SHORT~1\\python.exe"' in build.built_modules(places_for(WINDOWS).addin)["ThisWorkbook"]


CHILDREN, WIN32 = windows.DEFENDER_RULES


@pytest.mark.parametrize(
    ("machine", "intune", "policy", "blocking"),
    [
        ({CHILDREN.upper(): 1, WIN32: 2}, "", {}, {CHILDREN}),
        ({}, f"{CHILDREN}=0|{WIN32}=6", {}, {WIN32}),
        ({CHILDREN: 1}, "", {CHILDREN: "0", f"{{{WIN32}}}": "1"}, {WIN32}),
        ({}, "", {"be9ba2d9-53ea-4cdc-84e5-9b1eeee46550": "1"}, set()),
    ],
)
def test_defenders_rules(monkeypatch, machine, intune, policy, blocking):
    keys = dict(zip(windows._RULE_KEYS, (machine, {"ASRRules": intune}, policy), strict=True))
    monkeypatch.setattr(windows, "_registry_values", keys.get)
    assert windows.blocking_defender_rules() == blocking


def test_doctor_shows_the_logs_last_entry(home, capsys):
    log.failure("Python stopped", ImportError("no numpy"))
    cli.main(["doctor"], sys.platform)
    assert capsys.readouterr().out.endswith("Python stopped: ImportError: no numpy\n")


def test_on_linux_install_points_to_libreoffice(home, capsys):
    assert cli.main(["install"], "linux") == 2
    assert "--libreoffice" in capsys.readouterr().err
    assert tree(home) == set()
