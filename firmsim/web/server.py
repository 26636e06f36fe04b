"""Listening on an address, and serving an application there until Ctrl-C."""

import gc
import ipaddress
import re
import socket
import threading
import webbrowser
from collections.abc import Callable, Iterable
from contextlib import suppress
from urllib.parse import urlsplit

import psutil
import uvicorn
from starlette.types import ASGIApp

from firmsim.errors import InputError
from firmsim.web.http_limits import LimitedHttp
from firmsim.web.request_guard import RequestGuard

USUAL_PORT = 8765
BACKLOG = 2048  # a whole class connects at once
KEEP_ALIVE = 30  # seconds
_VIRTUAL = re.compile(r"(?i)^(docker|br|vir|veth|vm|vbox|u?tun|tap|wg|tailscale|zt)|virtual|vpn")


class Listener:
    """A bound socket. With no `port`, or 0, it takes the first of `preferred` that is free, or else any."""

    def __init__(
        self, host: str, port: int | None, public_url: str | None = None, preferred: Iterable[int] = ()
    ) -> None:
        self.public_url = public_url
        self.socket = _bound(host, port, [*preferred, *[USUAL_PORT] * (port is None)])
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # else each small answer waits for the last
        address, self.port = self.socket.getsockname()[:2]
        self._address = ipaddress.ip_address(address)
        self.is_local = self._address.is_loopback
        loopback = "::1" if self._address.version == 6 else "127.0.0.1"
        self.url = self._url(loopback if self._address.is_unspecified else address)

    def room_urls(self) -> list[str]:
        """The addresses at which others may reach it, the likeliest first."""
        if self.public_url or not self._address.is_unspecified:
            return [self.public_url or self.url]
        return [self._url(address) for address in _own_addresses(self.socket.family)] or [self.url]

    def serve(self, application: ASGIApp, started: Callable[[], None], opening: str | None) -> None:
        """Call `started` once it answers, and open the address `opening` in a browser."""

        class Server(uvicorn.Server):
            async def startup(self, sockets: list[socket.socket] | None = None) -> None:
                await super().startup(sockets)
                started()
                if opening:
                    threading.Thread(target=webbrowser.open, args=(opening,), daemon=True).start()

        config = uvicorn.Config(
            RequestGuard(application, local=self.is_local, public_url=self.public_url),
            http=LimitedHttp,
            log_level="error",
            access_log=False,
            proxy_headers=False,
            server_header=False,
            ws="none",
            backlog=BACKLOG,
            timeout_keep_alive=KEEP_ALIVE,
            timeout_graceful_shutdown=2,
        )
        _allow_many_connections()
        gc.freeze()  # else the collector's pass over all that is imported doubles the time of some steps
        with self.socket, suppress(KeyboardInterrupt):
            Server(config).run([self.socket])

    def _url(self, address: str) -> str:
        return f"http://[{address}]:{self.port}/" if ":" in address else f"http://{address}:{self.port}/"


def _bound(host: str, port: int | None, preferred: list[int]) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    if not host.strip():
        raise InputError("--host is empty. Give an address, such as 127.0.0.1.")
    for each in [] if port else preferred:
        with suppress(OSError, TypeError):
            return socket.create_server((host, each), family=family)
    try:
        return socket.create_server((host, port or 0), family=family)
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", error)).split(" (while")[0]
        place = f"{host}, port {port}" if port else host
        raise InputError(f"cannot listen on {place}: {cause}. Choose another --port or --host.") from error


def checked_url(url: str) -> str:
    with suppress(ValueError):
        parts = urlsplit(url.strip())
        is_plain = not (parts.query or parts.fragment or parts.username) and parts.port != 0 and len(url) < 500
        if parts.scheme in ("http", "https") and parts.hostname and is_plain:
            return parts.geturl().rstrip("/") + "/"
    raise InputError(f"--public-url is '{url}'; it must be an address such as https://class.example.edu/.")


def _own_addresses(family: socket.AddressFamily) -> list[str]:
    """Those of this computer's working network cards. The cards of tunnels and virtual machines come last."""
    working = [name for name, state in psutil.net_if_stats().items() if state.isup]
    cards, found = psutil.net_if_addrs(), []
    for name in sorted(working, key=lambda name: bool(_VIRTUAL.search(name))):
        addresses = (ipaddress.ip_address(each.address) for each in cards.get(name, ()) if each.family == family)
        found += [str(address) for address in addresses if not (address.is_loopback or address.is_link_local)]
    return found


def _allow_many_connections() -> None:
    """macOS lets a process open only 256 files unless it asks for more, and each phone takes a few."""
    with suppress(ImportError, OSError, ValueError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 < soft < 4 * BACKLOG:
            resource.setrlimit(resource.RLIMIT_NOFILE, (min(4 * BACKLOG, hard) if hard > 0 else 4 * BACKLOG, hard))
