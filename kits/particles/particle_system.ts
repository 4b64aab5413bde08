import {
  type BoundingBox,
  type BoundingSphere,
  largestScale,
  sphereOfBox,
} from "../../core/base/bounds.ts";
import { fields, instanceOf, oneOf, VEC3 } from "../../core/base/checks.ts";
import { identity, invert, length, type Mat4, multiply, type Vec3 } from "../../core/base/math.ts";
import { assignOptions, checked } from "../../core/base/properties.ts";
import type { Options } from "../../core/base/scene_object.ts";
import { defineNodeKind } from "../../core/flat/recording/node_kind.ts";
import type { NodePlace } from "../../core/flat/recording/node_place.ts";
import { Group } from "../../core/scene/group.ts";
import { Node } from "../../core/scene/node.ts";
import type { Image } from "../../core/state/image.ts";
import { ParticleMotion } from "./operators.ts";
import { Particle } from "./particle.ts";
import type { ModularEmitter, ParticleProgram } from "./processors.ts";
import { blendedState, plainState } from "./states.ts";
import { ParticleStream } from "./stream.ts";

/** Whether no Switch or empty mask above hides a place. */
function isShown(place: NodePlace): boolean {
  for (let each = place.instance; each.above; each = each.above) {
    const { node, above: { node: parent } } = each;
    if (node.nodeMask === 0) return false;
    if (!(parent instanceof Group) || parent.isChildActive === Group.prototype.isChildActive) {
      continue;
    }
    if (!parent.isChildActive(parent.children.indexOf(node))) return false;
  }
  return true;
}

/** Draws the particles of the emitters that name it, in its own coordinates. */
export class ParticleSystem extends Node {
  @checked(instanceOf(Particle))
  accessor defaultParticleTemplate: Particle = new Particle();
  /** Its `bound`, by which a view is framed. Culling follows the particles themselves. */
  @checked(
    fields<BoundingBox>({ min: VEC3, max: VEC3 }),
    (system: ParticleSystem) => system.dirtyBound(),
  )
  accessor defaultBoundingBox: BoundingBox = { min: [-10, -10, -10], max: [10, 10, 10] };
  @checked(oneOf("BILLBOARD", "FIXED"))
  accessor particleAlignment: "BILLBOARD" | "FIXED" = "BILLBOARD";
  @checked(VEC3)
  accessor alignVectorX: Vec3 = [1, 0, 0];
  @checked(VEC3)
  accessor alignVectorY: Vec3 = [0, 1, 0];
  /** Whether transforms above scale the size of billboards. */
  @checked(oneOf("LOCAL_COORDINATES", "WORLD_COORDINATES"))
  accessor particleScaleReferenceFrame: "LOCAL_COORDINATES" | "WORLD_COORDINATES" =
    "WORLD_COORDINATES";
  /** Stops its time. */
  @checked()
  accessor frozen: boolean = false;
  /** If positive, particles further from the viewer are not drawn. */
  @checked()
  accessor visibilityDistance: number = -1;

  #emitters = new Map<NodePlace, ModularEmitter>();
  #programs = new Map<NodePlace, ParticleProgram>();
  #sizeScale = 1;
  #streams = new Map<ModularEmitter, ParticleStream>();
  #started = 0;
  #time: number | undefined;

  constructor(options?: Options<ParticleSystem>) {
    super();
    assignOptions(this, options);
  }

  /** Gives it a blended, textured StateSet. The image is by default a soft puff; `emissive` adds light. */
  setDefaultAttributes(options: { image?: Image; emissive?: boolean } = {}): this {
    this.stateSet = blendedState(options.image, options.emissive ?? true);
    return this;
  }

  /** @internal */
  get emitters(): Map<NodePlace, ModularEmitter> {
    return this.#emitters;
  }

  /** @internal */
  get programs(): Map<NodePlace, ParticleProgram> {
    return this.#programs;
  }

  /** @internal The most that a particle of size 1 measures in its coordinates. */
  get sizeScale(): number {
    return this.#sizeScale;
  }

  /** @internal */
  get drawables(): Node[] {
    return [...this.#streams.values()].map(({ drawable }) => drawable);
  }

  /** @internal Brings its particles to a simulation time. At several places, the first counts. */
  advance(time: number, place: NodePlace): void {
    const step = this.frozen ? 0 : time - (this.#time ?? time);
    this.#time = time;
    const toWorld = place.worldMatrix();
    if (largestScale(toWorld) === 0) return;
    const fromWorld = invert(toWorld);
    this.#sizeScale = Math.max(1, largestScale(fromWorld)) *
      Math.max(1, length(this.alignVectorX), length(this.alignVectorY));
    const matrixOf = (node: ModularEmitter | ParticleProgram, at: NodePlace): Mat4 =>
      node.referenceFrame === "ABSOLUTE_RF" ? identity() : multiply(fromWorld, at.worldMatrix());
    const matrices = new Map<ModularEmitter, Mat4>();
    for (const [at, emitter] of this.emitters) {
      if (matrices.has(emitter) || !isShown(at)) continue;
      matrices.set(emitter, matrixOf(emitter, at));
    }
    const programs = [...this.programs].filter(([at, program]) => program.enabled && isShown(at));
    for (const emitter of new Set([...this.#streams.keys(), ...matrices.keys()])) {
      const known = this.#streams.get(emitter);
      const stream = known ?? new ParticleStream(emitter, this.#started++);
      const motion = new ParticleMotion(emitter.particleTemplate ?? this.defaultParticleTemplate);
      for (const [at, program] of programs) {
        motion.toSystem = matrixOf(program, at);
        program.addTo(motion);
      }
      stream.advance(known ? step : 0, matrices.get(emitter), motion, this);
      if (!known) this.#streams.set(emitter, stream);
      else if (!matrices.has(emitter) && stream.isEmpty) this.#streams.delete(emitter);
      else continue;
      this.dirty("children");
    }
  }

  protected override computeBound(): BoundingSphere {
    return sphereOfBox(this.defaultBoundingBox);
  }
}

defineNodeKind(ParticleSystem, {
  enter(system, place): void {
    place.addState(plainState());
    place.eachFrame(({ simulationTime }) => system.advance(simulationTime, place));
  },
  below: (system) => system.drawables,
});
