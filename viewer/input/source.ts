import type { WandLayout } from "../../config/layout/input.ts";
import type { TrackerLayout } from "../../config/layout/layout.ts";
import type { Quat, Vec3 } from "../../core/base/math.ts";

/** What a sensor reported, in the tracker's coordinates. A part that is left out has not changed. */
export interface SensorReport {
  readonly position?: Vec3;
  readonly orientation?: Quat;
}

/** A head's tracker, or a wand's, which also has buttons and axes. */
export type SensorLayout = TrackerLayout & Partial<Pick<WandLayout, "buttons" | "analogs">>;

/** What a protocol picks out of all that it hears. */
export type WantedSensor = Pick<SensorLayout, "name" | "sensor" | "buttons" | "analogs">;

/** Where a protocol sends what it hears. */
export interface ReportSink {
  report(report: SensorReport): void;
  /** The state of a button or axis, changed or not. */
  control?(kind: "button" | "axis", index: number, value: number): void;
  /** Says what is wrong with the data that arrives, to explain the silence if it lasts. */
  hint(reason: string): void;
}

/** Bytes that do not follow the protocol. */
export class TrackerProtocolError extends Error {
  override name = "ProtocolError";
}
