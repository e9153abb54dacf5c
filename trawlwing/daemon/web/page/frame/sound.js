// Three beeps for an alarm or a lost daemon, two for a warning, none for a caution.

import { store, update } from "../store.js";

const PATTERNS = { alarm: { beeps: 3, everyMs: 7000 }, warning: { beeps: 2, everyMs: 15_000 } };
const audio = new AudioContext();
const sounded = new Map(); // when each cause was last heard
let lossSilenced = false;

// A browser keeps a page silent until it has been touched.
audio.onstatechange = () => update();
for (const gesture of ["pointerup", "keydown"]) addEventListener(gesture, () => audio.resume());

export const isMuted = () => audio.state !== "running";
export const lossSounds = () => store.lostS !== null && !lossSilenced && !store.setup?.replaying;

export function silenceLoss() {
  lossSilenced = true;
  update();
}

/** Call it a few times a second. A new cause sounds at once. */
export function soundAlerts() {
  if (store.lostS === null) lossSilenced = false;
  const causes = soundingCauses();
  for (const cause of sounded.keys()) if (!causes.has(cause)) sounded.delete(cause);
  if (causes.size === 0 || isMuted()) return;
  const now = performance.now();
  const { beeps, everyMs } = [...causes.values()].includes("alarm") ? PATTERNS.alarm : PATTERNS.warning;
  if ([...causes.keys()].every((cause) => now - (sounded.get(cause) ?? -Infinity) < everyMs)) return;
  for (const cause of causes.keys()) sounded.set(cause, now);
  beep(beeps);
}

function soundingCauses() {
  if (store.lostS !== null) return new Map(lossSounds() ? [["lost", "alarm"]] : []);
  const active = store.state?.alerts.filter(({ state, priority }) => state === "active" && priority in PATTERNS) ?? [];
  return new Map(active.map(({ id, priority }) => [`${priority} ${id}`, priority]));
}

export function beep(count) {
  for (let index = 0; index < count; index++) playTone({ type: "triangle", frequency: 1046 }, index * 0.32, 0.18);
}

export function playTone(options, afterS, forS) {
  const start = audio.currentTime + afterS;
  const tone = new OscillatorNode(audio, options);
  const volume = new GainNode(audio, { gain: 0 });
  volume.gain.setTargetAtTime(0.8, start, 0.005).setTargetAtTime(0, start + forS, 0.01);
  tone.connect(volume).connect(audio.destination);
  tone.start(start);
  tone.stop(start + forS + 0.12);
}
