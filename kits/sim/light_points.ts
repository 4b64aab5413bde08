import {
  type BoundingBox,
  type BoundingSphere,
  boxOfPoints,
  sphereOfBox,
} from "../../core/base/bounds.ts";
import {
  arrayOf,
  between,
  COLOR,
  fields,
  instanceOf,
  oneOf,
  optional,
} from "../../core/base/checks.ts";
import { add, subtract, type Vec3, type Vec4 } from "../../core/base/math.ts";
import { assignOptions, checked } from "../../core/base/properties.ts";
import { type EditKind, type Options, SceneObject, tracked } from "../../core/base/scene_object.ts";
import { defineNodeKind } from "../../core/flat/recording/node_kind.ts";
import { type DrawableContent, KitDrawable } from "../../core/scene/kit_drawable.ts";
import { Node } from "../../core/scene/node.ts";
import { BlendFunc, Depth } from "../../core/state/fragment.ts";
import { Uniform } from "../../core/state/program.ts";
import { OFF } from "../../core/state/state_set.ts";
import { packRanges, Sector } from "./sectors.ts";

/** The start of time for blink sequences that keep step. */
export class SequenceGroup extends SceneObject {
  /** In seconds of simulation time. */
  @checked()
  accessor baseTime: number = 0;

  constructor(options?: Options<SequenceGroup>) {
    super();
    assignOptions(this, options);
  }
}

/** A colour that a blink sequence holds for `length` seconds. */
export interface Pulse {
  readonly length: number;
  readonly color: Vec4;
}

/** Colours that multiply a light point's in turn, for ever. */
export class BlinkSequence extends SceneObject {
  /** One period. */
  @checked(arrayOf(fields<Pulse>({ length: between(0), color: COLOR })))
  accessor pulses: readonly Pulse[] = [];
  /** Seconds by which it is late. */
  @checked()
  accessor phaseShift: number = 0;
  /** Unset, it starts at time 0. */
  @checked(optional(instanceOf(SequenceGroup)))
  accessor sequenceGroup: SequenceGroup | undefined = undefined;

  constructor(options?: Options<BlinkSequence>) {
    super();
    assignOptions(this, options);
  }

  /** The colour at a simulation time. */
  colorAt(time: number): Vec4 {
    const period = this.pulses.reduce((sum, pulse) => sum + pulse.length, 0);
    let left = time - this.phaseShift - (this.sequenceGroup?.baseTime ?? 0);
    left -= Math.floor(left / period) * period;
    return this.pulses.find((pulse) => (left -= pulse.length) < 0)?.color ?? [1, 1, 1, 1];
  }
}

/** One light. After editing one, call `dirty()` on its node. */
export class LightPoint {
  /** Whether it shines. */
  @checked()
  accessor on: boolean = true;
  /** Where it is. */
  @checked()
  accessor position: Vec3 = [0, 0, 0];
  /** Its colour. */
  @checked(COLOR)
  accessor color: Vec4 = [1, 1, 1, 1];
  /** Multiplies its area. */
  @checked()
  accessor intensity: number = 1;
  /** In the node's units. */
  @checked()
  accessor radius: number = 1;
  /** Unset, it is seen from everywhere. */
  @checked(optional(instanceOf(Sector)))
  accessor sector: Sector | undefined = undefined;
  /** Unset, it is steady. */
  @checked(optional(instanceOf(BlinkSequence)))
  accessor blinkSequence: BlinkSequence | undefined = undefined;
  /** Whether it covers what is behind it, or adds to it. */
  @checked(oneOf("ADDITIVE", "BLENDED"))
  accessor blendingMode: "ADDITIVE" | "BLENDED" = "BLENDED";

  constructor(options?: Options<LightPoint>) {
    assignOptions(this, options);
  }
}

function boxOfLights(points: readonly LightPoint[]): BoundingBox {
  const { min, max } = boxOfPoints(points.flatMap((point) => point.position));
  const reach = points.reduce(
    (most, { radius, intensity }) => Math.max(most, radius * Math.sqrt(Math.max(1, intensity))),
    0,
  );
  return { min: subtract(min, [reach, reach, reach]), max: add(max, [reach, reach, reach]) };
}

/** The lights of a node that blink and blend alike: one draw. */
class LightBatch extends KitDrawable<number> {
  readonly kit = "sim";
  readonly boundingBox: BoundingBox;
  readonly #numbers: Float32Array;
  readonly #blink = new Uniform("lightBlink", [1, 1, 1, 1]);
  readonly #lens = new Uniform("lightLens", [1, 0, 0, 0]);

  constructor(private readonly points: readonly LightPoint[], node: LightPointNode) {
    super();
    this.boundingBox = boxOfLights(points);
    this.#numbers = Float32Array.from(points.flatMap((point) => [
      ...point.position,
      point.radius,
      ...point.color,
      point.intensity,
      node.minPixelSize,
      node.maxPixelSize,
      Math.min(node.maxVisibleDistance2, 3e38),
      ...point.sector?.pack() ?? packRanges(),
    ]));
    // Far lights are smaller than the features that culling leaves out.
    this.cullingActive = false;
    const destination = points[0].blendingMode === "ADDITIVE" ? "ONE" : "ONE_MINUS_SRC_ALPHA";
    const state = this.getOrCreateStateSet();
    state.setAttributeAndModes(new BlendFunc({ destination })).setAttribute(
      new Depth({ writeMask: false }),
    );
    state.setMode("CULL_FACE", OFF).setRenderBinDetails({
      number: 20,
      sortMode: "SORT_BACK_TO_FRONT",
    });
    state.addUniform(this.#blink);
    state.addUniform(this.#lens);
  }

  content(): DrawableContent<number> {
    return { data: this.points.length, blobs: [this.#numbers] };
  }

  follow(time: number, pixelScale: number, surround: boolean): void {
    setIfChanged(this.#blink, this.points[0].blinkSequence?.colorAt(time) ?? [1, 1, 1, 1]);
    setIfChanged(this.#lens, [pixelScale, Number(surround), 0, 0]);
  }
}

function setIfChanged(uniform: Uniform, numbers: Vec4): void {
  const held = uniform.value as ArrayLike<number>;
  if (numbers.some((each, index) => Math.fround(each) !== Math.fround(held[index]))) {
    uniform.value = numbers;
  }
}

defineNodeKind(LightBatch, {
  enter: (batch, place) =>
    place.eachFrame((stamp, { settings }) =>
      batch.follow(stamp.simulationTime, settings.pixelScale, settings.surround)
    ),
});

/** Lights that are seen but light nothing, as on a runway. */
export class LightPointNode extends Node {
  /** The lights. */
  @tracked(arrayOf(instanceOf(LightPoint)))
  accessor lightPoints: readonly LightPoint[] = [];
  /** The least diameter, in pixels. Below one pixel a light fades. */
  @tracked()
  accessor minPixelSize: number = 0;
  /** The greatest diameter, in pixels. */
  @tracked()
  accessor maxPixelSize: number = 30;
  /** The square of the distance at which lights have faded out. */
  @tracked()
  accessor maxVisibleDistance2: number = Infinity;
  #batches: Node[] | undefined = undefined;

  constructor(options?: Options<LightPointNode>) {
    super();
    assignOptions(this, options);
  }

  override dirty(kind: EditKind = "content"): void {
    if (kind === "content") this.#batches = undefined;
    super.dirty(kind === "content" ? "structure" : kind);
  }

  /** @internal What is drawn. */
  get batches(): readonly Node[] {
    return this.#batches ??= [
      ...Map.groupBy(this.lightPoints.filter(({ on }) => on), (point) => point.blinkSequence)
        .values(),
    ]
      .flatMap((points) => [...Map.groupBy(points, (point) => point.blendingMode).values()])
      .map((points) => new LightBatch(points, this));
  }

  protected override computeBound(): BoundingSphere {
    return sphereOfBox(boxOfLights(this.lightPoints));
  }
}

defineNodeKind(LightPointNode, { below: (node) => node.batches });
