"""Who may call: tokens, and the rule that anything but loopback needs TLS."""

import hmac
import ipaddress
import os
import secrets
import ssl
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

import grpc

from orthoshop_solver.errors import InputError

_HEALTH = "/grpc.health.v1.Health/"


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


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


@dataclass(frozen=True)
class Listener:
    """Where a server takes calls. Port 0 is any free one."""

    host: str = "127.0.0.1"
    port: int = 0
    certificate: Path | None = None
    key: Path | None = None
    no_tls: bool = False

    def __post_init__(self) -> None:
        if (self.certificate is None) != (self.key is None):
            raise InputError("TLS needs both --tls-cert and --tls-key.")
        if self.certificate and self.no_tls:
            raise InputError("give either --no-tls or a certificate, not both.")
        if not (self.certificate or self.no_tls or is_loopback(self.host)):
            raise InputError(
                f"{self.host} can be reached from other machines, so it needs TLS. Give --tls-cert "
                "and --tls-key, or --no-tls to send tokens and results in the clear."
            )
        if self.certificate and self.key:
            _check_key_pair(self.certificate, self.key)

    def credentials(self) -> grpc.ServerCredentials | None:
        if not (self.certificate and self.key):
            return None
        return grpc.ssl_server_credentials([(self.key.read_bytes(), self.certificate.read_bytes())])


def _check_key_pair(certificate: Path, key: Path) -> None:
    # gRPC would say only that it failed to bind the port.
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, password="")
    except OSError as error:
        raise InputError(
            f"{certificate} and {key} are not a certificate and its unencrypted key in PEM form: "
            f"{error.strerror}."
        ) from error


class TokenCheck(grpc.ServerInterceptor):
    """Refuses every call but the health check that lacks the token."""

    def __init__(self, token: str) -> None:
        self._expected = f"Bearer {token}".encode()

    def intercept_service(
        self, continuation: Callable[[grpc.HandlerCallDetails], Any], call: grpc.HandlerCallDetails
    ) -> Any:
        offered = str(dict(call.invocation_metadata).get("authorization", "")).encode()
        if call.method.startswith(_HEALTH) or hmac.compare_digest(offered, self._expected):
            return continuation(call)
        # A streaming handler answers before the request is read, however large that is.
        return grpc.stream_stream_rpc_method_handler(_refuse)


def _refuse(_requests: object, context: grpc.ServicerContext) -> Any:
    context.abort(
        grpc.StatusCode.UNAUTHENTICATED,
        "the token is missing or wrong. Set ORTHOSHOP_TOKEN to the server's.",
    )
