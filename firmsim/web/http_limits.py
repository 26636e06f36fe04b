"""Limits on what a connection may send before any request of it reaches the application."""

import asyncio
from typing import Any

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

MOST_HEAD = 64_000  # bytes, of a request's address and headers
MOST_AHEAD = 50  # requests sent without waiting for an answer; a browser sends none


class LimitedHttp(HttpToolsProtocol):
    """With httptools a request for news takes less than half the CPU time that it does with uvicorn's own parser, but
    nothing limits the headers. This adds only to the documented callbacks of asyncio and of httptools."""

    _head_bytes = _requests_ahead = 0

    def connection_made(self, transport: Any) -> None:
        self._connection: asyncio.Transport = transport
        super().connection_made(transport)

    def data_received(self, data: bytes) -> None:
        ahead = self._requests_ahead
        self._head_bytes += len(data)
        super().data_received(data)
        self._requests_ahead = max(self._requests_ahead - 1, ahead)
        if self._head_bytes > MOST_HEAD or self._requests_ahead > MOST_AHEAD:
            self._connection.abort()

    def on_body(self, body: bytes) -> None:
        self._head_bytes = 0
        super().on_body(body)

    def on_message_complete(self) -> None:
        self._head_bytes = 0
        self._requests_ahead += 1
        super().on_message_complete()
