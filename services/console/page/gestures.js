/** @import { Point } from "./types.js" */

/** Pixels that a finger may slip and still have tapped. */
const SLIP = 8;
const KEY_STEP = 80;

/**
 * Turns the mouse, fingers and keys into pans, zooms and taps.
 * @param {HTMLElement} surface
 * @param {{ pan(by: Point): void, zoom(factor: number, about?: Point): void, tap(at: Point): void }} chart
 */
export function listen(surface, chart) {
  /** @type {Map<number, Point>} */
  const fingers = new Map();
  let tapping = false;

  /**
   * @param {MouseEvent} event
   * @returns {Point}
   */
  const pointOf = (event) => [event.offsetX, event.offsetY];

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    surface.setPointerCapture(event.pointerId);
    fingers.set(event.pointerId, pointOf(event));
    tapping = fingers.size === 1;
  });
  surface.addEventListener("pointermove", (event) => {
    const [from, to] = [fingers.get(event.pointerId), pointOf(event)];
    if (!from || (tapping && Math.hypot(to[0] - from[0], to[1] - from[1]) < SLIP)) return;
    tapping = false;
    const other = [...fingers].find(([id]) => id !== event.pointerId)?.[1];
    fingers.set(event.pointerId, to);
    chart.pan([(to[0] - from[0]) / fingers.size, (to[1] - from[1]) / fingers.size]);
    if (other) {
      /** @param {Point} point */
      const spread = ([x, y]) => Math.max(1, Math.hypot(x - other[0], y - other[1]));
      chart.zoom(spread(to) / spread(from), [(to[0] + other[0]) / 2, (to[1] + other[1]) / 2]);
    }
  });
  surface.addEventListener("pointerup", (event) => {
    if (fingers.delete(event.pointerId) && tapping) chart.tap(pointOf(event));
  });
  surface.addEventListener("pointercancel", (event) => fingers.delete(event.pointerId));

  /** @param {WheelEvent} event */
  const wheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    chart.zoom(2 ** (-pixels / 300), pointOf(event));
  };
  surface.addEventListener("wheel", wheel, { passive: false });

  /** @type {Record<string, () => void>} */
  const keys = {
    ArrowLeft: () => chart.pan([KEY_STEP, 0]),
    ArrowRight: () => chart.pan([-KEY_STEP, 0]),
    ArrowUp: () => chart.pan([0, KEY_STEP]),
    ArrowDown: () => chart.pan([0, -KEY_STEP]),
    "+": () => chart.zoom(2),
    "-": () => chart.zoom(0.5),
    Enter: () => chart.tap([surface.clientWidth / 2, surface.clientHeight / 2]),
  };
  surface.addEventListener("keydown", (event) => {
    const act = keys[event.key];
    if (!act || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    act();
  });
}
