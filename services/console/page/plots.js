// Strip charts of the recent past.
/** @import { Picture, Point, Sample } from "./types.js" */
import { Pen } from "./canvas.js";
import { element, part } from "./dom.js";
import { direction, roundStep } from "./format.js";
import { wrapped } from "./projection.js";

/**
 * @typedef {(sample: Sample) => number | null | undefined} Series
 * @typedef {object} Strip
 * @property {string} title
 * @property {Series} actual
 * @property {Series} [wanted]
 * @property {[number, number]} least the range that it always shows
 * @property {"compass" | "downward"} [axis]
 */

/** @type {Strip[]} */
const STRIPS = [
  { title: "Speed, m/s", actual: (it) => it.speed, wanted: (it) => it.wanted_speed, least: [0, 1] },
  { title: "Heading", actual: (it) => it.heading, wanted: (it) => it.wanted_heading, least: [0, 360], axis: "compass" },
  { title: "Track error, m", actual: (it) => it.error, least: [-1, 1] },
  { title: "Depth, m", actual: (it) => it.depth, wanted: (it) => it.wanted_depth, least: [0, 1], axis: "downward" },
];
const MARGIN = { left: 36, right: 10, top: 10, bottom: 20 };

/**
 * Where to cut the compass to lay it flat: at the direction that has been steered least.
 * @param {number[]} directions
 */
function seam(directions) {
  /** @param {number} cut */
  const near = (cut) => directions.filter((steered) => Math.abs(wrapped(steered - cut)) < 15).length;
  return [0, -45, -135, -180, -90, 45, 90, 135].reduce((best, cut) => (near(cut) < near(best) ? cut : best));
}

/**
 * @param {Strip} strip
 * @param {number[]} values
 * @returns {{ low: number, high: number, step: number }}
 */
function scale({ least, axis }, values) {
  if (axis === "compass") {
    const low = seam(values);
    return { low, high: low + 360, step: 90 };
  }
  const [lowest, highest] = [Math.min(least[0], ...values), Math.max(least[1], ...values)];
  const step = roundStep((highest - lowest) / 1.8);
  return { low: Math.floor(lowest / step + 0.1) * step, high: Math.ceil(highest / step) * step, step };
}

/**
 * @param {Pen} pen
 * @param {Strip} strip
 * @param {Picture} picture
 * @param {number} span seconds
 */
function draw(pen, strip, picture, span) {
  const [{ actual, wanted, axis }, now] = [strip, picture.view.state.uptime];
  const samples = picture.samples.filter((sample) => sample.at >= now - span);
  const values = samples.flatMap((sample) => [actual(sample) ?? [], wanted?.(sample) ?? []].flat());
  const { low, high, step } = scale(strip, values);
  const [left, right, top, bottom] = [MARGIN.left, pen.width - MARGIN.right, MARGIN.top, pen.height - MARGIN.bottom];
  /** @param {number} value */
  const y = (value) => top + ((bottom - top) * (axis === "downward" ? value - low : high - value)) / (high - low);

  for (let value = Math.ceil(low / step - 1e-9) * step; value < high + step / 4; value += step) {
    pen.path([[left, y(value)], [right, y(value)]]).stroke(Math.abs(value) < step / 2 ? "dim" : "rule", 1);
    const label = axis === "compass" ? direction(value) : String(Number(value.toFixed(3)));
    pen.text(label, [left - 5, y(value)], "dim", { align: "right" });
  }
  pen.text(`−${span / 60} min`, [left, bottom + 11], "dim");
  pen.text("now", [right, bottom + 11], "dim", { align: "right" });

  /**
   * A line is broken where there was no value, and where a heading crosses the seam.
   * @param {Series} series
   */
  const lines = (series) => {
    /** @type {Point[][]} */
    const all = [];
    let last = { at: -Infinity, value: 0 };
    for (const sample of samples) {
      const given = series(sample);
      if (typeof given !== "number") continue;
      const value = axis === "compass" ? low + ((given - low + 360) % 360) : given;
      const gap = sample.at - last.at > 3 * picture.view.period;
      if (gap || (axis === "compass" && Math.abs(value - last.value) > 180)) all.push([]);
      all.at(-1)?.push([right - ((right - left) * (now - sample.at)) / span, y(value)]);
      last = { at: sample.at, value };
    }
    return all;
  };
  if (wanted) pen.path(...lines(wanted)).stroke("route", 1.5, [5, 3]);
  pen.path(...lines(actual)).stroke("track", 2);
}

export class Plots {
  #span = 600;
  /** @type {Picture | null} */
  #picture = null;
  #strips = STRIPS.map((strip) => {
    const canvas = element("canvas", "");
    const key = strip.wanted ? element("span", "key", "- - ordered") : null;
    const caption = element("figcaption", "", element("b", "", strip.title), key);
    return { strip, canvas, figure: element("figure", "", caption, element("div", "", canvas)) };
  });

  constructor() {
    part("plots").append(...this.#strips.map(({ figure }) => figure));
    const buttons = part("spans").querySelectorAll("button");
    for (const button of buttons) {
      button.onclick = () => {
        this.#span = Number(button.dataset["seconds"]);
        buttons.forEach((each) => each.setAttribute("aria-pressed", String(each === button)));
        if (this.#picture) this.show(this.#picture);
      };
    }
  }

  /** @param {Picture} picture */
  show(picture) {
    this.#picture = picture;
    for (const { strip, figure } of this.#strips) figure.hidden = strip.axis === "downward" && !picture.view.hull.dives;
    for (const { strip, canvas, figure } of this.#strips) {
      if (!figure.hidden) draw(new Pen(canvas), strip, picture, this.#span);
    }
  }
}
