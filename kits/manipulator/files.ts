/** osgManipulator in OSG's files. As in OSG, they hold no handles: a dragger makes its own. */
import { MATRIX_TRANSFORM } from "../../core/formats/osg/classes/transforms.ts";
import { BOOL, INT } from "../../core/formats/osg/codecs.ts";
import {
  type AnyClass,
  computed,
  custom,
  type Field,
  ignored,
  optional,
  osgClass,
  value,
} from "../../core/formats/osg/fields.ts";
import { MatrixTransform } from "../../core/scene/transform.ts";
import type { Dragger } from "./dragger.ts";
import {
  ScaleAxisDragger,
  TabBoxDragger,
  TrackballDragger,
  TranslateAxisDragger,
} from "./draggers.ts";

const TRANSFORM_CALLBACK = "DraggerTransformCallback";

const DRAGGER: readonly Field<Dragger>[] = [
  ...MATRIX_TRANSFORM.filter(({ name }) => name !== "Children")
    // That field would warn of the dragger's own event callback.
    .map((field) => field.name === "CullCallback" ? { ...field, write: undefined } : field),
  value("HandleEvents", BOOL, "handleEvents"),
  ...ignored("DraggerActive", BOOL),
  ...["ActivationModKeyMask", "ActivationKeyEvent"].map((name) =>
    computed<Dragger, number>(name, INT, (_, key, { context }) => {
      if (key !== 0) context.warn("a dragger's activation key has no effect");
    })
  ),
  custom("TransformUpdating", (reader, dragger) => {
    const { input } = reader;
    dragger.transforms = input.list("always", () => {
      const name = input.string();
      input.open();
      const target = name === TRANSFORM_CALLBACK ? reader.object() : undefined;
      input.close();
      return target;
    }).filter((target) => target instanceof MatrixTransform);
  }, (writer, dragger) => {
    writer.list(
      "TransformUpdating",
      dragger.transforms,
      (target) => writer.block(TRANSFORM_CALLBACK, () => writer.object(target)),
    );
  }),
  optional(computed("DefaultGeometry", BOOL, () => {}, () => true)),
];

export const classes: readonly AnyClass[] = Object.entries({
  TranslateAxisDragger,
  ScaleAxisDragger,
  TrackballDragger,
  TabBoxDragger,
}).map(([name, type]) =>
  osgClass<Dragger>(`osgManipulator::${name}`, () => new type({ handleEvents: false }), DRAGGER, {
    type,
    partial: true,
  })
);
