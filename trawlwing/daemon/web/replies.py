"""Reads what a request says, and words the reply in the language and the units that it asks for."""

import json
import math
from typing import Any, Literal, TypeVar

from aiohttp import web
from pydantic import BaseModel, ValidationError

from trawlwing.catalogue import DepthUnit, Language, render
from trawlwing.control.messages import Message
from trawlwing.errors import InputError

Model = TypeVar("Model", bound=BaseModel)
_Status = Literal[403, 404, 413, 415, 429, 503]


class RefusedError(Exception):
    """Becomes a reply with this status, whose reason the page can show."""

    def __init__(self, status: _Status, key: str, **values: float | str) -> None:
        self.status, self.reason = status, Message(key, values)


class Wording(BaseModel):
    language: Language = "en"
    depth_unit: DepthUnit = "m"

    def reword(self, data: Any) -> Any:
        """A copy in which each message, wherever it is nested, has its text in this language and unit."""
        if isinstance(data, float) and not math.isfinite(data):
            return None  # JSON has no such number, and one would cost a display the whole frame
        if isinstance(data, list | tuple):
            return [self.reword(item) for item in data]
        if not isinstance(data, dict):
            return data
        if {"key", "values", "text"} <= data.keys():
            return data | {"text": render(Message(data["key"], data["values"]), self.language, self.depth_unit)}
        return {name: self.reword(value) for name, value in data.items()}


def checked(model: type[Model], data: object) -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        problem = error.errors()[0]
        cause = problem["msg"].removeprefix("Value error, ")
        raise InputError("".join(f"{part}: " for part in problem["loc"]) + cause) from None


def wording(request: web.Request) -> Wording:
    """A language or unit that we lack falls back to the default: it must not cost an order its answer."""
    try:
        return Wording.model_validate(dict(request.query))
    except ValidationError:
        return Wording()


async def read_json(request: web.Request) -> object:
    # No HTML form can send this type, and a script of another site must first ask leave, which is never given.
    if request.content_type != "application/json":
        raise RefusedError(415, "web.not_json")
    try:
        return json.loads(await request.read())
    except web.HTTPRequestEntityTooLarge:
        raise RefusedError(413, "web.too_large", bytes=request.client_max_size) from None
    except (ValueError, RecursionError):
        raise InputError("the body is not valid JSON") from None


def encode(data: object) -> str:
    return json.dumps(data, separators=(",", ":"))


def reply(request: web.Request, data: object, status: int = 200) -> web.Response:
    return web.json_response(wording(request).reword(data), status=status, dumps=encode)


def answer(request: web.Request, status: int, reason: Message | None = None) -> web.Response:
    """The one shape of every refusal, and of the answer to an order."""
    said = reason and {"key": reason.key, "values": dict(reason.values), "text": ""}
    return reply(request, {"accepted": status == 200, "reason": said}, status)
