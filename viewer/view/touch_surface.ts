import type { Layout } from "../../config/layout/layout.ts";
import { clamp, type Vec2 } from "../../core/base/math.ts";
import { pointerRay } from "../output/pointer_ray.ts";
import type { PointerPlace } from "./pointer.ts";
import type { CompositeViewer } from "./viewer.ts";

/** A window, with its middle on the canvas and the steps there for its width and its height. */
interface CanvasPatch {
  readonly window: string;
  readonly middle: Vec2;
  readonly across: Vec2;
  readonly down: Vec2;
}

/** A touch surface that lies over the whole display, or over one window. */
export class TouchSurface {
  #known: { layout: Layout; patches: CanvasPatch[] } | undefined;

  constructor(private readonly viewer: CompositeViewer) {}

  /** The pixel at fractions of the surface. On a bezel it lies just outside the nearest window. */
  placeOf([u, v]: Vec2, window?: string): PointerPlace | undefined {
    const { layout } = this.viewer;
    const windows = layout.nodes.flatMap((node) => node.windows);
    const pixel = (name: string, [x, y]: Vec2): PointerPlace | undefined => {
      const given = windows.find((each) => each.name === name);
      if (!given) return undefined;
      const [width, height] = this.viewer.windowSize(name) ?? [given.width, given.height];
      return { window: name, width, height, x: x * width - 0.5, y: y * height - 0.5 };
    };
    if (this.#known?.layout !== layout) this.#known = { layout, patches: this.#measure(layout) };
    if (window || windows.length === 1 || this.#known.patches.length === 0) {
      return pixel(window ?? windows[0].name, [u, v]);
    }
    const candidates = this.#known.patches.map(({ window, middle, across, down }) => {
      const [x, y] = [2 * u - 1 - middle[0], 1 - 2 * v - middle[1]];
      const area = across[0] * down[1] - across[1] * down[0];
      const at: Vec2 = [
        0.5 + (x * down[1] - y * down[0]) / area,
        0.5 + (y * across[0] - x * across[1]) / area,
      ];
      return { window, at, outside: Math.hypot(...at.map((part) => part - clamp(part, 0, 1))) };
    });
    const best = candidates.reduce((a, b) => b.outside < a.outside ? b : a);
    return pixel(best.window, best.at);
  }

  /** Windows that look elsewhere, as the sides of a CAVE do, are left out. */
  #measure(layout: Layout): CanvasPatch[] {
    const views = this.viewer.views.map(({ settings: { projection }, fusionDistance }) => (
      { projection, fusionDistance }
    ));
    const state = { layout, head: layout.head, views };
    return layout.nodes.flatMap(({ windows, display }) =>
      windows.flatMap((window) => {
        const { width, height } = window;
        const [middle, right, below] = [[0.5, 0.5], [0.75, 0.5], [0.5, 0.75]].map(([x, y]) =>
          pointerRay({ layout: window, display, width, height }, x * width, y * height, state)
            ?.canvas
        );
        if (!middle || !right || !below || middle.some((part) => Math.abs(part) > 1)) return [];
        const step = ([x, y]: Vec2): Vec2 => [4 * (x - middle[0]), 4 * (y - middle[1])];
        return { window: window.name, middle, across: step(right), down: step(below) };
      })
    );
  }
}
