"""The commented rig file. Estimates are written as comments, so that they follow when a stated figure is changed."""

from operator import attrgetter

from trawlwing.cli.rig_setup.questions import Answers
from trawlwing.control.rig import Rig
from trawlwing.files.toml_writer import format_toml
from trawlwing.units import KILOGRAM_N

_HEAD = """\
# The gear, as told to `trawlwing rig`. docs/rig.md explains every key, and how to add wings.
# Where you know a figure that is commented out, remove its # and put yours in.
# After a change, `trawlwing rig` with this file's name checks it and prints the warp table.
"""
_TABLES = {
    "warp": "each of the two",
    "door": "each of the two",
    "bridle": "from door to net",
    "net": "the whole net",
    "usual_tow": "a steady tow that you remember; the net's estimates are fitted to it",
}
_MEANINGS = {
    "warp.diameter_mm": "",
    "warp.material": '"steel" or "fibre"',
    "warp.length_m": "the most that the drum can pay out",
    "warp.weight_in_water_kg_per_m": "",
    "warp.working_load_kg": "the tension of the overload alarm",
    "door.weight_in_air_kg": "",
    "door.weight_in_water_kg": "",
    "door.area_m2": "",
    "door.drag_area_m2": "area times drag coefficient",
    "bridle.length_m": "",
    "net.mouth_height_m": "",
    "net.sonde": '"headrope", "centre" or "footrope"',
    "net.drag_area_m2": "area times drag coefficient",
    "net.rated_speed_kn": "the speed at which that drag area holds",
    "net.weight_in_water_kg": "sinkers less floats",
    "usual_tow.speed_kn": "through the water",
    "usual_tow.warp_m": "",
    "usual_tow.depth_m": "as the sonde read it",
    "usual_tow.tension_t": "in each warp",
}


def rig_file(answers: Answers, rig: Rig) -> str:
    estimates = {key: attrgetter(key)(rig) for key in rig.estimated}
    estimates["warp.working_load_kg"] = round(rig.warp.working_load_n / KILOGRAM_N, -1)
    estimates["net.rated_speed_kn"] = rig.net.rated_speed_kn
    lines = [_HEAD, *([_pair("name", rig.name), ""] if rig.name else [])]
    for table, about in _TABLES.items():
        lines.append(_noted(f"[{table}]", about))
        for dotted, meaning in _MEANINGS.items():
            if dotted.startswith(f"{table}."):
                key = dotted.partition(".")[2]
                if dotted in answers:
                    lines.append(_noted(_pair(key, answers[dotted]), meaning))
                elif dotted in estimates:
                    lines.append(_noted(f"# {_pair(key, estimates[dotted])}", f"estimated{meaning and ': '}{meaning}"))
                else:
                    lines.append(_noted(f"# {key} =", meaning))
        lines.append("")
    return "\n".join(lines)


def _pair(key: str, value: float | str) -> str:
    whole = isinstance(value, float) and value.is_integer()
    return format_toml({key: int(value) if whole else value}).strip()


def _noted(line: str, note: str) -> str:
    return f"{line:37} # {note}" if note else line
