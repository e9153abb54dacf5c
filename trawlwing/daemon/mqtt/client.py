"""The connection to the broker. It reads the hub, and nothing waits for it."""

import asyncio
import json
import logging
from collections.abc import Coroutine
from contextlib import aclosing, suppress

import aiomqtt
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.subscribeoptions import SubscribeOptions

from trawlwing import __version__
from trawlwing.control.alerts import Condition, Priority
from trawlwing.control.messages import Message
from trawlwing.control.orders import Answer
from trawlwing.daemon.hub import Hub, Json
from trawlwing.daemon.mqtt.broker import Broker
from trawlwing.daemon.mqtt.config import MqttConfig, topic_level
from trawlwing.daemon.mqtt.orders import MAX_ORDER_BYTES, OrderGate
from trawlwing.errors import InputError
from trawlwing.snapshot import message_json
from trawlwing.system.power import monotonic_s
from trawlwing.towlog.logbook import Logbook

_ALERT_ID = "mqtt"
_REFUSED_ID = "mqtt_refused"
_LONGEST_PAUSE_S = 30.0
_FIRST_REFUSED_PAUSE_S = 1.0
_LONGEST_REFUSED_PAUSE_S = 300.0  # only a person can mend an access list, and the link may be paid by the byte
_STEADY_S = 2.0  # a connection that ends sooner was no recovery
_LOGBOOK_EVERY_S = 2.0
_NOT_STATE = ("alerts", "outlook")
_OFFLINE = '{"online":false}'
_log = logging.getLogger(__name__)


class MqttOutput:
    def __init__(self, hub: Hub, config: MqttConfig, logbook: Logbook) -> None:
        self._hub = hub
        self._config = config
        self._logbook = logbook
        self._password = config.read_password()
        self._tls = config.tls_context()
        self._root = f"trawlwing/v1/{topic_level(hub.name)}"
        self._broker = f"{config.host}:{config.broker_port}"
        self._gate = OrderGate(config.order_age_s, monotonic_s)
        self._pause_s = 1.0
        self._refusals: dict[str, Message] = {}  # by kind of topic

    async def run(self) -> None:
        while True:
            try:
                async with self._new_client() as client:
                    await self._converse(client)
            except aiomqtt.MqttError as error:
                why = "the connection broke" if error.__cause__ else str(error)
                message = Message("mqtt.lost", {"broker": self._broker, "why": why})
                self._hub.faults[_ALERT_ID] = Condition(_ALERT_ID, Priority.CAUTION, message)
                self._refusals.clear()
                self._show_refusals()
            _honour_cancellation()
            await asyncio.sleep(self._pause_s)
            self._pause_s = min(1.5 * self._pause_s, _LONGEST_PAUSE_S)

    def _new_client(self) -> Broker:
        limits = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        limits.MaximumPacketSize = 8 * MAX_ORDER_BYTES
        return Broker(
            self._config.host,
            self._config.broker_port,
            username=self._config.username,
            password=self._password,
            tls_context=self._tls,
            identifier=self._root.replace("/", "-"),
            protocol=aiomqtt.ProtocolVersion.V5,
            clean_start=True,
            properties=limits,
            will=aiomqtt.Will(f"{self._root}/status", _OFFLINE, qos=1, retain=True),
            timeout=self._config.timeout_s,
            # It is the keep-alive that closes the socket of a broker that accepted and never answered.
            keepalive=self._config.timeout_s,
            max_queued_incoming_messages=64,
            logger=_quiet_logger(),
        )

    async def _converse(self, client: Broker) -> None:
        try:
            if self._config.orders:
                await self._subscribe(client)
            jobs = (self._send_status, self._send_states, self._send_alerts, self._send_summaries, self._take_orders)
            await _until_one_fails([self._recover(), *(job(client) for job in jobs)])
        except asyncio.CancelledError:
            # A broker discards the will of a client that leaves politely.
            with suppress(aiomqtt.MqttError):
                await client.publish(f"{self._root}/status", _OFFLINE, qos=1, retain=True, timeout=1)
            raise

    async def _subscribe(self, client: Broker) -> None:
        # Otherwise a retained order is marked so only when it was stored before we subscribed.
        options = SubscribeOptions(qos=1, retainAsPublished=True)
        (granted,) = await client.subscribe(f"{self._root}/order", options=options)
        if not isinstance(granted, int) and granted.is_failure:
            raise aiomqtt.MqttError(f"subscription to orders refused: {granted}")

    async def _recover(self) -> None:
        await asyncio.sleep(_STEADY_S)
        _log.info("Connected to the MQTT broker %s as %s", self._broker, self._root)
        self._hub.faults.pop(_ALERT_ID, None)
        self._pause_s = 1.0

    async def _send_status(self, client: Broker) -> None:
        status = {"online": True, "name": self._hub.name, "version": __version__}
        pause_s = _FIRST_REFUSED_PAUSE_S
        while refusal := await self._offer(client, "status", status):
            self._note("status", refusal)
            pause_s = await _back_off(pause_s)
        self._note("status", None)

    async def _send_states(self, client: Broker) -> None:
        async with aclosing(self._hub.snapshots()) as snapshots:
            async for snapshot in snapshots:
                state = {key: value for key, value in snapshot.items() if key not in _NOT_STATE}
                if self._config.orders:
                    state["ticket"] = self._gate.issue_ticket()
                await client.publish(f"{self._root}/state", _payload(state))
                _honour_cancellation()
                await asyncio.sleep(self._config.state_interval_s)

    async def _send_alerts(self, client: Broker) -> None:
        sent, pause_s = None, _FIRST_REFUSED_PAUSE_S
        async with aclosing(self._hub.snapshots()) as snapshots:
            async for snapshot in snapshots:
                # Not the texts, whose figures may change each second: the link ashore can be paid by the byte.
                standing = [(each["id"], each["key"], each["priority"], each["state"]) for each in snapshot["alerts"]]
                if standing != sent:
                    refusal = await self._offer(
                        client, "alerts", {"utc": snapshot["utc"], "alerts": snapshot["alerts"]}
                    )
                    self._note("alerts", refusal)
                    sent, pause_s = (None, await _back_off(pause_s)) if refusal else (standing, _FIRST_REFUSED_PAUSE_S)

    async def _send_summaries(self, client: Broker) -> None:
        """The logbook remembers what the broker has confirmed, so those made offline or edited since go too."""
        sent, pause_s = None, _FIRST_REFUSED_PAUSE_S
        while True:
            refusal, progressed = None, False
            with suppress(InputError):  # the tow log raises its own alert
                for tow in await asyncio.to_thread(self._logbook.undelivered):
                    # If it is the one last sent, a log that cannot be written could not note that.
                    if tow != sent and (refused := await self._offer(client, f"tows/{tow['uid']}", tow)):
                        refusal = refusal or refused
                        continue
                    sent = tow
                    await asyncio.to_thread(self._logbook.mark_delivered, tow)
                    progressed, pause_s = True, _FIRST_REFUSED_PAUSE_S
                self._note("tows", refusal)
            if refusal:
                pause_s = await _back_off(pause_s)
            elif not progressed:
                await asyncio.sleep(_LOGBOOK_EVERY_S)

    async def _take_orders(self, client: Broker) -> None:
        """Runs with orders off too, since reading is what notices a lost broker at once."""
        async for message in client.messages:
            if not (self._config.orders and message.payload):  # an empty message only clears a retained one
                continue
            order_id, verdict = self._gate.admit(message.payload, message.retain)
            if isinstance(verdict, Message):
                answer = Answer(False, verdict)
            else:
                answer = await self._hub.submit(verdict, f"mqtt {self._broker} {order_id}")
            reply = {
                "id": order_id,
                "accepted": answer.accepted,
                "reason": answer.reason and message_json(answer.reason),
            }
            self._note("answer", await self._offer(client, "answer", reply, keep=False))

    async def _offer(self, client: Broker, topic: str, body: Json, keep: bool = True) -> Message | None:
        """Returns the caution to show if the broker refused it."""
        topic = f"{self._root}/{topic}"
        why = await client.offer(topic, _payload(body), retain=keep)
        _honour_cancellation()
        return Message("mqtt.refused", {"broker": self._broker, "topic": topic, "why": why}) if why else None

    def _note(self, kind: str, refusal: Message | None) -> None:
        if refusal:
            self._refusals[kind] = refusal
        else:
            self._refusals.pop(kind, None)
        self._show_refusals()

    def _show_refusals(self) -> None:
        """One caution for them all."""
        if message := next(iter(self._refusals.values()), None):
            self._hub.faults[_REFUSED_ID] = Condition(_REFUSED_ID, Priority.CAUTION, message)
        else:
            self._hub.faults.pop(_REFUSED_ID, None)


def _payload(body: Json) -> bytes:
    return json.dumps(body, separators=(",", ":"), ensure_ascii=False).encode(errors="replace")


async def _back_off(pause_s: float) -> float:
    """Waits, and gives the pause after the next refusal."""
    await asyncio.sleep(pause_s)
    return min(2 * pause_s, _LONGEST_REFUSED_PAUSE_S)


async def _until_one_fails(jobs: list[Coroutine[None, None, None]]) -> None:
    """Not a TaskGroup, which in Python 3.11 leaves its parent marked as cancelled after a child has failed."""
    tasks = [asyncio.create_task(job) for job in jobs]
    try:
        await asyncio.gather(*tasks)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


def _honour_cancellation() -> None:
    """Python 3.11's wait_for, which aiomqtt uses, loses a cancellation that comes together with the reply."""
    task = asyncio.current_task()
    if task and task.cancelling():
        raise asyncio.CancelledError


def _quiet_logger() -> logging.Logger:
    """The library would log each failed attempt and each dropped message; our alert says it once."""
    logger = _log.getChild("library")
    logger.setLevel(logging.CRITICAL)
    return logger
