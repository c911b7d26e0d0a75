"""Who may ask, and what a page may do. Every request passes through here first.

The workbench holds health data, and any web page or other user of this machine can reach a local port. So:

| Check | Against |
|---|---|
| `Host` is this server | A foreign name that has been pointed at the loopback address |
| `Origin`, if there is one, is this server | Another site's scripts and forms |
| A secret | Everyone else. It is never a cookie, which a browser would also send to other local ports. |
"""

import secrets
from dataclasses import dataclass, field
from functools import partial

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from planner.workbench.replies import refusal

LOOPBACK = "127.0.0.1"
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}
NO_TOKEN = "The token is missing or wrong. Open the address that `planner open` printed, with its token."
_random = partial(secrets.token_urlsafe, 32)


@dataclass(repr=False)
class Secrets:
    token: str = field(default_factory=_random)  # for the first page and for /api/
    key: str = field(default_factory=_random)  # in the address of what is only read: scripts, styles and finished maps
    launch: str = field(default_factory=_random)  # is exchanged for the token, once

    def renew_launch(self) -> None:
        self.launch = _random()


class Guard:
    def __init__(self, app: ASGIApp, secret: Secrets, port: int) -> None:
        self._app = app
        self._secrets = secret
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        answer = self._own_answer(Request(scope)) or self._app
        await answer(scope, receive, send_with_headers)

    def _own_answer(self, request: Request) -> Response | None:
        """None lets the request through."""
        hosts = [host.lower() for host in request.headers.getlist("host")]
        if len(hosts) != 1 or hosts[0] not in self._hosts:
            return refusal(403, "The workbench answers only at its own address.")
        if any(origin != f"http://{hosts[0]}" for origin in request.headers.getlist("origin")):
            return refusal(403, "The workbench answers only its own pages.")
        path = request.scope["path"]
        if path == "/" and _is(request.query_params.get("launch", ""), self._secrets.launch):
            self._secrets.renew_launch()
            return RedirectResponse(f"/?token={self._secrets.token}", 303)
        if self._has_secret(request, path):
            return None
        response = PlainTextResponse(NO_TOKEN, 401) if path == "/" else refusal(401, NO_TOKEN)
        response.headers["WWW-Authenticate"] = "Bearer"
        return response

    def _has_secret(self, request: Request, path: str) -> bool:
        if path.startswith("/read/"):
            return _is(path.split("/")[2], self._secrets.key)
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer" and _is(bearer, self._secrets.token):
            return True
        return path == "/" and _is(request.query_params.get("token", ""), self._secrets.token)


def _is(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())
