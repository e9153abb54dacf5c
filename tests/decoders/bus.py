"""NMEA 2000 messages of our own making, packed by hand, and the forms in which gateways write them."""

import base64
from math import degrees
from struct import pack

SPARE = b"\xff"


def fix(method=1):
    place = pack("<BHIqqq", 0, 20000, 0, 351 * 10**15, -12905 * 10**14, 0)
    return place + bytes([method << 4]) + SPARE * 10 + b"\0"


def engine(fuel=1234, load=75):
    return b"\1" + SPARE * 8 + pack("<h", fuel) + SPARE * 13 + pack("<bb", load, 0)


PLACE = {"latitude_deg": 35.1, "longitude_deg": -129.05}
DEPTH = pack("<BIh", 0, 21450, 4500) + SPARE
MESSAGES = [
    (129025, pack("<ii", 351_000_000, -1_290_500_000), PLACE),
    (129029, fix(), PLACE),
    (
        129026,
        pack("<BBHHH", 0, 0xFC, 12000, 180, 0xFFFF),
        {"speed_over_ground_m_s": 1.8, "course_over_ground_deg": degrees(1.2)},
    ),
    (127250, pack("<BHhhB", 0, 30000, 0x7FFF, -900, 0xFC), {"heading_deg": degrees(3)}),
    (
        127250,
        pack("<BHhhB", 0, 500, 100, -900, 0xFD),
        {"heading_magnetic_deg": degrees(0.06), "heading_deg": 360 - degrees(0.03)},
    ),
    (127257, pack("<Bhhh", 0, 0x7FFF, -300, 700) + SPARE, {"roll_deg": degrees(0.07), "pitch_deg": degrees(-0.03)}),
    (127252, pack("<Bh", 0, -40) + SPARE * 5, {"heave_m": -0.4}),
    (128259, pack("<BHH", 0, 160, 0xFFFF) + SPARE * 3, {"speed_through_water_m_s": 1.6}),
    (128267, DEPTH, {"seabed_depth_m": 219}),
    (
        130306,
        pack("<BHHB", 0, 1000, 7000, 0xFA) + SPARE * 2,
        {"wind_angle_relative_deg": degrees(0.7), "wind_speed_relative_m_s": 10},
    ),
    (
        130306,
        pack("<BHHB", 0, 1000, 7000, 0xF8) + SPARE * 2,
        {"wind_direction_true_deg": degrees(0.7), "wind_speed_true_m_s": 10},
    ),
    (127488, pack("<BH", 1, 3001) + SPARE * 5, {"engine_speed_rpm": 750.25}),
    (127489, engine(), {"fuel_rate_m3_s": 123.4e-3 / 3600, "engine_load_share": 0.75}),
]


def frames(data, sequence=0):
    if len(data) <= 8:
        return [data]
    body = bytes([len(data)]) + data
    return [(bytes([sequence << 5 | at // 7]) + body[at : at + 7]).ljust(8, SPARE) for at in range(0, len(body), 7)]


def identifier(pgn, address):
    return f"{2 << 26 | pgn << 8 | address:08X}"


def yacht_devices(pgn, data, address=35, sequence=0):
    head = f"02:15:00.250 R {identifier(pgn, address)} "
    return [(head + frame.hex(" ").upper()).encode() for frame in frames(data, sequence)]


def candump(pgn, data):
    return [f"(1773454500.250000) can0 {identifier(pgn, 35)}#{frame.hex()}".encode() for frame in frames(data)]


def candump_on_screen(pgn, data):
    return [f"  can0  {identifier(pgn, 35)}   [8]  {frame.hex(' ')}".encode() for frame in frames(data)]


def canboat(pgn, data):
    return [f"2026-03-14-02:15:00,2,{pgn},35,255,{len(data)},{data.hex(',')}".encode()]


def ikonvert(pgn, data):
    return [f"!PDGY,{pgn},2,35,255,481.706,".encode() + base64.b64encode(data)]


def actisense_ascii(pgn, data):
    return [f"A021500.250 23FF2 {pgn:05X} {data.hex().upper()}".encode()]


TEXT_FORMS = (yacht_devices, candump, candump_on_screen, canboat, ikonvert, actisense_ascii)


def actisense(pgn, data, address=35, timer_ms=0):
    body = b"\2" + pgn.to_bytes(3, "little") + pack("<BBIB", 255, address, timer_ms, len(data)) + data
    frame = bytes([0x93, len(body)]) + body
    return b"\x10\x02" + (frame + bytes([-sum(frame) % 256])).replace(b"\x10", b"\x10\x10") + b"\x10\x03"


BUSY_SECOND = [line for address in range(8) for pgn, data, _ in MESSAGES for line in yacht_devices(pgn, data, address)]
