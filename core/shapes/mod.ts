export { ShapeDrawable } from "./shape_drawable.ts";
export {
  Box,
  Capsule,
  CompositeShape,
  Cone,
  ConvexHull,
  Cylinder,
  HeightField,
  Shape,
  Sphere,
  TessellationHints,
  TriangleMesh,
} from "./shapes.ts";
