import { InputError } from "../../base/errors.ts";
import { clamp, multiply, scaling, translation, type Vec3, type Vec4 } from "../../base/math.ts";
import { decodeText, quote, splitLines } from "../../base/text.ts";
import { convertType } from "../../pixels/convert.ts";
import { pixelTypeOf } from "../../pixels/layout.ts";
import { Image } from "../../state/image.ts";
import { Material } from "../../state/lighting.ts";
import { ON, StateSet } from "../../state/state_set.ts";
import { Texture2D } from "../../state/texture.ts";
import { TexGen, TexMat } from "../../state/texturing.ts";
import { KEEP_FORMAT, type ReadContext } from "../reader_writer.ts";

/** One `newmtl`: the text after each of its keywords, which are in lower case. */
interface Definition {
  readonly statements: Map<string, string>;
  readonly context: ReadContext;
}

/** The most values that each option of a texture map takes. */
const MAP_OPTIONS = new Map(Object.entries({
  ...{ blendu: 1, blendv: 1, bm: 1, boost: 1, cc: 1, clamp: 1, imfchan: 1, texres: 1, type: 1 },
  ...{ colorspace: 1, mm: 2, o: 3, s: 3, t: 3 },
}));
const UNUSED_MAPS = /^(map_(?!kd|ka|d$|opacity)|bump|disp|decal|norm)/;
const BLACK: Vec3 = [0, 0, 0];

function numbersIn(text = ""): number[] {
  return text.replace(/#.*/, "").replace(/(\d),(\d)/g, "$1.$2").split(/\s+/).map(parseFloat)
    .filter(Number.isFinite);
}

function colorOf({ statements }: Definition, keyword: string, fallback: Vec3): Vec3 {
  const text = statements.get(keyword);
  const [red, green = red, blue = red] = /^spectral/i.test(text ?? "") ? [] : numbersIn(text);
  return red === undefined ? fallback : [red, green, blue];
}

function opacityOf({ statements }: Definition): number {
  // OSG reads Tr as opacity too. Those who mean transparency write `Tr 0`, for an opaque surface.
  return clamp(
    numbersIn(statements.get("d"))[0] ?? (numbersIn(statements.get("tr"))[0] || 1),
    0,
    1,
  );
}

function parseMap(text: string): { name: string; options: Map<string, string[]> } {
  const options = new Map<string, string[]>();
  const takeWord = (): string => {
    const [whole, word] = /^(\S*)\s*/.exec(text)!;
    text = text.slice(whole.length);
    return word;
  };
  for (let most; (most = MAP_OPTIONS.get(/^-(\w+)\s/.exec(text)?.[1] ?? ""));) {
    const [option, values] = [takeWord().slice(1), [takeWord()]];
    while (values.length < most && /^[-+\d.e]+\s/.test(text)) values.push(takeWord());
    options.set(option, values);
  }
  return { name: text.replace(/^"(.*)"$/, "$1"), options };
}

/** The colours of one image (white without it) with the alpha, or else the grey, of another. */
function withOpacity(color: Image | undefined, mask: Image): Image {
  const { width, height } = color ?? mask;
  const data = color?.data.slice() ?? new Uint8Array(4 * width * height).fill(255);
  const opacity = convertType(mask.data, pixelTypeOf(data)!);
  const part = mask.isTranslucent ? 3 : 0;
  for (let y = 0, at = 3; y < height; y++) {
    const row = Math.floor((y + 0.5) * mask.height / height) * mask.width;
    for (let x = 0; x < width; x++, at += 4) {
      data[at] = opacity[4 * (row + Math.floor((x + 0.5) * mask.width / width)) + part];
    }
  }
  return new Image({ width, height, data });
}

/** The materials of an OBJ file. Only those that are used load their textures. */
export class MaterialLibrary {
  readonly #definitions = new Map<string, Definition>();
  readonly #stateSets = new Map<string, StateSet | undefined>();
  readonly #context: ReadContext;
  #complete = true;
  #allBlack = false;

  constructor(context: ReadContext) {
    this.#context = context;
  }

  /** Reads what follows `mtllib`: one name, which may have spaces, or several. */
  async read(text: string): Promise<void> {
    const whole = text.replace(/^"([^"]*)"$/, "$1");
    const fault = await this.#readFile(whole);
    if (!fault) return;
    const names = whole.split(/(?<=\.mtl"?)\s+/i);
    if (names.length > 1) {
      for (const name of names) await this.read(name);
    } else {
      this.#complete = false;
      this.#context.warn(`left out the materials ${fault.message}`);
    }
  }

  /** The state of a material; none for one that is not defined. */
  async stateSetOf(name: string): Promise<StateSet | undefined> {
    if (!this.#stateSets.has(name)) {
      const definition = this.#definitions.get(name);
      if (!definition && name && this.#complete && this.#definitions.size > 0) {
        this.#context.warn(`the material ${quote(name)} is not defined`);
      }
      this.#stateSets.set(name, definition && await this.#build(name, definition));
    }
    return this.#stateSets.get(name);
  }

  async #readFile(name: string): Promise<InputError | undefined> {
    const file = await this.#context.readFile(name).catch((error) => {
      if (error instanceof InputError) return error;
      throw error;
    });
    if (file instanceof InputError) return file;
    let statements = new Map<string, string>();
    for (const line of splitLines(decodeText(file.bytes).replaceAll("\\\n", " "))) {
      const [, word, rest] = /^(\S*)\s*(.*)$/s.exec(line.trim())!;
      if (word.toLowerCase() !== "newmtl") statements.set(word.toLowerCase(), rest);
      else {this.#definitions.set(rest, {
          statements: statements = new Map(),
          context: file.context,
        });}
    }
    // Some versions of Maya export every material black; OSG shows those white.
    this.#allBlack = [...this.#definitions.values()].every((definition) =>
      ["ka", "kd"].every((key) => colorOf(definition, key, [1, 1, 1]).every((part) => part === 0))
    );
  }

  async #build(name: string, definition: Definition): Promise<StateSet> {
    const { statements } = definition;
    const stateSet = new StateSet({ name });
    const alpha = opacityOf(definition);
    const [model = 2] = numbersIn(statements.get("illum"));
    const color = (key: string, fallback: Vec3): Vec4 => [
      ...colorOf(definition, key, fallback),
      alpha,
    ];
    // As in OSG, illumination model 0 has no material and only model 2 has highlights.
    if (model !== 0) {
      stateSet.setAttribute(
        new Material({
          name,
          ambient: this.#allBlack ? [0.3, 0.3, 0.3, alpha] : color("ka", [0.2, 0.2, 0.2]),
          diffuse: this.#allBlack ? [1, 1, 1, alpha] : color("kd", [0.8, 0.8, 0.8]),
          specular: model === 2 ? color("ks", BLACK) : [0, 0, 0, 1],
          emission: color("ke", BLACK),
          shininess: clamp((numbersIn(statements.get("ns"))[0] ?? 0) * 128 / 1000, 0, 128),
        }),
      );
    }
    const image = await addTexture(stateSet, definition);
    if ((alpha < 1 && model !== 0) || image?.isTranslucent) {
      stateSet.setMode("BLEND", ON).setRenderingHint("TRANSPARENT_BIN");
    }
    return stateSet;
  }
}

async function addTexture(
  stateSet: StateSet,
  { statements, context }: Definition,
): Promise<Image | undefined> {
  for (const keyword of statements.keys()) {
    if (UNUSED_MAPS.test(keyword)) context.warn(`${quote(keyword)} maps are not drawn`);
  }
  const colorKey = ["map_kd", "map_ka", "refl"].find((key) => statements.get(key));
  const [colorMap, maskMap] = [colorKey, "map_d"].map((key) => {
    const text = key && statements.get(key);
    return text ? parseMap(text) : undefined;
  });
  // A mask is put into the colours' alpha, which takes plain RGBA.
  const color = colorMap && await context.readImage(colorMap.name, maskMap ? {} : KEEP_FORMAT);
  const mask = maskMap && await context.readImage(maskMap.name);
  const image = mask && mask !== color ? withOpacity(color, mask) : color;
  if (!image) return undefined;
  const { options } = (colorMap ?? maskMap)!;
  const wrap = options.get("clamp")?.[0] === "on" ? "CLAMP_TO_BORDER" : "REPEAT";
  stateSet.setTextureAttributeAndModes(0, new Texture2D({ image, wrapS: wrap, wrapT: wrap }));
  if (colorKey === "refl") {
    stateSet.setTextureAttributeAndModes(0, new TexGen({ mode: "SPHERE_MAP" }));
  }
  if (options.has("s") || options.has("o")) {
    const [scaleU = 1, scaleV = 1] = numbersIn(options.get("s")?.join(" "));
    const [u = 0, v = 0] = numbersIn(options.get("o")?.join(" "));
    const matrix = multiply(translation([u, v, 0]), scaling([scaleU, scaleV, 1]));
    stateSet.setTextureAttribute(0, new TexMat({ matrix }));
  }
  return image;
}
