/** The part of SDL2 that Tessera uses. Only the main thread may call it. */
import { RunError } from "../../core/base/errors.ts";

const SYMBOLS = {
  SDL_SetHint: { parameters: ["buffer", "buffer"], result: "i32" },
  SDL_InitSubSystem: { parameters: ["u32"], result: "i32" },
  SDL_QuitSubSystem: { parameters: ["u32"], result: "void" },
  SDL_GetError: { parameters: [], result: "pointer" },
  SDL_GetVersion: { parameters: ["buffer"], result: "void" },
  SDL_GetCurrentVideoDriver: { parameters: [], result: "pointer" },
  SDL_GetNumVideoDisplays: { parameters: [], result: "i32" },
  SDL_GetDisplayName: { parameters: ["i32"], result: "pointer" },
  SDL_GetDisplayBounds: { parameters: ["i32", "buffer"], result: "i32" },
  SDL_CreateWindow: {
    parameters: ["buffer", "i32", "i32", "i32", "i32", "u32"],
    result: "pointer",
  },
  SDL_DestroyWindow: { parameters: ["pointer"], result: "void" },
  SDL_HideWindow: { parameters: ["pointer"], result: "void" },
  SDL_ShowWindow: { parameters: ["pointer"], result: "void" },
  SDL_GetWindowID: { parameters: ["pointer"], result: "u32" },
  SDL_GetWindowWMInfo: { parameters: ["pointer", "buffer"], result: "i32" },
  SDL_GetWindowPosition: { parameters: ["pointer", "buffer", "buffer"], result: "void" },
  SDL_GetWindowSize: { parameters: ["pointer", "buffer", "buffer"], result: "void" },
  SDL_Vulkan_GetDrawableSize: { parameters: ["pointer", "buffer", "buffer"], result: "void" },
  SDL_GetWindowSizeInPixels: {
    parameters: ["pointer", "buffer", "buffer"],
    result: "void",
    optional: true,
  },
  SDL_GetWindowDisplayIndex: { parameters: ["pointer"], result: "i32" },
  SDL_GetCurrentDisplayMode: { parameters: ["i32", "buffer"], result: "i32" },
  SDL_SetWindowPosition: { parameters: ["pointer", "i32", "i32"], result: "void" },
  SDL_SetWindowSize: { parameters: ["pointer", "i32", "i32"], result: "void" },
  SDL_SetWindowTitle: { parameters: ["pointer", "buffer"], result: "void" },
  SDL_SetWindowBordered: { parameters: ["pointer", "i32"], result: "void" },
  SDL_SetWindowFullscreen: { parameters: ["pointer", "u32"], result: "i32" },
  SDL_Metal_CreateView: { parameters: ["pointer"], result: "pointer", optional: true },
  SDL_ShowCursor: { parameters: ["i32"], result: "i32" },
  SDL_EventState: { parameters: ["u32", "i32"], result: "u8" },
  SDL_GetTouchDeviceType: { parameters: ["i64"], result: "i32", optional: true },
  SDL_JoystickGetDeviceInstanceID: { parameters: ["i32"], result: "i32" },
  SDL_GameControllerOpen: { parameters: ["i32"], result: "pointer" },
  SDL_GameControllerClose: { parameters: ["pointer"], result: "void" },
  SDL_GameControllerName: { parameters: ["pointer"], result: "pointer" },
  SDL_GameControllerPath: { parameters: ["pointer"], result: "pointer", optional: true },
  SDL_PollEvent: { parameters: ["buffer"], result: "i32" },
} as const satisfies Deno.ForeignLibraryInterface;

/** SDL's functions, by their own names. */
export type Sdl = Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];

/** The window systems on which WebGPU can present. */
export type WindowSystem = "x11" | "wayland" | "win32" | "cocoa";

/** SDL with its video subsystem running. */
export interface Video {
  readonly sdl: Sdl;
  readonly system: WindowSystem;
}

/** The `SDL_EventType`s that Tessera reads. */
export const EVENT = {
  quit: 0x100,
  window: 0x200,
  system: 0x201,
  keyDown: 0x300,
  keyUp: 0x301,
  text: 0x303,
  motion: 0x400,
  buttonDown: 0x401,
  buttonUp: 0x402,
  wheel: 0x403,
} as const;

const INIT_VIDEO = 0x20;
const SYSTEMS: Record<string, WindowSystem | undefined> = {
  x11: "x11",
  wayland: "wayland",
  windows: "win32",
  cocoa: "cocoa",
};
const HINTS = {
  SDL_NO_SIGNAL_HANDLERS: "1",
  SDL_QUIT_ON_LAST_WINDOW_CLOSE: "0",
  // On a wall nearly every window lacks the focus, yet must stay up and take the first click.
  SDL_VIDEO_MINIMIZE_ON_FOCUS_LOSS: "0",
  SDL_MOUSE_FOCUS_CLICKTHROUGH: "1",
  SDL_WINDOWS_DPI_AWARENESS: "permonitorv2",
  // The master makes a finger act as the mouse, once it knows that there is only one.
  SDL_TOUCH_MOUSE_EVENTS: "0",
  SDL_APP_NAME: "Tessera",
};

const LIBRARY = Deno.build.os === "windows"
  ? { files: ["SDL2.dll"], fix: "Put SDL2.dll in a folder on the PATH" }
  : Deno.build.os === "darwin"
  ? {
    files: ["", "/opt/homebrew/lib/", "/usr/local/lib/"].map((at) => `${at}libSDL2.dylib`),
    fix: "Install it: brew install sdl2",
  }
  : {
    files: ["libSDL2-2.0.so.0", "libSDL2.so"],
    fix: "Install it, on Debian and Ubuntu with: sudo apt-get install libsdl2-2.0-0",
  };

let library: Sdl | undefined;
let video: Video | undefined;

/** Text as C takes it. */
export function cString(text: string): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(`${text}\0`);
}

/** The text at a pointer that SDL returned. */
export function textAt(pointer: Deno.PointerValue): string {
  return pointer ? Deno.UnsafePointerView.getCString(pointer) : "";
}

/** Loads SDL2, from `TESSERA_SDL2` if that is set. Throws a RunError that names the fix. */
export function loadSdl(): Sdl {
  if (library) return library;
  const chosen = Deno.env.get("TESSERA_SDL2");
  for (const file of chosen ? [chosen] : LIBRARY.files) {
    try {
      return library = Deno.dlopen(file, SYMBOLS).symbols;
    } catch (error) {
      if (error instanceof Deno.errors.NotCapable) {
        throw new RunError(
          "Cannot open a window: SDL2 may not be loaded. Run Deno with --allow-ffi",
        );
      }
    }
  }
  const cause = chosen
    ? `TESSERA_SDL2 is ${chosen}, which is not the SDL2 library. Correct or unset it`
    : `SDL2 was not found. ${LIBRARY.fix}`;
  throw new RunError(`Cannot open a window: ${cause}`);
}

/** SDL's version, as the three bytes that its structures start with. */
export function sdlVersion(): Uint8Array {
  const version = new Uint8Array(3);
  loadSdl().SDL_GetVersion(version);
  return version;
}

/** Whether the environment names a display, be it reachable or not. */
export function displayIsNamed(): boolean {
  if (Deno.build.os === "windows" || Deno.build.os === "darwin") return true;
  return Boolean(Deno.env.get("DISPLAY") || Deno.env.get("WAYLAND_DISPLAY"));
}

/**
 * Connects to the display. Throws a RunError that names the fix. The connection is never closed,
 * because a WebGPU surface uses it until the garbage collector gets to that surface.
 */
export function openVideo(): Video {
  if (video) return video;
  const refuse = (cause: string): RunError =>
    new RunError(`Cannot open a window: ${cause}, or pass --headless to draw offscreen`);
  if (!displayIsNamed()) throw refuse("there is no display. Set DISPLAY, for example to :0");
  const sdl = loadSdl();
  for (const [name, value] of Object.entries(HINTS)) sdl.SDL_SetHint(cString(name), cString(value));
  // With XRandR, SDL starts from X screen 0 whichever one DISPLAY names.
  if (/:\d+\.[1-9]\d*$/.test(Deno.env.get("DISPLAY") ?? "")) {
    sdl.SDL_SetHint(cString("SDL_VIDEO_X11_XRANDR"), cString("0"));
  }
  // sdl2-compat, whose patch numbers start at 50, would take the buttons away from X11Pointer.
  if (sdlVersion()[2] >= 50) sdl.SDL_SetHint(cString("SDL_VIDEO_X11_XINPUT2"), cString("0"));
  // XWayland's windows are enlarged on a HiDPI screen, so it comes second. See `prepareDesktop`.
  if (Deno.env.get("WAYLAND_DISPLAY")) video = startVideo(sdl, "wayland");
  video ??= startVideo(sdl);
  if (video) return video;
  const name = Deno.env.get("DISPLAY") || Deno.env.get("WAYLAND_DISPLAY") || "of this session";
  throw refuse(
    `the display ${name} does not answer. Check that it runs and admits this user (XAUTHORITY)`,
  );
}

/** Goes over from Wayland to XWayland, if that answers. Call it only before any window is opened. */
export function switchToX11(): void {
  const { sdl } = openVideo();
  sdl.SDL_QuitSubSystem(INIT_VIDEO);
  video = startVideo(sdl, "x11");
  openVideo();
}

/** A user's `SDL_VIDEODRIVER` wins over `driver`. */
function startVideo(sdl: Sdl, driver = ""): Video | undefined {
  sdl.SDL_SetHint(cString("SDL_VIDEODRIVER"), cString(driver));
  // Where it reaches no display, SDL may still succeed with a driver that shows nothing.
  const started = sdl.SDL_InitSubSystem(INIT_VIDEO) === 0;
  const system = started && SYSTEMS[textAt(sdl.SDL_GetCurrentVideoDriver())];
  if (!system) {
    if (started) sdl.SDL_QuitSubSystem(INIT_VIDEO);
    return undefined;
  }
  if (system === "x11") {
    // X11Pointer follows drags, from X's own events.
    sdl.SDL_SetHint(cString("SDL_MOUSE_AUTO_CAPTURE"), cString("0"));
    sdl.SDL_EventState(EVENT.system, 1);
  }
  return { sdl, system };
}
