"""The environment as the user made it, without what Ray and Orthoshop have put there since."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

# Ray's workers run with a private HOME, and keep the user's under this name.
USER_HOME_VARIABLE = "ORTHOSHOP_USER_HOME"

_SECRETS = ("ORTHOSHOP_TOKEN", "ORTHOSHOP_UI_PASSWORD", "RAY_AUTH_TOKEN")
_OF_A_WORKER = ("RAY_", "PYTHONBREAKPOINT", "PYTHONUNBUFFERED", "OMP_NUM_THREADS", "SPT_NOENV")

_before_ray: dict[str, str | None] = {}


def user_environment() -> dict[str, str]:
    """The environment for a user's command. Our secrets are no part of it."""
    found = {**os.environ, **_before_ray, **dict.fromkeys(_SECRETS)}
    if "RAY_RAYLET_PID" in found:
        found = {name: each for name, each in found.items() if not name.startswith(_OF_A_WORKER)}
    if home := found.pop(USER_HOME_VARIABLE, None):
        found["HOME"] = home
    return {name: value for name, value in found.items() if value is not None}


@contextmanager
def hidden_from_commands() -> Iterator[None]:
    """What is changed meanwhile stays changed for this process, but not for users' commands."""
    before = dict(os.environ)
    try:
        yield
    finally:
        for name, _ in before.items() ^ os.environ.items():
            _before_ray.setdefault(name, before.get(name))
