import type { Mat4, Vec3 } from "../base/math.ts";
import type { Geometry } from "../scene/geometry.ts";
import type { Node } from "../scene/node.ts";
import type { BoxTest } from "./box_tree.ts";

/** How many intersections are kept. With a limit, the search can stop sooner. */
export type IntersectionLimit =
  | "NO_LIMIT"
  | "LIMIT_ONE_PER_DRAWABLE"
  | "LIMIT_ONE"
  | "LIMIT_NEAREST";

/** What every intersection says. "World" is the coordinates in which the search was given. */
export interface Intersection {
  /** The nodes from where the search began down to `drawable`. */
  readonly nodePath: readonly Node[];
  /** The geometry that was met. */
  readonly drawable: Geometry;
  /** Which of its instances, if it has an `instanceCount`. */
  readonly instance?: number;
  /** From its coordinates, or those of that instance, to the world. */
  readonly matrix: Mat4;
  /** What intersections are ordered by, in world units. */
  readonly distance: number;
}

/** An intersector in the coordinates of one transform. */
export interface Probe<Found> {
  readonly touches: BoxTest;
  /** Passes each intersection with the geometry to `found`. */
  intersect(geometry: Geometry, found: (intersection: Details<Found>) => void): void;
}

/** The part of an intersection that a Probe finds. */
export type Details<Found> = Omit<Found, keyof Place> & Pick<Intersection, "distance">;

type Place = Omit<Intersection, "distance">;

/** Something to search a scene with. Send it through the scene in an IntersectionVisitor. */
export abstract class Intersector<Found extends Intersection = Intersection> {
  #found: Found[] = [];
  #sorted = true;

  constructor(
    /** How many intersections are kept. */
    readonly limit: IntersectionLimit = "NO_LIMIT",
  ) {}

  /** What was found, the nearest first. */
  get intersections(): readonly Found[] {
    if (!this.#sorted) this.#found.sort((a, b) => a.distance - b.distance);
    this.#sorted = true;
    return this.#found;
  }

  /** The nearest that was found. */
  get firstIntersection(): Found | undefined {
    return this.intersections[0];
  }

  /** Whether the limit makes any more searching needless. */
  get finished(): boolean {
    return this.limit === "LIMIT_ONE" && this.#found.length > 0;
  }

  /** Forgets what was found, for another search. */
  reset(): void {
    this.#found = [];
  }

  /** This search in the coordinates that `matrix` takes to the world; unset if there are none. */
  abstract localize(matrix: Mat4): Probe<Found> | undefined;

  /** Searches the geometry at the end of `path`; only an IntersectionVisitor calls this. */
  search(
    probe: Probe<Found>,
    drawable: Geometry,
    path: readonly Node[],
    matrix: Mat4,
    instance?: number,
  ): void {
    const all: Details<Found>[] = [];
    probe.intersect(drawable.posed, (details) => {
      if (this.limit === "NO_LIMIT") all.push(details);
      else if (!(all[0]?.distance <= details.distance)) all[0] = details;
    });
    if (all.length === 0) return;
    if (this.limit === "LIMIT_NEAREST") {
      if (this.#found[0]?.distance <= all[0].distance) return;
      this.reset();
    }
    const place = {
      nodePath: [...path],
      drawable,
      matrix,
      ...instance !== undefined && { instance },
    };
    for (const details of all) this.#found.push({ ...details, ...place } as Intersection as Found);
    this.#sorted = false;
  }
}

/** The vertex at `index`. */
export function vertexAt(vertices: Float32Array, index: number): Vec3 {
  return [vertices[3 * index], vertices[3 * index + 1], vertices[3 * index + 2]];
}
