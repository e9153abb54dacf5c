// Requests to the daemon.

import { choice } from "./choices.js";
import { notify, update } from "./store.js";
import { say } from "./words.js";

export function worded(path) {
  const query = `language=${choice("language") ?? "en"}&depth_unit=${choice("depth_unit") ?? "m"}`;
  return `${path}${path.includes("?") ? "&" : "?"}${query}`;
}

function request(path, timeoutMs, options = {}) {
  const headers = { "Content-Type": "application/json" };
  if (choice("token")) headers.Authorization = `Bearer ${encodeToken(choice("token"))}`;
  return fetch(worded(path), { ...options, headers, signal: AbortSignal.timeout(timeoutMs) });
}

// A header cannot carry what a Korean keyboard may have typed, and no token holds it.
const encodeToken = (token) => token.replace(/[^!-~]/g, "?");

/** Gives {data} or, with the reason if the daemon gave one, {problem}. */
export async function get(path, timeoutMs = 20_000) {
  try {
    const response = await request(path, timeoutMs);
    const data = await response.json();
    return response.ok ? { data } : { problem: data.reason.text };
  } catch {
    return { problem: null };
  }
}

/** True if the daemon accepted it. If not, the bridge is told why. */
export async function post(path, body) {
  try {
    const response = await request(path, 6000, { method: "POST", body: JSON.stringify(body) });
    const answer = await response.json();
    if (!answer.accepted) notify(say("refused", { reason: answer.reason?.text }));
    else if (answer.reason) notify(say("accepted", { reason: answer.reason.text }));
    else update({ notice: null });
    return answer.accepted;
  } catch {
    notify(say("no_answer"));
    return false;
  }
}

export const order = (body) => post("/api/order", body);
