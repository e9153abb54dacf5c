// All that the page knows. Whoever changes it calls update(), and the page is drawn once, at the next frame.

export const store = {
  setup: null, // /page/setup
  state: null, // the newest snapshot
  trends: [],
  pings: [],
  lostS: null, // seconds since the last snapshot, once that is too long
  crowded: false, // the server has no room for this display
  page: "tow",
  draft: null, // an order that has been chosen and not yet given
  trial: null, // the warp and speed that are being tried, each null until it is changed
  shootFor: null, // the depth last chosen before shooting, which outlasts its draft
  notice: null,
  closeUp: false,
};

let draw = () => {};
let due = false;

export function onUpdate(callback) {
  draw = callback;
}

export function update(changes = {}) {
  Object.assign(store, changes);
  if (due) return;
  due = true;
  requestAnimationFrame(() => {
    due = false;
    draw();
  });
}

const NOTICE_MS = 8000;
let noticeTimer;

export function notify(text) {
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => update({ notice: null }), NOTICE_MS);
  update({ notice: text });
}
