/** Reads the meshes, masks and keystones that a config names. Each reader is loaded when first needed. */
import { extname } from "node:path";
import { InputError } from "../../core/base/errors.ts";
import { readInputFile } from "../../core/base/files.ts";
import type { Vec4 } from "../../core/base/math.ts";
import type { Picture } from "../../core/base/picture.ts";
import type { WarpMesh } from "../layout/layout.ts";
import { LIMITS } from "../values/limits.ts";
import type { Keystone } from "./keystone.ts";
import { VERTEX_FLOATS } from "./mesh.ts";
import type { RegionOptics } from "./mpcdi.ts";
import type { MpcdiArchive } from "./mpcdi_archive.ts";
import type { GridMeaning } from "./pfm.ts";

/** The extensions of the warp files that can be read. */
export const WARP_EXTENSIONS = [".data", ".obj", ".pfm", ".mpcdi"];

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

  /** A warp mesh, in the format that the file's extension names. */
  warp(path: string, options: WarpOptions): Promise<WarpMesh> {
    return this.#once(["warp", path, options], async () => {
      const mesh = await this.#readWarp(path, options);
      return options.within ? relativeTo(options.within, mesh) : mesh;
    });
  }

  /** An MPCDI file's description. */
  mpcdi(path: string): Promise<MpcdiArchive> {
    return this.#once(["mpcdi", path], async () => {
      const { openMpcdi } = await import("./mpcdi_archive.ts");
      return await openMpcdi(await this.#read(path), path);
    });
  }

  /** One projector of an MPCDI file. */
  async mpcdiRegion(
    path: string,
    options: Pick<WarpOptions, "region" | "holds">,
  ): Promise<RegionOptics> {
    const { readRegion } = await import("./mpcdi.ts");
    return await readRegion(await this.mpcdi(path), options, this.warn);
  }

  async #readWarp(path: string, options: WarpOptions): Promise<WarpMesh> {
    const { aspect, objHalfWidth = 1, holds } = options;
    switch (extname(path).toLowerCase()) {
      case ".data":
        return (await import("./bourke.ts")).readBourkeMesh(await this.#read(path), path, aspect);
      case ".obj":
        return (await import("./obj_mesh.ts")).readObjMesh(
          await this.#read(path),
          path,
          objHalfWidth,
        );
      case ".pfm":
        return (await import("./pfm.ts")).readPfmMesh(await this.#read(path), path, holds);
      case ".mpcdi": {
        const { warp } = (await this.mpcdiRegion(path, options)).correction;
        if (warp) return warp;
        throw new InputError("expected a region that has a geometryWarpFile", { source: path });
      }
    }
    throw new InputError(`expected a warp mesh whose name ends in ${WARP_EXTENSIONS.join(", ")}`, {
      source: path,
    });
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
