// The tow seen from the side, to scale, with the ship heading right.

import { el } from "../dom.js";
import { rigButton } from "../pages/rigs.js";
import { store, update } from "../store.js";
import { canOrder, draftSchool } from "../tow/draft.js";
import { isBeforeShooting } from "../tow/shooting.js";
import { trialButton } from "../tow/trial.js";
import { say } from "../words.js";
import { Camera } from "./camera.js";
import { drawEchogram } from "./echogram.js";
import { drawGear, drawShip } from "./gear.js";
import { drawOtherPaths, tagOtherPaths } from "./other-paths.js";
import { Pen } from "./pen.js";
import { drawOrders, drawPath, drawReach, tagOrders } from "./plan.js";
import { sceneOf } from "./scene.js";
import { drawSchools, schoolAt, tagSchools } from "./schools.js";
import { drawGrid, drawScales, drawSeabed, drawWater } from "./sea.js";

export const camera = new Camera();

export function drawSideView(canvas) {
  const pen = new Pen(canvas);
  const { width, height, rem } = pen;
  if (width < 10 * rem || height < 5 * rem) return;
  const scene = sceneOf(store);
  const sky = parseFloat(getComputedStyle(canvas).getPropertyValue("--sky-height")) * rem;
  camera.aim(scene, { x: rem, y: sky, width: width - 6 * rem, height: height - sky - 1.2 * rem }, store.closeUp);
  pen.context.save();
  drawWater(pen, sky);
  drawEchogram(pen, camera, store.pings, scene.runM);
  drawSeabed(pen, camera, scene);
  drawReach(pen, camera, scene);
  drawGrid(pen, camera);
  drawSchools(pen, camera, scene);
  drawPath(pen, camera, scene);
  drawOtherPaths(pen, camera, scene);
  drawOrders(pen, camera, scene);
  drawGear(pen, camera, scene);
  drawScales(pen, camera, sky, scene);
  tagOrders(pen, camera, scene);
  const schools = tagSchools(pen, camera, scene);
  tagOtherPaths(pen, sky, scene);
  pen.context.restore();
  if (camera.y(0) >= sky - 1) drawShip(pen, camera, scene);
  canvas.ariaLabel = say("view");
  canvas.onclick = ({ offsetX, offsetY }) => {
    const school = schoolAt(schools, offsetX, offsetY);
    if (school !== undefined && canOrder()) draftSchool(school);
  };
}

export function viewTools() {
  const { closeUp } = store;
  return [
    el("button", { id: "zoom", onclick: () => update({ closeUp: !closeUp }) }, say(closeUp ? "view.whole" : "view.close")),
    trialButton(),
    isBeforeShooting() && rigButton(),
  ];
}
