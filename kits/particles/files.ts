/** osgParticle in OSG's files. */
import { Group } from "../../core/scene/group.ts";
import { drawableFields, NODE } from "../../core/formats/osg/classes/node.ts";
import { OBJECT } from "../../core/formats/osg/classes/object.ts";
import {
  BOOL,
  braced,
  DOUBLE,
  enumeration,
  FLOAT,
  INT,
  labelled,
  listOf,
  STRING,
  tuple,
  VEC2F,
  VEC3D,
  VEC3F,
  VEC4F,
} from "../../core/formats/osg/codecs.ts";
import {
  type AnyClass,
  computed,
  custom,
  enclosed,
  type Field,
  ignored,
  link,
  optional,
  osgClass,
  value,
  versions,
} from "../../core/formats/osg/fields.ts";
import { type AnyDialect, dialect } from "../../core/formats/osg/legacy/dialect.ts";
import type { SceneReader } from "../../core/formats/osg/scene_reader.ts";
import { Fog } from "../../core/state/lighting.ts";
import { DOMAINS } from "./domain_codec.ts";
import { ParticleEffect } from "./effects.ts";
import { Placer } from "./emission.ts";
import { SINK_TARGETS } from "./layout.ts";
import { Operator } from "./operators.ts";
import { ParticleProcessor, type ParticleProgram } from "./processors.ts";
import * as P from "./mod.ts";
import { particleField, readLegacyParticle } from "./particle_codec.ts";
import { NO_LIMIT } from "./stepped_operators.ts";

function wrapper<T extends object>(
  name: string,
  type: new () => T,
  fields: readonly Field<NoInfer<T>>[],
): AnyClass {
  return osgClass(`osgParticle::${name}`, () => new type(), fields, { type });
}

/** A counted list of objects, of which those of another class are dropped. */
function objectList<T, V extends object>(
  name: string,
  type: abstract new () => V,
  set: (target: T, list: V[]) => void,
  get: (source: T) => readonly V[],
): Field<T> {
  return custom(name, (reader, target) => {
    set(
      target,
      reader.input.list("always", () => reader.object()).filter((each): each is V =>
        each instanceof type
      ),
    );
  }, (writer, source) => writer.objects(name, get(source)));
}

/** A field that OSG lacks. It must come last, where OSG passes over it in text. */
function textOnly<T>(field: Field<T>): Field<T> {
  return {
    ...field,
    flagged: false,
    idleSize: 0,
    read: (reader, target) => reader.input.binary || field.read(reader, target),
  };
}

const DRAWABLE = drawableFields<P.ParticleSystem>();
/** OSG 3.6 stores a particle system without a node's fields, and so without its StateSet. */
const OF_NODE = DRAWABLE.filter(({ since }) => since === 154);

const SYSTEM: Field<P.ParticleSystem>[] = [
  ...DRAWABLE.map((field) => OF_NODE.includes(field) ? { ...field, since: 162 } : field),
  optional(
    computed(
      "DefaultBoundingBox",
      braced(tuple(labelled("Minimum", VEC3D), labelled("Maximum", VEC3D))),
      (system: P.ParticleSystem, [min, max]) => system.defaultBoundingBox = { min, max },
      ({ defaultBoundingBox: { min, max } }) => [min, max] as const,
    ),
  ),
  value("ParticleAlignment", enumeration(["BILLBOARD", "FIXED"]), "particleAlignment"),
  value("AlignVectorX", VEC3F, "alignVectorX"),
  value("AlignVectorY", VEC3F, "alignVectorY"),
  value(
    "ParticleScaleReferenceFrame",
    enumeration(["LOCAL_COORDINATES", "WORLD_COORDINATES"]),
    "particleScaleReferenceFrame",
  ),
  ...ignored("UseVertexArray UseShaders DoublePassRendering", BOOL, false),
  value("Frozen", BOOL, "frozen", false),
  particleField<P.ParticleSystem>(
    "DefaultParticleTemplate",
    (system, particle) => system.defaultParticleTemplate = particle,
    (system) => system.defaultParticleTemplate,
  ),
  ...ignored("FreezeOnCull", BOOL, false),
  computed(
    "SortMode",
    enumeration(["NO_SORT", "SORT_FRONT_TO_BACK", "SORT_BACK_TO_FRONT"]),
    (_, mode, { context }) => {
      if (mode !== "NO_SORT") context.warn("particles are drawn oldest first, not sorted by depth");
    },
  ),
  value("VisibilityDistance", DOUBLE, "visibilityDistance", -1),
  ...versions(156, 161, ...OF_NODE.map((field) => textOnly(field))),
];

const PROCESSOR: Field<ParticleProcessor>[] = [
  ...NODE,
  value(
    "ReferenceFrame",
    enumeration(["RELATIVE_RF", "ABSOLUTE_RF"], {
      RELATIVE: "RELATIVE_RF",
      RELATIVE_TO_PARENTS: "RELATIVE_RF",
      ABSOLUTE: "ABSOLUTE_RF",
      RELATIVE_TO_ABSOLUTE: "ABSOLUTE_RF",
    }),
    "referenceFrame",
  ),
  value("Enabled", BOOL, "enabled", true),
  link<ParticleProcessor, P.ParticleSystem>(
    "ParticleSystem",
    P.ParticleSystem,
    (node, system) => node.particleSystem = system,
    (node) => node.particleSystem,
  ),
];

const PROGRAM: Field<ParticleProgram>[] = [
  ...PROCESSOR,
  computed("Endless", BOOL, (_, isEndless, { context }) => {
    if (!isEndless) context.warn("a particle program acts for ever: its life time is ignored");
  }),
  ...ignored("LifeTime StartTime CurrentTime ResetTime", DOUBLE),
];

const USES_DEFAULT = computed(
  "UseDefaultTemplate",
  BOOL,
  (emitter: P.ModularEmitter, usesDefault, reader) =>
    reader.notes<{ own: boolean }>(emitter).own = !usesDefault,
  (emitter) => !emitter.particleTemplate,
);

const EMITTER: Field<P.ModularEmitter>[] = [
  ...PROCESSOR,
  value("Endless", BOOL, "endless", true),
  value("LifeTime", DOUBLE, "lifeTime", 0),
  value("StartTime", DOUBLE, "startTime", 0),
  value("CurrentTime", DOUBLE, "currentTime", 0),
  value("ResetTime", DOUBLE, "resetTime", 0),
  USES_DEFAULT,
  particleField<P.ModularEmitter>(
    "ParticleTemplate",
    (emitter, particle) => emitter.particleTemplate = particle,
    (emitter) => emitter.particleTemplate,
  ),
  link<P.ModularEmitter, P.Counter>(
    "Counter",
    P.Counter,
    (emitter, counter) => emitter.counter = counter,
    (emitter) => emitter.counter,
  ),
  link<P.ModularEmitter, Placer>(
    "Placer",
    Placer,
    (emitter, placer) => emitter.placer = placer,
    (emitter) => emitter.placer,
  ),
  link<P.ModularEmitter, P.RadialShooter>(
    "Shooter",
    P.RadialShooter,
    (emitter, shooter) => emitter.shooter = shooter,
    (emitter) => emitter.shooter,
  ),
];

function finishEmitter(emitter: P.ModularEmitter, reader: SceneReader): P.ModularEmitter {
  if (!reader.takeNotes<{ own: boolean }>(emitter)?.own) emitter.particleTemplate = undefined;
  return emitter;
}

const CENTERED: Field<P.PointPlacer>[] = [...OBJECT, value("Center", VEC3F, "center")];

function operator<T extends Operator>(
  name: string,
  type: new () => T,
  fields: readonly Field<NoInfer<T>>[],
): AnyClass {
  return wrapper(name, type, [
    ...OBJECT,
    ...fields,
    textOnly<Operator>(value("Enabled", BOOL, "enabled", true)),
  ]);
}

function cutoff(name: string, limits: (square: number) => boolean): Field<unknown> {
  return computed(name, FLOAT, (_, square, { context }) => {
    if (limits(square)) context.warn("particles are damped at any speed: cut-offs are ignored");
  });
}

function range<K extends string>(property: K): Field<Record<K, P.ParticleRange>> {
  const name = property[0].toUpperCase() + property.slice(1);
  return optional(
    computed(
      name,
      VEC2F,
      (target: Record<K, P.ParticleRange>, ends) => target[property] = ends,
      (source): P.ParticleRange => source[property],
    ),
  );
}

const EFFECT: Field<ParticleEffect>[] = [
  ...NODE,
  // OSG stores the parts that an effect makes for itself.
  { ...objectList("Children", Group, () => {}, () => []), write: undefined },
  custom("ParticleSystem", (reader, effect) => {
    reader.input.open();
    const system = reader.object();
    reader.input.close();
    if (system instanceof P.ParticleSystem) {
      Object.assign(effect, { particleSystem: system, useLocalParticleSystem: false });
    }
  }, (writer, effect) => {
    if (!effect.useLocalParticleSystem) {
      writer.block("ParticleSystem", () => writer.object(effect.particleSystem));
    }
  }),
  computed("TextureFileName", STRING, (effect: ParticleEffect, name, reader) => {
    // The images that OSG's effects start with have a built-in counterpart.
    if (/^(Images\/(continous_smoke|smoke|particle)\.rgb)?$/.test(name)) return;
    reader.later(async () => {
      effect.particleSystem.setDefaultAttributes({
        image: await reader.context.readImage(name),
        emissive: false,
      });
    });
  }),
  value("Position", VEC3F, "position"),
  value("Scale", FLOAT, "scale"),
  value("Intensity", FLOAT, "intensity"),
  value("StartTime", DOUBLE, "startTime", 0),
  value("EmitterDuration", DOUBLE, "emitterDuration"),
  value("Wind", VEC3F, "wind"),
];

/** OSG stores precipitation's own state, with an image whose size is wrong. */
const SKIPPED_STATE = enclosed("StateSet", ({ input }) => {
  const className = input.word();
  input.leave(input.open(), className);
});

export const classes: readonly AnyClass[] = [
  wrapper("ParticleSystem", P.ParticleSystem, SYSTEM),
  osgClass("osgParticle::ConnectedParticleSystem", () => new P.ParticleSystem(), SYSTEM, {
    partial: true,
    warning: "connected particles are drawn one by one, not as a ribbon",
  }),
  wrapper("ParticleSystemUpdater", P.ParticleSystemUpdater, [
    ...NODE,
    objectList(
      "ParticleSystems",
      P.ParticleSystem,
      (updater: P.ParticleSystemUpdater, list) => updater.particleSystems = list,
      (updater) => updater.particleSystems,
    ),
  ]),
  wrapper("LinearInterpolator", P.LinearInterpolator, OBJECT),
  { ...wrapper("ModularEmitter", P.ModularEmitter, EMITTER), finish: finishEmitter },
  wrapper("RandomRateCounter", P.RandomRateCounter, [...OBJECT, range("rateRange")]),
  wrapper("ConstantRateCounter", P.ConstantRateCounter, [
    ...OBJECT,
    value("MinimumNumberOfParticlesToCreate", INT, "minimumNumberOfParticlesToCreate"),
    value("NumberOfParticlesPerSecondToCreate", DOUBLE, "numberOfParticlesPerSecondToCreate"),
  ]),
  wrapper("PointPlacer", P.PointPlacer, CENTERED),
  wrapper("BoxPlacer", P.BoxPlacer, [
    ...CENTERED,
    range("xRange"),
    range("yRange"),
    range("zRange"),
  ]),
  wrapper("SectorPlacer", P.SectorPlacer, [...CENTERED, range("radiusRange"), range("phiRange")]),
  wrapper("SegmentPlacer", P.SegmentPlacer, [
    ...OBJECT,
    value("VertexA", VEC3F, "vertexA"),
    value("VertexB", VEC3F, "vertexB"),
  ]),
  wrapper("MultiSegmentPlacer", P.MultiSegmentPlacer, [
    ...OBJECT,
    optional<P.MultiSegmentPlacer>(value("Vertices", listOf(VEC3D), "vertices")),
  ]),
  wrapper("CompositePlacer", P.CompositePlacer, [
    ...OBJECT,
    objectList(
      "Placers",
      Placer,
      (placer: P.CompositePlacer, list) => placer.placers = list,
      (placer) => placer.placers,
    ),
  ]),
  wrapper("RadialShooter", P.RadialShooter, [
    ...OBJECT,
    range("thetaRange"),
    range("phiRange"),
    range("initialSpeedRange"),
    optional<P.RadialShooter>(
      value("InitialRotationalSpeedRange", tuple(VEC3D, VEC3D), "initialRotationalSpeedRange"),
    ),
  ]),
  wrapper("ModularProgram", P.ModularProgram, [
    ...PROGRAM,
    objectList(
      "Operators",
      Operator,
      (program: P.ModularProgram, list) => program.operators = list,
      (program) => program.operators,
    ),
  ]),
  wrapper("FluidProgram", P.FluidProgram, [
    ...PROGRAM,
    value("Acceleration", VEC3F, "acceleration"),
    value("FluidViscosity", FLOAT, "fluidViscosity"),
    value("FluidDensity", FLOAT, "fluidDensity"),
    value("Wind", VEC3F, "wind"),
  ]),
  operator("AccelOperator", P.AccelOperator, [value("Acceleration", VEC3F, "acceleration")]),
  operator("AngularAccelOperator", P.AngularAccelOperator, [
    value("AngularAcceleration", VEC3F, "angularAcceleration"),
  ]),
  operator("ForceOperator", P.ForceOperator, [value("Force", VEC3F, "force")]),
  operator("DampingOperator", P.DampingOperator, [
    value("Damping", VEC3F, "damping"),
    cutoff("CutoffLow", (square) => square > 0),
    cutoff("CutoffHigh", (square) => square < NO_LIMIT),
  ]),
  operator("OrbitOperator", P.OrbitOperator, [
    value("Center", VEC3F, "center"),
    value("Magnitude", FLOAT, "magnitude"),
    value("Epsilon", FLOAT, "epsilon"),
    value("MaxRadius", FLOAT, "maxRadius"),
  ]),
  operator("ExplosionOperator", P.ExplosionOperator, [
    value("Center", VEC3F, "center"),
    value("Radius", FLOAT, "radius"),
    value("Magnitude", FLOAT, "magnitude"),
    value("Epsilon", FLOAT, "epsilon"),
    value("Sigma", FLOAT, "sigma"),
  ]),
  operator("BounceOperator", P.BounceOperator, [
    DOMAINS,
    value("Friction", FLOAT, "friction"),
    value("Resilience", FLOAT, "resilience"),
    value("Cutoff", FLOAT, "cutoff"),
  ]),
  operator("SinkOperator", P.SinkOperator, [
    DOMAINS,
    value("SinkTarget", enumeration(SINK_TARGETS), "sinkTarget"),
    value("SinkStrategy", enumeration(["SINK_INSIDE", "SINK_OUTSIDE"]), "sinkStrategy"),
  ]),
  operator("FluidFrictionOperator", P.FluidFrictionOperator, [
    // OSG stores the density twice, and no viscosity.
    value("FluidDensity", FLOAT, "fluidDensity"),
    value("FluidDensity", FLOAT, "fluidDensity"),
    value("Wind", VEC3F, "wind"),
    value("OverrideRadius", FLOAT, "overrideRadius"),
  ]),
  wrapper("FireEffect", P.FireEffect, EFFECT),
  wrapper("SmokeEffect", P.SmokeEffect, EFFECT),
  wrapper("SmokeTrailEffect", P.SmokeTrailEffect, EFFECT),
  wrapper("ExplosionEffect", P.ExplosionEffect, EFFECT),
  wrapper("ExplosionDebrisEffect", P.ExplosionDebrisEffect, EFFECT),
  wrapper("PrecipitationEffect", P.PrecipitationEffect, [
    ...NODE.map((field) => field.name === "StateSet" ? SKIPPED_STATE : field),
    value("Wind", VEC3F, "wind"),
    value("ParticleSpeed", FLOAT, "particleSpeed"),
    value("ParticleSize", FLOAT, "particleSize"),
    // OSG does not use the alpha, which its heaviest weather sets to 0.
    computed(
      "ParticleColor",
      VEC4F,
      (effect: P.PrecipitationEffect, [r, g, b]) => effect.particleColor = [r, g, b, 1],
      (effect) => effect.particleColor,
    ),
    value("MaximumParticleDensity", FLOAT, "maximumParticleDensity"),
    ...ignored("CellSize", VEC3F),
    ...ignored("NearTransition", FLOAT),
    value("FarTransition", FLOAT, "farTransition"),
    ...ignored("UseFarLineSegments", BOOL),
    link<P.PrecipitationEffect, Fog>(
      "Fog",
      Fog,
      (effect, fog) => effect.fog = fog,
      (effect) => effect.fog,
    ),
  ]),
];

export const dialects: readonly AnyDialect[] = [
  dialect(P.ParticleSystem, {
    keywords: {
      defaultBoundingBox: ({ input }, system) =>
        system.defaultBoundingBox = { min: VEC3D.read(input)!, max: VEC3D.read(input)! },
      particleTemplate: (reader, system) =>
        system.defaultParticleTemplate = readLegacyParticle(reader),
    },
  }),
  dialect(ParticleProcessor, {
    adopt(node, object): void {
      if (object instanceof P.ParticleSystem) node.particleSystem = object;
    },
  }),
  dialect(P.ModularEmitter, {
    keywords: {
      particleTemplate: (reader, emitter) => emitter.particleTemplate = readLegacyParticle(reader),
    },
    adopt(emitter, object): void {
      if (object instanceof P.Counter) emitter.counter = object;
      else if (object instanceof Placer) emitter.placer = object;
      else if (object instanceof P.RadialShooter) emitter.shooter = object;
    },
  }),
  dialect(P.ModularProgram, {
    adopt(program, object): void {
      if (object instanceof Operator) program.operators = [...program.operators, object];
    },
  }),
  dialect(P.ParticleSystemUpdater, {
    adopt(updater, object): void {
      if (object instanceof P.ParticleSystem) {
        updater.particleSystems = [...updater.particleSystems, object];
      }
    },
  }),
  dialect(P.MultiSegmentPlacer, {
    keywords: {
      vertex: ({ input }, placer) => placer.vertices = [...placer.vertices, VEC3F.read(input)!],
    },
  }),
  dialect(P.FluidFrictionOperator, {
    keywords: { fluidViscosity: ({ input }, operator) => operator.fluidViscosity = input.float() },
  }),
  dialect(ParticleEffect, {
    keywords: { particleDuration: ({ input }, effect) => effect.particleDuration = input.double() },
  }),
];
