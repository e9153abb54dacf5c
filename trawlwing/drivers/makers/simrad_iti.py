"""Simrad ITI, whose sentences start with @ or $ and may have no checksum.

Three of its addresses are also those of a ship's instruments: $IIDBS, $IIGLL and $IIMTW. Unless the link says whose
they are, they are the ship's until the same device has sent a sentence that only an ITI sends.
"""

from trawlwing.control.readings import Quantity
from trawlwing.drivers.layout import Fields, Layout, Sheet, optional, ranged
from trawlwing.drivers.makers import standard
from trawlwing.drivers.nmea import bearing, measure, number, position

_TRIPPED = {"0": 0.0, "1": 1.0}
_ITI_KINDS = ("DAD", "TPT", "TPR", "TPC", "HFB", "HB2", "TDS", "TS2", "ITS", "TFI", "TTS")
_ONLY_FROM_AN_ITI = {"@IIDBS", *(f"{start}II{kind}" for start in "$@" for kind in _ITI_KINDS)}
_ONLY_FROM_A_SHIP = {f"$II{kind}" for kind in ("RMC", "GGA", "VHW", "VBW", "MWV", "DPT", "DBT")}


def _depth(fields: Fields, sheet: Sheet) -> None:
    sheet.add(Quantity.SONDE_DEPTH_M, measure(fields[3], fields[4]))


def _depth_and_rate(fields: Fields, sheet: Sheet) -> None:
    sheet.add(Quantity.SONDE_DEPTH_M, measure(fields[1], fields[2]))
    sheet.add(Quantity.NET_SINK_RATE_M_S, number(fields[3], 1 / 60))


def _polar(fields: Fields, sheet: Sheet) -> None:
    depth_m = measure(fields[5], fields[6])
    sheet.add(
        Quantity.SENSOR_SLANT_RANGE_M if depth_m is None else Quantity.SENSOR_RANGE_M, measure(fields[1], fields[2])
    )
    is_true = fields[0].endswith("TPT")
    sheet.add(Quantity.SENSOR_BEARING_TRUE_DEG if is_true else Quantity.SENSOR_BEARING_RELATIVE_DEG, bearing(fields[3]))
    sheet.add(Quantity.SONDE_DEPTH_M, depth_m)


def _three_distances(across: Quantity, along: Quantity, down: Quantity) -> Layout:
    def read(fields: Fields, sheet: Sheet) -> None:
        sheet.add(across, measure(fields[1], fields[2]))
        sheet.add(along, number(fields[3]))  # the manuals give its letter as both M and P
        sheet.add(down, measure(fields[5], fields[6]))

    return Layout(read, 6)


def _heights(fields: Fields, sheet: Sheet) -> None:
    opening_m, height_m = ranged(measure(fields[1], fields[2])), ranged(measure(fields[3], fields[4]))
    sheet.add(Quantity.NET_OPENING_M, opening_m)
    if sheet.dialect.height_from == "headrope":
        headrope_m, footrope_m = height_m, None if height_m is None or opening_m is None else height_m - opening_m
    else:
        footrope_m, headrope_m = height_m, None if height_m is None or opening_m is None else height_m + opening_m
    sheet.add(Quantity.HEADROPE_TO_SEABED_M, headrope_m)
    sheet.add(Quantity.FOOTROPE_TO_SEABED_M, footrope_m)


def _spread(fields: Fields, sheet: Sheet) -> None:
    sheet.add(Quantity.DOOR_SPREAD_M, measure(fields[1], fields[2]))


def _catch(fields: Fields, sheet: Sheet) -> None:
    for sensor in (1, 2, 3):
        sheet.source = f"{fields[0]}/{sensor}"
        sheet.add(Quantity.CATCH_SHARE, _TRIPPED.get(fields[sensor]))


def _temperature(fields: Fields, sheet: Sheet) -> None:
    sheet.add(Quantity.NET_TEMPERATURE_C, measure(fields[1], fields[2], {"C": 1.0}))


def _net_position(fields: Fields, sheet: Sheet) -> None:
    latitude_deg, longitude_deg = (None, None) if optional(fields, 6) == "V" else position(*fields[1:5])
    sheet.add(Quantity.NET_LATITUDE_DEG, latitude_deg)
    sheet.add(Quantity.NET_LONGITUDE_DEG, longitude_deg)


_NETS = {"DBS": Layout(_depth, 4), "MTW": Layout(_temperature, 2), "GLL": Layout(_net_position, 4)}


def _is_the_nets(fields: Fields, sheet: Sheet) -> bool:
    # An ITI that sends the sentence with @ does not also send it with $.
    if sheet.dialect.talker_ii != "auto" or f"@{fields[0]}" in sheet.met or sheet.met.isdisjoint(_ONLY_FROM_AN_ITI):
        return False
    if fields[0] == "IIDBS":  # an ITI gives metres alone
        return not (fields[1] or optional(fields, 5)) and (not fields[2] or sheet.met.isdisjoint(_ONLY_FROM_A_SHIP))
    return sheet.met.isdisjoint(_ONLY_FROM_A_SHIP)


def _is_first_and_like_an_itis(fields: Fields, sheet: Sheet) -> bool:
    """Such a depth is skipped once. By the next, an ITI has sent its other sentences, and is known."""
    like = fields[0] == "IIDBS" and not (sheet.checksummed or fields[1] or fields[2])
    first = like and sheet.dialect.talker_ii == "auto" and "IIDBS skipped" not in sheet.memory
    if first:
        sheet.memory["IIDBS skipped"] = "yes"
    return first


def _ships_or_nets(kind: str, *ships_quantities: Quantity) -> Layout:
    ships, nets = standard.LAYOUTS[f"--{kind}"], _NETS[kind]

    def read(fields: Fields, sheet: Sheet) -> None:
        if not _is_the_nets(fields, sheet):
            if _is_first_and_like_an_itis(fields, sheet):
                return
            sheet.memory[fields[0]] = "the ship's"
            ships.read(fields, sheet)
            return
        if sheet.memory.pop(fields[0], None):  # takes back what was said of the ship
            for quantity in ships_quantities:
                sheet.add(quantity, None)
        nets.read(fields, sheet)

    return ships._replace(read=read)


LAYOUTS = {
    **{f"@II{kind}": layout for kind, layout in _NETS.items()},
    "IIDBS": _ships_or_nets("DBS", Quantity.SEABED_DEPTH_M),
    "IIMTW": _ships_or_nets("MTW", Quantity.WATER_TEMPERATURE_C),
    "IIGLL": _ships_or_nets("GLL", Quantity.LATITUDE_DEG, Quantity.LONGITUDE_DEG),
    "IIDAD": Layout(_depth_and_rate, 4),
    "IITTS": _three_distances(
        Quantity.NET_TO_SCHOOL_ACROSS_M, Quantity.NET_TO_SCHOOL_ALONG_M, Quantity.NET_TO_SCHOOL_VERTICAL_M
    ),
    "--TPC": _three_distances(Quantity.SENSOR_ACROSS_M, Quantity.SENSOR_ASTERN_M, Quantity.SONDE_DEPTH_M),
    "--TFI": Layout(_catch, 3),
    **dict.fromkeys(("--TPT", "--TPR"), Layout(_polar, 6)),
    **dict.fromkeys(("--HFB", "IIHB2"), Layout(_heights, 4)),
    **dict.fromkeys(("--TDS", "--ITS", "IITS2"), Layout(_spread, 2)),
}
