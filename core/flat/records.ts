/** The plain data that a flat render scene is made of. All of it survives msgpack and `postMessage`. */
import type { BoundingBox } from "../base/bounds.ts";
import type { Mat4, Vec2, Vec3, Vec4 } from "../base/math.ts";
import type { ClearBuffer, RenderOrder } from "../scene/camera.ts";
import type { AutoRotateMode, BillboardMode } from "../scene/facing.ts";
import type { RangeMode } from "../scene/lod.ts";
import type * as fragment from "../state/fragment.ts";
import type { PixelLayout } from "../pixels/layout.ts";
import type * as lighting from "../state/lighting.ts";
import type { Program, UniformType } from "../state/program.ts";
import type * as raster from "../state/rasterization.ts";
import type { AttributeValues, Mode } from "../state/state_attribute.ts";
import type { SortMode } from "../state/state_set.ts";
import type { StencilTwoSided } from "../state/stencil_two_sided.ts";
import type { Texture } from "../state/texture.ts";
import type * as texturing from "../state/texturing.ts";

/** The id that refers to nothing. */
export const NONE = -1;
/** The most rows that any table of a scene can have. */
export const MAX_ID = 2 ** 24;
/** The identity transform at the root of the world. */
export const WORLD_ROOT = 0;
/** The identity transform at the master camera's eye, the root of all that is `ABSOLUTE_RF`. */
export const EYE_ROOT = 1;
/** The stage of the view's own camera. It has no record. */
export const MAIN_STAGE = 0;

/**
 * What "world" matrices lead to. Those in `world` space still need the master's view matrix; those
 * in `eye` space do not. The master's eye space is the room.
 */
export type Space = "world" | "eye";

/** The attributes in force, by slot. A missing one has the defaults of OSG's viewer. */
export interface StateAttributes {
  readonly AlphaFunc?: AttributeValues<fragment.AlphaFunc>;
  readonly BlendColor?: AttributeValues<fragment.BlendColor>;
  readonly BlendEquation?: AttributeValues<fragment.BlendEquation>;
  readonly BlendFunc?: AttributeValues<fragment.BlendFunc>;
  readonly [plane: `ClipPlane${number}`]: AttributeValues<raster.ClipPlane> | undefined;
  readonly ColorMask?: AttributeValues<fragment.ColorMask>;
  readonly CullFace?: AttributeValues<raster.CullFace>;
  readonly Depth?: AttributeValues<fragment.Depth>;
  /** Set for the items of KitDrawables: the kit that draws them. */
  readonly DrawnBy?: { readonly renderer: string };
  readonly EnvironmentLight?: AttributeValues<lighting.EnvironmentLight>;
  readonly Fog?: AttributeValues<lighting.Fog>;
  readonly FrontFace?: AttributeValues<raster.FrontFace>;
  readonly [light: `Light${number}`]: AttributeValues<lighting.Light> | undefined;
  readonly LightModel?: AttributeValues<lighting.LightModel>;
  readonly LineWidth?: AttributeValues<raster.LineWidth>;
  readonly Material?: AttributeValues<lighting.Material | lighting.PbrMaterial>;
  readonly Point?: AttributeValues<raster.Point>;
  readonly PolygonMode?: AttributeValues<raster.PolygonMode>;
  readonly PolygonOffset?: AttributeValues<raster.PolygonOffset>;
  readonly Program?: AttributeValues<Program>;
  readonly Scissor?: AttributeValues<fragment.Scissor>;
  readonly ShadeModel?: AttributeValues<lighting.ShadeModel>;
  readonly Stencil?: AttributeValues<fragment.Stencil | StencilTwoSided>;
}

/** The modes that some StateSet has set. A missing one has the default of OSG's viewer. */
export type Modes = Readonly<Partial<Record<Mode, boolean>>>;

/** The state of one texture unit. */
export interface UnitRecord {
  readonly unit: number;
  readonly modes: Modes;
  /** The id of its texture, which draws only while the mode of its kind is on or a Program reads it. */
  readonly Texture?: number;
  readonly TexEnv?: AttributeValues<texturing.TexEnv | texturing.TexEnvCombine>;
  readonly TexGen?: AttributeValues<texturing.TexGen>;
  readonly TexMat?: AttributeValues<texturing.TexMat>;
  readonly PointSprite?: AttributeValues<raster.PointSprite>;
}

/** State with all inheritance resolved. */
export interface StateRecord {
  readonly modes: Modes;
  readonly attributes: StateAttributes;
  /** The units that have any state, in ascending order. */
  readonly units: readonly UnitRecord[];
  readonly uniforms: readonly {
    readonly name: string;
    readonly type: UniformType;
    readonly value: readonly number[];
  }[];
  /** What Programs can read as `array<type>`, in order of name. `buffer` is an id. */
  readonly buffers?: readonly {
    readonly name: string;
    readonly type: string;
    readonly buffer: number;
  }[];
  /** The numbers of the nested render bins, outermost first. */
  readonly bins: readonly number[];
  /** The innermost bin's sort mode; unset for the default. */
  readonly sortMode?: SortMode;
}

/** A texture's settings, with ids (or `NONE`) for its images. */
export type TextureRecord = Omit<AttributeValues<Texture>, "images"> & {
  readonly images: readonly number[];
};

/** An image whose levels, largest first and each laid out as `Image.data`, are a whole blob. */
export interface ImageRecord extends PixelLayout {
  /** For messages. */
  readonly name: string;
  readonly blob: number;
}

/** A nested Camera, a Projection or an absolute transform: items that are drawn with other matrices. */
export interface StageRecord {
  readonly parent: number;
  /** The stage draws only while this condition is open. */
  readonly condition: number;
  readonly space: Space;
  /**
   * Its own projection or the nearest one above. With a texture it spans that; without, it spans the
   * whole display (see `Pass.canvasToClip`). Unset, the pass's projection is used, or for a texture
   * `ViewSettings.projection`.
   */
  readonly projection?: Mat4;
  /** `NESTED_RENDER` items are sorted into the bins of the nearest stage above that is not. */
  readonly renderOrder: RenderOrder;
  readonly renderOrderNum: number;
  readonly clearMask: readonly ClearBuffer[];
  readonly clearColor: Vec4;
  readonly viewport?: Vec4;
  /** Texture ids, or `NONE` to draw where the parent does. */
  readonly colorTexture: number;
  readonly depthTexture: number;
  readonly textureLayer: number;
  readonly cullMask: number;
  /**
   * It draws its parent's items again, in place of its own. `view` takes the world to its eye in
   * `eye` space, and in `world` space comes before the master's view matrix.
   */
  readonly redraw?: { readonly view: Mat4 };
  /** It is a full-screen pass by that kit, which reads up to `margin` pixels around each pixel. */
  readonly pass?: { readonly kit: string; readonly margin: number; readonly data?: unknown };
  /** Its items' shaders can read the picture so far, up to this many pixels around each pixel. */
  readonly pictureMargin?: number;
  /** The state that its pass gets, or that replaces the states of the items that it redraws. */
  readonly state?: number;
}

/** A condition on drawing. It is open when its own test passes and its `parent` condition is open. */
export type ConditionRecord =
  & { readonly parent: number }
  & (
    | { readonly kind: "switch"; readonly on: boolean }
    | { readonly kind: "mask"; readonly mask: number }
    | {
      /** A ClusterCullingCallback, in the coordinates of `transform`. */
      readonly kind: "cluster";
      readonly transform: number;
      readonly controlPoint: Vec3;
      readonly normal: Vec3;
      readonly deviation: number;
      readonly radius: number;
    }
    | {
      readonly kind: "range";
      readonly mode: RangeMode;
      readonly range: Vec2;
      /** The transform whose coordinates `center` and `radius` are in. */
      readonly transform: number;
      readonly center: Vec3;
      readonly radius: number;
    }
  );

/** Turns or scales a transform, after its own matrix, according to where the viewer is. */
export interface FacingRecord {
  readonly mode: BillboardMode | AutoRotateMode;
  readonly axis: Vec3;
  readonly normal: Vec3;
  readonly pivot: Vec3;
  /** The least and greatest scale, if one unit should be one pixel. */
  readonly screenScale?: Vec2;
}

/** What a fixture is. */
export type FixtureContent =
  | { readonly kind: "light"; readonly light: AttributeValues<lighting.Light> }
  | { readonly kind: "clipPlane"; readonly clipPlane: AttributeValues<raster.ClipPlane> }
  | {
    readonly kind: "texGen";
    readonly unit: number;
    readonly texGen: AttributeValues<texturing.TexGen>;
  }
  | { readonly kind: "clear"; readonly color: Vec4; readonly requiresClear: boolean }
  | {
    readonly kind: "occluder";
    readonly polygon: readonly Vec3[];
    readonly holes: readonly (readonly Vec3[])[];
  };

/**
 * Something that is placed in the scene and acts on its whole stage while its condition is open: OSG's
 * positional state. `transforms.spaceOf` tells its space.
 */
export type FixtureRecord = FixtureContent & {
  readonly transform: number;
  readonly condition: number;
  readonly stage: number;
};

/** An array for shaders to read, which is a whole blob. What needs it is not drawn until it is there. */
export interface BufferRecord {
  readonly blob: number;
}

/** Has a mesh drawn `count` times. Only a vertex Program tells the instances apart. */
export interface InstancingRecord {
  readonly count: number;
  /**
   * Generic attributes that are not in the mesh. A buffer has `size` floats for every `divisor`
   * instances, and its last element serves any further ones.
   */
  readonly attributes: readonly {
    readonly index: number;
    readonly size: number;
    readonly divisor: number;
    readonly buffer: number;
  }[];
}

/** The columns of `SceneChanges.liveRanges`. All but the id count bytes, in multiples of 4. */
export const LIVE_RANGE = { blob: 0, byteLength: 1, offset: 2, length: 3 } as const;
/** How many columns `LIVE_RANGE` has. */
export const LIVE_RANGE_COLUMNS = 4;
/** The most bytes that a live blob can have. */
export const MAX_LIVE_BYTES = 2 ** 30;

/** A box in the coordinates of a transform. */
export interface PlacedBox extends BoundingBox {
  readonly transform: number;
}

/** Where an item may draw, besides the box of its mesh. */
export interface BoundsRecord {
  /** In the item's coordinates. */
  readonly boxes: readonly BoundingBox[];
  /** A group's bound. It counts only if the item is instanced, or a shader moves its vertices. */
  readonly group?: PlacedBox;
}

/** What a kit draws in place of an item's mesh. */
export interface DrawableRecord {
  readonly kit: string;
  readonly data: unknown;
  readonly blobs: readonly number[];
}

/** The tables whose rows are objects, and the type of each row. */
export interface RecordTypes {
  /** Bulk data, starting at a multiple of 4 bytes. Only a live blob changes once it has an id. */
  blobs: Uint8Array;
  buffers: BufferRecord;
  /** By the id of the mesh that it repeats. */
  instancing: InstancingRecord;
  images: ImageRecord;
  textures: TextureRecord;
  states: StateRecord;
  stages: StageRecord;
  conditions: ConditionRecord;
  /** By the id of the transform that they act on. */
  facings: FacingRecord;
  fixtures: FixtureRecord;
  /** By the id of their item, as are `drawables`. */
  bounds: BoundsRecord;
  drawables: DrawableRecord;
}

/** The names in `RecordTypes`. */
export const RECORD_TABLES = [
  "blobs",
  "buffers",
  "instancing",
  "images",
  "textures",
  "states",
  "stages",
  "conditions",
  "facings",
  "fixtures",
  "bounds",
  "drawables",
] as const satisfies readonly (keyof RecordTypes)[];

/** The columns of the item table. An item is one mesh, drawn at one place with one state. */
export const ITEM = {
  mesh: 0,
  transform: 1,
  state: 2,
  condition: 3,
  stage: 4,
  flags: 5,
  order: 6,
} as const;
/** How many columns `ITEM` has. */
export const ITEM_COLUMNS = 7;
/** In an item's flags: its bounds say nothing about where it draws. */
export const NEVER_CULL = 1;

/**
 * One frame's edits to a flat scene. An id that is already in use is overwritten. In the integer
 * tables each row starts with its id, and `NONE` after that removes it.
 */
export type SceneChanges =
  & {
    /** Empty the scene first. */
    readonly reset?: boolean;
    /** Rows of id and parent. A new transform has the identity matrix. */
    readonly transforms?: Int32Array;
    /** Local matrices, as `MatrixWriter` packs them. */
    readonly matrices?: Uint8Array;
    /**
     * Edits of live blobs, as rows of the `LIVE_RANGE` columns. A row makes its blob, or gives it
     * another length, if need be; new bytes are zero. `blobs` removes it, but never carries it.
     */
    readonly liveRanges?: Int32Array;
    /** The bytes of those ranges, end to end. They are never hashed or cached. */
    readonly liveBytes?: Uint8Array;
    /** Rows of id, blob and byte offset; `readMesh` reads what is there. */
    readonly meshes?: Int32Array;
    /** Rows of id and the `ITEM` columns. */
    readonly items?: Int32Array;
  }
  & {
    readonly [
      /** Pairs of id and record; `null` removes. */
      Table in keyof RecordTypes
    ]?: readonly (readonly [number, RecordTypes[Table] | null])[];
  };

/**
 * Carries large data ahead of the frames that will show it. The recorder holds back whatever needs
 * the data until all of it has arrived, so frames go on meanwhile and it appears everywhere at once.
 */
export interface BlobPrefetcher {
  /** Starts sending. The same `bytes` object later appears in `SceneChanges.blobs`. */
  ship(bytes: Uint8Array): void;
  /** Whether every slave that takes part in frames has it. */
  hasArrived(bytes: Uint8Array): boolean;
  /** Says that shipped data will not be shown after all. */
  cancel(bytes: Uint8Array): void;
}
