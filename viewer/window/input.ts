/** Turns SDL's events into Tessera's. Offsets are those of the members of `SDL_Event`. */
import type { GamepadReport } from "../frame/device_events.ts";
import type { KeyEvent } from "../frame/events.ts";
import { Fingers } from "./fingers.ts";
import { Gamepads } from "./gamepads.ts";
import { keyName, modifiersOf } from "./keys.ts";
import { BUTTONS, type InputTarget, Pointer } from "./pointer.ts";
import { EVENT, openVideo } from "./sdl.ts";
import { X11Pointer } from "./x11_pointer.ts";

const WINDOW = { exposed: 3, moved: 4, sizeChanged: 6, entered: 10, close: 14 } as const;

/** The process's one event queue, which hands each event to the window that it belongs to. */
class EventQueue {
  /** By SDL's window id. */
  readonly targets = new Map<number, InputTarget>();
  readonly #bytes = new Uint8Array(56);
  readonly #event = new DataView(this.#bytes.buffer);
  readonly #pointer = new Pointer();
  readonly #x11Pointer = new X11Pointer(this.#pointer);
  readonly #fingers = new Fingers();
  readonly #gamepads = new Gamepads();
  /** The names of the keys that are down, by scan code, so that each goes up under the same name. */
  readonly #held = new Map<number, string>();
  /** A key that went down, until it is known whether the text that it types comes next. */
  #typing: { target: InputTarget; scanCode: number; event: KeyEvent } | undefined;

  /** Delivers all that has happened since the last call. */
  poll(): void {
    if (this.targets.size === 0) return;
    const { sdl, system } = openVideo();
    const x11 = system === "x11";
    this.#gamepads.start();
    if (x11) this.#x11Pointer.ask();
    while (sdl.SDL_PollEvent(this.#bytes)) {
      const type = this.#int(0);
      this.#finishKey(type === EVENT.text ? this.#text() : undefined);
      if (type === EVENT.system) this.#readX11();
      else if (type < EVENT.motion) this.#readOther(type);
      else if (type === EVENT.motion && !this.#pointer.dragging) this.#readPointer(type);
      else if (type <= EVENT.wheel && !x11) this.#readPointer(type);
      this.#gamepads.read(this.#event);
      this.#fingers.read(this.#event, this.targets, sdl);
    }
    this.#finishKey();
    this.#x11Pointer.settle();
    this.#fingers.settle();
    const [first] = this.targets.values();
    for (const report of this.#gamepads.take(first.source.window)) first.emit(report);
  }

  /** The gamepads of a process without windows. With any, `poll` delivers them to the first. */
  pollGamepads(): GamepadReport[] {
    const sdl = this.targets.size === 0 && this.#gamepads.start();
    if (!sdl) return [];
    while (sdl.SDL_PollEvent(this.#bytes)) this.#gamepads.read(this.#event);
    return this.#gamepads.take("");
  }

  /** Stops delivering to a window. */
  forget(id: number): void {
    this.#pointer.leave(this.targets.get(id));
    this.#fingers.leave(this.targets.get(id));
    this.targets.delete(id);
  }

  #int(offset: number): number {
    return this.#event.getInt32(offset, true);
  }

  #text(): string {
    return new TextDecoder().decode(this.#bytes.subarray(12, this.#bytes.indexOf(0, 12)));
  }

  #readX11(): void {
    const message = Deno.UnsafePointer.create(this.#event.getBigUint64(8, true))!;
    this.#x11Pointer.read(new Deno.UnsafePointerView(message), this.targets.values());
  }

  #readPointer(type: number): void {
    const pointer = this.#pointer;
    if (type === EVENT.wheel) {
      const flipped = this.#int(24) === 1;
      return pointer.scroll(flipped ? -this.#int(20) : this.#int(20));
    }
    const target = this.targets.get(this.#int(8));
    const ratio = target?.pixelRatio ?? 1;
    pointer.moveTo(target, this.#int(20) * ratio, this.#int(24) * ratio);
    if (type !== EVENT.motion) {
      pointer.setButton(BUTTONS[this.#bytes[16]], type === EVENT.buttonDown);
    }
  }

  #readOther(type: number): void {
    const named = this.targets.get(this.#int(8));
    const [first] = this.targets.values();
    if (type === EVENT.quit) {
      first.emit({ type: "close", ...first.source });
    } else if (type === EVENT.window) {
      if (named) this.#readWindow(named);
    } else if (type === EVENT.keyDown || type === EVENT.keyUp) {
      // With no window manager, keys can come while no window has the focus.
      this.#readKey(type === EVENT.keyDown, named ?? this.#pointer.target ?? first);
    }
  }

  #readWindow(target: InputTarget): void {
    const kind = this.#bytes[12];
    if (kind === WINDOW.moved || kind === WINDOW.sizeChanged) target.measure();
    else if (kind === WINDOW.exposed) target.emit({ type: "expose", ...target.source });
    else if (kind === WINDOW.close) target.emit({ type: "close", ...target.source });
    else if (kind === WINDOW.entered) openVideo().sdl.SDL_ShowCursor(Number(target.useCursor));
  }

  #readKey(down: boolean, target: InputTarget): void {
    const scanCode = this.#int(16);
    const bits = this.#event.getUint16(24, true);
    const modifiers = this.#pointer.modifiers = modifiersOf(bits);
    const key = (!down && this.#held.get(scanCode)) || keyName(this.#int(20), bits);
    const rest = { ...target.source, ...modifiers, key, repeat: this.#bytes[13] !== 0 };
    if (down) this.#typing = { target, scanCode, event: { type: "keydown", ...rest } };
    else target.emit({ type: "keyup", ...rest });
  }

  #finishKey(text?: string): void {
    if (!this.#typing) return;
    const { target, scanCode, event } = this.#typing;
    const key = text || event.key;
    this.#typing = undefined;
    this.#held.set(scanCode, key);
    target.emit({ ...event, key });
  }
}

/** SDL has one queue for all windows, also for those of different displays. */
export const input: EventQueue = new EventQueue();
