"""Requests and answers as JSON. An error reads as it does in the terminal."""

import json
import logging
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from planner.errors import OUT_OF_MEMORY, InputError, PlannerError
from planner.inputs.config_file import validate
from planner.outputs.documents import to_json

MAX_BODY_BYTES = 4 * 2**20
Body = TypeVar("Body", bound=BaseModel)
Endpoint = Callable[[Request], Awaitable[Response]]


class Refused(PlannerError):
    """With a status of its own."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


def reply(value: Any, status: int = 200) -> Response:
    return Response(json.dumps(to_json(value), allow_nan=False), status, media_type="application/json")


def refusal(status: int, message: str) -> Response:
    return reply({"error": {"message": message}}, status)


def described(error: Exception) -> dict[str, str]:
    """`where` is the key or the row, by which a page finds the field to show it beside."""
    if isinstance(error, InputError):
        file = Path(error.file).name if error.file else ""
        return {"message": str(error), "cause": error.cause, "remedy": error.remedy, "file": file, "where": error.where}
    if isinstance(error, PlannerError | OSError):
        return {"message": str(error)}
    if isinstance(error, MemoryError):
        return {"message": f"Error: {OUT_OF_MEMORY}"}
    logging.getLogger(__name__).error("The workbench met a fault of its own", exc_info=error)
    return {"message": f"The planner met a fault of its own ({type(error).__name__}). Its terminal has the details."}


def guarded(endpoint: Endpoint) -> Endpoint:
    async def answer(request: Request) -> Response:
        try:
            return await endpoint(request)
        except Exception as error:
            status = error.status if isinstance(error, Refused) else 400 if isinstance(error, InputError) else 500
            return reply({"error": described(error)}, status)

    return answer


def get(path: str, work: Callable[..., Any]) -> Route:
    """`work` takes the path's parameters. It runs on a thread, so that other requests are answered meanwhile."""

    async def endpoint(request: Request) -> Response:
        return await run_in_threadpool(lambda: reply(work(**request.path_params)))

    return Route(path, guarded(endpoint), methods=["GET"])


def post(path: str, model: type[Body], work: Callable[[Body], Any]) -> Route:
    """Likewise, for `work` that takes a checked body."""

    async def endpoint(request: Request) -> Response:
        body = await _json_body(request)
        return await run_in_threadpool(lambda: reply(work(validate(model, body, None))))

    return Route(path, guarded(endpoint), methods=["POST"])


async def _json_body(request: Request) -> dict[str, Any]:
    raw = bytearray()
    async for chunk in request.stream():
        raw += chunk
        if len(raw) > MAX_BODY_BYTES:
            raise Refused(413, f"The request is larger than the limit of {MAX_BODY_BYTES // 2**20} MB.")
    try:
        body = json.loads(raw or b"{}", parse_constant=int)  # int refuses NaN and Infinity
        json.dumps(body, ensure_ascii=False).encode()  # half a character could not be saved
    except (ValueError, RecursionError):
        body = None
    if not isinstance(body, dict):
        raise InputError("the request is not a JSON object", 'Send one such as {"before": "today", "after": {...}}.')
    return body
