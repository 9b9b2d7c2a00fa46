// The lists beside the chart: alerts, contacts and the supervision tree.
/** @import { Actor, Contact, State, View } from "./types.js" */
import { element, fill, part } from "./dom.js";
import { contactName, counted, direction, distance, duration } from "./format.js";

const MOST_LISTED = 30;
/** Metres a second. The course of anything slower is noise. */
export const MAKING_WAY = 0.2;
/** Seconds. A closest approach further off than this is no threat yet. */
export const HORIZON = 900;

/**
 * @param {Contact} contact
 * @param {View["limits"]} limits
 */
export function threat({ closest, range, encounter }, limits) {
  const least = closest && closest.seconds < HORIZON ? closest.distance : range;
  if (encounter === "guide") return "";
  if (encounter === "in-extremis" || least < (limits?.clearance ?? 0)) return "danger";
  return encounter ? "caution" : "";
}

/** @param {State} state */
export function showAlerts({ interlocks, alerts }) {
  const rows = [
    ...Object.entries(interlocks).map(([name, why]) => element("li", "danger", element("b", "", `Interlock: ${name}`), why)),
    ...Object.entries(alerts).map(([name, why]) => element("li", "", element("b", "", name), why)),
  ];
  fill("alerts", ...rows);
  part("alerts-panel").hidden = !rows.length;
}

/**
 * @param {string} first
 * @param {string} second
 */
const cell = (first, second) => element("td", "", element("b", "", first), element("span", "quiet", second));

/**
 * @param {Contact} contact
 * @param {View["limits"]} limits
 */
function contactRow(contact, limits) {
  const { closest, course, speed, encounter } = contact;
  let motion = "motion unknown";
  if (speed !== null) motion = speed < MAKING_WAY ? "stationary" : `${direction(course ?? 0)} at ${speed.toFixed(1)} m/s`;
  return element(
    "tr",
    threat(contact, limits),
    cell(contactName(contact), encounter?.replaceAll("-", " ") ?? motion),
    cell(distance(contact.range), direction(contact.bearing)),
    closest?.seconds ? cell(distance(closest.distance), duration(closest.seconds)) : cell("–", closest ? "not closing" : ""),
  );
}

/** @param {View} view */
export function showContacts({ state, limits, all_contacts }) {
  /** @param {Contact} contact */
  const rank = (contact) => ["danger", "caution", ""].indexOf(threat(contact, limits));
  const listed = [...state.contacts].sort((one, other) => rank(one) - rank(other)).slice(0, MOST_LISTED);
  const heads = element("tr", "", ...["Name", "Range", "Closest"].map((head) => element("th", "", head)));
  const table = element("table", "", heads, ...listed.map((contact) => contactRow(contact, limits)));
  fill("contacts", listed.length ? table : element("p", "quiet", all_contacts ? "No position to plot them from" : "None"));
  fill("contact-count", listed.length < all_contacts ? `${listed.length} of ${all_contacts}` : "");
}

/** @param {Actor[]} actors */
function health(actors) {
  const lost = actors.filter((actor) => actor.given_up !== null).length;
  const restarts = actors.reduce((sum, actor) => sum + actor.restarts, 0);
  if (lost) return element("span", "tag danger", actors.length > 1 ? `${lost} given up` : "given up");
  return restarts ? element("span", "tag caution", counted(restarts, "restart")) : element("span", "tag good", "running");
}

/** @param {Actor[]} actors */
export function showActors(actors) {
  const open = [...part("actors").querySelectorAll("details[open] summary b")].map((name) => name.textContent);
  /** @param {Actor} actor */
  const trouble = (actor) => (actor.given_up === null ? actor.restarts : Number.MAX_SAFE_INTEGER);
  const groups = [...new Set(actors.map((actor) => actor.group))].map((name) => {
    const members = actors.filter((actor) => actor.group === name).sort((one, other) => trouble(other) - trouble(one));
    const count = element("span", "quiet", String(members.length));
    const rows = members.map((actor) => element("li", "row", element("span", "", actor.name), health([actor])));
    const group = element("details", "", element("summary", "", element("b", "", name), count, health(members)));
    group.append(element("ul", "", ...rows));
    group.open = open.includes(name);
    return group;
  });
  fill("actors", ...groups);
  fill("actor-count", `${counted(actors.length, "actor")} `, health(actors));
}
