import json
import sys
from importlib import metadata

import pytest

from dls_addin import build, cli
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


def test_on_linux_install_points_to_libreoffice(home, capsys):
    assert cli.main(["install"], "linux") == 2
    assert "--libreoffice" in capsys.readouterr().err
    assert tree(home) == set()
