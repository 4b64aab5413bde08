import type { Corners } from "../../../core/scene/primitives.ts";
import type { TexGenMode } from "../../../core/state/texturing.ts";
import type { FacePass } from "../state/read_raster.ts";
import type { LightKind, Shading } from "../state/shading.ts";

/** What a stage contributes to pipelines. It is plain data, and a cache key. */
export interface StageKey {
  /** The kind of each light that the stage has. */
  readonly lights: readonly (LightKind | undefined)[];
  /** The mode of each unit's TexGenNode. */
  readonly texGens: readonly (TexGenMode | undefined)[];
  /** Whether the picture lies askew on the canvas, so that a rectangle is no scissor rectangle. */
  readonly askew: boolean;
  /** Whether the stage keeps to a rectangle of the canvas. */
  readonly bounded: boolean;
  /** Whether the picture is mirrored, which turns every triangle's winding. */
  readonly flipped: boolean;
  /** Whether screens stand around the viewer, so that fog and highlights cannot go by −z. */
  readonly surround?: boolean;
  /** Whether the picture is a cube face, whose points and lines are sized by the lens's pixels. */
  readonly behindLens?: boolean;
  /** Whether the target keeps alpha. A screen does not. */
  readonly keepsAlpha: boolean;
  readonly colorFormat?: GPUTextureFormat;
  readonly depthFormat: GPUTextureFormat;
  readonly samples: number;
}

/** How the vertices of a draw are stored. */
export interface VertexSource {
  readonly layout: number;
  readonly corners: Corners;
  /** Whether the transform's slot comes with each instance, not with each vertex. */
  readonly instanced: boolean;
}

/** A generic attribute that has `size` floats for every `divisor` instances. */
export interface InstanceAttribute {
  readonly index: number;
  readonly size: number;
  readonly divisor: number;
}

/** Everything that decides the text of a pair of shaders. */
export interface Variant {
  readonly shading: Shading;
  readonly stageKey: StageKey;
  readonly source: VertexSource;
  readonly face: FacePass;
  readonly counterClockwise: boolean;
  readonly blended: boolean;
  /** Set if the mesh has an instance count. Then all its instances have one transform. */
  readonly instances?: readonly InstanceAttribute[];
}

/** What reaches the rasteriser, and how the vertex shader makes it. */
export interface Assembly {
  readonly shape: FacePass["mode"];
  /** Whether each point or line becomes two triangles. */
  readonly wide: boolean;
  /**
   * 0 for an indexed draw. Otherwise the shader fetches the vertices itself, and this many of its
   * invocations make one primitive of the mesh.
   */
  readonly invocations: number;
  readonly topology: GPUPrimitiveTopology;
}

/** How a mesh with that many `corners` is drawn; `mode` is the polygon mode. */
export function assemblyOf(shading: Shading, corners: Corners, mode: FacePass["mode"]): Assembly {
  const shape = corners === 3 ? mode : corners === 2 ? "LINE" : "POINT";
  if (shape === "FILL") return { shape, wide: false, invocations: 0, topology: "triangle-list" };
  const wide = shape === "LINE" ? shading.wideLines : shading.widePoints;
  const each = wide ? 6 : shape === "LINE" ? 2 : 1;
  return {
    shape,
    wide,
    invocations: corners === 3 ? 3 * each : wide ? each : 0,
    topology: wide ? "triangle-list" : shape === "LINE" ? "line-list" : "point-list",
  };
}

/** The lights that shine in a variant, each with the WGSL expression that reads it. */
export function lightsOf(
  { shading, stageKey }: Variant,
): { index: number; kind: LightKind; light: string }[] {
  return shading.lights.flatMap(({ index, own }) => {
    const kind = own ?? stageKey.lights[index];
    const light = own ? `osg_state.light${index}` : `osg_stage.lights[${index}]`;
    return kind ? [{ index, kind, light }] : [];
  });
}

/** The parts that are text, one to a line. */
export function lines(...parts: unknown[]): string {
  return parts.flat().filter((part) => typeof part === "string" && part !== "").join("\n");
}
