"""Who gets in. It stands before Streamlit, so it guards uploads and downloads as well as pages."""

import asyncio
import hmac
import os
import secrets
import time
from collections.abc import Sequence
from contextlib import suppress
from importlib.resources import files
from urllib.parse import parse_qs, urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection, Request
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketDisconnected

from orthoshop.errors import InputError
from orthoshop_ui.options import Options

MIN_PASSWORD_LENGTH = 8
LOGIN_SECONDS = 7 * 24 * 3600
_MAX_FORM_BYTES = 4096
_SECONDS_PER_GUESS = 1.0
_HEALTH = "/_stcore/health"
_WHERE_THE_TOKEN_IS = "Open the address that <code>orthoshop ui</code> printed, or paste its token."
# Whatever a name or a library asks for, the browser loads nothing from anywhere else.
_POLICY = "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'; frame-ancestors 'self'"


def required_password(options: Options) -> str | None:
    # Taken out, so that the programs that studies run do not inherit it.
    password = os.environ.pop("ORTHOSHOP_UI_PASSWORD", "")
    if not password and not options.loopback:
        raise InputError(
            f"{options.host} can be reached from other machines, so the pages need a login. "
            "Set ORTHOSHOP_UI_PASSWORD."
        )
    if 0 < len(password) < MIN_PASSWORD_LENGTH:
        raise InputError(f"ORTHOSHOP_UI_PASSWORD needs at least {MIN_PASSWORD_LENGTH} characters.")
    return password or None


class Gate:
    """Refuses other sites, any Host but `hosts` if there are some, and whoever is not logged in.

    A visitor logs in with the `secret`. A token may stand in an address, and a password may not.
    """

    def __init__(self, pages: ASGIApp, secret: str, hosts: Sequence[str], is_token: bool) -> None:
        self._pages, self._hosts = pages, hosts
        self._secret, self._has_token = os.fsencode(secret), is_token
        self._logins: dict[str, float] = {}
        self._guessing = asyncio.Lock()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message)["Content-Security-Policy"] = _POLICY
            await send(message)

        if scope["type"] == "lifespan":
            return await self._pages(scope, receive, send)
        connection = HTTPConnection(scope)
        foreign = self._is_foreign(connection)
        answer: ASGIApp
        if not foreign and self._brings_token(connection):
            answer = self._admit(connection) if scope["type"] == "http" else self._pages
        elif not foreign and self._is_admitted(connection):
            answer = self._pages
        elif scope["type"] == "websocket":
            return await send({"type": "websocket.close", "code": 1008})
        elif foreign:
            answer = PlainTextResponse("Open the address that `orthoshop ui` printed.", 403)
        else:
            answer = await self._log_in(Request(scope, receive))
        # Streamlit lets this escape when a tab closes while it is being written to.
        with suppress(WebSocketDisconnected):
            await answer(scope, receive, send_with_policy)
        return None

    def _is_foreign(self, connection: HTTPConnection) -> bool:
        host, origin = connection.headers.get("host", ""), connection.headers.get("origin")
        try:
            if self._hosts and urlsplit(f"//{host}").hostname not in self._hosts:
                return True
            return origin is not None and urlsplit(origin).netloc != host
        except ValueError:
            return True

    def _brings_token(self, connection: HTTPConnection) -> bool:
        return self._has_token and self._is_secret(connection.query_params.get("token", ""))

    def _is_secret(self, offered: str) -> bool:
        return hmac.compare_digest(offered.encode(), self._secret)

    def _is_admitted(self, connection: HTTPConnection) -> bool:
        if connection.scope["path"] == _HEALTH:
            return True
        return self._logins.get(connection.cookies.get(_cookie(connection), ""), 0) > time.time()

    async def _log_in(self, request: Request) -> Response:
        if request.method != "POST":
            return self._form("")
        body = b""
        async for chunk in request.stream():
            if len(body := body + chunk) > _MAX_FORM_BYTES:
                return self._form("That is too long for a {secret}.")
        [offered, *_] = parse_qs(body.decode(errors="replace")).get("password", [""])
        # One at a time, or guesses sent together would share one delay.
        async with self._guessing:
            if not self._is_secret(offered):
                await asyncio.sleep(_SECONDS_PER_GUESS)
                return self._form("That is not the {secret}.")
        return self._admit(request)

    def _admit(self, request: HTTPConnection) -> Response:
        login = secrets.token_urlsafe(32)
        self._logins[login] = time.time() + LOGIN_SECONDS
        # Back to the link that was opened. Two leading slashes would lead to another site.
        path = "/" + request.url.path.lstrip("/\\")
        query = request.url.remove_query_params("token").query
        response = RedirectResponse(f"{path}?{query}".removesuffix("?"), 303)
        secure = request.url.scheme == "https"
        response.set_cookie(_cookie(request), login, LOGIN_SECONDS, httponly=True, secure=secure)
        return response

    def _form(self, problem: str) -> Response:
        secret, hint = ("token", _WHERE_THE_TOKEN_IS) if self._has_token else ("password", "")
        page = files(__package__).joinpath("login.html").read_text(encoding="utf-8")
        words = {"problem": problem, "hint": hint, "secret": secret, "Secret": secret.title()}
        for name, text in words.items():
            page = page.replace(f"{{{name}}}", text)
        return HTMLResponse(page, 401, {"Cache-Control": "no-store"})


def _cookie(connection: HTTPConnection) -> str:
    """Browsers share cookies among a host's ports, and each port may have its own pages."""
    return f"orthoshop-login-{connection.scope['server'][1]}"
