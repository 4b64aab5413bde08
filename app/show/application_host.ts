import type { Node } from "../../core/scene/node.ts";
import type { Viewer } from "../../viewer/view/viewer.ts";
import { ApplicationModules } from "./application_modules.ts";
import { lendViewer, showApplication } from "./scene_loader.ts";
import { rememberInput, rememberLook } from "./viewer_state.ts";

/** How to start an application. */
export interface StartOptions {
  /** Becomes `viewer.arguments`. */
  readonly arguments?: readonly string[];
  /** Leaves the camera where it is, in place of sending it home. */
  readonly keepCamera?: boolean;
}

/** What is left to undo of an application that has had the viewer. */
interface ApplicationRun {
  /** Ends its handlers, actions and timers. What it shows stays. */
  stop(): Promise<void>;
  restoreLook(): void;
  overlay: readonly Node[];
}

/**
 * Runs applications on a viewer one after another, any number of times. The frame loop stays with
 * the caller: an application's own `viewer.run()` or `viewer.frame()` only waits for it.
 */
export class ApplicationHost {
  /** The files that the latest start imported, whether or not it succeeded. */
  files: ReadonlySet<string> = new Set();
  #run: ApplicationRun | undefined;
  #nextFrame = Promise.withResolvers<void>();
  readonly #closed = Promise.withResolvers<void>();
  /** The module of the application that is running, which may be waiting for the viewer to close. */
  #finished: Promise<unknown> = Promise.resolve();

  constructor(private readonly viewer: Viewer) {
    viewer.view.addEventHandler({
      frame: () => {
        this.#nextFrame.resolve();
        this.#nextFrame = Promise.withResolvers();
      },
    });
  }

  /**
   * Starts an application in place of the one that is running, which goes on until the new one asks
   * for the viewer. If it throws, the picture stays as it was. Wait for one call before the next.
   */
  async start(file: string, options: StartOptions = {}): Promise<void> {
    const { viewer } = this, { view } = viewer;
    const modules = new ApplicationModules();
    this.files = modules.files;
    const looping = Promise.withResolvers<void>();
    let isOver = false;
    let taking: Promise<Viewer> | undefined;
    let taken: { run: ApplicationRun; before: readonly Node[]; giveBack(): void } | undefined;
    const take = async (): Promise<Viewer> => {
      const previous = this.#run, { scene } = viewer, { viewMatrix } = viewer.camera;
      const { manipulator } = view;
      view.holdsCamera = options.keepCamera ?? false;
      await previous?.stop();
      const previousLook = rememberLook(viewer);
      previous?.restoreLook();
      for (const node of previous?.overlay ?? []) view.overlay.removeChild(node);
      viewer.arguments = options.arguments ?? [];
      if (options.keepCamera && view.manipulator && view.manipulator !== manipulator) {
        view.manipulator.viewMatrix = viewMatrix;
      }
      const restoreInput = rememberInput(viewer);
      const stop = async (): Promise<void> => {
        if (isOver) return;
        isOver = true;
        modules[Symbol.dispose]();
        await restoreInput();
      };
      const before = [...view.overlay.children];
      const giveBack = (): void => {
        previousLook();
        view.overlay.children = [...before, ...previous?.overlay ?? []];
        viewer.scene = scene;
      };
      taken = { run: { stop, restoreLook: rememberLook(viewer), overlay: [] }, before, giveBack };
      return this.#guestViewer(looping.resolve, () => isOver);
    };
    const borrow = (): Promise<Viewer> => taking ??= take();
    lendViewer(borrow);
    const standard = view.manipulator;
    const { viewMatrix } = viewer.camera;
    try {
      const finished = showApplication(file, () => modules.import(file), borrow);
      await Promise.race([finished, looping.promise]);
      await borrow();
      this.#finished = finished.catch((error) => viewer.reportError(error, modules));
      const { run, before } = taken!;
      run.overlay = view.overlay.children.filter((node) => !before.includes(node));
      this.#run = run;
      if (options.keepCamera && view.manipulator && view.manipulator !== standard) {
        view.home();
        view.manipulator.viewMatrix = viewMatrix;
      }
    } catch (error) {
      modules[Symbol.dispose]();
      await taken?.run.stop();
      taken?.giveBack();
      throw error;
    } finally {
      view.holdsCamera = false;
      view.requestRedraw();
    }
  }

  /** Undoes what the running application did to the viewer. Its scene stays until another is set. */
  async end(): Promise<void> {
    const run = this.#run;
    this.#run = undefined;
    await run?.stop();
    run?.restoreLook();
    for (const node of run?.overlay ?? []) this.viewer.view.overlay.removeChild(node);
  }

  /** Once the viewer has closed, lets the running application go on past its loop. */
  async finish(): Promise<void> {
    this.#closed.resolve();
    this.#nextFrame.resolve();
    await this.#finished;
  }

  /** The viewer, but for its loop. The waits of an application that is over never end. */
  #guestViewer(onLoop: () => void, isOver: () => boolean): Viewer {
    const { viewer } = this;
    const wait = async (event: Promise<void>): Promise<void> => {
      onLoop();
      await event;
      if (isOver()) await new Promise(() => {});
    };
    // Closing is the caller's too: `await using viewer` must not end the show when a start fails.
    const close = (): Promise<void> => Promise.resolve();
    const own: Record<PropertyKey, unknown> = {
      __proto__: null,
      run: () => wait(this.#closed.promise),
      frame: () => {
        viewer.view.requestRedraw();
        return wait(viewer.done ? this.#closed.promise : this.#nextFrame.promise);
      },
      close,
      [Symbol.asyncDispose]: close,
    };
    return new Proxy(viewer, {
      get(_, key) {
        const value = own[key] ?? Reflect.get(viewer, key);
        return typeof value === "function" && key !== "constructor" ? value.bind(viewer) : value;
      },
      set: (_, key, value) => isOver() || Reflect.set(viewer, key, value),
    });
  }
}
