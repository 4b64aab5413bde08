import { arrayOf, instanceOf, optional, satisfying } from "../../core/base/checks.ts";
import {
  compose,
  identity,
  invert,
  type Mat4,
  multiply,
  normalize,
  scale,
  transformPoint,
  transformVector,
  type Vec3,
} from "../../core/base/math.ts";
import { checked } from "../../core/base/properties.ts";
import { Group } from "../../core/scene/group.ts";
import type { Node } from "../../core/scene/node.ts";
import { computeLocalToWorld, MatrixTransform } from "../../core/scene/transform.ts";
import { Material } from "../../core/state/lighting.ts";
import { ON, OVERRIDE, StateSet } from "../../core/state/state_set.ts";
import type { HandleMotion } from "./motions.ts";
import { pathTo } from "../../core/scene/ancestors.ts";
import type { DeviceEvent } from "../../viewer/frame/device_events.ts";
import type { InputEvent } from "../../viewer/frame/events.ts";
import { castRay } from "../../viewer/interaction/pick.ts";
import { type Ray, worldRay } from "../../viewer/view/pointer.ts";
import type { View } from "../../viewer/view/view.ts";

/** A step of a drag. */
export interface MotionCommand {
  readonly stage: "START" | "MOVE" | "FINISH";
  /** The motion since the start, in the dragger's coordinates as they were then. */
  readonly motionMatrix: Mat4;
}

interface Drag {
  readonly handle: Node;
  readonly device: "pointer" | "wand";
  readonly grabbed: Vec3;
  readonly toWorld: Mat4;
  /** What moves, with its matrix and its parent's world matrix at the start. */
  readonly moved: readonly (readonly [MatrixTransform, Mat4, Mat4])[];
  motionMatrix: Mat4;
}

function transformRay(matrix: Mat4, { origin, direction }: Ray): Ray {
  return {
    origin: transformPoint(matrix, origin),
    direction: normalize(transformVector(matrix, direction)),
  };
}

function wandRay(view: View): Ray | undefined {
  const { wand } = view.viewer;
  if (!wand) return undefined;
  const pose = compose(scale(wand.position, 1 / view.scale), wand.orientation);
  return transformRay(multiply(invert(view.camera.viewMatrix), pose), {
    origin: [0, 0, 0],
    direction: [0, 0, -1],
  });
}

/** Handles that the left button, a finger or a wand drags. Its `matrix` places and sizes them. */
export abstract class Dragger extends MatrixTransform {
  /** The transforms that move with it, wherever they are in the scene. */
  @checked(arrayOf(instanceOf(MatrixTransform)))
  accessor transforms: readonly MatrixTransform[] = [];
  /** Whether it can be grabbed. */
  @checked()
  accessor handleEvents: boolean = true;
  /** The wand's control that grabs. */
  @checked()
  accessor wandButton: string = "wand.button0";
  /** Hears each step of a drag, after the transforms have moved. */
  @checked(
    optional(
      satisfying<(command: MotionCommand) => void>(
        "a function",
        (value) => typeof value === "function",
      ),
    ),
  )
  accessor onDrag: ((command: MotionCommand) => void) | undefined = undefined;
  readonly #motions = new Map<Node, HandleMotion>();
  readonly #held = new StateSet().setAttribute(
    new Material({ emission: [1, 1, 0, 1], diffuse: [0, 0, 0, 1] }),
    ON | OVERRIDE,
  ).setMode("LIGHTING", ON | OVERRIDE);
  #drag: Drag | undefined = undefined;

  constructor() {
    super();
    this.eventCallback = (_, event, view) => this.#handle(event, view);
  }

  /** Whether it is being dragged. */
  get draggerActive(): boolean {
    return this.#drag !== undefined;
  }

  /** @internal Adds parts that move it in one way. */
  protected addHandle(motion: HandleMotion, ...children: Node[]): void {
    this.#motions.set(this.addChild(new Group({ children })), motion);
  }

  #handle(event: InputEvent | DeviceEvent, view: View): boolean {
    const isWand = event.type === "wand" || "control" in event && event.control === this.wandButton;
    const device = isWand ? "wand" : "pointer";
    const pointing = (): Ray | undefined =>
      "buttons" in event ? worldRay(view, event) : wandRay(view);
    const isLeft = "button" in event && event.button === "left";
    if (event.type === "push" && isLeft || event.type === "buttondown" && isWand) {
      // A release is lost if the slave that had the pointer dies.
      if (this.#drag?.device === device) this.#finish(this.#drag);
      return this.handleEvents && !this.#drag && this.#start(device, view, pointing());
    }
    const drag = this.#drag;
    if (drag?.device !== device) return false;
    if (event.type === "release" && isLeft || event.type === "buttonup" && isWand) {
      this.#finish(drag);
      return true;
    }
    if (event.type === "drag" || event.type === "wand") this.#move(drag, pointing());
    return event.type === "drag";
  }

  #start(device: Drag["device"], view: View, ray: Ray | undefined): boolean {
    const hit = ray && castRay(view, ray);
    const handle = hit?.nodePath.find((node) => this.#motions.has(node));
    if (!hit || !handle) return false;
    const path = hit.nodePath.slice(0, hit.nodePath.indexOf(handle)),
      toWorld = computeLocalToWorld(path);
    const all = new Set<MatrixTransform>([this, ...this.transforms]);
    const moved = [...all].flatMap((node) => {
      const above = (node === this ? path : pathTo(node)).slice(0, -1);
      // What is below another of them moves with that one.
      if (above.some((each) => all.has(each as MatrixTransform))) return [];
      return [[node, node.matrix, computeLocalToWorld(above)] as const];
    });
    const grabbed = transformPoint(invert(toWorld), hit.point);
    this.#drag = { handle, device, grabbed, toWorld, moved, motionMatrix: identity() };
    handle.stateSet = this.#held;
    this.onDrag?.({ stage: "START", motionMatrix: identity() });
    return true;
  }

  #move(drag: Drag, ray: Ray | undefined): void {
    const toLocal = invert(drag.toWorld);
    const motionMatrix = ray &&
      this.#motions.get(drag.handle)!(drag.grabbed, transformRay(toLocal, ray));
    if (!motionMatrix) return;
    drag.motionMatrix = motionMatrix;
    for (const [node, start, above] of drag.moved) {
      const matrix = multiply(invert(above), drag.toWorld, motionMatrix, toLocal, above, start);
      matrix[15] = 1;
      node.matrix = matrix;
    }
    this.onDrag?.({ stage: "MOVE", motionMatrix });
  }

  #finish({ handle, motionMatrix }: Drag): void {
    handle.stateSet = this.#drag = undefined;
    this.onDrag?.({ stage: "FINISH", motionMatrix });
  }
}
