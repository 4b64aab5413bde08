/** Turns a config, flags and variables into one Layout. */
import { dirname, resolve } from "node:path";
import { InputError } from "../../core/base/errors.ts";
import { findFile, readInputFile, userPath } from "../../core/base/files.ts";
import { notify, NOTIFY_LEVELS, warnOnce } from "../../core/base/notify.ts";
import { decodeText } from "../../core/base/text.ts";
import { parseOperations } from "../../core/util/optimizer/operations.ts";
import { CalibrationFiles } from "../calibration/files.ts";
import { findPictureMistakes } from "./mistakes.ts";
import { makeLayout, makeNode, mapWindows } from "../layout/defaults.ts";
import type { Config } from "../file/schema.ts";
import { parseViewArguments, type ViewArguments } from "../command_line/flags.ts";
import type { Layout } from "../layout/layout.ts";
import { LIMITS } from "../values/limits.ts";
import type { ConfigParts, NodePart } from "../file/parts.ts";
import { OFFSCREEN, placeView } from "./place_view.ts";
import {
  placementOrigins,
  type ScreenSize,
  type ViewPlacement,
} from "../command_line/placement.ts";
import type { DisplaySettings } from "../settings/settings.ts";
import { type Environment, readEnvironment } from "../command_line/environment.ts";
import {
  completeSettings,
  emptyLayer,
  mergeLayers,
  nodeLayer,
  type Origins,
} from "../settings/layers.ts";

/** What a Layout is resolved from. */
export interface ResolveOptions {
  /** A config's path. By default, the one that `flags` or OSG_CONFIG_FILE names. */
  readonly configFile?: string;
  /** A config's value or text, in place of the contents of `configFile`. */
  readonly config?: Config | string;
  readonly flags?: ViewArguments;
  /** By default, this process's. */
  readonly env?: Environment;
  /** This machine's screens, or a function that is called only if they matter. None if headless. */
  readonly screens?:
    | readonly ScreenSize[]
    | (() => readonly ScreenSize[] | Promise<readonly ScreenSize[]>);
  /** Leaves it to the caller to show the warnings. */
  readonly quiet?: boolean;
}

/** A Layout, and how it came about. */
export interface Resolution {
  readonly layout: Layout;
  /** The config's absolute path, if there is one. */
  readonly configFile?: string;
  /** An SGCT or MPCDI config in our form, with absolute paths. */
  readonly converted?: Config;
  /** Every file that was read: the config, its meshes and its masks. */
  readonly files: readonly string[];
  /** Where each of the master's settings came from. Those that are absent have their defaults. */
  readonly origins: Origins;
  /** The same for the settings that each node has of its own, in the order of `layout.nodes`. */
  readonly nodeOrigins: readonly Origins[];
  readonly warnings: readonly string[];
  /** Remarks for level INFO. */
  readonly notes: readonly string[];
}

type Warn = (message: string) => void;

async function readConfig(
  path: string | undefined,
  given: Config | string | undefined,
  files: CalibrationFiles,
  warn: Warn,
): Promise<ConfigParts> {
  const folder = path ? dirname(path) : userPath(".");
  const empty = { settings: emptyLayer(), scene: [], folder, layout: {} };
  if (given === undefined && !path) return empty;
  const source = path ?? "config";
  const context = { source, folder, files, warn };
  if (given === undefined && /\.mpcdi$/i.test(source)) {
    return await (await import("./load.ts")).loadMpcdi(context);
  }
  const config = given ?? decodeText(
    await readInputFile(source, { maxBytes: LIMITS.configBytes }),
    () =>
      warn(
        `${source}: not UTF-8, so its encoding was guessed as Windows-1252; if names look wrong, save it as UTF-8`,
      ),
  );
  const start = typeof config === "string" ? config.trimStart() : "";
  if (typeof config === "string" && (/\.view$/i.test(source) || start.startsWith("osgViewer::"))) {
    const { readOsgView } = await import("../importers/osg_view.ts");
    return { ...empty, placement: readOsgView(config, source) };
  }
  return await (await import("./load.ts")).loadConfig(config, context);
}

/** A model as the user named it, from `folder` or else from OSG_FILE_PATH. */
function locateModel(name: string, folder: string, { filePath }: DisplaySettings): string {
  if (/^[a-z][a-z\d+.-]+:\/\//i.test(name)) return name;
  return findFile(name, [folder, ...filePath]) ?? resolve(folder, name);
}

function checkScene(scene: readonly string[]): void {
  const application = scene.find((name) => /\.(m?[jt]s)$/i.test(name));
  if (application && scene.length > 1) {
    throw new InputError("expected an application alone, or only models", { source: application });
  }
}

/** The config wins over flags, and flags over variables, each as a whole. */
function choosePlacement(
  parts: ConfigParts,
  flags: ViewPlacement,
  env: ViewPlacement,
  warn: Warn,
): ViewPlacement {
  const [own, fromFlags, fromEnv] = [parts.placement ?? {}, flags, env].map((placement) => ({
    ...placement,
    config: undefined,
  }));
  // A spherical .view file describes the optics, which a flag may still put in a window.
  const sized = own.sphere && flags.window ? { ...own, window: flags.window } : own;
  const fromConfig = parts.nodes || parts.placement;
  const chosen = fromConfig ? sized : placementOrigins(fromFlags).length > 0 ? fromFlags : fromEnv;
  const used = placementOrigins(chosen);
  for (const origin of [fromFlags, fromEnv].flatMap(placementOrigins)) {
    if (!used.includes(origin)) {
      warn(`${origin} has no effect: ${fromConfig ? "the config" : used[0]} places the view`);
    }
  }
  if (
    !(chosen === fromFlags && flags.sphere) &&
    (flags.radius ?? flags.collar ?? flags.intensityFile) !== undefined
  ) {
    warn("--radius, --collar and --im have no effect without --3d-sd or --panoramic-sd");
  }
  return chosen;
}

/** Gives the nth window the nth keystone file, as OSG does. */
async function applyKeystoneFiles(
  layout: Layout,
  placement: ViewPlacement,
  files: CalibrationFiles,
  warn: Warn,
): Promise<Layout> {
  const { keystone, keystoneFiles = [] } = placement;
  if (keystone && keystoneFiles.length === 0) {
    warn(
      "OSG_KEYSTONE and --keystone-on have no effect without a keystone file; --console lets you drag the corners",
    );
  }
  if (keystone === false || keystoneFiles.length === 0) return layout;
  const waiting = await Promise.all(keystoneFiles.map((path) => files.keystone(path)));
  const corrected = mapWindows(layout, (window) => {
    const keystone = waiting.shift();
    if (!keystone) return window;
    return {
      ...window,
      viewports: window.viewports.map((viewport) => ({
        ...viewport,
        correction: { ...viewport.correction, keystone },
      })),
    };
  });
  for (const path of keystoneFiles.slice(keystoneFiles.length - waiting.length)) {
    warn(`${path} has no effect: there are more keystone files than windows`);
  }
  return corrected;
}

/** As in osgviewer, a view takes its shape from its window, but the panoramic sphere's from the settings. */
function applyScreenWidth(layout: Layout, origin: string | undefined, warn: Warn): Layout {
  const {
    nodes,
    canvas: { plane, pixels: [, height] },
    display: { screenWidth, screenHeight, stereo },
  } = layout;
  if (!plane && nodes[0].windows[0].viewports[0].projection.kind === "sphericalPanoramic") {
    return {
      ...layout,
      canvas: { pixels: [Math.round(height * screenWidth / screenHeight) || 1, height] },
    };
  }
  if (origin && (plane || !stereo || layout.clustered)) {
    warn(
      `${origin} has no effect: as in osgviewer, it shapes only a lone stereo view`,
    );
  }
  return layout;
}

/**
 * Resolves everything that says how to draw. Bad input throws an InputError, before any window opens.
 * The most specific setting wins: a node's `display`, flags, variables, the config's `display`.
 */
export async function resolveLayout(options: ResolveOptions = {}): Promise<Resolution> {
  const { flags = parseViewArguments([]), screens = [] } = options;
  const env = readEnvironment(options.env ?? Deno.env.toObject());
  const warnings = new Set([...flags.warnings, ...env.warnings]);
  const warn = (message: string) => void warnings.add(message);
  const files = new CalibrationFiles(warn);
  const listScreens = async () => typeof screens === "function" ? await screens() : screens;

  const given = mergeLayers(env.settings, flags.settings);
  const commanded = options.configFile ?? options.config ?? placementOrigins(flags.placement)[0];
  const fallback = env.placement.config?.file;
  const typed = options.configFile ?? flags.placement.config?.file ??
    (commanded === undefined ? fallback : undefined);
  if (fallback && typed !== fallback) {
    warn("OSG_CONFIG_FILE has no effect: the command places the view");
  }
  const configFile = typed &&
    (findFile(typed, [userPath("."), ...given.values.filePath ?? []]) ?? userPath(typed));
  const parts = await readConfig(configFile, options.config, files, warn);

  const master = mergeLayers(parts.settings, given);
  const display = completeSettings(master);
  if (display.optimizer !== undefined) parseOperations(display.optimizer, master.origins.optimizer);
  const placement = choosePlacement(parts, flags.placement, env.placement, warn);
  if (placement.sphere && placement.intensityFile) {
    placement.intensityMap = await files.picture(placement.intensityFile);
  }
  const nodeParts: readonly NodePart[] = parts.nodes ??
    [{
      node: makeNode({ windows: await placeView(placement, display, listScreens, warn) }),
      settings: emptyLayer(),
    }];
  const ownLayers = nodeParts.map(({ settings }) => nodeLayer(mergeLayers(settings), warn));
  const scene = flags.scene.length > 0
    ? flags.scene.map((name) =>
      locateModel(name.startsWith("~") ? userPath(name) : name, userPath("."), display)
    )
    : parts.scene.map((name) => locateModel(name, parts.folder, display));
  checkScene(scene);

  let layout = makeLayout({
    clustered: false,
    ...parts.layout,
    display,
    scene,
    nodes: nodeParts.map(({ node }, index) => ({
      ...node,
      display: { ...display, ...ownLayers[index].values },
    })),
  });
  layout = await applyKeystoneFiles(layout, { ...env.placement, ...flags.placement }, files, warn);
  layout = applyScreenWidth(layout, master.origins.screenWidth, warn);
  if (flags.preview) {
    const { previewLayout } = await import("./preview.ts");
    layout = previewLayout(layout, (await listScreens())[0] ?? OFFSCREEN);
  }
  const { listen, keyFile } = flags;
  layout = {
    ...layout,
    cluster: { ...layout.cluster, ...(listen && { listen }), ...(keyFile && { keyFile }) },
  };
  if (!layout.clustered && (listen || keyFile || !flags.launch)) {
    warn("--listen, --key-file and --no-launch have no effect: there are no slaves");
  }

  if (parts.nodes) findPictureMistakes(layout).forEach(warn);

  if (!options.quiet) {
    const level = NOTIFY_LEVELS.indexOf(display.notifyLevel);
    if (level >= NOTIFY_LEVELS.indexOf("WARN")) warnings.forEach((warning) => warnOnce(warning));
    if (level >= NOTIFY_LEVELS.indexOf("INFO")) env.notes.forEach((note) => notify("NOTICE", note));
  }
  return {
    layout,
    configFile,
    converted: parts.converted,
    files: [...new Set(configFile ? [configFile] : []).union(files.paths)],
    origins: master.origins,
    nodeOrigins: layout.nodes.map(({ name }) =>
      ownLayers[nodeParts.findIndex(({ node }) => node.name === name)].origins
    ),
    warnings: [...warnings],
    notes: env.notes,
  };
}
