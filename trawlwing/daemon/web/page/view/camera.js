// Chooses what the side view shows. One scale serves both axes, so every angle on the screen is the true one.
// A place is metres ahead of the towing blocks, and a depth is metres under the surface.

import { known } from "../words.js";

export const NET_LENGTH_PER_HEIGHT = 4; // the rig file gives no length
const LEAST_DEPTH_M = 40;
const MARGIN = 1.06; // room to move before the scale has to change
const SLACK = 1.3; // how much room may go unused before it does

export class Camera {
  scale = 0; // pixels to a metre
  #origin = { x: 0, y: 0 };
  #fitted = "";

  x = (placeM) => this.#origin.x + placeM * this.scale;
  y = (depthM) => this.#origin.y + depthM * this.scale;
  place = (x) => (x - this.#origin.x) / this.scale;
  depth = (y) => (y - this.#origin.y) / this.scale;

  /** `area` is the part of the canvas that is clear of the scales. The picture holds still while the tow fits it. */
  aim(scene, area, closeUp) {
    const near = closeUp && scene.net;
    const box = near ? aroundNet(scene) : wholeTow(scene, area);
    const fit = Math.min(area.width / (box.ahead - box.astern), area.height / (box.deep - box.shallow));
    const fitted = JSON.stringify([area, Boolean(near)]);
    const fits =
      this.x(box.astern) >= area.x &&
      this.x(box.ahead) <= area.x + area.width &&
      this.y(box.shallow) >= area.y - 0.5 &&
      this.y(box.deep) <= area.y + area.height;
    if (fitted === this.#fitted && fits && fit < this.scale * SLACK) return;
    this.#fitted = fitted;
    this.scale = fit / MARGIN;
    const spareX = area.width - (box.ahead - box.astern) * this.scale;
    const spareY = area.height - (box.deep - box.shallow) * this.scale;
    this.#origin = {
      x: area.x + spareX * (near ? 0.2 : 0.65) - box.astern * this.scale,
      y: Math.min(area.y + (near ? spareY / 2 : 0) - box.shallow * this.scale, area.y),
    };
  }
}

function aroundNet({ net, door }) {
  const half = Math.max(net.height * 1.6, Math.abs((door?.depth ?? net.depth) - net.depth) * 1.5, 8);
  return {
    astern: net.place - net.height * NET_LENGTH_PER_HEIGHT,
    ahead: (door?.place ?? net.place) + net.height * 2,
    shallow: Math.max(net.depth - half, 0),
    deep: net.depth + half,
  };
}

function wholeTow(scene, area) {
  const { net, shipM, schools, seabed } = scene;
  const astern = net ? net.place - net.height * NET_LENGTH_PER_HEIGHT : -6 * shipM;
  const outlines = schools.flatMap((school) => school.outline).filter(([place]) => place > astern);
  const ahead = Math.max(shipM * 1.3, Math.min(Math.max(...outlines.map(([place]) => place)), -astern * 0.5));
  const depths = [
    scene.netDepth,
    scene.rough && scene.rough[0] + scene.rough[1],
    scene.target,
    scene.draftDepth,
    scene.tried?.settled,
    ...scene.advisedPath.map(([, depth]) => depth),
    ...outlines.map(([, depth]) => depth),
  ].filter(known);
  const deep = Math.max(LEAST_DEPTH_M, ...depths) + Math.max(net?.height ?? 0, 10);
  // The seabed is shown unless that would shrink the gear too much.
  const shown = Math.max(deep, ((ahead - astern) * area.height) / area.width);
  const floor = Math.max(...seabed.filter(([place]) => place > astern).map(([, depth]) => depth)) * 1.04;
  const withFloor = depths.length === 0 || floor < shown * 1.5;
  return { astern, ahead, shallow: 0, deep: withFloor ? Math.max(deep, floor) : deep };
}
