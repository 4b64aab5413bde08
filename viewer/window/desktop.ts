/** Chooses between Wayland, which has every pixel of a HiDPI screen, and XWayland, which has positions. */
import type { Layout, NodeLayout } from "../../config/layout/layout.ts";
import { warnOnce } from "../../core/base/notify.ts";
import { openVideo, switchToX11 } from "./sdl.ts";

/** A surface keeps using its connection, so there is no going over once a window has been open. */
let hasWindows = false;

/** Call before opening or changing a node's windows. */
export function prepareDesktop(layout: Layout, node: NodeLayout): void {
  const isFirst = !hasWindows;
  hasWindows = true;
  if (openVideo().system !== "wayland" || !needsPositions(layout, node)) return;
  if (isFirst && Deno.env.get("DISPLAY")) switchToX11();
  if (openVideo().system !== "wayland") return;
  warnOnce(
    "Wayland lets no program place its windows, so these are not where the layout says. Make " +
      "them full-screen, or start again with XWayland's DISPLAY set and SDL_VIDEODRIVER unset",
  );
}

function needsPositions({ nodes }: Layout, { windows, display }: NodeLayout): boolean {
  const hasNeighbours = nodes.length > 1 || windows.length > 1;
  // These count rows or columns from the screen's corner.
  const interlaced = display.stereo && /INTERLACE|CHECKERBOARD/.test(display.stereoMode);
  return windows.some(({ fullscreen, decoration, x, y }) =>
    !fullscreen && (hasNeighbours || interlaced || !decoration || x !== 0 || y !== 0)
  );
}
