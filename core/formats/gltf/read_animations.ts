import type * as gltf from "@gltf-transform/core";
import { InputError } from "../../base/errors.ts";
import { quote } from "../../base/text.ts";
import type { FileContext } from "../reader_writer.ts";
import { KeyframeCallback, type KeyframeTrack } from "./keyframes.ts";
import { floatsOf } from "./read_meshes.ts";

const PROPERTIES = new Map<string | null, KeyframeTrack["property"]>([
  ["translation", "position"],
  ["rotation", "attitude"],
  ["scale", "scale"],
]);

function tracksOf(animation: gltf.Animation, context: FileContext): [gltf.Node, KeyframeTrack][] {
  const period = animation.listSamplers().reduce(
    (longest, sampler) => Math.max(longest, floatsOf(sampler.getInput()!, 1).at(-1) ?? 0),
    0,
  );
  return animation.listChannels().flatMap((channel): [gltf.Node, KeyframeTrack][] => {
    const [node, sampler] = [channel.getTargetNode(), channel.getSampler()];
    const property = PROPERTIES.get(channel.getTargetPath());
    if (!node || !sampler || !property) return [];
    const size = property === "attitude" ? 4 : 3;
    const interpolation = sampler.getInterpolation();
    const [times, values] = [
      floatsOf(sampler.getInput()!, 1),
      floatsOf(sampler.getOutput()!, size),
    ];
    const expected = times.length * size * (interpolation === "CUBICSPLINE" ? 3 : 1);
    if (times.length === 0 || values.length < expected) {
      throw new InputError(`expected ${expected} numbers for its keys, found ${values.length}`, {
        source: context.source,
        place: `animation ${quote(animation.getName())}`,
      });
    }
    return [[node, { property, interpolation, times, values, period }]];
  });
}

/**
 * The callback of each animated node. Animations play together unless they drive the same thing, as
 * a walk and a run do; then the first plays. The option `animation=` picks one by name or index.
 */
export function readAnimations(
  document: gltf.Document,
  context: FileContext,
): Map<gltf.Node, KeyframeCallback> {
  const all = document.getRoot().listAnimations();
  const wanted = context.option("animation");
  const chosen = all.filter((each, index) =>
    wanted === undefined || wanted === each.getName() || wanted === String(index)
  );
  if (chosen.length === 0 && all.length > 0 && wanted !== "none") {
    const names = all.map((each, index) => quote(each.getName() || String(index)));
    context.warn(
      `there is no animation ${quote(wanted!)}; it has ${names.slice(0, 20).join(", ")}`,
    );
  }
  const callbacks = new Map<gltf.Node, KeyframeCallback>();
  for (const animation of chosen) {
    const tracks = tracksOf(animation, context);
    const clashes = tracks.some(([node, { property }]) =>
      callbacks.get(node)?.tracks.some((track) => track.property === property)
    );
    if (clashes) {
      context.warn(
        "of animations that move the same node only the first plays; see animation=NAME",
      );
      continue;
    }
    for (const [node, track] of tracks) {
      if (!callbacks.has(node)) callbacks.set(node, new KeyframeCallback());
      callbacks.get(node)!.tracks.push(track);
    }
  }
  return callbacks;
}
