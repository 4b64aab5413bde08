/** The bytes that a slave is sent in a frame, counted at its sockets, heartbeats included. */
import { axisAngle, compose } from "../../../core/base/math.ts";
import { MatrixTransform } from "../../../core/scene/transform.ts";
import { layoutOf } from "../../cluster/support/frames.ts";
import { Rig } from "../../cluster/support/rig.ts";
import { randomNumbers, triangleSoup } from "../../cluster/support/scenes.ts";
import { numberOptions, print } from "./figures.ts";

/** Bytes a frame with the camera and a tracked head moving, and further bytes for each transform. */
export async function measureBytes({ transforms = 10_000, frames = 100 } = {}) {
  await using rig = await Rig.running(layoutOf(["a"]), { lockstep: true });
  const part = triangleSoup(500, 1);
  const places = Array.from(
    { length: transforms },
    () => rig.source.root.addChild(new MatrixTransform()),
  );
  for (const place of places) place.addChild(part);
  const random = randomNumbers(1);
  const vector = (size: number) => [size * random(), size * random(), size * random()] as const;
  const perFrame = async (edit?: (place: MatrixTransform) => void) => {
    await rig.show(2);
    const before = rig.statusOf("a").bytesSent;
    for (let i = 0; i < frames; i++) {
      if (edit) places.forEach(edit);
      await rig.show();
    }
    return (rig.statusOf("a").bytesSent - before) / frames;
  };
  const cameraOnly = await perFrame();
  const each = async (turn: number, stretch: number) => {
    const bytes = await perFrame((place) => {
      const scale = [1 + stretch * random(), 1, 1] as const;
      place.matrix = compose(vector(100), axisAngle(vector(1), turn * random()), scale);
    });
    return (bytes - cameraOnly) / transforms;
  };
  return {
    cameraOnly,
    perTransform: { moved: await each(0, 0), turned: await each(6, 0), scaled: await each(6, 1) },
  };
}

if (import.meta.main) print(await measureBytes(numberOptions({ transforms: 10_000, frames: 100 })));
