"""Who holds a database, and where to reach them.

The holder locks a file beside the database and writes its address there. The system drops the
lock when the holder dies, however it dies, so a file that is left behind misleads nobody.
"""

import fcntl
import json
import os
import time
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal

from orthoshop_core.errors import RunError
from orthoshop_core.files import check_folder

# Inside a command, in a process that ends when idle, or started with `serve`.
Kind = Literal["embedded", "background", "server"]


@dataclass(frozen=True)
class Holder:
    """The process that holds a database. Its address is empty until it takes calls.

    While it is `opening` the file, readers stay away, lest they keep it out.
    """

    opening: bool = False
    address: str = ""
    token: str = ""
    kind: Kind = "embedded"
    engine: str = ""
    pid: int = 0


def _claim_file(database: Path) -> Path:
    return database.with_name(f"{database.name}.lock")


class Claim:
    """The right to write a database."""

    def __init__(self, file: Path, descriptor: int) -> None:
        self._file = file
        self._descriptor = descriptor

    @classmethod
    def take(cls, database: Path) -> "Claim | None":
        """The claim, or None if someone else has it."""
        check_folder(database)
        # Whoever looks for the holder locks the file for an instant, so one refusal says little.
        for _ in range(10):
            if claim := cls._try(_claim_file(database)):
                return claim
            time.sleep(0.01)
        return None

    @classmethod
    def _try(cls, file: Path) -> "Claim | None":
        # It will hold the token, so only its owner may read it.
        descriptor = os.open(file, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o600)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # The last holder may have removed the file between our opening and our locking it.
            if os.path.samestat(os.fstat(descriptor), file.stat()):
                os.fchmod(descriptor, 0o600)
                os.ftruncate(descriptor, 0)
                return cls(file, descriptor)
        except (BlockingIOError, FileNotFoundError):
            pass
        os.close(descriptor)
        return None

    def publish(self, holder: Holder) -> None:
        os.ftruncate(self._descriptor, 0)
        os.pwrite(self._descriptor, json.dumps(asdict(holder)).encode(), 0)

    def release(self) -> None:
        self._file.unlink(missing_ok=True)
        os.close(self._descriptor)


def find_holder(database: Path) -> Holder | None:
    try:
        with _claim_file(database).open("rb") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except BlockingIOError:
                return Holder(**json.load(file))
    except (FileNotFoundError, NotADirectoryError):
        pass
    except json.JSONDecodeError:
        return Holder()
    except PermissionError as error:
        raise RunError(
            f"{database} is held by another user's orchestrator. Ask them for its address and "
            f"token, and use --server. If none is running, remove {error.filename}."
        ) from error
    return None
