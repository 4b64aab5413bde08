/** Uploads a view's bytes. WebGPU takes views of shared memory too, though its types say not. */
export function upload(
  queue: GPUQueue,
  buffer: GPUBuffer,
  byteOffset: number,
  data: ArrayBufferView,
): void {
  queue.writeBuffer(buffer, byteOffset, data as BufferSource);
}
