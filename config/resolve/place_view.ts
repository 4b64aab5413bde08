/** Makes the windows of a view that no config lays out, as osgviewer would. */
import { InputError } from "../../core/base/errors.ts";
import { makeOffset, makeSlice, makeSphere, makeViewport, makeWindow } from "../layout/defaults.ts";
import type { ViewportProjection, WindowLayout } from "../layout/layout.ts";
import type { ScreenSize, ViewPlacement } from "../command_line/placement.ts";
import type { DisplaySettings } from "../settings/settings.ts";

/** The screen that is assumed where there is none. */
export const OFFSCREEN: ScreenSize = { width: 1280, height: 720 };

function fullScreen(name: string, screen: number, { width, height }: ScreenSize): WindowLayout {
  return makeWindow({ name, screen, width, height, fullscreen: true, decoration: false });
}

/** One window on each screen, side by side in the master's view. */
function acrossAllScreens(
  screens: readonly ScreenSize[],
  display: DisplaySettings,
): WindowLayout[] {
  if (screens.length < 2) return [fullScreen("main", 0, screens[0] ?? OFFSCREEN)];
  // As in OSG, a horizontal split over two screens gives each eye a screen.
  const eyeEach = screens.length === 2 && display.stereo &&
    display.stereoMode === "HORIZONTAL_SPLIT";
  const leftScreen = display.splitStereoHorizontalEyeMapping === "LEFT_EYE_LEFT_VIEWPORT" ? 0 : 1;
  const aspects = screens.map(({ width, height }) => width / height);
  const total = aspects.reduce((a, b) => a + b);
  let left = 0;
  return screens.map((screen, index) => {
    const share = aspects[index] / total;
    const projection = makeSlice([left, 0, share, 1]);
    left += share;
    const viewport = eyeEach
      ? { eye: index === leftScreen ? "left" as const : "right" as const }
      : { projection };
    return { ...fullScreen(`screen${index}`, index, screen), viewports: [makeViewport(viewport)] };
  });
}

function projectionOf(
  { sphere, radius, collar, intensityMap, projectorMatrix }: ViewPlacement,
): ViewportProjection {
  if (!sphere) return makeOffset();
  const projection = makeSphere(sphere.kind, { radius, collar, intensityMap, projectorMatrix });
  if (projection.collar < projection.radius) return projection;
  throw new InputError(
    `expected a collar below the radius (${projection.radius}), got ${projection.collar}`,
    { source: sphere.origin },
  );
}

/** `listScreens` is called only if the answer matters, and gives none where there is no display. */
export async function placeView(
  placement: ViewPlacement,
  display: DisplaySettings,
  listScreens: () => Promise<readonly ScreenSize[]>,
  warn: (message: string) => void,
): Promise<WindowLayout[]> {
  const { window, screen, sphere } = placement;
  const screens = window && !screen?.index ? [] : await listScreens();
  if (!window && !screen && !sphere) return acrossAllScreens(screens, display);
  let index = screen?.index ?? 0;
  if (screen && screens.length > 0 && index >= screens.length) {
    const numbers = screens.length === 1
      ? "0, the only screen"
      : `a screen from 0 to ${screens.length - 1}`;
    if (!window) {
      throw new InputError(`expected ${numbers}, got ${index}`, { source: screen.origin });
    }
    warn(
      `${screen.origin} has no effect: there is no screen ${index}, and ${window.origin} places the view`,
    );
    index = 0;
  }
  const viewports = [makeViewport({ projection: projectionOf(placement) })];
  if (!window) return [{ ...fullScreen("main", index, screens[index] ?? OFFSCREEN), viewports }];
  const { x, y, width, height, decoration } = window;
  return [makeWindow({ screen: index, x, y, width, height, decoration, viewports })];
}
