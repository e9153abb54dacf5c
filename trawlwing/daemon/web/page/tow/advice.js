// One line under the side view: what to do if there is something, and else how things stand.

import { el } from "../dom.js";
import { store } from "../store.js";
import { depthUnit, known, perCent, say } from "../words.js";

const NOTICEABLE_SHARE = 0.1;

export function advice() {
  const { state } = store;
  // What to do with the winch has a panel of its own, and here are the other ways.
  const [best, next] = state.advice.filter(({ kind }) => kind !== "warp" || !state.winch);
  if (!best) return el("p.quiet", situation(state));
  return [el("span.label", say("advice")), el("p", el("strong", best.text), next && el("span", next.text))];
}

function situation({ phase, reach_shallow_m, reach_deep_m, catch_drag_share }) {
  const depth = depthUnit();
  const reach = { shallow: depth.digits(reach_shallow_m), deep: depth.text(reach_deep_m) };
  const reaches = phase === "towing" && known(reach_shallow_m) && reach_deep_m > reach_shallow_m;
  return [
    say(`phase.${phase}`),
    reaches && say("reach", reach),
    catch_drag_share >= NOTICEABLE_SHARE && say("drag_grown", { share: perCent.text(catch_drag_share) }),
  ]
    .filter(Boolean)
    .join(" ");
}
