// The panel that is read from the winch: the instruction, and what is left of it.

import { amount } from "../amount.js";
import { el } from "../dom.js";
import { store } from "../store.js";
import { depthUnit, duration, known, say } from "../words.js";
import { hasWings } from "./draft.js";
import { countdown } from "./figures.js";
import { instruction, whyNoAdvice } from "./instruction.js";
import { shootingPlan, warpOutM } from "./shooting.js";

const LONG_TEXT = 22; // in letters, of which a Korean syllable is as wide as two
const NOTICEABLE_OVERRUN_M = 3;

export function winchPanel() {
  const told = instruction();
  if (!told && hasWings() && !shootingPlan()) return null;
  const { step, text, cautious } = told ?? silence();
  const outM = warpOutM();
  const isLong = text.replace(/[가-힣]/g, "__").length > LONG_TEXT;
  return el(
    "div.panel",
    { id: "winch", class: step },
    el(
      "div.title",
      el("span.label", say("winch")),
      cautious && step !== "stop" && step !== "wait" && el("span.cautious", say("winch.cautious")),
      known(outM) && el("span.out", say("winch.out", { length: depthUnit().text(outM) })),
    ),
    el("div.words", el("output", { id: "instruction", class: isLong && "long" }, text.replace(/(\d) /g, "$1\u00a0"))),
    told && counter(told, outM),
    el("p.detail", told ? detail(told) : (whyNoAdvice() ?? say("winch.idle.detail"))),
  );
}

const silence = () => ({ step: "idle", text: say(whyNoAdvice() ? "winch.none" : "winch.idle") });

function counter({ step, change_m, in_s, to_m }, outM) {
  const shown = (label, value, aside) =>
    el("div.counter", { id: "countdown" }, el("span.label", label), value, aside && el("span.aside", aside));
  if (step === "wait") return shown(say("winch.settling"), amount(countdown, Math.max(in_s, 1)));
  if (step === "stop") {
    const overM = known(outM) ? Math.abs(outM - to_m) : 0;
    return overM >= NOTICEABLE_OVERRUN_M && shown(say("winch.over"), amount(depthUnit(), overM));
  }
  if (step !== "start" && step !== "running") return null;
  const takes = known(in_s) && say("winch.takes", { time: duration(in_s) });
  return shown(say("winch.to_go"), amount(depthUnit(), Math.abs(change_m)), takes);
}

function detail({ step, note, values, to_m, cautious }) {
  const depth = depthUnit();
  if (note) return note;
  if (step === "coming") return say("winch.not_yet");
  if (step === "stop" || step === "wait") return say("winch.asked", { length: depth.text(to_m) });
  const promise = { depth: depth.text(values.depth_m), time: duration(values.in_s) };
  if (step === "shoot" || store.state.phase === "shooting") return say("winch.shoot_for", promise);
  return [say("winch.promise", promise), cautious && say("winch.cautious.why")].filter(Boolean).join(" ");
}
