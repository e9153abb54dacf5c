// What a link's sources say, in the bridge's words and units, and why each is or is not in use.

import { el } from "../dom.js";
import { depthUnit, duration, entry, kilograms, knots, known, perCent, say, tonnes, unit, UNKNOWN } from "../words.js";

const DOUBTED = ["out_of_range", "jumped", "frozen", "contradicted", "disputed"];
const DRIVE_FAULT_BITS = [1, 2, 4, 8, 16];
const TONNE_N = tonnes.per;

export const isDoubted = ({ status }) => DOUBTED.includes(status);

function driveFaults(bits) {
  const named = DRIVE_FAULT_BITS.filter((bit) => bits & bit).map((bit) => say(`source.fault.${bit}`));
  return named.join(", ") || (bits ? String(bits) : say("source.no_faults"));
}

/** Degrees and decimal minutes, as on a plotter. */
const position = (sides) => (value) => {
  const thousandths = Math.round(Math.abs(value) * 60_000);
  return `${Math.floor(thousandths / 60_000)}°${((thousandths % 60_000) / 1000).toFixed(3)}′${sides[Number(value < 0)]}`;
};

// The first pattern that fits a quantity's name says how it is shown.
const FORMS = [
  [/^wing_drive_state$/, (value) => ([0, 1, 2].includes(value) ? say(`source.drive.${value}`) : String(value))],
  [/^wing_drive_faults$/, driveFaults],
  [/^bottom_contact$/, (value) => say(value ? "source.yes" : "source.no")],
  [/latitude_deg$/, position("NS")],
  [/longitude_deg$/, position("EW")],
  [/^(warp|winch)_speed|sink_rate/, unit("m/min", 1 / 60).text],
  [/_m3_s$/, unit("L/h", 1 / 3_600_000).text],
  [/_m_s$/, knots.text],
  [/^heave_m$/, unit("m", 1, 1).text],
  [/_m$/, (value) => unit(depthUnit().symbol, depthUnit().per, 1).text(value)],
  [/_n$/, (value) => (Math.abs(value) < TONNE_N ? kilograms : tonnes).text(value)],
  [/_deg$/, unit("°", 1, 1).text],
  [/_share$/, perCent.text],
  [/_w$/, unit("kW", 1000).text],
  [/_rpm$/, unit("rpm").text],
  [/_db$/, unit("dB").text],
  [/_c$/, unit("°C", 1, 1).text],
  [/_s$/, unit("s", 1, 1).text],
  [/./, (value) => String(Number(value.toPrecision(6)))],
];

const shown = (quantity, value) => (known(value) ? FORMS.find(([name]) => name.test(quantity))[1](value) : UNKNOWN);

function verdict({ quantity, status, chosen }, links) {
  if (status === "good" && chosen) return say("source.in_use");
  const [other] = links.flatMap(({ name, sources }) =>
    (sources ?? [])
      .filter((each) => each.quantity === quantity && each.chosen && each.status === "good")
      .map(({ source }) => ({ source, link: name })),
  );
  if (status === "good") return other ? say("source.spare", other) : say("source.idle");
  const unused = say("source.unused", { why: entry(`status.${status}`) });
  return other ? say("source.replaced", { verdict: unused, ...other }) : unused;
}

export function sourceList({ sources }, links) {
  const row = (source) => {
    const { quantity, value, status, chosen, stale, age_s } = source;
    return el(
      "div.source",
      { class: isDoubted(source) ? "doubted" : !(status === "good" && chosen) && "unknown" },
      el("strong", entry(`quantity.${quantity}`)),
      el("strong", stale ? UNKNOWN : shown(quantity, value)),
      el("span.verdict", verdict(source, links)),
      el("span.aside", [source.source, stale && say("ago", { time: duration(age_s) })].filter(Boolean).join(", ")),
    );
  };
  return sources?.length > 0 && el("div", sources.map(row));
}
