"""An aiomqtt client that tells whether the broker took a message."""

import asyncio
from typing import Any

import aiomqtt
from paho.mqtt.client import Client
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode


class Broker(aiomqtt.Client):
    """aiomqtt drops the reason code of an acknowledgement, and so reports a refusal as a success."""

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self._one_at_a_time = asyncio.Lock()  # aiomqtt also hides the number that ties an answer to its message
        self._refusal: str | None = None

    async def offer(self, topic: str, payload: bytes, retain: bool) -> str | None:
        """Publishes at QoS 1. Returns the broker's reason if it refused."""
        async with self._one_at_a_time:
            self._refusal = None
            await self.publish(topic, payload, qos=1, retain=retain)
            return self._refusal

    def _on_publish(
        self, client: Client, userdata: Any, mid: int, reason_code: ReasonCode, properties: Properties
    ) -> None:
        if reason_code.is_failure:
            self._refusal = str(reason_code)
        super()._on_publish(client, userdata, mid, reason_code, properties)
