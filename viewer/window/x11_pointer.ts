/**
 * Reads buttons and drags from X itself. SDL follows a drag out of a window only if that has the
 * keyboard focus, which most tiles of a wall lack, and drops X's grab whenever the pointer enters.
 */
import { BUTTONS, type InputTarget, type Pointer } from "./pointer.ts";
import { queryPointer, type X11PointerState } from "./xlib.ts";

/** Where the members of Xlib's pointer events lie in an `SDL_SysWMmsg`. */
const AT = { type: 8, window: 40, x: 72, y: 76, rootX: 80, rootY: 84, state: 88, button: 92 };
const PRESS = 4, MOTION = 6;
const WHEEL_AWAY = 4, WHEEL_TOWARDS = 5;
/** In a state: button n is down if this shifted left by n is set. */
const BUTTON_BIT = 0x80;

/** Feeds a Pointer under X11. */
export class X11Pointer {
  readonly #pointer: Pointer;
  /** The top left of the pointer's target on the desktop. */
  #origin = [0, 0];
  /** What `ask` learnt, unless an event has come since. */
  #answer: X11PointerState | undefined;

  constructor(pointer: Pointer) {
    this.#pointer = pointer;
  }

  /** Call before reading the queue: during a drag it asks X, in case the events go elsewhere. */
  ask(): void {
    const handles = this.#pointer.dragging && this.#pointer.target?.handles;
    if (handles) this.#answer = queryPointer(handles);
  }

  /** Takes one `SDL_SysWMmsg`. */
  read(message: Deno.UnsafePointerView, targets: Iterable<InputTarget>): void {
    const type = message.getInt32(AT.type);
    if (type < PRESS || type > MOTION) return;
    const pointer = this.#pointer;
    const [x, y, rootX, rootY, state, button] = [
      AT.x,
      AT.y,
      AT.rootX,
      AT.rootY,
      AT.state,
      AT.button,
    ]
      .map((offset) => message.getInt32(offset));
    this.#answer = undefined;
    this.#releaseUnless(state);
    let { target } = pointer;
    if (!pointer.dragging) {
      if (type !== PRESS) return;
      const window = message.getBigUint64(AT.window);
      target = [...targets].find(({ handles }) => handles?.window === window);
      this.#origin = [rootX - x, rootY - y];
    }
    pointer.modifiers = { shift: !!(state & 1), ctrl: !!(state & 4), alt: !!(state & 8) };
    pointer.moveTo(target, rootX - this.#origin[0], rootY - this.#origin[1]);
    if (type === MOTION) return;
    pointer.setButton(BUTTONS[button], type === PRESS);
    if (type === PRESS) {
      pointer.scroll(Number(button === WHEEL_AWAY) - Number(button === WHEEL_TOWARDS));
    }
  }

  /** Call after reading the queue. */
  settle(): void {
    if (!this.#answer) return;
    const { rootX, rootY, state } = this.#answer;
    this.#answer = undefined;
    this.#pointer.moveTo(this.#pointer.target, rootX - this.#origin[0], rootY - this.#origin[1]);
    this.#releaseUnless(state);
  }

  #releaseUnless(state: number): void {
    BUTTONS.forEach((button, number) => {
      if (!(state & BUTTON_BIT << number)) this.#pointer.setButton(button, false);
    });
  }
}
