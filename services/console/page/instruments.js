// The heading of the page, the banner and the row of readings.
/** @import { View } from "./types.js" */
import { element, fill, part } from "./dom.js";
import { direction, duration, place, timeOfDay } from "./format.js";

const KNOTS = 3600 / 1852;
/** Seconds with no fix after which the position is called reckoned. */
const RECKONING = 3;

/**
 * @param {string} className
 * @param {string} label
 * @param {string | undefined} value
 */
function reading(className, label, value, unit = "") {
  const shown = element("dd", "", element("b", "", value ?? "–"), unit !== "" && element("small", "", unit));
  return element("div", className, element("dt", "", label), shown);
}

/** @param {View} view */
export function showInstruments({ state, hull }) {
  const own = state.navigation ?? undefined;
  const reckoned = own && !own.stale && own.fix_age > RECKONING;
  const readings = [
    reading("measured", "Speed", own?.speed.toFixed(1), own && `m/s · ${(own.speed * KNOTS).toFixed(1)} kn`),
    reading("measured", "Heading", own && direction(own.heading)),
    reading("measured", "Course", own && direction(own.course)),
  ];
  if (hull.dives) readings.push(reading("measured", "Depth", own?.depth?.toFixed(1), "m"));
  if (typeof own?.energy === "number") readings.push(reading("measured", "Energy", (100 * own.energy).toFixed(0), "%"));
  const label = reckoned ? `Reckoned ${duration(own.fix_age)}` : "Position";
  readings.push(reading("measured lines", label, own && place(own.position, "\n")));
  readings.push(reading("lines", "UTC", `${timeOfDay(state.time)}\n${new Date(state.time * 1000).toISOString().slice(0, 10)}`));
  fill("instruments", ...readings);
  fill("vehicle", `${hull.name} · ${state.id.slice(0, 8)}`);
  fill("holder", state.holder ? `Held by ${state.holder}` : "Free");
}

/**
 * @param {View | undefined} view
 * @param {number | null} silence seconds, if the picture is stale
 * @returns {[string, string, string]} the status's class and words, and the banner
 */
function condition(view, silence) {
  if (silence !== null) {
    const since = view ? ` This is how it was at ${timeOfDay(view.state.time)} UTC.` : "";
    return ["danger", "No data", `STALE: no data from the vehicle for ${duration(silence)}.${since}`];
  }
  if (!view) return ["", "Connecting", ""];
  const { faults, alerts, orders, navigation } = view.state;
  if (faults.length) return ["danger", "Not ready", `CANNOT BE COMMANDED: ${faults.join("\n")}`];
  if (Object.keys(alerts).length) return ["caution", "Alert", ""];
  if (navigation && navigation.fix_age > RECKONING) return ["caution", "No fix", ""];
  return ["good", orders.some((order) => order.status === "executing") ? "Under way" : "Ready", ""];
}

/**
 * @param {View | undefined} view
 * @param {number | null} silence seconds, if the picture is stale
 */
export function showCondition(view, silence) {
  const [className, words, banner] = condition(view, silence);
  part("status").className = className;
  fill("status", words);
  fill("banner", banner);
  part("banner").hidden = !banner;
  document.body.classList.toggle("stale", silence !== null);
  document.body.classList.toggle("blind", view?.state.navigation?.stale ?? false);
}
