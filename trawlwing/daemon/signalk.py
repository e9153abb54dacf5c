"""Tells a Signal K server about the net, the warps and the alerts. Its schema has no trawl, so those paths are ours."""

import re
from contextlib import aclosing
from typing import Any

from trawlwing.catalogue import DepthUnit, Language, render
from trawlwing.control.messages import Message
from trawlwing.daemon.hub import Hub, Json
from trawlwing.drivers.links.signalk import NOTIFICATIONS, SignalKLink

_ROOT = "fishing.trawl"
# A path under the root: the state's key, the unit, and a description.
_FIGURES = {
    "depth": ("net_depth_m", "m", "Depth of the centre of the net's mouth"),
    "depthUncertainty": ("net_depth_interval_m", "m", "Half-width of the 95 % interval of that depth"),
    "targetDepth": ("target_depth_m", "m", "Depth that the net is being brought to"),
    "clearance": ("clearance_m", "m", "Water under the footrope"),
    "layback": ("layback_m", "m", "Distance of the net astern"),
    "opening": ("mouth_height_m", "m", "Height of the net's mouth"),
    "doorSpread": ("door_spread_m", "m", "Distance between the doors"),
    "warp.port.length": ("warp_length_port_m", "m", "Port warp paid out"),
    "warp.starboard.length": ("warp_length_starboard_m", "m", "Starboard warp paid out"),
    "warp.port.tension": ("warp_tension_port_n", "N", "Tension of the port warp"),
    "warp.starboard.tension": ("warp_tension_starboard_n", "N", "Tension of the starboard warp"),
}
_META = [
    {"path": f"{_ROOT}.{path}", "value": {"units": unit, "description": description}}
    for path, (_, unit, description) in _FIGURES.items()
]
_VESSEL_STATE = "navigation.state"
_TRAWLING = {"shooting": "trawling-shooting", "towing": "trawling", "hauling": "trawling-hauling"}
_SEVERITY = {"alarm": "alarm", "warning": "warn", "caution": "alert"}
_CLEARED = {"state": "normal", "method": [], "message": ""}


class SignalKOutput:
    def __init__(self, hub: Hub, link: SignalKLink, language: Language = "en", depth_unit: DepthUnit = "m") -> None:
        self._hub, self._link = hub, link
        self._language, self._depth_unit = language, depth_unit
        self._connection = 0
        self._told: dict[str, Json] = {}  # the notifications sent on this connection
        self._was_trawling = False

    async def run(self) -> None:
        """A slow server gets the newest state, and misses those between."""
        async with aclosing(self._hub.snapshots()) as snapshots:
            async for state in snapshots:
                if not self._link.connection:
                    continue
                if self._connection != self._link.connection:  # the server may have restarted, and forgotten all
                    self._connection, self._told = self._link.connection, {}
                    await self._link.publish({"meta": _META})
                notifications = {_notification_path(alert["id"]): alert for alert in state["alerts"]}
                await self._publish(_gear(state) | self._vessel_state(state["phase"]) | self._changes(notifications))

    async def withdraw(self) -> None:
        """The server keeps a last value for ever, so a daemon that stops says that it no longer knows."""
        if self._link.connection:
            await self._publish(_gear({}) | self._vessel_state("") | self._changes({}))
            await self._link.sent_back(f"{_ROOT}.mode", None)  # closing at once can lose what the server has not read

    async def _publish(self, values: Json) -> None:
        await self._link.publish({"values": [{"path": path, "value": value} for path, value in values.items()]})

    def _vessel_state(self, phase: str) -> Json:
        """With the gear on deck, it is left to others to say what the vessel is doing."""
        was_trawling, self._was_trawling = self._was_trawling, phase in _TRAWLING
        return {_VESSEL_STATE: _TRAWLING.get(phase)} if was_trawling or self._was_trawling else {}

    def _changes(self, alerts: dict[str, Json]) -> Json:
        standing = {path: self._notification(alert) for path, alert in alerts.items() if alert["state"] != "rectified"}
        changes: Json = {path: value for path, value in standing.items() if self._told.get(path) != value}
        changes |= dict.fromkeys(sorted({*self._told, *self._link.raised} - standing.keys()), _CLEARED)
        self._told = standing
        return changes

    def _notification(self, alert: Json) -> Json:
        sounds = alert["state"] == "active" and alert["priority"] != "caution"
        return {
            "state": _SEVERITY[alert["priority"]],
            "method": ["visual", "sound"] if sounds else ["visual"],
            "message": render(Message(alert["key"], alert["values"]), self._language, self._depth_unit),
        }


def _gear(state: Json) -> Json:
    latitude, longitude = state.get("net_latitude_deg"), state.get("net_longitude_deg")
    values: dict[str, Any] = {path: state.get(key) for path, (key, _, _) in _FIGURES.items()}
    values["position"] = None if latitude is None else {"latitude": latitude, "longitude": longitude}
    values |= {key: state.get(key) for key in ("mode", "engaged", "phase")}
    return {f"{_ROOT}.{path}": value for path, value in values.items()}


def _notification_path(alert_id: str) -> str:
    """An id may hold a link's name, in which a dot would start a new level."""
    return f"{NOTIFICATIONS}.{re.sub(r'[^_a-zA-Z0-9-]', _escaped, alert_id)}"


def _escaped(match: re.Match[str]) -> str:
    return "_" if match[0] in ". " else f"u{ord(match[0]):04x}"
