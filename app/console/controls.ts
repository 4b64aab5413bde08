import type { Layout } from "../../config/layout/layout.ts";
import { findMistakes } from "../../config/resolve/mistakes.ts";
import { show as shown } from "../../config/values/nearest.ts";
import { InputError } from "../../core/base/errors.ts";
import { notify } from "../../core/base/notify.ts";
import type { Node } from "../../core/scene/node.ts";
import { showVariant, variantsOf } from "../../viewer/interaction/model_actions.ts";
import { isApplication, showModels } from "../show/scene_loader.ts";
import type { Show } from "../show/show.ts";
import { Adjustments, findViewport } from "./adjustments.ts";
import type { NodeReport, State, Switches, UnsavedChange, ViewportSummary } from "./api_types.ts";
import { HttpError } from "./http_error.ts";
import { findModel } from "./models.ts";
import { save, whyCannotSave } from "./save.ts";
import { screensOf } from "./screens.ts";

/** A node counts as holding the others back from this many milliseconds and this share of its time. */
const NOTICEABLE = { time: 2, share: 0.25 } as const;

/**
 * What an operator can see and do. Each change is one assignment on the master between two frames,
 * and the next frame carries it to every node.
 */
export class Controls {
  readonly #run = crypto.randomUUID();
  readonly #adjustments = new Adjustments();
  #opened: { name: string; scene: WeakRef<Node> } | undefined;
  #isOpening = false;
  #saving: Promise<unknown> = Promise.resolve();
  #room: { layout: Layout; sizes: string; screens: ViewportSummary[] } | undefined;

  constructor(readonly show: Show) {
    show.adjust = (stored) => this.#adjustments.over(stored);
  }

  /** The changes that saving would write. */
  get unsaved(): UnsavedChange[] {
    return this.#adjustments.unsaved.map(({ setting, window, viewport, value }) => (
      { setting, window, viewport, value }
    ));
  }

  /** All but the log. */
  get state(): Omit<State, "logged"> {
    const { viewer, configFile } = this.show;
    const { layout } = viewer;
    // Where only some nodes are set to stereo, they are what the operator sees.
    const { testPattern, stereo, stereoMode, eyeSeparation, swapEyes } =
      layout.nodes.find(({ display }) => display.stereo)?.display ?? layout.display;
    const modes = new Set(layout.nodes.map(({ display }) => display.stereoMode));
    const nodes = this.show.master?.status ?? [this.#ownNode()];
    const variants = variantsOf(viewer.scene);
    return {
      run: this.#run,
      frame: viewer.frameStamp?.frameNumber,
      paused: viewer.paused,
      onDemand: layout.display.runFrameScheme === "ON_DEMAND",
      clustered: layout.clustered,
      config: configFile,
      model: this.#opened?.scene.deref() === viewer.scene ? this.#opened?.name : undefined,
      display: { testPattern, stereo, stereoMode, eyeSeparation, swapEyes },
      scale: viewer.view.scale,
      autoScale: viewer.view.autoScale,
      variants: variants.names,
      variant: variants.current,
      passiveStereo: modes.has("LEFT_EYE") && modes.has("RIGHT_EYE"),
      nodes,
      slowest: nodes.find(({ holdsBack, frameTime = 0 }) =>
        holdsBack >= Math.max(NOTICEABLE.time, NOTICEABLE.share * frameTime)
      )?.node,
      screens: this.#screens(),
      unsaved: this.unsaved,
      cannotSave: whyCannotSave(this.show),
    };
  }

  /** Changes settings on every node. Naming a stereo mode turns stereo on, unless `stereo` is false. */
  setDisplay(switches: Partial<Switches>): void {
    const all = { ...switches.stereoMode && { stereo: true }, ...switches };
    const known = findMistakes(this.show.viewer.layout);
    this.#adjust(
      Object.entries(all).map(([setting, value]) => ({ setting, value } as UnsavedChange)),
    );
    for (const mistake of findMistakes(this.show.viewer.layout)) {
      if (!known.includes(mistake)) notify("WARN", mistake);
    }
  }

  /** Changes one viewport's corners, blend widths or both. */
  correct(
    { window, viewport = 0, ...values }:
      & Pick<ViewportSummary, "window">
      & Partial<Pick<ViewportSummary, "viewport" | "keystone" | "edgeBlend">>,
  ): void {
    if (!findViewport(this.show.viewer.layout, { window, viewport })) {
      throw new HttpError(404, `there is no viewport ${viewport} in a window ${shown(window)}`);
    }
    this.#adjust(
      Object.entries(values).map(([setting, value]) => (
        { setting, window, viewport, value } as UnsavedChange
      )),
    );
  }

  /** Takes back the unsaved changes. */
  revert(): void {
    const { viewer, storedLayout } = this.show;
    viewer.layout = this.#adjustments.revert(viewer.layout, storedLayout);
  }

  /** Writes them into the config, after any save that is under way. */
  save(overwrite: boolean): Promise<string[]> {
    const saving = this.#saving.then(() => save(this.show, this.#adjustments, overwrite));
    this.#saving = saving.catch(() => {});
    return saving;
  }

  /** Resolves when no save is under way. */
  async finishSaving(): Promise<void> {
    await this.#saving;
  }

  /** Shows a model from the model folders, or for null the scene that the run began with. */
  async open(name: string | null): Promise<void> {
    const { viewer } = this.show;
    const { scene, modelFolders } = viewer.layout;
    if (scene.some(isApplication)) throw new HttpError(409, "an application owns the scene");
    if (!viewer.frameStamp) throw new HttpError(503, "Tessera is still starting");
    if (this.#isOpening) throw new HttpError(409, "another model is still being opened");
    if (name === null && this.state.model === undefined) return;
    this.#isOpening = true;
    try {
      await showModels(viewer, name === null ? scene : [await findModel(name, modelFolders)]);
      this.#opened = name === null ? undefined : { name, scene: new WeakRef(viewer.scene!) };
      notify("NOTICE", `Opened ${name === null ? "the first scene again" : shown(name)}`);
    } finally {
      this.#isOpening = false;
    }
  }

  /** Shows a material variant, or without a name the default materials. */
  showVariant(name: string | undefined): void {
    const { view } = this.show.viewer;
    if (name !== undefined && !variantsOf(view.scene).names.includes(name)) {
      throw new HttpError(404, `the scene has no variant ${shown(name)}`);
    }
    showVariant(view, name);
  }

  /** Ends a slave and starts it again. */
  restart(node: string): void {
    const { master } = this.show;
    if (!master) throw new HttpError(409, "this display has no slave processes to restart");
    try {
      master.restartNode(node);
    } catch (error) {
      throw error instanceof InputError ? new HttpError(404, error.message) : error;
    }
  }

  #adjust(changes: readonly UnsavedChange[]): void {
    const { viewer, storedLayout } = this.show;
    viewer.layout = changes.reduce(
      (layout, change) => this.#adjustments.set(layout, storedLayout, change),
      viewer.layout,
    );
  }

  #screens(): ViewportSummary[] {
    const { viewer } = this.show;
    const { layout } = viewer;
    const sizeOf = (window: string) => viewer.windowSize(window);
    const sizes = layout.nodes.flatMap((node) => node.windows.map(({ name }) => sizeOf(name)))
      .join();
    if (this.#room?.layout !== layout || this.#room.sizes !== sizes) {
      this.#room = { layout, sizes, screens: screensOf(layout, sizeOf) };
    }
    return this.#room.screens;
  }

  /** The master, where it draws the windows itself. */
  #ownNode(): NodeReport {
    const { viewer, gpuName } = this.show;
    const [times] = viewer.statistics.nodes;
    return {
      node: viewer.layout.nodes[0].name,
      state: times ? "running" : "joining",
      pid: Deno.pid,
      gpu: gpuName,
      frameTime: times && times.cull + times.draw + times.gpu,
      holdsBack: 0,
      restarts: 0,
    };
  }
}
