// Alerts as a bridge shows them: priority by colour and by shape, and flashing until acknowledged.

import { order } from "../api.js";
import { el } from "../dom.js";
import { store } from "../store.js";
import { say } from "../words.js";
import { isMuted } from "./sound.js";

const SHAPES = { alarm: "M16 3 31 29H1z", warning: "M16 2a14 14 0 1 0 .01 0z", caution: "M3 3h26v26H3z" };
const MARKS = { acknowledged: "M16 12v7m0 5v.1", rectified: "m10 19 4 4 8-9", silenced: "M11 20h10" };

const ALERTS_ABOUT = {
  depth: ["sonde", "surface"],
  target: ["off_depth", "held_high"],
  clearance: ["seabed", "bottom_lost"],
  speed: ["speed"],
  tension: ["overload", "snag", "parted_warp", "unequal_warps", "load_cells"],
  wings: ["wing_drive", "wing_limit"],
};

export const standingAlerts = () => store.state?.alerts ?? [];
export const awaitsAnswer = (alert) => alert.priority !== "caution" && alert.state !== "acknowledged";
export const alertClasses = (alert) => [alert.priority, alert.state, awaitsAnswer(alert) && "unanswered"];

/** The classes that ring a figure in the colour of the most urgent alert about it. */
export function signalOn(figure) {
  const alert = standingAlerts().find(({ id, state }) => state !== "rectified" && ALERTS_ABOUT[figure]?.includes(id));
  return alert && ["ringed", alert.priority];
}

export const wordsOf = ({ state, text }) => (state === "rectified" ? say("alert.over", { text }) : text);

export function alertIcon(alert) {
  return el(
    "svg.alert-icon",
    { viewBox: "0 0 32 32", "aria-hidden": true },
    el("path.shape", { d: SHAPES[alert.priority] }),
    el("path.mark", { d: MARKS[alert.state] ?? MARKS.acknowledged }),
  );
}

export function acknowledgeButton(alert) {
  return el(
    "button.acknowledge",
    {
      disabled: !store.setup.may_order || !alert || !awaitsAnswer(alert),
      onclick: () => order({ action: "acknowledge", alert: alert.id }),
    },
    say("acknowledge"),
  );
}

export function alertBar() {
  const alerts = standingAlerts();
  // Acknowledge works through those that wait, but one that is over never hides an alarm that stands.
  const standing = alerts.filter(({ state }) => state !== "rectified");
  const first =
    standing.find(awaitsAnswer) ??
    standing.find(({ priority }) => priority === "alarm") ??
    alerts.find(awaitsAnswer) ??
    alerts[0];
  const sounding = alerts.some((alert) => awaitsAnswer(alert) && alert.state === "active");
  return el(
    "div.alert-bar",
    el(
      "a.alert",
      { id: "alert", href: store.page === "alerts" ? "#tow" : "#alerts", class: first ? alertClasses(first) : "none" },
      first && alertIcon(first),
      el(
        "span.text",
        first ? wordsOf(first) : say(store.state && store.lostS === null ? "no_alerts" : "alerts_unknown"),
      ),
      isMuted() && el("span.aside", say("muted")),
      alerts.length > 1 && el("span.count", `+${alerts.length - 1}`),
    ),
    el(
      "button",
      { disabled: !store.setup.may_order || !sounding, onclick: () => order({ action: "silence" }) },
      say("silence"),
    ),
    acknowledgeButton(first),
  );
}
