// @ts-check
/** The screens to scale, each with its picture. */
/** @import { PointXY, ViewportSummary, State } from "../api_types.ts" */
import { byId, make, place, shape } from "./dom.js";
import { boundsOf, fitting, project, squareTo } from "./geometry.js";
import { paint } from "./pictures.js";
import { screenName, STATES } from "./words.js";

/** The side of a picture's element before it is mapped onto its screen, as in the style sheet. */
const SIDE = 256;
/** Screens narrower than this many pixels have no label. */
const LABELLED_WIDTH = 56;

export class Room {
  #element = byId("room");
  /** @type {{screen: ViewportSummary, canvas: HTMLCanvasElement, border: SVGElement, label: HTMLElement}[]} */
  #tiles = [];
  #drawn = "";
  #onChoose;

  /** @param {(screen: ViewportSummary) => void} onChoose */
  constructor(onChoose) {
    this.#onChoose = onChoose;
  }

  /** @param {State} state */
  update({ screens, nodes, unsaved }) {
    const { clientWidth, clientHeight } = this.#element;
    if (clientWidth === 0) return;
    const places = screens.map((s) => [s.node, s.window, s.rect, s.picture, s.border]);
    const key = JSON.stringify([clientWidth, clientHeight, places]);
    if (key !== this.#drawn) this.#draw(screens);
    this.#drawn = key;
    const tones = new Map(nodes.map(({ node, state }) => [node, STATES[state].tone]));
    const changed = new Set(unsaved.filter(({ window }) => window).map(screenName));
    for (const { screen, canvas, border, label } of this.#tiles) {
      for (const part of [canvas, border, label]) part.dataset.tone = tones.get(screen.node);
      label.dataset.unsaved = `${changed.has(screenName(screen))}`;
    }
  }

  /** Shows the latest thumbnails. */
  paint() {
    for (const { canvas, screen } of this.#tiles) paint(canvas, screen);
  }

  /** @param {readonly ViewportSummary[]} screens */
  #draw(screens) {
    const points = screens.flatMap(({ border, ribs }) => [border, ...ribs].flat());
    const view = fitting(points, this.#element, 18).preMultiplySelf(
      new DOMMatrix().translate(0, -16),
    );
    const shown = (/** @type {readonly PointXY[]} */ line) => line.map((p) => project(view, p));
    const [ribs, borders] = [shape("svg"), shape("svg")];
    /** Screens in the same place, as the two eyes' are, share a row of labels. */
    const rows = /** @type {Map<string, HTMLElement>} */ (new Map());
    this.#tiles = screens.map((screen) => {
      const name = screenName(screen);
      const onclick = () => this.#onChoose(screen);
      const canvas = make("canvas", { onclick });
      const onto = squareTo(shown(screen.picture));
      canvas.hidden = !onto;
      canvas.style.transform = `${onto?.scale(1 / SIDE)}`;
      const border = shape("polygon", { points: shown(screen.border).join(" ") });
      border.append(Object.assign(shape("title"), { textContent: `${name} on ${screen.node}` }));
      border.onclick = onclick;
      borders.append(border);
      ribs.append(...screen.ribs.map((rib) => shape("polyline", { points: shown(rib).join(" ") })));
      const label = make(
        "button",
        { className: "label", ariaLabel: `Align ${name}`, onclick },
        name,
      );
      const { width, left, bottom } = boundsOf(shown(screen.picture));
      const [x, y] = onto ? project(onto, [0.5, 1]) : [left, bottom];
      const spot = [x, y].map(Math.round).join();
      const row = rows.get(spot) ?? make("div", { className: "labels" });
      row.hidden = width < LABELLED_WIDTH;
      place(row, { left: x, top: y - 6, width: Math.max(width - 8, 1.5 * LABELLED_WIDTH) });
      rows.set(spot, row);
      row.append(label);
      return { screen, canvas, border, label };
    });
    borders.append(...ruler(boundsOf(shown(points)), view.a));
    const canvases = this.#tiles.map(({ canvas }) => canvas);
    this.#element.replaceChildren(ribs, ...canvases, borders, ...rows.values());
    this.paint();
  }
}

/**
 * A bar of a round length, below the screens.
 * @param {{left: number, bottom: number, width: number}} bounds
 * @param {number} pixelsPerMetre
 */
function ruler({ left, bottom, width }, pixelsPerMetre) {
  const metres = 10 ** Math.floor(Math.log10(Math.max(1, 0.6 * width) / pixelsPerMetre));
  const length = metres * pixelsPerMetre;
  const text = shape("text", { x: left + length + 8, y: bottom + 22 });
  text.textContent = metres < 1 ? `${Number((100 * metres).toPrecision(1))} cm` : `${metres} m`;
  return [shape("path", { class: "ruler", d: `M${left} ${bottom + 14}v6h${length}v-6` }), text];
}
