import type { InputEvent, KeyEvent } from "../frame/events.ts";
import type { EventHandler } from "../view/handler.ts";
import type { View } from "../view/view.ts";

/** What one key does. */
export interface KeyBinding {
  /** As in a KeyEvent. */
  readonly key: string;
  /** A few words for the help. */
  readonly does: string;
  readonly action: (view: View, event: KeyEvent) => void;
}

/** Runs an action when its key goes down, and lists the keys in the help. */
export class KeyHandler implements EventHandler {
  readonly #bindings = new Map<string, KeyBinding>();

  constructor(bindings: Iterable<KeyBinding> = []) {
    for (const binding of bindings) this.bind(binding);
  }

  /** Gives a key an action, in place of any that it had here. */
  bind(binding: KeyBinding): void {
    this.#bindings.set(binding.key, binding);
  }

  get usage(): Readonly<Record<string, string>> {
    return Object.fromEntries(
      this.#bindings.values().map(({ key, does }) => [key === " " ? "Space" : key, does]),
    );
  }

  handle(event: InputEvent, view: View): boolean {
    // Ctrl-C and the window manager's shortcuts are not meant for these keys.
    if (event.type !== "keydown" || event.ctrl || event.alt) return false;
    const binding = this.#bindings.get(event.key);
    if (binding && !event.repeat) {
      view.viewer.guard(binding, () => binding.action(view, event));
      view.requestRedraw();
    }
    return binding !== undefined;
  }
}
