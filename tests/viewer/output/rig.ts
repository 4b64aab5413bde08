/** Draws scenes through layouts in this process. The world is the room: y up, looking along −z. */
import assert from "node:assert/strict";
import {
  DEFAULT_CURVED,
  makeLayout,
  makeNode,
  makeSettings,
  makeViewport,
  makeWindow,
} from "../../../config/layout/defaults.ts";
import type {
  Layout,
  ViewportLayout,
  ViewportProjection,
  WarpMesh,
} from "../../../config/layout/layout.ts";
import type { DisplaySettings } from "../../../config/settings/settings.ts";
import { identity, type Vec2, type Vec3, type Vec4 } from "../../../core/base/math.ts";
import { onNotify } from "../../../core/base/notify.ts";
import type { Picture } from "../../../core/base/picture.ts";
import type { ViewSettings } from "../../../core/flat/viewpoint.ts";
import { SceneRecorder } from "../../../core/flat/recorder.ts";
import { Geometry } from "../../../core/scene/geometry.ts";
import { Group } from "../../../core/scene/group.ts";
import type { Node } from "../../../core/scene/node.ts";
import { ShapeDrawable, Sphere } from "../../../core/shapes/mod.ts";
import { OFF, StateSet } from "../../../core/state/state_set.ts";
import type { Frame } from "../../../viewer/frame/frame.ts";
import { cullViewport } from "../../../viewer/output/cull_viewport.ts";
import { WindowRenderer } from "../../../viewer/output/window_renderer.ts";
import { openGpu, readPicture } from "../../../viewer/render/gpu/gpu.ts";
import { Replica } from "../../../viewer/frame/replica.ts";
import { defaultViewSettings } from "../../../viewer/view/view_settings.ts";
import { pixelAt, type Rgb } from "../../support/pictures.ts";

export const gpu = await openGpu();
export const BLACK: Rgb = [0, 0, 0];
export const WHITE: Vec4 = [1, 1, 1, 1];

/** A screen of 2 m by 1.5 m, 2 m ahead. */
export const SCREEN = plane([-1, -0.75, -2], [1, -0.75, -2], [-1, 0.75, -2]);

/** Four sides of a 3 m cube around the origin. */
export const CAVE = {
  left: plane([-1.5, -1.5, 1.5], [-1.5, -1.5, -1.5], [-1.5, 1.5, 1.5]),
  front: plane([-1.5, -1.5, -1.5], [1.5, -1.5, -1.5], [-1.5, 1.5, -1.5]),
  right: plane([1.5, -1.5, -1.5], [1.5, -1.5, 1.5], [1.5, 1.5, -1.5]),
  floor: plane([-1.5, -1.5, 1.5], [1.5, -1.5, 1.5], [-1.5, -1.5, -1.5]),
};

export function plane(lowerLeft: Vec3, lowerRight: Vec3, upperLeft: Vec3) {
  return { kind: "plane", lowerLeft, lowerRight, upperLeft } as const;
}

const CURVED_DEFAULTS = {
  fisheye: {
    fov: 180,
    tilt: 0,
    crop: [0, 0, 0, 0],
    keepAspectRatio: true,
    background: [0, 0, 0, 1],
  },
  equirectangular: {},
  cylindrical: { fov: 360, radius: 2, bottom: -1, top: 2 },
  sphericalMirror: { tilt: 0, background: [0, 0, 0, 1] },
  spherical3d: { radius: 1, collar: 0.45, projectorMatrix: identity() },
  sphericalPanoramic: { radius: 1, collar: 0.45, projectorMatrix: identity() },
};

export function curved(kind: keyof typeof CURVED_DEFAULTS, options = {}): ViewportProjection {
  return { kind, ...DEFAULT_CURVED, ...CURVED_DEFAULTS[kind], ...options } as ViewportProjection;
}

/** A mesh of `cells` each way. `place` says where (u, v) lands. */
export function gridMesh(
  cells: number,
  place: (u: number, v: number) => Vec2,
  intensity = 1,
): WarpMesh {
  const vertices = [], indices = [];
  for (let row = 0; row <= cells; row++) {
    for (let column = 0; column <= cells; column++) {
      vertices.push(...place(column / cells, row / cells), column / cells, row / cells, intensity);
      const a = row * (cells + 1) + column, b = a + cells + 1;
      if (row < cells && column < cells) indices.push(a, a + 1, b + 1, a, b + 1, b);
    }
  }
  return { vertices: Float32Array.from(vertices), indices: Uint32Array.from(indices) };
}

/** A layout with a window of one size for each entry, which gives its viewport or viewports. */
export function layoutOf(
  windows: Record<string, Partial<ViewportLayout> | Partial<ViewportLayout>[]>,
  [width, height]: Vec2 = [160, 120],
  display: Partial<DisplaySettings> = {},
): Layout {
  const node = makeNode({
    display: makeSettings(display),
    windows: Object.entries(windows).map(([name, viewports]) =>
      makeWindow({ name, width, height, viewports: [viewports].flat().map(makeViewport) })
    ),
  });
  return makeLayout({ nodes: [node] });
}

export function caveLayout(side: number, display: Partial<DisplaySettings> = {}): Layout {
  const windows = Object.entries(CAVE).map(([name, projection]) => [name, { projection }]);
  return layoutOf(Object.fromEntries(windows), [side, side], display);
}

export function groupOf(...children: Node[]): Group {
  const group = new Group();
  for (const child of children) group.addChild(child);
  return group;
}

export function unlit<T extends Node>(node: T): T {
  node.stateSet = new StateSet().setMode("LIGHTING", OFF);
  return node;
}

export function ball(center: Vec3, radius: number, color = WHITE): ShapeDrawable {
  return new ShapeDrawable({ shape: new Sphere({ center, radius }), color });
}

/** An unlit quadrilateral, or with two corners a line. */
export function patch(corners: Vec3[], color = WHITE): Geometry {
  const { length } = corners;
  return unlit(
    new Geometry({
      vertices: Float32Array.from(corners.flat()),
      colors: Float32Array.from(color),
      colorBinding: "OVERALL",
      primitiveSets: [{ mode: length === 2 ? "LINES" : "QUADS", first: 0, count: length }],
    }),
  );
}

/** Lit balls of many colours in all directions, spread evenly, from `nearest` metres outwards. */
export function ballsAllRound(count = 60, nearest = 3): Group {
  return groupOf(...Array.from({ length: count }, (_, i) => {
    const y = 1 - 2 * (i + 0.5) / count, around = i * 2.39996, far = nearest * (1 + i % 4 / 4);
    const level = Math.sqrt(1 - y * y) * far;
    const center: Vec3 = [level * Math.sin(around), y * far, level * Math.cos(around)];
    return ball(center, far * 0.17, [0.4 + i % 3 * 0.3, 0.4 + i % 5 * 0.15, 1 - i % 7 * 0.1, 1]);
  }));
}

/** How a frame differs from the default. */
export interface Shot extends Partial<Pick<Frame, "head" | "eye">> {
  settings?: Partial<ViewSettings>;
  fusionDistance?: number;
  frameNumber?: number;
}

/** A scene with a replica and a renderer, to draw any number of frames. */
export class Rig implements Disposable {
  readonly replica = new Replica();
  readonly #renderer = new WindowRenderer(gpu, this.replica);
  readonly #recorder: SceneRecorder;

  constructor(scene: Node = new Group()) {
    this.#recorder = new SceneRecorder(groupOf(scene));
  }

  /** Applies a frame, and returns its windows with their lists. */
  cull(layout: Layout, { head = layout.head, eye, frameNumber = 0, ...shot }: Shot = {}) {
    const stamp = { frameNumber, referenceTime: 0, simulationTime: 0, calendarTime: 0 };
    const settings = defaultViewSettings({
      clearColor: [0, 0, 0, 1],
      light: { ...defaultViewSettings().light, position: [0, 0, 0, 1] },
      ...shot.settings,
    });
    const { fusionDistance = 2 } = shot;
    const changes = this.#recorder.commit(stamp);
    const views = [{ viewMatrix: identity(), fusionDistance, settings, changes }];
    this.replica.apply({ stamp, head, eye, layout, views });
    return layout.nodes.flatMap(({ display, windows }) =>
      windows.map((layout) => {
        const { width, height, x: screenX, y: screenY } = layout;
        const window = { layout, display, width, height, screenX, screenY };
        const lists = layout.viewports.map((_, i) => cullViewport(this.replica, window, i));
        return { window, lists };
      })
    );
  }

  /** Each window's picture. It fails if the GPU refuses anything. */
  async draw(layout: Layout, shot?: Shot): Promise<Picture[]> {
    const refusals: string[] = [];
    using _ = onNotify((_, message) => message.includes("GPU") && refusals.push(message));
    const pictures = await Promise.all(
      this.cull(layout, shot).map(({ window, lists }) => {
        const target = gpu.device.createTexture({
          size: [window.width, window.height],
          format: "bgra8unorm",
          usage: GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC,
        });
        this.#renderer.render(window, lists, target);
        return readPicture(gpu, target).finally(() => target.destroy());
      }),
    );
    assert.deepEqual(refusals, []);
    return pictures;
  }

  /** The picture of a layout of one window. */
  async one(
    viewports: Partial<ViewportLayout> | Partial<ViewportLayout>[],
    size?: Vec2,
    display?: Partial<DisplaySettings>,
    shot?: Shot,
  ): Promise<Picture> {
    return (await this.draw(layoutOf({ main: viewports }, size, display), shot))[0];
  }

  [Symbol.dispose](): void {
    this.#renderer[Symbol.dispose]();
  }
}

/** The middle of the light within `reach` pixels of a place, where a pixel's middle is at a half. */
export function centroid(picture: Picture, near: Vec2 = [0, 0], reach = Infinity): Vec2 {
  let [total, sumX, sumY] = [0, 0, 0];
  for (let y = 0; y < picture.height; y++) {
    for (let x = 0; x < picture.width; x++) {
      if (Math.hypot(x + 0.5 - near[0], y + 0.5 - near[1]) > reach) continue;
      const light = Math.max(...pixelAt(picture, x, y));
      [total, sumX, sumY] = [total + light, sumX + light * (x + 0.5), sumY + light * (y + 0.5)];
    }
  }
  assert(total > 100, `nothing is drawn near ${near}`);
  return [sumX / total, sumY / total];
}

/** Fails if the points are further apart than `limit`, and returns how far apart they are. */
export function assertNear(
  actual: readonly number[],
  expected: readonly number[],
  limit: number,
  what = "",
): number {
  const off = Math.hypot(...expected.map((value, i) => actual[i] - value));
  assert(off <= limit, `${what}: ${actual} is ${off} from ${expected}`);
  return off;
}

/** The most that any channel of any pixel differs. */
export function worstDifference(a: Picture, b: Picture): number {
  assert.deepEqual([a.width, a.height], [b.width, b.height]);
  return a.data.reduce((worst, value, i) => {
    return i % 4 === 3 ? worst : Math.max(worst, Math.abs(value - b.data[i]));
  }, 0);
}
