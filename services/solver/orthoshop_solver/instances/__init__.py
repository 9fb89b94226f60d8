"""Shops by name: the built-in ones, and those in the folders of ORTHOSHOP_INSTANCES."""

from orthoshop_solver.instances.lookup import (
    Instance,
    file_of,
    find_instance,
    instance_names,
    published_best,
)
from orthoshop_solver.instances.selection import select_instances

__all__ = [
    "Instance",
    "file_of",
    "find_instance",
    "instance_names",
    "published_best",
    "select_instances",
]
