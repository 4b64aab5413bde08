import type { Layout } from "../../config/layout/layout.ts";
import { sphereOfBox } from "../../core/base/bounds.ts";
import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import {
  add,
  clamp,
  invert,
  length,
  lookAt,
  type Mat4,
  multiply,
  scale,
  scaling,
  subtract,
  translation,
  type Vec3,
  type Vec4,
} from "../../core/base/math.ts";
import type { ViewSettings } from "../../core/flat/viewpoint.ts";
import type { DatabasePager } from "../../core/paging/database_pager.ts";
import { computeBoundingBox } from "../../core/scene/bounding_box.ts";
import { Camera } from "../../core/scene/camera.ts";
import { Group } from "../../core/scene/group.ts";
import { ALL_BITS, type Node } from "../../core/scene/node.ts";
import type { Light } from "../../core/state/lighting.ts";
import { StateSet } from "../../core/state/state_set.ts";
import type { CameraManipulator, EventHandler, HomePosition } from "./handler.ts";
import { pitchedHome } from "./home_pitch.ts";
import { fitInRoom, type RoomFit } from "./room_fit.ts";
import { defaultLight, defaultViewSettings, settingsOf } from "./view_settings.ts";
import type { CompositeViewer } from "./viewer.ts";
import type { GraphicsContext } from "../threading/graphics_context.ts";

/** A slave camera: a rectangle of a window that shows the master camera's view, with offsets. */
export interface SlaveCamera {
  readonly graphicsContext: GraphicsContext;
  /** x, y, width and height as fractions of the window, from the top left. By default all of it. */
  readonly rect?: Vec4;
  /** Applied after the master's projection matrix. */
  readonly projectionOffset?: Mat4;
  /** Applied after the master's view matrix. */
  readonly viewOffset?: Mat4;
}

const DEFAULTS = defaultViewSettings();
/** The least and the most metres that a unit of the world can span. */
export const SCALE_RANGE = { min: 1e-30, max: 1e30 } as const;

/** A scene, the master camera that looks at it, and the input that moves that camera. */
export class View {
  /**
   * The master camera: it puts the room into the world. Its view matrix, projection, clear colour,
   * cull mask and StateSet count. Without a projection, the screens decide it.
   */
  readonly camera: Camera = new Camera({ name: "master camera", stateSet: new StateSet() });
  /** Drawn with the scene, but outside its bound and the camera's StateSet: the place for HUDs. */
  readonly overlay: Group = new Group({ name: "overlay" });
  /** They get each event in this order, before the manipulator. */
  readonly handlers: EventHandler[] = [];
  /** Where `home` goes unless the config has a camera. Unset, it frames the scene. */
  homePosition: HomePosition | undefined = undefined;
  /** Whether `light` moves with the camera, stands in the world, or is absent. */
  lightingMode: ViewSettings["lightingMode"] = "HEADLIGHT";
  /** Light 0, unless the scene has its own. */
  light: Light = defaultLight();
  /** In stereo, replaces the camera's cull mask for the left eye unless it has all bits set. */
  cullMaskLeft: number = ALL_BITS;
  /** The same for the right eye. */
  cullMaskRight: number = ALL_BITS;
  /** Above 1, LODs choose coarser levels. */
  lodScale: number = DEFAULTS.lodScale;
  /** Triangle meshes whose bounding radius is fewer pixels than this are left out; 0 keeps all. */
  smallFeaturePixels: number = DEFAULTS.smallFeaturePixels;
  /** False draws everything, in view or not. */
  frustumCulling: boolean = DEFAULTS.frustumCulling;

  readonly #content = new Group();
  readonly #root = new Group({ children: [this.#content, this.overlay] });
  readonly #slaves: SlaveCamera[] = [];
  #manipulator: CameraManipulator | undefined;
  #needsHome = false;
  #holdsCamera = false;
  #needsRedraw = true;
  #scale: number | undefined;
  /** The scale that the application assigned, which `home` goes back to. */
  #homeScale: number | undefined;
  #scaling: "default" | "fitted" | "fixed" = "default";
  /** Whether orbits circle a point in the middle of the screens, and not one ahead of the camera. */
  #isFramed = false;
  #fit: { layout: Layout; projection: Mat4 | undefined; fit: RoomFit } | undefined;

  /** Make views with `CompositeViewer.addView`. */
  constructor(
    /** The viewer that runs it. */
    readonly viewer: CompositeViewer,
  ) {}

  /** What it shows. Assigning another scene sends the manipulator home. */
  get scene(): Node | undefined {
    return this.#content.children[0];
  }
  set scene(node: Node | undefined) {
    if (node === this.scene) return;
    this.#content.children = node ? [node] : [];
    this.#needsHome = true;
  }

  /** @internal While it is set, a new scene or manipulator does not send the camera home. */
  set holdsCamera(holds: boolean) {
    if (this.#holdsCamera) this.#needsHome = false;
    this.#holdsCamera = holds;
  }

  /** What moves the camera. Assigning one sends it home; `setManipulator` can leave it be. */
  get manipulator(): CameraManipulator | undefined {
    return this.#manipulator;
  }
  set manipulator(manipulator: CameraManipulator | undefined) {
    this.setManipulator(manipulator);
  }

  /** Changes the manipulator. Unless `goHome` is false, it goes home in the next frame. */
  setManipulator(manipulator: CameraManipulator | undefined, goHome = true): void {
    this.#manipulator = manipulator;
    this.#needsHome ||= goHome;
    this.requestRedraw();
  }

  /** Its slave cameras. If any view has some, they are the display, in place of a config's. */
  get slaves(): readonly SlaveCamera[] {
    return this.#slaves;
  }

  /** Adds a slave camera. Do it before the viewer's first frame. */
  addSlave(slave: SlaveCamera): void {
    if (this.viewer.isRealized) {
      throw new Error(
        "Cannot add a slave camera after the first frame: assign viewer.layout instead",
      );
    }
    this.#slaves.push(slave);
  }

  /** Appends an event handler and returns it. */
  addEventHandler<T extends EventHandler>(handler: T): T {
    this.handlers.push(handler);
    return handler;
  }

  /** What the master camera is set to now, with the projection and pixels that the screens give. */
  get settings(): ViewSettings {
    return settingsOf(this);
  }

  /**
   * Metres in the room for one unit of the world. The camera's view matrix does not include it, so
   * eye space keeps the world's units. Assigning it is `scaleAbout`, and holds at home too.
   */
  get scale(): number {
    return this.#scale ?? this.viewer.layout.scale ?? 1;
  }
  set scale(metres: number) {
    if (this.#manipulator) this.scaleAbout(metres);
    else this.scaleAbout(metres, [0, 0, 0]);
    this.#homeScale = this.#scale;
  }

  /** Whether zooming changes the scale, so that what it circles stays at the screens. */
  get autoScale(): boolean {
    return this.#scaling === "fitted";
  }
  set autoScale(isOn: boolean) {
    if (isOn === this.autoScale) return;
    this.#scaling = isOn ? "fitted" : "fixed";
    this.requestRedraw();
    if (!isOn) return;
    this.#homeScale = undefined;
    this.#isFramed = true;
    const { head, metres, radii } = this.#roomFit;
    const distance = this.#manipulator?.fusionDistance ?? radii * this.#bound().radius;
    // About the head, so that the picture stays and only its depth changes.
    this.#rescale(metres ? metres / distance : 1, head);
  }

  /** From the room, in metres, to the world: for tracked devices. */
  get roomToWorld(): Mat4 {
    const size = 1 / this.scale;
    return multiply(invert(this.camera.viewMatrix), scaling([size, size, size]));
  }

  /**
   * Fixes the scale until `home`. The world grows or shrinks about a point of the room: by default
   * the one that the manipulator circles, or else where `home` puts the scene.
   */
  scaleAbout(metres: number, point?: Vec3): void {
    if (!(metres > 0 && metres < Infinity)) {
      throw new RangeError(`Cannot set the scale: expected a number above 0, got ${metres}`);
    }
    const before = this.scale;
    const distance = this.#manipulator?.fusionDistance;
    const reach = distance ?? (this.#isFramed ? (this.#roomFit.metres ?? 0) / before : 0);
    const { origin, direction } = this.sightLine(reach);
    point ??= scale(add(origin, scale(direction, reach)), before);
    this.#scaling = "fixed";
    this.#rescale(metres, point);
    if (distance) this.#manipulator?.refocus?.(distance * before / this.scale);
  }

  /** @internal The line in eye space on which an orbit's centre lies, `distance` from its start. */
  sightLine(distance: number): { origin: Vec3; direction: Vec3 } {
    if (!this.#isFramed) return { origin: [0, 0, 0], direction: [0, 0, -1] };
    const { head, direction, metres } = this.#roomFit;
    const units = this.autoScale && metres ? distance / metres : 1 / this.scale;
    return { origin: scale(head, units), direction };
  }

  /** @internal How far from the head, in the world, a fitted scale puts what is looked at. */
  get fittedDistance(): number | undefined {
    const metres = this.autoScale ? this.#roomFit.metres : undefined;
    return metres && metres / this.scale;
  }

  /**
   * @internal From the eye space of a camera path to the present one, or to that at a fitted
   * `distance`. Paths hold at the config's scale, and show the resting head the same at any other.
   */
  fromPath(distance?: number): Mat4 {
    const { head, scale: pathScale = 1 } = this.viewer.layout;
    const units = distance ? distance / this.#roomFit.metres! : 1 / this.scale;
    return translation(scale(head.position, units - 1 / pathScale));
  }

  #rescale(metres: number, point: Vec3): void {
    const before = this.scale;
    this.#scale = clamp(metres, SCALE_RANGE.min, SCALE_RANGE.max);
    const mover = this.#manipulator ?? this.camera;
    const shift = translation(scale(point, 1 / this.#scale - 1 / before));
    mover.viewMatrix = multiply(shift, mover.viewMatrix);
    this.camera.viewMatrix = mover.viewMatrix.slice();
    this.requestRedraw();
  }

  get #roomFit(): RoomFit {
    const [{ layout }, projection] = [this.viewer, this.camera.projectionMatrix];
    if (this.#fit?.layout !== layout || this.#fit.projection !== projection) {
      this.#fit = { layout, projection, fit: fitInRoom(layout, this.settings.projection) };
    }
    return this.#fit.fit;
  }

  #bound(): { center: Vec3; radius: number } {
    const { center, radius } = sphereOfBox(computeBoundingBox(this.#content));
    const isUsable = radius >= 0 && Number.isFinite(radius + length(center));
    return isUsable ? { center, radius: radius || 1 } : { center: [0, 0, 0], radius: 1 };
  }

  /** The distance in the world at which the two eyes' pictures coincide. */
  get fusionDistance(): number {
    const { fusionDistanceMode, fusionDistanceValue, screenDistance } = this.viewer.layout.display;
    if (fusionDistanceMode === "USE_FUSION_DISTANCE_VALUE") return fusionDistanceValue;
    const fixed = this.#scaling === "fixed" ||
      this.#scale === undefined && this.viewer.layout.scale;
    const own = fixed ? screenDistance / this.scale : this.#manipulator?.fusionDistance;
    const chosen = fusionDistanceMode ? undefined : own;
    return chosen ?? screenDistance * fusionDistanceValue;
  }

  /** The config's camera, else `homePosition`, else the place on −y from which the scene just fits. */
  computeHomePosition(): HomePosition {
    return this.#computeHome().position;
  }

  #computeHome(): { position: HomePosition; metres: number } {
    const { layout } = this.viewer;
    const fixed = this.#homeScale ?? layout.scale;
    const given = layout.camera ?? this.homePosition;
    if (given) return { position: given, metres: fixed ?? 1 };
    const { center, radius } = this.#bound();
    const fit = fitInRoom(layout, this.settings.projection);
    const distance = radius * fit.radii;
    const metres = fixed ?? (fit.metres ? fit.metres / distance : 1);
    const [x, y, z] = add(scale(fit.head, 1 / metres), scale(fit.direction, distance));
    const eye = subtract(center, [x, -z, y]);
    const level: HomePosition = { eye, center: add(eye, [0, distance, 0]), up: [0, 0, 1] };
    // Where screens stand around the viewer, the ground must stay level with the floor.
    const position = this.settings.surround ? level : pitchedHome(level, center, this.#content);
    return { position, metres };
  }

  /** Moves the camera to its home position, and goes back to the scale that holds there. */
  home(): void {
    const { layout } = this.viewer;
    const { position, metres } = this.#computeHome();
    this.#scale = metres;
    this.#isFramed = !(layout.camera ?? this.homePosition);
    const unset = this.#isFramed ? "fitted" : "default";
    this.#scaling = (this.#homeScale ?? layout.scale) ? "fixed" : unset;
    this.#manipulator?.home(position, this);
    this.camera.viewMatrix = this.#manipulator?.viewMatrix.slice() ??
      lookAt(position.eye, position.center, position.up);
    this.#needsHome = false;
    this.requestRedraw();
  }

  /** Asks for one more frame, which matters when frames are drawn on demand. */
  requestRedraw(): void {
    this.#needsRedraw = true;
  }

  /** Whether a frame has been asked for, or callbacks in the scene need one. */
  get needsFrame(): boolean {
    return this.#needsRedraw || this.#root.needsUpdate || this.camera.needsUpdate ||
      this.#content.stateSet !== this.camera.stateSet;
  }

  /** Loads the scene's paged nodes. Unless you assign one, it is made for the first such scene. */
  databasePager: DatabasePager | undefined = undefined;

  /** The scene and overlay together, as the viewer records them. */
  get root(): Group {
    return this.#root;
  }

  /** The view's part of the update phase: callbacks, then handlers, then the camera. The viewer calls it. */
  update(stamp: FrameStamp): void {
    const { viewer } = this;
    this.#needsRedraw = false;
    this.#root.update(stamp, (error, node) => viewer.reportError(error, node));
    viewer.guard(
      this.camera,
      () => this.camera.update(stamp, (error, node) => viewer.reportError(error, node)),
    );
    if (this.#needsHome && this.#manipulator && !this.#holdsCamera) {
      viewer.guard(this.#manipulator, () => this.home());
      this.#needsHome = this.#needsRedraw = false;
    }
    for (const handler of [...this.handlers]) {
      viewer.guard(handler, () => handler.frame?.(stamp, this));
    }
    this.#content.stateSet = this.camera.stateSet;
    const manipulator = this.#manipulator;
    if (!manipulator) return;
    viewer.guard(manipulator, () => manipulator.frame?.(stamp, this));
    viewer.guard(manipulator, () => this.camera.viewMatrix = manipulator.viewMatrix);
    const metres = this.autoScale && this.#roomFit.metres;
    const distance = manipulator.fusionDistance;
    if (metres && distance) {
      this.#scale = clamp(metres / distance, SCALE_RANGE.min, SCALE_RANGE.max);
    }
  }
}
