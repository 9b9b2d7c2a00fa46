// What the chart and the plots both draw with. A colour is the name of one in the style sheet.
/** @import { Point } from "./types.js" */

const style = getComputedStyle(document.documentElement);
/** @type {Map<string, string>} */
const colours = new Map();

/** @param {string} name */
function colour(name) {
  const known = colours.get(name) || style.getPropertyValue(`--${name}`);
  colours.set(name, known);
  return known;
}

export class Pen {
  /**
   * Clears the canvas, and gives it the screen's own resolution.
   * @param {HTMLCanvasElement} canvas
   */
  constructor(canvas) {
    this.width = canvas.clientWidth;
    this.height = canvas.clientHeight;
    canvas.width = Math.round(this.width * devicePixelRatio);
    canvas.height = Math.round(this.height * devicePixelRatio);
    const context = canvas.getContext("2d");
    if (!context) throw new Error("the browser cannot draw");
    context.scale(devicePixelRatio, devicePixelRatio);
    context.lineJoin = "round";
    this.context = context;
  }

  /**
   * Begins a path, which `stroke` and `fill` then use.
   * @param {...Point[]} lines
   */
  path(...lines) {
    this.context.beginPath();
    for (const line of lines) {
      line.forEach(([x, y], index) => (index ? this.context.lineTo(x, y) : this.context.moveTo(x, y)));
    }
    return this;
  }

  /** @param {Point[]} corners */
  polygon(corners) {
    this.path(corners).context.closePath();
    return this;
  }

  /**
   * @param {Point} centre
   * @param {number} radius
   */
  circle([x, y], radius) {
    this.context.beginPath();
    this.context.arc(x, y, radius, 0, 2 * Math.PI);
    return this;
  }

  /**
   * @param {string} name
   * @param {number} width
   * @param {number[]} dashes
   */
  stroke(name, width, dashes = []) {
    this.context.strokeStyle = colour(name);
    this.context.lineWidth = width;
    this.context.setLineDash(dashes);
    this.context.stroke();
    return this;
  }

  /** @param {string} name */
  fill(name, opacity = 1) {
    this.context.fillStyle = colour(name);
    this.context.globalAlpha = opacity;
    this.context.fill("evenodd");
    this.context.globalAlpha = 1;
    return this;
  }

  /**
   * With a halo, so that it can be read across lines.
   * @param {string} words
   * @param {Point} at
   * @param {string} name
   * @param {{ align?: CanvasTextAlign, bold?: boolean }} options
   */
  text(words, [x, y], name, { align = "left", bold = false } = {}) {
    const { context } = this;
    context.font = `${bold ? "700 14" : "500 12"}px ${style.fontFamily}`;
    [context.textAlign, context.textBaseline] = [align, "middle"];
    [context.strokeStyle, context.fillStyle, context.lineWidth] = [colour("paper"), colour(name), 3];
    context.setLineDash([]);
    context.strokeText(words, x, y);
    context.fillText(words, x, y);
  }
}
