"""A Signal K server, over its WebSocket. It gives the ship's data, and takes ours. Nothing from it is an order."""

import asyncio
import json
import socket
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import aiohttp
from aiohttp.abc import AbstractResolver, ResolveResult

from trawlwing.control.messages import Message
from trawlwing.drivers.links.base import Clock, LinkStatus, OnLine
from trawlwing.drivers.links.config import LinkConfig
from trawlwing.drivers.links.lookup import look_up
from trawlwing.drivers.links.streams import LimitedLink, encode
from trawlwing.drivers.makers.signalk import value_sentence
from trawlwing.errors import InputError

OUR_SOURCE = "trawlwing"
MAX_MESSAGE_BYTES = 1 << 20
NOTIFICATIONS = "notifications.fishing.trawl"

_STREAM, _OWN_NAME = "/signalk/v1/stream", "/signalk/v1/api/self"
_REFUSED = (401, 403)
# A subscription by path would start with each path's last value, however old, and that must not pass for fresh.
_QUERY = {"subscribe": "self", "sendCachedValues": "false"}
_CONNECT_S = 5.0
_PING_S = 5.0
_ECHO_S = 5.0  # the server drops what it does not allow without a word, but sends back what it takes
_UNREADABLE = b"Signal K sent no delta\r\n"  # the decoder refuses and counts it


class _Resolver(AbstractResolver):
    async def resolve(
        self, host: str, port: int = 0, family: socket.AddressFamily = socket.AF_INET
    ) -> list[ResolveResult]:
        return [
            ResolveResult(hostname=host, host=place[0], port=port, family=found, proto=0, flags=socket.AI_NUMERICHOST)
            for found, place in await look_up(host, port)
        ]

    async def close(self) -> None:
        pass


class SignalKLink(LimitedLink):
    def __init__(self, name: str, config: LinkConfig, clock: Clock, on_line: OnLine) -> None:
        super().__init__(name, config, clock, on_line)
        self.connection = 0  # counts up with each, and is 0 between them
        self.raised: set[str] = set()  # the paths of our notifications that stand on the server
        self._socket: aiohttp.ClientWebSocketResponse | None = None
        self._contexts: tuple[object, ...] = ()
        self._unanswered_since: float | None = None
        self._awaited: tuple[str, object, asyncio.Event] | None = None

    @property
    def status(self) -> LinkStatus:
        status, since = super().status, self._unanswered_since
        if status.up and not status.problem and since is not None and time.monotonic() - since > _ECHO_S:
            return replace(status, problem=self._message("link.signalk_read_only"))
        return status

    def send(self, line: str) -> None:
        """NMEA for plotters is not for this link."""

    async def publish(self, update: dict[str, Any]) -> bool:
        """Sends an update now or never. It waits only for a server that is slow to read."""
        if self._unanswered_since is None and update.get("values"):
            self._unanswered_since = time.monotonic()
        return await self._send({"context": "vessels.self", "updates": [{"$source": OUR_SOURCE, **update}]})

    async def sent_back(self, path: str, value: object) -> None:
        """Waits until the server has sent this value of ours back, and so has taken all that went before it."""
        self._awaited = path, value, (arrived := asyncio.Event())
        await arrived.wait()

    async def _send(self, message: dict[str, Any]) -> bool:
        try:
            if self._socket is not None:
                await self._socket.send_json(message)
                return True
        except (OSError, aiohttp.ClientError):
            pass  # reading will say why
        self._unsent += 1
        return False

    async def _serve(self) -> Message | None:
        try:
            token, tls = self.config.read_token(), self.config.tls_context()
            headers = {"Authorization": f"Bearer {token}"} if token else {}
            connector = aiohttp.TCPConnector(resolver=_Resolver(), ssl=tls or True)
            async with aiohttp.ClientSession(connector=connector, headers=headers) as session:
                return await self._converse(session)
        except InputError as error:
            return self._message("link.failed", reason=str(error))
        except aiohttp.WSServerHandshakeError as error:
            return self._message("link.signalk_token" if error.status in _REFUSED else "link.not_signalk")
        except aiohttp.ClientConnectorCertificateError:
            return self._message("link.certificate")
        except aiohttp.ClientSSLError:
            return self._message("link.not_signalk")
        except aiohttp.ClientConnectorError as error:
            raise error.os_error from None
        except aiohttp.ClientError:
            return self._message("link.not_signalk")

    async def _converse(self, session: aiohttp.ClientSession) -> Message:
        server = "/".join(self.config.port.lower().split("/")[:3])
        async with asyncio.timeout(_CONNECT_S):
            # A client with no token is let on to the stream, and then told nothing.
            async with session.get(f"http{server[2:]}{_OWN_NAME}", allow_redirects=False) as reply:
                if reply.status in _REFUSED:
                    return self._message("link.signalk_token")
            stream = await session.ws_connect(
                server + _STREAM, params=_QUERY, heartbeat=_PING_S, max_msg_size=MAX_MESSAGE_BYTES
            )
            hello = _parse((await stream.receive()).data)
        if not isinstance(hello, dict) or not isinstance(own_name := hello.get("self"), str):
            return self._message("link.not_signalk")
        self._contexts = (None, "vessels.self", own_name, f"vessels.{own_name}")
        self._socket, self._unanswered_since, ending = stream, None, "link.closed"
        self._opened()
        self.connection = self._openings
        self.raised.clear()

        async def read(most: int) -> bytes:
            nonlocal ending
            async for frame in stream:
                if frame.type is aiohttp.WSMsgType.ERROR:
                    ending = "link.unreachable" if isinstance(frame.data, TimeoutError) else "link.not_signalk"
                    break
                lines = self._lines_of(_parse(frame.data))
                await asyncio.sleep(0)  # a backlog of messages would never give way to the control loop
                if lines:
                    return lines
            return b""

        try:
            if self.config.output:  # to hear of the alerts that an earlier run left standing
                await self._send({"context": "vessels.self", "subscribe": [{"path": f"{NOTIFICATIONS}.*"}]})
            await self._inlet.pump(read)
        finally:
            self._socket, self.connection = None, 0
        return self._message(ending)

    def _lines_of(self, message: Any) -> bytes:
        try:
            return b"".join(encode(line) for one in self._values(message) if (line := value_sentence(*one)))
        except (AttributeError, KeyError, TypeError):
            return _UNREADABLE

    def _values(self, message: Any) -> Iterator[tuple[str, str, object]]:
        """The path, source and value of all that others say about this vessel."""
        if message.get("context") not in self._contexts:
            return
        for update in message.get("updates", ()):
            source = str(update.get("$source") or update.get("source", {}).get("label", ""))
            is_ours = source.partition(".")[0] == OUR_SOURCE
            for entry in update.get("values", ()):
                path, value = entry["path"], entry.get("value")
                if path.startswith(f"{NOTIFICATIONS}."):
                    stands = isinstance(value, dict) and value.get("state") != "normal"
                    (self.raised.add if stands and is_ours else self.raised.discard)(path)
                elif is_ours:
                    self._unanswered_since = None
                    if self._awaited and self._awaited[:2] == (path, value):
                        self._awaited[2].set()
                else:
                    yield path, source, value


def _parse(data: Any) -> Any:
    try:
        return json.loads(data)
    except (ValueError, TypeError, RecursionError):
        return None
