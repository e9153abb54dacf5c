"""`trawlwing calibrate`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from trawlwing.cli.common import AsJson, new_app
from trawlwing.cli.progress import progress_bar
from trawlwing.errors import InputError

if TYPE_CHECKING:
    from trawlwing.calibration.evidence import Evidence

app = new_app()


@app.command()
def calibrate(
    source: Annotated[
        Path, Argument(metavar="SOURCE", help="A table of hauls (CSV), or the daemon's data folder or tow log.")
    ],
    rig: Annotated[
        Path | None, Option(metavar="FILE", help="The rig to start from. [the logged one, else a typical trawl]")
    ] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write the calibrated rig to this new file.")] = None,
    only: Annotated[
        str | None, Option(metavar="NAME", help="Use one vessel of a table, or one rig of a log, by name.")
    ] = None,
    tow: Annotated[
        list[int] | None, Option(metavar="N", help="Use this logged tow; repeat for more. [the newest 30]")
    ] = None,
    speed_kn: Annotated[float | None, Option(metavar="KN", help="Take this speed for every haul of a table.")] = None,
    as_json: AsJson = False,
) -> None:
    """Fit a rig to logged tows or a table of hauls, and judge it on data left out, beside a plain warp ratio."""
    from trawlwing.calibration import outcome
    from trawlwing.calibration.trial import FEWEST_SETS
    from trawlwing.control.rig import Rig
    from trawlwing.files.atomic import write_atomically
    from trawlwing.files.toml import load_toml

    given = load_toml(rig, Rig) if rig else None
    gears = _choose(_read(source, tow or [], speed_kn), only)
    if out and len(gears) > 1:
        raise InputError(f"a rig file describes one gear: choose with --only from {_names(gears)}")
    if out and not (given or gears[0].logged_rig):
        raise InputError("--out needs --rig: hauls cannot tell the size of the wire, the doors or the mouth")
    if all(len(gear.sets) < FEWEST_SETS for gear in gears):
        most = max(gears, key=lambda gear: len(gear.sets))
        lack = f"{source} has {len(most.sets)} usable {most.unit}, and {FEWEST_SETS} are needed."
        raise InputError(" ".join(filter(None, (lack, _unused(most.unused), _unused_columns(most.unused_columns)))))
    with progress_bar("Fitting", sum(len(gear.sets) for gear in gears if len(gear.sets) >= FEWEST_SETS)) as advance:
        results = [outcome.calibrate(gear, given or gear.logged_rig or outcome.TYPICAL_RIG, advance) for gear in gears]
    reports = []
    for gear, result in zip(gears, results, strict=True):
        if out and result:
            write_atomically(out, result.rig_file(), overwrite=False)
        start = "given" if given else "logged" if gear.logged_rig else "typical"
        about: dict[str, Any] = {
            "name": gear.name or None,
            "used": len(gear.sets),
            "unit": gear.unit,
            "unused": dict(gear.unused),
        }
        about["unused_columns"] = gear.unused_columns
        reports.append(about | {"notes": gear.notes, "rig": start, "result": result and result.summary()})
    if as_json:
        print(json.dumps(reports, indent=2))
        return
    if columns := _unused_columns(gears[0].unused_columns):
        print("".join(filter(str.isprintable, columns)), end="\n\n")
    for report in reports:
        _show(report)
    print(f"Wrote {out}." if out else "To save a calibrated rig, give --rig FILE and --out NEW_FILE.")


def _read(source: Path, tows: list[int], speed_kn: float | None) -> "list[Evidence]":
    from trawlwing.calibration.hauls import read_hauls
    from trawlwing.calibration.stretches import read_tows
    from trawlwing.towlog.database import is_log
    from trawlwing.towlog.logbook import Logbook

    if is_log(source):
        if speed_kn is not None:
            raise InputError("--speed-kn is for a table of hauls: a tow log has its own speeds")
        return read_tows(Logbook(source), tows)
    if tows:
        raise InputError(f"--tow is for a tow log, and {source} is not one")
    return read_hauls(source, speed_kn)


def _choose(gears: "list[Evidence]", only: str | None) -> "list[Evidence]":
    chosen = [gear for gear in gears if only is None or gear.name.casefold() == only.strip().casefold()]
    if not chosen:
        raise InputError(f"there is no vessel or rig named {only!r}: choose from {_names(gears)}")
    return chosen


def _names(gears: "list[Evidence]") -> str:
    return ", ".join(repr(gear.name) for gear in gears[:20])


def _unused(reasons: dict[str, int]) -> str:
    listed = ", ".join(f"{count} {reason}" for reason, count in sorted(reasons.items()))
    return listed and f"Not used: {listed}."


def _unused_columns(headings: list[str]) -> str:
    listed = ", ".join(headings)
    hint = " A tension needs its unit in the heading: t, kg, kN, daN, N, lb or kip." * ("tension" in listed.casefold())
    return listed and f"Columns not used: {listed}.{hint}"


def _show(report: dict[str, Any]) -> None:
    from trawlwing.calibration.outcome import METHODS

    result = report["result"]
    lines = [f"{report['name'] or 'The gear'}: {report['used']} {report['unit']}", _unused(report["unused"])]
    if result is None:
        lines.append("Too few to fit and to judge.")
    else:
        ranges = *result["warp_range_m"], *result["speed_range_kn"], result["median_depth_m"]
        lines += ["Warp {} to {} m, speed {} to {} kn, median depth {} m.".format(*ranges), *report["notes"]]
        rules = {
            "uncalibrated": " (a typical trawl, since no --rig was given)" * (report["rig"] == "typical"),
            "warp_ratio": f": warp = {result['warp_per_depth']} x depth",
            "warp_line": ": depth = {slope} x warp {offset_m:+.0f} m".format_map(result["line"]),
        }
        lines.append(f"RMS error of depth, on {report['unit']} left out of the fit:")
        for method, error_m in result["rms_error_m"].items():
            lines.append(f"{error_m:8.1f} m  {METHODS[method]}{rules.get(method, '')}")
        lines.append(result["verdict"])
        if report["rig"] != "typical":
            lines.append(f"{'Fitted':24}{'was':>8}{'is':>8}  95 % interval")
            lines += ["{key:24}{before:8g}{after:8g}  {low:g} to {high:g}".format_map(row) for row in result["changes"]]
            lines += result["warnings"]
    print("\n  ".join("".join(filter(str.isprintable, line)) for line in lines if line), end="\n\n")
