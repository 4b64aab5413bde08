import type { Master } from "../../cluster/master/master.ts";
import { TraceFile } from "../../cluster/master/trace.ts";
import type { ViewArguments } from "../../config/command_line/flags.ts";
import { withDisplay } from "../../config/layout/defaults.ts";
import type { Layout } from "../../config/layout/layout.ts";
import { userPath } from "../../core/base/files.ts";
import { notify } from "../../core/base/notify.ts";
import type { Display, WindowPicture } from "../../viewer/frame/display.ts";
import { openOwnWindows } from "../../viewer/view/own_windows.ts";
import type { Viewer } from "../../viewer/view/viewer.ts";
import { hasDisplay } from "../../viewer/window/screens.ts";
import { traced } from "./traced_display.ts";

/** What is drawn, and where it is written, when there is no desktop to show it on. */
const WITHOUT_DESKTOP = { frames: 10, folder: "tessera-capture" };

/** Where a show's frames go: to slaves, to this process's windows, or offscreen for want of a desktop. */
export class ShowDisplay {
  /** The cluster, if the layout has slave processes. */
  master: Master | undefined;
  #ownWindows: Display & { readonly gpuName?: string } | undefined;
  readonly #lacksDesktop: boolean;

  constructor(private readonly flags: ViewArguments, { clustered, nodes }: Layout) {
    const opensHere = !clustered ||
      flags.launch && nodes.some((node) => !node.host && !node.xDisplay);
    this.#lacksDesktop = !flags.headless && opensHere && !hasDisplay();
  }

  /** The GPU that draws this process's own windows, if it has any. */
  get gpuName(): string | undefined {
    return this.#ownWindows?.gpuName;
  }

  /** The layout to run: without a desktop, one that ends after a few frames. */
  adapt(layout: Layout): Layout {
    if (!this.#lacksDesktop || layout.display.runFrameCount !== undefined) return layout;
    return withDisplay(layout, {
      runFrameCount: WITHOUT_DESKTOP.frames,
      runFrameScheme: "CONTINUOUS",
    });
  }

  async open(layout: Layout): Promise<Display> {
    const { launch, fixedStep, trace } = this.flags;
    const headless = this.flags.headless || this.#lacksDesktop;
    if (this.#lacksDesktop) {
      notify("NOTICE", "There is no display (DISPLAY is not set), so this run is drawn offscreen.");
    }
    if (!layout.clustered) {
      const file = trace && new TraceFile(trace);
      const display = this.#ownWindows = await openOwnWindows(layout, [], headless);
      return file ? traced(display, layout.nodes[0].name, file) : display;
    }
    const { Master } = await import("../../cluster/master/master.ts");
    const lockstep = fixedStep !== undefined;
    return this.master = await Master.start({ layout, headless, launch, lockstep, trace });
  }

  /** Small pictures of the windows that answer. */
  async thumbnails(maxSize: number): Promise<WindowPicture[]> {
    return await (this.master ?? this.#ownWindows)?.capture({ maxSize }) ?? [];
  }

  /** Writes the viewer's last frame, if `--capture` asks for that or nobody could see it. */
  async writeLastFrame(viewer: Viewer): Promise<void> {
    const folder = this.flags.capture ??
      (this.#lacksDesktop ? userPath(WITHOUT_DESKTOP.folder) : undefined);
    const pictures = folder && viewer.frameStamp ? await viewer.capture() : [];
    if (!folder || pictures.length === 0) return;
    const { writeCapture } = await import("./capture.ts");
    const overview = await writeCapture(folder, viewer.layout, pictures);
    notify(this.#lacksDesktop ? "NOTICE" : "INFO", `Wrote ${overview}`);
  }
}
