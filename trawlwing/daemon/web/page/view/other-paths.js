// Beside the path that the net is on: the one that the advice gives, and the one that the skipper is trying.

import { depthUnit, say } from "../words.js";
import { level, polyline } from "./pen.js";
import { GUTTER_REM } from "./sea.js";

const UNCHANGED = { widthRem: 0.24, dash: [0, 0.6] }; // as plan.js draws it
const ADVISED = { widthRem: 0.2, dash: [] };
const TRIED = { widthRem: 0.2, dash: [1.1, 0.6, 0, 0.6] };
const KEY_REM = 16;
const BUTTONS_REM = 22;
const NARROW_REM = 48;

function stroke(pen, path, { widthRem, dash }) {
  pen.context.lineCap = "round";
  pen.stroke(path, "ink", widthRem, { dash });
  pen.context.lineCap = "butt";
}

function fromNet(camera, net, path) {
  const points = [[net.place, net.depth], ...path.filter(([place]) => place > net.place)];
  return polyline(points.map(([place, depth]) => [camera.x(place), camera.y(depth)]));
}

export function drawOtherPaths(pen, camera, { net, advisedPath, tried }) {
  if (net && advisedPath.length > 0) stroke(pen, fromNet(camera, net, advisedPath), ADVISED);
  if (!tried) return;
  const hasPath = net && tried.path.length > 0;
  const settled = level(camera.y(tried.settled), 0, pen.width - GUTTER_REM * pen.rem);
  stroke(pen, hasPath ? fromNet(camera, net, tried.path) : settled, TRIED);
}

/** A key, since the paths may lie too close together to be named where they are. */
export function tagOtherPaths(pen, skyPx, { net, path, advisedPath, tried }) {
  const rows = [
    net && advisedPath.length > 0 && [say("view.advised"), ADVISED],
    tried && [say("view.tried", { depth: depthUnit().text(tried.settled) }), TRIED],
  ].filter(Boolean);
  if (rows.length === 0) return;
  if (net && path.length > 0) rows.push([say("view.unchanged"), UNCHANGED]);
  const { rem } = pen;
  // It stands beside the view's buttons, which on a phone are at the bottom.
  const isWide = pen.width > NARROW_REM * rem;
  const top = isWide ? skyPx + 0.7 * rem : pen.height - (2.9 + 1.6 * rows.length) * rem;
  const left = isWide && net ? BUTTONS_REM * rem : pen.width - (GUTTER_REM + 0.3 + KEY_REM) * rem;
  const plate = new Path2D();
  plate.roundRect(left, top, KEY_REM * rem, (0.6 + 1.6 * rows.length) * rem, 0.4 * rem);
  pen.fill(plate, "panel", 0.85);
  rows.forEach(([words, style], index) => {
    const y = top + (1.1 + 1.6 * index) * rem;
    stroke(pen, level(y, left + 0.8 * rem, left + 4.2 * rem), style);
    pen.text(words, left + 5 * rem, y, { colour: "ink" });
  });
}
