import { arrayOf, indexBelow, instanceOf, VEC3 } from "../base/checks.ts";
import type { Vec3, Vec4 } from "../base/math.ts";
import { assignOptions } from "../base/properties.ts";
import { type Options, tracked } from "../base/scene_object.ts";
import { Light } from "../state/lighting.ts";
import { ClipPlane } from "../state/rasterization.ts";
import { ON, type StateSet } from "../state/state_set.ts";
import { TexGen } from "../state/texturing.ts";
import { Group } from "./group.ts";
import { REFERENCE_FRAME, type ReferenceFrame } from "./transform.ts";

/**
 * Places a light. As in OSG it shines on whatever has the light's mode (`LIGHT0` to `LIGHT7`) on,
 * wherever that is in the graph. `LIGHT0` is on by default, and replaces the headlight.
 */
export class LightSource extends Group {
  /** The light, in this node's coordinates. */
  @tracked("structure", instanceOf(Light))
  accessor light: Light = new Light();
  /** `ABSOLUTE_RF` fixes the light to the master camera. */
  @tracked("structure", REFERENCE_FRAME)
  accessor referenceFrame: ReferenceFrame = "RELATIVE_RF";

  constructor(options?: Options<LightSource>) {
    super();
    assignOptions(this, options);
  }

  /** Turns this light's mode on or off in `stateSet`. */
  setStateSetModes(stateSet: StateSet, value: number = ON): void {
    for (const mode of this.light.modes) stateSet.setMode(mode, value);
  }
}

/** Places clip planes. They cut whatever has their modes (`CLIP_PLANE0` to `CLIP_PLANE5`) on. */
export class ClipNode extends Group {
  /** The planes, in this node's coordinates. */
  @tracked("structure", arrayOf(instanceOf(ClipPlane)))
  accessor clipPlanes: readonly ClipPlane[] = [];
  /** `ABSOLUTE_RF` fixes the planes to the master camera. */
  @tracked("structure", REFERENCE_FRAME)
  accessor referenceFrame: ReferenceFrame = "RELATIVE_RF";

  constructor(options?: Options<ClipNode>) {
    super();
    assignOptions(this, options);
  }

  /** Adds a plane and turns it on for this node's children. */
  addClipPlane(plane: ClipPlane): void {
    this.clipPlanes = [...this.clipPlanes, plane];
    for (const mode of plane.modes) this.getOrCreateStateSet().setMode(mode, ON);
  }

  /** Adds six planes that keep the inside of a box. */
  createClipBox([x0, y0, z0]: Vec3, [x1, y1, z1]: Vec3): void {
    const planes: Vec4[] = [
      [1, 0, 0, -x0],
      [-1, 0, 0, x1],
      [0, 1, 0, -y0],
      [0, -1, 0, y1],
      [0, 0, 1, -z0],
      [0, 0, -1, z1],
    ];
    planes.forEach((plane, planeNum) => this.addClipPlane(new ClipPlane({ plane, planeNum })));
  }
}

/** Places the planes of a TexGen, for whatever has the `TEXTURE_GEN_*` modes on in its unit. */
export class TexGenNode extends Group {
  /** The generator; `EYE_LINEAR` planes are in this node's coordinates. */
  @tracked("structure", instanceOf(TexGen))
  accessor texGen: TexGen = new TexGen();
  /** The texture unit that it feeds. */
  @tracked(indexBelow(8))
  accessor textureUnit: number = 0;
  /** `ABSOLUTE_RF` fixes the planes to the master camera. */
  @tracked("structure", REFERENCE_FRAME)
  accessor referenceFrame: ReferenceFrame = "RELATIVE_RF";

  constructor(options?: Options<TexGenNode>) {
    super();
    assignOptions(this, options);
  }
}

/** Sets the background of the camera that it is under. */
export class ClearNode extends Group {
  /** The background. */
  @tracked()
  accessor clearColor: Vec4 = [0, 0, 0, 1];
  /** False says that the scene covers every pixel itself, so the camera's colour is left alone. */
  @tracked()
  accessor requiresClear: boolean = true;

  constructor(options?: Options<ClearNode>) {
    super();
    assignOptions(this, options);
  }
}

/** A flat convex polygon, itself invisible, behind which nothing is drawn. */
export class OccluderNode extends Group {
  /** The corners in order, in this node's coordinates. */
  @tracked(arrayOf(VEC3))
  accessor occluder: readonly Vec3[] = [];
  /** Convex openings in the polygon. */
  @tracked(arrayOf(arrayOf(VEC3)))
  accessor holes: readonly (readonly Vec3[])[] = [];

  constructor(options?: Options<OccluderNode>) {
    super();
    assignOptions(this, options);
  }
}
