"""Every layout that is read. A new maker is a module with LAYOUTS or TELEGRAMS, and a line here."""

import re
from functools import lru_cache

from trawlwing.control.readings import Quantity
from trawlwing.drivers import wing_protocol
from trawlwing.drivers.dialect import Dialect
from trawlwing.drivers.layout import Layout
from trawlwing.drivers.makers import (
    lci90,
    marport,
    motion,
    own,
    scanmar,
    signalk,
    simrad_iti,
    simrad_pi,
    simrad_sounders,
    standard,
    transducers,
    weighing,
    winches,
)
from trawlwing.drivers.nmea import OUR_TALKER

# By address. "--" stands for any talker, and "@" marks the ITI's meaning of a standard address.
LAYOUTS: dict[str, Layout] = {
    **standard.LAYOUTS,
    **transducers.LAYOUTS,
    **motion.LAYOUTS,
    **scanmar.LAYOUTS,
    **marport.LAYOUTS,
    **simrad_iti.LAYOUTS,
    **simrad_pi.LAYOUTS,
    **simrad_sounders.LAYOUTS,
    **winches.LAYOUTS,
    **own.LAYOUTS,
    **signalk.LAYOUTS,
    **wing_protocol.LAYOUTS,
}
TELEGRAMS = (*lci90.TELEGRAMS, *motion.TELEGRAMS, *simrad_sounders.TELEGRAMS, *weighing.TELEGRAMS, *winches.TELEGRAMS)

# Among links of one priority, sources that only stand in for a better one: each pattern is worse than the one before.
_RELAYED = "PSCM(DBS|GLL)|PSIMTV80"
_STAND_INS = {
    Quantity.SONDE_DEPTH_M: ("..TP[TRC]|PSIMDE",),  # a position's depth may have been typed in
    # Only DBS is sure to count from the surface, and a $IIDBS may be a net's.
    Quantity.SEABED_DEPTH_M: (
        r"..DPT|N2K/\d+/128267",
        "..DBT|SIGNALK/.*belowTransducer",
        f"..DBK|SIGNALK/.*belowKeel|{_RELAYED}",
        "IIDBS",
    ),
    # Neither PASHR nor PRDID says surely when its heading is lost.
    Quantity.HEADING_DEG: ("PASHR|PRDID", r"..HDG|..VHW|PSIMTV80|N2K/\d+/127250/magnetic"),
    Quantity.SPEED_OVER_GROUND_M_S: (r"..VBW|PSIMTV80|N2K/\d+/128259",),
    Quantity.COURSE_OVER_GROUND_DEG: ("PSIMTV80",),
    Quantity.LATITUDE_DEG: (_RELAYED, "IIGLL"),
    Quantity.LONGITUDE_DEG: (_RELAYED, "IIGLL"),
    Quantity.DOOR_SPREAD_M: ("IITS2|PSIMS2",),  # of a second trawl
    Quantity.ROLL_DEG: ("..HRM|..XDR",),  # too slow to follow a roll
}


def find_layout(start_and_address: str, dialect: Dialect) -> Layout | None:
    start, address = start_and_address[0], start_and_address[1:]
    if address == f"{OUR_TALKER}TPT":  # our own estimate, back through a multiplexer, must not pass for a sonde
        return None
    if (start == "@" or dialect.talker_ii == "net") and f"@{address}" in LAYOUTS:
        return LAYOUTS[f"@{address}"]
    has_talker = len(address) == 5 and not address.startswith("P")
    return LAYOUTS.get(address) or (LAYOUTS.get(f"--{address[2:]}") if has_talker else None)


@lru_cache(maxsize=1024)
def sentence_rank(quantity: Quantity, source: str) -> int:
    """The higher wins, as with a link's priority: 0 for the best kind of source, and less for each stand-in."""
    for place, pattern in enumerate(_STAND_INS.get(quantity, ()), 1):
        if re.match(f"(?:{pattern})(?:[/@]|$)", source):
            return -place
    return 0
