import assert from "node:assert/strict";
import { translation } from "../../../core/base/math.ts";
import { defineNodeKind } from "../../../core/flat/recording/node_kind.ts";
import { Node } from "../../../core/scene/node.ts";
import { Switch } from "../../../core/scene/switch.ts";
import { MatrixTransform } from "../../../core/scene/transform.ts";
import { Rig, stampAt, tagged } from "./support.ts";

Deno.test("a subclass keeps its base's kind, and its step edits the frame that it runs in", () => {
  class Clock extends Switch {}
  const places = [];
  defineNodeKind(Clock, {
    enter: (node, place) =>
      place.eachFrame(({ simulationTime }, { viewMatrix }) => {
        node.setSingleChildOn(simulationTime);
        places.push([place.worldMatrix()[12], viewMatrix[14]]);
      }),
  });
  const clock = new Clock({ children: [tagged(1), tagged(2)] });
  const rig = new Rig([new MatrixTransform({ matrix: translation([1, 0, 0]), children: [clock] })]);
  const drawnAt = (time) => (rig.recorder.step(stampAt(time), rig.viewpoint), rig.drawn({ time }));
  assert.deepEqual([drawnAt(1), drawnAt(0)], [[2], [1]]);
  rig.root.removeChildren();
  assert.deepEqual(drawnAt(1), []);
  assert.deepEqual(places, [[1, -10], [1, -10]]);
});

Deno.test("a node that generates what is below it is followed through edits", () => {
  class Row extends Node {
    parts = [tagged(1)];
  }
  defineNodeKind(Row, { below: (node) => node.parts });
  const row = new Row(), rig = new Rig([row]);
  assert.deepEqual(rig.drawn(), [1]);
  row.parts = [...row.parts, tagged(2)];
  row.dirty("children");
  assert.deepEqual(rig.drawn(), [1, 2]);
  rig.root.removeChildren();
  rig.commit();
  assert.equal(rig.scene.itemCount, 0);
});
