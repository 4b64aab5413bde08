/** Alignment patterns. They are computed for each output pixel, so they are as sharp as can be. */
import type { Eye, ViewportLayout } from "../../config/layout/layout.ts";
import type { TestPattern } from "../../config/settings/settings.ts";
import { clamp, type Mat4 } from "../../core/base/math.ts";
import type { Picture } from "../../core/base/picture.ts";
import { rasterizeText } from "../../core/text/rasterize.ts";
import type { Replica } from "../frame/replica.ts";
import { measureDisplay } from "./display_metrics.ts";
import type { EyeSlot } from "./eye_slots.ts";
import type { LayerPattern } from "./layer.ts";
import type { ViewportPlan } from "./plan.ts";
import type { WindowShape } from "../frame/window_state.ts";

/** The picture that a pattern is for. */
export interface PatternPlace {
  readonly replica: Replica;
  readonly window: WindowShape;
  readonly plan: ViewportPlan;
  readonly slot: EyeSlot;
  /** From the lens's points to the room. */
  readonly toRoom: Mat4;
}

/** The moving bars cross the display once in this many frames. */
const SWEEP_FRAMES = 120;
/** The most pixels to the em of a label; a larger one is scaled up from it. */
const MAX_LABEL_SIZE = 160;

const HELPERS = `
  /** How much of a line that is \`width\` pixels wide covers a pixel that far from its middle. */
  fn stroke(pixels: f32, width: f32) -> f32 { return saturate(width / 2 + 0.5 - abs(pixels)); }

  /** Lines where the value is a whole number. None if it changes by less than \`least\` a pixel. */
  fn rules(value: f32, width: f32, least: f32) -> f32 {
    let rate = length(vec2f(dpdx(value), dpdy(value)));
    return select(0, stroke((value - round(value)) / rate, width), rate > least && rate < 0.4);
  }

  /** The label's coverage, if its middle is at \`centre\`. settings.zw is its size. */
  fn lettering(image: texture_2d<f32>, uv: vec2f, centre: vec2f) -> f32 {
    let at = (uv - centre) / layer.settings.zw + 0.5;
    return select(0, textureSampleLevel(image, bilinear, at, 0).a, all(at == saturate(at)));
  }`;

/** Lines at round values of the room's x, y and z, and rings round the middle of the canvas. */
const METRIC_GRID = `
  let at = room / layer.settings.x;
  let least = 0.01 * length(fwidth(at));
  let rings = rules(distance(room, layer.head.xyz) / (4 * layer.settings.x), 1, 0);
  var color = mix(vec3f(0.06), vec3f(1, 0.8, 0.1), rings);
  for (var axis = 0; axis < 3; axis++) {
    let index = round(at[axis]);
    var ink = vec3f(select(0.6, 1.0, index % 5 == 0));
    if (index == 0) { ink = vec3f(0.25); ink[axis] = 1; }
    color = mix(color, ink, rules(at[axis], select(1.0, 2.0, index % 5 == 0), least));
  }
  return color;`;

/** Lines every 10 degrees. A meridian is found as a plane, since the azimuth jumps at the back. */
const ANGULAR_GRID = `
  let index = round(angles / radians(10));
  let meridian = vec3f(cos(index.x * radians(10)), 0, sin(index.x * radians(10)));
  let rate = length(vec2f(dot(dpdx(direction), meridian), dot(dpdy(direction), meridian)));
  let major = index % 3 == vec2f(0);
  let widths = select(vec2f(1), vec2f(2), major);
  let inks = select(vec2f(0.6), vec2f(1), major);
  let reach = radians(select(80.0, 90.0, index.x % 9 == 0));
  let upright = select(0, stroke(dot(direction, meridian) / rate, widths.x), abs(angles.y) < reach);
  let level = rules(angles.y / radians(10), widths.y, 0);
  let color = mix(vec3f(0.06), select(vec3f(inks.x), vec3f(1, 0.25, 0.25), index.x == 0), upright);
  return mix(color, select(vec3f(inks.y), vec3f(0.25, 1, 0.25), index.y == 0), level);`;

/** `span` runs from (0, 0) at the top left of the whole display to (1, 1). */
const BODIES: Record<Exclude<TestPattern, "none" | "grid">, string> = {
  names: `
    let inset = min(uv, 1 - uv) * layer.rect.zw;
    let tint = 0.25 + 0.15 * cos(2 * PI * (layer.settings.x + vec3f(0, 1, 2) / 3));
    let border = select(0.0, 1.0, min(inset.x, inset.y) < 2);
    return mix(tint, vec3f(1), max(border, lettering(label, uv, vec2f(0.5))));`,
  colorBars: `
    let bar = 7 - min(u32(span.x * 8), 7);
    return vec3f(vec3u(bar >> 1, bar >> 2, bar) & vec3u(1)) * select(0.75, 1.0, span.y < 0.5);`,
  greyRamp: `
    return vec3f(select(min(floor(span.x * 16), 15) / 15, span.x, span.y < 0.5));`,
  // In grey, so that it passes an anaglyph's filters. Each eye's word has a place of its own.
  eyes: `
    return vec3f(max(0.1, lettering(label, uv, vec2f(0.5 + 0.25 * layer.settings.x, 0.5))));`,
  // A bar is as wide as its step, so one frame of lag breaks it cleanly.
  sync: `
    let bars = min(floor(span * ${SWEEP_FRAMES}), vec2f(${SWEEP_FRAMES - 1})) == layer.settings.xx;
    return vec3f(max(select(0.06, 1.0, any(bars)), 0.6 * lettering(label, uv, vec2f(0.5))));`,
};

/** The pattern's shader and values for one picture. */
export function patternOf(name: Exclude<TestPattern, "none">, place: PatternPlace): LayerPattern {
  const { replica: { layout, frame }, plan, slot, toRoom } = place;
  const { shape, extent, toCanvas, canvasCentre, canvasWidth } = measureDisplay(
    layout,
    plan.viewing,
  );
  const metric = name === "grid" && shape !== "curved";
  const body = name !== "grid" ? BODIES[name] : metric ? METRIC_GRID : ANGULAR_GRID;
  const span = shape === "flat"
    ? "onCanvas.xy / onCanvas.w * 0.5 + 0.5"
    : "(angles - layer.extent.xy) / (layer.extent.zw - layer.extent.xy)";
  const wgsl = `${HELPERS}
    fn picture(uv: vec2f, point: vec3f) -> vec3f {
      let placed = layer.toRoom * vec4f(point, 1);
      let room = placed.xyz / placed.w;
      let direction = normalize(room - layer.head.xyz);
      let angles = vec2f(atan2(direction.x, -direction.z), atan2(direction.y, length(direction.xz)));
      let onCanvas = layer.toCanvas * vec4f(room, 1);
      let span = saturate((${span}) * vec2f(1, -1) + vec2f(0, 1));
      ${body}
    }`;

  let value = 0;
  let label: Label | undefined;
  if (name === "grid") value = roundSpacing(canvasWidth / 12);
  if (name === "names") {
    const { text, number } = identify(place);
    // The golden ratio keeps neighbours' hues apart.
    value = number * 0.618;
    label = labelOf(text, place, 0.7, 0.5);
  } else if (name === "eyes") {
    value = slot.eye ? slot.eye === "left" ? -1 : 1 : 0;
    label = labelOf(slot.eye?.toUpperCase() ?? "MONO", place, 0.4, 0.3);
  } else if (name === "sync") {
    value = frame.stamp.frameNumber % SWEEP_FRAMES;
    label = labelOf(String(frame.stamp.frameNumber), place, 0.5, 0.25);
  }
  const head = metric ? canvasCentre : layout.head.position;
  const settings = [value, 0, ...label?.size ?? []];
  return { wgsl, label: label?.picture, uniforms: { toRoom, toCanvas, head, extent, settings } };
}

/** The largest of 1, 2 or 5 times a power of ten that is at most `limit`. */
function roundSpacing(limit: number): number {
  const power = 10 ** Math.floor(Math.log10(limit) + 1e-9);
  return power * ([5, 2].find((step) => step * power <= limit * (1 + 1e-9)) ?? 1);
}

/** What the `names` pattern says about a viewport, and its number in the whole display. */
function identify({ replica, window, plan }: PatternPlace): { text: string; number: number } {
  const { name, viewports } = window.layout;
  const { nodes } = replica.layout;
  const node = nodes.find((node) => node.windows.some((other) => other.name === name));
  const windows = nodes.flatMap((node) => node.windows);
  const before = windows.slice(0, windows.findIndex((other) => other.name === name));
  const index = viewports.indexOf(plan.viewport);
  const lines = [
    viewports.length > 1 ? `${name} #${index}` : name,
    replica.layout.clustered && node?.name !== name && `node ${node?.name}`,
    node?.host,
    `${window.width} x ${window.height}`,
  ];
  return {
    text: lines.filter(Boolean).join("\n"),
    number: before.reduce((sum, other) => sum + other.viewports.length, index),
  };
}

interface Label {
  readonly key: string;
  readonly picture: Picture;
  /** As a share of the viewport's picture. */
  readonly size: readonly number[];
}

const labels = new WeakMap<ViewportLayout, Map<Eye | undefined, Label>>();

/** The text at the largest size that takes no more than those shares of the picture. */
function labelOf(text: string, { plan, slot }: PatternPlace, wide: number, tall: number): Label {
  const [, , width, height] = slot.rect;
  const key = `${width} ${height} ${text}`;
  const byEye = labels.getOrInsertComputed(plan.viewport, () => new Map());
  let label = byEye.get(slot.eye);
  if (label?.key !== key) {
    const trialSize = 16;
    const trial = rasterizeText(text, { size: trialSize });
    const size = trialSize * Math.min(wide * width / trial.width, tall * height / trial.height);
    const drawn = clamp(size, 4, MAX_LABEL_SIZE);
    const picture = rasterizeText(text, { size: drawn });
    const zoom = size / drawn;
    label = { key, picture, size: [zoom * picture.width / width, zoom * picture.height / height] };
    byEye.set(slot.eye, label);
  }
  return label;
}
