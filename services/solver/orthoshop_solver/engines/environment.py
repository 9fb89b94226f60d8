"""What the machine offers to this process."""

import os

# Ray's workers run with a private HOME, and keep the user's under this name.
USER_HOME_VARIABLE = "ORTHOSHOP_USER_HOME"


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def user_environment() -> dict[str, str]:
    """The environment for a user's command: with the real HOME, and without our secrets."""
    environment = dict(os.environ)
    if home := environment.pop(USER_HOME_VARIABLE, None):
        environment["HOME"] = home
    for secret in ("ORTHOSHOP_TOKEN", "RAY_AUTH_TOKEN"):
        environment.pop(secret, None)
    return environment
