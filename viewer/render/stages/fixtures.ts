/** OSG's positional state: what the fixtures of a stage, and of those above it, put in force. */
import { vec4 } from "gl-matrix";
import { messageOf } from "../../../core/base/errors.ts";
import {
  identity,
  invert,
  type Mat4,
  multiply,
  transformVector,
  type Vec4,
} from "../../../core/base/math.ts";
import { warnOnce } from "../../../core/base/notify.ts";
import type { Viewpoint } from "../../../core/flat/viewpoint.ts";
import type { FixtureRecord } from "../../../core/flat/records.ts";
import type { RenderScene } from "../../../core/flat/render_scene.ts";
import { TEXTURE_UNITS } from "../../../core/scene/geometry.ts";
import type { Light } from "../../../core/state/lighting.ts";
import type { AttributeValues } from "../../../core/state/state_attribute.ts";
import type { TexGenMode } from "../../../core/state/texturing.ts";
import { type PackedLight, packLight } from "../state/block.ts";
import { four, oneOf, wholeNumber } from "../gpu/checks.ts";
import { CLIP_PLANES, LIGHTS } from "../state/read_shading.ts";
import { TEX_GEN_MODES } from "../state/read_unit.ts";

/** The fixtures in force, in the room, each at its number. */
export interface Fixtures {
  readonly lights: (PackedLight | undefined)[];
  readonly clipPlanes: (Vec4 | undefined)[];
  readonly texGens: ({ mode: TexGenMode; planes: Vec4[] } | undefined)[];
  /** A ClearNode's wishes. They are not inherited. */
  clear?: { color: Vec4; requiresClear: boolean };
}

/** What a view has before any fixture: its own light. */
export function viewFixtures({ viewMatrix, head, settings }: Viewpoint): Fixtures {
  const fixtures: Fixtures = { lights: [], clipPlanes: [], texGens: [] };
  if (settings.lightingMode === "NO_LIGHT") return fixtures;
  const toRoom = settings.lightingMode === "SKY_LIGHT" ? viewMatrix : identity();
  const position: Vec4 = settings.lightAtHead ? [...head, 1] : settings.light.position;
  const isHeadlight = settings.lightingMode === "HEADLIGHT";
  tolerating(() => addLight(fixtures, { ...settings.light, position }, toRoom, isHeadlight));
  return fixtures;
}

/** `above`, with `records` put over it. A malformed record is left out, with a warning. */
export function withFixtures(
  above: Fixtures,
  records: readonly FixtureRecord[],
  { transforms }: RenderScene,
  { viewMatrix }: Viewpoint,
): Fixtures {
  const fixtures: Fixtures = {
    lights: [...above.lights],
    clipPlanes: [...above.clipPlanes],
    texGens: [...above.texGens],
  };
  for (const record of records) {
    tolerating(() => {
      const world = transforms.worldMatrix(record.transform);
      const isInWorld = transforms.spaceOf(record.transform) === "world";
      add(fixtures, record, isInWorld ? multiply(viewMatrix, world) : world);
    });
  }
  return fixtures;
}

function add(fixtures: Fixtures, record: FixtureRecord, toRoom: Mat4): void {
  if (record.kind === "light") addLight(fixtures, record.light, toRoom);
  else if (record.kind === "clear") {
    fixtures.clear = {
      color: four(record.color, "ClearNode.clearColor"),
      requiresClear: record.requiresClear,
    };
  } else if (record.kind === "clipPlane") {
    const { planeNum, plane } = record.clipPlane;
    fixtures.clipPlanes[wholeNumber(planeNum, 0, CLIP_PLANES - 1, "ClipPlane.planeNum")] =
      movePlane(toRoom, plane);
  } else if (record.kind === "texGen") {
    const mode = oneOf(TEX_GEN_MODES, record.texGen.mode, "TexGen.mode");
    const planes = [0, 1, 2, 3].map((i) =>
      movePlane(mode === "EYE_LINEAR" ? toRoom : identity(), record.texGen.planes[i])
    );
    fixtures.texGens[wholeNumber(record.unit, 0, TEXTURE_UNITS - 1, "TexGenNode.textureUnit")] = {
      mode,
      planes,
    };
  }
}

function addLight(
  fixtures: Fixtures,
  light: AttributeValues<Light>,
  toRoom: Mat4,
  isHeadlight = false,
): void {
  const position = four(vec4.transformMat4([0, 0, 0, 0], light.position, toRoom), "Light.position");
  const packed = packLight(light, position, transformVector(toRoom, light.direction), isHeadlight);
  fixtures.lights[wholeNumber(light.lightNum, 0, LIGHTS - 1, "Light.lightNum")] = packed;
}

function movePlane(matrix: Mat4, plane: Vec4): Vec4 {
  const m = invert(matrix);
  return four(
    [0, 4, 8, 12].map((i) => vec4.dot(plane, [m[i], m[i + 1], m[i + 2], m[i + 3]])),
    "a plane",
  );
}

function tolerating(action: () => void): void {
  try {
    action();
  } catch (error) {
    warnOnce(`A light, clip plane, TexGenNode or ClearNode is left out: ${messageOf(error)}`);
  }
}
