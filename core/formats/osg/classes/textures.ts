import { Camera } from "../../../scene/camera.ts";
import { descendants } from "../../../scene/node_visitor.ts";
import type { Image } from "../../../state/image.ts";
import {
  type InternalFormat,
  type Texture,
  Texture1D,
  Texture2D,
  Texture2DArray,
  Texture3D,
  TextureCubeMap,
  TextureRectangle,
} from "../../../state/texture.ts";
import { TexEnv, TexEnvCombine, TexGen, TexMat } from "../../../state/texturing.ts";
import {
  BOOL,
  type Codec,
  enumeration,
  FLOAT,
  INT,
  MATRIX,
  numbered,
  sized,
  STRING,
  SYMBOL,
  tuple,
  VEC4D,
  VEC4F,
} from "../codecs.ts";
import {
  type AnyClass,
  computed,
  custom,
  enclosed,
  type Field,
  ignored,
  ignoredIfThere,
  optional,
  value,
  versions,
} from "../fields.ts";
import { forEachInParallel } from "../../../base/parallel.ts";
import type { SceneReader } from "../scene_reader.ts";
import type { SceneWriter } from "../scene_writer.ts";
import { attributeClass, SOURCE_FACTORS } from "./attributes.ts";
import { type PendingImage, readImage, writeImage } from "./images.ts";

/** The most that a texture without images may measure, in pixels. */
const MAX_TEXTURE_SIZE = 16384;

const DEPTH_COMPONENT = 0x1902;

interface TextureNotes {
  images: (PendingImage | undefined)[];
}

/** Gives a texture its image at `index`, by default the next one, once that is loaded. */
export function noteImage(
  reader: SceneReader,
  texture: Texture,
  image: PendingImage | undefined,
  index?: number,
): void {
  const images = reader.notes<TextureNotes>(texture).images ??= [];
  images[index ?? images.length] = image;
}

function finishTexture(texture: Texture, reader: SceneReader): Texture {
  const pending = reader.takeNotes<TextureNotes>(texture)?.images;
  if (pending) {
    texture.width = texture.height = 0;
    const unread = reader.notes<TextureNotes>(noteImage).images ??= [];
    for (const each of pending) unread.push(each);
    reader.later(async () => {
      // The first texture to come here loads the images of all, side by side.
      await forEachInParallel(unread.splice(0), (each) => each?.get());
      const images: (Image | undefined)[] = [];
      for (const each of pending) images.push(await each?.get());
      texture.images = images.some((image) => image) ? images : [];
    });
  }
  if (
    Math.min(texture.width, texture.height) < 0 ||
    Math.max(texture.width, texture.height) > MAX_TEXTURE_SIZE
  ) {
    reader.input.fail(
      `a texture is ${texture.width} × ${texture.height}; expected up to ${MAX_TEXTURE_SIZE} each way`,
    );
  }
  return texture;
}

function imageField(name: string, index: number, binaryBlock = false): Field<Texture> {
  return enclosed(
    name,
    (reader, texture) => noteImage(reader, texture, readImage(reader), index),
    (writer, { images: { [index]: image } }) => {
      if (image) writer.block(`${name} TRUE`, () => writeImage(writer, image));
    },
    binaryBlock,
  );
}

const WRAP = enumeration({
  CLAMP: 0x2900,
  REPEAT: 0x2901,
  CLAMP_TO_BORDER: 0x812d,
  CLAMP_TO_EDGE: 0x812f,
  MIRROR: 0x8370,
});
const PLAIN_FILTERS = numbered(0x2600, "NEAREST", "LINEAR");
const MIPMAP_FILTERS = numbered(
  0x2700,
  "NEAREST_MIPMAP_NEAREST",
  "LINEAR_MIPMAP_NEAREST",
  "NEAREST_MIPMAP_LINEAR",
  "LINEAR_MIPMAP_LINEAR",
);
/** Many files ask for mipmaps when enlarging, which OpenGL refuses, staying with `LINEAR`. */
const MAG_FILTER = enumeration(
  PLAIN_FILTERS,
  Object.fromEntries(
    [...Object.entries(MIPMAP_FILTERS).flat(), "ANISOTROPIC"].map((each) => [each, "LINEAR"]),
  ),
);

/** OpenGL's numbers for the float formats that a Camera can draw into. */
const FLOAT_FORMATS: Partial<Record<InternalFormat, number>> = {
  R16F: 0x822d,
  R32F: 0x822e,
  RG16F: 0x822f,
  RG32F: 0x8230,
  RGBA16F: 0x881a,
  RGBA32F: 0x8814,
};

function isTarget({ images, width }: Texture): boolean {
  return images.length === 0 && width > 0;
}

/** OSG makes no texture for a camera to draw into unless it is told the format. */
function targetFormat(texture: Texture, writer: SceneWriter): string | number | undefined {
  if (!isTarget(texture)) return undefined;
  const depthTextures = writer.standIn(writer.root, "depth textures", () => {
    const cameras = descendants(writer.root).filter((node) => node instanceof Camera);
    return new Set(cameras.map((camera) => camera.depthTexture));
  });
  return depthTextures.has(texture)
    ? DEPTH_COMPONENT
    : FLOAT_FORMATS[texture.internalFormat] ?? "GL_RGBA";
}

function readTargetFormat(texture: Texture, format: string | number | undefined): void {
  const name = (Object.keys(FLOAT_FORMATS) as InternalFormat[]).find((each) =>
    FLOAT_FORMATS[each] === Number(format) || String(format).replace(/_ARB$/, "") === `GL_${each}`
  );
  if (name) texture.internalFormat = name;
}

const TEXTURE: readonly Field<Texture>[] = [
  optional(value("WRAP_S", WRAP, "wrapS")),
  optional(value("WRAP_T", WRAP, "wrapT")),
  optional(value("WRAP_R", WRAP, "wrapR")),
  optional(value("MIN_FILTER", enumeration({ ...PLAIN_FILTERS, ...MIPMAP_FILTERS }), "minFilter")),
  optional(value("MAG_FILTER", MAG_FILTER, "magFilter")),
  value("MaxAnisotropy", FLOAT, "maxAnisotropy", 1),
  ...ignored("UseHardwareMipMapGeneration UnRefImageDataAfterApply ClientStorageHint", BOOL),
  computed("ResizeNonPowerOfTwoHint", BOOL, () => {}, () => false),
  value("BorderColor", VEC4D, "borderColor"),
  ...ignored("BorderWidth", INT),
  computed(
    "InternalFormatMode",
    SYMBOL,
    () => {},
    (texture) => isTarget(texture) ? "USE_USER_DEFINED_FORMAT" : undefined,
  ),
  optional(computed("InternalFormat", SYMBOL, readTargetFormat, targetFormat)),
  ...ignoredIfThere("SourceFormat SourceType", SYMBOL),
  ...ignored("ShadowComparison", BOOL),
  ...ignored("ShadowCompareFunc ShadowTextureMode", SYMBOL),
  ...ignored("ShadowAmbient", FLOAT),
  ...versions(
    95,
    153,
    ...ignoredIfThere("ImageAttachment", tuple(INT, INT, sized(Uint8Array), INT, INT, INT)),
  ),
  ...versions(98, Infinity, ...ignoredIfThere("Swizzle", STRING)),
  ...versions(155, Infinity, ...ignored("MinLOD MaxLOD LODBias", FLOAT)),
];

const IMAGE = imageField("Image", 0);
const WIDTH = value<Texture, "width">("TextureWidth", INT, "width", 0);
const SIZE = [WIDTH, value<Texture, "height">("TextureHeight", INT, "height", 0)];
const DEPTH = ignored("TextureDepth", INT);

const LAYERS = custom<Texture>("Images", (reader, texture) => {
  reader.input.list("always", (index) => noteImage(reader, texture, readImage(reader), index));
}, (writer, { images }) => {
  writer.list(
    "Images",
    images.filter((image) => image !== undefined),
    (image) => writeImage(writer, image),
  );
});

const FACES = ["PosX", "NegX", "PosY", "NegY", "PosZ", "NegZ"].map((name, face) =>
  optional(imageField(name, face, true))
);

function textureClass(type: new () => Texture, ...fields: Field<Texture>[]): AnyClass {
  return attributeClass(type, [...TEXTURE, ...fields], {
    create: () => Object.assign(new type(), { wrapS: "CLAMP", wrapT: "CLAMP", wrapR: "CLAMP" }),
    finish: finishTexture,
  });
}

/** One field for each item of a list of fixed length. */
function items<T>(names: string[], codec: Codec<unknown>, property: keyof T): Field<T>[] {
  return names.map((name, index) =>
    computed(
      name,
      codec,
      (target, item) =>
        target[property] = (target[property] as unknown[]).with(index, item) as T[keyof T],
      (source) => (source[property] as unknown[])[index],
    )
  );
}

const FUNCTIONS = { MODULATE: 0x2100, REPLACE: 0x1e01, ADD: 0x104 };
const COMBINE = enumeration({
  ...FUNCTIONS,
  ...numbered(0x8574, "ADD_SIGNED", "INTERPOLATE"),
  SUBTRACT: 0x84e7,
  ...numbered(0x86ae, "DOT3_RGB", "DOT3_RGBA"),
});
const SOURCE = enumeration({
  TEXTURE: 0x1702,
  ...numbered(0x8576, "CONSTANT", "PRIMARY_COLOR", "PREVIOUS"),
  ...numbered(0x84c0, ...[0, 1, 2, 3, 4, 5, 6, 7].map((unit) => `TEXTURE${unit}`)),
});
const OPERAND = enumeration(SOURCE_FACTORS);

function combinerArguments(kind: string, channel: string): string[] {
  return [0, 1, 2].map((index) => `${kind}${index}_${channel}`);
}

export const TEXTURE_CLASSES: readonly AnyClass[] = [
  textureClass(Texture1D, IMAGE, WIDTH),
  textureClass(Texture2D, IMAGE, ...SIZE),
  textureClass(TextureRectangle, IMAGE, ...SIZE),
  textureClass(Texture3D, IMAGE, ...SIZE, ...DEPTH),
  textureClass(Texture2DArray, LAYERS, ...SIZE, ...DEPTH),
  textureClass(TextureCubeMap, ...FACES, ...SIZE),
  attributeClass(TexEnv, [
    value("Mode", enumeration({ ...FUNCTIONS, DECAL: 0x2101, BLEND: 0xbe2 }), "mode"),
    value("Color", VEC4F, "color"),
  ]),
  attributeClass(TexEnvCombine, [
    value("Combine_RGB", COMBINE, "combineRGB"),
    value("Combine_Alpha", COMBINE, "combineAlpha"),
    ...items<TexEnvCombine>(combinerArguments("Source", "RGB"), SOURCE, "sourcesRGB"),
    ...items<TexEnvCombine>(combinerArguments("Source", "Alpha"), SOURCE, "sourcesAlpha"),
    ...items<TexEnvCombine>(combinerArguments("Operand", "RGB"), OPERAND, "operandsRGB"),
    ...items<TexEnvCombine>(combinerArguments("Operand", "Alpha"), OPERAND, "operandsAlpha"),
    value("Scale_RGB", FLOAT, "scaleRGB"),
    value("Scale_Alpha", FLOAT, "scaleAlpha"),
    value("ConstantColor", VEC4F, "constantColor"),
  ]),
  attributeClass(TexGen, [
    value(
      "Mode",
      enumeration({
        ...numbered(0x2400, "EYE_LINEAR", "OBJECT_LINEAR", "SPHERE_MAP"),
        ...numbered(0x8511, "NORMAL_MAP", "REFLECTION_MAP"),
      }),
      "mode",
    ),
    ...items<TexGen>(["PlaneS", "PlaneT", "PlaneR", "PlaneQ"], VEC4D, "planes").map(optional),
  ]),
  attributeClass(TexMat, [
    value("Matrix", MATRIX, "matrix"),
    value("ScaleByTextureRectangleSize", BOOL, "scaleByTextureRectangleSize", false),
  ]),
];
