// What is drawn on the chart.
/** @import { Pen } from "./canvas.js" */
/** @import { Viewport } from "./projection.js" */
/** @import { Contact, Drawing, Navigation, Outline, Picture, Point, Position, View } from "./types.js" */
import { contactName, coordinate, distance, roundStep } from "./format.js";
import { HORIZON, MAKING_WAY, threat } from "./panels.js";
import { greatCircle, moved, wrapped } from "./projection.js";

/** @typedef {{ at: Point, colour: string, name: string, next: boolean }} Mark */

/** A vector shows where this many seconds lead. */
const VECTOR = 30;
/** More marks or names than this in sight would hide the chart. */
const MOST_MARKS = 150;
const MOST_NAMES = 20;
const MOST_DASHED = 5000;
/** The closest approach is drawn for one that the guard steers by, or within this many clearances. */
const CLOSE_PASS = 4;
/** Of a contact, by her threat. @type {Record<string, string>} */
const FILLS = { caution: "amber", danger: "danger" };
/** Outlines for a length of 1, with the bow up. @type {Point[]} */
const HULL = [[0, -0.55], [0.17, -0.28], [0.21, 0], [0.19, 0.45], [-0.19, 0.45], [-0.21, 0], [-0.17, -0.28]];
/** @type {Point[]} */
const SHIP = [[0, -0.55], [0.27, 0.45], [-0.27, 0.45]];
/** @type {Point[]} */
const DIAMOND = [[0, -0.35], [0.35, 0], [0, 0.35], [-0.35, 0]];

export class Layers {
  /**
   * @param {Pen} pen
   * @param {Viewport} viewport
   */
  constructor(pen, viewport) {
    this.pen = pen;
    this.viewport = viewport;
  }

  /**
   * Leaves out the points that are within a pixel of the last.
   * @param {Position[]} positions
   */
  #line(positions) {
    /** @type {Point[]} */
    const points = [];
    positions.forEach((position, index) => {
      for (const along of greatCircle(positions[index - 1] ?? position, position)) {
        const [point, last] = [this.viewport.point(along), points.at(-1)];
        if (!last || Math.abs(point[0] - last[0]) + Math.abs(point[1] - last[1]) > 1) points.push(point);
      }
    });
    return points;
  }

  /**
   * @param {Point[]} shape
   * @param {Position} position
   * @param {number} heading
   * @param {number} metres its true length, which is used once that is larger than a symbol
   */
  #symbol(shape, position, heading, metres) {
    const size = Math.max(shape === HULL ? 32 : 24, metres / this.viewport.metresPerPixel);
    const [[x, y], angle] = [this.viewport.point(position), (heading * Math.PI) / 180];
    const [sine, cosine] = [size * Math.sin(angle), size * Math.cos(angle)];
    return this.pen.polygon(shape.map(([u, v]) => [x + u * cosine - v * sine, y + u * sine + v * cosine]));
  }

  graticule() {
    const { pen, viewport } = this;
    const [[north, west], [south]] = [viewport.position([0, 0]), viewport.position([0, pen.height])];
    /**
     * @param {number} from degrees
     * @param {number} span degrees across `pixels`
     * @param {number} pixels
     * @param {(degrees: number, decimals: number) => void} draw
     */
    const rule = (from, span, pixels, draw) => {
      const minutes = (span * 60 * 280) / pixels;
      const step = minutes < 60 ? Math.min(30, roundStep(minutes)) : 60 * roundStep(minutes / 60);
      const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
      for (let line = Math.ceil((from * 60) / step); line * step < (from + span) * 60; line++) {
        draw((line * step) / 60, decimals);
      }
    };
    rule(south, north - south, pen.height, (latitude, decimals) => {
      const [, y] = viewport.point([latitude, west]);
      pen.path([[0, y], [pen.width, y]]).stroke("grid", 1);
      if (y > 40) pen.text(coordinate(latitude, "NS", decimals), [5, y - 9], "dim");
    });
    rule(west, Math.min(360, pen.width / viewport.pixelsPerUnit), pen.width, (longitude, decimals) => {
      const [x] = viewport.point([north, longitude]);
      pen.path([[x, 0], [x, pen.height]]).stroke("grid", 1);
      pen.text(coordinate(wrapped(longitude), "EW", decimals), [x + 5, 12], "dim");
    });
  }

  /** @param {Drawing} drawing */
  fences({ keep_in, keep_out }) {
    const { pen } = this;
    /** @param {Position[]} corners */
    const ring = (corners) => this.#line([...corners, ...corners.slice(0, 1)]);
    if (keep_in) {
      const inside = ring(keep_in);
      pen.path(inside, [[0, 0], [pen.width, 0], [pen.width, pen.height], [0, pen.height]]).fill("danger", 0.1);
      pen.polygon(inside).stroke("danger", 2);
    }
    for (const fence of keep_out) pen.polygon(ring(fence)).fill("danger", 0.16).stroke("danger", 2);
  }

  /**
   * The waypoints that are in sight, or only the next if they are too many.
   * @param {Position[]} route
   * @param {string} colour
   * @param {number} next the index of the one that the vehicle is making for
   * @returns {Mark[]}
   */
  #marksOf(route, colour, next = -1) {
    const seen = route.flatMap((position, index) => {
      const at = this.viewport.point(position);
      const name = route.length > 1 ? String(index + 1) : "";
      return this.viewport.shows(at, 20) ? [{ at, colour, name, next: index === next }] : [];
    });
    return seen.length > MOST_MARKS ? seen.filter((mark) => mark.next) : seen;
  }

  /** @param {Mark[]} marks */
  marks(marks) {
    for (const { at, colour, name, next } of marks) {
      this.pen.circle(at, next ? 8 : 5).fill(next ? colour : "paper").stroke(colour, 2);
      this.pen.text(name, [at[0] + 9, at[1] - 12], colour, { bold: true });
    }
  }

  /**
   * Draws steps that are not being sailed yet, and returns their marks.
   * @param {Outline[]} steps
   * @param {string} colour
   */
  plan(steps, colour) {
    const lines = steps.map(({ line }) => this.#line(line));
    // Dashes are slow to draw, and lost in so dense a route.
    const dashes = lines.reduce((sum, line) => sum + line.length, 0) > MOST_DASHED ? [] : [7, 5];
    for (const line of lines) this.pen.path(line).stroke(colour, 2, dashes);
    return this.#marksOf(steps.flatMap((step) => (step.do === "waypoints" ? step.line : [])), colour);
  }

  /**
   * Draws the order in hand, thinly where it has been sailed, and returns its marks.
   * @param {Drawing} drawing
   * @param {number} next
   */
  order({ order, origin }, next) {
    if (!order) return [];
    const isRoute = order.do === "waypoints";
    const whole = isRoute && origin ? [origin, ...order.line] : order.line;
    this.pen.path(this.#line(whole.slice(0, next + 1))).stroke("route", 1);
    this.pen.path(this.#line(whole.slice(next))).stroke("route", 3);
    return isRoute ? this.#marksOf(order.line, "route", next) : [];
  }

  /** @param {Picture} picture */
  track({ samples, view }) {
    const positions = samples.map((sample) => sample.position);
    if (view.state.navigation) positions.push(view.state.navigation.position);
    this.pen.path(this.#line(positions)).stroke("water", 4.5).stroke("track", 2.5);
  }

  /**
   * Where each will be when they are nearest, and how far apart.
   * @param {Contact} contact
   * @param {Navigation} own
   * @param {string} colour
   */
  #closestApproach({ position, course, speed, closest }, own, colour) {
    if (!closest || closest.seconds <= 0 || closest.seconds > HORIZON) return;
    const { pen, viewport } = this;
    const hers = viewport.point(moved(position, course ?? 0, (speed ?? 0) * closest.seconds));
    const ours = viewport.point(moved(own.position, own.course, own.speed * closest.seconds));
    pen.path([viewport.point(position), hers], [viewport.point(own.position), ours]).stroke(colour, 1.5, [2, 4]);
    pen.path([hers, ours]).stroke(colour, 1.5);
    for (const end of [hers, ours]) pen.circle(end, 3).fill(colour);
    const [x, y] = [(hers[0] + ours[0]) / 2, (hers[1] + ours[1]) / 2];
    const left = x < viewport.point(own.position)[0];
    const words = `CPA ${distance(closest.distance)}`;
    pen.text(words, [x + (left ? -10 : 10), y], colour, { align: left ? "right" : "left", bold: true });
  }

  /** @param {View} view */
  contacts({ state, limits, hull }) {
    const { pen, viewport } = this;
    const near = CLOSE_PASS * (limits?.clearance ?? 10 * hull.length);
    let named = 0;
    for (const contact of state.contacts) {
      const { position, course, speed, closest } = contact;
      const [at, colour] = [viewport.point(position), threat(contact, limits) || "good"];
      if (!viewport.shows(at, 300)) continue;
      const labelled = named++ < MOST_NAMES || colour !== "good";
      if (labelled && state.navigation && closest && (closest.distance < near || contact.encounter)) {
        this.#closestApproach(contact, state.navigation, colour);
      }
      const moving = course !== null && speed !== null && speed >= MAKING_WAY;
      if (moving) pen.path([at, viewport.point(moved(position, course, speed * VECTOR))]).stroke(colour, 2);
      this.#symbol(moving ? SHIP : DIAMOND, position, moving ? course : 0, contact.length ?? 0);
      pen.fill(FILLS[colour] ?? "paper").stroke(colour, 2);
      if (!labelled || !viewport.shows(at, 0)) continue;
      const [side, align] = at[0] > pen.width - 240 ? [-1, /** @type {const} */ ("right")] : [1, undefined];
      pen.text(contactName(contact).slice(0, 24), [at[0] + 14 * side, at[1] + 18], colour, { align, bold: true });
    }
  }

  /** @param {View} view */
  vehicle({ state: { navigation }, hull }) {
    if (!navigation) return;
    const { position, heading, course, speed, stale } = navigation;
    const [at, ahead] = [this.viewport.point(position), this.viewport.point(moved(position, course, speed * VECTOR))];
    if (!stale) this.pen.path([at, ahead]).stroke("water", 5).stroke("ink", 2).circle(ahead, 3).fill("ink");
    this.#symbol(HULL, position, heading, hull.length).stroke("paper", 5).fill(stale ? "paper" : "ink");
    if (stale) this.pen.stroke("danger", 2).text("Last known", [at[0] + 18, at[1]], "danger", { bold: true });
  }

  /**
   * The point that is waiting to be confirmed.
   * @param {Position} position
   * @param {Navigation | null} own
   */
  target(position, own) {
    const [x, y] = this.viewport.point(position);
    if (own) this.pen.path(this.#line([own.position, position])).stroke("ink", 1.5, [7, 5]);
    this.pen.circle([x, y], 12).stroke("ink", 2.5);
    this.pen.path([[x - 20, y], [x + 20, y]], [[x, y - 20], [x, y + 20]]).stroke("ink", 1.5);
  }
}
