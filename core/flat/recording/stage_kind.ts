/** How Cameras, Projections and absolute transforms become stages. */
import { Camera, Projection } from "../../scene/camera.ts";
import { ALL_BITS } from "../../scene/node.ts";
import type { Mat4 } from "../../base/math.ts";
import { warnOnce } from "../../base/notify.ts";
import type { StateSet } from "../../state/state_set.ts";
import type { Texture } from "../../state/texture.ts";
import { NONE, type StageRecord } from "../records.ts";
import { defineNodeKind } from "./node_kind.ts";
import type { NodePlace } from "./node_place.ts";
import { copied } from "./state_record.ts";
import { NEW_BINS } from "./state_recorder.ts";

/** The part of a stage's record that does not follow from its place. */
export type StageSettings = Omit<
  StageRecord,
  "parent" | "condition" | "space" | "projection" | "colorTexture" | "depthTexture" | "state"
>;

/** What a stage is made from. The functions are called again after each edit of the node's content. */
export interface StageSource {
  /** By default it is sorted in with the stage above, and clears nothing. */
  settings?(): Partial<StageSettings>;
  projection?(): Mat4 | undefined;
  readonly colorTexture?: Texture;
  readonly depthTexture?: Texture;
  /** Gives the stage a `state`: that of its place, with these applied. */
  readonly stateSets?: readonly (StateSet | undefined)[];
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
  const { node, instance, recording: { log, textures, stages } } = place;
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
  const write = (): void => {
    const record = { ...settings(), ...where, projection: projector?.projection() };
    stages.set(stage, copied({ ...record, state: stateId?.() }));
    log.set("stages", stage, stages.get(stage)!);
  };
  const stateId = source.stateSets && holdState(place, source.stateSets, write);
  place.keepWritten(write, projector?.node);
  place.onLeave(() => {
    stages.delete(stage);
    log.remove("stages", stage);
    for (const target of targets) if (target) textures.release(target);
  });
  if (settings().renderOrder !== "NESTED_RENDER") place.addState(NEW_BINS);
}

/** Keeps a state in the table while the node stays. `restate` hears when it gets another id. */
function holdState(
  place: NodePlace,
  stateSets: readonly (StateSet | undefined)[],
  restate: () => void,
): () => number {
  const { states } = place.recording, above = place.instance.state;
  let branch = above;
  for (const stateSet of stateSets) if (stateSet) branch = states.enter(branch, stateSet);
  const user = { userIndex: NONE, restate };
  states.enlist(branch, user);
  place.onLeave(() => {
    states.dismiss(branch, user);
    for (let each = branch; each !== above; each = each.parent!) states.leave(each);
  });
  return () => states.idOf(branch);
}

defineNodeKind(Camera, {
  enter: (node, place) =>
    addStage(place, {
      settings: () => cameraSettings(node),
      projection: () => node.projectionMatrix,
      colorTexture: node.colorTexture,
      depthTexture: node.depthTexture,
      stateSets: node.redrawsParent && node.overridesState ? [node.stateSet] : undefined,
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
  if (node.overridesState && !node.redrawsParent) {
    warnOnce("A Camera's overridesState has no effect without redrawsParent");
  }
  const redraw = node.redrawsParent ? { view: node.viewMatrix } : undefined;
  const settings = { renderOrderNum, clearMask, clearColor, viewport, textureLayer, cullMask };
  let { pictureMargin } = node;
  if (pictureMargin !== undefined && (drawsToTexture || renderOrder !== "POST_RENDER")) {
    warnOnce("A Camera's pictureMargin has no effect unless it is POST_RENDER and has no texture");
    pictureMargin = undefined;
  }
  return { ...settings, renderOrder, redraw, pictureMargin };
}
