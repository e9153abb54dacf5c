// One tow's depth against its target and the seabed.

import { el } from "../dom.js";
import { Poll } from "../poll.js";
import { depthUnit, duration, entry, known, number, say } from "../words.js";
import { multiples, remPx, roundUp, sizeOf, through } from "./drawing.js";

const CURVES = ["seabed_m", "target_depth_m", "net_depth_m"];
const LEAST_SPAN_M = 20;
const FAR_SEABED = 3; // times the net's depth: a seabed below that is left off, or it would flatten the net's curve
const profiles = new Poll(30_000);

export function depthProfile(tow) {
  // The revision is in the path so that the profile is fetched again when the tow ends or is revised.
  const { data, problem } = profiles.read(`/api/tows/${tow.id}/profile?revision=${tow.revision}-${tow.ended_by}`);
  const drawn = CURVES.filter((name) => data?.[name].some(known));
  const size = sizeOf("profile");
  const remark = data ? drawn.length === 0 && say("profile.nothing") : (problem ?? say("season.loading"));
  return el(
    "figure.profile",
    el(
      "figcaption.legend",
      el("h3", say("profile.title", { unit: depthUnit().symbol })),
      drawn.toReversed().map((name) => el("span", el(`i.${name}`), say(`profile.${name}`))),
    ),
    el("div.plot", { id: "profile" }, remark ? el("p.empty", remark) : size && plot(data, drawn, size)),
    tow.disproved_s > 0 && el("p.caveat", entry("report.disproved", { disproved_s: duration(tow.disproved_s) })),
  );
}

function plot(data, drawn, { width, height }) {
  const rem = remPx();
  const [left, top, right, bottom] = [5 * rem, rem, width - 1.5 * rem, height - 2.4 * rem];
  const { per } = depthUnit();
  const deepest = deepestShown(data) / per;
  const minutes = Math.max(data.elapsed_s.at(-1) / 60, 1);
  const x = (minute) => left + ((right - left) * minute) / minutes;
  const y = (depth) => top + ((bottom - top) * depth) / deepest;
  const depths = multiples(roundUp((deepest * 3 * rem) / (bottom - top)), 0, deepest);
  const times = multiples(roundUp(Math.max((minutes * 6 * rem) / (right - left), 1)), 0, minutes);
  const runs = (name) => unbroken(data, name).map((run) => run.map(([t, metres]) => [x(t / 60), y(metres / per)]));
  const ground = (run) => through([[run[0][0], bottom], ...run.map(above(bottom)), [run.at(-1)[0], bottom]]);
  const grid = [
    ...depths.map((one) => `M${left} ${y(one)}H${right}`),
    ...times.map((one) => `M${x(one)} ${top}V${bottom}`),
  ];
  return el(
    "svg",
    { role: "img", "aria-label": say("profile.title", { unit: depthUnit().symbol }) },
    el("rect.water", { x: left, y: top, width: Math.max(right - left, 0), height: Math.max(bottom - top, 0) }),
    el("path.grid", { d: grid.join("") }),
    drawn.map((name) =>
      el(`path.${name}`, {
        d: runs(name)
          .map(name === "seabed_m" ? ground : through)
          .join(""),
      }),
    ),
    depths.map((depth) => el("text.end", { x: left - 0.6 * rem, y: y(depth) + 0.4 * rem }, number(depth))),
    times.map((minute) => el("text.middle", { x: x(minute), y: bottom + 1.7 * rem }, number(minute))),
  );
}

const above =
  (bottom) =>
  ([x, y]) => [x, Math.min(y, bottom)];

function deepestShown(data) {
  const gear = Math.max(...[...data.net_depth_m, ...data.target_depth_m].filter(known));
  const seabeds = data.seabed_m.filter((depth) => known(depth) && (gear === -Infinity || depth < FAR_SEABED * gear));
  return 1.08 * Math.max(gear, ...seabeds, LEAST_SPAN_M);
}

/** The runs of [seconds, metres] in which the value was known. */
function unbroken(data, name) {
  const runs = [[]];
  data[name].forEach((value, index) => {
    if (known(value)) runs.at(-1).push([data.elapsed_s[index], value]);
    else runs.push([]);
  });
  return runs.filter((run) => run.length > 0);
}
