"""Who holds a database, and where to reach them.

The holder locks a file beside the database and writes its address there. The system drops the
lock when the holder dies, however it dies, so a file that is left behind misleads nobody.
"""

import json
import os
import time
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal

from orthoshop_core.errors import RunError
from orthoshop_core.outputs import check_folder
from orthoshop_orchestrator.hosting.locks import try_lock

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

    def __init__(self, file: Path, descriptor: int, held: ExitStack) -> None:
        self._file, self._descriptor, self._held = file, descriptor, held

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
        descriptor = os.open(file, os.O_RDWR | os.O_CREAT | getattr(os, "O_NOFOLLOW", 0), 0o600)
        with ExitStack() as held, suppress(FileNotFoundError):
            held.callback(os.close, descriptor)
            if unlock := try_lock(file, descriptor):
                held.callback(unlock)
                # The last holder may have removed the file between our opening and our locking it.
                if os.path.samestat(os.fstat(descriptor), file.stat()):
                    file.chmod(0o600)
                    os.ftruncate(descriptor, 0)
                    return cls(file, descriptor, held.pop_all())
        return None

    def publish(self, holder: Holder) -> None:
        try:
            os.ftruncate(self._descriptor, 0)
            os.lseek(self._descriptor, 0, os.SEEK_SET)
            os.write(self._descriptor, json.dumps(asdict(holder)).encode())
        except OSError as error:
            raise RunError(f"{self._file} could not be written: {error.strerror}.") from error

    def withdraw(self) -> None:
        """Keep the claim, but take no more calls. This needs no room on the disk."""
        os.ftruncate(self._descriptor, 0)

    def release(self) -> None:
        # Windows removes no file that is open, and one that is left behind does no harm.
        with self._held, suppress(OSError):
            self._file.unlink()


def find_holder(database: Path) -> Holder | None:
    path = _claim_file(database)
    try:
        with path.open("rb") as file:
            if not (unlock := try_lock(path, file.fileno(), shared=True)):
                return Holder(**json.load(file))
            unlock()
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
