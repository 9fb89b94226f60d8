"""The record of the files that Orthoshop has written, by which it tells them from a user's own.

It holds a digest of each file's name and content. So a file is still known after its folder has
moved, and a copy that was kept under another name is the user's.
"""

from contextlib import suppress
from hashlib import file_digest, sha256
from os import fsencode
from pathlib import Path


def record_written(path: Path, content: bytes) -> None:
    entry = _entry(path, sha256(content).digest())
    # Without its entry a file counts as the user's, which loses nothing.
    with suppress(OSError):
        _record().parent.mkdir(parents=True, exist_ok=True)
        with _record().open("ab") as record:
            record.write(entry)


def is_as_written(path: Path) -> bool:
    """Whether Orthoshop wrote this file, and nobody has changed it since."""
    try:
        with path.open("rb") as file, _record().open("rb") as record:
            return _entry(path, file_digest(file, "sha256").digest()) in record
    except OSError:
        return False


def _entry(path: Path, content_digest: bytes) -> bytes:
    digest = sha256(content_digest + fsencode(path.resolve().name))
    return f"{digest.hexdigest()[:32]}\n".encode()


def _record() -> Path:
    # Imported late, since every command and its help load this module.
    from platformdirs import user_state_path

    return user_state_path("orthoshop", appauthor=False) / "written"
