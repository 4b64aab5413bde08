/** Barco's SimCAD warps: a square grid of offsets, rightwards and downwards, in reading order. */
import { InputError } from "../../core/base/errors.ts";
import { decodeText, quote } from "../../core/base/text.ts";
import type { WarpMesh } from "../layout/layout.ts";
import { LIMITS } from "../values/limits.ts";
import { gridMesh, VERTEX_FLOATS } from "./mesh.ts";

/** The offsets along one axis, as fractions of the picture. */
function readOffsets(text: string, axis: string, source: string): number[] {
  const place = `${axis}-FlatParameters`;
  const [, attributes = "", body] = new RegExp(`<${place}([^<>]*)>([^<]*)<`).exec(text) ?? [];
  const range = Number(/\brange\s*=\s*["']([^"']*)/.exec(attributes)?.[1]);
  if (!range) throw new InputError("expected this element, with a range", { source, place });
  return body.trim().split(/\s+/, LIMITS.meshVertices + 1).map((word) => {
    if (Number.isFinite(Number(word))) return Number(word) / range;
    throw new InputError(`expected a number, got ${quote(word)}`, { source, place });
  });
}

/** A file of zeros leaves the picture as it is. */
export function readSimCadMesh(bytes: Uint8Array, source: string): WarpMesh {
  const text = decodeText(bytes).replace(/<!--[^]*?(?:-->|$)/g, "");
  const [across, down] = ["X", "Y"].map((axis) => readOffsets(text, axis, source));
  const side = Math.sqrt(across.length);
  if (across.length !== down.length || !Number.isInteger(side) || side < 2) {
    throw new InputError(
      `expected two equal square grids of 4 to ${LIMITS.meshVertices} offsets, got ${across.length} and ${down.length}`,
      { source },
    );
  }
  const vertices = new Float32Array(across.length * VERTEX_FLOATS);
  across.forEach((offset, index) => {
    const [u, v] = [index % side / (side - 1), Math.floor(index / side) / (side - 1)];
    vertices.set([u + offset, v + down[index], u, v, 1], index * VERTEX_FLOATS);
  });
  return gridMesh(vertices, side, source);
}
