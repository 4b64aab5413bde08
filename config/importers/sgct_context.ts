/** What the parts of the SGCT importer share. */
import { findFile, userPath } from "../../core/base/files.ts";
import { compose, type Mat4, multiply, transformVector, type Vec3 } from "../../core/base/math.ts";
import type { ConfigDocument, KeyPath } from "../file/document.ts";
import { listOf, show } from "../values/nearest.ts";
import { anglesOf, orientationMatrix } from "../layout/room.ts";
import type { SgctOrientation, SgctVector } from "./sgct_schema.ts";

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

/** A turn; none if absent. */
export function turnOf(
  { yaw = 0, pitch = 0, roll = 0, x = 0, y = 0, z = 0, w = 0 }: SgctOrientation = {},
): Mat4 {
  const size = Math.hypot(x, y, z, w);
  return size > 0
    ? compose([0, 0, 0], [x / size, y / size, z / size, w / size])
    : orientationMatrix([yaw, pitch, roll]);
}

/** One import under way. */
export class SgctContext {
  readonly #unmatched = new Set<string>();

  /** `roomTurn` is applied to all that stands in the room, in place of turning the scene. */
  constructor(
    readonly document: ConfigDocument,
    readonly roomTurn: Mat4,
    private readonly report: (message: string) => void,
  ) {}

  /** A point of SGCT's room, in ours. */
  point(point: Vec3): Triple {
    return tidy(transformVector(this.roomTurn, point));
  }

  /** The yaw, pitch and roll of a turn in SGCT's room; undefined for none. */
  angles(turn: Mat4): Triple | undefined {
    const angles = tidy(anglesOf(multiply(this.roomTurn, turn)));
    return angles.some(Boolean) ? angles : undefined;
  }

  /** SGCT looks beside the config, and older versions in the working folder. */
  file(name: string, path: KeyPath): string {
    const found = findFile(name, [this.document.folder, userPath(".")]);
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
      scalablemesh: "scalablemesh (Scalable warp)",
    };
    const keys = [...this.#unmatched].map((key) => names[key] ?? key);
    if (keys.length > 0) {
      this.warn([], `no counterpart for SGCT's ${listOf(keys, "and")}; the rest runs`);
    }
  }
}
