/** Computes each particle from its birth and its age, so that a slave keeps nothing between frames. */
import type { KitContext, KitRenderer } from "../../viewer/render/kits/kit_renderer.ts";
import { BATCH, HEADER, LIFE_SAMPLES, PART_ROWS, type ParticleDraw, REGIONS } from "./layout.ts";
import { SHAPES } from "./particle.ts";
import { STEPPING_WGSL } from "./stepping.ts";

/** The header and the longest ring fit. What follows them is read through `allParticles`. */
export const uniformArrays = [{ name: "particles", length: 4096, whole: "allParticles" }];

export const wgsl = `
struct Corner {
  @builtin(position) position: vec4f,
  @location(0) eye: vec3f,
  @location(1) uv: vec2f,
  @location(2) @interpolate(flat) color: vec4f,
}

fn hidden() -> Corner { return Corner(vec4f(2, 2, 2, 1), vec3f(), vec2f(), vec4f()); }

fn random4(seed: u32, index: u32, turn: u32) -> vec4f {
  var v = vec4u(seed, index, turn, seed ^ index) * 1664525u + 1013904223u;
  v += v.yzxy * v.wxyz;
  v ^= v >> vec4u(16);
  v.x += v.y * v.w; v.y += v.z * v.x; v.z += v.x * v.y; v.w += v.y * v.z;
  return vec4f(v >> vec4u(8)) / 16777216.0;
}

fn unit(v: vec3f) -> vec3f { return v * inverseSqrt(max(dot(v, v), 1e-30)); }

// Axes that face the head, which all tiles, eyes and cube faces share.
fn facing(eye: vec3f) -> mat3x3f {
  let back = unit(osg_HeadPosition - eye);
  let right = unit(vec3f(back.z + 1e-6, 0, -back.x));
  return mat3x3f(right, cross(back, right), back);
}

fn turned(v: vec3f, c: vec3f, s: vec3f) -> vec3f {
  let a = vec3f(c.z * v.x + s.z * v.y, c.z * v.y - s.z * v.x, v.z);
  let b = vec3f(c.y * a.x - s.y * a.z, a.y, c.y * a.z + s.y * a.x);
  return vec3f(b.x, c.x * b.y + s.x * b.z, c.x * b.z - s.x * b.y);
}

fn onPath(share: f32) -> vec3f {
  var low = ${HEADER.rows} + ${BATCH.rows} * u32(particles[${HEADER.clock}].w);
  let count = u32(particles[${HEADER.angularAcceleration}].w);
  if (count == 0) { return vec3f(); }
  var high = low + count - 1;
  let along = share * allParticles[high].w;
  while (low + 1 < high) {
    let middle = (low + high) / 2;
    if (allParticles[middle].w <= along) { low = middle; } else { high = middle; }
  }
  let a = allParticles[low];
  let b = allParticles[high];
  return mix(a.xyz, b.xyz, (along - a.w) / max(b.w - a.w, 1e-30));
}

fn birthplace(low: vec4f, high: vec3f, random: vec3f) -> vec3f {
  if (low.w == ${REGIONS.indexOf("path")}) { return onPath(random.x); }
  if (low.w == ${REGIONS.indexOf("sector")}) {
    let phi = mix(low.y, high.y, random.y);
    return mix(low.x, high.x, sqrt(random.x)) * vec3f(cos(phi), sin(phi), 0);
  }
  return mix(low.xyz, high, select(random, random.xxx, low.w == ${REGIONS.indexOf("segment")}));
}

fn birthplaceInParts(choice: f32, random: vec3f) -> vec3f {
  let table = vec2u(particles[${HEADER.parts}].xy);
  if (table.x == table.y) { return vec3f(); }
  var row = table.x;
  while (row + ${PART_ROWS} < table.y && allParticles[row + 1].w <= choice) { row += ${PART_ROWS}; }
  return allParticles[row + 2].xyz + birthplace(allParticles[row], allParticles[row + 1].xyz, random);
}
${STEPPING_WGSL}

@vertex fn vertex(
  @builtin(vertex_index) index: u32, @builtin(instance_index) batch: u32, @location(0) transform: u32,
) -> Corner {
  osg_beginVertex(transform);
  let clock = particles[${HEADER.clock}];
  let form = particles[${HEADER.form}];
  let row = ${HEADER.rows} + ${BATCH.rows} * ((u32(clock.x) + batch) % u32(clock.w));
  let births = particles[row];
  let number = index >> 2;
  let first = random4(u32(births.y), number, 0);
  let born = mix(births.z, births.w, (f32(number) + first.w) / max(births.x, 1));
  let age = clock.y - (f32(batch) + born) * clock.z;
  if (f32(number) >= births.x || age < 0 || age >= form.x) { return hidden(); }

  let pose = mat3x4f(
    mix(particles[row + ${BATCH.start}], particles[row + ${BATCH.end}], born),
    mix(particles[row + ${BATCH.start + 1}], particles[row + ${BATCH.end + 1}], born),
    mix(particles[row + ${BATCH.start + 2}], particles[row + ${BATCH.end + 2}], born),
  );
  let low = particles[row + ${BATCH.from}];
  var position = birthplace(low, particles[row + ${BATCH.to}].xyz, first.xyz);
  if (low.w == ${REGIONS.indexOf("composite")}) {
    position = birthplaceInParts(random4(u32(births.y), number, 3).x, first.xyz);
  }
  position = vec4f(position, 1) * pose;
  let second = random4(u32(births.y), number, 1);
  let ranges = particles[row + ${BATCH.direction}];
  let aim = mix(ranges.xz, ranges.yw, second.xy);
  let shot = mix(particles[row + ${BATCH.slowest}], particles[row + ${BATCH.fastest}], vec4f(fract(second.w * vec3f(1, 61, 3571)), second.z));
  let direction = vec3f(sin(aim.x) * vec2f(cos(aim.y), sin(aim.y)), cos(aim.x));

  // Implicit steps, which are shortest at first, where drag changes the velocity most.
  let pull = particles[${HEADER.acceleration}];
  let wind = particles[${HEADER.wind}];
  let drag = particles[${HEADER.linearDrag}];
  var relative = vec4f(direction * shot.w, 0) * pose - wind.xyz;
  var steps = wind.w;
  let actions = particles[${HEADER.actions}];
  if (actions.x < actions.y) {
    let flight = retrace(Flight(position, relative + wind.xyz, true), shot.xyz, age);
    if (!flight.isAlive) { return hidden(); }
    position = flight.position;
    relative = flight.velocity - wind.xyz;
    steps = 0;
  }
  for (var i = 0.0; i < steps; i += 1) {
    let h = age * (2 * i + 1) / (wind.w * wind.w);
    let free = relative + pull.xyz * h;
    let linear = 1 + drag.xyz * h;
    let next = 2 * free / (linear + sqrt(linear * linear + 4 * pull.w * h * length(free)));
    position += (wind.xyz + (relative + next) / 2) * h;
    relative = next;
  }

  let life = age / form.x;
  var color: vec4f;
  var looks: vec4f;
  if (drag.w == 1) {
    color = mix(particles[${HEADER.life}], particles[${HEADER.rows - 2}], life);
    looks = mix(particles[${HEADER.life + 1}], particles[${HEADER.rows - 1}], life);
  } else {
    let sample = life * ${LIFE_SAMPLES - 1};
    let at = ${HEADER.life} + 2 * u32(sample);
    color = mix(particles[at], particles[at + 2], fract(sample));
    looks = mix(particles[at + 1], particles[at + 3], fract(sample));
  }

  var eye = (osg_ModelViewMatrix * vec4f(position, 1)).xyz;
  let away = distance(eye, osg_HeadPosition);
  let worldUnit = length(osg_ViewMatrix[0].xyz);
  let initial = particles[${HEADER.angle}];
  if (initial.w > 0 && away > initial.w * worldUnit) { return hidden(); }
  let corner = vec2f(f32(index & 1), f32((index >> 1) & 1));
  let side = 2 * corner - 1;
  let axes = facing(eye);
  let hair = 0.0006 * away;
  if (form.y == ${SHAPES.indexOf("POINT")}) {
    eye += axes * vec3f(side * hair, 0);
  } else if (form.y == ${SHAPES.indexOf("LINE")}) {
    let along = (osg_ModelViewMatrix * vec4f(unit(relative + wind.xyz), 0)).xyz;
    eye += along * looks.x * corner.y + unit(cross(along, axes[2])) * side.x * hair;
  } else {
    let angle = initial.xyz + (shot.xyz + particles[${HEADER.angularAcceleration}].xyz * age / 2) * age;
    let plain = side.x * particles[${HEADER.alignX}].xyz + side.y * particles[${HEADER.alignY}].xyz;
    let offset = looks.x * turned(plain, cos(angle), sin(angle));
    let scale = select(worldUnit, length(osg_ModelViewMatrix[0].xyz), form.w == 1);
    eye += select(axes * offset * scale, (osg_ModelViewMatrix * vec4f(offset, 0)).xyz, form.z == 1);
  }
  let tiles = particles[${HEADER.tiles}];
  let tile = floor(life * tiles.z);
  let line = floor((tile + 0.5) / tiles.x);
  let uv = (corner + vec2f(tile - line * tiles.x, tiles.y - 1 - line)) / tiles.xy;
  color.a *= looks.y;
  return Corner(osg_ProjectionMatrix * vec4f(eye, 1), eye, uv, saturate(color));
}

// Drops fill the world in a repeating cube, of which the one around the viewer is drawn.
// The rows are its centre and side, its drift and the drops' size, their streak, and their colour.
@vertex fn precipitation(
  @builtin(vertex_index) index: u32, @builtin(instance_index) batch: u32, @location(0) transform: u32,
) -> Corner {
  osg_beginVertex(transform);
  let inCube = fract(random4(batch, index >> 2, 2).xyz + particles[1].xyz) - 0.5;
  let fade = saturate(5 - 10 * length(inCube));
  if (fade == 0) { return hidden(); }
  var eye = (osg_ModelViewMatrix * vec4f(particles[0].xyz + inCube * particles[0].w, 1)).xyz;
  let axes = facing(eye);
  let streak = ((osg_ModelViewMatrix * vec4f(particles[2].xyz, 0)).xyz * axes).xy;
  let along = unit(vec3f(streak + vec2f(0, 1e-9), 0)).xy;
  let size = particles[1].w * length(osg_ModelViewMatrix[0].xyz);
  let corner = vec2f(f32(index & 1), f32((index >> 1) & 1));
  let side = 2 * corner - 1;
  eye += axes * vec3f(side.x * size * vec2f(along.y, -along.x) + side.y * (size * along + streak / 2), 0);
  return Corner(osg_ProjectionMatrix * vec4f(eye, 1), eye, corner, particles[3] * vec4f(1, 1, 1, fade));
}

@fragment fn fragment(in: Corner) -> @location(0) vec4f {
  osg_beginFragment(in.position);
  return osg_endFragment(in.position, in.eye, in.color * textureSample(texture0, sampler0, in.uv));
}`;

const QUAD = [0, 1, 2, 2, 1, 3];

export function createRenderer(context: KitContext): KitRenderer<ParticleDraw> {
  const emitted = context.pipeline(), falling = context.pipeline({ vertex: "precipitation" });
  // Outgrown buffers are kept, as draws that name them may not have been submitted.
  const indexBuffers: GPUBuffer[] = [];
  function indicesFor(quads: number): GPUBuffer {
    const last = indexBuffers.at(-1);
    if (last && last.size >= 24 * quads) return last;
    const indices = Uint32Array.from(
      { length: 12 * quads },
      (_, i) => 4 * Math.floor(i / 6) + QUAD[i % 6],
    );
    const buffer = context.device.createBuffer({
      size: indices.byteLength,
      usage: GPUBufferUsage.INDEX | GPUBufferUsage.COPY_DST,
    });
    context.device.queue.writeBuffer(buffer, 0, indices);
    indexBuffers.push(buffer);
    return buffer;
  }
  return {
    draw(run): void {
      for (const item of run.items) {
        const { isPrecipitation, batches, quads } = item.data;
        const pass = quads > 0 && run.begin(isPrecipitation ? falling : emitted);
        if (!pass) continue;
        run.place(item);
        pass.setIndexBuffer(indicesFor(quads), "uint32");
        pass.drawIndexed(6 * quads, batches);
      }
    },
    [Symbol.dispose](): void {
      for (const buffer of indexBuffers) buffer.destroy();
    },
  };
}
