/** glTF's metallic-roughness shading, at each pixel, in the room. */
import { HAS_NORMAL, HAS_TANGENT } from "../../../core/flat/mesh.ts";
import { PBR_UNITS } from "../../../core/state/lighting.ts";
import type { UnitShading } from "../state/shading.ts";
import { hasLightingHooks, lightingHooks, reachOf, shadowFactor } from "./lighting.ts";
import { lightsOf, lines, type Variant } from "./variant.ts";

/**
 * Metals show only what they reflect, so the ambient light takes the shape of a studio: a bright
 * ceiling, a dim floor, and a soft lamp above and behind the viewer. Roughness blurs it.
 */
export const PBR_FUNCTIONS = `
fn osg_toLinear(c: vec3f) -> vec3f {
  return select(pow((c + 0.055) / 1.055, vec3f(2.4)), c / 12.92, c <= vec3f(0.04045));
}
fn osg_toStored(c: vec3f) -> vec3f {
  return select(1.055 * pow(c, vec3f(1 / 2.4)) - 0.055, c * 12.92, c <= vec3f(0.0031308));
}
fn osg_studio(direction: vec3f, blur: f32) -> f32 {
  let edge = 0.08 + blur;
  let sky = mix(1.0, 4.0, smoothstep(-edge, edge, direction.y + 0.15));
  let lamp = smoothstep(0.82 - 1.2 * blur, 0.92 + 0.1 * blur, dot(direction, vec3f(-0.48, 0.6, 0.64)));
  return sky + lamp * mix(7.0, 1.5, blur);
}
fn osg_rollOff(c: vec3f) -> vec3f {
  let peak = max(c.r, max(c.g, c.b));
  let over = max(peak - 0.8, 0.0);
  let lost = over * over / (over + 0.2);
  return mix(c * (1 - lost / max(peak, 0.8)), vec3f(peak - lost), lost / (lost + 6));
}`;

/** Statements that turn `color` from the vertex colour into the surface's, given the texels. */
export function pbrShading(variant: Variant, units: readonly UnitShading[]): string {
  const { lit, pbr } = variant.shading;
  const map = (name: keyof typeof PBR_UNITS): UnitShading | undefined =>
    units.find(({ unit }) => unit === PBR_UNITS[name]);
  const linear = ({ unit, float, srgb }: UnitShading): string =>
    float || srgb ? `texel${unit}.rgb` : `osg_toLinear(texel${unit}.rgb)`;
  const [base, rough, occlusion, emissive] =
    (["baseColor", "metallicRoughness", "occlusion", "emissive"] as const).map(map);
  const start = lines(
    "color *= osg_state.baseColor;",
    base && `color *= vec4f(${linear(base)}, texel${base.unit}.a);`,
    pbr?.opaque && "color.a = 1;",
  );
  if (!lit) return `${start}\ncolor = vec4f(osg_toStored(saturate(color.rgb)), color.a);`;
  return lines(
    start,
    `let eye = in.eyePosition;
    let toEye = normalize(osg_stage.head.xyz - eye);
    let metallic = saturate(osg_state.pbr.x${rough ? ` * texel${rough.unit}.b` : ""});
    let roughness = clamp(osg_state.pbr.y${rough ? ` * texel${rough.unit}.g` : ""}, 0.06, 1.0);`,
    surfaceNormal(variant, map("normal")),
    `let matte = color.rgb * (1 - metallic);
    let mirror = mix(vec3f(0.04), color.rgb, metallic);
    let spread = roughness * roughness * roughness * roughness;
    let viewing = clamp(dot(n, toEye), 1e-3, 1.0);
    var ambient = osg_state.ambient.rgb;
    var sum = osg_state.emissive.rgb${emissive ? ` * ${linear(emissive)}` : ""};`,
    hasLightingHooks(variant.shading.program) &&
      "let surface = osg_Surface(eye, n, toEye, color.rgb, metallic, roughness);",
    // A light's colour is what a white matte surface facing it shows, as in fixed lighting.
    lightsOf(variant).map(({ index, kind, light }) =>
      `{ ${reachOf(kind, light)}
      let facing = saturate(dot(n, toLight));
      let between = normalize(toLight + toEye);
      let peak = saturate(dot(n, between));
      let slope = peak * peak * (spread - 1) + 1;
      let hidden = facing * sqrt(mix(viewing * viewing, 1.0, spread)) +
        viewing * sqrt(mix(facing * facing, 1.0, spread));
      let grazing = pow(max(1 - dot(toEye, between), 1e-6), 5.0);
      let gloss = mix(mirror, vec3f(1), grazing) * spread / (2 * slope * slope * hidden);
      sum += strength${
        shadowFactor(variant, index)
      } * facing * light.diffuse.rgb * (matte * 0.96 * (1 - grazing) + gloss);
      ambient += strength * light.ambient.rgb; }`
    ),
    occlusion && `ambient *= mix(1.0, texel${occlusion.unit}.r, osg_state.pbr.w);`,
    `let rim = pow(max(1 - viewing, 1e-6), 5.0);
    let reflected = mix(mirror, max(mirror, vec3f(1 - roughness)), rim);
    sum += ambient * (0.6 * matte * osg_studio(n, 1.0) +
      reflected * osg_studio(reflect(-toEye, n), roughness));`,
    lightingHooks(variant),
    "color = vec4f(osg_toStored(saturate(osg_rollOff(sum))), color.a);",
  );
}

/** Statements that declare the unit normal `n`. */
function surfaceNormal({ shading, source }: Variant, map: UnitShading | undefined): string {
  const smooth = source.layout & HAS_NORMAL;
  if (!smooth && source.corners < 3) return "let n = toEye;";
  const frame = source.layout & HAS_TANGENT
    ? `let along = in.tangent.xyz - n * dot(n, in.tangent.xyz);
      let across = cross(n, along) * in.tangent.w;`
    : `let ds = dpdx(at${map?.unit}.xy); let dt = dpdy(at${map?.unit}.xy);
      let turn = sign(ds.x * dt.y - ds.y * dt.x);
      let along = (dpdx(eye) * dt.y - dpdy(eye) * ds.y) * turn;
      let across = (dpdy(eye) * ds.x - dpdx(eye) * dt.x) * turn;`;
  return lines(
    smooth ? "var n = normalize(in.normal);" : `
      var n = normalize(cross(normalize(dpdx(eye)), normalize(dpdy(eye))));
      n *= select(-1.0, 1.0, dot(n, toEye) >= 0);`,
    map && `{ ${frame}
      let bump = (texel${map.unit}.xyz * 2 - 1) * vec3f(osg_state.pbr.zz, 1);
      n = normalize(n * max(bump.z, 1e-3) + bump.x * along / max(length(along), 1e-18) +
        bump.y * across / max(length(across), 1e-18)); }`,
    smooth && shading.twoSided && "n = select(-n, n, osg_FrontFacing);",
  );
}
