import type { WindowLayout } from "../../config/layout/layout.ts";
import { RunError } from "../../core/base/errors.ts";
import { warnOnce } from "../../core/base/notify.ts";
import { listScreens, type Screen } from "./screens.ts";
import { cString, openVideo, sdlVersion, textAt, type WindowSystem } from "./sdl.ts";

/** What a surface is made from. It is plain data, so that another thread can present. */
export interface NativeHandles {
  readonly system: WindowSystem;
  readonly window: bigint;
  readonly display: bigint;
}

/** A window's picture, in pixels from the top left of its screen. */
export interface WindowPlacement {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** What a window has besides its layout. */
export interface NativeOptions {
  /** Where it starts, if not where its layout says. */
  readonly placement?: WindowPlacement;
  readonly resizable: boolean;
}

const HIDDEN = 0x8, BORDERLESS = 0x10, RESIZABLE = 0x20, FULLSCREEN_DESKTOP = 0x1001;
const HIGH_DPI = 0x2000;

/** A window that is never shown, for asking drivers whether they can present to this display. */
export function probeWindow(): Disposable & { handles: NativeHandles } | undefined {
  const { sdl } = openVideo();
  const window = sdl.SDL_CreateWindow(cString(""), 0, 0, 1, 1, HIDDEN | BORDERLESS);
  const handles = window && handlesOf(window);
  return handles ? { handles, [Symbol.dispose]: () => sdl.SDL_DestroyWindow(window) } : undefined;
}

/** One window of the desktop. */
export class NativeWindow implements Disposable {
  /** The number by which SDL's events name it. */
  readonly id: number;
  readonly handles: NativeHandles;
  readonly #video = openVideo();
  readonly #window: Deno.PointerObject;
  #layout: WindowLayout;
  #screen: Screen;

  constructor(layout: WindowLayout, { placement, resizable }: NativeOptions) {
    const { sdl } = this.#video;
    this.#layout = layout;
    this.#screen = screenOf(layout);
    const { x, y, width, height } = this.#onDesktop(placement ?? layout);
    const flags = HIDDEN | HIGH_DPI | (resizable ? RESIZABLE : 0) |
      (layout.decoration ? 0 : BORDERLESS);
    const window = sdl.SDL_CreateWindow(titleOf(layout), x, y, width, height, flags);
    if (!window) throw this.#failure();
    this.#window = window;
    this.id = sdl.SDL_GetWindowID(window);
    const handles = handlesOf(window);
    if (!handles) throw this.#failure();
    this.handles = handles;
    sdl.SDL_ShowWindow(window);
    if (layout.fullscreen) sdl.SDL_SetWindowFullscreen(window, FULLSCREEN_DESKTOP);
    // A window manager has put the frame's corner there, not the picture's.
    else if (placement) sdl.SDL_SetWindowPosition(window, x, y);
  }

  /** Where it really is: the user or the window manager may have moved it. */
  get placement(): WindowPlacement {
    const [x, y, width, height] = [0, 0, 0, 0].map(() => new Int32Array(1));
    this.#video.sdl.SDL_GetWindowPosition(this.#window, x, y);
    this.#video.sdl.SDL_GetWindowSize(this.#window, width, height);
    return {
      x: x[0] - this.#screen.x,
      y: y[0] - this.#screen.y,
      width: width[0],
      height: height[0],
    };
  }

  /** Its placement, with the size in the screen's own pixels, which on HiDPI are the smaller. */
  get picture(): WindowPlacement {
    const { sdl } = this.#video;
    const [width, height] = [0, 0].map(() => new Int32Array(1));
    (sdl.SDL_GetWindowSizeInPixels ?? sdl.SDL_Vulkan_GetDrawableSize)(this.#window, width, height);
    return { ...this.placement, width: width[0], height: height[0] };
  }

  /** The screen's pixels to one of the desktop's, in which the pointer moves. */
  get pixelRatio(): number {
    return this.picture.width / this.placement.width;
  }

  /** Its screen's, in whole hertz, or 0 if that is not known. */
  get refreshRate(): number {
    const { sdl } = this.#video;
    // An SDL_DisplayMode: format, width, height and rate.
    const mode = new Int32Array(6);
    sdl.SDL_GetCurrentDisplayMode(sdl.SDL_GetWindowDisplayIndex(this.#window), mode);
    return mode[3];
  }

  /** Takes a new layout for the same screen. It stays where the user put it, unless its place changed. */
  follow(layout: WindowLayout): void {
    const { sdl } = this.#video;
    const before = this.#layout;
    this.#layout = layout;
    if (layout.title !== before.title) sdl.SDL_SetWindowTitle(this.#window, titleOf(layout));
    const keys = ["x", "y", "width", "height", "fullscreen", "decoration"] as const;
    if (keys.every((key) => layout[key] === before[key])) return;
    this.#screen = screenOf(layout);
    if (before.fullscreen) sdl.SDL_SetWindowFullscreen(this.#window, 0);
    sdl.SDL_SetWindowBordered(this.#window, Number(layout.decoration));
    const { x, y, width, height } = this.#onDesktop(layout);
    sdl.SDL_SetWindowSize(this.#window, width, height);
    sdl.SDL_SetWindowPosition(this.#window, x, y);
    if (layout.fullscreen) sdl.SDL_SetWindowFullscreen(this.#window, FULLSCREEN_DESKTOP);
  }

  /** Takes it off the screen while its surface is wound up. */
  hide(): void {
    this.#video.sdl.SDL_HideWindow(this.#window);
  }

  [Symbol.dispose](): void {
    const { sdl, system } = this.#video;
    // There a handle is a pointer, which the surface follows once more when it is collected.
    if (system === "wayland" || system === "cocoa") this.hide();
    else sdl.SDL_DestroyWindow(this.#window);
  }

  /** A full-screen window is also placed by hand, since there may be no window manager to do it. */
  #onDesktop({ x, y, width, height }: WindowPlacement): WindowPlacement {
    const screen = this.#screen;
    return this.#layout.fullscreen ? screen : { x: screen.x + x, y: screen.y + y, width, height };
  }

  #failure(): RunError {
    const cause = textAt(this.#video.sdl.SDL_GetError());
    return new RunError(`Cannot open window "${this.#layout.name}": ${cause}`);
  }
}

function handlesOf(window: Deno.PointerObject): NativeHandles | undefined {
  const { sdl, system } = openVideo();
  // An SDL_SysWMinfo: the version and subsystem in one word, then that system's handles.
  const info = new BigUint64Array(9);
  new Uint8Array(info.buffer).set(sdlVersion());
  if (!sdl.SDL_GetWindowWMInfo(window, info)) return undefined;
  if (system === "win32") return { system, window: info[1], display: info[3] };
  if (system !== "cocoa") return { system, display: info[1], window: info[2] };
  const view = sdl.SDL_Metal_CreateView?.(window);
  return view ? { system, window: info[1], display: Deno.UnsafePointer.value(view) } : undefined;
}

function titleOf({ name, title }: WindowLayout): Uint8Array<ArrayBuffer> {
  return cString(title ?? `Tessera: ${name}`);
}

function screenOf({ name, screen, fallbackScreen }: WindowLayout): Screen {
  const screens = listScreens();
  if (screens[screen]) return screens[screen];
  if (fallbackScreen !== undefined && screens[fallbackScreen]) {
    warnOnce(`There is no screen ${screen}, so window "${name}" opens on screen ${fallbackScreen}`);
    return screens[fallbackScreen];
  }
  const known = screens.map(({ width, height }, index) => `${index} (${width}×${height})`);
  throw new RunError(
    `Cannot open window "${name}" on screen ${screen}: this display has only ${
      known.join(", ")
    }. ` +
      'Connect the screen or choose another. For a separate X screen, set DISPLAY or "xDisplay" to :0.1',
  );
}
