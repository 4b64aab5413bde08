/** MorphGeometry and RigGeometry in OSG's files. */
import { messageOf } from "../../core/base/errors.ts";
import { finishGeometry, GEOMETRY } from "../../core/formats/osg/classes/geometry.ts";
import { BOOL, enumeration, FLOAT, formatFloat, STRING } from "../../core/formats/osg/codecs.ts";
import { type AnyClass, custom, link, osgClass, value } from "../../core/formats/osg/fields.ts";
import type { Input } from "../../core/formats/osg/input.ts";
import { type AnyDialect, dialect } from "../../core/formats/osg/legacy/dialect.ts";
import type { SceneReader } from "../../core/formats/osg/scene_reader.ts";
import { Geometry } from "../../core/scene/geometry.ts";
import type { Node } from "../../core/scene/node.ts";
import { copyShape } from "./copy_shape.ts";
import { MorphGeometry } from "./morph_geometry.ts";
import { RigGeometry } from "./skeleton.ts";
import type { VertexInfluence } from "./skin.ts";

/** The attributes that deformation adds do not belong in a file. */
const SHAPE = GEOMETRY.map((field) =>
  field.name === "VertexAttribArrayList" ? { ...field, write: undefined } : field
);

interface DeformationNotes {
  targets: Geometry[];
  weights: number[];
  influences: VertexInfluence[];
  source: Geometry;
}

/** Apart from the reader's own notes, which it takes before a class is finished. */
const allNotes = new WeakMap<Geometry, Partial<DeformationNotes>>();

function notesOf(shape: Geometry): Partial<DeformationNotes> {
  return allNotes.getOrInsert(shape, {});
}

function noteTarget(shape: Geometry, target: unknown, weight: number): void {
  const notes = notesOf(shape);
  (notes.targets ??= []).push(target instanceof Geometry ? target : new Geometry());
  (notes.weights ??= []).push(weight);
}

function readInfluence(input: Input): VertexInfluence {
  const name = input.string(), indices: number[] = [], weights: number[] = [];
  input.list("always", () => (indices.push(input.int()), weights.push(input.float())));
  return { name, indices, weights };
}

function copyMorph<T extends MorphGeometry>(from: MorphGeometry, to: T): T {
  const { morphTargets, weights, method, morphNormals } = from;
  return Object.assign(to, { morphTargets, weights, method, morphNormals });
}

function finish(shape: MorphGeometry, reader: SceneReader): Node {
  const { targets, weights, influences, source } = notesOf(shape);
  allNotes.delete(shape);
  if (targets) Object.assign(shape, { morphTargets: targets, weights });
  if (influences) Object.assign(shape, { influences });
  // A rig's own arrays hold the pose in which it was saved.
  if (source?.vertices.length) copyShape(source, shape);
  if (source instanceof MorphGeometry) copyMorph(source, shape);
  try {
    shape.pose();
  } catch (error) {
    reader.input.fail(messageOf(error));
  }
  return finishGeometry(shape, reader);
}

const MORPH_GEOMETRY = osgClass("osgAnimation::MorphGeometry", () => new MorphGeometry(), [
  ...SHAPE,
  value("Method", enumeration(["NORMALIZED", "RELATIVE"]), "method", "NORMALIZED"),
  custom("MorphTargets", (reader, shape) => {
    reader.input.list("always", () => {
      reader.input.label("MorphTarget");
      const weight = reader.input.float();
      noteTarget(shape, reader.object(), weight);
    });
  }, (writer, { morphTargets, weights }) => {
    writer.list("MorphTargets", morphTargets, (target, index) => {
      writer.line(`MorphTarget ${formatFloat(weights[index] ?? 0)}`);
      writer.object(target);
    });
  }),
  value("MorphNormals", BOOL, "morphNormals", true),
], { type: MorphGeometry, finish, partial: true });

const RIG_GEOMETRY = osgClass("osgAnimation::RigGeometry", () => new RigGeometry(), [
  ...SHAPE,
  custom("InfluenceMap", (reader, rig) => {
    const { input } = reader;
    notesOf(rig).influences = input
      .list("always", () => (input.label("VertexInfluence"), readInfluence(input)));
  }, (writer, { influences }) => {
    writer.list("InfluenceMap", influences, ({ name, indices, weights }) => {
      writer.block(`VertexInfluence ${STRING.format(name)} ${indices.length}`, () => {
        for (let i = 0; i < indices.length; i++) {
          writer.line(`${indices[i]} ${formatFloat(weights[i])}`);
        }
      });
    });
  }),
  link(
    "SourceGeometry",
    Geometry,
    (rig, source) => notesOf(rig).source = source,
    (rig) =>
      copyShape(
        rig,
        rig.morphTargets.length > 0 ? copyMorph(rig, new MorphGeometry()) : new Geometry(),
      ),
  ),
], { type: RigGeometry, finish, partial: true });

export const GEOMETRY_CLASSES: readonly AnyClass[] = [MORPH_GEOMETRY, RIG_GEOMETRY];

export const GEOMETRY_DIALECTS: readonly AnyDialect[] = [
  dialect(MorphGeometry, {
    keywords: {
      MorphTarget(reader, shape): void {
        let weight = 0, target: unknown;
        reader.objectsInBlock(
          (object) => target = object,
          (word) => word === "weight" && (weight = FLOAT.read(reader.input)!, true),
        );
        noteTarget(shape, target, weight);
      },
    },
  }),
  dialect(RigGeometry, {
    keywords: {
      "osgAnimation::VertexInfluence": (reader, rig) =>
        void (notesOf(rig).influences ??= []).push(readInfluence(reader.input)),
    },
    adopt(rig, object): void {
      if (object instanceof Geometry) notesOf(rig).source = object;
    },
  }),
];
