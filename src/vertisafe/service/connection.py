"""A connection that does not wait for ever for the rest of a request, as uvicorn's own does."""

import asyncio
from typing import Literal

import h11
from uvicorn.protocols.http.h11_impl import H11Protocol

from vertisafe.service.guard import refuse

SECONDS_TO_SEND = 10.0
_Awaited = Literal["a request", "the rest"] | None


class Connection(H11Protocol):
    """The time runs from a request's first byte to its last, so that a trickle does not prolong it."""

    _awaited: _Awaited = None
    _timer: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._wait_for("a request")

    def connection_lost(self, exc: Exception | None) -> None:
        self._wait_for(None)
        super().connection_lost(exc)

    def handle_events(self) -> None:
        super().handle_events()
        if self.conn.their_state is h11.IDLE:
            self._wait_for("the rest" if self.conn.trailing_data[0] else "a request")
        else:
            self._wait_for("the rest" if self.conn.their_state is h11.SEND_BODY else None)

    def _wait_for(self, awaited: _Awaited) -> None:
        if awaited == self._awaited:
            return
        if self._timer:
            self._timer.cancel()
        self._awaited = awaited
        self._timer = self.loop.call_later(SECONDS_TO_SEND, self._give_up) if awaited else None

    def _give_up(self) -> None:
        unanswered = self.conn.our_state in (h11.IDLE, h11.SEND_RESPONSE)
        if self._awaited == "the rest" and unanswered and not self.transport.is_closing():
            answer = refuse(408, f"the request was not complete after {SECONDS_TO_SEND:g} seconds")
            headers = [*answer.raw_headers, (b"connection", b"close")]
            head = h11.Response(status_code=408, reason="Request Timeout", headers=headers)
            for event in (head, h11.Data(bytes(answer.body)), h11.EndOfMessage()):
                self.transport.write(self.conn.send(event) or b"")
        self.transport.close()
