// Dragging, pinching and tapping on the chart. Points are [x, y] within it.

const TAP_PX = 8;
const fingers = new Map();
let gesture = null;

const distance = ([x1, y1], [x2, y2]) => Math.hypot(x1 - x2, y1 - y2);

export function pointIn(node, event) {
  const { left, top } = node.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

/** A handler for pointerdown. `onMove` takes the point that was held, where it has gone, and the change of scale. */
export const follow = (onMove, onTap) => (event) => {
  if (event.button !== 0) return;
  if (event.isPrimary) fingers.clear();
  const start = pointIn(event.currentTarget, event);
  fingers.set(event.pointerId, start);
  gesture = { node: event.currentTarget, onMove, onTap, start, isTap: fingers.size === 1 };
};

function grip() {
  const [one, other = one] = fingers.values();
  return { middle: [(one[0] + other[0]) / 2, (one[1] + other[1]) / 2], apart: Math.max(distance(one, other), 1) };
}

addEventListener("pointermove", (event) => {
  if (!fingers.has(event.pointerId)) return;
  const point = pointIn(gesture.node, event);
  gesture.isTap &&= distance(point, gesture.start) < TAP_PX;
  if (gesture.isTap) return;
  const before = grip();
  fingers.set(event.pointerId, point);
  const after = grip();
  gesture.onMove(before.middle, after.middle, after.apart / before.apart);
});

for (const type of ["pointerup", "pointercancel"]) addEventListener(type, (event) => fingers.delete(event.pointerId));

// A tap is acted on at its click, which would otherwise land on whatever the tap had put under the finger.
addEventListener("click", (event) => {
  if (gesture?.isTap && gesture.node.contains(event.target)) gesture.onTap(gesture.start);
});
