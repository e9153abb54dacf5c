// What the chart and the profile share. They are drawn in pixels, so that lines and text keep their size.

import { update } from "../store.js";

addEventListener("resize", () => update());

export const remPx = () => parseFloat(getComputedStyle(document.documentElement).fontSize);

const awaited = new Set();

/** The size of an element of the page. Until it has been drawn once this is null, and one more drawing is asked for. */
export function sizeOf(id) {
  const node = document.getElementById(id);
  if (node) awaited.delete(id);
  else if (!awaited.has(id)) {
    awaited.add(id);
    update();
  }
  return node?.clientHeight > 0 ? { width: node.clientWidth, height: node.clientHeight } : null;
}

/** The least of 1, 2, 5, 10, 20… that is no smaller. */
export function roundUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * [1, 2, 5, 10].find((factor) => decade * factor >= value * 0.999);
}

export function multiples(step, low, high) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.max(Math.floor(high / step) - first + 1, 0) }, (_, index) => (first + index) * step);
}

/** A path through [x, y] points. With round ends, a single point shows as a dot. */
export const through = (points) => `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}h0`;

/** As 48°24.51′N, with `letters` "NS" or "EW". */
export function degreesMinutes(angle, letters, decimals = 2) {
  const scale = 10 ** decimals;
  const parts = Math.round(Math.abs(angle) * 60 * scale);
  const degrees = String(Math.floor(parts / (60 * scale))).padStart(letters === "NS" ? 2 : 3, "0");
  const minutes = ((parts % (60 * scale)) / scale).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0");
  return `${degrees}°${minutes}′${letters[angle < 0 && parts > 0 ? 1 : 0]}`;
}
