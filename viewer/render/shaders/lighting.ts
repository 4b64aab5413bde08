/** OpenGL's lighting at each vertex, in the room. */
import { HAS_COLOR } from "../../../core/flat/mesh.ts";
import type { LightKind } from "../state/shading.ts";
import { lightsOf, lines, type Variant } from "./variant.ts";

/** The WGSL type of one side of a Material. The shininess is the specular colour's fourth part. */
export const MATERIAL_STRUCT =
  "struct osg_Material { ambient: vec4f, diffuse: vec4f, specular: vec4f, emission: vec4f }";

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
  if (!lit || pbr) return "out.color = in.color;";
  return lines(
    lightSide(variant, "front", "normal", "out.color", "out.specular"),
    twoSided && lightSide(variant, "back", "-normal", "out.backColor", "out.backSpecular"),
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
  const hasColors = variant.source.layout & HAS_COLOR || program?.vertex.length;
  const colorMode = needsColors && !hasColors ? "OFF" : variant.shading.colorMode;
  const own = (name: string): string => `osg_state.${side}.${name}`;
  const part = (name: string): string =>
    colorMode.includes(name.toUpperCase()) ? "in.color" : own(name);
  return lines(
    `{ let n = ${normal};
    var ambient = osg_state.ambient.rgb; var diffuse = vec3f(); var shine = vec3f();`,
    specular &&
      `let toEye = ${localViewer ? "normalize(osg_stage.head.xyz - eye)" : "vec3f(0, 0, 1)"};`,
    lightsOf(variant).map(({ kind, light }) =>
      lines(
        `{ ${reachOf(kind, light)}
        let facing = max(dot(n, toLight), 0.0);
        ambient += strength * light.ambient.rgb;
        diffuse += strength * facing * light.diffuse.rgb;`,
        specular && `let peak = max(dot(n, normalize(toLight + toEye)), 1e-20);
        let gloss = select(0.0, pow(peak, ${own("specular")}.w), facing > 0);
        shine += strength * gloss * light.specular.rgb;`,
        "}",
      )
    ),
    `var sum = ${part("emission")}.rgb + ambient * ${part("ambient")}.rgb +
      diffuse * ${part("diffuse")}.rgb;`,
    specular && `shine *= ${part("specular")}.rgb;`,
    specular && (separateSpecular ? `${highlight} = saturate(shine);` : "sum += shine;"),
    `${color} = saturate(vec4f(sum, ${part("diffuse")}.a)); }`,
  );
}
