"""Whether Ray still lives. A call to Ray itself would wait for ever if it did not."""

from contextlib import suppress
from time import monotonic

import psutil

from orthoshop_core.errors import RunError
from orthoshop_solver.engines.ray_start import reachable_host

# A shared cluster's network may fail for a moment.
_SILENCE_SECONDS = 20
_CALL_SECONDS = 2
_VITAL = ("gcs_server", "raylet")


class OwnPulse:
    """Of a private Ray, whose processes are children of this one."""

    def __init__(self) -> None:
        self._processes = {}
        for child in psutil.Process().children():
            with suppress(psutil.Error):
                if _is_alive(child) and child.name() in _VITAL:
                    self._processes[child.name()] = child

    def fault(self) -> str | None:
        dead = [name for name, process in self._processes.items() if not _is_alive(process)]
        return f"Ray's process {dead[0]} has died." if dead else None


class HeadPulse:
    def __init__(self, address: str) -> None:
        self._address, self._heard = address, monotonic()

    def fault(self) -> str | None:
        if monotonic() - self._heard > _CALL_SECONDS:
            try:
                reachable_host(self._address)
            except RunError as error:
                return str(error) if monotonic() - self._heard > _SILENCE_SECONDS else None
            self._heard = monotonic()
        return None


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
