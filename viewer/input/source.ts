import type { Quat, Vec3 } from "../../core/base/math.ts";

/** What a sensor reported, in the tracker's coordinates. A part that is left out has not changed. */
export interface SensorReport {
  readonly position?: Vec3;
  readonly orientation?: Quat;
}

/** Where a protocol sends what it hears. */
export interface ReportSink {
  report(report: SensorReport): void;
  /** Says what is wrong with the data that arrives, to explain the silence if it lasts. */
  hint(reason: string): void;
}

/** Bytes that do not follow the protocol. */
export class TrackerProtocolError extends Error {
  override name = "ProtocolError";
}
