/** Turns SDL's events into Tessera's. Offsets are those of the members of `SDL_Event`. */
import type { Button, InputEvent, KeyEvent, PointerEvent, WindowEvent } from "../events.ts";
import { keyName, modifiersOf } from "./keys.ts";
import { EVENT, openVideo } from "./sdl.ts";

/** A window, as its input sees it. */
export interface InputTarget {
  readonly source: Omit<WindowEvent, "type">;
  readonly useCursor: boolean;
  /** Called when it may have been moved or resized. */
  measure(): void;
  emit(event: InputEvent): void;
}

const BUTTONS: (Button | undefined)[] = [undefined, "left", "middle", "right"];
const WINDOW = { exposed: 3, moved: 4, sizeChanged: 6, entered: 10, close: 14 } as const;
/** Xlib's pointer events, as they lie in an `SDL_SysWMmsg`. */
const X11 = { type: 8, x: 72, y: 76, state: 88, press: 4, motion: 6 } as const;

/** The process's one event queue, which hands each event to the window that it belongs to. */
class Input {
  /** By SDL's window id. */
  readonly targets = new Map<number, InputTarget>();
  readonly #bytes = new Uint8Array(56);
  readonly #event = new DataView(this.#bytes.buffer);
  /** The names of the keys that are down, by scan code, so that each goes up under the same name. */
  readonly #held = new Map<number, string>();
  /** A key that went down, until it is known whether the text that it types comes next. */
  #typing: { target: InputTarget; scanCode: number; event: KeyEvent } | undefined;
  /** The window under the pointer, or the one in which the drag began. */
  #pointed: InputTarget | undefined;
  #buttons: readonly Button[] = [];
  #pointerModifiers = modifiersOf(0);
  #x = 0;
  #y = 0;

  /** Delivers all that has happened since the last call. */
  poll(): void {
    if (this.targets.size === 0) return;
    const { sdl, system } = openVideo();
    while (sdl.SDL_PollEvent(this.#bytes)) {
      const type = this.#int(0);
      if (type === EVENT.system) this.#readX11();
      else this.#read(type, system === "x11");
    }
    this.#finishKey();
  }

  #int(offset: number): number {
    return this.#event.getInt32(offset, true);
  }

  #read(type: number, x11: boolean): void {
    if (type === EVENT.text) return this.#finishKey(this.#text());
    this.#finishKey();
    const named = this.targets.get(this.#int(8));
    const [first] = this.targets.values();
    if (type === EVENT.quit) {
      first.emit({ type: "close", ...first.source });
    } else if (type === EVENT.window) {
      if (named) this.#readWindow(named);
    } else if (type === EVENT.keyDown || type === EVENT.keyUp) {
      // With no window manager, keys can come while no window has the focus.
      this.#readKey(type === EVENT.keyDown, named ?? this.#pointed ?? first, x11);
    } else if (type >= EVENT.motion && type <= EVENT.wheel) {
      if (this.#buttons.length === 0) this.#pointed = named ?? this.#pointed;
      const placed = x11
        ? type === EVENT.motion && this.#buttons.length === 0
        : type !== EVENT.wheel;
      if (placed) [this.#x, this.#y] = [this.#int(20), this.#int(24)];
      if (type === EVENT.wheel) this.#readWheel();
      else if (type !== EVENT.motion) this.#readButton(type === EVENT.buttonDown);
      else if (this.#buttons.length === 0) this.#emitPointer("move");
      else if (!x11) this.#emitPointer("drag");
    }
  }

  /** X's own event precedes SDL's. It has the position unclamped, and modifiers without the focus. */
  #readX11(): void {
    const address = Deno.UnsafePointer.create(this.#event.getBigUint64(8, true));
    const message = new Deno.UnsafePointerView(address!);
    const type = message.getInt32(X11.type);
    if (type < X11.press || type > X11.motion) return;
    this.#finishKey();
    this.#x = message.getInt32(X11.x);
    this.#y = message.getInt32(X11.y);
    const state = message.getUint32(X11.state);
    this.#pointerModifiers = { shift: !!(state & 1), ctrl: !!(state & 4), alt: !!(state & 8) };
    if (type === X11.motion && this.#buttons.length > 0) this.#emitPointer("drag");
  }

  #readWindow(target: InputTarget): void {
    const kind = this.#bytes[12];
    if (kind === WINDOW.moved || kind === WINDOW.sizeChanged) target.measure();
    else if (kind === WINDOW.exposed) target.emit({ type: "expose", ...target.source });
    else if (kind === WINDOW.close) target.emit({ type: "close", ...target.source });
    else if (kind === WINDOW.entered) openVideo().sdl.SDL_ShowCursor(Number(target.useCursor));
  }

  #readKey(down: boolean, target: InputTarget, x11: boolean): void {
    const scanCode = this.#int(16);
    const bits = this.#event.getUint16(24, true);
    const modifiers = modifiersOf(bits);
    if (!x11) this.#pointerModifiers = modifiers;
    const key = (!down && this.#held.get(scanCode)) || keyName(this.#int(20), bits);
    const rest = { ...target.source, ...modifiers, key, repeat: this.#bytes[13] !== 0 };
    if (down) this.#typing = { target, scanCode, event: { type: "keydown", ...rest } };
    else target.emit({ type: "keyup", ...rest });
  }

  #text(): string {
    return new TextDecoder().decode(this.#bytes.subarray(12, this.#bytes.indexOf(0, 12)));
  }

  #finishKey(text?: string): void {
    if (!this.#typing) return;
    const { target, scanCode, event } = this.#typing;
    const key = text || event.key;
    this.#typing = undefined;
    this.#held.set(scanCode, key);
    target.emit({ ...event, key });
  }

  #readButton(down: boolean): void {
    const button = BUTTONS[this.#bytes[16]];
    if (!button) return;
    const others = this.#buttons.filter((held) => held !== button);
    this.#buttons = down ? [...others, button] : others;
    this.#emitPointer(down ? "push" : "release", { button });
  }

  #readWheel(): void {
    const flipped = this.#int(24) === 1;
    const notches = this.#int(20);
    if (notches !== 0) this.#emitPointer("scroll", { scroll: flipped ? -notches : notches });
  }

  #emitPointer(type: PointerEvent["type"], details?: Partial<PointerEvent>): void {
    const target = this.#pointed;
    const pointer = { x: this.#x, y: this.#y, buttons: this.#buttons };
    target?.emit({ type, ...target.source, ...this.#pointerModifiers, ...pointer, ...details });
  }

  /** Stops delivering to a window. A drag in it ends, since its release will never come. */
  forget(id: number): void {
    if (this.#pointed === this.targets.get(id)) {
      for (const button of this.#buttons) {
        this.#buttons = this.#buttons.slice(1);
        this.#emitPointer("release", { button });
      }
      this.#pointed = undefined;
    }
    this.targets.delete(id);
  }
}

/** SDL has one queue for all windows, also for those of different displays. */
export const input: Input = new Input();
