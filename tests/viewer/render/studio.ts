/** Records, culls and draws scenes for the picture tests, all on one GPU. */
import assert from "node:assert/strict";
import {
  identity,
  lookAt,
  type Mat4,
  multiply,
  perspective,
  scaling,
  translation,
  type Vec3,
  type Vec4,
} from "../../../core/base/math.ts";
import { onNotify } from "../../../core/base/notify.ts";
import type { Picture } from "../../../core/base/picture.ts";
import { cull } from "../../../core/cull/cull.ts";
import type { PassView, ViewSettings } from "../../../core/flat/viewpoint.ts";
import { SceneRecorder } from "../../../core/flat/recorder.ts";
import type { SceneChanges } from "../../../core/flat/records.ts";
import { RenderScene } from "../../../core/flat/render_scene.ts";
import { Geometry, type PrimitiveMode } from "../../../core/scene/geometry.ts";
import { Group } from "../../../core/scene/group.ts";
import { MeshLevels } from "../../../core/lod/mesh_levels.ts";
import type { Node } from "../../../core/scene/node.ts";
import { MatrixTransform } from "../../../core/scene/transform.ts";
import { Image } from "../../../core/state/image.ts";
import { StateAttribute } from "../../../core/state/state_attribute.ts";
import { OFF } from "../../../core/state/state_set.ts";
import { type Gpu, openGpu, readPicture } from "../../../viewer/render/gpu/gpu.ts";
import type { DrawStatistics } from "../../../viewer/render/draw/run_writer.ts";
import { SceneRenderer } from "../../../viewer/render/scene_renderer.ts";
import { PassWriter } from "../../../viewer/render/stages/pass_writer.ts";
import { defaultViewSettings } from "../../../viewer/view/view_settings.ts";
import { pixelAt, stitch } from "../../support/pictures.ts";

export const gpu: Gpu = await openGpu();
export const BLACK = [0, 0, 0] as const;
export const [RED, GREEN, BLUE, WHITE]: Vec4[] = [
  [1, 0, 0, 1],
  [0, 1, 0, 1],
  [0, 0, 1, 1],
  [1, 1, 1, 1],
];

export interface StudioOptions {
  gpu?: Gpu;
  size?: number;
  samples?: number;
  maxTextureSize?: number;
  format?: GPUTextureFormat;
  settings?: Partial<ViewSettings>;
}

/**
 * A square view on black. At first the camera stands at z = 4, and the picture spans −1 to 1 of the
 * plane z = 0. Disposing fails on any warning that was not taken.
 */
export class Studio implements Disposable {
  readonly root = new Group();
  readonly scene = new RenderScene();
  readonly gpu: Gpu;
  readonly renderer: SceneRenderer;
  readonly warnings: string[] = [];
  readonly size: number;
  viewMatrix = lookAt([0, 0, 4], [0, 0, 0], [0, 1, 0]);
  head: Vec3 = [0, 0, 0];
  settings: ViewSettings;
  statistics: DrawStatistics = { draws: 0, triangles: 0 };
  /** Stands between the recorder and the scene, as a network does. */
  tamper = (changes: SceneChanges): SceneChanges => changes;
  readonly #recorder = new SceneRecorder(this.root);
  readonly #levels = new MeshLevels(this.#recorder.recording);
  readonly #listener = onNotify((_, message) => this.warnings.push(message));
  #frameNumber = 0;

  constructor(nodes: Node[], readonly options: StudioOptions = {}) {
    const size = this.size = options.size ?? 64;
    this.gpu = options.gpu ?? gpu;
    this.renderer = new SceneRenderer(this.gpu, this.scene);
    for (const node of nodes) this.root.addChild(node);
    this.settings = defaultViewSettings({
      clearColor: [0, 0, 0, 1],
      projection: perspective(2 * Math.atan(1 / 4) * 180 / Math.PI, 1, 1, 10000),
      canvasPixels: [size, size],
      pixelScale: 2 * size,
      smallFeaturePixels: 0,
      ...options.settings,
    });
  }

  /** The pass that shows one of `count` × `count` tiles, counted from the top left. */
  tile(column = 0, row = 0, count = 1): PassView {
    const canvasToClip = multiply(
      translation([count - 1 - 2 * column, 2 * row + 1 - count, 0]),
      scaling([count, count, 1]),
    );
    const projection = multiply(canvasToClip, this.settings.projection);
    const side = this.size / count;
    return { roomToEye: identity(), projection, canvasToClip, width: side, height: side };
  }

  /** Draws the next frame, with a cull for each pass. The caller destroys the textures. */
  draw(passes = [this.tile()]): GPUTexture[] {
    const frameNumber = this.#frameNumber++;
    const time = frameNumber / 4;
    const stamp = { frameNumber, referenceTime: 2 * time, simulationTime: time, calendarTime: 0 };
    const changes = this.#recorder.commit(stamp);
    if (changes) this.scene.apply(this.tamper(changes));
    const viewpoint = { viewMatrix: this.viewMatrix, head: this.head, settings: this.settings };
    const { samples, maxTextureSize, format = "rgba8unorm" } = this.options;
    return passes.map((pass) => {
      const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC;
      const target = this.gpu.device.createTexture({
        size: [pass.width, pass.height],
        format,
        usage,
      });
      const list = cull(this.scene, viewpoint, [pass], this.settings.cullMask);
      const request = { viewpoint, stamp, list, pass, target, samples, maxTextureSize };
      const writer = new PassWriter(this.gpu.device);
      this.statistics = this.renderer.write([request], writer);
      writer.submit();
      return target;
    });
  }

  /** The next frame's pictures. */
  async shootAll(passes?: PassView[]): Promise<Picture[]> {
    const targets = this.draw(passes);
    const pictures = await Promise.all(targets.map((target) => readPicture(this.gpu, target)));
    for (const target of targets) target.destroy();
    return pictures;
  }

  async shoot(pass = this.tile()): Promise<Picture> {
    return (await this.shootAll([pass]))[0];
  }

  /** The next frame, drawn as a wall of `count` × `count` tiles and put together. */
  async shootWall(count = 2): Promise<Picture> {
    const range = Array.from({ length: count }, (_, index) => index);
    const passes = range.flatMap((row) => range.map((column) => this.tile(column, row, count)));
    const tiles = await this.shootAll(passes);
    return stitch(range.map((row) => tiles.slice(row * count, (row + 1) * count)));
  }

  /** Builds clusters and levels of detail, and chooses among them for the present view. */
  async chooseLevels(): Promise<void> {
    this.#recorder.record();
    await this.#levels.prepare(this.settings.detail, true);
    const viewpoint = { viewMatrix: this.viewMatrix, head: this.head, settings: this.settings };
    this.#levels.select(viewpoint, () => ({ request: () => true, isReady: () => true, show() {} }));
  }

  /** Draws frames until the renderer has analysed all meshes. */
  warmUp(): void {
    do this.draw()[0].destroy(); while (this.renderer.isWarmingUp);
  }

  [Symbol.dispose](): void {
    this.renderer[Symbol.dispose]();
    this.#listener[Symbol.dispose]();
    assert.deepEqual(this.warnings, []);
  }
}

/** One picture of the nodes. */
export async function shoot(nodes: Node[], options?: StudioOptions): Promise<Picture> {
  using studio = new Studio(nodes, options);
  return await studio.shoot();
}

/** The colour at a point of the picture, which spans −1 to 1 with y up. */
export function colorAt(picture: Picture, x = 0, y = 0): readonly number[] {
  return pixelAt(picture, (x + 1) / 2 * picture.width, (1 - y) / 2 * picture.height);
}

/** Asserts the colour, from 0 to 1, at a point. */
export function assertColor(
  picture: Picture,
  [x, y]: readonly number[],
  expected: readonly number[],
  levels = 3,
): void {
  const actual = colorAt(picture, x, y);
  const wanted = expected.slice(0, 3).map((part) => Math.round(255 * Math.min(1, part)));
  const isNear = wanted.every((part, i) => Math.abs(part - actual[i]) <= levels);
  assert(isNear, `at ${x}, ${y}: expected ${wanted}, got ${actual}`);
}

/** How many pixels are not black. */
export function litPixels({ data }: Picture): number {
  let count = 0;
  for (let i = 0; i < data.length; i += 4) if (data[i] + data[i + 1] + data[i + 2] > 0) count++;
  return count;
}

/** A geometry of one primitive set and one colour. */
export function shape(mode: PrimitiveMode, points: number[][], color?: Vec4): Geometry {
  return new Geometry({
    vertices: new Float32Array(points.flatMap(([x, y, z = 0]) => [x, y, z])),
    primitiveSets: [{ mode, first: 0, count: points.length }],
    colors: color && new Float32Array(color),
    colorBinding: "OVERALL",
  });
}

/** A rectangle that faces +z, with texture coordinates from 0 to 1. */
export function quad(color?: Vec4, [x0, y0, x1, y1] = [-1, -1, 1, 1], z = 0): Geometry {
  return Object.assign(
    shape("QUADS", [[x0, y0, z], [x1, y0, z], [x1, y1, z], [x0, y1, z]], color),
    {
      normals: new Float32Array([0, 0, 1]),
      normalBinding: "OVERALL",
      texCoords: [{ size: 2, data: new Float32Array([0, 0, 1, 0, 1, 1, 0, 1]) }],
    },
  );
}

/** The node, with attributes set and their modes on. A pair puts one in a texture unit. */
export function styled<T extends Node>(
  node: T,
  ...attributes: (StateAttribute | [number, StateAttribute])[]
): T {
  const stateSet = node.getOrCreateStateSet();
  for (const each of attributes) {
    if (each instanceof StateAttribute) stateSet.setAttributeAndModes(each);
    else stateSet.setTextureAttributeAndModes(...each);
  }
  return node;
}

/** As `styled`, with lighting off. */
export const unlit: typeof styled = (node, ...attributes) => {
  node.getOrCreateStateSet().setMode("LIGHTING", OFF);
  return styled(node, ...attributes);
};

/** The group, with children added. */
export function holding<T extends Group>(group: T, ...children: Node[]): T {
  for (const child of children) group.addChild(child);
  return group;
}

export function placed(matrix: Mat4, ...children: Node[]): MatrixTransform {
  return holding(new MatrixTransform({ matrix }), ...children);
}

/** An image of the given colours, the bottom row first. */
export function imageOf(width: number, colors: readonly Vec4[], more: Partial<Image> = {}): Image {
  const data = Uint8Array.from(colors.flat(), (part) => Math.round(255 * part));
  return new Image({ width, height: colors.length / width / (more.depth ?? 1), data, ...more });
}
