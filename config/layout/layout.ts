/**
 * The resolved, immutable description of a display: what configs, flags and variables come down to.
 * It is plain data that survives msgpack and `postMessage`. The room is in metres: x right, y up, the
 * viewer looking along −z.
 */
import type { Mat4, Pose, Vec2, Vec3, Vec4 } from "../../core/base/math.ts";
import type { Picture } from "../../core/base/picture.ts";
import type { InputLayout } from "./input.ts";
import type { DisplaySettings } from "../settings/settings.ts";

/** One of the two eyes. */
export type Eye = "left" | "right";

/** A rectangle in the room, by three corners as the viewer sees them. */
export interface Plane {
  readonly lowerLeft: Vec3;
  readonly lowerRight: Vec3;
  readonly upperLeft: Vec3;
}

/** A physical screen, seen from the head through an off-axis frustum. */
export interface PlaneProjection extends Plane {
  readonly kind: "plane";
}

/** An OSG slave camera: offsets applied after the master's projection and view matrices. */
export interface OffsetProjection {
  readonly kind: "offset";
  readonly projectionOffset: Mat4;
  readonly viewOffset: Mat4;
}

/** What all projections through cube faces have. Angles are in degrees. */
export interface CurvedOptions {
  /** The side of a cube face in pixels; unset to match the viewport's resolution. */
  readonly resolution?: number;
  /** Turns the whole projection in the room: yaw to the right, pitch up, roll clockwise. */
  readonly orientation: Vec3;
  /** The part of the whole picture that this viewport shows, like `rect`; for splitting over nodes. */
  readonly region: Vec4;
  /** The centre of a dome or cylinder; unset for the room's origin. */
  readonly position?: Vec3;
}

/** Equidistant. At tilt 0 the room's +y is at the centre, −z at the bottom and +x at the right. */
export interface FisheyeProjection extends CurvedOptions {
  readonly kind: "fisheye";
  readonly fov: number;
  /** Leans the centre from +y towards −z. */
  readonly tilt: number;
  /** Unset, the distance from the centre follows the angle; here it follows the sine of half of it. */
  readonly mapping?: "equisolid";
  /** The dome's radius; unset, it is infinitely far. */
  readonly radius?: number;
  /** The share of the circle's diameter cut from the left, right, bottom and top. */
  readonly crop: Vec4;
  /** False stretches the picture to fill the viewport. */
  readonly keepAspectRatio: boolean;
  /** The colour outside the circle. */
  readonly background: Vec4;
}

/** Longitude across and latitude up, with −z at the centre. */
export interface EquirectangularProjection extends CurvedOptions {
  readonly kind: "equirectangular";
}

/** An upright cylinder, unrolled, with −z at the centre. */
export interface CylindricalProjection extends CurvedOptions {
  readonly kind: "cylindrical";
  /** The angle that the width spans. */
  readonly fov: number;
  readonly radius: number;
  /** The y of the bottom and top edges. */
  readonly bottom: number;
  readonly top: number;
}

/** SGCT's mirror dome: four views of 90 degrees, each drawn through its own mesh. */
export interface SphericalMirrorProjection extends CurvedOptions {
  readonly kind: "sphericalMirror";
  readonly tilt: number;
  readonly background: Vec4;
  readonly meshes: Readonly<Partial<Record<"bottom" | "left" | "right" | "top", WarpMesh>>>;
}

/** OSG's 3D and panoramic spherical displays. */
export interface OsgSphericalProjection extends CurvedOptions {
  readonly kind: "spherical3d" | "sphericalPanoramic";
  readonly radius: number;
  readonly collar: number;
  readonly intensityMap?: Picture;
  readonly projectorMatrix: Mat4;
}

/** How a viewport's pixels map to directions in the room. */
export type ViewportProjection =
  | PlaneProjection
  | OffsetProjection
  | FisheyeProjection
  | EquirectangularProjection
  | CylindricalProjection
  | SphericalMirrorProjection
  | OsgSphericalProjection;

/** Triangles that place the picture in the viewport. */
export interface WarpMesh {
  /**
   * x, y, u, v and intensity for each vertex. x and y are where it lands and u and v what it shows,
   * all as fractions of the viewport from the top left. Intensity multiplies the stored colour.
   */
  readonly vertices: Float32Array;
  readonly indices: Uint32Array;
}

/** What happens to a viewport's picture on its way to a projector. */
export interface Correction {
  /** Where the top-left, top-right, bottom-right and bottom-left corners land, as for `WarpMesh`. */
  readonly keystone?: readonly [Vec2, Vec2, Vec2, Vec2];
  readonly warp?: WarpMesh;
  /** The share of the picture that fades out at its left, right, top and bottom, in linear light. */
  readonly edgeBlend?: Vec4;
  /** Multiplies the output, in the projector's pixels. */
  readonly blendMask?: Picture;
  /** Lifts the output's black, in the projector's pixels. */
  readonly blackLevelMask?: Picture;
  /** Whether that lift is made in linear light, as MPCDI's is, rather than in pixel values. */
  readonly blackLevelInLight?: boolean;
  /** The exponent from the projector's values to its light; 2.2 if unset. */
  readonly projectorGamma?: number;
  /** The output is raised to 1 ÷ gamma. */
  readonly gamma?: number;
  /** Multiplies red, green and blue. */
  readonly gain?: Vec3;
}

/** A rectangle of a window with one projection: a slave camera. */
export interface ViewportLayout {
  /** x, y, width and height as fractions of the window, from the top left. */
  readonly rect: Vec4;
  readonly projection: ViewportProjection;
  /** Shows one eye whatever the stereo mode, for passive stereo. */
  readonly eye?: Eye;
  /** False keeps the eyes at the layout's `head`, whatever a tracker says. */
  readonly tracked: boolean;
  /** A viewer of its own, who is not tracked, and the distance between that viewer's eyes. */
  readonly head?: Pose;
  readonly eyeSeparation?: number;
  /** Which of a CompositeViewer's views it shows. */
  readonly view: number;
  readonly correction?: Correction;
}

/** A window: the traits of a GraphicsContext, and what it shows. */
export interface WindowLayout {
  /** Unique in the layout, and safe as a file name. */
  readonly name: string;
  readonly title?: string;
  readonly screen: number;
  /** Where it opens if `screen` is missing; unset to fail. */
  readonly fallbackScreen?: number;
  /** In pixels from the top left of its screen. */
  readonly x: number;
  readonly y: number;
  /** In pixels. For a full-screen window, the size used offscreen. */
  readonly width: number;
  readonly height: number;
  readonly fullscreen: boolean;
  readonly decoration: boolean;
  /** False hides the mouse pointer. */
  readonly cursor?: boolean;
  readonly viewports: readonly ViewportLayout[];
}

/** How the master starts a slave on another host. */
export interface LaunchOptions {
  readonly user?: string;
  readonly port?: number;
  /** The words that run Tessera there, before `slave`. */
  readonly command: readonly string[];
  readonly folder?: string;
  /** Further arguments for `ssh`. */
  readonly sshOptions: readonly string[];
}

/** A slave: one process and its windows. */
export interface NodeLayout {
  readonly name: string;
  /** Unset for this machine. */
  readonly host?: string;
  /** The X display that it draws on; unset to inherit. */
  readonly xDisplay?: string;
  readonly launch: LaunchOptions;
  /** Complete, but for the slave's own flags and environment. */
  readonly display: DisplaySettings;
  readonly windows: readonly WindowLayout[];
}

/** Where the head's pose comes from. */
export interface TrackerLayout {
  readonly protocol: "vrpn" | "osc";
  /** The VRPN server, or the address on which OSC is received. */
  readonly host: string;
  readonly port: number;
  /** The VRPN device name, or the OSC address pattern. */
  readonly name: string;
  readonly sensor: number;
  readonly trackerToRoom: Mat4;
  /** From the sensor to the point between the eyes, in the sensor's coordinates. */
  readonly headOffset: Vec3;
  /** Seconds of silence before a warning. */
  readonly timeout: number;
}

/** How master and slaves find and trust each other. */
export interface ClusterLayout {
  /** Where the master listens; port 0 takes a free one. */
  readonly listen: { readonly host: string; readonly port: number };
  /** The master's address as launched slaves should dial it. */
  readonly advertise?: string;
  readonly keyFile?: string;
  readonly tls?: { readonly certFile: string; readonly keyFile: string; readonly caFile?: string };
  /** Milliseconds after which a slave leaves the barrier. */
  readonly barrierDeadline: number;
  /** Seconds that a launched slave outlives its master. */
  readonly gracePeriod: number;
}

/** The front face of the whole display. HUDs span it, and the default camera fits the scene in it. */
export interface Canvas {
  /** Unset where viewports are offsets from the master's projection, which then spans the canvas. */
  readonly plane?: Plane;
  /** Its size in pixels, counting those that bezels hide. */
  readonly pixels: Vec2;
}

/** A whole display. Paths in it are absolute. */
export interface Layout {
  /** Whether nodes are slave processes. If not, there is one node, drawn by the master itself. */
  readonly clustered: boolean;
  readonly nodes: readonly NodeLayout[];
  /** The master's settings. */
  readonly display: DisplaySettings;
  readonly canvas: Canvas;
  /** The head while nothing tracks it. */
  readonly head: Pose;
  /** The home position; unset to frame the scene. */
  readonly camera?: { readonly eye: Vec3; readonly center: Vec3; readonly up: Vec3 };
  /** Metres in the room for one unit of the world. Unset, it is 1 with `camera`, and else fitted. */
  readonly scale?: number;
  /** Model files or URLs, or one application module. */
  readonly scene: readonly string[];
  /** The folders from which the console may open models. */
  readonly modelFolders: readonly string[];
  readonly tracker?: TrackerLayout;
  readonly input?: InputLayout;
  readonly cluster: ClusterLayout;
}
