import type { Mat4, Vec3 } from "../base/math.ts";
import { assignOptions, checked } from "../base/properties.ts";

/** A place on or near an ellipsoid: geodetic angles in radians, and metres above the surface. */
export interface LatLongHeight {
  readonly latitude: number;
  readonly longitude: number;
  readonly height: number;
}

/** The shape of a planet, by default WGS 84. Its z axis is the pole; x goes through longitude 0. */
export class EllipsoidModel {
  /** In metres. */
  @checked()
  accessor radiusEquator = 6378137;
  /** In metres. */
  @checked()
  accessor radiusPolar = 6356752.3142;

  constructor(options?: { radiusEquator?: number; radiusPolar?: number }) {
    assignOptions(this, options);
  }

  get #eccentricitySquared(): number {
    return 1 - (this.radiusPolar / this.radiusEquator) ** 2;
  }

  /** The planet-centred coordinates of a place. */
  convertLatLongHeightToXYZ(latitude: number, longitude: number, height = 0): Vec3 {
    const normal = this.#normalLength(latitude);
    const fromAxis = (normal + height) * Math.cos(latitude);
    return [
      fromAxis * Math.cos(longitude),
      fromAxis * Math.sin(longitude),
      (normal * (1 - this.#eccentricitySquared) + height) * Math.sin(latitude),
    ];
  }

  /** The place at planet-centred coordinates. */
  convertXYZToLatLongHeight([x, y, z]: Vec3): LatLongHeight {
    const e2 = this.#eccentricitySquared;
    const fromAxis = Math.hypot(x, y);
    let latitude = Math.atan2(z, fromAxis * (1 - e2));
    // Each round shrinks the error by about e², and none divides, so the poles need no care.
    for (let round = 0; round < 8; round++) {
      latitude = Math.atan2(z + e2 * this.#normalLength(latitude) * Math.sin(latitude), fromAxis);
    }
    const height = fromAxis * Math.cos(latitude) + z * Math.sin(latitude) -
      this.radiusEquator ** 2 / this.#normalLength(latitude);
    return { latitude, longitude: Math.atan2(y, x), height };
  }

  /** The matrix that stands a model at a place, with x east, y north and z up. */
  computeLocalToWorldTransformFromLatLongHeight(
    latitude: number,
    longitude: number,
    height = 0,
  ): Mat4 {
    const [sinLat, cosLat] = [Math.sin(latitude), Math.cos(latitude)];
    const [sinLong, cosLong] = [Math.sin(longitude), Math.cos(longitude)];
    return Float64Array.from([
      [-sinLong, cosLong, 0, 0],
      [-sinLat * cosLong, -sinLat * sinLong, cosLat, 0],
      [cosLat * cosLong, cosLat * sinLong, sinLat, 0],
      [...this.convertLatLongHeightToXYZ(latitude, longitude, height), 1],
    ].flat());
  }

  /** The same matrix, for a place given in planet-centred coordinates. */
  computeLocalToWorldTransformFromXYZ(position: Vec3): Mat4 {
    const { latitude, longitude, height } = this.convertXYZToLatLongHeight(position);
    return this.computeLocalToWorldTransformFromLatLongHeight(latitude, longitude, height);
  }

  /** The unit vector away from the surface below `position`. */
  computeLocalUpVector(position: Vec3): Vec3 {
    const frame = this.computeLocalToWorldTransformFromXYZ(position);
    return [frame[8], frame[9], frame[10]];
  }

  /** The distance from the surface to the polar axis, along the normal. */
  #normalLength(latitude: number): number {
    return this.radiusEquator / Math.sqrt(1 - this.#eccentricitySquared * Math.sin(latitude) ** 2);
  }
}
