// The season's tracks on a chart that needs no network. Touching a track opens its tow.

import { el } from "../dom.js";
import { Poll } from "../poll.js";
import { update } from "../store.js";
import { number, say } from "../words.js";
import { sizeOf, through } from "./drawing.js";
import { follow, pointIn } from "./gestures.js";
import { Camera, graticule, project, scaleBar } from "./mercator.js";
import { filtered, limitsOf, shadeOf, SHADES, speciesIn } from "./shading.js";

const REACH_PX = 24; // how near a finger must come to a track
const ZOOM = 2;
const NONE = [];
const season = new Poll(60_000);
const filter = { from: "", to: "", species: "" };
let steered = null; // the camera, once somebody has moved it
let camera = null; // as last drawn

/** Keeps the last result, since the page is drawn every second and a season has 40,000 points. */
function remembering(work) {
  let last = null;
  return (...given) => {
    if (!last?.given.every((value, index) => value === given[index])) last = { given, result: work(...given) };
    return last.result;
  };
}

const placed = remembering((tows) => {
  const tracks = project(tows.map(({ track }) => track));
  return tows.map((tow, index) => ({ ...tow, places: tracks[index] }));
});

const chosenBy = remembering((tows, from, to, species) => {
  const kept = filtered(tows, { from, to, species });
  const drawn = kept.filter(({ places }) => places.length > 0);
  return { kept, drawn, limits: limitsOf(drawn), species: speciesIn(tows) };
});

const cameraFor = remembering((drawn, moved, width, height) =>
  moved
    ? moved.resized({ width, height })
    : Camera.showing(
        drawn.flatMap(({ places }) => places),
        { width, height },
      ),
);

const pathOf = (tow, view) => through(tow.places.map((place) => view.pixel(place)));

/** For each shade, its tracks, and a dot where each starts: on a wide chart, that is all that shows of a tow. */
const pathsOf = remembering(({ drawn, limits }, view) => {
  const paths = Array.from({ length: SHADES + 1 }, () => ({ track: "", start: "" }));
  for (const tow of drawn) {
    const path = paths[shadeOf(tow.rate, limits)];
    path.track += pathOf(tow, view);
    path.start += through([view.pixel(tow.places[0])]);
  }
  return paths;
});

function steer(moved) {
  steered = camera = moved;
  update();
}

addEventListener(
  "wheel",
  (event) => {
    const chart = event.target.closest?.("#chart svg");
    if (!chart) return;
    const point = pointIn(chart, event);
    steer(camera.moved(point, point, ZOOM ** (-Math.sign(event.deltaY) / 3)));
  },
  { passive: true },
);

export const refreshSeason = () => season.refresh();

export function seasonChart({ marked, onOpen, onBack }) {
  const { data, problem } = season.read("/api/season");
  const chosen = chosenBy(placed(data ?? NONE), filter.from, filter.to, filter.species);
  const size = sizeOf("chart");
  const remark = data ? chosen.drawn.length === 0 && say("season.nothing") : (problem ?? say("season.loading"));
  if (size && !remark) camera = cameraFor(chosen.drawn, steered, size.width, size.height);
  return el(
    "section.season.panel",
    { "data-key": "season" },
    el("div.options", el("button", { onclick: onBack }, say("logbook.back")), filters(chosen.species)),
    el(
      "div.plot",
      { id: "chart" },
      remark ? el("p.empty", remark) : size && [picture(chosen, marked, onOpen), tools()],
    ),
    legend(chosen),
  );
}

function filters(species) {
  const field = (tag, name, attributes, ...children) => {
    const oninput = ({ currentTarget }) => {
      filter[name] = currentTarget.value;
      steered = null;
      update();
    };
    return el("label", el("span", say(`season.${name}`)), el(tag, { ...attributes, oninput }, children));
  };
  const option = ([value, label]) => el("option", { value, selected: value === filter.species }, label);
  return [
    ["from", "to"].map((name) => field("input", name, { type: "date", max: "9999-12-31", value: filter[name] })),
    field("select", "species", {}, [["", say("season.all_species")], ...species].map(option)),
  ];
}

function picture(chosen, marked, onOpen) {
  const { lines, labels } = graticule(camera);
  const last = chosen.drawn.find(({ id }) => id === marked);
  const onTap = (point) => {
    const tow = nearest(chosen.drawn, camera.place(point), REACH_PX / camera.scale);
    if (tow) onOpen(tow.id);
  };
  const onpointerdown = follow((...move) => steer(camera.moved(...move)), onTap);
  return el(
    "svg",
    { role: "img", "aria-label": say("season.open"), onpointerdown },
    lines,
    el("path.marked", { d: last && pathOf(last, camera) }),
    pathsOf(chosen, camera).map(({ track, start }, shade) =>
      el(`g.shade-${shade}`, el("path.track", { d: track }), el("path.start", { d: start })),
    ),
    labels,
    scaleBar(camera),
  );
}

function nearest(tows, place, reach) {
  let found = { away: reach };
  for (const tow of tows) {
    tow.places.forEach((end, index) => {
      const away = distanceToLeg(place, tow.places[index - 1] ?? end, end);
      if (away < found.away) found = { away, tow };
    });
  }
  return found.tow;
}

function distanceToLeg([x, y], [x1, y1], [x2, y2]) {
  const [dx, dy] = [x2 - x1, y2 - y1];
  const along = Math.min(Math.max(((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy) || 0, 0), 1);
  return Math.hypot(x - x1 - along * dx, y - y1 - along * dy);
}

function tools() {
  const zoom = (name, sign, factor) => {
    const middle = [camera.width / 2, camera.height / 2];
    const onclick = () => steer(camera.moved(middle, middle, factor));
    return el("button", { onclick, "aria-label": say(`season.${name}`) }, sign);
  };
  const fit = () => {
    steered = null;
    update();
  };
  return el(
    "div.options.zoom",
    zoom("closer", "+", ZOOM),
    zoom("further", "−", 1 / ZOOM),
    el("button", { onclick: fit, disabled: !steered }, say("season.fit")),
  );
}

function legend({ kept, drawn, limits }) {
  const shown = (value) => value.toLocaleString("en");
  const range = (least, most) => {
    if (!least) return say("season.under", { most: shown(most) });
    return most ? `${shown(least)} – ${shown(most)}` : say("season.over", { least: shown(least) });
  };
  const key = (shade, text) => el("span", el(`i.shade-${shade}`), text);
  const sum = (name) => kept.reduce((total, tow) => total + tow[name], 0);
  const totals = {
    count: kept.length,
    hours: number(sum("towing_s") / 3600, 1),
    weight: `${shown(Math.round(sum("weightKg")))} kg`,
  };
  return el(
    "div.key",
    el(
      "div.legend",
      el("strong", say("season.rate")),
      limits.length > 0 &&
        [0, ...limits].map((least, index) => key(shadeOf(least, limits), range(least, limits[index]))),
      key(0, say("season.no_catch")),
    ),
    el(
      "div.legend.aside",
      el("span", { id: "totals" }, say("season.totals", totals)),
      kept.length > drawn.length && el("span", say("season.unplaced", { count: kept.length - drawn.length })),
      el("span", say("season.hint")),
    ),
  );
}
