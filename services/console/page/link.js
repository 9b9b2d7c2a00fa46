// All that passes between the page and the vehicle.
/** @import { Actor, Drawing, Picture, View } from "./types.js" */

/** Milliseconds between questions, and for an answer. */
const PERIOD = 500;
const PATIENCE = 8000;
/** For the history, a long route or a mission file over a slow link. */
const BULK_PATIENCE = 130_000;
const MOST_SAMPLES = 3600;

/** The vehicle has said no. After any other error, what was asked may have been done. */
export class Refusal extends Error {}

/**
 * @param {string} path
 * @param {RequestInit} request
 * @returns {Promise<unknown>} the answer; a refusal is thrown, in the vehicle's own words
 */
async function ask(path, request = {}, patience = PATIENCE) {
  // The page's address may hold the token, and `fetch` takes no address that does.
  const address = new URL(path, location.origin + location.pathname);
  const response = await fetch(address, { ...request, signal: AbortSignal.timeout(patience) }).catch(() => {
    throw new Error("the vehicle did not answer");
  });
  if (response.ok) return response.json();
  const refusal = await response.json().catch(() => ({ error: response.statusText }));
  throw response.status < 500 ? new Refusal(refusal.error) : new Error(refusal.error);
}

/**
 * @param {object} wanted
 * @param {number} asOf the uptime of the picture that it was given from
 */
export const order = (wanted, asOf) => ask(`api/orders?as_of=${asOf}`, { method: "POST", body: JSON.stringify(wanted) });

export const stop = () => ask("api/stop", { method: "POST" });

/**
 * @param {File} file
 * @param {string} route
 */
export function load(file, route) {
  const query = new URLSearchParams({ name: file.name, ...(route && { route }) });
  return ask(`api/missions?${query}`, { method: "POST", body: file }, BULK_PATIENCE);
}

/**
 * @param {Picture | null} last
 * @returns {Promise<{ picture: Picture, asked: number }>}
 */
async function refreshed(last) {
  const [after, asked] = [last?.samples.at(-1)?.at ?? -1, performance.now()];
  const view = /** @type {View} */ (await ask(`page/view?after=${after}`, {}, last ? PATIENCE : BULK_PATIENCE));
  if (last && last.view.run !== view.run) return refreshed(null);
  const [drawing, actors] = await Promise.all([
    last?.view.drawing === view.drawing ? last.drawing : ask("page/drawing", {}, BULK_PATIENCE),
    last?.view.actors === view.actors ? last.actors : ask("page/actors"),
  ]);
  const samples = [...(last?.samples ?? []), ...view.samples].slice(-MOST_SAMPLES);
  const picture = { view, samples, drawing: /** @type {Drawing} */ (drawing), actors: /** @type {Actor[]} */ (actors) };
  return { picture, asked };
}

/**
 * Asks for ever, one question at a time. A picture is only as fresh as the moment that it was asked for.
 * @param {(picture: Picture, asked: number) => void} heard
 */
export async function watch(heard) {
  /** @type {Picture | null} */
  let picture = null;
  for (;;) {
    const pause = new Promise((resume) => setTimeout(resume, PERIOD));
    try {
      const answer = await refreshed(picture);
      picture = answer.picture;
      heard(picture, answer.asked);
    } catch (error) {
      // The picture grows stale, which the page shows.
      console.warn(error);
    }
    await pause;
  }
}
