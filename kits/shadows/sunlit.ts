/** What `--shadows` puts around a model. */
import { type BoundingSphere, EMPTY_SPHERE } from "../../core/base/bounds.ts";
import { computeBoundingBox } from "../../core/scene/bounding_box.ts";
import { LightSource } from "../../core/scene/fixtures.ts";
import { Geometry } from "../../core/scene/geometry.ts";
import { Group } from "../../core/scene/group.ts";
import type { Node } from "../../core/scene/node.ts";
import { MatrixTransform } from "../../core/scene/transform.ts";
import { add, compose, scale, type Vec3 } from "../../core/base/math.ts";
import { Light, Material } from "../../core/state/lighting.ts";
import { CullFace } from "../../core/state/rasterization.ts";
import { ON, StateSet } from "../../core/state/state_set.ts";
import { ShadowedScene } from "./shadowed_scene.ts";

const GROUND_CORNERS = 96;
const GROUND_RADII = 2.5;
/** The light that keeps shadowed sides readable. Models seldom use the last number. */
const FILL_LIGHT = 7;

/** It has no bound, so the maps are fitted to the model alone. */
class Ground extends MatrixTransform {
  protected override computeBound(): BoundingSphere {
    return EMPTY_SPHERE;
  }
}

/** The model on a ground, under a sun. A model that has a ShadowedScene is left as it is. */
export function sunlit(model: Node): Node {
  const { center, radius } = model.bound;
  if (!(radius > 0) || hasShadows(model)) return model;
  const sun = new Light({
    position: [-0.55, -0.3, 0.78, 0],
    ambient: [0.1, 0.1, 0.1, 1],
    diffuse: [0.8, 0.78, 0.72, 1],
  });
  const fill = new Light({
    lightNum: FILL_LIGHT,
    ambient: [0, 0, 0, 1],
    diffuse: [0.3, 0.32, 0.36, 1],
    specular: [0, 0, 0, 1],
  });
  const lowest = computeBoundingBox(model).min[2];
  const height = (Number.isFinite(lowest) ? lowest : center[2] - radius) - radius / 1000;
  const reach = GROUND_RADII * radius;
  return new ShadowedScene({
    lightNum: 0,
    stateSet: new StateSet().setMode(`LIGHT${FILL_LIGHT}`, ON),
    children: [
      new LightSource({ light: sun }),
      new LightSource({ light: fill, referenceFrame: "ABSOLUTE_RF" }),
      model,
      new Ground({
        matrix: compose([center[0], center[1], height], [0, 0, 0, 1], [reach, reach, 1]),
        children: [disc()],
      }),
    ],
  });
}

/** A view of a model from the front and above, since a level one sees the ground edge on. */
export function viewFromAbove({ bound }: Node): { eye: Vec3; center: Vec3; up: Vec3 } | undefined {
  const { center, radius } = bound;
  const eye = add(center, scale([0.35, -0.83, 0.43], 4 * radius));
  return radius > 0 ? { eye, center, up: [0, 0, 1] } : undefined;
}

function hasShadows(node: Node): boolean {
  return node instanceof ShadowedScene || node instanceof Group && node.children.some(hasShadows);
}

/** A unit disc that is seen only from above. */
function disc(): Geometry {
  const angles = Array.from({ length: GROUND_CORNERS }, (_, i) => 2 * Math.PI * i / GROUND_CORNERS);
  const grey = [0.7, 0.7, 0.7, 1] as const;
  return new Geometry({
    name: "ground",
    vertices: new Float32Array(angles.flatMap((angle) => [Math.cos(angle), Math.sin(angle), 0])),
    normals: new Float32Array([0, 0, 1]),
    normalBinding: "OVERALL",
    primitiveSets: [{ mode: "TRIANGLE_FAN", first: 0, count: GROUND_CORNERS }],
    stateSet: new StateSet().setAttributeAndModes(new CullFace())
      .setAttribute(new Material({ ambient: grey, diffuse: grey })),
  });
}
