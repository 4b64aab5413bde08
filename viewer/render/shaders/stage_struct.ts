import { TEXTURE_UNITS } from "../../../core/scene/geometry.ts";
import { CLIP_PLANES, LIGHTS } from "../state/read_shading.ts";

/** The WGSL type that `packStage` fills. */
export const STAGE_STRUCT = `struct osg_Stage {
  roomToClip: mat4x4f, view: mat4x4f, viewInverse: mat4x4f,
  worldToRoom: mat3x3f, normalToRoom: mat3x3f, pixelToCanvas: mat3x3f,
  cameraHigh: vec4f, cameraLow: vec4f, head: vec4f,
  pixel: vec4f, canvas: vec4f, rectangle: vec4f, times: vec4f, frame: vec4u,
  clipToRoom: mat4x4f, steps: vec4f, reach: vec4f, lens: vec4f,
  lights: array<osg_Light, ${LIGHTS}>,
  clipPlanes: array<vec4f, ${CLIP_PLANES}>,
  texGens: array<mat4x4f, ${TEXTURE_UNITS}>,
}`;
