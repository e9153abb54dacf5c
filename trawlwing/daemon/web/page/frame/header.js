// The top of every page: who has the wings, and the most urgent alert.

import { el } from "../dom.js";
import { store } from "../store.js";
import { describe, hasWings } from "../tow/draft.js";
import { instruction } from "../tow/instruction.js";
import { say } from "../words.js";
import { alertBar } from "./alert-bar.js";
import { shownPage } from "./footer.js";

export function header() {
  const [status, detail] = standing();
  // The winch's sounds are heard on every page, so their words must be there too.
  const winch = status !== "unknown" && !["tow", "demo"].includes(shownPage()) && instruction();
  return [
    el(
      "div.status",
      { id: "status", class: status === "engaged" && "engaged" },
      el("strong", say(`status.${status}`)),
      winch ? el("a", { href: "#tow" }, winch.text) : el("span", detail),
    ),
    alertBar(),
  ];
}

function standing() {
  const { state, lostS } = store;
  if (!state || (lostS !== null && !store.setup.replaying)) return ["unknown", say("status.unknown.detail")];
  const task = state.order && state.order.mode !== "standby" ? describe(state.order) : null;
  if (state.engaged) return ["engaged", task];
  if (!hasWings()) return ["no_wings", task ?? say("status.no_wings.detail")];
  return task ? ["standby", say("status.waiting", { task })] : ["standby", say("status.standby.detail")];
}
