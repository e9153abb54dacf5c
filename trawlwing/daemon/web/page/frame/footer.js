// The foot of every page: the tabs, what this product is, and standby.

import { order } from "../api.js";
import { el } from "../dom.js";
import { hasRigs, rigName } from "../pages/rigs.js";
import { store, update } from "../store.js";
import { say } from "../words.js";

function tabs() {
  const { has_logbook, has_simulator } = store.setup;
  return ["tow", "monitors", has_logbook && "logbook", "links", "settings", has_simulator && "demo"].filter(Boolean);
}

export const shownPage = () => ([...tabs(), "alerts", hasRigs() && "rigs"].includes(store.page) ? store.page : "tow");

export function footer() {
  const tab = (name) => el("a.button", { href: `#${name}`, "aria-current": shownPage() === name }, say(`tab.${name}`));
  return [
    el("nav", tabs().map(tab)),
    el("div.about", el("strong", identity()), el("span", say("never_at_sea"))),
    standby(),
  ];
}

function identity() {
  const { name, replaying, has_simulator, clock_speed } = store.setup;
  const utc = store.state?.utc;
  return [
    (has_simulator || replaying) && `${say(replaying ? "replay" : "simulated")} ×${clock_speed}`,
    name,
    hasRigs() && rigName(),
    utc && `${new Date(utc * 1000).toISOString().slice(11, 16)} UTC`,
  ]
    .filter(Boolean)
    .join(" · ");
}

/** It stays live without a daemon, and in standby: the page's idea of either may be wrong. */
function standby() {
  const { may_order, replaying } = store.setup;
  if (!may_order) return el("div.standby.watching", say(replaying ? "replay" : "view_only"));
  const standBy = () => {
    update({ draft: null, shootFor: null });
    order({ mode: "standby" });
  };
  // It acts as the finger lands, since a wet one may slide off. A click without a pointer is the keyboard's.
  const onclick = (event) => event.detail === 0 && standBy();
  return el("button.standby", { id: "standby", onpointerdown: standBy, onclick }, say("standby"));
}
