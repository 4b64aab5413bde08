/**
 * Tessera: a scene graph that draws on walls, CAVEs, domes and stereo displays.
 *
 * Build a scene from the classes here, which have OpenSceneGraph's names, and give it to a viewer.
 * The display, and whether it is a cluster, comes from the command line and the config.
 *
 * @module
 */

import "./kits/list.ts";

// Running
export { createViewer } from "./app/commands/create_viewer.ts";
export { CompositeViewer, Viewer } from "./viewer/view/viewer.ts";
export type { ViewerOptions, ViewerStatistics } from "./viewer/view/viewer.ts";
export type { SlaveCamera, View } from "./viewer/view/view.ts";
export type { CameraManipulator, EventHandler, HomePosition } from "./viewer/view/handler.ts";
export type {
  Button,
  InputEvent,
  KeyEvent,
  PointerEvent,
  WindowEvent,
} from "./viewer/frame/events.ts";
export type { DeviceEvent, PickEvent } from "./viewer/frame/device_events.ts";
export type { Action, ActionInput, ActionTable } from "./viewer/view/actions.ts";
export type { NodeStatistics, WindowPicture } from "./viewer/frame/display.ts";
export { BarrierOperation, GraphicsContext } from "./viewer/threading/graphics_context.ts";
export type { GraphicsOperation } from "./viewer/threading/graphics_context.ts";
export type { Traits } from "./viewer/window/window_set.ts";
export type { OperationContext } from "./viewer/threading/operations.ts";
export { listScreens, type Screen } from "./viewer/window/screens.ts";

// Displays
export { oneWindowLayout, withDisplay } from "./config/layout/defaults.ts";
export type { Layout } from "./config/layout/layout.ts";
export type {
  DisplaySettings,
  StereoMode,
  TestPattern,
  ThreadingModel,
} from "./config/settings/settings.ts";

// Values
export { InputError, RunError } from "./core/base/errors.ts";
export { notify, type NotifyLevel } from "./core/base/notify.ts";
export type { BoundingBox, BoundingSphere } from "./core/base/bounds.ts";
export type { FrameStamp } from "./core/base/frame_stamp.ts";
export type { Picture } from "./core/base/picture.ts";
export type { Mat4, Pose, Quat, Vec2, Vec3, Vec4 } from "./core/base/math.ts";
export {
  axisAngle,
  compose,
  identity,
  invert,
  lookAt,
  multiply,
  ortho,
  perspective,
  rotation,
  scaling,
  transformPoint,
  transformVector,
  translation,
} from "./core/base/math.ts";

// The scene graph
export { type DataVariance, type Options, SceneObject } from "./core/base/scene_object.ts";
export { AnimationPath, AnimationPathCallback } from "./core/scene/animation_path.ts";
export type { ControlPoint, LoopMode } from "./core/scene/animation_path.ts";
export { computeBoundingBox } from "./core/scene/bounding_box.ts";
export { Camera, Projection, type RenderOrder } from "./core/scene/camera.ts";
export { clone, type CloneOptions } from "./core/scene/copy.ts";
export { ClusterCullingCallback } from "./core/scene/cluster_culling.ts";
export type { ComputeBoundCallback, EventCallback } from "./core/scene/node_callbacks.ts";
export { AutoTransform, Billboard } from "./core/scene/facing.ts";
export {
  ClearNode,
  ClipNode,
  LightSource,
  OccluderNode,
  TexGenNode,
} from "./core/scene/fixtures.ts";
export { Geometry } from "./core/scene/geometry.ts";
export type {
  AttributeBinding,
  PrimitiveMode,
  PrimitiveSet,
  VertexArray,
} from "./core/scene/geometry.ts";
export { Geode, Group } from "./core/scene/group.ts";
export { LOD, PagedLOD, ProxyNode } from "./core/scene/lod.ts";
export { Node, type UpdateCallback } from "./core/scene/node.ts";
export { descendants, NodeVisitor, type TraversalMode } from "./core/scene/node_visitor.ts";
export { Sequence, Switch } from "./core/scene/switch.ts";
export {
  CameraView,
  computeLocalToWorld,
  MatrixTransform,
  PositionAttitudeTransform,
  type ReferenceFrame,
  Transform,
} from "./core/scene/transform.ts";
export { CoordinateSystemNode } from "./core/geo/coordinate_system_node.ts";
export { EllipsoidModel } from "./core/geo/ellipsoid_model.ts";
export {
  Box,
  Capsule,
  CompositeShape,
  Cone,
  ConvexHull,
  Cylinder,
  HeightField,
  Shape,
  ShapeDrawable,
  Sphere,
  TessellationHints,
  TriangleMesh,
} from "./core/shapes/mod.ts";
export {
  type AxisAlignment,
  type BackdropType,
  type CharacterSizeMode,
  Text,
  type TextAlignment,
} from "./core/text/text.ts";
export type { TextLayout } from "./core/text/shape_line.ts";

// State
export {
  AlphaFunc,
  BlendColor,
  BlendEquation,
  BlendFunc,
  ColorMask,
  Depth,
  Scissor,
  Stencil,
} from "./core/state/fragment.ts";
export { Image, ImageStream, TransferFunction1D } from "./core/state/image.ts";
export type { Compression, ImageRegion, PixelArray } from "./core/state/image.ts";
export {
  Fog,
  Light,
  LightModel,
  Material,
  PBR_UNITS,
  PbrMaterial,
  ShadeModel,
} from "./core/state/lighting.ts";
export { EnvironmentLight } from "./core/state/pbr.ts";
export type { PbrMap } from "./core/state/pbr.ts";
export { MaterialVariants } from "./core/scene/material_variants.ts";
export { prefilterEnvironment } from "./core/util/prefilter_environment.ts";
export { createEnvironmentBackground } from "./viewer/view/environment_background.ts";
export { readShaderFile } from "./core/formats/registry.ts";
export { ShaderDefine } from "./core/state/glsl.ts";
export { Program, Shader, Uniform, type UniformType } from "./core/state/program.ts";
export { type StorageArray, StorageBuffer } from "./core/state/storage_buffer.ts";
export {
  ClipPlane,
  CullFace,
  FrontFace,
  LineWidth,
  Point,
  PointSprite,
  PolygonMode,
  PolygonOffset,
} from "./core/state/rasterization.ts";
export { type Mode, StateAttribute } from "./core/state/state_attribute.ts";
export {
  OFF,
  ON,
  OVERRIDE,
  PROTECTED,
  type RenderBinDetails,
  type SortMode,
  StateSet,
} from "./core/state/state_set.ts";
export {
  Texture,
  Texture1D,
  Texture2D,
  Texture2DArray,
  Texture3D,
  TextureCubeMap,
  TextureRectangle,
} from "./core/state/texture.ts";
export { TexEnv, TexEnvCombine, TexGen, TexMat } from "./core/state/texturing.ts";
export { StencilTwoSided } from "./core/state/stencil_two_sided.ts";
export type { StateCallback } from "./core/state/state_object.ts";

// Effects
export { Effect, EffectChain, type EffectOptions } from "./kits/effects/effect.ts";

// Simulation, terrain and draggers
export { DOFTransform, type MultOrder } from "./kits/sim/dof_transform.ts";
export {
  BlinkSequence,
  LightPoint,
  LightPointNode,
  type Pulse,
  SequenceGroup,
} from "./kits/sim/light_points.ts";
export { computeHeightAboveTerrain, computeLineOfSight } from "./kits/sim/line_of_sight.ts";
export { MultiSwitch } from "./kits/sim/multi_switch.ts";
export { OverlayNode } from "./kits/sim/overlay_node.ts";
export { ColorRange, ScalarBar } from "./kits/sim/scalar_bar.ts";
export {
  type AngleRange,
  AzimElevationSector,
  AzimSector,
  ConeSector,
  DirectionalSector,
  ElevationSector,
  Sector,
} from "./kits/sim/sectors.ts";
export { type SegmentPart, SphereSegment } from "./kits/sim/sphere_segment.ts";
export { HeightFieldLayer, ImageLayer, Locator, TerrainLayer } from "./kits/terrain/layers.ts";
export { Terrain, TerrainTile } from "./kits/terrain/terrain.ts";
export { Dragger, type MotionCommand } from "./kits/manipulator/dragger.ts";
export {
  ScaleAxisDragger,
  TabBoxDragger,
  TrackballDragger,
  TranslateAxisDragger,
} from "./kits/manipulator/draggers.ts";

// Files
export {
  readImageFile,
  readNodeFile,
  Registry,
  writeImageFile,
  writeNodeFile,
} from "./core/formats/registry.ts";
export type { RegistryOptions } from "./core/formats/registry.ts";
export { type ObjectWrapper, registerWrapper, type WrappedType } from "./core/formats/wrappers.ts";
export { DatabasePager, type PagerSettings } from "./core/paging/database_pager.ts";
export type {
  Archive,
  ByteSource,
  FileContext,
  ReadContext,
  ReaderWriter,
  ReadOptions,
  WriteContext,
  WriteOptions,
} from "./core/formats/reader_writer.ts";

// Utilities
export { forEachPrimitive } from "./core/scene/primitives.ts";
export { Optimizer } from "./core/util/optimizer/optimizer.ts";
export type { Operation } from "./core/util/optimizer/operations.ts";
export { measure, type Statistics } from "./core/util/optimizer/statistics.ts";
export {
  CubeMapGenerator,
  HalfWayMapGenerator,
  HighlightMapGenerator,
  ReflectionMapGenerator,
} from "./core/util/mesh/cube_map_generators.ts";
export { type DelaunayConstraint, DelaunayTriangulator } from "./core/util/mesh/delaunay.ts";
export { type AtlasPlace, TextureAtlasBuilder } from "./core/util/optimizer/texture_atlas.ts";
export { Simplifier } from "./core/util/mesh/simplifier.ts";
export { SmoothingVisitor } from "./core/util/mesh/smoothing.ts";
export { TangentSpaceGenerator } from "./core/util/mesh/tangents.ts";
export { Tessellator } from "./core/util/mesh/tessellator.ts";
export { transformGeometry } from "./core/util/mesh/transform_mesh.ts";

// Interaction
export { TrackballManipulator } from "./viewer/view/trackball.ts";
export { DriveManipulator } from "./viewer/interaction/drive.ts";
export { FirstPersonManipulator } from "./viewer/interaction/first_person.ts";
export { FlightManipulator } from "./viewer/interaction/flight.ts";
export { KeySwitchManipulator } from "./viewer/interaction/key_switch.ts";
export { type KeyBinding, KeyHandler } from "./viewer/interaction/keys.ts";
export { OrbitManipulator } from "./viewer/view/orbit.ts";
export { AnimationPathManipulator } from "./viewer/interaction/path.ts";
export { addStandardInteraction } from "./viewer/interaction/standard.ts";
export { TerrainManipulator } from "./viewer/interaction/terrain.ts";
export { openTracker, type Tracker } from "./viewer/input/tracker.ts";

// Picking
export { IntersectionVisitor } from "./core/picking/intersection_visitor.ts";
export type { Intersection, IntersectionLimit } from "./core/picking/intersector.ts";
export {
  type LineIntersection,
  LineSegmentIntersector,
} from "./core/picking/line_segment_intersector.ts";
export { type PlaneIntersection, PlaneIntersector } from "./core/picking/plane_intersector.ts";
export {
  boxPolytope,
  type PolytopeIntersection,
  PolytopeIntersector,
} from "./core/picking/polytope_intersector.ts";
export { castRay, intersectView, pick, pickNear } from "./viewer/interaction/pick.ts";
export { pointerPosition, type Ray, worldRay } from "./viewer/view/pointer.ts";
export { Animation, type PlayMode } from "./kits/animation/animation.ts";
export {
  type StackedElement,
  UpdateBone,
  UpdateMatrixTransform,
  UpdateMorph,
} from "./kits/animation/callbacks.ts";
export type { AnimationChannel, ChannelInterpolation } from "./kits/animation/channel.ts";
export {
  type AnimationChoice,
  BasicAnimationManager,
  type Playback,
} from "./kits/animation/manager.ts";
export { MorphGeometry, type MorphMethod } from "./kits/animation/morph_geometry.ts";
export { Bone, RigGeometry, Skeleton } from "./kits/animation/skeleton.ts";
export type { VertexInfluence } from "./kits/animation/skin.ts";
export * from "./kits/particles/mod.ts";
export { ShadowedScene } from "./kits/shadows/shadowed_scene.ts";
export { Cartoon, Outline, Scribe } from "./kits/fx/line_effects.ts";
export { BumpMapping, MultiTextureControl, SpecularHighlights } from "./kits/fx/surface_effects.ts";
export type { MediaMapping } from "./kits/media/mapping.ts";
export type { MediaNode } from "./kits/media/media_node.ts";
export { presentMedia } from "./kits/media/presentation.ts";
export { separateEyes, type StereoLayout } from "./kits/media/stereo_layout.ts";
export { TiledPicture } from "./kits/media/tiled_picture.ts";
export { Tileset } from "./kits/tiles/tileset.ts";
export { PointCloud } from "./kits/points/point_cloud.ts";
export type { PointColoring } from "./kits/points/point_layout.ts";
