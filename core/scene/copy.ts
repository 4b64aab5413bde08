import { SceneObject, setterNames } from "../base/scene_object.ts";
import { Image } from "../state/image.ts";
import { Uniform } from "../state/program.ts";
import { StorageBuffer } from "../state/storage_buffer.ts";
import { AnimationPathCallback } from "./animation_path.ts";
import { Node } from "./node.ts";

/** The kinds of thing that a copy can have of its own, rather than share with the original. */
export type CopyPart = "nodes" | "state" | "images" | "arrays" | "callbacks";

/** What `clone` copies beyond the object itself. */
export interface CloneOptions {
  /** Everything, or the listed parts. By default nothing: the copy is shallow. */
  deep?: boolean | readonly CopyPart[];
}

/**
 * Copies a node, StateSet, attribute, uniform or image. What the original shares inside itself, the
 * copy shares likewise. `userData` and callback functions are never copied.
 */
export function clone<T extends SceneObject>(original: T, { deep = false }: CloneOptions = {}): T {
  const copies = new Map<unknown, unknown>();
  const wants = (part: CopyPart): boolean => typeof deep === "boolean" ? deep : deep.includes(part);

  function copyObject<O extends SceneObject>(source: O): O {
    const copy = source instanceof Uniform
      ? new Uniform(source.name, source.value, source.type) as SceneObject as O
      : source instanceof StorageBuffer
      ? new StorageBuffer(source.name, source.data, source.type) as SceneObject as O
      : new (source.constructor as new () => O)();
    copies.set(source, copy);
    for (const key of [...Object.keys(source), ...setterNames(source)] as (keyof O)[]) {
      copy[key] = key === "userData" ? source[key] : copyValue(source[key]) as O[keyof O];
    }
    return copy;
  }

  function copyValue(value: unknown): unknown {
    if (typeof value !== "object" || value === null) return value;
    if (copies.has(value)) return copies.get(value);
    if (value instanceof SceneObject) {
      const part = value instanceof Node ? "nodes" : value instanceof Image ? "images" : "state";
      return wants(part) ? copyObject(value) : value;
    }
    if (Array.isArray(value)) return value.map(copyValue);
    let copy: unknown = value;
    if (ArrayBuffer.isView(value)) {
      // A matrix is a value, like a vector; the other typed arrays are bulk data.
      if (wants("arrays") || value instanceof Float64Array) copy = (value as Uint8Array).slice();
    } else if (value instanceof AnimationPathCallback) {
      if (wants("callbacks")) copy = Object.assign(new AnimationPathCallback(value.path), value);
    } else if (Object.getPrototypeOf(value) === Object.prototype && !("update" in value)) {
      const entries = Object.entries(value);
      copy = Object.fromEntries(entries.map(([key, each]) => [key, copyValue(each)]));
    }
    copies.set(value, copy);
    return copy;
  }

  return copyObject(original);
}
