/** Turns a valid config into the parts of a Layout. */
import { resolve } from "node:path";
import { cross, length, normalize, type Pose, subtract } from "../../core/base/math.ts";
import { parseAddress } from "../values/address.ts";
import type { CalibrationFiles } from "../calibration/files.ts";
import {
  DEFAULT_CLUSTER,
  DEFAULT_LAUNCH,
  filled,
  makeNode,
  makeWindow,
} from "../layout/defaults.ts";
import type {
  ClusterLayout,
  LaunchOptions,
  Layout,
  TrackerLayout,
  WindowLayout,
} from "../layout/layout.ts";
import { LIMITS } from "../values/limits.ts";
import { show } from "../values/nearest.ts";
import type { DisplaySettings } from "../settings/settings.ts";
import { layerOf, type SettingLayer } from "../settings/layers.ts";
import type { ConfigParts, NodePart } from "./parts.ts";
import { buildViewport, toColor, toMatrix, toPose } from "./build_viewport.ts";
import type { ConfigDocument, KeyPath } from "./document.ts";
import { buildInput } from "./input.ts";
import type { Config, NodeConfig, WindowConfig } from "./schema.ts";
import { expandWall } from "./wall.ts";
import { windowNames } from "./window_names.ts";

const TRACKER_DEFAULTS = {
  vrpn: { port: 3883, name: "Tracker0" },
  osc: { port: 9000, name: "/head" },
};

/** A path in a config, which may have been written on Windows. */
function pathIn(document: ConfigDocument, name: string): string {
  return resolve(document.folder, name.replaceAll("\\", "/"));
}

function buildSettings(
  values: Partial<DisplaySettings> = {},
  document: ConfigDocument,
  path: KeyPath,
): SettingLayer {
  return layerOf({
    ...values,
    clearColor: values.clearColor && toColor(values.clearColor),
    environment: values.environment && pathIn(document, values.environment),
    filePath: values.filePath?.map((folder) => pathIn(document, folder)),
  }, (key) => document.describe([...path, key]));
}

function buildHead(head: Config["head"] = [0, 0, 0]): Pose {
  return toPose(Array.isArray(head) ? { position: head } : head);
}

function buildCamera(
  { eye, center, up }: NonNullable<Config["camera"]>,
  document: ConfigDocument,
): Layout["camera"] {
  if (!eye && !center && !up) return undefined;
  if (!eye || !center) {
    throw document.error(
      ["camera", eye ? "center" : "eye"],
      "missing; a home position needs both eye and center",
    );
  }
  up ??= [0, 0, 1];
  const forward = subtract(center, eye);
  if (!(length(forward) > 0 && length(forward) < Infinity)) {
    throw document.error(
      ["camera", "center"],
      `expected a point other than the eye, got ${show(center)}`,
    );
  }
  if (length(cross(normalize(forward), normalize(up))) < 1e-9) {
    throw document.error(
      ["camera", "up"],
      `expected a direction across the line of sight, got ${show(up)}`,
    );
  }
  return { eye, center, up };
}

function buildTracker(
  { trackerToRoom, ...tracker }: NonNullable<Config["tracker"]>,
  document: ConfigDocument,
): TrackerLayout {
  const { protocol } = tracker;
  if (protocol === "osc" && tracker.name && !tracker.name.startsWith("/")) {
    throw document.error(
      ["tracker", "name"],
      `expected an OSC address, which starts with /, got ${show(tracker.name)}`,
    );
  }
  return filled<TrackerLayout>({
    protocol,
    host: "127.0.0.1",
    ...TRACKER_DEFAULTS[protocol],
    sensor: 0,
    trackerToRoom: toMatrix(trackerToRoom, document, ["tracker", "trackerToRoom"]),
    headOffset: [0, 0, 0],
    timeout: 2,
  }, tracker);
}

function buildCluster(
  { listen, keyFile, tls, advertise, barrierDeadline, gracePeriod }: NonNullable<Config["cluster"]>,
  document: ConfigDocument,
): ClusterLayout {
  const path = (name: string) => pathIn(document, name);
  return filled(DEFAULT_CLUSTER, {
    listen: listen ? parseAddress(listen) : undefined,
    keyFile: keyFile && path(keyFile),
    tls: tls &&
      {
        certFile: path(tls.certFile),
        keyFile: path(tls.keyFile),
        ...(tls.caFile && { caFile: path(tls.caFile) }),
      },
    advertise,
    barrierDeadline,
    gracePeriod,
  });
}

function buildLaunch(...layers: Config["launch"][]): LaunchOptions {
  return layers.reduce<LaunchOptions>(
    (launch, { command, ...rest } = {}) =>
      filled(launch, { ...rest, command: typeof command === "string" ? [command] : command }),
    DEFAULT_LAUNCH,
  );
}

function checkNodes(nodes: NodeConfig[], document: ConfigDocument): void {
  const seen = { node: new Set<string>(), window: new Set<string>() };
  const claim = (kind: keyof typeof seen, name: string, path: KeyPath) => {
    if (seen[kind].has(name)) {
      throw document.error(
        [...path, "name"],
        `expected a name that no other ${kind} has, got ${show(name)} again`,
      );
    }
    seen[kind].add(name);
  };
  let count = 0;
  nodes.forEach((node, n) => {
    claim("node", node.name, ["nodes", n]);
    node.windows.forEach(({ name }, w) =>
      name && claim("window", name, ["nodes", n, "windows", w])
    );
    if ((count += node.windows.length) > LIMITS.windows) {
      throw document.error(
        ["nodes", n, "windows"],
        `expected at most ${LIMITS.windows} windows in all, got ${count} so far`,
      );
    }
  });
}

/** Where a key of a wall tile's viewport was written: on the tile, or else on the wall. */
function tilePath({ wall }: Config, tile: string, keys: KeyPath): KeyPath {
  const own = wall?.tiles?.[tile]?.correction ?? {};
  return keys[1] in own ? ["wall", "tiles", tile, ...keys] : ["wall", ...keys];
}

async function buildNodes(
  config: Config,
  document: ConfigDocument,
  files: CalibrationFiles,
): Promise<NodePart[] | undefined> {
  if (config.wall && config.nodes) {
    throw document.error(["nodes"], "expected wall or nodes, got both");
  }
  const nodes = config.wall ? expandWall(config.wall, document) : config.nodes;
  if (!nodes) return undefined;
  checkNodes(nodes, document);
  const names = windowNames(nodes);

  async function buildWindow(
    { viewports: given = [{}], ...traits }: WindowConfig,
    n: number,
    w: number,
  ): Promise<WindowLayout> {
    const name = names[n][w];
    const title = traits.title ?? (traits.name === name ? undefined : traits.name);
    const window = makeWindow({ ...traits, name, title });
    const viewports = [];
    for (const [v, viewport] of given.entries()) {
      const pathOf = (...keys: KeyPath) =>
        config.wall
          ? tilePath(config, name, keys)
          : ["nodes", n, "windows", w, "viewports", v, ...keys];
      viewports.push(
        await buildViewport(viewport, {
          document,
          files,
          pathOf,
          windowPixels: [window.width, window.height],
        }),
      );
    }
    return { ...window, viewports };
  }

  const parts: NodePart[] = [];
  for (const [n, node] of nodes.entries()) {
    const { name, host, xDisplay, gpu, launch, display, windows: given } = node;
    const windows = [];
    for (const [w, window] of given.entries()) windows.push(await buildWindow(window, n, w));
    parts.push({
      node: makeNode({ name, host, xDisplay, launch: buildLaunch(config.launch, launch), windows }),
      settings: buildSettings(
        { ...display, gpu: gpu?.toString() ?? display?.gpu },
        document,
        config.wall ? ["wall", "tiles", name, "display"] : ["nodes", n, "display"],
      ),
    });
  }
  return parts;
}

/** What a config that has passed the schema contributes to a Layout. */
export async function buildConfig(
  config: Config,
  document: ConfigDocument,
  files: CalibrationFiles,
): Promise<ConfigParts> {
  const nodes = await buildNodes(config, document, files);
  const { cluster = {} } = config;
  if (cluster.inProcess && nodes && (nodes.length > 1 || nodes[0].node.host)) {
    throw document.error(
      ["cluster", "inProcess"],
      "expected false, unless there is only one node and it has no host",
    );
  }
  const tracker = config.tracker && buildTracker(config.tracker, document);
  const windows = nodes?.flatMap(({ node }) => node.windows.map(({ name }) => name));
  return {
    nodes,
    settings: buildSettings(config.display, document, ["display"]),
    scene: [config.scene ?? []].flat(),
    folder: document.folder,
    layout: filled<ConfigParts["layout"]>({}, {
      clustered: nodes !== undefined && !cluster.inProcess,
      head: buildHead(config.head),
      camera: config.camera && buildCamera(config.camera, document),
      ...config.camera?.scale && { scale: config.camera.scale },
      tracker,
      input: config.input && buildInput(config.input, tracker, windows, document),
      cluster: buildCluster(cluster, document),
      modelFolders: config.modelFolders?.map((folder) => pathIn(document, folder)),
    }),
  };
}
