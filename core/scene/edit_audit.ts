/** Finds the edits that no setter sees: those made inside an array, and misspelt properties. */
import { suggestion } from "../base/checks.ts";
import { warnOfMistake } from "../base/mistakes.ts";
import { setterNames } from "../base/properties.ts";
import { type EditKind, SceneObject, Watcher } from "../base/scene_object.ts";
import { Group } from "./group.ts";
import { PagedLOD, ProxyNode } from "./lod.ts";
import type { Node } from "./node.ts";

/** Only so many objects are watched: those nearest the root, where applications mostly edit. */
const MOST_OBJECTS = 512;
/** All of them are looked at in each of the first frames, and after that a few in each. */
const EAGER_FRAMES = 8;
const OBJECTS_A_FRAME = 8;
/** Of a longer list or array, so many evenly spaced elements are compared. */
const SAMPLES = 64;
/** Of a longer list of children, only the length is. */
const MOST_CHILDREN = 1024;

const bits = new Float64Array(1), words = new Int32Array(bits.buffer);

/** What an object held when it was last looked at. */
class Sighting extends Watcher {
  readonly values = new Map<string, { value: object; hash: number }>();
  children: readonly Node[] | undefined = undefined;
  childCount = -1;
  keyCount = 0;
  isEdited = false;
  round = 0;

  edited(kind: EditKind): void {
    this.isEdited = true;
    if (kind === "children") this.childCount = -1;
  }
}

/** Looks at part of a scene in each frame. It shows an edit that it finds, and warns of it. */
export class EditAudit implements Disposable {
  readonly #sightings = new Map<SceneObject, Sighting>();
  readonly #queue = new Set<SceneObject>();
  #walk: Iterator<SceneObject, undefined> | undefined = undefined;
  #round = 0;
  #frames = 0;

  constructor(private readonly root: Node) {}

  /** Call it after the update, and before the edits are recorded. */
  step(): void {
    if (!this.#walk) {
      this.#round++;
      this.#walk = this.#queue.add(this.root).values();
    }
    for (let left = this.#frames++ < EAGER_FRAMES ? Infinity : OBJECTS_A_FRAME; left > 0; left--) {
      const object = this.#walk.next().value;
      if (!object) return this.#endRound();
      this.#inspect(object);
    }
  }

  /** Stops watching the scene. */
  [Symbol.dispose](): void {
    this.#round++;
    this.#endRound();
  }

  #endRound(): void {
    this.#walk = undefined;
    this.#queue.clear();
    for (const [object, sighting] of this.#sightings) {
      if (sighting.round === this.#round) continue;
      object.unwatch(sighting);
      this.#sightings.delete(object);
    }
  }

  #inspect(object: SceneObject): void {
    let sighting = this.#sightings.get(object);
    if (!sighting) {
      this.#sightings.set(object, sighting = new Sighting());
      object.watch(sighting);
    }
    sighting.round = this.#round;
    const names = setterNames(object), keys = Object.keys(object);
    for (const key of keys.slice(sighting.keyCount)) warnOfStray(object, key, names);
    sighting.keyCount = keys.length;
    const { isEdited, values } = sighting;
    const properties = object as unknown as Record<string, unknown>;
    for (const name of names) {
      const value = name === "children" || name.endsWith("Callback") ? undefined : properties[name];
      if (typeof value !== "object" || value === null) continue;
      const hash = this.#hash(value, 0), before = values.get(name);
      if (before?.value === value && before.hash === hash) continue;
      if (before?.value === value && !isEdited) {
        warnOfEdit(object, name, "assign it, or call dirty(), after the edit");
        properties[name] = value;
      }
      values.set(name, { value, hash });
    }
    if (object instanceof Group) this.#inspectChildren(object, sighting);
    sighting.isEdited = false;
  }

  #inspectChildren(group: Group, sighting: Sighting): void {
    const { children } = group, { children: before, childCount } = sighting;
    const isKnown = childCount >= 0;
    const isEdited = isKnown
      ? childCount !== children.length || before?.some((child, i) => child !== children[i])
      : children.length > 0 && !children.at(-1)?.parents?.includes(group);
    if (isEdited) {
      warnOfEdit(group, "children", "use addChild() and removeChild(), or assign a list");
      sighting.childCount = -1;
      group.relinkChildren(isKnown && before ? before : [...children]);
    }
    if (sighting.childCount < 0) {
      sighting.children = children.length <= MOST_CHILDREN ? [...children] : undefined;
      sighting.childCount = children.length;
    }
    // What the pager has loaded must be free to go.
    if (group instanceof PagedLOD || group instanceof ProxyNode) return;
    for (let i = 0; i < children.length && this.#queue.size < MOST_OBJECTS; i++) {
      this.#queue.add(children[i]);
    }
  }

  /** A hash of plain data. The scene objects in it join the queue. */
  #hash(value: unknown, depth: number): number {
    if (typeof value === "number") return bits[0] = value, words[0] ^ Math.imul(words[1], 31);
    if (typeof value === "string") {
      let hash = value.length;
      for (let i = 0; i < value.length; i += 1 + (value.length >> 8)) {
        hash = mix(hash, value.charCodeAt(i));
      }
      return hash;
    }
    if (typeof value !== "object" || value === null || depth > 3) return value ? 1 : 0;
    if (value instanceof SceneObject) {
      if (this.#queue.size < MOST_OBJECTS) this.#queue.add(value);
      return 2;
    }
    const isList = Array.isArray(value) || ArrayBuffer.isView(value);
    const parts = isList ? value as unknown[] : Object.values(value);
    // An odd step meets every part of interleaved vectors.
    const step = parts.length > SAMPLES ? Math.floor(parts.length / SAMPLES) | 1 : 1;
    let hash = parts.length;
    for (let i = 0; i < parts.length; i += step) hash = mix(hash, this.#hash(parts[i], depth + 1));
    return hash;
  }
}

function mix(hash: number, word: number): number {
  const mixed = Math.imul(hash ^ word, 0x9e3779b1);
  return mixed ^ mixed >>> 15;
}

function warnOfEdit(object: SceneObject, property: string, advice: string): void {
  warnOfMistake(
    object,
    property,
    `it was edited in place, which shows late or never; ${advice}`,
    null,
  );
}

/** A subclass or an application may add fields, so only one that resembles a property is a mistake. */
function warnOfStray(object: SceneObject, key: string, names: readonly string[]): void {
  if (["name", "userData", "type", "dataVariance"].includes(key)) return;
  const alike = names.filter((name) => Math.abs(name.length - key.length) <= 1);
  const hint = key.length > 3 && suggestion(key, alike);
  if (hint) warnOfMistake(object, key, `there is no such property${hint}`, null);
}
