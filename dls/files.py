"""Writes a file whole or not at all."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from dls.model.errors import FileError


def check_writable(path: Path) -> None:
    """Refuse early, before any long work, what `replacing` would refuse."""
    if path.is_dir():
        raise FileError(f"{path} is a folder. Give a file name.")
    if not path.resolve().parent.is_dir():
        raise FileError(f"The folder {path.parent} does not exist.")
    if not path.exists():
        return
    if not path.is_file():
        raise FileError(f"{path} is not an ordinary file. Give another name.")
    if not path.stat().st_mode & 0o222:
        raise FileError(f"{path} is read-only. Give another name.")
    # On a Mac nothing stops a write under an open workbook, and its next save would undo the plan.
    for program, lock in (("Excel", f"~${path.name}"), ("LibreOffice", f".~lock.{path.name}#")):
        if os.path.exists(path.with_name(lock)):
            raise FileError(f"{path} is open in {program}. Close it and try again. If it is not open, delete {lock}.")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A new file that takes the path's place only once it is complete and on the disk."""
    check_writable(path)
    target = path.resolve()
    draft = target.with_name(f".dls-{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as error:
        locked = "It may be open in Excel: close it and try again. " if error.errno == errno.EACCES else ""
        kept = "The old file is unchanged." if target.exists() else "Nothing was written."
        raise FileError(f"{path} cannot be written: {error.strerror or error}. {locked}{kept}") from None
    finally:
        with suppress(OSError):
            draft.unlink()
