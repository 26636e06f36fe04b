"""The addresses of a class, and who may use each. A cookie is all that says who is asking.

Every route runs on the event loop, so moves happen one at a time with no locks. Only files are read and written on
other threads.
"""

import asyncio
import hashlib
import logging
import secrets
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager
from functools import partial
from typing import Any, Literal

from fastapi import FastAPI, HTTPException, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from pydantic import TypeAdapter, ValidationError
from starlette.types import ASGIApp, Receive, Scope, Send

from firmsim.errors import InputError
from firmsim.games.class_game import GameRules
from firmsim.games.classroom import MOST_PLAYERS, Player
from firmsim.views.debrief.class_exports import CLASS_EXPORTS
from firmsim.web.application import new_application, upload_in, whole_page
from firmsim.web.classroom.live_class import LiveClass
from firmsim.web.classroom.phone import phone_page, phone_version
from firmsim.web.classroom.rate_limit import RateLimit
from firmsim.web.classroom.teacher_pages import console_page, projector_page, teacher_version
from firmsim.web.downloads import download
from firmsim.web.uploads import read_upload

TICK = 0.02  # seconds between looks at whether a round can close
COOKIE_SECONDS = 30 * 24 * 3600
SEAT_COOKIE, SHORTEST_TOKEN = "firmsim_seat", 20
_NO_NEWS = 204

_TEACHER_PAGES = {"teacher": console_page, "projector": projector_page}
TeacherPage = Literal["teacher", "projector"]
Arguments = dict[str, TypeAdapter[Any]]  # by action
_OF_STUDENTS: Arguments = {
    "join": TypeAdapter(tuple[dict[Literal["code", "name"], str]]),
    "offer": TypeAdapter(tuple[int, int, list[float], bool, float]),
}
_OF_TEACHERS: Arguments = {
    "start": TypeAdapter(tuple[int, GameRules]),
    "pace": TypeAdapter(tuple[GameRules]),
    "move_on": TypeAdapter(tuple[int, int]),
    "rename": TypeAdapter(tuple[int, str]),
    "to_lobby": TypeAdapter(tuple[()]),
    **dict.fromkeys(("pause", "lock"), TypeAdapter(tuple[bool])),
    **dict.fromkeys(("end", "remove"), TypeAdapter(tuple[int])),
    **dict.fromkeys(("choose", "new_class"), TypeAdapter(tuple[str])),
    "show": TypeAdapter(tuple[Literal["prices", "ranking", "lies", "games"]]),
}
_REQUEST = TypeAdapter(list[Any])


def class_application(live: LiveClass) -> ASGIApp:
    @asynccontextmanager
    async def with_a_clock(_: FastAPI) -> AsyncIterator[None]:
        clock = asyncio.create_task(_keep_time(live))
        yield
        clock.cancel()

    application = new_application(lifespan=with_a_clock)
    _add_teacher_routes(application, live)
    return _with_student_routes(application, live)


def _with_student_routes(application: FastAPI, live: LiveClass) -> ASGIApp:
    # A whole class may share one address, so an address gets room for all of it, and each player has a limit apart.
    of_player, of_address = RateLimit(60, 15), RateLimit(8 * MOST_PLAYERS, MOST_PLAYERS / 2)
    joins = RateLimit(MOST_PLAYERS, 2)

    def sender(request: Request) -> Player | None:
        player = live.room.player_with(request.cookies.get(SEAT_COOKIE, ""))
        if player:
            of_player.count(player.number)
        else:
            of_address.count(_address(request))
        return player

    def news(request: Request) -> Response:
        try:
            player = sender(request)
        except HTTPException as refusal:
            return PlainTextResponse(refusal.detail, refusal.status_code)
        if request.query_params.get("since") == phone_version(live, player):
            return Response(status_code=_NO_NEWS)
        return HTMLResponse(phone_page(live, player))

    async def act(request: Request) -> Response:
        action, arguments = await _action_in(request, _OF_STUDENTS)
        player, token, room = sender(request), request.cookies.get(SEAT_COOKIE, ""), live.room
        if action == "offer":
            if player is None:
                raise HTTPException(403, "You are not in this class. Reload the page, and join.")
            room.offer(player, *arguments)
        elif len(token) < SHORTEST_TOKEN:
            raise InputError(
                "your browser must accept this page's cookie, which keeps your seat. Allow it, and reload."
            )
        elif not room.is_code(arguments[0].get("code", "")):
            raise InputError("that is not the code of this class. It is on the projector.")
        else:
            joins.count(_address(request))
            player = room.join(token, arguments[0].get("name", ""))
        return HTMLResponse(phone_page(live, player))

    async def page(request: Request) -> Response:
        """The token comes with the page, so a join whose answer is lost can be sent again."""
        content = phone_page(live, sender(request), request.query_params.get("code", "")[:20])
        response = whole_page("phone", "firmsim class", content, ("offer_form",), act="act", view="view")
        if len(request.cookies.get(SEAT_COOKIE, "")) < SHORTEST_TOKEN:
            _set_cookie(response, request, live, SEAT_COOKIE, secrets.token_urlsafe(24))
        return response

    async def news_first(scope: Scope, receive: Receive, send: Send) -> None:
        """Nine requests in ten ask for news. The way through FastAPI's layers would take longer than their answer."""
        is_for_news = (scope.get("method"), scope.get("path")) == ("GET", "/view")
        await (news(Request(scope)) if is_for_news else application)(scope, receive, send)

    # These have no parameters for FastAPI to resolve.
    application.add_route("/act", act, methods=["POST"])
    application.add_route("/", page)
    return news_first


def _add_teacher_routes(application: FastAPI, live: LiveClass) -> None:
    # Browsers do not keep apart the cookies of two ports, so each class file has a cookie of its own.
    cookie = f"firmsim_teacher_{hashlib.sha256(live.room.secret.encode()).hexdigest()[:8]}"

    def admit(secret: str) -> None:
        if not secrets.compare_digest(secret.encode(errors="replace"), live.room.secret.encode()):
            raise HTTPException(403, "This page is the teacher's. Open the link that `firmsim class` has printed.")

    def check(request: Request) -> None:
        admit(request.cookies.get(cookie, ""))

    async def page(request: Request) -> Response:
        """The secret goes into a cookie at once, and so leaves the address bar."""
        name = request.scope["path"].strip("/")
        if key := request.query_params.get("key"):
            admit(key)
            _set_cookie(moved := RedirectResponse(name, 303), request, live, cookie, key)
            return moved
        check(request)
        links = {"act": f"{name}/act", "view": f"{name}/view", "upload": "teacher/upload"}
        return whole_page(name, f"firmsim {name}", _TEACHER_PAGES[name](live), ("slides",), **links)

    for name in _TEACHER_PAGES:
        application.add_route(f"/{name}", page)

    @application.get("/{name}/view")
    async def news(request: Request, name: TeacherPage, since: str = "") -> Response:
        check(request)
        is_known = since == teacher_version(live)
        return Response(status_code=_NO_NEWS) if is_known else HTMLResponse(_TEACHER_PAGES[name](live))

    @application.post("/{name}/act")
    async def act(request: Request, name: TeacherPage) -> Response:
        check(request)
        await _between_requests(live.teach(*await _action_in(request, _OF_TEACHERS)))
        return HTMLResponse(_TEACHER_PAGES[name](live))

    @application.post("/teacher/upload")
    async def upload(request: Request) -> Response:
        check(request)
        files, reading = await upload_in(request)
        firm, _, remarks = await run_in_threadpool(read_upload, files, **reading)
        live.room.choose(firm)
        live.remarks = remarks
        return HTMLResponse(console_page(live))

    @application.get("/teacher/save")
    async def save(request: Request, kind: str) -> Response:
        check(request)
        if kind not in CLASS_EXPORTS or not (debriefs := live.debriefs()):
            raise HTTPException(404, "There is nothing to download until a game is over.")
        name, write = CLASS_EXPORTS[kind]
        return await run_in_threadpool(download, "class", name, partial(write, debriefs))


async def _keep_time(live: LiveClass) -> None:
    while True:
        await asyncio.sleep(TICK)
        try:
            await _between_requests(live.keep_up())
        except Exception as error:  # a full disk, say: the round stays open
            logging.getLogger(__name__).error("error: %s", error, exc_info=not isinstance(error, InputError))
            await asyncio.sleep(5)


async def _between_requests(work: Iterator[None]) -> None:
    for _ in work:
        await asyncio.sleep(0)


async def _action_in(request: Request, known: Arguments) -> tuple[str, tuple[Any, ...]]:
    """A request is a JSON list: the action, and then its arguments."""
    try:
        action, *arguments = _REQUEST.validate_json(await request.body())
        adapter = known[action]
    except (ValidationError, ValueError, TypeError, KeyError):
        raise HTTPException(422, "There is no such action.") from None
    return action, adapter.validate_python(arguments)


def _address(request: Request) -> str:
    return request.client.host if request.client else ""


def _set_cookie(response: Response, request: Request, live: LiveClass, name: str, value: str) -> None:
    is_secure = request.headers.get("x-forwarded-proto") == "https" or live.addresses[0].startswith(
        f"https://{request.headers.get('host')}/"
    )
    response.set_cookie(name, value, COOKIE_SECONDS, httponly=True, samesite="lax", secure=is_secure)
