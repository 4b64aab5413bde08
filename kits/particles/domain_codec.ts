/** How OSG's files spell the domains of an operator. */
import { invert, type Vec3, type Vec4 } from "../../core/base/math.ts";
import { quote } from "../../core/base/text.ts";
import {
  braced,
  FLOAT,
  labelled,
  STRING,
  tuple,
  VEC3F,
  VEC4D,
} from "../../core/formats/osg/codecs.ts";
import { custom, type Field } from "../../core/formats/osg/fields.ts";
import { frameOf, type ParticleDomain } from "./domains.ts";
import type { DomainOperator } from "./stepped_operators.ts";

const ZERO: Vec3 = [0, 0, 0];
const TYPE = labelled("Domain", STRING);
/** Every type of domain has the same fields, and uses some. */
const BODY = braced(tuple(
  labelled("Plane", VEC4D),
  labelled("Vertices1", VEC3F),
  labelled("Vertices2", VEC3F),
  labelled("Vertices3", VEC3F),
  labelled("Basis1", VEC3F),
  labelled("Basis2", VEC3F),
  labelled("Factors", tuple(FLOAT, FLOAT)),
));
type StoredDomain = Parameters<typeof BODY.format>[0];

function domainOf(type: string, stored: StoredDomain): ParticleDomain | undefined {
  const [plane, a, b, c, , , [radius, innerRadius]] = stored;
  if (type === "PLANE") return { type, plane };
  if (type === "RECTANGLE") return { type, corner: a, width: b, height: c };
  if (type === "TRIANGLE") return { type, a, b, c };
  if (type === "DISK") return { type, center: a, normal: b, radius, innerRadius };
  if (type === "SPHERE") return { type, center: a, radius };
  if (type === "BOX") return { type, min: a, max: b };
}

function storedOf(domain: ParticleDomain): StoredDomain {
  const m = invert(frameOf(domain)), row = (i: number): Vec3 => [m[i], m[4 + i], m[8 + i]];
  const plane: Vec4 = [...row(2), m[14]];
  const stored = (a = ZERO, b = ZERO, c = ZERO, outer = 0, inner = 0): StoredDomain =>
    [plane, a, b, c, row(0), row(1), [outer, inner]] as const;
  switch (domain.type) {
    case "PLANE":
      return stored();
    case "RECTANGLE":
      return stored(domain.corner, domain.width, domain.height);
    case "TRIANGLE":
      return stored(domain.a, domain.b, domain.c);
    case "DISK":
      return stored(domain.center, domain.normal, ZERO, domain.radius, domain.innerRadius);
    case "SPHERE":
      return stored(domain.center, ZERO, ZERO, domain.radius);
    case "BOX":
      return stored(domain.min, domain.max);
  }
}

export const DOMAINS: Field<DomainOperator> = custom("Domains", ({ input, context }, operator) => {
  operator.domains = input.list("always", () => {
    const type = TYPE.read(input)!, domain = domainOf(type, BODY.read(input)!);
    if (!domain) context.warn(`particle domains of type ${quote(type)} are skipped`);
    return domain;
  }).filter((domain) => domain !== undefined);
}, (writer, { domains }) => {
  if (domains.length === 0) return;
  writer.list(
    "Domains",
    domains,
    (domain) => writer.line(`Domain ${domain.type} ${BODY.format(storedOf(domain))}`),
  );
});
