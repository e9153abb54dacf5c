// Keeps the store fed from the daemon, and notices when it is not.

import { get, worded } from "./api.js";
import { soundAlerts } from "./frame/sound.js";
import { store, update } from "./store.js";
import { soundWinch } from "./tow/winch-sound.js";

const TREND_SPAN_S = 1800;
const PINGS_KEPT = 1800;
const RETRY_MS = 1500;
const SILENT_SOCKET_MS = 10_000;
const TRY_AGAIN_LATER = 1013;

let socket = null;
let heardAt = performance.now();
let openedAt = 0;
let attempt = 0;
let retryTimer;

/** Also starts afresh, as is needed after a change of language, unit or token. */
export async function connect() {
  const mine = ++attempt;
  clearTimeout(retryTimer);
  hangUp();
  const { data: setup } = await get("/page/setup", 5000);
  if (mine !== attempt) return;
  if (!setup) return retry();
  update({ setup });
  let first = true;
  openedAt = performance.now();
  socket = new WebSocket(`${location.origin.replace("http", "ws")}${worded("/page/live")}`);
  socket.onmessage = ({ data }) => {
    socket.send("next");
    receive(JSON.parse(data), first);
    first = false;
    soundAlerts(); // now, since a hidden page may get its timers only once a minute
    soundWinch();
    // Whichever display changed the rig, each needs its figures.
    if ((store.state.rig_file ?? setup.rig_file) !== setup.rig_file) connect();
  };
  socket.onclose = ({ code }) => {
    socket = null;
    update({ crowded: code === TRY_AGAIN_LATER });
    retry();
  };
}

function retry() {
  retryTimer = setTimeout(connect, RETRY_MS);
}

function hangUp() {
  if (!socket) return;
  socket.onmessage = socket.onclose = null;
  socket.close();
  socket = null;
}

function receive({ state, trends, pings }, first) {
  // A daemon whose loop has stopped still greets each new connection with its last snapshot.
  if (state.t !== store.state?.t) {
    heardAt = performance.now();
    update({ lostS: null });
  }
  for (const ping of pings) ping.levels = Uint8Array.from(atob(ping.levels), (byte) => byte.charCodeAt(0));
  update({
    state,
    trends: (first ? trends : store.trends.concat(trends)).filter((row) => row.t > state.t - TREND_SPAN_S),
    pings: (first ? pings : store.pings.concat(pings)).slice(-PINGS_KEPT),
    crowded: false,
  });
}

/** Call it a few times a second. It goes by silence, since a hung daemon or a cut cable closes no socket. */
export function watchSilence() {
  const now = performance.now();
  const ticksPerS = Math.min(store.setup?.clock_speed ?? 1, 1);
  const silentS = Math.floor((now - heardAt) / 1000);
  if (silentS * ticksPerS >= 3 && silentS !== store.lostS) update({ lostS: silentS, draft: null });
  if (socket && (now - Math.max(heardAt, openedAt)) * ticksPerS > SILENT_SOCKET_MS) connect();
}
