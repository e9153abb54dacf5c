"""Motion sensors: Seapath, Applanix, Furuno, TSS and inclinometers. No two put roll and pitch in the same place."""

import re

from trawlwing.control.readings import Quantity
from trawlwing.drivers.layout import NEVER, Fields, Layout, Sheet, Telegram, optional
from trawlwing.drivers.nmea import Refusal, RefusedError, bearing, number

_SEAPATH_QUALITY = {"0": 1.0, "1": 0.5}
_SEAPATH_INVALID = "2"
# The makers give the last field of PASHR opposite meanings, so it is read only once the link names the maker.
_PASHR_FAILED = {"applanix": "0", "sbg": "1"}
_USELESS_ACCURACY_DEG = 10.0  # a sensor that owns to this much error has not aligned yet


def _seapath(fields: Fields, sheet: Sheet) -> None:
    if fields[1] in ("20", "23") and len(fields) < 6:
        raise RefusedError(Refusal.CUT_SHORT)
    if fields[1] == "20":
        sheet.memory.update(seapath_height=fields[3], seapath_heading=fields[4], seapath_tilt=fields[5])
    elif fields[1] == "23":
        for quantity, value, judged_by in (
            (Quantity.ROLL_DEG, number(fields[2]), "seapath_tilt"),
            (Quantity.PITCH_DEG, number(fields[3]), "seapath_tilt"),
            (Quantity.HEADING_DEG, bearing(fields[4]), "seapath_heading"),
            (Quantity.HEAVE_M, number(fields[5], -1.0), "seapath_height"),
        ):
            status = sheet.memory.get(judged_by, "")
            sheet.add(quantity, None if status == _SEAPATH_INVALID else value, True, _SEAPATH_QUALITY.get(status))


def _require_decimals(fields: Fields, sheet: Sheet, decimals: int) -> None:
    """Without a checksum, only its fixed decimals show that a last number is whole."""
    if not sheet.checksummed and len(fields[-1].partition(".")[2]) < decimals:
        raise RefusedError(Refusal.CUT_SHORT)


def _prdid(fields: Fields, sheet: Sheet) -> None:
    if fields[3:] != [""]:
        _require_decimals(fields, sheet, 2)
    sheet.add(Quantity.PITCH_DEG, number(fields[1]))
    sheet.add(Quantity.ROLL_DEG, number(fields[2]))
    sheet.add_known(Quantity.HEADING_DEG, bearing(optional(fields, 3)))


def _pashr(fields: Fields, sheet: Sheet) -> None:
    if fields[1][:1].isalpha():  # a word there makes it another sentence altogether
        return
    if len(fields) < (7 if sheet.checksummed else 8):
        raise RefusedError(Refusal.CUT_SHORT)
    maker = sheet.dialect.pashr
    failed = maker is not None and optional(fields, 11) == _PASHR_FAILED[maker]
    for quantity, value, accuracy in (
        (Quantity.HEADING_DEG, bearing(fields[2]), optional(fields, 9)),
        (Quantity.ROLL_DEG, number(fields[4]), optional(fields, 7)),
        (Quantity.PITCH_DEG, number(fields[5]), optional(fields, 8)),
        (Quantity.HEAVE_M, number(fields[6], -1.0 if maker == "sbg" else 1.0), ""),
    ):
        doubted = failed or (number(accuracy) or 0.0) > _USELESS_ACCURACY_DEG
        sheet.add(quantity, None if doubted else value, True, 0.0 if doubted else None)


def _furuno(fields: Fields, sheet: Sheet) -> None:
    if fields[1] != "GPatt":
        return
    if len(fields) < 5:
        raise RefusedError(Refusal.CUT_SHORT)
    if len(fields) == 5:
        _require_decimals(fields, sheet, 1)
    sheet.add(Quantity.HEADING_DEG, bearing(fields[2]))
    sheet.add(Quantity.PITCH_DEG, number(fields[3]))
    sheet.add(Quantity.ROLL_DEG, number(fields[4]))


def _inclinometer(fields: Fields, sheet: Sheet) -> None:
    valid = fields[5] == "A"
    sheet.add(Quantity.ROLL_DEG, number(fields[1]) if valid else None)
    sheet.add(Quantity.ROLL_PERIOD_S, number(fields[2]) if valid else None)


def _tss1(fields: Fields, sheet: Sheet) -> None:
    _, heave, status, roll, pitch = fields
    quality = 1.0 if status.isupper() else 0.5  # lower case while it settles
    for quantity, hundredths in ((Quantity.HEAVE_M, heave), (Quantity.ROLL_DEG, roll), (Quantity.PITCH_DEG, pitch)):
        sheet.add(quantity, number(hundredths, 0.01), True, quality)


LAYOUTS = {
    "PSXN": Layout(_seapath, 1, NEVER),
    "PRDID": Layout(_prdid, 2),
    "PASHR": Layout(_pashr, 1),
    "PFEC": Layout(_furuno, 1),
    "--HRM": Layout(_inclinometer, 5),
}
_SIGNED = r"([ +-][0-9]{4})"
TELEGRAMS = (Telegram("TSS1", re.compile(rf"^:[0-9A-Fa-f]{{6}} ?{_SIGNED}([UGHFughf]){_SIGNED} ?{_SIGNED}\Z"), _tss1),)
