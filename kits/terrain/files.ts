/** osgTerrain in OSG's files. */
import { COORDINATE_SYSTEM_NODE } from "../../core/formats/osg/classes/groups.ts";
import { readImage, writeImage } from "../../core/formats/osg/classes/images.ts";
import { childrenField, NODE } from "../../core/formats/osg/classes/node.ts";
import { ignoredClass, OBJECT } from "../../core/formats/osg/classes/object.ts";
import {
  BOOL,
  enumeration,
  FLOAT,
  INT,
  labelled,
  MATRIX,
  STRING,
  SYMBOL,
  tuple,
  VEC2F,
  VEC4F,
} from "../../core/formats/osg/codecs.ts";
import {
  type AnyClass,
  custom,
  type Field,
  ignored,
  ignoredLinks,
  link,
  optional,
  osgClass,
  value,
} from "../../core/formats/osg/fields.ts";
import { type AnyDialect, dialect } from "../../core/formats/osg/legacy/dialect.ts";
import type { SceneReader } from "../../core/formats/osg/scene_reader.ts";
import { EllipsoidModel } from "../../core/geo/ellipsoid_model.ts";
import { TEXTURE_UNITS } from "../../core/scene/geometry.ts";
import { HeightField } from "../../core/shapes/shapes.ts";
import { HeightFieldLayer, ImageLayer, Locator, TerrainLayer } from "./layers.ts";
import { Terrain, TerrainTile } from "./terrain.ts";

const LOCATOR = link<{ locator: Locator | undefined }, Locator>(
  "Locator",
  Locator,
  (owner, locator) => owner.locator = locator,
  (owner) => owner.locator,
);

const VALID_DATA = custom<TerrainLayer>("ValidDataOperator", ({ input }, layer) => {
  const kind = input.int();
  const limits = kind === 1
    ? { noDataValue: input.float() }
    : kind === 2
    ? { validRange: VEC2F.read(input) }
    : {};
  if (layer instanceof HeightFieldLayer) Object.assign(layer, limits);
}, (writer, layer) => {
  if (!(layer instanceof HeightFieldLayer)) return;
  if (layer.validRange) writer.line(`ValidDataOperator 2 ${VEC2F.format(layer.validRange)}`);
  else if (layer.noDataValue !== undefined) {
    writer.line(`ValidDataOperator 1 ${FLOAT.format(layer.noDataValue)}`);
  }
});

const LAYER: readonly Field<TerrainLayer>[] = [
  ...OBJECT,
  ...ignored("FileName", STRING),
  LOCATOR,
  ...ignored("MinLevel MaxLevel", INT),
  VALID_DATA,
  ...ignored("DefaultValue", VEC4F),
  ...ignored("MinFilter", SYMBOL),
];

function setColorLayer(
  tile: TerrainTile,
  unit: number,
  layer: unknown,
  { context }: SceneReader,
): void {
  if (!(layer instanceof ImageLayer)) return;
  if (!(unit >= 0 && unit < TEXTURE_UNITS)) {
    return context.warn(`colour layers past the first ${TEXTURE_UNITS} are left out`);
  }
  const layers = [...tile.colorLayers];
  layers[unit] = layer;
  tile.colorLayers = Array.from(layers);
}

export const classes: readonly AnyClass[] = [
  osgClass("osgTerrain::Locator", () => new Locator(), [
    ...OBJECT,
    value(
      "CoordinateSystemType",
      enumeration(["GEOCENTRIC", "GEOGRAPHIC", "PROJECTED"]),
      "coordinateSystemType",
    ),
    value("Format", STRING, "format", ""),
    value("CoordinateSystem", STRING, "coordinateSystem", ""),
    link(
      "EllipsoidModel",
      EllipsoidModel,
      (locator, model) => locator.ellipsoidModel = model,
      (locator) => locator.ellipsoidModel,
    ),
    value("Transform", MATRIX, "transform"),
    ...ignored("DefinedInFile TransformScaledByResolution", BOOL),
  ], { type: Locator }),
  osgClass("osgTerrain::HeightFieldLayer", () => new HeightFieldLayer(), [
    ...LAYER,
    ...ignored("MagFilter", SYMBOL),
    link(
      "HeightField",
      HeightField,
      (layer, field) => layer.heightField = field,
      (layer) => layer.heightField,
    ),
  ], {
    type: HeightFieldLayer,
    finish(layer, { context }): HeightFieldLayer {
      if (!layer.heightField) {
        context.warn("a terrain tile is flat: heights in a file of their own are not read");
      }
      return layer;
    },
  }),
  osgClass("osgTerrain::ImageLayer", () => new ImageLayer(), [
    ...LAYER,
    value("MagFilter", enumeration({ NEAREST: 0x2600, LINEAR: 0x2601 }), "magFilter", "LINEAR"),
    custom("Image", (reader, layer) => {
      const { input } = reader;
      if (!input.binary) input.open();
      const pending = readImage(reader);
      if (!input.binary) input.close();
      reader.later(async () => void (layer.image = await pending?.get()));
    }, (writer, { image }) => image && writer.block("Image", () => writeImage(writer, image))),
  ], { type: ImageLayer }),
  ...["Terrain", "Geometry", "DisplacementMapping"].map((name) =>
    ignoredClass(`osgTerrain::${name}Technique`, [], { partial: true })
  ),
  osgClass("osgTerrain::TerrainTile", () => new TerrainTile(), [
    ...NODE,
    childrenField<TerrainTile>("Children", "always", (tile) => tile.givenChildren),
    optional(value("TileID", tuple(INT, INT, INT), "tileID")),
    ...ignoredLinks("TerrainTechnique"),
    LOCATOR,
    link(
      "ElevationLayer",
      HeightFieldLayer,
      (tile, layer) => tile.elevationLayer = layer,
      (tile) => tile.elevationLayer,
    ),
    custom("ColorLayers", (reader, tile) => {
      reader.input.list(
        "always",
        () =>
          setColorLayer(tile, labelled("Layer", INT).read(reader.input)!, reader.object(), reader),
      );
    }, (writer, tile) => {
      writer.list(
        "ColorLayers",
        [...tile.colorLayers.entries()].filter(([, layer]) => layer),
        ([unit, layer]) => {
          writer.line(`Layer ${unit}`);
          writer.object(layer!);
        },
      );
    }),
    ...ignored("RequiresNormals TreatBoundariesToValidDataAsDefaultValue", BOOL),
    ...ignored("BlendingPolicy", SYMBOL),
  ], {
    type: TerrainTile,
    finish(tile, reader): TerrainTile {
      // By then its images have been read, and it is under its Terrain.
      reader.later(() => Promise.resolve(tile.rebuild()));
      return tile;
    },
  }),
  osgClass("osgTerrain::Terrain", () => new Terrain(), [
    ...COORDINATE_SYSTEM_NODE,
    value("SampleRatio", FLOAT, "sampleRatio"),
    value("VerticalScale", FLOAT, "verticalScale"),
    ...ignored("BlendingPolicy", SYMBOL),
  ], { type: Terrain }),
];

export const dialects: readonly AnyDialect[] = [
  dialect(TerrainLayer, {
    keywords: {
      file(reader, layer): void {
        const name = reader.input.string();
        if (layer instanceof ImageLayer) {
          reader.later(async () => void (layer.image = await reader.context.readImage(name)));
        }
      },
    },
    adopt(layer, object): void {
      if (object instanceof Locator) layer.locator = object;
      else if (object instanceof HeightField && layer instanceof HeightFieldLayer) {
        layer.heightField = object;
      }
    },
  }),
  dialect(TerrainTile, {
    keywords: {
      ElevationLayer: (reader, tile) =>
        reader.objectsInBlock((object) => {
          if (object instanceof HeightFieldLayer) tile.elevationLayer = object;
        }),
      ColorLayer(reader, tile): void {
        const unit = reader.input.isAtBlock ? 0 : reader.input.int();
        reader.objectsInBlock((object) => setColorLayer(tile, unit, object, reader));
      },
    },
    adopt(tile, object): void {
      if (object instanceof Locator) tile.locator = object;
    },
  }),
];
