// Vouching for a doubted seabed. It can put the net in the ground, so it takes a second touch, in another place.

import { order } from "../api.js";
import { el } from "../dom.js";
import { store, update } from "../store.js";
import { canOrder } from "../tow/draft.js";
import { depthUnit, known, say } from "../words.js";

const ALERT = "bottom_lost";
const LAPSE_MS = 20_000;
const SAME_SHARE = 0.1; // a sounding that moves by more is not the one that the skipper was asked about
let asked = null;

function ask(question) {
  asked = question;
  update();
}

function stands(depthM) {
  if (!asked || performance.now() - asked.at > LAPSE_MS || known(depthM) !== known(asked.depthM)) return false;
  return !known(depthM) || Math.abs(depthM - asked.depthM) <= SAME_SHARE * asked.depthM;
}

export function acceptance({ id, state }) {
  const { doubted_seabed_m: depthM, seabed_depth_m } = store.state;
  // The alert lingers after the sounder is believed again, and then there is nothing to accept.
  if (id !== ALERT || state === "rectified" || (known(seabed_depth_m) && !known(depthM))) return null;
  const [key, values] = [known(depthM) ? "accept.depth" : "accept.nothing", { depth: depthUnit().text(depthM) }];
  const disabled = !canOrder();
  if (!stands(depthM)) {
    asked = null;
    const onclick = () => ask({ depthM, at: performance.now() });
    return el("div.question", el("button", { id: "accept", disabled, onclick }, say(key, values)));
  }
  const accept = () => {
    ask(null);
    order({ action: "accept", alert: ALERT });
  };
  return el(
    "div.question",
    el("button", { onclick: () => ask(null) }, say("cancel")),
    el("p.missing", say(`${key}.ask`, values)),
    el("button.solid", { id: "accept-yes", disabled, onclick: accept }, say(`${key}.yes`, values)),
  );
}
