/** osgAnimation in OSG's files. */
import { identity, type Vec3 } from "../../core/base/math.ts";
import { copyNamed, Draft, ignoredClass, OBJECT } from "../../core/formats/osg/classes/object.ts";
import { MATRIX_TRANSFORM } from "../../core/formats/osg/classes/transforms.ts";
import {
  BOOL,
  type Codec,
  DOUBLE,
  MATRIX,
  QUAT,
  tuple,
  VEC3F,
} from "../../core/formats/osg/codecs.ts";
import {
  type AnyClass,
  computed,
  custom,
  type Field,
  ignored,
  link,
  osgClass,
  value,
  versions,
} from "../../core/formats/osg/fields.ts";
import { type AnyDialect, dialect, into } from "../../core/formats/osg/legacy/dialect.ts";
import type { SceneReader } from "../../core/formats/osg/scene_reader.ts";
import { Described } from "../../core/formats/osg/scene_writer.ts";
import { isUpdateCallback } from "../../core/formats/osg/classes/node.ts";
import { descendants } from "../../core/scene/node_visitor.ts";
import { Animation } from "./animation.ts";
import {
  AnimationCallback,
  type StackedElement,
  UpdateBone,
  UpdateMatrixTransform,
  UpdateMorph,
} from "./callbacks.ts";
import { ANIMATION_CLASS, ANIMATION_DIALECT } from "./channel_files.ts";
import { GEOMETRY_CLASSES, GEOMETRY_DIALECTS } from "./geometry_files.ts";
import { BasicAnimationManager, playOption } from "./manager.ts";
import { Bone, RigGeometry, Skeleton } from "./skeleton.ts";

class ElementDraft extends Draft {
  axis: Vec3 = [1, 0, 0];

  constructor(readonly type: StackedElement["type"], public value: number[]) {
    super();
  }
}

function elementClass(
  type: StackedElement["type"],
  field: string,
  codec: Codec<ArrayLike<number>>,
  usual: readonly number[],
): AnyClass {
  const name = `osgAnimation::Stacked${type[0].toUpperCase()}${type.slice(1)}Element`;
  return osgClass(name, () => new ElementDraft(type, [...usual]), [
    ...OBJECT,
    ...type === "rotateAxis" ? [value<ElementDraft, "axis">("Axis", VEC3F, "axis")] : [],
    computed(field, codec, (draft, read) => draft.value = Array.from(read), (draft) => draft.value),
  ]);
}

const ELEMENTS = {
  translate: elementClass("translate", "Translate", VEC3F, [0, 0, 0]),
  quaternion: elementClass("quaternion", "Quaternion", QUAT, [0, 0, 0, 1]),
  scale: elementClass("scale", "Scale", VEC3F, [1, 1, 1]),
  rotateAxis: elementClass("rotateAxis", "Angle", tuple<[number]>(DOUBLE), [0]),
  matrix: elementClass("matrix", "Matrix", MATRIX, [...identity()]),
};

function elementsOf(objects: readonly unknown[]): StackedElement[] {
  return objects.filter((each) => each instanceof ElementDraft)
    .map(({ type, name, value, axis }) => ({ type, name, value, axis }));
}

function describeElement(
  { type, name = type, value, axis = [0, 0, 1] }: StackedElement,
): Described {
  return new Described(
    ELEMENTS[type],
    Object.assign(new ElementDraft(type, value), { name, axis }),
  );
}

function nest(callback: AnimationCallback, object: unknown): void {
  if (isUpdateCallback(object)) callback.nestedCallback = object;
}

const NESTED: Field<AnimationCallback> = link(
  "NestedCallback",
  Object,
  nest,
  ({ nestedCallback }, writer) =>
    nestedCallback && writer.knows(nestedCallback) ? nestedCallback : undefined,
);

function updateClass(name: string, type: new () => UpdateMatrixTransform): AnyClass {
  return osgClass(`osgAnimation::${name}`, () => new type(), [
    ...OBJECT,
    NESTED,
    custom("StackedTransforms", (reader, callback) => {
      callback.stackedTransforms = elementsOf(reader.input.list("always", () => reader.object()));
    }, (writer, { stackedTransforms }) => {
      writer.objects("StackedTransforms", stackedTransforms.map(describeElement));
    }),
  ], { type });
}

/** OSG's files do not say what plays, so a user value does: the animations' indices. */
function finishManager(manager: BasicAnimationManager, { context }: SceneReader): unknown {
  const { playing = "" } = (manager.userData ?? {}) as { playing?: unknown };
  for (const index of String(playing).match(/\d+/g) ?? []) {
    if (manager.animations[+index]) manager.playAnimation(+index, { startTime: 0 });
  }
  const wanted = context.option("animation");
  if (wanted !== undefined) playOption(manager, wanted, context.warn);
  return manager;
}

function draftManager(manager: BasicAnimationManager): BasicAnimationManager {
  const { nestedCallback } = manager, played = manager.playing.map((each) => each.animation);
  const animations = [...new Set([...manager.animations, ...played])];
  const draft = copyNamed(manager, new BasicAnimationManager({ animations, nestedCallback }));
  const playing = played.map((each) => animations.indexOf(each)).join(" ");
  draft.userData = { ...manager.userData as object, playing: playing || undefined };
  return draft;
}

const MANAGER: readonly Field<BasicAnimationManager>[] = [
  ...OBJECT,
  ...versions(0, 111, NESTED),
  custom("Animations", (reader, manager) => {
    manager.animations = reader.input.list("always", () => reader.object())
      .filter((each) => each instanceof Animation);
  }, (writer, { animations }) => writer.objects("Animations", animations)),
  ...ignored("AutomaticLink", BOOL),
  // Later releases lose a manager's nested callback. In text they pass over it here.
  ...versions<BasicAnimationManager>(112, Infinity, {
    ...NESTED,
    idleSize: 0,
    read: (reader, manager) => reader.input.binary || NESTED.read(reader, manager),
  }),
];

/** OSG needs it to run a skeleton; here the Skeleton does that itself. */
const UPDATE_SKELETON = osgClass("osgAnimation::UpdateSkeleton", () => new UpdateMorph(), [
  ...OBJECT,
  NESTED,
], { finish: (callback) => callback.nestedCallback });

/** Exporters list vertex groups that are no bones among the influences. OSG drops them too. */
function finishSkeleton(skeleton: Skeleton): Skeleton {
  const nodes = [...descendants(skeleton)];
  const names = new Set(nodes.filter((node) => node instanceof Bone).map(({ name }) => name));
  for (const node of nodes) {
    if (!(node instanceof RigGeometry) || node.influences.every(({ name }) => names.has(name))) {
      continue;
    }
    node.influences = node.influences.filter(({ name }) => names.has(name));
  }
  return skeleton;
}

export const classes: readonly AnyClass[] = [
  ANIMATION_CLASS,
  ...GEOMETRY_CLASSES,
  ...Object.values(ELEMENTS),
  updateClass("UpdateMatrixTransform", UpdateMatrixTransform),
  updateClass("UpdateBone", UpdateBone),
  UPDATE_SKELETON,
  osgClass(
    "osgAnimation::UpdateMorph",
    () => Object.assign(new UpdateMorph(), { restsAtZero: true }),
    [
      ...OBJECT,
      NESTED,
    ],
    { type: UpdateMorph, partial: true },
  ),
  osgClass("osgAnimation::BasicAnimationManager", () => new BasicAnimationManager(), MANAGER, {
    type: BasicAnimationManager,
    finish: finishManager,
    draft: draftManager,
  }),
  ...["AnimationManagerBase", "TimelineAnimationManager"].map((name) =>
    osgClass(`osgAnimation::${name}`, () => new BasicAnimationManager(), MANAGER, {
      finish: finishManager,
      partial: true,
      warning: name.startsWith("Timeline")
        ? "the timeline of an animation manager is skipped"
        : undefined,
    })
  ),
  osgClass("osgAnimation::Bone", () => new Bone(), [
    ...MATRIX_TRANSFORM,
    value("InvBindMatrixInSkeletonSpace", MATRIX, "invBindMatrixInSkeletonSpace"),
    ...ignored("MatrixInSkeletonSpace", MATRIX),
  ], { type: Bone }),
  osgClass("osgAnimation::Skeleton", () => new Skeleton(), MATRIX_TRANSFORM, {
    type: Skeleton,
    finish: finishSkeleton,
  }),
  ..."UpdateMaterial UpdateRigGeometry UpdateMorphGeometry RigComputeBoundingBoxCallback".split(" ")
    .map((name) => ignoredClass(`osgAnimation::${name}`, [], { partial: true })),
];

export const dialects: readonly AnyDialect[] = [
  ANIMATION_DIALECT,
  ...GEOMETRY_DIALECTS,
  dialect(Bone, {
    keywords: { InvBindMatrixInSkeletonSpace: into(MATRIX, "invBindMatrixInSkeletonSpace") },
  }),
  dialect(AnimationCallback, { adopt: nest }),
  dialect(UpdateMatrixTransform, {
    adopt(callback, object): void {
      callback.stackedTransforms = [...callback.stackedTransforms, ...elementsOf([object])];
    },
  }),
  dialect(BasicAnimationManager, {
    adopt(manager, object): void {
      if (object instanceof Animation) manager.animations = [...manager.animations, object];
    },
  }),
];
