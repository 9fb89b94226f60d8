"""Where a server listens, and the rule that anything but loopback needs TLS."""

import ipaddress
import ssl
from dataclasses import dataclass
from pathlib import Path

from orthoshop_core.errors import InputError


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

    def key_pair(self) -> tuple[bytes, bytes] | None:
        """The key and the certificate, or None to listen in the clear."""
        if not (self.certificate and self.key):
            return None
        return self.key.read_bytes(), self.certificate.read_bytes()


def _check_key_pair(certificate: Path, key: Path) -> None:
    # gRPC would say only that it failed to bind the port.
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, password="")
    except OSError as error:
        raise InputError(
            f"{certificate} and {key} are not a certificate and its unencrypted key in PEM form: "
            f"{error.strerror}."
        ) from error
