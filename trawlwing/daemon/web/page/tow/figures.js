// The figures that are read from across the bridge.

import { amount } from "../amount.js";
import { el } from "../dom.js";
import { signalOn } from "../frame/alert-bar.js";
import { store } from "../store.js";
import { depthUnit, known, knots, say, UNKNOWN, wholeUnits } from "../words.js";

export function figures() {
  const { state } = store;
  const depth = depthUnit();
  const inferred = state.net_depth_source === "model";
  const sounder = say("note.seabed", { depth: depth.text(state.seabed_depth_m) });
  return [
    figure("depth", amount(depth, state.net_depth_m), depthNote(state), inferred),
    figure("target", amount(depth, state.target_depth_m), targetNote(state)),
    figure("clearance", amount(depth, state.clearance_m), sounder, inferred && known(state.clearance_m)),
    figure("intercept", amount(countdown, state.intercept_s), schoolNote(state)),
    figure("speed", amount(knots, state.speed_m_s), say(`note.speed_${state.speed_source ?? "unknown"}`)),
  ];
}

/** An inferred value is drawn hollow, so that it cannot pass for a measured one. */
function figure(name, value, note, inferred = false) {
  return el(
    "div.figure.panel",
    { id: name, class: [inferred && "inferred", /(\d:?){4}/.test(value.textContent) && "long", signalOn(name)] },
    el("span.label", say(`figure.${name}`)),
    value,
    el("span.note", note),
  );
}

export const countdown = {
  symbol: "",
  digits(seconds) {
    if (!known(seconds)) return UNKNOWN;
    const whole = Math.round(seconds);
    return whole === 0 ? say("now") : `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
  },
};

function depthNote(state) {
  const { net_depth_m, net_depth_source, net_depth_interval_m, sonde_depth_m, rough_depth_m } = state;
  const depth = depthUnit();
  if (known(rough_depth_m)) {
    return say("note.rough", {
      depth: depth.digits(rough_depth_m),
      interval: depth.text(state.rough_depth_interval_m),
    });
  }
  if (!known(net_depth_m)) {
    return known(sonde_depth_m) ? say("note.disbelieved", { depth: depth.text(sonde_depth_m) }) : say("note.no_depth");
  }
  const interval = known(net_depth_interval_m) ? Math.max(net_depth_interval_m, depth.per) : null;
  return say(`note.${net_depth_source}`, { interval: depth.text(interval) });
}

/** "3 m below", for a net that is `offM` deeper than something. */
function offset(prefix, offM) {
  const depth = depthUnit();
  const side = Math.abs(offM) < depth.per / 2 ? "on" : offM > 0 ? "below" : "above";
  return say(`note.${prefix}_${side}`, { distance: depth.text(Math.abs(offM)) });
}

function targetNote({ net_depth_m, target_depth_m }) {
  if (!known(target_depth_m)) return say("note.no_target");
  // It is the difference of the figures as shown, so that the three agree.
  return known(net_depth_m) ? offset("target", wholeUnits(net_depth_m) - wholeUnits(target_depth_m)) : "";
}

function schoolNote({ intercept_s, expected_miss_m }) {
  if (!known(intercept_s)) return say("note.no_school");
  return known(expected_miss_m) ? offset(intercept_s < 0.5 ? "in_school" : "school", expected_miss_m) : "";
}
