/** Animations and their channels in OSG's files. */
import { OBJECT } from "../../core/formats/osg/classes/object.ts";
import {
  DOUBLE,
  enumeration,
  FLOAT,
  formatDouble,
  formatFloat,
  MATRIX,
  STRING,
} from "../../core/formats/osg/codecs.ts";
import { type AnyClass, custom, ignored, osgClass, value } from "../../core/formats/osg/fields.ts";
import type { Input } from "../../core/formats/osg/input.ts";
import { type AnyDialect, dialect } from "../../core/formats/osg/legacy/dialect.ts";
import type { LegacyReader } from "../../core/formats/osg/legacy/reader.ts";
import type { SceneWriter } from "../../core/formats/osg/scene_writer.ts";
import { quote } from "../../core/base/text.ts";
import { Animation } from "./animation.ts";
import { type AnimationChannel, channelSize } from "./channel.ts";

const TYPE =
  /^(Float|Double|Vec2|Vec3|Vec4|Quat|Matrix)(Step|Linear|SphericalLinear|CubicBezier)(?:Channel)?$/;
const SIZES = { Float: 1, Double: 1, Vec2: 2, Vec3: 3, Vec4: 4, Quat: 4, Matrix: 16 };
const INTERPOLATIONS = {
  Step: "STEP",
  Linear: "LINEAR",
  SphericalLinear: "SPHERICAL",
  CubicBezier: "CUBIC_BEZIER",
} as const;

/** A channel while it is read. */
class ChannelDraft {
  name = "";
  targetName = "";
  readonly #times: number[] = [];
  readonly #values: number[] = [];

  constructor(
    private readonly kind: keyof typeof SIZES,
    private readonly interpolation: AnimationChannel["interpolation"],
  ) {}

  static ofType(type: string): ChannelDraft | undefined {
    const [, kind, way] = TYPE.exec(type) ?? [];
    return kind ? new ChannelDraft(kind as never, INTERPOLATIONS[way as "Step"]) : undefined;
  }

  readKey(input: Input): void {
    const { kind } = this, time = input.double();
    if (!Number.isFinite(time)) input.fail(`expected a key's time, found ${time}`);
    this.#times.push(time);
    if (kind === "Matrix") return void this.#values.push(...MATRIX.read(input)!);
    const codec = kind === "Double" || kind === "Quat" ? DOUBLE : FLOAT;
    const count = SIZES[kind] * (this.interpolation === "CUBIC_BEZIER" ? 3 : 1);
    for (let i = 0; i < count; i++) this.#values.push(codec.read(input)!);
  }

  /** The channel, unless it has no keys. */
  finish(): AnimationChannel[] {
    const { name, targetName, interpolation } = this;
    if (this.#times.length === 0) return [];
    const values = this.kind === "Matrix" ? this.#values : new Float32Array(this.#values);
    return [{ name, targetName, interpolation, times: new Float32Array(this.#times), values }];
  }
}

function readChannel(input: Input): AnimationChannel[] {
  input.label("Type");
  const type = input.word(), block = input.open(), draft = ChannelDraft.ofType(type);
  if (!draft) {
    input.context.warn(`a channel of the unknown type ${quote(type)} is skipped`);
    input.leave(block, type);
    return [];
  }
  input.label("Name");
  draft.name = input.string();
  input.label("TargetName");
  draft.targetName = input.string();
  input.label("KeyFrameContainer");
  if (input.bool()) input.list("always", () => draft.readKey(input));
  input.close();
  return draft.finish();
}

function typeOf(channel: AnimationChannel): string {
  const size = channelSize(channel), { interpolation, name } = channel;
  if (size === 16) return "MatrixLinear";
  const kind = size === 1 ? "Float" : `Vec${size}`;
  if (interpolation === "CUBIC_BEZIER") return `${kind}CubicBezier`;
  const isRotation = size === 4 && !name.includes("diffuse");
  if (interpolation === "STEP") return `${isRotation ? "Quat" : kind}Step`;
  return isRotation ? "QuatSphericalLinear" : `${kind}Linear`;
}

function writeChannel(writer: SceneWriter, channel: AnimationChannel): void {
  const { times, values } = channel, width = values.length / times.length;
  writer.block(`Type ${typeOf(channel)}Channel`, () => {
    writer.line(`Name ${STRING.format(channel.name)}`);
    writer.line(`TargetName ${STRING.format(channel.targetName)}`);
    writer.list("KeyFrameContainer TRUE", Array.from(times), (time, key) => {
      const row = Array.from({ length: width }, (_, i) => values[key * width + i]);
      const text = width === 16
        ? `{ ${row.map(formatDouble).join(" ")} }`
        : row.map(formatFloat).join(" ");
      writer.line(`${formatFloat(time)} ${text}`);
    });
  });
}

function readLegacyChannel(reader: LegacyReader, type: string): AnimationChannel[] {
  const { input } = reader;
  let draft = ChannelDraft.ofType(type), name = "", targetName = "";
  const readKey = (word: string): boolean => word === "key" && (draft!.readKey(input), true);
  reader.objectsInBlock(() => {}, (word) => {
    if (word === "name") name = input.string();
    else if (word === "target") targetName = input.string();
    else if (word === "Keyframes") {
      // The oldest files call every channel `Channel`, and give its type here.
      if (!input.isAtNumber && !input.isAtBlock) {
        const kind = input.string();
        draft ??= ChannelDraft.ofType(kind === "Quat" ? "QuatSphericalLinear" : `${kind}Linear`);
      }
      if (input.isAtNumber) input.double();
      if (draft) reader.objectsInBlock(() => {}, readKey);
    } else return false;
    return true;
  });
  if (!draft) reader.context.warn(`a channel of the unknown type ${quote(type)} is skipped`);
  return draft ? Object.assign(draft, { name, targetName }).finish() : [];
}

export const ANIMATION_CLASS: AnyClass = osgClass(
  "osgAnimation::Animation",
  () => new Animation(),
  [
    ...OBJECT,
    value("Duration", DOUBLE, "duration", 0),
    ...ignored("Weight", FLOAT),
    ...ignored("StartTime", DOUBLE),
    value("PlayMode", enumeration(["ONCE", "STAY", "LOOP", "PPONG"]), "playMode", "LOOP"),
    custom(
      "Channels",
      ({ input }, animation) =>
        animation.channels = input.list("always", () => readChannel(input)).flat(),
      (writer, { channels }) =>
        writer.list("Channels", channels, (each) => writeChannel(writer, each)),
    ),
  ],
  { type: Animation },
);

export const ANIMATION_DIALECT: AnyDialect = dialect(Animation, {
  other(reader, animation, word): boolean {
    if (!word.endsWith("Channel") || !reader.input.isAtBlock) return false;
    const notes = reader.notes<{ channels: AnimationChannel[] }>(animation);
    (notes.channels ??= []).push(...readLegacyChannel(reader, word));
    return true;
  },
  end(animation, reader): void {
    animation.channels = reader.takeNotes<Animation>(animation)?.channels ?? [];
  },
});
