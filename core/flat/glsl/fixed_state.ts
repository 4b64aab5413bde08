import type { StateRecord } from "../records.ts";

const IDENTITY = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
const MATERIAL = {
  ambient: [0.2, 0.2, 0.2, 1],
  diffuse: [0.8, 0.8, 0.8, 1],
  specular: [0, 0, 0, 1],
  emission: [0, 0, 0, 1],
  shininess: 0,
};

/** The numbers of a built-in uniform, such as `gl_Fog.color`, in a state. */
export function fixedUniform(path: string, { attributes, units }: StateRecord): number[] {
  const [name, member] = path.split(".");
  const { Material, Fog, LightModel, Point } = attributes;
  const all = Array.from({ length: 8 }, (_, index) => units.find(({ unit }) => unit === index));
  if (name === "gl_TextureMatrix") {
    return all.flatMap((unit) => Array.from(unit?.TexMat?.matrix ?? IDENTITY));
  }
  if (name.startsWith("gl_ObjectPlane")) {
    const axis = "STRQ".indexOf(name.at(-1)!);
    return all.flatMap((unit) =>
      unit?.TexGen?.planes[axis] ?? IDENTITY.slice(4 * axis, 4 * axis + 4)
    );
  }
  const front = Material?.type === "PbrMaterial"
    ? { ...MATERIAL, diffuse: Material.baseColor }
    : Material ?? MATERIAL;
  const { color = [0, 0, 0, 0], density = 1, start = 0, end = 1 } = Fog ?? {};
  const [constant, linear, quadratic] = Point?.distanceAttenuation ?? [1, 0, 0];
  const structs: Record<string, object> = {
    gl_FrontMaterial: front,
    gl_BackMaterial: "back" in front && front.back || front,
    gl_LightModel: { ambient: LightModel?.ambientIntensity ?? [0.1, 0.1, 0.1, 1] },
    gl_Fog: { color, density, start, end, scale: end === start ? 1 : 1 / (end - start) },
    gl_Point: {
      size: Point?.size ?? 1,
      sizeMin: Point?.minSize ?? 0,
      sizeMax: Point?.maxSize ?? 100,
      distanceConstantAttenuation: constant,
      distanceLinearAttenuation: linear,
      distanceQuadraticAttenuation: quadratic,
    },
  };
  return [Reflect.get(structs[name], member)].flat();
}
