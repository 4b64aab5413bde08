/** Reads the meshes, masks and keystones that a config names. Each reader is loaded when first needed. */
import { extname } from "node:path";
import { InputError } from "../../core/base/errors.ts";
import { findFile, readInputFile } from "../../core/base/files.ts";
import type { Vec4 } from "../../core/base/math.ts";
import type { Picture } from "../../core/base/picture.ts";
import { decodeText } from "../../core/base/text.ts";
import type { WarpMesh } from "../layout/layout.ts";
import { LIMITS } from "../values/limits.ts";
import { show } from "../values/nearest.ts";
import type { Keystone } from "./keystone.ts";
import { VERTEX_FLOATS } from "./mesh.ts";
import type { RegionOptics, RegionOptions } from "./mpcdi.ts";
import type { MpcdiArchive } from "./mpcdi_archive.ts";
import type { GridMeaning } from "./pfm.ts";
import type { ScissView } from "./sciss.ts";

/** The warps that are known by how they start, whatever their names. */
const WARP_STARTS = {
  sciss: /^SGC/,
  simCad: /<GeometryFile\b/,
  bourke: /^\s*\d[ \t]*\n\s*\d+[ \t]+\d+[ \t]*\n/,
  domeProjection: /^"?x"?\s*[;,\t]\s*"?y"?\s*[;,\t]\s*"?u\b/i,
};

/** How many of a missing path's last parts are tried. */
const MOST_FOLDERS = 16;

/** How a warp file is to be understood. */
export interface WarpOptions {
  /** The viewport's width over its height. */
  readonly aspect: number;
  /** The x of an OBJ mesh's right edge; 1 by default. */
  readonly objHalfWidth?: number;
  /** For a mesh that spans a window: the viewport's rectangle in that window. */
  readonly within?: Vec4;
  readonly region?: string;
  readonly holds?: GridMeaning;
  /** The axes along which the picture is flipped before it is warped. */
  readonly mirror?: "x" | "y" | "xy";
}

function warpFormat(bytes: Uint8Array): string | undefined {
  const start = decodeText(bytes.subarray(0, 256));
  return Object.entries(WARP_STARTS).find(([, pattern]) => pattern.test(start))?.[0];
}

function showingMirrored(axes: string, { vertices, indices }: WarpMesh): WarpMesh {
  const flips = [false, false, axes.includes("x"), axes.includes("y"), false];
  return {
    indices,
    vertices: vertices.map((value, at) => flips[at % VERTEX_FLOATS] ? 1 - value : value),
  };
}

function relativeTo([left, top, width, height]: Vec4, { vertices, indices }: WarpMesh): WarpMesh {
  const [offsets, sizes] = [[left, top, left, top, 0], [width, height, width, height, 1]];
  return {
    indices,
    vertices: vertices.map((value, at) =>
      (value - offsets[at % VERTEX_FLOATS]) / sizes[at % VERTEX_FLOATS]
    ),
  };
}

/** The files of one config. What several viewports name is read once and shared. */
export class CalibrationFiles {
  /** Every file that has been read. */
  readonly paths: Set<string> = new Set();
  readonly #results = new Map<string, Promise<unknown>>();

  constructor(private readonly warn: (message: string) => void) {}

  /** Where a named file is. A path from another machine loses its first folders until it fits. */
  locate(name: string, folders: readonly string[]): string | undefined {
    const exact = findFile(name, folders);
    if (exact) return exact;
    const parts = name.split(/[\\/]+/).slice(-MOST_FOLDERS);
    for (let first = 1; first < parts.length; first++) {
      const found = findFile(parts.slice(first).join("/"), folders);
      if (!found) continue;
      this.warn(`there is no ${show(name)}; using ${found}`);
      return found;
    }
  }

  /** The view for which a warp was measured, if it is one of SCISS's. */
  async scissView(path: string): Promise<ScissView | undefined> {
    const bytes = await this.#read(path);
    if (warpFormat(bytes) !== "sciss") return undefined;
    return (await import("./sciss.ts")).readScissView(bytes, path);
  }

  /** A mask or intensity map. */
  picture(path: string): Promise<Picture> {
    return this.#once(["picture", path], async () => {
      const { decodeImage, pictureOf } = await import("../../core/formats/images/mod.ts");
      return pictureOf(await decodeImage(await this.#read(path), path));
    });
  }

  /** The corners in an OSG keystone file. */
  async keystone(path: string): Promise<Keystone> {
    const { readKeystone } = await import("./keystone_file.ts");
    return readKeystone(await this.#read(path, LIMITS.configBytes), path);
  }

  /** A warp mesh, in the format that the file's contents or extension show. */
  warp(path: string, options: WarpOptions): Promise<WarpMesh> {
    return this.#once(["warp", path, options], async () => {
      const { within, mirror } = options;
      const read = await this.#readWarp(path, options);
      const mesh = within ? relativeTo(within, read) : read;
      return mirror ? showingMirrored(mirror, mesh) : mesh;
    });
  }

  /** An MPCDI file's description. */
  mpcdi(path: string): Promise<MpcdiArchive> {
    return this.#once(["mpcdi", path], async () => {
      const { openMpcdi } = await import("./mpcdi_archive.ts");
      return await openMpcdi(await this.#read(path), path, (member) => this.#read(member));
    });
  }

  /** One projector of an MPCDI file. */
  async mpcdiRegion(
    path: string,
    options: RegionOptions,
  ): Promise<RegionOptics> {
    const { readRegion } = await import("./mpcdi.ts");
    return await readRegion(await this.mpcdi(path), options, this.warn);
  }

  async #readWarp(path: string, options: WarpOptions): Promise<WarpMesh> {
    const { aspect, objHalfWidth = 1, holds } = options;
    const bytes = await this.#read(path);
    switch (warpFormat(bytes) ?? extname(path).toLowerCase()) {
      case "sciss":
        return (await import("./sciss.ts")).readScissMesh(bytes, path);
      case "domeProjection":
      case ".csv":
        return (await import("./dome_projection.ts")).readDomeProjectionMesh(bytes, path);
      case "simCad":
      case ".simcad":
        return (await import("./simcad.ts")).readSimCadMesh(bytes, path);
      case "bourke":
      case ".data":
        return (await import("./bourke.ts")).readBourkeMesh(bytes, path, aspect);
      case ".obj":
        return (await import("./obj_mesh.ts")).readObjMesh(bytes, path, objHalfWidth);
      case ".pfm":
        return (await import("./pfm.ts")).readPfmMesh(bytes, path, holds);
      case ".mpcdi": {
        const { warp } = (await this.mpcdiRegion(path, options)).correction;
        if (warp) return warp;
        throw new InputError("expected a region that has a geometryWarpFile", { source: path });
      }
    }
    throw new InputError(
      "expected a Bourke, SCISS, SimCAD or domeprojection warp, or one whose name ends in .data, .obj, .pfm, .mpcdi; export others as one of these",
      {
        source: path,
      },
    );
  }

  #read(path: string, maxBytes: number = LIMITS.calibrationBytes): Promise<Uint8Array> {
    this.paths.add(path);
    return readInputFile(path, { maxBytes });
  }

  #once<T>(request: unknown[], make: () => Promise<T>): Promise<T> {
    const key = JSON.stringify(request);
    if (!this.#results.has(key)) this.#results.set(key, make());
    return this.#results.get(key) as Promise<T>;
  }
}
