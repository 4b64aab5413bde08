import type { WindowLayout } from "../../config/layout/layout.ts";
import type { DisplaySettings } from "../../config/settings/settings.ts";

/** A window as it is now, which may differ from what its layout asked for. It is plain data. */
export interface WindowState {
  readonly layout: WindowLayout;
  /** Its node's settings, with the slave's own overrides. */
  readonly display: DisplaySettings;
  /** In pixels. */
  readonly width: number;
  readonly height: number;
  /** Where its top-left pixel is on its screen; this decides the eye of each interlaced line. */
  readonly screenX: number;
  readonly screenY: number;
}

/** What decides the direction in which each of a window's pixels looks. */
export type WindowShape = Omit<WindowState, "screenX" | "screenY">;
