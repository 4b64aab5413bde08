// deno-lint-ignore-file no-explicit-any
import assert from "node:assert/strict";
import { parseViewArguments } from "../../config/command_line/flags.ts";
import type { Layout } from "../../config/layout/layout.ts";
import { resolveLayout, type ResolveOptions } from "../../config/resolve/resolve.ts";
import { InputError } from "../../core/base/errors.ts";

export const WALL = { columns: 2, rows: 2, pixels: [64, 36], size: [1.2, 0.675], distance: 2 };
export const SCREEN = { lowerLeft: [-1, -1, -2], lowerRight: [1, -1, -2], upperLeft: [-1, 1, -2] };

/** Resolves in an empty environment, printing nothing. */
export function resolve(config: any, args: string[] = [], options: ResolveOptions = {}) {
  return resolveLayout({
    config,
    flags: parseViewArguments(args),
    env: {},
    quiet: true,
    ...options,
  });
}

/** A config with one square window that has this viewport. */
export function withViewport(viewport: any, window = {}) {
  return {
    nodes: [{
      name: "n",
      windows: [{ width: 100, height: 100, ...window, viewports: [viewport] }],
    }],
  };
}

export function windowsOf({ layout }: { layout: Layout }) {
  return layout.nodes.flatMap((node) => node.windows);
}

export function viewportsOf(resolution: { layout: Layout }): any[] {
  return windowsOf(resolution).flatMap((window) => window.viewports);
}

/** Asserts that `action` gives an InputError with a matching message. */
export async function assertRefused(action: () => unknown, message: RegExp) {
  await assert.rejects(Promise.try(action), (error: Error) => {
    assert(error instanceof InputError, `not an InputError: ${error.stack}`);
    assert.match(error.message, message);
    return true;
  });
}

/** Deep equality, with a tolerance for numbers. */
export function assertClose(actual: any, expected: any, tolerance = 1e-6, path = "value") {
  if (typeof expected === "number") {
    assert(Math.abs(actual - expected) <= tolerance, `${path} is ${actual}, not ${expected}`);
  } else if (typeof expected === "object" && expected) {
    assert.deepEqual(Object.keys(actual ?? {}).sort(), Object.keys(expected).sort(), path);
    for (const key in expected) {
      assertClose(actual[key], expected[key], tolerance, `${path}.${key}`);
    }
  } else assert.equal(actual, expected, path);
}
