import { loadKit } from "../base/kits.ts";
import type { ReaderWriter } from "./reader_writer.ts";
import { isTileset } from "./tileset_signature.ts";

/** Something that a ReaderWriter can do. */
export type Ability = Exclude<keyof ReaderWriter, "name" | "extensions" | "keepsNoBytes">;

/** A module of formats, loaded when one of its extensions is first met. */
export type BuiltIn = Partial<Record<Ability, readonly string[]>> & {
  /** Read by a large library or another program. In an archive, other models are preferred. */
  isImported?: boolean;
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
  { readNode: ["b3dm", "i3dm", "pnts", "cmpt"], load: () => loadKit("tiles", "reader") },
  { readNode: ["ply"], load: () => import("./ply/mod.ts") },
  { readNode: ["stl"], load: () => import("./stl.ts") },
  { readNode: ["xyz", "pts"], load: () => import("./xyz.ts") },
  {
    readNode: ["fbx", "dae", "zae", "3ds", "lwo", "lws", "ac", "dxf", "x", "md2", "3mf"],
    isImported: true,
    load: () => import("./imported/mod.ts"),
  },
  { readNode: ["step", "iges", "ifc"], isImported: true, load: () => import("./imported/mod.ts") },
  {
    readNode: ["ive", "flt", "wrl"],
    isImported: true,
    load: () => import("./imported/osgconv.ts"),
  },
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
  lxo: "lwo",
  acc: "ac",
  stp: "step",
  igs: "iges",
  vrml: "wrl",
};

const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^glTF/, "glb"],
  [/^(b3dm|i3dm|pnts|cmpt)/, "cmpt"],
  [/^\s*\{.*"asset"/s, "gltf"],
  [/^ply\s/, "ply"],
  [/^\s*solid\s.*facet/s, "stl"],
  [/^#Ascii Scene/, "osgt"],
  [/^Kaydara FBX Binary/, "fbx"],
  [/<COLLADA\s/, "dae"],
  [/^AC3D/, "ac"],
  [/^xof \d{4}/, "x"],
  // deno-lint-ignore no-control-regex
  [/^MM.{4}\x02\0\n\0\0\0/s, "3ds"],
];

/** Whether files with an extension are read by a large library or another program. */
export function isImported(extension: string): boolean {
  return BUILT_IN.some((each) => each.isImported && each.readNode?.includes(extension));
}

/** The format that a file's first bytes give away, for one whose name does not. */
export function sniffExtension(bytes: Uint8Array): string | undefined {
  // A tileset has no extension of its own, and one reader takes all of 3D Tiles.
  if (isTileset(bytes)) return "cmpt";
  const start = String.fromCharCode(...bytes.subarray(0, 512));
  return SIGNATURES.find(([pattern]) => pattern.test(start))?.[1];
}
