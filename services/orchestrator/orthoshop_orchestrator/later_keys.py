"""Keys of a study file that the first release did not have."""

from typing import Any

from pydantic import Field


def later_key(default: object, **limits: Any) -> Any:
    """Left out where unused: the first release's clients refuse it, and fingerprints must hold."""
    return Field(default=default, exclude_if=lambda value: value == default, **limits)
