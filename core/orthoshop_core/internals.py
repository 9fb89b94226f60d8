"""Reaching the private parts of a library, which any release of it may move."""

from importlib.metadata import version
from pkgutil import resolve_name
from typing import Any

from orthoshop_core.errors import SetUpError


def internal(name: str) -> Any:
    """What "package.module:attribute" names, or an error that says which release to replace."""
    try:
        return resolve_name(name)
    except (ImportError, AttributeError) as error:
        raise unsuited(name.partition(".")[0], f"it has no {name.replace(':', '.')}") from error


def unsuited(library: str, reason: str) -> SetUpError:
    return SetUpError(
        f"Orthoshop cannot work with {library} {version(library)}: {reason}. Install Orthoshop "
        "again, so that pip picks a release that suits it."
    )
