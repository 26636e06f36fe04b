"""What a connection may send, against a real server on loopback."""

import asyncio
import socket

import pytest
import uvicorn
from starlette.requests import Request
from starlette.responses import PlainTextResponse

from firmsim.web.http_limits import MOST_AHEAD, MOST_HEAD, LimitedHttp

START = b"POST / HTTP/1.1\r\nHost: localhost\r\n"
PADDED = START + b"Padding: " + b"a" * (MOST_HEAD // 2) + b"\r\n\r\n"
LAST = START + b"Connection: close\r\n\r\n"


async def _count_bytes(scope, receive, send):
    await PlainTextResponse(f"[{len(await Request(scope, receive).body())}]")(scope, receive, send)


async def _answers_to(pieces):
    """All that the server sends until it closes the connection."""
    config = uvicorn.Config(_count_bytes, http=LimitedHttp, ws="none", lifespan="off", log_config=None)
    with socket.create_server(("127.0.0.1", 0)) as listening:
        serving = asyncio.create_task((server := uvicorn.Server(config)).serve([listening]))
        reader, writer = await asyncio.open_connection(*listening.getsockname())
        try:
            for piece in pieces:
                writer.write(piece)
                await asyncio.sleep(0.002)
            return await asyncio.wait_for(reader.read(), 20)
        except ConnectionError:
            return b""
        finally:
            writer.close()
            server.should_exit = True
            await serving


@pytest.mark.parametrize(
    ("pieces", "answers"),
    [
        ([PADDED] * 5 + [LAST], [b"[0]"] * 6),
        ([START + b"Connection: close\r\nContent-Length: 400000\r\n\r\n", *[b"a" * 100_000] * 4], [b"[400000]"]),
        ([START + b"Padding: " + b"a" * MOST_HEAD], []),
        ([(START + b"\r\n") * 2 * MOST_AHEAD], []),
    ],
    ids=["requests in a row", "a long body", "headers too long", "too many ahead"],
)
def test_only_headers_and_requests_sent_ahead_are_limited(pieces, answers):
    responses = asyncio.run(_answers_to(pieces)).split(b"HTTP/1.1 200")[1:]
    assert [response.partition(b"\r\n\r\n")[2] for response in responses] == answers
