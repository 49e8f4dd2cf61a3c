"""Turns a plain function into a route, and its errors into messages."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import QueryParams
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from ...core.errors import FrictionlabError
from ...core.files import MEGABYTE
from ...core.language import _
from .forms import Form, unreadable
from .page_words import error_text
from .site import Site

# For the page's script: `go` to a page, show an `error`, or put `html` into elements by id.
Reply = dict[str, Any]


def page(path: str, site: Site, handler: Callable[[Site, QueryParams], Response]) -> Route:
    def endpoint(request: Request) -> Response:
        try:
            return handler(site, request.query_params)
        except FrictionlabError as error:
            return site.page("error", 400, error=error_text(error))

    return Route(path, endpoint)


def action(path: str, site: Site, handler: Callable[[Site, Form], Reply]) -> Route:
    def with_form(body: bytes, _query: QueryParams) -> Reply:
        try:
            fields = json.loads(body)
            form = {key: str(value).encode().decode() for key, value in fields.items()}
        except (ValueError, AttributeError, RecursionError):
            raise unreadable() from None
        return handler(site, form)

    return posted(path, with_form, MEGABYTE)


def posted(path: str, handler: Callable[[bytes, QueryParams], Reply], limit: int) -> Route:
    """A user's mistake is an ordinary reply, which the page shows beside the form."""

    async def endpoint(request: Request) -> Response:
        body = bytearray()
        try:
            async for piece in request.stream():
                body += piece
                if len(body) > limit:
                    raise FrictionlabError(too_large(limit), code="too-large")
            work = partial(handler, bytes(body), request.query_params)
            return JSONResponse(await run_in_threadpool(work))
        except FrictionlabError as error:
            return JSONResponse({"error": error_text(error)})
        except ClientDisconnect:
            return JSONResponse({})

    return Route(path, endpoint, methods=["POST"])


def too_large(limit: int) -> str:
    return _("larger than the limit of {size} MB.").format(size=limit // MEGABYTE)
