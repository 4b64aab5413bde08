/**
 * Computes the warp meshes of the projector examples by following each projector's rays. Change the
 * measurements for a first calibration of your own room: `deno run -A examples/calibration/generate.ts`.
 */
import {
  add,
  cross,
  dot,
  length,
  normalize,
  scale,
  subtract,
  type Vec2,
  type Vec3,
} from "../../core/base/math.ts";

/** Where a vertex lands, from −1 to 1 each way; what it shows; and how brightly. */
type Vertex = [x: number, y: number, u: number, v: number, intensity: number];

/** The text of a Bourke mesh. `vertex` takes a place in the grid, from 0 to 1 each way. */
function bourkeMesh(
  [columns, rows]: Vec2,
  aspect: number,
  vertex: (s: number, t: number) => Vertex,
): string {
  const lines = ["2", `${columns} ${rows}`];
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const [x, ...rest] = vertex(column / (columns - 1), row / (rows - 1));
      lines.push([x * aspect, ...rest].map((value) => Number(value.toFixed(5))).join(" "));
    }
  }
  return `${lines.join("\n")}\n`;
}

/** One projector of curved-screen.json, which stands 0.5 m behind the cylinder's axis. */
function cylinderMesh(): string {
  const [radius, halfAngle, halfHeight, setBack, aspect] = [3, 25 * Math.PI / 180, 0.818, 0.5, 1.6];
  const tangents = (u: number, v: number): Vec2 => {
    const angle = (2 * u - 1) * halfAngle;
    const depth = radius * Math.cos(angle) + setBack;
    return [radius * Math.sin(angle) / depth, (2 * v - 1) * halfHeight / depth];
  };
  // The lens is zoomed until the picture just covers the corners.
  const [wide, high] = tangents(1, 1);
  const zoom = Math.max(wide / aspect, high);
  return bourkeMesh([25, 5], aspect, (u, v) => {
    const [x, y] = tangents(u, v);
    return [x / zoom / aspect, y / zoom, u, v, 1];
  });
}

/** mirror-dome.json. Each point of the fisheye is traced back over the mirror into the projector. */
function mirrorMesh(): string {
  const [domeRadius, mirrorRadius, aspect] = [2.5, 0.3, 16 / 9];
  const mirror: Vec3 = [0, -0.15, 2.3];
  const projector: Vec3 = [0, -0.15, 1.1];
  const axis = normalize(subtract(projector, mirror));

  /** Where on the projector's picture, as tangents, the light for this point of the dome starts. */
  function trace(u: number, v: number): Vec2 {
    const [x, y] = [2 * u - 1, 2 * v - 1];
    const down = Math.hypot(x, y) * Math.PI / 2;
    const outwards = Math.sin(down) / (Math.hypot(x, y) || 1);
    const target = scale([x * outwards, Math.cos(down), y * outwards], domeRadius);
    // The mirror's normal halves the angle between the two rays; a few rounds settle it.
    let normal = axis;
    for (let round = 0; round < 60; round++) {
      const spot = add(mirror, scale(normal, mirrorRadius));
      const halfway = normalize(
        add(normalize(subtract(projector, spot)), normalize(subtract(target, spot))),
      );
      normal = normalize(add(normal, scale(halfway, 0.5)));
    }
    const ray = subtract(add(mirror, scale(normal, mirrorRadius)), projector);
    const depth = -dot(ray, axis);
    return [dot(ray, cross([0, 1, 0], axis)) / depth, ray[1] / depth];
  }

  /** The projector's pixels for each unit of the fisheye's area. Where there are many, it is dimmed. */
  function density(u: number, v: number): number {
    const [here, right, up] = [trace(u, v), trace(u + 1e-4, v), trace(u, v + 1e-4)].map((
      [x, y],
    ): Vec3 => [x, y, 0]);
    return length(cross(subtract(right, here), subtract(up, here)));
  }

  const half = Math.tan(Math.asin(mirrorRadius / length(subtract(projector, mirror))));
  // The lens is zoomed and shifted until the mirror's upper part fills the picture.
  const [zoom, shift] = [0.4 * half, 0.4 * half];
  const zenith = density(0.5, 0.5);
  // Rings and spokes around the zenith keep the rim round. The mirror hides the dome just behind it.
  return bourkeMesh([49, 17], aspect, (s, t) => {
    const around = 2 * Math.PI * s;
    const reach = t * (1 - 0.35 * Math.max(0, Math.cos(around)) ** 4) / 2;
    const [u, v] = [0.5 + reach * Math.sin(around), 0.5 + reach * Math.cos(around)];
    const [x, y] = trace(u, v);
    const intensity = Math.min(1, 0.8 * (zenith / density(u, v)) ** (1 / 2.2));
    return [x / zoom / aspect, (y - shift) / zoom, u, v, intensity];
  });
}

/** The text of each mesh, by file name. */
export function calibrationFiles(): Record<string, string> {
  return { "cylinder.data": cylinderMesh(), "mirror.data": mirrorMesh() };
}

if (import.meta.main) {
  for (const [name, text] of Object.entries(calibrationFiles())) {
    await Deno.writeTextFile(new URL(name, import.meta.url), text);
  }
}
