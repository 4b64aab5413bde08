/** What the operator has changed, kept apart from the config so that either can change alone. */
import { mapWindows, withDisplay } from "../../config/layout/defaults.ts";
import type { Layout, ViewportLayout } from "../../config/layout/layout.ts";
import type { DisplaySettings } from "../../config/settings/settings.ts";
import type { Blend, Quad, Switches, UnsavedChange } from "./api_types.ts";

/** A setting of the whole display, or a correction of one viewport. */
export type AdjustmentTarget = Omit<UnsavedChange, "value">;

/** A value that stands in for the config's. */
export interface Adjustment extends UnsavedChange {
  /** What the config gave when the operator began to change it. */
  readonly base: unknown;
  /** Whether it is for this run only. */
  readonly passing: boolean;
}

/** The corrections that change nothing. */
export const NEUTRAL: { readonly keystone: Quad; readonly edgeBlend: Blend } = {
  keystone: [[0, 0], [1, 0], [1, 1], [0, 1]],
  edgeBlend: [0, 0, 0, 0],
};

/** Whether two values agree in the decimals that a config keeps. */
export function isSame(a: unknown, b: unknown): boolean {
  if (typeof a === "number" && typeof b === "number") return Math.abs(a - b) < 1e-8;
  if (!Array.isArray(a) || !Array.isArray(b)) return a === b;
  return a.every((item, index) => isSame(item, b[index]));
}

/** A viewport by its window's name and its index. */
export function findViewport(
  layout: Layout,
  { window, viewport = 0 }: Pick<AdjustmentTarget, "window" | "viewport">,
): ViewportLayout | undefined {
  return layout.nodes.flatMap((node) => node.windows).find(({ name }) => name === window)
    ?.viewports[viewport];
}

function isCorrection(setting: string): setting is keyof typeof NEUTRAL {
  return setting in NEUTRAL;
}

/** The target's value in a layout; undefined if its viewport is not there. */
export function valueIn(layout: Layout, target: AdjustmentTarget): unknown {
  const { setting } = target;
  if (!isCorrection(setting)) return layout.display[setting];
  const viewport = findViewport(layout, target);
  return viewport && (viewport.correction?.[setting] ?? NEUTRAL[setting]);
}

/** Whether a layout has the change's value already, on every node. */
export function holds(layout: Layout, change: UnsavedChange): boolean {
  const { setting, value } = change;
  if (isCorrection(setting)) return isSame(valueIn(layout, change), value);
  return layout.nodes.every(({ display }) => isSame(display[setting], value));
}

/** The change in a few words. */
export function describe({ setting, window, viewport }: AdjustmentTarget): string {
  if (window === undefined) return setting;
  return `${setting} of ${window}${viewport ? `, viewport ${viewport}` : ""}`;
}

function withChange(layout: Layout, change: UnsavedChange): Layout {
  const { setting, value } = change;
  if (!isCorrection(setting)) {
    const changed = withDisplay(layout, { [setting]: value } as Partial<DisplaySettings>);
    // Naming a mode turns stereo on, but here that is a change of its own.
    return setting === "stereoMode" ? restoreSetting(changed, layout, "stereo") : changed;
  }
  const correct = (viewport: ViewportLayout): ViewportLayout => {
    const entries = Object.entries({ ...viewport.correction, [setting]: value })
      .filter(([key]) => key !== setting || !isSame(value, NEUTRAL[setting]));
    const correction = entries.length > 0 ? Object.fromEntries(entries) : undefined;
    return { ...viewport, correction };
  };
  return mapWindows(layout, (window) =>
    window.name !== change.window ? window : {
      ...window,
      viewports: window.viewports.map((each, i) => i === change.viewport ? correct(each) : each),
    });
}

/** Gives each node the value that it has in `from`, since nodes may have settings of their own. */
function restoreSetting(layout: Layout, from: Layout, setting: keyof Switches): Layout {
  const own = new Map(from.nodes.map(({ name, display }) => [name, display]));
  return {
    ...layout,
    display: { ...layout.display, [setting]: from.display[setting] },
    nodes: layout.nodes.map((node) => ({
      ...node,
      display: { ...node.display, [setting]: (own.get(node.name) ?? from.display)[setting] },
    })),
  };
}

function keyOf({ setting, window, viewport }: AdjustmentTarget): string {
  return JSON.stringify([setting, window, viewport]);
}

/** The operator's changes. `stored` is always the layout as the config gives it. */
export class Adjustments {
  readonly #all = new Map<string, Adjustment>();

  /** Those that saving would write. */
  get unsaved(): Adjustment[] {
    return [...this.#all.values()].filter(({ passing }) => !passing);
  }

  /** Notes a change, and returns `layout` with it. */
  set(layout: Layout, stored: Layout, change: UnsavedChange): Layout {
    const key = keyOf(change);
    const base = this.#all.get(key)?.base ?? valueIn(stored, change);
    if (holds(stored, change)) this.#all.delete(key);
    else this.#all.set(key, { ...change, base, passing: change.setting === "testPattern" });
    return withChange(layout, change);
  }

  /** Forgets the unsaved changes, and returns `layout` without them. */
  revert(layout: Layout, stored: Layout): Layout {
    for (const change of this.unsaved) {
      this.#all.delete(keyOf(change));
      const value = valueIn(stored, change);
      if (!isCorrection(change.setting)) layout = restoreSetting(layout, stored, change.setting);
      else if (value !== undefined) layout = withChange(layout, { ...change, value });
    }
    return layout;
  }

  /** A layout that has just been read, with the changes. A passing one gives way to an edit. */
  over(stored: Layout): Layout {
    for (const [key, change] of this.#all) {
      const isEdited = !isSame(valueIn(stored, change), change.base);
      if (holds(stored, change) || change.passing && isEdited) this.#all.delete(key);
    }
    return this.#all.values().reduce(withChange, stored);
  }

  /** Notes that `saved` were written, with this result. Changes made since then stay unsaved. */
  settle(saved: readonly Adjustment[], stored: Layout): void {
    for (const change of saved) {
      const key = keyOf(change);
      const now = this.#all.get(key) ?? { ...change, value: change.base };
      if (holds(stored, now)) this.#all.delete(key);
      else this.#all.set(key, { ...now, base: valueIn(stored, now), passing: now === change });
    }
  }
}
