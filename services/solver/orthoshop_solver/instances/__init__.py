"""Shops by name: the built-in ones, and those in the folders of ORTHOSHOP_INSTANCES."""

from orthoshop_solver.instances.lookup import Instance, find_instance, instance_names

__all__ = ["Instance", "find_instance", "instance_names"]
