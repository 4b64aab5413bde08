/** What one eye sees in one viewport: which planar pictures to draw, and how pixels map to them. */
import type {
  CurvedOptions,
  Eye,
  Layout,
  OffsetProjection,
  Plane,
  SphericalMirrorProjection,
  ViewportLayout,
  ViewportProjection,
  WarpMesh,
} from "../../config/layout/layout.ts";
import { orientationMatrix, planeAxes, planeCorners } from "../../config/layout/room.ts";
import type { DisplaySettings } from "../../config/settings/settings.ts";
import {
  clamp,
  compose,
  dot,
  identity,
  invert,
  type Mat4,
  multiply,
  type Pose,
  scaling,
  subtract,
  transformPoint,
  transformVector,
  translation,
  type Vec2,
  type Vec3,
} from "../../core/base/math.ts";
import { warnOnce } from "../../core/base/notify.ts";
import type { LensPixels, PassView } from "../../core/flat/viewpoint.ts";
import { cropFaces, type FaceCrop, facePlane, MAX_FACE_SIZE, probe } from "./cube_faces.ts";
import type { EyeSlot } from "./eye_slots.ts";
import {
  clipToRoom,
  type Frustum,
  offAxisFrustum,
  planeToRoom,
  UV_TO_CLIP,
  withoutDepth,
} from "./frustum.ts";
import {
  type CubeLens,
  cylindricalLens,
  equirectangularLens,
  fisheyeLens,
  FLAT_LENS,
  globeLens,
  type Lens,
  panoramaLens,
  withRegion,
} from "./lenses.ts";
import { meshTouches } from "./warp.ts";

/** All that decides an eye view besides the viewport. */
export interface ViewingConditions {
  readonly layout: Pick<Layout, "head" | "canvas">;
  readonly display: DisplaySettings;
  readonly head: Pose;
  /** The view's master projection and fusion distance. */
  readonly projection: Mat4;
  readonly fusionDistance: number;
  /** Metres for one unit of the world, in which passes are measured; 1 if unset. */
  readonly scale?: number;
}

/** A planar picture to draw. */
export interface Face {
  /** Both eyes' pictures of the same direction have the same id, and can share a cull. */
  readonly id: number;
  readonly pass: PassView;
}

/** One planar picture behind a lens, whose points are that picture's (u, v, 1). */
export interface PlanarEyeView {
  readonly kind: "planar";
  readonly lens: Lens;
  readonly frustum: Frustum;
  /** From the lens's points to where they appear in the room. */
  readonly toRoom: Mat4;
  faces(): Face[];
}

/** Cube faces around the eye, behind a lens. */
export interface CubeEyeView extends Pick<PlanarEyeView, "lens" | "toRoom" | "faces"> {
  readonly kind: "cube";
  readonly eye: Vec3;
}

/** Planar pictures that meshes place in the whole picture, later ones on top. */
export interface MeshEyeView extends Pick<PlanarEyeView, "faces"> {
  readonly kind: "meshes";
  readonly projection: SphericalMirrorProjection;
  /** In the order of `faces`. */
  readonly parts: readonly { readonly mesh: WarpMesh; readonly eyeView: PlanarEyeView }[];
}

/** What one eye sees in one viewport. */
export type EyeView = PlanarEyeView | CubeEyeView | MeshEyeView;

const ORIGIN: Vec3 = [0, 0, 0];
const MIRROR_LENS = withRegion(FLAT_LENS, [1, 0, -1, 1]);
/** The cube faces that SGCT's mirror meshes show, in the order in which it draws them. */
const MIRROR_MESHES = ["bottom", "left", "right", "top"] as const;

/** What the slot's eye sees in the viewport. It costs little until `faces` is called. */
export function eyeViewOf(
  viewport: ViewportLayout,
  slot: EyeSlot,
  viewing: ViewingConditions,
): EyeView {
  viewing = viewingOf(viewport, viewing);
  const { projection } = viewport;
  const size: Vec2 = [slot.rect[2], slot.rect[3]];
  if (projection.kind === "plane" || projection.kind === "offset") {
    if (projection.kind === "offset" || !isSeenFromBehind(projection, viewing)) {
      return screenEyeView(projection, slot, size, viewing);
    }
    const eyeView = screenEyeView(turnedRound(projection), slot, size, viewing);
    return { ...eyeView, lens: MIRROR_LENS };
  }
  const { region, resolution = 0 } = projection;
  if (resolution > MAX_FACE_SIZE) {
    warnOnce(`A resolution of ${resolution} is too large for a cube face; using ${MAX_FACE_SIZE}`);
  }
  const whole: Vec2 = [size[0] / region[2], size[1] / region[3]];
  const turn = orientationMatrix(projection.orientation);
  const cube = (lens: CubeLens, lensToRoom = turn) =>
    cubeEyeView(projection, withRegion(lens, region), lensToRoom, slot.eye, viewing);
  switch (projection.kind) {
    case "fisheye": {
      // A warp mesh addresses the circle, whatever the shape of the viewport.
      const keepAspectRatio = projection.keepAspectRatio && !viewport.correction?.warp;
      const lens = fisheyeLens({ ...projection, keepAspectRatio }, whole);
      return cube(lens, multiply(turn, pitch(90 - projection.tilt)));
    }
    case "equirectangular":
      return cube(equirectangularLens(whole));
    case "cylindrical":
      return cube(cylindricalLens(projection, whole));
    case "spherical3d":
      return cube(globeLens(projection, whole));
    case "sphericalPanoramic": {
      const offsets = { projectionOffset: identity(), viewOffset: invert(turn) };
      const height = projection.resolution ?? whole[1];
      const pixels: Vec2 = [faceSize(height * whole[0] / whole[1]), faceSize(height)];
      const eyeView = screenEyeView(offsets, { ...slot, stretch: [1, 1] }, pixels, viewing);
      return { ...eyeView, lens: withRegion(panoramaLens(projection, whole), region) };
    }
    case "sphericalMirror":
      return mirrorEyeView(projection, faceSize(projection.resolution ?? whole[1]), slot, viewing);
  }
}

/** From the canvas, which spans −1 to 1, to the room. */
export function canvasToRoom({ layout, projection, display }: ViewingConditions): Mat4 {
  const { plane } = layout.canvas;
  if (plane) return planeToRoom(plane);
  return clipToRoom({ roomToEye: identity(), projection, distance: display.screenDistance });
}

/** The same display, seen with one eye by a head that is not tracked. */
export function restingEyeView(
  viewport: ViewportLayout,
  slot: EyeSlot,
  viewing: ViewingConditions,
): EyeView {
  return eyeViewOf({ ...viewport, tracked: false }, { ...slot, eye: undefined }, viewing);
}

/** The conditions with the head and eyes that the viewport follows. */
function viewingOf(viewport: ViewportLayout, viewing: ViewingConditions): ViewingConditions {
  const { head, eyeSeparation = viewing.display.eyeSeparation } = viewport;
  if (!head) return viewport.tracked ? viewing : { ...viewing, head: viewing.layout.head };
  const layout = { head, canvas: viewing.layout.canvas };
  return { ...viewing, layout, head, display: { ...viewing.display, eyeSeparation } };
}

/** A tracked head that strays through a screen does not count: the picture must not flip. */
function isSeenFromBehind(plane: Plane, { layout, head }: ViewingConditions): boolean {
  const { normal } = planeAxes(plane);
  return [layout.head, head].every(({ position }) =>
    dot(normal, subtract(position, plane.lowerLeft)) < -1e-3
  );
}

/** The same rectangle with left and right exchanged. */
function turnedRound(plane: Plane): Plane {
  const [, upperRight, lowerRight, lowerLeft] = planeCorners(plane);
  return { lowerLeft: lowerRight, lowerRight: lowerLeft, upperLeft: upperRight };
}

function pitch(degrees: number): Mat4 {
  return orientationMatrix([0, degrees, 0]);
}

function faceSize(wanted: number): number {
  return clamp(Math.ceil(wanted - 1e-6), 1, MAX_FACE_SIZE);
}

/** How far right of the head's middle an eye is. */
function eyeShift(eye: Eye | undefined, { eyeSeparation }: DisplaySettings): number {
  return eye ? eyeSeparation / (eye === "left" ? -2 : 2) : 0;
}

function poseMatrix({ position, orientation }: Pose): Mat4 {
  return compose(position, orientation);
}

function eyePosition(eye: Eye | undefined, { head, display }: ViewingConditions): Vec3 {
  return transformPoint(poseMatrix(head), [eyeShift(eye, display), 0, 0]);
}

/** A rigid motion in metres, in the world's units. */
function inWorldUnits(motion: Mat4, scale = 1): Mat4 {
  return motion.map((part, i) => i >= 12 && i < 15 ? part / scale : part);
}

function passOf(
  frustum: Frustum,
  canvasToClip: Mat4,
  [width, height]: Vec2,
  scale?: number,
): PassView {
  const [roomToEye, projection] = [inWorldUnits(frustum.roomToEye, scale), frustum.projection];
  return { roomToEye, projection, canvasToClip: withoutDepth(canvasToClip), width, height };
}

function planarEyeView(
  id: number,
  frustum: Frustum,
  canvasToClip: Mat4,
  size: Vec2,
  scale?: number,
  lensPixels?: LensPixels,
): PlanarEyeView {
  const isCubeFace = lensPixels !== undefined;
  return {
    kind: "planar",
    lens: FLAT_LENS,
    frustum,
    toRoom: multiply(clipToRoom(frustum), UV_TO_CLIP),
    faces: () => [{
      id,
      pass: { ...passOf(frustum, canvasToClip, size, scale), isCubeFace, lensPixels },
    }],
  };
}

/** A flat screen: a plane in the room, or offsets from the master's matrices. */
function screenEyeView(
  screen: Plane | Omit<OffsetProjection, "kind">,
  { eye, stretch }: EyeSlot,
  size: Vec2,
  viewing: ViewingConditions,
): PlanarEyeView {
  const { display, layout } = viewing;
  const isPlane = "lowerLeft" in screen;
  const resting: Frustum = isPlane ? offAxisFrustum(screen, layout.head.position) : {
    roomToEye: screen.viewOffset,
    projection: multiply(screen.projectionOffset, viewing.projection),
    distance: display.screenDistance,
  };
  const shift = eyeShift(eye, display);
  const worn = display.displayType === "HEAD_MOUNTED_DISPLAY";
  const widen = scaling([...stretch, 1]);
  let { roomToEye, projection, distance } = resting;
  if (isPlane) {
    if (worn) roomToEye = multiply(translation([-shift, 0, 0]), roomToEye);
    else ({ roomToEye, projection, distance } = offAxisFrustum(screen, eyePosition(eye, viewing)));
    projection = multiply(widen, projection);
  } else {
    // OSG's stereo: the eyes move apart in step with the fusion distance, and their frusta lean in.
    roomToEye = multiply(
      translation([-shift * viewing.fusionDistance / distance, 0, 0]),
      roomToEye,
    );
    const lean = identity();
    if (!worn) lean[8] = -shift / distance;
    projection = multiply(projection, widen, lean);
  }
  if (worn) {
    const motion = multiply(poseMatrix(layout.head), invert(poseMatrix(viewing.head)));
    roomToEye = multiply(roomToEye, isPlane ? motion : inWorldUnits(motion, viewing.scale));
  }
  // HUDs stay put on the screens, for both eyes and wherever the head goes.
  const canvasToClip = multiply(resting.projection, resting.roomToEye, canvasToRoom(viewing));
  return planarEyeView(
    0,
    { roomToEye, projection, distance },
    canvasToClip,
    size,
    isPlane ? viewing.scale : 1,
  );
}

/** The view from `eye` through a plane that is given in a frame centred on it and turned by `turn`. */
function faceEyeView(
  { id, plane, width, height }: FaceCrop,
  { turn, eye, physical, pixels }: { turn: Mat4; eye: Vec3; physical: boolean; pixels: LensPixels },
  viewing: ViewingConditions,
): PlanarEyeView {
  const local = offAxisFrustum(plane, ORIGIN);
  const from = (point: Vec3) =>
    multiply(local.roomToEye, invert(multiply(translation(point), turn)));
  // A picture with no screen of its own is infinitely far away, and so are its HUDs.
  const hudEye = physical ? eye : viewing.layout.head.position;
  const canvasToClip = multiply(local.projection, from(hudEye), canvasToRoom(viewing));
  return planarEyeView(
    id,
    { ...local, roomToEye: from(eye) },
    canvasToClip,
    [width, height],
    viewing.scale,
    pixels,
  );
}

/** The latest probe of each projection, and the latest crops for each eye. */
const lensSamples = new WeakMap<ViewportProjection, {
  frame: string;
  points: Float64Array;
  crops: Map<Eye | undefined, { key: string; crops: FaceCrop[] }>;
}>();

function cubeEyeView(
  projection: ViewportProjection & CurvedOptions,
  lens: CubeLens,
  turn: Mat4,
  side: Eye | undefined,
  viewing: ViewingConditions,
): CubeEyeView {
  const eye = eyePosition(side, viewing);
  const { physical } = lens;
  const isEquidistant = projection.kind === "fisheye" && !projection.mapping;
  const axis = isEquidistant ? transformVector(turn, [0, 0, -1]) : undefined;
  const pixels = { angle: 2 / lens.faceSize, axis };
  const { position = ORIGIN } = projection;
  const crops = () => {
    const frame = String(lens.frame);
    let samples = lensSamples.get(projection);
    if (samples?.frame !== frame) {
      lensSamples.set(projection, samples = { frame, points: probe(lens), crops: new Map() });
    }
    const centre = physical ? transformVector(invert(turn), subtract(eye, position)) : ORIGIN;
    const size = faceSize(projection.resolution ?? lens.faceSize);
    const key = `${centre} ${size}`;
    let latest = samples.crops.get(side);
    if (latest?.key !== key) {
      samples.crops.set(side, latest = { key, crops: cropFaces(samples.points, centre, size) });
    }
    return latest.crops;
  };
  return {
    kind: "cube",
    lens,
    eye,
    toRoom: multiply(translation(physical ? position : eye), turn),
    faces: () =>
      crops().flatMap((crop) =>
        faceEyeView(crop, { turn, eye, physical, pixels }, viewing).faces()
      ),
  };
}

function mirrorEyeView(
  projection: SphericalMirrorProjection,
  size: number,
  slot: EyeSlot,
  viewing: ViewingConditions,
): MeshEyeView {
  const turn = multiply(orientationMatrix(projection.orientation), pitch(45 - projection.tilt));
  const centre = {
    turn,
    eye: eyePosition(slot.eye, viewing),
    physical: false,
    pixels: { angle: 2 / size },
  };
  const parts = MIRROR_MESHES.flatMap((name, id) => {
    const mesh = projection.meshes[name];
    if (!mesh || !meshTouches(mesh, projection.region)) return [];
    const crop = { id, plane: facePlane(id), width: size, height: size };
    return { mesh, eyeView: faceEyeView(crop, centre, viewing) };
  });
  const faces = () => parts.flatMap(({ eyeView }) => eyeView.faces());
  return { kind: "meshes", projection, parts, faces };
}
