/** The devices besides mouse and keys, and what their controls are called. */
import type { Mat4, Vec3 } from "../../core/base/math.ts";

/** Where UDP datagrams are received. */
export interface ReceiverLayout {
  readonly host: string;
  readonly port: number;
}

/** A tracked pointer with buttons and axes. It is reached as a head tracker is. */
export interface WandLayout extends ReceiverLayout {
  readonly protocol: "vrpn" | "osc";
  readonly name: string;
  readonly sensor: number;
  /** The VRPN devices, or OSC addresses, of its buttons and axes. */
  readonly buttons: string;
  readonly analogs: string;
  readonly trackerToRoom: Mat4;
  /** From the sensor to the tip in metres, and the way that it points, along the sensor's axes. */
  readonly offset: Vec3;
  readonly direction: Vec3;
  readonly timeout: number;
  /** Metres of ray where it meets nothing; 0 draws none. */
  readonly rayLength: number;
}

/** A config's `input`. */
export interface InputLayout {
  readonly wand?: WandLayout;
  readonly osc?: ReceiverLayout;
  /** The surface spans the canvas, or else this window. */
  readonly tuio?: ReceiverLayout & { readonly window?: string };
  /** Unset, they are read unless the display is offscreen. */
  readonly gamepads?: boolean;
  /** Metres of the room a second, at full deflection. */
  readonly speed?: number;
  /** The share of an axis's travel that counts as rest. */
  readonly deadZone?: number;
  /** An action for each control, reversed by a minus in front; null unbinds. */
  readonly bindings?: Readonly<Record<string, string | null>>;
}

/** VRPN's limits on one device. */
export const WAND_BUTTONS = 256;
export const WAND_AXES = 128;

/** In the order of `SDL_GameControllerButton`, by the names of SDL's mappings. */
export const GAMEPAD_BUTTONS: readonly string[] = (
  "a b x y back guide start leftstick rightstick leftshoulder rightshoulder " +
  "dpup dpdown dpleft dpright misc1 paddle1 paddle2 paddle3 paddle4 touchpad"
).split(" ");
/** In the order of `SDL_GameControllerAxis`. */
export const GAMEPAD_AXES: readonly string[] = "leftx lefty rightx righty lefttrigger righttrigger"
  .split(" ");

/** The controls that have fixed names. */
export const NAMED_CONTROLS: readonly string[] = [
  ...[...GAMEPAD_BUTTONS, ...GAMEPAD_AXES].map((name) => `gamepad.${name}`),
  ...["drag", "tap", "pan", "pinch"].map((name) => `touch.${name}`),
];

/** Whether an action can be bound to this name. */
export function isControl(name: string): boolean {
  const [, kind, index] = /^wand\.(button|axis)(0|[1-9]\d*)$/.exec(name) ?? [];
  if (kind) return Number(index) < (kind === "button" ? WAND_BUTTONS : WAND_AXES);
  return NAMED_CONTROLS.includes(name) || /^(key\..|\/)/.test(name);
}
