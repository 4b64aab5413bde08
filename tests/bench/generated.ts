/** The benchmark's made-up models, from seeded random numbers. */
import {
  AnimationPath,
  AnimationPathCallback,
  axisAngle,
  compose,
  Geode,
  Geometry,
  Group,
  Material,
  MatrixTransform,
  StateSet,
  translation,
} from "../../mod.ts";

export function randomNumbers(seed) {
  return () => (seed = Math.imul(seed, 1664525) + 1013904223 >>> 0) / 2 ** 32;
}

export function materials() {
  return Array.from({ length: 16 }, (_, index) => {
    const wave = (phase) => 0.6 + 0.4 * Math.cos(2 * Math.PI * (index / 16 + phase));
    const diffuse = [wave(0), wave(1 / 3), wave(2 / 3), 1];
    return new StateSet().setAttribute(new Material({ diffuse, ambient: diffuse }));
  });
}

/** A closed box of 24 vertices and 12 triangles, with arrays of its own. */
function box(half, lift = 0) {
  const vertices = new Float32Array(72),
    normals = new Float32Array(72),
    indices = new Uint16Array(36);
  for (let face = 0; face < 6; face++) {
    const axis = face >> 1, sign = face & 1 ? -1 : 1;
    [[-1, -1], [1, -1], [1, 1], [-1, 1]].forEach(([u, v], corner) => {
      const at = 12 * face + 3 * corner;
      [sign, u * sign, v].forEach((part, i) =>
        vertices[at + (axis + i) % 3] = part * half[(axis + i) % 3]
      );
      vertices[at + 2] += lift;
      normals[at + axis] = sign;
    });
    indices.set([0, 1, 2, 0, 2, 3].map((corner) => 4 * face + corner), 6 * face);
  }
  return new Geometry({ vertices, normals, primitiveSets: [{ mode: "TRIANGLES", indices }] });
}

/** Boxes of all sizes and attitudes in a block of 80 × 45 × 40, all in view. `moves` picks those with a path. */
export function parts(count, moves, size = 0.5) {
  const random = randomNumbers(count);
  const stateSets = materials();
  const side = size * (20_000 / count) ** (1 / 3);
  const attitude = () =>
    axisAngle([random() - 0.5, random() - 0.5, random() - 0.5], 6.3 * random());
  const children = Array.from({ length: count }, (_, index) => {
    const position = [80, 45, 40].map((extent) => extent * (random() - 0.5));
    const geometry = box([0, 1, 2].map(() => side * (0.35 + 0.65 * random())));
    const geode = new Geode({
      children: [geometry],
      stateSet: stateSets[Math.floor(16 * random())],
    });
    const part = new MatrixTransform({ matrix: compose(position, attitude()), children: [geode] });
    if (!moves(index)) return part;
    const period = 3 + 3 * random();
    const stops = [0, 1, 2].map(() => ({
      position: position.map((at) => at + 4 * random() - 2),
      rotation: attitude(),
    }));
    const points = [...stops, stops[0]].map((stop, step) => ({ ...stop, time: step * period / 3 }));
    part.updateCallback = new AnimationPathCallback(new AnimationPath({ points }));
    part.dataVariance = "DYNAMIC";
    return part;
  });
  return new Group({ children });
}

/** A knobbly ring: one closed, smooth mesh. */
export function ring(triangles) {
  const across = Math.round(Math.sqrt(triangles / 8)), around = Math.round(triangles / 2 / across);
  const point = (i, j) => {
    const u = 2 * Math.PI * i / around, v = 2 * Math.PI * j / across;
    const thickness = 11 + 0.9 * Math.sin(9 * u) * Math.sin(5 * v);
    const reach = 23 + thickness * Math.cos(v);
    return [1.3 * reach * Math.cos(u), thickness * Math.sin(v), 0.85 * reach * Math.sin(u)];
  };
  const vertices = new Float32Array(3 * around * across), normals = vertices.slice();
  const indices = new Uint32Array(6 * around * across);
  for (let i = 0; i < around; i++) {
    for (let j = 0; j < across; j++) {
      const here = point(i, j);
      const [a, b] = [point(i, j + 0.01), point(i + 0.01, j)].map((next) =>
        next.map((part, k) => part - here[k])
      );
      const normal = [0, 1, 2].map((k) =>
        a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]
      );
      const at = (di, dj) => (i + di) % around * across + (j + dj) % across;
      vertices.set(here, 3 * at(0, 0));
      normals.set(normal.map((part) => part / Math.hypot(...normal)), 3 * at(0, 0));
      indices.set([at(0, 0), at(0, 1), at(1, 1), at(0, 0), at(1, 1), at(1, 0)], 6 * at(0, 0));
    }
  }
  const geometry = new Geometry({
    vertices,
    normals,
    primitiveSets: [{ mode: "TRIANGLES", indices }],
  });
  return new Geode({ children: [geometry], stateSet: materials()[1] });
}

export const PLOT = 14;
export const citySide = (count) => 10 * Math.round(Math.sqrt(count) / 10);

/** Buildings of 512 designs on a square grid, grouped in blocks of 10 × 10 as a database would be. */
export function city(count) {
  const random = randomNumbers(7);
  const stateSets = materials();
  const designs = Array.from({ length: 512 }, (_, index) => {
    const height = 2 + 9 * random() ** 3;
    const geometry = box([2 + 2 * random(), 2 + 2 * random(), height], height);
    return new Geode({ children: [geometry], stateSet: stateSets[index % 16] });
  });
  const side = citySide(count);
  const root = new Group();
  for (let x = 0; x < side; x += 10) {
    for (let y = 0; y < side; y += 10) {
      const children = Array.from({ length: 100 }, (_, plot) =>
        new MatrixTransform({
          matrix: translation([
            PLOT * (x + plot % 10 - side / 2 + 0.5),
            PLOT * (y + Math.floor(plot / 10)),
            0,
          ]),
          children: [designs[Math.floor(512 * random())]],
        }));
      root.addChild(new Group({ children }));
    }
  }
  return root;
}

/** Cuts each part's animation path to its first point, since osgviewer cannot hold an animation. */
export function frozen(root) {
  for (const { updateCallback: callback } of root.children) {
    const [first, ...rest] = callback.path.points;
    for (const { time } of rest) callback.path.insert({ ...first, time });
  }
  return root;
}
