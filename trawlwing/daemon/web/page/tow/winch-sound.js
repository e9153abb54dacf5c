// A rising chime to start the winch and one long low horn to stop it. Neither is like an alert's high beeps.

import { isMuted, playTone } from "../frame/sound.js";
import { store } from "../store.js";
import { known } from "../words.js";
import { instruction } from "./instruction.js";
import { warpOutM } from "./shooting.js";

const CHIME_HZ = [523, 659, 784];
const HORN_S = 1.3;
const AGAIN_AFTER_M = 5; // of warp that runs on after the horn
const CALL_AGAIN_S = 60; // a run that is due and has not begun
const STOPPED_S = 6; // a counter that has not moved for so long
let before = null;
let moved = { outM: null, t: -Infinity };
let hornAtM = null;
let calledT = -Infinity;

export function soundStart() {
  CHIME_HZ.forEach((frequency, index) => playTone({ type: "sine", frequency }, index * 0.16, 0.15));
}

export function soundStop() {
  playTone({ type: "sawtooth", frequency: 330 }, 0, HORN_S);
  navigator.vibrate?.(HORN_S * 1000);
}

/** Call it with each new state. */
export function soundWinch() {
  const [was, now] = [before, instruction()];
  const [outM, t] = [warpOutM(), store.state.t];
  before = now;
  if (!known(outM) || Math.abs(outM - moved.outM) >= 1) moved = { outM, t };
  if (isMuted()) return;
  const ranOn = known(outM) && known(hornAtM) && Math.abs(outM - hornAtM) > AGAIN_AFTER_M;
  const turned = Math.sign(now?.change_m ?? 0) !== Math.sign(was?.change_m ?? 0);
  // A run may also end by being withdrawn or reversed, and a slow display may miss the moment of "stop".
  const goesOn = ["start", "running"].includes(now?.step) && !turned;
  const ended = was?.step === "running" && !goesOn && t - moved.t < STOPPED_S;
  if (ended || (now?.step === "stop" && (was?.step !== "stop" || ranOn))) {
    hornAtM = outM;
    soundStop();
  } else if (now?.step === "start" && (was?.step !== "start" || turned || Math.abs(t - calledT) > CALL_AGAIN_S)) {
    calledT = t;
    soundStart();
  }
}
