/** glTF's shading, at each pixel, in the room. A material gets the statements of its features only. */
import { HAS_NORMAL, HAS_TANGENT } from "../../../core/flat/mesh.ts";
import { ENVIRONMENT_UNIT, type PbrMap, ROUGH_LEVELS } from "../../../core/state/pbr.ts";
import type { PbrFeature, UnitShading } from "../state/shading.ts";
import { hasLightingHooks, lightingHooks, reachOf, shadowFactor } from "./lighting.ts";
import { lightsOf, lines, type Variant } from "./variant.ts";

/** What a variant's material has, and the WGSL expressions that read it. */
class PbrInputs {
  readonly hasEnvironment: boolean;

  constructor(readonly variant: Variant, private readonly units: readonly UnitShading[]) {
    this.hasEnvironment = variant.shading.units.some(({ unit }) => unit === ENVIRONMENT_UNIT);
  }

  has(feature: PbrFeature): boolean {
    return this.variant.shading.pbr!.features.includes(feature);
  }

  map(name: PbrMap): UnitShading | undefined {
    return this.units.find(({ unit }) => unit === this.variant.shading.pbr!.mapUnits[name]);
  }

  /** A factor for a map's channel. Empty without the map. */
  times(name: PbrMap, channel: string): string {
    const map = this.map(name);
    return map ? ` * texel${map.unit}.${channel}` : "";
  }

  /** A factor for a map's colour, in linear light. */
  timesColor(name: PbrMap): string {
    const map = this.map(name);
    if (!map || map.float || map.srgb) return this.times(name, "rgb");
    return ` * osg_toLinear(texel${map.unit}.rgb)`;
  }

  /** The light that a surface mirrors from a direction. */
  radiance(direction: string, roughness: string): string {
    return this.hasEnvironment
      ? environmentAt(direction, `${ROUGH_LEVELS} * pow(${roughness}, 2.0 / 3)`)
      : `(ambient * osg_studio(${direction}, ${roughness}))`;
  }

  /** The light on a matte surface. */
  get irradiance(): string {
    return this.hasEnvironment
      ? environmentAt("n", `${ROUGH_LEVELS + 1}.0`)
      : "(ambient * 0.6 * osg_studio(n, 1.0))";
  }
}

function environmentAt(direction: string, level: string): string {
  return `(osg_state.environment.x * textureSampleLevel(texture${ENVIRONMENT_UNIT},
    sampler${ENVIRONMENT_UNIT}, ${direction} * osg_stage.worldToRoom, ${level}).rgb)`;
}

/** Statements that turn `color` from the vertex colour into the surface's, given the texels. */
export function pbrShading(variant: Variant, units: readonly UnitShading[]): string {
  const { lit, pbr, program } = variant.shading;
  const inputs = new PbrInputs(variant, units);
  const start = lines(
    `color *= vec4f(osg_state.baseColor.rgb${inputs.timesColor("baseColor")},
      osg_state.baseColor.a${inputs.times("baseColor", "a")});`,
    pbr!.opaque && "color.a = 1;",
  );
  if (!lit) return `${start}\ncolor = vec4f(osg_toStored(saturate(color.rgb)), color.a);`;
  return lines(
    start,
    "let eye = in.eyePosition; let toEye = normalize(osg_stage.head.xyz - eye);",
    normals(inputs),
    layers(inputs),
    "var ambient = osg_state.ambient.rgb; var sum = vec3f(); var coatSum = vec3f();",
    hasLightingHooks(program) &&
      "let surface = osg_Surface(eye, n, toEye, color.rgb, metallic, roughness);",
    directLight(inputs),
    surroundingLight(inputs),
    inputs.has("transmission") && transmittedLight(inputs),
    `sum += osg_state.emissive.rgb${inputs.timesColor("emissive")};`,
    inputs.has("clearcoat") &&
      "sum = mix(sum, coatSum, coat * mix(0.04, 1.0, osg_grazing(dot(coatNormal, toEye))));",
    lightingHooks(variant),
    `sum = clamp(sum * osg_state.environment.y, vec3f(), vec3f(1e4));
    color = vec4f(osg_toStored(saturate(${
      pbr!.toneMapped ? "osg_neutral(sum)" : "sum"
    })), color.a);`,
  );
}

/** Statements that declare the unit normals `n` and `coatNormal`, and the frame of the `grain`. */
function normals(inputs: PbrInputs): string {
  const { shading, source } = inputs.variant;
  const smooth = source.layout & HAS_NORMAL;
  const frame = (map: UnitShading | undefined): string => {
    if (source.layout & HAS_TANGENT) {
      return `let along = osg_unit(in.tangent.xyz - plain * dot(plain, in.tangent.xyz));
      let across = cross(plain, along) * in.tangent.w;`;
    }
    const at = map ? `at${map.unit}.xy` : "in.texCoord0.xy";
    return `let ds = dpdx(${at}); let dt = dpdy(${at});
      let turn = sign(ds.x * dt.y - ds.y * dt.x);
      let along = osg_unit((dpdx(eye) * dt.y - dpdy(eye) * ds.y) * turn);
      let across = osg_unit((dpdy(eye) * ds.x - dpdx(eye) * dt.x) * turn);`;
  };
  const normal = (name: string, map: UnitShading | undefined, scale: string): string =>
    lines(
      `var ${name} = plain;`,
      map && `{ ${frame(map)}
      let bump = texel${map.unit}.xyz * 2 - 1;
      ${name} = normalize(plain * max(bump.z, 1e-3) + (bump.x * along + bump.y * across) * ${scale}); }`,
      smooth && shading.twoSided && `${name} = select(-${name}, ${name}, osg_FrontFacing);`,
    );
  const grain = inputs.map("anisotropy");
  return lines(
    smooth ? "let plain = normalize(in.normal);" : source.corners < 3 ? "let plain = toEye;" : `
      var plain = normalize(cross(normalize(dpdx(eye)), normalize(dpdy(eye))));
      plain *= select(-1.0, 1.0, dot(plain, toEye) >= 0);`,
    normal("n", inputs.map("normal"), "osg_state.pbr.z"),
    inputs.has("clearcoat") &&
      normal("coatNormal", inputs.map("clearcoatNormal"), "osg_state.clearcoat.z"),
    inputs.has("anisotropy") && `var grain: mat3x3f;
    { ${frame(inputs.map("normal") ?? grain)}
      let spin = osg_state.anisotropy.xy;
      let way = mat2x2f(spin, vec2f(-spin.y, spin.x)) *
        ${grain ? `(texel${grain.unit}.xy * 2 - 1)` : "vec2f(1, 0)"};
      let side = osg_unit(cross(n, way.x * along + way.y * across));
      grain = mat3x3f(cross(side, n), side, n); }`,
  );
}

/** Statements that declare what each layer of the surface is like at this pixel. */
function layers(inputs: PbrInputs): string {
  const rough = `osg_state.pbr.y${inputs.times("metallicRoughness", "g")}`;
  const gloss = inputs.times("glossiness", "a");
  return lines(
    `let metallic = saturate(osg_state.pbr.x${inputs.times("metallicRoughness", "b")});
    let polish = saturate(${gloss ? `1 - (1 - ${rough})${gloss}` : rough});
    let roughness = max(polish, 0.06);
    let viewing = clamp(dot(n, toEye), 1e-3, 1.0);
    let glaze = osg_state.specular.w${inputs.times("specular", "a")};
    let glazeColor = glaze * saturate(osg_state.specular.rgb${inputs.timesColor("specularColor")});
    let albedo = osg_albedo(viewing, roughness);
    var matte = color.rgb * (1 - metallic);`,
    inputs.has("transmission") &&
      `let clear = matte * saturate(osg_state.transmission.x${inputs.times("transmission", "r")});
      matte -= clear;`,
    inputs.has("clearcoat") &&
      `let coat = saturate(osg_state.clearcoat.x${inputs.times("clearcoat", "r")});
      let coatRoughness =
        clamp(osg_state.clearcoat.y${inputs.times("clearcoatRoughness", "g")}, 0.06, 1.0);`,
    inputs.has("sheen") &&
      `let sheen = osg_state.sheen.rgb${inputs.timesColor("sheenColor")};
      let sheenRoughness = clamp(osg_state.sheen.w${
        inputs.times("sheenRoughness", "a")
      }, 0.07, 1.0);
      let sheenAlbedo = osg_sheenAlbedo(viewing, sheenRoughness);
      let belowSheen = 1 - osg_peak(sheen) * sheenAlbedo;`,
    inputs.has("iridescence") &&
      `let nanometres = mix(osg_state.iridescence.z, osg_state.iridescence.w,
        1.0${inputs.times("iridescenceThickness", "g")});
      let film = select(0.0, osg_state.iridescence.x${
        inputs.times("iridescence", "r")
      }, nanometres > 0);
      let glazeFilm = osg_film(glazeColor, viewing, osg_state.iridescence.y, nanometres);
      let metalFilm = osg_film(color.rgb, viewing, osg_state.iridescence.y, nanometres);`,
    inputs.has("anisotropy") &&
      `let stretch = saturate(osg_state.anisotropy.z${inputs.times("anisotropy", "b")});
      let widths = vec2f(mix(roughness * roughness, 1.0, stretch * stretch), roughness * roughness);`,
  );
}

/** Statements that declare `mirrored`, the share of light reflected, and `entering`, the rest. */
function reflectance(inputs: PbrInputs, ofGlaze: string, ofMetal: string): string {
  const filmed = (plain: string, film: string): string =>
    inputs.has("iridescence") ? `mix(${plain}, ${film}, film)` : plain;
  return `let glazed = ${filmed(ofGlaze, "glazeFilm")};
    let mirrored = mix(glazed, ${filmed(ofMetal, "metalFilm")}, metallic);
    let entering = saturate(1 - osg_peak(glazed));`;
}

/**
 * A light's colour is what a white matte surface facing it shows, as in fixed lighting. The headlight
 * would glare in whatever faces the viewer, so it acts as a broad lamp, but where a surface curves
 * enough to keep the highlight small.
 */
function directLight(inputs: PbrInputs): string {
  const { variant } = inputs;
  const lobe = inputs.has("anisotropy")
    ? "osg_stretchedGgx(toEye * grain, toLight * grain, between * grain, widths)"
    : "osg_ggx(n, toEye, toLight, between, roughness)";
  const isCurved = variant.source.layout & HAS_NORMAL && !inputs.hasEnvironment;
  const change = (of: string): string => `length(vec2f(length(dpdx(${of})), length(dpdy(${of}))))`;
  const curve = isCurved ? `min(${change("plain")} / max(${change("toEye")}, 1e-9), 8.0)` : "0.0";
  return lines(
    `let curve = ${curve};`,
    lightsOf(variant).map(({ index, kind, light }) =>
      lines(
        inputs.hasEnvironment && `if (${light}.limits.z == 0)`,
        `{ ${reachOf(kind, light)}
      ambient += strength * light.ambient.rgb;
      var shine = strength${shadowFactor(variant, index)} * light.diffuse.rgb;`,
        kind !== "directional" && `let far = reach * light.limits.x;
      shine *= saturate(1 - far * far * far * far);`,
        kind === "spot" && `let cone = saturate((aim - light.spot.w) * light.limits.y);
      shine *= cone * cone;`,
        `let facing = saturate(dot(n, toLight));
      let between = osg_unit(toLight + toEye);
      let grazing = osg_grazing(dot(toEye, between));
      let least = 0.6 * (1 - metallic) * light.limits.z;
      let most = select(1e9, mix(1.0, 2.0, metallic) * (1 + curve * curve), light.limits.z != 0);`,
        reflectance(
          inputs,
          "mix(glazeColor, vec3f(glaze), grazing)",
          "mix(color.rgb, vec3f(1), grazing)",
        ),
        `var leaving = matte * entering + mirrored * clamp(${lobe}, least, most);`,
        inputs.has("sheen") && `leaving = leaving * belowSheen +
        sheen * osg_charlie(dot(n, between), facing, viewing, sheenRoughness);`,
        inputs.has("clearcoat") && `coatSum += shine * saturate(dot(coatNormal, toLight)) *
        min(osg_ggx(coatNormal, toEye, toLight, between, coatRoughness), most);`,
        "sum += shine * facing * leaving; }",
      )
    ),
  );
}

/** A rough lobe leans towards the normal, and a stretched one mirrors as a cylinder does. */
function surroundingLight(inputs: PbrInputs): string {
  const occlusion = inputs.map("occlusion");
  return lines(
    reflectance(
      inputs,
      "osg_reflected(glazeColor, glaze, albedo)",
      "osg_reflected(color.rgb, 1, albedo)",
    ),
    "var bent = n;",
    inputs.has("anisotropy") && `let round = 1 - stretch * (1 - roughness);
      bent = normalize(mix(osg_unit(toEye - grain[1] * dot(toEye, grain[1])), n, pow(round, 4.0)));`,
    `let seen = normalize(mix(reflect(-toEye, bent), bent, pow(roughness, 4.0)));
    let around = ${inputs.irradiance};
    let open = ${occlusion ? `mix(1.0, texel${occlusion.unit}.r, osg_state.pbr.w)` : "1.0"};
    var returned = matte * entering * around + mirrored * ${inputs.radiance("seen", "roughness")};`,
    inputs.has("sheen") && "returned = returned * belowSheen + sheen * sheenAlbedo * around;",
    inputs.has("clearcoat") &&
      `coatSum += open * ${inputs.radiance("reflect(-toEye, coatNormal)", "coatRoughness")};`,
    "sum += open * returned;",
  );
}

/** Glass shows the picture so far, taken back to linear light; without that, its surroundings. */
function transmittedLight(inputs: PbrInputs): string {
  const { toneMapped } = inputs.variant.shading.pbr!;
  const behind = (ior: string): string =>
    `osg_behind(in.position.xy, eye + inside * refract(-toEye, n, 1 / ${ior}), 0.5 * blur * blur)`;
  return lines(
    `{ let ior = osg_state.transmission.y;
    let blur = polish * saturate(2 * ior - 2);
    let inside = ${
      inputs.has("volume")
        ? `osg_state.volume.w * in.backColor.x${inputs.times("thickness", "g")}`
        : "0.0"
    };
    var behind: vec3f;
    if (osg_stage.reach.y > 0) {
      behind = ${behind("ior")};`,
    inputs.has("dispersion") && `let split = (ior - 1) * 0.025 * osg_state.dispersion.x;
      behind.r = ${behind("max(ior - split, 1.0)")}.r;
      behind.b = ${behind("(ior + split)")}.b;`,
    `behind = ${
      toneMapped ? "osg_fromNeutral(behind)" : "behind"
    } / max(osg_state.environment.y, 1e-9);
    } else { behind = ${inputs.radiance("-toEye", "max(blur, 1e-3)")}; }`,
    inputs.has("volume") && "behind *= exp(-osg_state.volume.rgb * inside);",
    `sum += clear * entering * behind${inputs.has("sheen") ? " * belowSheen" : ""}; }`,
  );
}
