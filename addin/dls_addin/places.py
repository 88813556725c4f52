"""Where Excel and LibreOffice look for what we install, and where the log and new workbooks go."""

import os
from dataclasses import dataclass
from pathlib import Path

from dls_addin import windows

WINDOWS, MAC = "win32", "darwin"


@dataclass(frozen=True)
class Places:
    # What install made is recorded here, for uninstall.
    record: Path
    libreoffice: Path
    addin: Path | None = None
    applescript: Path | None = None

    @property
    def log(self) -> Path:
        return self.record.with_name("dls.log")


def documents() -> Path:
    """On Windows, OneDrive or a company's rules may have moved the folder out of the home folder."""
    folder = windows.known_folder(windows.DOCUMENTS) or Path.home() / "Documents"
    return folder if folder.is_dir() else Path.home()


def places_for(system: str) -> Places:
    """`system` is as in `sys.platform`."""
    home = Path.home()
    if system == WINDOWS:
        roaming = Path(os.environ.get("APPDATA") or home / "AppData" / "Roaming")
        return Places(
            roaming / "DLS/installed.json", roaming / "LibreOffice/4/user", roaming / "Microsoft/Excel/XLSTART/dls.xlam"
        )
    if system == MAC:
        library = home / "Library"
        return Places(
            library / "Application Support/DLS/installed.json",
            library / "Application Support/LibreOffice/4/user",
            library / "Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel/dls.xlam",
            library / "Application Scripts/com.microsoft.Excel/dls.applescript",
        )
    config = Path(os.environ.get("XDG_CONFIG_HOME") or home / ".config")
    return Places(config / "dls/installed.json", config / "libreoffice/4/user")
