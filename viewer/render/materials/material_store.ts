import { messageOf } from "../../../core/base/errors.ts";
import { warnOnce } from "../../../core/base/notify.ts";
import { NONE, type StateRecord } from "../../../core/flat/records.ts";
import type { RenderScene } from "../../../core/flat/render_scene.ts";
import { ENVIRONMENT_UNIT } from "../../../core/state/pbr.ts";
import type { SortMode } from "../../../core/state/state_set.ts";
import { TEXTURE_MODES } from "../../../core/state/texture.ts";
import { TRAIT } from "../state/traits.ts";
import type { Pipelines, Technique } from "./pipelines.ts";
import { textureBinding } from "../shaders/texturing.ts";
import { assemblyOf } from "../shaders/variant.ts";
import type { BoundTexture, TextureStore } from "../textures/texture_store.ts";
import { Block } from "../state/block.ts";
import { wholeNumber } from "../gpu/checks.ts";
import type { BufferStore } from "../geometry/buffer_store.ts";
import {
  hooksOf,
  mentions,
  PROGRAM_STAGES,
  readProgram,
  sourcesOf,
} from "../state/read_program.ts";
import {
  type DynamicState,
  type Raster,
  readDynamicState,
  readRaster,
} from "../state/read_raster.ts";
import { readShading } from "../state/read_shading.ts";
import { readUnit } from "../state/read_unit.ts";
import type { Shading, UnitShading } from "../state/shading.ts";
import { bindingOf, type Slice, UniformPool } from "./uniform_pool.ts";

/** A state, ready to draw with. */
export interface GpuMaterial extends DynamicState {
  readonly technique: Technique;
  readonly group: GPUBindGroup;
  /** The `TRAIT` bits that it allows, if its bin is sorted by state. */
  readonly traits: number;
  readonly sortMode?: SortMode;
  /** Whether it shows the picture behind it. */
  readonly refracts: boolean;
  /** What it reads. */
  readonly textures: readonly GPUTexture[];
}

interface MaterialEntry {
  isStale: boolean;
  /** Unset while it cannot be drawn. */
  material?: GpuMaterial;
  /** The ids of the textures that it was read with. */
  textureIds: number[];
  state?: Slice;
  uniforms?: Slice;
  /** What its bind group was made of. */
  parts: unknown[];
}

/** A scene's states on the GPU. Each is read when it is first drawn, and again after an edit. */
export class MaterialStore implements Disposable {
  readonly #entries = new Map<number, MaterialEntry>();
  readonly #entriesByTexture = new Map<number, Set<MaterialEntry>>();
  /** The entries that were read with storage buffers. */
  readonly #bufferUsers = new Set<MaterialEntry>();
  #buffersVersion = 0;
  readonly #pool: UniformPool;
  #litByDefault = true;

  constructor(
    private readonly device: GPUDevice,
    private readonly scene: RenderScene,
    private readonly textures: TextureStore,
    private readonly pipelines: Pipelines,
    private readonly buffers: BufferStore,
  ) {
    this.#pool = new UniformPool(device);
  }

  /** Takes the ids of edited and removed states, and whether the view has a light of its own. */
  update(edited: Int32Array, litByDefault: boolean): void {
    if (litByDefault !== this.#litByDefault) {
      for (const entry of this.#entries.values()) entry.isStale = true;
    }
    this.#litByDefault = litByDefault;
    if (this.#buffersVersion !== this.buffers.version) {
      for (const entry of this.#bufferUsers) entry.isStale = true;
    }
    this.#buffersVersion = this.buffers.version;
    for (const id of edited) {
      const entry = this.#entries.get(id);
      if (!entry) continue;
      entry.isStale = true;
      if (this.scene.records.states.has(id)) continue;
      this.#entries.delete(id);
      this.#unlink(entry);
      this.#pool.free(entry.state);
      this.#pool.free(entry.uniforms);
    }
  }

  /** Makes the states that use a texture be read again. */
  textureChanged(id: number): void {
    for (const entry of this.#entriesByTexture.get(id) ?? []) entry.isStale = true;
  }

  /** A state, unless it is malformed, or it, a texture or a buffer has not arrived. Then call `flush`. */
  get(id: number): GpuMaterial | undefined {
    let entry = this.#entries.get(id);
    if (entry && !entry.isStale) return entry.material;
    const record = this.scene.records.states.get(id);
    if (record === undefined) return undefined;
    if (!entry) this.#entries.set(id, entry = { isStale: true, textureIds: [], parts: [] });
    entry.isStale = false;
    this.#unlink(entry);
    try {
      entry.material = this.#read(record, entry);
    } catch (error) {
      entry.material = undefined;
      warnOnce(`Part of the scene is not drawn, since its state is faulty: ${messageOf(error)}`);
    }
    return entry.material;
  }

  /** Uploads the values of the states that were read. */
  flush(): void {
    this.#pool.flush();
  }

  [Symbol.dispose](): void {
    this.#pool[Symbol.dispose]();
  }

  #unlink(entry: MaterialEntry): void {
    this.#bufferUsers.delete(entry);
    for (const id of entry.textureIds.splice(0)) {
      const entries = this.#entriesByTexture.get(id);
      if (entries?.delete(entry) && entries.size === 0) this.#entriesByTexture.delete(id);
    }
  }

  #read(record: StateRecord, entry: MaterialEntry): GpuMaterial | undefined {
    const block = new Block();
    const { program, words, buffers = [], resources = [] } =
      readProgram(record, { device: this.device, scene: this.scene }) ?? {};
    const stages = PROGRAM_STAGES.map((stage) => sourcesOf(program, stage));
    if (buffers.length > 0) this.#bufferUsers.add(entry);
    const extras = [
      ...buffers.map(({ name, buffer, stride, uniformBytes }) =>
        uniformBytes > 0
          ? this.buffers.startOf(buffer, stride, `buffer "${name}"`, uniformBytes)
          : this.buffers.get(buffer, stride, `buffer "${name}"`)
      ),
      ...resources,
    ];
    if (extras.includes(undefined)) return undefined;
    const units: UnitShading[] = [];
    const bound: BoundTexture[] = [];
    for (const unit of record.units) {
      const id = unit.Texture ?? NONE;
      if (id === NONE) continue;
      wholeNumber(unit.unit, (units.at(-1)?.unit ?? -1) + 1, ENVIRONMENT_UNIT, "texture unit");
      entry.textureIds.push(id);
      this.#entriesByTexture.getOrInsert(id, new Set()).add(entry);
      const type = this.scene.records.textures.get(id)?.type;
      const enabled = (type ? [TEXTURE_MODES[type]] : Object.values(TEXTURE_MODES))
        .some((mode) => unit.modes[mode]);
      const isRead = enabled || unit.unit === ENVIRONMENT_UNIT ||
        stages.some((sources) => mentions(sources, `texture${unit.unit}`));
      if (!isRead) continue;
      const texture = this.textures.get(id);
      if (texture === "awaited") return undefined;
      if (texture === "empty") continue;
      units.push(readUnit(record, unit, texture, enabled, block));
      bound.push(texture);
    }
    const shading = readShading(record, block, {
      litByDefault: this.#litByDefault,
      units,
      program,
    });
    const raster = readRaster(record);
    const dynamic = readDynamicState(record);
    const technique = this.pipelines.technique(shading, raster);

    const values = new Uint32Array(new Float32Array(block.values).buffer);
    entry.state = this.#pool.write(entry.state, values);
    if (words?.length) entry.uniforms = this.#pool.write(entry.uniforms, words);
    const parts = [technique.layout, entry.state, entry.uniforms, ...extras];
    const everything = [...parts, ...bound.flatMap(({ view, sampler }) => [view, sampler])];
    const isSame = everything.length === entry.parts.length &&
      everything.every((part, index) => part === entry.parts[index]);
    entry.parts = everything;
    const group = isSame && entry.material?.group || this.device.createBindGroup({
      layout: technique.layout,
      entries: [
        { binding: 0, resource: bindingOf(entry.state) },
        ...words?.length ? [{ binding: 1, resource: bindingOf(entry.uniforms!) }] : [],
        ...bound.flatMap(({ view, sampler }, index) => [
          { binding: textureBinding(units[index].unit), resource: view },
          { binding: textureBinding(units[index].unit) + 1, resource: sampler },
        ]),
        ...extras.map((resource, index) => ({
          binding: program!.bindings[index].layout.binding,
          resource: resource!,
        })),
      ],
    });
    return {
      ...dynamic,
      technique,
      group,
      traits: traitsOf(shading, raster, dynamic),
      sortMode: record.sortMode,
      refracts: refracts(shading),
      textures: bound.map(({ texture }) => texture),
    };
  }
}

function refracts({ pbr }: Shading): boolean {
  return !!pbr?.features.includes("transmission");
}

function traitsOf(shading: Shading, raster: Raster, dynamic: DynamicState): number {
  const { depthRange, scissor } = dynamic;
  const { faces, depth, blend, stencil } = raster, { program } = shading;
  const nearestWins = depth.depthWriteEnabled && depth.depthCompare!.startsWith("greater") &&
    !shading.invertedDepth && !(depthRange && depthRange[0] === depthRange[1]);
  const unordered = nearestWins && !blend && !stencil;
  const plain = faces.every(({ mode }) => mode === "FILL") && !program?.vertex.length &&
    hooksOf(program, "deform").length === 0;
  const keepsOutsides = faces[0]?.cull === "none" ||
    faces[0]?.cull === "back" && raster.counterClockwise;
  const opaque = unordered && plain && faces.length === 1 && keepsOutsides &&
    !shading.alphaTest && !program?.fragment.length && shading.clipPlanes.length === 0 &&
    !raster.bias && !refracts(shading);
  let traits = TRAIT.drawn | (unordered ? TRAIT.unordered : 0) | (plain ? TRAIT.plain : 0) |
    (opaque ? TRAIT.opaque : 0);
  if (raster.writeMask === GPUColorWrite.ALL && !scissor && !depthRange) traits |= TRAIT.covers;
  for (const corners of [1, 2, 3] as const) {
    const modes = corners === 3 ? faces.map(({ mode }) => mode) : ["FILL" as const];
    if (modes.some((mode) => assemblyOf(shading, corners, mode).invocations > 0)) {
      traits |= TRAIT.pulled << corners;
    }
  }
  return traits;
}
