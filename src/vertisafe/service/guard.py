"""Who may ask, and how much they may send."""

import base64
import hmac
import ipaddress
import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from vertisafe.model.codes import Code
from vertisafe.model.problems import Problem

LARGEST_BODY = 1 << 20
_HOST = re.compile(r"(?:\[(?P<v6>[0-9a-f:.]+)\]|(?P<name>[a-z0-9._-]+))(?::[0-9]{1,5})?")
_SAFETY = {"cache-control": "no-store", "x-content-type-options": "nosniff", "x-frame-options": "DENY"}


def json_response(
    data: dict[str, Any], status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    return Response(json.dumps({"format": 1} | data), status, headers, "application/json")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class Guard:
    """Keeps out other web sites, and with a token, everyone who lacks it. `/healthz` needs no token.

    A site can point its own name at this machine, so a request must name it by loopback, by one of
    `hosts`, or by the address at which it arrived.
    """

    def __init__(self, app: ASGIApp, token: str | None, hosts: Iterable[str]) -> None:
        self._app, self._token = app, token
        self._hosts = {host.lower() for host in hosts}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_safely(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_SAFETY)
            await send(message)

        if refusal := self._refusal(scope):
            return await refusal(scope, receive, send_safely)
        body, more = bytearray(), True
        while more:
            message = await receive()
            if message["type"] == "http.disconnect":
                return None
            body += message.get("body", b"")
            more = message.get("more_body", False)
            if len(body) > LARGEST_BODY:
                refusal = refuse(413, f"a body may have up to {LARGEST_BODY:,} bytes")
                return await refusal(scope, receive, send_safely)
        unread: list[Message] = [{"type": "http.request", "body": bytes(body)}]

        async def receive_again() -> Message:
            return unread.pop() if unread else await receive()

        # Every body is JSON, whatever `curl -d` calls it. Other sites' forms were refused by their origin.
        MutableHeaders(scope=scope)["content-type"] = "application/json"
        return await self._app(scope, receive_again, send_safely)

    def _refusal(self, scope: Scope) -> Response | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "").lower()
        if not self._is_ours(host, scope["server"][0]):
            return refuse(403, "the Host is not this server's; its operator can add one with --allow-host")
        foreign = any(
            o.lower() not in (f"http://{host}", f"https://{host}") for o in headers.getlist("origin")
        )
        # A browser sends no Origin for an image or a script. A link to the page is harmless.
        link = (scope["method"], scope["path"], headers.get("sec-fetch-dest")) == ("GET", "/", "document")
        if foreign or (headers.get("sec-fetch-site") in ("cross-site", "same-site") and not link):
            return refuse(403, "requests from another web origin are refused")
        if self._token and scope["path"] != "/healthz":
            offered = _offered_token(headers.get("authorization", ""))
            if not hmac.compare_digest(offered, self._token.encode()):
                challenge = {"www-authenticate": 'Basic realm="vertisafe", charset="UTF-8"'}
                return refuse(401, "send the token as Authorization: Bearer, or as a password", challenge)
        return None

    def _is_ours(self, host: str, address: str) -> bool:
        if not (found := _HOST.fullmatch(host)):
            return False
        name = found["v6"] or found["name"]
        return is_loopback(name) or name == address or name in self._hosts


def _offered_token(authorization: str) -> bytes:
    scheme, _, value = authorization.partition(" ")
    if scheme.lower() == "bearer":
        return value.strip().encode("latin-1")
    if scheme.lower() != "basic":
        return b""
    try:
        return base64.b64decode(value).partition(b":")[2]
    except ValueError:
        return b""


def refuse(status: int, message: str, headers: Mapping[str, str] | None = None) -> Response:
    code = {408: Code.BAD_REQUEST, 413: Code.TOO_LARGE}.get(status, Code.NOT_ALLOWED)
    return json_response({"problems": [Problem(message, code=code).to_dict()]}, status, headers)
