import { makeLayout, makeNode, makeWindow } from "../../../config/layout/defaults.ts";
import { DEFAULT_CLUSTER } from "../../../config/layout/defaults.ts";
import type { ClusterLayout, Layout } from "../../../config/layout/layout.ts";
import { axisAngle, lookAt } from "../../../core/base/math.ts";
import { SceneRecorder } from "../../../core/flat/recorder.ts";
import type { BlobPrefetcher } from "../../../core/flat/records.ts";
import { Group } from "../../../core/scene/group.ts";
import type { Frame } from "../../../viewer/frame/frame.ts";
import { defaultViewSettings } from "../../../viewer/view/view_settings.ts";
import { denoCommand } from "../../support/process.ts";

/** For `MasterOptions.slaveCommand`: real slave processes that draw nothing. */
export const BLIND_SLAVE = denoCommand("tests/cluster/support/blind_slave.ts", "--cache-size", "0");

/** Nodes with these names, each with one window of the same name. */
export function layoutOf(names: readonly string[], cluster: Partial<ClusterLayout> = {}): Layout {
  const nodes = names.map((name) =>
    makeNode({ name, windows: [makeWindow({ name, width: 64, height: 48 })] })
  );
  return makeLayout({ clustered: true, nodes, cluster: { ...DEFAULT_CLUSTER, ...cluster } });
}

/** n0, n1, … */
export function nodeNames(count: number): string[] {
  return Array.from({ length: count }, (_, i) => `n${i}`);
}

/** Makes frames from a scene, as a viewer does. The camera and the head move in every one. */
export class FrameSource {
  readonly root = new Group();
  frameNumber = 0;
  /** Goes out with the next frame. */
  layout: Layout | undefined;
  readonly #recorder: SceneRecorder;

  constructor(layout: Layout, prefetcher?: BlobPrefetcher) {
    this.layout = layout;
    this.#recorder = new SceneRecorder(this.root, { prefetcher });
  }

  /** Whether edits wait for the prefetcher. */
  get pending(): boolean {
    return this.#recorder.pending;
  }

  next(): Frame {
    const frameNumber = this.frameNumber++;
    const time = frameNumber / 60;
    const calendarTime = 1.7e12 + 1000 * time;
    const stamp = { frameNumber, referenceTime: time, simulationTime: time, calendarTime };
    const [x, y] = [Math.sin(time + 1), Math.cos(time + 1)];
    const { layout } = this;
    this.layout = undefined;
    return {
      stamp,
      head: { position: [x / 99, y / 99, x / 77], orientation: axisAngle([x, y, 1], x / 99) },
      layout,
      views: [{
        viewMatrix: lookAt([6 * x, 6 * y, 2], [0, 0, 0], [0, 0, 1]),
        fusionDistance: 6.1,
        settings: frameNumber === 0 ? defaultViewSettings() : undefined,
        changes: this.#recorder.commit(stamp),
      }],
    };
  }
}
