import type { InputLayout } from "../../config/layout/input.ts";
import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import { clamp } from "../../core/base/math.ts";
import { warnOnce } from "../../core/base/notify.ts";
import type { DeviceEvent, OscEvent } from "../frame/device_events.ts";
import type { InputEvent } from "../frame/events.ts";
import { matchesAddress } from "../input/osc_message.ts";
import type { Action, ActionInput } from "../view/actions.ts";
import type { EventHandler } from "../view/handler.ts";
import { worldRay } from "../view/pointer.ts";
import type { View } from "../view/view.ts";
import { Gestures } from "./gestures.ts";
import { lineOfSight, rayOfPose } from "./navigation.ts";

const DEAD_ZONE = 0.15;
/** An axis presses an action that has no `hold` beyond the first, and lets go below the second. */
const [PRESSED, RELEASED] = [0.5, 0.25];
/** A frame that takes longer moves the camera no further. */
const LONGEST_STEP = 0.5;
const ACTION_ADDRESS = "/action/";

/** A control's state; the ray is found when an action needs it. */
type ControlState = Omit<ActionInput, "ray">;

/** Runs the actions that controls are bound to. It keeps bound keys, and no other event. */
export class BindingHandler implements EventHandler {
  /** By device and control. */
  readonly #held = new Map<string, { action: Action; state: ControlState; since?: number }>();
  readonly #gestures = new Gestures({
    set: (control, value, places) => this.#set("", { control, value, args: [], ...places }),
    pulse: (control, value, places) => this.#pulse({ control, value, args: [], ...places }),
  });
  #checked: InputLayout | undefined;

  constructor(private readonly view: View) {}

  get usage(): Readonly<Record<string, string>> {
    return Object.fromEntries(
      this.#controls().filter((control) => control.startsWith("key.")).flatMap((control) => {
        const does = this.#boundTo(control)?.action.does;
        return does ? [[control.slice(4), does]] : [];
      }),
    );
  }

  handle(event: InputEvent): boolean {
    if (!("key" in event) || event.type === "keydown" && (event.ctrl || event.alt)) return false;
    const control = `key.${event.key === " " ? "Space" : event.key}`;
    if (!event.repeat) {
      this.#set("", { control, value: Number(event.type === "keydown"), args: [] });
    }
    return this.#boundTo(control) !== undefined;
  }

  handleDevice(event: DeviceEvent): void {
    if ("finger" in event) this.#gestures.take(event, this.view);
    else if (event.type === "osc") this.#takeOsc(event);
    else if ("value" in event) {
      const dead = this.view.viewer.layout.input?.deadZone ?? DEAD_ZONE;
      const value = Math.sign(event.value) * Math.max(0, Math.abs(event.value) - dead) / (1 - dead);
      this.#set(event.device, { control: event.control, value, args: [] });
    }
  }

  frame({ referenceTime }: FrameStamp): void {
    this.#checkConfig();
    this.#gestures.settle(this.view);
    for (const held of this.#held.values()) {
      if (!held.action.hold) continue;
      // Frames may be drawn on demand, so the time before the press is not part of it.
      const seconds = Math.min(referenceTime - (held.since ?? referenceTime), LONGEST_STEP);
      held.since = referenceTime;
      this.#call(held.action, "hold", held.state, seconds);
    }
  }

  #controls(): string[] {
    const { layout, actions } = this.view.viewer;
    return [...new Set([...actions.bindings.keys(), ...Object.keys(layout.input?.bindings ?? {})])];
  }

  #boundTo(control: string): { action: Action; sign: number } | undefined {
    const { layout, actions } = this.view.viewer;
    let name = layout.input?.bindings?.[control];
    if (name === undefined) name = actions.bindings.get(control);
    if (name === undefined && control.startsWith(ACTION_ADDRESS)) {
      name = control.slice(ACTION_ADDRESS.length);
    }
    const action = name && actions.get(name.replace(/^-/, ""));
    return action ? { action, sign: name![0] === "-" ? -1 : 1 } : undefined;
  }

  /** Applications add actions, so the config's names cannot be checked before the first frame. */
  #checkConfig(): void {
    const { layout: { input }, actions } = this.view.viewer;
    if (input === this.#checked) return;
    this.#checked = input;
    for (const [control, name] of Object.entries(input?.bindings ?? {})) {
      if (name === null || this.#boundTo(control)) continue;
      warnOnce(`input.bindings: ${control} does nothing: ${actions.describeUnknown(name)}`);
    }
  }

  #set(device: string, given: ControlState): void {
    const key = `${device} ${given.control}`;
    const [held, bound] = [this.#held.get(key), this.#boundTo(given.control)];
    const state = { ...given, value: given.value * (bound?.sign ?? 1) };
    // A reversed button has only one way to go.
    const push = /axis|(left|right)[xy]$/.test(given.control) ? state.value : Math.abs(state.value);
    const isDown = bound?.action.hold ? push !== 0 : push >= (held ? RELEASED : PRESSED);
    if (held && isDown && held.action === bound?.action) held.state = state;
    else if (held) {
      this.#held.delete(key);
      this.#call(held.action, "release", state);
    } else if (bound && isDown) {
      this.#held.set(key, { action: bound.action, state });
      this.#call(bound.action, "press", state);
    }
  }

  #pulse(state: ControlState): void {
    const bound = this.#boundTo(state.control);
    if (!bound) return;
    this.#call(bound.action, "press", { ...state, value: state.value * bound.sign });
    this.#call(bound.action, "release", { ...state, value: 0 });
  }

  #takeOsc({ address, args }: OscEvent): void {
    const { actions } = this.view.viewer;
    const named = actions.names.map((name) => ACTION_ADDRESS + name);
    const controls = [...new Set([...this.#controls(), ...named])].filter((control) =>
      control[0] === "/" && (matchesAddress(address, control) || matchesAddress(control, address))
    );
    if (controls.length === 0 && address.startsWith(ACTION_ADDRESS)) {
      warnOnce(`OSC: ${actions.describeUnknown(address.slice(ACTION_ADDRESS.length))}`);
    }
    const hasValue = args.length > 0 && typeof args[0] !== "string";
    const value = hasValue ? clamp(Number(args[0]) || 0, -1, 1) : 1;
    for (const control of controls) {
      const action = this.#boundTo(control)?.action;
      if (hasValue && action?.hold) this.#set("", { control, value, args });
      // Some senders follow each 1 with a 0, and some never do.
      else if (value !== 0 || action?.takesArguments) this.#pulse({ control, value, args });
    }
  }

  #call(
    action: Action,
    phase: "press" | "hold" | "release",
    state: ControlState,
    seconds = 0,
  ): void {
    const { view, view: { viewer } } = this;
    if (!action[phase]) return;
    const wand = state.control.startsWith("wand.") ? viewer.wand : undefined;
    const pointed = wand ? rayOfPose(view, wand) : state.place && worldRay(view, state.place);
    const input = { ...state, ray: pointed ?? lineOfSight(view) };
    viewer.guard(
      action,
      () => phase === "hold" ? action.hold!(input, view, seconds) : action[phase]!(input, view),
    );
    view.requestRedraw();
  }
}
