"""All that Orthoshop uses of Ray's private parts. pyproject.toml bounds its version for them."""

import inspect
from importlib import import_module
from pathlib import Path
from typing import Any

from orthoshop_core.errors import SetUpError
from orthoshop_core.internals import internal, unsuited

# Unless its HOME has this file, a Ray head asks cloud metadata addresses which cloud it is on.
CLUSTER_FILE = "ray_bootstrap_config.yaml"

_READER_OF_CLUSTER_FILE = "dashboard/modules/usage_stats/usage_stats_head.py"
_USED = (
    "auto_init_hook:enable_auto_connect",
    "ray_constants:ENABLE_RAY_CLUSTER",
    "services:find_node_ids",
    "state:available_resources_per_node",
    "worker:_global_node",
    "worker:print_to_stdstream",
)


def import_ray() -> None:
    """Import Ray, and refuse one that lacks any of it, before anything is started."""
    try:
        ray = import_module("ray")
    except ImportError as error:
        raise SetUpError(f"Ray cannot be imported: {error}.") from error
    for name in _USED:
        internal(f"ray._private.{name}")
    if '"_temp_dir"' not in inspect.getsource(ray.init):
        raise unsuited("ray", "its folder cannot be chosen")
    reader = Path(inspect.getfile(ray)).parent / _READER_OF_CLUSTER_FILE
    if not reader.is_file() or CLUSTER_FILE not in reader.read_text(encoding="utf-8"):
        raise unsuited("ray", "it might call cloud metadata addresses")


def in_folder(folder: Path) -> dict[str, Any]:
    """The option of `ray.init` that chooses the place of Ray's files."""
    return {"_temp_dir": str(folder)}


def listens_beyond_loopback() -> bool:
    return internal("ray._private.ray_constants:ENABLE_RAY_CLUSTER")


def runs_on_this_machine() -> bool:
    return bool(internal("ray._private.services:find_node_ids")())


def free_cores_by_node() -> dict[str, float]:
    available = internal("ray._private.state:available_resources_per_node")()
    return {node: resources.get("CPU", 0) for node, resources in available.items()}


def forbid_starting_by_itself() -> None:
    """Or a late call from any thread would start Ray again, with its own defaults."""
    internal("ray._private:auto_init_hook").enable_auto_connect = False


def keep_off_standard_output() -> None:
    """Ray would print a page about each lost node there, in the midst of our JSON."""
    internal("ray._private:worker").print_to_stdstream = lambda *_, **__: None


def disown_head() -> None:
    """Ray would take seconds to end its head politely, and the head has nothing to save."""
    internal("ray._private:worker")._global_node = None
