// "What if": the skipper tries a warp or a speed, and sees the path that it would give. Nothing is ordered.

import { amount } from "../amount.js";
import { el } from "../dom.js";
import { Poll } from "../poll.js";
import { store, update } from "../store.js";
import { depthUnit, KNOT_M_S, knots, known, say } from "../words.js";
import { instruction } from "./instruction.js";
import { isBeforeShooting, isTowed, settlesAground, warpOutM } from "./shooting.js";

// The route's limits, and what is tried first when nothing better is known.
const FIELDS = {
  warp_m: { unit: depthUnit, steps: [5, 25], least: 50, most: 6000, usual: 300 },
  speed_m_s: { unit: () => knots, steps: [0.1, 0.5], least: KNOT_M_S, most: 8 * KNOT_M_S, usual: 3.5 * KNOT_M_S },
};
const answers = new Poll(1500);
let latest = {}; // it is shown until the next answer comes, so that nothing blinks

function read() {
  const given = Object.entries(store.trial).filter(([, value]) => known(value));
  const answer = answers.read(`/api/trial?${new URLSearchParams(given)}`);
  if (answer.data || answer.problem) latest = answer;
  return latest;
}

function open() {
  const towed = isTowed() && known(warpOutM());
  const warpM = instruction()?.to_m ?? (isBeforeShooting() ? null : warpOutM()) ?? FIELDS.warp_m.usual;
  latest = {};
  update({ trial: { warp_m: towed ? null : within("warp_m", warpM), speed_m_s: null }, draft: null });
  // On a phone the controls lie under the picture, and both must be seen.
  document.getElementById("view").scrollIntoView({ block: "start" });
}

const close = () => update({ trial: null });

export function trialButton() {
  if (!store.setup.can_try || store.page === "demo") return null;
  const trying = Boolean(store.trial);
  return el("button", { id: "try", "aria-pressed": trying, onclick: trying ? close : open }, say("trial"));
}

/** For the side view, in metres from the ship as she is now. */
export function triedPath() {
  const tried = store.trial && read().data;
  if (!tried) return null;
  const ranM = store.state.run_m - tried.run_m;
  return { settled: tried.settled_m, path: tried.path.map(([place, depth]) => [place - ranM, depth]) };
}

export function trialPanel() {
  const { data: tried, problem } = read();
  return el(
    "div.trial",
    { "data-key": "trial" },
    Object.keys(FIELDS).map((field) => adjuster(field, store.trial[field] ?? tried?.[field])),
    el("div.outcome", { id: "outcome" }, tried ? outcome(tried) : el("p", problem), el("p.hint", say("trial.only"))),
    el("button", { onclick: close }, say("trial.close")),
  );
}

function within(field, value) {
  return Math.min(Math.max(Math.round(value * 1000) / 1000, FIELDS[field].least), FIELDS[field].most);
}

function adjuster(field, value) {
  const { steps, usual } = FIELDS[field];
  const [unit, [small, large], what] = [FIELDS[field].unit(), steps, say(`trial.${field}`)];
  const button = (size) => {
    const change = size > 0 ? `+${size}` : `−${-size}`;
    const onclick = () => {
      const from = Math.round((store.trial[field] ?? value ?? usual) / unit.per / small) * small;
      update({ trial: { ...store.trial, [field]: within(field, (from + size) * unit.per) } });
    };
    return el("button", { "aria-label": say("trial.change", { what, change }), onclick }, change);
  };
  return el(
    "div.tried",
    el("div.setting", { id: `tried-${field}` }, el("span.label", what), amount(unit, value)),
    [-large, -small, small, large].map(button),
  );
}

function outcome({ settled_m, least_clearance_m }) {
  const depth = depthUnit();
  // The path ends before the net has quite settled, and before shooting there is none.
  const aground = settlesAground(settled_m) || (known(least_clearance_m) && least_clearance_m <= 0);
  return [
    el("strong", say("trial.settles", { depth: depth.text(settled_m) })),
    aground
      ? el("p.missing", say("trial.grounds"))
      : known(least_clearance_m) && el("p", say("trial.clearance", { clearance: depth.text(least_clearance_m) })),
  ];
}
