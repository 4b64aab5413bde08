/**
 * A scene that depends on the frame number alone. As a program it shows that on a wall until SIGTERM,
 * and saves the first picture of each node that comes back. Arguments: a config, an output folder.
 */
import { join } from "node:path";
import { sleep } from "../../../cluster/protocol/clock.ts";
import { Master } from "../../../cluster/master/master.ts";
import { TraceFile } from "../../../cluster/master/trace.ts";
import { resolveLayout } from "../../../config/resolve/resolve.ts";
import { rotation } from "../../../core/base/math.ts";
import { MatrixTransform } from "../../../core/scene/transform.ts";
import { Box, ShapeDrawable } from "../../../core/shapes/mod.ts";
import { writePng } from "../../support/pictures.ts";
import type { Frame } from "../../../viewer/frame/frame.ts";
import { FrameSource } from "./frames.ts";
import { randomNumbers } from "./scenes.ts";

/** Turns, adds and removes coloured boxes. */
export class ScriptedShow extends FrameSource {
  readonly #turntable = this.root.addChild(new MatrixTransform());
  readonly #random = randomNumbers(1);

  override next(): Frame {
    const [table, random] = [this.#turntable, this.#random];
    table.matrix = rotation(this.frameNumber / 20, [0, 0, 1]);
    if (this.frameNumber % 5 === 0) table.removeChildren(0, 1);
    while (table.children.length < 30) {
      const shape = new Box({ center: [5 * random() - 2.5, 5 * random() - 2.5, random() - 0.5] });
      table.addChild(new ShapeDrawable({ shape, color: [random(), random(), random(), 1] }));
    }
    return super.next();
  }
}

if (import.meta.main) {
  const [configFile, folder] = Deno.args;
  const { layout } = await resolveLayout({ configFile });
  using file = new TraceFile(join(folder, "trace"));
  const joined: string[] = [];
  await using master = await Master.start({
    layout,
    headless: true,
    trace(event) {
      file.write(event);
      if (event.event === "join") joined.push(event.node);
    },
  });
  let done = false;
  Deno.addSignalListener("SIGTERM", () => {
    done = true;
    master[Symbol.asyncDispose]();
  });
  for (const show = new ScriptedShow(layout, master.prefetcher); !done; await sleep(25)) {
    const frame = show.next();
    await master.show(frame);
    const back = joined.splice(0);
    if (back.length === 0 || frame.stamp.frameNumber === 0) continue;
    master.capture().then((pictures) => {
      for (const picture of pictures.filter(({ window }) => back.includes(window))) {
        writePng(join(folder, `${picture.window}-${frame.stamp.frameNumber}.png`), picture);
      }
    });
  }
}
