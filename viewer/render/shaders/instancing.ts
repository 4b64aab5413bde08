/** The instances of a mesh that has an instance count. */
import { HAS_COLOR } from "../../../core/flat/mesh.ts";
import { type InstanceAttribute, lines, type Variant } from "./variant.ts";

/** What the built-in vertex stage takes each generic attribute for, if it comes with the instance. */
const PLACEMENT = { offsetAndScale: 0, rotation: 1, color: 2 } as const;

/** Whether the vertices have colours, of their own or from their instance. */
export function hasColors({ source, instances }: Variant): boolean {
  return (source.layout & HAS_COLOR) !== 0 ||
    !!instances?.some(({ index }) => index === PLACEMENT.color);
}

/** `placeInstance`, which turns, scales, moves and colours a vertex by its instance's attributes. */
export function placeInstance({ source, instances }: Variant): string {
  const given = (name: keyof typeof PLACEMENT): string | undefined =>
    instances?.some(({ index }) => index === PLACEMENT[name])
      ? `in.attrib${PLACEMENT[name]}`
      : undefined;
  const [offset, rotation, color] = [given("offsetAndScale"), given("rotation"), given("color")];
  return lines(
    rotation && `fn osg_rotate(q: vec4f, v: vec3f) -> vec3f {
      return v + 2 / max(dot(q, q), 1e-30) * cross(q.xyz, cross(q.xyz, v) + q.w * v);
    }`,
    "fn placeInstance(in: Vertex) -> Vertex { var out = in;",
    rotation && `out.position = vec4f(osg_rotate(${rotation}, out.position.xyz), 1);
      out.normal = osg_rotate(${rotation}, out.normal);
      out.tangent = vec4f(osg_rotate(${rotation}, out.tangent.xyz), out.tangent.w);`,
    offset && `out.position = vec4f(out.position.xyz * ${offset}.w + ${offset}.xyz, 1);`,
    color && `out.color ${source.layout & HAS_COLOR ? "*=" : "="} ${color};`,
    "return out; }",
  );
}

/** Declarations of the attributes' buffers in `group`, and statements that read them into `in`. */
export function readInstance(
  attributes: readonly InstanceAttribute[],
  group: number,
): { declarations: string; statements: string } {
  return {
    declarations: lines(attributes.map(({ index, size }) =>
      `@group(${group}) @binding(${index})
      var<storage> osg_instances${index}: array<array<f32, ${size}>>;`
    )),
    statements: lines(attributes.map(({ index, size, divisor }) => {
      const array = `osg_instances${index}`;
      const parts = ["0", "0", "0", "1"].map((missing, i) => i < size ? `parts[${i}]` : missing);
      return `{ let parts = ${array}[min(osg_InstanceID / ${divisor}u, arrayLength(&${array}) - 1)];
      in.attrib${index} = vec4f(${parts}); }`;
    })),
  };
}
