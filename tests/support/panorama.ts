import { Image } from "tessera";

/** A blue sky over brown ground, with a warm lamp and a cool one, in linear floats. */
export function panorama(width) {
  const height = width / 2, data = new Float32Array(4 * width * height);
  for (let at = 0; at < width * height; at++) {
    const [u, v] = [(at % width + 0.5) / width, (Math.floor(at / width) + 0.5) / height];
    const lamp = (x, y) => Math.exp(-((Math.hypot(2 * (u - x), v - y) / 0.09) ** 4));
    const [warm, cool] = [9 * lamp(0.85, 0.72), 4 * lamp(0.55, 0.6)];
    const up = 1 / (1 + Math.exp(40 * (0.5 - v))), bands = 1 + 0.3 * Math.sin(24 * Math.PI * u);
    const [r, g, b] = [[0.25, 0.45], [0.2, 0.55], [0.15, 0.75]]
      .map(([ground, sky]) => ground * bands * (1 - up) + sky * up);
    data.set(
      [r + warm + 0.7 * cool, g + 0.9 * warm + 0.9 * cool, b + 0.7 * warm + cool, 1],
      4 * at,
    );
  }
  return new Image({ width, height, data });
}
