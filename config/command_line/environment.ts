/** Reads the `OSG_*` variables. An empty variable counts as unset. */
import { nearestName } from "../values/nearest.ts";
import { parseWindow, SCREEN_NUMBER, type ViewPlacement } from "./placement.ts";
import { INERT_SYSTEM_VARIABLES, INERT_VARIABLES } from "./inert.ts";
import { emptyLayer, type SettingLayer, setValue } from "../settings/layers.ts";
import { SETTING_ROWS } from "../settings/table.ts";
import { parseSwitch, parseValue } from "../values/value_types.ts";

/** Variables by name. */
export type Environment = Readonly<Record<string, string | undefined>>;

/** The variables that say where the view goes, with their values and meanings. */
export const PLACEMENT_VARIABLES: Readonly<Record<string, readonly [string, string]>> = {
  OSG_CONFIG_FILE: ["FILE", "The config, when the command names none."],
  OSG_BORDERLESS_WINDOW: [
    "X Y WIDTH HEIGHT",
    "One window without a frame. ON takes OSG_WINDOW's frame away.",
  ],
  OSG_WINDOW: ["X Y WIDTH HEIGHT", "One window. A width and height of 0 count as unset."],
  OSG_SCREEN: ["N", "Fills that screen, or holds the window if there is one. The first is 0."],
  OSG_KEYSTONE_FILES: ["FILE:FILE...", "OSG keystone files, one for each window in turn."],
  OSG_KEYSTONE: ["ON or OFF", "OFF leaves the keystone files unused."],
};

/** What the environment asks for. */
export interface EnvironmentReading {
  readonly settings: SettingLayer;
  readonly placement: ViewPlacement;
  readonly warnings: string[];
  /** Remarks for level INFO. */
  readonly notes: string[];
}

const SETTING_VARIABLES = SETTING_ROWS.flatMap(([, row]) => row.variables);
const KNOWN = [
  ...SETTING_VARIABLES,
  ...Object.keys({ ...PLACEMENT_VARIABLES, ...INERT_VARIABLES }),
];

function readPlacement(env: Environment, warnings: string[]): ViewPlacement {
  const placement: ViewPlacement = {};
  if (env.OSG_CONFIG_FILE) {
    placement.config = { file: env.OSG_CONFIG_FILE, origin: "OSG_CONFIG_FILE" };
  }
  const borderless = parseSwitch(env.OSG_BORDERLESS_WINDOW || "OFF");
  if (env.OSG_WINDOW) placement.window = parseWindow(env.OSG_WINDOW, "OSG_WINDOW", !borderless);
  if (borderless === undefined) {
    if (placement.window) {
      warnings.push("OSG_WINDOW has no effect: OSG_BORDERLESS_WINDOW places the view");
    }
    placement.window = parseWindow(env.OSG_BORDERLESS_WINDOW!, "OSG_BORDERLESS_WINDOW", false);
  }
  if (borderless && !placement.window) {
    warnings.push("OSG_BORDERLESS_WINDOW=ON has no effect without OSG_WINDOW");
  }
  if (env.OSG_SCREEN) {
    const index = parseValue<number>(SCREEN_NUMBER, env.OSG_SCREEN, "OSG_SCREEN");
    if (index >= 0) placement.screen = { index, origin: "OSG_SCREEN" };
  }
  if (env.OSG_KEYSTONE) {
    placement.keystone = parseValue({ kind: "switch" }, env.OSG_KEYSTONE, "OSG_KEYSTONE");
  }
  if (env.OSG_KEYSTONE_FILES) {
    placement.keystoneFiles = parseValue(
      { kind: "paths" },
      env.OSG_KEYSTONE_FILES,
      "OSG_KEYSTONE_FILES",
    );
  }
  return placement;
}

/** Reads every variable that OSG or Tessera knows. A bad value throws an InputError. */
export function readEnvironment(raw: Environment): EnvironmentReading {
  // `set NAME="value"` on Windows keeps the quotes, and a script saved there keeps a carriage return.
  const env = Object.fromEntries(
    Object.entries(raw).map(([name, text]) => [name, text?.trim().replace(/^"(.*)"$/s, "$1")]),
  );
  const settings = emptyLayer();
  const warnings: string[] = [];
  const notes: string[] = [];
  for (const [key, { variables, type }] of SETTING_ROWS) {
    const [name, older] = variables.filter((variable) => env[variable]);
    if (name) setValue(settings, key, parseValue(type, env[name]!, name), name);
    if (older) warnings.push(`${older} has no effect: ${name} is set too`);
  }
  for (const name of Object.keys(env).filter((name) => env[name] !== undefined)) {
    if (Object.hasOwn(INERT_VARIABLES, name)) {
      warnings.push(`${name} has no effect: ${INERT_VARIABLES[name]}`);
    } else if (Object.hasOwn(INERT_SYSTEM_VARIABLES, name)) {
      notes.push(`${name} has no effect: ${INERT_SYSTEM_VARIABLES[name]}`);
    } else if (/^OSG_/i.test(name) && !KNOWN.includes(name)) {
      // Build systems set OSG_ROOT and the like, so only near misses are worth a warning.
      const nearest = nearestName(name, KNOWN);
      if (nearest) warnings.push(`${name} has no effect; did you mean ${nearest}?`);
      else notes.push(`${name} has no effect: there is no such setting`);
    }
  }
  return { settings, placement: readPlacement(env, warnings), warnings, notes };
}

/** The environment for a launched slave: without the master's settings, which the layout carries. */
export function withoutSettingVariables(
  env: Readonly<Record<string, string>>,
): Record<string, string> {
  return Object.fromEntries(
    Object.entries(env).filter(([name]) => !/^OSG/i.test(name) && !KNOWN.includes(name)),
  );
}
