"""Who may call: whoever has the token."""

import hmac
import os
import secrets
from collections.abc import Callable
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

import grpc

from orthoshop_core.errors import InputError

HEALTH = "/grpc.health.v1.Health/"


def new_token() -> str:
    return secrets.token_urlsafe(32)


def given_token() -> str | None:
    token = os.environ.get("ORTHOSHOP_TOKEN", "").strip()
    if not (token.isascii() and token.isprintable()):
        raise InputError("ORTHOSHOP_TOKEN may hold only printable ASCII characters.")
    return token or None


def token_file() -> Path:
    """Where a user's servers keep their token, and the same user's commands look for it."""
    return Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config") / "orthoshop/token"


def saved_token() -> str | None:
    return token_file().read_text().strip() or None if token_file().exists() else None


def lasting_token() -> str:
    """The token for `serve`. It outlives the process, so that clients survive a restart."""
    if token := given_token() or saved_token():
        return token
    token, file = new_token(), token_file()
    file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    # A temporary file is readable by its owner only.
    with NamedTemporaryFile("w", dir=file.parent, delete=False) as draft:
        draft.write(token)
    Path(draft.name).replace(file)
    return token


class TokenCheck(grpc.ServerInterceptor):
    """Refuses every call but the health check that lacks the token."""

    def __init__(self, token: str) -> None:
        self._expected = f"Bearer {token}".encode()

    def intercept_service(
        self, continuation: Callable[[grpc.HandlerCallDetails], Any], call: grpc.HandlerCallDetails
    ) -> Any:
        offered = str(dict(call.invocation_metadata).get("authorization", "")).encode()
        if call.method.startswith(HEALTH) or hmac.compare_digest(offered, self._expected):
            return continuation(call)
        # A streaming handler answers before the request is read, however large that is.
        return grpc.stream_stream_rpc_method_handler(_refuse)


def _refuse(_requests: object, context: grpc.ServicerContext) -> Any:
    context.abort(
        grpc.StatusCode.UNAUTHENTICATED,
        "the token is missing or wrong. Set ORTHOSHOP_TOKEN to the server's.",
    )
