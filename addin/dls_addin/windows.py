"""What DLS asks of Windows itself. On any other system, each question has a harmless answer."""

import ctypes
import sys
import uuid
from contextlib import suppress
from importlib import import_module
from pathlib import Path

DOCUMENTS = uuid.UUID("fdd39ad0-238f-46af-adb4-6c85480369c7")
ROAMING = uuid.UUID("3eb685db-65f9-4cf6-a03a-e3ef65729f3d")

STORE_CURE = (
    "This Python comes from the Microsoft Store, which keeps the files that it writes under AppData where no other"
    " program sees them. Install Python from python.org, install DLS in it, and run dls-addin install from there."
)
# Microsoft Defender's attack surface reduction rules that stop the add-in.
DEFENDER_RULES = {
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": "Block all Office applications from creating child processes",
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": "Block Win32 API calls from Office macros",
}
_BLOCK, _WARN = "1", "6"
_RULES = r"Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
# Set on the machine, by Intune, and by group policy. A later one overrules an earlier one.
_RULE_KEYS = (
    rf"SOFTWARE\{_RULES}",
    r"SOFTWARE\Policies\Microsoft\Windows Defender\Policy Manager",
    rf"SOFTWARE\Policies\{_RULES}",
)


def known_folder(which: uuid.UUID) -> Path | None:
    if sys.platform == "win32":
        text = ctypes.c_wchar_p()
        ctypes.windll.shell32.SHGetKnownFolderPath(which.bytes_le, 0, None, ctypes.byref(text))
        folder = text.value
        ctypes.windll.ole32.CoTaskMemFree(text)
        return Path(folder) if folder else None
    return None


def short_path(path: str) -> str:
    """The path in its 8.3 form, where the drive keeps one."""
    if sys.platform == "win32":
        text = ctypes.create_unicode_buffer(32_768)
        if ctypes.windll.kernel32.GetShortPathNameW(path, text, len(text)):
            return text.value
    return path


def is_ansi(text: str) -> bool:
    code_page = "mbcs" if sys.platform == "win32" else "cp1252"
    return text.encode(code_page, "replace").decode(code_page) == text


def is_store_python() -> bool:
    """A virtual environment that was made from it counts too."""
    return "windowsapps\\pythonsoftwarefoundation.python." in f"{sys.base_prefix} {sys.executable}".lower()


def process_of(window: int) -> int:
    return int(import_module("win32process").GetWindowThreadProcessId(window)[1])


def _registry_values(key: str) -> dict[str, object]:
    if sys.platform == "win32":
        import winreg

        access = winreg.KEY_READ | winreg.KEY_WOW64_64KEY
        with suppress(OSError), winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, key, 0, access) as opened:
            return dict(winreg.EnumValue(opened, n)[:2] for n in range(winreg.QueryInfoKey(opened)[1]))
    return {}


def blocking_defender_rules() -> set[str]:
    modes: dict[str, str] = {}
    for values in map(_registry_values, _RULE_KEYS):
        # Intune keeps all its rules in one value, as rule=mode|rule=mode.
        listed = [entry.partition("=")[::2] for entry in str(values.get("ASRRules", "")).split("|")]
        modes |= {rule.strip("{} ").lower(): str(mode).strip() for rule, mode in [*values.items(), *listed]}
    return {rule for rule in DEFENDER_RULES if modes.get(rule) in (_BLOCK, _WARN)}
