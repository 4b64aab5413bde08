import { createHash } from "node:crypto";
import { SceneObject, setterNames } from "../../base/scene_object.ts";
import { pixelBytes } from "../../pixels/layout.ts";
import { Camera } from "../../scene/camera.ts";
import { Image } from "../../state/image.ts";
import { keyOf, type StateEntry, type StateSet } from "../../state/state_set.ts";
import { Texture } from "../../state/texture.ts";
import type { OptimizerPass } from "./pass.ts";
import { stateSetsOf } from "./statistics.ts";

function objectOf(entry: StateEntry): SceneObject | undefined {
  return entry.kind === "attribute"
    ? entry.attribute
    : entry.kind === "uniform"
    ? entry.uniform
    : entry.kind === "buffer"
    ? entry.buffer
    : undefined;
}

/** STATIC_OBJECT_DETECTION: marks as static what has no callback and has not said otherwise. */
export function detectStaticObjects(pass: OptimizerPass): void {
  const nodes = pass.nodes();
  // A callback may edit anything in its node's StateSet.
  const driven = new Set(nodes.filter((node) => node.updateCallback).map((node) => node.stateSet));
  for (const object of [...nodes, ...stateSetsOf(pass.root).difference(driven)]) {
    if (object.dataVariance === "UNSPECIFIED" && pass.mayEdit(object)) {
      object.dataVariance = "STATIC";
    }
  }
}

/** Finds, for each piece of state, the first one that equals it. */
class StatePool {
  readonly #ids = new Map<SceneObject, number>();
  readonly #firsts = new Map<string, SceneObject>();
  readonly #shared = new Map<SceneObject, SceneObject>();

  constructor(
    readonly pass: OptimizerPass,
    readonly pinned: ReadonlySet<SceneObject | undefined>,
  ) {}

  shareSet(stateSet: StateSet): StateSet {
    return this.#share(stateSet, () => {
      stateSet.entries = stateSet.entries.map((entry) =>
        entry.kind === "attribute"
          ? { ...entry, attribute: this.#sharePart(entry.attribute) }
          : entry.kind === "uniform"
          ? { ...entry, uniform: this.#sharePart(entry.uniform) }
          : entry
      );
      return stateSet.entries.map((entry) =>
        this.#describe([
          keyOf(entry),
          entry.value,
          entry.kind === "bin" ? entry.bin : objectOf(entry),
        ])
      ).sort().join();
    });
  }

  #sharePart<T extends SceneObject>(part: T): T {
    // An ImageStream changes, and a texture without images is drawn into.
    if (part instanceof Image && part.constructor !== Image) return part;
    if (part instanceof Texture && !part.images.some(Boolean)) return part;
    return this.#share(part, () => {
      if (part instanceof Texture) {
        part.images = part.images.map((each) => each && this.#sharePart(each));
      }
      const keys = "value" in part ? ["name", "type", "value"] : setterNames(part);
      return this.#describe(keys.map((key) => part[key as keyof T]));
    });
  }

  #share<T extends SceneObject>(object: T, contents: () => string): T {
    if (this.pinned.has(object) || !this.pass.mayEdit(object) || object.userData !== undefined) {
      return object;
    }
    if (!this.#shared.has(object)) {
      const key = object.constructor.name + contents();
      if (!this.#firsts.has(key)) this.#firsts.set(key, object);
      this.#shared.set(object, this.#firsts.get(key)!);
    }
    return this.#shared.get(object) as T;
  }

  /** A text that is the same for equal values. Objects in it count by identity. */
  #describe(values: readonly unknown[]): string {
    return JSON.stringify(values, (_, value) => {
      if (ArrayBuffer.isView(value)) {
        const hash = createHash("sha256").update(pixelBytes(value)).digest("base64");
        return value.constructor.name + hash;
      }
      if (typeof value === "number") return String(value);
      if (!(value instanceof SceneObject)) return value;
      if (!this.#ids.has(value)) this.#ids.set(value, this.#ids.size);
      return this.#ids.get(value);
    });
  }
}

/** SHARE_DUPLICATE_STATE: makes equal StateSets, attributes, uniforms and images one. */
export function shareDuplicateState(pass: OptimizerPass): void {
  const nodes = pass.nodes();
  const pinned = nodes.flatMap((node) => [
    ...node instanceof Camera ? [node.colorTexture, node.depthTexture] : [],
    ...pass.mayEdit(node) && node.stateSet?.dataVariance !== "DYNAMIC"
      ? []
      : [node.stateSet, ...node.stateSet?.entries.map(objectOf) ?? []],
  ]);
  const pool = new StatePool(pass, new Set(pinned));
  for (const node of nodes) node.stateSet &&= pool.shareSet(node.stateSet);
}
