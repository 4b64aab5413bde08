/** Where instances stand, and how large an error looks there. Both are in the room's terms. */
import { identity, type Mat4, multiply } from "../base/math.ts";
import type { Instance } from "../flat/recording/instance.ts";
import { MAIN_STAGE } from "../flat/records.ts";
import type { Viewpoint } from "../flat/viewpoint.ts";
import { AutoTransform, Billboard } from "../scene/facing.ts";
import { Transform } from "../scene/transform.ts";

const IDENTITY = identity();
/** On a flat screen, what is far to the side looks at most this much larger than straight ahead. */
const MOST_STRETCH = 2;

/** The world matrices of instances, each computed once. Make a new one after any edit. */
export class WorldMatrices {
  readonly #known = new Map<Instance, Mat4 | undefined>();

  /** Unset if the instance turns to the viewer, or is drawn through a camera of its own. */
  of(instance: Instance): Mat4 | undefined {
    const { space, projector, recording: { stages } } = instance.scope;
    if (space !== "world" || projector) return undefined;
    for (let { stage } = instance.scope; stage !== MAIN_STAGE;) {
      const record = stages.get(stage);
      if (!record || record.colorTexture >= 0 || record.depthTexture >= 0) return undefined;
      stage = record.parent;
    }
    return this.#compute(instance);
  }

  #compute({ above, node, transform }: Instance): Mat4 | undefined {
    if (!above) return IDENTITY;
    if (above.node instanceof Billboard || node instanceof AutoTransform) return undefined;
    if (!this.#known.has(above)) this.#known.set(above, this.#compute(above));
    const outer = this.#known.get(above);
    if (!outer || transform === above.transform) return outer;
    return node instanceof Transform ? multiply(outer, node.computeMatrix(identity())) : undefined;
  }
}

/**
 * The most pixels that one unit can span within a sphere, whose centre and radius are at
 * `spheres[at]`. `scale` is the largest of `toRoom`. A sphere within another never gives more.
 */
export function pixelsPerUnit(
  { head, settings }: Viewpoint,
  toRoom: Mat4,
  scale: number,
  spheres: ArrayLike<number>,
  at: number,
): number {
  if (settings.projection[11] === 0) return scale * settings.pixelScale;
  const m = toRoom, a = spheres[at], b = spheres[at + 1], c = spheres[at + 2];
  const x = m[0] * a + m[4] * b + m[8] * c + m[12] - head[0];
  const y = m[1] * a + m[5] * b + m[9] * c + m[13] - head[1];
  const z = m[2] * a + m[6] * b + m[10] * c + m[14] - head[2];
  const radius = scale * spheres[at + 3], distance = Math.sqrt(x * x + y * y + z * z) - radius;
  const depth = settings.surround ? distance : Math.max(-z - radius, distance / MOST_STRETCH);
  return depth > 0 ? scale * settings.pixelScale / depth : Infinity;
}
