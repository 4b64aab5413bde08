/** What pictures and films have in common. */
import { type BoundingSphere, EMPTY_SPHERE, sphereOfBox } from "../../core/base/bounds.ts";
import { InputError } from "../../core/base/errors.ts";
import type { Vec2 } from "../../core/base/math.ts";
import { quote } from "../../core/base/text.ts";
import type { FileContext } from "../../core/formats/reader_writer.ts";
import { Group } from "../../core/scene/group.ts";
import { Node } from "../../core/scene/node.ts";
import { Depth } from "../../core/state/fragment.ts";
import { OFF, ON } from "../../core/state/state_set.ts";
import { boxOfPart, MAPPINGS, type MediaMapping, type MediaShape } from "./mapping.ts";
import { eyeRegion, STEREO_LAYOUTS, type StereoLayout } from "./stereo_layout.ts";

/** What the reader's options say of a picture or a film. */
export interface MediaOptions {
  readonly mapping: MediaMapping;
  readonly stereoLayout: StereoLayout;
  readonly aspect?: number;
  readonly fov: number;
  readonly tilt?: number;
  /** Whether it stays a node in the world, although it is the only file. */
  readonly inWorld: boolean;
}

/** A key that a picture or a film answers to while it is the whole scene. */
export interface MediaKey {
  readonly keys: readonly string[];
  readonly does: string;
  action(): void;
}

/** The value of a numeric reader option, if it is given. One out of range is an InputError. */
export function numberOption(
  context: FileContext,
  name: string,
  least: number,
  most: number,
): number | undefined {
  const text = context.option(name), value = Number(text || NaN);
  if (text === undefined) return undefined;
  if (value >= least && value <= most) return value;
  throw new InputError(`expected a number from ${least} to ${most}, got ${quote(text)}`, {
    source: `the option ${name}`,
  });
}

/** Reads the options that all pictures and films take. */
export function mediaOptionsOf(context: FileContext): MediaOptions {
  const choice = <T extends string>(name: string, choices: readonly T[]): T => {
    const text = context.option(name) ?? choices[0];
    const found = choices.find((each) => each === text.toLowerCase());
    if (found) return found;
    throw new InputError(`expected one of ${choices.join(", ")}, got ${quote(text)}`, {
      source: `the option ${name}`,
    });
  };
  return {
    mapping: choice("mapping", MAPPINGS),
    stereoLayout: choice("stereoLayout", STEREO_LAYOUTS),
    aspect: numberOption(context, "aspect", 0.001, 1000),
    fov: numberOption(context, "fov", 1, 360) ?? 180,
    tilt: numberOption(context, "tilt", -180, 180),
    inWorld: context.option("inWorld") !== undefined,
  };
}

/**
 * A picture or a film. A flat one stands in the x-z plane about the origin, 2 units high, and faces
 * −y. A panorama or a fulldome master lies infinitely far away, with y ahead and z up.
 */
export abstract class MediaNode extends Node {
  /** @internal While it lies on the canvas: how many pixels one of its units spans there. */
  pixelsPerUnit: number | undefined = undefined;

  /** @internal */
  constructor(/** @internal */ readonly options: MediaOptions) {
    super();
  }

  /** The width in pixels, of both eyes together. */
  abstract get width(): number;

  /** The height in pixels, of both eyes together. */
  abstract get height(): number;

  /** How it lies in space. */
  get mapping(): MediaMapping {
    return this.options.mapping;
  }

  /** How it holds the eyes' views. */
  get stereoLayout(): StereoLayout {
    return this.options.stereoLayout;
  }

  /** @internal The pixels that one eye sees. */
  get eyeSize(): Vec2 {
    const [, , width, height] = eyeRegion(this.stereoLayout, 0, this.width, this.height);
    return [width, height];
  }

  /** @internal */
  get shape(): MediaShape {
    const { mapping, fov, aspect } = this.options, [width, height] = this.eyeSize;
    return { mapping, fov, aspect: aspect ?? width / height };
  }

  /** @internal */
  get keys(): readonly MediaKey[] {
    return [];
  }

  /** @internal A group with the state and culling that its drawables need. */
  createHolder(hasAlpha: boolean): Group {
    const group = new Group(), state = group.getOrCreateStateSet().setMode("CULL_FACE", OFF);
    if (this.mapping !== "flat") {
      group.cullingActive = false;
      state.setMode("FOG", OFF).setAttribute(new Depth({ function: "LEQUAL", writeMask: false }));
    } else if (hasAlpha) state.setMode("BLEND", ON).setRenderingHint("TRANSPARENT_BIN");
    return group;
  }

  protected override computeBound(): BoundingSphere {
    if (this.mapping !== "flat") return EMPTY_SPHERE;
    return sphereOfBox(boxOfPart(this.shape, [0, 0, 1, 1]));
  }
}
