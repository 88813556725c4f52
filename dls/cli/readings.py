"""Loads and saves the files of --reading and --save-reading."""

import os
from pathlib import Path

from dls.cli.files import check_writable, read_bytes, replacing
from dls.inputs.reading import Reading
from dls.inputs.tables.mapping import Mapping
from dls.inputs.tables.saved import saved_mapping
from dls.model import limits
from dls.model.errors import FileError
from dls.outputs.saved_reading import saved_reading


def load_reading(path: Path) -> Mapping:
    data = read_bytes(path)
    try:
        if len(data) <= limits.READING_BYTES:
            return saved_mapping(
                data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8"), path.name
            )
    except UnicodeDecodeError:
        raise FileError(f"{path.name} is not a saved reading, or is not in UTF-8. Save it as UTF-8.") from None
    raise FileError(f"{path.name} is too large to be a saved reading. Give the file that --save-reading wrote.")


def check_replaceable(path: Path) -> None:
    """Refuses to write a reading over any file but an earlier one."""
    check_writable(path)
    if os.path.exists(path) and os.path.getsize(path):
        try:
            load_reading(path)
        except FileError:
            raise FileError(f"{path} exists, and is no reading that this DLS can replace. Give another name.") from None


def save_reading(path: Path, reading: Reading) -> None:
    check_replaceable(path)
    with replacing(path) as file:
        file.write(saved_reading(reading).encode())
