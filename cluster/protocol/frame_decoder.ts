import { RECORD_TABLES } from "../../core/flat/records.ts";
import type { Frame } from "../../viewer/frame/frame.ts";
import { MESH_BOX_WORDS } from "../../viewer/pieces/installer.ts";
import * as is from "./checks.ts";
import { ProtocolError, unpack } from "./codec.ts";
import { inflateTables } from "./deflated_tables.ts";
import {
  ARRAY_TYPES,
  type FrameMessage,
  type Manifest,
  type PayloadReference,
} from "./messages.ts";

const nothing = (value: unknown): value is null => value === null;
const integers = is.optional((value): value is Int32Array => value instanceof Int32Array);
const meshBoxes = (value: unknown): value is Uint32Array =>
  value instanceof Uint32Array && value.length % MESH_BOX_WORDS === 0;
const table = (row: is.TypeGuard<unknown>) =>
  is.optional(is.listOf(is.tuple(is.count, is.either(nothing, row))));

const isChanges = is.shape({
  ...Object.fromEntries(RECORD_TABLES.map((name) => [name, table(is.record)])),
  blobs: table(is.bytes()),
  reset: is.optional(is.flag),
  transforms: integers,
  matrices: is.optional(is.bytes()),
  meshes: integers,
  items: integers,
  pieces: is.optional(is.listOf(is.tuple(is.count, is.count, meshBoxes))),
  liveRanges: integers,
  liveBytes: is.optional(is.bytes()),
});

const isLayout = is.shape({
  display: is.record,
  canvas: is.record,
  nodes: is.listOf(is.shape({
    name: is.text(256),
    display: is.record,
    windows: is.listOf(is.shape({
      name: is.text(256),
      width: is.count,
      height: is.count,
      viewports: is.listOf(is.shape({ rect: is.listOf(is.finite, 4), projection: is.record })),
    })),
  })),
});

const isEye = is.optional(is.oneOf("left", "right"));

/** Turns one slave's `frame` messages back into frames. */
export class FrameDecoder {
  readonly #node: string;
  readonly #fetch: (manifest: Manifest) => Promise<Uint8Array>;
  /** The arrays of the latest layout by payload id, so that a mesh that stays is the same object. */
  #calibration = new Map<number, ArrayBufferView>();

  constructor(node: string, fetch: (manifest: Manifest) => Promise<Uint8Array>) {
    this.#node = node;
    this.#fetch = fetch;
  }

  /** The frame; a promise only if it has payloads. Other nodes' meshes and masks are left empty. */
  decode(message: FrameMessage): Frame | Promise<Frame> {
    const [, , stamp, h, views, rest, references] = message;
    const frame = {
      stamp: {
        frameNumber: stamp[0],
        referenceTime: stamp[1],
        simulationTime: stamp[2],
        calendarTime: stamp[3],
      },
      head: { position: [h[0], h[1], h[2]], orientation: [h[3], h[4], h[5], h[6]] },
      eye: rest?.eye,
      layout: rest?.layout,
      views: views.map(([viewMatrix, fusionDistance, rest]) => ({
        viewMatrix: new Float64Array(viewMatrix),
        fusionDistance,
        settings: rest?.settings,
        changes: rest?.changes,
      })),
    } as Frame;
    return references ? this.#fill(frame, references) : checked(frame);
  }

  async #fill(frame: Frame, references: readonly PayloadReference[]): Promise<Frame> {
    const fetched = new Map<number, Promise<Uint8Array>>();
    const bytesOf = (manifest: Manifest) => {
      if (!fetched.has(manifest[0])) fetched.set(manifest[0], this.#fetch(manifest));
      return fetched.get(manifest[0])!;
    };
    const isCalibration = ([path]: PayloadReference) => path[0] === "layout" && path.length > 1;
    const scene = references.filter((reference) => !isCalibration(reference));
    const contents = await Promise.all(scene.map(([, , manifest]) => bytesOf(manifest)));
    scene.forEach(([path, kind], i) => place(frame, path, open(kind, contents[i])));
    const { layout } = checked(frame);
    if (!layout) return frame;

    const own = layout.nodes.findIndex((node) => node.name === this.#node);
    const calibration = new Map<number, ArrayBufferView>();
    await Promise.all(
      references.filter(isCalibration).map(async ([path, kind, manifest]) => {
        const needed = path[1] !== "nodes" || path[2] === own;
        if (!needed) return place(frame, path, open(kind, new Uint8Array(0)));
        const array = this.#calibration.get(manifest[0]) ?? open(kind, await bytesOf(manifest));
        calibration.set(manifest[0], array as ArrayBufferView);
        place(frame, path, array);
      }),
    );
    this.#calibration = calibration;
    return frame;
  }
}

function open(kind: PayloadReference[1], bytes: Uint8Array): unknown {
  if (kind === "msgpack") return unpack(bytes);
  const type = ARRAY_TYPES[kind];
  if (bytes.length % type.BYTES_PER_ELEMENT !== 0) {
    throw new ProtocolError(`a ${kind} of ${bytes.length} bytes`);
  }
  return new type(bytes.buffer as ArrayBuffer, 0, bytes.length / type.BYTES_PER_ELEMENT);
}

/** Puts a value where the encoder left `null`, and nowhere else. */
function place(frame: Frame, path: PayloadReference[0], value: unknown): void {
  let holder: unknown;
  let found: unknown = frame;
  for (const key of path) {
    holder = found;
    const has = (is.record(holder) || Array.isArray(holder)) && Object.hasOwn(holder, key);
    found = has ? Reflect.get(holder as object, key) : undefined;
  }
  if (found !== null) throw new ProtocolError("a payload that has no place in its frame");
  Reflect.set(holder as object, path.at(-1)!, value);
}

/** Checks the frame's form. `RenderScene.apply` checks the ids and offsets in it. */
function checked(frame: Frame): Frame {
  const { eye, layout, views }: Omit<Frame, "layout"> & { layout?: unknown } = frame;
  let valid = isEye(eye) && (layout === undefined || isLayout(layout));
  for (const { settings, changes } of views) {
    inflateTables(changes);
    valid &&= (settings === undefined || is.record(settings)) &&
      (changes === undefined || isChanges(changes));
  }
  if (!valid) throw new ProtocolError("a malformed frame");
  return frame;
}
