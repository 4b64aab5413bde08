/** Warp meshes in OBJ: `v` is where a point lands and `vt` what it shows, both upwards. */
import { InputError } from "../../core/base/errors.ts";
import { narrowText, quote } from "../../core/base/text.ts";
import { TextScanner } from "../../core/formats/text_scanner.ts";
import type { WarpMesh } from "../layout/layout.ts";
import { LIMITS } from "../values/limits.ts";

function readPair(text: TextScanner, list: number[]): void {
  const pair = [text.number(), text.number()];
  if (!pair.every((value) => Math.abs(value) < 1e9)) {
    throw text.fault(`expected two finite numbers, got ${pair.join(" ")}`);
  }
  if (list.push(...pair) > 2 * LIMITS.meshVertices) {
    throw text.fault(`expected at most ${LIMITS.meshVertices} vertices`);
  }
}

/** x spans ±`halfWidth` and y ±1. As in SGCT, a corner without a `vt` index takes that of its `v`. */
export function readObjMesh(bytes: Uint8Array, source: string, halfWidth: number): WarpMesh {
  const text = new TextScanner(narrowText(bytes), source);
  const [places, sources, vertices, indices]: number[][] = [[], [], [], []];
  const known = new Map<number, number>();

  function lookUp(word: string, list: number[], keyword: string): number {
    const count = list.length / 2;
    const index = Number(word) < 0 ? count + Number(word) : Number(word) - 1;
    if (Number.isInteger(index) && index >= 0 && index < count) return index;
    throw text.fault(
      `expected the number of one of the ${count} ${keyword} lines so far, got ${quote(word)}`,
    );
  }

  function readCorner(): number {
    const [place, shown] = text.word().split("/");
    const [p, s] = [lookUp(place, places, "v"), lookUp(shown || place, sources, "vt")];
    const key = p * LIMITS.meshVertices + s;
    if (!known.has(key)) {
      known.set(key, known.size);
      vertices.push(
        (places[2 * p] / halfWidth + 1) / 2,
        (1 - places[2 * p + 1]) / 2,
        sources[2 * s],
        1 - sources[2 * s + 1],
        1,
      );
    }
    return known.get(key)!;
  }

  for (; text.nextWord(); text.nextLine()) {
    if (text.accept("v")) readPair(text, places);
    else if (text.accept("vt")) readPair(text, sources);
    else if (text.accept("f")) {
      const ring: number[] = [];
      while (text.more()) ring.push(readCorner());
      if (ring.length < 3) {
        throw text.fault(`expected a face of at least 3 corners, got ${ring.length}`);
      }
      for (let i = 2; i < ring.length; i++) indices.push(ring[0], ring[i - 1], ring[i]);
      if (indices.length > 6 * LIMITS.meshVertices || known.size > LIMITS.meshVertices) {
        throw text.fault(
          `expected at most ${LIMITS.meshVertices} vertices and twice as many triangles`,
        );
      }
    }
  }
  if (indices.length === 0) {
    throw new InputError("expected an OBJ mesh with v, vt and f lines, found no faces", { source });
  }
  return { vertices: Float32Array.from(vertices), indices: Uint32Array.from(indices) };
}
