import { Master, type MasterOptions } from "../../../cluster/master/master.ts";
import { slaveCommand } from "../../../cluster/launch/command.ts";
import { resolveLayout } from "../../../config/resolve/resolve.ts";
import { TempFolder } from "../../support/process.ts";

/** A row of real, headless slaves, each with an empty cache of its own. */
export async function startWall(
  columns: number,
  side: number,
  options: Partial<MasterOptions> = {},
) {
  const wall = { columns, rows: 1, pixels: [side, side], size: [0.6, 0.6], distance: 2 };
  const { layout } = await resolveLayout({ config: JSON.stringify({ version: 1, wall }) });
  await using owned = new AsyncDisposableStack();
  const cache = owned.use(new TempFolder());
  const command = ["sh", "-c", 'exec "$@" --cache "$0/$$"', cache.path, ...slaveCommand()];
  const master = owned.use(
    await Master.start({ layout, headless: true, slaveCommand: command, ...options }),
  );
  return Object.assign(owned.move(), { master, layout });
}
