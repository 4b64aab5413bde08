import { isDeepStrictEqual } from "node:util";
import { withDisplay } from "../../config/layout/defaults.ts";
import type { ViewArguments } from "../../config/command_line/flags.ts";
import type { Layout } from "../../config/layout/layout.ts";
import {
  type Resolution,
  resolveLayout,
  type ResolveOptions,
} from "../../config/resolve/resolve.ts";
import { describeError, RunError } from "../../core/base/errors.ts";
import { userPath } from "../../core/base/files.ts";
import { notify, setNotifyLevel } from "../../core/base/notify.ts";
import type { Display, WindowPicture } from "../../viewer/frame/display.ts";
import { addStandardInteraction } from "../../viewer/interaction/standard.ts";
import { openOwnWindows } from "../../viewer/view/own_windows.ts";
import { Viewer } from "../../viewer/view/viewer.ts";
import { hasDisplay, listScreens } from "../../viewer/window/screens.ts";
import type { Master } from "../../cluster/master/master.ts";
import { TraceFile } from "../../cluster/master/trace.ts";
import { FileWatch } from "./file_watch.ts";
import { configureRegistry, isApplication, showModels } from "./scene_loader.ts";
import { traced } from "./traced_display.ts";

/** What is drawn, and where it is written, when there is no display to show it on. */
const WITHOUT_DISPLAY = { frames: 10, folder: "tessera-capture" };
const QUIT_SIGNALS: readonly Deno.Signal[] = Deno.build.os === "windows"
  ? ["SIGINT", "SIGBREAK"]
  : ["SIGINT", "SIGTERM", "SIGHUP"];

/**
 * One run of a command line: a viewer with its display, keys and tracker, which follows the config
 * file as it is edited. Closing the viewer ends all of it.
 */
export class Show {
  readonly viewer: Viewer;
  /** The cluster, if the layout has slave processes. */
  master: Master | undefined;
  /** Puts the console's changes over each layout that is read, so that an edit does not undo them. */
  adjust = (stored: Layout): Layout => stored;
  readonly #cleanups = new AsyncDisposableStack();
  #resolution: Resolution;
  #ownWindows: Display & { readonly gpuName?: string } | undefined;
  /** Whether the console has written the config since it was last read. */
  #wasSaved = false;

  /** Resolves the layout and starts opening the display, so that this overlaps loading the scene. */
  static async open(flags: ViewArguments): Promise<Show> {
    await using undo = new AsyncDisposableStack();
    const operator = flags.console && undo.use(
      await (await import("../console/operator_console.ts")).OperatorConsole.listen(flags.console),
    );
    const resolution = await resolveFlags(flags);
    const show = new Show(flags, resolution, needsMissingDisplay(resolution.layout, flags));
    show.#cleanups.use(undo.move());
    try {
      await show.#equip();
      operator?.operate(show);
    } catch (error) {
      await show.viewer.close();
      throw error;
    }
    return show;
  }

  private constructor(
    readonly flags: ViewArguments,
    resolution: Resolution,
    private readonly lacksDisplay: boolean,
  ) {
    this.#resolution = resolution;
    this.#applyProcessSettings();
    const layout = this.#adapted(resolution.layout);
    const display = this.#openDisplay(layout, flags.headless || lacksDisplay);
    // Its failure surfaces when the viewer is realized, after any fault in the scene.
    display.catch(() => {});
    this.viewer = new Viewer({ layout, display, fixedStep: flags.fixedStep });
    this.viewer.view.addEventHandler({ close: () => this.#finish() });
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
    return this.#ownWindows?.gpuName;
  }

  /** Small pictures of the windows that answer. Unlike the viewer's capture, it waits for no frame. */
  async thumbnails(maxSize: number): Promise<WindowPicture[]> {
    if (!this.viewer.frameStamp || this.viewer.done) return [];
    return await (this.master ?? this.#ownWindows)?.capture({ maxSize }) ?? [];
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
    this.viewer.layout = this.#adapted(this.adjust(layout));
    if (differs("camera")) this.viewer.view.home();
    if (differs("tracker")) await this.#openTracker();
    return true;
  }

  #applyProcessSettings(): void {
    const { display } = this.#resolution.layout;
    setNotifyLevel(display.notifyLevel);
    configureRegistry(display, this.flags);
  }

  #adapted(layout: Layout): Layout {
    if (!this.lacksDisplay || layout.display.runFrameCount !== undefined) return layout;
    return withDisplay(layout, {
      runFrameCount: WITHOUT_DISPLAY.frames,
      runFrameScheme: "CONTINUOUS",
    });
  }

  async #openDisplay(layout: Layout, headless: boolean): Promise<Display> {
    const { launch, fixedStep, trace } = this.flags;
    if (!layout.clustered) {
      const file = trace && new TraceFile(trace);
      const display = this.#ownWindows = await openOwnWindows(layout, [], headless);
      return file ? traced(display, layout.nodes[0].name, file) : display;
    }
    const { Master } = await import("../../cluster/master/master.ts");
    return this.master = await Master.start({
      layout,
      headless,
      launch,
      lockstep: fixedStep !== undefined,
      trace,
    });
  }

  async #equip(): Promise<void> {
    const { viewer, flags } = this;
    if (this.lacksDisplay) {
      notify("NOTICE", "There is no display (DISPLAY is not set), so this run is drawn offscreen.");
    }
    const quit = (): void => {
      // A second signal means that the first did not get through, as in an application's endless wait.
      if (viewer.done && signalled) Deno.exit(1);
      viewer.done = signalled = true;
    };
    let signalled = false;
    for (const signal of QUIT_SIGNALS) {
      Deno.addSignalListener(signal, quit);
      this.#cleanups.defer(() => Deno.removeSignalListener(signal, quit));
    }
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
    const watch: FileWatch = this.#cleanups.use(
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
    await using _cleanups = this.#cleanups;
    const folder = this.flags.capture ??
      (this.lacksDisplay ? userPath(WITHOUT_DISPLAY.folder) : undefined);
    const pictures = folder && this.viewer.frameStamp ? await this.viewer.capture() : [];
    if (!folder || pictures.length === 0) return;
    const { writeCapture } = await import("./capture.ts");
    const overview = await writeCapture(folder, this.viewer.layout, pictures);
    notify(this.lacksDisplay ? "NOTICE" : "INFO", `Wrote ${overview}`);
  }
}

function resolveFlags(flags: ViewArguments, options?: ResolveOptions): Promise<Resolution> {
  return resolveLayout({ ...options, flags, screens: flags.headless ? [] : listScreens });
}

/** Whether windows are to open on this machine's own display, and it has none. */
function needsMissingDisplay(
  { clustered, nodes }: Layout,
  { headless, launch }: ViewArguments,
): boolean {
  const opensHere = !clustered || launch && nodes.some((node) => !node.host && !node.xDisplay);
  return !headless && opensHere && !hasDisplay();
}
