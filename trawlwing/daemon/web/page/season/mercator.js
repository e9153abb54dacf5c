// The chart's projection, with its graticule and scale. A place is [east, north], in degrees at the equator.

import { el } from "../dom.js";
import { degreesMinutes, multiples, remPx, roundUp } from "./drawing.js";

const RADIANS = Math.PI / 180;
const HIGHEST_DEG = 85;
const LEAST_SPAN_DEG = 0.02;
const CLOSEST_PX_PER_DEG = 400_000;
const GRID_MINUTES = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600];

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const northOf = (latitude) => Math.asinh(Math.tan(clamp(latitude, -HIGHEST_DEG, HIGHEST_DEG) * RADIANS)) / RADIANS;
const latitudeOf = (north) => Math.atan(Math.sinh(north * RADIANS)) / RADIANS;
const wrapped = (longitude) => longitude - 360 * Math.round(longitude / 360);

/** Tracks of [latitude, longitude] as places. They are laid about their mean, so the 180th meridian parts nothing. */
export function project(tracks) {
  const starts = tracks.filter((track) => track.length > 0).map((track) => track[0][1] * RADIANS);
  const sum = (part) => starts.reduce((total, angle) => total + part(angle), 0);
  const middle = Math.atan2(sum(Math.sin), sum(Math.cos)) / RADIANS;
  return tracks.map((track) => {
    const start = middle + wrapped(track[0]?.[1] - middle);
    return track.map(([latitude, longitude]) => [start + wrapped(longitude - start), northOf(latitude)]);
  });
}

export class Camera {
  constructor(east, north, pxPerDeg, { width, height }) {
    const scale = clamp(pxPerDeg, width / 720, CLOSEST_PX_PER_DEG);
    Object.assign(this, { east, north: clamp(north, -180, 180), scale, width, height });
  }

  static showing(places, size) {
    const [[west, east], [south, north]] = [0, 1].map((axis) =>
      places.reduce(
        ([low, high], place) => [Math.min(low, place[axis]), Math.max(high, place[axis])],
        [Infinity, -Infinity],
      ),
    );
    const spans = [
      size.width / Math.max(east - west, LEAST_SPAN_DEG),
      size.height / Math.max(north - south, LEAST_SPAN_DEG),
    ];
    return new Camera((west + east) / 2, (south + north) / 2, 0.8 * Math.min(...spans), size);
  }

  resized(size) {
    return new Camera(this.east, this.north, this.scale, size);
  }

  pixel([east, north]) {
    return [this.width / 2 + (east - this.east) * this.scale, this.height / 2 - (north - this.north) * this.scale];
  }

  place([x, y]) {
    return [this.east + (x - this.width / 2) / this.scale, this.north - (y - this.height / 2) / this.scale];
  }

  /** What was at the pixel `from` comes to `to`, larger by `factor`. */
  moved(from, to, factor = 1) {
    const zoomed = new Camera(this.east, this.north, this.scale * factor, this);
    const [held, under] = [this.place(from), zoomed.place(to)];
    return new Camera(this.east + held[0] - under[0], this.north + held[1] - under[1], zoomed.scale, this);
  }

  get pxPerMile() {
    return this.scale / 60 / Math.cos(latitudeOf(this.north) * RADIANS);
  }
}

export function graticule(camera) {
  const { width, height } = camera;
  const rem = remPx();
  const [[west, top], [east, bottom]] = [camera.place([0, 0]), camera.place([width, height])];
  const lines = (pxPerMinute, apartPx, low, high, letters) => {
    const minutes = GRID_MINUTES.find((step) => step * pxPerMinute >= apartPx) ?? GRID_MINUTES.at(-1);
    const label = (angle) => degreesMinutes(wrapped(angle), letters, minutes < 1 ? 1 : 0);
    return multiples(minutes / 60, low, high).map((angle) => [angle, label(angle)]);
  };
  const [south, north] = [bottom, top].map((edge) => clamp(latitudeOf(edge), -HIGHEST_DEG, HIGHEST_DEG));
  const meridians = lines(camera.scale / 60, Math.max(12 * rem, 100), west, east, "EW").map(([angle, label]) => [
    camera.pixel([angle, 0])[0],
    label,
  ]);
  const parallels = lines(camera.pxPerMile, Math.max(9 * rem, 70), south, north, "NS").map(([angle, label]) => [
    camera.pixel([0, northOf(angle)])[1],
    label,
  ]);
  const d = [...meridians.map(([x]) => `M${x} 0V${height}`), ...parallels.map(([y]) => `M0 ${y}H${width}`)].join("");
  const clearOfCorners = ([y]) => y > 50 && y < height - 50;
  return {
    lines: el("path.grid", { d }),
    labels: el(
      "g.graticule",
      meridians.map(([x, label]) => el("text", { x: x + 4, y: 4, dy: "1em" }, label)),
      parallels.filter(clearOfCorners).map(([y, label]) => el("text", { x: 4, y: y - 4 }, label)),
    ),
  };
}

/** True at the chart's middle latitude. */
export function scaleBar(camera) {
  const miles = roundUp(camera.width / 10 / camera.pxPerMile);
  const [x, y] = [14, camera.height - 14];
  return el(
    "g.scale",
    el("path", { d: `M${x} ${y - 6}v6h${miles * camera.pxPerMile}v-6` }),
    el("text", { x: x + 5, y: y - 7 }, `${Number(miles.toPrecision(1))} NM`),
  );
}
