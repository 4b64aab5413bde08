/** Builders that fill in a Layout's defaults, for programs and tests that need no config file. */
import { identity, multiply, scaling, translation, type Vec4 } from "../../core/base/math.ts";
import { canvasOf } from "./canvas.ts";
import type {
  ClusterLayout,
  CurvedOptions,
  LaunchOptions,
  Layout,
  NodeLayout,
  OffsetProjection,
  OsgSphericalProjection,
  ViewportLayout,
  WindowLayout,
} from "./layout.ts";
import { DEFAULT_SETTINGS, type DisplaySettings } from "../settings/settings.ts";
import { completeSettings, layerOf, mergeLayers } from "../settings/layers.ts";

/** Loopback, on a free port. */
export const DEFAULT_CLUSTER: ClusterLayout = {
  listen: { host: "127.0.0.1", port: 0 },
  barrierDeadline: 250,
  gracePeriod: 30,
};

/** Runs `tessera` from the host's PATH. */
export const DEFAULT_LAUNCH: LaunchOptions = { command: ["tessera"], sshOptions: [] };

/** A whole curved picture, not turned. */
export const DEFAULT_CURVED: CurvedOptions = { orientation: [0, 0, 0], region: [0, 0, 1, 1] };

/** `defaults` with those of `options` that are set. */
export function filled<T extends object>(defaults: T, options: Partial<T> = {}): T {
  return {
    ...defaults,
    ...Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
  };
}

/** Complete settings. Naming a stereo mode turns stereo on, unless `stereo` is false. */
export function makeSettings(options: Partial<DisplaySettings> = {}): DisplaySettings {
  return completeSettings(mergeLayers(layerOf(options, String)));
}

/** A slave camera; by default the master's own view. */
export function makeOffset(options: Partial<OffsetProjection> = {}): OffsetProjection {
  return filled<OffsetProjection>({
    kind: "offset",
    projectionOffset: identity(),
    viewOffset: identity(),
  }, options);
}

/** A viewport; by default the master's view over the whole window. */
export function makeViewport(options: Partial<ViewportLayout> = {}): ViewportLayout {
  return filled<ViewportLayout>({
    rect: [0, 0, 1, 1],
    projection: makeOffset(),
    tracked: true,
    view: 0,
  }, options);
}

/** A window; by default "main", 1280×720, with one default viewport. */
export function makeWindow(options: Partial<WindowLayout> = {}): WindowLayout {
  return filled<WindowLayout>({
    name: "main",
    screen: 0,
    x: 0,
    y: 0,
    width: 1280,
    height: 720,
    fullscreen: false,
    decoration: true,
    viewports: [makeViewport()],
  }, options);
}

/** A node; by default "local", on this machine, with one default window. */
export function makeNode(options: Partial<NodeLayout> = {}): NodeLayout {
  return filled<NodeLayout>(
    { name: "local", launch: DEFAULT_LAUNCH, display: DEFAULT_SETTINGS, windows: [makeWindow()] },
    options,
  );
}

/** A layout whose canvas follows from its nodes. It is clustered if it has several. */
export function makeLayout(options: Partial<Layout> = {}): Layout {
  const { nodes = [makeNode({ display: options.display })] } = options;
  const { head = { position: [0, 0, 0], orientation: [0, 0, 0, 1] } } = options;
  return filled<Layout>({
    clustered: nodes.length > 1,
    nodes,
    display: nodes[0].display,
    canvas: canvasOf(nodes, head.position),
    head,
    scene: [],
    modelFolders: [],
    cluster: DEFAULT_CLUSTER,
  }, options);
}

/** One window, drawn by the master itself. */
export function oneWindowLayout(
  window: Partial<WindowLayout> = {},
  display: Partial<DisplaySettings> = {},
): Layout {
  return makeLayout({
    nodes: [makeNode({ display: makeSettings(display), windows: [makeWindow(window)] })],
  });
}

/**
 * The layout with settings changed on the master and every node. The nodes of a passive stereo
 * display, where some take the left eye and some the right, keep their eyes.
 */
export function withDisplay(layout: Layout, patch: Partial<DisplaySettings>): Layout {
  const change = { ...(patch.stereoMode && { stereo: true }), ...patch };
  const modes = new Set(layout.nodes.map((node) => node.display.stereoMode));
  const passive = modes.has("LEFT_EYE") && modes.has("RIGHT_EYE");
  return {
    ...layout,
    display: { ...layout.display, ...change },
    nodes: layout.nodes.map((node) => {
      const { stereoMode } = node.display;
      const keepsEye = passive && stereoMode.endsWith("_EYE");
      return { ...node, display: { ...node.display, ...change, ...(keepsEye && { stereoMode }) } };
    }),
  };
}

/** The layout with each window replaced by what `change` makes of it. The canvas stays. */
export function mapWindows(layout: Layout, change: (window: WindowLayout) => WindowLayout): Layout {
  return {
    ...layout,
    nodes: layout.nodes.map((node) => ({
      ...node,
      windows: node.windows.map((window) => change(window)),
    })),
  };
}

/** One of OSG's spherical displays, with OSG's defaults. */
export function makeSphere(
  kind: OsgSphericalProjection["kind"],
  options: Partial<OsgSphericalProjection> = {},
): OsgSphericalProjection {
  return filled<OsgSphericalProjection>({
    ...DEFAULT_CURVED,
    kind,
    radius: 1,
    collar: 0.45,
    projectorMatrix: identity(),
  }, options);
}

/** The slave camera that shows this part of the master's view, as fractions from the top left. */
export function makeSlice([x, y, width, height]: Vec4): OffsetProjection {
  const centred = translation([1 - 2 * x - width, 2 * y + height - 1, 0]);
  return makeOffset({ projectionOffset: multiply(scaling([1 / width, 1 / height, 1]), centred) });
}
