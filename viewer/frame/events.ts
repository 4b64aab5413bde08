/** A pointer button. */
export type Button = "left" | "middle" | "right";

/** The modifier keys held during an event. */
export interface Modifiers {
  readonly shift: boolean;
  readonly ctrl: boolean;
  readonly alt: boolean;
}

/** What every event has. */
interface WindowSource {
  /** The name of the window that it happened in, on whichever node. */
  readonly window: string;
  /** That window's size in pixels at the time. */
  readonly width: number;
  readonly height: number;
}

/** The pointer did something. `drag` is a move with a button down, and may leave the window. */
export interface PointerEvent extends WindowSource, Modifiers {
  readonly type: "push" | "release" | "drag" | "move" | "scroll";
  /** In pixels from the window's top left. */
  readonly x: number;
  readonly y: number;
  /** The button pushed or released. */
  readonly button?: Button;
  /** The buttons down after the event. */
  readonly buttons: readonly Button[];
  /** Notches scrolled, positive away from the user. */
  readonly scroll?: number;
}

/** A key went down or up. */
export interface KeyEvent extends WindowSource, Modifiers {
  readonly type: "keydown" | "keyup";
  /** As in a browser: the character, such as `w`, `W` or a space, or `Escape`, `ArrowLeft`, `F1`. */
  readonly key: string;
  /** Whether it comes from holding the key. */
  readonly repeat: boolean;
}

/** A window got its size (also when it opens), needs drawing again, or was asked to close. */
export interface WindowEvent extends WindowSource {
  readonly type: "resize" | "expose" | "close";
}

/** Input from any window of the display. It is plain data, so slaves can forward it. */
export type InputEvent = PointerEvent | KeyEvent | WindowEvent;
