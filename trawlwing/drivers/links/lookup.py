"""Blocking calls that may hang, each on a thread of its own: in a shared pool, dead DNS would hold up other links."""

import asyncio
import socket
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, TypeVar

Result = TypeVar("Result")
Place = tuple[socket.AddressFamily, tuple[Any, ...]]

_asking: dict[tuple[str, int], Future[list[Place]]] = {}


async def in_own_thread(call: Callable[[], Result]) -> Result:
    return await asyncio.wrap_future(_start(call))


async def look_up(host: str, number: int) -> list[Place]:
    """IPv4 first, as ships' networks are. A retry joins a look-up that still hangs, so threads do not pile up."""
    with suppress(socket.gaierror):
        return _places(host, number, socket.AI_NUMERICHOST)
    asking = _asking.get((host, number))
    if asking is None or asking.done():
        asking = _asking[host, number] = _start(lambda: _places(host, number, 0))
    return await asyncio.wrap_future(asking)


def _places(host: str, number: int, flags: int) -> list[Place]:
    found = socket.getaddrinfo(host, number, type=socket.SOCK_STREAM, flags=flags)
    return sorted(((family, place) for family, *_, place in found), key=lambda one: one[0])


def _start(call: Callable[[], Result]) -> Future[Result]:
    outcome = Future[Result]()
    outcome.set_running_or_notify_cancel()  # so that a caller who gives up does not cancel it for the next

    def work() -> None:
        try:
            outcome.set_result(call())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=work, name="link", daemon=True).start()
    return outcome
