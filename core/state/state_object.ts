import { type Check, optional, satisfying } from "../base/checks.ts";
import type { FrameStamp } from "../base/frame_stamp.ts";
import { accept } from "../base/properties.ts";
import { SceneObject } from "../base/scene_object.ts";

/** Runs once a frame on the master, however many nodes share the state. */
export type StateCallback<T> = { call(state: T, stamp: FrameStamp): void }["call"];

/** The check of a property that holds a function or nothing. */
export const CALLBACK: Check<undefined> = optional(
  satisfying<never>("a function", (value) => typeof value === "function"),
);

/** The base of StateSets, attributes and uniforms, which may have an update callback. */
export abstract class StateObject extends SceneObject {
  /** @internal Rises when callbacks come or go. State knows no parents that it could tell. */
  static callbackEdits = 0;
  #callback: { readonly run: StateCallback<never>; stamp?: FrameStamp } | undefined = undefined;

  /** Runs once a frame while a node in a viewer's scene has this state. */
  get updateCallback(): StateCallback<this> | undefined {
    return this.#callback?.run;
  }
  set updateCallback(run: StateCallback<this> | undefined) {
    if (run === this.#callback?.run) return;
    run = accept(this, "updateCallback", CALLBACK, run, undefined);
    if (!run || !this.#callback) StateObject.callbackEdits++;
    this.#callback = run && { run };
  }

  /** @internal Runs the callback, unless it has run in this frame. */
  runCallback(stamp: FrameStamp): unknown {
    const callback = this.#callback;
    if (!callback || callback.stamp === stamp) return;
    callback.stamp = stamp;
    return callback.run(this as never, stamp);
  }
}
