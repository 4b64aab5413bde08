import assert from "node:assert/strict";
import { Master } from "../../../cluster/master/master.ts";
import {
  add,
  invert,
  lookAt,
  multiply,
  scale,
  subtract,
  transformPoint,
  type Vec3,
} from "../../../core/base/math.ts";
import { onNotify } from "../../../core/base/notify.ts";
import { cull } from "../../../core/cull/cull.ts";
import { ITEM, ITEM_COLUMNS } from "../../../core/flat/records.ts";
import { readNodeFile } from "../../../core/formats/registry.ts";
import type { Node } from "../../../core/scene/node.ts";
import { planViewport } from "../../../viewer/output/plan.ts";
import { LocalDisplay } from "../../../viewer/threading/local_display.ts";
import { Viewer } from "../../../viewer/view/viewer.ts";
import { resolve } from "../../config/support.ts";
import { sleep } from "../../support/wait.ts";
import { RigSlave } from "./rig.ts";

/** A wall 80 degrees wide, of `side` by `side` slaves. */
export function wallConfig(side: number, rest = {}) {
  const [pixels, size] = [[384 / side, 216 / side], [3.36 / side, 1.89 / side]];
  return { wall: { columns: side, rows: side, pixels, size, distance: 2 }, ...rest };
}

/** The tiles that lie in a node's pictures, each as its place and side, and how many it lacks. */
export function tilesInSight(replica, name: string) {
  const { windows, display } = replica.layout.nodes.find((node) => node.name === name);
  const { scene, viewpoint } = replica.views[0];
  const tiles = new Map<string, { x: number; y: number; side: number }>();
  let holes = 0;
  for (const layout of windows) {
    const plan = planViewport(replica, { ...layout, layout, display }, 0);
    for (const pass of plan.culls.flatMap(({ passes }) => passes)) {
      const toClip = multiply(pass.projection, pass.roomToEye, viewpoint.viewMatrix);
      const isInside = ([x, y, z]: Vec3) =>
        toClip[3] * x + toClip[7] * y + toClip[11] * z + toClip[15] > 0 &&
        transformPoint(toClip, [x, y, z]).slice(0, 2).every((at) => Math.abs(at) <= 1);
      // Where the picture's corners and middle meet the ground, for tiles that are larger than it.
      const toWorld = invert(toClip);
      const hits = [[-1, -1], [1, -1], [0, 0], [-1, 1], [1, 1]].map(([u, v]) => {
        const [a, b] = [0, 0.5].map((z) => transformPoint(toWorld, [0.99 * u, 0.99 * v, z]));
        return add(a, scale(subtract(b, a), a[2] / (a[2] - b[2])));
      }).filter(isInside);
      for (const item of cull(scene, viewpoint, [pass], ~0).items) {
        const row = scene.items.subarray(item * ITEM_COLUMNS);
        const [x, y, low, east, , high] = scene.meshBoxes.subarray(6 * row[ITEM.mesh]);
        const side = east - x;
        const samples = Array.from(
          { length: 25 },
          (
            _,
            i,
          ): Vec3 => [x + side * (i % 5) / 4, y + side * Math.floor(i / 5) / 4, (low + high) / 2],
        );
        const isHit = ([u, v]: Vec3) => side > 100 && u > x && u < east && v > y && v < y + side;
        if (!hits.some(isHit) && !samples.some(isInside)) continue;
        tiles.set(`${x} ${y} ${side}`, { x, y, side });
        const { states, textures, images, blobs } = scene.records;
        const texture = textures.get(states.get(row[ITEM.state]).units[0].Texture);
        const hasTexture = blobs.has(images.get(texture.images[0])?.blob);
        if (scene.triangleCount(row[ITEM.mesh]) <= 1 || !hasTexture) holes++;
      }
    }
  }
  return { tiles, holes };
}

/** A viewer of a paged terrain on slaves in this process. It fails if any of them draws a hole. */
export class PagedWall implements AsyncDisposable {
  readonly slaves = new Map<string, RigSlave>();
  readonly log: string[] = [];
  /** What each slave drew last. */
  readonly drawn = new Map<string, ReturnType<typeof tilesInSight>["tiles"]>();
  readonly #holes: string[] = [];
  readonly #listening = onNotify((_, message) => this.log.push(message));

  private constructor(
    readonly master: Master,
    readonly viewer: Viewer,
    readonly drawEvery: number,
  ) {}

  /** With `drawEvery`, slaves draw every so many frames on the GPU, and look for no holes. */
  static async open(
    config,
    scene: string | Node,
    { lockstep = false, drawEvery = 0, args = [] } = {},
  ) {
    const cluster = { barrierDeadline: 5000 };
    const resolved = await resolve({ version: 1, cluster, ...config }, args);
    const layout = { ...resolved.layout, clustered: true };
    const master = await Master.start({ layout, launch: false, lockstep });
    const viewer = new Viewer({ layout, display: master, fixedStep: lockstep ? 0.1 : undefined });
    viewer.scene = typeof scene === "string" ? await readNodeFile(scene) : scene;
    const wall = new PagedWall(master, viewer, drawEvery);
    for (const { name } of layout.nodes) wall.addSlave(name);
    return wall;
  }

  addSlave(node: string, options = {}): RigSlave {
    const openDisplay = async () => {
      const display = await LocalDisplay.open({ node, headless: true });
      const draw = display.draw.bind(display), swap = display.swap.bind(display);
      let isDrawn = false;
      display.draw = (frame) => {
        isDrawn = frame.stamp.frameNumber % this.drawEvery === 0;
        return isDrawn ? draw(frame) : display.skip(frame);
      };
      display.swap = () => isDrawn ? swap() : Promise.resolve();
      return display;
    };
    if (this.drawEvery) options = { openDisplay, ...options };
    const slave = new RigSlave({ node, master: this.master.address, ...options });
    slave.onDraw = ({ stamp }) => {
      const { tiles, holes } = tilesInSight(slave.display.replica, node);
      this.drawn.set(node, tiles);
      if (holes > 0) this.#holes.push(`${node} lacks ${holes} tiles in frame ${stamp.frameNumber}`);
    };
    this.slaves.set(node, slave);
    return slave;
  }

  /** Moves the camera. Headings are in degrees from north, and the pitch is downwards. */
  look(eye: Vec3, heading: number, pitch = 35): void {
    const [h, p] = [heading, pitch].map((degrees) => degrees * Math.PI / 180);
    const ahead: Vec3 = [eye[0] + Math.sin(h), eye[1] + Math.cos(h), eye[2] - Math.tan(p)];
    this.viewer.camera.viewMatrix = lookAt(eye, ahead, [0, 0, 1]);
  }

  /** Shows frames, and waits until the last has been drawn. */
  async show(frames = 1): Promise<void> {
    for (let i = 0; i < frames; i++) await this.viewer.frame();
    await this.viewer.capture({ maxSize: 1 });
    assert.deepEqual(this.#holes, []);
  }

  async showUntil(what: string, condition: () => unknown): Promise<void> {
    for (const end = performance.now() + 60_000; !condition(); await sleep(2)) {
      assert(performance.now() < end, `Gave up waiting for ${what}:\n${this.log.join("\n")}`);
      await this.show();
    }
  }

  /** The side of the smallest tile that a slave drew, or that any did. */
  finest(node?: string): number {
    const all = node ? [this.drawn.get(node) ?? new Map()] : [...this.drawn.values()];
    return Math.min(...all.flatMap((tiles) => [...tiles.values()].map(({ side }) => side)));
  }

  /** Fails if some ground was drawn at two levels, by one slave or by two. */
  assertOneLevel(): void {
    const tiles = new Map([...this.drawn.values()].flatMap((each) => [...each]));
    assert(tiles.size > 0);
    for (const { x, y, side } of tiles.values()) {
      for (let above = 2 * side; above <= 1024; above *= 2) {
        const key = `${x - x % above} ${y - y % above} ${above}`;
        assert(!tiles.has(key), `tile ${key} was drawn, and so was a finer one within it`);
      }
    }
  }

  /** The bytes of meshes and images in a slave's replica. */
  bytesHeld(node: string): number {
    const { blobs } = this.slaves.get(node).display.replica.views[0].scene.records;
    return blobs.values().reduce((sum, { length }) => sum + length, 0);
  }

  stateOf(node: string) {
    return this.master.status.find((status) => status.node === node).state;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const slave of this.slaves.values()) slave.cable.release();
    await this.viewer.close();
    await Promise.all(this.slaves.values().map((slave) => slave.stop()));
    this.#listening[Symbol.dispose]();
  }
}
