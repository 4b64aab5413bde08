import assert from "node:assert/strict";
import { sharedData, testWithSharedData } from "../../support/data.ts";

testWithSharedData("Khronos samples look as they do in three.js", async () => {
  const { compareWithThree } = await import("../../support/three_pictures.ts");
  for (const name of ["IridescenceSuzanne", "GlamVelvetSofa", "AnimatedMorphCube"]) {
    for (const { mean, drawn } of await compareWithThree(sharedData(`gltf/${name}/${name}.gltf`))) {
      assert(drawn > 0.03 && mean <= 8, `${name}: ${mean} levels over ${drawn} of the picture`);
    }
  }
});
