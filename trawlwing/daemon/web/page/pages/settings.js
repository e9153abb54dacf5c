// The choices that belong to this one display.

import { choice, choose } from "../choices.js";
import { el } from "../dom.js";
import { beep } from "../frame/sound.js";
import { connect } from "../live.js";
import { store } from "../store.js";
import { soundStart, soundStop } from "../tow/winch-sound.js";
import { say } from "../words.js";
import { hasRigs, rigButton } from "./rigs.js";

export function settingsPage() {
  const { needs_token, replaying } = store.setup;
  return el(
    "section.settings.panel.scrolls",
    { "data-key": "settings" },
    hasRigs() && el("div.row", el("h2", say("rig")), el("div.options", rigButton())),
    options("palette", ["day", "dusk", "night"]),
    options("depth_unit", ["m", "fm"], connect),
    options("language", ["en", "ko"], connect),
    row(
      "test_sound",
      el("button", { onclick: () => beep(3) }, say("priority.alarm")),
      el("button", { onclick: soundStart }, say("settings.sound_start")),
      el("button", { onclick: soundStop }, say("settings.sound_stop")),
    ),
    document.fullscreenEnabled &&
      row("screen", el("button", { onclick: toggleFullScreen }, say("settings.full_screen"))),
    needs_token && !replaying && tokenRow(),
    el("p.caveat", say("settings.caveat")),
  );
}

const row = (name, ...controls) => el("div.row", el("h2", say(`settings.${name}`)), el("div.options", controls));

function options(name, values, afterwards = () => {}) {
  const option = (value) => {
    const onclick = () => {
      choose(name, value);
      afterwards();
    };
    return el("button", { "aria-pressed": choice(name) === value, onclick }, say(`${name}.${value}`));
  };
  return row(name, values.map(option));
}

function toggleFullScreen() {
  if (document.fullscreenElement) document.exitFullscreen();
  else document.documentElement.requestFullscreen();
}

function tokenRow() {
  const use = (token) => {
    choose("token", token);
    connect();
  };
  if (store.setup.may_order) {
    return row("token", el("button", { onclick: () => use(null) }, say("token.forget")), el("p", say("token.good")));
  }
  const onsubmit = (event) => {
    event.preventDefault();
    use(event.target.elements.token.value.trim());
  };
  return row(
    "token",
    el(
      "form.options",
      { onsubmit },
      el("input", { name: "token", type: "password", autocomplete: "off", "aria-label": say("settings.token") }),
      el("button", say("token.use")),
    ),
    el("p", say(choice("token") ? "token.wrong" : "token.none")),
  );
}
