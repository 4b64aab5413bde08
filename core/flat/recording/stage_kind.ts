/** How Cameras, Projections and absolute transforms become stages. */
import { Camera, Projection } from "../../scene/camera.ts";
import { ALL_BITS } from "../../scene/node.ts";
import type { Mat4 } from "../../base/math.ts";
import type { Texture } from "../../state/texture.ts";
import { NONE, type StageRecord } from "../records.ts";
import { defineNodeKind } from "./node_kind.ts";
import type { NodePlace } from "./node_place.ts";
import { copied } from "./state_record.ts";
import { NEW_BINS } from "./state_recorder.ts";

/** The part of a stage's record that does not follow from its place. */
export type StageSettings = Omit<
  StageRecord,
  "parent" | "condition" | "space" | "projection" | "colorTexture" | "depthTexture"
>;

/** What a stage is made from. The functions are called again after each edit of the node's content. */
export interface StageSource {
  /** By default it is sorted in with the stage above, and clears nothing. */
  settings?(): Partial<StageSettings>;
  projection?(): Mat4 | undefined;
  readonly colorTexture?: Texture;
  readonly depthTexture?: Texture;
}

const NESTED: StageSettings = {
  renderOrder: "NESTED_RENDER",
  renderOrderNum: 0,
  clearMask: [],
  clearColor: [0, 0, 0, 0],
  textureLayer: 0,
  cullMask: ALL_BITS,
};

/** Draws what is below a place in a stage of its own. */
export function addStage(place: NodePlace, source: StageSource = {}): void {
  const { node, instance, recording: { log, textures } } = place;
  const { stage: parent, space } = instance.scope;
  const { projection = () => undefined } = source;
  const projector = projection() ? { node, projection } : instance.scope.projector;
  const settings = (): StageSettings => ({ ...NESTED, ...source.settings?.() });
  const stage = log.allocate("stages");
  place.narrow({ stage, projector });
  place.dependOn(() => projection() === undefined);
  const targets = [source.colorTexture, source.depthTexture];
  const [colorTexture, depthTexture] = targets.map((each) => each ? textures.acquire(each) : NONE);
  const where = { parent, condition: instance.condition, space, colorTexture, depthTexture };
  place.keepWritten(
    () =>
      log.set(
        "stages",
        stage,
        copied({ ...settings(), ...where, projection: projector?.projection() }),
      ),
    projector?.node,
  );
  place.onLeave(() => {
    log.remove("stages", stage);
    for (const target of targets) if (target) textures.release(target);
  });
  if (settings().renderOrder !== "NESTED_RENDER") place.addState(NEW_BINS);
}

defineNodeKind(Camera, {
  enter: (node, place) =>
    addStage(place, {
      settings: () => cameraSettings(node),
      projection: () => node.projectionMatrix,
      colorTexture: node.colorTexture,
      depthTexture: node.depthTexture,
    }),
});

defineNodeKind(Projection, {
  enter: (node, place) => addStage(place, { projection: () => node.matrix }),
});

function cameraSettings(node: Camera): StageSettings {
  const { renderOrderNum, clearMask, clearColor, viewport, textureLayer, cullMask } = node;
  const drawsToTexture = node.colorTexture !== undefined || node.depthTexture !== undefined;
  const renderOrder = drawsToTexture && node.renderOrder === "NESTED_RENDER"
    ? "PRE_RENDER"
    : node.renderOrder;
  return { renderOrder, renderOrderNum, clearMask, clearColor, viewport, textureLayer, cullMask };
}
