// Strip charts of the recent past.
/** @import { Picture, Point, Sample } from "./types.js" */
import { Pen } from "./canvas.js";
import { element, part } from "./dom.js";
import { roundStep } from "./format.js";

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
  { title: "Heading, °", actual: (it) => it.heading, wanted: (it) => it.wanted_heading, least: [0, 360], axis: "compass" },
  { title: "Track error, m", actual: (it) => it.error, least: [-1, 1] },
  { title: "Depth, m", actual: (it) => it.depth, wanted: (it) => it.wanted_depth, least: [0, 1], axis: "downward" },
];
const MARGIN = { left: 36, right: 10, top: 10, bottom: 20 };

/**
 * @param {Pen} pen
 * @param {Strip} strip
 * @param {Picture} picture
 * @param {number} span seconds
 */
function draw(pen, { actual, wanted, least, axis }, picture, span) {
  const now = picture.view.state.uptime;
  const samples = picture.samples.filter((sample) => sample.at >= now - span);
  const values = samples.flatMap((sample) => [actual(sample) ?? 0, wanted?.(sample) ?? 0]);
  const [lowest, highest] = [axis === "downward" ? 0 : Math.min(least[0], ...values), Math.max(least[1], ...values)];
  const step = axis === "compass" ? 90 : roundStep((highest - lowest) / 1.8);
  const [low, high] = [Math.floor(lowest / step) * step, Math.ceil(highest / step) * step];
  const [left, right, top, bottom] = [MARGIN.left, pen.width - MARGIN.right, MARGIN.top, pen.height - MARGIN.bottom];
  /** @param {number} value */
  const y = (value) => top + ((bottom - top) * (axis === "downward" ? value - low : high - value)) / (high - low);

  for (let value = low; value < high + step / 2; value += step) {
    pen.path([[left, y(value)], [right, y(value)]]).stroke(Math.abs(value) < step / 2 ? "dim" : "rule", 1);
    pen.text(String(Number(value.toFixed(3))), [left - 5, y(value)], "dim", { align: "right" });
  }
  pen.text(`−${span / 60} min`, [left, bottom + 11], "dim");
  pen.text("now", [right, bottom + 11], "dim", { align: "right" });

  /**
   * A line is broken where there was no value, and where a heading goes through north.
   * @param {Series} series
   */
  const lines = (series) => {
    /** @type {Point[][]} */
    const all = [];
    let last = { at: -Infinity, value: 0 };
    for (const sample of samples) {
      const value = series(sample);
      if (typeof value !== "number") continue;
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
