"""The one place where Ray is started or joined.

Left alone, a Ray head listens on the machine's outward address, and asks cloud metadata addresses
which cloud it is on, even with usage statistics off. Here it does neither.
"""

import ipaddress
import logging
import os
import secrets
import signal
import socket
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from orthoshop_core.errors import InputError, RunError
from orthoshop_solver.cache import CACHE_VARIABLE, cache_root
from orthoshop_solver.engines.environment import USER_HOME_VARIABLE, usable_cores
from orthoshop_solver.engines.watchdog import MARK_VARIABLE, Watchdog

_QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "disabled://",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
}
# Despite its name, this selects loopback on Linux too. Ray reads it when it is imported.
_LOOPBACK = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
# Batches go straight to their actor, not through the object store. Nobody reads Ray's metrics,
# and its own processes should not outrank the islands.
_TUNING = {
    "RAY_max_direct_call_object_size": str(4 * 2**20),
    "RAY_enable_metrics_collection": "0",
    "RAY_worker_niceness": "0",
}
_OBJECT_STORE_BYTES = 512 * 2**20
# Ray puts sockets deep in its folder, and a socket's path may have about 100 characters.
_LONGEST_TEMP_FOLDER = 16


@dataclass
class Connection:
    """A process has one connection to Ray, which its engines share.

    It is `borrowed` if the user called `ray.init`, and `private` if Ray runs for this process only.
    """

    address: str | None
    watchdog: Watchdog | None = None
    borrowed: bool = False
    users: int = 0

    @property
    def private(self) -> bool:
        return self.watchdog is not None

    def leave(self) -> None:
        self.users -= 1
        if not self.users and not self.borrowed:
            _leave(self.watchdog)


_connection = Connection(None)


def connect(address: str | None, cores: int | None) -> Connection:
    """Join the cluster at an address, or start a private one."""
    global _connection
    if "ray" not in sys.modules or not sys.modules["ray"].is_initialized():
        os.environ.update(_QUIET)
        with _keeping_sigterm_handler():
            if address is None:
                _connection = Connection(None, _start(cores or usable_cores()))
            else:
                _join(address)
                _connection = Connection(address)
    elif not _connection.users:
        _connection = Connection(address, borrowed=True)
    elif address != _connection.address and not _connection.borrowed:
        raise RunError(
            f"This process already uses {_connection.address or 'a Ray of its own'}, and can use "
            "only one Ray cluster. Close the other client first."
        )
    from ray._private import auto_init_hook

    # Or a late call from any thread would start Ray again, with its own defaults.
    auto_init_hook.enable_auto_connect = False
    _connection.users += 1
    return _connection


def _start(cores: int) -> Watchdog:
    os.environ.update(_LOOPBACK)
    import ray
    from ray._private import ray_constants

    if ray_constants.ENABLE_RAY_CLUSTER:
        raise RunError(
            "Ray was imported before Orthoshop could keep it on loopback. Set "
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER=0 first, call ray.init() yourself, "
            "or use the local engine."
        )
    home = _private_home()
    watchdog = Watchdog()
    watchdog.watch(str(home))
    inherited = {
        "HOME": str(home),
        USER_HOME_VARIABLE: str(Path.home()),
        CACHE_VARIABLE: str(cache_root()),
        **_TUNING,
        MARK_VARIABLE: str(home),
        # Or a process that sets its title would overwrite the mark.
        "SPT_NOENV": "1",
    }
    try:
        with _environment(inherited):
            ray.init(
                address="local",
                include_dashboard=False,
                num_gpus=0,
                num_cpus=cores,
                object_store_memory=_OBJECT_STORE_BYTES,
                log_to_driver=False,
                logging_level=logging.ERROR,
                _temp_dir=str(home),
            )
    except BaseException as error:
        watchdog.close()
        if isinstance(error, Exception):
            raise RunError(f"Ray did not start: {error} Try --engine local.") from error
        raise
    return watchdog


def _join(address: str) -> None:
    if address == "auto":
        address = _running_cluster()
    if _is_loopback(_reachable_host(address)):
        os.environ.update(_LOOPBACK)
    import ray
    from ray._private.services import find_node_ids

    # Ray would look for one for a minute, and then say that it failed to connect.
    if not find_node_ids():
        raise RunError(
            f"This machine is no node of the Ray cluster at {address}. Run the command on one of "
            "its nodes, or start `orthoshop serve` there and use --server."
        )
    try:
        ray.init(address=address, log_to_driver=False, logging_level=logging.ERROR)
    except Exception as error:
        raise RunError(f"Could not join the Ray cluster at {address}: {error}") from error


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


def _reachable_host(address: str) -> str:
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


def _leave(watchdog: Watchdog | None) -> None:
    import ray
    from ray._private import worker

    if watchdog:
        # Ray would take seconds to end its head politely, and the head has nothing to save.
        worker._global_node = None
    try:
        ray.shutdown()
    finally:
        if watchdog:
            watchdog.close()


def _private_home() -> Path:
    """A HOME for Ray. It asks for cloud metadata unless it finds this file there."""
    short = len(tempfile.gettempdir()) <= _LONGEST_TEMP_FOLDER
    home = Path(tempfile.mkdtemp(prefix="oshop", dir=None if short else "/tmp"))
    (home / "ray_bootstrap_config.yaml").write_text("{}")
    # Given a token, Ray does not announce that it has made one.
    token = home / ".ray" / "auth_token"
    token.parent.mkdir(mode=0o700)
    token.touch(mode=0o600)
    token.write_text(_token())
    return home


@cache
def _token() -> str:
    """The same for every start, because a process reads its token only once."""
    return secrets.token_hex(32)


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
