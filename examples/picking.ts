/**
 * Click or tap a shape in any window of the display, or point a wand at it, to light it up and label it.
 *
 *     tessera view examples/wall-2x2.json examples/picking.ts
 */
import {
  Box,
  Capsule,
  castRay,
  Cone,
  createViewer,
  Cylinder,
  Group,
  type LineIntersection,
  OFF,
  pick,
  type PointerEvent,
  ShapeDrawable,
  Sphere,
  Text,
  type Vec3,
  type Vec4,
} from "tessera";

const PLAIN: Vec4 = [0.45, 0.65, 0.9, 1];
const PICKED: Vec4 = [1, 0.6, 0.1, 1];
/** The label has no part in this mask, so it never gets in the way of the next click. */
const PICKABLE = 1;

const MAKERS = Object.entries({
  sphere: (center: Vec3) => new Sphere({ center }),
  box: (center: Vec3) => new Box({ center, size: 1.6 }),
  cone: (center: Vec3) => new Cone({ center, height: 2 }),
  cylinder: (center: Vec3) => new Cylinder({ center, radius: 0.8, height: 1.8 }),
  capsule: (center: Vec3) => new Capsule({ center, radius: 0.6 }),
});

const scene = new Group();
for (let row = 0; row < 4; row++) {
  for (let column = 0; column < 6; column++) {
    const [kind, make] = MAKERS[(row + column) % MAKERS.length];
    const shape = make([3 * column - 7.5, 0, 4.5 - 3 * row]);
    scene.addChild(new ShapeDrawable({ name: `${kind} ${row}/${column}`, shape, color: PLAIN }));
  }
}

const label = scene.addChild(
  new Text({
    axisAlignment: "SCREEN",
    characterSizeMode: "SCREEN_COORDS",
    characterSize: 22,
    alignment: "CENTER_BOTTOM",
    backdropType: "OUTLINE",
    nodeMask: ~PICKABLE,
  }),
);
label.getOrCreateStateSet().setMode("DEPTH_TEST", OFF);

const viewer = await createViewer();
viewer.scene = scene;

let pushed: PointerEvent | undefined;
let picked: ShapeDrawable | undefined;

function select(hit: LineIntersection | undefined, by: string): void {
  if (picked) picked.color = PLAIN;
  picked = hit?.drawable instanceof ShapeDrawable ? hit.drawable : undefined;
  label.text = picked?.name ?? "";
  if (!hit || !picked) return;
  picked.color = PICKED;
  label.position = hit.point;
  console.log(`${by}: ${picked.name} at ${hit.point.map((x) => x.toFixed(2))}`);
}

viewer.view.addEventHandler({
  usage: { "Left click": "Pick a shape" },
  handle(event, view) {
    if (event.type === "push") pushed = event;
    if (event.type !== "release" || event.button !== "left" || !pushed) return;
    // A drag belongs to the manipulator.
    if (Math.hypot(event.x - pushed.x, event.y - pushed.y) > 3) return;
    select(pick(view, event, { traversalMask: PICKABLE }), event.window);
  },
  handleDevice(event, view) {
    // A tap has come as a click already.
    if (event.type !== "pick" || event.control === "touch.tap") return;
    select(castRay(view, event.ray, { traversalMask: PICKABLE }), event.control);
  },
});

await viewer.run();
