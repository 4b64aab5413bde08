/** Converts an SGCT config into one of ours. */
import { HOST_PATTERN, isLoopback } from "../values/address.ts";
import type { CalibrationFiles } from "../calibration/files.ts";
import type { ConfigDocument, KeyPath } from "../file/document.ts";
import { validate } from "../file/fields.ts";
import type { Config, NodeConfig, WindowConfig } from "../file/schema.ts";
import { LIMITS } from "../values/limits.ts";
import { show } from "../values/nearest.ts";
import type { DisplaySettings, StereoMode } from "../settings/settings.ts";
import { SgctContext } from "./sgct_context.ts";
import { jsonEntry, type SgctEntry } from "./sgct_entries.ts";
import { type SgctConfig, sgctSchema, type SgctWindow, UNMATCHED_KEYS } from "./sgct_schema.ts";
import { SgctDocument } from "./sgct_spellings.ts";
import { chooseUser, convertHead, convertTracker, findUser } from "./sgct_user.ts";
import { convertViewport } from "./sgct_viewport.ts";
import { mirrorViewports, splitViewports } from "./sgct_window.ts";

type DisplayOverrides = Partial<DisplaySettings>;

/** A window of the file, and its place there. */
interface LocatedWindow {
  readonly window: SgctWindow;
  readonly path: KeyPath;
}

const STEREO_MODES: Record<string, StereoMode> = {
  active: "QUAD_BUFFER",
  quadbuffer: "QUAD_BUFFER",
  checkerboard: "CHECKERBOARD",
  anaglyph_red_cyan: "ANAGLYPHIC",
  anaglyph_amber_blue: "ANAGLYPHIC",
  anaglyph_wimmer: "ANAGLYPHIC",
  // SGCT names the direction in which the eyes alternate, and OSG that of the lines.
  vertical_interlaced: "HORIZONTAL_INTERLACE",
  side_by_side: "HORIZONTAL_SPLIT",
  top_bottom: "VERTICAL_SPLIT",
};

function convertStereo(
  { window: { stereo = "none", mirrorx, mirrory }, path }: LocatedWindow,
  context: SgctContext,
): DisplayOverrides {
  const name = stereo.replace("_inverted", "");
  const stereoMode = STEREO_MODES[name];
  if (/amber|wimmer|test|dummy/.test(name)) {
    context.warn(
      [...path, "stereo"],
      `no counterpart for ${stereo}; the window is ${stereoMode ? "red and cyan" : "mono"}`,
    );
  }
  // SGCT gives the left eye the bottom row, and OSG the top one.
  const swapEyes = (name !== stereo) !== (name === "vertical_interlaced");
  return {
    ...(stereoMode && { stereoMode }),
    ...(swapEyes && { swapEyes }),
    // Each half shows the whole screen, and the halves of a mirrored window change places.
    ...(stereoMode?.endsWith("SPLIT") && { splitStereoAutoAdjustAspectRatio: false }),
    ...(name === "side_by_side" && mirrorx &&
      { splitStereoHorizontalEyeMapping: "LEFT_EYE_RIGHT_VIEWPORT" }),
    ...(name === "top_bottom" && mirrory &&
      { splitStereoVerticalEyeMapping: "LEFT_EYE_BOTTOM_VIEWPORT" }),
  };
}

/** The windows that show the scene. A hidden one is kept only where there is no other. */
function shownWindows({ nodes }: SgctConfig, context: SgctContext): LocatedWindow[][] {
  const all = nodes.map(({ windows = [] }, n) =>
    windows.map((window, w): LocatedWindow => {
      const source = window.draw3d === false && windows.find(({ id }, index) =>
        window.blitpreviouswindow ? index === w - 1 : (id ?? index) === window.blitwindowid
      );
      return {
        window: source ? { ...window, draw3d: true, viewports: source.viewports } : window,
        path: ["nodes", n, "windows", w],
      };
    })
  );
  const isShown = ({ window }: LocatedWindow) => !window.hidden && window.draw3d !== false;
  if (!all.flat().some(isShown)) return all;
  for (const { window, path } of all.flat().filter((entry) => !isShown(entry))) {
    context.warn(
      path,
      `left out, since it ${window.hidden ? "is hidden" : "does not draw the scene"}`,
    );
  }
  return all.map((entries) => entries.filter(isShown));
}

async function convertWindow(
  { window, path }: LocatedWindow,
  sgct: SgctConfig,
  context: SgctContext,
): Promise<WindowConfig> {
  for (const key of ["mesh", "scalablemesh"] as const) {
    if (!window[key]) continue;
    throw context.document.error(
      [...path, key],
      "no counterpart for a Scalable warp; export it as MPCDI, PFM or OBJ",
    );
  }
  context.noteUnmatched(window, UNMATCHED_KEYS.window);
  const { pos, size, monitor = 0 } = window;
  const given = window.viewports?.length ? window.viewports : [{}];
  const screen = window.fullscreen && monitor > 0 ? monitor : undefined;
  const viewports = [];
  for (const [v, viewport] of window.mpcdi ? [] : given.entries()) {
    const user = findUser(sgct, viewport.user);
    viewports.push(await convertViewport(viewport, user, [...path, "viewports", v], context));
  }
  const contents: WindowConfig = window.mpcdi
    ? (await import("./mpcdi_config.ts")).mpcdiToWindow(
      await context.files.mpcdi(context.file(window.mpcdi, [...path, "mpcdi"])),
    )
    : { width: size?.x, height: size?.y, viewports };
  return {
    name: window.name?.replace(/\p{Cc}/gu, " ").slice(0, LIMITS.nameLength - 8) || undefined,
    x: pos?.x,
    y: pos?.y,
    screen,
    fallbackScreen: screen && 0,
    fullscreen: window.fullscreen,
    decoration: window.border,
    cursor: window.hidemousecursor ? false : undefined,
    ...contents,
    viewports: mirrorViewports(splitViewports(contents.viewports!, window), window, path, context),
  };
}

/** Settings belong to nodes here, so windows that differ in stereo get a process each. */
async function convertNodes(
  sgct: SgctConfig,
  master: string,
  context: SgctContext,
): Promise<NodeConfig[]> {
  const nodes: NodeConfig[] = [];
  const shown = shownWindows(sgct, context);
  for (const [n, node] of sgct.nodes.entries()) {
    const { address, vsync } = node;
    context.noteUnmatched(node, UNMATCHED_KEYS.node);
    if (!HOST_PATTERN.test(address)) {
      throw context.document.error(
        ["nodes", n, "address"],
        `expected a host name or address, got ${show(address)}`,
      );
    }
    const groups = [
      ...Map.groupBy(shown[n], (entry) => JSON.stringify(convertStereo(entry, context))),
    ];
    for (const [index, [stereo, entries]] of groups.entries()) {
      const windows = [];
      for (const entry of entries) windows.push(await convertWindow(entry, sgct, context));
      nodes.push({
        name: index === 0 ? `node${n}` : `node${n}.${index}`,
        host: isLoopback(address) || address === master ? undefined : address,
        display: {
          ...JSON.parse(stereo),
          ...(entries.some(({ window }) => window.msaa! > 1) && { multiSamples: 4 }),
          ...(vsync !== undefined && { vsync }),
        },
        windows,
      });
    }
  }
  if (nodes.length === 0) {
    throw context.document.error(["nodes"], "expected a node with a window, got none");
  }
  return nodes;
}

/** Moves what all nodes share to the top, where flags and variables can still override it. */
function hoistDisplay(nodes: NodeConfig[]): DisplayOverrides {
  const shared = Object.entries(nodes[0].display!)
    .filter(([key, value]) =>
      nodes.every(({ display }) => display![key as keyof DisplayOverrides] === value)
    );
  for (const node of nodes) {
    for (const [key] of shared) delete node.display![key as keyof DisplayOverrides];
    if (Object.keys(node.display!).length === 0) delete node.display;
  }
  return Object.fromEntries(shared);
}

/** SGCT lets windows share a name. */
function numberRepeatedNames(windows: WindowConfig[]): void {
  const taken = new Set<string>();
  for (const window of windows.filter(({ name }) => name)) {
    const wanted = window.name;
    for (let count = 2; taken.has(window.name!); count++) window.name = `${wanted}-${count}`;
    taken.add(window.name!);
  }
}

/**
 * The same display as a config of ours, with absolute paths. What cannot be kept is refused if it
 * would move a pixel, and otherwise draws a warning. `root` is the file's contents, if it is not JSON.
 */
export async function sgctToConfig(
  file: ConfigDocument,
  files: CalibrationFiles,
  warn: (message: string) => void,
  root: SgctEntry = jsonEntry(file.value),
): Promise<Config> {
  const document = new SgctDocument(root, file, warn);
  const sgct = validate(sgctSchema, document);
  const { scene, settings = {} } = sgct;
  const master = sgct.serveraddress ?? sgct.masteraddress ?? "localhost";
  const context = new SgctContext(document, files, scene, warn);
  context.noteUnmatched(sgct, UNMATCHED_KEYS.root);
  context.noteUnmatched(settings, UNMATCHED_KEYS.settings);
  context.noteUnmatched(settings.display, ["refreshrate"]);

  const user = chooseUser(sgct, context);
  const tracker = convertTracker(sgct, user, context);
  const nodes = await convertNodes(sgct, master, context);
  const windows = nodes.flatMap((node) => node.windows);
  numberRepeatedNames(windows);
  const head = convertHead(user, context);
  for (const viewport of windows.flatMap((window) => window.viewports!)) {
    if (!tracker) delete viewport.tracked;
    if (JSON.stringify(viewport.head) === JSON.stringify(head)) delete viewport.head;
  }
  const { position, orientation, eyeSeparation } = head;
  context.reportUnmatched();
  const listens = nodes.some(({ host }) => host) && !isLoopback(master) &&
    /^\w[\w.-]*$/.test(master);
  const config: Config = {
    version: 1,
    camera: (scene?.scale ?? 1) === 1 ? undefined : { scale: scene?.scale },
    head: orientation ? { position, orientation } : position,
    display: {
      eyeSeparation,
      ...(settings.display?.swapinterval === 0 && { vsync: false }),
      ...hoistDisplay(nodes),
    },
    tracker,
    cluster: listens ? { listen: `${master}:0` } : undefined,
    nodes,
  };
  // This drops the keys that are undefined.
  return JSON.parse(JSON.stringify(config));
}
