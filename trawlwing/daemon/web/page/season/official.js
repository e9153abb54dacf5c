// The figures that an official logbook asks for, laid out to be copied.

import { el } from "../dom.js";
import { notify } from "../store.js";
import { depthUnit, entry, known, say, UNKNOWN } from "../words.js";
import { degreesMinutes } from "./drawing.js";

const HEADINGS = ["date", "time", "latitude", "longitude", "seabed"];
const TIMES = {
  start: "started_utc",
  towing_start: "towing_started_utc",
  towing_end: "towing_ended_utc",
  end: "ended_utc",
};
const HAULED = /^(gear on deck|hand)/;

export function officialFigures(tow) {
  const rows = [
    ["", ...HEADINGS.map((name) => say(`official.${name}`))],
    ...Object.keys(TIMES).map((event) => eventRow(tow, event)),
  ];
  const totals = [
    ...["duration_s", "towing_s"].map((name) => [say(`official.${name}`), hoursMinutes(tow[name])]),
    ...["mean_net_depth_m", "max_net_depth_m"].map((name) => [say(`tow.${name}`), depthUnit().text(tow[name])]),
    [entry("report.mean_seabed_depth_m"), depthUnit().text(tow.mean_seabed_depth_m)],
  ];
  const caught = tow.catch.map(({ species, weight_kg }) => [species, `${weight_kg} kg`]);
  const text = () => [[say("logbook.tow", { number: tow.id })], ...rows, ...totals, ...caught].map(asLine).join("\n");
  const cell = (value, row, column) => el(row && column ? "td" : "th", value);
  return el(
    "section.official",
    el(
      "div.legend",
      el("h3", say("official.title")),
      el("button", { onclick: () => copy(text()) }, say("official.copy")),
    ),
    el(
      "div",
      { id: "official" },
      el(
        "table",
        rows.map((cells, row) =>
          el(
            "tr",
            cells.map((value, column) => cell(value, row, column)),
          ),
        ),
      ),
      el(
        "dl",
        totals.map(([label, value]) => el("div.fact", el("dt", label), el("dd", value))),
      ),
    ),
  );
}

/** A tow that is in progress has not been hauled, and one whose log broke off may not have been. */
function eventRow(tow, event) {
  const utc = event.endsWith("end") && !tow.ended_utc ? null : tow[TIMES[event]];
  const [latitude, longitude, seabed] = ["latitude_deg", "longitude_deg", "seabed_depth_m"].map((name) =>
    utc ? tow[`${event}_${name}`] : null,
  );
  const brokeOff = event === "end" && tow.ended_by && !HAULED.test(tow.ended_by);
  return [
    say(`official.${brokeOff ? "log_ends" : event}`),
    utc?.slice(0, 10) ?? UNKNOWN,
    utc?.slice(11, 16) ?? UNKNOWN,
    known(latitude) ? degreesMinutes(latitude, "NS") : UNKNOWN,
    known(longitude) ? degreesMinutes(longitude, "EW") : UNKNOWN,
    depthUnit().text(seabed),
  ];
}

function hoursMinutes(seconds) {
  const minutes = Math.round(seconds / 60);
  return known(seconds) ? `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}` : UNKNOWN;
}

/** Tabs part the cells in a spreadsheet, and an apostrophe keeps it from running a species' name. */
const asLine = (cells) => cells.map((cell) => cell.replace(/\s/g, " ").replace(/^(?=[=+\-@"])/, "'")).join("\t");

/** A display on the ship's network is not a secure context, and has only the older way to copy. */
function copy(text) {
  const give = (event) => {
    event.clipboardData.setData("text/plain", text);
    event.preventDefault();
  };
  getSelection().selectAllChildren(document.getElementById("official"));
  document.addEventListener("copy", give);
  const copied = document.execCommand("copy");
  document.removeEventListener("copy", give);
  if (copied) getSelection().removeAllRanges();
  notify(say(copied ? "official.copied" : "official.not_copied"));
}
