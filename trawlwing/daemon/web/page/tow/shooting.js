// The warp to shoot. It is asked of the gear model and needs no order, since a boat with wings takes none on deck.

import { Poll } from "../poll.js";
import { store } from "../store.js";
import { depthUnit, entry, knots, known, say } from "../words.js";

const AT_LENGTH_M = 1;
const answers = new Poll(3000);
let planned = null; // the last answer, which stands while the warp runs out

/** A boat with no warp counters cannot tell that her gear is on deck, only that nothing is heard of it. */
export function isBeforeShooting() {
  const { phase, net_depth_m, rough_depth_m } = store.state;
  return phase === "on_deck" || (phase === "unknown" && ![net_depth_m, rough_depth_m, warpOutM()].some(known));
}

/** The depth that a drafted order aims at, or null if that is unknown or the gear is already out. */
export function depthToShootFor({ mode, depth_m, clearance_m, school, min_depth_m, max_depth_m }) {
  const { outlook, seabed_depth_m, mouth_height_m } = store.state;
  if (!isBeforeShooting()) return null;
  if (mode === "hold") return depth_m;
  if (mode === "bottom" && known(seabed_depth_m)) return seabed_depth_m - clearance_m - (mouth_height_m ?? 0) / 2;
  if (mode !== "school") return null;
  const depths = outlook.schools
    .filter(({ id, outline }) => outline.length > 0 && (school ?? id) === id)
    .map(({ outline }) => outline.reduce((sum, [, depth]) => sum + depth, 0) / outline.length);
  return depths.findLast((depth) => depth >= (min_depth_m ?? 0) && depth <= (max_depth_m ?? Infinity)) ?? null;
}

export const isTowed = () => ["towing", "unknown"].includes(store.state.phase) && !isBeforeShooting();

export function warpOutM() {
  const lengths = [store.state.warp_length_port_m, store.state.warp_length_starboard_m].filter(known);
  return lengths.length > 0 ? (lengths[0] + lengths.at(-1)) / 2 : null;
}

/** An instruction like the controller's, {problem} if there is no such warp, or null. */
export function shootingPlan() {
  const { state, setup, draft } = store;
  if (state.phase !== "shooting" && !isBeforeShooting()) store.shootFor = null;
  // Once the controller has the order, its own instruction counts down.
  if (state.winch && !draft) store.shootFor = null;
  const depthM = store.shootFor ?? orderedDepthM();
  if (!setup.can_try || !known(depthM)) return (planned = null);
  if (isBeforeShooting()) {
    const { data, problem } = answers.read(`/api/trial?depth_m=${Math.max(Math.round(depthM), 1)}`);
    const refusal = problem ?? (data && settlesAground(data.settled_m) ? say("trial.grounds") : null);
    if (data || refusal) planned = refusal ? null : data;
    if (refusal) return { problem: refusal };
  }
  return planned && worded(planned);
}

/** The controller says what to shoot only when it knows that the gear is on deck. A net seen lately may still be out. */
function orderedDepthM() {
  const { state, trends } = store;
  const isUnshot = isBeforeShooting() && !state.winch && !trends.some((row) => known(row.net_depth_m));
  return isUnshot ? state.target_depth_m : null;
}

export function settlesAground(depthM) {
  const { seabed_depth_m, mouth_height_m } = store.state;
  return known(seabed_depth_m) && depthM + (mouth_height_m ?? 0) / 2 >= seabed_depth_m;
}

function worded({ warp_m, settled_m, speed_m_s }) {
  const depth = depthUnit();
  const leftM = isBeforeShooting() || !known(warpOutM()) ? null : warp_m - warpOutM();
  const plan = { to_m: warp_m, change_m: leftM, in_s: null, cautious: true };
  if (known(leftM) && leftM <= AT_LENGTH_M) return { ...plan, step: "stop", text: entry("winch.stop") };
  return {
    ...plan,
    step: known(leftM) ? "running" : "shoot",
    text: entry("winch.shoot", { to_m: depth.text(warp_m) }),
    note: say("winch.shoot_for_at", { depth: depth.text(settled_m), speed: knots.text(speed_m_s) }),
  };
}
