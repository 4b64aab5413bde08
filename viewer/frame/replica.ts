import type { Layout } from "../../config/layout/layout.ts";
import { type Viewpoint, viewpointOf, type ViewSettings } from "../../core/flat/viewpoint.ts";
import { RenderScene } from "../../core/flat/render_scene.ts";
import type { Frame } from "./frame.ts";

/** One view as a replica has it. */
export interface ReplicaView {
  /** The same object for as long as the view exists. */
  readonly scene: RenderScene;
  readonly viewpoint: Viewpoint;
  readonly fusionDistance: number;
}

/** The sum of all frames so far: what a slave, or a cull or draw thread, knows of the master. */
export class Replica {
  #frame: Frame | undefined;
  #layout: Layout | undefined;
  #views: readonly ReplicaView[] = [];

  /** Whether it has had a frame. The first must be complete, as a `snapshot` is. */
  get ready(): boolean {
    return this.#frame !== undefined;
  }

  /** The stamp, head and eye of the latest frame. */
  get frame(): Pick<Frame, "stamp" | "head" | "eye"> {
    if (!this.#frame) throw new Error("Cannot read a replica before its first frame");
    return this.#frame;
  }

  get layout(): Layout {
    if (!this.#layout) throw new Error("Cannot read a replica before its first layout");
    return this.#layout;
  }

  get views(): readonly ReplicaView[] {
    return this.#views;
  }

  /** Takes the next frame. It is cheap: world matrices wait until something culls or draws. */
  apply(frame: Frame): void {
    this.#layout = frame.layout ?? this.layout;
    this.#views = frame.views.map(({ viewMatrix, fusionDistance, changes, ...view }, index) => {
      const before: ReplicaView | undefined = this.#views[index];
      const settings: ViewSettings | undefined = view.settings ?? before?.viewpoint.settings;
      if (!settings) throw new RangeError(`Cannot add view ${index} without its settings`);
      const scene = before?.scene ?? new RenderScene();
      if (changes) scene.apply(changes);
      const viewpoint = viewpointOf(viewMatrix, frame.head, settings);
      return { scene, viewpoint, fusionDistance };
    });
    this.#frame = { stamp: frame.stamp, head: frame.head, eye: frame.eye, views: [] };
  }

  /** One frame that makes any replica equal to this one. */
  snapshot(): Frame {
    const views = this.#views.map(({ scene, viewpoint, fusionDistance }) => ({
      viewMatrix: viewpoint.viewMatrix,
      fusionDistance,
      settings: viewpoint.settings,
      changes: scene.snapshot(),
    }));
    return { ...this.frame, layout: this.layout, views };
  }
}
