// @ts-check
/** The API's terms in an operator's words. */
/** @import { NodeReport, ViewportSummary, UnsavedChange } from "../api_types.ts" */

/** Each test pattern's name, and what it is for. */
export const PATTERNS = {
  none: ["No pattern", "Show the scene"],
  grid: ["Grid", "For corners, bezels and warps"],
  names: ["Names", "Which node draws which screen"],
  colorBars: ["Colour bars", "For matching colours"],
  greyRamp: ["Grey ramp", "For blends, gamma and black level"],
  eyes: ["Left / right", "Whether each eye gets its own picture"],
  sync: ["Sync", "Whether all screens show the same frame"],
};

export const STEREO_MODES = {
  ANAGLYPHIC: "Red and cyan glasses",
  QUAD_BUFFER: "Shutter glasses",
  HORIZONTAL_SPLIT: "Side by side",
  VERTICAL_SPLIT: "Top and bottom",
  HORIZONTAL_INTERLACE: "Alternate rows",
  VERTICAL_INTERLACE: "Alternate columns",
  CHECKERBOARD: "Checkerboard",
  LEFT_EYE: "Left eye only",
  RIGHT_EYE: "Right eye only",
};

/** @type {Record<NodeReport["state"], {word: string, tone: string}>} */
export const STATES = {
  running: { word: "Running", tone: "good" },
  joining: { word: "Loading", tone: "warn" },
  lagging: { word: "Lagging", tone: "warn" },
  waiting: { word: "Not connected", tone: "warn" },
  lost: { word: "Down", tone: "bad" },
};

/** @type {Record<UnsavedChange["setting"], string>} */
const SETTINGS = {
  keystone: "corners",
  edgeBlend: "blends",
  stereo: "stereo",
  stereoMode: "stereo",
  eyeSeparation: "eye separation",
  swapEyes: "eye swap",
  testPattern: "test pattern",
};

/** @param {Partial<Pick<ViewportSummary, "window" | "viewport">>} screen */
export function screenName({ window, viewport }) {
  return viewport ? `${window} [${viewport}]` : `${window}`;
}

/** @param {UnsavedChange} change */
export function changeName(change) {
  return SETTINGS[change.setting] + (change.window ? ` of ${screenName(change)}` : "");
}

/**
 * The first few of some names.
 * @param {readonly string[]} names
 */
export function someOf(names) {
  const all = [...new Set(names)];
  return all.slice(0, 3).join(", ") + (all.length > 3 ? ` and ${all.length - 3} more` : "");
}
