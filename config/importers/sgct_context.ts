/** What the parts of the SGCT importer share. */
import { userPath } from "../../core/base/files.ts";
import {
  compose,
  invert,
  type Mat4,
  multiply,
  rotation,
  scale,
  transformPoint,
  translation,
  type Vec3,
} from "../../core/base/math.ts";
import type { CalibrationFiles } from "../calibration/files.ts";
import type { ConfigDocument, KeyPath } from "../file/document.ts";
import { listOf, show } from "../values/nearest.ts";
import { anglesOf, DEGREE, orientationMatrix } from "../layout/room.ts";
import type { SgctConfig, SgctOrientation, SgctVector } from "./sgct_schema.ts";

type Triple = [number, number, number];

/** Without the last digits that turning leaves behind. */
export function tidy<T extends readonly number[]>(values: T): { -readonly [K in keyof T]: number } {
  return values.map((value) => Number(value.toFixed(9)) + 0) as {
    -readonly [K in keyof T]: number;
  };
}

/** A point; the origin if absent. */
export function vectorOf({ x, y, z }: SgctVector = { x: 0, y: 0, z: 0 }): Vec3 {
  return [x, y, z];
}

/** A turn, from a quaternion, from yaw, pitch and roll, or from degrees about x, y and z. */
export function turnOf(given: SgctOrientation = {}): Mat4 {
  const { yaw = 0, pitch = 0, roll = 0, x = 0, y = 0, z = 0, w } = given;
  const size = Math.hypot(x, y, z, w ?? 0);
  if (size === 0) return orientationMatrix([yaw, pitch, roll]);
  if (w !== undefined) return compose([0, 0, 0], [x / size, y / size, z / size, w / size]);
  return multiply(
    rotation((pitch || x) * DEGREE, [1, 0, 0]),
    rotation((-yaw || y) * DEGREE, [0, 1, 0]),
    rotation((-roll || z) * DEGREE, [0, 0, 1]),
  );
}

/** One import under way. */
export class SgctContext {
  /** From SGCT's room to ours. SGCT turns and offsets the scene; here the room moves the other way. */
  readonly toRoom: Mat4;
  readonly #turn: Mat4;
  readonly #unmatched = new Set<string>();

  constructor(
    readonly document: ConfigDocument,
    readonly files: CalibrationFiles,
    scene: SgctConfig["scene"] = {},
    private readonly report: (message: string) => void,
  ) {
    this.#turn = invert(turnOf(scene.orientation));
    this.toRoom = multiply(translation(scale(vectorOf(scene.offset), -1)), this.#turn);
  }

  /** A point of SGCT's room, in ours. */
  point(point: Vec3): Triple {
    return tidy(transformPoint(this.toRoom, point));
  }

  /** The same, but undefined for our origin. */
  position(point: Vec3 = [0, 0, 0]): Triple | undefined {
    const moved = this.point(point);
    return moved.some(Boolean) ? moved : undefined;
  }

  /** The yaw, pitch and roll of a turn in SGCT's room; undefined for none. */
  angles(turn: Mat4): Triple | undefined {
    const angles = tidy(anglesOf(multiply(this.#turn, turn)));
    return angles.some(Boolean) ? angles : undefined;
  }

  /** SGCT looks beside the config, and older versions in the working folder. */
  file(name: string, path: KeyPath): string {
    const found = this.files.locate(name, [this.document.folder, userPath(".")]);
    if (found) return found;
    throw this.document.error(
      path,
      `expected a file, relative to the config, but there is no ${show(name)}`,
    );
  }

  /** The value of a key that must be there. */
  need<T>(value: T | undefined, path: KeyPath, what: string): T {
    if (value !== undefined) return value;
    throw this.document.error(path, `missing; expected ${what}`);
  }

  warn(path: KeyPath, message: string): void {
    this.report(`${this.document.describe(path)}: ${message}`);
  }

  /** Notes which of `keys` are switched on in `object`, for `reportUnmatched`. */
  noteUnmatched(object: Record<string, unknown> | undefined, keys: readonly string[]): void {
    for (const key of keys) {
      const value = object?.[key] as { enabled?: boolean; length?: number } | undefined;
      if (value && value.enabled !== false && value.length !== 0) this.#unmatched.add(key);
    }
  }

  /** One warning for all keys without a counterpart, however many windows have them. */
  reportUnmatched(): void {
    const names: Record<string, string> = {
      spout: "spout (Spout output)",
      ndi: "ndi (NDI output)",
    };
    const keys = [...this.#unmatched].map((key) => names[key] ?? key);
    if (keys.length > 0) {
      this.warn([], `no counterpart for SGCT's ${listOf(keys, "and")}; the rest runs`);
    }
  }
}
