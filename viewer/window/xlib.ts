/** The part of Xlib that SDL does not offer. Only the main thread may call it. */
import { RunError } from "../../core/base/errors.ts";
import type { NativeHandles } from "./native_window.ts";

const SYMBOLS = {
  XOpenDisplay: { parameters: ["pointer"], result: "pointer" },
  XQueryPointer: {
    parameters: [
      "pointer",
      "u64",
      "buffer",
      "buffer",
      "buffer",
      "buffer",
      "buffer",
      "buffer",
      "buffer",
    ],
    result: "i32",
  },
} as const satisfies Deno.ForeignLibraryInterface;

let library: Deno.DynamicLibrary<typeof SYMBOLS> | undefined;
/** A surface uses its connection until it is collected, so these are reused and never closed. */
const spareConnections: bigint[] = [];

function xlib(): Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] {
  return (library ??= Deno.dlopen("libX11.so.6", SYMBOLS)).symbols;
}

/** Where the pointer is on the desktop, and X's bits for the buttons and modifiers that are down. */
export interface X11PointerState {
  readonly rootX: number;
  readonly rootY: number;
  readonly state: number;
}

/** Asks the X server of that window. */
export function queryPointer({ display, window }: NativeHandles): X11PointerState {
  const [unused, x, y, state] = [2, 1, 1, 1].map((length) => new Int32Array(length));
  const connection = Deno.UnsafePointer.create(display);
  xlib().XQueryPointer(connection, window, unused, unused, x, y, unused, unused, state);
  return { rootX: x[0], rootY: y[0], state: state[0] };
}

/**
 * A window's handles for another thread, until the result is disposed. Under X11 they have a
 * connection of their own: on a shared one a reply can go astray, which crashes the driver.
 */
export function lendHandles(handles?: NativeHandles): Disposable & { handles?: NativeHandles } {
  if (handles?.system !== "x11") return { handles, [Symbol.dispose]() {} };
  const display = spareConnections.shift() ?? Deno.UnsafePointer.value(xlib().XOpenDisplay(null));
  if (!display) {
    throw new RunError(
      "Cannot start a draw thread: the X server takes no more connections. Pass --SingleThreaded",
    );
  }
  return {
    handles: { ...handles, display },
    [Symbol.dispose]: () => spareConnections.push(display),
  };
}
