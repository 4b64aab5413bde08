/** Uploads a view's bytes. WebGPU takes views of shared memory too, though its types say not. */
export function upload(
  queue: GPUQueue,
  buffer: GPUBuffer,
  byteOffset: number,
  data: ArrayBufferView,
): void {
  // Deno panics on an empty ArrayBuffer.
  if (data.byteLength > 0) queue.writeBuffer(buffer, byteOffset, data as BufferSource);
}
