// Every alert that stands.

import { order } from "../api.js";
import { el } from "../dom.js";
import {
  acknowledgeButton,
  alertClasses,
  alertIcon,
  awaitsAnswer,
  standingAlerts,
  wordsOf,
} from "../frame/alert-bar.js";
import { store } from "../store.js";
import { duration, say } from "../words.js";
import { acceptance } from "./accept-seabed.js";

export function alertsPage() {
  const alerts = standingAlerts();
  const rows = alerts.length ? alerts.map(row) : el("p.empty", say("no_alerts"));
  return el(
    "section.alert-list.panel.scrolls",
    { "data-key": "alerts" },
    el("div.alert-row", el("h2", say("alerts")), acknowledgeAll(alerts)),
    rows,
  );
}

/** Only those on the screen, and not one that is raised as the finger comes down. */
function acknowledgeAll(alerts) {
  const waiting = alerts.filter(awaitsAnswer);
  const onclick = async () => {
    for (const { id } of waiting) await order({ action: "acknowledge", alert: id });
  };
  return el("button", { disabled: !store.setup.may_order || waiting.length === 0, onclick }, say("acknowledge_all"));
}

function row(alert) {
  const facts = [
    say(`priority.${alert.priority}`),
    say(`alert.${alert.state}`),
    say("ago", { time: duration(store.state.t - alert.raised_t) }),
  ];
  return el(
    "div.alert-row",
    { "data-key": alert.id },
    el(
      "div.alert",
      { class: alertClasses(alert) },
      alertIcon(alert),
      el("span.text", wordsOf(alert)),
      el("span.aside", facts.join(" · ")),
    ),
    acknowledgeButton(alert),
    acceptance(alert),
  );
}
