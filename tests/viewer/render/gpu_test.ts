import assert from "node:assert/strict";
import { fence, openGpu, readPicture } from "../../../viewer/render/gpu/gpu.ts";

const SLOW_SHADER = `
@group(0) @binding(0) var<storage, read_write> sums: array<f32>;
@compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
  var sum = f32(id.x);
  for (var i = 0; i < 20000; i++) { sum = sin(sum) + 1; }
  sums[id.x % 64] = sum;
}`;

function millisecondsOf(action) {
  const start = performance.now();
  action();
  return performance.now() - start;
}

Deno.test("fence waits for the GPU without being awaited", async () => {
  using gpu = await openGpu();
  const { device } = gpu;
  const module = device.createShaderModule({ code: SLOW_SHADER });
  const pipeline = device.createComputePipeline({ layout: "auto", compute: { module } });
  const buffer = device.createBuffer({ size: 256, usage: GPUBufferUsage.STORAGE });
  const group = device.createBindGroup({
    layout: pipeline.getBindGroupLayout(0),
    entries: [{ binding: 0, resource: { buffer } }],
  });
  // Doubles the work until it dwarfs the noise. If the call no longer blocks, it never does.
  for (let groups = 1; groups <= 32768; groups *= 2) {
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, group);
    pass.dispatchWorkgroups(groups);
    pass.end();
    device.queue.submit([encoder.finish()]);
    const blocked = millisecondsOf(() => fence(gpu));
    const start = performance.now();
    await device.queue.onSubmittedWorkDone();
    const left = performance.now() - start;
    if (blocked > 50 && blocked > 3 * left) return;
    assert.ok(left < 3000, `fence returned after ${blocked} ms with ${left} ms of work left`);
  }
  assert.fail("fence never blocked");
});

Deno.test("readPicture gives RGBA rows without padding from either byte order", async () => {
  using gpu = await openGpu();
  for (const [format, first] of [["rgba8unorm", [0, 1, 2, 3]], ["bgra8unorm", [2, 1, 0, 3]]]) {
    const usage = GPUTextureUsage.COPY_SRC | GPUTextureUsage.COPY_DST;
    const texture = gpu.device.createTexture({ size: [3, 2], format, usage });
    const bytes = Uint8Array.from({ length: 24 }, (_, i) => i);
    gpu.device.queue.writeTexture({ texture }, bytes, { bytesPerRow: 12 }, [3, 2]);
    const { width, height, data } = await readPicture(gpu, texture);
    assert.deepEqual([width, height, data.length], [3, 2, 24]);
    assert.deepEqual([...data.subarray(0, 4)], first);
    assert.equal(data[13], 13);
  }
});

Deno.test("a machine without a driver is told what to install", async () => {
  const script = `import { openGpu } from "${
    import.meta.resolve("../../../viewer/render/gpu/gpu.ts")
  }";
    await openGpu().catch((error) => console.log(error.name, error.message));`;
  const { stdout } = await new Deno.Command(Deno.execPath(), {
    args: ["eval", "--unstable-webgpu", script],
    env: { VK_ICD_FILENAMES: "none", VK_DRIVER_FILES: "none", DENO_WEBGPU_BACKEND: "vulkan" },
  }).output();
  assert.match(new TextDecoder().decode(stdout), /^RunError .*install mesa-vulkan-drivers/);
});
