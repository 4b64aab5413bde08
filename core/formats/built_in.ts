import type { ReaderWriter } from "./reader_writer.ts";

/** Something that a ReaderWriter can do. */
export type Ability = Exclude<keyof ReaderWriter, "name" | "extensions" | "keepsNoBytes">;

/** A module of formats, loaded when one of its extensions is first met. */
export type BuiltIn = Partial<Record<Ability, readonly string[]>> & {
  load(): Promise<{ readerWriters: readonly ReaderWriter[] }>;
};

/** The formats that every Registry has. */
export const BUILT_IN: readonly BuiltIn[] = [
  { readNode: ["obj"], load: () => import("./obj/mod.ts") },
  { readNode: ["gltf", "glb"], writeNode: ["glb"], load: () => import("./gltf/mod.ts") },
  {
    readNode: ["osg", "osgt", "osgb"],
    writeNode: ["osgt"],
    openArchive: ["osga"],
    load: () => import("./osg/mod.ts"),
  },
  { readNode: ["ply"], load: () => import("./ply/mod.ts") },
  { readNode: ["stl"], load: () => import("./stl.ts") },
  { readNode: ["xyz", "pts"], load: () => import("./xyz.ts") },
  { openArchive: ["zip"], load: () => import("./zip.ts") },
  {
    readImage: [
      "png",
      "jpg",
      "rgb",
      "tga",
      "bmp",
      "dds",
      "tif",
      "gif",
      "webp",
      "ktx2",
      "hdr",
      "exr",
    ],
    writeImage: ["png", "jpg"],
    load: () => import("./images/reader_writer.ts"),
  },
];

/** Other spellings of the built-in extensions. */
export const BUILT_IN_ALIASES: Readonly<Record<string, string>> = {
  jpeg: "jpg",
  jpe: "jpg",
  tiff: "tif",
  rgba: "rgb",
  sgi: "rgb",
  int: "rgb",
  inta: "rgb",
  bw: "rgb",
  osgz: "osg",
};

const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^glTF/, "glb"],
  [/^\s*\{.*"asset"/s, "gltf"],
  [/^ply\s/, "ply"],
  [/^\s*solid\s.*facet/s, "stl"],
  [/^#Ascii Scene/, "osgt"],
];

/** The format that a file's first bytes give away, for one whose name does not. */
export function sniffExtension(bytes: Uint8Array): string | undefined {
  const start = String.fromCharCode(...bytes.subarray(0, 512));
  return SIGNATURES.find(([pattern]) => pattern.test(start))?.[1];
}
