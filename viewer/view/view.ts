import { sphereOfBox } from "../../core/base/bounds.ts";
import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import {
  add,
  length,
  lookAt,
  type Mat4,
  normalize,
  scale,
  subtract,
  type Vec4,
} from "../../core/base/math.ts";
import type { ViewSettings } from "../../core/flat/viewpoint.ts";
import { computeBoundingBox } from "../../core/scene/bounding_box.ts";
import { Camera } from "../../core/scene/camera.ts";
import { Group } from "../../core/scene/group.ts";
import { ALL_BITS, type Node } from "../../core/scene/node.ts";
import type { Light } from "../../core/state/lighting.ts";
import { StateSet } from "../../core/state/state_set.ts";
import type { CameraManipulator, EventHandler, HomePosition } from "./handler.ts";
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
  #needsRedraw = true;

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

  /** The distance in the world at which the two eyes' pictures coincide. */
  get fusionDistance(): number {
    const { fusionDistanceMode, fusionDistanceValue, screenDistance } = this.viewer.layout.display;
    if (fusionDistanceMode === "USE_FUSION_DISTANCE_VALUE") return fusionDistanceValue;
    const chosen = fusionDistanceMode ? undefined : this.#manipulator?.fusionDistance;
    return chosen ?? screenDistance * fusionDistanceValue;
  }

  /** The config's camera, else `homePosition`, else the place on −y from which the scene just fits. */
  computeHomePosition(): HomePosition {
    const given = this.viewer.layout.camera ?? this.homePosition;
    if (given) return given;
    const bound = sphereOfBox(computeBoundingBox(this.#content));
    const isUsable = bound.radius >= 0 && Number.isFinite(bound.radius + length(bound.center));
    const { center, radius } = isUsable ? bound : { center: [0, 0, 0] as const, radius: 1 };
    const { projection } = this.settings;
    const isPerspective = projection[11] !== 0;
    const halfAngle = Math.atan(1 / Math.max(Math.abs(projection[0]), Math.abs(projection[5])));
    const distance = (radius || 1) * (isPerspective ? 1 / Math.sin(halfAngle) : 3.5);
    // The scene goes where the head looks through the middle of the screens: up, in a dome.
    const { head: { position: head }, canvas: { plane } } = this.viewer.layout;
    const middle = plane
      ? scale(add(plane.lowerRight, plane.upperLeft), 0.5)
      : add(head, [0, 0, -1]);
    const [x, y, z] = add(head, scale(normalize(subtract(middle, head)), distance));
    const eye = subtract(center, [x, -z, y]);
    return { eye, center: add(eye, [0, Math.max(-z, distance / 2), 0]), up: [0, 0, 1] };
  }

  /** Moves the camera to its home position. */
  home(): void {
    const position = this.computeHomePosition();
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

  /** The scene and overlay together, as the viewer records them. */
  get root(): Group {
    return this.#root;
  }

  /** The view's part of the update phase: callbacks, then handlers, then the camera. The viewer calls it. */
  update(stamp: FrameStamp): void {
    const { viewer } = this;
    this.#needsRedraw = false;
    this.#root.update(stamp, (error, node) => viewer.reportError(error, node));
    viewer.guard(this.camera, () => this.camera.update(stamp));
    if (this.#needsHome && this.#manipulator) {
      this.home();
      this.#needsRedraw = false;
    }
    for (const handler of [...this.handlers]) {
      viewer.guard(handler, () => handler.frame?.(stamp, this));
    }
    this.#content.stateSet = this.camera.stateSet;
    const manipulator = this.#manipulator;
    if (!manipulator) return;
    viewer.guard(manipulator, () => manipulator.frame?.(stamp, this));
    this.camera.viewMatrix = manipulator.viewMatrix.slice();
  }
}
