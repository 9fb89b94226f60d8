"""The one place where Ray is started or joined.

Left alone, a Ray head listens on the machine's outward address, and asks cloud metadata addresses
which cloud it is on, even with usage statistics off. Here it does neither.
"""

import ipaddress
import logging
import os
import signal
import site
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path

from orthoshop_core.errors import InputError, RunError, SetUpError
from orthoshop_solver.cache import CACHE_VARIABLE, kernel_cache
from orthoshop_solver.engines import ray_internals
from orthoshop_solver.engines.environment import USER_HOME_VARIABLE, hidden_from_commands
from orthoshop_solver.engines.machine import usable_cores
from orthoshop_solver.engines.ray_home import RayHome
from orthoshop_solver.engines.watchdog import MARK_VARIABLE, Watchdog

_QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "disabled://",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    # A minute after losing its head, Ray would end this whole process, which may be a notebook.
    "RAY_gcs_rpc_server_reconnect_timeout_s": str(10**9),
}
# Despite its name, this selects loopback on Linux too. Ray reads it when it is imported.
_LOOPBACK = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
# Batches go straight to their actor, not through the object store. Nobody reads Ray's metrics,
# and its own processes should not outrank the islands, nor users' programs be the first to go
# when memory is short.
_TUNING = {
    "RAY_max_direct_call_object_size": str(4 * 2**20),
    "RAY_enable_metrics_collection": "0",
    "RAY_worker_niceness": "0",
    "RAY_worker_oom_score_adjustment": "0",
}
_OBJECT_STORE_BYTES = 512 * 2**20


@dataclass
class Connection:
    """A process has one connection to Ray, which its engines share.

    It is `borrowed` if the user called `ray.init`, and `private` if Ray runs for this process only.
    """

    address: str | None
    private: bool = False
    borrowed: bool = False
    users: int = 0
    parts: ExitStack = field(default_factory=ExitStack)

    def leave(self) -> None:
        self.users -= 1
        if not self.users:
            self.parts.close()


_connection = Connection(None)


def check_system() -> None:
    """The pools need local sockets, and the clean-up after a private Ray needs process groups."""
    if sys.platform == "win32" or not (hasattr(socket, "AF_UNIX") and hasattr(os, "killpg")):
        raise SetUpError("The ray engine needs Linux or macOS.")
    if find_spec("ray") is None:
        raise SetUpError("The ray engine needs Ray, which is installed with Python 3.11 to 3.14.")


def connect(address: str | None, cores: int | None) -> Connection:
    """Join the cluster at an address, or start a private one."""
    global _connection
    if sys.modules.get("ray") is None or not sys.modules["ray"].is_initialized():
        with hidden_from_commands(), _keeping_sigterm_handler():
            os.environ.update(_QUIET)
            parts = _start(cores or usable_cores()) if address is None else _join(address)
        _connection = Connection(address, private=address is None, parts=parts)
        ray_internals.keep_off_standard_output()
    elif not _connection.users:
        ray_internals.import_ray()
        _connection = Connection(address, borrowed=True)
    elif address != _connection.address and not _connection.borrowed:
        raise RunError(
            f"This process already uses {_connection.address or 'a Ray of its own'}, and can use "
            "only one Ray cluster. Close the other client first."
        )
    ray_internals.forbid_starting_by_itself()
    _connection.users += 1
    return _connection


def _start(cores: int) -> ExitStack:
    os.environ.update(_LOOPBACK)
    ray_internals.import_ray()
    import ray

    if ray_internals.listens_beyond_loopback():
        raise SetUpError(
            "Ray was imported before Orthoshop could keep it on loopback. Set "
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER=0 first, or call ray.init() yourself."
        )
    with ExitStack() as parts:
        try:
            home = RayHome()
            parts.callback(home.release)
            watchdog = Watchdog(str(home.path))
            parts.callback(watchdog.close)
            with _environment(_inherited(home)):
                ray.init(
                    address="local",
                    include_dashboard=False,
                    num_gpus=0,
                    num_cpus=cores,
                    object_store_memory=_OBJECT_STORE_BYTES,
                    log_to_driver=False,
                    logging_level=logging.CRITICAL,
                    **ray_internals.in_folder(home.path),
                )
        except Exception as error:
            cause = " ".join(str(error).split()).rstrip(".")
            raise SetUpError(f"Ray did not start: {cause}.") from error
        parts.callback(ray.shutdown)
        parts.callback(ray_internals.disown_head)
        return parts.pop_all()


def _inherited(home: RayHome) -> dict[str, str]:
    return {
        **home.variables,
        USER_HOME_VARIABLE: str(Path.home()),
        # What Python and the kernels would otherwise look for in the private HOME.
        "PYTHONUSERBASE": site.getuserbase(),
        CACHE_VARIABLE: str(kernel_cache().parent),
        **_TUNING,
        MARK_VARIABLE: str(home.path),
        # Or a process that sets its title would overwrite the mark.
        "SPT_NOENV": "1",
    }


def _join(address: str) -> ExitStack:
    if address == "auto":
        address = _running_cluster()
    if _is_loopback(reachable_host(address)):
        os.environ.update(_LOOPBACK)
    ray_internals.import_ray()
    import ray

    # Ray would look for one for a minute, and then say that it failed to connect.
    if not ray_internals.runs_on_this_machine():
        raise RunError(
            f"This machine is no node of the Ray cluster at {address}. Run the command on one of "
            "its nodes, or start `orthoshop serve` there and use --server."
        )
    try:
        ray.init(address=address, log_to_driver=False, logging_level=logging.ERROR)
    except Exception as error:
        raise RunError(f"Could not join the Ray cluster at {address}: {error}") from error
    parts = ExitStack()
    parts.callback(ray.shutdown)
    return parts


def _running_cluster() -> str:
    """The address that Ray gives to a job, or that `ray start` noted on this machine."""
    if (given := os.environ.get("RAY_ADDRESS", "auto")) != "auto" and "://" not in given:
        return given
    folder = os.environ.get("RAY_TMPDIR") or (sys.platform == "linux" and os.environ.get("TMPDIR"))
    try:
        return Path(folder or "/tmp", "ray", "ray_current_cluster").read_text().strip()
    except OSError as error:
        raise RunError(
            "Found no Ray cluster on this machine. Give --ray-address as HOST:PORT of the head."
        ) from error


def reachable_host(address: str) -> str:
    """The IP address of a head. Ray itself would try a dead one for many minutes."""
    host, _, port = address.rpartition(":")
    if not host or "/" in host or not port.isdecimal() or int(port) > 65535:
        raise InputError(f'the Ray address "{address}" must be HOST:PORT of the head, or "auto".')
    try:
        with socket.create_connection((host.strip("[]"), int(port)), timeout=5) as connection:
            return connection.getpeername()[0]
    except OSError as error:
        raise RunError(f"No Ray cluster answers at {address}: {error}.") from error


def _is_loopback(host: str) -> bool:
    return ipaddress.ip_address(host).is_loopback


@contextmanager
def _environment(values: dict[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in values}
    os.environ.update(values)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


@contextmanager
def _keeping_sigterm_handler() -> Iterator[None]:
    handler = signal.getsignal(signal.SIGTERM)
    yield
    if handler is not None and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, handler)
