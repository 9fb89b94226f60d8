"""Where Linux keeps the control groups (cgroups) of a process."""

import os
from collections.abc import Iterator
from pathlib import Path


def control_groups(controller: str, process: Path = Path("/proc/self")) -> Iterator[list[Path]]:
    """The folder of the process's group and of those above it, in each hierarchy.

    The hierarchies are that of version 2, and the one of version 1 that has the controller.
    """
    try:
        groups, mounts = (
            os.fsdecode((process / name).read_bytes()).splitlines()
            for name in ("cgroup", "mountinfo")
        )
    except OSError:
        return
    own = {
        name: Path(path)
        for _, controllers, path in (line.split(":", 2) for line in groups)
        for name in controllers.split(",")
    }
    for mount in map(str.split, mounts):
        kind, *_, options = mount[mount.index("-") + 1 :]
        if kind == "cgroup2" or (kind == "cgroup" and controller in options.split(",")):
            # A container sees only its own part of the tree, which starts at `top`.
            top, place = mount[3:5]
            group = own.get("" if kind == "cgroup2" else controller, Path(top))
            below = group.relative_to(top) if group.is_relative_to(top) else Path()
            yield [Path(place, each) for each in (below, *below.parents)]
