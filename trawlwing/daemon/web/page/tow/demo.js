// The demo panel changes the simulated ship and breaks her equipment. The daemon learns of it only through its ports.

import { post } from "../api.js";
import { el } from "../dom.js";
import { Poll } from "../poll.js";
import { store } from "../store.js";
import { depthUnit, KNOT_M_S, knots, say } from "../words.js";
import { instruction } from "./instruction.js";

const PATH = "/page/simulator";
const FAULT_KEY = "display.fault.";
const OF_WINGS = /\.(wing|drive)_/;
const simulator = new Poll(900);

async function change(body) {
  await post(PATH, body);
  simulator.refresh();
}

export function demoPanel() {
  const { data: ship, problem } = simulator.read(PATH);
  if (!ship) return el("div.demo", el("p.empty", problem));
  const depth = depthUnit();
  const offered = (key) => key.startsWith(FAULT_KEY) && (ship.wings || !OF_WINGS.test(key));
  const faults = Object.keys(store.setup.words).filter(offered);
  return el(
    "fieldset.demo",
    { disabled: !store.setup.may_order },
    adjuster("speed_kn", ship.speed_kn, 0.2, knots.text(ship.speed_kn * KNOT_M_S)),
    adjuster("warp_m", ship.warp_m, 25, depth.text(ship.warp_m)),
    el("p.hint", say(ship.wings ? "demo.truth" : "demo.truth_and_winch", { depth: depth.text(ship.truth.net_depth_m) })),
    el(
      "div.faults.scrolls",
      !ship.wings && winchButtons(ship),
      faults.map((key) => faultButton(key.slice(FAULT_KEY.length), ship.faults)),
    ),
    el("button", { disabled: ship.faults.length === 0, onclick: () => change({ clear: "all" }) }, say("demo.clear")),
  );
}

function adjuster(name, value, step, text) {
  const button = (sign, symbol, key) => {
    const onclick = () => change({ [name]: Math.max(Math.round((value + sign * step) * 10) / 10, 0) });
    return el("button", { "aria-label": say(key, { what: say(`demo.${name}`) }), onclick }, symbol);
  };
  return el(
    "div.adjust",
    button(-1, "−", "demo.less"),
    el("div.setting", el("span.label", say(`demo.${name}`)), el("span.value", text)),
    button(1, "+", "demo.more"),
  );
}

function winchButtons(ship) {
  const told = instruction();
  const speed = ship.truth.warp_speed_m_s[0];
  const button = (pressed, body, text) => el("button", { "aria-pressed": pressed, onclick: () => change(body) }, text);
  return [
    button(speed < 0, { winch: "haul" }, say("demo.haul")),
    button(speed > 0, { winch: "pay_out" }, say("demo.pay_out")),
    button(false, { winch: "stop" }, say("demo.stop")),
    button(ship.helmsman, { helmsman: !ship.helmsman }, say("demo.helmsman")),
    button(false, { helmsman: false, warp_m: 0 }, say("demo.haul_aboard")),
    told?.step === "shoot" && button(false, { warp_m: told.to_m }, say("demo.shoot")),
  ];
}

function faultButton(name, active) {
  const on = active.includes(name);
  return el(
    "button",
    { "aria-pressed": on, onclick: () => change({ [on ? "clear" : "fault"]: name }) },
    say(`fault.${name}`),
  );
}
