// What the side view draws, in metres from the ship as she is now.

import { triedPath } from "../tow/trial.js";
import { known } from "../words.js";

const USUAL_SHIP_M = 45;

export function sceneOf({ state, setup, draft }) {
  const { outlook } = state;
  // The outlook was made a few seconds ago, and the ship has run on since.
  const moved = (points) => points.map(([place, ...rest]) => [place + outlook.run_m - state.run_m, ...rest]);
  const placed = known(state.net_depth_m) && known(state.layback_m);
  const [doorPlace, doorDepth] = outlook.warp.at(-1) ?? [];
  const wingAngles = [state.wing_port_deg, state.wing_starboard_deg].filter(known);
  return {
    runM: state.run_m,
    shipM: setup.ship_length_m ?? USUAL_SHIP_M,
    netDepth: state.net_depth_m,
    rough: known(state.rough_depth_m) ? [state.rough_depth_m, state.rough_depth_interval_m] : null,
    inferred: state.net_depth_source === "model",
    net: placed ? { place: -state.layback_m, depth: state.net_depth_m, height: state.mouth_height_m ?? 0 } : null,
    door: placed && known(doorPlace) ? { place: doorPlace, depth: doorDepth } : null,
    wingDeg: wingAngles.length ? (wingAngles[0] + wingAngles.at(-1)) / 2 : null,
    warp: outlook.warp,
    seabed: withSounding(moved(outlook.seabed), state.seabed_depth_m),
    seabedDepth: state.seabed_depth_m,
    schools: outlook.schools.map((school) => ({
      ...school,
      outline: moved(school.outline),
      drafted: draft?.school === school.id,
    })),
    path: moved(outlook.path),
    advisedPath: moved(outlook.advised_path),
    tried: triedPath(),
    reach: state.reach_deep_m > state.reach_shallow_m ? [state.reach_shallow_m, state.reach_deep_m] : null,
    target: state.target_depth_m,
    draftDepth: draft?.mode === "hold" ? draft.depth_m : null,
    window: [(draft ?? state.order)?.min_depth_m, (draft ?? state.order)?.max_depth_m].filter(known),
  };
}

const withSounding = (seabed, depth) => (known(depth) && seabed.at(-1)?.[0] < 0 ? [...seabed, [0, depth]] : seabed);
