import { setImmediate } from "node:timers/promises";
import type { Layout } from "../../config/layout/layout.ts";
import { type ErrorHandler, withErrorHandler } from "../../core/base/application_errors.ts";
import { describeError, InputError, RunError } from "../../core/base/errors.ts";
import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import type { Pose, Vec2 } from "../../core/base/math.ts";
import { notify, warnOnce } from "../../core/base/notify.ts";
import type { Camera } from "../../core/scene/camera.ts";
import { EditAudit } from "../../core/scene/edit_audit.ts";
import { Node } from "../../core/scene/node.ts";
import type { Display, NodeStatistics, PiecePlan, WindowPicture } from "../frame/display.ts";
import type { DeviceEvent } from "../frame/device_events.ts";
import { Devices } from "../input/devices.ts";
import { EventRouter } from "../input/event_router.ts";
import type { InputEvent } from "../frame/events.ts";
import type { Frame } from "../frame/frame.ts";
import { LocalPieces } from "../pieces/local_pieces.ts";
import { PieceScheduler } from "../pieces/scheduler.ts";
import { ActionTable } from "./actions.ts";
import { FrameClock } from "./frame_clock.ts";
import { openOwnWindows, provisionalLayout, resolveOwnLayout } from "./own_windows.ts";
import { offerToNodes } from "./node_events.ts";
import { PendingFrame } from "./pending_frame.ts";
import type { Tracker } from "../input/tracker.ts";
import { catchStrayErrors } from "./stray_errors.ts";
import { TouchSurface } from "./touch_surface.ts";
import { View } from "./view.ts";
import { ViewFeed } from "./view_feed.ts";

/** How a viewer is set up. `createViewer` fills this in from a command line. */
export interface ViewerOptions {
  /** The display. Unset, it is the views' slave cameras, or else what the `OSG_*` variables say. */
  layout?: Layout;
  /** Draws offscreen. */
  headless?: boolean;
  /** Frame n has simulation time n times this, and waits for all data, so that runs repeat exactly. */
  fixedStep?: number;
  /** What shows the frames. Unset, the viewer opens the layout's windows itself. */
  display?: Display | Promise<Display>;
}

/** What the latest frame cost. Times are in milliseconds. */
export interface ViewerStatistics {
  /** From the start of the frame before to the start of this one. */
  readonly frame: number;
  /** Handling input, on the master. */
  readonly event: number;
  /** Running callbacks and recording the scene's edits, on the master. */
  readonly update: number;
  readonly nodes: readonly NodeStatistics[];
}

/** Milliseconds between looks at the input while no frame is due. */
const IDLE_POLL = 4;
/** Milliseconds between yields to a timer. With `setImmediate` alone, a signal waits some 20 frames. */
const SIGNAL_INTERVAL = 250;
/** Milliseconds that a quit waits for the frame being shown, which may be waiting for a slave. */
const QUIT_PATIENCE = 2000;

/** Runs the frame loop for any number of views: input, update, and one Frame to the display. */
export class CompositeViewer implements AsyncDisposable {
  /** Gives the head's pose. It is read once a frame. */
  tracker: Tracker | undefined = undefined;
  /** The words after `--` in `tessera view APP.ts -- WORD…`. */
  arguments: readonly string[] = [];
  /** The key that ends `run` if no handler keeps it. */
  quitKey: string | undefined = "Escape";
  /** What the controls of wands, gamepads, touch, keys and OSC can be bound to. */
  readonly actions: ActionTable = new ActionTable();

  readonly #options: ViewerOptions;
  readonly #clock: FrameClock;
  readonly #views: View[] = [];
  readonly #feeds: ViewFeed[] = [];
  readonly #showing = new PendingFrame();
  readonly #router = new EventRouter();
  readonly #devices: Devices;
  readonly #windowSizes = new Map<string, Vec2>();
  readonly #failed = new WeakSet<object>();
  readonly #onError: ErrorHandler = (error, owner) => this.reportError(error, owner);
  readonly #audits: EditAudit[] = [];
  readonly #localPieces = new LocalPieces();
  #pieces: PieceScheduler | undefined;
  #errorCount = 0;
  #lastError: { origin: string; isNode: boolean } | undefined;
  #layout: Layout | undefined;
  #head: Pose | undefined;
  #trackedPose: Pose | undefined;
  #sent: { layout?: Layout; head?: Pose } = {};
  #wand: Pose | undefined;
  #events: (InputEvent | DeviceEvent)[] = [];
  #times = { start: 0, frame: 0, event: 0, update: 0 };
  #realizing: Promise<Display> | undefined;
  #display: Display | undefined;
  #closing: Promise<void> | undefined;
  #done = false;
  #sleptAt = 0;

  constructor(options: ViewerOptions = {}) {
    this.#options = options;
    this.#layout = options.layout;
    this.#clock = new FrameClock(options.fixedStep);
    const surface = new TouchSurface(this);
    const { display, headless = display !== undefined } = options;
    this.#devices = new Devices((at, window) => surface.placeOf(at, window), !headless);
  }

  /** The views, in the order that viewports number them. */
  get views(): readonly View[] {
    return this.#views;
  }

  /** Appends a view and returns it. */
  addView(): View {
    const view = new View(this);
    this.#views.push(view);
    return view;
  }

  /** The display's description. Assigning another changes every screen in the next frame. */
  get layout(): Layout {
    return this.#layout ?? provisionalLayout(this.#views);
  }
  set layout(layout: Layout) {
    this.#layout = layout;
  }

  /** The point between the eyes, in the room: the latest that was assigned or tracked. */
  get head(): Pose {
    const tracked = this.tracker?.pose;
    if (tracked && tracked !== this.#trackedPose) this.#head = this.#trackedPose = tracked;
    return this.#head ?? this.layout.head;
  }
  set head(pose: Pose | undefined) {
    this.#head = pose && { position: [...pose.position], orientation: [...pose.orientation] };
  }

  /** The wand's tip in the room, as of the event being handled. It points along its −z. */
  get wand(): Pose | undefined {
    return this.#wand;
  }

  /** Set it to end `run`. */
  get done(): boolean {
    return this.#done;
  }
  set done(done: boolean) {
    this.#showing.patience = done ? QUIT_PATIENCE : Infinity;
    this.#done = done;
  }

  /** Holds simulation time still. The camera still moves. */
  get paused(): boolean {
    return this.#clock.paused;
  }
  set paused(paused: boolean) {
    this.#clock.paused = paused;
  }

  /** The step of simulation time, if it is fixed. */
  get fixedStep(): number | undefined {
    return this.#clock.fixedStep;
  }

  /** The latest frame's number and times; unset before the first. */
  get frameStamp(): FrameStamp | undefined {
    return this.#clock.stamp;
  }

  /** What the latest frame cost. */
  get statistics(): ViewerStatistics {
    const { frame, event, update } = this.#times;
    return { frame, event, update, nodes: this.#display?.statistics ?? [] };
  }

  /** How many of the application's callbacks and handlers have thrown. */
  get errorCount(): number {
    return this.#errorCount;
  }

  /** Whether the display has been opened. */
  get isRealized(): boolean {
    return this.#realizing !== undefined;
  }

  /** A window's size in pixels, once it has reported one. */
  windowSize(name: string): Vec2 | undefined {
    return this.#windowSizes.get(name);
  }

  /** Opens the display. The first frame does this itself. */
  async realize(): Promise<void> {
    this.#display = await (this.#realizing ??= this.#open());
  }

  /** Handles input, updates the scene and shows one frame, by default at the clock's time. */
  async frame(simulationTime?: number): Promise<void> {
    if (this.#closing) throw new Error("Cannot draw a frame: the viewer is closed");
    if (!this.#display) await this.realize();
    const start = performance.now();
    const stamp = this.#clock.advance(simulationTime);
    this.#takeEvents();
    for (const event of this.#events.splice(0)) this.#dispatch(event);
    const handled = performance.now();
    const { frame, plan } = await withErrorHandler(this.#onError, () => this.#update(stamp));
    this.#times = {
      start,
      frame: stamp.frameNumber > 0 ? start - this.#times.start : 0,
      event: handled - start,
      update: performance.now() - handled,
    };
    if (!isFrameSequential(this.#sent.layout!)) await this.#show(frame, plan);
    else {
      warnOnce(FRAME_SEQUENTIAL_NOTICE);
      await this.#show({ ...frame, eye: "left" }, plan);
      const views = frame.views.map(({ viewMatrix, fusionDistance }) => ({
        viewMatrix,
        fusionDistance,
      }));
      await this.#show({ stamp, head: frame.head, eye: "right", views }, plan);
    }
    // A frame may involve no waiting at all; signals, sockets and timers still need their turn.
    if (performance.now() - this.#sleptAt < SIGNAL_INTERVAL) return await setImmediate();
    await sleep(0);
    this.#sleptAt = performance.now();
  }

  /**
   * Shows frames until `done` is set or the frame count is reached, then closes the viewer. Views
   * whose camera nothing moves get a trackball.
   */
  async run(): Promise<void> {
    using _ = catchStrayErrors(this.#onError);
    try {
      for (const view of this.#views.filter(needsManipulator)) {
        view.manipulator = new (await import("./trackball.ts")).TrackballManipulator();
      }
      await this.realize();
      for (
        let count = 0, due = 0;
        !this.#done && count < (this.layout.display.runFrameCount ?? Infinity);
      ) {
        const { runMaxFrameRate, runFrameScheme } = this.layout.display;
        const now = performance.now();
        if (now < due) await sleep(Math.min(due - now, 100));
        else if (runFrameScheme === "ON_DEMAND" && !this.#needsFrame()) await sleep(IDLE_POLL);
        else {
          // Counted from when it was due, so that late timers do not lower the rate.
          const period = runMaxFrameRate > 0 ? 1000 / runMaxFrameRate : 0;
          due = now - due < period ? due + period : now + period;
          await this.frame();
          count++;
        }
      }
      await this.#showing.finish();
    } finally {
      await this.close();
    }
  }

  /** The latest frame in each window, scaled down if a side exceeds `maxSize` pixels. */
  async capture(options?: { maxSize?: number }): Promise<WindowPicture[]> {
    if (!this.#display || !this.frameStamp) {
      throw new Error("Cannot capture before the first frame");
    }
    if (!await this.#showing.finish()) return [];
    return await this.#display.capture(options);
  }

  /** Closes the windows, stops the slaves and lets go of the scenes. */
  close(): Promise<void> {
    return this.#closing ??= this.#close();
  }

  /** The same as `close`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** @internal Offers an event to a view's handlers and its manipulator. True if one kept it. */
  dispatchTo(view: View, event: InputEvent | DeviceEvent): boolean {
    const isDevice = !("window" in event) || "finger" in event;
    const keeps = (handler: View["handlers"][number] | undefined): boolean =>
      handler !== undefined && this.guard(
          handler,
          () => isDevice ? handler.handleDevice?.(event, view) : handler.handle?.(event, view),
        ) === true;
    return [...view.handlers].some(keeps) || offerToNodes(view, event) || keeps(view.manipulator);
  }

  /** Runs application code, and reports what it throws or rejects with. The show goes on. */
  guard<T>(owner: object, action: () => T): T | undefined {
    try {
      const result = action();
      if (result instanceof Promise) result.catch((error) => this.reportError(error, owner));
      return result;
    } catch (error) {
      this.reportError(error, owner);
    }
  }

  /** Prints an error of the application with its stack, once for each `owner`. */
  reportError(error: unknown, owner: object): void {
    if (this.#failed.has(owner)) return;
    this.#failed.add(owner);
    // Whatever asks a broken method for its result fails alike, one after the other.
    const origin = describeError(error).split("\n", 2).join();
    const isNode = owner instanceof Node;
    if (origin === this.#lastError?.origin && !(isNode && this.#lastError.isNode)) return;
    this.#lastError = { origin, isNode };
    this.#errorCount++;
    const name = "name" in owner && owner.name ? ` of ${JSON.stringify(owner.name)}` : "";
    notify(
      "FATAL",
      `a callback${name} threw in frame ${this.frameStamp?.frameNumber ?? 0}: ${
        describeError(error)
      }`,
    );
  }

  async #open(): Promise<Display> {
    const { display, headless = false } = this.#options;
    if (display) return await display;
    this.#layout ??= await resolveOwnLayout(this.#views, headless);
    if (this.#layout.clustered) {
      throw new InputError("this display has slave processes: make the viewer with createViewer()");
    }
    return await openOwnWindows(this.#layout, this.#views, headless);
  }

  #takeEvents(): void {
    this.#devices.follow(this.#layout?.input);
    for (const event of this.#display!.takeEvents()) {
      if (event.type === "gamepad" || event.type === "fingers") this.#devices.report(event);
      else this.#events.push(event);
    }
    for (const event of this.#devices.takeEvents()) this.#events.push(event);
  }

  #needsFrame(): boolean {
    this.#takeEvents();
    return this.#events.length > 0 || this.#display!.wantsFrame || this.#pieces?.isWaiting ||
      this.layout !== this.#sent.layout || this.head !== this.#sent.head ||
      this.#feeds.length < this.#views.length || this.#feeds.some((feed) => feed.hasNews) ||
      isFrameSequential(this.layout);
  }

  #dispatch(event: InputEvent | DeviceEvent): void {
    if (event.type === "wand") this.#wand = event.pose;
    if (event.type === "resize") this.#windowSizes.set(event.window, [event.width, event.height]);
    const index = this.#router.route(event, this.layout);
    const views = index === undefined ? this.#views : this.#views.slice(index, index + 1);
    const kept = views.filter((view) => this.dispatchTo(view, event));
    const quits = event.type === "close" || event.type === "keydown" && event.key === this.quitKey;
    if (quits && kept.length === 0) this.done = true;
  }

  async #update(stamp: FrameStamp): Promise<{ frame: Frame; plan: PiecePlan }> {
    for (const view of this.#views) view.update(stamp);
    for (const view of this.#views.slice(this.#feeds.length)) {
      this.#feeds.push(new ViewFeed(view, this.#display!.prefetcher));
      this.#audits.push(new EditAudit(view.root));
    }
    for (const audit of this.#audits) this.guard(audit, () => audit.step());
    const { head, layout } = this;
    const pieces = this.#pieces ??= new PieceScheduler(
      this.#display!,
      (name) => this.windowSize(name),
    );
    pieces.begin(layout, head);
    const views = [];
    for (const feed of this.#feeds) {
      try {
        views.push(await feed.next(stamp, head, pieces));
      } catch (error) {
        // Nothing nearer to the cause could go on. The screens keep their scene, and the camera moves.
        if (error instanceof InputError || error instanceof RunError) throw error;
        this.reportError(error, feed);
        const { camera, fusionDistance, settings } = feed.view;
        views.push({ viewMatrix: camera.viewMatrix.slice(), fusionDistance, settings });
      }
    }
    const isNewLayout = layout !== this.#sent.layout;
    this.#sent = { layout, head };
    return { frame: { stamp, head, views, ...isNewLayout && { layout } }, plan: pieces.finish() };
  }

  async #show(frame: Frame, plan: PiecePlan): Promise<void> {
    const display = this.#display!;
    if (!await this.#showing.finish()) return;
    this.#showing.start(
      display.holdsPiece
        ? display.show(frame, plan)
        : display.show(this.#localPieces.install(frame, plan)),
    );
    if (!display.overlapsUpdate) await this.#showing.finish();
  }

  async #close(): Promise<void> {
    this.done = true;
    try {
      await this.#showing.finish();
      for (const view of this.#views) {
        for (const handler of [...view.handlers, view.manipulator]) await handler?.close?.(view);
      }
    } finally {
      this.tracker?.[Symbol.dispose]();
      this.#devices[Symbol.dispose]();
      for (const each of [...this.#feeds, ...this.#audits]) each[Symbol.dispose]();
      const display = await Promise.resolve(this.#realizing ?? this.#options.display).catch(
        () => {},
      );
      await display?.[Symbol.asyncDispose]();
    }
  }
}

/** A viewer with one view, which is what most applications need. */
export class Viewer extends CompositeViewer {
  /** Its view. */
  readonly view: View = this.addView();

  /** The view's scene. */
  get scene(): Node | undefined {
    return this.view.scene;
  }
  set scene(node: Node | undefined) {
    this.view.scene = node;
  }

  /** The view's master camera. */
  get camera(): Camera {
    return this.view.camera;
  }
}

const FRAME_SEQUENTIAL_NOTICE =
  "WebGPU has no quad buffer, so QUAD_BUFFER shows the eyes in turn, one " +
  "in each refresh. A missed refresh can swap the eyes in the glasses unless they follow the sync marker.";

function isFrameSequential(layout: Layout): boolean {
  return layout.nodes.some(({ display }) => display.stereo && display.stereoMode === "QUAD_BUFFER");
}

/** A camera that the application has placed or animates is left to it. */
function needsManipulator({ manipulator, camera }: View): boolean {
  return !manipulator && !camera.updateCallback &&
    camera.viewMatrix.every((part, i) => part === (i % 5 ? 0 : 1));
}

function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
