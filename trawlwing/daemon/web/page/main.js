// Starts the page, and draws it whenever the store changes.

import { choice } from "./choices.js";
import { patch } from "./dom.js";
import { footer, shownPage } from "./frame/footer.js";
import { header } from "./frame/header.js";
import { notices } from "./frame/notices.js";
import { takeOverScreen } from "./frame/screen.js";
import { soundAlerts } from "./frame/sound.js";
import { connect, watchSilence } from "./live.js";
import { alertsPage } from "./pages/alerts.js";
import { linksPage } from "./pages/links.js";
import { logbookPage } from "./pages/logbook.js";
import { monitorsPage } from "./pages/monitors.js";
import { rigsPage } from "./pages/rigs.js";
import { settingsPage } from "./pages/settings.js";
import { onUpdate, store, update } from "./store.js";
import { advice } from "./tow/advice.js";
import { demoPanel } from "./tow/demo.js";
import { hasWings } from "./tow/draft.js";
import { figures } from "./tow/figures.js";
import { ordersPanel } from "./tow/orders.js";
import { trends } from "./tow/trends.js";
import { trialPanel } from "./tow/trial.js";
import { winchPanel } from "./tow/winch.js";
import { drawSideView, viewTools } from "./view/side-view.js";

const PAGES = {
  alerts: alertsPage,
  monitors: monitorsPage,
  logbook: logbookPage,
  links: linksPage,
  rigs: rigsPage,
  settings: settingsPage,
};
const part = (id) => document.getElementById(id);

function draw() {
  const root = document.documentElement;
  if (root.dataset.palette !== choice("palette")) root.dataset.palette = choice("palette");
  if (!store.setup) return;
  if (root.lang !== choice("language")) root.lang = choice("language");
  document.body.classList.toggle("lost", store.lostS !== null && !store.setup.replaying);
  // Standby and the warning of a lost daemon come first, so that no fault in a page can take them away.
  patch(part("footer"), footer());
  patch(part("notices"), notices());
  patch(part("header"), header());
  const page = PAGES[shownPage()];
  part("page").hidden = !page;
  part("tow").hidden = Boolean(page) || !store.state;
  patch(part("page"), page?.());
  if (!part("tow").hidden) drawTow();
}

function drawTow() {
  part("tow").classList.toggle("advising", !hasWings());
  patch(part("figures"), [figures(), winchPanel()]);
  patch(part("advice"), advice());
  patch(part("trends"), trends());
  patch(part("rail"), shownPage() === "demo" ? demoPanel() : store.trial ? trialPanel() : ordersPanel());
  patch(part("view-tools"), viewTools());
  drawSideView(part("side-view"));
}

onUpdate(draw);
takeOverScreen();
addEventListener("hashchange", () => update({ page: location.hash.slice(1), draft: null, trial: null }));
new ResizeObserver(() => update()).observe(part("side-view"));
setInterval(() => {
  watchSilence();
  soundAlerts();
}, 250);
update({ page: location.hash.slice(1) });
connect();
