/** @import { Contact, Position } from "./types.js" */

/** @param {number} metres */
export function distance(metres) {
  if (metres < 9.95) return `${metres.toFixed(1)} m`;
  if (metres < 999.5) return `${metres.toFixed(0)} m`;
  return `${(metres / 1000).toFixed(metres < 10_000 ? 2 : 1)} km`;
}

/** @param {number} degrees */
export function direction(degrees) {
  return `${String(((Math.round(degrees) % 360) + 360) % 360).padStart(3, "0")}°`;
}

/** @param {number} seconds */
export function duration(seconds) {
  const whole = Math.max(0, Math.round(seconds));
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor(whole / 60) % 60} min`;
}

/** @param {number} seconds since 1970 */
export const timeOfDay = (seconds) => new Date(seconds * 1000).toISOString().slice(11, 19);

/**
 * In degrees and minutes, as on a chart.
 * @param {number} degrees
 * @param {"NS" | "EW"} hemispheres
 */
export function coordinate(degrees, hemispheres, decimals = 3) {
  const minutes = Number(Math.abs(degrees * 60).toFixed(decimals));
  const whole = String(Math.floor(minutes / 60)).padStart(hemispheres === "NS" ? 2 : 3, "0");
  const rest = (minutes % 60).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0");
  return `${whole}°${rest}′${hemispheres.charAt(degrees < 0 ? 1 : 0)}`;
}

/** @param {Position} position */
export const place = ([latitude, longitude], between = "  ") =>
  coordinate(latitude, "NS") + between + coordinate(longitude, "EW");

/** @param {Contact} contact */
export const contactName = ({ name, mmsi, id }) => name || (mmsi === null ? id.slice(0, 8) : `MMSI ${mmsi}`);

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/**
 * The greatest of 1, 2, 5, 10, 20 and so on that is no more than `most`.
 * @param {number} most
 */
export function roundStep(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * ([5, 2].find((factor) => factor * power <= most) ?? 1);
}
