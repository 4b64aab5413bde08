import { AlphaFunc, BlendEquation, BlendFunc, Depth, Scissor } from "../../../state/fragment.ts";
import { type Image, ImageStream } from "../../../state/image.ts";
import { Material, type MaterialSide } from "../../../state/lighting.ts";
import { ClipPlane, PolygonMode } from "../../../state/rasterization.ts";
import { StateAttribute } from "../../../state/state_attribute.ts";
import { StateSet } from "../../../state/state_set.ts";
import { Texture } from "../../../state/texture.ts";
import { TexMat } from "../../../state/texturing.ts";
import { KEEP_FORMAT } from "../../reader_writer.ts";
import { BLEND_OPERATION, FACE, POLYGON_MODE } from "../classes/attributes.ts";
import { PendingImage } from "../classes/images.ts";
import { noteBack } from "../classes/lighting.ts";
import { Glsl, UniformDraft } from "../classes/programs.ts";
import { readMode, setObject } from "../classes/state_set.ts";
import { noteImage } from "../classes/textures.ts";
import { type Codec, DOUBLE, enumeration, FLOAT, INT, listOf, STRING, VEC4F } from "../codecs.ts";
import { osgClass, value } from "../fields.ts";
import { type AnyDialect, dialect, dropBlock, type Handler, into } from "./dialect.ts";
import { readArray } from "./drawables.ts";
import type { LegacyReader } from "./reader.ts";

const CALLBACKS = { UpdateCallback: dropBlock, EventCallback: dropBlock };

/** The modes of the first releases. */
const FORMER_MODES = new Map([
  ["transparency", "BLEND"],
  ["face_culling", "CULL_FACE"],
  ["lighting", "LIGHTING"],
  ["texturing", "TEXTURE_2D"],
  ["fogging", "FOG"],
  ["alpha_test", "ALPHA_TEST"],
]);

function readAnyMode(
  reader: LegacyReader,
  stateSet: StateSet,
  word: string,
  unit?: number,
): boolean {
  const mode = word.startsWith("GL_") ? word : Number(word) || FORMER_MODES.get(word);
  if (mode) readMode(reader, stateSet, mode, unit);
  return mode !== undefined;
}

const STATE_SET = dialect(StateSet, {
  keywords: {
    ...CALLBACKS,
    binName(reader, stateSet): void {
      // An empty name is written as nothing at all.
      const { input } = reader;
      const name = input.isAtLineEnd ? "" : input.string();
      Object.assign(reader.notes(stateSet), { name });
    },
    textureUnit(reader, stateSet): void {
      const unit = reader.input.int();
      reader.objectsInBlock(
        (object) => setObject(reader, stateSet, object, 0, unit),
        (word) => readAnyMode(reader, stateSet, word, unit),
      );
    },
  },
  other: readAnyMode,
  adopt: (stateSet, object, reader) => setObject(reader, stateSet, object, 0),
});

function sided<K extends keyof MaterialSide>(
  codec: Codec<MaterialSide[K]>,
  property: K,
): Handler<Material> {
  return (reader, material) => {
    const { input } = reader;
    const sides: MaterialSide = material;
    if (input.matches("BACK")) return noteBack(reader, material, property, codec.read(input)!);
    if (input.matches("FRONT") && !(property in reader.notes(material))) {
      noteBack(reader, material, property, sides[property]);
    }
    sides[property] = codec.read(input)!;
  };
}

/** An image sequence, which only `.osg` files keep the frames of. */
class Frames {
  fileNames: readonly string[] = [];
  looping: "NO_LOOPING" | "LOOPING" = "LOOPING";
  seconds = 1;
  timeMultiplier = 1;
}

export const IMAGE_SEQUENCE = osgClass("osg::ImageSequence", () => new Frames(), [
  value("FileNames", listOf(STRING), "fileNames"),
  value("LoopingMode", enumeration(["NO_LOOPING", "LOOPING"]), "looping"),
  value("Length", DOUBLE, "seconds"),
  value("Duration", DOUBLE, "seconds"),
  value("TimeMultiplier", DOUBLE, "timeMultiplier"),
], {
  finish: ({ fileNames, looping, seconds, timeMultiplier }, { context }) =>
    new PendingImage(async () => {
      const frames: Image[] = [];
      for (const name of fileNames) {
        const frame = await context.readImage(name, KEEP_FORMAT);
        if (frame) frames.push(frame);
      }
      if (frames.length === 0) return undefined;
      const { width, height, data, pixelFormat } = frames[0];
      return new ImageStream({
        ...{ width, height, data, pixelFormat, frames, timeMultiplier },
        frameRate: frames.length / (seconds > 0 ? seconds : 1),
        looping: looping === "LOOPING",
      });
    }),
});

const CUBE_FACE = enumeration(
  ["X", "Y", "Z"].flatMap((axis) => [`POSITIVE_${axis}`, `NEGATIVE_${axis}`]),
);

function readImageName(reader: LegacyReader, texture: Texture, index?: number): void {
  const name = reader.input.string();
  noteImage(
    reader,
    texture,
    new PendingImage(() => reader.context.readImage(name, KEEP_FORMAT)),
    index,
  );
}

const TEXTURE = dialect(Texture, {
  keywords: {
    file: readImageName,
    image(reader, texture): void {
      if (reader.input.isAtBlock) return reader.input.skip();
      const face = CUBE_FACE.read(reader.input);
      if (face && reader.input.isAtString) readImageName(reader, texture, CUBE_FACE.bits!(face)[1]);
    },
  },
  adopt(texture, object, reader): void {
    if (object instanceof PendingImage) noteImage(reader, texture, object);
  },
});

const GLSL_PREFIXES: Record<string, string> = {
  "": "FLOAT",
  i: "INT",
  u: "UNSIGNED_INT",
  b: "BOOL",
};

/** Reads a GLSL type, then either a count and an array, or in the oldest files the bare numbers. */
const readUniform: Handler<UniformDraft> = (reader, uniform) => {
  const { input } = reader;
  const type = input.matches("unsigned") ? `u${input.word()}` : input.word();
  const [, prefix, shape] = /^([iub]?)i?((?:vec|mat)\d)$/.exec(type) ?? [];
  uniform.type = shape
    ? `${GLSL_PREFIXES[prefix]}_${shape.toUpperCase()}`
    : type.toUpperCase().replace("UINT", "UNSIGNED_INT");
  const numbers: number[] = [];
  while (input.isAtNumber) numbers.push(input.double());
  const start = input.position;
  const hasArray = !input.isAtEnd() && /^(\w+Array|Use|UniqueID)$/.test(input.word());
  input.position = start;
  uniform.numbers = hasArray ? readArray(reader)?.data ?? [] : numbers;
};

export const STATE_DIALECTS: readonly AnyDialect[] = [
  STATE_SET,
  TEXTURE,
  dialect(StateAttribute, { keywords: CALLBACKS }),
  dialect(Material, {
    keywords: {
      ambientColor: sided(VEC4F, "ambient"),
      diffuseColor: sided(VEC4F, "diffuse"),
      specularColor: sided(VEC4F, "specular"),
      emissionColor: sided(VEC4F, "emission"),
      emissiveColor: sided(VEC4F, "emission"),
      shininess: sided(FLOAT, "shininess"),
      transparency({ input }, material): void {
        const [red, green, blue] = material.diffuse;
        material.diffuse = [red, green, blue, 1 - input.float()];
      },
    },
  }),
  dialect(AlphaFunc, { keywords: { comparisonFunc: "Function" } }),
  dialect(BlendFunc, { keywords: { source: "SourceRGB", destination: "DestinationRGB" } }),
  dialect(BlendEquation, {
    keywords: {
      equation({ input }, blend): void {
        blend.equation = blend.equationAlpha = BLEND_OPERATION.read(input) ?? "FUNC_ADD";
      },
    },
  }),
  dialect(Depth, { keywords: { range: into(DOUBLE, "zNear", "zFar") } }),
  dialect(Scissor, {
    keywords: {
      x: into(INT, "x"),
      y: into(INT, "y"),
      width: into(INT, "width"),
      height: into(INT, "height"),
    },
  }),
  dialect(ClipPlane, { keywords: { plane: "ClipPlane" } }),
  dialect(PolygonMode, {
    keywords: {
      mode({ input }, polygons): void {
        const [face, mode = "FILL"] = [FACE.read(input), POLYGON_MODE.read(input)];
        if (face !== "BACK") polygons.front = mode;
        if (face !== "FRONT") polygons.back = mode;
      },
    },
  }),
  dialect(TexMat, {
    // The matrix has no keyword, so its first number is met as a word.
    other({ input }, texMat, word): boolean {
      if (Number.isNaN(Number(word))) return false;
      texMat.matrix = new Float64Array(16).map((_, index) => index ? input.double() : Number(word));
      return true;
    },
  }),
  dialect(UniformDraft, { keywords: { ...CALLBACKS, type: readUniform } }),
  dialect(Glsl, {
    keywords: {
      code({ input }, shader): void {
        shader.source = listOf(STRING).read(input)!.join("\n");
      },
      file({ input }, shader): void {
        shader.fileName = input.string();
      },
      AttribBindingLocation({ input }, program): void {
        (program.bindings ??= []).push([input.string(), input.int()]);
      },
      GeometryVerticesOut: skipValue,
      GeometryInputType: skipValue,
      GeometryOutputType: skipValue,
    },
    adopt(program, object): void {
      if (object instanceof Glsl) program.shaders.push(object);
    },
  }),
];

function skipValue({ input }: LegacyReader): void {
  input.skip();
}
