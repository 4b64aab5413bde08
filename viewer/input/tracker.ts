import { setTimeout as sleep } from "node:timers/promises";
import type { TrackerLayout } from "../../config/layout/layout.ts";
import { messageOf } from "../../core/base/errors.ts";
import type { Pose } from "../../core/base/math.ts";
import { notify } from "../../core/base/notify.ts";
import { headPose } from "./head_pose.ts";
import type { ReportSink, SensorLayout, SensorReport } from "./source.ts";

/** A source of head poses, which the master samples once a frame. */
export interface Tracker extends Disposable {
  /** The latest pose in the room; unset before the first. It is a new object only if it differs. */
  readonly pose: Pose | undefined;
}

/** Follows a wand's tracker as it reports. */
export interface SensorListener extends Required<Pick<ReportSink, "control">> {
  moved(pose: Pose): void;
  /** The connection ended or the poses stopped, so no release may ever come. */
  lost(): void;
}

const FIRST_RETRY_MILLISECONDS = 100;
const LAST_RETRY_MILLISECONDS = 2000;
/** Metres from the room's origin. Some trackers report a lost marker as a huge number. */
const MAX_DISTANCE = 1000;

/**
 * Starts following a VRPN or OSC tracker, and returns at once. It keeps trying for as long as it is
 * open. While the tracker is silent the pose holds, and one warning gives the likely reason.
 */
export function openTracker(layout: TrackerLayout): Tracker {
  return new NetworkTracker(layout);
}

/** A sensor of a VRPN or OSC tracker: the head's, or with a listener the wand's. */
export class NetworkTracker implements Tracker, ReportSink {
  pose: Pose | undefined = undefined;
  #sensor: Partial<Pose> = {};
  #closed = new AbortController();
  #watchdog: ReturnType<typeof setInterval>;
  #reports = 0;
  #silent = false;
  #reason: string | undefined;

  constructor(private readonly layout: SensorLayout, private readonly wand?: SensorListener) {
    // Counting rounds, not seconds, keeps a long frame that stalls this thread from being blamed on
    // the tracker, whose reports are then only waiting in the socket.
    const rounds = 4;
    let [reports, quietRounds] = [0, 0];
    this.#watchdog = setInterval(() => {
      quietRounds = reports === this.#reports ? quietRounds + 1 : 0;
      reports = this.#reports;
      if (quietRounds === rounds) this.#warnOfSilence();
    }, 1000 * layout.timeout / rounds);
    this.#keepReceiving();
  }

  report(report: SensorReport): void {
    const position = report.position ?? this.#sensor.position;
    const [x, y, z, w] = report.orientation ?? this.#sensor.orientation ?? [0, 0, 0, 1];
    const norm = Math.hypot(x, y, z, w);
    if (!(norm > 1e-6 && norm < Infinity)) return this.hint("its orientations are not rotations");
    const orientation = [x / norm, y / norm, z / norm, w / norm] as const;
    const pose = position && headPose({ position, orientation }, this.layout);
    if (pose && !(Math.hypot(...pose.position) <= MAX_DISTANCE)) {
      return this.hint(`its positions are not within ${MAX_DISTANCE} m; check their units`);
    }
    this.#sensor = { position, orientation };
    if (!pose) return this.hint("it reports orientations but no position");
    if (!this.pose || differs(pose, this.pose)) {
      this.pose = pose;
      this.wand?.moved(pose);
    }
    this.#reports++;
    this.#reason = undefined;
    if (this.#silent) notify("NOTICE", `${this.#title} is reporting`);
    this.#silent = false;
  }

  control(kind: "button" | "axis", index: number, value: number): void {
    this.wand?.control(kind, index, value);
  }

  hint(reason: string): void {
    this.#reason = reason;
  }

  [Symbol.dispose](): void {
    clearInterval(this.#watchdog);
    this.#closed.abort();
  }

  get #title(): string {
    const { protocol, name, host, port } = this.layout;
    return `${protocol.toUpperCase()} tracker ${name} at ${host}:${port}`;
  }

  #warnOfSilence(): void {
    this.#silent = true;
    const reason = this.#reason ? ` (${this.#reason})` : "";
    const silence = `has sent no pose for ${this.layout.timeout} s${reason}`;
    notify(
      "WARN",
      `${this.#title} ${silence}; the ${this.wand ? "wand" : "head"} stays where it is`,
    );
    this.wand?.lost();
  }

  async #keepReceiving(): Promise<void> {
    const { signal } = this.#closed;
    const { receive } = this.layout.protocol === "vrpn"
      ? await import("./vrpn.ts")
      : await import("./osc.ts");
    for (let pause = FIRST_RETRY_MILLISECONDS; !signal.aborted;) {
      const reports = this.#reports;
      try {
        await receive(this.layout, this, signal);
      } catch (error) {
        this.hint(messageOf(error));
      }
      this.wand?.lost();
      pause = reports === this.#reports
        ? Math.min(2 * pause, LAST_RETRY_MILLISECONDS)
        : FIRST_RETRY_MILLISECONDS;
      // It rejects only when the tracker is closed, which the loop's condition sees.
      await sleep(pause, undefined, { signal }).catch(() => {});
    }
  }
}

function differs(a: Pose, b: Pose): boolean {
  return a.position.some((part, i) => part !== b.position[i]) ||
    a.orientation.some((part, i) => part !== b.orientation[i]);
}
