/** What terrain tiles are made from. */
import {
  AFFINE_MATRIX,
  instanceOf,
  NUMBER,
  oneOf,
  optional,
  VEC2,
} from "../../core/base/checks.ts";
import {
  identity,
  type Mat4,
  multiply,
  scaling,
  transformPoint,
  translation,
  type Vec2,
  type Vec3,
} from "../../core/base/math.ts";
import { assignOptions, checked } from "../../core/base/properties.ts";
import { type Options, SceneObject, tracked } from "../../core/base/scene_object.ts";
import { EllipsoidModel } from "../../core/geo/ellipsoid_model.ts";
import { HeightField } from "../../core/shapes/shapes.ts";
import { Image } from "../../core/state/image.ts";
import type { MagFilter } from "../../core/state/texture.ts";

/** Says where the unit square of a tile or layer lies. */
export class Locator extends SceneObject {
  /** `GEOCENTRIC` wraps longitude, latitude (in radians) and height around the ellipsoid. */
  @tracked(oneOf("GEOCENTRIC", "GEOGRAPHIC", "PROJECTED"))
  accessor coordinateSystemType: "GEOCENTRIC" | "GEOGRAPHIC" | "PROJECTED" = "PROJECTED";
  /** From the unit square and heights to the map. */
  @tracked(AFFINE_MATRIX)
  accessor transform: Mat4 = identity();
  /** The planet. */
  @tracked(instanceOf(EllipsoidModel))
  accessor ellipsoidModel: EllipsoidModel = new EllipsoidModel();
  /** The notation of `coordinateSystem`. */
  @checked()
  accessor format: string = "";
  /** Kept, but not interpreted. */
  @checked()
  accessor coordinateSystem: string = "";

  constructor(options?: Options<Locator>) {
    super();
    assignOptions(this, options);
  }

  /** Makes it cover a rectangle of the map. */
  setTransformAsExtents(minX: number, minY: number, maxX: number, maxY: number): this {
    this.transform = multiply(translation([minX, minY, 0]), scaling([maxX - minX, maxY - minY, 1]));
    return this;
  }

  /** The scene's coordinates of a place in the unit square, at a height. */
  convertLocalToModel(local: Vec3): Vec3 {
    const [x, y, z] = transformPoint(this.transform, local);
    return this.coordinateSystemType === "GEOCENTRIC"
      ? this.ellipsoidModel.convertLatLongHeightToXYZ(y, x, z)
      : [x, y, z];
  }
}

/** The base of a tile's layers. */
export abstract class TerrainLayer extends SceneObject {
  /** Unset, it covers its tile. */
  @tracked(optional(instanceOf(Locator)))
  accessor locator: Locator | undefined = undefined;
}

/** Heights. The field's `skirtHeight` counts, but not its origin and intervals. */
export class HeightFieldLayer extends TerrainLayer {
  /** The samples, whose outermost lie on the tile's edges. */
  @tracked(optional(instanceOf(HeightField)))
  accessor heightField: HeightField | undefined = undefined;
  /** A height that stands for a hole. */
  @tracked(optional(NUMBER))
  accessor noDataValue: number | undefined = undefined;
  /** Heights outside it are holes. */
  @tracked(optional(VEC2))
  accessor validRange: Vec2 | undefined = undefined;

  constructor(options?: Options<HeightFieldLayer>) {
    super();
    assignOptions(this, options);
  }
}

/** Colours. */
export class ImageLayer extends TerrainLayer {
  /** The picture. */
  @tracked(optional(instanceOf(Image)))
  accessor image: Image | undefined = undefined;
  /** As for a Texture. */
  @tracked(oneOf("NEAREST", "LINEAR"))
  accessor magFilter: MagFilter = "LINEAR";

  constructor(options?: Options<ImageLayer>) {
    super();
    assignOptions(this, options);
  }
}
