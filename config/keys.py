"""The two secrets: one signs sessions, the other the audit trail. Each is a variable or a file in the data folder."""

import os
import secrets
from pathlib import Path

from doseline.errors import InputError

KEY_FILES = {"DOSELINE_SECRET_KEY": "secret.key", "DOSELINE_AUDIT_KEY": "audit.key"}
_SHORTEST = 32


def read_key(variable: str, folder: Path) -> str:
    file = folder / KEY_FILES[variable]
    key = os.environ.get(variable) or (file.read_text("ascii").strip() if file.is_file() else "")
    if not key:
        raise InputError(f"{variable} is not set, and there is no {file}.")
    if len(key) < _SHORTEST:
        raise InputError(f"{variable} is too short. Use at least {_SHORTEST} random characters.")
    return key


def create_missing_keys(folder: Path) -> list[Path]:
    """Returns the files that it made, which only their owner can read."""
    missing = [folder / name for variable, name in KEY_FILES.items() if not os.environ.get(variable)]
    missing = [file for file in missing if not file.exists()]
    for file in missing:
        with open(file, "x", encoding="ascii", opener=lambda path, flags: os.open(path, flags, 0o600)) as stream:
            stream.write(secrets.token_urlsafe(48))
            stream.flush()
            os.fsync(stream.fileno())
    return missing
