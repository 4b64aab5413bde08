/** WGSL that retraces a particle's path through orbits, explosions, bounces and sinks. */
import { ACTION_ROWS, ACTIONS, DOMAIN_TYPES, HEADER } from "./layout.ts";

const is = (type: typeof DOMAIN_TYPES[number]): string => `kind.y == ${DOMAIN_TYPES.indexOf(type)}`;
const does = (action: typeof ACTIONS[number]): string => `kind.x == ${ACTIONS.indexOf(action)}`;

export const STEPPING_WGSL = `
struct Flight { position: vec3f, velocity: vec3f, isAlive: bool }

fn isOverFlat(kind: vec4f, p: vec2f) -> bool {
  if (${is("RECTANGLE")}) { return all(p == saturate(p)); }
  if (${is("TRIANGLE")}) { return min(p.x, p.y) >= 0 && p.x + p.y <= 1; }
  if (${is("DISK")}) { return length(p) <= 1 && length(p) >= kind.z; }
  return true;
}

fn isInside(kind: vec4f, p: vec3f) -> bool {
  if (${is("SPHERE")}) { return dot(p, p) <= 1; }
  if (${is("BOX")}) { return all(abs(p) <= vec3f(1)); }
  if (${is("PLANE")}) { return p.z >= 0; }
  return p.z <= 1e-3 && isOverFlat(kind, p.xy);
}

// The normal of a unit shape where a step crosses it, or zero.
fn crossing(kind: vec4f, a: vec3f, b: vec3f) -> vec3f {
  if (${is("SPHERE")} || ${is("BOX")}) {
    if (isInside(kind, a) == isInside(kind, b)) { return vec3f(); }
    if (${is("SPHERE")}) { return a + b; }
    return select(vec3f(), sign(a + b), max(abs(a), abs(b)) > vec3f(1));
  }
  if (a.z * b.z >= 0 || !isOverFlat(kind, mix(a.xy, b.xy, a.z / (a.z - b.z)))) { return vec3f(); }
  return vec3f(0, 0, 1);
}

// Steps are equally long at any age, so that the path is the same in every frame.
fn retrace(birth: Flight, spin: vec3f, age: f32) -> Flight {
  let table = particles[${HEADER.actions}];
  let pull = particles[${HEADER.acceleration}];
  let wind = particles[${HEADER.wind}].xyz;
  let h = table.z;
  let linear = 1 + particles[${HEADER.linearDrag}].xyz * h;
  var position = birth.position;
  var velocity = birth.velocity;
  for (var i = 0.0; i * h < age; i += 1) {
    let free = velocity - wind + pull.xyz * h;
    velocity = wind + 2 * free / (linear + sqrt(linear * linear + 4 * pull.w * h * length(free)));
    for (var row = u32(table.x); row < u32(table.y); row += ${ACTION_ROWS}) {
      let kind = allParticles[row];
      let values = allParticles[row + 1];
      let toUnit = mat3x4f(allParticles[row + 2], allParticles[row + 3], allParticles[row + 4]);
      if (${does("sink")}) {
        var value = select(position, velocity, values.x == 1);
        if (values.x == 2) { value = spin + particles[${HEADER.angularAcceleration}].xyz * i * h; }
        if (isInside(kind, vec4f(value, 1) * toUnit) == (values.y == 1)) {
          return Flight(position, velocity, false);
        }
      } else if (${does("bounce")}) {
        let side = crossing(kind, vec4f(position, 1) * toUnit, vec4f(position + velocity * h, 1) * toUnit);
        if (any(side != vec3f())) {
          let normal = unit((toUnit * side).xyz);
          let across = normal * dot(normal, velocity);
          let along = velocity - across;
          velocity = along * select(1 - values.x, 1.0, dot(along, along) <= values.z) - across * values.y;
          // What slides in a curved shape or into a corner must not slip through.
          let next = vec4f(position + velocity * h, 1) * toUnit;
          if (any(crossing(kind, vec4f(position, 1) * toUnit, next) != vec3f())) { velocity = vec3f(); }
        }
      } else {
        let inward = toUnit[0].xyz - position;
        let away = length(inward);
        var share = f32(away < values.z);
        if (${does("explosion")}) {
          let off = (away - values.z) / values.w;
          share = exp(-0.5 * off * off);
        }
        velocity += unit(inward) * (h * share * values.x / (values.y + away * away));
      }
    }
    position += velocity * min(h, age - i * h);
  }
  return Flight(position, velocity, true);
}`;
