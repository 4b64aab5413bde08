/** A slave that draws nothing. As "broken" it fails, and as "blocked" it stands still in frame 3. */
import { run } from "../../../app/commands/slave.ts";
import { RunError } from "../../../core/base/errors.ts";
import { ReplicaDisplay } from "./replica_display.ts";

await run(Deno.args, ({ node }) => {
  const display = new ReplicaDisplay(node);
  display.onDraw = ({ stamp }) => {
    if (node === "broken") throw new RunError("Cannot open a window");
    if (node !== "blocked" || stamp.frameNumber !== 3) return;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1200);
  };
  return display;
});
