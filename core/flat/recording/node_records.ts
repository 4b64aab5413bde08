/** What the less common kinds of node become in a flat scene. */
import { length, type Mat4, subtract } from "../../base/math.ts";
import type { SceneObject } from "../../base/scene_object.ts";
import { Camera, Projection } from "../../scene/camera.ts";
import type { AutoTransform, Billboard } from "../../scene/facing.ts";
import {
  ClearNode,
  ClipNode,
  LightSource,
  OccluderNode,
  TexGenNode,
} from "../../scene/fixtures.ts";
import { LOD } from "../../scene/lod.ts";
import { ALL_BITS, type Node } from "../../scene/node.ts";
import { Sequence, Switch } from "../../scene/switch.ts";
import {
  type ConditionRecord,
  type FacingRecord,
  type FixtureContent,
  NONE,
  type StageRecord,
} from "../records.ts";
import { copied } from "./state_record.ts";

/** The condition through which `group` shows its child at `index`, if it chooses among its children. */
export function childCondition(
  group: Node,
  index: number,
  parent: number,
  transform: number,
): ConditionRecord | undefined {
  if (group instanceof Switch || group instanceof Sequence) {
    return { kind: "switch", parent, on: group.isChildActive(index) };
  }
  if (!(group instanceof LOD)) return undefined;
  const { center, radius } = group.bound;
  const range = group.visibleRange(index);
  const mode = group.rangeMode;
  return copied({
    kind: "range",
    parent,
    mode,
    range,
    transform,
    center: group.center ?? center,
    radius,
  });
}

/** Whether two conditions act alike. A LOD's centre may drift a little with what moves below it. */
export function isSameCondition(a: ConditionRecord, b: ConditionRecord): boolean {
  if (a.kind === "switch" && b.kind === "switch") return a.on === b.on;
  if (a.kind === "mask" && b.kind === "mask") return a.mask === b.mask;
  return a.kind === "range" && b.kind === "range" && a.mode === b.mode &&
    a.range[0] === b.range[0] && a.range[1] === b.range[1] &&
    length(subtract(a.center, b.center)) + Math.abs(a.radius - b.radius) <=
      Math.abs(a.radius) / 100;
}

export function billboardFacing({ mode, axis, normal }: Billboard): FacingRecord {
  return copied({ mode, axis, normal, pivot: [0, 0, 0] });
}

export function autoFacing(node: AutoTransform): FacingRecord {
  return copied({
    mode: node.autoRotateMode,
    axis: node.axis,
    normal: node.normal,
    pivot: node.pivotPoint,
    screenScale: node.autoScaleToScreen ? [node.minimumScale, node.maximumScale] : undefined,
  });
}

/** The projection that a node gives to what is below it. */
export function ownProjection(node: Node): Mat4 | undefined {
  return node instanceof Camera
    ? node.projectionMatrix
    : node instanceof Projection
    ? node.matrix
    : undefined;
}

/** The settings of the stage of a Camera, Projection or absolute transform, but for its textures. */
export function stageSettings(node: Node): Omit<StageRecord, "parent" | "condition" | "space"> {
  const textures = { colorTexture: NONE, depthTexture: NONE };
  if (!(node instanceof Camera)) {
    const order = { renderOrder: "NESTED_RENDER", renderOrderNum: 0 } as const;
    return {
      ...textures,
      ...order,
      clearMask: [],
      clearColor: [0, 0, 0, 0],
      textureLayer: 0,
      cullMask: ALL_BITS,
    };
  }
  const { renderOrderNum, clearMask, clearColor, viewport, textureLayer, cullMask } = node;
  const drawsToTexture = node.colorTexture !== undefined || node.depthTexture !== undefined;
  const renderOrder = drawsToTexture && node.renderOrder === "NESTED_RENDER"
    ? "PRE_RENDER"
    : node.renderOrder;
  return {
    ...textures,
    renderOrder,
    renderOrderNum,
    clearMask,
    clearColor,
    viewport,
    textureLayer,
    cullMask,
  };
}

/** A fixture of a node: what it is now, and the attribute whose edits change it. */
export interface FixtureSource {
  readonly content: () => FixtureContent;
  readonly attribute?: SceneObject;
  /** Whether it is fixed to the master camera. */
  readonly isAbsolute?: boolean;
}

export function fixturesOf(node: Node): FixtureSource[] {
  if (node instanceof LightSource) {
    return [placed(node, node.light, () => ({ kind: "light", light: node.light.values() }))];
  }
  if (node instanceof ClipNode) {
    return node.clipPlanes.map((plane) =>
      placed(node, plane, () => ({ kind: "clipPlane", clipPlane: plane.values() }))
    );
  }
  if (node instanceof TexGenNode) {
    const { texGen } = node;
    return [
      placed(
        node,
        texGen,
        () => ({ kind: "texGen", unit: node.textureUnit, texGen: texGen.values() }),
      ),
    ];
  }
  if (node instanceof ClearNode) {
    return [{
      content: () => ({ kind: "clear", color: node.clearColor, requiresClear: node.requiresClear }),
    }];
  }
  if (node instanceof OccluderNode) {
    return [{ content: () => ({ kind: "occluder", polygon: node.occluder, holes: node.holes }) }];
  }
  return [];
}

function placed(
  node: LightSource | ClipNode | TexGenNode,
  attribute: SceneObject,
  content: () => FixtureContent,
): FixtureSource {
  return { content, attribute, isAbsolute: node.referenceFrame === "ABSOLUTE_RF" };
}
