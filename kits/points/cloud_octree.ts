/** A cloud's octree, which is open for as long as the cloud stands anywhere in a scene. */
import type { BoundingBox } from "../../core/base/bounds.ts";
import { messageOf } from "../../core/base/errors.ts";
import type { Vec3 } from "../../core/base/math.ts";
import { warnOnce } from "../../core/base/notify.ts";
import { floatsOf } from "../../core/octree/grid_sampler.ts";
import { rangesOf } from "../../core/octree/octants.ts";
import { Geometry } from "../../core/scene/geometry.ts";
import type { CloudNode, CloudPoints, CloudSource } from "./cloud_source.ts";
import { CLOUD_LAYOUT } from "./point_layout.ts";

/** One place of a cloud. */
export interface CloudUser {
  readonly pointsShown: number;
  /** The points of a node, if this place holds them. */
  pointsOf(node: CloudNode): CloudPoints | undefined;
}

/** What all places of a cloud share. */
export class CloudOctree {
  /** Unset until it is open, and for good if that fails. */
  root: CloudNode | undefined;
  /** Set while it is being opened. */
  opening: Promise<void> | undefined;
  readonly #users = new Set<CloudUser>();
  #abort: AbortController | undefined;

  constructor(private readonly source: CloudSource) {}

  get pointsShown(): number {
    return this.#users.values().reduce((sum, user) => sum + user.pointsShown, 0);
  }

  /** Opens it, unless it is open. */
  addUser(user: CloudUser): void {
    this.#users.add(user);
    if (this.#abort) return;
    const { signal } = this.#abort = new AbortController();
    this.opening = this.source.open(signal).catch((error) => {
      if (!signal.aborted) warnOnce(`${messageOf(error)}; the cloud is not drawn`);
      return undefined;
    }).then((root) => {
      if (!signal.aborted) [this.root, this.opening] = [root, undefined];
    });
  }

  /** Closes it after the last, unless the cloud is only being moved to another place. */
  removeUser(user: CloudUser): void {
    this.#users.delete(user);
    queueMicrotask(() => {
      if (this.#users.size > 0) return;
      this.#abort?.abort();
      this.#abort = this.root = this.opening = undefined;
    });
  }

  /** The file's own points: all of them for a built octree, and those that are held for COPC. */
  *pointsWithin(
    touches: (box: BoundingBox) => boolean,
    node: CloudNode | undefined = this.root,
  ): Generator<{ geometry: Geometry; origin: Vec3 }> {
    if (!node || !touches(node.box)) return;
    const held = this.#held(node);
    const finer = node.children.filter((child) => !held?.isSubset || this.#held(child));
    for (const child of finer) yield* this.pointsWithin(touches, child);
    try {
      const points = node.loadNow ? held ?? node.loadNow() : held?.isSubset && held;
      const replaced = finer.reduce((mask, { octants }) => mask | octants, 0);
      if (points) yield { geometry: geometryOf(points, replaced), origin: points.origin };
    } catch (error) {
      warnOnce(`${messageOf(error)}; some points cannot be picked`);
    }
  }

  #held(node: CloudNode): CloudPoints | undefined {
    return this.#users.values().map((user) => user.pointsOf(node)).find(Boolean);
  }
}

/** The parts of a node but the `replaced` ones. Attribute 0 has each point's intensity and class. */
function geometryOf({ words, starts }: CloudPoints, replaced: number): Geometry {
  const { stride, color, intensity } = CLOUD_LAYOUT, floats = floatsOf(words);
  const total = starts.at(-1)!;
  const [vertices, colors, data] = [3, 4, 2].map((size) => new Float32Array(size * total));
  for (let i = 0, at = 0; i < total; i++, at += stride) {
    for (let k = 0; k < 3; k++) {
      vertices[3 * i + k] = floats[at + k];
      colors[4 * i + k] = (words[at + color] >> 8 * k & 255) / 255;
    }
    colors[4 * i + 3] = 1;
    data[2 * i] = floats[at + intensity];
    data[2 * i + 1] = words[at + color] >>> 24;
  }
  const primitiveSets = rangesOf(starts, ~replaced)
    .map(([first, count]) => ({ mode: "POINTS" as const, first, count }));
  return new Geometry({ vertices, colors, vertexAttribs: [{ size: 2, data }], primitiveSets });
}
