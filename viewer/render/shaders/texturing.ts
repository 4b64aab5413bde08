/** Texture coordinates, texture reads and OpenGL's texture functions. */
import { vertexFormat } from "../../../core/flat/mesh.ts";
import { hasAlphaChannel } from "../../../core/pixels/layout.ts";
import type { Combiner, UnitShading } from "../state/shading.ts";
import { lines, type Variant } from "./variant.ts";
import { VIEW_DIMENSIONS } from "../textures/view_dimensions.ts";

/** The binding of a unit's texture in the state's group. Its sampler has the next. */
export function textureBinding(unit: number): number {
  return 2 + 2 * unit;
}

/** The declarations of a unit's texture and sampler. */
export function declareUnit({ unit, type }: UnitShading): string {
  const kind = VIEW_DIMENSIONS[type].replace("-", "_");
  return `@group(1) @binding(${textureBinding(unit)}) var texture${unit}: texture_${kind}<f32>;
@group(1) @binding(${textureBinding(unit) + 1}) var sampler${unit}: sampler;`;
}

/** `osg_colorN`, which turns what unit N's texture holds into what GLSL reads from it. */
export function declareColor({ unit, swizzle, srgb, format }: UnitShading): string {
  const parts = { DEPTH: "rrr1", ALPHA: "000" + swizzle[3] }[format as string] ?? swizzle;
  return lines(
    `fn osg_color${unit}(t: vec4f) -> vec4f {
    let c = vec4f(${[...parts].map((part) => /\d/.test(part) ? part : `t.${part}`)});`,
    srgb
      ? `return vec4f(select(1.055 * pow(abs(c.rgb), vec3f(1 / 2.4)) - 0.055, 12.92 * c.rgb,
        c.rgb <= vec3f(0.0031308)), c.a); }`
      : "return c; }",
  );
}

/** Statements that set a unit's coordinates in `out`, from `in`, `eye` and `normal`. */
export function vertexCoordinates(shading: UnitShading, { stageKey }: Variant): string {
  const { unit, generated, genMode, matrix, coordSet } = shading;
  const planes = genMode ? `osg_state.planes${unit}` : `osg_stage.texGens[${unit}]`;
  const reflection = "let r = reflect(normalize(eye - osg_stage.head.xyz), normal);";
  const generator = {
    OBJECT_LINEAR: `let made = in.position * ${planes};`,
    EYE_LINEAR: `let made = vec4f(eye, 1) * ${planes};`,
    SPHERE_MAP: `${reflection}
      let made = vec4f(r.xy / max(2 * length(r + vec3f(0, 0, 1)), 1e-20) + 0.5, 0, 1);`,
    NORMAL_MAP: "let made = vec4f(normal, 1);",
    REFLECTION_MAP: `${reflection} let made = vec4f(r, 1);`,
  }[genMode ?? stageKey.texGens[unit] ?? "EYE_LINEAR"];
  return lines(
    `{ var at = in.texCoord${coordSet};`,
    generated.includes(true) && `${generator} at = select(at, made, vec4<bool>(${generated}));`,
    `out.texCoord${unit} = ${matrix ? `osg_state.matrix${unit} * at` : "at"}; }`,
  );
}

/** Statements that declare `texelN`, what unit N reads at this pixel. */
export function readTexel(shading: UnitShading, variant: Variant): string {
  const { unit, type, format, swizzle, srgb, borders, sharpBorder, coloredBorder } = shading;
  const [at, texel, size] = [`at${unit}`, `texel${unit}`, `osg_state.size${unit}`];
  const given = `in.texCoord${unit}`;
  const divided = type !== "TextureCubeMap" && type !== "Texture2DArray" &&
    mayBeProjective(shading, variant);
  const where = {
    Texture1D: `vec2f(${at}.x, 0.5)`,
    Texture2D: `${at}.xy`,
    Texture2DArray: `${at}.xy, i32(clamp(floor(${at}.z + 0.5), 0, ${size}.z - 1))`,
    Texture3D: at,
    TextureCubeMap: at,
    TextureRectangle: `${at}.xy`,
  }[type];
  const inside = borders.flatMap((wrap, axis) => {
    if (!wrap) return [];
    const part = "xyz"[axis];
    const margin = `min(${at}.${part}, 1 - ${at}.${part})`;
    if (sharpBorder) return `step(0.0, ${margin})`;
    // CLAMP stops at the texture's edge, where half of a sample is border.
    return `clamp(${margin} * ${size}.${part} + 0.5, ${wrap === "CLAMP" ? "0.5" : "0.0"}, 1.0)`;
  });
  return lines(
    `var ${at} = ${given}.xyz${divided ? ` / ${given}.w` : ""};`,
    type === "TextureRectangle" && `${at} /= ${size}.xyz;`,
    `var ${texel} = textureSample(texture${unit}, sampler${unit}, ${where});`,
    swizzle !== "rgba" &&
      `${texel} = vec4f(${
        [...swizzle].map((part) => /\d/.test(part) ? part : `${texel}.${part}`)
      });`,
    // Only a PbrMaterial shades in linear light. All else works on colours as they are stored.
    srgb && !variant.shading.pbr &&
      `${texel} = vec4f(select(1.055 * pow(abs(${texel}.rgb), vec3f(1 / 2.4)) - 0.055,
        12.92 * ${texel}.rgb, ${texel}.rgb <= vec3f(0.0031308)), ${texel}.a);`,
    inside.length > 0 &&
      (coloredBorder
        ? `${texel} = mix(osg_state.border${unit}, ${texel}, ${inside.join(" * ")});`
        : `${texel} *= ${inside.join(" * ")};`),
    format === "DEPTH" && `${texel} = vec4f(${texel}.rrr, 1);`,
    format === "ALPHA" && `${texel} = vec4f(0, 0, 0, ${texel}.a);`,
    inside.length > 0 && !hasAlphaChannel(format) && `${texel}.a = 1;`,
  );
}

/** Statements that apply a unit's texel to `color`. `units` are all that were read. */
export function applyTexel(shading: UnitShading, units: readonly UnitShading[]): string {
  const { unit, env, format } = shading;
  const texel = `texel${unit}`;
  const constant = `osg_state.constant${unit}`;
  if (typeof env !== "string") {
    const rgb = combine(env.rgb, "rgb", unit, units);
    const alpha = env.rgb.function === "DOT3_RGBA" ? rgb : combine(env.alpha, "aaa", unit, units);
    return `color = saturate(vec4f(${rgb}, (${alpha}).x) * osg_state.scale${unit});`;
  }
  const rgb = format === "ALPHA" ? "color.rgb" : {
    MODULATE: `color.rgb * ${texel}.rgb`,
    REPLACE: `${texel}.rgb`,
    DECAL: `mix(color.rgb, ${texel}.rgb, ${texel}.a)`,
    BLEND: `mix(color.rgb, ${constant}.rgb, ${texel}.rgb)`,
    ADD: `saturate(color.rgb + ${texel}.rgb)`,
  }[env];
  const alpha = !hasAlphaChannel(format) || env === "DECAL"
    ? "color.a"
    : `${env === "REPLACE" ? "" : "color.a * "}${texel}.a`;
  return `color = vec4f(${rgb}, ${alpha});`;
}

function mayBeProjective(unit: UnitShading, { shading, source }: Variant): boolean {
  return unit.generated[3] || unit.matrix === "projective" || !!shading.program?.vertex.length ||
    vertexFormat(source.layout).attributes.some(({ name, index, size }) =>
      name === "texCoord" && index === unit.coordSet && size === 4
    );
}

/** A `vec3f` expression; for alpha, `channels` repeats it in all three parts. */
function combine(
  combiner: Combiner,
  channels: "rgb" | "aaa",
  unit: number,
  units: readonly UnitShading[],
): string {
  const [a, b, c] = combiner.sources.map((source, index) => {
    const other = source === "TEXTURE" ? unit : Number(source.slice("TEXTURE".length));
    const value = source === "CONSTANT"
      ? `osg_state.constant${unit}`
      : source === "PRIMARY_COLOR"
      ? "in.color"
      : source === "PREVIOUS"
      ? "color"
      : units.some((each) => each.unit === other)
      ? `texel${other}`
      : "vec4f(1)";
    const operand = combiner.operands[index];
    const taken = `${value}.${operand.endsWith("ALPHA") ? "aaa" : channels}`;
    return operand.startsWith("ONE_MINUS") ? `(1 - ${taken})` : taken;
  });
  const dot3 = `vec3f(4 * dot(${a} - 0.5, ${b} - 0.5))`;
  return {
    REPLACE: a,
    MODULATE: `${a} * ${b}`,
    ADD: `${a} + ${b}`,
    ADD_SIGNED: `${a} + ${b} - 0.5`,
    INTERPOLATE: `mix(${b}, ${a}, ${c})`,
    SUBTRACT: `${a} - ${b}`,
    DOT3_RGB: dot3,
    DOT3_RGBA: dot3,
  }[combiner.function];
}
