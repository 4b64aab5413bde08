/** Finds what each channel of an Equalizer config shows, from its canvases and its compounds. */
import { add, dot, scale, type Vec3, type Vec4 } from "../../core/base/math.ts";
import { quote } from "../../core/base/text.ts";
import type { Plane } from "../layout/layout.ts";
import { DEGREE, planeAxes } from "../layout/room.ts";
import { LIMITS } from "../values/limits.ts";
import type { EqualizerKey } from "./equalizer_syntax.ts";

/** All of a viewport. Equalizer's count from the bottom left. */
export const WHOLE: Vec4 = [0, 0, 1, 1];

/** What a channel shows. */
export interface Destination {
  /** The key that names the channel. */
  readonly channel: EqualizerKey;
  /** The part of the channel. */
  readonly area: Vec4;
  readonly plane: Plane;
  /** LEFT, RIGHT, both or neither. */
  readonly eyes: readonly string[];
  readonly stereoMode?: string;
  readonly observer?: EqualizerKey;
}

/** What a compound takes from those above it. */
interface Inherited {
  readonly channel?: EqualizerKey;
  readonly frustum?: EqualizerKey;
  readonly eye?: EqualizerKey;
  readonly stereoMode?: string;
}

/** Keys that only share out the drawing of a picture, or time it. */
const SHARING =
  "compound inputframe outputframe inputtiles outputtiles swapbarrier task buffer buffers loadBalancer " +
  "load_equalizer tree_equalizer view_equalizer tile_equalizer DFR_equalizer framerate_equalizer";

function wallPlane(wall: EqualizerKey): Plane {
  wall.only("bottom_left bottom_right top_left type");
  if ((wall.text("type") ?? "fixed") !== "fixed") {
    throw wall.child("type")!.fault("walls that move with the head (HMD) are not supported");
  }
  return {
    lowerLeft: wall.numbers<Vec3>("bottom_left", [-0.8, -0.5, -1]),
    lowerRight: wall.numbers<Vec3>("bottom_right", [0.8, -0.5, -1]),
    upperLeft: wall.numbers<Vec3>("top_left", [-0.8, 0.5, -1]),
  };
}

/** The screen of the frustum that Equalizer draws for a projection. A positive heading is to the left. */
function projectionPlane(projection: EqualizerKey): Plane {
  projection.only("origin distance fov hpr");
  const origin = projection.numbers<Vec3>("origin", [0, 0, 0]);
  const [distance] = projection.numbers("distance", [3]);
  const fov = projection.numbers("fov", [54, 47]);
  if (!(distance > 0 && fov.every((angle) => angle > 0 && angle < 180))) {
    throw projection.fault("expected a distance above 0 and a fov between 0 and 180");
  }
  const [x, y] = fov.map((angle) => Math.tan(angle * DEGREE / 2));
  const hpr = projection.numbers("hpr", [0, 0, 0]);
  const [[sh, sp, sr], [ch, cp, cr]] = [Math.sin, Math.cos].map((of) =>
    hpr.map((angle) => of(angle * DEGREE))
  );
  const rows: Vec3[] = [
    [sr * sp * sh + cr * ch, cr * sp * sh - sr * ch, cp * sh],
    [cp * sr, cp * cr, -sp],
    [sr * sp * ch - cr * sh, cr * sp * ch + sr * sh, cp * ch],
  ];
  const corner = (...ray: Vec3) =>
    add(origin, scale([dot(rows[0], ray), dot(rows[1], ray), dot(rows[2], ray)], distance));
  return {
    lowerLeft: corner(-x, -y, -1),
    lowerRight: corner(x, -y, -1),
    upperLeft: corner(-x, y, -1),
  };
}

const frustumOf = (section: EqualizerKey) => section.child("wall", "projection");

/** A part of the screen that a wall or a projection describes. */
function planeOf(frustum: EqualizerKey, [x, y, width, height]: Vec4 = WHOLE): Plane {
  const plane = frustum.key === "wall" ? wallPlane(frustum) : projectionPlane(frustum);
  const { right, up } = planeAxes(plane);
  const at = (across: number, high: number) =>
    add(plane.lowerLeft, add(scale(right, across), scale(up, high)));
  return { lowerLeft: at(x, y), lowerRight: at(x + width, y), upperLeft: at(x, y + height) };
}

function overlap(a: Vec4, b: Vec4): Vec4 | undefined {
  const [x, y] = [0, 1].map((axis) => Math.max(a[axis], b[axis]));
  const [right, top] = [0, 1].map((axis) => Math.min(a[axis] + a[axis + 2], b[axis] + b[axis + 2]));
  return right - x > 1e-6 && top - y > 1e-6 ? [x, y, right - x, top - y] : undefined;
}

function within([x, y, width, height]: Vec4, outer: Vec4): Vec4 {
  return [
    (x - outer[0]) / outer[2],
    (y - outer[1]) / outer[3],
    width / outer[2],
    height / outer[3],
  ];
}

/** The section that a word picks by its name or by its index. */
function pick(sections: EqualizerKey[], word: string): EqualizerKey | undefined {
  return word[0] === '"'
    ? sections.findLast((section) => `"${section.text("name")}"` === word)
    : sections[Number(word)];
}

function referenced(sections: EqualizerKey[], reference: EqualizerKey): EqualizerKey {
  const section = pick(sections, reference.words[0] ?? "");
  if (section) return section;
  throw reference.fault(
    `there is no ${reference.key} ${quote(reference.words.join(" ").replaceAll('"', ""))}`,
  );
}

function eyesOf(eye?: EqualizerKey): string[] {
  const unknown = eye?.words.find((word) => !["CYCLOP", "LEFT", "RIGHT"].includes(word));
  if (unknown) throw eye!.fault(`expected CYCLOP, LEFT or RIGHT, got ${quote(unknown)}`);
  return ["LEFT", "RIGHT"].filter((word) => eye?.words.includes(word) ?? true);
}

function assembles(compound: EqualizerKey): boolean {
  return compound.child("inputframe") !== undefined || compound.all("compound").some(assembles);
}

/** The compounds that end in a picture. Those below one that assembles only help to draw it. */
function finalCompounds(compound: EqualizerKey, above: Inherited = {}): Inherited[] {
  const attributes = compound.child("attributes")?.only("stereo_mode");
  const own = {
    channel: compound.child("channel") ?? above.channel,
    frustum: frustumOf(compound) ?? above.frustum,
    eye: compound.child("eye") ?? above.eye,
    stereoMode: attributes?.text("stereo_mode") ?? above.stereoMode,
  };
  const isWhole = String(compound.numbers("viewport", WHOLE)) === String(WHOLE);
  compound.only(
    `name channel wall projection eye attributes ${SHARING}${isWhole ? " viewport" : ""}`,
  );
  const children = compound.all("compound");
  if (own.channel && (children.length === 0 || assembles(compound))) return [own];
  return children.flatMap((child) => finalCompounds(child, own));
}

/** Whether a compound's `channel ( canvas 0 segment 1 ... )` names this segment in this layout. */
function drawsSegment(
  { words }: EqualizerKey,
  config: EqualizerKey,
  segment: EqualizerKey,
  layout?: EqualizerKey,
): boolean {
  const part = (sections: EqualizerKey[] = [], key: string) =>
    pick(sections, words.includes(key) ? words[words.indexOf(key) + 1] ?? "" : "0");
  return words.length > 1 &&
    part(part(config.all("canvas"), "canvas")?.all("segment"), "segment") === segment &&
    (!words.includes("layout") || part(config.all("layout"), "layout") === layout);
}

/** Each segment under each view of the canvas's first layout, which is the one shown at the start. */
function canvasDestinations(
  canvas: EqualizerKey,
  config: EqualizerKey,
  compounds: Inherited[],
): Destination[] {
  canvas.only("name layout wall projection segment swapbarrier");
  const chosen = canvas.all("layout").find(({ words }) => words[0] !== "OFF");
  const layout = chosen && referenced(config.all("layout"), chosen).only("name view");
  const [segments, views] = [canvas.all("segment"), layout?.all("view") ?? [undefined]];
  if (segments.length > LIMITS.windows || views.length > LIMITS.viewportsInWindow) {
    throw canvas.fault(
      `expected at most ${LIMITS.windows} segments and ${LIMITS.viewportsInWindow} views`,
    );
  }
  return segments.flatMap((segment) => {
    const channel = segment.only("name channel viewport wall projection eye swapbarrier").child(
      "channel",
    );
    if (!channel) throw segment.fault("expected a channel");
    const compound = compounds.find((other) =>
      drawsSegment(other.channel!, config, segment, layout)
    );
    if (compound?.frustum) {
      throw compound.frustum.fault(
        "expected the screen in the canvas or segment, not in its compound",
      );
    }
    const eyes = eyesOf(segment.child("eye")).filter((eye) => eyesOf(compound?.eye).includes(eye));
    const place = segment.numbers("viewport", WHOLE);
    return views.flatMap((view): Destination[] => {
      const viewPlace =
        view?.only("name viewport observer mode wall projection").numbers("viewport", WHOLE) ??
          WHOLE;
      const shown = overlap(place, viewPlace);
      const isStereo = view?.text("mode") === "STEREO";
      if (!shown || isStereo && eyes.length === 0) return [];
      const [frustum, span] = ([[view, viewPlace], [segment, place], [canvas, WHOLE]] as const)
        .map(([owner, span]) => [owner && frustumOf(owner), span] as const).find(([frustum]) =>
          frustum
        ) ?? [];
      if (!frustum) throw segment.fault("expected a wall or a projection, here or in its canvas");
      const observer = view?.child("observer");
      return [{
        channel,
        area: within(shown, place),
        plane: planeOf(frustum, within(shown, span!)),
        eyes: isStereo || eyes.length === 1 ? eyes : [],
        stereoMode: compound?.stereoMode,
        observer: observer && referenced(config.all("observer"), observer),
      }];
    });
  });
}

/** All that a config shows. Before version 1.1 there were no canvases, and compounds held the screens. */
export function findDestinations(config: EqualizerKey): Destination[] {
  const compounds = config.all("compound").flatMap((compound) => finalCompounds(compound));
  const direct = new Map<string, Destination>();
  for (const { channel, frustum, eye, stereoMode } of compounds) {
    if (channel!.words.length > 1) continue;
    if (!frustum) throw channel!.fault("expected a wall or a projection in its compound");
    const plane = planeOf(frustum);
    // Two compounds may each draw one eye of a channel.
    const key = JSON.stringify([channel!.words, plane]);
    const eyes = [...new Set([...direct.get(key)?.eyes ?? [], ...eye ? eyesOf(eye) : []])];
    direct.set(key, { channel: channel!, area: WHOLE, plane, eyes, stereoMode });
  }
  return [
    ...config.all("canvas").flatMap((canvas) => canvasDestinations(canvas, config, compounds)),
    ...direct.values(),
  ];
}
