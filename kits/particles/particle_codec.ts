/** How OSG's files spell a particle template. */
import {
  type Codec,
  DOUBLE,
  enumeration,
  FLOAT,
  INT,
  tuple,
  VEC2F,
  VEC3D,
  VEC4D,
  vector,
} from "../../core/formats/osg/codecs.ts";
import type { Vec3 } from "../../core/base/math.ts";
import {
  computed,
  custom,
  enclosed,
  type Field,
  ignored,
  link,
  value,
} from "../../core/formats/osg/fields.ts";
import type { LegacyReader } from "../../core/formats/osg/legacy/reader.ts";
import type { TextInput } from "../../core/formats/osg/text_input.ts";
import { Interpolator, LinearInterpolator, Particle, SHAPES } from "./particle.ts";

/** What OSG's particles that never die are given. */
const LONGEST_LIFE = 600;

/** OSG 3.4 stored a drawable for each particle, and 3.6 does not. */
const LAST_VERSION_WITH_DRAWABLE = 145;
const DRAWABLE = enclosed("Drawable", (reader) => void reader.object(), undefined, true);

const SHAPE: Codec<Particle["shape"]> = enumeration(SHAPES);

const FIELDS: readonly Field<Particle>[] = [
  value("Shape", SHAPE, "shape"),
  computed("LifeTime", DOUBLE, (particle: Particle, seconds, { context }) => {
    if (seconds <= 0) context.warn(`particles that never die are given ${LONGEST_LIFE} seconds`);
    particle.lifeTime = seconds <= 0 ? LONGEST_LIFE : seconds;
  }, (particle) => particle.lifeTime),
  value("SizeRange", VEC2F, "sizeRange"),
  value("AlphaRange", VEC2F, "alphaRange"),
  value("ColorRange", tuple(VEC4D, VEC4D), "colorRange"),
  ...(["size", "alpha", "color"] as const).map((of) =>
    link<Particle, Interpolator>(
      `${of[0].toUpperCase()}${of.slice(1)}Interpolator`,
      Interpolator,
      (particle, interpolator) => particle[`${of}Interpolator`] = interpolator,
      (particle, { context }) => {
        if (particle[`${of}Interpolator`].constructor !== LinearInterpolator) {
          context.warn(
            "an application's interpolators are written as linear ones",
          );
        }
        return new LinearInterpolator();
      },
    )
  ),
  value("Radius", FLOAT, "radius"),
  value("Mass", FLOAT, "mass"),
  ...["Position", "Velocity"].map(setAtBirth),
  value("Angle", VEC3D, "angle"),
  setAtBirth("AngularVelocity"),
  // OSG reads the third number as the last tile, counted from 0, and not as how many there are.
  computed(
    "TextureTile",
    vector<Vec3>(INT, 3),
    (particle: Particle, [columns, rows, last]) =>
      particle.textureTile = [columns, rows, 1 + (last === -1 ? columns * rows : last)],
    ({ textureTile: [columns, rows, count] }): Vec3 => [columns, rows, Math.max(count - 1, 0)],
  ),
];

/** A value that the placer or shooter replaces, but that OSG expects. */
function setAtBirth(name: string): Field<Particle> {
  return { ...ignored(name, VEC3D)[0], write: (writer) => writer.line(`${name} 0 0 0`) };
}

/** A template in `.osgt` and `.osgb`. */
export function particleField<T>(
  name: string,
  set: (target: T, particle: Particle) => void,
  get: (source: T) => Particle | undefined,
): Field<T> {
  return custom(name, (reader, target) => {
    const { input } = reader, particle = new Particle();
    input.open();
    for (const field of FIELDS) {
      input.label(field.name);
      if (!input.binary || !field.name.endsWith("Interpolator")) field.read(reader, particle);
      else if (input.bool()) {
        // Unlike other links, these have a block in binary too. Only linear ones can be stored.
        input.open();
        reader.object();
        input.close();
      }
    }
    const hasDrawable = input.binary
      ? input.version <= LAST_VERSION_WITH_DRAWABLE
      : (input as TextInput).matches("Drawable");
    if (hasDrawable) DRAWABLE.read(reader, particle);
    input.close();
    set(target, particle);
  }, (writer, source) => {
    const particle = get(source);
    if (particle) {
      writer.block(name, () => FIELDS.forEach((field) => field.write?.(writer, particle)));
    }
  });
}

/** A template in `.osg`. */
export function readLegacyParticle(reader: LegacyReader): Particle {
  const particle = new Particle();
  reader.objectsInBlock(() => {}, (word) => {
    const field = FIELDS.find(({ name, plain }) =>
      plain && name.toLowerCase() === word.toLowerCase()
    );
    field?.read(reader, particle);
    return field !== undefined;
  });
  return particle;
}
