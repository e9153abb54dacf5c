"""What a skipper is asked about the gear, and how the answers become a rig."""

import re
import unicodedata
import warnings
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from trawlwing.control import ropes
from trawlwing.control.rig import Rig
from trawlwing.errors import InputError
from trawlwing.files.checking import check
from trawlwing.units import FATHOM_M, FOOT_M, KILOGRAM_N, KNOT_M_S, POUND_N, TONNE_N

Answers = dict[str, float | str]  # by dotted key

# What each unit is in the first, which is the one that a bare number has.
_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "in": 25.4, '"': 25.4}
_METRES = {"m": 1.0, "fm": FATHOM_M, "ft": FOOT_M, "km": 1000.0}
_KILOGRAMS = {"kg": 1.0, "t": 1000.0, "lb": POUND_N / KILOGRAM_N}
_SQUARE_METRES = {"m2": 1.0, "ft2": FOOT_M**2}
_KNOTS = {"kn": 1.0, "kt": 1.0, "m/s": 1 / KNOT_M_S}
_TONNES = {"t": 1.0, "kg": 0.001, "kN": 1000 / TONNE_N, "lb": POUND_N / TONNE_N}
_SPELT_OUT = {
    **{"metre": "m", "meter": "m", "fathom": "fm", "foot": "ft", "feet": "ft", "inch": "in", "inche": "in"},
    **{"tonne": "t", "ton": "t", "kilo": "kg", "knot": "kn", "sqm": "m2"},
}
_SONDE_PLACES = {
    **{place: place for place in ("headrope", "centre", "footrope")},
    **{"headline": "headrope", "center": "centre"},
}


class Question(NamedTuple):
    option: str
    key: str
    subject: str
    units: Mapping[str, float] | None = None
    choices: Mapping[str, str] | None = None

    @property
    def flag(self) -> str:
        return "--" + self.option.replace("_", "-")

    @property
    def hint(self) -> str:
        if self.choices:
            *first, last = dict.fromkeys(self.choices.values())
            return f"{', '.join(first)} or {last}"
        return next(iter(self.units or ()), "")

    def read(self, typed: str) -> float | str:
        if self.units:
            return _figure(typed, self.units)
        if not self.choices:
            return typed.strip()
        meant = {choice for word, choice in self.choices.items() if word.startswith(typed.strip().casefold())}
        if len(meant) != 1:
            raise InputError(f"{typed!r:.40} is not {self.hint}")
        return meant.pop()


GEAR = (
    Question("warp_diameter", "warp.diameter_mm", "the warp's diameter", _MILLIMETRES),
    Question("material", "warp.material", "the warp's material", choices=ropes.MATERIALS),
    Question("drum", "warp.length_m", "the warp on each drum", _METRES),
    Question("door_weight_in_air", "door.weight_in_air_kg", "one door's weight in air", _KILOGRAMS),
    Question("door_weight_in_water", "door.weight_in_water_kg", "one door's weight in water", _KILOGRAMS),
    Question("door_area", "door.area_m2", "one door's area", _SQUARE_METRES),
    Question("mouth_height", "net.mouth_height_m", "the height of the net's mouth", _METRES),
    Question("sonde", "net.sonde", "the depth sensor's place", choices=_SONDE_PLACES),
    Question("name", "name", "a name for the logbook"),
)
TOW = (
    Question("speed", "usual_tow.speed_kn", "the speed through the water", _KNOTS),
    Question("warp", "usual_tow.warp_m", "the warp that was out", _METRES),
    Question("depth", "usual_tow.depth_m", "the depth that the sonde read", _METRES),
    Question("tension", "usual_tow.tension_t", "the tension in each warp", _TONNES),
)
QUESTIONS = {question.key: question for question in (*GEAR, *TOW)}
NEEDED = "warp.diameter_mm", "warp.material", "net.mouth_height_m"
ONE_NEEDED = "door.weight_in_air_kg", "door.weight_in_water_kg", "door.area_m2"


class RefusalError(InputError):
    """The answers make no rig. `keys` are those of the answers to blame."""

    def __init__(self, message: str, keys: list[str]) -> None:
        super().__init__(message)
        self.keys = keys


def from_options(options: Mapping[str, Any]) -> Answers:
    answers: Answers = {}
    for question in QUESTIONS.values():
        if options[question.option] is not None:
            try:
                answers[question.key] = question.read(options[question.option])
            except InputError as error:
                raise InputError(f"{question.flag}: {error}") from None
    return answers


def lacking(answers: Answers) -> list[str]:
    """The options that must still be given."""
    flags = [QUESTIONS[key].flag for key in NEEDED if key not in answers]
    if answers.keys().isdisjoint(ONE_NEEDED):
        flags.append(" or ".join(QUESTIONS[key].flag for key in ONE_NEEDED))
    return flags


def build(answers: Answers, called: Callable[[Question], str]) -> tuple[Rig, list[str]]:
    """The rig and the doubts about it. In messages, each key is `called` what the user knows it by."""

    def reworded(message: str) -> str:
        return re.sub(r"\b\w+\.\w+", lambda key: called(QUESTIONS[key[0]]) if key[0] in QUESTIONS else key[0], message)

    tables: dict[str, Any] = {}
    for dotted, answer in answers.items():
        table, _, key = dotted.rpartition(".")
        (tables.setdefault(table, {}) if table else tables)[key] = answer
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always")
        try:
            rig = check(tables, Rig, "")
        except InputError as error:
            message = str(error).lstrip(": \n").removeprefix("usual_tow: ")
            raise RefusalError(reworded(message), [key for key in QUESTIONS if key in message]) from None
    return rig, [reworded(str(doubt.message)) for doubt in doubts]


def _figure(typed: str, units: Mapping[str, float]) -> float:
    """A comma or space before exactly three digits parts thousands; any other comma is a decimal point."""
    text = unicodedata.normalize("NFKC", typed).strip().casefold()
    text = re.sub(r"^([1-9]\d{0,2})[, ](\d{3})(?!\d)", r"\1\2", text)
    found = re.fullmatch(r"(\d{1,9}(?:[.,]\d*)?|[.,]\d+)\s*([^\d\s.,]\S*)?", text)
    if not found:
        raise InputError(f"{typed!r:.40} is not a number above 0")
    factors = {unit.casefold(): factor for unit, factor in units.items()}
    unit = found[2] or next(iter(factors))
    if unit not in factors:
        unit = _SPELT_OUT.get(unit.removesuffix("s"), unit.removesuffix("s"))
    if unit not in factors:
        raise InputError(f"{found[2]!r:.40} is not a unit for this figure: use {', '.join(units)}")
    figure = float(f"{float(found[1].replace(',', '.')) * factors[unit]:.5g}")
    if figure == 0:
        raise InputError(f"{typed!r:.40} is not a number above 0")
    return figure
