"""Listening for requests until the process is told to stop."""

import socket
from collections.abc import Iterable
from contextlib import suppress

import uvicorn

from vertisafe.model.codes import Code
from vertisafe.model.problems import refusal
from vertisafe.service.app import make_app
from vertisafe.service.connection import Connection
from vertisafe.service.day import Day
from vertisafe.service.guard import Guard
from vertisafe.service.lanes import Lanes
from vertisafe.service.process import settle_in


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except (OSError, UnicodeError) as error:
        raise refusal(Code.BAD_OPTION, f"cannot listen on {host}, port {port}: {error}") from None
    # Connections inherit this. Without it, each answer's body would wait 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def run(day: Day, lanes: Lanes, listener: socket.socket, token: str | None, hosts: Iterable[str]) -> None:
    config = uvicorn.Config(
        Guard(make_app(day, lanes, needs_token=bool(token)), token, hosts),
        http=Connection,
        log_level="warning",
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=5,
    )
    settle_in()
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])
