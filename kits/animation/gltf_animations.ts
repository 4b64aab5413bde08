import type * as gltf from "@gltf-transform/core";
import { InputError } from "../../core/base/errors.ts";
import { quote } from "../../core/base/text.ts";
import { floatsOf } from "../../core/formats/gltf/read_meshes.ts";
import type { FileContext } from "../../core/formats/reader_writer.ts";
import { Animation } from "./animation.ts";
import type { AnimationChannel } from "./channel.ts";
import { BasicAnimationManager, playOption } from "./manager.ts";

const ELEMENTS = new Map<string | null, readonly [name: string, size: number]>([
  ["translation", ["translate", 3]],
  ["rotation", ["quaternion", 4]],
  ["scale", ["scale", 3]],
]);

/** How many morph targets a node's mesh has. */
export function targetCountOf(node: gltf.Node): number {
  return (node.getMesh()?.listPrimitives() ?? [])
    .reduce((most, each) => Math.max(most, each.listTargets().length), 0);
}

/** One channel for a transform's part, or one for each morph target. */
function channelsOf(
  source: gltf.AnimationChannel,
  names: ReadonlyMap<gltf.Node, string>,
  fail: (reason: string) => never,
): AnimationChannel[] {
  const node = source.getTargetNode(), sampler = source.getSampler();
  const element = ELEMENTS.get(source.getTargetPath());
  if (!node || !sampler || !element && source.getTargetPath() !== "weights") return [];
  const size = element?.[1] ?? 1, count = element ? 1 : targetCountOf(node);
  const times = floatsOf(sampler.getInput()!, 1), all = floatsOf(sampler.getOutput()!, size);
  const mode = sampler.getInterpolation(), rows = mode === "CUBICSPLINE" ? 3 : 1;
  const expected = times.length * rows * count * size;
  if (times.length === 0 || all.length < expected) {
    fail(`expected ${expected} numbers for its keys, found ${all.length}`);
  }
  const linear = size === 4 ? "SPHERICAL" : "LINEAR";
  return Array.from({ length: count }, (_, index) => {
    const at = (row: number, part: number): number => all[(row * count + index) * size + part];
    const values = new Float32Array(times.length * rows * size).map((_, i) => {
      const row = Math.floor(i / size), part = i % size;
      if (rows === 1) return at(row, part);
      // A Hermite key is a tangent in, a value and a tangent out; a third of each gives a control point.
      const key = Math.floor(row / 3), next = Math.min(key + 1, times.length - 1);
      const third = (times[next] - times[key]) / 3;
      if (row % 3 === 2) return at(3 * next + 1, part) - third * at(3 * next, part);
      return at(3 * key + 1, part) + (row % 3) * third * at(3 * key + 2, part);
    });
    return {
      targetName: names.get(node)!,
      name: element?.[0] ?? String(index),
      interpolation: rows === 3 ? "CUBIC_BEZIER" : mode === "STEP" ? "STEP" : linear,
      times,
      values,
    };
  });
}

/** A document's animations. They play together, but of those that drive the same thing only the first. */
export function readManager(
  document: gltf.Document,
  names: ReadonlyMap<gltf.Node, string>,
  context: FileContext,
): BasicAnimationManager {
  const animations = document.getRoot().listAnimations().map((source) => {
    const name = source.getName();
    const fail = (reason: string): never => {
      throw new InputError(reason, { source: context.source, place: `animation ${quote(name)}` });
    };
    const channels = source.listChannels().flatMap((each) => channelsOf(each, names, fail));
    return new Animation({ name, channels });
  });
  const manager = new BasicAnimationManager({ animations });
  const driven = new Set<string>();
  for (const animation of animations) {
    const keys = animation.channels.map(({ targetName, name }) => `${targetName}\0${name}`);
    if (keys.some((key) => driven.has(key))) continue;
    for (const key of keys) driven.add(key);
    manager.playAnimation(animation, { startTime: 0 });
  }
  const wanted = context.option("animation");
  if (wanted !== undefined) playOption(manager, wanted, context.warn);
  return manager;
}
