import type { WindowLayout } from "../../config/layout/layout.ts";
import type { DisplaySettings } from "../../config/settings/settings.ts";
import type { DisplayEvent } from "../frame/device_events.ts";
import { input } from "./input.ts";
import type { WindowState } from "../frame/window_state.ts";
import { type NativeHandles, NativeWindow, type WindowPlacement } from "./native_window.ts";
import type { InputTarget } from "./pointer.ts";

/** What one window should be. */
export interface WindowPlan extends Pick<Traits, "pbuffer" | "supportsResize" | "useCursor"> {
  readonly layout: WindowLayout;
  readonly display: DisplaySettings;
}

/** Unread input beyond this is dropped, oldest first. */
const MAX_EVENTS = 4096;

let nextId = 0;

/** A window that is open, on the desktop or offscreen. */
class OpenWindow implements InputTarget {
  readonly id = nextId++;
  readonly native: NativeWindow | undefined;
  placement: WindowPlacement = { x: 0, y: 0, width: 0, height: 0 };

  constructor(
    public plan: WindowPlan,
    readonly emit: (event: DisplayEvent) => void,
    readonly changed: () => void,
    placement?: WindowPlacement,
  ) {
    if (!plan.pbuffer) {
      this.native = new NativeWindow(plan.layout, { placement, resizable: plan.supportsResize });
      input.targets.set(this.native.id, this);
    }
    this.measure();
  }

  get source(): InputTarget["source"] {
    const { width, height } = this.placement;
    return { window: this.plan.layout.name, width, height };
  }

  get handles(): InputTarget["handles"] {
    return this.native?.handles;
  }

  get pixelRatio(): number {
    return this.native?.pixelRatio ?? 1;
  }

  get useCursor(): boolean {
    return this.plan.useCursor;
  }

  get context(): ContextHandle {
    const { layout, display } = this.plan;
    const { x: screenX, y: screenY, width, height } = this.placement;
    const state = { layout, display, width, height, screenX, screenY };
    return { id: this.id, state, handles: this.handles, refreshRate: this.native?.refreshRate };
  }

  follow(plan: WindowPlan): void {
    this.plan = plan;
    this.native?.follow(plan.layout);
    this.measure();
  }

  measure(): void {
    const before = this.placement;
    const { layout } = this.plan;
    const now = this.placement = this.native?.picture ??
      (layout.fullscreen ? { ...layout, x: 0, y: 0 } : layout);
    const resized = now.width !== before.width || now.height !== before.height;
    if (resized) this.emit({ type: "resize", ...this.source });
    if (resized || now.x !== before.x || now.y !== before.y) this.changed();
  }
}

/** One node's windows and their input. It knows nothing of what is drawn in them. */
export class WindowSet implements Disposable {
  #open = new Map<string, OpenWindow>();
  #retired: NativeWindow[] = [];
  #events: DisplayEvent[] = [];
  #contexts: readonly ContextHandle[] | undefined;

  /** The same array for as long as nothing has changed. */
  get contexts(): readonly ContextHandle[] {
    return this.#contexts ??= [...this.#open.values()].map((window) => window.context);
  }

  /** Opens, changes and hides windows. Those that went stay valid until `closeRetired`. */
  follow(plans: readonly WindowPlan[]): void {
    for (const [name, window] of this.#open) {
      const { screen } = window.plan.layout;
      const stays = plans.some(({ layout }) => layout.name === name && layout.screen === screen);
      if (stays) continue;
      this.#open.delete(name);
      this.#retire(window);
    }
    for (const plan of plans) {
      const window = this.#open.get(plan.layout.name);
      if (window) window.follow(plan);
      else this.#add(plan);
    }
    this.#open = new Map(plans.map(({ layout: { name } }) => [name, this.#open.get(name)!]));
    this.#contexts = undefined;
  }

  /**
   * Replaces each window with a new one in its place. Drivers allow a window one surface, and a
   * surface cannot move to another thread or device, nor be destroyed at will.
   */
  renew(): void {
    const old = [...this.#open.values()];
    // The new ones take the focus before the old ones are read for the last time, so no key is lost.
    for (const { plan, native, placement } of old) this.#add(plan, native?.placement ?? placement);
    input.poll();
    for (const window of old) this.#retire(window);
    this.closeRetired();
  }

  /** Destroys the windows that went, once nothing presents to them any more. */
  closeRetired(): void {
    for (const native of this.#retired.splice(0)) native[Symbol.dispose]();
  }

  /** The input since the last call. */
  takeEvents(): DisplayEvent[] {
    input.poll();
    return this.#events.splice(0);
  }

  [Symbol.dispose](): void {
    this.follow([]);
    this.closeRetired();
  }

  #add(plan: WindowPlan, placement?: WindowPlacement): void {
    const emit = (event: DisplayEvent): void => {
      if (this.#events.push(event) > MAX_EVENTS) this.#events.shift();
    };
    const changed = (): void => this.#contexts = undefined;
    this.#open.set(plan.layout.name, new OpenWindow(plan, emit, changed, placement));
  }

  #retire({ native }: OpenWindow): void {
    if (!native) return;
    input.forget(native.id);
    native.hide();
    this.#retired.push(native);
  }
}

/** What kind of window a GraphicsContext is. */
export interface Traits {
  /** Names it in events, captures and threads. By default `window0`, `window1`, … */
  readonly name: string;
  /** The text in its title bar. */
  readonly windowName?: string;
  readonly screenNum: number;
  /** In pixels from the top left of its screen. */
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
  readonly fullscreen: boolean;
  readonly windowDecoration: boolean;
  readonly supportsResize: boolean;
  /** True draws offscreen, without a window. */
  readonly pbuffer: boolean;
  readonly useCursor: boolean;
  /** Unset, the display settings decide. */
  readonly samples?: number;
  readonly vsync?: boolean;
}

/** A window as the threads that cull and draw it know it. It is plain data. */
export interface ContextHandle {
  /** Changes when the window is replaced by another, even of the same name. */
  readonly id: number;
  readonly state: WindowState;
  /** Unset offscreen. */
  readonly handles?: NativeHandles;
  /** Its screen's, in whole hertz; 0 or unset if that is not known. */
  readonly refreshRate?: number;
}
