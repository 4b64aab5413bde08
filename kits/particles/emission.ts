/** Counters, placers and shooters: how many particles are born, where, and at what velocity. */
import { arrayOf, between, instanceOf, VEC3 } from "../../core/base/checks.ts";
import { length, subtract, type Vec3 } from "../../core/base/math.ts";
import { assignOptions, checked } from "../../core/base/properties.ts";
import { type Options, SceneObject } from "../../core/base/scene_object.ts";
import { type ParticleRange, RANGE, rangeOf } from "./particle.ts";

/** Says how many particles are born. */
export abstract class Counter extends SceneObject {
  /** Particles a second, at the emitter's time. `random` is seeded, from 0 to 1. */
  abstract rate(random: number, time: number): number;
}

/** A rate that varies at random. */
export class RandomRateCounter extends Counter {
  @checked(rangeOf(between(0)))
  accessor rateRange: ParticleRange = [1, 1];

  constructor(options?: Options<RandomRateCounter>) {
    super();
    assignOptions(this, options);
  }

  rate(random: number): number {
    const [low, high] = this.rateRange;
    return low + (high - low) * random;
  }
}

/** A steady rate. */
export class ConstantRateCounter extends Counter {
  @checked(between(0))
  accessor numberOfParticlesPerSecondToCreate: number = 0;
  /** In each sixtieth of a second. */
  @checked(between(0))
  accessor minimumNumberOfParticlesToCreate: number = 0;

  constructor(options?: Options<ConstantRateCounter>) {
    super();
    assignOptions(this, options);
  }

  rate(): number {
    return Math.max(
      this.numberOfParticlesPerSecondToCreate,
      60 * this.minimumNumberOfParticlesToCreate,
    );
  }
}

/** Where particles are born, relative to `center`. */
export interface BirthRegion {
  readonly center: Vec3;
  /** A box from `from` to `to`; a sector, with radius in x and angle in y; or a line between them. */
  readonly kind: "box" | "sector" | "segment" | "path" | "composite";
  readonly from: Vec3;
  readonly to: Vec3;
  readonly path?: readonly Vec3[];
  /** Of a composite: boxes, sectors and segments. */
  readonly parts?: readonly BirthRegion[];
}

const ORIGIN: Vec3 = [0, 0, 0];

/** Says where particles are born. */
export abstract class Placer extends SceneObject {
  /** @internal */
  abstract region(): BirthRegion;
}

/** One point. */
export class PointPlacer extends Placer {
  @checked(VEC3)
  accessor center: Vec3 = [0, 0, 0];

  constructor(options?: Options<PointPlacer>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  region(): BirthRegion {
    return { kind: "box", center: this.center, from: ORIGIN, to: ORIGIN };
  }
}

/** Anywhere in a box. */
export class BoxPlacer extends Placer {
  @checked(VEC3)
  accessor center: Vec3 = [0, 0, 0];
  @checked(RANGE)
  accessor xRange: ParticleRange = [-1, 1];
  @checked(RANGE)
  accessor yRange: ParticleRange = [-1, 1];
  @checked(RANGE)
  accessor zRange: ParticleRange = [-1, 1];

  constructor(options?: Options<BoxPlacer>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  region(): BirthRegion {
    const { center, xRange: x, yRange: y, zRange: z } = this;
    return { kind: "box", center, from: [x[0], y[0], z[0]], to: [x[1], y[1], z[1]] };
  }
}

/** Anywhere in a sector of a ring in the xy plane. */
export class SectorPlacer extends Placer {
  @checked(VEC3)
  accessor center: Vec3 = [0, 0, 0];
  @checked(RANGE)
  accessor radiusRange: ParticleRange = [0, 1];
  @checked(RANGE)
  accessor phiRange: ParticleRange = [0, 2 * Math.PI];

  constructor(options?: Options<SectorPlacer>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  region(): BirthRegion {
    const { center, radiusRange: r, phiRange: phi } = this;
    return { kind: "sector", center, from: [r[0], phi[0], 0], to: [r[1], phi[1], 0] };
  }
}

/** Anywhere on a line. */
export class SegmentPlacer extends Placer {
  @checked(VEC3)
  accessor vertexA: Vec3 = [-1, 0, 0];
  @checked(VEC3)
  accessor vertexB: Vec3 = [1, 0, 0];

  constructor(options?: Options<SegmentPlacer>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  region(): BirthRegion {
    return { kind: "segment", center: ORIGIN, from: this.vertexA, to: this.vertexB };
  }
}

/** Anywhere on a polyline, evenly by length. */
export class MultiSegmentPlacer extends Placer {
  @checked(arrayOf(VEC3))
  accessor vertices: readonly Vec3[] = [];

  constructor(options?: Options<MultiSegmentPlacer>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  region(): BirthRegion {
    return { kind: "path", center: ORIGIN, from: ORIGIN, to: ORIGIN, path: this.vertices };
  }
}

/** A region's volume, area or length. A point counts as 1, as in OSG. */
export function measureOf({ kind, from, to }: BirthRegion): number {
  const span = subtract(to, from);
  if (kind === "segment") return length(span);
  if (kind === "sector") return Math.abs(span[1] * (to[0] ** 2 - from[0] ** 2) / 2);
  return Math.abs(span.reduce((product, side) => product * (side || 1), 1));
}

/** In one of several placers, chosen by their volume, area or length. */
export class CompositePlacer extends Placer {
  @checked(arrayOf(instanceOf(Placer)))
  accessor placers: readonly Placer[] = [];

  constructor(options?: Options<CompositePlacer>) {
    super();
    assignOptions(this, options);
  }

  /** @internal A placer that is reached twice counts once. */
  region(): BirthRegion {
    const all = new Set<Placer>(this.placers), parts: BirthRegion[] = [];
    for (const placer of all) {
      if (placer instanceof CompositePlacer) {
        for (const each of placer.placers) all.add(each);
        continue;
      }
      const region = placer.region(), { path } = region;
      if (!path) parts.push(region);
      path?.slice(1).forEach((to, index) =>
        parts.push({ kind: "segment", center: ORIGIN, from: path[index], to })
      );
    }
    return { kind: "composite", center: ORIGIN, from: ORIGIN, to: ORIGIN, parts };
  }
}

/** Shoots in a direction `theta` radians from +z, and `phi` about it from +x. */
export class RadialShooter extends SceneObject {
  @checked(RANGE)
  accessor thetaRange: ParticleRange = [0, Math.PI / 8];
  @checked(RANGE)
  accessor phiRange: ParticleRange = [0, 2 * Math.PI];
  @checked(RANGE)
  accessor initialSpeedRange: ParticleRange = [10, 10];
  @checked(rangeOf(VEC3))
  accessor initialRotationalSpeedRange: ParticleRange<Vec3> = [ORIGIN, ORIGIN];

  constructor(options?: Options<RadialShooter>) {
    super();
    assignOptions(this, options);
  }
}
