/** The display of a viewer that was given none: windows of this process. */
import {
  makeLayout,
  makeNode,
  makeOffset,
  makeViewport,
  oneWindowLayout,
} from "../../config/layout/defaults.ts";
import type { Layout } from "../../config/layout/layout.ts";
import type { DisplaySettings } from "../../config/settings/settings.ts";
import { resolveLayout } from "../../config/resolve/resolve.ts";
import type { Display } from "../frame/display.ts";
import type { View } from "./view.ts";
import { type GraphicsContext, windowLayoutOf } from "../threading/graphics_context.ts";
import { listScreens } from "../window/screens.ts";

const ONE_WINDOW = oneWindowLayout();

/** What the layout will be, as far as that is known before the variables are read. */
export function provisionalLayout(views: readonly View[]): Layout {
  return slaveCameraLayout(views, ONE_WINDOW.display) ?? ONE_WINDOW;
}

/** The views' slave cameras or, if they have none, the windows that the `OSG_*` variables ask for. */
export async function resolveOwnLayout(views: readonly View[], headless: boolean): Promise<Layout> {
  const { layout } = await resolveLayout({ screens: headless ? [] : listScreens });
  return slaveCameraLayout(views, layout.display) ?? layout;
}

/** Opens the windows of a layout that has no slave processes. */
export async function openOwnWindows(
  layout: Layout,
  views: readonly View[],
  headless: boolean,
): Promise<Display> {
  const { LocalDisplay } = await import("../threading/local_display.ts");
  return await LocalDisplay.open({
    node: layout.nodes[0].name,
    gpu: layout.nodes[0].display.gpu,
    headless,
    contexts: contextsOf(views),
  });
}

function contextsOf(views: readonly View[]): GraphicsContext[] {
  return [...new Set(views.flatMap((view) => view.slaves.map((slave) => slave.graphicsContext)))];
}

function slaveCameraLayout(views: readonly View[], display: DisplaySettings): Layout | undefined {
  const windows = contextsOf(views).map((context) => {
    const viewports = views.flatMap(({ slaves }, view) =>
      slaves.filter((slave) => slave.graphicsContext === context).map((
        { rect, projectionOffset, viewOffset },
      ) => makeViewport({ view, rect, projection: makeOffset({ projectionOffset, viewOffset }) }))
    );
    return windowLayoutOf(context.traits, viewports);
  });
  return windows.length > 0 ? makeLayout({ nodes: [makeNode({ display, windows })] }) : undefined;
}
