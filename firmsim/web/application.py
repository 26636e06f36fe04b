"""What the lecture page and the class share: templates, uploads, and refusals in plain words."""

from functools import cache
from typing import Any

import jinja2
from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, PlainTextResponse, Response
from markupsafe import Markup
from pydantic import ValidationError
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from firmsim.errors import InputError
from firmsim.files import printable
from firmsim.views import pages
from firmsim.web.static_files import SCRIPTS, STYLES
from firmsim.web.uploads import MOST_BYTES, MOST_FILES


def new_application(**options: Any) -> FastAPI:
    application = FastAPI(openapi_url=None, redirect_slashes=False, **options)
    for kind in (HTTPException, InputError, RequestValidationError, ValidationError, ClientDisconnect):
        application.add_exception_handler(kind, _in_plain_words)
    return application


def fragment(template: str, **values: Any) -> Markup:
    """The templates escape all text."""
    return Markup(_templates().get_template(template).render(**values))


def from_macro(template: str, name: str, *arguments: Any) -> Markup:
    """A part of a page, to keep and use again."""
    return Markup(getattr(_templates().get_template(template).module, name)(*arguments))


def whole_page(kind: str, title: str, content: Markup, scripts: tuple[str, ...], **links: str) -> HTMLResponse:
    """`links` tell the script where to send actions (`act`, `upload`) and where to look for news (`view`)."""
    sheets = ["base", "lecture" if kind == "lecture" else "class", *["offer_form"] * ("offer_form" in scripts)]
    parts = {"kind": kind, "title": title, "content": content, "links": links, "page_script": SCRIPTS["page"]}
    parts |= {"styles": [STYLES[name] for name in sheets], "scripts": [SCRIPTS[name] for name in scripts]}
    return HTMLResponse(fragment("frame.html", **parts))


async def upload_in(request: Request) -> tuple[list[tuple[str, bytes]], dict[str, Any]]:
    """The files of the upload form, and its options of `load`."""
    async with request.form(max_files=MOST_FILES, max_fields=10) as form:
        sent = (file for file in form.getlist("files") if isinstance(file, UploadFile))
        files = [(file.filename or "", await file.read()) for file in sent]
        sheet, direction = (str(form.get(name, "")).strip() for name in ("sheet", "direction"))
        reading = {"staged": "staged" in form, "relax": "relax" in form, "sheet": sheet or None}
        return files, reading | {"maximize": {"maximize": True, "minimize": False}.get(direction)}


def load_templates() -> None:
    """Now, and not while a class waits for its first round."""
    for name in _templates().list_templates(["html"]):
        _templates().get_template(name)


@cache
def _templates() -> jinja2.Environment:
    shared = pages.environment()
    assert shared.loader
    loader = jinja2.ChoiceLoader([jinja2.PackageLoader("firmsim.web"), shared.loader])
    templates = shared.overlay(loader=loader, auto_reload=False)
    templates.globals = templates.globals | {"most_bytes": MOST_BYTES}
    return templates


async def _in_plain_words(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return PlainTextResponse(error.detail, error.status_code)
    if isinstance(error, RequestValidationError | ValidationError):
        first = error.errors()[0]
        place = next((part for part in reversed(first["loc"]) if isinstance(part, str)), "the request")
        return PlainTextResponse(printable(f"{place}: {first['msg']}."), 422)
    text = printable(error)
    return PlainTextResponse(text[:1].upper() + text[1:] if not getattr(error, "source", None) else text, 409)
