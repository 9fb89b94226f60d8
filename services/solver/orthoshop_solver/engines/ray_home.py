"""The folder of a private Ray: its HOME, and the place of its sockets and logs."""

import os
import secrets
import shutil
import threading
from contextlib import suppress
from functools import cache

from orthoshop_core.errors import SetUpError
from orthoshop_solver.engines.machine import folder_for_sockets
from orthoshop_solver.engines.ray_internals import CLUSTER_FILE

_LEAST_FREE_BYTES = 10 * 2**20
_TOUCH_SECONDS = 3600


class RayHome:
    """It is among the temporary files, which systems delete after some days without use.

    systemd spares a folder that is locked. Other cleaners go by the files' times.
    """

    def __init__(self) -> None:
        import fcntl

        self.path = folder_for_sockets()
        if shutil.disk_usage(self.path).free < _LEAST_FREE_BYTES:
            self.path.rmdir()
            raise SetUpError(f"{self.path.parent} is full, and Ray keeps its files there.")
        (self.path / CLUSTER_FILE).write_text("{}")
        self._lock = os.open(self.path, os.O_RDONLY)
        with suppress(OSError):
            fcntl.flock(self._lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
        self._released = threading.Event()
        threading.Thread(target=self._keep_fresh, name="touch", daemon=True).start()

    @property
    def variables(self) -> dict[str, str]:
        # Given a token, Ray needs no file for one, and does not announce that it has made one.
        return {"HOME": str(self.path), "RAY_AUTH_TOKEN": _token()}

    def release(self) -> None:
        self._released.set()
        os.close(self._lock)

    def _keep_fresh(self) -> None:
        while not self._released.wait(_TOUCH_SECONDS):
            for folder, _, files in os.walk(self.path):
                for name in (".", *files):
                    with suppress(OSError):
                        os.utime(f"{folder}/{name}")


@cache
def _token() -> str:
    """The same for every start, because a process reads its token only once."""
    return secrets.token_hex(32)
