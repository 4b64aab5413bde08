/** Draws the nodes of point clouds, as single pixels or as discs that face the head. */
import { upload } from "../../viewer/render/gpu/upload.ts";
import type {
  KitContext,
  KitItem,
  KitPipeline,
  KitRenderer,
} from "../../viewer/render/kits/kit_renderer.ts";
import { type CloudNodeData, POINT_BYTES, POINT_COLORINGS } from "./point_layout.ts";

/** The ASPRS classes from 0 on, in the colours that lidar viewers commonly give them. */
const CLASS_COLORS = [
  ["a0a0a0", "b8b8b8", "a8784a", "a4d060", "5cb044", "24803c", "e0603c", "ff30c0", "ff9090"],
  ["3c80e8", "80509c", "505058", "f0e870", "f0d020", "f0a820", "c040a0", "60d8d8", "d0c0a0"],
].flat().map((hex) => `0x${hex}u`);

const SHADES = {
  rgb: "in.color.rgb",
  intensity: "vec3f(saturate((in.intensity - in.ramp.x) * in.ramp.y))",
  height: "heightColor(saturate((in.position.z - in.ramp.x) * in.ramp.y))",
  class: "classColor(u32(in.color.a * 255 + 0.5))",
};

/** The kit's shaders, with two vertex entry points for each colouring. */
export const wgsl = `
struct CloudPoint {
  @location(0) transform: u32,
  @location(1) position: vec3f,
  @location(2) color: vec4f,
  @location(3) intensity: f32,
  @location(4) ramp: vec2f,
  @location(5) width: vec4f,
}
struct CloudCorner {
  @builtin(position) position: vec4f,
  @location(0) eye: vec3f,
  @location(1) color: vec3f,
  @location(2) offset: vec2f,
}
fn heightColor(t: f32) -> vec3f {
  let low = mix(vec3f(0.2, 0.3, 0.8), vec3f(0.1, 0.75, 0.75), saturate(4 * t));
  let middle = mix(low, vec3f(0.35, 0.8, 0.25), saturate(4 * t - 1));
  let high = mix(middle, vec3f(0.98, 0.85, 0.2), saturate(4 * t - 2));
  return mix(high, vec3f(0.9, 0.2, 0.15), saturate(4 * t - 3));
}
fn classColor(number: u32) -> vec3f {
  var colors = array(${CLASS_COLORS});
  let listed = colors[min(number, ${CLASS_COLORS.length - 1})];
  let other = ((number * 0x9e3779b1u) >> 8) | 0x404040u;
  return unpack4x8unorm(select(other, listed, number < ${CLASS_COLORS.length})).bgr;
}
fn thinPoint(in: CloudPoint, color: vec3f) -> CloudCorner {
  osg_beginVertex(in.transform);
  let eye = osg_toRoom(in.position);
  return CloudCorner(osg_ProjectionMatrix * vec4f(eye, 1), eye, color, vec2f());
}
/** The disc is a thing in the room, so it is the same on every tile and cube face. */
fn widePoint(in: CloudPoint, index: u32, color: vec3f) -> CloudCorner {
  osg_beginVertex(in.transform);
  let center = osg_toRoom(in.position);
  let away = center - osg_HeadPosition;
  let reach = length(away);
  let scale = length(osg_ModelViewMatrix[0].xyz);
  let width = clamp(in.width.x * scale, in.width.y * reach, in.width.z * reach);
  let right = normalize(vec3f(1e-6 * reach - away.z, 0, away.x));
  let corner = vec2f(f32(index & 1), f32(index >> 1)) * 2 - 1;
  let eye = center + (right * corner.x + cross(right, away / reach) * corner.y) * width / 2;
  let offset = corner * step(3 * in.width.w * reach, width);
  return CloudCorner(osg_ProjectionMatrix * vec4f(eye, 1), eye, color, offset);
}
${
  POINT_COLORINGS.map((name) => `
@vertex fn thin_${name}(in: CloudPoint) -> CloudCorner { return thinPoint(in, ${SHADES[name]}); }
@vertex fn wide_${name}(in: CloudPoint, @builtin(vertex_index) index: u32) -> CloudCorner {
  return widePoint(in, index, ${SHADES[name]});
}`).join("")
}
@fragment fn thin(in: CloudCorner) -> @location(0) vec4f {
  osg_beginFragment(in.position);
  return osg_endFragment(in.position, in.eye, vec4f(in.color, 1));
}
@fragment fn wide(in: CloudCorner) -> @location(0) vec4f {
  osg_beginFragment(in.position);
  if (dot(in.offset, in.offset) > 1) { discard; }
  return osg_endFragment(in.position, in.eye, vec4f(in.color, 1));
}`;

const POINT_ATTRIBUTES: GPUVertexAttribute[] = [
  { shaderLocation: 1, offset: 0, format: "float32x3" },
  { shaderLocation: 2, offset: 12, format: "unorm8x4" },
  { shaderLocation: 3, offset: 16, format: "float32" },
];
/** All points of a node read the same values. */
const NODE_BUFFER: GPUVertexBufferLayout = {
  arrayStride: 0,
  stepMode: "instance",
  attributes: [
    { shaderLocation: 4, offset: 0, format: "float32x2" },
    { shaderLocation: 5, offset: 8, format: "float32x4" },
  ],
};

/** A node that is held but not shown has no data. */
export function createRenderer(context: KitContext): KitRenderer<CloudNodeData | undefined> {
  const { device } = context;
  const pipelines = new Map<string, KitPipeline>(), buffers = new Map<KitItem, GPUBuffer>();
  const pipelineFor = ({ width, colorBy }: CloudNodeData): KitPipeline => {
    const fragment = width ? "wide" : "thin", stepMode = width ? "instance" : "vertex";
    return pipelines.getOrInsertComputed(`${fragment}_${colorBy}`, (vertex) =>
      context.pipeline({
        vertex,
        fragment,
        topology: width ? "triangle-strip" : "point-list",
        buffers: [
          { arrayStride: POINT_BYTES, stepMode, attributes: POINT_ATTRIBUTES },
          NODE_BUFFER,
        ],
      }));
  };
  const nodeBufferOf = (
    { ramp: [low, high], width = [0, 0, 0], pixel }: CloudNodeData,
  ): GPUBuffer => {
    const values = Float32Array.of(low, 1 / (high - low || 1), ...width, pixel);
    const usage = GPUBufferUsage.VERTEX | GPUBufferUsage.COPY_DST;
    const buffer = device.createBuffer({ size: values.byteLength, usage });
    upload(device.queue, buffer, 0, values);
    return buffer;
  };
  return {
    draw(run) {
      const shown = run.items.filter(({ data }) => data) as KitItem<CloudNodeData>[];
      let pipeline: KitPipeline | undefined, pass: GPURenderPassEncoder | undefined;
      for (const item of shown) {
        const { data } = item, wanted = pipelineFor(data);
        if (wanted !== pipeline) pass = run.begin(pipeline = wanted);
        if (!pass) continue;
        run.place(item);
        pass.setVertexBuffer(1, item.buffer(0));
        pass.setVertexBuffer(2, buffers.getOrInsertComputed(item, () => nodeBufferOf(data)));
        for (const [first, count] of data.ranges) {
          if (!data.width) pass.draw(count, 1, first);
          else {
            // A first instance would also move the buffers that every point shares.
            pass.setVertexBuffer(1, item.buffer(0), first * POINT_BYTES);
            pass.draw(4, count);
          }
        }
      }
    },
    release(item) {
      buffers.get(item)?.destroy();
      buffers.delete(item);
    },
    [Symbol.dispose]() {
      for (const buffer of buffers.values()) buffer.destroy();
    },
  };
}
