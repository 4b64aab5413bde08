/** An MPCDI region's gammas, alpha map and beta map, which are defined in linear light. */
import type { Picture } from "../../core/base/picture.ts";
import { decodeImage, pictureOf } from "../../core/formats/images/mod.ts";
import { filled } from "../layout/defaults.ts";
import type { Correction } from "../layout/layout.ts";
import type { Element } from "../values/element.ts";
import { listOf } from "../values/nearest.ts";
import { fileOf, type MpcdiArchive, type MpcdiRegion } from "./mpcdi_archive.ts";

const USUAL_GAMMA = 2.2;

function gammaIn(element: Element, name: string, fallback?: number): number {
  const gamma = element.number(name, fallback);
  if (gamma >= 0.1 && gamma <= 10) return gamma;
  throw element.fault(`expected a number from 0.1 to 10 in ${name}, got ${gamma}`);
}

/** A map raised to a power. That comes before rounding, as a 16-bit map's darkest steps matter most. */
async function readMap(archive: MpcdiArchive, file: Element, exponent: number): Promise<Picture> {
  const { bytes, source } = await archive.read(file);
  const image = await decodeImage(bytes, source);
  const picture = pictureOf(image);
  if (exponent === 1) return picture;
  const { width, height, data } = image;
  const deep = data instanceof Uint16Array ? data : undefined;
  const most = deep ? 65535 : 255;
  const levels = Uint8Array.from(
    { length: most + 1 },
    (_, value) => Math.round(255 * (value / most) ** exponent),
  );
  const channels = data.length / (width * height);
  const raised = picture.data.map((value, at) => {
    if (at % 4 === 3) return value;
    if (!deep) return levels[value];
    // An Image has its bottom row first, and grey in one channel.
    const [x, y] = [(at >> 2) % width, height - 1 - Math.floor((at >> 2) / width)];
    return levels[deep[(y * width + x) * channels + (channels < 3 ? 0 : at % 4)]];
  });
  return { width, height, data: raised };
}

/** The colour steps of a region. `projectorGamma` is the config's, which wins over the file's. */
export async function readColors(
  archive: MpcdiArchive,
  region: MpcdiRegion,
  projectorGamma: number | undefined,
  warn: (message: string) => void,
): Promise<Correction> {
  const color = region.element.child("color") ?? region.buffer.child("color");
  const unused = ["decodeLUT", "correctLUT", "encodeLUT"].filter((name) =>
    region.fileset?.child(name)
  );
  const gammas = new Map<string, number>();
  for (const [name, step] of color?.entries() ?? []) {
    if (/^(de|en)code$/i.test(name) && step.text("type")?.toLowerCase() === "gamma") {
      gammas.set(name.toLowerCase(), gammaIn(step, "gamma"));
    } else if (!step.isEmpty) unused.push(`color/${name}`);
  }
  if (unused.length > 0) warn(`${archive.source}: colours are not corrected by ${listOf(unused)}`);

  const encode = gammas.get("encode");
  const decode = gammas.get("decode") ?? encode;
  const output = projectorGamma ?? encode ?? USUAL_GAMMA;
  const map = (name: string, embedded: number) => {
    const file = fileOf(region, name);
    return file && readMap(archive, file, gammaIn(file, "gammaEmbedded", embedded) / output);
  };
  const blackLevelMask = await map("betaMap", 1);
  return filled<Correction>({}, {
    projectorGamma: encode,
    gamma: decode && encode && decode !== encode ? encode / decode : undefined,
    blendMask: await map("alphaMap", output),
    blackLevelMask,
    blackLevelInLight: blackLevelMask && true,
  });
}
