"""Reads the files that the user names, and writes files whole or not at all."""

import errno
import hashlib
import os
import secrets
import shutil
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, Self

from dls.inputs.sources.opening import File, check_files
from dls.model import limits
from dls.model.errors import FileError


def read_bytes(path: Path) -> bytes:
    """Reads a file or a pipe, but no more of it than shows that it is past the limit on size."""
    try:
        with path.open("rb") as file:
            size = path.stat().st_size or limits.CSV_BYTES  # a pipe has no size
            return file.read(min(size, limits.UNPACKED_BYTES) + 1)
    except OSError as error:
        raise FileError(f"{path} cannot be read: {error.strerror}.") from None


def read_files(paths: Sequence[Path]) -> list[File]:
    """Reads the files of one table, unless they are too large together. Two of one name go by their paths."""
    check_files([(path.name, os.path.getsize(path) if os.path.isfile(path) else 0) for path in paths])
    counts = Counter(path.name.casefold() for path in paths)
    return [File(path.name if counts[path.name.casefold()] == 1 else str(path), read_bytes(path)) for path in paths]


def real(path: Path) -> Path:
    """With links followed. Unlike `Path.resolve`, this never raises."""
    return Path(os.path.realpath(path))


def check_writable(path: Path) -> None:
    """Refuse early, before any long work, what `Drafts` would refuse."""
    target = real(path)
    try:
        if not target.parent.is_dir():
            raise FileError(f"The folder {path.parent} does not exist.")
        mode = target.stat().st_mode
    except FileNotFoundError:
        return
    except OSError as error:
        raise FileError(f"{path} cannot be written: {error.strerror}. Give another name or folder.") from None
    if target.is_dir():
        raise FileError(f"{path} is a folder. Give a file name.")
    if not target.is_file():
        raise FileError(f"{path} is not an ordinary file. Give another name.")
    if not mode & 0o222:
        raise FileError(f"{path} is read-only. Give another name.")
    # On a Mac nothing stops a write under an open workbook, and its next save would undo the plan.
    for file in (path, target):
        for program, name in (("Excel", f"~${file.name}"), ("LibreOffice", f".~lock.{file.name}#")):
            if os.path.exists(lock := file.with_name(name)):
                raise FileError(
                    f"{path} is open in {program}. Close it and try again. If it is not open, delete {lock}."
                )


def version_of(path: Path) -> str:
    """A text that changes whenever the file's bytes do. Its time of change would be too coarse on some disks."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        return type(error).__name__


class Drafts:
    """New files that take their paths' places together, once all of them are complete and on the disk."""

    def __init__(self) -> None:
        self._drafts: dict[Path, Path] = {}
        self._versions: dict[Path, str] = {}
        self._scratch: list[Path] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        try:
            if failure is None:
                self._swap_in()
        finally:
            for path in self._scratch:
                with suppress(OSError):
                    path.unlink()

    @contextmanager
    def open(self, path: Path, version: str | None = None) -> Iterator[BinaryIO]:
        """With a `version`, the file is replaced only if it is still that version."""
        check_writable(path)
        draft = self._beside(path)
        with _reported(path), draft.open("xb") as file:
            with suppress(OSError):  # there may be no old file, and not every disk has modes
                shutil.copymode(path, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        self._drafts[path] = draft
        if version is not None:
            self._versions[path] = version

    def _beside(self, path: Path) -> Path:
        self._scratch.append(real(path).with_name(f".dls-{secrets.token_hex(4)}.tmp"))
        return self._scratch[-1]

    def _spare(self, path: Path) -> Path | None:
        """The old file under a second name, to put back if a later file fails."""
        if not path.exists():
            return None
        spare = self._beside(path)
        try:
            os.link(real(path), spare)
        except OSError:
            shutil.copy2(path, spare)
        return spare

    def _swap_in(self) -> None:
        spares = {}
        for path in list(self._drafts)[:-1]:
            with _reported(path):
                spares[path] = self._spare(path)
        for path in self._drafts:
            check_writable(path)
            if path in self._versions and version_of(path) != self._versions[path]:
                raise FileError(f"{path} was changed while DLS was planning. Nothing was written. Plan again.")
        done: list[Path] = []
        try:
            for path, draft in self._drafts.items():
                with _reported(path):
                    os.replace(draft, real(path))
                done.append(path)
        except BaseException:
            if len(done) < len(self._drafts):
                self._put_back({written: spares[written] for written in done}, path)
            raise

    def _put_back(self, spares: dict[Path, Path | None], failed: Path) -> None:
        stuck = []
        for path, spare in spares.items():
            try:
                if spare:
                    os.replace(spare, real(path))
                else:
                    real(path).unlink()
            except OSError:
                stuck.append(
                    f" {path} was written all the same" + (f", and its old file is {spare}." if spare else ".")
                )
                self._scratch = [file for file in self._scratch if file != spare]
        if stuck:
            raise FileError(f"{failed} cannot be written.{''.join(stuck)}") from None


@contextmanager
def _reported(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        exists = os.path.exists(path)
        is_locked = exists and error.errno == errno.EACCES
        hint = "It may be open in Excel: close it and try again. " if is_locked else ""
        kept = "The old file is unchanged. " if exists else ""
        raise FileError(
            f"{path} cannot be written: {error.strerror or error}. {hint}{kept}Nothing was written."
        ) from None


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A new file that takes the path's place only once it is complete and on the disk."""
    with Drafts() as drafts, drafts.open(path) as file:
        yield file
