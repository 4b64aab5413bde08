import { isDeepStrictEqual } from "node:util";
import type { ViewArguments } from "../../config/command_line/flags.ts";
import type { Layout } from "../../config/layout/layout.ts";
import {
  type Resolution,
  resolveLayout,
  type ResolveOptions,
} from "../../config/resolve/resolve.ts";
import { describeError, RunError } from "../../core/base/errors.ts";
import { notify, setNotifyLevel } from "../../core/base/notify.ts";
import type { WindowPicture } from "../../viewer/frame/display.ts";
import { addStandardInteraction } from "../../viewer/interaction/standard.ts";
import { Viewer } from "../../viewer/view/viewer.ts";
import { listScreens } from "../../viewer/window/screens.ts";
import type { Master } from "../../cluster/master/master.ts";
import { FileWatch } from "./file_watch.ts";
import { configureRegistry, isApplication, showModels } from "./scene_loader.ts";
import { ShowDisplay } from "./show_display.ts";
import { quitOnSignals } from "./signals.ts";

/**
 * One run of a command line: a viewer with its display, keys and tracker, which follows the config
 * file as it is edited. Closing the viewer ends all of it.
 */
export class Show {
  readonly viewer: Viewer;
  /** Puts the console's changes over each layout that is read, so that an edit does not undo them. */
  adjust = (stored: Layout): Layout => stored;
  /** What ends with the viewer. */
  readonly cleanups: AsyncDisposableStack = new AsyncDisposableStack();
  #resolution: Resolution;
  readonly #display: ShowDisplay;
  /** Whether the console has written the config since it was last read. */
  #wasSaved = false;

  /** Resolves the layout and starts opening the display, so that this overlaps loading the scene. */
  static async open(flags: ViewArguments): Promise<Show> {
    const show = new Show(flags, await resolveFlags(flags));
    try {
      await show.#equip();
    } catch (error) {
      await show.viewer.close();
      throw error;
    }
    return show;
  }

  private constructor(
    readonly flags: ViewArguments,
    resolution: Resolution,
  ) {
    this.#resolution = resolution;
    this.#applyProcessSettings();
    this.#display = new ShowDisplay(flags, resolution.layout);
    const layout = this.#display.adapt(resolution.layout);
    const display = this.#display.open(layout);
    // Its failure surfaces when the viewer is realized, after any fault in the scene.
    display.catch(() => {});
    this.viewer = new Viewer({
      layout,
      display,
      headless: flags.headless,
      fixedStep: flags.fixedStep,
    });
    this.viewer.view.addEventHandler({ close: () => this.#finish() });
  }

  /** The cluster, if the layout has slave processes. */
  get master(): Master | undefined {
    return this.#display.master;
  }

  /** The config's absolute path, if there is one. */
  get configFile(): string | undefined {
    return this.#resolution.configFile;
  }

  /** The layout as the files and flags last gave it, without what keys have changed since. */
  get storedLayout(): Layout {
    return this.#resolution.layout;
  }

  /** Whether the config is SGCT's or MPCDI. */
  get isConverted(): boolean {
    return this.#resolution.converted !== undefined;
  }

  /** The GPU that draws this process's own windows, if it has any. */
  get gpuName(): string | undefined {
    return this.#display.gpuName;
  }

  /** Small pictures of the windows that answer. Unlike the viewer's capture, it waits for no frame. */
  async thumbnails(maxSize: number): Promise<WindowPicture[]> {
    if (!this.viewer.frameStamp || this.viewer.done) return [];
    return await this.#display.thumbnails(maxSize);
  }

  /** What the config would give if this were its text. */
  resolveText(config: string): Promise<Resolution> {
    return resolveFlags(this.flags, { configFile: this.configFile, config, quiet: true });
  }

  /**
   * Notes that the console changed the config from `before` to `after`, which the display shows
   * already. So there is nothing to reload, and what keys have changed stays.
   */
  async noteSaved(before: Layout, after: Resolution): Promise<void> {
    if (isDeepStrictEqual(before, this.storedLayout)) {
      this.#resolution = after;
      this.#wasSaved = true;
    } else {
      // Another edit came just before. If it cannot be followed, the watch says why.
      await this.reload().catch(() => {});
    }
  }

  /**
   * Reads the config again and changes the running display to it. If that throws, nothing changed.
   * False if all that was new is what the console saved.
   */
  async reload(): Promise<boolean> {
    const resolution = await resolveFlags(this.flags);
    const [before, { layout }] = [this.storedLayout, resolution];
    const isOwnEdit = this.#wasSaved && isDeepStrictEqual(layout, before);
    this.#wasSaved = false;
    if (isOwnEdit) return false;
    const differs = (key: keyof Layout): boolean =>
      JSON.stringify(layout[key]) !== JSON.stringify(before[key]);
    if (differs("clustered")) {
      throw new RunError("adding or removing all slave processes needs a restart");
    }
    if (differs("scene") && [...before.scene, ...layout.scene].some(isApplication)) {
      throw new RunError("changing the application needs a restart");
    }
    if (differs("scene")) await showModels(this.viewer, layout.scene);
    this.#resolution = resolution;
    this.#applyProcessSettings();
    this.viewer.layout = this.#display.adapt(this.adjust(layout));
    if (differs("camera") || differs("scale")) this.viewer.view.home();
    if (differs("tracker")) await this.#openTracker();
    return true;
  }

  #applyProcessSettings(): void {
    const { display } = this.#resolution.layout;
    setNotifyLevel(display.notifyLevel);
    configureRegistry(display, this.flags);
  }

  async #equip(): Promise<void> {
    const { viewer, flags } = this;
    this.cleanups.use(quitOnSignals(viewer));
    await addStandardInteraction(viewer, {
      pathFiles: flags.pathFiles,
      pathSpeed: flags.pathSpeed,
    });
    await this.#openTracker();
    if (this.configFile) this.#watchConfig();
  }

  async #openTracker(): Promise<void> {
    const { tracker } = this.viewer.layout;
    this.viewer.tracker?.[Symbol.dispose]();
    this.viewer.head = undefined;
    this.viewer.tracker = tracker &&
      (await import("../../viewer/input/tracker.ts")).openTracker(tracker);
  }

  #watchConfig(): void {
    const watch: FileWatch = this.cleanups.use(
      new FileWatch(this.#resolution.files, async () => {
        try {
          if (await this.reload()) notify("NOTICE", `Reloaded ${this.configFile}`);
          watch.files = this.#resolution.files;
        } catch (error) {
          notify("WARN", `the layout stays as it was: ${describeError(error)}`);
        }
      }),
    );
  }

  async #finish(): Promise<void> {
    await using _cleanups = this.cleanups;
    await this.#display.writeLastFrame(this.viewer);
  }
}

function resolveFlags(flags: ViewArguments, options?: ResolveOptions): Promise<Resolution> {
  return resolveLayout({ ...options, flags, screens: flags.headless ? [] : listScreens });
}
