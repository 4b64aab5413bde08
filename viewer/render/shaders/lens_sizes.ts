/**
 * Wide points and lines on cube faces. A face's own pixels shrink towards its corners, so these are
 * built square to the line of sight, which every face agrees on, and sized by the lens's pixels.
 */

/** Declares `sight`, from the head to `out`, and how much wider than tall a fisheye shows it. */
const SIGHT = `let inRoom = osg_stage.clipToRoom * out.position;
  let sight = inRoom.xyz - osg_stage.head.xyz * inRoom.w;
  let along = normalize(sight);
  let around = cross(osg_stage.lens.xyz, along);
  let offAxis = atan2(length(around), dot(osg_stage.lens.xyz, along));
  let spread = select(1.0, min(offAxis / length(around), 4.0), length(around) > 1e-4);
  let lensPixel = osg_stage.lens.w * dot(sight, along);`;

/** Moves `out` to its corner of a point of `size`: round on the dome, with a flat one's pixel count. */
export const LENS_POINT = `{ ${SIGHT}
  let level = vec3f(-along.z, 0, along.x);
  let right = select(vec3f(1, 0, 0), normalize(level), length(level) > 1e-4);
  let corner = (vec2f(quad) - 0.5) * size * lensPixel * inverseSqrt(spread);
  out.position += osg_stage.roomToClip * vec4f(right * corner.x + cross(right, along) * corner.y, 0);
}`;

/** Moves `out` to its side of the line that runs to `other`. */
export const LENS_LINE = `{ ${SIGHT}
  let far = osg_stage.clipToRoom * other;
  let normal = cross(along, far.xyz - osg_stage.head.xyz * far.w);
  let side = normal / max(length(normal), 1e-30);
  let share = dot(cross(side, along), around) / max(length(around), 1e-30);
  let width = osg_state.sizes.x * lensPixel * sqrt(mix(1 / (spread * spread), 1.0, share * share));
  let shift = side * width * (2 * f32(end) - 1) * (f32(quad.y) - 0.5);
  out.position += osg_stage.roomToClip * vec4f(shift, 0);
}`;
