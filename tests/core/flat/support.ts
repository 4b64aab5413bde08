import { identity, lookAt, perspective } from "../../../core/base/math.ts";
import { cull } from "../../../core/cull/cull.ts";
import { SceneRecorder } from "../../../core/flat/recorder.ts";
import { ITEM, ITEM_COLUMNS } from "../../../core/flat/records.ts";
import { RenderScene } from "../../../core/flat/render_scene.ts";
import { Geometry } from "../../../core/scene/geometry.ts";
import { Group } from "../../../core/scene/group.ts";
import { defaultViewSettings } from "../../../viewer/view/view_settings.ts";

export const stampAt = (time = 0) => ({
  frameNumber: 0,
  referenceTime: time,
  simulationTime: time,
  calendarTime: 0,
});

/** A triangle about the origin that a test can recognise by `tag`, kept in a texture coordinate. */
export function tagged(tag, options = {}) {
  return new Geometry({
    vertices: new Float32Array([-1, 0, -1, 1, 0, -1, 0, 0, 1]),
    texCoords: [{ size: 2, data: new Float32Array([tag, 0]) }],
    primitiveSets: [{ mode: "TRIANGLES", first: 0, count: 3 }],
    ...options,
  });
}

const LARGE = Float32Array.from({ length: 3 * 60_000 }, (_, i) => Math.sin(i));

/** The same, with more than a megabyte of data. */
export function large(tag) {
  return tagged(tag, {
    vertices: LARGE,
    primitiveSets: [{ mode: "TRIANGLES", first: 0, count: 60_000 }],
  });
}

export const tagOf = (geometry) => geometry.texCoords[0].data[0];

export function makePass(projection = perspective(60, 1, 1, 100), roomToEye = identity()) {
  return { projection, roomToEye, canvasToClip: identity(), width: 500, height: 500 };
}

/** A graph, its recorder and a replica. */
export class Rig {
  root = new Group();
  scene = new RenderScene();
  eye = [0, -10, 0];
  settings = {};

  constructor(children = [], prefetcher = undefined) {
    this.root.children = children;
    this.recorder = new SceneRecorder(this.root, { prefetcher });
  }

  commit(time = 0) {
    const changes = this.recorder.commit(stampAt(time));
    if (changes) this.scene.apply(structuredClone(changes));
    return changes;
  }

  get viewpoint() {
    const [x, y, z] = this.eye;
    const viewMatrix = lookAt(this.eye, [x, y + 1, z], [0, 0, 1]);
    return { viewMatrix, head: [0, 0, 0], settings: defaultViewSettings(this.settings) };
  }

  cull({ passes = [makePass()], mask = 0xffffffff, scene = this.scene } = {}) {
    return cull(scene, this.viewpoint, passes, mask);
  }

  item(id) {
    const column = (name) => this.scene.items[id * ITEM_COLUMNS + ITEM[name]];
    return {
      tag: this.scene.mesh(column("mesh")).vertices[3],
      matrix: this.scene.transforms.worldMatrix(column("transform")),
      state: this.scene.records.states.get(column("state")),
    };
  }

  /** Commits, and gives the tags of what is drawn, in order. */
  drawn(options = {}) {
    this.commit(options.time);
    return [...this.cull(options).items].map((id) => this.item(id).tag);
  }
}

/** Delivers only when told to. */
export class SlowPrefetcher {
  underway = new Set();
  cancelled = 0;
  ship(bytes) {
    this.underway.add(bytes);
  }
  hasArrived(bytes) {
    return !this.underway.has(bytes);
  }
  cancel(bytes) {
    this.cancelled++;
    this.underway.delete(bytes);
  }
}
