/** The values that channels drive, found by name, and how several channels share one. */
import { Group } from "../../core/scene/group.ts";
import type { Node } from "../../core/scene/node.ts";
import { descendants } from "../../core/scene/node_visitor.ts";
import { Material } from "../../core/state/lighting.ts";
import { callbacksOf, UpdateMatrixTransform, UpdateMorph } from "./callbacks.ts";
import { type AnimationChannel, channelSize } from "./channel.ts";
import { MorphGeometry } from "./morph_geometry.ts";

/** A value that is the weighted mean of the channels that play on it. */
export class BlendTarget {
  readonly #rest: readonly number[];
  #total = 0;
  #left = 1;
  #priority = 0;

  /** `value` is edited in place; `publish` passes it on where that is not enough. */
  constructor(
    readonly value: number[],
    readonly isRotation: boolean,
    readonly publish?: (value: number[]) => void,
  ) {
    this.#rest = [...value];
  }

  /** Adds a channel's value. Higher priorities come first, and leave what their weights lack of 1. */
  add(sample: Float64Array, weight: number, priority: number): void {
    const { value } = this;
    if (this.#total === 0 || priority !== this.#priority) this.#left = Math.max(0, 1 - this.#total);
    this.#priority = priority;
    weight *= this.#left;
    if (this.#total === 0) { for (let i = 0; i < value.length; i++) value[i] = sample[i]; }
    else {
      const share = weight / (this.#total + weight);
      const isOpposed = this.isRotation &&
        value.reduce((sum, part, i) => sum + part * sample[i], 0) < 0;
      for (let i = 0; i < value.length; i++) {
        value[i] += share * ((isOpposed ? -sample[i] : sample[i]) - value[i]);
      }
    }
    this.#total += weight;
  }

  /** Ends a frame's blending. */
  finish(): void {
    if (this.#total > 0) this.publish?.(this.value);
    this.#total = 0;
  }

  /** Goes back to the value that it had at first. */
  reset(): void {
    this.#rest.forEach((part, i) => this.value[i] = part);
    this.publish?.(this.value);
  }
}

/** The targets in a subgraph. */
export class TargetIndex {
  /** Those that some channel has asked for. */
  readonly used: BlendTarget[] = [];
  readonly #owners = new Map<string, Map<object, Node>>();
  readonly #targets = new Map<string, BlendTarget[]>();

  constructor(root: Node) {
    for (const node of descendants(root)) {
      for (const owner of [...callbacksOf(node), node.stateSet?.getAttribute(Material)]) {
        if (owner) this.#owners.getOrInsertComputed(owner.name, () => new Map()).set(owner, node);
      }
    }
  }

  /** What a channel drives. */
  find(channel: AnimationChannel): BlendTarget[] {
    const { targetName, name } = channel;
    const all = this.#targets.getOrInsertComputed(`${targetName}\0${name}`, () => {
      const found = [...this.#owners.get(targetName) ?? []]
        .flatMap(([owner, node]) => targetsOf(owner, node, name));
      for (const target of found) this.used.push(target);
      return found;
    });
    return all.filter(({ value }) => value.length === channelSize(channel));
  }
}

function targetsOf(owner: object, node: Node, name: string): BlendTarget[] {
  if (owner instanceof UpdateMatrixTransform) {
    return owner.stackedTransforms.filter((each) => (each.name ?? each.type) === name)
      .map(({ type, value }) => new BlendTarget(value, type === "quaternion"));
  }
  if (owner instanceof Material && name.includes("diffuse")) {
    return [
      new BlendTarget([...owner.diffuse], false, ([r, g, b, a]) => owner.diffuse = [r, g, b, a]),
    ];
  }
  if (!(owner instanceof UpdateMorph) || !/^\d+$/.test(name)) return [];
  const index = Number(name);
  return (node instanceof Group ? node.children : [node]).flatMap((shape) => {
    if (!(shape instanceof MorphGeometry) || index >= shape.morphTargets.length) return [];
    if (owner.restsAtZero) shape.setWeight(index, 0);
    const publish = (value: number[]): void => shape.setWeight(index, value[0]);
    return new BlendTarget([shape.weights[index] ?? 0], false, publish);
  });
}
