import type { DisplayEvent } from "../frame/device_events.ts";
import type { Button, Modifiers, PointerEvent, WindowEvent } from "../frame/events.ts";
import type { NativeHandles } from "./native_window.ts";

/** A window, as its input sees it. */
export interface InputTarget {
  readonly source: Omit<WindowEvent, "type">;
  readonly handles: NativeHandles | undefined;
  readonly useCursor: boolean;
  /** Its pixels to one of the desktop's, in which SDL gives positions. */
  readonly pixelRatio?: number;
  /** Called when it may have been moved or resized. */
  measure(): void;
  emit(event: DisplayEvent): void;
}

/** By the numbers that SDL and X give them. */
export const BUTTONS: readonly (Button | undefined)[] = [undefined, "left", "middle", "right"];

/** The pointer's state, which emits an event for each change. A drag stays with its first window. */
export class Pointer {
  /** The window under the pointer, or the one in which the drag began. */
  target: InputTarget | undefined;
  buttons: readonly Button[] = [];
  modifiers: Modifiers = { shift: false, ctrl: false, alt: false };
  #x = NaN;
  #y = NaN;

  get dragging(): boolean {
    return this.buttons.length > 0;
  }

  /** The position is in the pixels of `target`, which during a drag is ignored. */
  moveTo(target: InputTarget | undefined, x: number, y: number): void {
    const now = this.dragging ? this.target : target;
    if (now === this.target && x === this.#x && y === this.#y) return;
    [this.target, this.#x, this.#y] = [now, x, y];
    this.#emit(this.dragging ? "drag" : "move");
  }

  setButton(button: Button | undefined, down: boolean): void {
    if (!button || this.buttons.includes(button) === down) return;
    this.buttons = down
      ? [...this.buttons, button]
      : this.buttons.filter((held) => held !== button);
    this.#emit(down ? "push" : "release", { button });
  }

  scroll(notches: number): void {
    if (notches !== 0) this.#emit("scroll", { scroll: notches });
  }

  /** Lets go of a window that is closing. A drag in it ends, since its release will never come. */
  leave(target: InputTarget | undefined): void {
    if (target !== this.target) return;
    for (const button of this.buttons) this.setButton(button, false);
    this.target = undefined;
  }

  #emit(type: PointerEvent["type"], details?: Partial<PointerEvent>): void {
    const { target, buttons, modifiers } = this;
    target?.emit({
      type,
      ...target.source,
      ...modifiers,
      x: this.#x,
      y: this.#y,
      buttons,
      ...details,
    });
  }
}
