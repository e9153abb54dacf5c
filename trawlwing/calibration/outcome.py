"""One gear's calibration: the fit, its trial and what they mean, as JSON and as a rig file."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from statistics import median
from typing import Any

from trawlwing.calibration.evidence import Evidence
from trawlwing.calibration.fit import Fit, fit_rig
from trawlwing.calibration.trial import FEWEST_SETS, Trial, cross_validate, folds_of, warp_line, warp_ratio
from trawlwing.control.rig import Bridle, Door, Net, Rig, Warp
from trawlwing.errors import InputError
from trawlwing.files.toml_writer import format_toml
from trawlwing.units import KNOT_M_S

METHODS = {
    "uncalibrated": "the rig before calibration",
    "calibrated": "the calibrated rig",
    "warp_ratio": "a plain warp ratio",
    "warp_line": "a straight line",
}

_TENSION_MISMATCH = 0.15  # a larger share between measured and predicted tension suggests a wrong unit or rig
# Where a fit starts when there is no rig file. Depths depend on the ratios of the forces, and hardly on their size.
TYPICAL_RIG = Rig(
    warp=Warp(diameter_mm=24, weight_in_water_kg_per_m=2.0),
    door=Door(weight_in_water_kg=1500, drag_area_m2=4),
    bridle=Bridle(length_m=100),
    net=Net(drag_area_m2=50, weight_in_water_kg=500, mouth_height_m=25),
)


@dataclass(frozen=True)
class Outcome:
    evidence: Evidence
    fit: Fit
    trial: Trial

    @property
    def verdict(self) -> str:
        errors_m, rival = self.trial.rms_error_m, self.trial.rival
        winner, loser = sorted(("calibrated", rival), key=errors_m.__getitem__)
        said = f"{METHODS[winner].capitalize()} does better than {METHODS[loser]}"
        said += "." if self.trial.clear else ", but by no more than chance could explain."
        if errors_m["uncalibrated"] < errors_m["calibrated"]:
            said += " Calibration did not improve the rig."
        return said

    @property
    def warnings(self) -> list[str]:
        found = [f"{key} moved further than is likely." for key in self.fit.unlikely]
        if self.fit.tension_ratio and abs(self.fit.tension_ratio - 1) > _TENSION_MISMATCH:
            found.append(f"The measured tensions are {self.fit.tension_ratio:.2g} times what the depths imply.")
        return found and [*found, "Check the speeds, the units and the rig file."]

    def summary(self) -> dict[str, Any]:
        observations = self.evidence.observations
        slope, offset_m = warp_line(observations)
        warps_m, speeds_m_s, depths_m, *_ = zip(*observations, strict=True)
        return {
            "warp_range_m": [round(min(warps_m)), round(max(warps_m))],
            "speed_range_kn": [round(min(speeds_m_s) / KNOT_M_S, 1), round(max(speeds_m_s) / KNOT_M_S, 1)],
            "median_depth_m": round(median(depths_m)),
            "rms_error_m": {method: round(error_m, 1) for method, error_m in self.trial.rms_error_m.items()},
            "verdict": self.verdict,
            "warnings": self.warnings,
            "warp_per_depth": round(1 / warp_ratio(observations), 2),
            "line": {"slope": round(slope, 3), "offset_m": round(offset_m, 1)},
            "changes": [change._asdict() for change in self.fit.changes],
        }

    def rig_file(self) -> str:
        rig, errors_m = self.fit.rig, self.trial.rms_error_m
        head = [
            f"Calibrated by `trawlwing calibrate` on {len(self.evidence.sets)} {self.evidence.unit}.",
            "It was tried on warps of {} to {} m, at {} to {} kn.".format(
                *self.summary()["warp_range_m"], *self.summary()["speed_range_kn"]
            ),
            "RMS error of depth, on data left out of the fit:",
            *(f"  {error_m:6.1f} m  {METHODS[method]}" for method, error_m in errors_m.items()),
            self.verdict,
            *self.warnings,
        ]
        comments = {"": "\n".join(head), "net.rated_speed_kn": "The speed at which drag_area_m2 holds."}
        for key, before, after, low, high in self.fit.changes:
            if key == "wing.lift_factor":
                comments["wing.lift_coefficient"] = f"Fitted: {after:g} times what they were ({low:g} to {high:g})."
            else:
                comments[key] = f"Fitted ({low:g} to {high:g}); it was {before:g}."
        tables = rig.model_dump()
        if rig.wing:
            tables["wing"]["lift_coefficient"] = [round(lift, 6) for lift in rig.wing.lift_coefficient]
        return format_toml(tables, comments)


def calibrate(evidence: Evidence, rig: Rig, advance: Callable[[float], None] = lambda _: None) -> Outcome | None:
    """None if there is too little to leave any out. `advance` is told of the work done, which is 1 for each set."""
    if len(evidence.sets) < FEWEST_SETS:
        return None
    if rig.wing is None and any(seen.angle_deg for seen in evidence.observations):
        raise InputError("the data has wing angles, so it needs a --rig file with a [wing] table")
    after_fit = partial(advance, len(evidence.sets) / (folds_of(evidence.sets) + 1))
    fit = fit_rig(rig, evidence.observations)
    after_fit()
    return Outcome(evidence, fit, cross_validate(rig, evidence.sets, fit, after_fit))
