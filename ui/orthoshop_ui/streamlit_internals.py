"""All that the pages call of Streamlit's private parts. pyproject.toml bounds its version."""

from importlib.metadata import version
from pkgutil import resolve_name
from typing import Any

from orthoshop.errors import RunError


def forbid_address_lookups() -> None:
    """To judge a foreign Origin, Streamlit would ask the internet for this machine's address."""
    for name in "get_external_ip", "get_internal_ip":
        _internal(f"streamlit.net_util:{name}")
        setattr(_internal("streamlit.net_util"), name, lambda: None)


def load_settings(settings: dict[str, Any]) -> None:
    _internal("streamlit.web.bootstrap:load_config_options")(settings)


def _internal(name: str) -> Any:
    try:
        return resolve_name(name)
    except (ImportError, AttributeError) as error:
        raise RunError(
            f"The pages cannot work with streamlit {version('streamlit')}: it has no "
            f"{name.replace(':', '.')}. Install Orthoshop again, so that pip picks one that suits."
        ) from error
