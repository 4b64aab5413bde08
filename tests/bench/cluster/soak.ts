/** Many frames of scene churn on real slaves, with each process's resident memory. */
import { setImmediate } from "node:timers/promises";
import { Group } from "../../../core/scene/group.ts";
import { EDITS, SceneEditor } from "../../cluster/support/scene_editor.ts";
import { ScriptedShow } from "../../cluster/support/scripted_show.ts";
import { startWall } from "./drawing_wall.ts";
import { numberOptions, print, quantile } from "./figures.ts";

const SAMPLES = 200;
/** In frames: how often something is edited, and how long the edited branch lives. */
const CHURN = { edit: 4, branch: 400 };

/**
 * Megabytes of resident memory: the median of each tenth of the run. Growth is from the third tenth,
 * after warm-up, to the last.
 */
export async function measureSoak({ frames = 100_000, slaves = 2 } = {}) {
  await using wall = await startWall(slaves, 32);
  const { master } = wall;
  const show = new ScriptedShow(wall.layout, master.prefetcher);
  await master.show(show.next());
  const pids = new Map([
    ["master", Deno.pid],
    ...master.status.map((s) => [s.node, s.pid!] as const),
  ]);
  const samples: number[][] = [];
  const editor = new SceneEditor(show.root.addChild(new Group()));
  const start = performance.now();
  for (let frame = 1; frame <= frames; frame++) {
    if (frame % CHURN.branch === 0) editor.root.removeChildren();
    const edit = EDITS[frame / CHURN.edit % EDITS.length];
    // Large meshes are in view for a moment only, or the run would be spent drawing them.
    if (edit === "addLargeGeometry") {
      if (frame % CHURN.branch > CHURN.branch - 20) editor.apply(edit, frame);
    } else if (edit) editor.apply(edit, frame);
    await master.show(show.next());
    await setImmediate();
    if (frame * SAMPLES >= (samples.length + 1) * frames) {
      samples.push([...pids.values()].map(resident));
    }
  }
  const processes = [...pids.keys()].map((name, column) => {
    const megabytes = Array.from({ length: 10 }, (_, tenth) => {
      const rows = samples.slice(tenth * SAMPLES / 10, (tenth + 1) * SAMPLES / 10);
      return Math.round(quantile(rows.map((row) => row[column]), 0.5));
    });
    return {
      name,
      megabytes: megabytes.join(" "),
      growthPercent: 100 * (megabytes[9] / megabytes[2] - 1),
    };
  });
  return { frames, seconds: (performance.now() - start) / 1000, processes };
}

function resident(pid: number): number {
  return Number(/VmRSS:\s*(\d+)/.exec(Deno.readTextFileSync(`/proc/${pid}/status`))![1]) / 1024;
}

if (import.meta.main) print(await measureSoak(numberOptions({ frames: 100_000, slaves: 2 })));
