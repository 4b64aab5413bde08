import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import type { Mat4, Vec3 } from "../../core/base/math.ts";
import type { DeviceEvent } from "../frame/device_events.ts";
import type { InputEvent } from "../frame/events.ts";
import type { View } from "./view.ts";

/** Reacts to input from any window of the display. It runs on the master. */
export interface EventHandler {
  /** Returns true to keep the event from later handlers and the manipulator. */
  handle?(event: InputEvent, view: View): boolean | void;
  /** The same for wands, gamepads, fingers, OSC messages and picks. */
  handleDevice?(event: DeviceEvent, view: View): boolean | void;
  /** Runs in each frame, after the update traversal. */
  frame?(stamp: FrameStamp, view: View): void;
  /** Runs once when the viewer closes, which waits for it. */
  close?(view: View): void | Promise<void>;
  /** The keys that it answers to, and what each does, for the help. */
  readonly usage?: Readonly<Record<string, string>>;
}

/** Where a camera stands and what it faces, in the world. */
export interface HomePosition {
  readonly eye: Vec3;
  readonly center: Vec3;
  readonly up: Vec3;
}

/** Moves a view's master camera. It gets the events that no handler kept. */
export interface CameraManipulator extends EventHandler {
  /** From the world to eye space. The view reads it after `frame`; assigning it moves the camera. */
  viewMatrix: Mat4;
  /** The distance at which the eyes' pictures should coincide; unset for the screen distance. */
  readonly fusionDistance?: number;
  /** The scale has changed: `fusionDistance` should become this, and the camera stay where it is. */
  refocus?(distance: number): void;
  /** Goes to the home position. */
  home(position: HomePosition, view: View): void;
}
