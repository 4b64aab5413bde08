import { MATRIX } from "../../core/base/checks.ts";
import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import { identity, type Mat4 } from "../../core/base/math.ts";
import { notify } from "../../core/base/notify.ts";
import { accept } from "../../core/base/properties.ts";
import type { DeviceEvent } from "../frame/device_events.ts";
import type { InputEvent } from "../frame/events.ts";
import type { CameraManipulator, HomePosition } from "../view/handler.ts";
import type { View } from "../view/view.ts";
import { OrbitManipulator } from "../view/orbit.ts";

/** One of the manipulators that a KeySwitchManipulator chooses among. */
export interface ManipulatorChoice {
  readonly key: string;
  readonly name: string;
  readonly manipulator: CameraManipulator;
}

/** Several manipulators, each on a key. The one chosen goes on from where the camera is. */
export class KeySwitchManipulator implements CameraManipulator {
  readonly #choices = new Map<string, ManipulatorChoice>();
  #current: ManipulatorChoice | undefined;

  /** The first choice is the one in charge. */
  constructor(choices: Iterable<ManipulatorChoice> = []) {
    for (const choice of choices) this.add(choice);
  }

  /** The choice in charge. */
  get current(): ManipulatorChoice | undefined {
    return this.#current;
  }

  /** Adds a choice, in place of any on the same key. */
  add(choice: ManipulatorChoice): void {
    this.#choices.set(choice.key, choice);
    if (!this.#current) this.#current = choice;
    else if (this.#current.key === choice.key) this.select(choice.key);
  }

  /** Puts the manipulator on that key in charge; false if there is none. */
  select(key: string): boolean {
    const choice = this.#choices.get(key);
    if (choice && choice !== this.#current) {
      const { manipulator } = choice;
      manipulator.viewMatrix = this.viewMatrix;
      if (manipulator instanceof OrbitManipulator) {
        manipulator.distance = this.fusionDistance ?? manipulator.distance;
      }
      this.#current = choice;
    }
    return choice !== undefined;
  }

  get viewMatrix(): Mat4 {
    return this.#current?.manipulator.viewMatrix ?? identity();
  }
  set viewMatrix(matrix: Mat4) {
    matrix = accept(this, "viewMatrix", MATRIX, matrix, this.viewMatrix);
    if (this.#current) this.#current.manipulator.viewMatrix = matrix;
  }

  get fusionDistance(): number | undefined {
    return this.#current?.manipulator.fusionDistance;
  }

  refocus(distance: number): void {
    this.#current?.manipulator.refocus?.(distance);
  }

  get usage(): Readonly<Record<string, string>> {
    const choices = [...this.#choices.values()].map((choice) => [
      choice.key,
      choice === this.#current ? `${choice.name} ←` : choice.name,
    ]);
    return { ...Object.fromEntries(choices), ...this.#current?.manipulator.usage };
  }

  home(position: HomePosition, view: View): void {
    for (const { manipulator } of this.#choices.values()) manipulator.home(position, view);
  }

  handle(event: InputEvent, view: View): boolean | void {
    if (event.type !== "keydown" || !this.select(event.key)) {
      return this.#current?.manipulator.handle?.(event, view);
    }
    if (!event.repeat) notify("NOTICE", `Camera manipulator: ${this.#current!.name}`);
    view.requestRedraw();
    return true;
  }

  handleDevice(event: DeviceEvent, view: View): boolean | void {
    return this.#current?.manipulator.handleDevice?.(event, view);
  }

  frame(stamp: FrameStamp, view: View): void {
    this.#current?.manipulator.frame?.(stamp, view);
  }

  async close(view: View): Promise<void> {
    for (const { manipulator } of this.#choices.values()) await manipulator.close?.(view);
  }
}
