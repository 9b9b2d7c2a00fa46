// The command in hand and the recent ones, each as a bar from when it began to when it ended, or should.
/** @import { Order, Picture, Progress, Sample, State } from "./types.js" */
import { element, fill } from "./dom.js";
import { distance, duration, timeOfDay } from "./format.js";

/** More ticks than this would fill a bar. */
const MOST_TICKS = 60;

/**
 * @param {Order} order
 * @param {Sample[]} samples its own
 * @param {Progress | null} progress if it is in hand
 * @param {number} now
 */
function timeline(order, samples, progress, now) {
  const [start, end] = [order.started ?? order.given, order.ended ?? now];
  const span = Math.max(1e-3, end + (progress && progress.on_station === null ? progress.seconds : 0) - start);
  /**
   * @param {string} kind
   * @param {number} from
   */
  const stretch = (kind, from, to = from) => {
    const bar = element("i", kind);
    bar.style.left = `${(100 * (from - start)) / span}%`;
    bar.style.width = `${(100 * (to - from)) / span}%`;
    return bar;
  };
  const bars = [stretch("sailing", start, end)];
  if (typeof progress?.on_station === "number") bars.push(stretch("station", progress.on_station, end));
  samples.forEach((sample, index) => {
    if (!sample.diverted || samples[index - 1]?.diverted) return;
    const over = samples.find((later) => later.at > sample.at && !later.diverted);
    bars.push(stretch("diverted", sample.at, over?.at ?? end));
  });
  const turns = samples.filter((sample, index) => index && sample.waypoint !== samples[index - 1]?.waypoint);
  if (turns.length <= MOST_TICKS) bars.push(...turns.map((sample) => stretch("waypoint", sample.at)));
  return element("div", "timeline", ...bars);
}

/** @param {Progress} progress */
function doing({ waypoint, waypoints, on_station, metres, seconds }) {
  const words = [];
  if (waypoints !== null && waypoints > 1) words.push(`Waypoint ${Math.min(waypoint + 1, waypoints)} of ${waypoints}`);
  if (on_station !== null) words.push("On station");
  else if (metres > 0) words.push(`${distance(metres)}, ${duration(seconds)} left`);
  return words.join(" · ");
}

/**
 * @param {Order} order
 * @param {Picture} picture
 */
function orderRow(order, { view: { state, progress: inHand }, samples }) {
  const progress = order.status === "executing" ? inHand : null;
  const own = samples.filter((sample) => sample.order === order.id);
  const words = order.reason ?? (progress && doing(progress));
  const given = `${timeOfDay(state.time - state.uptime + order.given)} from ${order.source}`;
  const lasted = order.started === null ? "" : duration((order.ended ?? state.uptime) - order.started);
  return element(
    "li",
    order.status,
    element("div", "row", element("b", "", order.do), element("span", "tag", order.status)),
    order.started !== null && timeline(order, own, progress, state.uptime),
    element("div", "row quiet", element("span", "", given), element("span", "", lasted)),
    words ? element("div", "", words) : null,
    progress && own.at(-1)?.diverted ? element("div", "tag caution", "Diverted by the guard") : null,
  );
}

/** @param {NonNullable<State["mission"]>} mission */
function missionRow({ name, step, steps, status }) {
  const where = `step ${step}${steps === null ? "" : ` of ${steps}`}`;
  const words = element("span", "", element("b", "", name ?? "Start-up mission"), ` · ${where}`);
  return element("p", `row ${status}`, words, element("span", "tag", status));
}

/** @param {Picture} picture */
export function showOrders(picture) {
  const { orders, mission } = picture.view.state;
  /** @param {Order} order */
  const inHand = (order) => Number(order.status === "executing");
  const sorted = [...orders].sort((one, other) => inHand(other) - inHand(one) || other.id - one.id);
  const rows = sorted.map((order) => orderRow(order, picture));
  if (!orders.some(inHand)) rows.unshift(element("li", "quiet", "None in hand. Tap the chart, or load a mission."));
  fill("orders", ...rows);
  fill("mission", ...(mission ? [missionRow(mission)] : []));
}
