import { instanceOf, optional } from "../base/checks.ts";
import { type Mat4, translation, type Vec3 } from "../base/math.ts";
import { assignOptions, checked } from "../base/properties.ts";
import type { Options } from "../base/scene_object.ts";
import { Group } from "../scene/group.ts";
import { EllipsoidModel } from "./ellipsoid_model.ts";

/** Says what the coordinates of its children mean on a planet. It does not move them. */
export class CoordinateSystemNode extends Group {
  /** The notation of `coordinateSystem`, such as `WKT` or `PROJ4`. */
  @checked()
  accessor format = "";
  /** The coordinate system's definition, which is kept but not interpreted. */
  @checked()
  accessor coordinateSystem = "";
  /** Set when the coordinates are planet-centred; otherwise they are a flat map with z up. */
  @checked(optional(instanceOf(EllipsoidModel)))
  accessor ellipsoidModel: EllipsoidModel | undefined = undefined;

  constructor(options?: Options<CoordinateSystemNode>) {
    super();
    assignOptions(this, options);
  }

  /** The frame with x east, y north and z up, on the ground below `position`. */
  computeLocalCoordinateFrame(position: Vec3): Mat4 {
    const model = this.ellipsoidModel;
    if (!model) return translation([position[0], position[1], 0]);
    const { latitude, longitude } = model.convertXYZToLatLongHeight(position);
    return model.computeLocalToWorldTransformFromLatLongHeight(latitude, longitude);
  }

  /** Which way is up at `position`. */
  computeLocalUpVector(position: Vec3): Vec3 {
    return this.ellipsoidModel?.computeLocalUpVector(position) ?? [0, 0, 1];
  }
}
