// The one thing to do with the winch, and why there is none when there is not.

import { store } from "../store.js";
import { entry, known, say } from "../words.js";
import { isBeforeShooting, isTowed, shootingPlan, warpOutM } from "./shooting.js";

const isAlerted = (...ids) => store.state.alerts.some(({ id, state }) => ids.includes(id) && state !== "rectified");

/** The controller's, unless the skipper is asking what to shoot. */
export function instruction() {
  const plan = shootingPlan();
  return plan?.problem ? null : (plan ?? store.state.winch);
}

/** Null when advice would be given if it were needed. Silence must not pass for "all is well". */
export function whyNoAdvice() {
  const { order, phase, net_depth_m, speed_m_s, target_depth_m } = store.state;
  const problem = shootingPlan()?.problem;
  if (problem) return problem;
  if (!order) return say(isBeforeShooting() && store.setup.can_try ? "hint.shoot" : "winch.unasked");
  if (!isTowed()) return say(`phase.${phase}`);
  if (isAlerted("snag", "parted_warp")) return say("winch.damage");
  if (!known(warpOutM())) return entry("unready.no_warp");
  if (!known(speed_m_s)) return entry("unready.no_speed");
  if (!known(net_depth_m)) return entry("unready.no_depth");
  return known(target_depth_m) ? null : say("note.no_target");
}
