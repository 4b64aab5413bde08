// @ts-check
/** Dragging and nudging one screen's corners and blends. */
/** @import { Blend, PointXY, Quad, ViewportSummary, State } from "../api_types.ts" */
import { stream } from "./client.js";
import { byId, make, place, setText, shape, typed } from "./dom.js";
import { fitting, project, squareTo } from "./geometry.js";
import { paint } from "./pictures.js";
import { screenName } from "./words.js";

/** @typedef {{kind: "keystone" | "edgeBlend", index: number, name: string}} Handle */

/** @type {Handle[]} */
const HANDLES = [
  ...["Top-left", "Top-right", "Bottom-right", "Bottom-left"].map((name, index) => (
    /** @type {Handle} */ ({ kind: "keystone", index, name: `${name} corner` })
  )),
  ...["Left", "Right", "Top", "Bottom"].map((name, index) => (
    /** @type {Handle} */ ({ kind: "edgeBlend", index, name: `${name} blend` })
  )),
];
/** @type {Quad} */
const SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]];
/** @type {Record<string, PointXY>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
/** Pixels that a pointer must move to drag, so that a tap only selects. */
const SLACK = 4;
/** Milliseconds before a held arrow repeats, and between repeats. */
const REPEAT = { first: 400, next: 70 };

const round = (/** @type {number} */ share) => Number(share.toFixed(6));

/**
 * A point of the picture on the line where a blend ends.
 * @param {Blend} blend
 * @param {number} side
 * @param {number} along from 0 to 1
 * @returns {PointXY}
 */
function onBlend(blend, side, along) {
  const across = side % 2 ? 1 - blend[side] : blend[side];
  return side < 2 ? [across, along] : [along, across];
}

export class Aligner {
  #board = byId("board");
  #canvas = typed("board-picture", HTMLCanvasElement);
  #chooser = typed("screen", HTMLSelectElement);
  #arrows = [...byId("pad").querySelectorAll("button")];
  #buttons = HANDLES.map((handle) => this.#makeHandle(handle));
  #handle = HANDLES[0];
  /** From fractions of the viewport to the board's pixels. It holds still during a drag. */
  #view = new DOMMatrix();
  /** @type {{pointer: number, from: PointXY, start: PointXY, moved: boolean} | undefined} */
  #drag;
  /** @type {readonly ViewportSummary[]} */
  #screens = [];
  /** @type {ViewportSummary | undefined} */
  #screen;
  #onClose;

  /** @param {() => void} onClose */
  constructor(onClose) {
    this.#onClose = onClose;
    this.#board.append(...this.#buttons);
    this.#chooser.onchange = () => this.open(this.#chooser.value);
    byId("back").onclick = () => this.open(undefined);
    byId("reset-corners").onclick = () => this.#change({ keystone: SQUARE });
    byId("reset-blends").onclick = () => this.#change({ edgeBlend: [0, 0, 0, 0] });
    for (const arrow of this.#arrows) whileHeld(arrow, () => this.#nudge(arrow.value, 1));
    byId("align-card").onkeydown = (event) => {
      if (event.key === "Escape") this.open(undefined);
      if (!(event.key in ARROWS) || event.target instanceof HTMLSelectElement) return;
      event.preventDefault();
      this.#nudge(event.key, event.shiftKey ? 10 : 1);
    };
    new ResizeObserver(() => this.#draw()).observe(this.#board);
  }

  /**
   * Shows a screen in place of the room, or the room again.
   * @param {string | undefined} name
   */
  open(name) {
    const wasOpen = this.#screen !== undefined;
    this.#screen = this.#screens.find((screen) => screenName(screen) === name);
    this.#drag = undefined;
    byId("align-card").hidden = !this.#screen;
    byId("room-card").hidden = !!this.#screen;
    if (!this.#screen) return this.#onClose();
    this.#chooser.value = screenName(this.#screen);
    this.#draw();
    this.paint();
    if (!wasOpen) this.#buttons[HANDLES.indexOf(this.#handle)].focus({ preventScroll: true });
  }

  /** @param {State} state */
  update({ screens }) {
    const names = screens.map(screenName);
    if (names.join("/") !== this.#screens.map(screenName).join("/")) {
      this.#chooser.replaceChildren(...names.map((name) => new Option(name, name)));
    }
    this.#screens = screens;
    if (!this.#screen || this.#drag) return;
    const name = screenName(this.#screen);
    if (this.#chooser.value !== name) return this.open(name);
    this.#screen = screens[names.indexOf(name)];
    this.#draw();
  }

  /** Shows the latest thumbnail. */
  paint() {
    if (this.#screen) paint(this.#canvas, this.#screen);
  }

  /** @param {Handle} handle */
  #makeHandle(handle) {
    const button = make("button", { className: "handle", ariaLabel: handle.name });
    button.dataset.kind = handle.kind;
    const select = button.onfocus = () => {
      this.#handle = handle;
      this.#draw();
    };
    button.onpointerdown = ({ pointerId: pointer, clientX, clientY, button: which }) => {
      if (this.#drag || !this.#screen || which !== 0) return;
      select();
      // Safari does not focus a button that is pressed.
      button.focus({ preventScroll: true });
      button.setPointerCapture(pointer);
      const start = project(this.#view, placeOf(this.#screen, handle));
      this.#drag = { pointer, from: [clientX, clientY], start, moved: false };
    };
    button.onpointermove = ({ pointerId, clientX, clientY }) => {
      const drag = this.#drag;
      if (drag?.pointer !== pointerId) return;
      const [x, y] = [clientX - drag.from[0], clientY - drag.from[1]];
      if (!(drag.moved ||= Math.hypot(x, y) > SLACK)) return;
      this.#moveTo(project(this.#view.inverse(), [drag.start[0] + x, drag.start[1] + y]));
    };
    button.addEventListener("lostpointercapture", ({ pointerId }) => {
      if (this.#drag?.pointer === pointerId) this.#drag = undefined;
      this.#draw();
    });
    return button;
  }

  /** @param {PointXY} point in fractions of the viewport */
  #moveTo(point) {
    if (!this.#screen) return;
    const { kind, index } = this.#handle;
    const { keystone } = this.#screen;
    if (kind === "edgeBlend") {
      const across = project(pictureMatrix(this.#screen).inverse(), point)[index >> 1];
      return this.#setBlend(index % 2 ? 1 - across : across);
    }
    const [a, b, c, d] = keystone.with(index, [round(point[0]), round(point[1])]);
    if (squareTo([a, b, c, d])) this.#change({ keystone: [a, b, c, d] });
  }

  /** @param {number} share */
  #setBlend(share) {
    if (!this.#screen || Number.isNaN(share)) return;
    const width = round(Math.min(1, Math.max(0, share)));
    const [left, right, top, bottom] = this.#screen.edgeBlend.with(this.#handle.index, width);
    this.#change({ edgeBlend: [left, right, top, bottom] });
  }

  /**
   * @param {string} arrow
   * @param {number} factor
   */
  #nudge(arrow, factor) {
    if (!this.#screen) return;
    const { pixels, keystone, edgeBlend } = this.#screen;
    const { kind, index } = this.#handle;
    const size = factor * Number(typed("step", HTMLSelectElement).value);
    const step = ARROWS[arrow].map((way, axis) => way * size / pixels[axis]);
    if (kind === "keystone") {
      this.#moveTo([keystone[index][0] + step[0], keystone[index][1] + step[1]]);
    } else if (step[index >> 1]) {
      this.#setBlend(edgeBlend[index] + (index % 2 ? -1 : 1) * step[index >> 1]);
    }
  }

  /** @param {{keystone: Quad} | {edgeBlend: Blend}} values */
  #change(values) {
    if (!this.#screen) return;
    const { window, viewport } = this.#screen = { ...this.#screen, ...values };
    const key = `${screenName(this.#screen)} ${Object.keys(values)}`;
    stream(key, "correction", { window, viewport, ...values });
    this.#draw();
  }

  #draw() {
    const screen = this.#screen;
    if (!screen) return;
    const { pixels: [width, height], keystone, edgeBlend } = screen;
    if (!this.#drag) {
      const inPixels = new DOMMatrix().scale(width, height);
      const points = [...SQUARE, ...keystone].map((point) => project(inPixels, point));
      this.#view = fitting(points, this.#board, 32).multiply(inPixels);
    }
    const view = this.#view;
    place(this.#canvas, { left: view.e, top: view.f, width: view.a, height: view.d });
    const toBoard = view.multiply(pictureMatrix(screen));
    /** @type {(points: readonly PointXY[], kind: string) => SVGElement} */
    const line = (points, kind) =>
      shape("polygon", { class: kind, points: points.map((p) => project(toBoard, p)).join(" ") });
    typed("board-lines", SVGSVGElement).replaceChildren(
      line(SQUARE, "edge"),
      ...edgeBlend.flatMap((share, side) =>
        share > 0 ? line([onBlend(edgeBlend, side, 0), onBlend(edgeBlend, side, 1)], "blend") : []
      ),
    );
    HANDLES.forEach((handle, i) => {
      const [left, top] = project(view, placeOf(screen, handle));
      place(this.#buttons[i], { left, top });
      this.#buttons[i].ariaPressed = `${handle === this.#handle}`;
    });
    const { kind, index, name } = this.#handle;
    for (const arrow of this.#arrows) {
      arrow.disabled = kind === "edgeBlend" && ARROWS[arrow.value][index >> 1] === 0;
    }
    /** @type {(share: number, axis: number) => string} */
    const px = (share, axis) => (share * screen.pixels[axis]).toFixed(1);
    setText(byId("handle-name"), name);
    setText(
      byId("handle-value"),
      kind === "keystone"
        ? `x ${px(keystone[index][0], 0)}, y ${px(keystone[index][1], 1)} px`
        : `${px(edgeBlend[index], index >> 1)} px, ${(100 * edgeBlend[index]).toFixed(1)}%`,
    );
  }
}

/** @param {ViewportSummary} screen */
function pictureMatrix({ keystone }) {
  return squareTo(keystone) ?? new DOMMatrix();
}

/**
 * In fractions of the viewport. Facing blends have theirs a little apart, so neither hides the other.
 * @param {ViewportSummary} screen
 * @param {Handle} handle
 */
function placeOf(screen, { kind, index }) {
  if (kind === "keystone") return screen.keystone[index];
  const along = 0.5 + (index % 2 ? 0.3 : -0.3) * screen.edgeBlend[index];
  return project(pictureMatrix(screen), onBlend(screen.edgeBlend, index, along));
}

/**
 * Repeats an action as a key does.
 * @param {HTMLButtonElement} button
 * @param {() => void} action
 */
function whileHeld(button, action) {
  let timer = 0;
  const repeat = (/** @type {number} */ delay) => {
    action();
    timer = Number(setTimeout(() => repeat(REPEAT.next), delay));
  };
  button.onpointerdown = (event) => {
    if (event.button !== 0 || button.disabled) return;
    clearTimeout(timer);
    repeat(REPEAT.first);
  };
  for (const end of ["pointerup", "pointercancel", "blur"]) {
    addEventListener(end, () => clearTimeout(timer));
  }
  button.oncontextmenu = (event) => event.preventDefault();
  // A click that no pointer made comes from the keyboard.
  button.onclick = ({ detail }) => detail === 0 ? action() : undefined;
}
