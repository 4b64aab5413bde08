import { mapWindows, withDisplay } from "../../config/layout/defaults.ts";
import type { Layout, WindowLayout } from "../../config/layout/layout.ts";
import type { ThreadingModel } from "../../config/settings/settings.ts";
import { notify } from "../../core/base/notify.ts";
import type { CompositeViewer } from "../view/viewer.ts";
import type { KeyBinding } from "./keys.ts";

const THREADING_MODELS: readonly ThreadingModel[] = [
  "SingleThreaded",
  "CullDrawThreadPerContext",
  "DrawThreadPerContext",
  "CullThreadPerCameraDrawThreadPerContext",
];

function nextThreadingModel(layout: Layout): Layout {
  const next = THREADING_MODELS.indexOf(layout.display.threading) + 1;
  const threading = THREADING_MODELS[next % THREADING_MODELS.length];
  notify("NOTICE", `Threading model: ${threading}`);
  return withDisplay(layout, { threading });
}

/** One window fills each screen: on its own screen, the window named `pressedIn`. */
function fillScreens(layout: Layout, pressedIn: string): Layout {
  const fillers = new Map<string, WindowLayout>();
  for (const { host, xDisplay, windows } of layout.nodes) {
    for (const window of windows) {
      const screen = JSON.stringify([host, xDisplay, window.screen]);
      if (!fillers.has(screen) || window.name === pressedIn) fillers.set(screen, window);
    }
  }
  const chosen = new Set(fillers.values());
  return mapWindows(layout, (each) => chosen.has(each) ? { ...each, fullscreen: true } : each);
}

function halfSize(window: WindowLayout): WindowLayout {
  const [width, height] = [Math.ceil(window.width / 2), Math.ceil(window.height / 2)];
  const place = { x: width >> 1, y: height >> 1, width, height };
  return { ...window, ...place, fullscreen: false, decoration: true };
}

/** Each viewer's windows as they were before the key, until the next press puts them back. */
const before = new WeakMap<CompositeViewer, ReadonlyMap<string, WindowLayout>>();

function toggleFullscreen(viewer: CompositeViewer, pressedIn: string): Layout {
  const { layout } = viewer;
  const saved = before.get(viewer);
  before.delete(viewer);
  const windows = layout.nodes.flatMap((node) => node.windows);
  // A reloaded config may have put the windows back already.
  if (saved && windows.some((each) => saved.get(each.name)?.fullscreen === !each.fullscreen)) {
    return mapWindows(
      layout,
      (each) => ({ ...saved.get(each.name) ?? each, viewports: each.viewports }),
    );
  }
  before.set(viewer, new Map(windows.map((each) => [each.name, each])));
  return windows.some((each) => each.fullscreen)
    ? mapWindows(layout, (each) => each.fullscreen ? halfSize(each) : each)
    : fillScreens(layout, pressedIn);
}

/** The keys that change the viewer's layout, and so every node in the same frame. */
export const LAYOUT_KEYS: readonly KeyBinding[] = [
  {
    key: "f",
    does: "Full screen",
    action: ({ viewer }, { window }) => viewer.layout = toggleFullscreen(viewer, window),
  },
  {
    key: "m",
    does: "Next threading model",
    action: ({ viewer }) => viewer.layout = nextThreadingModel(viewer.layout),
  },
];
