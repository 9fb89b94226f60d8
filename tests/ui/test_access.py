import socket
import ssl
from datetime import UTC, datetime, timedelta
from http.client import HTTPConnection, HTTPSConnection
from urllib.parse import urlsplit

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "b3J0aG9zaG9wIHRlc3RzIQ==",
}


def status_of(address, path, **headers):
    parts = urlsplit(address)
    if parts.scheme == "https":
        connection = HTTPSConnection(parts.netloc, context=ssl._create_unverified_context())
    else:
        connection = HTTPConnection(parts.netloc)
    connection.request("GET", path, headers=headers)
    status = connection.getresponse().status
    connection.close()
    return status


def write_certificate(folder):
    key = ec.generate_private_key(ec.SECP256R1())
    name, now, day = x509.Name.from_rfc4514_string("CN=test"), datetime.now(UTC), timedelta(days=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    pem, form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
    (folder / "cert.pem").write_bytes(builder.sign(key, hashes.SHA256()).public_bytes(pem))
    (folder / "key.pem").write_bytes(key.private_bytes(pem, form, serialization.NoEncryption()))


@pytest.mark.parametrize(
    ("options", "missing"), [([], "needs TLS"), (["--no-tls"], "ORTHOSHOP_UI_PASSWORD")]
)
def test_other_machines_need_tls_and_a_login(command, monkeypatch, options, missing):
    monkeypatch.delenv("ORTHOSHOP_UI_PASSWORD", raising=False)
    assert missing in command("ui", "--host", "192.0.2.1", *options, status=2).stderr


def test_a_taken_port_is_a_plain_message(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "--port" in command("ui", "--port", taken.getsockname()[1], status=1).stderr


def test_other_sites_are_refused(site, token):
    stream = f"/_stcore/stream?token={token}"
    assert status_of(site, stream, **UPGRADE, Origin=site) == 101
    assert status_of(site, stream, **UPGRADE, Origin="http://other.invalid") == 403
    assert status_of(site, f"/?token={token}", Host="other.invalid") == 403


def test_the_machines_other_users_need_the_printed_token(site, token, browser):
    for query in "", "?token=", f"?token={token[:-1]}", "?token=%C3%A4":
        assert status_of(site, f"/_stcore/stream{query}", **UPGRADE, Origin=site) == 403
        assert status_of(site, f"/{query}") == status_of(site, f"/media/a.csv{query}") == 401
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(f"{site}/results?study=2&token={token}")
        page.locator("h1").wait_for()
        assert page.url.startswith(f"{site}/results?study=2") and token not in page.url
        context.clear_cookies()
        page.goto(f"{site}/solve")
        page.get_by_label("Token").fill(token)
        page.get_by_role("button", name="Log in").click()
        page.locator("h1", has_text="Solve").wait_for()


def test_a_login_over_tls_guards_everything(visit, serve, tmp_path):
    write_certificate(tmp_path)
    address = serve(
        "--tls-cert", "cert.pem", "--tls-key", "key.pem", ORTHOSHOP_UI_PASSWORD="höchst geheim"
    )
    assert address.startswith("https://")
    assert status_of(address, "/_stcore/stream", **UPGRADE) == 403
    assert status_of(address, "/media/file.csv") == 401
    assert status_of(address, "/_stcore/health") == 200

    user = visit(f"{address}/solve")
    user.page.get_by_label("Password").fill("something else")
    user.press("Log in")
    user.sees("That is not the password.", "[role=alert]")
    user.page.get_by_label("Password").fill("höchst geheim")
    user.press("Log in")
    user.sees("Solve", "h1")
    [login] = [each for each in user.page.context.cookies() if "login" in each["name"]]
    assert login["secure"] and login["httpOnly"]
