/** Tentacles of eight bones each, which swell by a morph target. The key `a` changes their animation. */
import {
  Animation,
  type AnimationChannel,
  axisAngle,
  BasicAnimationManager,
  Bone,
  Geometry,
  Group,
  Material,
  RigGeometry,
  Skeleton,
  translation,
  UpdateBone,
  UpdateMorph,
  type Vec3,
} from "tessera";

const BONES = 8, RINGS = 33, SIDES = 12;
const range = (count: number): number[] => Array.from({ length: count }, (_, i) => i);
/** Where each vertex is: its height in bones, and its angle. */
const places = range(RINGS * SIDES).map((i) => ({
  height: Math.floor(i / SIDES) * BONES / (RINGS - 1),
  x: Math.cos(2 * Math.PI * i / SIDES),
  y: Math.sin(2 * Math.PI * i / SIDES),
}));
const tube = (radius: (height: number) => number): Float32Array =>
  new Float32Array(
    places.flatMap(({ height, x, y }) => [x * radius(height), y * radius(height), height]),
  );
const quads = range((RINGS - 1) * SIDES).flatMap((i) => {
  const next = i - i % SIDES + (i + 1) % SIDES;
  return [i, next, next + SIDES, i + SIDES];
});

function bend(name: string, axis: Vec3, angle: (bone: number, phase: number) => number): Animation {
  const times = range(17).map((key) => key / 4);
  const channels = range(BONES).map((bone): AnimationChannel => ({
    targetName: `bone${bone}`,
    name: "quaternion",
    times,
    values: times.flatMap((time) => axisAngle(axis, angle(bone, time * Math.PI / 2))),
  }));
  channels.push({ targetName: "skin", name: "0", times: [0, 2, 4], values: [0, 1, 0] });
  return new Animation({ name, channels });
}

const animations = [
  bend("wave", [0, 1, 0], (bone, phase) => 0.35 * Math.sin(phase - 0.8 * bone)),
  bend("curl", [0, 1, 0], (bone, phase) => 0.06 * bone * (1 - Math.cos(phase))),
];

/** A tentacle that stands at `position`, and began to wave at `startTime`. */
export function tentacle(position: Vec3, startTime: number): Skeleton {
  const skeleton = new Skeleton({ matrix: translation(position) });
  range(BONES).reduce((parent: Group, index) => {
    const name = `bone${index}`, offset: [number, number, number] = [0, 0, Math.min(index, 1)];
    const updateCallback = new UpdateBone({
      name,
      stackedTransforms: [
        { type: "translate", value: offset },
        { type: "quaternion", value: [0, 0, 0, 1] },
      ],
    });
    return parent.addChild(new Bone({ name, matrix: translation(offset), updateCallback }));
  }, skeleton);
  skeleton.bind();

  const skin = new RigGeometry({
    vertices: tube((height) => 0.6 * (1 - height / BONES)),
    normals: new Float32Array(places.flatMap(({ x, y }) => [x, y, 0])),
    primitiveSets: [{ mode: "QUADS", indices: new Uint16Array(quads) }],
    morphTargets: [
      new Geometry({
        vertices: tube((height) => (1 - height / BONES) * (0.8 + 0.2 * Math.cos(5 * height))),
      }),
    ],
    influences: range(BONES).map((bone) => ({
      name: `bone${bone}`,
      indices: range(places.length),
      weights: places.map(({ height }) => Math.max(0, 1 - Math.abs(height - bone - 0.5))),
    })),
    updateCallback: new UpdateMorph({ name: "skin" }),
  });
  const shade = 0.5 + 0.4 * Math.sin(startTime);
  skin.getOrCreateStateSet().setAttribute(new Material({ diffuse: [0.95, shade, 1 - shade, 1] }));
  skeleton.addChild(skin);

  const manager = new BasicAnimationManager({ animations });
  manager.playAnimation("wave", { startTime });
  skeleton.updateCallback = manager;
  return skeleton;
}

export default new Group({ children: range(7).map((i) => tentacle([2.5 * i, 0, 0], -0.6 * i)) });
