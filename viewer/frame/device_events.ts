/** Input from wands, gamepads, fingers and OSC. */
import type { Pose, Vec3 } from "../../core/base/math.ts";
import type { LineIntersection } from "../../core/picking/line_segment_intersector.ts";
import type { InputEvent, PointerEvent } from "./events.ts";

/** A button of a wand or gamepad went down or up, or an axis moved. */
export interface ControlEvent {
  readonly type: "buttondown" | "buttonup" | "axis";
  /** `wand`, or the id of a gamepad. */
  readonly device: string;
  /** As in a binding: `wand.button0`, `wand.axis1`, `gamepad.a`, `gamepad.leftx`. */
  readonly control: string;
  /** 1 or 0 for a button. An axis goes from −1 to 1, with no dead zone. */
  readonly value: number;
}

/** The wand moved. */
export interface WandEvent {
  readonly type: "wand";
  /** Its tip, in the room. It points along its −z. */
  readonly pose: Pose;
}

/** A gamepad came or went. */
export interface GamepadConnectionEvent {
  readonly type: "connect" | "disconnect";
  readonly device: string;
  /** Its make, as SDL knows it. */
  readonly name: string;
}

/** A finger landed, moved or lifted. The place is as in a pointer event. */
export interface FingerEvent extends Pick<PointerEvent, "window" | "width" | "height" | "x" | "y"> {
  readonly type: "touchstart" | "touchmove" | "touchend";
  /** The same from its landing to its lifting, and unique on the whole display. */
  readonly finger: string;
}

/** An argument of an OSC message. */
export type OscValue = number | string | boolean;

/** A message came to the port of `input.osc`. */
export interface OscEvent {
  readonly type: "osc";
  readonly address: string;
  readonly args: readonly OscValue[];
}

/** The `pick` action ran. */
export interface PickEvent {
  readonly type: "pick";
  /** The control that ran it. */
  readonly control: string;
  /** In the world. */
  readonly ray: { readonly origin: Vec3; readonly direction: Vec3 };
  /** The nearest triangle along the ray, if there is one. */
  readonly hit: LineIntersection | undefined;
}

/** What a handler's `handleDevice` gets. */
export type DeviceEvent =
  | ControlEvent
  | WandEvent
  | GamepadConnectionEvent
  | FingerEvent
  | OscEvent
  | PickEvent;

/** The whole state of a gamepad. */
export interface GamepadReport {
  readonly type: "gamepad";
  /** A window of the node that read it; empty for a master without windows. */
  readonly window: string;
  /** The same in all processes of a machine. */
  readonly device: string;
  readonly name: string;
  readonly connected: boolean;
  /** A bit for each button. */
  readonly buttons: number;
  readonly axes: readonly number[];
}

/** All the fingers on one window, in its pixels. */
export interface TouchReport extends Pick<PointerEvent, "window" | "width" | "height"> {
  readonly type: "fingers";
  readonly fingers: readonly { readonly id: string; readonly x: number; readonly y: number }[];
}

/**
 * Nodes report states, not changes, and repeat them. So a lost message leaves nothing held, and
 * neither does a node that dies.
 */
export type DeviceReport = GamepadReport | TouchReport;

/** Milliseconds between repeats of a report. */
export const REPORT_INTERVAL = 400;
/** The most fingers on one window or TUIO source. */
export const MOST_FINGERS = 256;

/** All that a display hands to its viewer. */
export type DisplayEvent = InputEvent | DeviceReport;
