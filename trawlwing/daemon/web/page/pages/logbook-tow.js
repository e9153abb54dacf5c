// One tow: its figures, catch and notes, its exports, and its report.

import { fact } from "../amount.js";
import { worded } from "../api.js";
import { el } from "../dom.js";
import { officialFigures } from "../season/official.js";
import { depthProfile } from "../season/profile.js";
import { depthUnit, duration, knots, number, perCent, say, tonnes, unit } from "../words.js";
import { entryForm } from "./entry-form.js";

const EXPORTS = { csv: "CSV", json: "JSON", gpx: "GPX", geojson: "GeoJSON", nmea: "NMEA" };
const NOTE_LENGTH = 2000;

export const when = (utc) => (utc ? `${utc.slice(0, 10)} ${utc.slice(11, 16)} UTC` : "");

export const kilogramsOf = (weightKg) => `${Number(weightKg.toFixed(1)).toLocaleString("en")} kg`;

const download = (tow, form, label) =>
  el("a.button", { href: worded(`/api/tows/${tow.id}/${form}`), download: true }, label);

export function towDetail(tow, { onReport, onChange, onChart }) {
  const span = `${when(tow.started_utc)} – ${tow.ended_utc?.slice(11, 16) ?? say("logbook.in_progress")}`;
  const imported = tow.imported && ` · ${[say("logbook.imported"), tow.imported_from].filter(Boolean).join(": ")}`;
  return el(
    "section.tow-detail.panel.scrolls",
    { id: "tow-detail", "data-key": tow.id },
    el("div.title", el("h2", say("logbook.tow", { number: tow.id })), el("span.aside", span, imported)),
    el(
      "div.options",
      onChart && el("button", { onclick: onChart }, say("season.back")),
      el("button.solid", { onclick: onReport }, say("logbook.report")),
      Object.entries(EXPORTS).map(([form, label]) => download(tow, form, `↓ ${label}`)),
    ),
    depthProfile(tow),
    el("div.entries", catches(tow, onChange), notes(tow, onChange)),
    el("div.tow-figures", officialFigures(tow), el("dl", facts(tow))),
  );
}

function facts(tow) {
  const depth = depthUnit().text;
  const shows = {
    engaged_s: duration,
    distance_m: unit("NM", 1852, 2).text,
    mean_speed_m_s: knots.text,
    on_target_share: perCent.text,
    min_clearance_m: depth,
    max_warp_length_m: depth,
    max_tension_n: tonnes.text,
    swept_volume_m3: unit("× 10⁶ m³", 1e6, 2).text,
    fuel_l: unit("L").text,
    alerts: number,
  };
  return Object.entries(shows).map(([field, show]) => fact(say(`tow.${field}`), show, tow[field]));
}

function catches(tow, onChange) {
  const line = ({ species, weight_kg }) => el("div.fact", el("dt.written", species), el("dd", kilogramsOf(weight_kg)));
  const fields = (typed) => [
    el("input", { ...named("species"), value: typed.species }),
    el("input", { ...named("weight"), value: typed.weight, type: "number", min: 0, step: "any" }),
  ];
  const bodyOf = ({ species, weight }) => ({ species, weight_kg: Number(weight) });
  return [
    el("h3", say("logbook.catch")),
    entryForm(`/api/tows/${tow.id}/catch`, fields, bodyOf, onChange),
    el("dl", { id: "catch" }, tow.catch.map(line)),
  ];
}

function notes(tow, onChange) {
  const line = ({ utc, text }) => el("p.written", el("small", when(utc)), el("span", text));
  const field = (typed) => el("textarea", { ...named("note"), maxlength: NOTE_LENGTH }, typed.note);
  return [
    el("h3", say("logbook.notes")),
    entryForm(`/api/tows/${tow.id}/notes`, field, ({ note }) => ({ text: note }), onChange),
    el("div.entries", { id: "notes" }, [...tow.notes].reverse().map(line)),
  ];
}

function named(name) {
  const label = say(`logbook.${name}`);
  return { name, required: true, placeholder: label, "aria-label": label };
}

/** It opens within the page, since a new tab would hide standby and the alerts. */
export function towReport(tow, onBack) {
  return el(
    "div.report",
    { "data-key": `report ${tow.id}` },
    el(
      "div.options",
      el("button", { onclick: onBack }, say("logbook.back")),
      download(tow, "html", say("logbook.save_report")),
    ),
    el("p.empty", say("logbook.making_report")),
    el("iframe", { src: worded(`/api/tows/${tow.id}/html`), sandbox: true, title: say("logbook.report") }),
  );
}
