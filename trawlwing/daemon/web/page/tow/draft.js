// Every order but standby takes two touches: one that drafts it, and one that gives it. A splash gives only one.

import { order } from "../api.js";
import { store, update } from "../store.js";
import { degrees, depthUnit, known, say, wholeUnits } from "../words.js";
import { depthToShootFor, isBeforeShooting } from "./shooting.js";

const LAPSE_MS = 20_000;
const MAX_DEPTH_M = 3000;
let lapseTimer;

export const hasWings = () => Boolean(store.setup.rig?.wing);
export const canOrder = () => store.setup.may_order && store.lostS === null;

/** The draft, or else the order that stands. */
export const shownOrder = () => store.draft ?? store.state.order ?? { mode: store.state.mode };

export function describe({ mode, depth_m, clearance_m, angle_deg, min_depth_m, max_depth_m }) {
  const depth = depthUnit();
  if (known(max_depth_m))
    return say("order.school_within", { from: depth.digits(min_depth_m ?? 0), to: depth.text(max_depth_m) });
  if (known(min_depth_m)) return say("order.school_below", { from: depth.text(min_depth_m) });
  const values = { depth: depth.text(depth_m), clearance: depth.text(clearance_m), angle: degrees.text(angle_deg) };
  return say(`order.${mode}`, values);
}

function setDraft(draft) {
  clearTimeout(lapseTimer);
  lapseTimer = setTimeout(cancel, LAPSE_MS);
  update({ draft, trial: null, shootFor: depthToShootFor(draft) });
}

const cancel = () => update({ draft: null });

export async function give() {
  const draft = store.draft;
  if (!draft) return;
  cancel();
  await order(draft);
}

/** Each mode starts from where the gear is now, so that engaging it moves nothing. */
export function draftMode(mode) {
  const { state } = store;
  if (mode === shownOrder().mode && store.draft) return;
  if (mode === state.mode && state.order) return cancel();
  const towedM = isBeforeShooting() ? null : state.net_depth_m;
  const start = {
    hold: { depth_m: within("depth_m", wholeUnits(towedM ?? state.target_depth_m ?? store.shootFor ?? 50)) },
    bottom: { clearance_m: within("clearance_m", wholeUnits(state.clearance_m ?? 20)) },
    manual: { angle_deg: within("angle_deg", Math.round(state.wing_port_deg ?? 0)) },
  };
  setDraft({ mode, ...start[mode] });
}

export function draftSchool(school) {
  const { min_depth_m, max_depth_m } = shownOrder();
  setDraft({ mode: "school", school, min_depth_m, max_depth_m });
}

/** Moves one number of the shown order by `count` of the units in which it is shown. */
export function step(field, count) {
  if (shownOrder().mode === "standby") draftMode("hold");
  const shown = shownOrder();
  const per = field === "angle_deg" ? 1 : depthUnit().per;
  setDraft({ ...shown, [field]: within(field, (Math.round(shown[field] / per) + count) * per) });
}

/** Moves one edge of the depth window in which schools are followed. An open edge first closes near the net. */
export function stepWindow(field, count) {
  const shown = shownOrder();
  const size = Math.abs(count) * depthUnit().per;
  const near =
    (store.state.school_depth_m ?? store.state.net_depth_m ?? 100) + (field === "min_depth_m" ? -2 : 2) * size;
  const wanted = known(shown[field]) ? shown[field] + Math.sign(count) * size : near;
  const draft = { ...shown, [field]: within(field, Math.round(wanted / size) * size) };
  if ((draft.min_depth_m ?? -1) < (draft.max_depth_m ?? Infinity)) setDraft(draft);
}

export const openWindow = (field) => setDraft({ ...shownOrder(), [field]: null });

function within(field, value) {
  const angles = store.setup.rig?.wing?.angle_deg ?? [0];
  const [least, most] = field === "angle_deg" ? [angles[0], angles.at(-1)] : [0, MAX_DEPTH_M];
  return Math.min(Math.max(Math.round(value * 100) / 100, least), most);
}
