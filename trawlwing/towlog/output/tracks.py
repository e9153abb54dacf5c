"""The ship's and the net's tracks, as GPX 1.1 and as GeoJSON (RFC 7946)."""

import json
from collections.abc import Iterator, Sequence
from itertools import chain
from math import inf
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from trawlwing.errors import InputError
from trawlwing.towlog.blocks import Row
from trawlwing.towlog.database import utc_text
from trawlwing.towlog.logbook import Logbook

_EVERY_S = 5.0
_BREAK_S = 60.0
_COLUMNS = ("latitude_deg", "longitude_deg", "net_latitude_deg", "net_longitude_deg", "net_depth_m")


class Fix(NamedTuple):
    elapsed_s: float
    utc_s: float
    latitude_deg: float
    longitude_deg: float
    depth_m: float | None


Track = list[list[Fix]]  # broken where the position was lost, and at the 180th meridian


def tracks(book: Logbook, tow: Row) -> dict[str, Track]:
    """Those of "ship" and "net" that have a position."""
    found: dict[str, Track] = {}
    for row in book.believed_states(tow, _COLUMNS):
        for name, prefix, depth_m in (("ship", "", None), ("net", "net_", row.get("net_depth_m"))):
            latitude, longitude = row.get(f"{prefix}latitude_deg"), row.get(f"{prefix}longitude_deg")
            if latitude is not None and longitude is not None:
                fix = Fix(row["elapsed_s"], row["utc_s"], latitude, longitude, depth_m)
                _extend(found.setdefault(name, []), fix)
    return found


def gpx(book: Logbook, numbers: Sequence[int]) -> Iterator[bytes]:
    found = _required(book, numbers)
    yield b"<?xml version='1.0' encoding='utf-8'?>\n"
    yield b'<gpx version="1.1" creator="Trawlwing" xmlns="http://www.topografix.com/GPX/1/1">\n'
    for tow, name, track in found:
        element = Element("trk")
        SubElement(element, "name").text = f"Tow {tow['id']}, {name}"
        if tow["notes"]:
            SubElement(element, "desc").text = "\n".join(note["text"] for note in tow["notes"])
        for part in track:
            segment = SubElement(element, "trkseg")
            for fix in part:
                longitude = -180 if fix.longitude_deg == 180 else fix.longitude_deg
                point = SubElement(segment, "trkpt", lat=f"{fix.latitude_deg:.6f}", lon=f"{longitude:.6f}")
                if fix.depth_m is not None:
                    SubElement(point, "ele").text = f"{-fix.depth_m:z.1f}"
                SubElement(point, "time").text = utc_text(fix.utc_s)
        indent(element, " ", level=1)
        yield b" %s\n" % tostring(element, encoding="utf-8", xml_declaration=False)
    yield b"</gpx>\n"


def geojson(book: Logbook, numbers: Sequence[int]) -> Iterator[bytes]:
    found = _required(book, numbers)
    yield b'{"type": "FeatureCollection", "features": ['
    for index, (tow, name, track) in enumerate(found):
        parts = [part if len(part) > 1 else part * 2 for part in track]  # a line needs two positions
        positions = [[(fix.longitude_deg, fix.latitude_deg) for fix in part] for part in parts]
        times = [[utc_text(fix.utc_s) for fix in part] for part in parts]
        properties = {"track": name, "tow": tow["id"], **tow, "times": times}
        if name == "net":
            properties["depths_m"] = [[fix.depth_m for fix in part] for part in parts]
        geometry = {"type": "MultiLineString", "coordinates": positions}
        feature = {"type": "Feature", "geometry": geometry, "properties": properties}
        yield f"{', ' if index else ''}{json.dumps(feature)}".encode()
    yield b"]}\n"


def _required(book: Logbook, numbers: Sequence[int]) -> Iterator[tuple[Row, str, Track]]:
    """A tow with no position is passed over, unless they all are."""
    found = ((tow, name, track) for tow in book.each_tow(numbers) for name, track in tracks(book, tow).items())
    if first := next(found, None):
        return chain([first], found)
    which = f"tow {numbers[0]} has no track" if len(numbers) == 1 else "none of these tows has a track"
    raise InputError(f"{which}: the log holds no position for it")


def _extend(track: Track, fix: Fix) -> None:
    last = track[-1][-1] if track else fix._replace(elapsed_s=-inf)
    since_s = fix.elapsed_s - last.elapsed_s
    if since_s > _BREAK_S or abs(fix.longitude_deg - last.longitude_deg) > 180:
        track.append([fix])
    elif since_s >= _EVERY_S:
        track[-1].append(fix)
