// What the operator can order. Nothing but a stop is sent without being confirmed.
/** @import { Mission, Position, View } from "./types.js" */
import { Chart } from "./chart.js";
import { element, fill, find, part } from "./dom.js";
import { counted, direction, distance, place } from "./format.js";
import * as link from "./link.js";
import { rangeAndBearing } from "./projection.js";

/** Milliseconds for which good news is shown. Bad news stays until it is tapped or replaced. */
const NOTICE_LIFE = 3000;
/** The server's limit. Past it the server hangs up, and a browser would not show why. */
const MISSION_BYTES = 16 << 20;

export class Commands {
  chart = new Chart((position, low) => this.#pick(position, low));
  /** @type {View | null} */
  #view = null;
  /** @type {Position | null} */
  #target = null;
  /** @type {{ file: File, id: string } | null} */
  #mission = null;
  #speed = find("speed", HTMLInputElement);
  #route = find("route", HTMLInputElement);
  #noticeTimer = 0;
  /** Rises whenever the cards are closed, so that a late answer opens none. */
  #closings = 0;

  constructor() {
    const chooser = find("file", HTMLInputElement);
    part("stop").onclick = () => this.#send(link.stop(), "Stopping…", "Stopped: no thrust", "STOP NOT CONFIRMED");
    part("go").onclick = () => this.#steer("go", "Going to the point");
    part("hold").onclick = () => this.#steer("hold", "Holding at the point");
    part("start").onclick = () => this.#order({ do: "mission", id: this.#mission?.id }, "The mission has started");
    part("point-cancel").onclick = part("preview-cancel").onclick = () => this.#close();
    part("notice").onclick = () => this.#notify("");
    part("load").onclick = () => chooser.click();
    chooser.onchange = () => {
      const file = chooser.files?.[0];
      chooser.value = this.#route.value = "";
      if (file) void this.#load(file);
    };
    this.#route.onchange = () => this.#mission && this.#load(this.#mission.file);
    addEventListener("keydown", (event) => event.key === "Escape" && this.#close());
  }

  /** @param {View} view */
  show(view) {
    this.#view = view;
    this.#speed.max = String(view.limits?.speed ?? "");
    this.#speed.placeholder = Math.min(view.hull.cruise, view.limits?.speed ?? Infinity).toFixed(1);
    if (!this.#target || !view.state.navigation) return;
    const { range, bearing } = rangeAndBearing(view.state.navigation.position, this.#target);
    fill("point-range", `${distance(range)} away, bearing ${direction(bearing)}`);
  }

  /**
   * No order is given from a stale picture. A stop is always tried.
   * @param {boolean} allowed
   */
  allow(allowed) {
    document.querySelectorAll(".order").forEach((button) => button.toggleAttribute("disabled", !allowed));
  }

  /** @param {string} words */
  #notify(words, kind = "") {
    clearTimeout(this.#noticeTimer);
    fill("notice", words);
    part("notice").className = kind;
    part("notice").hidden = !words;
    if (kind === "good") this.#noticeTimer = window.setTimeout(() => this.#notify(""), NOTICE_LIFE);
  }

  #close() {
    this.#closings++;
    this.#target = this.#mission = null;
    part("point").hidden = part("preview").hidden = true;
    this.chart.propose({});
    this.#notify("");
  }

  /**
   * The card opens on the other half of the chart, so that a second tap cannot confirm the first.
   * @param {Position} position
   * @param {boolean} low
   */
  #pick(position, low) {
    if (this.#mission) return;
    this.#close();
    this.#target = position;
    this.chart.propose({ target: position });
    fill("point-place", place(position));
    part("point").classList.toggle("high", low);
    part("point").hidden = false;
    if (this.#view) this.show(this.#view);
  }

  /**
   * @param {"go" | "hold"} kind
   * @param {string} done
   */
  #steer(kind, done) {
    if (!this.#speed.reportValidity()) return;
    const speed = this.#speed.value ? this.#speed.valueAsNumber : undefined;
    this.#order({ do: kind, position: this.#target, speed }, done);
  }

  /**
   * @param {object} order
   * @param {string} done
   */
  #order(order, done) {
    void this.#send(link.order(order, this.#view?.state.uptime ?? 0), "Sending…", done, "Not confirmed");
  }

  /**
   * @param {Promise<unknown>} answer
   * @param {string} waiting
   * @param {string} done
   * @param {string} failed
   */
  async #send(answer, waiting, done, failed) {
    this.#close();
    this.#notify(waiting);
    const closings = this.#closings;
    try {
      await answer;
      if (closings === this.#closings) this.#notify(done, "good");
    } catch (error) {
      this.#notify(`${error instanceof link.Refusal ? "Refused" : failed}: ${/** @type {Error} */ (error).message}`, "danger");
    }
  }

  /** @param {File} file */
  async #load(file) {
    this.#close();
    this.#notify(`Reading ${file.name}…`);
    const closings = this.#closings;
    try {
      if (file.size > MISSION_BYTES) throw new Error(`${file.name} is larger than the limit of ${MISSION_BYTES >> 20} MB`);
      const mission = /** @type {Mission} */ (await link.load(file, this.#route.value.trim()));
      if (closings === this.#closings) this.#preview(file, mission);
    } catch (error) {
      this.#notify(`Not loaded: ${/** @type {Error} */ (error).message}`, "danger");
    }
  }

  /**
   * @param {File} file
   * @param {Mission} mission
   */
  #preview(file, { id, name, warnings, steps }) {
    this.#mission = { file, id };
    const kinds = [...new Set(steps.map((step) => step.do))].join(", ");
    const [own, first] = [this.#view?.state.navigation, steps[0]?.line[0]];
    const away = own && first ? ` · begins ${distance(rangeAndBearing(own.position, first).range)} away` : "";
    fill("preview-name", name);
    fill("preview-steps", `${counted(steps.length, "step")}: ${kinds}${away}`);
    fill("warnings", ...warnings.map((warning) => element("li", "", warning)));
    part("route-choice").hidden = !this.#route.value && !warnings.some((warning) => warning.includes("--route"));
    part("preview").hidden = false;
    this.#notify("");
    this.chart.propose({ plan: steps }, part("preview").offsetHeight + 30);
  }
}
