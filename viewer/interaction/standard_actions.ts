/** The actions that every viewer has, and their default controls. */
import {
  compose,
  invert,
  multiply,
  normalize,
  type Pose,
  scale,
  subtract,
  translation,
  type Vec3,
} from "../../core/base/math.ts";
import type { Button, PointerEvent } from "../frame/events.ts";
import type { Action, ActionInput, ActionTable } from "../view/actions.ts";
import { type PointerPlace, worldRay } from "../view/pointer.ts";
import type { View } from "../view/view.ts";
import {
  growWorld,
  lineOfSight,
  moveWorld,
  pointAtFocus,
  roomAxis,
  turnViewer,
  unitsPerMetre,
} from "./navigation.ts";
import { castRay } from "./pick.ts";

/** Metres, radians and doublings in a second. */
const SPEED = 2;
const TURN_RATE = Math.PI / 3;
const SCALE_RATE = 1;

const DEFAULT_BINDINGS = {
  "wand.button0": "pick",
  "wand.button1": "grab",
  "wand.button2": "home",
  "wand.button3": "scale",
  "wand.button4": "-scale",
  "wand.axis0": "turn",
  "wand.axis1": "fly",
  "gamepad.leftx": "sideways",
  "gamepad.lefty": "-fly",
  "gamepad.rightx": "turn",
  "gamepad.righty": "-tilt",
  "gamepad.righttrigger": "rise",
  "gamepad.lefttrigger": "-rise",
  "gamepad.rightshoulder": "scale",
  "gamepad.leftshoulder": "-scale",
  "gamepad.a": "pick",
  "gamepad.start": "home",
  "gamepad.back": "trueScale",
  "touch.drag": "leftButton",
  "touch.tap": "pick",
  "touch.pan": "pan",
  "touch.pinch": "zoom",
};

const isWand = ({ control }: ActionInput): boolean => control.startsWith("wand.");

function travel(name: string, does: string, way: (input: ActionInput, view: View) => Vec3): Action {
  return {
    name,
    does,
    hold(input, view, seconds): void {
      const metres = input.value * seconds * (view.viewer.layout.input?.speed ?? SPEED);
      moveWorld(view, translation(scale(way(input, view), -metres * unitsPerMetre(view))));
    },
  };
}

/** Someone who holds a wand stands in the room. For others the horizon should stay level. */
function upFor(input: ActionInput, view: View): Vec3 {
  if (isWand(input)) return roomAxis(view, [0, 1, 0]);
  const up = normalize((view.viewer.layout.camera ?? view.homePosition)?.up ?? [0, 0, 1]);
  return Math.abs(up[2]) > 0.5 ? [0, 0, Math.sign(up[2])] : up;
}

function grab(): Action {
  let held: Pose | undefined;
  const follow = (_input: ActionInput, view: View): void => {
    const [before, now] = [held, held = view.viewer.wand];
    if (!before || !now || before === now) return;
    const [from, to] = [before, now].map(({ position, orientation }) =>
      multiply(view.roomToWorld, compose(position, orientation))
    );
    moveWorld(view, multiply(to, invert(from)));
  };
  return {
    name: "grab",
    does: "Grab the world",
    press: (_input, view) => void (held = view.viewer.wand),
    hold: follow,
    release: follow,
  };
}

function scaleWorld(): Action {
  let pivot: Vec3 | undefined;
  return {
    name: "scale",
    does: "Scale the world",
    press(input, view): void {
      pivot = isWand(input) ? castRay(view, input.ray)?.point : undefined;
    },
    hold: ({ value }, view, seconds) => growWorld(view, 2 ** (value * seconds * SCALE_RATE), pivot),
  };
}

/** Makes a finger act as the mouse, for manipulators and for handlers that know nothing else. */
function mouseButton(button: Button): Action {
  const latest = new WeakMap<View, PointerPlace>();
  const send = (type: PointerEvent["type"], place: PointerPlace | undefined, view: View): void => {
    const last = latest.get(view);
    if (!place || type === "drag" && last?.x === place.x && last.y === place.y) return;
    latest.set(view, place);
    view.viewer.dispatchTo(view, {
      type,
      ...place,
      ...type !== "drag" && { button },
      buttons: type === "release" ? [] : [button],
      shift: false,
      ctrl: false,
      alt: false,
    });
  };
  return {
    name: `${button}Button`,
    does: `Drag with the ${button} button`,
    press: ({ place }, view) => send("push", place, view),
    hold: ({ place }, view) => send("drag", place, view),
    release({ place }, view): void {
      send("drag", place, view);
      send("release", place, view);
    },
  };
}

function standardActions(): Action[] {
  return [
    travel("fly", "Fly", ({ ray }) => ray.direction),
    travel("forward", "Move ahead", (_, view) => roomAxis(view, [0, 0, -1])),
    travel("sideways", "Move sideways", (_, view) => roomAxis(view, [1, 0, 0])),
    travel("rise", "Rise and sink", upFor),
    {
      name: "turn",
      does: "Turn",
      hold: (input, view, seconds) =>
        turnViewer(view, upFor(input, view), -input.value * seconds * TURN_RATE),
    },
    {
      name: "tilt",
      does: "Tilt",
      hold: ({ value }, view, seconds) =>
        turnViewer(view, roomAxis(view, [1, 0, 0]), value * seconds * TURN_RATE),
    },
    grab(),
    scaleWorld(),
    { name: "trueScale", does: "True scale", press: (_, view) => view.scaleAbout(1) },
    { name: "home", does: "Home", press: (_, view) => view.home() },
    {
      name: "pick",
      does: "Pick",
      press: ({ control, ray }, view) =>
        void view.viewer.dispatchTo(view, { type: "pick", control, ray, hit: castRay(view, ray) }),
    },
    {
      name: "pan",
      does: "Pan",
      press({ from, ray }, view): void {
        const before = from && worldRay(view, from);
        if (!before) return;
        moveWorld(view, translation(subtract(pointAtFocus(view, ray), pointAtFocus(view, before))));
      },
    },
    {
      name: "zoom",
      does: "Zoom",
      press({ value, place, ray }, view): void {
        const { autoScale } = view;
        growWorld(view, 2 ** value, pointAtFocus(view, place ? ray : lineOfSight(view)));
        view.autoScale = autoScale;
      },
    },
    ...(["left", "middle", "right"] as const).map(mouseButton),
  ];
}

/** Fills a table. Actions and bindings that it has already stay. */
export function addStandardActions(table: ActionTable): void {
  for (const action of standardActions()) if (!table.get(action.name)) table.add(action);
  for (const [control, action] of Object.entries(DEFAULT_BINDINGS)) {
    if (!table.bindings.has(control)) table.bind(control, action);
  }
}
