import { between, indexBelow, oneOf } from "../base/checks.ts";
import type { Vec3, Vec4 } from "../base/math.ts";
import { assignOptions } from "../base/properties.ts";
import { type Options, tracked } from "../base/scene_object.ts";
import { type Mode, StateAttribute } from "./state_attribute.ts";

/** Leaves out triangles by the side that they show. */
export class CullFace extends StateAttribute {
  readonly type = "CullFace";
  /** The side left out. */
  @tracked(oneOf("FRONT", "BACK", "FRONT_AND_BACK"))
  accessor mode: "FRONT" | "BACK" | "FRONT_AND_BACK" = "BACK";

  constructor(options?: Options<CullFace>) {
    super();
    assignOptions(this, options);
  }

  override get modes(): readonly Mode[] {
    return ["CULL_FACE"];
  }
}

/** Which side of a triangle is its front. */
export class FrontFace extends StateAttribute {
  readonly type = "FrontFace";
  /** The order of the corners, seen from the front. */
  @tracked(oneOf("CLOCKWISE", "COUNTER_CLOCKWISE"))
  accessor mode: "CLOCKWISE" | "COUNTER_CLOCKWISE" = "COUNTER_CLOCKWISE";

  constructor(options?: Options<FrontFace>) {
    super();
    assignOptions(this, options);
  }
}

/** Draws triangles filled, as edges or as corners. */
export class PolygonMode extends StateAttribute {
  readonly type = "PolygonMode";
  /** For front faces. */
  @tracked(oneOf("POINT", "LINE", "FILL"))
  accessor front: "POINT" | "LINE" | "FILL" = "FILL";
  /** For back faces. */
  @tracked(oneOf("POINT", "LINE", "FILL"))
  accessor back: "POINT" | "LINE" | "FILL" = "FILL";

  constructor(options?: Options<PolygonMode>) {
    super();
    assignOptions(this, options);
  }
}

/** Pushes triangles back in depth, or with negative values pulls them forward, as decals need. */
export class PolygonOffset extends StateAttribute {
  readonly type = "PolygonOffset";
  /** Times the triangle's slope in depth. */
  @tracked()
  accessor factor: number = 0;
  /** Times the smallest step of depth. */
  @tracked()
  accessor units: number = 0;

  constructor(options?: Options<PolygonOffset>) {
    super();
    assignOptions(this, options);
  }

  override get modes(): readonly Mode[] {
    return ["POLYGON_OFFSET_FILL", "POLYGON_OFFSET_LINE", "POLYGON_OFFSET_POINT"];
  }
}

/** The size of points. */
export class Point extends StateAttribute {
  readonly type = "Point";
  /** In pixels. */
  @tracked(between(0))
  accessor size: number = 1;
  /** a, b, c: the size is divided by √(a + b × distance + c × distance²). */
  @tracked()
  accessor distanceAttenuation: Vec3 = [1, 0, 0];
  /** The least size after attenuation. */
  @tracked()
  accessor minSize: number = 0;
  /** The greatest size after attenuation. */
  @tracked()
  accessor maxSize: number = 100;

  constructor(options?: Options<Point>) {
    super();
    assignOptions(this, options);
  }

  override get modes(): readonly Mode[] {
    return ["POINT_SMOOTH"];
  }
}

/** Spreads the texture of its unit across each point. */
export class PointSprite extends StateAttribute {
  readonly type = "PointSprite";
  /** The corner where the texture coordinates are 0. */
  @tracked(oneOf("UPPER_LEFT", "LOWER_LEFT"))
  accessor coordOriginMode: "UPPER_LEFT" | "LOWER_LEFT" = "UPPER_LEFT";

  constructor(options?: Options<PointSprite>) {
    super();
    assignOptions(this, options);
  }

  override get modes(): readonly Mode[] {
    return ["POINT_SPRITE"];
  }
}

/** The width of lines. */
export class LineWidth extends StateAttribute {
  readonly type = "LineWidth";
  /** In pixels. */
  @tracked(between(0))
  accessor width: number = 1;

  constructor(options?: Options<LineWidth>) {
    super();
    assignOptions(this, options);
  }
}

/**
 * One of six planes that cut geometry. A ClipNode places it in the scene; in a StateSet it moves
 * with the master camera.
 */
export class ClipPlane extends StateAttribute {
  readonly type = "ClipPlane";
  /** From 0 to 5. */
  @tracked(indexBelow(6))
  accessor planeNum: number = 0;
  /** What lies on the positive side is kept. */
  @tracked()
  accessor plane: Vec4 = [0, 0, 0, 0];

  constructor(options?: Options<ClipPlane>) {
    super();
    assignOptions(this, options);
  }

  override get slot(): string {
    return `ClipPlane${this.planeNum}`;
  }

  override get modes(): readonly Mode[] {
    return [`CLIP_PLANE${this.planeNum}` as Mode];
  }
}
