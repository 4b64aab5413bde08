/** Between linear light and stored colours: sRGB, and Khronos PBR Neutral with its inverse. */
export const TONE_FUNCTIONS = `
fn osg_toLinear(c: vec3f) -> vec3f {
  return select(pow((c + 0.055) / 1.055, vec3f(2.4)), c / 12.92, c <= vec3f(0.04045));
}
fn osg_toStored(c: vec3f) -> vec3f {
  return select(1.055 * pow(c, vec3f(1 / 2.4)) - 0.055, c * 12.92, c <= vec3f(0.0031308));
}
fn osg_peak(c: vec3f) -> f32 { return max(c.r, max(c.g, c.b)); }
fn osg_neutral(light: vec3f) -> vec3f {
  let least = min(-osg_peak(-light), 0.08);
  let c = light - (least - least * least / 0.16);
  let peak = max(osg_peak(c), 0.76);
  let shown = 1 - 0.0576 / (peak - 0.52);
  return mix(vec3f(shown), c * shown / peak, 1 / (0.15 * (peak - shown) + 1));
}
fn osg_fromNeutral(color: vec3f) -> vec3f {
  let shown = clamp(osg_peak(color), 0.76, 0.99);
  let peak = 0.0576 / (1 - shown) + 0.52;
  let kept = 1 / (0.15 * (peak - shown) + 1);
  let c = max((min(color, vec3f(0.99)) - shown * (1 - kept)) / kept * peak / shown, vec3f());
  let least = min(-osg_peak(-c), 0.04);
  return c + 0.4 * sqrt(least) - least;
}`;
