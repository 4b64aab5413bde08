import assert from "node:assert/strict";
import { AnimationPath, AnimationPathCallback, MatrixTransform } from "tessera";

/** A path along which x is `speed` times the time, with a point at each second. */
const straight = (seconds, speed = 1) =>
  new AnimationPath({
    points: Array.from({ length: seconds + 1 }, (_, time) => ({
      time,
      position: [speed * time, 0, 0],
    })),
  });

Deno.test("paths of any length keep apart, whatever the order of samples and edits", () => {
  const paths = [3, 700, 1, 300, 300, 5].map((seconds, index) => straight(seconds, index + 1));
  for (const share of [0.5, 0.25, 0.75, 0, 0.875]) {
    paths.forEach((path, index) => {
      const time = share * path.period;
      assert(Math.abs(path.sample(time).position[0] - (index + 1) * time) < 1e-9);
    });
    paths[0].insert({ time: paths[0].period + 1, position: [paths[0].period + 1, 0, 0] });
  }
});

Deno.test("a paused callback holds its node, and goes on from there", () => {
  const callback = new AnimationPathCallback(straight(64));
  const node = new MatrixTransform();
  const places = [true, true, false, false, true, true, true, false, false].map((paused, frame) => {
    Object.assign(callback, { paused }).update(node, { simulationTime: 20 + frame });
    return node.matrix[12];
  });
  assert.deepEqual(places, [0, 0, 0, 1, 1, 1, 1, 2, 3]);
});
