/** Named actions, and the controls that run them. */
import { isControl } from "../../config/layout/input.ts";
import { nearestName, show } from "../../config/values/nearest.ts";
import type { OscValue } from "../frame/device_events.ts";
import type { PointerPlace, Ray } from "./pointer.ts";
import type { View } from "./view.ts";

/** What a control tells its action. */
export interface ActionInput {
  /** Such as `wand.button0`, `gamepad.leftx`, `touch.tap`, `key.n` or an OSC address. */
  readonly control: string;
  /** 1 for a button; from −1 to 1 for an axis; for a pinch, the doublings of its width. */
  readonly value: number;
  /** Those of an OSC message. */
  readonly args: readonly OscValue[];
  /** In the world: the wand's, the one under the fingers, or else the line of sight. */
  readonly ray: Ray;
  /** Where the fingers are, and for a pan where they were. */
  readonly place?: PointerPlace;
  readonly from?: PointerPlace;
}

/** Something that a control can be bound to. It runs on the master. */
export interface Action {
  /** Bindings use it, and so does the OSC address `/action/NAME`. */
  readonly name: string;
  /** A few words for the help. */
  readonly does: string;
  /** True runs `press` for every OSC message. Otherwise one that begins with 0 is a release. */
  readonly takesArguments?: boolean;
  /** The control went down. */
  press?(input: ActionInput, view: View): void;
  /** Runs in each frame while it is down. `seconds` have passed since the last. */
  hold?(input: ActionInput, view: View, seconds: number): void;
  /** It went up, or its device was lost. */
  release?(input: ActionInput, view: View): void;
}

/** A viewer's actions, and the bindings that hold where the config has none. */
export class ActionTable {
  readonly #actions = new Map<string, Action>();
  readonly #bindings = new Map<string, string | null>();

  /** Adds an action, in place of any of that name, and binds these controls to it. */
  add(action: Action, ...controls: string[]): void {
    if (!/^\w[\w./-]*$/.test(action.name ?? "")) {
      throw new TypeError(
        `Cannot add an action: expected a name of one word, got ${show(action.name)}`,
      );
    }
    for (const control of controls) this.bind(control, action.name);
    this.#actions.set(action.name, action);
  }

  /** Binds a control to an action's name. A minus in front reverses it, and null unbinds. */
  bind(control: string, action: string | null): void {
    if (!isControl(control)) {
      throw new TypeError(
        `Cannot bind ${show(control)}: expected a control such as wand.button0, gamepad.a or key.n`,
      );
    }
    this.#bindings.set(control, action);
  }

  /** The action of that name. */
  get(name: string): Action | undefined {
    return this.#actions.get(name);
  }

  /** The names of all actions. */
  get names(): string[] {
    return [...this.#actions.keys()];
  }

  /** @internal Notes the actions and bindings. The result puts them back. */
  remember(): () => void {
    const [actions, bindings] = [[...this.#actions], [...this.#bindings]];
    return () => {
      this.#actions.clear();
      this.#bindings.clear();
      for (const [name, action] of actions) this.#actions.set(name, action);
      for (const [control, name] of bindings) this.#bindings.set(control, name);
    };
  }

  /** @internal What `bind` has set. */
  get bindings(): ReadonlyMap<string, string | null> {
    return this.#bindings;
  }

  /** @internal Words for a name that is not in the table. */
  describeUnknown(name: string): string {
    const nearest = nearestName(name, this.names);
    const advice = nearest ? `did you mean "${nearest}"?` : `there are ${this.names.join(", ")}`;
    return `there is no action named ${show(name)}; ${advice}`;
  }
}
