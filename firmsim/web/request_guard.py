"""What a browser may ask of the server, whichever page it serves."""

import ipaddress
import re
from functools import lru_cache
from urllib.parse import urlsplit

from starlette.exceptions import HTTPException
from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from firmsim.web.static_files import SCRIPT_HASHES
from firmsim.web.uploads import MOST_BYTES

MOST_BODY = 64_000  # bytes, of any request but an upload
MOST_UPLOAD = MOST_BYTES + 1_000_000
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d+)?")
_POLICY = (
    f"default-src 'self'; script-src {SCRIPT_HASHES}; img-src 'self' data:; style-src 'self' 'unsafe-inline'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
_NO_STORE = (b"cache-control", b"no-store")
_HEADERS = [
    _NO_STORE,
    (b"content-security-policy", _POLICY.encode()),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"same-origin"),
]


class RequestGuard:
    """With `local`, the server answers only to the names of this computer, and to that of `public_url`."""

    def __init__(self, application: ASGIApp, *, local: bool, public_url: str | None = None) -> None:
        self.application, self.local = application, local
        public = urlsplit(public_url or "")
        self.public_host = public.netloc.lower().removesuffix({"https": ":443", "http": ":80"}.get(public.scheme, ""))
        self.prefix = public.path.rstrip("/")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.application(scope, receive, send)
        headers = {name.decode("latin-1"): value.decode("latin-1") for name, value in reversed(scope["headers"])}
        path = scope["path"]
        is_bare_folder = path == self.prefix  # typed without its last slash
        if self.prefix and path.startswith(f"{self.prefix}/"):  # some proxies leave their folder in the path
            scope["path"] = path = path.removeprefix(self.prefix)
        room = MOST_UPLOAD if path.endswith("/upload") else MOST_BODY
        too_large = HTTPException(413, f"The request is too large. It may have {room:,} bytes.")

        async def receive_within_room() -> Message:
            nonlocal room
            message = await receive()
            room -= len(message.get("body", b""))
            if room < 0:
                raise too_large
            return message

        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                added = [_NO_STORE] if message["status"] == 204 else _HEADERS  # "no news" has nothing to protect
                message["headers"] = [*message.get("headers", ()), *added]
            await send(message)

        refusal = self._refusal(headers, scope["method"])
        if not refusal and int(headers.get("content-length", 0)) > room:
            refusal = too_large
        answer = self.application
        if refusal:
            answer = PlainTextResponse(refusal.detail, refusal.status_code)
        elif is_bare_folder:
            answer = RedirectResponse(f"{self.prefix}/")
        return await answer(scope, receive_within_room, send_with_policy)

    def _refusal(self, headers: dict[str, str], method: str) -> HTTPException | None:
        host = headers.get("host", "").lower()
        if not self._is_own(host):
            return HTTPException(403, "This server does not answer to that name. Behind a proxy, give --public-url.")
        scheme, _, origin = headers.get("origin", f"http://{host}").lower().partition("://")
        is_foreign = scheme not in ("http", "https") or origin not in (host, self.public_host or host)
        is_link = method == "GET" and headers.get("sec-fetch-dest") == "document"
        if is_foreign or (headers.get("sec-fetch-site") in ("cross-site", "same-site") and not is_link):
            return HTTPException(403, "The pages of other sites may not use this server.")
        return None

    def _is_own(self, host: str) -> bool:
        """Another site can point a name of its own at 127.0.0.1, and would then pass for the page's own origin."""
        if not (found := _HOST.fullmatch(host)):
            return False
        return not self.local or host == self.public_host or _is_loopback(found[1] or found[2])


@lru_cache(maxsize=16)
def _is_loopback(name: str) -> bool:
    try:
        return name == "localhost" or ipaddress.ip_address(name).is_loopback
    except ValueError:
        return False
