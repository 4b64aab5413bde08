/** What passes between a reader and the thread that runs its library. */
import type { Vec4 } from "../../base/math.ts";

/** A file for one of the libraries. */
export interface ImportJob {
  readonly library: "assimp" | "occt" | "ifc";
  readonly extension: string;
  readonly bytes: Uint8Array;
  /** Other files, by the last parts of their paths. */
  readonly companions?: ReadonlyMap<string, Uint8Array>;
  /** How far triangles may stray from a curved surface, as a share of the model's size. */
  readonly deflection?: number;
}

/** Assimp's scene. */
export interface AssimpResult {
  readonly glb: Uint8Array;
  /** For each material's colour map: offset, scale and angle. The GLB lacks them. */
  readonly uvTransforms: readonly (readonly number[] | undefined)[];
}

/** Triangles of a CAD model. */
export interface CadMesh {
  readonly vertices: Float32Array;
  readonly normals?: Float32Array;
  readonly indices: Uint32Array;
}

/** A part or an assembly, in metres. Colours are linear. Parts may share a mesh. */
export interface CadPart {
  readonly name: string;
  readonly userData?: Record<string, string>;
  readonly shapes: { mesh: CadMesh; color?: Vec4; matrix?: readonly number[] }[];
  readonly children: CadPart[];
}

/** What each library makes of a file. */
export interface ImportResults {
  assimp: AssimpResult;
  occt: CadPart;
  ifc: CadPart;
}

/** A library that could not be loaded is `unavailable`, which is no fault of the file. */
export type ImportReply =
  | { result: ImportResults[keyof ImportResults] | undefined }
  | { stopped: string }
  | { unavailable: string };

/** A library, once loaded. It gives `undefined` for a file that it refuses. */
export type ImportFunction = (job: ImportJob) => AssimpResult | CadPart | undefined;

/** Keeps an Emscripten module's chatter off standard output. */
export const SILENT = { print(): void {}, printErr(): void {} };
