// Mercator's projection of WGS 84, north up, and the little geodesy that drawing needs.
/** @import { Point, Position } from "./types.js" */

const RADIUS = 6_378_137;
const ECCENTRICITY = 0.081_819_190_842_6;
const RADIAN = Math.PI / 180;
const HIGHEST_LATITUDE = 89.99;
/** Metres to a pixel, at the closest and the farthest. */
const CLOSEST = 0.02;
const FARTHEST = 20_000;
/** A line shorter than this, in degrees, is drawn straight. */
const SHORT_LINE = 0.02;

/**
 * @param {number} value
 * @param {number} least
 * @param {number} most
 */
export const clamp = (value, least, most) => Math.min(most, Math.max(least, value));

/** @param {number} degrees */
export const wrapped = (degrees) => degrees - 360 * Math.round(degrees / 360);

/** @param {number} latitude */
function northing(latitude) {
  const sine = Math.sin(clamp(latitude, -HIGHEST_LATITUDE, HIGHEST_LATITUDE) * RADIAN);
  return (Math.atanh(sine) - ECCENTRICITY * Math.atanh(ECCENTRICITY * sine)) / RADIAN;
}

/** @param {number} y */
function latitudeAt(y) {
  let sine = 0;
  for (let round = 0; round < 6; round++) {
    sine = Math.tanh(y * RADIAN + ECCENTRICITY * Math.atanh(ECCENTRICITY * sine));
  }
  return clamp(Math.asin(sine) / RADIAN, -HIGHEST_LATITUDE, HIGHEST_LATITUDE);
}

/**
 * Metres in a degree of longitude, and so in a unit of the projection.
 * @param {number} latitude
 */
function unitLength(latitude) {
  const angle = clamp(latitude, -HIGHEST_LATITUDE, HIGHEST_LATITUDE) * RADIAN;
  return (RADIUS * RADIAN * Math.cos(angle)) / Math.sqrt(1 - (ECCENTRICITY * Math.sin(angle)) ** 2);
}

/**
 * The rhumb line from one position to another.
 * @param {Position} from
 * @param {Position} to
 */
export function rangeAndBearing(from, to) {
  const [east, north] = [wrapped(to[1] - from[1]), northing(to[0]) - northing(from[0])];
  const range = Math.hypot(east, north) * unitLength((from[0] + to[0]) / 2);
  return { range, bearing: Math.atan2(east, north) / RADIAN };
}

/**
 * Where a steady course leads.
 * @param {Position} from
 * @param {number} course
 * @param {number} metres
 * @returns {Position}
 */
export function moved([latitude, longitude], course, metres) {
  const units = metres / unitLength(latitude);
  const [east, north] = [units * Math.sin(course * RADIAN), units * Math.cos(course * RADIAN)];
  return [latitudeAt(northing(latitude) + north), wrapped(longitude + east)];
}

/**
 * Points along the great circle, which long legs and the sides of fences follow. `from` is not among them.
 * @param {Position} from
 * @param {Position} to
 * @returns {Position[]}
 */
export function greatCircle(from, to) {
  const span = Math.hypot(to[0] - from[0], wrapped(to[1] - from[1]));
  const pieces = Math.min(64, Math.ceil(span / SHORT_LINE));
  if (pieces < 2) return [to];
  return Array.from({ length: pieces }, (_, index) => {
    const share = (index + 1) / pieces;
    /** @param {(latitude: number, longitude: number) => number} axis */
    const along = (axis) =>
      (1 - share) * axis(from[0] * RADIAN, from[1] * RADIAN) + share * axis(to[0] * RADIAN, to[1] * RADIAN);
    const x = along((latitude, longitude) => Math.cos(latitude) * Math.cos(longitude));
    const y = along((latitude, longitude) => Math.cos(latitude) * Math.sin(longitude));
    return [Math.atan2(along(Math.sin), Math.hypot(x, y)) / RADIAN, Math.atan2(y, x) / RADIAN];
  });
}

/** The part of the sea that the chart shows. */
export class Viewport {
  width = 1;
  height = 1;
  /** The centre, in the projection's units, which are degrees of longitude. */
  #x = 0;
  #y = 0;
  pixelsPerUnit = 100_000;

  get metresPerPixel() {
    return unitLength(latitudeAt(this.#y)) / this.pixelsPerUnit;
  }

  /**
   * @param {Position} position
   * @returns {Point}
   */
  point([latitude, longitude]) {
    const [east, north] = [wrapped(longitude - this.#x), northing(latitude) - this.#y];
    return [this.width / 2 + east * this.pixelsPerUnit, this.height / 2 - north * this.pixelsPerUnit];
  }

  /**
   * @param {Point} point
   * @returns {Position}
   */
  position([x, y]) {
    const [east, north] = [(x - this.width / 2) / this.pixelsPerUnit, (this.height / 2 - y) / this.pixelsPerUnit];
    return [latitudeAt(this.#y + north), wrapped(this.#x + east)];
  }

  /**
   * @param {Point} point
   * @param {number} margin pixels beyond the edges that count too; negative for within them
   */
  shows([x, y], margin) {
    return x >= -margin && y >= -margin && x <= this.width + margin && y <= this.height + margin;
  }

  /** @param {Position} position */
  centreOn([latitude, longitude]) {
    [this.#x, this.#y] = [longitude, northing(latitude)];
  }

  /** @param {Point} pixels */
  pan([right, down]) {
    this.centreOn(this.position([this.width / 2 - right, this.height / 2 - down]));
  }

  /**
   * @param {number} factor
   * @param {Point} about the point that stays where it is
   */
  zoom(factor, about = [this.width / 2, this.height / 2]) {
    const [fixed, scale] = [this.position(about), this.metresPerPixel];
    this.pixelsPerUnit *= scale / clamp(scale / factor, CLOSEST, FARTHEST);
    const [x, y] = this.point(fixed);
    this.pan([about[0] - x, about[1] - y]);
  }

  /**
   * Shows all of `positions`, clear of the controls.
   * @param {Position[]} positions
   * @param {number} leastSpan metres
   * @param {number} covered pixels at the bottom that a card hides
   */
  fit(positions, leastSpan, covered) {
    if (!positions[0]) return;
    this.centreOn(positions[0]);
    let [left, right, top, bottom] = [Infinity, -Infinity, Infinity, -Infinity];
    for (const position of positions) {
      const [x, y] = this.point(position);
      [left, right, top, bottom] = [Math.min(left, x), Math.max(right, x), Math.min(top, y), Math.max(bottom, y)];
    }
    this.centreOn(this.position([(left + right) / 2, (top + bottom) / 2]));
    const [wide, high] = [Math.max(60, this.width - 200), Math.max(60, this.height - covered - 100)];
    const least = leastSpan / this.metresPerPixel;
    this.zoom(Math.min(wide / Math.max(least, right - left), high / Math.max(least, bottom - top)));
    this.pan([0, -covered / 2]);
  }
}
