// Picking the rig that is on the warps. The daemon decides whether it may be changed now, and says why not.

import { post } from "../api.js";
import { el } from "../dom.js";
import { notify, store, update } from "../store.js";
import { canOrder } from "../tow/draft.js";
import { entry, say } from "../words.js";

const LAPSE_MS = 20_000;
let asked = null;

export const hasRigs = () => store.setup.rigs.length > 1;
export const rigName = () => store.setup.rig.name;

export const rigButton = () =>
  hasRigs() && el("a.button.rig-button", { href: "#rigs" }, el("span", say("rig.named", { name: rigName() })));

function ask(rig) {
  asked = rig && { ...rig, at: performance.now() };
  update();
}

export function rigsPage() {
  const { rigs, rig_file } = store.setup;
  const phase = store.state?.phase ?? "unknown";
  const isOut = phase !== "on_deck" && phase !== "unknown";
  if (asked && (isOut || performance.now() - asked.at > LAPSE_MS)) asked = null;
  const option = (rig) =>
    el(
      "button",
      {
        class: asked?.file === rig.file && "drafted",
        "aria-pressed": rig.file === rig_file,
        disabled: rig.file !== rig_file && (isOut || !canOrder()),
        onclick: () => ask(rig.file === rig_file ? null : rig),
      },
      rig.name,
    );
  return el(
    "section.rigs.panel.scrolls",
    { "data-key": "rigs" },
    el("h2", say("rig.title")),
    isOut ? el("p.missing", entry("rig.gear_is_out")) : el("p.aside", say("rig.about")),
    el("div.options", rigs.map(option)),
    asked ? question(asked, phase === "unknown") : el("a.button", { href: "#tow" }, say("rig.back")),
  );
}

function question({ file, name }, needsWord) {
  const change = async () => {
    ask(null);
    if (!(await post("/api/rig", { file, on_deck: needsWord }))) return;
    notify(say("rig.changed", { name }));
    update({ shootFor: null });
  };
  return el(
    "div.question",
    el("button", { onclick: () => ask(null) }, say("cancel")),
    el("p.missing", [say("rig.ask", { name }), needsWord && say("rig.ask_deck")].filter(Boolean).join(" ")),
    el("button.solid", { id: "change-rig", onclick: change }, say(needsWord ? "rig.yes_on_deck" : "rig.yes")),
  );
}
