/** The master's record of an emitter's recent births, from which any slave computes each particle. */
import { type BoundingBox, boxOfPoints, largestScale } from "../../core/base/bounds.ts";
import {
  clamp,
  length,
  type Mat4,
  multiply,
  translation,
  type Vec3,
} from "../../core/base/math.ts";
import { warnOfMistake } from "../../core/base/mistakes.ts";
import { type BirthRegion, measureOf } from "./emission.ts";
import { BATCH, HEADER, LIFE_SAMPLES, REGIONS, rowsOf } from "./layout.ts";
import type { ParticleMotion } from "./operators.ts";
import { LinearInterpolator, type Particle, SHAPES } from "./particle.ts";
import { ParticleDrawable } from "./particle_drawable.ts";
import type { ParticleSystem } from "./particle_system.ts";
import type { ModularEmitter } from "./processors.ts";

/** The most living particles of one emitter. */
export const MAX_PARTICLES = 4_000_000;
const MAX_BATCHES = 256;
const SHORTEST_BATCH = 1 / 20;
const MAX_STEPS = 240;
const SHORTEST_STEP = 1 / 60;

/** 24 mixed bits, which a float holds exactly. */
function hash(a: number, b: number): number {
  let bits = Math.imul(a, 0x9e3779b1) ^ Math.imul(b + 1, 0x85ebca6b);
  bits = Math.imul(bits ^ bits >>> 16, 0x7feb352d);
  bits = Math.imul(bits ^ bits >>> 15, 0x846ca68b);
  return (bits ^ bits >>> 16) >>> 8;
}

/** How far from its centre a region reaches, without its path. */
function extentOf({ kind, from, to, parts }: BirthRegion): number {
  if (parts) {
    return parts.reduce((most, part) => Math.max(most, length(part.center) + extentOf(part)), 0);
  }
  const furthest = from.map((each, axis) => Math.max(Math.abs(each), Math.abs(to[axis])));
  return kind === "sector" ? furthest[0] : Math.hypot(...furthest);
}

function partRows(parts: readonly BirthRegion[]): number[] {
  const total = parts.reduce((sum, part) => sum + measureOf(part), 0) || 1;
  let share = 0;
  return parts.flatMap((part) => {
    share += measureOf(part) / total;
    return [...part.from, REGIONS.indexOf(part.kind), ...part.to, share, ...part.center, 0];
  });
}

/** The seconds of a step, for stepped operators. */
function stepOf({ lifeTime }: Particle): number {
  return Math.max(SHORTEST_STEP, lifeTime / MAX_STEPS);
}

function mix(from: readonly number[], to: readonly number[], t: number): number[] {
  return from.map((value, index) => value + (to[index] - value) * t);
}

function looksOverLife(particle: Particle): number[] {
  const { colorRange: [first, last], sizeRange, alphaRange } = particle;
  return Array.from({ length: LIFE_SAMPLES }, (_, index) => {
    const t = index / (LIFE_SAMPLES - 1);
    return [
      ...first.map((from, channel) =>
        particle.colorInterpolator.interpolate(t, from, last[channel])
      ),
      particle.sizeInterpolator.interpolate(t, ...sizeRange),
      particle.alphaInterpolator.interpolate(t, ...alphaRange),
      0,
      0,
    ];
  }).flat();
}

/** Each vertex with the length of the path up to it. */
function measuredPath(path: readonly Vec3[]): number[] {
  let along = 0;
  return path.flatMap(([x, y, z], index) => {
    const before = path[Math.max(index - 1, 0)];
    return [x, y, z, along += Math.hypot(x - before[0], y - before[1], z - before[2])];
  });
}

/** What the master remembers of a batch. */
interface BirthBatch {
  readonly index: number;
  readonly count: number;
  readonly start: readonly number[];
  /** Around its places of birth. */
  readonly corners: readonly number[];
  readonly speed: number;
}

/** One emitter's particles in one system. Batches span fixed times, so frame rates do not matter. */
export class ParticleStream {
  readonly drawable: ParticleDrawable = new ParticleDrawable(HEADER.rows);
  #batches: (BirthBatch | undefined)[] = [];
  #interval = 0;
  #time: number;
  #pose: readonly number[] | undefined;
  #path: readonly Vec3[] | undefined;
  #pathReach = 0;
  #hasWarned = false;

  constructor(readonly emitter: ModularEmitter, readonly ordinal: number) {
    this.#time = emitter.currentTime;
  }

  get isEmpty(): boolean {
    return this.#batches.every((batch) => !batch?.count);
  }

  /** Goes on by `step` seconds. Without `toSystem`, the emitter's matrix, nothing more is born. */
  advance(
    step: number,
    toSystem: Mat4 | undefined,
    motion: ParticleMotion,
    system: ParticleSystem,
  ): void {
    const { lifeTime } = motion.particle, region = this.emitter.placer.region();
    const before = this.#time, now = this.#time += step;
    const parts = partRows(region.parts ?? []), tables = [...parts, ...motion.actions.flat()];
    this.#fit(lifeTime, region.path, tables.length);
    const lastRow = this.drawable.buffer.data.length / 4, partsRow = lastRow - tables.length / 4;
    const actionsRow = partsRow + parts.length / 4;
    this.drawable.write(partsRow, tables);
    this.drawable.write(HEADER.parts, [partsRow, actionsRow]);
    this.drawable.write(HEADER.actions, [actionsRow, lastRow, stepOf(motion.particle)]);
    const interval = this.#interval, slots = this.#batches.length;
    const pose = toSystem
      ? rowsOf(multiply(toSystem, translation(region.center)))
      : this.#pose ?? rowsOf(translation([0, 0, 0]));
    const lastPose = this.#pose ?? pose;
    this.#pose = pose;
    const poseAt = (time: number): number[] =>
      mix(lastPose, pose, step > 0 ? clamp((time - before) / step, 0, 1) : 1);
    const newest = Math.floor(now / interval), oldest = newest - slots + 1;
    const slotOf = (index: number): number => (index % slots + slots) % slots;
    for (let index = oldest; index <= newest; index++) {
      const slot = slotOf(index), known = this.#batches[slot], begin = index * interval;
      const row = HEADER.rows + slot * BATCH.rows;
      const isKnown = known?.index === index;
      if (isKnown && (begin + interval <= before || step <= 0)) continue;
      const start = isKnown ? known.start : poseAt(begin);
      // Until the interval is over, its end is where the emitter is heading.
      const end = index < newest
        ? poseAt(begin + interval)
        : mix(start, pose, interval / Math.max(now - begin, 1e-3 * interval));
      const { count, speed } = isKnown ? known : this.#begin(index, row, toSystem);
      this.drawable.write(row + BATCH.start, [...start, ...end]);
      const reach = Math.max(extentOf(region), this.#pathReach) *
        (toSystem ? largestScale(toSystem) : 1);
      const corners = [start, poseAt(begin + interval)].flatMap((m) =>
        [-reach, reach].flatMap((by) => [m[3] + by, m[7] + by, m[11] + by])
      );
      this.#batches[slot] = {
        index,
        count,
        start,
        speed,
        corners: isKnown && !toSystem ? known.corners : corners,
      };
    }
    this.drawable.write(HEADER.clock, [slotOf(oldest), now - oldest * interval, interval, slots]);
    this.#describe(motion, system);
  }

  /** Makes the ring long enough for a life, and the buffer for the path and the tables after it. */
  #fit(lifeTime: number, path: readonly Vec3[] | undefined, tableLength: number): void {
    const interval = Math.max(SHORTEST_BATCH, lifeTime / MAX_BATCHES);
    const slots = Math.ceil(lifeTime / interval) + 1, { buffer } = this.drawable;
    const isSameRing = interval === this.#interval && slots === this.#batches.length;
    const pathStart = 4 * (HEADER.rows + slots * BATCH.rows);
    const size = pathStart + 4 * (path?.length ?? 0) + tableLength;
    if (isSameRing && path === this.#path && size === buffer.data.length) return;
    const data = new Float32Array(size);
    if (isSameRing) data.set(buffer.data.subarray(0, pathStart));
    else this.#batches = new Array(slots).fill(undefined);
    data.set(measuredPath(path ?? []), pathStart);
    buffer.data = data;
    this.#interval = interval;
    this.#path = path;
    this.#pathReach = path?.reduce((most, vertex) => Math.max(most, length(vertex)), 0) ?? 0;
  }

  /** Decides a batch's births. */
  #begin(index: number, row: number, toSystem: Mat4 | undefined): { count: number; speed: number } {
    const { emitter } = this,
      { shooter, resetTime, startTime } = emitter,
      interval = this.#interval;
    const seed = hash(hash(emitter.seed, this.ordinal), index);
    let time = index * interval;
    if (resetTime > 0 && time > 0) time = (time + 1e-9) % resetTime;
    const first = clamp((startTime - time) / interval, 0, 1);
    const last = emitter.endless
      ? 1
      : clamp((startTime + emitter.lifeTime - time) / interval, 0, 1);
    const isOn = toSystem && emitter.enabled && index >= 0;
    const wanted = isOn
      ? emitter.counter.rate(seed / 2 ** 24, time) * interval * (last - first)
      : 0;
    const most = MAX_PARTICLES / this.#batches.length;
    if (wanted > most && !this.#hasWarned) {
      this.#hasWarned = true;
      warnOfMistake(
        emitter,
        "counter",
        `its rate is lowered to the limit of ${MAX_PARTICLES} living particles`,
      );
    }
    // The golden ratio spreads the fractions of a low rate evenly over time.
    const count = Math.floor(clamp(wanted || 0, 0, most) + Math.abs(index * 0.6180339887) % 1);
    const { kind, from, to } = emitter.placer.region();
    const { initialSpeedRange: speeds, initialRotationalSpeedRange: spins } = shooter;
    this.drawable.write(row + BATCH.births, [count, seed, first, last]);
    this.drawable.write(row + BATCH.from, [
      ...from,
      REGIONS.indexOf(kind),
      ...to,
      0,
      ...shooter.thetaRange,
      ...shooter.phiRange,
      ...spins[0],
      speeds[0],
      ...spins[1],
      speeds[1],
    ]);
    return {
      count,
      speed: Math.max(...speeds.map(Math.abs)) * (toSystem ? largestScale(toSystem) : 1),
    };
  }

  /** Writes what all its particles share. */
  #describe(motion: ParticleMotion, system: ParticleSystem): void {
    const { particle, quadraticDrag } = motion, looks = looksOverLife(particle);
    const drag = motion.linearDrag.map((each) => Math.max(each, 0));
    const isLinear = [
      particle.sizeInterpolator,
      particle.alphaInterpolator,
      particle.colorInterpolator,
    ].every((each) => each.constructor === LinearInterpolator);
    this.drawable.write(HEADER.form, [
      particle.lifeTime,
      SHAPES.indexOf(particle.shape),
      Number(system.particleAlignment === "FIXED"),
      Number(system.particleScaleReferenceFrame === "LOCAL_COORDINATES"),
      ...motion.acceleration,
      quadraticDrag,
      ...motion.wind,
      quadraticDrag > 0 || drag.some((each) => each > 0) ? 10 : 1,
      ...drag,
      Number(isLinear),
      ...particle.angle,
      system.visibilityDistance,
      ...motion.angularAcceleration,
      this.#path?.length ?? 0,
      ...system.alignVectorX,
      0,
      ...system.alignVectorY,
      0,
      ...particle.textureTile.map((each) => Math.max(1, Math.floor(each))),
      0,
    ]);
    this.drawable.write(HEADER.life, looks);
    const living = this.#batches.filter((batch): batch is BirthBatch => !!batch?.count);
    const quads = Math.max(0, ...living.map(({ count }) => count));
    const size = Math.max(...looks.filter((_, index) => index % 8 === 4).map(Math.abs)) *
      system.sizeScale;
    this.drawable.show(
      { isPrecipitation: false, batches: this.#batches.length, quads },
      boxOfLives(living, motion, size),
    );
  }
}

/** A box that no particle leaves: drag only brings its velocity nearer to the wind's. */
function boxOfLives(
  living: readonly BirthBatch[],
  motion: ParticleMotion,
  size: number,
): BoundingBox {
  const { min, max } = boxOfPoints(
    living.length ? living.flatMap(({ corners }) => corners) : [0, 0, 0],
  );
  const lifeTime = motion.particle.lifeTime + (motion.actions.length && stepOf(motion.particle));
  const pull = length(motion.acceleration) + motion.strongestPull;
  const speed = Math.max(0, ...living.map((batch) => batch.speed)) + 2 * length(motion.wind);
  const reach = speed * lifeTime + pull * lifeTime ** 2 / 2 + 2 * size;
  return {
    min: [min[0] - reach, min[1] - reach, min[2] - reach],
    max: [max[0] + reach, max[1] + reach, max[2] + reach],
  };
}
