/** How a kit adds to the built-in shading. Only the states that have its attribute pay for that. */
import { loadedKit } from "../../../core/base/kits.ts";
import type { StateRecord } from "../../../core/flat/records.ts";
import type { RenderScene } from "../../../core/flat/render_scene.ts";

/**
 * The names of WGSL functions to call at fixed points of shading. All places and directions but those
 * of a `Vertex` are in the room, so that tiles agree. No hook may `discard`.
 */
export interface ShadingHooks {
  /** `fn(in: Vertex) -> Vertex`: changes a vertex in its own coordinates, before any other stage. */
  readonly deform?: string;
  /** `fn(light: u32, surface: osg_Surface) -> vec3f`: the share of a light that reaches a pixel. */
  readonly shadow?: string;
  /** `fn(in: Varyings, surface: osg_Surface, sum: vec3f) -> vec3f`: changes the light that leaves it. */
  readonly lighting?: string;
  /** `fn(in: Varyings, color: vec4f) -> vec4f`: changes its colour after texturing, before fog. */
  readonly color?: string;
}

/** A buffer, texture or sampler that a kit has made itself, and keeps alive. */
export interface ExtensionBinding {
  /** Its WGSL after the group and binding, such as `var sky: texture_cube<f32>`. */
  readonly declaration: string;
  readonly layout: Omit<GPUBindGroupLayoutEntry, "binding">;
  readonly resource: GPUBindingResource;
}

/** Has the start of a state's buffer bound as a uniform buffer, which a vertex stage reads faster. */
export interface UniformArray {
  readonly name: string;
  /** Its elements: 64 KiB at most, each a multiple of 16 bytes. The buffer may have more or fewer. */
  readonly length: number;
  /** A name under which shaders read all of the buffer. */
  readonly whole?: string;
}

/**
 * What a state attribute of a kit adds to shading. Its WGSL sees all that a Program does: uniforms,
 * storage buffers and textures of the state, and the `osg_` names.
 */
export interface ShadingExtension extends ShadingHooks {
  /** Declares the `deform` hook. */
  readonly vertex?: string;
  /** Declares the other hooks. */
  readonly fragment?: string;
  /** More members of `uniforms`. Other values make no new shader. */
  readonly uniforms?: StateRecord["uniforms"];
  readonly bindings?: readonly ExtensionBinding[];
  readonly uniformArrays?: readonly UniformArray[];
}

/** Where an extension will draw. */
export interface ExtensionContext {
  readonly device: GPUDevice;
  readonly scene: RenderScene;
}

/**
 * The `shade` that a kit's `drawing.ts` may export. It gets the values of an attribute whose `kit` names
 * it, whenever a state with that attribute is new or edited. It throws on malformed values.
 */
export type Shade<Values = unknown> = (
  attribute: Values,
  context: ExtensionContext,
) => ShadingExtension | undefined;

/** A state's extensions, each with its attribute's slot, in the order of the slots' names. */
export function readExtensions(
  { attributes }: StateRecord,
  context: ExtensionContext,
): (ShadingExtension & { readonly slot: string })[] {
  if (attributes.DrawnBy) {
    // A kit that draws by itself has whole shaders, which are bound as an extension's are.
    type Drawing = { wgsl?: string } & Pick<ShadingExtension, "uniformArrays">;
    const { wgsl, uniformArrays } = loadedKit<Drawing>(attributes.DrawnBy.renderer, "drawing") ??
      {};
    return [{ slot: "DrawnBy", vertex: wgsl, fragment: wgsl, uniformArrays }];
  }
  const extensions = [];
  for (const [slot, attribute] of Object.entries(attributes)) {
    const kit: unknown = attribute?.kit;
    if (typeof kit !== "string") continue;
    const extension = loadedKit<{ shade?: Shade }>(kit, "drawing")?.shade?.(attribute, context);
    if (extension) extensions.push({ ...extension, slot });
  }
  return extensions.sort((a, b) => a.slot < b.slot ? -1 : 1);
}
