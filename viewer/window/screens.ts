import { displayIsNamed, openVideo, textAt } from "./sdl.ts";

/** A monitor or projector. Its place is in pixels from the top left of the desktop. */
export interface Screen {
  readonly name: string;
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** Whether the environment names a display. If that fails to answer, opening a window says so. */
export function hasDisplay(): boolean {
  return displayIsNamed();
}

/**
 * The screens by their numbers; none without a display. Throws a RunError if SDL2 fails. SDL finds a
 * window's screen by its position, so of those with one corner only the first counts: the others are
 * its mirrors, or separate X screens, which `DISPLAY` chooses among.
 */
export function listScreens(): Screen[] {
  if (!hasDisplay()) return [];
  const { sdl } = openVideo();
  const all = Array.from({ length: sdl.SDL_GetNumVideoDisplays() }, (_, index) => {
    const bounds = new Int32Array(4);
    sdl.SDL_GetDisplayBounds(index, bounds);
    const [x, y, width, height] = bounds;
    return { name: textAt(sdl.SDL_GetDisplayName(index)), x, y, width, height };
  });
  return all.filter((screen) =>
    screen === all.find(({ x, y }) => x === screen.x && y === screen.y)
  );
}
