/** Records the maps of a ShadowedScene: their stages, and the state that reads them. */
import { type BoundingSphere, transformSphere } from "../../core/base/bounds.ts";
import {
  identity,
  invert,
  length,
  multiply,
  scale,
  transformPoint,
  transformVector,
} from "../../core/base/math.ts";
import { warnOnce } from "../../core/base/notify.ts";
import { tracked } from "../../core/base/scene_object.ts";
import type { Instance } from "../../core/flat/recording/instance.ts";
import { defineNodeKind } from "../../core/flat/recording/node_kind.ts";
import type { NodePlace } from "../../core/flat/recording/node_place.ts";
import { addStage } from "../../core/flat/recording/stage_kind.ts";
import type { Viewpoint } from "../../core/flat/viewpoint.ts";
import { Node } from "../../core/scene/node.ts";
import { StateAttribute } from "../../core/state/state_attribute.ts";
import { OFF, OVERRIDE, PROTECTED, StateSet } from "../../core/state/state_set.ts";
import { StorageBuffer } from "../../core/state/storage_buffer.ts";
import { Texture2DArray } from "../../core/state/texture.ts";
import { type CascadeSettings, fitCascades, fitLamp, type MapView } from "./fitting.ts";
import { LIGHT_ROWS, MAP_ROWS, MOST_MAPS, SHADOW_UNIT } from "./layout.ts";
import { lightsAt, type PlacedLight } from "./lights.ts";

/** What the maps follow. They read it anew in each frame. */
export interface ShadowSource extends CascadeSettings {
  readonly castsShadowTraversalMask: number;
  readonly receivesShadowTraversalMask: number;
  readonly lightNum: number | undefined;
  readonly softness: number;
  readonly bound: BoundingSphere;
}

/** Has a state read the maps. With a softness of 0 it is not shadowed. */
class ShadowReceiver extends StateAttribute {
  readonly type = "ShadowReceiver";
  @tracked()
  accessor kit: string = "shadows";
  @tracked()
  accessor deforms: boolean = false;
  @tracked()
  accessor softness: number = 0;
}

class MapCameras extends Node {}

/** The leaf whose place holds the stages, so that their number changes without touching the scene. */
export const MAP_CAMERAS: Node = new MapCameras();

const UNSHADOWED = new StateSet().setAttribute(new ShadowReceiver(), PROTECTED);
const UNUSED: MapView = { view: identity(), projection: identity() };
const mapsByInstance = new WeakMap<Instance, ShadowMaps>();

/** The maps of a ShadowedScene at one place, in one view. */
export class ShadowMaps {
  readonly #size: number;
  readonly #texture: Texture2DArray;
  readonly #rows = new StorageBuffer(
    "shadowRows",
    new Float32Array(4 * (LIGHT_ROWS + MOST_MAPS * MAP_ROWS)),
    "vec4f",
  );
  #views: MapView[] = [];
  #cullMask = 0;
  /** It never falls, so that a viewer who moves to and fro does not have the texture made again. */
  #layers = 1;
  #cameras: Instance | undefined = undefined;

  constructor(private readonly source: ShadowSource, private readonly place: NodePlace) {
    const size = this.#size = Math.round(source.textureSize);
    this.#texture = new Texture2DArray({
      width: size,
      height: size,
      minFilter: "NEAREST",
      magFilter: "NEAREST",
    });
    const receiver = new ShadowReceiver();
    place.keepWritten(() => receiver.softness = source.softness);
    // The maps draw this stage again, and so nothing outside the group.
    addStage(place);
    place.addState(
      new StateSet().setAttribute(receiver).addBuffer(this.#rows)
        .setTextureAttribute(SHADOW_UNIT, this.#texture, OVERRIDE | PROTECTED)
        .setTextureMode(SHADOW_UNIT, "TEXTURE_2D_ARRAY", OFF | OVERRIDE | PROTECTED),
    );
    place.narrow({
      enterMasked(below): void {
        const receives = (): boolean =>
          (below.node.nodeMask & source.receivesShadowTraversalMask) !== 0 ||
          below.node.nodeMask === 0;
        below.dependOn(receives);
        if (!receives()) below.addState(UNSHADOWED);
      },
    });
    place.eachFrame((_, viewpoint) => this.#follow(viewpoint));
    mapsByInstance.set(place.instance, this);
  }

  /** Adds a stage for each layer, at the place of `MAP_CAMERAS`. */
  addStages(place: NodePlace): void {
    this.#cameras = place.instance;
    const { stage, projector } = place.instance.scope;
    for (let textureLayer = 0; textureLayer < this.#layers; textureLayer++) {
      const map = (): MapView => this.#views[textureLayer] ?? UNUSED;
      place.narrow({ stage, projector, space: "eye" });
      addStage(place, {
        depthTexture: this.#texture,
        projection: () => map().projection,
        settings: () => ({
          renderOrder: "PRE_RENDER",
          clearMask: map() === UNUSED ? [] : ["DEPTH"],
          cullMask: map() === UNUSED ? 0 : this.#cullMask,
          textureLayer,
          redraw: { view: map().view },
        }),
      });
    }
  }

  #follow(viewpoint: Viewpoint): void {
    const { source, place } = this;
    const scene = transformSphere(place.worldMatrix(), source.bound);
    const roomToWorld = invert(viewpoint.viewMatrix);
    const rows = new Float32Array(this.#rows.data.length);
    const views: MapView[] = [];
    for (const [number, light] of scene.radius > 0 ? lightsAt(place, viewpoint) : []) {
      if (number !== (source.lightNum ?? number)) continue;
      const own = this.#fit(light, scene, viewpoint);
      if (views.length + own.length > MOST_MAPS) {
        warnOnce(`Light ${number} casts no shadow: a ShadowedScene has at most ${MOST_MAPS} maps`);
      } else rows.set([views.length, views.push(...own)], 4 * number);
    }
    views.forEach(({ view, projection }, index) => {
      const texel = 2 / (projection[0] * this.#size);
      const at = 4 * (LIGHT_ROWS + index * MAP_ROWS);
      rows.set([...multiply(projection, view, roomToWorld), texel], at);
    });
    const cullMask = (source.castsShadowTraversalMask & viewpoint.settings.cullMask) >>> 0;
    if (rows.some((value, index) => value !== this.#rows.data[index])) this.#rows.set(rows);
    const isSame = cullMask === this.#cullMask &&
      JSON.stringify(views) === JSON.stringify(this.#views);
    if (isSame) return;
    [this.#views, this.#cullMask] = [views, cullMask];
    this.#cameras?.edited(views.length > this.#layers ? "structure" : "content");
    this.#layers = Math.max(this.#layers, views.length);
  }

  #fit(light: PlacedLight, scene: BoundingSphere, viewpoint: Viewpoint): MapView[] {
    const { position: [x, y, z, w], direction, spotCutoff, toWorld } = light;
    if (w !== 0) {
      const position = transformPoint(toWorld, scale([x, y, z], 1 / w));
      return fitLamp(position, transformVector(toWorld, direction), spotCutoff, scene);
    }
    const along = transformVector(toWorld, [-x, -y, -z]);
    const { numCascades, maximumDistance } = this.source;
    const settings = { textureSize: this.#size, numCascades: Math.round(numCascades) };
    return length(along) > 0
      ? fitCascades(along, scene, viewpoint, { ...settings, maximumDistance })
      : [];
  }
}

defineNodeKind(MapCameras, {
  enter: (_, place) => mapsByInstance.get(place.instance.above!)!.addStages(place),
});
