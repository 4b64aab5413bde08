/** Changes values in a config's text, and leaves its comments and layout as they are. */
import { applyEdits, findNodeAtLocation, modify, parseTree } from "jsonc-parser";
import { InputError } from "../../core/base/errors.ts";
import { isConvex, KEYSTONE_FORM } from "../calibration/keystone.ts";
import type { Correction } from "../layout/layout.ts";
import type { DisplaySettings } from "../settings/settings.ts";
import { show } from "../values/nearest.ts";
import { ConfigDocument, isSgct, type KeyPath } from "./document.ts";
import { validate } from "./fields.ts";
import { formatInline } from "./format.ts";
import { type Config, configSchema } from "./schema.ts";
import { findTile } from "./wall.ts";
import { windowNames } from "./window_names.ts";

/** The corrections that are numbers rather than files. Those left out stay as they are. */
export type CorrectionPatch = Pick<
  Correction,
  "keystone" | "edgeBlend" | "projectorGamma" | "gamma" | "gain"
>;

/** Which viewport of which config. */
export interface EditTarget {
  /** The window's name in the Layout. */
  readonly window: string;
  readonly viewport?: number;
  /** The config's name in messages. */
  readonly source?: string;
}

/** A ten-thousandth of a pixel on the widest projector. */
const DECIMALS = 8;

function rounded(value: unknown): unknown {
  return JSON.parse(
    JSON.stringify(
      value,
      (_, item) => typeof item === "number" ? Number(item.toFixed(DECIMALS)) : item,
    ),
  );
}

function setValue(text: string, path: KeyPath, value: unknown): string {
  const root = parseTree(text)!;
  const keys = [...path];
  let parent = findNodeAtLocation(root, keys.slice(0, -1));
  for (; !parent; parent = findNodeAtLocation(root, keys.slice(0, -1))) {
    const key = keys.pop()!;
    value = typeof key === "number" ? [value] : { [key]: value };
  }
  // `modify` would put a new last key between the old one and its comment, and spread the value over
  // many lines. So the key goes first, and the text is ours.
  const [edit] = modify(text, keys, 0, { getInsertionIndex: () => 0 });
  if (findNodeAtLocation(root, keys)) {
    return applyEdits(text, [{ ...edit, content: formatInline(value) }]);
  }
  const property = `${JSON.stringify(keys.at(-1))}: ${formatInline(value)}`;
  const first = parent.children?.[0];
  if (!first) return applyEdits(text, [{ ...edit, content: ` ${property} ` }]);
  const [, sameLine = "", indent = " "] =
    /^([^\r\n]*)(\r?\n[ \t]*)/.exec(text.slice(edit.offset, first.offset)) ?? [];
  // A comment after the brace stays there, unless it goes on over further lines.
  const offset = edit.offset + (sameLine.includes("/*") ? 0 : sameLine.length);
  return applyEdits(text, [{ offset, length: 0, content: `${indent}${property},` }]);
}

function findViewport(
  { wall, nodes = [] }: Config,
  { window, viewport = 0, source }: EditTarget,
): KeyPath {
  if (wall && findTile(wall, window) && viewport === 0) return ["wall", "tiles", window];
  for (const [n, names] of windowNames(nodes).entries()) {
    const w = names.indexOf(window);
    if (w >= 0 && viewport in (nodes[n].windows[w].viewports ?? [{}])) {
      return ["nodes", n, "windows", w, "viewports", viewport];
    }
  }
  throw new InputError(
    `there is no viewport ${viewport} in a window named ${show(window)} under wall or nodes`,
    { source },
  );
}

function readValid(text: string, source: string): Config {
  const document = /\.(view|mpcdi|xml|eqc|ndisplay|pvx)$/i.test(source)
    ? undefined
    : ConfigDocument.parse(text, source, ".");
  if (document && !isSgct(document.value)) return validate(configSchema, document);
  throw new InputError(
    "only Tessera's own configs can be edited; `check CONFIG --write FILE` converts others",
    { source },
  );
}

/**
 * The text of a config with a viewport's corrections changed. For a wall they go under `wall.tiles`.
 * Throws an InputError if the text is not a valid config, before or after.
 */
export function editCorrection(text: string, target: EditTarget, patch: CorrectionPatch): string {
  const { source = "config" } = target;
  const path = [...findViewport(readValid(text, source), { ...target, source }), "correction"];
  const { keystone, edgeBlend: blend, projectorGamma, gamma, gain } = patch;
  const edgeBlend = blend && { left: blend[0], right: blend[1], top: blend[2], bottom: blend[3] };
  if (keystone && !isConvex(keystone)) {
    throw new InputError(`expected ${KEYSTONE_FORM}, got ${show(keystone)}`, { source });
  }
  for (const [key, value] of Object.entries({ gain, gamma, projectorGamma, keystone })) {
    if (value !== undefined) text = setValue(text, [...path, key], rounded(value));
  }
  // Side by side, so that comments among them survive. New keys go first, hence the order.
  for (const [side, value] of Object.entries(edgeBlend ?? {}).reverse()) {
    text = setValue(text, [...path, "edgeBlend", side], rounded(value));
  }
  readValid(text, source);
  return text;
}

/** The text of a config with settings under `display` changed. It throws as `editCorrection` does. */
export function editDisplay(
  text: string,
  patch: Partial<DisplaySettings>,
  source = "config",
): string {
  readValid(text, source);
  for (const [key, value] of Object.entries(patch)) text = setValue(text, ["display", key], value);
  readValid(text, source);
  return text;
}
