"""The record of what install made, so that uninstall removes that and nothing else."""

import json
from contextlib import suppress
from pathlib import Path

from dls.cli.files import replacing
from dls.model.errors import FileError


class Record:
    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            saved = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
        except ValueError:
            raise FileError(f"{path} is damaged. Delete it, and run dls-addin install again.") from None
        self.files = [Path(name) for name in saved.get("files", [])]
        self.folders = [Path(name) for name in saved.get("folders", [])]
        # The Python that each of "excel" and "libreoffice" was pointed at.
        self.interpreters: dict[str, str] = saved.get("interpreters", {})

    def _make_folder(self, folder: Path) -> None:
        self.folders += reversed(
            [each for each in (folder, *folder.parents) if not each.exists() and each not in self.folders]
        )
        folder.mkdir(parents=True, exist_ok=True)

    def save(self) -> None:
        self._make_folder(self._path.parent)
        saved = {
            "files": [*map(str, self.files)],
            "folders": [*map(str, self.folders)],
            "interpreters": self.interpreters,
        }
        with replacing(self._path) as file:
            file.write(json.dumps(saved, indent=2).encode())

    def write(self, files: dict[Path, bytes]) -> None:
        for path in files:
            if path.exists() and path not in self.files:
                raise FileError(f"{path} exists, and dls-addin install did not put it there. Move it away first.")
        for path, data in files.items():
            self._make_folder(path.parent)
            self.files += [path] * (path not in self.files)
            self.save()
            with replacing(path) as file:
                file.write(data)

    def remove_all(self) -> list[Path]:
        """Returns the files that were there. A folder goes only if nothing else has moved in."""
        removed = [path for path in self.files if path.exists()]
        for path in (*removed, self._path):
            path.unlink(missing_ok=True)
        for folder in sorted(self.folders, key=lambda folder: -len(folder.parts)):
            with suppress(OSError):
                folder.rmdir()
        return removed
