/** The directions from which a light point is seen. Angles are in radians. */
import { VEC3 } from "../../core/base/checks.ts";
import { multiply, normalize, rotation, type Vec3 } from "../../core/base/math.ts";
import { assignOptions, checked } from "../../core/base/properties.ts";
import { type Options, SceneObject } from "../../core/base/scene_object.ts";

/** The least and greatest angle of full brightness, and the angle over which it then fades. */
export type AngleRange = readonly [min: number, max: number, fade: number];

/** The base of sectors. After editing one, call `dirty()` on the nodes that use it. */
export abstract class Sector extends SceneObject {
  /** @internal The twelve numbers that the shader's `sector` takes. */
  abstract pack(): number[];
}

function lobe(half: number, fade: number): number[] {
  return half >= Math.PI
    ? [-2, -3]
    : [Math.cos(half), Math.cos(Math.min(Math.PI, half + Math.max(0, fade)))];
}

/** Packs ranges of azimuth and elevation; one that is left out does not limit. */
export function packRanges(
  azimuth: AngleRange = [-Math.PI, Math.PI, 0],
  elevation?: AngleRange,
): number[] {
  const [from, to, fade] = azimuth, turn = 2 * Math.PI;
  const half = (to >= from ? to - from : turn - (from - to) % turn) / 2;
  const [first, second, edge] = elevation ?? [-Math.PI, Math.PI, 0];
  const low = Math.min(first, second), high = Math.max(first, second);
  const sines = [low, low - edge, high, high + edge].map((angle) =>
    Math.abs(angle) >= Math.PI / 2 ? Math.sign(angle) * 1.0001 : Math.sin(angle)
  );
  return [Math.sin(to - half), Math.cos(to - half), 0, 0, ...lobe(half, fade), 0, 0, ...sines];
}

/** Limits the azimuth, which goes clockwise from +y. */
export class AzimSector extends Sector {
  /** Where it is seen from. */
  @checked(VEC3)
  accessor azimuthRange: AngleRange = [-Math.PI, Math.PI, 0];

  constructor(options?: Options<AzimSector>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  pack(): number[] {
    return packRanges(this.azimuthRange);
  }
}

/** Limits the angle above the xy plane. */
export class ElevationSector extends Sector {
  /** Where it is seen from. */
  @checked(VEC3)
  accessor elevationRange: AngleRange = [-Math.PI / 2, Math.PI / 2, 0];

  constructor(options?: Options<ElevationSector>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  pack(): number[] {
    return packRanges(undefined, this.elevationRange);
  }
}

/** Limits both azimuth and elevation. */
export class AzimElevationSector extends ElevationSector {
  /** Clockwise from +y. */
  @checked(VEC3)
  accessor azimuthRange: AngleRange = [-Math.PI, Math.PI, 0];

  constructor(options?: Options<AzimElevationSector>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  override pack(): number[] {
    return packRanges(this.azimuthRange, this.elevationRange);
  }
}

/** A round beam. */
export class ConeSector extends Sector {
  /** Its middle. */
  @checked()
  accessor axis: Vec3 = [0, 0, 1];
  /** From the axis to the edge of full brightness. */
  @checked()
  accessor angle: number = Math.PI;
  /** How much further it fades. */
  @checked()
  accessor fadeAngle: number = 0;

  constructor(options?: Options<ConeSector>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  pack(): number[] {
    return [...normalize(this.axis), 1, ...lobe(this.angle, this.fadeAngle), 0, 0, 0, 0, 0, 0];
  }
}

/** A rectangular beam. */
export class DirectionalSector extends Sector {
  /** Its middle. */
  @checked()
  accessor direction: Vec3 = [0, 0, 1];
  /** Its whole width. */
  @checked()
  accessor horizLobeAngle: number = 2 * Math.PI;
  /** Its whole height. */
  @checked()
  accessor vertLobeAngle: number = 2 * Math.PI;
  /** Its turn about `direction`. */
  @checked()
  accessor lobeRollAngle: number = 0;
  /** How much further it fades. */
  @checked()
  accessor fadeAngle: number = 0;

  constructor(options?: Options<DirectionalSector>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  pack(): number[] {
    const [x, y, z] = this.direction;
    const frame = multiply(
      rotation(Math.atan2(x, y), [0, 0, -1]),
      rotation(Math.atan2(z, Math.hypot(x, y)), [1, 0, 0]),
      rotation(this.lobeRollAngle, [0, 1, 0]),
    );
    const lobes = [this.horizLobeAngle, this.vertLobeAngle].flatMap((angle) =>
      lobe(angle / 2, this.fadeAngle)
    );
    return [...frame.subarray(4, 7), 2, ...lobes, ...frame.subarray(8, 12)];
  }
}
