import assert from "node:assert/strict";
import { withMistakeHandler } from "../../../core/base/mistakes.ts";
import { setterNames } from "../../../core/base/properties.ts";
import * as T from "../../../mod.ts";
import { Rig, tagged } from "../flat/support.ts";

/** For the classes whose constructors need arguments. */
const ARGUMENTS = {
  AnimationPathManipulator: [new T.AnimationPath({ points: [{ time: 0 }] })],
  Uniform: ["u", 1],
  StorageBuffer: ["b", new Float32Array(4)],
};
/** Fields of scene objects that are labels, or cannot be assigned. */
const LABELS = ["name", "userData", "dataVariance", "type", "fileName"];

const JUNK = [NaN, Symbol("junk"), [NaN, "x", {}]];
const VALUES = [
  0,
  1,
  3,
  -1,
  0.5,
  "2",
  true,
  false,
  undefined,
  null,
  "nonsense",
  "gl_linear",
  "LESS",
  "FRONT",
  [],
  [1, 0],
  [0, 1, 0],
  [0, 0.6, 0, 0.8],
  [[1, 2, 3]],
  [true],
  new Float32Array(12),
  T.translation([1, 2, 3]),
  T.perspective(40, 1, 1, 9),
  {},
  () => {},
  new T.Light(),
  new T.StateSet(),
  new T.Sphere(),
  new T.Group(),
  ...JUNK,
];

let seed = 14;
function anyValue() {
  seed = seed * 48271 % 0x7fffffff;
  return VALUES[seed % VALUES.length];
}

function make(name) {
  try {
    return withMistakeHandler(() => {}, () => new T[name](...ARGUMENTS[name] ?? []));
  } catch {
    // Its arguments are its own affair.
  }
}

const CLASSES = Object.keys(T).filter((name) =>
  /^[A-Z][a-zA-Z]*[a-z]|^LOD/.test(name) && typeof T[name] === "function" && make(name)
);

/** A scene that draws with the object, if it is of a kind that is drawn. */
function sceneWith(object) {
  const leaf = withMistakeHandler(() => {}, () => tagged(1)), state = leaf.getOrCreateStateSet();
  if (object instanceof T.Group) object.addChild(leaf);
  if (object instanceof T.Transform && !object.computeMatrix) return;
  if (object instanceof T.Node) return object;
  if (object instanceof T.Shape && object.constructor !== T.Shape) {
    return new T.ShapeDrawable({ shape: object });
  }
  if (object instanceof T.StateSet) leaf.stateSet = object;
  else if (object instanceof T.StateAttribute && object.type) state.setAttributeAndModes(object);
  else if (object instanceof T.Uniform) state.addUniform(object);
  else return;
  return leaf;
}

/** What a replica holds, without its ids. */
function contents(rig) {
  rig.commit();
  const { scene } = rig;
  const text = (value) =>
    JSON.stringify(
      value,
      (key, each) =>
        [
            "transform",
            "condition",
            "stage",
            "parent",
            "buffer",
            "Texture",
            "colorTexture",
            "depthTexture",
          ]
            .includes(key)
          ? undefined
          : each,
    );
  const items = [...rig.cull().items].map((id) => {
    const { matrix, state } = rig.item(id);
    return text([[...matrix].map((part) => part.toFixed(2)), state]);
  });
  const tables = ["fixtures", "facings", "textures"].map((name) =>
    [...scene.records[name]?.values() ?? []].map(text).sort()
  );
  return [items.sort(), tables];
}

/** Assigns, and gives what was reported. */
function assign(object, property, value) {
  const reports = [];
  try {
    withMistakeHandler((message) => reports.push(message), () => object[property] = value);
  } catch (error) {
    reports.push(error.message);
  }
  return reports;
}

Deno.test("no property of a scene object escapes the checks by being a plain field", () => {
  assert(CLASSES.length > 80);
  const plain = CLASSES.map(make).filter((object) => object instanceof T.SceneObject).flatMap((
    object,
  ) =>
    Object.keys(object).filter((key) => !LABELS.includes(key)).map((key) =>
      `${object.constructor.name}.${key}`
    )
  );
  assert.deepEqual(plain, [], "declare these with @tracked or @checked");
});

Deno.test("every value shows on a replica, or is reported by name", () => {
  const faults = new Set();
  for (const name of CLASSES) {
    const isScene = make(name) instanceof T.SceneObject;
    // The setters that other classes write out, such as a viewer's, have rules of their own.
    if (!isScene && /Viewer|KeySwitch/.test(name)) continue;
    for (const property of setterNames(make(name))) {
      const object = make(name), node = sceneWith(object), first = object[property];
      const rig = node && new Rig([node]);
      rig?.commit();
      const values = [
        ...Array.from({ length: 6 }, anyValue),
        ...JUNK,
      ];
      if (typeof first === "boolean") values.push(!first);
      if (typeof first === "number") values.push(2);
      if (Array.isArray(first) && typeof first[0] === "number") {
        values.push(first.map((_, i) => i % 2));
      }
      for (const value of values) {
        const label = `${name}.${property} = ${Deno.inspect(value, { depth: 0 })}`;
        const reports = assign(object, property, value);
        if (reports.length === 0 && JUNK.includes(value) && object[property] !== "NaN") {
          faults.add(`${name}.${property} takes junk`);
        }
        if (
          reports.some((each) =>
            !each.toLowerCase().includes(property.toLowerCase().replace(/s$/, ""))
          )
        ) faults.add(`${label}: ${reports}`);
        if (
          reports.length === 0 && typeof value === typeof first && typeof value !== "object" &&
          typeof value !== "string" && !/Mask/.test(property) && object[property] !== value
        ) {
          faults.add(`${label} is lost`);
        }
      }
      // A callback stays on the master.
      if (!rig || typeof object[property] === "function") continue;
      withMistakeHandler(() => {}, () => {
        const fresh = new Rig([node]);
        assert.deepEqual(contents(rig), contents(fresh), `${name}.${property}`);
      });
    }
  }
  assert.deepEqual([...faults], []);
});

Deno.test("one array may serve several objects, and a matrix with perspective is reported", () => {
  const at = [0, 0, 0];
  const nodes = [1, 2].map((x) => (at[0] = x, new T.PositionAttitudeTransform({ position: at })));
  assert.deepEqual(nodes.map(({ position }) => position[0]), [1, 2]);
  assert.match(
    assign(new T.MatrixTransform(), "matrix", T.perspective(40, 1, 1, 9))[0],
    /not affine/,
  );
  assert.match(
    assign(new T.Texture2D(), "wrapS", "REPAET")[0],
    /Texture2D.wrapS: .*did you mean "REPEAT"/,
  );
});
