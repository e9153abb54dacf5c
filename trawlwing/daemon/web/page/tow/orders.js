// The panel of orders. Nothing in it moves as it changes, and an arrow up always takes the net up.

import { amount } from "../amount.js";
import { el } from "../dom.js";
import { store, update } from "../store.js";
import { degrees, depthUnit, known, say } from "../words.js";
import {
  canOrder,
  describe,
  draftMode,
  give,
  hasWings,
  openWindow,
  shownOrder,
  step,
  stepWindow,
} from "./draft.js";
import { isBeforeShooting } from "./shooting.js";

// The number that each mode steps, the sign that lifts the net, and the large step.
const STEPPED = {
  standby: ["depth_m", -1, 10],
  hold: ["depth_m", -1, 10],
  bottom: ["clearance_m", 1, 10],
  manual: ["angle_deg", 1, 5],
};
const WINDOW_STEP = 10;

export function ordersPanel() {
  const shown = shownOrder();
  return el(
    "fieldset.orders",
    { disabled: !canOrder(), class: store.draft && "drafting" },
    el("div.modes", ["school", "hold", "bottom", "manual"].map(modeButton)),
    el("div.stepper", shown.mode === "school" ? windowStepper(shown) : stepper(shown)),
    el("div.giving", el("p.hint", { id: "hint" }, hint()), giveButton(), cancelButton()),
  );
}

function modeButton(mode) {
  return el(
    "button",
    {
      class: store.draft?.mode === mode && "drafted",
      "aria-pressed": store.state.mode === mode,
      disabled: mode === "manual" && !hasWings(),
      onclick: () => draftMode(mode),
    },
    say(`mode.${mode}`),
  );
}

function arrow(direction, size, onclick) {
  const icon = el(
    "svg",
    { viewBox: "0 0 20 20" },
    el("path", { d: direction === "up" ? "M10 4l9 12H1z" : "M10 16l9-12H1z" }),
  );
  return el("button.arrow", { "aria-label": say(direction, { size }), onclick }, icon, size);
}

function setting(field, value) {
  const unit = field === "angle_deg" ? degrees : depthUnit();
  return [el("span.label", say(`setting.${field}`)), amount(unit, value)];
}

function stepper(shown) {
  const [field, up, large] = STEPPED[shown.mode];
  return [
    [1, large].map((size) => arrow("up", size, () => step(field, up * size))),
    el("div.setting.wide", { id: "setting" }, setting(field, shown[field])),
    [1, large].map((size) => arrow("down", size, () => step(field, -up * size))),
  ];
}

function windowStepper(shown) {
  const edges = ["min_depth_m", "max_depth_m"];
  const edge = (field) =>
    known(shown[field])
      ? el(
          "button.setting",
          { title: say("open_edge"), onclick: () => openWindow(field) },
          setting(field, shown[field]),
        )
      : el("div.setting", el("span.label", say(`setting.${field}`)), el("span.value.open", say("any_depth")));
  return [
    edges.map((field) => arrow("up", WINDOW_STEP, () => stepWindow(field, -WINDOW_STEP))),
    edges.map(edge),
    edges.map((field) => arrow("down", WINDOW_STEP, () => stepWindow(field, WINDOW_STEP))),
  ];
}

function hint() {
  const { state, draft, setup } = store;
  if (!setup.may_order) return say(setup.replaying ? "hint.replay" : "hint.view_only");
  if (setup.can_try && !draft && isBeforeShooting()) return say("hint.shoot");
  if (!hasWings()) return say(draft ? "hint.confirm" : "hint.no_wings");
  if (state.cannot_engage && !state.engaged && draft?.mode !== "manual") {
    return say("hint.cannot", { reason: state.cannot_engage.text });
  }
  if (draft) return say("hint.confirm");
  return say(!state.engaged ? "hint.choose" : state.mode === "school" ? "hint.school" : "hint.change");
}

function giveButton() {
  const { draft, state } = store;
  const verb = !hasWings() ? "advise" : state.engaged ? "change" : "engage";
  return el(
    "button.give",
    { id: "give", class: draft && "solid", disabled: !draft, onclick: give },
    el("strong", say(`give.${verb}`)),
    draft && el("span", describe(draft)),
  );
}

function cancelButton() {
  const onclick = () => update({ draft: null, shootFor: null });
  return el("button.cancel", { disabled: !store.draft && !store.shootFor, onclick }, say("cancel"));
}
