import { Geometry } from "../../core/scene/geometry.ts";
import type { Node } from "../../core/scene/node.ts";
import { MatrixTransform } from "../../core/scene/transform.ts";
import { Depth } from "../../core/state/fragment.ts";
import type { Image } from "../../core/state/image.ts";
import { Material } from "../../core/state/lighting.ts";
import { Program, Shader, Uniform } from "../../core/state/program.ts";
import { OFF, ON, PROTECTED } from "../../core/state/state_set.ts";
import { Texture2D } from "../../core/state/texture.ts";
import { TONE_FUNCTIONS } from "../render/shaders/tone_mapping.ts";

const VERTEX = `fn vertex(in: Vertex) -> Varyings {
  var out: Varyings;
  out.normal = normalize(in.position.xyz);
  out.position = osg_ProjectionMatrix * osg_ViewMatrix * vec4f(out.normal, 0);
  out.position.z = 0;
  return out;
}`;

function fragmentSource(isLinear: boolean): string {
  return `${TONE_FUNCTIONS}
fn fragment(in: Varyings) -> vec4f {
  let d = in.normal;
  let at = 0.5 + vec2f(-atan2(d.y, d.x) / 2, atan2(d.z, length(d.xy))) / 3.1415927;
  let texel = osg_color0(textureSampleLevel(texture0, sampler0, at, 0)).rgb;
  let light = ${isLinear ? "texel" : "osg_toLinear(texel)"} * uniforms.exposure;
  return vec4f(osg_toStored(saturate(osg_neutral(clamp(light, vec3f(), vec3f(1e4))))), 1);
}`;
}

/** Shows a panorama infinitely far away, as an EnvironmentLight of it would light the scene. */
export function createEnvironmentBackground(image: Image, exposure = 1): Node {
  // An octahedron, of which only the directions count. It is tiny so as not to move the near plane.
  const corners = [1, 0, 0, -1, 0, 0, 0, 1, 0, 0, -1, 0, 0, 0, 1, 0, 0, -1];
  const indices = [0, 1].flatMap((x) => [2, 3].flatMap((y) => [x, y, 4, x, y, 5]));
  const sky = new Geometry({
    vertices: Float32Array.from(corners, (part) => part * 1e-6),
    primitiveSets: [{ mode: "TRIANGLES", indices: new Uint16Array(indices) }],
    cullingActive: false,
  });
  const { data, compression } = image.stored;
  const isLinear = data instanceof Float32Array || data instanceof Float16Array ||
    compression === "BC6H";
  const shaders = [new Shader("VERTEX", VERTEX), new Shader("FRAGMENT", fragmentSource(isLinear))];
  sky.getOrCreateStateSet()
    .setAttribute(new Program({ shaders }), ON | PROTECTED)
    .setAttribute(new Depth({ function: "LEQUAL", writeMask: false }))
    .setAttribute(new Material(), ON | PROTECTED)
    .setMode("CULL_FACE", OFF | PROTECTED)
    .setTextureAttribute(0, new Texture2D({ image, wrapS: "REPEAT", minFilter: "LINEAR" }))
    .setRenderBinDetails({ number: -1 })
    .addUniform(new Uniform("exposure", exposure));
  return new MatrixTransform({ name: "environment", children: [sky] });
}
