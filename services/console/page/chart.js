/** @import { Mark } from "./layers.js" */
/** @import { Outline, Picture, Point, Position } from "./types.js" */
import { Pen } from "./canvas.js";
import { find, part } from "./dom.js";
import { roundStep } from "./format.js";
import { listen } from "./gestures.js";
import { Layers } from "./layers.js";
import { Viewport } from "./projection.js";

/** The least that a fitted chart shows, in lengths of the hull. */
const LEAST_SPAN = 80;
const LONGEST_SCALE_BAR = 180;

/** The chart and its controls. */
export class Chart {
  #canvas = find("chart", HTMLCanvasElement);
  #viewport = new Viewport();
  /** @type {Picture | null} */
  #picture = null;
  /** The run of the vehicle that the chart was last fitted to by itself. */
  #fitted = "";
  #following = true;
  #queued = false;
  /** What the operator has yet to confirm. @type {{ target?: Position, plan?: Outline[] }} */
  #proposal = {};
  /** What the lower canvas was drawn from, and the waypoints on it. @type {{ of: unknown[], marks: Mark[] }} */
  #backdrop = { of: [], marks: [] };

  /** @param {(position: Position, low: boolean) => void} picked is told if the tap was in the lower half */
  constructor(picked) {
    const viewport = this.#viewport;
    const gestures = {
      /** @param {Point} by */
      pan: (by) => {
        viewport.pan(by);
        this.#follow(false);
      },
      /**
       * @param {number} factor
       * @param {Point} [about]
       */
      zoom: (factor, about) => {
        viewport.zoom(factor, about);
        this.#redraw();
      },
      /** @param {Point} at */
      tap: (at) => {
        if (this.#fitted) picked(viewport.position(at), at[1] > viewport.height / 2);
      },
    };
    listen(this.#canvas, gestures);
    part("zoom-in").onclick = () => gestures.zoom(2);
    part("zoom-out").onclick = () => gestures.zoom(0.5);
    part("fit").onclick = () => this.#fit(this.#sailed());
    part("follow").onclick = () => {
      const own = this.#picture?.view.state.navigation;
      if (own && !this.#following) viewport.centreOn(own.position);
      this.#follow(!this.#following);
    };
    new ResizeObserver(() => this.#redraw()).observe(this.#canvas);
  }

  /** @param {Picture} picture */
  show(picture) {
    this.#picture = picture;
    const [own, viewport] = [picture.view.state.navigation, this.#viewport];
    if (own && this.#fitted !== picture.view.run) {
      this.#fitted = picture.view.run;
      this.#fit(this.#sailed());
    }
    // The chart moves only when the vehicle nears its edge, so that it is still under a finger.
    const choosing = this.#proposal.target ?? this.#proposal.plan;
    if (own && this.#following && !choosing && !viewport.shows(viewport.point(own.position), -40)) {
      viewport.centreOn(own.position);
    }
    this.#redraw();
  }

  /**
   * @param {{ target?: Position, plan?: Outline[] }} proposal
   * @param {number} covered pixels at the bottom that its card hides
   */
  propose(proposal, covered = 0) {
    this.#proposal = proposal;
    if (proposal.plan) this.#fit(proposal.plan, covered);
    this.#redraw();
  }

  #sailed() {
    const drawing = this.#picture?.drawing;
    return drawing ? [...drawing.later, ...(drawing.order ? [drawing.order] : [])] : [];
  }

  /** @param {Outline[]} outlines */
  #fit(outlines, covered = 0) {
    if (!this.#picture) return;
    const { state, hull } = this.#picture.view;
    const positions = outlines.flatMap(({ line }) => line);
    if (state.navigation) positions.push(state.navigation.position);
    this.#measure();
    this.#viewport.fit(positions, LEAST_SPAN * hull.length, covered);
    this.#redraw();
  }

  /** @param {boolean} following */
  #follow(following) {
    this.#following = following;
    part("follow").setAttribute("aria-pressed", String(following));
    this.#redraw();
  }

  #measure() {
    [this.#viewport.width, this.#viewport.height] = [this.#canvas.clientWidth, this.#canvas.clientHeight];
  }

  #redraw() {
    if (this.#queued) return;
    this.#queued = true;
    requestAnimationFrame(() => {
      this.#queued = false;
      this.#draw();
    });
  }

  /**
   * A long route is slow to draw, and a tap on STOP would wait for it, so it is drawn only when it changes.
   * @param {Picture} picture
   * @param {Outline[] | undefined} plan
   */
  #drawBackdrop({ drawing, view }, plan) {
    const [viewport, next] = [this.#viewport, view.progress?.waypoint ?? 0];
    const { width, height, pixelsPerUnit } = viewport;
    const of = [drawing, plan, next, width, height, pixelsPerUnit, devicePixelRatio, ...viewport.position([0, 0])];
    if (of.every((input, index) => input === this.#backdrop.of[index])) return;
    const layers = new Layers(new Pen(find("backdrop", HTMLCanvasElement)), viewport);
    layers.fences(drawing);
    layers.graticule();
    const marks = [...layers.plan(drawing.later, "route"), ...layers.order(drawing, next), ...layers.plan(plan ?? [], "ink")];
    this.#backdrop = { of, marks };
  }

  #draw() {
    this.#measure();
    const [picture, { target, plan }] = [this.#picture, this.#proposal];
    if (!picture || !this.#fitted) return;
    this.#drawBackdrop(picture, plan);
    const layers = new Layers(new Pen(this.#canvas), this.#viewport);
    layers.track(picture);
    layers.marks(this.#backdrop.marks);
    layers.contacts(picture.view);
    if (target) layers.target(target, picture.view.state.navigation);
    layers.vehicle(picture.view);

    const scale = this.#viewport.metresPerPixel;
    const metres = roundStep(LONGEST_SCALE_BAR * scale);
    part("scale").style.width = `${metres / scale}px`;
    part("scale").textContent = metres < 1000 ? `${metres} m` : `${metres / 1000} km`;
  }
}
