import { passError } from "../base/application_errors.ts";
import { accept } from "../base/properties.ts";
import { Geometry, type PrimitiveSet, type VertexArray } from "../scene/geometry.ts";
import { COLORS, NORMALS, PRIMITIVE_SETS, TEX_COORDS, VERTICES } from "../scene/geometry_checks.ts";

/** The arrays that a GeneratedGeometry makes for itself. */
export interface GeneratedArrays {
  vertices: Float32Array;
  primitiveSets: readonly PrimitiveSet[];
  texCoords: readonly (VertexArray | undefined)[];
  normals?: Float32Array;
  colors?: Float32Array;
}

/**
 * A Geometry whose arrays are made when first read, so that any number of edits between two frames
 * costs one rebuild. An array that is assigned lasts until the next rebuild.
 */
export abstract class GeneratedGeometry extends Geometry {
  #generated: GeneratedArrays | undefined = undefined;

  /** Makes the arrays afresh. */
  protected abstract generate(): GeneratedArrays;

  /** Drops the arrays, because what they were made from has changed. */
  invalidate(): void {
    this.#generated = undefined;
    this.dirty();
  }

  get #arrays(): GeneratedArrays {
    try {
      return this.#generated ??= this.generate();
    } catch (error) {
      passError(error, this);
      return this.#generated = { vertices: new Float32Array(0), primitiveSets: [], texCoords: [] };
    }
  }

  #replace(arrays: Partial<GeneratedArrays>): void {
    Object.assign(this.#arrays, arrays);
    this.dirty();
  }

  override get vertices(): Float32Array {
    return this.#arrays.vertices;
  }
  override set vertices(vertices: Float32Array) {
    this.#replace({ vertices: accept(this, "vertices", VERTICES, vertices, this.vertices) });
  }

  override get primitiveSets(): readonly PrimitiveSet[] {
    return this.#arrays.primitiveSets;
  }
  override set primitiveSets(primitiveSets: readonly PrimitiveSet[]) {
    this.#replace({
      primitiveSets: accept(
        this,
        "primitiveSets",
        PRIMITIVE_SETS,
        primitiveSets,
        this.primitiveSets,
      ),
    });
  }

  override get texCoords(): readonly (VertexArray | undefined)[] {
    return this.#arrays.texCoords;
  }
  override set texCoords(texCoords: readonly (VertexArray | undefined)[]) {
    this.#replace({ texCoords: accept(this, "texCoords", TEX_COORDS, texCoords, this.texCoords) });
  }

  override get normals(): Float32Array | undefined {
    return this.#arrays.normals;
  }
  override set normals(normals: Float32Array | undefined) {
    this.#replace({ normals: accept(this, "normals", NORMALS, normals, this.normals) });
  }

  override get colors(): Float32Array | undefined {
    return this.#arrays.colors;
  }
  override set colors(colors: Float32Array | undefined) {
    this.#replace({ colors: accept(this, "colors", COLORS, colors, this.colors) });
  }
}
