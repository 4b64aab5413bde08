/** OpenGL's lighting, in the room: at each vertex, or at each pixel if a kit takes part in it. */
import { hooksOf, mentions } from "../state/read_program.ts";
import { hasColors } from "./instancing.ts";
import type { LightKind, ProgramShading } from "../state/shading.ts";
import { lightsOf, lines, type Variant } from "./variant.ts";

/** The WGSL type of one side of a Material. The shininess is the specular colour's fourth part. */
export const MATERIAL_STRUCT =
  "struct osg_Material { ambient: vec4f, diffuse: vec4f, specular: vec4f, emission: vec4f }";

/** What the `shadow` and `lighting` hooks are told of a pixel. */
export const SURFACE_STRUCT = `struct osg_Surface {
  position: vec3f, normal: vec3f, toEye: vec3f, color: vec3f, metallic: f32, roughness: f32,
}`;

/** Whether fixed lighting is done for each pixel. */
export function isLitPerPixel({ shading: { lit, pbr, program } }: Variant): boolean {
  return lit && !pbr && hasLightingHooks(program) &&
    (program!.vertex.length === 0 || mentions(program!.vertex, "fixedVertex"));
}

/** Whether any hook needs an `osg_Surface`. */
export function hasLightingHooks(program: ProgramShading | undefined): boolean {
  return hooksOf(program, "shadow").length + hooksOf(program, "lighting").length > 0;
}

/** A factor for the direct part of a light, given `surface`. Empty if nothing shadows. */
export function shadowFactor({ shading }: Variant, light: number): string {
  return hooksOf(shading.program, "shadow").map((hook) => ` * ${hook}(${light}u, surface)`).join(
    "",
  );
}

/** Statements that pass `sum` through the `lighting` hooks, given `in` and `surface`. */
export function lightingHooks({ shading }: Variant): string {
  return lines(
    hooksOf(shading.program, "lighting").map((hook) => `sum = ${hook}(in, surface, sum);`),
  );
}

/** Statements that declare `light`, `toLight` and `strength` for the point `eye`. */
export function reachOf(kind: LightKind, light: string): string {
  if (kind === "directional") {
    return `let light = ${light}; let toLight = light.position.xyz; let strength = 1.0;`;
  }
  return lines(
    `let light = ${light};
    let span = light.position.xyz - eye * light.position.w;
    let reach = length(span);
    let toLight = span / max(reach, 1e-20);
    let falloff = dot(light.falloff.xyz, vec3f(1, reach, reach * reach));
    var strength = select(1.0, 1 / max(falloff, 1e-20), light.position.w != 0);`,
    kind === "spot" && `let aim = dot(-toLight, light.spot.xyz);
    strength *= select(0.0, pow(max(aim, 1e-20), light.falloff.w), aim >= light.spot.w);`,
  );
}

/** Statements that set the colours of `out` from `in.color`, `eye` and `normal`. */
export function vertexLighting(variant: Variant): string {
  const { lit, pbr, twoSided } = variant.shading;
  if (pbr?.features.includes("volume")) {
    // A PbrMaterial has no back colour, so that carries the scale of its thickness.
    return "out.color = in.color; out.backColor.x = pow(abs(determinant(osg_rows)), 1.0 / 3);";
  }
  if (!lit || pbr) return "out.color = in.color;";
  if (isLitPerPixel(variant)) return "out.color = in.color; out.backColor = in.color;";
  return lines(
    lightSide(variant, "front", "normal", "out.color", "out.specular"),
    twoSided && lightSide(variant, "back", "-normal", "out.backColor", "out.backSpecular"),
  );
}

/** Statements that light the colours of `in`, if `isLitPerPixel`. `front` tells the side of a face. */
export function pixelLighting(variant: Variant, hasSides: boolean): string {
  const side = (name: string, normal: string): string =>
    lightSide(variant, name, normal, "in.color", "in.specular");
  return lines(
    `{ let eye = in.eyePosition;
    let normal = in.normal * inverseSqrt(max(dot(in.normal, in.normal), 1e-36));`,
    hasSides
      ? `if (front) ${side("front", "normal")} else ${side("back", "-normal")}`
      : side("front", "normal"),
    "}",
  );
}

function lightSide(
  variant: Variant,
  side: string,
  normal: string,
  color: string,
  highlight: string,
): string {
  const { needsColors, specular, separateSpecular, localViewer, program } = variant.shading;
  const isColored = hasColors(variant) || program?.vertex.length;
  const colorMode = needsColors && !isColored ? "OFF" : variant.shading.colorMode;
  const own = (name: string): string => `osg_state.${side}.${name}`;
  const part = (name: string): string =>
    colorMode.includes(name.toUpperCase()) ? "in.color" : own(name);
  return lines(
    `{ let n = ${normal};
    var ambient = osg_state.ambient.rgb; var diffuse = vec3f(); var shine = vec3f();`,
    specular &&
      `let toEye = ${
        localViewer || variant.stageKey.surround
          ? "normalize(osg_stage.head.xyz - eye)"
          : "vec3f(0, 0, 1)"
      };`,
    isLitPerPixel(variant) &&
      `let surface = osg_Surface(eye, n, normalize(osg_stage.head.xyz - eye),
      ${part("diffuse")}.rgb, 0, 1);`,
    lightsOf(variant).map(({ index, kind, light }) =>
      lines(
        `{ ${reachOf(kind, light)}
        let facing = max(dot(n, toLight), 0.0);
        ambient += strength * light.ambient.rgb;
        let direct = strength${isLitPerPixel(variant) ? shadowFactor(variant, index) : ""};
        diffuse += direct * facing * light.diffuse.rgb;`,
        specular && `let peak = max(dot(n, normalize(toLight + toEye)), 1e-20);
        let gloss = select(0.0, pow(peak, ${own("specular")}.w), facing > 0);
        shine += direct * gloss * light.specular.rgb;`,
        "}",
      )
    ),
    `var sum = ${part("emission")}.rgb + ambient * ${part("ambient")}.rgb +
      diffuse * ${part("diffuse")}.rgb;`,
    specular && `shine *= ${part("specular")}.rgb;`,
    specular && (separateSpecular ? `${highlight} = saturate(shine);` : "sum += shine;"),
    isLitPerPixel(variant) && lightingHooks(variant),
    `${color} = saturate(vec4f(sum, ${part("diffuse")}.a)); }`,
  );
}
