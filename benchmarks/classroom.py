"""Can 300 phones join at once and play ten rounds? Run from the top folder: python -m benchmarks.classroom

It plays each of the two games against the real server, on loopback. Each phone has a connection of its own, loads the
page, asks for news as often as the page says, and thinks for up to three seconds. The projector and the
teacher's page are open too. The figures are wall-clock times, and the phones share the machine with the server, so run
this on a machine with nothing else to do.
"""

import asyncio
import json
import random
import re
import sqlite3
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import psutil

from benchmarks.class_players import offer_for
from tests.web.live import serving

PLAYERS, ROUNDS, THINKING = 300, 10, 3.0
CARE = 0.4  # a player goes this part of the way to the best offer, so that no firm finishes early
HEADERS = (  # as many as a phone's browser sends
    "Connection: keep-alive\r\nAccept: */*\r\nAccept-Encoding: gzip, deflate\r\nAccept-Language: en-GB,en;q=0.9\r\n"
    "Referer: http://127.0.0.1/\r\nUser-Agent: the class benchmark of firmsim\r\n"
)
LIMITS = {
    "offers lost": 0,
    "95% of requests, ms": 200,
    "next prices on the last phone, ms": 1000,
    "first load, KB": 100,
}


class Browser:
    """The least of an HTTP client. A full one would take more of the machine than the server does."""

    def __init__(self, address: str, times: list[float]) -> None:
        self.place, self.times, self.cookie, self.page, self.received = urlsplit(address), times, "", "", 0
        self.streams: tuple[asyncio.StreamReader, asyncio.StreamWriter] | None = None
        self.beat = random.random()

    async def ask(self, path: str, action: list | None = None) -> str:
        start, body = time.perf_counter(), json.dumps(action) if action else ""
        reader, writer = self.streams = self.streams or await asyncio.open_connection("127.0.0.1", self.place.port)
        head = f"{'POST' if action else 'GET'} /{path} HTTP/1.1\r\nHost: {self.place.netloc}\r\nCookie: {self.cookie}"
        writer.write(f"{head}\r\n{HEADERS}Content-Length: {len(body)}\r\n\r\n{body}".encode())
        head = (await reader.readuntil(b"\r\n\r\n")).decode()
        length = int(found[1]) if (found := re.search(r"content-length: (\d+)", head)) else 0
        text = (await reader.readexactly(length)).decode()
        self.times.append(time.perf_counter() - start)
        self.received += len(head) + length
        if int(head[9:12]) >= 400:
            sys.exit(f"/{path} was refused: {text}")
        self.cookie = found[1] if (found := re.search(r"set-cookie: ([^;]*)", head)) else self.cookie
        self.page = text if "data-version=" in text else self.page
        return text

    def said(self, name: str) -> str:
        return re.search(f'data-{name}="(.*?)"', self.page)[1]

    async def poll(self, path: str = "view") -> None:
        interval = int(self.said("poll")) / 1000
        await asyncio.sleep(interval - (time.monotonic() + self.beat * interval) % interval)  # as page.js does
        await self.ask(f"{path}?since={self.said('version')}")


async def play(served, kind: str) -> tuple[dict[str, float], int]:
    times: list[float] = []
    code, rng = re.search(r"with the code (\w+)", served.said)[1], random.Random(1)
    sent, seen = defaultdict(list), defaultdict(list)  # by round: when each phone offered, and when it saw the prices
    phones = [Browser(served.address, times) for _ in range(PLAYERS)]

    async def join(phone: Browser, number: int) -> int:
        await phone.ask(f"?code={code}")
        await phone.ask("act", ["join", {"code": code, "name": f"player {number}"}])
        return phone.received

    async def take_turns(phone: Browser) -> None:
        while "Your rank" not in phone.page:
            if "data-offer" not in phone.page:
                await phone.poll()
                continue
            start, thinking = time.perf_counter(), rng.uniform(0, THINKING)
            while time.perf_counter() - start < thinking - int(phone.said("poll")) / 1000:
                await phone.poll()
            await asyncio.sleep(max(start + thinking - time.perf_counter(), 0))
            offer = offer_for(phone.page, CARE)
            seen[offer[2]].append(start)
            sent[offer[2]].append(time.perf_counter())
            await phone.ask("act", offer)

    async def watch(name: str) -> None:
        screen = Browser(served.address, times)
        screen.cookie = teacher.cookie
        await screen.ask(name)
        while "Perfect play gives" not in screen.page:
            await screen.poll(f"{name}/view")

    server, teacher = psutil.Process(served.process.pid), Browser(served.address, times)
    began, used = time.perf_counter(), sum(server.cpu_times()[:2])
    await teacher.ask(served.link.removeprefix(served.address))
    loads = await asyncio.gather(*(join(phone, number) for number, phone in enumerate(phones)))
    joining = max(times)
    start = teacher.ask("teacher/act", ["start", 1, {"kind": kind, "rounds": ROUNDS}])
    await asyncio.gather(start, watch("teacher"), watch("projector"), *map(take_turns, phones))
    if len(sent) < ROUNDS:
        sys.exit(f"The game ended after {len(sent)} rounds.")
    return {
        "requests": len(times),
        "the whole game, s": time.perf_counter() - began,
        "the server's CPU time, ms": 1000 * (sum(server.cpu_times()[:2]) - used),
        "median request, ms": 1000 * np.median(times),
        "95% of requests, ms": 1000 * np.percentile(times, 95),
        "slowest request of the joins, ms": 1000 * joining,
        "slowest request, ms": 1000 * max(times),
        "next prices on the last phone, ms": 1000 * max(max(seen[at + 1]) - max(sent[at]) for at in range(1, ROUNDS)),
        "first load, KB": max(loads) / 1000,
    }, sum(map(len, sent.values()))


def main() -> None:
    missed = []
    for kind in ("one firm", "small firms"):
        with tempfile.TemporaryDirectory() as folder:
            with serving("class", "--file", file := Path(folder, "class.sqlite")) as served:
                figures, offers = asyncio.run(play(served, kind))
            with closing(sqlite3.connect(file)) as stored:
                kept = stored.execute("SELECT count(*) FROM moves WHERE kind = 'offer'").fetchone()[0]
        print(f"{PLAYERS} players, {ROUNDS} rounds, {kind}")
        for name, figure in (figures | {"offers": offers, "offers lost": abs(offers - kept)}).items():
            print(f"  {name:36}{figure:8,.0f}")
            missed += [f"{kind}: {name}"] * bool(figure > LIMITS.get(name, np.inf))
    if missed:
        sys.exit(f"Over the limit: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
