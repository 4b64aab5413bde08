import { type BoundingBox, type BoundingSphere, boxOfPoints, sphereOfBox } from "../base/bounds.ts";
import { captureStack, describeValue, hasMistakeHandler, warnOfMistake } from "../base/mistakes.ts";
import { accept, assignOptions } from "../base/properties.ts";
import type { EditKind, Options } from "../base/scene_object.ts";
import {
  ATTRIBS,
  BINDING,
  COLORS,
  hasRgbColors,
  misfitOf,
  NORMALS,
  PRIMITIVE_SETS,
  TANGENTS,
  TEX_COORDS,
  VERTICES,
  withAlpha,
} from "./geometry_checks.ts";
import { boxOfInstances, hasPlacedInstances } from "./geometry_instances.ts";
import { Node } from "./node.ts";

/** OpenGL's primitive modes. */
export type PrimitiveMode =
  | "POINTS"
  | "LINES"
  | "LINE_STRIP"
  | "LINE_LOOP"
  | "TRIANGLES"
  | "TRIANGLE_STRIP"
  | "TRIANGLE_FAN"
  | "QUADS"
  | "QUAD_STRIP"
  | "POLYGON";

/** Primitives over `count` vertices in a row. */
export interface DrawArrays {
  readonly mode: PrimitiveMode;
  readonly first: number;
  readonly count: number;
}

/** Several strips, fans or polygons that follow each other from vertex `first` on. */
export interface DrawArrayLengths {
  readonly mode: PrimitiveMode;
  readonly first: number;
  readonly lengths: readonly number[];
}

/** Primitives over the vertices that `indices` names. */
export interface DrawElements {
  readonly mode: PrimitiveMode;
  readonly indices: Uint8Array | Uint16Array | Uint32Array;
}

/** Which vertices make which primitives. */
export type PrimitiveSet = DrawArrays | DrawArrayLengths | DrawElements;

/** What each element of an attribute array belongs to. */
export type AttributeBinding = "OVERALL" | "PER_PRIMITIVE_SET" | "PER_PRIMITIVE" | "PER_VERTEX";

/** Per-vertex values with `size` numbers each. */
export interface VertexArray {
  readonly size: 1 | 2 | 3 | 4;
  readonly data: Float32Array;
  /** Only in `vertexAttribs`: from 1 up, each element serves that many instances, not one vertex. */
  readonly divisor?: number;
}

/** How many texture units there are. */
export const TEXTURE_UNITS = 8;
/** How many `vertexAttribs` a Program can read. */
export const VERTEX_ATTRIBS = 3;
/** The highest `instanceCount`. */
export const MAX_INSTANCES = 2 ** 24;

const UNDER_CONSTRUCTION = 0;
/** Arrays are assigned one by one, so many misfits pass. Only so many are traced between recordings. */
const MOST_TRACES = 256;
let traces = 0;

const NO_VERTICES = new Float32Array(0);
/** Never handed out, or a `push` would edit every geometry. */
const NONE: readonly never[] = [];

/**
 * Triangles, lines and points. Assigning an array is noticed; after editing one in place, call
 * `dirty()`. Coordinates are single precision: keep them near their origin, and place far-off
 * geometry with a transform.
 */
export class Geometry extends Node {
  // Written out rather than `@tracked`, which is slower to construct, because scenes hold very many.
  #vertices: Float32Array = NO_VERTICES;
  #primitiveSets: readonly PrimitiveSet[] = NONE;
  #normals: Float32Array | undefined = undefined;
  #normalBinding: AttributeBinding = "PER_VERTEX";
  #colors: Float32Array | undefined = undefined;
  #colorBinding: AttributeBinding = "PER_VERTEX";
  #texCoords: readonly (VertexArray | undefined)[] = NONE;
  #tangents: Float32Array | undefined = undefined;
  #vertexAttribs: readonly (VertexArray | undefined)[] = NONE;
  #instanceCount: number | undefined = undefined;
  #box: BoundingBox | undefined = undefined;
  /** While its arrays do not fit each other: the stack of the latest edit, or `null` for none. */
  #doubt: Error | null | undefined | typeof UNDER_CONSTRUCTION = UNDER_CONSTRUCTION;

  constructor(options?: Options<Geometry>) {
    super();
    assignOptions(this, options);
    this.#doubt = undefined;
    if (!options) return;
    if (this.#colors && hasRgbColors(this)) this.#colors = withAlpha(this.#colors);
    this.#noteMisfit();
  }

  /** x, y, z for each vertex. */
  get vertices(): Float32Array {
    return this.#vertices;
  }
  set vertices(value: Float32Array) {
    const { length } = this.#vertices;
    this.#vertices = accept(this, "vertices", VERTICES, value, this.#vertices);
    if (this.#vertices.length === length) this.dirty();
    else this.#arraysEdited();
  }

  /** The primitives. Those that name a vertex past the end are not drawn. */
  get primitiveSets(): readonly PrimitiveSet[] {
    return this.#primitiveSets === NONE ? this.#primitiveSets = [] : this.#primitiveSets;
  }
  set primitiveSets(value: readonly PrimitiveSet[]) {
    this.#primitiveSets = accept(this, "primitiveSets", PRIMITIVE_SETS, value, this.#primitiveSets);
    this.#arraysEdited();
  }

  /** x, y, z for each normal. */
  get normals(): Float32Array | undefined {
    return this.#normals;
  }
  set normals(value: Float32Array | undefined) {
    this.#normals = accept(this, "normals", NORMALS, value, this.#normals);
    this.#arraysEdited();
  }

  /** What each normal belongs to. */
  get normalBinding(): AttributeBinding {
    return this.#normalBinding;
  }
  set normalBinding(value: AttributeBinding) {
    this.#normalBinding = accept(this, "normalBinding", BINDING, value, this.#normalBinding);
    this.#arraysEdited();
  }

  /** Red, green, blue and alpha for each colour, from 0 to 1. */
  get colors(): Float32Array | undefined {
    return this.#colors;
  }
  set colors(value: Float32Array | undefined) {
    this.#colors = accept(this, "colors", COLORS, value, this.#colors);
    this.#arraysEdited();
  }

  /** What each colour belongs to. */
  get colorBinding(): AttributeBinding {
    return this.#colorBinding;
  }
  set colorBinding(value: AttributeBinding) {
    this.#colorBinding = accept(this, "colorBinding", BINDING, value, this.#colorBinding);
    this.#arraysEdited();
  }

  /** Texture coordinates by unit. t = 0 is an Image's first row, its bottom one. */
  get texCoords(): readonly (VertexArray | undefined)[] {
    return this.#texCoords === NONE ? this.#texCoords = [] : this.#texCoords;
  }
  set texCoords(value: readonly (VertexArray | undefined)[]) {
    this.#texCoords = accept(this, "texCoords", TEX_COORDS, value, this.#texCoords);
    this.#arraysEdited();
  }

  /** x, y, z and handedness for each vertex; the bitangent is normal × tangent × handedness. */
  get tangents(): Float32Array | undefined {
    return this.#tangents;
  }
  set tangents(value: Float32Array | undefined) {
    this.#tangents = accept(this, "tangents", TANGENTS, value, this.#tangents);
    this.#arraysEdited();
  }

  /**
   * Further values for a Program: per vertex or, with a `divisor`, per instance. Without a vertex
   * shader, per-instance arrays are offset and scale, a rotation quaternion, and a colour.
   */
  get vertexAttribs(): readonly (VertexArray | undefined)[] {
    return this.#vertexAttribs === NONE ? this.#vertexAttribs = [] : this.#vertexAttribs;
  }
  set vertexAttribs(value: readonly (VertexArray | undefined)[]) {
    const arrays = accept(this, "vertexAttribs", ATTRIBS, value, this.#vertexAttribs);
    for (const array of arrays) checkCount("divisor", array?.divisor);
    this.#vertexAttribs = arrays;
    this.#arraysEdited();
  }

  /** How many times it is drawn, as OSG's `numInstances`; but 0 draws nothing. Unset, it is drawn once. */
  get instanceCount(): number | undefined {
    return this.#instanceCount;
  }
  set instanceCount(value: number | undefined) {
    if (value === this.#instanceCount) return;
    checkCount("instanceCount", value);
    this.#instanceCount = value;
    this.dirty();
  }

  /** The box around the vertices, at every place where per-instance arrays put them. */
  get boundingBox(): BoundingBox {
    return this.#box ??= this.#computeBox();
  }

  /** @internal Its shape as it is drawn, for picking. A kit that deforms it gives another. */
  get posed(): Geometry {
    return this;
  }

  override dirty(kind: EditKind = "content"): void {
    this.#box = undefined;
    super.dirty(kind);
  }

  protected override computeBound(): BoundingSphere {
    // Every geometry is asked for its sphere, and few for the box, which is costly to keep.
    return sphereOfBox(this.#box ?? this.#computeBox());
  }

  /** @internal Before it is recorded, when its edits are complete: warns if its arrays do not fit. */
  settleArrays(): void {
    const stack = this.#doubt;
    if (stack === undefined || stack === UNDER_CONSTRUCTION) return;
    this.#doubt = undefined;
    traces = 0;
    if (hasRgbColors(this)) this.#colors = withAlpha(this.#colors!);
    const misfit = misfitOf(this, this.#texCoords, this.#vertexAttribs);
    if (misfit) warnOfMistake(this, ...misfit, stack);
  }

  #arraysEdited(): void {
    if (this.#doubt !== UNDER_CONSTRUCTION) this.#noteMisfit();
    this.dirty();
  }

  #noteMisfit(): void {
    // Without vertices it is unfinished, or makes its own. Readers answer for their files themselves.
    const fits = this.#vertices.length === 0 || hasMistakeHandler() ||
      !misfitOf(this, this.#texCoords, this.#vertexAttribs);
    this.#doubt = fits ? undefined : traces++ < MOST_TRACES ? captureStack() : null;
  }

  #computeBox(): BoundingBox {
    const box = boxOfPoints(this.vertices);
    return hasPlacedInstances(this) ? boxOfInstances(this, box) : box;
  }
}

function checkCount(name: string, value: number | undefined): void {
  if (value === undefined || Number.isInteger(value) && value >= 0 && value <= MAX_INSTANCES) {
    return;
  }
  throw new RangeError(
    `Cannot set a Geometry's ${name}: expected a whole number from 0 to ${MAX_INSTANCES}, got ${
      describeValue(value)
    }`,
  );
}

const dynamicByFile = new WeakSet<Geometry>();

/** Notes that a geometry is `DYNAMIC` only because its file says so, as most older ones do. */
export function markDynamicByFile(geometry: Geometry): void {
  dynamicByFile.add(geometry);
}

/** Whether the application has shown that it will edit a geometry. As in OSG, a callback shows it. */
export function expectsEdits(geometry: Geometry): boolean {
  const { dataVariance, updateCallback } = geometry;
  if (dataVariance === "STATIC") return false;
  return updateCallback !== undefined || dataVariance === "DYNAMIC" && !dynamicByFile.has(geometry);
}
