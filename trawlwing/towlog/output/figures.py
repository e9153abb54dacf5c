"""A tow's summary in a skipper's words and units, for the terminal and the report alike."""

from dataclasses import dataclass

from trawlwing.catalogue import DepthUnit, Language, render
from trawlwing.control.messages import Message
from trawlwing.control.orders import Mode
from trawlwing.monitors.report import KILOWATTS, KNOTS, METRES, MILLION_M3, PER_CENT, Figure
from trawlwing.towlog.blocks import Row
from trawlwing.towlog.tally import NEARLY_ALL, ON_TARGET_M
from trawlwing.units import FATHOM_M, NAUTICAL_MILE_M, TONNE_N

UNKNOWN = "–"
_LEAST_UNLOGGED_S = 5.0  # less is not worth a caveat
TENSION = Figure("t", 1, TONNE_N)
# The start of the summary's keys for each event of a tow, the key of its time, and that of its cause.
_EVENTS = (
    ("start", "started_utc", "started_by"),
    ("towing_start", "towing_started_utc", None),
    ("towing_end", "towing_ended_utc", None),
    ("end", "ended_utc", "ended_by"),
)


@dataclass(frozen=True)
class Wording:
    language: Language = "en"
    depth_unit: DepthUnit = "m"

    def say(self, key: str, **values: float | str) -> str:
        return render(Message(key, values), self.language, self.depth_unit)

    def depth(self, decimals: int = 0) -> Figure:
        return Figure(self.depth_unit, decimals, FATHOM_M if self.depth_unit == "fm" else 1.0)

    def headlines(self, tow: Row) -> list[tuple[str, str]]:
        """Each figure after its label."""
        return [(self.say(f"report.{name}", within_m=ON_TARGET_M), text) for name, text in self.figures(tow).items()]

    def figures(self, tow: Row) -> dict[str, str]:
        figures = {
            "distance_m": Figure("NM", 2, NAUTICAL_MILE_M),
            "mean_speed_m_s": KNOTS,
            "mean_net_depth_m": self.depth(),
            "max_net_depth_m": self.depth(),
            "min_clearance_m": self.depth(),
            "on_target_share": PER_CENT,
            "rms_error_m": self.depth(1),
            "max_warp_length_m": self.depth(),
            "max_tension_n": TENSION,
            "mean_door_spread_m": Figure("m"),
            "mean_wing_spread_m": Figure("m", 1),
            "mean_mouth_height_m": Figure("m", 1),
            "mean_seabed_depth_m": self.depth(),
            "swept_volume_m3": MILLION_M3,
            "mean_shaft_power_w": KILOWATTS,
            "fuel_l": Figure("L"),
            "fuel_l_per_million_m3": Figure("L", 1),
            "min_gm_m": METRES,
            "catch_kg": Figure("kg"),
            "alerts": Figure(""),
        }
        texts = {name: clock(tow.get(name)) for name in ("duration_s", "towing_s", "engaged_s")}
        return texts | {
            name: UNKNOWN if tow.get(name) is None else each.show(tow[name]) for name, each in figures.items()
        }

    def brief(self, tow: Row) -> str:
        """One line of English, for the terminal."""
        texts = self.figures(tow)
        depth = "with no net depth" if tow["max_net_depth_m"] is None else f"to {texts['max_net_depth_m']}"
        false = f" {self.say('report.disproved', disproved_s=tow['disproved_s'])}." if tow["disproved_s"] else ""
        return f"from {moment(tow['started_utc'])} for {texts['duration_s']}, {depth}.{false}"

    def ends(self, tow: Row) -> list[tuple[str, str]]:
        """When and where the gear was shot, began to fish, and was hauled, as an official logbook asks."""
        rows = []
        for event, utc, cause in _EVENTS:
            place = position(tow[f"{event}_latitude_deg"], tow[f"{event}_longitude_deg"])
            seabed_m = tow[f"{event}_seabed_depth_m"]
            seabed = None if seabed_m is None else self.say("report.seabed", depth_m=seabed_m)
            if tow["ended_by"] is None and event.endswith("end"):
                parts: list[str | None] = [self.say("report.in_progress")] if cause else []
            else:
                parts = [moment(tow[utc]), place, seabed, cause and self._cause(tow[cause])] if tow[utc] else []
            if parts:
                rows.append((self.say(f"report.{event}"), " · ".join(filter(None, parts))))
        if tow["imported_from"]:
            rows.append((self.say("report.imported_from"), tow["imported_from"]))
        return rows

    def caveats(self, tow: Row) -> list[str]:
        notes = []
        if tow["restarts"]:
            notes.append(self.say("report.restarts", count=tow["restarts"]))
        if (unlogged_s := tow["duration_s"] - tow["logged_s"]) >= _LEAST_UNLOGGED_S:
            notes.append(self.say("report.unlogged", unlogged_s=unlogged_s))
        if tow["disproved_s"]:
            notes.append(self.say("report.disproved", disproved_s=tow["disproved_s"]))
        if tow.get("fuel_l") is not None and tow["fuel_logged_s"] < NEARLY_ALL * tow["logged_s"]:
            notes.append(self.say("report.part_fuel", known_s=tow["fuel_logged_s"]))
        return notes

    def order(self, row: Row) -> str:
        request = row["request"]
        name = request.get("mode") or request["action"]
        details = ("school", "depth_m", "min_depth_m", "max_depth_m") if name == Mode.SCHOOL else ("alert",)
        keys = [name, *(f"{detail}_is" for detail in details if detail in request)]
        return ", ".join(self.say(f"report.order.{key}", **request) for key in keys)

    def answer(self, order: Row) -> str:
        verdict = self.say("report.accepted" if order["accepted"] else "report.refused")
        return f"{verdict}: {self.message(order)}" if order["message"] else verdict

    def event(self, alert: Row) -> str:
        return self.say(f"report.event.{alert['priority' if alert['event'] == 'raised' else 'event']}")

    def message(self, row: Row) -> str:
        """The stored English stands in for a key that this release lacks."""
        message = Message(**row["message"])
        text = render(message, self.language, self.depth_unit)
        return str(row["text"]) if text == message.key else text

    def _cause(self, cause: str) -> str:
        kind, _, origin = cause.partition(": ")
        return self.say(f"report.cause.{kind.replace(' ', '_')}", origin=origin)


def clock(seconds: float | None) -> str:
    if seconds is None:
        return UNKNOWN
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}"


def moment(utc: str) -> str:
    return f"{utc[:10]} {utc[11:19]} UTC"


def position(latitude_deg: float | None, longitude_deg: float | None) -> str | None:
    if latitude_deg is None or longitude_deg is None:
        return None
    return f"{_degrees_minutes(latitude_deg, 'NS', 2)} {_degrees_minutes(longitude_deg, 'EW', 3)}"


def _degrees_minutes(angle_deg: float, letters: str, width: int) -> str:
    degrees, hundredths = divmod(round(abs(angle_deg) * 6000), 6000)
    return f"{degrees:0{width}}°{hundredths / 100:05.2f}′{letters[angle_deg < 0]}"
